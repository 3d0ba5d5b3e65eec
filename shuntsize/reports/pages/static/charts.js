// Draws the page's charts, and prints its parts. `charts` holds each figure by name.
"use strict";

const writtenCharts = () => JSON.parse(document.getElementById("chart-data").textContent);
let charts = writtenCharts();
const NARROW_PX = 460; // Below this, the numbers of an axis would run into each other.
const TICK_GAP_PX = 3;
const PRINT_WIDTH_PX = 920; // A4, less the margins and before the zoom in page.css.
const PRINT_HEIGHT_PX = 980; // A4 leaves 1,030; the rest allows for a printer's wider margins.
const LEAST_FIT = 0.6; // Smaller print could not be read, so a longer sheet runs on.
// On a touch screen Plotly takes a single tap for a double click, which would undo the zoom.
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false };

const shownCharts = () => [...document.querySelectorAll(".chart")].filter((box) => box.offsetParent && !box.closest("details:not([open])"));

function drawChart(box, width = box.clientWidth) {
  const { data, layout } = charts[box.dataset.chart];
  const [isNarrow, hasNamedBars] = [width < NARROW_PX, layout.yaxis2?.overlaying];
  if (layout.xaxis) layout.xaxis.nticks = isNarrow ? 4 : 0;
  // The names and figures must leave room for the bars between them, in a wide font too.
  if (hasNamedBars) layout.yaxis.tickfont.size = layout.yaxis2.tickfont.size = isNarrow ? 11 : 13;
  // Plotly shows only the points near the pointer, so dispatch.js reads the values out instead.
  const own = layout.meta?.exact && { hovermode: false, dragmode: !matchMedia("(pointer: coarse)").matches && "zoom" };
  Plotly.newPlot(box, data, { ...layout, ...own, width }, CONFIG);
  hideCrowdedTicks(box);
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
function drawCharts(widthOf = (box) => box.clientWidth) {
  for (const box of shownCharts()) if (box.layout?.width !== widthOf(box)) drawChart(box, widthOf(box));
}

addEventListener("load", () => drawCharts());
addEventListener("toggle", () => drawCharts(), true);
addEventListener("resize", () => matchMedia("print").matches || drawCharts());
// Plotly keeps a zoom and a hidden line in the figure itself, so start from the figures as written.
addEventListener("reset", () => {
  charts = writtenCharts();
  for (const box of document.querySelectorAll(".chart")) Plotly.purge(box);
  drawCharts();
});

// Browsers lay a page out for paper only after this event, so the class `paper` does it first.
addEventListener("beforeprint", () => {
  const [page, sheet] = [document.documentElement, document.getElementById("sheet")];
  page.classList.add("paper");
  drawCharts((box) => PRINT_WIDTH_PX / (box.closest(".pair") ? 2 : 1));
  // Smaller print also breaks into fewer lines, so try each size.
  for (let fit = 1; sheet && fit >= LEAST_FIT; fit -= 0.04) {
    page.style.setProperty("--fit", fit);
    if (sheet.getBoundingClientRect().height <= PRINT_HEIGHT_PX) break;
  }
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("paper");
  document.querySelector(".alone")?.classList.remove("alone");
  drawCharts();
});
addEventListener("click", ({ target: { dataset } }) => {
  if ("open" in dataset) for (const fold of document.querySelectorAll("details")) fold.open = true;
  if (!dataset.print) return;
  Object.assign(document.getElementById(dataset.print), { open: true }).classList.add("alone");
  print();
});
