"""The parts that a study puts on offer, and the plants that can be made of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TypeVar

from shuntsize.engine_catalog.engine import Engine
from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.records import did_you_mean
from shuntsize.sizing.problem.plant import Bank, Gensets, PackHeater, Plant, PlantName, Preheater
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.plant_tables import Braking, Charging, Winter
from shuntsize.study.study import Study

Entry = TypeVar("Entry", Engine, Storage)

_WARM_C, _HEATER_RATED_AT_C = 20.0, -20.0


@dataclass(frozen=True, eq=False)
class Offers:
    """Every price here is in the study's currency."""

    engines: tuple[Engine, ...]
    most_engines: int
    storages: tuple[Storage, ...]
    charger: Charging | None
    braking: Braking | None
    winter: Winter | None

    @classmethod
    def of(cls, study: Study) -> "Offers":
        return cls(
            study.engines,
            study.plant.max_engines,
            study.storages,
            study.charging and study.priced(study.charging),
            study.braking and study.priced(study.braking),
            study.winter and study.priced(study.winter),
        )

    @cached_property
    def are_priced(self) -> bool:
        """True if every catalog entry has a price, so that designs can be ranked by money."""
        prices = [engine.price for engine in self.engines]
        return None not in prices + [storage.module_price for storage in self.storages]

    @cached_property
    def preheater(self) -> Preheater | None:
        winter = self.winter
        if not (winter and winter.preheater and winter.keeps_engines_running):
            return None
        return Preheater(winter.preheater_fuel_kg_per_h, winter.preheater_price or 0.0)

    @cached_property
    def pack_heater(self) -> PackHeater | None:
        winter = self.winter
        if not (winter and winter.heated_pack):
            return None
        chill = max(0.0, _WARM_C - winter.temperature_c) / (_WARM_C - _HEATER_RATED_AT_C)
        kw_per_kwh = chill * winter.pack_heater_w_per_kwh / 1000
        return PackHeater(kw_per_kwh, winter.pack_heater_price_per_kwh or 0.0)

    def plants(self) -> Iterator[Plant]:
        """Yield every combination of parts, with no modules counted and no heaters chosen yet."""
        counts = range(1, self.most_engines + 1)
        gensets = [Gensets(engine, count) for count in counts for engine in self.engines]
        extras = list(product(*(dict.fromkeys([None, x]) for x in (self.charger, self.braking))))
        for each in [*gensets, Gensets()]:
            if each.count:
                yield Plant(each)
            for storage, (charger, braking) in product(self.storages, extras):
                if each.count or charger:
                    yield Plant(each, Bank(storage), charger, braking)  # type: ignore[arg-type]

    def packs_for_winter(self, plant: Plant) -> list[Plant]:
        """Return the plant with each pack that it may have, the heated one first.

        Storage that has no data for the cold is heated if it can be.
        """
        storage = plant.bank.storage
        if not (self.winter and self.pack_heater and storage):
            return [plant]
        heated = replace(plant, pack_heater=self.pack_heater)
        return [heated, plant] if storage.has_data_at(self.winter.temperature_c) else [heated]

    def is_unchecked_for_winter(self, plant: Plant) -> bool:
        storage, winter = plant.bank.storage, self.winter
        return bool(
            winter
            and storage
            and not (self.pack_heater or storage.has_data_at(winter.temperature_c))
        )

    def plant_named(self, name: PlantName) -> Plant:
        """Return the plant of catalog ids, without heaters: those are chosen where it works."""
        gensets, bank = Gensets(), Bank()
        if name.engine is not None:
            gensets = Gensets(_entry("engine", name.engine, self.engines), name.engines)
        if name.storage is not None:
            storage = _entry("storage", name.storage, self.storages)
            bank = Bank(storage, name.modules) if name.modules else bank
        for table, is_fitted, offer in (
            ("charging", name.charger, self.charger),
            ("braking", name.braking, self.braking),
        ):
            if is_fitted and offer is None:
                raise InputError(
                    message(
                        "design_needs_table",
                        "This design needs [{table}] in the study. Add that table, and give the "
                        "study with --study.",
                        table=table,
                    )
                )
        charger = self.charger if name.charger else None
        return Plant(gensets, bank, charger, self.braking if name.braking else None)


def _entry(kind: str, name: str, entries: Sequence[Entry]) -> Entry:
    by_id = {entry.id: entry for entry in entries}
    if name not in by_id:
        raise InputError(
            message(
                "not_in_catalog",
                'The {key} "{name}" is not in the catalog. {suggestion} `shuntsize catalog` lists '
                "the entries.",
                key=kind,
                name=name,
                suggestion=did_you_mean(name, list(by_id)),
            )
        )
    return by_id[name]
