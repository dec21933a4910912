"""The decorators for numba kernels, with a cache that is never stale and always writable."""

import getpass
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# numba compiles a function anew for each literal that is passed to it. These hide the literal.
any_int = cast(Callable[[int], int], np.int64)
any_bool = cast(Callable[[bool], bool], np.bool_)


def kernel(function: F) -> F:
    """Compile a function that works on its caller's arrays and allocates none.

    Without numba's reference counting, a bundle of arrays is as cheap to pass as a pointer.
    Kernels release the GIL, so that threads can run them side by side.
    """
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder(Path(inspect.getfile(function)).parent))
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def inner(function: F) -> F:
    """A part of a kernel. Python must not call it: leaving out that entry halves compilation."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


@cache
def cache_folder(package: Path) -> Path:
    """Where a package's kernels are cached.

    numba notices a change only in a kernel's own file, so the folder is named after every source
    that the package's kernels can call.
    """
    digest = hashlib.sha256(f"{package} {numba.__version__} {sys.version}".encode())
    for folder in (*_up_to_layer(package), Path(__file__).parent):
        for file in sorted(folder.glob("*.py")):
            source = file.read_bytes()
            if any(word in source for word in (b"@kernel", b"@inner", b"NamedTuple")):
                digest.update(source)
    return _cache_root() / digest.hexdigest()[:16]


def _up_to_layer(package: Path) -> list[Path]:
    """The package and those around it, down from the folder that holds the layers."""
    root = Path(__file__).parent.parent
    return [package, *(folder for folder in package.parents if root in folder.parents)]


@cache
def _cache_root() -> Path:
    for candidate in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if candidate and _is_ours(Path(candidate) / "planbound"):
            return Path(candidate) / "planbound"
    scratch = Path(tempfile.gettempdir()) / f"planbound-{_user()}"
    return scratch if _is_ours(scratch) else Path(tempfile.mkdtemp(prefix="planbound-"))


def _user() -> str:
    return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()


def _is_ours(folder: Path) -> bool:
    """Cached code is run as it is found, so the folder must belong to this user."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()
