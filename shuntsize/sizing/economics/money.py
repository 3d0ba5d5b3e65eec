"""The one money function: what an investment costs year by year, against keeping the locomotive.

The purchase is paid at once. Everything else is paid at the end of the year that it falls in. Any
figure of an investment or the economics may be a column of cases, which are then worked at once.
"""

from typing import Any, NamedTuple

import numpy as np

from shuntsize.records import Record
from shuntsize.sizing.problem.plant import ROUNDING
from shuntsize.study.economics import Economics
from shuntsize.units import FloatArray


class Investment(Record):
    """What a choice costs and burns. With an `Economics`, this fixes every money figure."""

    purchase_price: float
    """The plant with all its parts, and the conversion, before any grant."""
    storage_price: float = 0.0
    calendar_life_years: float | None = None
    cycle_life_h: float | None = None
    """The service hours in which cycling alone would wear the storage out."""
    fuel_kg_per_h: float
    maintenance_per_h: float
    old_fuel_kg_per_h: float
    old_maintenance_per_h: float
    """Like the three before it, for each hour in service. Overhauls are spread over the hours."""
    wear_adds: bool = False
    """Wear by age adds to wear by cycling. Otherwise whichever ends first ends the storage."""
    storage_upkeep_share_per_year: float = 0.0
    converter_upkeep_per_year: float = 0.0
    """Of the charger and the braking converter."""
    grid_kwh_per_h: float = 0.0
    """At the meter, for each hour in service."""
    electricity_price_per_kwh: float = 0.0
    grid_co2_kg_per_kwh: float = 0.0
    charger_price: float = 0.0
    charger_life_years: float | None = None
    engine_price: float = 0.0
    """The new engines' part of ``purchase_price``."""
    conversion_price: float = 0.0
    """The conversion's part, where it has a span of its own."""
    is_quoted: bool = False
    """Whether a supplier has named ``purchase_price``, so that it is no longer uncertain."""
    grant_share: float = 0.0
    start_cost_per_h: float = 0.0
    wait_cost_per_h: float = 0.0
    waiting_start_share: float = 0.0
    """The share of its own starts that make the driver wait, and so tempt crews to override it."""
    nox_g_per_kg: float | None = None
    """Of fuel. Where it is unknown, the locomotive is taken to emit as much as it does today."""
    pm_g_per_kg: float | None = None
    old_nox_g_per_kg: float = 0.0
    old_pm_g_per_kg: float = 0.0
    old_engine_share: float | None = None
    """The share of service hours in which it runs the old engine; None if it removes that."""
    old_running_share: float | None = None
    """The same for the locomotive as it is."""
    overhauls_per_engine_hour: float = 0.0
    """What the old engine's overhauls add to both maintenance figures, until they have dates."""

    def kept(self) -> "Investment":
        """Return what it is measured against: keeping the locomotive as it is."""
        old = {key: value for key, value in self if key.startswith(("old_", "overhauls_"))}
        old["old_engine_share"] = self.old_running_share
        return Investment.model_construct(
            purchase_price=0.0,
            fuel_kg_per_h=self.old_fuel_kg_per_h,
            maintenance_per_h=self.old_maintenance_per_h,
            nox_g_per_kg=self.old_nox_g_per_kg,
            pm_g_per_kg=self.old_pm_g_per_kg,
            **old,
        )


class CashFlow(Record):
    """One year against keeping the locomotive. Savings are positive, and payments negative."""

    year: int
    fuel: float = 0.0
    """With the price of what it emits, like ``electricity``."""
    electricity: float = 0.0
    maintenance: float = 0.0
    """With starts and waits."""
    equipment: float = 0.0
    """The outlay, replacements, dated overhauls, and in the last year the life that is left."""
    net: float
    cumulative_present_value: float


class ValueSplit(Record):
    """The present values that add up to the net present value."""

    fuel: float
    electricity: float
    maintenance: float
    equipment: float


class Money(Record):
    investment: Investment
    lifetime_cost: float
    """Present value of purchase, energy, maintenance and replacements, less what is left."""
    old_lifetime_cost: float
    net_present_value: float
    payback_years: float | None
    """When the undiscounted savings have covered the payments for good; None if they never do."""
    break_even_fuel_price_per_kg: float | None
    """Above this fuel price it beats keeping the locomotive. None if it saves no fuel."""
    fuel_saved_kg_per_year: float
    money_saved_per_year: float
    """Fuel, electricity and maintenance in the first year, before replacements."""
    co2_saved_kg_per_year: float
    """Net of the grid's."""
    storage_replacements: int
    cash_flow: tuple[CashFlow, ...]
    grid_kwh_per_year: float = 0.0
    split: ValueSplit | None = None
    outlay: float | None = None
    """The purchase after the grant. This and the rest are None in a result of an early version."""
    grant: float | None = None
    net_present_value_without_grant: float | None = None
    nox_saved_kg_per_year: float | None = None
    pm_saved_kg_per_year: float | None = None
    outlay_per_t_co2: float | None = None
    """The purchase before the grant, over the tonnes that it avoids in all the years."""
    outlay_per_t_nox: float | None = None
    outlay_per_t_pm: float | None = None


class Emissions(NamedTuple):
    """A year's, in kg."""

    co2: float
    nox: float
    pm: float


class Payments(NamedTuple):
    """What is paid in each year, from year 0. The last axis is the year."""

    fuel: FloatArray
    electricity: FloatArray
    maintenance: FloatArray
    equipment: FloatArray
    life_left: FloatArray
    """The worth of unused life at the end, as a negative payment."""


def payments(investment: Investment, economics: Economics) -> Payments:
    year, hours = np.arange(economics.years + 1), economics.service_hours_per_year
    emitted, grid_kwh = emissions(investment, economics), investment.grid_kwh_per_h * hours
    grid_co2_kg = grid_kwh * investment.grid_co2_kg_per_kwh
    exhaust = (emitted.co2 - grid_co2_kg) * economics.carbon_price_per_t
    exhaust = (
        exhaust + emitted.nox * economics.nox_price_per_t + emitted.pm * economics.pm_price_per_t
    )
    fuel_price = economics.fuel_price_per_kg * (1 + economics.fuel_price_rise) ** (year - 1.0)
    fuel = investment.fuel_kg_per_h * hours * fuel_price + exhaust / 1000
    electricity = grid_kwh * investment.electricity_price_per_kwh
    electricity = electricity + grid_co2_kg * economics.carbon_price_per_t / 1000

    per_h = investment.maintenance_per_h + investment.start_cost_per_h + investment.wait_cost_per_h
    if economics.old_overhaul_due_years is not None and investment.old_engine_share is not None:
        per_h = per_h - investment.overhauls_per_engine_hour * investment.old_engine_share
    upkeep = investment.storage_price * investment.storage_upkeep_share_per_year
    maintenance = per_h * hours + upkeep + investment.converter_upkeep_per_year

    equipment = investment.purchase_price * (1 - investment.grant_share) * (year == 0)
    left: Any = 0.0
    for price, worn, is_kept in _wearing_parts(investment, economics):
        bought, share_left = renewals(worn)
        equipment, left = equipment + price * bought, left + price * share_left * is_kept
    running = (each * (year > 0) for each in (fuel, electricity, maintenance))
    return Payments._make((*running, equipment, -left * (year == economics.years)))


def lifetime_cost(investment: Investment, economics: Economics) -> Any:
    """Return the present value of all payments: a number, or one for each case."""
    return sum(payments(investment, economics)) @ discounts(economics)


def net_present_value(investment: Investment, economics: Economics) -> Any:
    return lifetime_cost(investment.kept(), economics) - lifetime_cost(investment, economics)


def appraise(investment: Investment, economics: Economics) -> Money:
    """Return the money figures of an investment. Use it to ask what other prices would give."""
    hours, years, discount = economics.service_hours_per_year, economics.years, discounts(economics)
    own, old = payments(investment, economics), payments(investment.kept(), economics)
    *parts, life_left = saved = np.subtract(old, own)
    parts[-1] = parts[-1] + life_left
    net = saved.sum(axis=0)
    by_year = dict(zip(ValueSplit.model_fields, parts, strict=True))
    by_year |= {"net": net, "cumulative_present_value": np.cumsum(net * discount)}
    value, price = float(by_year["cumulative_present_value"][-1]), investment.purchase_price

    fuel_saved_kg = (investment.old_fuel_kg_per_h - investment.fuel_kg_per_h) * hours
    break_even = None
    if fuel_saved_kg > 0:
        per_kg = discount[1:] @ (1 + economics.fuel_price_rise) ** np.arange(years)
        break_even = max(0.0, economics.fuel_price_per_kg - value / (fuel_saved_kg * per_kg))
    co2, nox, pm = np.subtract(
        emissions(investment.kept(), economics), emissions(investment, economics)
    )
    packs = renewals(_packs_per_year(investment, economics) * np.arange(years + 1))[0]
    return Money(
        investment=investment,
        lifetime_cost=sum(own) @ discount,
        old_lifetime_cost=sum(old) @ discount,
        net_present_value=value,
        payback_years=_payback_years(saved[:3].sum(axis=0).tolist(), saved[3].tolist()),
        break_even_fuel_price_per_kg=break_even,
        fuel_saved_kg_per_year=fuel_saved_kg,
        money_saved_per_year=saved[:3, 1].sum(),
        co2_saved_kg_per_year=co2,
        storage_replacements=int(packs.sum()),
        cash_flow=[
            CashFlow(year=year, **{key: column[year] for key, column in by_year.items()})
            for year in range(years + 1)
        ],
        grid_kwh_per_year=investment.grid_kwh_per_h * hours,
        split=ValueSplit(**{key: by_year[key] @ discount for key in ValueSplit.model_fields}),
        outlay=price * (1 - investment.grant_share),
        grant=price * investment.grant_share,
        net_present_value_without_grant=value - price * investment.grant_share,
        nox_saved_kg_per_year=None if investment.nox_g_per_kg is None else nox,
        pm_saved_kg_per_year=None if investment.pm_g_per_kg is None else pm,
        **{
            f"outlay_per_t_{name}": 1000 * price / (kg * years) if kg > ROUNDING else None
            for name, kg in zip(Emissions._fields, (co2, nox, pm), strict=True)
        },
    )


def emissions(investment: Investment, economics: Economics) -> Emissions:
    hours, fuel_kg_per_h = economics.service_hours_per_year, investment.fuel_kg_per_h

    def kg(g_per_kg: float | None, old_g_per_kg: float) -> float:
        if g_per_kg is None:
            return investment.old_fuel_kg_per_h * old_g_per_kg * hours / 1000
        return fuel_kg_per_h * g_per_kg * hours / 1000

    grid_kg_per_h = investment.grid_kwh_per_h * investment.grid_co2_kg_per_kwh
    return Emissions(
        (fuel_kg_per_h * economics.co2_kg_per_kg_fuel + grid_kg_per_h) * hours,
        kg(investment.nox_g_per_kg, investment.old_nox_g_per_kg),
        kg(investment.pm_g_per_kg, investment.old_pm_g_per_kg),
    )


def discounts(economics: Economics) -> FloatArray:
    """Return the present value of 1 paid at the end of each year, from year 0."""
    return np.asarray((1 + economics.discount_rate) ** -np.arange(economics.years + 1.0))


def storage_life_years(investment: Investment, economics: Economics) -> float | None:
    """Return the life by age and by cycling together; None if neither is known."""
    packs = float(_packs_per_year(investment, economics))
    return 1 / packs if packs else None


def renewals(worn: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the replacements bought in each year, and the share of a life left at the end.

    ``worn`` is the lives used up by each year's end. What wears out just as a year ends is replaced
    then, unless it is worn no further.
    """
    in_all = np.maximum(np.ceil(worn[..., -1:] - ROUNDING), 1) - 1
    bought = np.minimum(np.maximum(np.floor(worn + ROUNDING), 0), in_all)
    bought[..., 1:] -= bought[..., :-1].copy()
    return bought, np.maximum(in_all + 1 - worn[..., -1:], 0.0)


def _packs_per_year(investment: Investment, economics: Economics) -> Any:
    age, cycling = investment.calendar_life_years, investment.cycle_life_h
    by_age = 0.0 if age is None else 1 / age
    by_cycling = 0.0 if cycling is None else economics.service_hours_per_year / cycling
    return by_age + by_cycling if investment.wear_adds else np.maximum(by_age, by_cycling)


def _wearing_parts(investment: Investment, economics: Economics) -> list[tuple[Any, Any, Any]]:
    """Return each part's price, the lives worn by each year, and whether unused life counts."""
    years, year = economics.years, np.arange(economics.years + 1.0)
    packs = _packs_per_year(investment, economics)
    parts: list[tuple[Any, Any, Any]] = [(investment.storage_price, packs * year, packs > 0)]
    if investment.charger_life_years:
        parts.append((investment.charger_price, year / investment.charger_life_years, True))
    if investment.old_engine_share is None:
        return parts
    ends = years if economics.old_engine_years_left is None else economics.old_engine_years_left
    if is_replaced := ends < years:
        parts.append((economics.old_engine_price, 1 + (year - ends) / years, True))
    if (due_years := economics.old_overhaul_due_years) is not None:
        per_share = economics.service_hours_per_year / economics.old_overhaul_interval_h
        worn_today = 1 - due_years * per_share * (investment.old_running_share or 0.0)
        per_year, price = per_share * investment.old_engine_share, economics.old_overhaul_price
        # A new engine starts a new calendar, and the old one's unused life goes with it.
        parts.append((price, worn_today + per_year * np.minimum(year, ends), not is_replaced))
        parts.append((price, per_year * np.maximum(year - ends, 0), is_replaced))
    return parts


def _payback_years(running: list[float], equipment: list[float]) -> float | None:
    """Savings build up through a year, but a purchase that is avoided counts only at its end."""
    balance, payback = 0.0, None
    for year, (saved, avoided) in enumerate(zip(running, equipment, strict=True)):
        steady = saved + min(avoided, 0.0)
        if balance + saved + avoided < 0:
            payback = None
        elif payback is None:
            payback = year - 1 - balance / steady if steady > -balance else float(year)
        balance += saved + avoided
    return payback
