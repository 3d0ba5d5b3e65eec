import pytest

from shuntsize import InputError, simulate, size
from tests.sizing.builders import HOUR, duty, storage, study
from tests.sizing.decision.hand_cases import OLD, PRICED

# From 50 to 60 V a module, only 4 or 5 in series stay within 200 to 300 V.
TABLES = PRICED | {
    "locomotive": OLD | {"dc_link_v": [200, 300]},
    "storage": [storage(module_price=20_000, module_min_v=50, module_max_v=60)],
    "limits": {"storage_mass_kg": 1300},
    "requirements": {"peak_kw": 100},
}
NEEDS_SIX = duty((190, 2160), (0, 2 * HOUR))


def test_only_whole_strings_are_picked():
    result = size(NEEDS_SIX, study(**TABLES))
    assert result.proof.allowed_designs == len([8, 10, 12])
    design = result.picks.least_lifetime_cost
    assert (design.modules, design.modules_in_series, design.strings) == (8, 4, 2)
    # With one string out, 40 kWh are left of the 60 that the heavy spell takes.
    assert design.one_string_out.unserved_kwh == pytest.approx(20 * 0.9)


def test_a_count_that_cannot_be_built_is_refused_with_its_neighbours():
    with pytest.raises(InputError, match="nearest counts that do: 5, 8"):
        simulate(NEEDS_SIX, study(**TABLES), engine="e", storage="s", modules=6)
