"""Where each public name is defined. Programs import them from ``shuntsize`` itself."""

from shuntsize.baseline.calibration import calibrate
from shuntsize.duty_cycles.averaging import average_duty
from shuntsize.duty_cycles.duty import DutyCycle, ShiftReport
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import inspect_duty, read_duty
from shuntsize.duty_cycles.state_matrix import required_storage_kwh, state_matrix_kwh
from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.duty_cycles.synthesis.shifts import as_trace, synthetic_duty
from shuntsize.duty_cycles.synthesis.writing import write_synthetic_trace
from shuntsize.errors import InfeasibleError, InputError, ShuntsizeError
from shuntsize.fleet_sweep import sweep
from shuntsize.fuel_models.twin_unit import (
    TwinUnitChain,
    published_chains,
    read_twin_unit_chains,
    twin_unit_fuel,
)
from shuntsize.norms.shunting import load_work_plan, shunting_norm
from shuntsize.norms.trip import load_trip, trip_norm
from shuntsize.reports.charts.result import report_figures
from shuntsize.reports.fleet_outputs import fleet_summary, write_fleet_report
from shuntsize.reports.outputs import write_report, write_result
from shuntsize.reports.trial_report import write_trial
from shuntsize.sizing.decision.frontier import frontier
from shuntsize.sizing.economics.money import Investment, appraise
from shuntsize.sizing.pipeline import simulate, size
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.stored import load_result
from shuntsize.study.catalog import catalog
from shuntsize.study.economics import Economics
from shuntsize.study.loading import load_study, study_from, write_study_template
from shuntsize.study.study import Study
from shuntsize.sweeps.fleet import Fleet, load_fleet
from shuntsize.trials import Trial, trial
from shuntsize.verification.published import verify_published
from shuntsize.verification.ranking import estimate_fuel, rank_models
