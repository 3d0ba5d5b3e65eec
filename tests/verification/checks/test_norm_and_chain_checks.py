import pytest

from shuntsize.fuel_models import half_runs as half_run_model
from shuntsize.fuel_models import twin_chain
from shuntsize.norms import profile, shunting
from shuntsize.norms import trip_norm as trip_model
from shuntsize.verification.checks import half_runs, trip_norm, twin_unit


def failures(module):
    return [check for check in module.checks() if check.status == "failed"]


@pytest.mark.parametrize("module", [half_runs, trip_norm, twin_unit])
def test_every_published_figure_is_reproduced_or_an_erratum(module):
    assert module.checks() and failures(module) == []


@pytest.mark.parametrize(
    ("module", "model", "constant", "value"),
    [
        (half_runs, half_run_model, "REPAIRS", {}),
        (half_runs, half_run_model, "FAST_ADDS_FROM_KM_PER_H", 16.0),
        (half_runs, half_run_model, "SLOW_UP_TO_KM_PER_H", 15.0),
        (half_runs, half_run_model, "LIGHT_FAST_FROM_KM_PER_H", 16.0),
        (half_runs, half_run_model, "HALF_RUNS_PER_OPERATION", 7),
        (half_runs, shunting, "LOWER_CURVE", (0.016, 10.0)),
        (half_runs, shunting, "UPPER_CURVE", (-0.000003, 0.0295, 10.0)),
        (twin_unit, twin_chain, "SHARES", twin_chain.SHARES | {(2, 3): 0.14}),
        (twin_unit, twin_chain, "IDLING_ENGINES", {1: 0, 2: 1, 3: 1}),
        (trip_norm, profile, "CURVE_PER_MILLE_M_PER_DEGREE", 12.2),
        (trip_norm, trip_model, "T_KM_PER_NORM", 10_100.0),
    ],
)
def test_a_changed_constant_fails_a_check(monkeypatch, module, model, constant, value):
    monkeypatch.setattr(model, constant, value)
    assert failures(module)
