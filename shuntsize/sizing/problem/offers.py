"""The parts that a study puts on offer, and the plants that can be made of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

from shuntsize.engine_catalog.built_in import built_in_engines
from shuntsize.engine_catalog.engine import Engine
from shuntsize.errors import refusal
from shuntsize.records import did_you_mean
from shuntsize.sizing.problem.limits import MOST_MODULES, check_strings
from shuntsize.sizing.problem.plant import Bank, Gensets, PackHeater, Plant, PlantName, Preheater
from shuntsize.sizing.problem.work import Work
from shuntsize.storage_catalog.built_in import built_in_storage, usual_module_price_usd
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.old_engine import OldEngine
from shuntsize.study.plant_tables import MOST_ENGINES, Braking, Charging, Quote, Winter
from shuntsize.study.study import NO_ENGINE, Study
from shuntsize.units import SECONDS_PER_HOUR

Entry = TypeVar("Entry", bound=Engine | Storage)

_WARM_C, _HEATER_RATED_AT_C = 20.0, -20.0


@dataclass(frozen=True, eq=False)
class Offers:
    """Every price here is in the study's currency."""

    study: Study
    engines: tuple[Engine, ...]
    """The new ones."""
    old_engine: OldEngine
    storages: tuple[Storage, ...]
    charger: Charging | None
    braking: Braking | None
    winter: Winter | None

    @classmethod
    def of(cls, study: Study, old_engine: OldEngine) -> "Offers":
        """Return a study's offers. An entry that only a quote prices is sold only in that quote."""
        engines, storages = {q.engine for q in study.quote}, {q.storage for q in study.quote}
        loose = [e for e in study.engines if e.price is not None or e.id not in engines]
        packs = [s for s in study.storages if s.module_price is not None or s.id not in storages]
        return cls(
            study,
            tuple(loose) or study.entries((), built_in_engines(), True),
            old_engine,
            tuple(packs) or study.entries((), built_in_storage(), True),
            study.charging and study.priced(study.charging),
            study.braking and study.priced(study.braking),
            study.winter and study.priced(study.winter),
        )

    @property
    def most_engines(self) -> int:
        return self.study.plant.max_engines

    @cached_property
    def are_priced(self) -> bool:
        """True if every catalog entry has a price, so that designs can be ranked by money."""
        prices = [engine.price for engine in self.engines]
        return None not in prices + [storage.module_price for storage in self.storages]

    @cached_property
    def wait_price_per_hour(self) -> float:
        return self.study.priced(self.study.operation).wait_price_per_hour or 0.0

    def fitting_price(self, plant: Plant) -> float:
        """Return the price of the work on the locomotive, beside that of the plant's parts."""
        economics = self.study.economics
        if not plant.gensets.is_old:
            return economics.conversion_price
        if plant.bank.storage:
            return self.study.priced(self.study.old_engine).conversion_price or 0.0
        return 0.0 if plant.action == "keep" else economics.stop_start_price

    def preheater_for(self, plant: Plant) -> Preheater | None:
        """Return the preheater on offer, if the plant has an engine that it would let stop."""
        winter, is_old = self.winter, plant.gensets.is_old
        may_stop = plant.gensets.count and plant.action != "keep"
        if not (may_stop and winter and winter.preheater and winter.keeps_running(is_old)):
            return None
        if is_old:
            return Preheater(winter.old_preheater_fuel_kg_per_h, winter.old_preheater_price or 0.0)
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
        """Yield every combination of new parts, with no modules counted and no heaters chosen."""
        counts = range(1, self.most_engines + 1)
        gensets = [Gensets(engine, count) for count in counts for engine in self.engines]
        extras = list(product(*(dict.fromkeys([None, x]) for x in (self.charger, self.braking))))
        for each in [*gensets, Gensets()]:
            if each.count:
                yield self.alone(each)
            for storage, (charger, braking) in product(self.storages, extras):
                if each.count or charger:
                    yield Plant(each, Bank(storage), charger, braking)  # type: ignore[arg-type]

    def old_plants(self) -> Iterator[Plant]:
        """Yield what can be done while the old engine stays. Only the options include these."""
        old = Gensets(self.old_engine, 1)
        yield Plant(old, label="keep")
        yield Plant(old)
        for storage in self.storages if self.study.has_built_in_engines else ():
            for braking in dict.fromkeys([None, self.braking]):
                yield Plant(old, Bank(storage), braking=braking)

    def alone(self, gensets: Gensets) -> Plant:
        """Return engines without storage. A start burns at least what `[stop_start]` may say."""
        table, engine = self.study.stop_start, gensets.engine
        if engine and not gensets.is_old and "start_s_of_full_load_fuel" in table.model_fields_set:
            least_kg = engine.fuel_kg_per_h[-1] * table.start_s_of_full_load_fuel / SECONDS_PER_HOUR
            engine = engine.derived(start_fuel_kg=max(engine.start_fuel_kg, least_kg))
        return Plant(replace(gensets, engine=engine))

    def refitted(self, plant: Plant) -> Plant:
        """Return a plant with this duty's curve of the old engine, if it has that engine."""
        if not (plant.gensets.is_old and (engine := plant.gensets.engine)):
            return plant
        keys = {"rated_kw", "load_fraction", "fuel_kg_per_h", "start_fuel_kg"}
        engine = engine.derived(**self.old_engine.model_dump(include=keys))
        return replace(plant, gensets=Gensets(engine, 1))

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
            engines = [*self._nameable("engine", self.engines), self.old_engine]
            gensets = Gensets(_entry("engine", name.engine, engines), name.engines)
        if gensets.is_old and gensets.count > 1:
            raise refusal("one_old_engine", "The locomotive has one old engine. Ask for only one.")
        if name.storage is not None:
            storage = _entry("storage", name.storage, self._nameable("storage", self.storages))
            bank = Bank(storage, name.modules) if name.modules else bank
        for table, is_fitted, offer in (
            ("charging", name.charger, self.charger),
            ("braking", name.braking, self.braking),
        ):
            if is_fitted and offer is None:
                raise refusal(
                    "design_needs_table",
                    "This design needs [{table}] in the study. Add that table, and give the "
                    "study with --study.",
                    table=table,
                )
        plant = Plant(gensets, bank) if bank.modules else self.alone(gensets)
        charger = self.charger if name.charger else None
        return replace(plant, charger=charger, braking=self.braking if name.braking else None)

    def plant_asked_for(
        self,
        work: Work,
        engine: str,
        storage: str | None = None,
        modules: int | None = None,
        engines: int | None = None,
        charger: bool | None = None,
        braking: bool | None = None,
    ) -> Plant:
        """Return a user's plant. Unless told, it gets the charger and braking that it can use."""
        is_battery = engine == NO_ENGINE and all(one.id != NO_ENGINE for one in self.engines)
        _check_counts(storage, modules, engines)
        if is_battery and (not modules or engines or charger is False):
            raise refusal(
                "battery_needs_parts",
                "--engine none is a battery locomotive. Give it --storage and --modules, and "
                "leave out --engines and --no-charger.",
            )
        if charger is None:
            is_new = engine != self.old_engine.id
            charger = is_battery or bool(modules and is_new and work.plugged_in.any())
        name = PlantName(
            engine=None if is_battery else engine,
            engines=0 if is_battery else engines or 1,
            storage=storage,
            modules=modules or 0,
            charger=charger,
            braking=bool(modules and work.braking_kw.any()) if braking is None else braking,
        )
        plant = self.plant_named(name)
        check_strings(plant, self.study)
        return plant

    def plant_quoted(self, work: Work, quote: Quote) -> Plant:
        """Return a quote's plant. Its parts' own prices bear only on renewals and upkeep.

        So an engine needs none, and a module without one is priced as the nearest built-in type.
        """
        engines = quote.engines if quote.engines > 1 else None
        charger = quote.charger or (None if quote.engine == NO_ENGINE else False)
        counts = (quote.storage, quote.modules or None, engines)
        plant = self.plant_asked_for(work, quote.engine, *counts, charger, quote.braking)
        if (engine := plant.gensets.engine) and engine.price is None:
            plant = replace(plant, gensets=replace(plant.gensets, engine=engine.derived(price=0.0)))
        if (storage := plant.bank.storage) and storage.module_price is None:
            each = usual_module_price_usd(storage) * self.study.economics.per_usd
            priced = storage.derived(module_price=each, assumed=(*storage.assumed, "module_price"))
            plant = replace(plant, bank=Bank(priced, quote.modules))
        return replace(plant, quote=quote)

    def _nameable(self, kind: str, on_offer: tuple[Entry, ...]) -> tuple[Entry, ...]:
        """Return the entries on offer, and those others that a quote names."""
        built_in: Any = built_in_engines() if kind == "engine" else built_in_storage()
        quoted = {getattr(quote, kind) for quote in self.study.quote}
        every = self.study.entries(getattr(self.study, kind), built_in, True) if quoted else ()
        return (*(entry for entry in every if entry.id in quoted), *on_offer)


def _entry(kind: str, name: str, entries: Sequence[Entry]) -> Entry:
    by_id = {entry.id: entry for entry in entries}
    if name not in by_id:
        raise refusal(
            "not_in_catalog",
            'The {key} "{name}" is not in the catalog. {suggestion} `shuntsize catalog` lists '
            "the entries.",
            key=kind,
            name=name,
            suggestion=did_you_mean(name, list(by_id)),
        )
    return by_id[name]


def _check_counts(storage: str | None, modules: int | None, engines: int | None) -> None:
    if (storage is None and modules) or (storage is not None and modules is None):
        raise refusal(
            "storage_without_modules",
            "Give --storage and --modules together, or neither for no storage.",
        )
    for flag, count, least, most in (
        ("--modules", modules, 0, MOST_MODULES),
        ("--engines", engines, 1, MOST_ENGINES),
    ):
        if count is not None and not (least <= count <= most and count == int(count)):
            raise refusal(
                "count_out_of_range",
                "{flag} is {count}. Give a whole number from {least:d} to {most:d}.",
                flag=flag,
                count=count,
                least=least,
                most=most,
            )
