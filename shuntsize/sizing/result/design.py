"""A design as a result gives it: a plant, its replay, and what follows from them."""

from typing import Literal

from shuntsize.engine_catalog.engine import Engine
from shuntsize.records import Record, Text
from shuntsize.sizing.decision.capability import (
    Capability,
    WithFailure,
    capability,
    with_one_engine_failed,
    with_one_string_out,
)
from shuntsize.sizing.decision.chance import Variation
from shuntsize.sizing.decision.findings import (
    BrakingUse,
    SavingSplit,
    Stall,
    braking_use,
    saving_split,
    stall_of,
)
from shuntsize.sizing.economics.money import Money
from shuntsize.sizing.economics.option import Option, Year, saving_percent
from shuntsize.sizing.problem.limits import (
    LimitUse,
    limit_uses,
    modules_in_series,
    room_for_modules,
)
from shuntsize.sizing.problem.plant import PackHeater, PlantName, Preheater
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.plant_tables import Braking, Charging
from shuntsize.study.study import Control


class WinterCase(Record):
    """The whole duty in the cold. It is unchecked if unheated storage has no data that cold."""

    status: Literal["passed", "failed", "unchecked"]
    temperature_c: float
    share_of_year: float
    usable_kwh: float
    peak_kw: float
    fuel_kg: float
    """With the preheater's."""
    engine_hours: float
    unserved_kwh: float
    control: Control
    grid_kwh: float = 0.0
    preheater_fuel_kg: float = 0.0
    pack_heater_kwh: float = 0.0


class Room(Record):
    """The limits, and the one that caps the module count beside these engines."""

    uses: tuple[LimitUse, ...]
    tightest_limit: str
    spare_modules: int
    """0 if the tightest limit binds, and negative if the design exceeds it."""


class Hardware(Record):
    """The figures of a design's parts, so that it can be replayed without its study."""

    engine: Engine | None
    storage: Storage | None
    charging: Charging | None = None
    braking: Braking | None = None
    preheater: Preheater | None = None
    pack_heater: PackHeater | None = None


class Design(PlantName):
    """An option with its engineering. Figures are for the duty; an analysis not made is None."""

    engine_kw: float
    storage_kwh: float
    usable_kwh: float
    storage_mass_kg: float
    storage_volume_m3: float
    plant_mass_kg: float
    plant_volume_m3: float
    price: float | None
    fuel_kg: float
    """With starts and the refill."""
    refill_fuel_kg: float
    """For what storage lacks at the end, and for what was put off."""
    engine_starts: int
    engine_hours: float
    unserved_kwh: float
    saving_percent: float | None
    control: Control
    lifetime_cost: float | None = None
    payback_years: float | None = None
    shortfalls: tuple[Text, ...] = ()
    """Why the design cannot do the job. Empty if it can."""
    grid_kwh: float = 0.0
    braking_kwh: float = 0.0
    modules_in_series: int | None = None
    strings: int | None = None
    share_of_job: float | None = None
    """How much of the locomotive's job it does whenever that comes, from 0 to 1."""
    room: Room | None = None
    capability: Capability | None = None
    winter: WinterCase | None = None
    year: Year | None = None
    money: Money | None = None
    saving_split: SavingSplit | None = None
    sensitivity: tuple[Variation, ...] = ()
    stall: Stall | None = None
    braking_use: BrakingUse | None = None
    one_string_out: WithFailure | None = None
    one_engine_failed: WithFailure | None = None
    hardware: Hardware | None = None
    kind: str | None = None
    """Of option. This and the rest are None in a result of an early version."""
    wait_s: float | None = None
    """The time that the driver loses while engines start."""
    mean_load: float | None = None
    """Of the engine's rating while it runs, with loads under 30% counted as 30%."""
    coarse_step_kg: float | None = None
    """An estimate of the fuel that a step of 30 s or more hides. The year and the money have it."""


def describe(option: Option, sensitivity: tuple[Variation, ...]) -> Design:
    problem, plant, replay = option.problem, option.plant, option.ordinary
    money, in_series = option.money, modules_in_series(plant, problem.study)
    stalls = (one for one in option.replays if one.totals.unserved_kwh)
    return plant.named(
        Design,
        usable_kwh=plant.bank.usable_kwh,
        storage_mass_kg=plant.storage_mass_kg,
        storage_volume_m3=plant.storage_volume_m3,
        plant_mass_kg=plant.plant_mass_kg,
        plant_volume_m3=plant.plant_volume_m3,
        price=plant.price,
        fuel_kg=replay.fuel_kg,
        refill_fuel_kg=replay.refill_fuel_kg,
        engine_starts=replay.totals.engine_starts,
        engine_hours=replay.totals.engine_hours,
        unserved_kwh=replay.totals.unserved_kwh,
        saving_percent=saving_percent(replay.fuel_kg, problem.baseline.fuel_kg),
        control=replay.control,
        lifetime_cost=money.lifetime_cost if money else None,
        payback_years=money.payback_years if money else None,
        shortfalls=tuple(map(str, option.shortfalls)),
        grid_kwh=replay.grid_kwh,
        braking_kwh=replay.totals.braking_kwh,
        modules_in_series=in_series,
        strings=in_series and plant.bank.modules // in_series,
        share_of_job=option.share_of_job,
        room=_room(option),
        capability=capability(replay),
        winter=_winter_case(option),
        year=option.year,
        money=money,
        saving_split=saving_split(option),
        sensitivity=sensitivity,
        stall=next((stall_of(one, one.dispatch()) for one in stalls), None),
        braking_use=plant.braking and problem.braking and braking_use(replay, problem.braking),
        one_string_out=with_one_string_out(option),
        one_engine_failed=with_one_engine_failed(option),
        hardware=Hardware(
            engine=plant.gensets.engine,
            storage=plant.bank.storage,
            charging=plant.charger,
            braking=plant.braking,
            preheater=plant.preheater,
            pack_heater=plant.pack_heater,
        ),
        kind=option.kind,
        wait_s=replay.totals.wait_s,
        mean_load=replay.totals.mean_load,
        coarse_step_kg=option.coarse_step_kg,
    )


def _room(option: Option) -> Room:
    plant, study = option.plant, option.problem.study
    uses = limit_uses(plant, study)
    if plant.bank.storage is None:
        fullest = max(uses, key=lambda use: use.share)
        return Room(uses=uses, tightest_limit=fullest.limit, spare_modules=-fullest.exceeded)
    most, tightest = room_for_modules(plant, study)
    return Room(uses=uses, tightest_limit=tightest, spare_modules=most - plant.bank.modules)


def _winter_case(option: Option) -> WinterCase | None:
    plant, cold = option.plant, option.replays[-1]
    if (winter := cold.season.winter) is None:
        return None
    storage = plant.bank.storage
    is_checked = storage is None or plant.pack_heater or storage.has_data_at(winter.temperature_c)
    failed = any(shortfall.in_winter for shortfall in option.shortfalls)
    return WinterCase(
        status="failed" if failed else "passed" if is_checked else "unchecked",
        temperature_c=winter.temperature_c,
        share_of_year=winter.share_of_year,
        usable_kwh=cold.plant.bank.usable_kwh,
        peak_kw=capability(cold).peak_kw,
        fuel_kg=cold.fuel_kg,
        engine_hours=cold.totals.engine_hours,
        unserved_kwh=cold.totals.unserved_kwh,
        control=cold.control,
        grid_kwh=cold.grid_kwh,
        preheater_fuel_kg=cold.preheater_fuel_kg,
        pack_heater_kwh=cold.plant.heater_kw * cold.season.duration_h,
    )
