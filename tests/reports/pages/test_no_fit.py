import re

import pytest

from shuntsize import DutyCycle, InfeasibleError, Study, size
from shuntsize.reports.pages.result import no_fit_page
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.result.assembly import no_fit_result


def test_the_page_says_what_binds_by_how_much_and_what_would_fit(small_study):
    # 600 kW takes 629 at the bus: 400 from the engine, and 10 modules of 25 kW and 100 kg.
    tables = dict(small_study()) | {"limits": {"storage_mass_kg": 300}}
    duty = DutyCycle.from_samples([0, 600, 0, 0, 0, 0], step_s=60)
    with pytest.raises(InfeasibleError) as refusal:
        size(duty, Study.model_validate(tables))
    page = no_fit_page(no_fit_result(refusal.value), translator())
    text = " ".join(
        re.sub("<[^>]*>", " ", page.partition("<main>")[2].partition("</main>")[0]).split()
    )
    assert "kW too little" in text
    assert "diesel-400 + 10 × cells" in text
    assert "Storage mass, kg 1,000 300" in text
    assert "storage_mass_kg" not in text
    assert len(page) < 50_000
