"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from shuntsize.commands.common import Lang, Language


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
    lang: Lang = Language.en,
) -> None:
    """Draw the report and workbook again from a stored result."""
    from shuntsize.reports.outputs import write_report
    from shuntsize.sizing.stored import load_result

    print(f"Report: {write_report(load_result(folder), folder, lang=lang.value)}")
