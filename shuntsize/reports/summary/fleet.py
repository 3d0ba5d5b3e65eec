"""What a fleet's report says: the sheet to sign, and the tables behind it.

The page, the terminal and the workbook only lay these out.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from types import SimpleNamespace

from shuntsize.messages import JOINED, Message
from shuntsize.reports.summary import names
from shuntsize.reports.summary.figures import FIGURES_OF, OPTION, Grid, Section, Tile
from shuntsize.reports.translation.translator import UNKNOWN, Translator, marked
from shuntsize.sweeps.cases import flags_as_keys
from shuntsize.sweeps.fleet import TOP, Fleet, Gains, Plan, PlannedAction, Programme, SweptDuty

Row = dict[str, str]
"""A table's cells by their headers."""

FIGURES = {key: figure._replace(path=key) for key, figure in OPTION.items()}
FIGURES |= {figure.path: figure for figure in FIGURES_OF["fleet"]}
_GAINS = ("fuel_saved_kg_per_year", "outlay", "net_present_value")
_CERTAINTY = ("npv_p10", "npv_p90", "chance_it_pays")
_FURTHER = ("grant", "money_saved_per_year", "co2_saved_kg_per_year", "grid_kwh_per_year")
_SPLIT = tuple(key for key in OPTION if key.startswith("split."))
STATUSES = {"ok": marked("sized"), "infeasible": marked("no design fits"), "error": marked("error")}

_NAMED_CHARACTERS = 90
_ROWS_ON_SHEET = 8


class FleetWords:
    """The names and sentences of a whole fleet. ``link`` may turn a locomotive's name into one."""

    def __init__(
        self, fleet: Fleet, tr: Translator, link: Callable[[SweptDuty, str], str] | None = None
    ) -> None:
        self.fleet, self.tr, self._link = fleet, tr, link
        self.plans = [PlanWords(self, programme) for programme in fleet.programmes]

    def place(self, path: str) -> str:
        """Return the name of a depot or a locomotive. The fleet's own folder may be either."""
        return self.fleet.name if path == TOP else path

    def locomotive(self, duty: SweptDuty) -> str:
        name = self.place(duty.name)
        return self._link(duty, name) if self._link and duty.folder else name

    def who(self, paths: Iterable[str]) -> str:
        """Return some locomotives by name or, if that would not fit in a line, by their number."""
        named = list(dict.fromkeys(map(self.place, paths)))
        if len(named) == 1 or len(", ".join(named)) <= _NAMED_CHARACTERS:
            return ", ".join(named)
        return self.tr.plural("{count} locomotive", "{count} locomotives", len(named))

    def worded(self, text: str) -> str:
        """Return a duty's warning or failure in the report's language, and in a sweep's terms."""
        return flags_as_keys(self.tr.message(text))

    def variant(self, duty: SweptDuty | Programme) -> str:
        tr, said = self.tr, []
        for key, value in duty.variant.items():
            table = f"{names.input_table(key, tr)}: " if key.count(".") > 1 else ""
            value = (tr("yes") if value else tr("no")) if isinstance(value, bool) else value
            shown = tr(value) if isinstance(value, str) else tr.exact(value)
            said.append(f"{table}{names.input_name(key, tr)} = {shown}")
        return "; ".join(said)

    def about_failures(self) -> Iterator[str]:
        if self.fleet.failed:
            who = self.who(duty.name for duty in self.fleet.failed)
            yield self.tr("Not sized, and in no total: {who}.", who=who)

    def failures(self) -> Iterator[Row]:
        tr = self.tr
        for duty in self.fleet.failed:
            yield {
                tr("Locomotive"): self.locomotive(duty),
                tr("Variant"): self.variant(duty),
                tr("Status"): tr(STATUSES[duty.status]),
                tr("Cause and remedy"): self.worded(duty.message or ""),
            }

    def side_by_side(self) -> Grid:
        return grid(
            {self.tr("Variant"): "\n".join([plan.name, " ".join([plan.verdict, *plan.flags()])])}
            | plan.cells(plan.totals, "changed", *_GAINS)
            | plan.cells(plan.programme.certainty, *_CERTAINTY)
            for plan in self.plans
        )


class PlanWords:
    """One programme: what to do, for how much, how sure that is, and what would change it."""

    def __init__(self, whole: FleetWords, programme: Programme) -> None:
        self.whole, self.programme, self.tr = whole, programme, whole.tr
        self.totals, self.planned = programme.chosen.overall, whole.fleet.planned(programme)
        self.made = [action for _, action in self.planned if action.action != "keep"]
        is_mixed = len({other.currency for other in whole.fleet.programmes}) > 1
        parts = (whole.variant(programme), programme.currency if is_mixed else "")
        self.name = "; ".join(filter(None, parts))
        sure = programme.certainty
        self.is_doubtful = bool(sure and sure.chance_it_pays < 0.5)

    def money(self, amount: float | None) -> str:
        return f"{self.tr.rough(amount)}\N{NBSP}{self.programme.currency}"

    def cells(self, record: object, *keys: str) -> Row:
        figures = (FIGURES[key] for key in keys)
        return {f.header(self.tr, self.programme.currency): f.of(record, self.tr) for f in figures}

    def given(self, **values: float | None) -> Row:
        return self.cells(SimpleNamespace(**values), *values)

    @property
    def verdict(self) -> str:
        tr, totals = self.tr, self.totals
        if not self.made:
            return tr("Keep the locomotives as they are.")
        steps = {
            marked("convert {some} to hybrid"): totals.converted,
            marked("fit stop-start to {some}"): totals.stop_start,
            marked("fit a new engine to {some}"): totals.new_engines,
            marked("leave {some} unchanged"): totals.locomotives - totals.changed,
        }
        said = tr.plural(
            "For {count} locomotive: {steps}.",
            "Of {count} locomotives: {steps}.",
            totals.locomotives,
            steps=", ".join(tr(text, some=count) for text, count in steps.items() if count),
        )
        return tr("Do not order yet. {plan}", plan=said) if self.is_doubtful else said

    def reasons(self) -> Iterator[str]:
        """Yield what the plan was chosen for, and why it does nothing if it does not."""
        tr, programme, totals = self.tr, self.programme, self.totals
        budget, least = programme.budget, programme.least_useful_outlay
        if programme.goal == "cost":
            yield tr("The plan is chosen for the least lifetime cost.")
        else:
            yield tr("The plan is chosen for the least fuel.")
        if budget is not None:
            whole, left = f"{tr.number(budget)} {programme.currency}", self.money(programme.unspent)
            yield tr("Of a budget of {budget}, {left} is unspent.", budget=whole, left=left)
        if programme.chosen.status != "optimal":
            yield tr("The solver stopped early, so a better plan may exist.")
        elif budget is not None and least is not None and budget < least:
            yield tr(
                "The cheapest action that gains anything costs {price}.", price=self.money(least)
            )
        elif not self.made:
            yield tr("Nothing that is on offer does better than the locomotives as they are.")
        if (totals.net_present_value or 0.0) < 0:
            yield tr("It saves fuel, but it does not pay.")
        if len(self.made) > 1:
            first = self.whole.place(self.made[0].name)
            yield tr("{name} gains the most for the money, and comes first.", name=first)

    def tiles(self) -> list[Tile]:
        tr, totals, sure = self.tr, self.totals, self.programme.certainty
        notes = dict.fromkeys(("outlay", "money_saved_per_year", "net_present_value"), "")
        share = tr.percent(totals.saving_percent, 0)
        notes["fuel_saved_kg_per_year"] = tr("{share} of the fleet’s diesel", share=share)
        if totals.grant:
            notes["outlay"] = tr("after a grant of {grant}", grant=tr.rough(totals.grant))
        if totals.grid_kwh_per_year:
            notes["grid_kwh_per_year"] = tr("in place of some of that fuel")
        if sure:
            span = {"low": tr.rough(sure.npv_p10), "high": tr.rough(sure.npv_p90)}
            notes["net_present_value"] = tr("{low} to {high} in 8 of 10 cases", **span)
        tiles = [FIGURES[k].tile(totals, tr, self.programme.currency, x) for k, x in notes.items()]
        tiles.append(FIGURES["chance_it_pays"].tile(sure, tr))
        return [tile for tile in tiles if self.made and tile.value.value is not None]

    def action_name(self, action: PlannedAction, *, with_ids: bool = False) -> str:
        """Return what a locomotive gets in words, and in small print the ids to order it by."""
        tr, plant = self.tr, action.kit or action.new_engine
        name = names.plant_in_words(plant, tr) if plant else names.named("kinds", action.action, tr)
        if action.kit:
            name = f"{tr('Kit {number}', number=self.programme.kit_number(action.kit))}: {name}"
        elif plant:
            name = tr("New engine: {plant}", plant=name)
        heaters = [tr("preheater")] * action.preheater + [tr("heated pack")] * action.heated_pack
        ids = f"\n{names.plant_name(plant, tr)}" if plant and with_ids else ""
        return " + ".join([name, *heaters]) + ids

    def to_buy(self, *, in_full: bool = False) -> Iterator[Row]:
        """Yield a row for each thing and price, and their total. The smallest may be one row."""
        tr, lines = self.tr, defaultdict(list)
        kits = (*self.programme.chosen.kits, None)
        for one in sorted(self.made, key=lambda one: kits.index(one.kit)):
            price = one.outlay and round(one.outlay + (one.grant or 0.0), 2)
            lines[self.action_name(one, with_ids=True), price].append(one)
        if len(lines) > _ROWS_ON_SHEET and not in_full:
            dearest = sorted(lines, key=lambda line: -(line[1] or 0.0) * len(lines[line]))
            rest = [one for line in dearest[_ROWS_ON_SHEET - 1 :] for one in lines.pop(line)]
            lines[tr("The rest, in the full list"), None] = rest
        if len(lines) > 1:
            lines[tr("Total"), None] = self.made
        keys = ["outlay", "net_present_value"]
        if self.totals.grant:
            keys = ["grant", *keys, "net_present_value_without_grant"]
        for (name, price), actions in lines.items():
            who = "" if actions is self.made else self.whole.who(one.name for one in actions)
            row = {tr("What to buy"): name, tr("For"): who}
            row |= self.given(count=len(actions), price=price)
            yield row | self.cells(Gains.total(actions), *keys)

    def flags(self) -> Iterator[str]:
        """Yield what is less likely than not to pay, which must stand beside the verdict."""
        tr, unlikely = self.tr, [one for one in self.made if one.is_unlikely_to_pay]
        if self.is_doubtful:
            share = FIGURES["chance_it_pays"].of(self.programme.certainty, tr)
            yield tr(
                "The plan is the best on paper, but with the uncertain inputs varied it pays in "
                "only {share} of cases.",
                share=share,
            )
        if unlikely:
            yield tr(
                "Less likely than not to pay: {who}. That is {outlay} of the outlay, for a value "
                "of {value}. Firm up the figures before you order for them.",
                who=self.whole.who(one.name for one in unlikely),
                outlay=self.money(Gains.total(unlikely).outlay),
                value=self.money(Gains.total(unlikely).net_present_value),
            )

    def doubts(self) -> Iterator[str]:
        """Yield what the plan rests on, and what could change the choice of its actions."""
        tr, duties = self.tr, [duty for duty, _ in self.planned]
        if not duties[0].options:
            yield tr("An earlier version made this result, by other rules. Size it again.")
        if span := self.programme.widest_doubt:
            yield names.widest_doubt(span, tr)
        real = next((duty.real_price for duty in duties if duty.real_price), None)
        if real and self.totals.changed > self.totals.stop_start:
            yield tr(
                "The price of a conversion is assumed; real ones cost USD {cost} in {year}.",
                cost=names.real_price(real, tr),
                year=real.year,
            )
        yield tr(
            "Locomotives with measured fuel: {measured} of {total}; with a synthetic duty: "
            "{synthetic}; with assumed prices: {assumed}. The shortest duty, {hours} h, is scaled "
            "to a year like the rest.",
            total=len(duties),
            measured=sum(duty.baseline_source == "measured" for duty in duties),
            synthetic=sum(bool(duty.synthetic) for duty in duties),
            assumed=sum(bool(duty.assumed_prices) for duty in duties),
            hours=tr.number(min(duty.duration_h or 0.0 for duty in duties), 1),
        )
        yield from self._by_cause(lambda action: action.caveats)

    def warnings(self) -> Iterator[str]:
        return self._by_cause(lambda action: (*action.caveats, *action.warnings))

    def _by_cause(self, texts_of: Callable[[PlannedAction], Iterable[str]]) -> Iterator[str]:
        """Yield each cause once, with the locomotives that it concerns unless those are all."""
        causes: dict[str, dict[str, str]] = defaultdict(dict)
        for _, action in self.planned:
            for text in texts_of(action):
                causes[_cause(text)].setdefault(action.name, text)
        for own in causes.values():
            who, text = self.whole.who(own), self.whole.worded(next(iter(own.values())))
            if len(set(own.values())) > 1:
                said = {"who": who, "name": self.whole.place(next(iter(own))), "warning": text}
                yield self.tr("{who}. For instance, {name}: {warning}", **said)
            elif len(own) == len(self.planned) or text.startswith(who):
                yield text
            else:
                yield f"{who}: {text}"

    def turning_points(self) -> Iterator[str]:
        """Yield what would change the plan, and what to find out first."""
        tr, programme, totals = self.tr, self.programme, self.totals
        if (price := programme.break_even_fuel_price_per_kg) == 0:
            yield tr("Against keeping the locomotives, the plan pays at any price of diesel.")
        elif price:
            yield tr(
                "Against keeping the locomotives, the plan breaks even with diesel at {price} "
                "{currency} a kg.",
                price=tr.number(price, 2),
                currency=programme.currency,
            )
        best = [duty.options[0] for duty, _ in self.planned if duty.options]
        if best and any(one.differs_for == "budget" for _, one in self.planned):
            yield tr(
                "Without a budget, each one’s own best choice would cost {outlay} in all, and be "
                "worth {value}.",
                outlay=self.money(sum(one.outlay or 0.0 for one in best)),
                value=self.money(sum(one.net_present_value or 0.0 for one in best)),
            )
        elif programme.goal == "cost":
            yield from self._closest_hybrids()
        if totals.converted and programme.chosen.standardising_costs > 0:
            cost = self._standardising(programme.chosen)
            yield tr("Against a design for each locomotive, standardising costs {cost}.", cost=cost)
        for advice, _ in Counter(d.advice for d, _ in self.planned if d.advice).most_common(1):
            who = self.whole.who(duty.name for duty, _ in self.planned if duty.advice == advice)
            yield tr("Next step, for {who}. {advice}", who=who, advice=tr.message(advice))

    def _closest_hybrids(self) -> Iterator[str]:
        """Yield the planned hybrid that wins by the least, and another that loses by the least."""
        winners: list[tuple[float, str]] = []
        losers: list[tuple[float, str]] = []
        for duty, action in self.planned:
            own = next((one for one in duty.options if one.storage), None)
            if own and own.outlay and own.wins_if and own.wins_if.outlay is not None:
                margin = own.wins_if.outlay - own.outlay
                if (margin >= 0) == bool(action.kit):
                    (winners if action.kit else losers).append((abs(margin), duty.name))
        for close, text in (
            (winners, marked("For {name}, a hybrid is no longer best if it costs {margin} more.")),
            (losers, marked("For {name}, a hybrid would be best if it cost {margin} less.")),
        ):
            for margin, name in sorted(close)[:1]:
                yield self.tr(text, name=self.whole.place(name), margin=self.money(margin))

    def terms(self) -> Iterator[str]:
        """Yield the period and the prices behind the money."""

        def span(key: str, times: float = 1) -> str:
            values = [times * getattr(one, key) for one in self.programme.terms]
            return "–".join(map(self.tr.exact, sorted({min(values), max(values)})))

        if self.programme.terms and self.totals.outlay is not None:
            yield self.tr(
                "Period, years: {years}. Discount rate: {rate}%. Fuel: {price} {currency} a kg. "
                "Service: {hours} h a year. Money is rounded to three digits.",
                years=span("years"),
                rate=span("discount_rate", 100),
                price=span("fuel_price_per_kg"),
                hours=span("service_hours_per_year"),
                currency=self.programme.currency,
            )

    def details(self, chart: str = "") -> list[Section]:
        """Return what is folded away under the sheet."""
        tr, programme = self.tr, self.programme
        order = tr("The locomotives that gain the most for the money come first.")
        candidates = tr(
            "Candidate kits that were compared: {count}. No discount for buying many alike is "
            "counted.",
            count=programme.candidates,
        )
        in_full = list(self.to_buy(in_full=True))
        has_kits = programme.plans and programme.design_for_each.totals.converted
        sections = [
            Section(tr("What to do, in order"), [order], grid(self.in_order()), chart),
            Section(tr("What to buy"), grid=grid(in_full if in_full[_ROWS_ON_SHEET + 1 :] else ())),
            Section(
                tr("What standardising costs"),
                [candidates],
                grid(self.compared() if has_kits else ()),
            ),
            Section(tr("By depot"), grid=grid(self.depots())),
            Section(tr("Every locomotive"), grid=grid(self.locomotives())),
        ]
        return [section for section in sections if section.grid and section.grid.rows]

    def in_order(self, *, wide: bool = False) -> Iterator[Row]:
        """Yield the actions, the best use of money first. A workbook has room to be ``wide``."""
        tr = self.tr
        for order, (duty, one) in enumerate(self.planned[: len(self.made)], start=1):
            flag = f"\n{tr('less likely than not to pay')}" if one.is_unlikely_to_pay else ""
            row = {tr("Locomotive"): self.whole.locomotive(duty)} | self.given(order=order)
            row[tr("Action")] = self.action_name(one) + flag
            row |= self.cells(one, *_GAINS, "payback_years", "chance_it_pays")
            yield row | self.cells(one, *_CERTAINTY, *_FURTHER, *_SPLIT) if wide else row

    def compared(self, *, wide: bool = False) -> Iterator[Row]:
        """Yield the plans until more kits add nothing, and then a design for each."""
        tr, programme = self.tr, self.programme
        gains = [plan.overall.gain(programme.goal) for plan in programme.plans]
        useful = programme.plans[: gains.index(gains[-1]) + 1] if gains else ()
        for plan in (*useful, programme.design_for_each):
            name = tr("A design for each")
            if plan.most_kits:
                name = tr.plural("{count} kit", "{count} kits", plan.most_kits)
                name += "\n" + tr("standardising costs {cost}", cost=self._standardising(plan))
            if plan.status != "optimal":
                name += "\n" + tr("gap {gap}", gap=tr.percent(plan.gap_percent))
            row = {tr("At most"): name} | self.cells(plan.overall, "converted", *_GAINS)
            row |= self.cells(plan.certainty, *_CERTAINTY)
            yield row | self.cells(plan.overall, *_FURTHER * wide)

    def _standardising(self, plan: Plan) -> str:
        if self.programme.goal == "cost":
            return self.money(plan.standardising_costs)
        return self.tr(
            "{fuel} t of fuel a year", fuel=self.tr.rough(plan.standardising_costs / 1000)
        )

    def depots(self, *, wide: bool = False) -> Iterator[Row]:
        keys = ("changed", "converted", "old_fuel_kg_per_year", *_GAINS, *_FURTHER * wide)
        for depot, totals in (self.programme.depot_action_totals or self.programme.depots).items():
            yield {self.tr("Depot"): self.whole.place(depot)} | self.cells(totals, *keys)

    def locomotives(self) -> Iterator[Row]:
        tr = self.tr
        for duty, action in sorted(self.planned, key=lambda pair: pair[0].name):
            source = names.named("baselines", duty.baseline_source or "model", tr)
            yield {
                tr("Locomotive"): self.whole.locomotive(duty),
                tr("In the plan"): self.action_name(action),
                tr("Its own best choice"): "\n".join(self.own_best(duty, action)),
                **self.cells(duty, "duration_h", "mean_kw", "old_fuel_kg_per_year"),
                tr("Source of the old fuel"): source
                + f"\n{tr('synthetic')}" * bool(duty.synthetic),
            }

    def own_best(self, duty: SweptDuty, action: PlannedAction) -> Iterator[str]:
        """Yield the best choice of a locomotive's own report, and why the plan gives it another."""
        tr, budget = self.tr, self.programme.budget
        if duty.best_action in (None, "retrofit", "new_engine") and duty.recommended:
            yield names.plant_in_words(duty.recommended, tr)
        else:
            kind = "hybrid" if duty.best_action == "retrofit" else duty.best_action
            yield names.named("kinds", kind or UNKNOWN, tr)
        price = duty.options[0].outlay if duty.options else None
        if action.differs_for == "goal":
            yield tr("The plan is chosen for fuel, and the locomotive’s own report for money.")
        elif action.differs_for and action.gain("cost") > (duty.best_net_present_value or 0.0):
            yield tr("The plan has a design that its own search missed, and is worth more.")
        elif action.differs_for == "kits":
            yield tr("The fleet shares a few standard kits, which cannot suit each one best.")
        elif action.differs_for and budget is not None:
            text = marked("The budget does not reach to that choice: {left} is unspent.")
            if price is not None and price > budget:
                text = marked(
                    "That choice costs {price}, more than the whole budget. {left} is unspent."
                )
            elif price is not None:
                text = marked("That choice costs {price}, and the budget has only {left} to spare.")
            yield tr(text, price=self.money(price), left=self.money(self.programme.unspent))


def grid(rows: Iterable[Row]) -> Grid:
    """Return rows as a table, without the columns in which no row has anything."""
    listed = list(rows)
    every = dict.fromkeys(header for row in listed for header in row)
    headers = [h for h in every if any(row.get(h, "") not in ("", UNKNOWN) for row in listed)]
    return Grid(headers, [[row.get(header, "") for header in headers] for row in listed])


def _cause(text: str) -> str:
    if not isinstance(text, Message):
        return text
    return _cause(text.values["parts"][0]) if text.code == JOINED else text.code
