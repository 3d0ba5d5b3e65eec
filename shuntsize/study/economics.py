"""Prices and years, and how far they may be off: `[economics]`, `[grants]` and `[uncertainty]`."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from shuntsize.errors import refusal
from shuntsize.records import Fraction, Name, NonNegative, Positive, Record

ASSUMED_PRICES_USD = {
    "fuel_price_per_kg": 1.5,
    "conversion_price": 150_000.0,
    "maintenance_per_engine_hour": 4.0,
    "old_maintenance_per_engine_hour": 3.0,
    "old_overhaul_price": 60_000.0,
    "stop_start_price": 20_000.0,
}
"""Round planning figures, not quotations. A result marks each one that it uses as assumed."""
_OLD_ENGINE_PRICE_USD = 400_000.0


class Economics(Record):
    """Prices in one currency, in today's money. ``discount_rate`` is therefore a real rate."""

    currency: Name = "USD"
    currency_per_usd: Positive | None = None
    """Converts the built-in prices, which are in US dollars."""
    years: Annotated[int, Field(ge=1, le=100)] = 20
    discount_rate: Annotated[float, Field(strict=True, ge=0, lt=1)] = 0.08
    service_hours_per_year: Annotated[float, Field(strict=True, gt=0, le=8784)] = 7000.0
    fuel_price_per_kg: NonNegative
    conversion_price: NonNegative
    """The rebuild, with the traction converter and electric auxiliaries, without the plant."""
    maintenance_per_engine_hour: NonNegative
    """Of the new engine, its overhauls included."""
    old_maintenance_per_engine_hour: NonNegative
    old_overhaul_price: NonNegative
    old_overhaul_interval_h: Annotated[float, Field(strict=True, ge=100)] = 40_000.0
    stop_start_price: NonNegative
    """Automatic stop and start for the old engine."""
    co2_kg_per_kg_fuel: NonNegative = 3.186
    """74.1 t/TJ at 43.0 TJ/Gg: the defaults for diesel of the 2006 IPCC Guidelines, volume 2."""
    old_overhaul_due_years: NonNegative | None = None
    """When the next overhaul falls at today's use. Left out, they are spread over the hours."""
    old_engine_years_left: NonNegative | None = None
    """Then every option that keeps the old engine buys a like one. Left out, it lasts."""
    old_engine_price: NonNegative | None = None
    """Of that engine, which lasts ``years``. With ``old_engine_years_left``, 400,000 is assumed."""
    fuel_price_rise: Annotated[float, Field(strict=True, ge=-0.5, le=0.5)] = 0.0
    """A year, above inflation. Year 1 has today's price."""
    carbon_price_per_t: NonNegative = 0.0
    """Of CO₂, the grid's included."""
    nox_price_per_t: NonNegative = 0.0
    pm_price_per_t: NonNegative = 0.0
    assumed: tuple[str, ...] = ()
    """The keys that the study left to their defaults."""

    @property
    def per_usd(self) -> float:
        """What converts a default price. With no rate given, the price of fuel stands for one."""
        if self.currency_per_usd or self.currency == "USD":
            return self.currency_per_usd or 1.0
        return self.fuel_price_per_kg / ASSUMED_PRICES_USD["fuel_price_per_kg"]

    @model_validator(mode="before")
    @classmethod
    def _fill_assumed_prices(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        prices_usd = dict(ASSUMED_PRICES_USD)
        if given.get("old_engine_years_left") is not None and given.get("old_engine_price") is None:
            given = {key: value for key, value in given.items() if key != "old_engine_price"}
            prices_usd["old_engine_price"] = _OLD_ENGINE_PRICE_USD
        missing = [key for key in prices_usd if key not in given]
        rate = given.get("currency_per_usd")
        if not isinstance(rate, int | float) or not 0 < rate < 1e6:
            rate = 1.0
            if missing and given.get("currency", "USD") != "USD":
                raise refusal(
                    "default_prices_in_dollars",
                    "the currency is {currency}, but the defaults of {keys} are in US dollars. "
                    "Give those keys, or currency_per_usd to convert them.",
                    currency=given["currency"],
                    keys=", ".join(missing),
                )
        planning = ("years", "discount_rate", "service_hours_per_year", "old_overhaul_interval_h")
        assumed = [*missing, *(key for key in planning if key not in given)]
        return {key: prices_usd[key] * rate for key in missing} | {"assumed": assumed} | given


class Grants(Record):
    """The share of the first outlay that someone else pays, by kind of option.

    A quote takes the share of its plant's kind.
    """

    stop_start: Fraction = 0.0
    old_engine_hybrid: Fraction = 0.0
    new_engine: Fraction = 0.0
    hybrid: Fraction = 0.0
    several_engines: Fraction = 0.0
    plug_in: Fraction = 0.0
    battery: Fraction = 0.0


def _holds_one(span: tuple[float, float]) -> tuple[float, float]:
    if not span[0] <= 1 <= span[1]:
        raise refusal(
            "span_without_one",
            "[{low:g}, {high:g}] does not hold 1. Give the least and the most as "
            "multiples of the study's figure, such as [0.7, 1.3], or [1, 1] if it is "
            "certain.",
            low=span[0],
            high=span[1],
        )
    return span


Multiple = Annotated[float, Field(strict=True, ge=0.05, le=10)]
Multiples = Annotated[tuple[Multiple, Multiple], AfterValidator(_holds_one)]


class Uncertainty(Record):
    """The least and the most of each input, as multiples of its figure. Defaults are assumed."""

    baseline: Multiples | None = None
    """Left out, it is the baseline's own range."""
    auxiliaries: Multiples = (0.5, 2.0)
    work_load: Multiples = (0.8, 1.2)
    fuel_price: Multiples = (0.7, 1.3)
    electricity_price: Multiples = (0.7, 1.3)
    engine_price: Multiples | None = None
    """Left out, it is [0.7, 2.6], or for a study's own engines ``other_prices``."""
    storage_price: Multiples = (0.7, 1.3)
    other_prices: Multiples = (0.7, 1.3)
    """Stop-start, a like-for-like engine, a charger, a braking converter and heaters."""
    storage_life: Multiples = (0.5, 1.5)
    maintenance: Multiples = (0.5, 1.5)
    """Of both engines together."""
    conversion_price: Multiples | None = None
    """Left out, it is ``other_prices``. If neither that nor the price is given, it reaches 5."""
    start_price: Multiples = (0.5, 2.0)
    wait_price: Multiples = (0.5, 2.0)
    stops_kept: Multiples = (0.5, 1.0)
    """The share of a saving that survives crews' overrides and cool days. It bears on an option by
    the share of its starts that make the driver wait."""
    recording: Multiples | None = None
    """A year's saving against the recording's, as the 5th and the 95th percentile. Left out, one
    shift's saving varies by 30% of itself, and that of n shifts by 30% over √n."""


BUILT_IN_ENGINE_PRICE = (0.7, 2.6)
"""The top is NREL REopt's $880 per kW for an installed genset, over our $333 at 240 kW."""
