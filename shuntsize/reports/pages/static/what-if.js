// Prices the same options again at the reader's figures, and shows the best of them on the sheet.
"use strict";
{
  const study = JSON.parse(document.getElementById("what-if-data").textContent);
  const form = document.getElementById("what-if");
  const sheet = document.getElementById("sheet");
  const inputs = [...form.querySelectorAll("input")];
  const isEdited = (input) => input.value !== input.defaultValue;

  // Reads 2.5 and 2,5 alike. 7,000 and 7.000 could each be either of two numbers, so are refused.
  function valueOf(input) {
    const text = input.value.replace(/\s/g, "");
    const isClear = /^(\d+[.,]?\d*|[.,]\d+)$/.test(text) && !/^[1-9]\d{0,2}[.,]\d{3}$/.test(text);
    const value = +text.replace(",", ".");
    return isClear && value >= +input.dataset.least && value <= +input.dataset.most ? value : NaN;
  }

  // As `Figure.shown` does: so many decimals, or three significant digits and at most two decimals.
  function shown(stored, [rounding, size, lacking]) {
    if (stored === null) return lacking;
    const value = stored / size;
    const digits = rounding !== "rough" ? rounding : value ? Math.min(2 - Math.floor(Math.log10(Math.abs(value))), 2) : 0;
    const precision = digits < 0 ? { maximumSignificantDigits: 3 } : { minimumFractionDigits: digits, maximumFractionDigits: digits };
    return new Intl.NumberFormat(document.documentElement.lang, { ...precision, signDisplay: "negative", useGrouping: "always" }).format(value).replace("-", "−");
  }

  // Returns as much of a `RankedOption` as needs no new replay and no new cases.
  function priced({ investment, saving_percent, a_year }, economics) {
    const money = investment && appraise(investment, economics);
    const times = economics.service_hours_per_year / study.economics.service_hours_per_year;
    const scaled = Object.entries(a_year).map(([key, amount]) => [key, amount && amount * times]);
    return { money, saving_percent, outlay: money?.outlay, net_present_value: money?.net_present_value, ...Object.fromEntries(scaled) };
  }

  function fill(part, option) {
    for (const element of part.querySelectorAll("[data-figure]")) {
      const path = element.dataset.figure;
      const value = path.split(".").reduce((record, key) => record?.[key], option);
      if (element.textContent === "–") continue;
      if (value === undefined) element.classList.add("first-prices");
      else element.textContent = shown(value, study.figures[path]);
    }
  }

  function reprice(economics) {
    const options = study.options.map((option) => priced(option, economics));
    const values = options.map((option) => option.net_present_value ?? null);
    const running = [...values.keys()].filter((n) => study.options[n].verdict && values[n] !== null);
    const best = running.reduce((best, n) => (values[n] > values[best] ? n : best));
    sheet.querySelector("h1").textContent = study.options[best].verdict;
    for (const part of sheet.querySelectorAll("[data-option]")) {
      part.hidden = +part.dataset.option !== best;
      fill(part, options[part.dataset.option]);
    }
    sheet.querySelectorAll("#options tbody tr").forEach((row, n) => {
      row.classList.toggle("chosen", n === best);
      fill(row, options[n]);
    });
    const { data: [bars, ranges], layout } = charts.choices;
    const first = writtenCharts().choices.data[0].marker.color;
    const [chosen, other] = [first[running[0]], first[running[1]]];
    Object.assign(bars, { x: values, marker: { color: values.map((_, n) => (n === best ? chosen : other)) } });
    ranges.visible = false;
    layout.yaxis2.ticktext = values.map((value) => shown(value, study.figures.net_present_value));
  }

  // At the study's own figures the sheet is as it was written, whichever version worked it out.
  const written = [...sheet.querySelectorAll("h1, [data-option], #options")].map((part) => [part, part.innerHTML, part.hidden]);
  function restore() {
    for (const [part, innerHTML, hidden] of written) Object.assign(part, { innerHTML, hidden });
    charts.choices = writtenCharts().choices;
  }

  function refresh() {
    const edited = inputs.filter(isEdited);
    const wrong = edited.filter((input) => Number.isNaN(valueOf(input)));
    for (const input of inputs) input.setAttribute("aria-invalid", wrong.includes(input));
    form.querySelector("[role=status]").hidden = !wrong.length;
    if (wrong.length) return;
    restore();
    document.body.classList.toggle("changed", edited.length > 0);
    document.getElementById("changes").textContent = edited.map((input) => `${input.parentElement.textContent.trim()}: ${input.value}`).join("; ");
    const figures = Object.fromEntries(edited.map((input) => [input.name, valueOf(input) * input.dataset.size]));
    if (edited.length) reprice({ ...study.economics, ...figures });
    drawChart(sheet.querySelector(".chart"));
  }

  form.addEventListener("input", refresh);
  form.addEventListener("reset", () => setTimeout(refresh)); // The fields change after the event.
  form.addEventListener("submit", (event) => event.preventDefault());
}
