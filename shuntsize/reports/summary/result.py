"""One locomotive's result, worded once for the terminal, the page and the workbook."""

from dataclasses import dataclass
from functools import cached_property

from shuntsize.reports.summary.choices import Choice, Pick, alternatives_of, picks_of
from shuntsize.reports.summary.duty import Replayed, old_engine_hours
from shuntsize.reports.summary.names import KIND_NAMES
from shuntsize.reports.summary.verdict import chance_of, doubt_about
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.result.result import Result
from shuntsize.study.economics import Economics


@dataclass(frozen=True, eq=False)
class Summary:
    """What is said of a result. A rendering adds only layout, and figures that the result holds."""

    result: Result
    tr: Translator

    @cached_property
    def picks(self) -> tuple[Pick, ...]:
        return picks_of(self.result, self.tr)

    @cached_property
    def alternatives(self) -> tuple[Choice, ...]:
        return alternatives_of(self.result, self.tr)

    @property
    def choices(self) -> tuple[Choice, ...]:
        return (*self.picks, *self.alternatives)

    @property
    def retrofit(self) -> Pick:
        """The design that the verdict is about."""
        return self.picks[0]

    @property
    def doubt(self) -> str:
        """Why the verdict is not settled; empty if it is."""
        return doubt_about(self.result, self.tr) if self.retrofit.fits else ""

    @property
    def verdict(self) -> str:
        return " ".join(filter(None, (self.retrofit.verdict, self.doubt, *self.retrofit.caveats)))

    @property
    def chance(self) -> str:
        return chance_of(self.result, self.tr) if self.retrofit.fits else ""

    @property
    def economics(self) -> Economics | None:
        """None if no money is shown."""
        return self.result.economics if self.retrofit.money else None

    @property
    def currency(self) -> str:
        return self.result.economics.currency if self.result.economics else ""

    @property
    def best_alternative(self) -> Choice | None:
        """The alternative that the verdict chooses, if it chooses one."""
        action = self.result.decision and self.result.decision.action
        return next((each for each in self.alternatives if each.key == action), None)

    @property
    def uses_grid(self) -> bool:
        return any(pick.figures.grid_kwh for pick in self.picks)

    @property
    def missing_kinds(self) -> list[tuple[str, str]]:
        """Each kind of plant that was on offer and has no design, with the reason."""
        tr, kinds = self.tr, self.result.plant_kinds
        return [(tr(KIND_NAMES[one.kind]), tr.message(one.why_not)) for one in kinds if one.why_not]

    @property
    def replayed(self) -> Replayed:
        """The recommended design; in a simulation or an older result, the result's ``design``."""
        result, advice = self.result, self.result.recommendation
        if advice and result.picks and result.picks.recommended:
            design, dispatch = result.picks.recommended, result.recommended_dispatch
            return Replayed(design, dispatch, advice.shifts, advice.deciding_shift)
        return Replayed(result.design, result.dispatch, result.shifts, result.deciding_shift)

    @property
    def most_frugal(self) -> Choice:
        return min(self.choices, key=lambda choice: choice.figures.fuel_kg)

    @property
    def old_engine_hours(self) -> str:
        return old_engine_hours(self.result, self.tr)

    @property
    def idling_percent_of_fuel(self) -> float | None:
        split, old_kg = self.result.design.saving_split, self.result.baseline.fuel_kg
        return 100 * split.old_idling_kg / old_kg if split and old_kg else None

    @property
    def assumed_inputs(self) -> int:
        return sum(item.basis == "assumed" for item in self.result.inputs)

    @property
    def warnings(self) -> list[str]:
        return list(map(self.tr.message, self.result.warnings))
