"""Redraw report.png, the first screen of the station demo. It needs `chromium` on the PATH."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import shuntsize

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "examples"
WIDTH_PX, MARGIN_PX = 1120, 24

duty = shuntsize.read_duty(EXAMPLES / "station_trace.csv")
result = shuntsize.size(duty, shuntsize.load_study(EXAMPLES / "study.toml"))

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    shuntsize.write_result(result, folder)
    browser = playwright.chromium.launch(
        executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
    )
    page = browser.new_page(viewport={"width": WIDTH_PX, "height": 900})
    page.goto((Path(folder) / "report.html").as_uri())
    form = page.locator("#what-if").bounding_box()
    screen = {"x": 0, "y": 0, "width": WIDTH_PX, "height": form["y"] + form["height"] + MARGIN_PX}
    page.screenshot(path=HERE / "report.png", clip=screen, full_page=True)
