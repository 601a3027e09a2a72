// Draws a figure to suit its room: a screen, a phone or paper.
"use strict";

const CONFIG = { responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtonsToRemove: ["select2d", "lasso2d"] };
const NARROW_PIXELS = 600;
const MOST_NARROW_TICKS = 5;
const LABEL_MARGIN_PIXELS = 26;
const STACKED_LEGEND_PIXELS = 60;

// Smaller text, fewer ticks and a map without axes leave the room to the data.
function narrowed(layout) {
  const narrow = structuredClone(layout);
  const { xaxis, yaxis } = narrow;
  narrow.font.size = 10;
  narrow.legend.traceorder = "normal";
  if (yaxis.scaleanchor) {
    xaxis.visible = yaxis.visible = false;
    Object.assign(narrow.margin, { l: LABEL_MARGIN_PIXELS, r: LABEL_MARGIN_PIXELS });
  } else if (narrow.showlegend) narrow.height += STACKED_LEGEND_PIXELS;
  if (xaxis.tickvals) {
    const step = Math.ceil(xaxis.tickvals.length / MOST_NARROW_TICKS);
    for (const key of ["tickvals", "ticktext"]) xaxis[key] = xaxis[key].filter((_, at) => at % step === 0);
  }
  return narrow;
}

function draw(target, figure) {
  const layout = target.clientWidth < NARROW_PIXELS ? narrowed(figure.layout) : figure.layout;
  // A finger on a chart must scroll the page. The chart's own buttons still zoom and pan.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  target.style.height = `${layout.height}px`;
  return Plotly.react(target, figure.data, layout, CONFIG).then(keepNamesApart);
}

// Plotly follows a window's size, but not the paper's. So the page takes that width first.
function fitPaper(isPrinting) {
  document.documentElement.classList.toggle("paper", isPrinting);
  for (const chart of document.querySelectorAll(".js-plotly-plot")) {
    if (chart.checkVisibility()) Plotly.relayout(chart, isPrinting ? { width: chart.clientWidth } : { width: null, autosize: true });
  }
}

addEventListener("beforeprint", () => fitPaper(true));
addEventListener("afterprint", () => fitPaper(false));
