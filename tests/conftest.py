import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from shuntsize.cli import main

os.environ["SHUNTSIZE_TRACEBACK"] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Mark the tests that open a browser or a spreadsheet program, for `make test-pages`.

    One stays with the rest, to show that every chart is drawn, on the lowest Plotly too.
    """
    for item in items:
        if "program" in item.fixturenames and "every_chart_is_drawn" not in item.name:
            item.add_marker("pages")
        if {"in_firefox", "in_libreoffice"} & set(item.fixturenames):
            item.add_marker("other_programs")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and return its status and output."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return Run(ended.value.code or 0, printed.out, printed.err)

    return run


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture(scope="session")
def recordings():
    """The folder of real shifts. They have no licence, so the project does not hold them."""
    if not (folder := os.environ.get("SHUNTSIZE_RECORDINGS")):
        pytest.skip("SHUNTSIZE_RECORDINGS does not name the folder of recorded shifts")
    return Path(folder)
