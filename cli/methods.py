"""A user's own function, named on the command line as FILE.py:FUNCTION."""

import hashlib
import os
import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from planbound.instances.errors import InputError, shown

PRIVATE = "_planbound_method_"  # a module name that workers cannot import


def method_named(name: str, is_sent: bool) -> Any:
    """`is_sent` says that it will run on machines that do not have the file."""
    return function_named(name, "the method", is_sent) if ":" in name else name


def function_named(name: str, role: str, is_sent: bool = False) -> Any:
    from cloudpickle import register_pickle_by_value

    file, colon, function = name.rpartition(":")
    if not colon:
        raise InputError(f"{role}: got {shown(name)}; allowed: FILE.py:FUNCTION")
    path = Path(file if file.endswith(".py") else f"{file}.py")
    try:
        module = (
            _loaded(path.resolve())
            if path.is_file() or file.endswith(".py")
            else import_module(file)
        )
        if is_sent or module.__name__.startswith(PRIVATE):
            register_pickle_by_value(module)
        return getattr(module, function)
    except Exception as error:
        raise InputError(f"cannot load {role} {shown(name)}: {error}") from None


def _loaded(path: Path) -> ModuleType:
    """That very file, even if it is named like another module, such as Python's own `test`."""
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path}")
    sys.path.append(str(path.parent))  # for what it imports from beside it
    can_import = path.stem.isidentifier() and path.stem != "__main__"
    spec = find_spec(path.stem) if can_import else None
    if spec and spec.origin and Path(spec.origin).resolve() == path:
        return import_module(path.stem)
    name = PRIVATE + hashlib.sha256(os.fsencode(path)).hexdigest()[:12]
    if name not in sys.modules:
        spec = spec_from_file_location(name, path)
        assert spec
        assert spec.loader
        sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]
