#!/usr/bin/env bash
# Every worked example, run with the `shuntsize` and `python` on PATH. Output goes to out/examples.
set -euo pipefail
examples=$(cd "$(dirname "$0")" && pwd)
mkdir -p out/examples && cd out/examples
set -x

# One locomotive
shuntsize inspect "$examples/chme3_2567_shifts.csv"
shuntsize frontier "$examples/station_trace.csv" --engine-kw 60 --engine-kw 120
shuntsize frontier "$examples/station_trace.csv" --catalog kne
shuntsize catalog
shuntsize init my_study.toml --force
shuntsize size "$examples/chme3_2567_shifts.csv" --study my_study.toml --out hump
shuntsize size "$examples/station_trace.csv" --study "$examples/study.toml" --out station
shuntsize report station --lang uk
shuntsize simulate "$examples/station_trace.csv" --engine diesel-120 --storage lto --modules 36
shuntsize synth --shape transfer --shifts 2 --out transfer.csv
shuntsize inspect transfer.csv
shuntsize size transfer.csv --study "$examples/study.toml" --out transfer
shuntsize synth --shape yard --shifts 2 --out yard.csv
shuntsize size yard.csv --study "$examples/side_by_side.toml" --out side_by_side
shuntsize simulate yard.csv --design transfer --study "$examples/study.toml"
python "$examples/size_in_python.py"

# An engine that is due for replacement, with a grant; then suppliers' quotations for it
shuntsize synth --shape yard --shifts 4 --out four_shifts.csv
shuntsize size four_shifts.csv --study "$examples/replacement_with_grant.toml" --out replacement
shuntsize size four_shifts.csv --study "$examples/quotations.toml" --out quotations
shuntsize simulate four_shifts.csv --engine old --for-job --study "$examples/study.toml"

# The old locomotive's fuel
shuntsize fuel "$examples/chme3_2567_shifts.csv"
shuntsize fuel "$examples/hump_push_trace.csv" --study "$examples/own_locomotive.toml"
shuntsize fuel --twin-unit "$examples/twin_unit_log.csv"
shuntsize verify
shuntsize verify "$examples/chme3_2567_shifts.csv"
shuntsize size "$examples/hump_push_trace.csv" --study "$examples/calibrated_study.toml"

# Norms and synthetic duties
shuntsize norm shunting "$examples/station_plan.toml"
shuntsize norm trip "$examples/kovel_sarny_trip.toml"
shuntsize synth "$examples/chme3_2567_shifts.csv" --shape switcher --seed 3 --out switcher.csv

# A fleet
shuntsize sweep "$examples/fleet" --study "$examples/study.toml" --out fleet
