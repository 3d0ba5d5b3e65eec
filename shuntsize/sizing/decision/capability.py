"""What a design can haul: power against duration, trains on grades, and both with a part failed."""

from dataclasses import replace

from shuntsize.fuel_models.traction import heaviest_train_t
from shuntsize.records import Record
from shuntsize.sizing.dispatch.replay import Replay
from shuntsize.sizing.dispatch.reserve import Readiness, held_kw
from shuntsize.sizing.economics.option import Option
from shuntsize.sizing.problem.limits import modules_in_series
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import TOP_NOTCH_S

DURATIONS_S = (10, 30, 60, 120, 180, 300, 450, 600, 900, 1200, 1800, 2700, 3600, 7200, 14400)
_GRADES_PERMILLE = (2.5, 5.0, 10.0)
_TRAIN_KM_PER_H = 15.0


class TrainCapability(Record):
    """The heaviest train that is started and kept at a speed, whenever it comes."""

    grade_permille: float
    speed_kmh: float
    duration_s: float
    mass_t: float
    old_mass_t: float


class Capability(Record):
    """Traction power, with engines running and storage worn, as far as the motors take it."""

    duration_s: tuple[float, ...]
    from_full_kw: tuple[float, ...]
    from_reserve_kw: tuple[float, ...]
    peak_kw: float
    continuous_kw: float
    old_kw: float
    """The old locomotive's top notch, which it holds for any time. The motors take no more."""
    while_starting_kw: float | None = None
    """What there is during the start delay. None if there is no such wait."""
    trains: tuple[TrainCapability, ...] = ()


class WithFailure(Record):
    """A design with one part out of service and its settings unchanged, in its worst season."""

    unserved_kwh: float
    share_of_job: float
    held_kw: float
    """Traction power for 15 minutes, from the reserve."""
    continuous_kw: float


def capability(replay: Replay) -> Capability:
    plant, locomotive, ready = replay.plant, replay.season.locomotive, replay.readiness
    engines, full = plant.gensets.count, Readiness.best(plant)
    waits = plant.gensets.start_delay_s and ready.engines_running < engines
    at_first_kw = ready.engines_running * plant.gensets.each_kw + plant.bank.discharge_kw

    def train(grade: float, power_kw: float) -> float:
        return heaviest_train_t(locomotive, power_kw, grade, _TRAIN_KM_PER_H)

    return Capability(
        duration_s=DURATIONS_S,
        from_full_kw=[_kw(replay, seconds, full) for seconds in DURATIONS_S],
        from_reserve_kw=[
            _kw(replay, seconds, ready._replace(engines_running=engines)) for seconds in DURATIONS_S
        ],
        peak_kw=_kw(replay, 0.0, full),
        continuous_kw=_continuous_kw(replay),
        old_kw=locomotive.peak_kw,
        while_starting_kw=min(replay.season.traction_kw(at_first_kw), locomotive.peak_kw)
        if waits
        else None,
        trains=[
            TrainCapability(
                grade_permille=grade,
                speed_kmh=_TRAIN_KM_PER_H,
                duration_s=TOP_NOTCH_S,
                mass_t=train(grade, _kw(replay, TOP_NOTCH_S, ready)),
                old_mass_t=train(grade, locomotive.peak_kw),
            )
            for grade in _GRADES_PERMILLE
        ],
    )


def with_one_engine_failed(option: Option) -> WithFailure | None:
    gensets = option.plant.gensets
    fewer = replace(option.plant, gensets=replace(gensets, count=gensets.count - 1))
    return _with_failure(option, fewer) if gensets.count > 1 else None


def with_one_string_out(option: Option) -> WithFailure | None:
    """Where the modules are not in strings, one module is out."""
    plant = option.plant
    string = modules_in_series(plant, option.problem.study) or 1
    fewer = plant.with_modules(plant.bank.modules - string)
    return _with_failure(option, fewer) if plant.bank.modules else None


def _with_failure(option: Option, plant: Plant) -> WithFailure:
    failed = option.held_on(option.problem, plant)
    replays = failed.replays
    return WithFailure(
        unserved_kwh=max(one.totals.unserved_kwh for one in replays),
        share_of_job=failed.share_of_job,
        held_kw=min(_kw(one, TOP_NOTCH_S, one.readiness) for one in replays),
        continuous_kw=min(map(_continuous_kw, replays)),
    )


def _kw(replay: Replay, duration_s: float, start: Readiness) -> float:
    season = replay.season
    return min(held_kw(season, replay.plant, duration_s, start), season.locomotive.peak_kw)


def _continuous_kw(replay: Replay) -> float:
    return _kw(replay, TOP_NOTCH_S, Readiness(0.0, replay.plant.gensets.count))
