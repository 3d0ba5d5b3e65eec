"""The built-in storage types, and the published ``kne`` matrix."""

from functools import cache

from shuntsize.messages import message
from shuntsize.records import Record, packaged_toml
from shuntsize.storage_catalog.storage import Storage
from shuntsize.units import MJ_PER_KWH

KNE_CAVEAT = message(
    "kne_units_guessed",
    "The published kne matrix has neither units nor names. It is read as kg/kJ and litre/kJ; "
    "row 5 would then be 926 Wh/kg, which no storage reaches.",
)

BUILT_IN_RULES = {"wear_adds": True, "upkeep_share_per_year": 0.015}
"""What is assumed of every built-in type, whatever its chemistry."""


class StorageDensity(Record):
    """Mass and volume per unit of nameplate energy: all that the published method needs."""

    id: str
    kg_per_kwh: float
    m3_per_kwh: float

    @classmethod
    def of(cls, storage: Storage) -> "StorageDensity":
        return cls(
            id=storage.id,
            kg_per_kwh=storage.module_mass_kg / storage.module_kwh,
            m3_per_kwh=storage.module_volume_m3 / storage.module_kwh,
        )


@cache
def built_in_storage() -> tuple[Storage, ...]:
    """Return the built-in storage types. Prices are in US dollars."""
    listed = packaged_toml(__package__, "storage.toml")["storage"]
    entries = [entry | BUILT_IN_RULES for entry in listed]
    not_figures = ("id", "source", "caveat")
    return tuple(
        Storage(**entry, assumed=tuple(key for key in entry if key not in not_figures))
        for entry in entries
    )


def usual_module_price_usd(storage: Storage) -> float:
    """Return a module's price at that per kWh of the built-in type that charges most like it."""

    def unlikeness(other: Storage) -> float:
        own_h, other_h = (one.module_kwh / one.module_charge_kw for one in (storage, other))
        return max(own_h / other_h, other_h / own_h)

    like = min(built_in_storage(), key=unlikeness)
    return (like.module_price or 0.0) * storage.module_kwh / like.module_kwh


def kne_densities() -> tuple[StorageDensity, ...]:
    """Return the rows of the published matrix; see `KNE_CAVEAT`."""
    kj_per_kwh = 1000 * MJ_PER_KWH
    return tuple(
        StorageDensity(
            id=f"kne-{number}",
            kg_per_kwh=kg_per_kj * kj_per_kwh,
            m3_per_kwh=litre_per_kj * kj_per_kwh / 1000,
        )
        for number, (kg_per_kj, litre_per_kj, _, _) in enumerate(
            packaged_toml(__package__, "kne.toml")["rows"], start=1
        )
    )
