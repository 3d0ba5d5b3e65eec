import pytest
from pytest import approx

from shuntsize import InputError, catalog, study_from
from tests.sizing.builders import storage

STORAGE = {entry.id: entry for entry in catalog().storage}


def test_there_are_seven_types_each_with_a_source_and_marked_assumptions():
    assert len(STORAGE) == 7
    assert all(entry.source and "module_price" in entry.assumed for entry in STORAGE.values())


def test_usable_energy_is_the_window_of_a_worn_module():
    assert STORAGE["lto"].module_usable_kwh == approx(5 * 0.8 * 0.8)


@pytest.mark.parametrize(("temperature_c", "share"), [(0, 0.8), (-10, 0.65), (-20, 0.5)])
def test_cold_lfp_has_its_published_energy_and_cannot_charge(temperature_c, share):
    cold = STORAGE["lfp"].in_cold(temperature_c)
    assert cold.module_usable_kwh == approx(6.4 * share)
    assert cold.module_charge_kw == 0


def test_built_in_prices_are_converted_to_the_studys_currency():
    own = study_from({"economics": {"currency": "UAH", "currency_per_usd": 40}})
    assert catalog(own).storage[0].module_price == 200_000
    assert own.economics.conversion_price == 6_000_000
    with pytest.raises(InputError, match="currency_per_usd"):
        study_from({"economics": {"currency": "UAH"}})


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([storage(soc_min=0.9, soc_max=0.1)], "must be below soc_max"),
        ([storage(round_trip_efficiency=90)], "round_trip_efficiency: 90 is not allowed"),
        ([storage(cold_temperature_c=[0])], "one value for each"),
        ([storage(), storage()], 'have the id "s"'),
    ],
)
def test_impossible_storage_is_refused(entries, message):
    with pytest.raises(InputError, match=message):
        study_from({"storage": entries})
