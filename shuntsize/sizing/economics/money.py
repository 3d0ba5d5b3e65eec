"""The money of an investment against keeping the locomotive as it is.

The purchase is paid at once. Everything else is paid at the end of the year that it falls in.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from shuntsize.records import Record
from shuntsize.study.economics import Economics
from shuntsize.units import FloatArray

ROUNDING = 1e-9


class Investment(Record):
    """What a choice costs and burns. With an `Economics`, this fixes every money figure."""

    purchase_price: float
    """The plant with all its parts, and the conversion."""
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


class CashFlow(Record):
    """One year against keeping the locomotive. Savings are positive, and payments negative."""

    year: int
    fuel: float = 0.0
    electricity: float = 0.0
    maintenance: float = 0.0
    equipment: float = 0.0
    """The purchase, replacements, and in the last year what is left of storage and charger."""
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
    """Above this fuel price the investment pays. None if it saves no fuel."""
    fuel_saved_kg_per_year: float
    money_saved_per_year: float
    """Fuel, electricity and maintenance, before replacements."""
    co2_saved_kg_per_year: float
    """Net of the grid's."""
    storage_replacements: int
    cash_flow: tuple[CashFlow, ...]
    grid_kwh_per_year: float = 0.0
    split: ValueSplit | None = None


def annuity(economics: Economics) -> float:
    """Return the present value of 1 paid at the end of each year."""
    rate, years = economics.discount_rate, economics.years
    return years if rate < ROUNDING else (1 - (1 + rate) ** -years) / rate


def present_hours(economics: Economics) -> float:
    """Return the present value of 1 paid for each hour in service."""
    return economics.service_hours_per_year * annuity(economics)


def storage_life_years(investment: Investment, economics: Economics) -> float | None:
    """Return the life by age and by cycling together; None if neither is known."""
    cycle_life_h = investment.cycle_life_h
    by_cycling = cycle_life_h and cycle_life_h / economics.service_hours_per_year
    lives = list(filter(None, (investment.calendar_life_years, by_cycling)))
    if investment.wear_adds and len(lives) > 1:
        return 1 / sum(1 / life for life in lives)
    return min(lives, default=None)


def renewals(life_years: float | None, years: int) -> tuple[list[int], float]:
    """Return the replacements bought in each year, and the share of life left at the end.

    What wears out just as a year ends is replaced then, unless that year is the last.
    """
    if life_years is None:
        return [0] * years, 0.0
    in_all = max(1, math.ceil(years / life_years - ROUNDING)) - 1
    so_far = [min(math.floor(year / life_years + ROUNDING), in_all) for year in range(years + 1)]
    bought = [so_far[year] - so_far[year - 1] for year in range(1, years + 1)]
    return bought, max(0.0, in_all + 1 - years / life_years)


def ownership_factor(life_years: float | None, economics: Economics) -> float:
    """Return the present cost of having a part all the years, for each unit of its price."""
    bought, left = renewals(life_years, economics.years)
    discount = 1 / (1 + economics.discount_rate)
    replacements = sum(count * discount**year for year, count in enumerate(bought, start=1))
    return 1 + replacements - left * discount**economics.years


def lifetime_cost(investment: Investment, economics: Economics) -> float:
    renewal = sum(
        price * (ownership_factor(life_years, economics) - 1)
        for price, life_years in _wearing_parts(investment, economics)
    )
    fuel_per_h = investment.fuel_kg_per_h * economics.fuel_price_per_kg
    yearly = fuel_per_h * economics.service_hours_per_year + _electricity(investment, economics)
    yearly += _maintenance(investment, economics)
    return investment.purchase_price + renewal + yearly * annuity(economics)


def appraise(investment: Investment, economics: Economics) -> Money:
    """Return the money figures of an investment. Use it to ask what other prices would give."""
    hours, years = economics.service_hours_per_year, economics.years
    fuel_saved_kg = (investment.old_fuel_kg_per_h - investment.fuel_kg_per_h) * hours
    saved = {
        "fuel": fuel_saved_kg * economics.fuel_price_per_kg,
        "electricity": 0.0 - _electricity(investment, economics),
        "maintenance": investment.old_maintenance_per_h * hours
        - _maintenance(investment, economics),
    }
    replaced, left_over = [0.0] * years, 0.0
    for price, life_years in _wearing_parts(investment, economics):
        bought, left = renewals(life_years, years)
        replaced = [paid + price * count for paid, count in zip(replaced, bought, strict=True)]
        left_over += price * left

    outlay, yearly = -investment.purchase_price, sum(saved.values())
    flows = [CashFlow(year=0, equipment=outlay, net=outlay, cumulative_present_value=outlay)]
    for year, paid in enumerate(replaced, start=1):
        equipment = (left_over if year == years else 0.0) - paid
        net = yearly + equipment
        so_far = flows[-1].cumulative_present_value + net / (1 + economics.discount_rate) ** year
        flows.append(
            CashFlow(
                year=year, **saved, equipment=equipment, net=net, cumulative_present_value=so_far
            )
        )

    value, factor = flows[-1].cumulative_present_value, annuity(economics)
    break_even = None
    if fuel_saved_kg > 0:
        break_even = max(0.0, economics.fuel_price_per_kg - value / (fuel_saved_kg * factor))
    old_per_h = investment.old_fuel_kg_per_h * economics.fuel_price_per_kg
    grid_kwh = investment.grid_kwh_per_h * hours
    return Money(
        investment=investment,
        lifetime_cost=lifetime_cost(investment, economics),
        old_lifetime_cost=(old_per_h + investment.old_maintenance_per_h) * hours * factor,
        net_present_value=value,
        payback_years=_payback_years(outlay, [yearly - paid for paid in replaced]),
        break_even_fuel_price_per_kg=break_even,
        fuel_saved_kg_per_year=fuel_saved_kg,
        money_saved_per_year=yearly,
        co2_saved_kg_per_year=fuel_saved_kg * economics.co2_kg_per_kg_fuel
        - grid_kwh * investment.grid_co2_kg_per_kwh,
        storage_replacements=sum(renewals(storage_life_years(investment, economics), years)[0]),
        cash_flow=tuple(flows),
        grid_kwh_per_year=grid_kwh,
        split=ValueSplit(
            **{key: amount * factor for key, amount in saved.items()},
            equipment=value - yearly * factor,
        ),
    )


def _wearing_parts(investment: Investment, economics: Economics) -> list[tuple[float, float]]:
    """Return the price and the life of each part that is replaced when it wears out."""
    parts = (
        (investment.storage_price, storage_life_years(investment, economics)),
        (investment.charger_price, investment.charger_life_years),
    )
    return [(price, life_years) for price, life_years in parts if price and life_years]


def _electricity(investment: Investment, economics: Economics) -> float:
    grid_kwh = investment.grid_kwh_per_h * economics.service_hours_per_year
    return grid_kwh * investment.electricity_price_per_kwh


def _maintenance(investment: Investment, economics: Economics) -> float:
    upkeep = investment.storage_price * investment.storage_upkeep_share_per_year
    upkeep += investment.converter_upkeep_per_year
    return investment.maintenance_per_h * economics.service_hours_per_year + upkeep


def _payback_years(outlay: float, yearly: list[float]) -> float | None:
    balance = outlay
    payback = 0.0 if balance >= 0 else None
    for year, net in enumerate(yearly):
        if balance + net < 0:
            payback = None
        elif payback is None:
            payback = year - balance / net
        balance += net
    return payback


UncertainInput = Literal[
    "baseline",
    "auxiliaries",
    "work_load",
    "fuel_price",
    "electricity_price",
    "engine_price",
    "storage_price",
    "other_prices",
    "storage_life",
    "maintenance",
]
Multiples = Mapping[UncertainInput, FloatArray]
"""Each input in each case, as a multiple of the study's figure."""

Use = tuple[float, float, float, float]
"""In a service hour: kg of fuel saved, maintenance saved, kWh of the grid, and packs worn out."""


class Response(Record):
    """The slope of an action's `Use` against an input whose effect takes a replay."""

    input: UncertainInput
    below: Use
    above: Use
    """Below and above the study's figure."""


def use_of(investment: Investment) -> FloatArray:
    """Return an investment's `Use`."""
    return np.array(
        [
            investment.old_fuel_kg_per_h - investment.fuel_kg_per_h,
            investment.old_maintenance_per_h - investment.maintenance_per_h,
            investment.grid_kwh_per_h,
            1 / investment.cycle_life_h if investment.cycle_life_h else 0.0,
        ]
    )


def net_present_values(
    investment: Investment, economics: Economics, times: Multiples, responses: Iterable[Response]
) -> FloatArray:
    """Return what `appraise` would give in each case. The responses' effects are added up."""
    use = use_of(investment) * np.ones((times["fuel_price"].size, 1))
    for response in responses:
        change = times[response.input][:, None] - 1
        use += change * np.where(change < 0, response.below, response.above)
    fuel_saved_kg, maintenance_saved, grid_kwh, packs = use.T * economics.service_hours_per_year

    storage_price = investment.storage_price * times["storage_price"]
    yearly = fuel_saved_kg * economics.fuel_price_per_kg * times["fuel_price"]
    yearly -= grid_kwh.clip(0) * investment.electricity_price_per_kwh * times["electricity_price"]
    yearly += maintenance_saved * times["maintenance"]
    yearly -= storage_price * investment.storage_upkeep_share_per_year
    yearly -= investment.converter_upkeep_per_year * times["other_prices"]

    ageing = 1 / investment.calendar_life_years if investment.calendar_life_years else 0.0
    packs = packs.clip(0) + ageing if investment.wear_adds else packs.clip(ageing)
    charger_renewal = ownership_factor(investment.charger_life_years, economics) - 1
    other_prices = investment.purchase_price - investment.storage_price - investment.engine_price
    equipment = storage_price * _ownership_factors(packs / times["storage_life"], economics)
    equipment += investment.engine_price * times["engine_price"]
    equipment += (other_prices + investment.charger_price * charger_renewal) * times["other_prices"]
    return np.asarray(yearly * annuity(economics) - equipment)


def _ownership_factors(packs_per_year: FloatArray, economics: Economics) -> FloatArray:
    """Return `ownership_factor` for many lives, each given as its inverse."""
    year = np.arange(economics.years + 1)
    worn = np.outer(packs_per_year, year)
    in_all = np.maximum(np.ceil(worn[:, -1:] - ROUNDING), 1) - 1
    bought = np.diff(np.minimum(np.floor(worn + ROUNDING), in_all))
    left = np.where(packs_per_year > 0, (in_all[:, 0] + 1 - worn[:, -1]).clip(0), 0.0)
    discount = (1 + economics.discount_rate) ** -year.astype(float)
    return np.asarray(1 + bought @ discount[1:] - left * discount[-1])
