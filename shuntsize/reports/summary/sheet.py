"""The sheet to sign: what to do, for how much, how sure that is, and what would change it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from babel.dates import format_timedelta
from babel.lists import format_list

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.duty_cycles.summary import DutySummary
from shuntsize.reports.summary import names
from shuntsize.reports.summary.figures import OPTION, Grid, Tile, by_subject
from shuntsize.reports.translation.translator import UNKNOWN, Translator
from shuntsize.sizing.decision.ranking import RankedOption
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.inputs import Recording
from shuntsize.sizing.result.result import Result
from shuntsize.study.economics import Economics

COLUMNS = (
    "saving_percent",
    "outlay",
    "net_present_value",
    "net_present_value_without_grant",
    "payback_years",
    "chance_it_pays",
)
_PAGE_ONLY = ("grid_kwh_per_year", "co2_kg_per_year", "nox_kg_per_year", "pm_kg_per_year")
_WHOLE_SHIFT_H = 0.9 * SHIFT_H
"""A recorded shift lacks the minutes of the handover."""
_FIRM_FUEL_PERCENT = 15
"""Either way. A wider doubt about today's fuel is as large as many a saving."""
_LIKELY_FUEL_PRICES = 5
"""Times today's. The sheet names no price, of fuel or of CO₂, that makes diesel dearer still."""


class Trust(NamedTuple):
    """One thing that the answer rests on."""

    subject: str
    is_firm: bool
    status: str
    reason: str


@dataclass(frozen=True, eq=False)
class Sheet:
    """The first page of a result, worded once. The renderings only lay it out."""

    result: Result
    tr: Translator

    @cached_property
    def design(self) -> Design:
        """The plant that the engineering is about."""
        return self.result.recommended

    @cached_property
    def copes(self) -> bool:
        """Whether it fits and does the job. If not, no saving and no money is shown anywhere."""
        room = self.design.room
        return not (self.design.shortfalls or (room and any(use.exceeded for use in room.uses)))

    @cached_property
    def options(self) -> tuple[RankedOption, ...]:
        return self.result.table if self.copes else ()

    @property
    def decided(self) -> RankedOption | None:
        return next((option for option in self.options if option.kind != "quote"), None)

    @property
    def economics(self) -> Economics | None:
        """None if no money is shown."""
        return self.result.economics if self.decided and self.decided.money else None

    @property
    def currency(self) -> str:
        return self.result.economics.currency if self.result.economics else ""

    @property
    def headline(self) -> str:
        if self.decided:
            return self.verdict(self.decided)
        if self.design.shortfalls:
            return self.tr("Do not build this design: it cannot do the job.")
        return self.tr("Do not build this design: it does not fit in the locomotive.")

    @property
    def verdict_in_full(self) -> str:
        """The headline, with what must be read beside it."""
        doubt = self.doubt(self.decided) if self.decided else ""
        return " ".join(filter(None, (self.headline, doubt, self.better_quote)))

    def verdict(self, option: RankedOption) -> str:
        """Return the headline for the case that this option is the best."""
        tr, name = self.tr, names.option_name(option, self.tr)
        name, share = name[:1].lower() + name[1:], self.design.share_of_job or 0.0
        is_too_weak = self.design.share_of_job is not None and share < 1
        if self.economics is None:
            verdict = tr("Least fuel: {option}. Add prices to see what pays.", option=name)
        elif self.doubt(option) or (option.is_simulated and is_too_weak):
            verdict = tr("Do not buy yet. The best choice on paper: {option}.", option=name)
        elif option.kind in names.NAMES["verdicts"]:
            verdict = names.named("verdicts", option.kind, tr)
        else:
            verdict = tr("Retrofit this locomotive: {option}.", option=name)
        if self.result.picks:
            return verdict
        copes = tr("The simulated design fits and does the job.")
        if is_too_weak:
            copes = tr(
                "The simulated design fits and does this duty, but only {share} of the heaviest "
                "job.",
                share=tr.percent(math.floor(100 * share), 0),
            )
        return f"{copes} {verdict}"

    def doubt(self, option: RankedOption) -> str:
        """Return, for an option that is less likely than not to pay, how likely it is and why."""
        tr, decision = self.tr, self.result.decision
        if not option.outlay or option.chance_it_pays is None or option.chance_it_pays >= 0.5:
            return ""
        share = OPTION["chance_it_pays"].of(option, tr)
        text = tr(
            "With the uncertain inputs varied, it pays in only {share} of cases.", share=share
        )
        if not (option is self.decided and decision and decision.chance and decision.chance.spans):
            return text
        widest = min(decision.chance.spans, key=lambda span: span.spread_without)
        return f"{text} {names.widest_doubt(widest, tr)}"

    @property
    def better_quote(self) -> str:
        name = self.economics and self.options[0].name
        return self.tr("The quote {name} is worth more still.", name=name) if name else ""

    def failure(self) -> Iterator[str]:
        """Yield where a design that does not cope falls short, and the remedy."""
        tr, design = self.tr, self.design
        yield tr("The simulated design: {plant}.", plant=names.plant_with_ids(design, tr))
        if stall := design.stall:
            yield tr(
                "It first falls short {when}, and for {duration} in all. At worst it gives "
                "{given} kW of the {asked} kW asked for.",
                when=moment(stall.first_s, self.result.recording, tr),
                duration=_duration(stall.duration_s, tr),
                given=tr.number(stall.given_kw),
                asked=tr.number(stall.asked_kw),
            )
        yield from map(tr.message, design.shortfalls)
        for use in design.room.uses if design.room else ():
            if use.exceeded:
                used = {"used": tr.rough(use.used), "allowed": tr.exact(use.allowed)}
                limit = names.input_name(use.limit, tr)
                yield tr("{limit}: {used}, where {allowed} is allowed.", limit=limit, **used)
        if design.shortfalls:
            yield tr("Try a larger engine or more modules, or let “shuntsize size” choose.")
        else:
            yield tr("Try fewer modules or a smaller engine, or raise [limits] if there is room.")

    def tiles(self, option: RankedOption) -> list[Tile]:
        """Return the headline figures of an option."""
        tr = self.tr

        def text(key: str) -> str:
            return OPTION[key].of(option, tr)

        if not (option.money and self.economics):
            notes = {"saving_percent": "", "fuel_kg_per_year": "", "co2_kg_per_year": ""}
        elif option.kind == "keep":
            notes = dict.fromkeys(("outlay", "chance_it_is_best", "fuel_kg_per_year"), "")
        else:
            span = tr.plural("over {count} year", "over {count} years", self.economics.years)
            ends = {"low": text("npv_p10"), "high": text("npv_p90"), "span": span}
            grant = tr("after a grant of {grant}", grant=text("grant"))
            best = tr("the best choice in {share} of cases", share=text("chance_it_is_best"))
            notes = {
                "outlay": grant if option.money.grant else "",
                "money_saved_per_year": tr("diesel saved: {share}%", share=text("saving_percent")),
                "net_present_value": span
                if option.npv_p10 is None
                else tr("{span}; {low} to {high} in 8 of 10 cases", **ends),
                "payback_years": tr("with replacements; not discounted"),
                "chance_it_pays": "" if option.chance_it_is_best is None else best,
            }
        tiles = (OPTION[key].tile(option, tr, self.currency, note) for key, note in notes.items())
        return [tile for tile in tiles if tile.value != UNKNOWN]

    def table(self, keys: Iterable[str] = (*COLUMNS, *_PAGE_ONLY)) -> Grid:
        """Return the options' figures, less those that none of them has."""
        tr = self.tr
        if not any(option.money and option.money.grant for option in self.options):
            keys = [key for key in keys if key != "net_present_value_without_grant"]
        # Against itself, keeping the locomotive has no payback, no chance to pay and no price.
        idle = dict.fromkeys(("money", "chance_it_pays", "npv_p10", "npv_p90", "wins_if"))
        named = (
            (names.option_with_plant(each, tr), each.derived(**idle if each.kind == "keep" else {}))
            for each in self.options
        )
        return by_subject(tr("Option"), named, (OPTION[key] for key in keys), tr, self.currency)

    def later_payments(self) -> Iterator[str]:
        """Yield what values and paybacks count besides the outlay and the yearly saving."""
        tr, today, year, money = self.tr, self.economics, self.design.year, self.design.money
        if today is None:
            return
        if (left := today.old_engine_years_left) is not None and left < today.years:
            yield tr(
                "Every option that keeps the old engine pays {price} {currency} for another in "
                "year {year}.",
                price=tr.rough(today.old_engine_price),
                currency=self.currency,
                year=math.ceil(left),
            )
        if (due := today.old_overhaul_due_years) is not None:
            yield tr(
                "At today’s use the old engine’s next overhaul, for {price} {currency}, falls in "
                "year {year}.",
                price=tr.rough(today.old_overhaul_price),
                currency=self.currency,
                year=math.ceil(due),
            )
        if year and money and money.storage_replacements:
            yield tr(
                "Value and payback count new storage for the retrofit, at {price} {currency} every "
                "{life} years.",
                price=tr.rough(money.investment.storage_price),
                currency=self.currency,
                life=tr.number(year.storage_life_years, 1),
            )
        is_said = "caveat_old_engine_lasts" in (getattr(x, "code", "") for x in self.result.caveats)
        if left is None and not is_said:
            yield tr("Where it is kept, the old engine is taken to last all the years.")

    @property
    def exhaust_basis(self) -> str:
        if not any(option.nox_kg_per_year for option in self.options):
            return ""
        return self.tr(
            "NOx and soot are not measured: they follow the study, or else US limits on a test "
            "cycle (40 CFR 1033.101; Tier 0 for the old engine, Tier 3 for a built-in one)."
        )

    def turning_points(self) -> Iterator[str]:
        """Yield what would change the verdict, and what would make the best hybrid win."""
        tr, best = self.tr, self.decided
        hybrid = next((each for each in self.options if each.modules and not each.name), None)
        if best and best is not hybrid and (levels := self._levels(best, told_of=hybrid)):
            yield f"{names.option_name(best, tr)}. {levels}"
        if hybrid:
            plant = names.plant_with_ids(hybrid, tr)
            intro = tr("The simulated design: {plant}.", plant=plant)
            if not hybrid.is_simulated:
                intro = tr("The best hybrid retrofit: {plant}.", plant=plant)
            yield f"{intro} {self._levels(hybrid)}".strip()

    def quotes(self) -> Iterator[str]:
        """Yield the price at which each quote would be the best choice, or why it is rejected."""
        tr = self.tr
        for quote in self.options:
            if quote.kind == "quote" and quote.wins_if:
                yield f"{names.option_name(quote, tr)}. {self._levels(quote)}"
        for rejected in self.result.rejected_quotes:
            # Its warning gives all the reasons.
            why = tr.message(getattr(rejected.why, "values", {}).get("parts", [rejected.why])[0])
            yield tr("The quote {name} is rejected. {why}", name=rejected.name, why=why)

    def _levels(self, option: RankedOption, told_of: RankedOption | None = None) -> str:
        """Return, in one sentence, the prices at which an option draws level with the best.

        A price at which it draws level with the option ``told_of`` is not said twice.
        """
        tr, told = self.tr, list(self._conditions(told_of)) if told_of else []
        conditions = [each for each in self._conditions(option) if each not in told]
        either = format_list(conditions, "or", tr.lang)
        if option is self.options[0] or not option.wins_if:
            return either and tr("It stops being the best choice with {either}.", either=either)
        if either:
            return tr("It would be the best choice with {either}.", either=either)
        return tr("No likely price alone would make it the best choice.")

    def _conditions(self, option: RankedOption) -> Iterator[str]:
        tr, money, prices = self.tr, option.money, self.economics
        if not (option.wins_if and money and prices):
            return
        today = {"outlay": option.outlay or 0.0, "grant_share": money.investment.grant_share}
        today = {} if option.kind == "keep" else today
        today |= prices.model_dump(include={"fuel_price_per_kg", "carbon_price_per_t"})
        if option.kind == "quote":
            today = {"price": money.investment.purchase_price}
        on_a_kg = {"fuel_price_per_kg": 1, "carbon_price_per_t": prices.co2_kg_per_kg_fuel / 1000}
        dearest = _LIKELY_FUEL_PRICES * (prices.fuel_price_per_kg or math.inf)
        for key, now in today.items():
            level, figure = getattr(option.wins_if, key), OPTION[f"wins_if.{key}"]
            if level is None or level * on_a_kg.get(key, 0) > dearest:
                continue
            value, side = figure.shown(level, tr), tr("above") if level > now else tr("below")
            if value == (at_present := figure.shown(now, tr)):
                side = tr("just above") if level > now else tr("just below")
            words = names.NAMES["levels"][key]
            yield tr(words, side=side, value=value, now=at_present, currency=self.currency)

    @property
    def caveats(self) -> list[str]:
        """What could change the verdict, most important first."""
        result, tr = self.result, self.tr
        if not (result.options or result.compared):
            return [tr("An earlier version made this result, by other rules. Size it again.")]
        texts = [*map(tr.message, result.caveats), self._at_other_auxiliaries()]
        return list(filter(None, texts)) if self.copes else []

    @property
    def trust(self) -> list[Trust]:
        tr = self.tr
        return [
            Trust(tr("Duty"), *self._duty()),
            Trust(tr("Fuel today"), *self._fuel_today()),
            Trust(tr("Prices"), *self._prices()),
            Trust(tr("Winter"), *self._winter()),
        ]

    @property
    def real_price(self) -> str:
        """The retrofit's price beside that of real ones, where its conversion is assumed."""
        tr, money, real = self.tr, self.design.money, self.result.real_prices
        if not (money and real and self.economics):
            return ""
        price = money.investment.purchase_price
        in_dollars = f" ({tr.rough(price / self.economics.per_usd)} USD)" * (self.currency != "USD")
        return tr(
            "The retrofit is taken to cost {price}; real ones cost USD {cost} in {year}.",
            price=f"{tr.rough(price)} {self.currency}{in_dollars}",
            cost=names.real_price(real[0], tr),
            year=real[0].year,
        )

    def _at_other_auxiliaries(self) -> str:
        """Return how the saving hangs on the auxiliary load, which is seldom measured."""
        tr, year = self.tr, self.design.year
        cases = next((x for x in self.design.sensitivity if x.assumption == "auxiliaries"), None)
        if not (cases and year and year.old_fuel_kg and self.design.engine):
            return ""
        low, high = (
            tr.percent(100 * case.fuel_saved_kg_per_year / year.old_fuel_kg, 0)
            for case in (cases.low, cases.high)
        )
        if low == high:
            return ""
        return tr(
            "At {less} or {more} times the auxiliary load, the retrofit saves {low} or {high} of "
            "the diesel.",
            low=low,
            high=high,
            less=tr.exact(cases.low.factor),
            more=tr.exact(cases.high.factor),
        )

    @property
    def next_step(self) -> str:
        decision = self.result.decision
        return self.tr.message(decision.chance.advice) if decision and decision.chance else ""

    def _duty(self) -> tuple[bool, str, str]:
        duty, tr = self.result.duty, self.tr
        hours = {"hours": tr.number(duty.duration_h, 1 if duty.duration_h >= 1 else 2)}
        if duty.synthetic_totals:
            made_up = tr("{hours} h of made-up work, not a recording.", **hours)
            return False, tr("synthetic"), made_up
        if duty.kind == "shift_report":
            reason = tr.plural(
                "The totals of {count} shift are recorded; the power over time is made up.",
                "The totals of {count} shifts are recorded; the power over time is made up.",
                duty.samples,
            )
            return False, tr("partly synthetic"), reason
        if duty.power_estimated:
            reason = tr("{hours} h of power estimated from the notch, not measured.", **hours)
            return False, tr("estimated"), reason
        is_whole = duty.duration_h >= _WHOLE_SHIFT_H
        status = tr("recorded") if is_whole else tr("under one shift")
        return is_whole, status, tr("{hours} h of logged power.", **hours)

    def _fuel_today(self) -> tuple[bool, str, str]:
        old, tr = self.result.baseline, self.tr
        if old.source == "measured" and self.result.duty.synthetic_totals:
            return False, tr("synthetic"), tr("It comes with the made-up duty.")
        is_narrow = 100 * (old.high_kg - old.low_kg) / 2 <= _FIRM_FUEL_PERCENT * old.fuel_kg
        status = names.named("baselines", old.source, tr)
        if not is_narrow:
            status = tr("{status}, but roughly", status=status)
        low, high = (tr.number(kg, 0 if kg >= 20 else 2) for kg in (old.low_kg, old.high_kg))
        reason = tr("On this duty it may be {low} to {high} kg.", low=low, high=high)
        return is_narrow and old.source != "model", status, reason

    def _prices(self) -> tuple[bool, str, str]:
        tr = self.tr
        if self.design.money is None:
            remedy = tr("Give each engine a price, and storage a module_price.")
            return False, tr("missing"), remedy
        are_assumed = [
            item.basis == "assumed"
            for item in self.result.inputs
            if any(word in item.key.rpartition(".")[2] for word in ("price", "maintenance"))
            and item.value
        ]
        if are_assumed and not any(are_assumed):
            return True, tr("from the study"), tr("None is a default.")
        reason = self.real_price or tr("Get quotations before you buy.")
        return False, tr("assumed") if all(are_assumed) else tr("partly assumed"), reason

    def _winter(self) -> tuple[bool, str, str]:
        winter, tr = self.design.winter, self.tr
        if winter is None:
            return False, tr("not counted"), tr("Add [winter] to the study to check it.")
        cold = {"cold": tr.exact(winter.temperature_c)}
        if winter.status == "passed":
            return True, tr("passed"), tr("It does the whole duty at {cold} °C.", **cold)
        if winter.status == "failed":
            return False, tr("failed"), tr("It cannot do the job at {cold} °C.", **cold)
        return False, tr("unchecked"), tr("This storage has no data at {cold} °C.", **cold)


def has_date(started_at: datetime) -> bool:
    """Return False for a recording with times of day only, which the reader puts in 1970."""
    return started_at.date() != date(1970, 1, 1)


def moment(time_s: float, recording: Recording | None, tr: Translator) -> str:
    """Return a time of the duty by the recorder's clock, or else from its start."""
    if not (recording and (start := recording.started_at)):
        return tr("{duration} into the duty", duration=_duration(time_s, tr))
    time = start + timedelta(seconds=time_s)
    return tr("at {time}", time=tr.date(time) if has_date(start) else f"{time:%H:%M}")


def _duration(time_s: float, tr: Translator) -> str:
    """Return a time in the largest unit that it holds five of."""
    return format_timedelta(timedelta(seconds=time_s), threshold=5, format="short", locale=tr.lang)


def period(duty: DutySummary, recording: Recording | None, tr: Translator) -> str:
    """Return when the duty began and ended, or its length if it has no dates."""
    if not (recording and (start := recording.started_at) and has_date(start)):
        return tr("A duty of {hours} h, without dates.", hours=tr.rough(duty.duration_h))
    end = start + timedelta(seconds=recording.span_s)
    return tr("Duty from {start} to {end}.", start=tr.date(start), end=tr.date(end))
