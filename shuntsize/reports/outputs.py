"""Everything that ``--out`` writes."""

from pathlib import Path

from shuntsize.sizing.result import Result
from shuntsize.sizing.stored import store_result


def write_result(
    result: Result, folder: str | Path, *, lang: str = "en", plotly_src: str | None = None
) -> None:
    """Write a result's files into a folder. Each appears whole or not at all."""
    store_result(result, Path(folder))
