"""The names and sentences that a fleet's page, workbook and terminal summary share."""

from collections.abc import Iterable, Iterator

from shuntsize.reports.summary import names
from shuntsize.reports.summary.figures import chance_percent
from shuntsize.reports.summary.findings import value_split
from shuntsize.reports.summary.names import plant_in_words, plant_name
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.chance import Action
from shuntsize.sizing.economics.money import ValueSplit
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sweeps.fleet import TOP, Fleet, Plan, PlannedAction, Programme, SweptDuty, Variant

KG_PER_T = 1000.0


def place_name(path: str, fleet: Fleet) -> str:
    """Return the name of a depot or a locomotive. The fleet's own folder may be either."""
    return fleet.name if path == TOP else path


def varied_name(key: str, tr: Translator) -> str:
    """Return a varied study key in words, with its table where the name alone would not tell."""
    name = names.input_name(key, tr)
    return f"{names.input_table(key, tr)}: {name}" if key.count(".") > 1 else name


def variant_name(variant: Variant, tr: Translator) -> str:
    def worded(value: float | str) -> str:
        if isinstance(value, bool):
            return tr("yes") if value else tr("no")
        return value if isinstance(value, str) else tr.exact(value)

    return "; ".join(f"{varied_name(key, tr)} = {worded(x)}" for key, x in variant.items())


def programme_name(programme: Programme, fleet: Fleet, tr: Translator) -> str:
    """Return what tells a programme from the fleet's others."""
    is_mixed = len({other.currency for other in fleet.programmes}) > 1
    parts = [variant_name(programme.variant, tr), programme.currency if is_mixed else ""]
    return "; ".join(filter(None, parts))


def plan_name(plan: Plan, tr: Translator) -> str:
    if plan.most_kits is None:
        return tr("A design for each")
    return tr.plural("{count} kit", "{count} kits", plan.most_kits)


def plans_compared(programme: Programme) -> list[Plan]:
    """Return the plans until more kits add nothing, and then a design for each."""
    gains = [plan.overall.gain(programme.goal) for plan in programme.plans]
    useful = programme.plans[: gains.index(gains[-1]) + 1] if gains else ()
    return [*useful, programme.design_for_each]


def status_name(duty: SweptDuty, tr: Translator) -> str:
    names = {"ok": tr("sized"), "infeasible": tr("no design fits"), "error": tr("error")}
    return names[duty.status]


def baseline_name(duty: SweptDuty, tr: Translator) -> str:
    names = {"measured": tr("measured"), "calibrated": tr("calibrated"), "model": tr("model")}
    return names[duty.baseline_source] if duty.baseline_source else ""


def plant_with_ids(plant: PlantName, tr: Translator) -> str:
    """Return a plant in words, and then by the ids with which it is ordered."""
    words, ids = plant_in_words(plant, tr), plant_name(plant, tr)
    return words if words == ids else f"{words} ({ids})"


def action_name(action: PlannedAction, programme: Programme, tr: Translator) -> str:
    """Return what the plan does with a locomotive, in a few words."""
    name = _kind_of_action(action.action, tr)
    if action.kit:
        name = tr("kit {number}", number=programme.kit_number(action.kit))
    elif action.new_engine:
        name = tr("new engine ({engine})", engine=action.new_engine.engine)
    heaters = [tr("preheater")] * action.preheater + [tr("heated pack")] * action.heated_pack
    return " + ".join([name, *heaters])


def own_best(duty: SweptDuty, tr: Translator) -> str:
    """Return the best choice of a locomotive's own report."""
    if duty.best_action in (None, "retrofit") and (plant := duty.recommended or duty.design):
        return plant_in_words(plant, tr)
    return _kind_of_action(duty.best_action or "keep", tr)


def why_it_differs(action: PlannedAction, tr: Translator) -> str:
    reasons = {
        None: "",
        "goal": tr("The plan is chosen for fuel, and the locomotive’s own report for money."),
        "budget": tr("The budget gains more if it is spent in this way."),
        "kits": tr("The fleet shares a few standard kits, which cannot suit each one best."),
    }
    return reasons[action.differs_for]


def verdict(programme: Programme, tr: Translator) -> str:
    """Return what to do, in up to three short sentences. The last has no full stop."""
    totals, said = programme.chosen.overall, []

    def of_all(count: int) -> dict[str, str]:
        return {"some": tr.number(count), "total": tr.number(totals.locomotives)}

    if totals.converted and totals.locomotives == 1:
        said.append(tr("Convert the locomotive"))
    elif totals.converted:
        said.append(
            tr.plural(
                "Convert {some} of {total} locomotives, with {count} kind of kit",
                "Convert {some} of {total} locomotives, with {count} kinds of kit",
                len(programme.chosen.kits),
                **of_all(totals.converted),
            )
        )
    if totals.stop_start:
        said.append(tr("Fit stop-start to {some} of {total}", **of_all(totals.stop_start)))
    if totals.new_engines:
        said.append(tr("Fit a new engine to {some} of {total}", **of_all(totals.new_engines)))
    if not totals.converted:
        said.append(tr("Convert no locomotive"))
    return ". ".join(said)


def split(programme: Programme, tr: Translator) -> str:
    """Return what the plan's value is made of, if all its actions tell."""
    splits = [one.split for one in programme.actions if one.action != "keep"]
    if not splits or None in splits:
        return ""
    sums = {part: sum(getattr(one, part) for one in splits) for part in ValueSplit.model_fields}
    return value_split(ValueSplit(**sums), tr)


def worth(programme: Programme, tr: Translator) -> Iterator[str]:
    """Yield what the plan costs and gains, and how sure that is."""
    totals, currency = programme.chosen.overall, programme.currency
    if not totals.changed or totals.outlay is None:
        return
    yield tr(
        "The plan costs {outlay} {currency}, and its net present value is {value} {currency}.",
        outlay=tr.number(totals.outlay),
        value=tr.number(totals.net_present_value),
        currency=currency,
    )
    yield from filter(None, [split(programme, tr)])
    if sure := programme.certainty:
        yield tr(
            "It pays in {chance} of the cases tried, and in eight of ten its value is from {low} "
            "to {high} {currency}.",
            chance=chance_percent(sure.chance_it_pays, tr),
            low=tr.rough(sure.npv_p10),
            high=tr.rough(sure.npv_p90),
            currency=currency,
        )


def reasoning(programme: Programme, tr: Translator) -> Iterator[str]:
    """Yield what the plan was chosen for, and why it does nothing if it does not."""
    plan, currency, budget = programme.chosen, programme.currency, programme.budget
    if programme.goal == "cost":
        yield tr("The plan is chosen for the least lifetime cost.")
    else:
        yield tr("The plan is chosen for the least fuel.")
    if budget is not None:
        yield tr("The budget is {budget} {currency}.", budget=tr.number(budget), currency=currency)
    least = programme.least_useful_outlay
    if plan.status != "optimal":
        yield tr("The solver stopped early, so a better plan may exist.")
    elif budget is not None and least is not None and budget < least:
        yield tr(
            "That buys nothing: the cheapest action that gains anything costs {price} {currency}.",
            price=tr.number(least),
            currency=currency,
        )
    elif not plan.overall.changed:
        yield tr("Nothing that is on offer does better than the locomotives as they are.")
    if (plan.overall.net_present_value or 0.0) < 0:
        yield tr("It saves fuel, but it does not pay.")
    if plan.standardising_costs > 0:
        cost = standardising_cost(programme, plan, tr)
        yield tr("Against a design for each locomotive, standardising costs {cost}.", cost=cost)


def basis(programme: Programme, fleet: Fleet, tr: Translator) -> Iterator[str]:
    """Yield the period and the prices behind the money, and how much rests on measured fuel."""

    def span(values: Iterable[float]) -> str:
        return "–".join(map(tr.exact, sorted({min(found := list(values)), max(found)})))

    if (terms := programme.terms) and programme.chosen.overall.outlay is not None:
        yield tr(
            "Period, years: {years}. Discount rate: {rate}%. Fuel: {price} {currency} a kg. "
            "Service: {hours} h a year.",
            years=span(one.years for one in terms),
            rate=span(100 * one.discount_rate for one in terms),
            price=span(one.fuel_price_per_kg for one in terms),
            hours=span(one.service_hours_per_year for one in terms),
            currency=programme.currency,
        )
    planned = fleet.planned(programme)
    measured = [action for duty, action in planned if duty.baseline_source == "measured"]
    yield tr(
        "Today’s fuel was measured on {some} of {total} locomotives.",
        some=tr.number(len(measured)),
        total=tr.number(len(planned)),
    )
    gain = programme.chosen.overall.gain(programme.goal)
    if gain and 0 < len(measured) < len(planned):
        share = sum(action.gain(programme.goal) for action in measured) / gain
        yield tr("They give {share} of the plan’s gain.", share=tr.percent(100 * share, 0))


def standardising_cost(programme: Programme, plan: Plan, tr: Translator) -> str:
    if programme.goal == "cost":
        return f"{tr.number(plan.standardising_costs)} {programme.currency}"
    return tr("{fuel} t of fuel a year", fuel=tr.number(plan.standardising_costs / KG_PER_T, 1))


def payback(action: PlannedAction, tr: Translator) -> str:
    if action.outlay and action.payback_years is None:
        return tr("never")
    return tr.number(action.payback_years, 1)


def _kind_of_action(action: Action, tr: Translator) -> str:
    kinds = {
        "retrofit": tr("hybrid retrofit"),
        "stop_start": tr("stop-start"),
        "new_engine": tr("new engine"),
        "keep": tr("stays as it is"),
    }
    return kinds[action]
