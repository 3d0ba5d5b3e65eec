"""Which module counts can be built: those that fit in mass and volume, and make whole strings."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import lru_cache

from shuntsize.errors import refusal
from shuntsize.messages import message
from shuntsize.records import Record
from shuntsize.sizing.problem.plant import ROUNDING, Plant
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.study import Study

LIMIT_NAMES = {
    "storage_mass_kg": message("limit_storage_mass", "storage mass"),
    "storage_volume_m3": message("limit_storage_volume", "storage volume"),
    "plant_mass_kg": message("limit_plant_mass", "mass of engine and storage"),
    "plant_volume_m3": message("limit_plant_volume", "volume of engine and storage"),
}
"""By the key of `[limits]`, which is also the name of the `Plant` property that it limits."""

MOST_MODULES = 1_000_000
"""Where limits are set so high that they do not bind, the search still needs an end."""


class LimitUse(Record):
    limit: str
    used: float
    allowed: float

    @property
    def exceeded(self) -> bool:
        return self.used > self.allowed * (1 + ROUNDING)

    @property
    def unit(self) -> str:
        if self.limit.endswith("_kg"):
            return message("limit_in_kg", "kg")
        return message("limit_in_m3", "cubic metres")

    @property
    def share(self) -> float:
        if self.allowed == 0:
            return math.inf if self.used else 0.0
        return self.used / self.allowed


def limits_on(plant: Plant, study: Study) -> dict[str, float]:
    """Return the limits by their keys. Beside the old engine, only storage takes room."""
    if not plant.gensets.is_old:
        return dict(study.limits)
    keys = ("storage_mass_kg", "storage_volume_m3")
    return {key: min(getattr(study.limits, key), getattr(study.old_engine, key)) for key in keys}


def limit_uses(plant: Plant, study: Study) -> tuple[LimitUse, ...]:
    return tuple(
        LimitUse(limit=key, used=getattr(plant, key), allowed=allowed)
        for key, allowed in limits_on(plant, study).items()
    )


def exceeded_limits(plant: Plant, study: Study) -> list[LimitUse]:
    return [use for use in limit_uses(plant, study) if use.exceeded]


def about_limits(plant: Plant, study: Study) -> Iterator[str]:
    """Yield a sentence for each limit that a plant exceeds."""
    for use in exceeded_limits(plant, study):
        table = "limits" if use.allowed == getattr(study.limits, use.limit) else "old_engine"
        yield message(
            "exceeds_limit",
            "{design} is over the limit on {name}: it takes {used:,g} of {allowed:,g} {unit}. If "
            "there is more room, raise {table}.{limit} in the study.",
            design=plant,
            name=LIMIT_NAMES[use.limit],
            unit=use.unit,
            table=table,
            **use.model_dump(),
        )


def room_for_modules(plant: Plant, study: Study) -> tuple[int, str]:
    """Return how many modules fit beside the plant's engines, and the limit that says so.

    The count is negative if the engines alone do not fit.
    """
    bare, one = plant.with_modules(0), plant.with_modules(1)
    room = {}
    for key, allowed in limits_on(plant, study).items():
        free = allowed * (1 + ROUNDING) - getattr(bare, key)
        per_module = getattr(one, key) - getattr(bare, key)
        room[key] = free / per_module if per_module else math.copysign(MOST_MODULES, free)
    tightest = min(room, key=room.__getitem__)
    return math.floor(min(room[tightest], MOST_MODULES)), tightest


def string_lengths(storage: Storage | None, study: Study) -> range | None:
    """Return the counts in series whose voltage stays in the link's range; None if any will do."""
    link_v = study.locomotive.dc_link_v
    if not (link_v and storage and storage.module_min_v and storage.module_max_v):
        return None
    fewest = math.ceil(link_v[0] / storage.module_min_v - ROUNDING)
    return range(max(fewest, 1), math.floor(link_v[1] / storage.module_max_v + ROUNDING) + 1)


def modules_in_series(plant: Plant, study: Study) -> int | None:
    """Return the shortest string that the modules divide into: one failure then costs the least."""
    lengths = string_lengths(plant.bank.storage, study) or ()
    return next((length for length in lengths if plant.bank.modules % length == 0), None)


def buildable_counts(storage: Storage | None, study: Study, most: int) -> Sequence[int]:
    """Return the module counts up to ``most``, rising, that make whole strings of one length."""
    if storage is None:
        return (0,) if most >= 0 else ()
    lengths = string_lengths(storage, study)
    return range(1, most + 1) if lengths is None else _whole_strings(lengths, most)


@lru_cache(maxsize=64)
def _whole_strings(lengths: range, most: int) -> tuple[int, ...]:
    possible = range(lengths.start, min(lengths.stop, most + 1))
    return tuple(sorted({n for length in possible for n in range(length, most + 1, length)}))


def check_strings(plant: Plant, study: Study) -> None:
    """Raise `InputError` unless the modules make whole strings."""
    storage, modules = plant.bank.storage, plant.bank.modules
    lengths = string_lengths(storage, study)
    if storage is None or lengths is None:
        return
    if not lengths:
        raise refusal(
            "no_string_of_this_storage",
            "No string of {storage} stays within locomotive.dc_link_v from empty to full. "
            "Widen the range, or choose other storage.",
            storage=storage.id,
        )
    counts = buildable_counts(storage, study, modules + lengths.start)
    if modules not in counts:
        place = bisect(counts, modules)
        raise refusal(
            "not_whole_strings",
            "{modules:d} modules of {storage} make no whole strings within "
            "locomotive.dc_link_v. The nearest counts that do: {counts}. Give one of them, or "
            "widen the range.",
            modules=modules,
            storage=storage.id,
            counts=", ".join(map(str, counts[max(0, place - 1) : place + 1])),
        )
