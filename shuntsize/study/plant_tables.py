"""The tables that say which parts a plant may have, and when its engines may stop."""

import re
from typing import Annotated, Any, ClassVar

from pydantic import Field, StrictBool, field_validator, model_validator

from shuntsize.errors import refusal
from shuntsize.records import Efficiency, Fraction, Name, NonNegative, Positive, Record

MOST_ENGINES = 4
SECONDS_PER_DAY = 86_400

Celsius = Annotated[float, Field(strict=True, ge=-70, le=50)]

_TIME_OF_DAY = r"\s*([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*"
_WINDOW = re.compile(f"{_TIME_OF_DAY}[-–—]{_TIME_OF_DAY}")
_UPKEEP_SHARE_PER_YEAR = 0.015


class PlantOptions(Record):
    max_engines: Annotated[int, Field(strict=True, ge=1, le=MOST_ENGINES)] = 1
    """Up to this many of one engine, switched in as they are needed."""


class PricedTable(Record):
    """A table whose prices may be left out. The study then converts them from US dollars."""

    DEFAULT_PRICES_USD: ClassVar[dict[str, float]] = {}

    def missing_prices_usd(self) -> dict[str, float]:
        defaults = self.DEFAULT_PRICES_USD.items()
        return {key: price for key, price in defaults if getattr(self, key) is None}


class Operation(PricedTable):
    """How long a driver may wait for an engine to start, and what that costs. Assumed defaults."""

    DEFAULT_PRICES_USD: ClassVar = {"wait_price_per_hour": 60.0}

    max_wait_s: NonNegative = 30.0
    """An engine that takes longer to start may stop only if storage can carry the peak."""
    wait_price_per_hour: NonNegative | None = None


class StopStart(Record):
    """When an engine without storage stops and starts by itself. Assumed defaults."""

    idle_before_stop_s: NonNegative = 600.0
    """Kits in service wait 10 to 30 minutes."""
    longest_stop_s: Positive = 3600.0
    """Then it starts in any case, for the brakes' air and the starter battery."""
    start_s_of_full_load_fuel: NonNegative = 10.0
    """What a start of the old engine burns. If given, a new one burns at least as much."""


class Quote(Record):
    """A supplier's offer of a whole plant."""

    name: Name
    engine: Name
    """An id of the study or a built-in one, "old" or "none"."""
    engines: Annotated[int, Field(strict=True, ge=1, le=MOST_ENGINES)] = 1
    storage: Name | None = None
    modules: Annotated[int, Field(strict=True, ge=0, le=1_000_000)] = 0
    charger: StrictBool = False
    """Whether it includes the study's charger. One without an engine always does."""
    braking: StrictBool = False
    price: NonNegative
    """All in, with the conversion. Winter's heaters are added where they pay."""

    @model_validator(mode="after")
    def _check_storage(self) -> "Quote":
        if (self.storage is None) != (self.modules == 0):
            raise refusal(
                "quote_storage_and_modules",
                "storage and modules go together. Give both, or neither for an engine alone.",
            )
        return self


class Charging(PricedTable):
    """Charging from the grid while the locomotive stands.

    The charger's efficiency, life and price for each kW are the defaults of ALTRIOS. The CO₂ is
    that of Ukraine's grid. The rest is assumed.
    """

    DEFAULT_PRICES_USD: ClassVar = {"price_per_kwh": 0.15, "charger_price": 1000.0}

    power_kw: Positive = 150.0
    """The most that the grid gives, at the locomotive's bus."""
    efficiency: Efficiency = 0.9
    after_standing_s: NonNegative = 1800.0
    windows: tuple[str, ...] | None = None
    """The times of day in which it may charge, such as "07:00-08:30"."""
    in_gaps: StrictBool = False
    price_per_kwh: NonNegative | None = None
    """At the grid's meter, like ``co2_kg_per_kwh``."""
    co2_kg_per_kwh: NonNegative = 0.25
    charger_price: NonNegative | None = None
    """This locomotive's share. By default it follows ``power_kw``."""
    charger_life_years: Annotated[Positive, Field(ge=1)] = 15.0
    upkeep_share_per_year: Fraction = _UPKEEP_SHARE_PER_YEAR

    @field_validator("windows")
    @classmethod
    def _check_windows(cls, windows: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if windows == ():
            raise refusal(
                "no_window", "no window allows charging. Leave the key out to allow any time."
            )
        for window in windows or ():
            _window_s(window)
        return windows

    @property
    def windows_s(self) -> list[tuple[int, int]]:
        """Each window's start after midnight, and its length. It may run past midnight."""
        return [_window_s(window) for window in self.windows or ()]

    def missing_prices_usd(self) -> dict[str, float]:
        missing = super().missing_prices_usd()
        if "charger_price" in missing:
            missing["charger_price"] *= self.power_kw
        return missing


class Braking(PricedTable):
    """A converter that takes braking power from the motors. All defaults are assumed."""

    DEFAULT_PRICES_USD: ClassVar = {"price": 30_000.0}

    efficiency: Efficiency = 0.75
    """From the wheels to the bus."""
    max_kw: Positive = 400.0
    min_speed_kmh: NonNegative = 5.0
    trailing_mass_t: NonNegative = 0.0
    """What the locomotive brakes besides itself, where braking is estimated from speed."""
    price: NonNegative | None = None
    upkeep_share_per_year: Fraction = _UPKEEP_SHARE_PER_YEAR


class Winter(PricedTable):
    """The cold case. All defaults are assumed."""

    DEFAULT_PRICES_USD: ClassVar = {
        "preheater_price": 5000.0,
        "old_preheater_price": 25_000.0,
        "pack_heater_price_per_kwh": 20.0,
    }

    temperature_c: Celsius = -20.0
    share_of_year: Fraction = 0.25
    extra_auxiliary_kw: NonNegative = 5.0
    keep_running_below_c: Celsius = -15.0
    """In colder air, a new engine may stop only if it has a preheater."""
    old_extra_fuel_kg_per_h: NonNegative = 0.0
    """What the old locomotive burns in winter beyond the baseline, for each running hour."""
    preheater: StrictBool = False
    """Offer a preheater, with which an engine may stop in the cold."""
    heated_pack: StrictBool = False
    """Offer a heater, with which storage keeps its warm ratings."""
    preheater_fuel_kg_per_h: NonNegative = 0.6
    preheater_price: NonNegative | None = None
    pack_heater_w_per_kwh: NonNegative = 10.0
    """At -20 °C, for each kWh of nameplate energy. It falls to nothing at +20 °C."""
    pack_heater_price_per_kwh: NonNegative | None = None
    old_keep_running_below_c: Celsius = 5.0
    """For cooling water without antifreeze. A key given without ``old_`` holds for both engines."""
    old_preheater_fuel_kg_per_h: NonNegative = 2.2
    old_preheater_price: NonNegative | None = None

    @model_validator(mode="before")
    @classmethod
    def _share_with_old_engine(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        shared = ("keep_running_below_c", "preheater_fuel_kg_per_h", "preheater_price")
        return {f"old_{key}": given[key] for key in shared if key in given} | given

    @property
    def keeps_engines_running(self) -> bool:
        return self.keeps_running(is_old=False)

    def keeps_running(self, is_old: bool) -> bool:
        """Whether it is too cold for the old engine, or a new one, to stop without a preheater."""
        coldest_c = self.old_keep_running_below_c if is_old else self.keep_running_below_c
        return self.temperature_c < coldest_c

    def unused_keys(self) -> set[str]:
        """Return the keys of the heaters that are not on offer."""
        offers = {"preheater": self.preheater, "pack_heater": self.heated_pack}
        unused = tuple(f"{name}_" for name, is_offered in offers.items() if not is_offered)
        return {
            key for key in type(self).model_fields if key.removeprefix("old_").startswith(unused)
        }

    def missing_prices_usd(self) -> dict[str, float]:
        missing, unused = super().missing_prices_usd(), self.unused_keys()
        return {key: price for key, price in missing.items() if key not in unused}


def _window_s(window: str) -> tuple[int, int]:
    if not (found := _WINDOW.fullmatch(window)):
        raise refusal(
            "not_a_window",
            '"{text}" is not a window. Write two times of day, as "07:00-08:30".',
            text=window,
        )
    hour, minute, end_hour, end_minute = map(int, found.groups())
    start_s, end_s = 3600 * hour + 60 * minute, 3600 * end_hour + 60 * end_minute
    if start_s == end_s:
        raise refusal(
            "empty_window",
            '"{text}" ends as it begins. For the whole day, leave the key out.',
            text=window,
        )
    return start_s % SECONDS_PER_DAY, (end_s - start_s) % SECONDS_PER_DAY or SECONDS_PER_DAY
