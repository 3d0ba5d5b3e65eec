"""What an analysis found, in a sentence that the terminal and the page share."""

from collections.abc import Iterator

from shuntsize.reports.summary.names import BRAKING_LIMITS, named
from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.sizing.decision.capability import TrainCapability
from shuntsize.sizing.decision.findings import BrakingUse, Stall
from shuntsize.sizing.decision.further_studies import HoldOut
from shuntsize.sizing.decision.neighbours import MoreRoom, Point
from shuntsize.sizing.economics.money import ValueSplit
from shuntsize.sizing.economics.option import Year
from shuntsize.sizing.problem.limits import LIMIT_NAMES
from shuntsize.sizing.result.design import Design
from shuntsize.units import SECONDS_PER_HOUR

SPLIT = marked(
    "Of that value, fuel is {fuel}, maintenance {maintenance} and equipment {equipment}."
)
SPLIT_WITH_GRID = marked(
    "Of that value, fuel is {fuel}, electricity {electricity}, maintenance {maintenance} and "
    "equipment {equipment}."
)
_LEAST_SHOWN_KG = 0.05


def fit(design: Design, tr: Translator) -> str:
    spare = design.room.spare_modules if design.room else 0
    if spare < 0:
        return tr("It does not fit in the locomotive")
    if not design.modules:
        return tr("It fits within every limit")
    if spare == 0:
        return tr("It fits, with no room for another module")
    return tr.plural(
        "It fits, with room for {count} more module",
        "It fits, with room for {count} more modules",
        spare,
    )


def storage_life(year: Year, tr: Translator) -> str:
    if year.life_ends_by == "cycling":
        return tr("Storage life, worn most by cycling, years")
    return tr("Storage life, worn most by age, years")


def more_room(room: MoreRoom, tr: Translator) -> str:
    limit = named(LIMIT_NAMES, room.limit, tr)
    if room.fuel_saved_kg < _LEAST_SHOWN_KG:
        return tr("A tenth more of the tightest limit ({limit}) would save no fuel.", limit=limit)
    return tr(
        "A tenth more of the tightest limit ({limit}) would save {fuel} kg more.",
        limit=limit,
        fuel=tr.number(room.fuel_saved_kg, 1),
    )


def hold_out(test: HoldOut, tr: Translator) -> str:
    if test.unserved_kwh:
        return tr(
            "On unseen shifts, {energy} kWh goes unserved, first in shift {name}",
            energy=tr.rough(test.unserved_kwh),
            name=test.first_short_shift,
        )
    return tr(
        "On unseen shifts all demand is served, and the saving is {saving}",
        saving=tr.percent(test.saving_percent),
    )


def why_ruled_out(point: Point, tr: Translator) -> list[str]:
    if point.ruled_out == "does_not_fit":
        return [
            tr("Over the limit: {limit}.", limit=named(LIMIT_NAMES, key, tr))
            for key in point.reasons
        ]
    return [tr.message(reason) for reason in point.reasons]


def value_split(split: ValueSplit, tr: Translator) -> str:
    # Not rough: parts that are larger than their sum would then not add up to it.
    amounts = {name: tr.number(amount, sign=True) for name, amount in split}
    return tr(SPLIT_WITH_GRID if split.electricity else SPLIT, **amounts)


def failures(design: Design, tr: Translator) -> Iterator[str]:
    """Yield what the design still does with one part out of service."""
    storage = tr("With one string out") if design.strings else tr("With one module out")
    cases = {tr("With one genset failed"): design.one_engine_failed, storage: design.one_string_out}
    for case, left in cases.items():
        if left is None:
            continue
        power = tr.number(left.held_kw)
        if left.unserved_kwh:
            yield tr(
                "{case}, {energy} kWh of this duty goes unserved; it holds {power} kW for 15 min.",
                case=case,
                energy=tr.rough(left.unserved_kwh),
                power=power,
            )
        else:
            yield tr(
                "{case}, it still does this duty, and holds {power} kW for 15 min.",
                case=case,
                power=power,
            )


def stall(short: Stall, tr: Translator) -> str:
    when = tr(
        "It first falls short {hours} h into the duty. At worst it gives {given} kW of the {asked} "
        "asked for.",
        hours=tr.number(short.first_s / SECONDS_PER_HOUR, 1),
        given=tr.number(short.given_kw),
        asked=tr.number(short.asked_kw),
    )
    if short.minutes_late is None:
        return when
    late = tr("The work ends about {minutes} min late.", minutes=tr.rough(short.minutes_late))
    return f"{when} {late}"


def braking(use: BrakingUse, tr: Translator) -> str:
    taken = tr(
        "Braking puts {offer} kWh on offer, of which {taken} kWh is taken.",
        offer=tr.rough(use.on_offer_kwh),
        taken=tr.rough(use.taken_kwh),
    )
    limit = use.limited_by and tr(BRAKING_LIMITS[use.limited_by])
    return " ".join(
        filter(
            None,
            [
                taken,
                limit and tr("The main limit: {limit}.", limit=limit),
                tr("It is estimated from speed, with the grade unknown.") if use.estimated else "",
            ],
        )
    )


def train(able: TrainCapability, tr: Translator) -> str:
    return tr(
        "{mass} t up {grade}‰ at {speed} km/h, against {old} t today",
        mass=tr.rough(able.mass_t),
        grade=tr.exact(able.grade_permille),
        speed=tr.exact(able.speed_kmh),
        old=tr.rough(able.old_mass_t),
    )
