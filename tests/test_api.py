import re
from pathlib import Path

import pytest

import shuntsize
from shuntsize import api

DOCS = Path(__file__).parent.parent / "docs"


def test_the_public_names_are_those_that_the_api_module_imports():
    assert sorted(shuntsize.__all__) == [name for name in dir(api) if not name.startswith("_")]


@pytest.mark.parametrize("name", shuntsize.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(shuntsize, name).__doc__
    assert re.search(rf"`{name}[`(]", (DOCS / "python-api.md").read_text(encoding="utf-8"))
