"""`report`."""

from pathlib import Path
from typing import Annotated

import typer

from shuntsize.commands.common import Lang, Language
from shuntsize.commands.outputs import Force


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
    lang: Lang = Language.en,
    force: Force = False,
) -> None:
    """Draw the report and workbook again from a stored result or sweep."""
    from shuntsize.reports.fleet_outputs import write_fleet_report
    from shuntsize.reports.outputs import load_stored, write_report
    from shuntsize.reports.translation.translator import translator
    from shuntsize.sweeps.fleet import FLEET_FILE, load_fleet

    if (folder / FLEET_FILE).exists():
        page = write_fleet_report(load_fleet(folder), folder, lang=lang.value, force=force)
    else:
        page = write_report(load_stored(folder), folder, lang=lang.value, force=force)
    tr = translator(lang.value)
    print(tr("Report: {path}", path=page))
