"""The lower half of a result in a terminal: why this design, what it can do, and the proof."""

from shuntsize.reports.summary import findings, names, reasons
from shuntsize.reports.summary.headline_figures import KG_PER_TONNE
from shuntsize.reports.summary.names import plant_name
from shuntsize.reports.summary.result import Summary
from shuntsize.reports.terminal.console import Facts
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.further_studies import FEWEST_SHIFTS
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

_CAPABILITY_S = 900


def reasons_for(summary: Summary) -> Facts:
    tr, advice = summary.tr, summary.result.recommendation
    if advice:
        yield tr("Its size"), " ".join(reasons.job(advice, summary.currency, tr))
        yield from (("", rule) for rule in reasons.size_rules(advice, summary.retrofit.figures, tr))


def fitness(design: Design, tr: Translator) -> Facts:
    if room := design.room:
        use = next(use for use in room.uses if use.limit == room.tightest_limit)
        used = tr(
            "{used} of {allowed}", used=tr.exact(round(use.used, 1)), allowed=tr.exact(use.allowed)
        )
        yield tr("Room"), f"{findings.fit(design, tr)}. {names.input_name(use.limit, tr)}: {used}"
    if power := design.capability:
        at = power.duration_s.index(_CAPABILITY_S)
        yield (
            tr("Power"),
            tr(
                "peak {peak} kW against {old} kW today; for 15 min, {full} kW from full storage "
                "and {reserve} kW from the reserve",
                peak=tr.number(power.peak_kw),
                full=tr.number(power.from_full_kw[at]),
                reserve=tr.number(power.from_reserve_kw[at]),
                old=tr.number(power.old_kw),
            ),
        )
        if power.while_starting_kw is not None:
            alone = tr.number(power.while_starting_kw)
            yield "", tr("While the engine starts, storage alone gives {power} kW.", power=alone)
        yield from (("", findings.train(able, tr)) for able in power.trains[:1])
    yield from (("", sentence) for sentence in findings.failures(design, tr))
    if design.strings:
        yield tr("Strings"), f"{design.strings} × {design.modules_in_series}"
    if design.braking_use:
        yield tr("Braking"), findings.braking(design.braking_use, tr)
    if year := design.year:
        yield (
            tr("A year"),
            tr(
                "less diesel: {saving}; CO₂ saved: {co2} t; engine hours: {hours}; "
                "starts: {starts}",
                saving=tr.percent(year.saving_percent),
                co2=tr.number(year.co2_saved_kg / KG_PER_TONNE, 1),
                hours=tr.number(year.engine_hours),
                starts=tr.number(year.engine_starts),
            ),
        )
        if year.life_ends_by:
            yield "", f"{findings.storage_life(year, tr)}: {tr.number(year.storage_life_years, 1)}"


def _proof(result: Result, tr: Translator) -> Facts:
    if proof := result.proof:
        yield (
            tr("Least fuel"),
            tr(
                "{design} burns {fuel} kg; no design can burn under {bound} kg (gap {gap}; "
                "{status})",
                gap=tr.percent(proof.gap_percent),
                design=plant_name(result.design, tr),
                fuel=tr.number(result.design.fuel_kg, 1),
                bound=tr.number(proof.lower_bound_kg, 1),
                status=names.named(names.SOLVER, proof.status, tr),
            ),
        )
    if room := result.more_room:
        yield "", findings.more_room(room, tr)


def further(summary: Summary) -> Facts:
    result, tr = summary.result, summary.tr
    yield from _proof(result, tr)
    for n, each in enumerate(result.opportunities):
        worth = (
            f"{tr(reasons.OPPORTUNITIES[each.kind])}. {reasons.worth(each, summary.currency, tr)}"
        )
        yield "" if n else tr("Left off"), worth
    if left_off := reasons.not_compared(result, tr):
        yield tr("Left off"), left_off
    if test := result.hold_out:
        yield tr("Other days"), f"{findings.hold_out(test, tr)} ({plant_name(test, tr)})"
    elif result.picks and result.full:
        needs = tr(
            "not tested: it takes {count} shifts, and a design for them", count=FEWEST_SHIFTS
        )
        yield tr("Other days"), needs
    elif result.picks:
        yield tr("More"), tr("--full adds unseen shifts, every sensitivity and the trade-offs")
