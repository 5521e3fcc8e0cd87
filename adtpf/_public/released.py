"""A pickle names the module of each class and function, so those of released versions must import."""

import sys
from types import ModuleType

# Modules that are gone, and where the names that they held are now.
MOVED = dict.fromkeys(
    ("adtpf._builders", "adtpf._networkx", "adtpf._solve", "adtpf._formats.template"), "adtpf"
) | {"adtpf._formats.files": "adtpf._records.errors"}


def keep_released_modules() -> None:
    for old, new in MOVED.items():
        sys.modules[old] = module = ModuleType(old)
        vars(module)["__getattr__"] = lambda name, new=new: _find(new, name)


def _find(module: str, name: str) -> object:
    if name.startswith("__"):
        raise AttributeError(name)
    return getattr(sys.modules[module], name)
