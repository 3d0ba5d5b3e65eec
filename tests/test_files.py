import pytest

from shuntsize.errors import InputError
from shuntsize.files import csv_text, whole_file


def test_a_failed_write_leaves_the_old_file_and_no_scrap(tmp_path):
    path = tmp_path / "result.json"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), whole_file(path) as scratch:
        scratch.write_text("ne")
        raise OSError(28, "No space left on device")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize(("text", "cell"), [("=1+1", "'=1+1"), (" @x", "' @x"), ("ЧМЭ3", "ЧМЭ3")])
def test_users_text_is_not_a_formula_in_a_csv(text, cell):
    assert csv_text(text) == cell
