"""Size a retrofit from Python, and ask two questions of the answer."""

from pathlib import Path

import shuntsize

here = Path(__file__).parent
duty = shuntsize.read_duty(here / "station_trace.csv")  # a synthetic week of station work
study = shuntsize.load_study(here / "study.toml", overrides={"locomotive.auxiliary_kw": 12})

result = shuntsize.size(duty, study)
pick = result.picks.least_lifetime_cost
print(f"{pick.engine} with {pick.modules} modules of {pick.storage}")
print(f"saves {pick.saving_percent:.1f}% against a baseline from a {result.baseline.source}")

# What if fuel cost a third less?
cheap_fuel = study.economics.model_copy(update={"fuel_price_per_kg": 1.0})
money = shuntsize.appraise(pick.money.investment, cheap_fuel)
print(f"net present value {pick.money.net_present_value:,.0f}, or {money.net_present_value:,.0f}")

# Would a smaller engine do? The dispatch is a pandas frame.
smaller = shuntsize.simulate(duty, study, engine="diesel-120", storage="lto", modules=36)
print(smaller.design.shortfalls or f"diesel-120 saves {smaller.design.saving_percent:.1f}%")
print(f"its storage falls to {smaller.dispatch['stored_kwh'].min():.1f} kWh")
