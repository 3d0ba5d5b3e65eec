"""The papers' tables, as printed. ``data/README.md`` gives the source of each."""

import csv
from importlib import resources

import numpy as np

from shuntsize.units import FloatArray


def published_rows(table: str) -> list[dict[str, str]]:
    """Return the rows of a shipped table, such as ``"notches"``."""
    text = resources.files(__package__).joinpath("data", f"{table}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def published_column(table: str, column: str) -> FloatArray:
    """Return one numeric column of a shipped table."""
    return np.array([float(row[column]) for row in published_rows(table)])
