"""How sure the money is: every uncertain input varied together; see docs/decision.md."""

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, get_args

import numpy as np

from shuntsize.baseline.estimate import Baseline
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.sizing.decision.alternatives import Alternative, same_alternative
from shuntsize.sizing.decision.sensitivity import FACTORS, Assumption, Sensitivity
from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.economics.money import (
    Investment,
    Multiples,
    Response,
    UncertainInput,
    net_present_values,
    use_of,
)
from shuntsize.study.economics import Economics
from shuntsize.study.study import Study
from shuntsize.study.uncertainty import BUILT_IN_ENGINE_PRICE
from shuntsize.units import FloatArray

Action = Literal["retrofit", "stop_start", "new_engine", "keep"]

CASES = 2000
"""A share of this many is good to about one percentage point."""
_INPUTS: tuple[UncertainInput, ...] = get_args(UncertainInput)


class Span(Record):
    """How far one input may be off, as multiples of its figure."""

    input: UncertainInput
    low: float
    high: float
    basis: Literal["given", "assumed", "baseline"]
    is_shared: bool
    """Whether it would be off alike for every locomotive of a fleet."""
    spread_without: float = 0.0
    """The 90th percentile of the net present value less the 10th, if this input were certain."""


class Chance(Record):
    """What the chance that an action pays rests on, and what would make it surer."""

    about: Action
    """The action decided on or, if that is to keep the locomotive, the best of the others."""
    cases: int = CASES
    chance_it_is_best: float
    """The share of cases in which no action beats the one decided on, be it to keep."""
    narrowed_most_by: UncertainInput | None
    advice: Text
    basis: Text
    spans: tuple[Span, ...]
    responses: dict[Action, tuple[Response, ...]]

    def values(
        self, action: Action, investment: Investment, economics: Economics, locomotive: int = 0
    ) -> FloatArray:
        """Return the net present value in each case of any investment of an action's kind.

        Give each locomotive of a fleet its own number: the values can then be added case by case.
        """
        times = draw(self.spans, locomotive)
        return net_present_values(investment, economics, times, self.responses.get(action, ()))


def chance_of(
    decided: Action,
    investments: Mapping[Action, Investment],
    responses: dict[Action, tuple[Response, ...]],
    study: Study,
    baseline: Baseline,
) -> tuple[Chance, FloatArray]:
    """Return the chance, and the net present values of the action that it is about."""
    spans = tuple(spans_of(study, baseline))
    times, certain = draw(spans), np.ones(CASES)

    def values(action: Action, multiples: Multiples) -> FloatArray:
        return net_present_values(
            investments[action], study.economics, multiples, responses[action]
        )

    by_action = {action: values(action, times) for action in investments} | {"keep": 0 * certain}
    as_studied = dict.fromkeys(_INPUTS, certain[:1])
    about = max(investments, key=lambda action: values(action, as_studied)[0])
    about = about if decided == "keep" else decided
    spans = tuple(
        span.derived(spread_without=_spread(values(about, {**times, span.input: certain})))
        for span in spans
    )
    # No measurement or quotation tells the price of energy over the years to come.
    knowable = [span for span in spans if span.input not in ("fuel_price", "electricity_price")]
    best = min(knowable, key=lambda span: span.spread_without)
    narrows = best.spread_without < _spread(by_action[about])
    chance = Chance(
        about=about,
        chance_it_is_best=np.mean(by_action[decided] >= np.max(list(by_action.values()), axis=0)),
        narrowed_most_by=best.input if narrows else None,
        advice=_advice(best.input if narrows else None),
        basis=message(
            "chance_basis",
            "The chance is a share of {cases:,} cases, and is only as good as the spans that they "
            "are drawn from. Set your own under [uncertainty] in the study.",
            cases=CASES,
        ),
        spans=spans,
        responses=responses,
    )
    return chance, by_action[about]


def spans_of(study: Study, baseline: Baseline) -> Iterator[Span]:
    table = study.uncertainty
    defaults = {
        "baseline": (baseline.low_kg / baseline.fuel_kg, baseline.high_kg / baseline.fuel_kg),
        "engine_price": table.other_prices if study.engine else BUILT_IN_ENGINE_PRICE,
    }
    # Each locomotive has its own gauge and its own work, but an uncalibrated model is everyone's.
    own = ("work_load", "baseline") if baseline.source == "measured" else ("work_load",)
    for name in _INPUTS:
        stated = getattr(table, name)
        low, high = stated or defaults[name]
        is_given = stated is not None and name in table.model_fields_set
        yield Span(
            input=name,
            low=low,
            high=high,
            basis="given" if is_given else "baseline" if name == "baseline" else "assumed",
            is_shared=name not in own,
        )


def draw(spans: tuple[Span, ...], locomotive: int = 0) -> Multiples:
    """Return the cases, the same every time. Each input is drawn apart from the others.

    Half of its values are spread evenly below the study's figure, and half above.
    """
    evenly = (np.arange(CASES) + 0.5) / CASES
    times = {}
    for span in spans:
        seed = (_INPUTS.index(span.input), 0 if span.is_shared else locomotive)
        multiples = np.interp(evenly, (0, 0.5, 1), (span.low, 1, span.high))
        times[span.input] = np.random.default_rng(seed).permutation(multiples)
    return times


def _spread(values: FloatArray) -> float:
    return float(np.ptp(np.percentile(values, (10, 90))))


def _advice(name: UncertainInput | None) -> str:
    return {
        "baseline": message(
            "narrow_by_baseline",
            "To narrow the range most, measure the old locomotive's fuel over more shifts.",
        ),
        "auxiliaries": message(
            "narrow_by_auxiliaries",
            "To narrow the range most, measure what the compressor, fans and cab draw.",
        ),
        "work_load": message(
            "narrow_by_work_load", "To narrow the range most, record the work of more shifts."
        ),
        "engine_price": message(
            "narrow_by_engine_price",
            "To narrow the range most, get a quotation for the new engine, installed.",
        ),
        "storage_price": message(
            "narrow_by_storage_price",
            "To narrow the range most, get a quotation for the storage, installed.",
        ),
        "other_prices": message(
            "narrow_by_other_prices",
            "To narrow the range most, get a quotation for the work on the locomotive and its "
            "other equipment.",
        ),
        "storage_life": message(
            "narrow_by_storage_life",
            "To narrow the range most, get the maker's warranty of the storage's life.",
        ),
        "maintenance": message(
            "narrow_by_maintenance",
            "To narrow the range most, take the cost of engine maintenance from the depot's books.",
        ),
        None: message("narrow_by_nothing", "No measurement or quotation would narrow the range."),
    }[name]


_TRIED_AT: dict[Assumption, tuple[float, float]] = {
    "baseline": (0.8, 1.2),
    "auxiliaries": FACTORS["auxiliaries"],
    "work_load": FACTORS["work_load"],
}


def of_retrofit(
    trial: Trial, central: Investment, sensitivity: Sensitivity
) -> tuple[Response, ...]:
    def changed(assumption: Assumption, factor: float) -> Investment | None:
        case = sensitivity.case(trial, assumption, factor)
        # A plant that stalls burns nothing for the work that it leaves undone, which would flatter.
        return case.investment if case.does_the_job or factor < 1 else None

    return _responses(central, changed)


def of_alternative(
    alternative: Alternative, central: Investment, sensitivity: Sensitivity
) -> tuple[Response, ...]:
    def changed(assumption: Assumption, factor: float) -> Investment | None:
        money = same_alternative(alternative, sensitivity.old_engine(assumption, factor)).money
        return money.investment if money else None

    return _responses(central, changed)


def _responses(
    central: Investment, changed: Callable[[Assumption, float], Investment | None]
) -> tuple[Response, ...]:
    """Where there is no investment above the study's figure, the slope below it carries on."""
    found = []
    for assumption, factors in _TRIED_AT.items():
        slopes = [
            ((use_of(other) - use_of(central)) / (factor - 1)).tolist()
            for factor in factors
            if (other := changed(assumption, factor))
        ]
        found.append(Response(input=assumption, below=slopes[0], above=slopes[-1]))
    return tuple(found)
