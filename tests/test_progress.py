import os
import re
import select
import subprocess
import sys

import pytest

from shuntsize import progress

WAITING = """
from shuntsize import progress
from shuntsize.messages import message
from shuntsize.reports.translation.translator import translator

progress._SHOWN_AFTER_S = 0
with progress.shown_on_terminal(translator("uk").message), progress.step("Sizing"):
    with progress.writing_step("[b]a.csv", 4) as advance:
        advance(1)
        input()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a pseudo-terminal.")
def test_the_innermost_slow_step_shows_on_a_terminal_in_the_chosen_language():
    screen, terminal = os.openpty()
    command, shown = [sys.executable, "-c", WAITING], b""
    settings = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=terminal, env=settings) as child:
        while b"25%" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        child.communicate(b"\n")
    os.close(screen)
    os.close(terminal)
    assert re.search(r"Записування \[b\]a.csv.*25%", shown.decode(errors="replace"))


def test_nothing_is_shown_in_a_log(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_SHOWN_AFTER_S", 0)
    with progress.shown_on_terminal(str), progress.step("Reading", 4) as advance:
        advance(1)
    assert capsys.readouterr() == ("", "")
