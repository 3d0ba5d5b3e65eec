import pytest

from shuntsize.fuel_models import half_runs as half_run_model
from shuntsize.fuel_models import twin_unit
from shuntsize.norms import shunting, trip
from shuntsize.verification.published import verify_published

STATION = ("Half-runs", "Shunting norm")


@pytest.mark.parametrize(
    ("topic", "model", "constant", "value"),
    [
        (STATION, half_run_model, "REPAIRS", {}),
        (STATION, half_run_model, "FAST_ADDS_FROM_KM_PER_H", 16.0),
        (STATION, half_run_model, "SLOW_UP_TO_KM_PER_H", 15.0),
        (STATION, half_run_model, "LIGHT_FAST_FROM_KM_PER_H", 16.0),
        (STATION, half_run_model, "HALF_RUNS_PER_OPERATION", 7),
        (STATION, shunting, "LOWER_CURVE", (0.016, 10.0)),
        (STATION, shunting, "UPPER_CURVE", (-0.000003, 0.0295, 10.0)),
        ("Twin units", twin_unit, "SHARES", twin_unit.SHARES | {(2, 3): 0.14}),
        ("Twin units", twin_unit, "IDLING_ENGINES", {1: 0, 2: 1, 3: 1}),
        ("Trip norm", trip, "CURVE_PER_MILLE_M_PER_DEGREE", 12.2),
        ("Trip norm", trip, "T_KM_PER_NORM", 10_100.0),
    ],
)
def test_a_changed_constant_fails_a_check(monkeypatch, topic, model, constant, value):
    monkeypatch.setattr(model, constant, value)
    assert any(check.name.startswith(topic) for check in verify_published().failed)
