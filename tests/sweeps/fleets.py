"""Small made-up fleets, and workers that need no process."""

import pickle
from concurrent.futures import Future
from pathlib import Path

import numpy as np

from shuntsize.sweeps.workers.pool import Lost, perform


def engine(name, rated_kw, price):
    fuel = [share * rated_kw for share in (0.02, 0.12, 0.23)]
    return (
        f'[[engine]]\nid = "{name}"\nrated_kw = {rated_kw}\nload_fraction = [0.0, 0.5, 1.0]\n'
        f"fuel_kg_per_h = {fuel}\nmass_kg = {10 * rated_kw}\nvolume_m3 = 2\nprice = {price}\n"
        "start_fuel_kg = 0.1\n"
    )


STUDY = f"""
[limits]
storage_mass_kg = 1200

[economics]
conversion_price = 50000
stop_start_price = 1e7

[requirements]
peak_kw = 100

{engine("small", 80, 30_000)}
{engine("large", 200, 70_000)}
[[storage]]
id = "cell"
module_kwh = 5
module_mass_kg = 100
module_volume_m3 = 0.1
module_charge_kw = 25
module_discharge_kw = 30
round_trip_efficiency = 0.9
module_price = 5000
"""


def write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def write_duty(path: Path, peak_kw: float, seed: int = 0, day: int = 6, busy: float = 0.35) -> Path:
    """Write four hours of work, at random powers for the ``busy`` share of the time."""
    random = np.random.default_rng(seed)
    power_kw = peak_kw * random.random(120) ** 2 * (random.random(120) < busy)
    power_kw[60] = peak_kw
    rows = (
        f"2025-01-{day:02}T{8 + n // 30:02}:{2 * n % 60:02}:00,{kw:.1f}\n"
        for n, kw in enumerate(power_kw)
    )
    return write(path, "time,power_kw\n" + "".join(rows))


def write_fleet(folder: Path) -> Path:
    write(folder / "study.toml", STUDY)
    write_duty(folder / "north/light.csv", 120, seed=1)
    write_duty(folder / "north/heavy.csv", 480, seed=2)
    write_duty(folder / "south/middling.csv", 260, seed=3)
    return folder


def results_in(out: Path) -> dict[str, bytes]:
    """Return every file but the workbooks, which hold the time that they were written at."""
    files = (path for path in out.rglob("[!.]*") if path.is_file() and path.suffix != ".xlsx")
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}


_ANSWERS: dict[bytes, bytes] = {}


class Inline:
    """Workers that do each job at once, in this process, and note what they were asked.

    Many tests size the same duty, so an answer is kept for the next. That a job always gives the
    same answer is tested with real workers.
    """

    def __init__(self):
        self.jobs = []

    def done(self, function):
        """Return, and forget, the duties of one kind of job."""
        names = sorted(name for kind, name in self.jobs if kind == function)
        self.jobs = [job for job in self.jobs if job[0] != function]
        return names

    def capacity(self):
        return 1

    def submit(self, job):
        call = pickle.loads(job)
        self.jobs.append((call.func.__name__, call.args[0].name))
        answer, future = _ANSWERS.get(job) or perform(job), Future()
        if not isinstance(pickle.loads(answer), Lost):
            _ANSWERS[job] = answer
        future.set_result(answer)
        return future

    def close(self):
        pass
