import pytest
from pytest import approx

from shuntsize import InputError, catalog, study_from
from shuntsize.study.catalog import read_catalog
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
        ([storage(module_min_v=48)], "go together"),
        ([storage(module_min_v=56, module_max_v=48)], "Swap them"),
        ([storage(upkeep_share_per_year=1.5)], "upkeep_share_per_year: 1.5 is not allowed"),
        ([storage(), storage()], 'have the id "s"'),
    ],
)
def test_impossible_storage_is_refused(entries, message):
    with pytest.raises(InputError, match=message):
        study_from({"storage": entries})


@pytest.mark.parametrize(
    ("name", "temperature_c", "charge_kw", "discharge_kw"),
    [
        ("nmc", -25, 10 / 17, 20 / 6.1),
        ("nmc", -10, 10 / 5.5, 20 / 3.1),
        ("nmc", 10, 10 / 1.6, 20 / 1.3),
        ("lfp", -10, 0, 5),  # 0.5 C of 10 kWh.
        ("lfp", 10, 2, 10),  # 0.2 C, and halfway from 0.5 C to the warm 1.5 C.
    ],
)
def test_power_in_the_cold_follows_its_source(name, temperature_c, charge_kw, discharge_kw):
    (warm,) = (entry for entry in study_from({}).storages if entry.id == name)
    cold = warm.in_cold(temperature_c)
    powers_kw = (cold.module_charge_kw, cold.module_discharge_kw)
    assert powers_kw == pytest.approx((charge_kw, discharge_kw), rel=1e-3)


def test_volts_upkeep_and_added_wear_have_no_effect_unless_given():
    (own,) = study_from({"storage": [storage()]}).storages
    assert (own.module_min_v, own.upkeep_share_per_year, own.wear_adds) == (None, 0, False)
    lto = study_from({}).storages[0]
    assert (lto.module_min_v, lto.upkeep_share_per_year, lto.wear_adds) == (50, 0.015, True)


def test_a_spreadsheet_says_in_words_whether_wear_adds(tmp_path):
    entry = storage(wear_adds="TRUE")
    path = tmp_path / "storage.csv"
    path.write_text(",".join(entry) + "\n" + ",".join(map(str, entry.values())) + "\n")
    assert read_catalog(path, "storage")[0].wear_adds is True


def test_ampere_hours_and_volts_give_the_energy():
    sheet = {key: value for key, value in storage().items() if key != "module_kwh"}
    found = study_from({"storage": [sheet | {"module_ah": 90, "module_v": 55}]}).storages[0]
    assert found.module_kwh == pytest.approx(4.95)
    with pytest.raises(InputError, match="module_ah needs module_v"):
        study_from({"storage": [sheet | {"module_ah": 90}]})
