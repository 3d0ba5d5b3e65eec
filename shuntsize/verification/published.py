"""The papers' figures in ``checks.toml``, each held against the product's own value of it."""

import math
from typing import Literal

from shuntsize.errors import ShuntsizeError
from shuntsize.messages import message
from shuntsize.records import Record, Text, packaged_toml
from shuntsize.verification.recomputed import TOPICS


class Check(Record):
    """A figure of a paper. An erratum is one that the paper's own data contradict."""

    name: str
    computed: float | None
    """None if the model gave no finite number, which is a failure."""
    published: float
    status: Literal["reproduced", "erratum", "failed"]
    note: Text = ""
    reference: Literal["printed", "worked"] = "worked"
    """What ``computed`` is held against: a result that the paper prints, or this project's own
    working from the paper's formulas and tables, which is weaker evidence."""


class PublishedChecks(Record):
    checks: tuple[Check, ...]

    @property
    def failed(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.status == "failed")


class PublishedFigure(Record):
    """A row of ``checks.toml``, which says what its keys mean."""

    name: str
    published: float
    corrected: float | None = None
    tolerance: float
    printed: bool = False
    note: str = ""

    def check(self, computed: float) -> Check:
        """An erratum must meet its corrected value, so it guards a model as closely as any."""
        if self.corrected is None:
            is_met = abs(computed - self.published) <= self.tolerance
            fault = message(
                "check_missed", "Expected {published:g} ± {tolerance:g}.", **self.model_dump()
            )
        else:
            misprint = abs(self.published - self.corrected)
            is_met = abs(computed - self.corrected) <= self.tolerance < misprint
            fault = message(
                "erratum_missed",
                "Expected the corrected value, {corrected:g} ± {tolerance:g}, not the printed one.",
                **self.model_dump(),
            )
        status = "reproduced" if self.corrected is None else "erratum"
        return Check(
            name=self.name,
            computed=computed if math.isfinite(computed) else None,
            published=self.published,
            status=status if is_met else "failed",
            note=self.note if is_met else fault,
            reference="printed" if self.printed else "worked",
        )


def verify_published() -> PublishedChecks:
    """Recompute the papers' figures from the shipped tables, through the product's own models."""
    checks = []
    for topic, rows in packaged_toml(__package__, "checks.toml").items():
        try:
            computed = dict(TOPICS[topic]())
        except (ShuntsizeError, ValueError) as error:
            # A model that refuses its own paper's case has failed; the user's input is not bad.
            checks.append(
                Check(name=topic, computed=None, published=0, status="failed", note=str(error))
            )
        else:
            checks += [PublishedFigure(**row).check(computed[key]) for key, row in rows.items()]
    return PublishedChecks(checks=tuple(checks))
