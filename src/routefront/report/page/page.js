// Shows the figures, and whichever plan is chosen.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const header = document.querySelector("header");
const stated = { verdict: byId("verdict").textContent, tone: header.className };
let wanted = null;
// What the sliders now recommend: its index, its achievement, and whether they have moved.
let advice = null;

function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function download(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// A large plan is shown a few routes at a time, with the others faint on the map.
function showRoutes(view) {
  const select = byId("routes");
  select.replaceChildren(...view.timetables.map(({ name }) => element("option", {}, name)));
  byId("focus").hidden = view.timetables.length < 2;
  byId("with-routes").hidden = view.timetables.length === 0;
  byId("no-routes").hidden = view.timetables.length > 0;
  select.onchange = () => {
    const chart = view.timetables[select.selectedIndex];
    const opacityOf = (routes) => (routes.some((route) => chart.routes.includes(route)) ? 1 : 0.14);
    for (const trace of chart ? view.map.data : []) {
      if (trace.legendgroup) trace.opacity = opacityOf([Number(trace.legendgroup)]);
      if (trace.meta?.routes) trace.marker.opacity = trace.meta.routes.map(opacityOf);
    }
    return Promise.all([draw(byId("map"), view.map), chart && draw(byId("timetable"), chart.figure)]);
  };
  return select.onchange();
}

// The page holds the sheets of all its plans, so its links work wherever it is sent.
function showSheets(sheets) {
  for (const link of byId("sheets").querySelectorAll("a[download]")) URL.revokeObjectURL(link.href);
  const items = sheets.map(({ vehicle, file, html }) => {
    const href = URL.createObjectURL(new Blob([html], { type: "text/html" }));
    const save = element("a", { href, download: file, ariaLabel: `Save the sheet of ${vehicle}` }, "save");
    return element("li", {}, element("a", { href, target: "_blank" }, vehicle), " (", save, ")");
  });
  byId("sheets").replaceChildren(...items);
  byId("drivers").hidden = sheets.length === 0;
}

// A goal study's verdict and table hold only for its own goals and plan. Any other verdict is of all the plans.
function showVerdict(index) {
  if (!advice || !byId("study")) return;
  const holds = !advice.moved && index === data.recommended;
  const why =
    index === advice.index
      ? `the best of these for your goals: achievement ${advice.achievement}`
      : `picked by you; plan ${advice.index + 1} is recommended`;
  byId("verdict").textContent = holds ? stated.verdict : `plan ${index + 1} of ${data.plans.length}, ${why}`;
  header.className = holds ? stated.tone : "feasible";
  byId("study").hidden = !holds;
}

function showAdvice(index) {
  if (!advice) return;
  const shown = index === advice.index ? "" : `Shown: plan ${index + 1}. `;
  byId("recommendation").textContent = `${shown}Recommended: plan ${advice.index + 1}, achievement ${advice.achievement}`;
}

async function showPlan(index) {
  showAdvice(index);
  showVerdict(index);
  if (index === wanted) return;
  wanted = index;
  if (byId("which")) byId("which").selectedIndex = index;
  if (data.front) markPoint(2, index);
  const view = await unpack(data.plans[index]);
  // A slider may have moved on while this plan was unpacked.
  if (index !== wanted) return;
  // This markup was made, and its text escaped, with the page.
  byId("summary").innerHTML = view.summary;
  byId("details").innerHTML = view.details;
  showSheets(view.sheets);
  if (data.plans.length > 1) byId("sheets-plan").textContent = ` of plan ${index + 1}`;
  byId("download-plan").onclick = () => download(`plan-${index + 1}.json`, JSON.stringify(view.document, null, 1), "application/json");
  byId("download-csv").onclick = () => download(`timetable-${index + 1}.csv`, `\ufeff${view.csv}`, "text/csv");
  await Promise.all([showRoutes(view), draw(byId("costs"), view.costs)]);
  if (index === wanted) byId("plan").dataset.shown = index + 1;
}

function markPoint(trace, index) {
  Plotly.restyle(byId("front"), { x: [[data.points[index][0]]], y: [[data.points[index][1]]] }, [trace]);
}

function recommend(goals, index, shown = index) {
  const achievement = neat(achievementOf(goals, data.study, data.points[index]));
  advice = { index, achievement, moved: JSON.stringify(goals) !== JSON.stringify(data.goals) };
  byId("command").textContent = commandFor(goals, data.study);
  markPoint(1, index);
  showPlan(shown);
}

function resetSliders(shown) {
  const goals = buildSliders(byId("sliders"), data.goals, data.points, data.units, () =>
    recommend(goals, choosePlan(goals, data.study, data.points)),
  );
  recommend(goals, data.recommended, shown);
}

async function startChoosing() {
  const marker = { symbol: "square-open", size: 15, color: "#1f2933", line: { width: 2 } };
  data.front.data.splice(2, 0, { type: "scatter", mode: "markers", name: "shown below", x: [], y: [], hoverinfo: "skip", marker });
  await draw(byId("front"), data.front);
  byId("front").on("plotly_click", (event) => showPlan(event.points[0].pointIndex));
  byId("reset").onclick = () => resetSliders(data.recommended);
  resetSliders(data.opening);
}

function showFigures(figures) {
  byId("figures").classList.toggle("several", figures.length > 2);
  const targets = figures.map(() => element("div", {}));
  figures.forEach(([name], index) => {
    byId("figures").append(element("div", {}, element("h2", {}, name.replaceAll("_", " ")), targets[index]));
  });
  return Promise.all(figures.map(([, figure], index) => draw(targets[index], figure)));
}

async function start() {
  if (byId("which")) {
    byId("which").append(...data.plans.map((_, index) => element("option", {}, index + 1)));
    byId("which").onchange = (event) => showPlan(event.target.selectedIndex);
  }
  if (data.figures?.length) await showFigures(data.figures);
  await Promise.all([...document.querySelectorAll(".exhibit .chart")].map((target, at) => draw(target, data.charts[at])));
  if (data.front) await startChoosing();
  else if (data.plans?.length) await showPlan(data.opening);
  if (data.sides) await startComparing();
  document.body.dataset.ready = "";
}

start();
