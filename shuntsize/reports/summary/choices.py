"""What a reader chooses between: a result's designs and its alternatives, with their names."""

from dataclasses import dataclass

from shuntsize.reports.summary.evidence import Evidence, evidence_for
from shuntsize.reports.summary.headline_figures import (
    HeadlineFigures,
    design_figures,
    money_figures,
    range_cases,
)
from shuntsize.reports.summary.names import KIND_NAMES, plant_in_words, plant_name
from shuntsize.reports.summary.verdict import caveats_on, fits, short_share_of_job, verdict_on
from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.sizing.decision.alternatives import Alternative
from shuntsize.sizing.economics.money import Money
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

PICK_NAMES = {
    "recommended": marked("Recommended retrofit"),
    "least_lifetime_cost": marked("Least lifetime cost"),
    "cheapest_near_best": marked("Cheapest within 1% on fuel"),
    "least_fuel": marked("Least fuel"),
}
"""The first that a result has is the one that its decision is about."""
_FITTED = PICK_NAMES.keys() - {"recommended"}


@dataclass(frozen=True)
class Choice:
    key: str
    names: tuple[str, ...]
    """Several, for a design that is more than one pick."""
    equipment: str
    figures: Design | Alternative
    money: Money | None
    """None without prices, and for a design that cannot do the job."""
    headline: HeadlineFigures
    lacks: str
    """What a table says beside it, if it does less of the job than it was sized for."""

    @property
    def name(self) -> str:
        return " · ".join(self.names)


@dataclass(frozen=True)
class Pick(Choice):
    figures: Design
    in_words: str
    verdict: str
    caveats: tuple[str, ...]
    evidence: tuple[Evidence, ...]
    is_fitted: bool
    """Sized for this duty alone, beside a recommended design that is sized for the job too."""

    @property
    def fits(self) -> bool:
        return fits(self.figures)

    @property
    def fails_within_range(self) -> bool:
        return not all(case.does_the_job for case in range_cases(self.figures))


def picks_of(result: Result, tr: Translator) -> tuple[Pick, ...]:
    """Return each distinct design: the judged one, then other kinds, then the fitted picks."""

    def pick(key: str, design: Design, *names: str) -> Pick:
        money = design.money if result.economics and not design.shortfalls else None
        headline = design_figures(design, money, result)
        is_fitted = result.recommendation is not None and key in _FITTED
        share = None if is_fitted else short_share_of_job(design, tr)
        return Pick(
            key=key,
            names=names,
            equipment=plant_name(design, tr),
            figures=design,
            money=money,
            headline=headline,
            lacks=tr("does {share} of the job", share=share) if share else "",
            in_words=plant_in_words(design, tr),
            verdict=verdict_on(design, headline, tr),
            caveats=caveats_on(design, tr),
            is_fitted=is_fitted,
            evidence=evidence_for(result, design, tr),
        )

    if result.picks is None:
        return (pick("design", result.design, tr("Simulated design")),)
    picked = [(key, name, getattr(result.picks, key)) for key, name in PICK_NAMES.items()]
    kinds = [(each.kind, KIND_NAMES[each.kind], each.design) for each in result.plant_kinds]
    roles = [(key, name, one) for key, name, one in (picked[0], *kinds, *picked[1:]) if one]
    distinct: dict[str, Design] = {}
    for key, _, design in roles:
        if design not in distinct.values():
            distinct[key] = design
    return tuple(
        pick(key, design, *(tr(name) for _, name, same in roles if same == design))
        for key, design in distinct.items()
    )


def alternatives_of(result: Result, tr: Translator) -> tuple[Choice, ...]:
    names = {"stop_start": tr("Automatic stop and start"), "new_engine": tr("New engine alone")}
    return tuple(
        Choice(
            key=other.kind,
            names=(names[other.kind],),
            equipment=other.engine or tr("the old engine"),
            figures=other,
            money=(money := other.money if result.economics else None),
            headline=money_figures(money),
            lacks="",
        )
        for other in result.alternatives
    )
