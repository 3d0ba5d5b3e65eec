"""The sheet to sign, as the terminal, the page and the workbook all give it."""

import re
from datetime import datetime

import pytest

from shuntsize import DutyCycle, Result, read_duty, report_figures, simulate, size
from shuntsize.reports.summary.figures import OPTION, chance_percent
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.terminal.result import print_result
from shuntsize.reports.translation.translator import translator

SHIFTS = "shift,work_kwh,fuel_kg\n1,300,170\n"
TRACE = "time_s,power_kw,fuel_kg\n" + "".join(f"{600 * n},50,3\n" for n in range(72))
EN = translator()


def spaced(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("content", "duty", "fuel"),
    [
        (TRACE, "recorded", "measured"),
        ("# synthetic\n" + TRACE, "synthetic", "synthetic"),
        (SHIFTS, "partly synthetic", "measured"),
        ("# synthetic\n" + SHIFTS, "synthetic", "synthetic"),
        ("time_s,power_kw\n0,50\n120,60\n", "under one shift", "modelled"),
    ],
    ids=["trace", "synthetic trace", "shifts", "synthetic shifts", "short, without fuel"],
)
def test_made_up_data_is_never_called_measured(small_study, tmp_path, content, duty, fuel):
    path = tmp_path / "duty.csv"
    path.write_text(content)
    result = simulate(read_duty(path), small_study(), engine="diesel-400")
    statuses = [each.status.partition(",")[0] for each in Sheet(result, EN).trust]
    assert statuses == [duty, fuel, "partly assumed", "not counted"]


@pytest.mark.parametrize("source", ["measured", "calibrated"])
@pytest.mark.parametrize(("kg", "is_firm"), [((30, 95, 161), False), ((197, 218, 240), True)])
def test_the_mark_of_todays_fuel_follows_its_ranges_width(full_result, source, kg, is_firm):
    figures = dict(zip(("low_kg", "fuel_kg", "high_kg"), kg, strict=True))
    baseline = full_result.baseline.derived(source=source, **figures)
    assert Sheet(full_result.derived(baseline=baseline), EN).trust[1].is_firm == is_firm


def test_a_chance_is_never_a_certainty():
    shown = [chance_percent(share, EN) for share in (0, 0.001, 0.01, 0.404, 0.57, 0.99, 0.999, 1)]
    assert shown == ["<1%", "<1%", "1%", "40%", "57%", "99%", ">99%", ">99%"]


@pytest.mark.parametrize("lang", ["en", "uk"])
@pytest.mark.parametrize("name", ["full_result", "plug_in_result", "dated_result"])
def test_the_terminal_gives_the_sheet_in_30_lines(request, capsys, tmp_path, name, lang):
    print_result(request.getfixturevalue(name).derived(full=False), tmp_path, lang)
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) <= 30
    assert not set(printed) & set("−×’₂")


def test_the_terminal_breaks_no_line_inside_a_number(full_result, capsys):
    print_result(full_result.derived(full=False, caveats=("ціна 1\xa0040\xa0000 " * 12,)))
    assert capsys.readouterr().out.count("1 040 000") == 12


def test_caveats_that_were_just_warned_of_are_the_first_to_give_way(full_result, renderings):
    texts = tuple(f"Caveat {number}." for number in range(20))
    terminal = renderings(full_result.derived(full=False, caveats=texts, warnings=texts))[0]
    assert ("Caveat 0." in terminal, "Caveat 19." in terminal) == (True, False)
    assert "times the auxiliary load" in terminal
    assert "Further remarks" in terminal


def test_all_three_give_one_verdict_and_the_same_figures(dated_result, renderings):
    terminal, page, book = renderings(dated_result)
    best = dated_result.table[0]
    assert (best.kind, dated_result.decision.action) == ("hybrid", "retrofit")
    for text in (terminal, page, book["Summary"][1][1]):
        assert "Retrofit this locomotive as a hybrid." in text
    for option in dated_result.table:
        values = (option.outlay, option.net_present_value, option.net_present_value)
        *with_grant, without = (*values[:2], values[2] - option.money.grant)
        row = " ".join(map(EN.rough, (*with_grant, without) if option.outlay else with_grant))
        assert row in page
        assert row.replace("−", "-") in terminal
    assert ("Outlay, USD", pytest.approx(0.4 * best.money.investment.purchase_price)) in [
        row[:2] for row in book["Summary"]
    ]
    assert f"{EN.rough(best.nox_kg_per_year)} {EN.rough(best.pm_kg_per_year)}" in page
    assert "NOx and soot are not measured" in page


def test_a_hybrid_that_loses_says_what_would_make_it_win(full_result, renderings):
    hybrid = next(option for option in full_result.table if option.modules)
    level = hybrid.wins_if.derived(
        outlay=310_400, grant_share=0.38, fuel_price_per_kg=5.061, carbon_price_per_t=None
    )
    beaten = hybrid.derived(wins_if=level, outlay=500_000)
    options = [*(row for row in full_result.table if not row.modules), beaten]
    for text in renderings(full_result.derived(options=tuple(options), winner_map=None))[:2]:
        assert (
            "It would be the best choice with an outlay below 310,000 USD, a grant above 38%, or "
            "fuel above 5.06 USD/kg."
        ) in text


def test_each_quote_has_its_price_to_win_or_why_it_is_rejected(dated_result, renderings):
    quote = next(option for option in dated_result.table if option.name == "Alfa")
    for text in renderings(dated_result.derived(full=True))[:2]:
        price = EN.rough(quote.wins_if.price)
        assert (
            f"Quote: Alfa. It would be the best choice with a price below {price} USD, where "
            "900,000 is asked."
        ) in text
        assert re.search(r"The quote Gamma is rejected\. [^!]* too little", text)


def test_a_quote_that_beats_the_verdict_is_named_beside_it(dated_result):
    options = sorted(dated_result.table, key=lambda option: option.name != "Beta")
    sheet = Sheet(dated_result.derived(options=tuple(options)), EN)
    assert sheet.verdict_in_full == (
        "Retrofit this locomotive as a hybrid. The quote Beta is worth more still."
    )


def test_a_winner_that_is_less_likely_than_not_to_pay_says_so_first(dated_result, renderings):
    best, *others = dated_result.table
    result = dated_result.derived(options=(best.derived(chance_it_pays=0.17), *others))
    for text in renderings(result)[:2]:
        assert "Do not buy yet. The best choice on paper: a hybrid with a new engine." in text
        assert "Retrofit this" not in text.partition("Outlay")[0]
        assert re.search(r"only 17% of cases\. The widest doubt: “[^”]+” may be [\d.]+ to", text)


def test_a_price_that_turns_the_verdict_is_said_once_and_only_if_it_is_likely(full_result):
    kept, hybrid = (next(x for x in full_result.table if x.kind == k) for k in ("keep", "hybrid"))

    def points(fuel_price_per_kg, carbon_price_per_t):
        prices = {"fuel_price_per_kg": fuel_price_per_kg, "carbon_price_per_t": carbon_price_per_t}
        level = hybrid.wins_if.derived(outlay=None, grant_share=None, **prices)
        options = tuple(option.derived(wins_if=level) for option in (kept, hybrid))
        return spaced(" ".join(Sheet(full_result.derived(options=options), EN).turning_points()))

    assert points(1.64, 44.3).count("fuel above 1.64 USD/kg or a CO₂ price above 44.3 USD/t") == 1
    assert "fuel just above 1.50 USD/kg." in points(1.502, None)
    assert points(75.0, 23_100).endswith("No likely price alone would make it the best choice.")


def test_payments_that_the_outlay_and_the_yearly_saving_leave_out_are_said(
    dated_result, renderings
):
    money, life = dated_result.recommended.money, dated_result.recommended.year.storage_life_years
    for text in map(str, renderings(dated_result.derived(full=True))):
        text = text.replace("\\xa0", " ")
        assert "keeps the old engine pays 400,000 USD for another in year 8." in text
        assert "next overhaul, for 60,000 USD, falls in year 2." in text
        assert f"at {EN.rough(money.investment.storage_price)} USD every {life:.1f} years." in text
        assert "taken to last" not in text


def test_the_terminal_names_a_new_engine_that_wins(plug_in_result, renderings):
    engine = next(option for option in plug_in_result.table if option.kind == "new_engine")
    others = (option for option in plug_in_result.table if option is not engine)
    terminal = renderings(plug_in_result.derived(options=(engine, *others), winner_map=None))[0]
    assert "The plant: 400 kW diesel without storage" in terminal.partition("Next step")[0]


def test_a_price_in_another_currency_is_set_beside_real_ones_in_dollars(full_result):
    economics = full_result.economics.model_copy(update={"currency": "UAH", "currency_per_usd": 40})
    price = full_result.recommended.money.investment.purchase_price
    said = Sheet(full_result.derived(economics=economics), EN).real_price
    assert f"{EN.rough(price)} UAH ({EN.rough(price / 40)} USD); real ones cost USD" in said


def test_a_figure_of_a_part_that_no_option_has_is_left_out(full_result, renderings):
    assert not re.search("Electricity|Grant,|without the grant", renderings(full_result)[0])


def test_what_is_assumed_of_the_prices_and_the_old_engine_is_said(full_result, renderings):
    _, page, book = renderings(full_result)
    sheet = page.partition("What if")[0]
    price = EN.rough(full_result.recommended.money.investment.purchase_price)
    assert re.search(r"At 0.5 or 2 times the auxiliary load, .* saves \d+% or \d+%", sheet)
    assert "old engine is taken to last" in sheet
    assert f"cost {price} USD; real ones cost USD 600,000–1,200,000 in 2006." in sheet
    for text in (page, str(book)):
        labels = re.findall(r"[Bb]reak.even[^,]*", text)
        assert set(labels) == {"Break-even fuel price against keeping the locomotive"}


@pytest.mark.parametrize(
    ("modules", "headline", "remedy"),
    [
        (1, "it cannot do the job.", "Try a larger engine or more modules"),
        (40, "it does not fit in the locomotive.", "Storage mass, kg: 4,000, where 3,000 is"),
    ],
)
def test_a_design_that_does_not_cope_claims_no_saving(
    light_duty, small_study, renderings, modules, headline, remedy
):
    result = simulate(
        light_duty, small_study(), engine="diesel-60", storage="cells", modules=modules, full=True
    )
    terminal, page, book = renderings(result)
    assert terminal.startswith(f"Do not build this design: {headline}")
    assert not {"Options", "Cash flow", "Specification"} & set(book)
    assert "Approved by" not in page
    del book["Assumptions"]
    for text in (terminal, page.partition(" Inputs ")[0], spaced(str(book))):
        assert remedy in text
        assert not re.search("[Ss]aved|Payback|present value|after the retrofit", text)


def test_a_replay_says_first_whether_it_copes_and_if_not_when(small_study, renderings):
    duty = DutyCycle.from_samples(
        [0, 0, 0, 500, 500, 0], step_s=600, started_at=datetime(2025, 3, 1, 8)
    )
    terminal, page, _ = renderings(simulate(duty, small_study(), engine="diesel-400"))
    for text in (terminal, page):
        assert "It first falls short at 1 Mar 2025 08:30, and for 20 min in all." in text
    long = DutyCycle.from_samples([0] * 3 + [500] * 60, step_s=600)
    terminal, _, _ = renderings(simulate(long, small_study(), engine="diesel-400"))
    assert "falls short 30 min into the duty, and for 10 hr in all." in terminal
    light = DutyCycle.from_samples([0, 100, 0], step_s=600)
    terminal, _, _ = renderings(simulate(light, small_study(), engine="diesel-400"))
    # Of 400 kW, 10 go to the auxiliaries and 3% to the converter: 378 of the top notch's 761.
    assert terminal.startswith("The simulated design fits and does this duty, but only 49% of the")
    terminal, _, _ = renderings(
        simulate(light, small_study(requirements={"peak_kw": 300}), engine="diesel-400")
    )
    assert terminal.startswith("The simulated design fits and does the job.")


def test_a_simulated_design_too_weak_for_the_job_is_never_an_order_to_buy(dated_result):
    best, *others = dated_result.table
    simulated = {"picks": None, "options": (best.derived(is_simulated=True), *others)}
    for share, verdict in ((1.0, "Retrofit this"), (0.6, "Do not buy yet")):
        design = dated_result.recommended.derived(share_of_job=share)
        assert verdict in Sheet(dated_result.derived(design=design, **simulated), EN).headline


@pytest.mark.parametrize(("lang", "name"), [("en", "Specification"), ("uk", "Технічні вимоги")])
def test_the_specification_holds_no_price_and_no_verdict(dated_result, renderings, lang, name):
    rows = renderings(dated_result, lang)[2][name]
    cells = [cell for row in rows for cell in row]
    storage, mass = dated_result.specification.storage, dated_result.specification.mass
    for value in (storage.rms_kw, storage.throughput_kwh_per_year / 1000, mass.ballast_kg):
        assert pytest.approx(value) in cells
    assert mass.added_kg == dated_result.recommended.plant_mass_kg + 2500
    assert re.search(
        r"2[,\s]500\s(kg is assumed|кг — припущення)", spaced(" ".join(map(str, cells)))
    )
    assert not re.search("USD|pric|best|recommend|цін|найкращ|рекоменд", str(cells), re.IGNORECASE)


def test_the_ukrainian_leaves_only_ids_and_keys_in_latin(plug_in_result, renderings):
    terminal, page, _ = renderings(plug_in_result.derived(full=True), "uk")
    assert "тепловоз ЧМЕ3" in page
    assert "Найкраща гібридна модернізація" in terminal
    before_inputs = f"{terminal} {page.partition(translator('uk')('Inputs'))[0]}"
    assert re.findall(r"\b[a-z]+ [a-z]+ [a-z]+\b", before_inputs) == []


def test_a_new_figure_is_one_row(full_result, renderings, monkeypatch):
    monkeypatch.setitem(OPTION, "new", OPTION["fuel_kg"]._replace(label="Fuel again"))
    assert all("Fuel again, kg" in str(text) for text in renderings(full_result))


def only_required_keys(result):
    def required(record):
        fields = type(record).model_fields
        return {key: value for key, value in record if fields[key].is_required()}

    return Result.model_validate(required(result) | {"design": required(result.design)})


PARTIAL_RESULTS = {
    "no prices": (lambda duty, study: size(duty, study(priced=False)), "Add prices to see"),
    "no dispatch": (
        lambda duty, study: size(duty, study()).derived(recommended_dispatch=None),
        "without --no-dispatch",
    ),
    "only required keys": (
        lambda duty, study: only_required_keys(size(duty, study())),
        "An earlier version made this result",
    ),
    "one sample": (
        lambda _, study: size(DutyCycle.from_samples([80.0]), study(), full=True),
        "under one shift",
    ),
    "no work": (
        lambda _, study: size(DutyCycle.from_samples([0.0, 0.0]), study(), full=True),
        "averages 0.0 kW",
    ),
}


@pytest.mark.parametrize("case", PARTIAL_RESULTS)
def test_a_partial_result_says_what_is_missing_and_draws_the_rest(
    light_duty, small_study, renderings, case
):
    make, expected = PARTIAL_RESULTS[case]
    result = make(light_duty, small_study)
    terminal, page, _ = renderings(result.derived(full=True))
    assert expected in page
    assert not re.search(r"\bNone\b(?! is)|\b(nan|null|inf)\b|[{}]", f"{terminal} {page}")
    assert report_figures(result)
