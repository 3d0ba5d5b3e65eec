"""A passenger station's work in one shift: the file that `norm shunting` reads."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.fuel_models import half_runs
from shuntsize.norms.engine_losses import EngineTest
from shuntsize.records import NonNegative, Number, Positive, Record, read_toml, validated
from shuntsize.units import KELVIN_AT_0_C


def _within(low: float, high: float) -> Any:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"{value:g} is outside the half-run model, {low:g} to {high:g}.")
        return value

    return AfterValidator(check)


Speed = Annotated[Number, _within(*half_runs.SPEED_RANGE_KM_PER_H)]
Cars = Annotated[int, Field(strict=True), _within(1, half_runs.CARS_RANGE[1])]
AxleLoad = Annotated[Number, _within(*half_runs.AXLE_LOAD_RANGE_KN)]
Celsius = Annotated[
    Number, _within(*(round(kelvin - KELVIN_AT_0_C) for kelvin in half_runs.TEMPERATURE_RANGE_K))
]


class Operations(Record):
    """Operations of one kind, each of eight half-runs."""

    count: NonNegative
    """In a shift; a mean over many shifts need not be whole."""
    cars: Cars
    speed_km_per_h: Speed
    light_speed_km_per_h: Speed | None = None
    """Of the engine alone. Default: as with cars."""
    loaded_half_runs: Annotated[int, Field(strict=True, ge=0, le=8)] = 4
    """How many of the eight move the cars. The paper does not say; half is an assumption."""
    axle_load_kn: AxleLoad = half_runs.BASE_AXLE_LOAD_KN


class WorkPlan(Record):
    """What a ChME3 has to do in a 12-hour shift. A kind of work may have several entries."""

    local_trains: tuple[Operations, ...] = ()
    through_groups: tuple[Operations, ...] = ()
    mail_groups: tuple[Operations, ...] = ()
    repair_cars: tuple[Operations, ...] = ()
    trains_to_wash: tuple[Operations, ...] = ()
    temperature_c: Celsius = 0.0
    observed_load_h: Positive | None = None
    """Time under load in such a shift, as observed. Default: as calculated."""
    cold_standing_h: NonNegative = 0.0
    as_printed: Annotated[bool, Field(strict=True)] = False
    """Leave out the way up to 15 km/h from faster half-runs, as the printed form does."""
    engine_test: EngineTest | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.operations:
            raise ValueError(f"has no work. Add a table such as [[{WORK_KINDS[0]}]].")
        if (self.observed_load_h or 0) + self.cold_standing_h > SHIFT_H:
            raise ValueError(
                f"observed_load_h and cold_standing_h come to more than the shift's {SHIFT_H:g} h. "
                "Give both in hours a shift."
            )
        return self

    @property
    def operations(self) -> list[tuple[str, Operations]]:
        """Every entry that has work to do, with its kind."""
        return [(kind, one) for kind in WORK_KINDS for one in getattr(self, kind) if one.count]


WORK_KINDS = ("local_trains", "through_groups", "mail_groups", "repair_cars", "trains_to_wash")


def load_work_plan(path: str | Path) -> WorkPlan:
    """Return the work plan in a TOML file."""
    return validated(WorkPlan, read_toml(Path(path)), str(path))
