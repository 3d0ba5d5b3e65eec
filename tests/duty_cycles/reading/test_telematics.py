"""Faults of telematics exports, each kind in several forms.

The made-up shift of ``conftest.py`` has 12 hours of service, of which the engine runs for 8.
"""

import numpy as np
import pandas as pd
import pytest

from shuntsize.errors import InputError

RATE = "Fuel rate (kg/h)"


@pytest.fixture
def frame(shift):
    """The shift with the noise of real sensors, and a flow meter in place of its tank."""
    whole, random = shift(), np.random.default_rng(1)
    runs = whole.rpm > 0
    return pd.DataFrame(
        {
            "time_s": whole.time_s,
            "power_kw": whole.power_kw.astype(float),
            "notch": whole.notch,
            "rpm": (whole.rpm + random.integers(-3, 4, len(whole))) * runs,
            RATE: (9 + 0.2 * whole.power_kw) * random.uniform(0.97, 1.03, len(whole)) * runs,
        }
    ).round(2)


def work_kwh(frame):
    return frame.power_kw.sum() / 180


def dated(frame, form="%Y-%m-%d %H:%M:%S", start="2025-02-11 08:00"):
    times = pd.Timestamp(start) + pd.to_timedelta(frame.time_s, "s")
    return pd.DataFrame({"Time": times.dt.strftime(form), "power_kw": frame.power_kw})


def lines(frame):
    return frame.to_csv(index=False).splitlines()


WITNESSES = [["notch"], ["rpm"], [RATE], ["notch", "rpm", RATE]]


@pytest.mark.parametrize("witnesses", WITNESSES, ids=str)
@pytest.mark.parametrize("noise_kw", [0, 2.5])
@pytest.mark.parametrize("in_stops", [False, True])
def test_an_offset_is_outvoted(frame, read_frame, witnesses, noise_kw, in_stops):
    offset_kw = np.random.default_rng(2).normal(7, noise_kw, len(frame)).round(1).clip(0)
    is_off = (frame.notch == 0) & (in_stops | (frame.rpm > 0))
    faulty = frame.assign(power_kw=frame.power_kw.mask(is_off, offset_kw))
    duty = read_frame(faulty[["time_s", "power_kw", *witnesses]])
    assert duty.energy_kwh == pytest.approx(work_kwh(frame))
    assert "offset" in duty.warnings[0]


@pytest.mark.parametrize(("low_kw", "high_kw"), [(0.1, 12), (24, 26)])
def test_a_noisy_or_large_offset_is_outvoted_by_the_notch(frame, read_frame, low_kw, high_kw):
    offset_kw = np.random.default_rng(2).uniform(low_kw, high_kw, len(frame)).round(1)
    duty = read_frame(frame.assign(power_kw=frame.power_kw.mask(frame.notch == 0, offset_kw)))
    assert duty.energy_kwh == pytest.approx(work_kwh(frame))


@pytest.mark.parametrize("witnesses", WITNESSES, ids=str)
def test_a_large_offset_that_leaves_no_idling_is_outvoted(frame, read_frame, witnesses):
    faulty = frame.assign(power_kw=frame.power_kw.mask((frame.notch == 0) & (frame.rpm > 0), 25))
    duty = read_frame(faulty[["time_s", "power_kw", *witnesses]])
    # The engine's speed alone cannot tell the first notch's work from such an offset.
    assert duty.energy_kwh == pytest.approx(work_kwh(frame), rel=0.03)
    assert "offset" in duty.warnings[0]


@pytest.fixture
def ramping(frame):
    """The shift with a generator that builds up slowly: each minute opens at 1 to 40 kW."""
    opens = (frame.notch > 0) & (frame.index % 3 == 0)
    return frame.assign(power_kw=frame.power_kw.mask(opens, 1.0 + frame.index // 3 % 40))


def test_a_large_offset_is_outvoted_beside_light_work_without_a_notch(ramping, read_frame):
    power_kw = ramping.power_kw.mask((ramping.notch == 0) & (ramping.rpm > 0), 30)
    duty = read_frame(ramping[["time_s", "rpm"]].assign(power_kw=power_kw))
    # The engine's speed shows no load up to notch 2, so some light work goes with the offset.
    assert duty.energy_kwh == pytest.approx(work_kwh(ramping), rel=0.04)
    assert ["offset" in warning for warning in duty.warnings] == [True]


@pytest.mark.parametrize("offset_kw", [6, 25])
@pytest.mark.parametrize("in_work", [False, True])
def test_an_offset_is_taken_off_the_work_that_starts_from_it(
    ramping, read_frame, offset_kw, in_work
):
    added_kw = offset_kw * ((ramping.notch == 0) | in_work)
    duty = read_frame(ramping.assign(power_kw=ramping.power_kw + added_kw))
    assert duty.power_kw.tolist() == ramping.power_kw.tolist()
    assert ("working rows" in duty.warnings[1]) if in_work else len(duty.warnings) == 1


def test_light_work_at_notch_0_is_no_offset(frame, read_frame):
    frame.loc[:14, "power_kw"] = 15  # Five minutes, as when a locomotive creeps in a depot.
    assert read_frame(frame).energy_kwh == pytest.approx(work_kwh(frame))


@pytest.mark.parametrize("witnesses", WITNESSES, ids=str)
@pytest.mark.parametrize(
    ("rows", "kw"), [([0], 1024), ([30, 31], 512), ([170], 1100), ([60], 4096)]
)
def test_a_spike_is_outvoted(frame, read_frame, witnesses, rows, kw):
    faulty = frame.assign(power_kw=frame.power_kw + kw * frame.index.isin(rows))
    duty = read_frame(faulty[["time_s", "power_kw", *witnesses]])
    assert duty.power_kw.tolist() == frame.power_kw.tolist()
    assert f"leaps in row {rows[0] + 2}" in duty.warnings[0]


@pytest.mark.parametrize("witnesses", [["notch"], [RATE], ["notch", "rpm", RATE]], ids=str)
def test_a_spike_of_an_ordinary_power_is_outvoted_in_idling(frame, read_frame, witnesses):
    faulty = frame.assign(power_kw=frame.power_kw.mask(frame.index.isin([20, 35, 230]), 256))
    duty = read_frame(faulty[["time_s", "power_kw", *witnesses]])
    assert duty.power_kw.tolist() == frame.power_kw.tolist()


@pytest.mark.parametrize(("rows", "peak_kw"), [(5, 320), (14, 320), (15, 900)])
def test_one_channel_outvotes_a_spike_of_under_five_minutes(frame, read_frame, rows, peak_kw):
    frame.loc[20 : 19 + rows, "power_kw"] = 900
    assert read_frame(frame[["time_s", "power_kw", "rpm"]]).peak_kw == peak_kw


def test_a_pull_between_two_dips_of_power_is_no_spike(frame, read_frame):
    frame.loc[140:146, ["power_kw", "notch", "rpm", RATE]] = 320, 5, 480, 73
    frame.loc[[141, 145], "power_kw"] = 0  # As when the wheels slip.
    assert read_frame(frame).power_kw.tolist() == frame.power_kw.tolist()


def test_a_burst_may_pass_between_the_readings_of_a_long_step(shift, read_frame):
    frame = shift(step_s=120)[["time_s", "power_kw", "notch", "rpm"]]
    frame.loc[3, "power_kw"] = 200
    assert read_frame(frame).power_kw[3] == 200


@pytest.mark.parametrize("witnesses", WITNESSES, ids=str)
def test_a_short_burst_that_the_other_channels_show_is_kept(frame, read_frame, witnesses):
    frame.loc[30] = 600, 560, 7, 650, 120
    assert read_frame(frame[["time_s", "power_kw", *witnesses]]).peak_kw == 560


def test_a_witness_that_lags_by_a_sample_outvotes_no_burst(frame, read_frame):
    frame.loc[30, "power_kw"], frame.loc[31, RATE] = 560, 120
    assert read_frame(frame[["time_s", "power_kw", RATE]]).peak_kw == 560


@pytest.mark.parametrize("kw", [123_456.7, -2_500_000, 4.2e27])
def test_a_corrupt_power_is_lost_even_without_witnesses(frame, read_frame, kw):
    faulty = frame.assign(power_kw=frame.power_kw.mask(frame.index.isin([20, 21]), kw))
    duty = read_frame(faulty[["time_s", "power_kw"]])
    assert duty.energy_kwh == pytest.approx(work_kwh(frame))
    assert ["row 22-23" in warning for warning in duty.warnings] == [True]


def hour_meter(frame, tick_h, per_h=1):
    hours = 1234.567 + ((frame.rpm > 0).cumsum() - (frame.rpm > 0)) / 180
    return (hours // tick_h * tick_h * per_h).round(4)


STATES = {
    "ignition": lambda f: {"Ignition": f.rpm > 0},
    "ignition in words": lambda f: {"Зажигание": np.where(f.rpm > 0, "Вкл.", "Выкл.")},
    "ignition as an input": lambda f: {"DIN1 ignition": (f.rpm > 0) * 1},
    "a state in words": lambda f: {"Engine status": np.where(f.rpm > 0, "Idle", "Not running")},
    "stopped": lambda f: {"Engine stopped": (f.rpm == 0) * 1},
    "stopped in words": lambda f: {"Дизель заглушен": np.where(f.rpm > 0, "нет", "да")},
    "off": lambda f: {"engine_off": f.rpm == 0},
    "not running": lambda f: {"Двигун не працює": (f.rpm == 0) * 1},
    "on or off": lambda f: {"Engine on/off": (f.rpm > 0) * 1},
    "a state under stopped": lambda f: {"Engine stopped": np.where(f.rpm > 0, "run", "stopped")},
    "key left on": lambda f: {"Key switch": 1, RATE: f[RATE]},
    "key left on, with rpm": lambda f: {"Ignition status": "on", "rpm": f.rpm},
    "two flags": lambda f: {"Ignition": 1, "Engine running": (f.rpm > 0) * 1},
    "rpm held": lambda f: {"rpm": f.rpm.mask(f.rpm == 0).ffill(), RATE: f[RATE]},
    "rpm held, with ignition": lambda f: {"rpm": f.rpm.mask(f.rpm == 0).ffill(), "IGN": f.rpm > 0},
    "rpm held, with a counter": lambda f: {
        "rpm": f.rpm.mask(f.rpm == 0).ffill(),
        "Fuel counter (kg)": (f[RATE].cumsum() - f[RATE]) / 180,
    },
    "rpm held, with a counter of no stated kind": lambda f: {
        "rpm": f.rpm.mask(f.rpm == 0).ffill(),
        "Total fuel (kg)": (f[RATE].cumsum() - f[RATE]) / 180,
    },
    "rpm blank": lambda f: {"rpm": f.rpm.mask(f.rpm == 0), RATE: f[RATE]},
    "rpm blank alone": lambda f: {"rpm": f.rpm.mask(f.rpm == 0)},
    "rpm not available": lambda f: {"rpm": f.rpm.mask(f.rpm == 0, 16383.75), RATE: f[RATE]},
    "rpm not available alone": lambda f: {"rpm": f.rpm.mask(f.rpm == 0, 8031.875)},
    "rpm as a word": lambda f: {"rpm": f.rpm.astype(object).mask(f.rpm == 0, "unavailable")},
    "fuel alone": lambda f: {RATE: f[RATE]},
    "fuel meter drops out": lambda f: {"rpm": f.rpm, RATE: f[RATE].mask(f.index < 40, 0)},
    "hour meter": lambda f: {"Engine hours": hour_meter(f, 0.01)},
    "hour meter of J1939": lambda f: {"Моточасы, ч": hour_meter(f, 0.05)},
    "hour meter in tenths": lambda f: {"Напрацювання, год": hour_meter(f, 0.1)},
    "hour meter in seconds": lambda f: {"Engine run time (s)": hour_meter(f, 1 / 3600, 3600)},
    "hour meter in minutes": lambda f: {"Время работы, мин": hour_meter(f, 1 / 60, 60)},
}


@pytest.mark.parametrize("form", STATES)
def test_the_engines_stops_are_seen_in_any_channel(frame, read_frame, form):
    duty = read_frame(frame[["time_s", "power_kw"]].assign(**STATES[form](frame)))
    assert duty.running_h == pytest.approx(8, rel=0.01)
    assert duty.energy_kwh == pytest.approx(work_kwh(frame))
    assert (duty.engine_running == (frame.rpm > 0)).mean() > 0.95


def test_one_tick_of_an_hour_meter_may_span_several_stops(read_frame):
    minute = np.arange(600)
    is_running = (minute // 60 % 2 == 0) | (minute % 20 == 0)  # Every second hour has 3 moves.
    meter_h = (is_running.cumsum() - is_running + 1) // 6 / 10
    columns = {"time_s": 60 * minute, "power_kw": 50 * is_running, "Engine hours": meter_h}
    assert read_frame(pd.DataFrame(columns)).running_h == pytest.approx(5 + 5 * 3 / 60, abs=0.05)


def test_a_blank_engine_speed_is_no_stop_while_fuel_flows(frame, read_frame):
    assert read_frame(frame.assign(rpm=frame.rpm.mask(frame.index < 44))).running_h == 8


def test_short_blanks_of_the_engine_speed_are_stops_only_beside_long_ones(frame, read_frame):
    frame = frame[["time_s", "power_kw", "rpm"]].assign(rpm=frame.rpm.mask(frame.index < 9))
    assert read_frame(frame).running_h == 8
    assert read_frame(frame.assign(rpm=frame.rpm.mask(frame.rpm == 0))).running_h == 7.95


def test_a_column_that_never_moves_with_the_load_is_a_setting(frame, read_frame):
    frame[RATE] = 14
    assert read_frame(frame).fuel_kg is None
    assert read_frame(frame, fuel_column=RATE).fuel_kg.sum() == pytest.approx(14 * 12)


def test_the_option_ignores_every_sign_of_a_stop(frame, read_frame):
    duty = read_frame(frame.assign(Hobbs=hour_meter(frame, 0.01)), running_column="none")
    assert duty.engine_running is None


@pytest.mark.parametrize(
    "header",
    [
        "DEF tank level (L)",
        "Diesel exhaust fluid used (L)",
        "Уровень воды в баке, л",
        "Расход воздуха, кг/ч",
        "Витрата сечовини, л/год",
        "Glycol tank (L)",
        "Fuel sensor offset (L)",
        "Fuel tank capacity (L)",
    ],
)
def test_a_column_is_fuel_only_if_its_words_say_so(frame, read_frame, header):
    level = 900 - frame[RATE].cumsum() / 180
    assert read_frame(frame[["time_s", "power_kw"]].assign(**{header: level})).fuel_kg is None


def test_a_column_is_fuel_only_if_it_behaves_so(frame, read_frame):
    urea = frame[["time_s", "power_kw", "rpm"]].assign(**{"Consumption (kg/h)": frame[RATE] / 20})
    duty = read_frame(urea)
    assert duty.fuel_kg is None
    assert "--fuel-column" in duty.warnings[-1]
    assert read_frame(urea, fuel_column="Consumption").fuel_kg is not None


@pytest.mark.parametrize("level", ["Fuel level (kg)", "Fuel level", "Топливо, кг"])
def test_the_level_is_found_among_its_sensors_settings(shift, read_frame, level):
    whole = shift()
    settings = {
        "Fuel sensor damping": 5,
        "ДУТ усреднение": 30,
        "Fuel level status": whole.index % 2,
    }
    wide = whole[["time_s", "power_kw", "rpm"]].assign(**settings, **{level: whole.fuel_tank_kg})
    assert read_frame(wide).fuel_kg.sum() == pytest.approx(whole.attrs["true_kg"], rel=0.03)


def test_a_gauge_that_reads_0_gives_way_to_one_that_works(shift, read_frame):
    whole = shift()
    duty = read_frame(whole.assign(fuel_tank_kg=0, fuel_tank_l=whole.fuel_tank_kg / 0.84))
    assert duty.fuel_kg.sum() == pytest.approx(whole.attrs["true_kg"], rel=0.03)


def test_several_fuel_columns_are_added(cli, frame, tmp_path):
    halves = {"Fuel A (kg/h)": 0.25 * frame[RATE], "Fuel B (kg/h)": 0.75 * frame[RATE]}
    frame.drop(columns=RATE).assign(**halves, tank_kg=9).to_csv(path := tmp_path / "two.csv")
    found = cli("inspect", path, "--fuel-column", "Fuel A", "--fuel-column", "Fuel B", "--json")
    assert found.json["fuel_kg"] == pytest.approx(frame[RATE].sum() / 180)
    unlike = cli("inspect", path, "--fuel-column", "Fuel A", "--fuel-column", "tank_kg")
    assert (unlike.status, "cannot be added" in unlike.err) == (2, True)


@pytest.mark.parametrize("at", [100, 1000])
@pytest.mark.parametrize(
    "later",
    [
        lambda f: f[["time_s", RATE, "rpm", "power_kw"]],
        lambda f: f[["time_s", "notch", "power_kw", "rpm", RATE]],
        lambda f: f.assign(power_kw=1000 * f.power_kw).rename(columns={"power_kw": "Power (W)"}),
    ],
    ids=["another order", "one more", "another unit"],
)
def test_rows_are_read_by_the_header_in_force(frame, read, later, at):
    first = frame[["time_s", "power_kw", "rpm", RATE]]
    text = "\n".join([*lines(first[:at]), *lines(later(frame)[at:-50]), *lines(first[-50:])])
    duty = read(text)
    assert duty.power_kw.tolist() == frame.power_kw.tolist()
    assert (duty.running_h, duty.fuel_kg.sum()) == pytest.approx((8, frame[RATE].sum() / 180))


def test_a_column_given_by_its_number_follows_its_name_to_a_new_header(read):
    duty = read("time_s,a,b / 0,1,2 / 60,3,4 / time_s,b,a / 120,6,5", power_column="2")
    assert duty.power_kw.tolist() == [1, 3, 5]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("ending", ["", "{}", "{}ok"], ids=["plain", "padded", "remark"])
@pytest.mark.parametrize("cells", [["5", "60"], ["70", "1", "5", "60"]], ids=["fewer", "more"])
@pytest.mark.parametrize("at", [10, 500])
def test_a_row_of_another_width_is_never_read_by_position(read, separator, ending, cells, at):
    rows = [["time_s", "Water", "power_kw", "Oil"]]
    rows += [[str(20 * n), *(cells if n >= at else ["70", "5", "60"])] for n in range(600)]
    text = "\n".join(separator.join(row) + ending.format(separator) for row in rows)
    with pytest.raises(InputError, match=f"row {at + 2}: has . cells.*--uneven-rows"):
        read(text)
    assert read(text, uneven_rows="drop").power_kw.tolist() == [5] * at


def test_rows_that_are_short_from_the_start_are_not_read_by_position(read):
    rows = [f"{20 * n},{'70,' * (n >= 400)}5,60" for n in range(600)]
    with pytest.raises(InputError, match="row 2: has 3 cells"):
        read("\n".join(["time_s,Water,power_kw,Oil", *rows]))


def test_only_a_remark_or_what_the_option_allows_may_be_left_out(read):
    assert read("time_s,power_kw,note / 0,1,hot / 60,2 / 120,3,a, b").power_kw.tolist() == [1, 2, 3]
    text = "time_s,power_kw,tank_kg / 0,1,900 / 60,2 / 120,3,899"
    with pytest.raises(InputError, match="row 3"):
        read(text)
    assert read(text, uneven_rows="pad").power_kw.tolist() == [1, 2, 3]


def test_a_last_row_that_is_cut_short_is_dropped(read):
    duty = read("time_s,power_kw,notch / 0,100,3 / 60,100,3 / 120,10")
    assert (duty.power_kw.tolist(), "row 4" in duty.warnings[0]) == ([100, 100], True)


@pytest.mark.parametrize("kept_characters", [0, 12, 22])
def test_a_run_of_nul_bytes_is_told(frame, read, kept_characters):
    rows = lines(dated(frame))
    damaged = rows[300][:kept_characters] + "\0" * 4096 + rows[450][kept_characters // 2 :]
    duty = read("\n".join([*rows[:300], damaged, *rows[451:]]))
    assert "row 301 holds NUL bytes" in duty.warnings[0]
    assert duty.starts_segment.sum() == 2


@pytest.mark.parametrize("header", ["Uptime (s)", "Runtime (ms)", "Seconds since boot", "Time"])
@pytest.mark.parametrize("boots", [[1100], [200, 500, 1900]])
@pytest.mark.parametrize("booted_s", [0, 7])
def test_a_restart_is_never_sorted_into_the_past(frame, read_frame, header, boots, booted_s):
    since = frame.time_s.where(frame.index.isin([0, *boots])).ffill()
    uptime = (frame.time_s - since + booted_s).astype(int)
    if header == "Time":
        uptime = pd.to_datetime(uptime, unit="s").dt.strftime("%H:%M:%S")
    times = 1000 * uptime if "ms" in header else uptime
    duty = read_frame(pd.DataFrame({header: times, "power_kw": frame.power_kw}))
    assert duty.power_kw.tolist() == frame.power_kw.tolist()
    assert duty.duration_h == pytest.approx(12)


def test_a_clock_that_was_put_back_is_refused_with_the_option(frame, read_frame):
    frame.loc[1000:, "time_s"] -= 7207
    with pytest.raises(InputError, match=r"row 1002: .*--time-column none"):
        read_frame(dated(frame))


@pytest.mark.parametrize("start", ["2025-02-11 08:00", "2025-02-11 20:00"])
@pytest.mark.parametrize("form", ["%Y-%m-%d %I:%M:%S", "%I:%M:%S"])
def test_a_12_hour_clock_runs_on(frame, read_frame, form, start):
    duty = read_frame(dated(frame, form, start))
    assert duty.time_s.tolist() == frame.time_s.tolist()
    assert duty.power_kw.tolist() == frame.power_kw.tolist()
    assert "Y" not in form or str(duty.started_at).startswith(start)


@pytest.mark.parametrize("rows", [[150], [150, 152, 900], range(140, 260)], ids=str)
@pytest.mark.parametrize("days", [1, 800, 7168, -7168, 1234.567])
def test_a_stray_date_is_timed_by_its_place(frame, read_frame, rows, days):
    strayed = frame.assign(time_s=frame.time_s + round(days * 86_400) * frame.index.isin(rows))
    duty = read_frame(dated(strayed, "%d.%m.%Y %H:%M:%S"))
    assert duty.time_s == pytest.approx(frame.time_s)
    assert duty.power_kw.tolist() == frame.power_kw.tolist()


@pytest.fixture
def spells(frame):
    """A row for each spell of one power, with its start, its end and its length."""
    rows = frame[frame.power_kw.diff() != 0]
    ends = rows.assign(time_s=rows.time_s.shift(-1, fill_value=12 * 3600))
    length_s = ends.time_s - rows.time_s
    return pd.DataFrame(
        {
            "Start": dated(rows).Time,
            "Time": dated(ends).Time,
            "End time": dated(ends).Time,
            "Окончание": dated(ends, "%H:%M:%S").Time,
            "Duration (s)": length_s,
            "Тривалість": pd.to_datetime(length_s, unit="s").dt.strftime("%H:%M:%S"),
            "Length (min)": length_s / 60,
            "dt": length_s / 60,
            "power_kw": rows.power_kw,
            "Energy (kWh)": rows.power_kw * length_s / 3600,
        }
    )


@pytest.mark.parametrize("only_moves", [False, True])
@pytest.mark.parametrize(
    "columns",
    [
        ["Start", "End time", "power_kw"],
        ["Start", "Окончание", "power_kw"],
        ["Start", "Тривалість", "power_kw"],
        ["End time", "Duration (s)", "power_kw"],
        ["Time", "Length (min)", "power_kw"],
        ["Start", "End time", "Energy (kWh)"],
        ["End time", "Duration (s)", "Energy (kWh)"],
    ],
    ids=str,
)
def test_rows_that_are_spells_last_as_long_as_they_say(
    frame, spells, read_frame, columns, only_moves
):
    duty = read_frame(spells[(spells.power_kw > 0) | (not only_moves)][columns])
    working_s = frame.time_s[frame.power_kw > 0]
    hours = (np.ptp(working_s) + 20) / 3600 if only_moves else 12
    assert (duty.energy_kwh, duty.peak_kw, duty.duration_h) == pytest.approx(
        (work_kwh(frame), 320, hours)
    )
    assert np.diff(duty.time_s) == pytest.approx(duty.duration_s[:-1])


@pytest.mark.parametrize("columns", [["Time", "dt"], ["Duration (s)"]], ids=str)
def test_lengths_are_known_by_their_values_and_need_no_times(frame, spells, read_frame, columns):
    duty = read_frame(spells[[*columns, "power_kw"]])
    assert (duty.energy_kwh, duty.duration_h) == pytest.approx((work_kwh(frame), 12))


def test_lengths_in_an_unknown_unit_are_refused_until_it_is_given(frame, spells, read_frame):
    moves = spells[spells.power_kw > 100][["Start", "dt", "power_kw"]].rename(
        columns={"dt": "Duration"}
    )
    with pytest.raises(InputError, match="--time-unit"):
        read_frame(moves)
    expected_kwh = work_kwh(frame[frame.power_kw > 100])
    assert read_frame(moves, time_unit="min").energy_kwh == pytest.approx(expected_kwh)


@pytest.mark.parametrize("value", [12, 0.001])
def test_a_length_of_something_else_makes_no_spells(frame, read_frame, value):
    duty = read_frame(dated(frame).assign(**{"Duration (h)": value}))
    assert duty.energy_kwh == pytest.approx(work_kwh(frame))


@pytest.mark.parametrize(("time", "step_h"), [("Time", 1), ("Time", 2), ("Time (h)", 1)])
def test_rows_of_energy_are_no_12_hour_shifts(cli, tmp_path, time, step_h):
    times = [n * step_h if "h" in time else f"2025-02-11 {n * step_h}:00" for n in range(10)]
    (path := tmp_path / "a.csv").write_text(f"{time},E\n" + "".join(f"{t},30\n" for t in times))
    found = cli("inspect", path, "--work-column", "E", "--json").json
    assert (found["duration_h"], found["energy_kwh"]) == (10 * step_h, 300)


@pytest.mark.parametrize(
    ("word", "count"), [("Unknown", 1), ("I/O Timeout", 1), ("ошибка", 2), ("Shutdown", 3)]
)
def test_a_word_for_a_lost_reading_is_no_data(frame, read_frame, word, count):
    power = frame.power_kw.astype(object).mask(frame.index < count, word)
    duty = read_frame(frame[["time_s"]].assign(power_kw=power))
    assert duty.power_kw.tolist() == frame.power_kw[count:].tolist()
    assert "has no power" in duty.warnings[0]


@pytest.mark.parametrize(("word", "count"), [("abc", 1), ("off", 5), ("inf", 5), ("#REF!", 5)])
def test_any_other_word_is_refused(frame, read_frame, word, count):
    power = frame.power_kw.astype(object).mask(frame.index.isin(range(9, 9 + count)), word)
    with pytest.raises(InputError, match="row 11"):
        read_frame(frame[["time_s"]].assign(power_kw=power))


@pytest.mark.parametrize(
    ("start", "span", "is_signed"),
    [
        (32_700, 2**16, True),
        (40_000, 2**16, True),
        (2**31 / 1000 - 90, 2**32 / 1000, True),
        (3200, 6553.6, True),
        (9950, 10_000, False),
        (0, 256, False),
    ],
)
def test_a_counter_that_wraps_is_unwrapped(frame, read_frame, start, span, is_signed):
    def register(per_hour):
        count = start + (per_hour.cumsum() - per_hour) / 180 + is_signed * span / 2
        return (count % span - is_signed * span / 2).round(4)

    counters = {
        "Energy meter (kWh)": register(frame.power_kw),
        "Fuel used (kg)": register(frame[RATE]),
    }
    duty = read_frame(frame[["time_s"]].assign(**counters))
    assert duty.energy_kwh == pytest.approx(work_kwh(frame), rel=1e-4)
    assert duty.fuel_kg.sum() == pytest.approx(frame[RATE].sum() / 180, rel=1e-3)
