"""Size a retrofit from Python, and ask two questions of the answer."""

from pathlib import Path

import shuntsize

here = Path(__file__).parent
duty = shuntsize.read_duty(here / "station_trace.csv")  # a synthetic week of station work
study = shuntsize.load_study(here / "study.toml", overrides={"locomotive.auxiliary_kw": 12})

result = shuntsize.size(duty, study)
for option in result.options:
    print(f"{option.kind:18} {option.saving_percent:5.1f}% {option.net_present_value:10,.0f}")

design = result.recommended
print(f"The best retrofit is {design.engine} with {design.modules} modules of {design.storage}.")

# What if fuel cost a third less?
cheap_fuel = study.economics.model_copy(update={"fuel_price_per_kg": 1.0})
money = shuntsize.appraise(design.money.investment, cheap_fuel)
print(f"It is worth {design.money.net_present_value:,.0f}, or then {money.net_present_value:,.0f}.")

# Would a small new engine do the job? The dispatch is a pandas frame.
small = shuntsize.simulate(
    duty, study, engine="diesel-120", storage="lto", modules=36, for_job=True
)
print(*small.design.shortfalls or ["diesel-120 does the job."], sep="\n")
print(f"On this duty its storage falls to {small.dispatch['stored_kwh'].min():.1f} kWh.")
