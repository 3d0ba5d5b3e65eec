"""A sizing result in a terminal: the decision first, then how far to trust it, then the design."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.console import RenderableType
from rich.text import Text

from shuntsize.reports.summary import findings, names
from shuntsize.reports.summary.choices import Choice, Pick
from shuntsize.reports.summary.result import Summary
from shuntsize.reports.terminal.console import Facts, console, facts, plain, table
from shuntsize.reports.terminal.design import fitness, further, reasons_for
from shuntsize.reports.translation.translator import Translator, translator
from shuntsize.sizing.decision.sensitivity import Case
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.stored import REPORT_FILE
from shuntsize.study.economics import Economics


def print_result(result: Result, folder: Path | None = None, lang: str = "en") -> None:
    screen, tr = console(), translator(lang)
    for block in _blocks(Summary(result, tr)):
        screen.print(block)
        screen.print()
    if folder is not None:
        screen.print(tr("Report: {path}", path=folder / REPORT_FILE), soft_wrap=True)


def _blocks(summary: Summary) -> Iterator[RenderableType]:
    result, pick, tr = summary.result, summary.retrofit, summary.tr
    yield Text(plain(summary.verdict), style="bold")
    fitted = [each for each in summary.picks if each.is_fitted]
    retrofit = (tr("The retrofit"), f"{pick.in_words} ({pick.equipment})")
    if pick.figures.shortfalls:
        yield facts([retrofit, *(("", tr.message(text)) for text in pick.figures.shortfalls)])
    else:
        yield facts(
            [
                *_best_action(summary),
                retrofit,
                *_money(summary, pick),
                *_saving(result, pick.figures, tr),
            ]
        )
        yield _choices(summary, [each for each in summary.choices if each not in fitted])
    yield facts([*summary.missing_kinds, *_evidence(summary)])
    yield facts([*reasons_for(summary), *fitness(pick.figures, tr), *further(summary)])
    if fitted:
        yield Text(plain(tr("Fitted to this duty alone, and so liable to stall on heavier work:")))
        yield _choices(summary, fitted)
    if result.full:
        yield _sensitivity(pick, tr)


def _best_action(summary: Summary) -> Facts:
    best, tr = summary.best_alternative, summary.tr
    if best and summary.economics:
        yield tr("Best action"), f"{best.name} ({best.equipment})"
        yield from _value(best, summary.economics, tr)
    if summary.chance:
        yield tr("Chance"), summary.chance


def _value(choice: Choice, economics: Economics, tr: Translator) -> Facts:
    figures = choice.headline
    value = f"{tr.rough(figures.expected.net_present_value)} {economics.currency}"
    if figures.low.net_present_value is not None:
        low, high = (tr.rough(end.net_present_value) for end in (figures.low, figures.high))
        value += f" ({tr('{low} to {high}', low=low, high=high)})"
    yield (
        "",
        tr.plural(
            "net present value (NPV) of {value} over {count} year",
            "net present value (NPV) of {value} over {count} years",
            economics.years,
            value=value,
        ),
    )
    if figures.split:
        yield "", findings.value_split(figures.split, tr)


def _money(summary: Summary, pick: Pick) -> Facts:
    tr, economics, figures = summary.tr, summary.economics, pick.headline
    if economics is None:
        return
    yield from _value(pick, economics, tr)
    prices = {"price": tr.exact(economics.fuel_price_per_kg), "currency": economics.currency}
    even = tr.number(figures.break_even_price_per_kg, 2)
    remarks = {
        "at": tr(
            "with fuel at {price} {currency}/kg; it breaks even at {even}", even=even, **prices
        ),
        "always": tr("It would pay at any fuel price."),
        "never": tr("It saves no fuel over a year, so dearer fuel would not help."),
    }
    yield "", remarks[figures.breaks_even]


def _saving(result: Result, design: Design, tr: Translator) -> Facts:
    yield (
        tr("Less diesel") if design.grid_kwh else tr("Saving"),
        tr(
            "{saving}: {new} kg of fuel on this duty, against {old} kg today",
            saving=tr.percent(design.saving_percent),
            new=tr.number(design.fuel_kg, 1),
            old=tr.number(result.baseline.fuel_kg, 1),
        ),
    )
    if design.grid_kwh:
        yield "", tr("The grid gives {energy} kWh besides.", energy=tr.rough(design.grid_kwh))
    if design.winter and design.year:
        year = tr.percent(design.year.saving_percent)
        yield "", tr("With winter, the saving over a year is {saving}.", saving=year)
    for variation in design.sensitivity if design.engine else ():
        ends = {"low": _case_saving(variation.low, tr), "high": _case_saving(variation.high, tr)}
        if variation.assumption == "auxiliaries":
            yield "", tr("{low} at half the auxiliary load, {high} at double", **ends)
        elif variation.assumption == "baseline" and ends["low"] != ends["high"]:
            yield "", tr("{low} to {high} over the range of today’s fuel", **ends)
    if (split := design.saving_split) and not (split.grid_kg or split.braking_kg):
        yield (
            "",
            tr(
                "idling avoided {idling} kg, the new engine {engine} kg, load levelling {rest} kg",
                idling=tr.number(split.idling_avoided_kg, sign=True),
                engine=tr.number(split.better_engine_kg, sign=True),
                rest=tr.number(split.load_levelling_kg, sign=True),
            ),
        )


def _choices(summary: Summary, choices: Sequence[Choice]) -> RenderableType:
    tr, has_kinds = summary.tr, bool(summary.result.plant_kinds)

    def row(choice: Choice) -> tuple[str, ...]:
        money, headline = choice.money, choice.headline
        payback = tr.number(headline.payback_years, 1)
        equipment = ", ".join(filter(None, (choice.equipment, choice.lacks)))
        # Plants of several parts have names too long for two columns.
        name = [f"{choice.name}:\n{equipment}"] if has_kinds else [choice.names[0], equipment]
        return (
            *name,
            tr.percent(headline.saving_percent or choice.figures.saving_percent),
            *[tr.number(headline.grid_mwh)] * summary.uses_grid,
            tr.number(headline.price),
            tr.rough(headline.expected.net_present_value),
            tr("never") if money and headline.pays_back == "never" else payback,
        )

    blank = [""] * (not has_kinds)
    energy = (tr("Less diesel"), tr("MWh a year")) if summary.uses_grid else (tr("Saving"),)
    rows = list(map(row, choices))
    if summary.retrofit in choices and summary.economics:
        rows.append((tr("Keep the locomotive"), *blank, *["0"] * (len(energy) + 2), ""))
    headers = (
        "",
        *blank,
        *energy,
        tr("Price"),
        tr("NPV"),
        tr("Payback, years").replace(", ", ",\n"),
    )
    return table(headers, rows, "l" * (1 + len(blank)))


def _evidence(summary: Summary) -> Facts:
    for each in summary.retrofit.evidence:
        yield each.subject, f"{each.status}. {each.reason}"
        yield from (("", detail) for detail in each.details)
    tr, baseline = summary.tr, summary.result.baseline
    for n, model in enumerate(baseline.models if summary.result.full else ()):
        fuel = tr("{fuel} kg", fuel=tr.number(model.fuel_kg))
        if model.bias_percent is not None:
            fuel += f" ({tr.percent(model.bias_percent, 0, sign=True)})"
        yield "" if n else tr("By model"), f"{fuel}: {tr.message(model.label)}"


def _sensitivity(pick: Pick, tr: Translator) -> RenderableType:
    def span(low: str, high: str) -> str:
        return tr("{low} to {high}", low=low, high=high)

    rows = (
        (
            names.named(names.ASSUMPTIONS, each.assumption, tr),
            span(*(f"×{tr.number(case.factor, 2)}" for case in (each.low, each.high))),
            span(*(_case_saving(case, tr) for case in (each.low, each.high))),
            span(*(tr.rough(case.net_present_value) for case in (each.low, each.high))),
        )
        for each in pick.figures.sensitivity
    )
    return table((tr("What moves the answer"), "", tr("Saving"), tr("NPV")), rows)


def _case_saving(case: Case, tr: Translator) -> str:
    saving = tr.percent(case.saving_percent)
    return saving if case.does_the_job else tr("{saving} (falls short)", saving=saving)
