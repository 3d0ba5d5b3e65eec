// Mounts the page's charts. `charts` holds each figure by name; other scripts may change one.
"use strict";

const charts = JSON.parse(document.getElementById("chart-data").textContent);
const NARROW_PX = 460; // Below this, the numbers of an axis would run into each other.
const TICK_GAP_PX = 3;
const PRINT_WIDTH_PX = 850; // A4, less the margins and before the zoom in page.css.

const shownCharts = () => [...document.querySelectorAll(".chart")].filter((box) => box.offsetParent && !box.closest("details:not([open])"));

function drawChart(box, width = box.clientWidth) {
  const { data, layout } = charts[box.dataset.chart];
  // At another width the legend wraps anew, and an update would keep the margin of the old one.
  const draw = layout.width === width ? Plotly.react : Plotly.newPlot;
  layout.width = width;
  const [isNarrow, hasNamedBars] = [width < NARROW_PX, layout.yaxis2?.overlaying];
  if (layout.xaxis) layout.xaxis.nticks = isNarrow ? (hasNamedBars ? 3 : 4) : 0;
  // The names and figures must leave room for the bars between them, in a wide font too.
  if (hasNamedBars) layout.yaxis.tickfont.size = layout.yaxis2.tickfont.size = isNarrow ? 11 : 13;
  draw(box, data, { ...layout }, { displayModeBar: false, showTips: false });
  hideCrowdedTicks(box);
  if (draw !== Plotly.newPlot) return;
  box.on("plotly_afterplot", () => hideCrowdedTicks(box));
  box.dispatchEvent(new Event("chartdrawn", { bubbles: true }));
}

// Plotly counts the ticks that fit without measuring their numbers, which may be long.
function hideCrowdedTicks(box) {
  let taken = -Infinity;
  for (const label of box.querySelectorAll(".xtick text")) {
    const { left, right } = label.getBoundingClientRect();
    const isCrowded = !box.layout.xaxis?.ticktext && left < taken;
    label.style.visibility = isCrowded ? "hidden" : "";
    if (!isCrowded) taken = right + TICK_GAP_PX;
  }
}

// Draws the charts that are in view and are new, or were drawn at another width.
function drawCharts(width) {
  for (const box of shownCharts()) {
    if (box.layout?.width !== (width ?? box.clientWidth)) drawChart(box, width);
  }
}

// Browsers lay a page out for paper after this event, so the width cannot be measured.
addEventListener("beforeprint", () => drawCharts(PRINT_WIDTH_PX));
addEventListener("afterprint", () => {
  document.querySelector(".alone")?.classList.remove("alone");
  drawCharts();
});
addEventListener("toggle", () => drawCharts(), true);
addEventListener("click", ({ target: { dataset } }) => {
  if ("open" in dataset) for (const fold of document.querySelectorAll("details")) fold.open = true;
  if (!dataset.print) return;
  document.getElementById(dataset.print).classList.add("alone");
  print();
});
addEventListener("resize", () => matchMedia("print").matches || drawCharts());
addEventListener("load", () => drawCharts());
