import numpy_financial
import pytest
from pytest import approx

from shuntsize import Economics, Investment, appraise

# 1,000 hours a year. Saving 2 kg/h at 1.5 and 1 an hour of maintenance is 4,000 a year.
PRICES = {"fuel_price_per_kg": 1.5, "service_hours_per_year": 1000, "years": 5}
RUNNING = {
    "fuel_kg_per_h": 8,
    "old_fuel_kg_per_h": 10,
    "maintenance_per_h": 2,
    "old_maintenance_per_h": 3,
}


def money(rate=0.0, **investment):
    return appraise(Investment(**RUNNING | investment), Economics(**PRICES, discount_rate=rate))


def test_present_values_worked_by_hand():
    # Five years at 10% are worth 3.790787 times the yearly amount.
    found = money(0.1, purchase_price=10_000)
    assert found.lifetime_cost == approx(10_000 + 14_000 * 3.790787)
    assert found.old_lifetime_cost == approx(18_000 * 3.790787)
    assert found.net_present_value == approx(4000 * 3.790787 - 10_000)
    assert found.payback_years == approx(2.5)
    assert found.break_even_fuel_price_per_kg == approx((10_000 / 3.790787 - 1000) / 2000)
    assert found.co2_saved_kg_per_year == approx(2000 * 3.186)


def test_replacements_and_what_is_left_of_them():
    # Packs wear out after 1.5, 3.0 and 4.5 years, so are bought in years 2, 3 and 5.
    # Two thirds of the last one are left.
    found = money(0.1, purchase_price=10_000, storage_price=900, calendar_life_years=1.5)
    assert [flow.equipment for flow in found.cash_flow] == approx([-10_000, 0, -900, -900, 0, -300])
    renewals = 900 / 1.1**2 + 900 / 1.1**3 + 300 / 1.1**5
    assert found.lifetime_cost == approx(10_000 + 14_000 * 3.790787 + renewals)
    assert found.net_present_value == approx(found.old_lifetime_cost - found.lifetime_cost)


@pytest.mark.parametrize(("cycle_life_h", "replacements"), [(2000, 2), (9000, 0)])
def test_storage_lasts_until_cycling_or_age_ends_it(cycle_life_h, replacements):
    found = money(
        purchase_price=1, storage_price=1, calendar_life_years=5, cycle_life_h=cycle_life_h
    )
    assert found.storage_replacements == replacements


def test_payback_counts_only_once_it_lasts():
    # −6,000, −2,000, +2,000, +6,000, then a pack for 11,000: −1,000, and +3,000.
    found = money(purchase_price=6000, storage_price=11_000, calendar_life_years=3.5)
    assert found.payback_years == approx(4.25)


@pytest.mark.parametrize(("price", "years"), [(7000, 1.75), (9000, 2), (30_000, 2.5)])
def test_an_engine_that_need_not_be_bought_pays_back_only_when_it_was_due(price, years):
    # 4,000 a year, and 20,000 at the end of year 2.
    economics = Economics(**PRICES, old_engine_years_left=2, old_engine_price=20_000)
    new_plant = Investment(**RUNNING, purchase_price=price, old_running_share=1)
    assert appraise(new_plant, economics).payback_years == approx(years)


def test_a_retrofit_that_burns_more_never_pays():
    found = money(purchase_price=1000, fuel_kg_per_h=12)
    assert found.net_present_value == approx(-1000 - 5 * 2000)
    assert found.payback_years is found.break_even_fuel_price_per_kg is None


def test_a_pack_of_exactly_five_years_is_replaced_at_the_end_of_years_5_10_and_15():
    pack = Investment(**RUNNING, purchase_price=900, storage_price=900, calendar_life_years=5)
    found = appraise(pack, Economics(**PRICES | {"years": 20}))
    assert [flow.year for flow in found.cash_flow if flow.equipment] == [0, 5, 10, 15]
    assert found.storage_replacements == 3


@pytest.mark.parametrize(("wear_adds", "years"), [(False, [0, 3, 5]), (True, [0, 2, 4, 5])])
def test_wear_by_age_may_add_to_wear_by_cycling(wear_adds, years):
    # Together, lives of 6 and 3 years make one of 2.
    lives = {"calendar_life_years": 6, "cycle_life_h": 3000, "wear_adds": wear_adds}
    found = money(purchase_price=900, storage_price=900, **lives)
    assert [flow.year for flow in found.cash_flow if flow.equipment] == years
    assert found.cash_flow[-1].equipment == approx(450 if wear_adds else 300)


@pytest.mark.parametrize("rate", [0.0, 0.08])
def test_a_plug_ins_cash_flow_and_its_split_agree_with_numpy_financial(rate):
    found = money(
        rate,
        purchase_price=6000,
        storage_price=2000,
        calendar_life_years=2,
        storage_upkeep_share_per_year=0.015,
        converter_upkeep_per_year=20,
        grid_kwh_per_h=4,
        electricity_price_per_kwh=0.1,
        grid_co2_kg_per_kwh=0.25,
        charger_price=1000,
        charger_life_years=4,
    )
    by_hand = {
        "fuel": [0, *[3000] * 5],
        "electricity": [0, *[-400] * 5],
        "maintenance": [0, *[1000 - 30 - 20] * 5],
        "equipment": [-6000, 0, -2000, 0, -3000, 1000 + 750],
    }
    values = {key: numpy_financial.npv(rate, flows) for key, flows in by_hand.items()}
    for key, flows in by_hand.items():
        assert [getattr(flow, key) for flow in found.cash_flow] == approx(flows)
    assert dict(found.split) == approx(values)
    assert found.net_present_value == approx(sum(values.values()))
    assert found.old_lifetime_cost - found.lifetime_cost == approx(found.net_present_value)
    assert (found.grid_kwh_per_year, found.money_saved_per_year) == approx((4000, 3550))
    assert found.co2_saved_kg_per_year == approx(2000 * 3.186 - 1000)


def test_a_grant_lowers_only_the_first_outlay():
    found = money(purchase_price=10_000, storage_price=900, calendar_life_years=3, grant_share=0.4)
    assert [flow.equipment for flow in found.cash_flow] == approx([-6000, 0, 0, -900, 0, 300])
    assert (found.outlay, found.grant, found.payback_years) == approx((6000, 4000, 1.5))
    assert found.net_present_value - found.net_present_value_without_grant == approx(4000)


def test_the_fuel_price_rises_from_the_second_year():
    economics = Economics(**PRICES, discount_rate=0.1, fuel_price_rise=0.1)
    found = appraise(Investment(**RUNNING, purchase_price=10_000), economics)
    assert [flow.fuel for flow in found.cash_flow[:4]] == approx([0, 3000, 3300, 3630])
    # The rise offsets the discount, so each year's 2,000 kg count for 1 / 1.1 of today's price.
    assert found.break_even_fuel_price_per_kg == approx((10_000 - 3790.787) / (10_000 / 1.1))


def test_emissions_are_priced_and_each_tonne_avoided_has_its_cost():
    exhaust = {"nox_g_per_kg": 20, "old_nox_g_per_kg": 50, "pm_g_per_kg": 0.5, "old_pm_g_per_kg": 1}
    grid = {"grid_kwh_per_h": 4, "grid_co2_kg_per_kwh": 0.25}
    prices = {"carbon_price_per_t": 50, "nox_price_per_t": 10_000, "pm_price_per_t": 40_000}
    investment = Investment(**RUNNING | exhaust | grid, purchase_price=17_000)
    found = appraise(investment, Economics(**PRICES | prices))
    assert (found.nox_saved_kg_per_year, found.pm_saved_kg_per_year) == approx((340, 6))
    assert found.cash_flow[1].fuel == approx(3000 + 6.372 * 50 + 3400 + 240)
    assert found.cash_flow[1].electricity == approx(-50)
    assert (found.outlay_per_t_nox, found.outlay_per_t_co2) == approx((10_000, 3400 / 5.372))
    unknown = appraise(investment.derived(nox_g_per_kg=None), Economics(**PRICES | prices))
    assert unknown.nox_saved_kg_per_year is None
    assert found.cash_flow[1].fuel - unknown.cash_flow[1].fuel == approx(3400)


def with_calendar(old_engine_share, **economics):
    """Return the equipment of each year. Today's 1,000 hours a year need 600 every 3 years."""
    upkeep = {"old_maintenance_per_h": 0.2, "maintenance_per_h": 0.2 * (old_engine_share or 0)}
    investment = Investment(
        **RUNNING | upkeep,
        purchase_price=0,
        old_engine_share=old_engine_share,
        old_running_share=1,
        overhauls_per_engine_hour=0.2,
    )
    overhauls = {"old_overhaul_price": 600, "old_overhaul_interval_h": 3000, "years": 6}
    found = appraise(investment, Economics(**PRICES | overhauls | economics))
    return [flow.equipment + flow.maintenance for flow in found.cash_flow]


def test_an_overhaul_has_a_date_and_an_engine_that_runs_less_reaches_it_later():
    assert with_calendar(None) == approx([0, *[200] * 6])
    # Kept, it is overhauled in years 1 and 4, and a third of the last is left.
    assert with_calendar(None, old_overhaul_due_years=1) == approx([0, 600, 0, 0, 600, 0, -200])
    # At half the hours that is year 2, and 1,000 of 3,000 hours are left as well.
    assert with_calendar(0.5, old_overhaul_due_years=1) == approx([0, 600, -600, 0, 600, 0, 0])


def test_a_worn_out_engine_is_replaced_by_every_option_that_keeps_it():
    ending = {"old_engine_years_left": 2, "old_engine_price": 6000}
    # The new one lasts the six years, so a third of it is left.
    assert with_calendar(None, **ending) == approx([0, 200, 6200, 200, 200, 200, 200 - 2000])
    assert with_calendar(1, **ending) == approx([0] * 7)
    # It starts a calendar of its own: an overhaul in year 5, of which two thirds are left.
    found = with_calendar(None, **ending, old_overhaul_due_years=1)
    assert found == approx([0, 600, 6000, 0, 0, 600, -2000 - 400])
    assert Economics(old_engine_years_left=8).old_engine_price == 400_000
