// The dispatch chart's controls: buttons that move its time axis, and every value at one moment.
"use strict";
{
  const box = document.querySelector('[data-chart="dispatch"]');
  const { opening, whole, exact, clock } = charts.dispatch.layout.meta;

  const views = {
    opening: () => opening,
    whole: () => whole,
    earlier: (from, to) => [from - (to - from), from],
    later: (from, to) => [to, to + (to - from)],
    closer: (from, to) => [from + (to - from) / 4, to - (to - from) / 4],
    wider: (from, to) => [from - (to - from) / 2, to + (to - from) / 2],
  };

  document.getElementById("zoom").addEventListener("click", ({ target }) => {
    if (!target.dataset.view) return;
    const [from, to] = views[target.dataset.view](...box.layout.xaxis.range);
    const span = Math.min(to - from, whole[1] - whole[0]);
    const start = Math.min(Math.max(from, whole[0]), whole[1] - span);
    Plotly.relayout(box, { "xaxis.range": [start, start + span] });
  });

  const readout = document.getElementById("readout");
  const cursor = Object.assign(document.createElement("div"), { id: "cursor", className: "screen-only" });
  const KEY_STEPS = { ArrowLeft: -1 / 200, ArrowRight: 1 / 200 }; // Shares of the time in view.
  const decimals = new Intl.NumberFormat(document.documentElement.lang, { maximumFractionDigits: 1, signDisplay: "negative" });
  const hoursIn = new Intl.NumberFormat(document.documentElement.lang, { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  let moment = opening[0];

  // A power holds from its point to the next, and stored energy runs straight. A gap has no value.
  function valueAt({ x, y, line }, hours) {
    const last = x.findLastIndex((each) => each !== null && each <= hours);
    if (last < 0 || (x[last + 1] ?? null) === null) return null;
    if (line?.shape !== "linear") return y[last];
    return y[last] + ((y[last + 1] - y[last]) * (hours - x[last])) / (x[last + 1] - x[last]);
  }

  function read(hours) {
    const [from, to] = box.layout.xaxis.range;
    moment = Math.min(Math.max(hours, from), to - (to - from) / 1e4);
    const time = clock ? Object.values(clockTime(clock, moment)).join(" ") : `${hoursIn.format(moment)} ${readout.dataset.hours}`;
    // Elsewhere each line is a mean, and the value at the moment is not on the page.
    const isExact = exact[0] <= moment && moment < exact[1];
    const parts = !isExact ? [readout.dataset.averaged] : box.data.map((trace) => {
      const value = valueAt(trace, moment);
      return trace.line ? `${trace.name}: ${value === null ? "–" : decimals.format(value)}` : value ? trace.name : "";
    });
    readout.replaceChildren(...[time, ...parts].filter(Boolean).map((textContent) => Object.assign(document.createElement("span"), { textContent })));
    const plot = box.querySelector(".nsewdrag").getBoundingClientRect();
    cursor.style.left = `${plot.left - box.getBoundingClientRect().left + (plot.width * (moment - from)) / (to - from)}px`;
  }

  for (const type of ["pointermove", "pointerdown"]) {
    box.addEventListener(type, ({ clientX }) => {
      const [from, to] = box.layout.xaxis.range;
      const plot = box.querySelector(".nsewdrag").getBoundingClientRect();
      read(from + ((to - from) * (clientX - plot.left)) / plot.width);
    });
  }
  box.tabIndex = 0;
  box.addEventListener("keydown", ({ key }) => {
    const [from, to] = box.layout.xaxis.range;
    if (key in KEY_STEPS) read(moment + KEY_STEPS[key] * (to - from));
  });
  box.addEventListener("chartdrawn", () => {
    box.append(cursor);
    box.on("plotly_relayout", () => read(moment));
    read(moment);
  });
}
