import pytest

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import read_duty


@pytest.fixture
def read(tmp_path):
    """Save texts as files and read them as one duty. In a text, " / " ends a line."""

    def run(*texts, saved_as="utf-8", **options):
        paths = [tmp_path / f"part {number}.csv" for number in range(1, len(texts) + 1)]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text.replace(" / ", "\n").encode(saved_as))
        return read_duty(paths, ReadOptions(**options))

    return run
