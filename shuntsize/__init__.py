"""Size the hybrid retrofit of a diesel shunting locomotive. docs/python-api.md is the manual.

The names in ``__all__`` are the public API. Each is imported on first use, so that the command
line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_MODULES = {
    "duty_cycles.reading": ("read_duty",),
    "sizing.pipeline": ("simulate", "size"),
    "study.loading": ("load_study",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
