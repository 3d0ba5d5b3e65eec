import pytest

from shuntsize.reports.summary.names import plant_in_words, plant_name
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.problem.plant import PlantName

HYBRID = PlantName(engine="d", engine_kw=240, storage="lto", modules=21, storage_kwh=105)


@pytest.mark.parametrize(
    ("change", "ids", "words"),
    [
        ({}, "d + 21 × lto", "240 kW diesel and 105 kWh lithium-titanate battery"),
        (
            {"engine": "old"},
            "old + 21 × lto",
            "the old engine and 105 kWh lithium-titanate battery",
        ),
        ({"storage": None, "modules": 0}, "d, no storage", "240 kW diesel without storage"),
        (
            {"engines": 2, "storage": "own", "braking": True},
            "2 × d + 21 × own + braking",
            "2 × 120 kW diesel and 105 kWh of storage, with braking recovery",
        ),
        (
            {"engine": None, "engines": 0, "engine_kw": 0, "charger": True},
            "21 × lto + charger",
            "105 kWh lithium-titanate battery and no engine, with a charger",
        ),
    ],
)
def test_a_plant_is_named_by_its_ids_and_in_words(change, ids, words):
    plant, tr = HYBRID.model_copy(update=change), translator()
    named = [name(plant, tr).replace("\xa0", " ") for name in (plant_name, plant_in_words)]
    assert named == [ids, words]
