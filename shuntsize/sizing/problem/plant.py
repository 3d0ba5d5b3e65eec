"""A plant: its parts, each with its ratings and price, and the one record that names them."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal, TypeVar

from shuntsize.engine_catalog.engine import Engine
from shuntsize.messages import joined, message
from shuntsize.records import Record
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.old_engine import OldEngine
from shuntsize.study.plant_tables import Braking, Charging, Quote


@dataclass(frozen=True)
class Gensets:
    """Identical engines with their alternators. A battery locomotive has none."""

    engine: Engine | None = None
    count: int = 0

    @property
    def is_old(self) -> bool:
        return isinstance(self.engine, OldEngine)

    @property
    def each_kw(self) -> float:
        return self.engine.rated_kw if self.engine else 0.0

    @property
    def rated_kw(self) -> float:
        return self.count * self.each_kw

    @property
    def start_delay_s(self) -> float:
        return self.engine.start_delay_s if self.engine else 0.0

    @property
    def max_mean_load(self) -> float:
        return (self.engine and self.engine.max_mean_load) or 1.0

    @property
    def best_kg_per_kwh(self) -> float:
        return _best_kg_per_kwh(self.engine) if self.engine else 0.0

    @property
    def mass_kg(self) -> float:
        return self.count * self.engine.mass_kg if self.engine else 0.0

    @property
    def volume_m3(self) -> float:
        return self.count * self.engine.volume_m3 if self.engine else 0.0

    @property
    def price(self) -> float | None:
        return _times(self.count, self.engine.price) if self.engine else 0.0


@dataclass(frozen=True)
class Bank:
    """Modules of one storage type. An engine that works alone has none."""

    storage: Storage | None = None
    modules: int = 0

    @property
    def kwh(self) -> float:
        """Nameplate energy."""
        return self.modules * self.storage.module_kwh if self.storage else 0.0

    @property
    def usable_kwh(self) -> float:
        return self.modules * self.storage.module_usable_kwh if self.storage else 0.0

    @property
    def charge_kw(self) -> float:
        return self.modules * self.storage.module_charge_kw if self.storage else 0.0

    @property
    def discharge_kw(self) -> float:
        return self.modules * self.storage.module_discharge_kw if self.storage else 0.0

    @property
    def efficiency(self) -> float:
        """η: the share of energy that survives one way, into storage or out of it."""
        return self.storage.one_way_efficiency if self.storage else 1.0

    @property
    def mass_kg(self) -> float:
        return self.modules * self.storage.module_mass_kg if self.storage else 0.0

    @property
    def volume_m3(self) -> float:
        return self.modules * self.storage.module_volume_m3 if self.storage else 0.0

    @property
    def price(self) -> float | None:
        return _times(self.modules, self.storage.module_price) if self.storage else 0.0

    def in_cold(self, temperature_c: float) -> "Bank":
        return Bank(self.storage and _in_cold(self.storage, temperature_c), self.modules)


@dataclass(frozen=True)
class Preheater:
    """Keeps stopped engines warm, so that they may stop in the cold."""

    fuel_kg_per_h: float
    price: float


@dataclass(frozen=True)
class PackHeater:
    """Keeps storage at its warm ratings. Its figures are for each kWh of nameplate energy."""

    kw_per_kwh: float
    price_per_kwh: float


def _times(count: int, price: float | None) -> float | None:
    return None if price is None else count * price


@lru_cache(maxsize=1024)
def _best_kg_per_kwh(engine: Engine) -> float:
    return engine.fuel_curve.best_kg_per_kwh


@lru_cache(maxsize=1024)
def _in_cold(storage: Storage, temperature_c: float) -> Storage:
    return storage.in_cold(temperature_c)


ROUNDING = 1e-9
"""The relative slack of every comparison with a limit, so that an exact fit is a fit."""

Named = TypeVar("Named", bound="PlantName")
Action = Literal["retrofit", "stop_start", "new_engine", "keep"]


class PlantName(Record):
    """A plant by its catalog ids: what names it in a pick, a kit, a map and a report."""

    engine: str | None
    engine_kw: float | None = None
    """Of all its engines together."""
    engines: int = 1
    storage: str | None
    modules: int
    storage_kwh: float | None = None
    """Nameplate energy. Like ``engine_kw``, some records of older results lack it."""
    charger: bool = False
    braking: bool = False
    preheater: bool = False
    heated_pack: bool = False


@dataclass(frozen=True)
class Plant:
    """Gensets and a storage bank, either of which may be empty, and the optional parts."""

    gensets: Gensets
    bank: Bank = field(default_factory=Bank)
    charger: Charging | None = None
    braking: Braking | None = None
    preheater: Preheater | None = None
    pack_heater: PackHeater | None = None
    label: str | None = None
    """Its kind of option, where the parts alone do not tell it, as for "keep"."""
    quote: Quote | None = None

    def __str__(self) -> str:
        engine, storage = self.gensets.engine, self.bank.storage
        engines = engine and (f"{self.gensets.count} × " * (self.gensets.count > 1) + engine.id)
        if storage is None:
            parts = [message("plant_without_storage", "{engine} without storage", engine=engines)]
        elif engine is None:
            parts = [
                message(
                    "plant_without_engine",
                    "{modules:d} modules of {storage} without an engine",
                    modules=self.bank.modules,
                    storage=storage.id,
                )
            ]
        else:
            parts = [
                message(
                    "plant_with_storage",
                    "{engine} with {modules:d} modules of {storage}",
                    engine=engines,
                    modules=self.bank.modules,
                    storage=storage.id,
                )
            ]
        parts += [message("plant_charger", "a charger")] * bool(self.charger)
        parts += [message("plant_braking", "braking recovery")] * bool(self.braking)
        return joined(parts, " + ")

    def named(self, record: type[Named], /, **figures: object) -> Named:
        """Return a record that names this plant, with the other figures of its kind."""
        engine, storage = self.gensets.engine, self.bank.storage
        name = {
            "engine": engine and engine.id,
            "engine_kw": self.gensets.rated_kw,
            "engines": self.gensets.count,
            "storage": storage and storage.id,
            "modules": self.bank.modules,
            "storage_kwh": self.bank.kwh,
            "charger": self.charger is not None,
            "braking": self.braking is not None,
            "preheater": self.preheater is not None,
            "heated_pack": self.pack_heater is not None,
        }
        return record.model_validate(name | figures)

    def with_modules(self, modules: int) -> "Plant":
        return replace(self, bank=Bank(self.bank.storage, modules))

    def bare(self) -> "Plant":
        """Return the combination of parts alone, with no modules counted and no heaters chosen."""
        return self.without_heaters().with_modules(0)

    def without_heaters(self) -> "Plant":
        has_heater = self.preheater or self.pack_heater
        return replace(self, preheater=None, pack_heater=None) if has_heater else self

    @property
    def kind(self) -> str:
        """The kind of option that it is, whoever offers it."""
        if self.label or self.bank.storage is None:
            return self.label or self.action
        if self.gensets.is_old:
            return "old_engine_hybrid"
        if self.charger:
            return "plug_in" if self.gensets.count else "battery"
        return "several_engines" if self.gensets.count > 1 else "hybrid"

    @property
    def action(self) -> Action:
        """What a decision calls it."""
        if self.bank.storage:
            return "retrofit"
        if not self.gensets.is_old:
            return "new_engine"
        return "keep" if self.label == "keep" else "stop_start"

    @property
    def drives_directly(self) -> bool:
        """Whether the old engine feeds the motors and the auxiliaries as it does today."""
        return self.gensets.is_old and self.bank.storage is None

    @property
    def peak_kw(self) -> float:
        return self.gensets.rated_kw + self.bank.discharge_kw

    @property
    def heater_kw(self) -> float:
        return self.pack_heater.kw_per_kwh * self.bank.kwh if self.pack_heater else 0.0

    @property
    def grid_kw(self) -> float:
        return self.charger.power_kw if self.charger else 0.0

    @property
    def storage_mass_kg(self) -> float:
        return self.bank.mass_kg

    @property
    def storage_volume_m3(self) -> float:
        return self.bank.volume_m3

    @property
    def plant_mass_kg(self) -> float:
        return self.gensets.mass_kg + self.bank.mass_kg

    @property
    def plant_volume_m3(self) -> float:
        return self.gensets.volume_m3 + self.bank.volume_m3

    @property
    def price(self) -> float | None:
        """The price of all its parts; None if a catalog entry has none."""
        gensets, bank = self.gensets.price, self.bank.price
        if gensets is None or bank is None:
            return None
        others = (
            self.charger.charger_price if self.charger else None,
            self.braking.price if self.braking else None,
            self.preheater.price if self.preheater else None,
            self.pack_heater.price_per_kwh * self.bank.kwh if self.pack_heater else None,
        )
        return gensets + bank + sum(price or 0.0 for price in others)
