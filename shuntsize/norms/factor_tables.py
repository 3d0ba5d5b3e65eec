"""A factor of the trip norm: a number, or a table that is interpolated and never extrapolated."""

import csv
from collections.abc import Mapping
from importlib import resources
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from shuntsize.errors import InputError
from shuntsize.fuel_models.user_tables import check_one_each, check_rising
from shuntsize.records import Number, Record

Quantity = Literal[
    "speed_km_per_h", "train_t", "axle_load_t", "equivalent_grade_per_mille", "temperature_c"
]


class FactorTable(Record):
    """Values against one quantity of the trip, or rows of them against a second one."""

    by: Quantity
    at: tuple[Number, ...] = Field(min_length=2)
    values: tuple[Number, ...] = ()
    rows_by: Quantity | None = None
    rows_at: tuple[Number, ...] = ()
    rows: tuple[tuple[Number, ...], ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        two_way = [bool(self.rows_by), bool(self.rows_at), bool(self.rows)]
        if any(two_way) if self.values else not all(two_way):
            raise ValueError("give either values, or all of rows_by, rows_at and rows.")
        check_rising("at", self.at)
        check_rising("rows_at", self.rows_at)
        check_one_each("rows", self.rows, "rows_at", self.rows_at)
        for row in self.rows or [self.values]:
            check_one_each("a row" if self.rows else "values", row, "at", self.at)
        return self

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return (self.by, self.rows_by) if self.rows_by else (self.by,)

    def read(self, trip: Mapping[Quantity, float | None], name: str) -> float:
        """Return the value for a trip. ``name`` is what an error calls the table."""

        def along(quantity: Quantity, at: tuple[float, ...], values: Any) -> float:
            wanted = trip[quantity]
            if wanted is None:
                key = "axles" if quantity == "axle_load_t" else quantity
                raise InputError(f"{name} is read by {quantity}. Add the trip's {key}.")
            if not at[0] <= round(wanted, 9) <= at[-1]:
                raise InputError(
                    f"{name} covers {quantity} from {at[0]:g} to {at[-1]:g}, and this trip has "
                    f"{wanted:g}. Give this factor as a number, or as a table that covers the trip."
                )
            return float(np.interp(wanted, at, values))

        if self.rows_by is None:
            return along(self.by, self.at, self.values)
        return along(self.rows_by, self.rows_at, [along(self.by, self.at, r) for r in self.rows])


Factor = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[FactorTable, Tag("<table>")],
    Discriminator(lambda given: "<table>" if isinstance(given, dict | FactorTable) else "<number>"),
]


def base_norm_2m62() -> FactorTable:
    """Return n0 of a 2М62, in kg per 10,000 gross t·km (Diatel 2022, after ЦТ-0059)."""
    text = resources.files(__package__).joinpath("data", "2m62_base_norm.csv").read_text("utf-8")
    header, *rows = csv.reader(text.splitlines())
    return FactorTable(
        by="train_t",
        at=tuple(float(mass.removesuffix("_t")) for mass in header[1:]),
        rows_by="speed_km_per_h",
        rows_at=tuple(float(row[0]) for row in rows),
        rows=tuple(tuple(map(float, row[1:])) for row in rows),
    )
