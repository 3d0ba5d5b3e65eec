"""The АПК «Борт» recorder's own files, written here from the description of their formats."""

import binascii
import gzip
import json
import struct
import zipfile

import pytest

from shuntsize import load_study, study_from
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError

START_S = 1_741_075_200  # 2025-03-04 08:00 UTC
CREW, LATITUDE = 7_654_321, 49_987_654
BIN_NAME = "2025_1_TEM18DM-707-0-2025-03-04-L_1.gzbin"


def minute_records(frame, kind=92):
    """Return a record for each 20 rows of a table with a step of 3 s."""
    records = []
    for first in range(0, len(frame), 20):
        rows, record = list(frame[first : first + 20].itertuples()), bytearray(510)
        kg = int(rows[0].fuel_tank_kg)
        struct.pack_into("<3sBIBHB", record, 0, b"\xee" * 3, 198, START_S + 3 * first, kind, 692, 0)
        struct.pack_into("<4H2x2i6xi", record, 15, *[round(kg / 0.83)] * 3, kg, LATITUDE, 1, CREW)
        for n, row in enumerate(rows):
            values = row.rpm, row.power_kw, row.current_a, row.voltage_v, 10 * row.speed_kmh
            struct.pack_into("<2xh2x4h5xB", record, 70 + 22 * n, *values, row.notch)
        records.append(bytes(record) + binascii.crc_hqx(record, 0xFFFF).to_bytes(2, "big"))
    return records


def readings_on_change(frame):
    """Return each channel's readings: when it changes, once a minute, and at the end."""
    numbers = {"power_kw": 28, "current_a": 10, "voltage_v": 31, "rpm": 23, "notch": 27}
    numbers |= {"speed_kmh": 29, "fuel_tank_kg": 14, "crew": 25}
    frame, readings = frame.assign(crew=CREW), []
    is_due = (frame.time_s % 60 == 0) | (frame.time_s == frame.time_s.max())
    for name, number in numbers.items():
        own = frame[(frame[name].diff() != 0) | is_due]
        readings += zip(1000 * (START_S + own.time_s), [number] * len(own), own[name], strict=True)
    return b"".join(struct.pack("<qid", *reading) for reading in sorted(readings))


@pytest.fixture
def frame(shift):
    return shift(hours=3, step_s=3)


@pytest.fixture
def saved(tmp_path):
    def save(name, content):
        (path := tmp_path / name).write_bytes(gzip.compress(content) if "gz" in name else content)
        return path

    return save


@pytest.mark.parametrize("name", ["a.dat", "a.gzdat", "dat.csv", "a.bin", "a.gzbin", "bin"])
def test_each_format_gives_the_duty_of_the_same_table(frame, saved, read_frame, name):
    content = b"".join(minute_records(frame)) if "dat" in name else readings_on_change(frame)
    duty, table = read_duty(saved(name, content)), read_frame(frame)
    for field in ("time_s", "power_kw", "notch", "speed_km_per_h", "engine_rpm", "fuel_kg"):
        assert getattr(duty, field) == pytest.approx(getattr(table, field))
    assert (str(duty.started_at), duty.warnings) == ("2025-03-04 08:00:00", ())


def test_damaged_records_are_dropped_and_counted(frame, saved):
    records = minute_records(frame)
    records[5] = records[5][:80] + b"\x7f" + records[5][81:]
    records[9], records[-1] = records[9][:100], records[-1][:300]
    duty = read_duty(saved("a.dat", bytes(512) + b"".join(records)))
    assert duty.power_kw.size == 20 * 177
    assert ["3 of 180" in warning for warning in duty.warnings] == [True]


def test_minutes_may_be_repeated_or_missing(frame, saved):
    records = minute_records(frame)
    again = minute_records(frame.assign(power_kw=frame.power_kw + 1))[60]
    content = b"".join([*records[:60], again, *records[60:100], *records[97:120], *records[150:]])
    duty = read_duty(saved("a.dat", content))
    assert (duty.duration_h, duty.starts_segment.sum()) == (2.5, 2)
    assert duty.power_kw[:2400].tolist() == frame.power_kw[:2400].tolist()


def test_a_file_without_one_sound_record_is_refused(frame, saved):
    with pytest.raises(InputError, match=r"a\.dat: .*checksum"):
        read_duty(
            saved("a.dat", b"".join(record[:-1] + b"x" for record in minute_records(frame)[:3]))
        )


def test_a_silence_of_the_readings_is_a_gap_and_damage_is_counted(frame, saved):
    content = readings_on_change(frame[~frame.time_s.between(3600, 7199)])
    stray = struct.pack("<qid", 1000 * START_S + 1234, 103, 1) + struct.pack("<qid", 5, 28, 900)
    duty = read_duty(saved("a.bin", content + stray + content[:7]))
    assert (duty.starts_segment.sum(), duty.peak_kw) == (2, 320)
    assert duty.duration_h == pytest.approx(2, abs=1 / 60)
    assert "dropped: 2 of" in duty.warnings[0]


def test_an_engine_speed_on_another_scale_still_shows_the_stops(frame, saved):
    duty = read_duty(
        saved("a.dat", b"".join(minute_records(frame.assign(rpm=25 * frame.rpm), 103)))
    )
    assert (duty.running_h, duty.engine_rpm) == (2, None)


@pytest.mark.parametrize(
    ("kind", "model"), [(92, "TEM18DM"), (102, "TEM2"), (104, "ChME3"), (93, None), (7, None)]
)
def test_a_record_names_its_model(cli, frame, saved, kind, model):
    found = cli("inspect", saved("a.dat", b"".join(minute_records(frame, kind))), "--json")
    assert found.json["locomotive_model"] == model


def test_so_does_the_name_of_a_file_of_readings_or_a_tables_column(frame, saved, read_frame):
    assert read_duty(saved(BIN_NAME, readings_on_change(frame))).locomotive_model == "TEM18DM"
    assert read_duty(saved("day1-2.bin", readings_on_change(frame))).locomotive_model is None
    assert read_frame(frame.assign(Тепловоз="ТЭМ2-1234")).locomotive_model == "TEM2"


def test_the_files_model_is_used_only_where_the_study_names_none(frame, saved):
    duty = read_duty(saved("a.dat", b"".join(minute_records(frame))))
    for own in ({}, {"auxiliary_kw": 10, "mass_t": 99}):
        told, study = study_from({"locomotive": own}).for_duty(duty)
        named = study_from({"locomotive": {"model": "TEM18DM", **own}})
        assert dict(study.locomotive) | {"source": ""} == dict(named.locomotive) | {"source": ""}
        assert ["names no locomotive" in warning for warning in told.warnings] == [True]
        assert study.for_duty(told) == (told, study)
    assert load_study().for_duty(duty)[1].locomotive.model == "TEM18DM"
    told, study = study_from({"locomotive": {"model": "ChME3"}}).for_duty(duty)
    assert (study.locomotive.model, "the study's ChME3" in told.warnings[0]) == ("ChME3", True)


def test_options_and_archives_work_as_for_a_table(frame, saved, tmp_path):
    records = minute_records(frame)
    with zipfile.ZipFile(tmp_path / "days.zip", "w") as archive:
        archive.writestr("2.gzdat", gzip.compress(b"".join(records[90:])))
        archive.writestr("1.dat", b"".join(records[:90]))
    duty = read_duty(tmp_path / "days.zip", ReadOptions(fuel_column="none"))
    assert (duty.power_kw.tolist(), duty.fuel_kg) == (frame.power_kw.tolist(), None)


def test_no_crew_number_or_position_is_shown(cli, frame, saved):
    for path in (
        saved("a.dat", b"".join(minute_records(frame))),
        saved("a.bin", readings_on_change(frame)),
    ):
        shown = cli("inspect", path).out + cli("inspect", path, "--json").out
        assert "power_kw" in shown
        assert str(CREW) not in shown and str(LATITUDE) not in shown


@pytest.mark.parametrize("folder", ["recorders", "telematics"])
def test_files_beside_the_recordings_give_their_known_figures(cli, recordings, folder):
    folder = recordings.with_name(folder)
    if not folder.is_dir():
        pytest.skip(f"There is no {folder}.")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        run = cli("inspect", folder / name, "--json")
        if run.status and expected.get("may_be_refused"):
            assert "--uneven-rows" in run.err
            continue
        for key in expected.keys() & {"duration_h", "running_h", "energy_kwh", "fuel_kg"}:
            within = 0.03 if key == "fuel_kg" else 0.01
            assert run.json[key] == (expected[key] and pytest.approx(expected[key], within)), name
