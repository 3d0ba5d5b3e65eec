import pytest
from openpyxl import Workbook

from shuntsize import read_twin_unit_chains


@pytest.fixture
def solve(cli, tmp_path):
    def run(text, *flags, encoding="utf-8"):
        path = tmp_path / "states.csv"
        path.write_text(text, encoding=encoding)
        return cli("fuel", "--twin-unit", path, "--json", *flags)

    return run


def test_without_a_file_the_published_shifts_are_solved(cli):
    chains = cli("fuel", "--twin-unit", "--json").json["chains"]
    fuel_kg = [chain["fuel_kg"] for chain in chains]
    assert fuel_kg == pytest.approx([297.9, 291.6, 276.1, 291.8, 269.0], abs=0.5)
    shortfalls = [1 - c["fuel_by_observed_time_kg"] / c["measured_fuel_kg"] for c in chains]
    assert (min(shortfalls), max(shortfalls)) == pytest.approx((0.10, 0.18), abs=0.005)
    text = cli("fuel", "--twin-unit").out
    assert "297.9" in text and "both pulling" in text


def test_the_chain_of_a_log_agrees_with_its_observed_time(cli, examples):
    run = cli("fuel", "--twin-unit", examples / "twin_unit_log.csv", "--json")
    (chain,) = run.json["chains"]
    assert chain["steady_state"] == pytest.approx(chain["observed_shares"], abs=0.015)
    assert chain["over_time"][-1] == pytest.approx(chain["steady_state"], abs=1e-6)
    assert "synthetic" in run.err


@pytest.mark.parametrize(
    "log",
    ["state,duration_s\n1,50\n2,300\n1,50\n", "time_s,state\n0,1\n50,2\n99,2\n350,1\n400,1\n"],
)
def test_a_log_idling_three_quarters_of_the_time_burns_81_kg(solve, log):
    assert solve(log).json["chains"][0]["fuel_kg"] == pytest.approx(0.75 * 9 * 12)


def test_a_last_stay_with_no_way_back_does_not_capture_the_chain(solve):
    run = solve("state,duration_s\n2,50\n3,100\n2,50\n1,3600\n")
    assert run.json["chains"][0]["fuel_kg"] == pytest.approx((9 + 18) / 2 * 12)
    assert "leave out 1 h" in run.err


def test_totals_in_a_windows_export_follow_the_papers_rule(solve):
    header = "shift;x1_s;x2_s;x3_s;x5_s;x9_s;measured_fuel_kg\n"
    run = solve(header + "Зміна;600;13320;8100;13560;7620;298,42\n", encoding="cp1251")
    (chain,) = run.json["chains"]
    assert (chain["name"], chain["measured_fuel_kg"]) == ("Зміна", 298.42)
    assert chain["steady_state"][4] == pytest.approx(0.5421, abs=2e-4)


def test_rates_in_a_workbook_are_solved_without_fuel_for_an_unobserved_state(cli, tmp_path):
    book = Workbook()
    for row in (("from", "to", "rate_per_h"), (1, 4, 1.5), (4, 1, 0.5)):
        book.active.append(row)
    book.save(tmp_path / "rates.xlsx")
    run = cli("fuel", "--twin-unit", tmp_path / "rates.xlsx", "--json")
    (chain,) = run.json["chains"]
    assert (chain["steady_state"][3], chain["fuel_kg"]) == (pytest.approx(0.75), None)
    assert "has no fuel" in run.err


def test_a_link_that_the_paper_lacks_is_warned_of(solve):
    assert "lacks: 1 to 9, 9 to 1" in solve("from,to,rate_per_h\n1,9,1\n9,1,1\n").err


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("time_s,power_kw\n0,1\n", "no table of twin-unit states"),
        ("state,duration_s\n1,5\n10,5\n", 'row 3: state is "10"'),
        ("state,duration_s\n1,5\n2,x\n", 'row 3: duration_s is "x"'),
        ("state,duration_s\n1,5\n2,5\n1,5\n2,5,5\n", "row 5: has more cells"),
        ("state,duration_s\n1,5\n2,5\n", "too short"),
        ("state,time_s\n1,5\n", "too short"),
        ("state,time_s\n1,5\n2,4\n", "row 3: time_s"),
        ("state,duration_s\n", "no rows"),
        ("from,to,rate_per_h\n1,2,1\n1,2,3\n", "each link once"),
        ("x1_s,x2_s,x3_s,x4_s,x5_s,x9_s\n1,1,1,1,1,1\n", "rule lacks this state"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(solve, text, complaint):
    run = solve(text)
    assert run.status == 2 and "states.csv" in run.err and complaint in run.err


def test_a_flag_for_duties_is_refused(cli):
    assert "--model does not apply" in cli("fuel", "--twin-unit", "--model", "notch").err


def test_an_unknown_decimal_mark_is_refused(solve):
    run = solve("state,duration_s\n1,1.500\n2,60\n1,60\n", "--decimal", "point")
    assert run.status == 2 and "input.decimal: 'point' is not allowed" in run.err


def test_the_library_makes_no_thousands_of_an_unknown_decimal_mark(tmp_path):
    (path := tmp_path / "log.csv").write_text("state,duration_s\n1,1.500\n2,60\n1,60\n")
    (chain,) = read_twin_unit_chains(path, decimal="point")
    assert chain.observed_s[0] == 61.5


def test_fuel_without_a_duty_says_what_to_give(cli):
    run = cli("fuel")
    assert run.status == 2 and "Name a trace" in run.err


def twin_run(cli, tmp_path, text):
    path = tmp_path / "states.csv"
    path.write_text(text, encoding="utf-8")
    return cli("fuel", "--twin-unit", path)


@pytest.mark.parametrize("top", ["sep=,\n# synthetic", "#Synthetic log"])
def test_the_synthetic_mark_holds_anywhere_above_the_header(cli, tmp_path, top):
    run = twin_run(cli, tmp_path, f"{top}\nstate,duration_s\n1,60\n2,60\n1,60\n")
    assert "marked as synthetic" in run.err


def test_fuel_from_a_log_comes_with_its_known_shortfall(cli, tmp_path):
    assert "10 to 18% less" in twin_run(cli, tmp_path, "state,duration_s\n1,6\n2,6\n1,6\n").err


def test_a_state_given_as_a_word_is_asked_for_as_a_state(cli, tmp_path):
    assert "a state from 1 to 9" in twin_run(cli, tmp_path, "state,duration_s\nidle,60\n").err


@pytest.mark.parametrize(("back", "warned"), [("", True), ("5,2,1\n2,1,1\n", False)])
def test_rates_with_no_way_back_get_a_warning(cli, tmp_path, back, warned):
    run = twin_run(cli, tmp_path, f"from,to,rate_per_h\n1,2,3\n2,5,1\n{back}")
    assert (run.status, "nothing of them: 1, 2." in run.err) == (0, warned)
