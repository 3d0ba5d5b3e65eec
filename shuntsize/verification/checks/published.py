"""All the checks together: what `shuntsize verify` prints when it is given no duty."""

from collections.abc import Callable

from shuntsize.errors import ShuntsizeError
from shuntsize.records import Record
from shuntsize.verification.checks import (
    fuel_formulas,
    half_runs,
    hump_shifts,
    hump_trains,
    storage,
    trip_norm,
    twin_unit,
)
from shuntsize.verification.checks.check import Check

_TOPICS: dict[str, Callable[[], list[Check]]] = {
    "State matrix": storage.checks,
    "24 shifts": hump_shifts.checks,
    "17 trains": hump_trains.checks,
    "Fuel formulas": fuel_formulas.checks,
    "Twin units": twin_unit.checks,
    "Half-runs": half_runs.checks,
    "Trip norm": trip_norm.checks,
}


class PublishedChecks(Record):
    checks: tuple[Check, ...]

    @property
    def failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.status == "failed")


def verify_published() -> PublishedChecks:
    """Recompute the papers' figures from the shipped tables, through the product's own models."""
    checks = []
    for topic, run in _TOPICS.items():
        try:
            checks += run()
        except (ShuntsizeError, ValueError) as error:
            # A model that refuses its own paper's case has failed; the user's input is not bad.
            checks.append(
                Check(name=topic, computed=None, published=0, status="failed", note=str(error))
            )
    return PublishedChecks(checks=tuple(checks))
