"""Collect parsed cells in as little memory as keeps them exact."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shuntsize.tables.numbers import Cells

_COMPACT_FROM_ROWS = 500_000


class ColumnStore:
    """The fields of one column.

    If it is long, numbers are kept in single precision while that loses nothing, and a flag that
    never changes is kept once.
    """

    def __init__(self, expected_rows: int) -> None:
        self.capacity, self.size = expected_rows, 0
        self.is_compact = expected_rows >= _COMPACT_FROM_ROWS
        self.fields: dict[str, NDArray[Any]] = {}

    def add(self, cells: Cells) -> None:
        end = self.size + len(next(iter(cells.values())))
        if end > self.capacity:
            self.capacity = 2 * end
        for name, values in cells.items() if end > self.size else ():
            kept = self.fields.get(name)
            if self.is_compact and values.itemsize < 4 and (kept is None or not kept.strides[0]):
                first = values[0] if kept is None else kept[0]
                if (values == first).all():
                    self.fields[name] = np.broadcast_to(first, end)
                    continue
            elif (
                self.is_compact and values.dtype == float and (kept is None or kept.dtype != float)
            ):
                values = _single_if_exact(values)
            if kept is None or kept.dtype != values.dtype or kept.size < end:
                # Room that is never written takes no memory.
                self.fields[name] = np.empty(self.capacity, values.dtype)
                self.fields[name][: self.size] = 0 if kept is None else kept[: self.size]
            self.fields[name][self.size : end] = values
        self.size = end

    def whole(self) -> Cells:
        return {name: values[: self.size] for name, values in self.fields.items()}


def _single_if_exact(values: NDArray[Any]) -> NDArray[Any]:
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    is_exact = (single == values).all() or np.array_equal(single, values, equal_nan=True)
    return single if is_exact else values
