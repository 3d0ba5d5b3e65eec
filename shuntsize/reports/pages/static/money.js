// The twin of `appraise` in sizing/economics/money.py, as far as the sheet shows its figures.
// A browser test holds the two equal.
"use strict";

const ROUNDING = 1e-9;

// Each part's price, the lives that it has worn by a year's end, and whether unused life counts.
function wearingParts(use, economics) {
  const { years, service_hours_per_year: hours, old_overhaul_due_years: due, old_overhaul_price: overhaul } = economics;
  const [byAge, byCycling] = [use.calendar_life_years ? 1 / use.calendar_life_years : 0, use.cycle_life_h ? hours / use.cycle_life_h : 0];
  const packs = use.wear_adds ? byAge + byCycling : Math.max(byAge, byCycling);
  const parts = [[use.storage_price, (year) => packs * year, packs > 0]];
  if (use.charger_life_years) parts.push([use.charger_price, (year) => year / use.charger_life_years, true]);
  if (use.old_engine_share === null) return parts;
  const ends = economics.old_engine_years_left ?? years;
  const isReplaced = ends < years;
  if (isReplaced) parts.push([economics.old_engine_price, (year) => 1 + (year - ends) / years, true]);
  if (due === null) return parts;
  const perShare = hours / economics.old_overhaul_interval_h;
  const [wornToday, perYear] = [1 - due * perShare * (use.old_running_share ?? 0), perShare * use.old_engine_share];
  parts.push([overhaul, (year) => wornToday + perYear * Math.min(year, ends), !isReplaced]);
  parts.push([overhaul, (year) => perYear * Math.max(year - ends, 0), isReplaced]);
  return parts;
}

// What is paid to run it, and for equipment, in each year from 0; and the worth of the life left.
function payments(use, economics) {
  const { years, service_hours_per_year: hours } = economics;
  const [fuelKg, gridKwh] = [use.fuel_kg_per_h * hours, use.grid_kwh_per_h * hours];
  const tonnes = (own, old) => (own === null ? use.old_fuel_kg_per_h * hours * old : fuelKg * own) / 1e6;
  const exhaust = ((fuelKg * economics.co2_kg_per_kg_fuel + gridKwh * use.grid_co2_kg_per_kwh) / 1000) * economics.carbon_price_per_t
    + tonnes(use.nox_g_per_kg, use.old_nox_g_per_kg) * economics.nox_price_per_t
    + tonnes(use.pm_g_per_kg, use.old_pm_g_per_kg) * economics.pm_price_per_t;
  const dated = economics.old_overhaul_due_years === null ? 0 : use.overhauls_per_engine_hour * (use.old_engine_share ?? 0);
  const maintenance = (use.maintenance_per_h + use.start_cost_per_h + use.wait_cost_per_h - dated) * hours
    + use.storage_price * use.storage_upkeep_share_per_year + use.converter_upkeep_per_year;
  const steady = exhaust + gridKwh * use.electricity_price_per_kwh + maintenance;
  const running = Array.from({ length: years + 1 }, (_, year) =>
    year && steady + fuelKg * economics.fuel_price_per_kg * (1 + economics.fuel_price_rise) ** (year - 1));

  const equipment = running.map((_, year) => (year ? 0 : use.purchase_price * (1 - use.grant_share)));
  let lifeLeft = 0;
  for (const [price, worn, counts] of wearingParts(use, economics)) {
    const inAll = Math.max(Math.ceil(worn(years) - ROUNDING), 1) - 1;
    const soFar = (year) => (year < 0 ? 0 : Math.min(Math.max(Math.floor(worn(year) + ROUNDING), 0), inAll));
    for (const year of running.keys()) equipment[year] += price * (soFar(year) - soFar(year - 1));
    if (counts) lifeLeft += price * Math.max(inAll + 1 - worn(years), 0);
  }
  return { running, equipment, lifeLeft };
}

// The locomotive as it is: it buys nothing, and uses what it uses today.
function kept(use) {
  const nothing = Object.entries(use).map(([key, value]) => [key, /^(old|overhauls)_/.test(key) ? value : 0]);
  const asToday = ["fuel_kg_per_h", "maintenance_per_h", "nox_g_per_kg", "pm_g_per_kg"].map((key) => [key, use[`old_${key}`]]);
  return { ...Object.fromEntries([...nothing, ...asToday]), old_engine_share: use.old_running_share };
}

// Savings build up through a year, but a purchase that is avoided counts only at its end.
function paybackYears(yearly, avoided) {
  let [balance, payback] = [0, null];
  yearly.forEach((net, year) => {
    const steady = net - Math.max(avoided[year], 0);
    payback = balance + net < 0 ? null : payback ?? (steady > -balance ? year - 1 - balance / steady : year);
    balance += net;
  });
  return payback;
}

function appraise(investment, economics) {
  const [own, old] = [investment, kept(investment)].map((use) => payments(use, economics));
  const net = own.running.map((paid, year) => old.running[year] + old.equipment[year] - paid - own.equipment[year]);
  const present = (amount, year) => amount / (1 + economics.discount_rate) ** year;
  const value = net.map(present).reduce((sum, next) => sum + next) + present(own.lifeLeft - old.lifeLeft, economics.years);
  const grant = investment.purchase_price * investment.grant_share;
  return {
    outlay: investment.purchase_price - grant,
    net_present_value: value,
    net_present_value_without_grant: value - grant,
    money_saved_per_year: old.running[1] - own.running[1],
    payback_years: paybackYears(net, own.equipment.map((paid, year) => old.equipment[year] - paid)),
    grid_kwh_per_year: investment.grid_kwh_per_h * economics.service_hours_per_year,
  };
}
