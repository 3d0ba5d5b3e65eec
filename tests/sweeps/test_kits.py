from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from openpyxl import load_workbook

from shuntsize import appraise, load_fleet, load_result
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError
from shuntsize.fleet_sweep import sweep
from shuntsize.sizing.economics.option import evaluate
from shuntsize.sizing.optimisation.families import allowed_families
from shuntsize.sizing.pipeline import problem_of, simulate
from shuntsize.study.economics import Uncertainty
from shuntsize.study.loading import load_study
from shuntsize.sweeps.fleet import Gains, Kit, PlannedAction
from shuntsize.sweeps.jobs import Need
from shuntsize.sweeps.kits import MOST_CANDIDATES, candidate_kits
from tests.sweeps.fleets import STUDY, engine, write, write_duty


def kit(engine, modules):
    return Kit(engine=engine, storage="cell", modules=modules, storage_kwh=5 * modules, hardware="")


def sized(pick, fewest_by_engine, step=1):
    needs = [
        Need(pair=kit(name, 0).pair, module_kwh=5, counts=range(fewest, 501, step))
        for name, fewest in fewest_by_engine.items()
    ]
    action = PlannedAction(name="", depot="", kit=pick, **dict.fromkeys(Gains.model_fields, 1.0))
    return SimpleNamespace(offers=[SimpleNamespace(action=action)], needs=needs)


def test_candidates_come_only_in_counts_that_can_be_built():
    kits = candidate_kits([sized(kit("a", 36), {"a": 12}, step=12)], "cost", has_budget=False)
    assert len(kits) > 3 and {one.modules % 12 for one in kits} == {0}


def test_candidates_hold_the_size_that_serves_all_though_nobody_picked_it():
    fleet = [sized(kit("a", 4), {"a": 3, "b": 2}), sized(kit("b", 40), {"a": 97, "b": 31})]
    fleet.append(sized(kit("b", 45), {"b": 33, "c": 1}))
    wanted = {kit("a", 4), kit("b", 40), kit("b", 45), kit("a", 97), kit("b", 33)}
    assert wanted <= set(candidate_kits(fleet, "cost", has_budget=False))


def test_candidates_stay_few_in_a_large_fleet_and_one_serves_its_heaviest_locomotive():
    fleet = [
        sized(kit(f"e{n % 20}", n + 1), {f"e{n % 20}": n + 1, "giant": 1 + n % 7})
        for n in range(400)
    ]
    fleet.append(sized(kit("giant", 300), {"giant": 290}))
    kits = candidate_kits(fleet, "cost", has_budget=False)
    assert len(kits) == MOST_CANDIDATES
    assert kit("giant", 290) in kits


def test_plans_come_near_the_best_of_every_kit_that_there_is(inline, folder, out):
    fleet, study = sweep(folder, out, goal="fuel"), load_study(folder / "study.toml")
    saved = {}
    for n, duty in enumerate(fleet.duties):
        problem = problem_of(read_duty(folder / duty.name), study).for_job()
        for family in (family for family in allowed_families(problem) if family.most):
            for plant in map(family.largest.with_modules, family.counts):
                year = evaluate(problem, plant).year
                saved.setdefault(str(plant), np.zeros(3))[n] = max(
                    0, year.old_fuel_kg - year.fuel_kg
                )
    for plan in fleet.programmes[0].plans:
        best = max(np.max(k, axis=0).sum() for k in combinations(saved.values(), plan.most_kits))
        assert 0.995 * best <= plan.totals.fuel_saved_kg_per_year <= best * (1 + 1e-9)


def test_every_conversion_is_what_simulate_gives_for_that_kit(reference, folder):
    (programme,) = load_fleet(reference).programmes
    assert len(programme.conversions) == 3
    for one in programme.conversions:
        ids = one.kit.model_dump(include={"engine", "storage", "modules"})
        design = simulate(
            read_duty(folder / one.name), load_study(folder / "study.toml"), for_job=True, **ids
        ).design
        assert not design.shortfalls
        assert one.net_present_value == pytest.approx(design.money.net_present_value)
        assert one.fuel_saved_kg_per_year == pytest.approx(design.money.fuel_saved_kg_per_year)
        assert one.outlay == design.price + 50_000


def test_standardising_costs_less_with_each_kit_and_the_totals_add_up(reference):
    (programme,) = load_fleet(reference).programmes
    each = programme.design_for_each.totals.net_present_value
    costs = [plan.standardising_costs for plan in programme.plans]
    assert costs == pytest.approx([each - p.totals.net_present_value for p in programme.plans])
    assert costs[0] > costs[1] >= costs[2] == 0
    assert sum(depot.net_present_value for depot in programme.depots.values()) == pytest.approx(
        each
    )
    returns = [one.net_present_value / one.outlay for one in programme.conversions]
    assert returns == sorted(returns, reverse=True)


def test_a_budget_leaves_locomotives_as_they_are_and_needs_no_new_sizing(inline, folder, out):
    # The cheapest conversion costs 80,000, so 150,000 buys one.
    (programme,) = sweep(folder, out, budget=150_000).programmes
    assert (programme.chosen.totals.converted, programme.chosen.totals.locomotives) == (1, 3)
    assert programme.design_for_each.totals.outlay <= 150_000
    assert inline.done("size_duty") == []


def test_a_depot_gets_no_kit_beyond_its_limits_or_from_another_catalog(inline, folder, out):
    write(folder / "south/study.toml", "limits.storage_mass_kg = 400")
    (programme,) = sweep(folder, out, kits=1, goal="fuel").programmes
    # The heavy duty needs more than four modules, so one kit cannot serve it and the south.
    assert programme.chosen.totals.converted == 2
    assert programme.design_for_each.totals.converted == 3

    write(folder / "south/study.toml", engine("large", 210, 70_000))
    (programme,) = sweep(folder, out, kits=1, goal="fuel").programmes
    assert {one.depot for one in programme.conversions} == {"north"}


def test_money_in_two_currencies_is_never_added(inline, folder, out):
    write(folder / "south/study.toml", '[economics]\ncurrency = "UAH"\ncurrency_per_usd = 40')
    fleet = sweep(folder, out)
    assert {p.currency: list(p.depots) for p in fleet.programmes} == {
        "USD": ["north"],
        "UAH": ["south"],
    }
    assert "UAH, USD" in fleet.warnings[0]
    with pytest.raises(InputError, match="--budget is one amount"):
        sweep(folder, out, budget=1e6)


def test_without_prices_kits_are_chosen_for_fuel_and_money_is_unknown(inline, folder, out):
    write(folder / "study.toml", STUDY.replace("module_price = 5000", ""))
    with pytest.raises(InputError, match="need prices"):
        sweep(folder, out, goal="cost")
    (programme,) = sweep(folder, out).programmes
    assert (programme.goal, programme.chosen.totals.outlay) == ("fuel", None)
    assert programme.chosen.totals.converted == 3


def test_a_budget_counts_the_outlay_after_the_grant(inline, folder, out):
    (folder / "north/heavy.csv").unlink()
    (folder / "south/middling.csv").unlink()
    grants = "economics.conversion_price = 4e5\n[grants]\nhybrid = 0.4\nnew_engine = 0.4"
    write(folder / "north/study.toml", grants)
    fleet = sweep(folder, out, budget=350_000)
    ((_, action),) = fleet.planned(programme := fleet.programmes[0])
    result = load_result(out / "duties/north/light.csv")
    money = appraise(result.table[0].money.investment, result.economics)
    price = money.investment.purchase_price
    assert price > 350_000
    assert (action.outlay, action.grant) == pytest.approx((0.6 * price, 0.4 * price))
    assert programme.chosen.overall.net_present_value == pytest.approx(money.net_present_value)
    assert programme.unspent == pytest.approx(350_000 - 0.6 * price)
    header, (*_, grant, outlay, _, bare) = load_workbook(out / "fleet.xlsx")["What to buy"].values
    assert (header[-1], grant + outlay) == ("Value without the grant, USD", pytest.approx(price))
    unaided = appraise(money.investment.derived(grant_share=0), result.economics)
    assert bare == pytest.approx(unaided.net_present_value)

    level = result.economics.derived(fuel_price_per_kg=programme.break_even_fuel_price_per_kg)
    assert appraise(money.investment, level).net_present_value == pytest.approx(0, abs=1e-3)


def test_stop_start_counts_against_the_budget_and_not_against_the_kits(inline, folder, out):
    write(folder / "south/study.toml", "economics.stop_start_price = 1000")
    write_duty(folder / "south/middling.csv", 260, busy=0.03)
    fleet = sweep(folder, out, kits=1, budget=1500)
    (programme,) = fleet.programmes
    given = {one.name: (one.action, one.differs_for) for one in programme.actions}
    assert given["south/middling.csv"][0] == "stop_start"
    assert given["north/light.csv"] == given["north/heavy.csv"] == ("keep", "budget")
    (own, *_) = load_result(out / "duties/south/middling.csv").alternatives
    totals = programme.chosen.action_totals
    assert (totals.outlay, totals.stop_start) == (1000, 1)
    assert totals.net_present_value == own.money.net_present_value
    assert (programme.conversions, programme.chosen.totals.outlay) == ((), 0)
    # It keeps its old engine, which its own best choice would not.
    assert given["south/middling.csv"] == ("stop_start", "budget")
    assert "caveat_old_engine_lasts" in [text.code for text in programme.actions[0].caveats]
    page = (out / "duties/north/light.csv/report.html").read_text(encoding="utf-8")
    assert (
        'href="../../../report.html"' in page
        and "more than the whole budget. 500\xa0USD is unspent" in page
    )


def test_different_models_share_a_kit_for_the_old_engine(inline, tmp_path):
    study = "solver.replays = 8\neconomics.stop_start_price = 1e7\ngrants.old_engine_hybrid = 1\n"
    study += "[[storage]]"
    write(tmp_path / "fleet/study.toml", study + STUDY.partition("[[storage]]")[2])
    for model in ("ChME3", "TEM2"):
        dear = f'locomotive.model = "{model}"\neconomics.conversion_price = 1e7'
        write(tmp_path / f"fleet/{model}/study.toml", dear)
        write_duty(tmp_path / f"fleet/{model}/1.csv", 120, busy=0.1)
    (programme,) = sweep(tmp_path / "fleet", tmp_path / "out", kits=1).programmes
    ((kit,), totals) = programme.chosen.kits, programme.chosen.totals
    assert (kit.engine, kit.engine_kw, totals.converted, totals.outlay) == ("old", None, 2, 0)


def test_without_limits_each_locomotive_gets_the_best_choice_of_its_own_report(inline, folder, out):
    fleet = sweep(folder, out, kits=0)
    for duty, action in fleet.planned(fleet.programmes[0]):
        assert (action.action, action.differs_for) == (duty.best_action, None)
        own = load_result(out / duty.folder).table[0]
        for key in ("outlay", "net_present_value", "chance_it_pays", "npv_p10", "npv_p90"):
            assert getattr(action, key) == pytest.approx(getattr(own, key))


def test_a_budget_that_buys_nothing_is_told_the_least_price(cli, inline, folder, out):
    said = " ".join(cli("sweep", folder, "--out", out, "--budget", 10).out.split())
    least = load_fleet(out).programmes[0].least_useful_outlay
    assert least >= 80_000  # The small engine and the conversion.
    assert f"cheapest action that gains anything costs {least:,.0f} USD" in said


def test_a_kit_carries_its_charger_and_its_warning_of_an_unchecked_winter(cli, inline, tmp_path):
    tables = "[winter]\ntemperature_c = -20\n[charging]\nafter_standing_s = 0\nprice_per_kwh = 0.01"
    write(tmp_path / "fleet/study.toml", f"{STUDY}\n{tables}\ncharger_price = 1000\n")
    for name in "ab":
        write_duty(tmp_path / f"fleet/{name}.csv", 120, seed=ord(name))
    run = cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out", "--kits", 0)
    said = " ".join(run.out.split())
    (programme,) = load_fleet(tmp_path / "out").programmes
    assert [one.kit.charger for one in programme.actions] == [True, True]
    assert programme.chosen.totals.grid_kwh_per_year > 0 and "Electricity a year" in said
    assert said.count("Winter is unchecked") == 1


@pytest.mark.parametrize("uncertain", ["fuel_price", "work_load"])
def test_a_shared_error_adds_up_over_a_fleet_and_each_ones_own_partly_cancels(
    inline, tmp_path, uncertain
):
    spans = "".join(f"{key} = [1, 1]\n" for key in Uncertainty.model_fields if key != uncertain)
    write(tmp_path / "fleet/study.toml", f"{STUDY}\n[uncertainty]\n{spans}")
    for name in "ab":
        write_duty(tmp_path / f"fleet/{name}.csv", 120)
    (programme,) = sweep(tmp_path / "fleet", tmp_path / "out", kits=0).programmes
    whole = programme.certainty
    one = load_result(tmp_path / "out/duties/a.csv").decision
    times = (whole.npv_p90 - whole.npv_p10) / (one.npv_p90 - one.npv_p10)
    # Two equal errors add to two; two independent ones to about the root of two.
    assert times == (
        pytest.approx(2) if uncertain == "fuel_price" else pytest.approx(2**0.5, rel=0.1)
    )


def test_the_widest_doubt_is_the_input_without_which_the_range_is_narrowest(reference):
    (programme,) = load_fleet(reference).programmes
    results = [load_result(reference / "duties" / one.name) for one in programme.actions]

    def width_without(name):
        total = 0
        for n, result in enumerate(results, start=1):
            chance, best = result.decision.chance, result.table[0]
            chance = chance.derived(spans=[span for span in chance.spans if span.input != name])
            total += chance.values(best.action, best.money.investment, result.economics, n)
        return np.ptp(np.percentile(total, (10, 90)))

    assert programme.widest_doubt.input == min(Uncertainty.model_fields, key=width_without)
