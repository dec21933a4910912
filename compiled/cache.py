"""Where compiled kernels are kept: never stale, and always writable. It does not load numba."""

import getpass
import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

INHERITED = "_PLANBOUND_CACHE"  # the variable that tells a child process where its parent compiles
_LAYERS = Path(__file__).parent.parent


@cache
def cache_folder(package: Path) -> Path:
    """Where a package's kernels are cached.

    numba notices a change only in a kernel's own file, and freezes the constants that it reads.
    So the folder is named after every source that the package's kernels can call or read.
    """
    digest = hashlib.sha256(f"{package} {version('numba')} {sys.version}".encode())
    for file in sources_behind(package):
        digest.update(file.read_bytes())
    return cache_root() / digest.hexdigest()[:16]


@cache
def processor() -> str:
    """Machines that share a home folder share the cache, but not the code in it."""
    from llvmlite import binding

    return f"{os.environ.get('NUMBA_CPU_NAME')} {binding.get_host_cpu_name()}"


def sources_behind(package: Path) -> list[Path]:
    """Of the package, of those around it in its layer, and of the same places in `instances`."""
    layer, *inner = package.relative_to(_LAYERS).parts
    folders = [
        _LAYERS.joinpath(top, *inner[:depth])
        for top in (layer, "instances")
        for depth in range(len(inner) + 1)
    ]
    return [f for folder in (*folders, Path(__file__).parent) for f in sorted(folder.glob("*.py"))]


@cache
def cache_root() -> Path:
    if (inherited := os.environ.get(INHERITED)) and _is_ours(Path(inherited)):
        return Path(inherited)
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
