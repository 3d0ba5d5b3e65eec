"""The study and its tables. ``docs/reference-study.md`` lists every key."""

from collections import Counter
from dataclasses import replace
from typing import Annotated, Self, TypeVar, cast

from pydantic import Field, InstanceOf, StrictBool, field_validator, model_validator

from shuntsize.duty_cycles.duty import Duty, DutyCycle, ShiftReport
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.engine_catalog.built_in import built_in_engines, built_in_rules
from shuntsize.engine_catalog.engine import Engine
from shuntsize.errors import refusal
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.fuel_models.traction import Train
from shuntsize.messages import message
from shuntsize.records import NonNegative, Positive, Record, did_you_mean
from shuntsize.storage_catalog.built_in import BUILT_IN_RULES, built_in_storage
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.economics import Economics, Grants, Uncertainty
from shuntsize.study.old_engine import OldEngine, OldEngineTable
from shuntsize.study.plant_tables import (
    MOST_ENGINES,
    Braking,
    Charging,
    Operation,
    PlantOptions,
    PricedTable,
    Quote,
    StopStart,
    Winter,
)

Priced = TypeVar("Priced", bound=PricedTable)
Entry = TypeVar("Entry", bound=Engine | Storage)

NO_ENGINE = "none"
MOST_GAUGE_ERROR_PERCENT = 50


class Limits(Record):
    """The room in the locomotive. The defaults are assumed, alike for the ChME3 and the TEM2."""

    storage_mass_kg: NonNegative = 8000.0
    storage_volume_m3: NonNegative = 8.0
    plant_mass_kg: Positive = 16000.0
    plant_volume_m3: Positive = 20.0


class Requirements(Record):
    """What a design must also do, whatever the duty holds, as traction power."""

    peak_kw: NonNegative | None = None
    sustained_kw: NonNegative | None = None
    sustained_s: NonNegative | None = None
    train: tuple[Train, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sustained_kw and self.sustained_s is None:
            raise refusal(
                "sustained_needs_time",
                "sustained_kw needs sustained_s, the time to hold it for. Add it.",
            )
        if self.sustained_s and self.sustained_kw is None:
            raise refusal(
                "sustained_needs_power",
                "sustained_s needs sustained_kw, the power to hold. Add it.",
            )
        return self


LOCOMOTIVE_REQUIREMENTS = Requirements(peak_kw=700.0, sustained_kw=400.0, sustained_s=900.0)
"""Assumed for the ChME3 and the TEM2 where a duty is synthetic, and its peaks are a guess."""


class Control(Record):
    """The controller's settings. With the reserve alone, it is a plain thermostat.

    With several engines, each power is for one of them.
    """

    reserve_kwh: NonNegative
    """At or below this the engine runs, and gives all it can to bring storage back to it."""
    run_kw: NonNegative | None = None
    """The output of a running engine while there is room to charge. Default: its best point."""
    follow_kw: NonNegative | None = None
    """A running engine follows demand up to this before storage helps. Default: its rating."""
    start_kw: NonNegative | None = None
    start_below_kwh: NonNegative = 0.0
    """Above ``start_kw`` of demand the engine never stops, and starts if storage is below this."""
    stop_kw: NonNegative = 0.0
    stop_above_kwh: NonNegative | None = None
    """Up to ``stop_kw`` of demand the engine stops if storage is above this, not only when full."""
    cover_s: Annotated[float, Field(strict=True, ge=1)] = 60.0
    """It stops only if the energy above the reserve covers present demand for this long."""
    keep_running: Annotated[int, Field(ge=0, le=MOST_ENGINES)] = 0
    """So many engines run whenever the old engine did."""


class BaselineOptions(Record):
    """Measurements to calibrate the baseline on, and how far measurements are trusted."""

    shift_report: InstanceOf[ShiftReport] | None = None
    """Used for a duty that has no fuel of its own. In a file this is a path. It is read with the
    study, which then needs no disk."""
    leave_out_suspect: StrictBool = False
    """Fit the calibration without the suspect shifts. A measured total always keeps them."""
    gauge_error_percent: Annotated[float, Field(strict=True, ge=0, le=MOST_GAUGE_ERROR_PERCENT)] = (
        3.0
    )
    """How far a measured total may be off. Left out, it is what a tank's readings show, and at
    least this assumed figure."""
    traces: InstanceOf[DutyCycle] | None = None
    """In place of ``shift_report``: recordings with fuel. In a file, a path or a list of paths."""

    @field_validator("shift_report", "traces")
    @classmethod
    def _check_fuel(cls, duty: Duty | None) -> Duty | None:
        if duty is not None and duty.fuel_kg is None:
            raise refusal(
                "calibration_without_fuel",
                "{name} has no fuel to calibrate on. Add a fuel_kg column.",
                name=duty.name,
            )
        return duty

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if self.shift_report is not None and self.traces is not None:
            raise refusal(
                "two_calibrations",
                "has both shift_report and traces to calibrate on. Remove one.",
            )
        return self

    @property
    def measurements(self) -> Duty | None:
        """What calibrates a duty that has no fuel of its own."""
        return self.shift_report or self.traces

    @property
    def gauge_error_is_given(self) -> bool:
        return "gauge_error_percent" in self.model_fields_set


class Solver(Record):
    """How long the search goes on."""

    time_limit_s: Positive = 60.0
    """For HiGHS, in all."""
    gap_percent: Annotated[float, Field(strict=True, ge=0, le=100)] = 0.3
    """How much cheaper to run a design may be than the same one with more modules."""
    replays: Annotated[int, Field(strict=True, ge=1)] | None = None
    """The most designs that one search replays. Left out, it is 25 to 200, by the duty's length."""


class Catalogs(Record):
    """What the catalogs hold. In a file, ``engines`` and ``storage`` may also name their files."""

    with_built_in: StrictBool = False
    """The study's own entries join the built-in ones instead of replacing them."""


class Study(Record):
    """Every assumption of a sizing. ``Study()`` is a ChME3 with the built-in catalogs."""

    locomotive: Locomotive = Field(default_factory=lambda: Locomotive.model_validate({}))
    limits: Limits = Limits()
    engine: tuple[Engine, ...] = ()
    storage: tuple[Storage, ...] = ()
    requirements: Requirements = Requirements()
    economics: Economics = Field(default_factory=lambda: Economics.model_validate({}))
    winter: Winter | None = None
    control: Control | None = None
    stop_start: StopStart = StopStart()
    baseline: BaselineOptions = BaselineOptions()
    input: ReadOptions = ReadOptions()
    synthesis: SynthesisOptions = SynthesisOptions()
    solver: Solver = Solver()
    plant: PlantOptions = PlantOptions()
    charging: Charging | None = None
    braking: Braking | None = None
    uncertainty: Uncertainty = Uncertainty()
    operation: Operation = Operation()
    old_engine: OldEngineTable = OldEngineTable()
    grants: Grants = Grants()
    catalogs: Catalogs = Catalogs()
    quote: tuple[Quote, ...] = ()

    @field_validator("engine", "storage")
    @classmethod
    def _check_ids(cls, entries: tuple[Engine | Storage, ...]) -> tuple[Engine | Storage, ...]:
        for name, count in Counter(entry.id for entry in entries).items():
            if count > 1:
                raise refusal(
                    "id_repeated",
                    '{count:d} entries have the id "{name}". Give each its own.',
                    count=count,
                    name=name,
                )
        return entries

    @model_validator(mode="after")
    def _check_currency(self) -> Self:
        money = self.economics
        uses_built_in = self.catalogs.with_built_in or not (self.engine and self.storage)
        if uses_built_in and money.currency != "USD" and money.currency_per_usd is None:
            raise refusal(
                "catalogs_in_dollars",
                "economics.currency is {currency}, but the built-in catalogs are priced in "
                "US dollars. Add economics.currency_per_usd, or your own engines and storage.",
                currency=money.currency,
            )
        for name in ("charging", "braking", "winter"):
            missing = (table := getattr(self, name)) and table.missing_prices_usd()
            if missing and money.currency != "USD" and money.currency_per_usd is None:
                raise refusal(
                    "part_prices_in_dollars",
                    "economics.currency is {currency}, but the defaults of {keys} are in US "
                    "dollars. Give those keys, or economics.currency_per_usd to convert them.",
                    currency=money.currency,
                    keys=", ".join(f"{name}.{key}" for key in missing),
                )
        return self

    def for_duty(self, duty: Duty) -> tuple[Duty, "Study"]:
        """Return the study with the model that a duty's file names, if it names none itself.

        The duty comes back with a warning that says so, or that the two name different models.
        """
        model, given = duty.locomotive_model, self.locomotive
        if (used := given.or_model(model)) is not given:
            notice = message(
                "model_from_file",
                "The recording is of a {model}, and the study names no locomotive, so that model "
                "is used. locomotive.model sets another.",
                model=model,
            )
        elif model not in (None, given.model):
            notice = message(
                "model_differs_from_file",
                "The recording is of a {model}, but the study's {given} is used.",
                model=model,
                given=given.model,
            )
        else:
            return duty, self
        warnings = tuple(dict.fromkeys((*duty.warnings, notice)))
        return replace(duty, warnings=warnings), self.derived(locomotive=used)

    @model_validator(mode="after")
    def _check_quotes(self) -> Self:
        if not self.quote:
            return self
        names = [quote.name for quote in self.quote]
        known = {
            "engine": [*(e.id for e in (*self.engine, *built_in_engines())), "old", NO_ENGINE],
            "storage": [one.id for one in (*self.storage, *built_in_storage())],
        }
        for quote in self.quote:
            if names.count(quote.name) > 1:
                raise refusal(
                    "quote_name_repeated",
                    'Two quotes have the name "{name}". Give each its own.',
                    name=quote.name,
                )
            for key, ids in known.items():
                if (named := getattr(quote, key)) not in (*ids, None):
                    raise refusal(
                        "quote_entry_unknown",
                        'The quote "{name}" names the {key} "{entry}", which is neither the '
                        "study's nor built in. {suggestion}",
                        name=quote.name,
                        key=key,
                        entry=named,
                        suggestion=did_you_mean(named, ids),
                    )
        return self

    def priced(self, table: Priced) -> Priced:
        """Return one of its tables with the default prices filled in, in its currency."""
        missing = table.missing_prices_usd().items()
        return table.derived(**{key: price * self.economics.per_usd for key, price in missing})

    @property
    def engines(self) -> tuple[Engine, ...]:
        """The new engines on offer, priced in its currency."""
        return self.entries(self.engine, built_in_engines(), self.catalogs.with_built_in)

    @property
    def storages(self) -> tuple[Storage, ...]:
        """The storage types on offer, priced in its currency."""
        return self.entries(self.storage, built_in_storage(), self.catalogs.with_built_in)

    @property
    def has_built_in_engines(self) -> bool:
        """Whether built-in engines are on offer, even if an option changed one of their figures."""
        built_in = {(engine.id, engine.source) for engine in built_in_engines()}
        return any((engine.id, engine.source) in built_in for engine in self.engines)

    @property
    def levels_assumptions(self) -> bool:
        """Whether own entries compete with others, and so take the rules that they leave out."""
        return self.catalogs.with_built_in or bool(self.quote)

    def entries(
        self, own: tuple[Entry, ...], built_in: tuple[Entry, ...], joined: bool
    ) -> tuple[Entry, ...]:
        """Return own entries, after the built-in ones if ``joined`` or if there are none."""
        found = {entry.id: self._converted(entry) for entry in built_in if joined or not own}
        return tuple((found | {entry.id: self._levelled(entry) for entry in own}).values())

    def rules_left_out(self, entry: Engine | Storage) -> dict[str, float]:
        """Return the built-in assumption for each rule that an own entry does not state."""
        rules = dict(BUILT_IN_RULES)
        if isinstance(entry, Engine):
            rules = built_in_rules(entry.fuel_kg_per_h[-1])
            rules["start_price"] *= self.economics.per_usd
        return {key: value for key, value in rules.items() if key not in entry.model_fields_set}

    def old_engine_with(self, curve: FuelCurve) -> OldEngine:
        """Return the old engine, given its fuel against traction power."""
        name = "old"
        while any(engine.id == name for engine in self.engine):
            name += "-engine"
        start_s = self.stop_start.start_s_of_full_load_fuel
        engine = self.priced(self.old_engine).engine(
            name, curve, self.locomotive.auxiliary_kw, start_s
        )
        given = self.old_engine.model_fields_set
        return engine.derived(assumed=tuple(key for key in engine.assumed if key not in given))

    def _levelled(self, entry: Entry) -> Entry:
        rules = self.rules_left_out(entry) if self.levels_assumptions else {}
        return cast(Entry, entry.derived(**rules, assumed=(*entry.assumed, *rules)))

    def _converted(self, entry: Entry) -> Entry:
        keys = ("price", "start_price") if isinstance(entry, Engine) else ("module_price",)
        prices = {key: getattr(entry, key) * self.economics.per_usd for key in keys}
        return cast(Entry, entry.derived(**prices))
