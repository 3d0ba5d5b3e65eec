"""What a choice gains, with its range. ``what-if.js`` redoes these figures at other prices."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from shuntsize.sizing.decision.ranking import decide
from shuntsize.sizing.decision.sensitivity import Assumption, Case, Variation
from shuntsize.sizing.economics.money import Money, ValueSplit, appraise
from shuntsize.sizing.economics.option import saving_percent
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

KG_PER_TONNE = KWH_PER_MWH = 1000
RANGE_ASSUMPTIONS = ("auxiliaries", "baseline")
"""A figure's range is its envelope over these variations, taken one at a time."""


class Gains(NamedTuple):
    """Against keeping the locomotive: three figures a year, and one for the whole period."""

    fuel_saved_t: float | None = None
    co2_saved_t: float | None = None
    money_saved: float | None = None
    net_present_value: float | None = None


_UNKNOWN = Gains()


@dataclass(frozen=True)
class HeadlineFigures:
    """A figure is None if the result does not hold it, as money is without prices."""

    expected: Gains
    low: Gains = _UNKNOWN
    high: Gains = _UNKNOWN
    saving_percent: float | None = None
    """Of the fuel over a year, winter included."""
    grid_mwh: float = 0.0
    """Bought in a year."""
    price: float | None = None
    split: ValueSplit | None = None
    payback_years: float | None = None
    break_even_price_per_kg: float | None = None
    verdict: str | None = None
    """A key of `verdict.VERDICTS`."""
    main_assumption: Assumption | None = None
    """The one that moves the answer most."""
    pays_in: Literal["all", "some", "none"] | None = None
    """In how many of the cases tried."""

    @property
    def choice(self) -> Literal["chosen", "beaten"]:
        return "chosen" if self.verdict == "retrofit" else "beaten"

    @property
    def pays_back(self) -> Literal["in_time", "never"]:
        return "never" if self.payback_years is None else "in_time"

    @property
    def breaks_even(self) -> Literal["at", "always", "never"]:
        price = self.break_even_price_per_kg
        return "never" if price is None else "at" if price else "always"


def money_figures(money: Money | None) -> HeadlineFigures:
    """Return the figures of any choice, without a range."""
    if money is None:
        return HeadlineFigures(_UNKNOWN)
    use = money.investment
    return HeadlineFigures(
        _gains(money),
        saving_percent=saving_percent(use.fuel_kg_per_h, use.old_fuel_kg_per_h),
        grid_mwh=money.grid_kwh_per_year / KWH_PER_MWH,
        price=use.purchase_price,
        split=money.split,
        payback_years=money.payback_years,
        break_even_price_per_kg=money.break_even_fuel_price_per_kg,
    )


def design_figures(design: Design, money: Money | None, result: Result) -> HeadlineFigures:
    """Return the figures of a retrofit, with their ranges and the verdict on it."""
    variations = widest_first(design, priced=money is not None)
    cases, year, economics = range_cases(design), design.year, result.economics
    if money and economics:
        decision = decide(money, result.alternatives)
        is_beaten = decision.retrofit_pays and decision.action != "retrofit"
        values = [outcome(case, True) for each in variations for case in (each.low, each.high)]
        pays = [value > 0 for value in (money.net_present_value, *values)]
        figures = replace(
            money_figures(money),
            verdict=f"{decision.action}_pays_more" if is_beaten else decision.action,
            pays_in="all" if all(pays) else "some" if any(pays) else "none",
        )
        ends = [_gains(appraise(case.investment, economics)) for case in cases if case.investment]
    elif year:
        saved_kg = year.old_fuel_kg - year.fuel_kg
        figures = HeadlineFigures(
            Gains(saved_kg / KG_PER_TONNE, year.co2_saved_kg / KG_PER_TONNE),
            saving_percent=year.saving_percent,
            grid_mwh=year.grid_kwh / KWH_PER_MWH,
        )
        ends = [Gains(case.fuel_saved_kg_per_year / KG_PER_TONNE) for case in cases]
    else:
        return HeadlineFigures(_UNKNOWN)
    spans = [
        [value for value in column if value is not None]
        for column in zip(figures.expected, *ends, strict=True)
    ]
    return replace(
        figures,
        low=Gains(*(min(span) if len(span) > 1 else None for span in spans)),
        high=Gains(*(max(span) if len(span) > 1 else None for span in spans)),
        main_assumption=variations[0].assumption if variations else None,
    )


def widest_first(design: Design, priced: bool) -> list[Variation]:
    """Return the variations that move the net present value, or else the saving."""

    def span(variation: Variation) -> float:
        return abs(outcome(variation.high, priced) - outcome(variation.low, priced))

    moving = [variation for variation in design.sensitivity if priced or span(variation)]
    return sorted(moving, key=span, reverse=True)


def outcome(case: Case, priced: bool) -> float:
    return (case.net_present_value if priced else case.saving_percent) or 0.0


def range_cases(design: Design) -> list[Case]:
    return [
        case
        for variation in design.sensitivity
        if variation.assumption in RANGE_ASSUMPTIONS
        for case in (variation.low, variation.high)
    ]


def _gains(money: Money) -> Gains:
    return Gains(
        money.fuel_saved_kg_per_year / KG_PER_TONNE,
        money.co2_saved_kg_per_year / KG_PER_TONNE,
        money.money_saved_per_year,
        money.net_present_value,
    )
