"""Damaged files give a duty or a clear refusal. SHUNTSIZE_FUZZ_CASES runs more of them."""

import os
import random
import warnings
from pathlib import Path

import numpy as np
import pytest

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError
from shuntsize.tables import text

CASES = int(os.environ.get("SHUNTSIZE_FUZZ_CASES", "120"))
SAMPLES = sorted(p for p in Path(__file__).parent.glob("[fl]o*s/[a-z]*.*") if "xls" not in p.suffix)
TOKENS = [
    *(bytes([byte]) for byte in b'\n\r\0",;. -:0e9\xff'),
    *b'NaN 65535 -1 1e300 1e-300 #REF! "" 1,234 1.234 24:00 1970-01-01 [ {"a": kW \r\n'.split(b" "),
]


def damaged(seed, recorder):
    chance = random.Random(seed)
    lines = (recorder if seed % 3 == 0 else chance.choice(SAMPLES).read_bytes()).splitlines(True)
    lines = lines[: chance.choice([3, 8, 60, 400])] or [b""]
    for _ in range(chance.choice([0, 1, 1, 2, 6])):
        at, token = chance.randrange(len(lines)), chance.choice(TOKENS)
        run, cut = (
            slice(at, at + chance.choice([1, 1, 5, 200])),
            chance.randrange(len(lines[at]) + 1),
        )
        match chance.randrange(5):
            case 0:
                lines[at] = lines[at][:cut] + token + lines[at][cut + chance.randrange(3) :]
            case 1:
                lines[run] = lines[run][::-1]
            case 2:
                lines[run] = lines[run] * chance.choice([0, 2]) or [b"\n"]
            case _:
                column = chance.randrange(8)
                for number in range(len(lines))[run]:
                    cells = lines[number].rstrip().split(b",")
                    cells[column % len(cells)] = chance.choice([token, token, b""])
                    lines[number] = b",".join(cells) + b"\n"
    return b"".join(lines)


def outcome(path):
    """Return all that a reading gives, in a form that can be compared."""
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            duty = read_duty(path)
    except InputError as error:
        assert path.name in str(error)
        return "refused"  # Of two faults, either may be named first.
    arrays = {key: value for key, value in vars(duty).items() if isinstance(value, np.ndarray)}
    assert all(np.isfinite(values).all() for values in arrays.values())
    if isinstance(duty, DutyCycle):
        assert duty.duration_s.min() > 0 <= duty.power_kw.min()
        assert duty.fuel_kg is None or duty.fuel_kg.min() >= 0
    return duty.warnings, {key: values.tolist() for key, values in arrays.items()}


@pytest.mark.parametrize("first", range(0, CASES, 40))
def test_a_damaged_file_is_read_or_refused_alike_in_pieces_of_any_size(
    tmp_path, monkeypatch, shift, first
):
    recorder = shift(hours=6, step_s=60).to_csv(index=False).encode()
    for seed in range(first, first + 40):
        (path := tmp_path / f"{seed}.csv").write_bytes(damaged(seed, recorder))
        monkeypatch.setattr(text, "_FIRST_PIECE_CHARACTERS", 10**6)
        whole = outcome(path)
        monkeypatch.setattr(text, "_FIRST_PIECE_CHARACTERS", 100)
        assert outcome(path) == whole, path
