"""The options side by side: which is worth the most, how sure that is, and what would change it."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.messages import message
from shuntsize.records import Record
from shuntsize.sizing.decision.chance import CASES, Chance, Multiples, Trials, draw, in_cases
from shuntsize.sizing.economics.money import Investment, Money, emissions, net_present_value
from shuntsize.sizing.economics.option import Option, saving_percent
from shuntsize.sizing.problem.plant import Action, PlantName
from shuntsize.sizing.words import words_for
from shuntsize.units import FloatArray

_MOST_SHIFTS = 60
"""A month of service. Choices that more would be needed to tell apart are simply close."""
_SURE = 0.99
_MAP_PRICES = np.linspace(0.25, 4, 31)
_MAP_GRANTS = np.linspace(0, 1, 21)


class WinsIf(Record):
    """The values nearest today's at which an option draws level with the best of the others.

    Each is changed alone, with all hardware held. It is None if there is no such value.
    """

    fuel_price_per_kg: float | None
    carbon_price_per_t: float | None
    grant_share: float | None
    outlay: float | None
    price: float | None = None
    """The price before the grant that gives that outlay, for a quote."""


class RankedOption(PlantName):
    """An option as a result stores it. What needs a price is None without one."""

    kind: str
    action: Action
    """What a decision calls it."""
    name: str | None = None
    """A quote's."""
    is_simulated: bool = False
    fuel_kg: float
    """On the duty in ordinary weather, like the next four."""
    coarse_step_kg: float = 0.0
    engine_starts: int
    engine_hours: float
    wait_s: float = 0.0
    fuel_kg_per_year: float | None = None
    co2_kg_per_year: float | None = None
    nox_kg_per_year: float | None = None
    pm_kg_per_year: float | None = None
    saving_percent: float | None = None
    """Of the year's fuel, with winter and what a coarse step hides."""
    saving_low_percent: float | None = None
    """Its 10th percentile in the cases, as the next is its 90th."""
    saving_high_percent: float | None = None
    outlay: float | None = None
    """After any grant."""
    net_present_value: float | None = None
    npv_p10: float | None = None
    npv_p90: float | None = None
    chance_it_pays: float | None = None
    chance_it_is_best: float | None = None
    wins_if: WinsIf | None = None
    money: Money | None = None


class Decision(Record):
    """The option with the highest net present value that is not a quote."""

    action: Action
    net_present_value: float
    retrofit_pays: bool
    """Whether the recommended design beats keeping the locomotive, even if it is not best."""
    settled: bool | None = None
    """Whether the same option wins over the whole of the baseline's span."""
    shifts_to_settle: int | None = None
    """About how many measured shifts would narrow the range enough, if more shifts would."""
    chance_it_pays: float | None = None
    """The share of cases in which the action ``chance.about`` has a positive net present value."""
    npv_p10: float | None = None
    npv_p90: float | None = None
    """That value's 10th and 90th percentiles."""
    chance: Chance | None = None


class WinnerMap(Record):
    """The best option at other fuel prices and grants, with sizes held as they are."""

    fuel_price_per_kg: tuple[float, ...]
    grant_share: tuple[float, ...]
    """For every option with storage or a new engine."""
    winner: tuple[tuple[int, ...], ...]
    """A row for each grant, of places in the table."""
    today: tuple[float, float]


class OtherOffer(Record):
    """Another engine or preheater for an alternative, which may be the best at other prices."""

    engine: str | None
    preheater: bool
    saving_percent: float | None
    investment: Investment


class Alternative(Record):
    """A view of an option without storage. An ``engine`` of None is the old one."""

    kind: Literal["stop_start", "new_engine"]
    engine: str | None = None
    fuel_kg: float
    saving_percent: float | None
    engine_hours: float
    engine_starts: int
    money: Money | None
    engine_kw: float | None = None
    preheater: bool = False
    other_offers: tuple[OtherOffer, ...] = ()
    coarse_step_kg: float = 0.0


def ranked(option: Option) -> RankedOption:
    """Return an option's own figures, without those that depend on the other options."""
    totals, use, money = option.ordinary.totals, option.use, option.money
    emitted = emissions(use, option.problem.study.economics)
    return option.plant.named(
        RankedOption,
        kind=option.kind,
        action=option.plant.action,
        name=option.plant.quote and option.plant.quote.name,
        fuel_kg=option.fuel_kg,
        coarse_step_kg=option.coarse_step_kg,
        engine_starts=totals.engine_starts,
        engine_hours=totals.engine_hours,
        wait_s=totals.wait_s,
        fuel_kg_per_year=option.year.fuel_kg,
        co2_kg_per_year=emitted.co2,
        nox_kg_per_year=None if use.nox_g_per_kg is None else emitted.nox,
        pm_kg_per_year=None if use.pm_g_per_kg is None else emitted.pm,
        saving_percent=option.year.saving_percent,
        outlay=money and money.outlay,
        net_present_value=money and money.net_present_value,
        money=money,
    )


class Ranking:
    """Options, best first, each worked out in every case of the uncertain inputs."""

    def __init__(self, options: Sequence[Option], trials: Trials) -> None:
        self.options, self._trials = options, trials
        self._economics = options[0].problem.study.economics
        self._responses = [trials.responses(option) for option in options]
        self._times = draw(trials.spans.values())
        self.is_priced = all(option.money for option in options)
        self._values = np.array([self._values_of(n, self._times) for n in range(len(options))])
        self._today = self._at()

    def rows(self) -> tuple[RankedOption, ...]:
        rows, best = [], self._values.argmax(axis=0)
        for n, option in enumerate(self.options):
            use, _ = in_cases(option.use, self._economics, self._times, self._responses[n])
            low, high = _range(
                100 * (1 - use.fuel_kg_per_h / np.maximum(use.old_fuel_kg_per_h, 1e-9))
            )
            row = ranked(option).derived(
                saving_low_percent=low, saving_high_percent=min(high, 100.0)
            )
            if self.is_priced:
                low, high = _range(self._values[n])
                row = row.derived(
                    npv_p10=low,
                    npv_p90=high,
                    chance_it_pays=float(np.mean(self._values[n] > 0)),
                    chance_it_is_best=float(np.mean(best == n)),
                    wins_if=self._wins_if(n),
                )
            rows.append(row)
        return tuple(rows)

    def decision(self, retrofit: Option) -> Decision:
        """Return the decision. ``retrofit`` is the recommended or the simulated design."""
        own = [n for n, option in enumerate(self.options) if not option.plant.quote]
        first, action = own[0], self.options[own[0]].plant.action
        about = own[1] if action == "keep" else first
        low, high = _range(self._values[about])
        holds = self._share_of_baseline_that_holds(own)
        duty, baseline = retrofit.problem.duty, retrofit.problem.baseline
        # Each shift is read at its own two ends, so the range narrows as the root of their number.
        shifts = max(duty.duration_h / SHIFT_H, 1) / max(holds, 1e-9) ** 2
        is_from_gauge = baseline.source == "measured" and duty.fuel_error_kg is not None
        would_settle = is_from_gauge and holds < 1 and shifts <= _MOST_SHIFTS
        money = self.options[first].money
        return Decision(
            action=action,
            net_present_value=money.net_present_value if money else 0.0,
            retrofit_pays=any(
                one is retrofit and value > 0
                for one, value in zip(self.options, self._today, strict=True)
            ),
            settled=holds == 1,
            shifts_to_settle=math.ceil(shifts) if would_settle else None,
            chance_it_pays=np.mean(self._values[about] > 0),
            npv_p10=low,
            npv_p90=high,
            chance=self._chance(own, about),
        )

    def winner_map(self) -> WinnerMap:
        price, values = self._economics.fuel_price_per_kg, []
        prices = _MAP_PRICES * (price or self._economics.per_usd or 1.0)
        per_price = self._at(fuel_price_per_kg=price + 1) - self._today
        for n, option in enumerate(self.options):
            more = (_MAP_GRANTS - option.use.grant_share) * (not option.plant.drives_directly)
            by_grant = more[:, None] * option.use.purchase_price
            values.append(self._today[n] + by_grant + per_price[n] * (prices - price))
        grants = [one.use.grant_share for one in self.options if not one.plant.drives_directly]
        return WinnerMap(
            fuel_price_per_kg=prices.round(6).tolist(),
            grant_share=_MAP_GRANTS.round(6).tolist(),
            winner=np.argmax(values, axis=0).tolist(),
            today=(price, grants[0] if grants else 0.0),
        )

    def _values_of(self, place: int, times: Multiples) -> FloatArray:
        option = self.options[place]
        if option.kind == "keep":
            return np.zeros(CASES)
        cases = in_cases(option.use, self._economics, times, self._responses[place])
        return np.asarray(net_present_value(*cases))

    def _at(self, **prices: float) -> FloatArray:
        economics = self._economics.derived(**prices)
        return np.array([net_present_value(option.use, economics) for option in self.options])

    def _wins_if(self, place: int) -> WinsIf:
        """Every value is linear in each of these, so the crossings are exact."""
        use, others = self.options[place].use, np.arange(len(self.options)) != place
        lead = self._today[place] - self._today[others]

        def level_at(key: str) -> float | None:
            today = getattr(self._economics, key)
            slopes = self._at(**{key: today + 1}) - self._today
            gains = slopes[place] - slopes[others]
            steps = (-lead[n] / gains[n] for n in np.flatnonzero(np.abs(gains) > 1e-6))
            ties = [step for step in steps if (lead + gains * step).min() > -1e-3]
            return _if_within(today + min(ties, key=abs)) if ties else None

        outlay, price = use.purchase_price * (1 - use.grant_share) + lead.min(), use.purchase_price
        is_quote = self.options[place].plant.quote and use.grant_share < 1
        return WinsIf(
            fuel_price_per_kg=level_at("fuel_price_per_kg"),
            carbon_price_per_t=level_at("carbon_price_per_t"),
            grant_share=_if_within(1 - outlay / price, 1.0) if price else None,
            outlay=_if_within(outlay),
            price=_if_within(outlay / (1 - use.grant_share)) if is_quote else None,
        )

    def _share_of_baseline_that_holds(self, places: list[int]) -> float:
        """Return how much of the way to either end of the baseline's span the first stays best."""
        spans = [self._trials.variation(self.options[n], "baseline") for n in places]
        lead, holds = self._today[places[0]] - self._today[places], 1.0
        for end in ("low", "high"):
            values = np.array([getattr(span, end).net_present_value for span in spans])
            lost = lead - (values[0] - values)
            holds = min([holds, *(lead / np.maximum(lost, 1e-9))[lost > lead + 1e-6]])
        return float(holds)

    def _chance(self, own: list[int], about: int) -> Chance:
        first, values = own[0], self._values
        rival = max(own[1:], key=lambda n: (np.sum(values[n] > values[first]), self._today[n]))
        spread, doubt = _spread(values[about]), _spread(values[first] - values[rival])
        spans, doubts = [], {}
        for name, span in self._trials.spans.items():
            times = self._times | {name: np.ones((CASES, 1))}
            certain = {n: self._values_of(n, times) for n in {first, rival, about}}
            # Inputs can offset one another by chance, but knowing more never widens a range.
            spans.append(span.derived(spread_without=min(_spread(certain[about]), spread)))
            # No measurement or quotation tells the price of energy over the years to come.
            if name not in ("fuel_price", "electricity_price"):
                doubts[name] = _spread(certain[first] - certain[rival])
        best = min(doubts, key=doubts.__getitem__)
        narrowing = best if doubts[best] < doubt - 1e-6 else None
        chance_it_is_best = np.mean(values.argmax(axis=0) == first)
        step = (narrowing or "nothing") if chance_it_is_best < _SURE else "no_doubt"
        by_action = {self.options[n].plant.action: self._responses[n] for n in reversed(own)}
        return Chance(
            about=self.options[about].plant.action,
            chance_it_is_best=chance_it_is_best,
            narrowed_most_by=narrowing,
            advice=words_for("advice", step),
            basis=message(
                "chance_basis",
                "The chance is a share of {cases:,} cases, and is only as good as the spans that "
                "they are drawn from. Set your own under [uncertainty] in the study.",
                cases=CASES,
            ),
            spans=spans,
            responses={action: own for action, own in by_action.items() if action != "keep"},
            rival=rival,
        )


def alternatives(best: Sequence[Option], replayed: Sequence[Option]) -> tuple[Alternative, ...]:
    """Return the best stop-start and new engine, each with the others that no cheaper one beats."""

    def view(option: Option) -> dict[str, object]:
        engine = None if option.plant.gensets.is_old else option.plant.gensets.engine
        saving = saving_percent(option.fuel_kg, option.problem.baseline.fuel_kg)
        has_preheater = option.plant.preheater is not None
        return {
            "engine": engine and engine.id,
            "preheater": has_preheater,
            "saving_percent": saving,
        }

    found = []
    for option in (
        one for kind in ("stop_start", "new_engine") for one in best if one.kind == kind
    ):
        same_kind = [one for one in replayed if one.kind == option.kind and not one.shortfalls]
        others = [one for one in unbeaten(same_kind) if one is not option]
        figures = ranked(option).model_dump(include=set(Alternative.model_fields) - {"money"})
        figures |= view(option) | ({"engine_kw": None} if option.plant.gensets.is_old else {})
        offers = [OtherOffer.model_validate(view(one) | {"investment": one.use}) for one in others]
        found.append(Alternative(**figures, money=option.money, other_offers=offers))
    return tuple(found)


def unbeaten(options: Sequence[Option]) -> list[Option]:
    """Return the priced options, cheapest to own first, that no other beats at all prices."""

    def costs(use: Investment) -> FloatArray:
        wear = [1 / (life or math.inf) for life in (use.calendar_life_years, use.cycle_life_h)]
        running = [use.fuel_kg_per_h, use.grid_kwh_per_h, use.maintenance_per_h]
        running += [use.start_cost_per_h, use.wait_cost_per_h, use.converter_upkeep_per_year]
        return np.array([use.purchase_price, use.storage_price, *wear, *running])

    priced = sorted((one for one in options if one.investment), key=lambda one: one.cost)
    each = np.array([costs(option.use) for option in priced])
    return [one for n, one in enumerate(priced) if not (each[:n] <= each[n]).all(axis=1).any()]


def _if_within(value: float, most: float = math.inf) -> float | None:
    return float(value) if 0 <= value <= most else None


def _range(values: FloatArray) -> tuple[float, float]:
    low, high = np.percentile(values, (10, 90)).tolist()
    return low, high


def _spread(values: FloatArray) -> float:
    low, high = _range(values)
    return high - low
