"""Size the hybrid retrofit of a diesel shunting locomotive. docs/python-api.md is the manual.

The names in ``__all__`` are the public API, and are kept in every later release. They are imported
on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Design",
    "DutyCycle",
    "Economics",
    "Fleet",
    "InfeasibleError",
    "InputError",
    "Investment",
    "ReadOptions",
    "Result",
    "ShiftReport",
    "ShuntsizeError",
    "Study",
    "SynthesisOptions",
    "Trial",
    "TwinUnitChain",
    "appraise",
    "as_trace",
    "average_duty",
    "calibrate",
    "catalog",
    "estimate_fuel",
    "fleet_summary",
    "frontier",
    "inspect_duty",
    "load_fleet",
    "load_result",
    "load_study",
    "load_trip",
    "load_work_plan",
    "published_chains",
    "rank_models",
    "read_duty",
    "read_twin_unit_chains",
    "report_figures",
    "required_storage_kwh",
    "shunting_norm",
    "simulate",
    "size",
    "state_matrix_kwh",
    "study_from",
    "sweep",
    "synthetic_duty",
    "trial",
    "trip_norm",
    "twin_unit_fuel",
    "verify_published",
    "write_fleet_report",
    "write_report",
    "write_result",
    "write_study_template",
    "write_synthetic_trace",
    "write_trial",
]

if TYPE_CHECKING:
    from shuntsize.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'shuntsize' has no attribute {name!r}")
        return getattr(import_module("shuntsize.api"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
