"""How a shift report becomes a trace: the `[synthesis]` table of a study."""

from typing import Annotated, Literal

from pydantic import Field

from shuntsize.records import Positive, Record

ShapeName = Literal["hump", "station", "twin", "switcher"]


class SynthesisOptions(Record):
    """The shape, seed and step of a synthetic trace."""

    shape: ShapeName = "hump"
    seed: Annotated[int, Field(strict=True, ge=0)] = 0
    step_s: Positive = 60.0
    """A longer step averages away the minute at high power with which a hump train starts."""
