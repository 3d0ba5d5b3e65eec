"""One published figure beside its recomputed value."""

import math
from typing import Literal

from shuntsize.records import Record, Text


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


def reproduces(
    name: str,
    computed: float,
    published: float,
    *,
    tolerance: float,
    note: str = "",
    printed: bool = False,
) -> Check:
    """Return a check that passes when ``computed`` is within ``tolerance`` of ``published``.

    ``printed`` says that the paper itself prints ``published``.
    """
    if abs(computed - published) <= tolerance:
        check = Check(
            name=name, computed=computed, published=published, status="reproduced", note=note
        )
    else:
        check = _failed(name, computed, published, f"Expected {published:g} ± {tolerance:g}.")
    return check.model_copy(update={"reference": "printed"}) if printed else check


def erratum(
    name: str, computed: float, published: float, *, corrected: float, tolerance: float, note: str
) -> Check:
    """Return a check of a misprinted figure, with ``note`` saying what is wrong in the paper.

    It fails unless ``computed`` is within ``tolerance`` of ``corrected``, so an erratum guards a
    model as closely as a reproduced figure does.
    """
    if abs(computed - corrected) <= tolerance < abs(published - corrected):
        return Check(name=name, computed=computed, published=published, status="erratum", note=note)
    expected = f"Expected the corrected value, {corrected:g} ± {tolerance:g}, not the printed one."
    return _failed(name, computed, published, expected)


def _failed(name: str, computed: float, published: float, note: str) -> Check:
    finite = computed if math.isfinite(computed) else None
    return Check(name=name, computed=finite, published=published, status="failed", note=note)
