// Two plans side by side: the savings, the broken rules, the maps, and the customers that moved.
"use strict";

const SIDES = ["before", "after"];
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

// The first `words` columns are aligned to the left. A cell is text or a list of nodes, and never markup.
function tableOf(heads, rows, words = heads.length) {
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, at) => element(tag, { className: at < words ? "words" : "" }, ...[cell].flat())));
  const body = element("tbody", {});
  for (const cells of rows) body.append(line("td", cells));
  return element("table", {}, element("thead", {}, line("th", heads)), body);
}

function amountOf(objective, value) {
  const digits = value < 0.01 ? value.toPrecision(2) : value.toFixed(value > 1 ? 2 : 4);
  const shown = objective.isMoney && (value >= 1 || !value) ? value.toFixed(2) : String(Number(digits));
  return objective.affixes.join(shown);
}

function savingOf(objective, before, after) {
  const size = Math.abs(before - after);
  if (size <= 1e-9 * Math.max(1, before)) return "none";
  const [sign, className] = after < before ? ["", "gain"] : ["\u2212", "loss"];
  const share = before ? [" ", element("span", {}, `(${sign}${((100 * size) / before).toFixed(1)}%)`)] : [];
  return element("span", { className }, element("span", {}, sign + amountOf(objective, size)), ...share);
}

const differIn = (key, before, after) => JSON.stringify(before[key]) !== JSON.stringify(after[key]);

// Skipping an optional customer is a choice within the problem, so only the required ones bar a saving.
function coverageCaution(names, before, after) {
  if (!differIn("unserved", before, after)) return [];
  const how = differIn("leftOut", before, after) ? "customers, so their values are not comparable" : "optional customers";
  const counts = `${capitalised(names[0])} leaves out ${before.unserved.length}, and ${names[1]} leaves out ${after.unserved.length}.`;
  return [element("p", { className: "caution" }, `These plans serve different ${how}. ${counts}`)];
}

function savingsTable(names, before, after) {
  const hasSaving = !differIn("leftOut", before, after);
  const rows = data.sides.objectives.flatMap((objective) => {
    const values = [before, after].map((side) => side.objectives[objective.name]);
    if (!objective.isAsked && values.every((value) => value < 1e-9)) return [];
    const saving = hasSaving ? [savingOf(objective, ...values)] : [];
    return [[objective.title, ...values.map((value) => amountOf(objective, value)), ...saving]];
  });
  return tableOf(["", ...names, ...(hasSaving ? ["saving"] : [])], rows, 1);
}

function faultsOf(name, side) {
  if (!side.violations.length) return [];
  const list = element("ul", { className: "faults" });
  for (const message of side.violations) list.append(element("li", {}, message));
  return [element("h3", {}, `${capitalised(name)} breaks rules`), list];
}

// Each plan numbers its own vehicles, so a route that does not keep its name says what became of it.
function movedTable(names, before, after, partners, moved) {
  const formerly = before.routes.map(({ name }, index) => {
    const partner = after.routes[partners.indexOf(index)];
    return partner?.name === name ? name : `${name} (${partner ? `becomes ${partner.name}` : "route dropped"})`;
  });
  const now = after.routes.map(({ name }) => name);
  const vehicles = (all, indices) => indices.map((index) => all[index]).join(", ") || "not served";
  const rows = moved.map(({ id, from, to }) => [id, vehicles(formerly, from), vehicles(now, to)]);
  return tableOf(["customer", ...names.map((name) => `in ${name}`)], rows);
}

function pairedTable(names, before, after, partners, moved) {
  const ids = new Set(moved.map(({ id }) => id));
  const cell = (route) => {
    if (!route) return "not used";
    const stops = route.customers.flatMap((id, at) => [at ? ", " : "", element(ids.has(id) ? "mark" : "span", {}, route.marked[at])]);
    return [element("b", {}, route.name), element("br", {}), ...stops];
  };
  const pairs = after.routes.map((route, index) => [before.routes[partners[index]], route]);
  const dropped = before.routes.filter((_, index) => !partners.includes(index)).map((route) => [route, undefined]);
  return tableOf(names, [...pairs, ...dropped].map((pair) => pair.map(cell)));
}

// A route takes its partner's colour, and one without a partner a colour that is still free.
function recolour(map, before, partners) {
  const { colours } = data.sides;
  let spare = partners.length;
  const numbers = before.routes.map((_, index) => (partners.includes(index) ? partners.indexOf(index) : spare++));
  for (const trace of map.data.filter(({ legendgroup }) => /^\d+$/.test(legendgroup))) {
    const colour = colours[numbers[trace.legendgroup] % colours.length];
    for (const part of [trace.line, trace.marker]) if (part?.color) part.color = colour;
  }
}

async function showSides() {
  const selects = SIDES.map((side) => byId(`side-${side}`));
  const chosen = () => selects.map((select) => select.value).join(" ");
  const [asked, names] = [chosen(), selects.map((select) => select.selectedOptions[0].text)];
  const views = await Promise.all(selects.map(({ value }) => unpack(value === "start" ? data.start : data.plans[value - 1])));
  if (asked !== chosen()) return;
  const [before, after] = views.map((view) => view.side);
  const partners = matchRoutes(before.routes, after.routes);
  const moved = movedCustomers(before.routes, after.routes, partners);
  byId("savings").replaceChildren(...coverageCaution(names, before, after), savingsTable(names, before, after));
  byId("side-faults").replaceChildren(...faultsOf(names[0], before), ...faultsOf(names[1], after));
  byId("moved-count").textContent = `${moved.length || "No"} customer${moved.length > 1 ? "s" : ""} moved`;
  byId("moved").replaceChildren(moved.length ? movedTable(names, before, after, partners, moved) : "");
  byId("paired").replaceChildren(pairedTable(names, before, after, partners, moved));
  recolour(views[0].map, before, partners);
  SIDES.forEach((side, at) => (byId(`title-${side}`).textContent = capitalised(names[at])));
  await Promise.all(SIDES.map((side, at) => draw(byId(`map-${side}`), views[at].map)));
  byId("sides").dataset.shown = chosen();
}

// At first it sets the opening plan against the start, or else against its neighbour.
async function startComparing() {
  const plans = data.plans.map((_, index) => [index + 1, data.plans.length > 1 ? `plan ${index + 1}` : "this plan"]);
  const choices = data.start ? [["start", "the start"], ...plans] : plans;
  const first = { before: data.start ? "start" : data.opening || 2, after: data.opening + 1 };
  for (const side of SIDES) {
    const select = byId(`side-${side}`);
    select.append(...choices.map(([value, name]) => element("option", { value }, name)));
    Object.assign(select, { value: first[side], onchange: showSides });
  }
  const fold = byId("sides").querySelector("details");
  if (fold.open) await showSides();
  fold.ontoggle = () => fold.open && showSides();
}
