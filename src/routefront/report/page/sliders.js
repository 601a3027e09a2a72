// A weight and a range for each goal, each as a slider with its figure beside it.
"use strict";

const CAPTIONS = { weight: "weight", low: "aim for", high: "accept up to" };
const neat = (value) => Number(value.toPrecision(6));

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The ends never cross, and any levels between them keep their places in the range.
function setFigure(goal, first, field, value) {
  goal[field] = value;
  if (field === "low") goal.high = Math.max(goal.high, value);
  if (field === "high") goal.low = Math.min(goal.low, value);
  const place = (level) => (level - first.low) / (first.high - first.low || 1);
  if (field !== "weight") goal.levels = first.levels.map((level) => goal.low + place(level) * (goal.high - goal.low));
}

function spansOf(goals, index, values) {
  const { low, high } = goals[index];
  const [least, most] = [Math.min(low, ...values), Math.max(high, ...values)];
  const margin = (most - least) / 10 || 1;
  const range = [Math.min(least, Math.max(0, least - margin)), most + margin];
  return { weight: [0, 2 * Math.max(...goals.map((goal) => goal.weight))], low: range, high: range };
}

// Fills the container, and returns the goals, which then follow the controls.
function buildSliders(container, firstGoals, points, units, changed) {
  const goals = structuredClone(firstGoals);
  const groups = goals.map((goal, index) => {
    const spans = spansOf(goals, index, points.map((point) => point[index]));
    const unit = units[goal.name] ? ` (${units[goal.name]})` : "";
    const group = element("fieldset", {}, element("legend", {}, goal.name.replaceAll("_", " ") + unit));
    const show = (except) => {
      for (const input of group.querySelectorAll("input")) {
        if (input !== except) input.value = neat(goal[input.dataset.field]);
      }
    };
    for (const [field, [min, max]] of Object.entries(spans)) {
      const slider = element("input", { type: "range", min, max, step: "any", id: `${field}-${goal.name}` });
      const box = element("input", { type: "number", step: "any", id: `${field}-${goal.name}-figure` });
      for (const input of [slider, box]) {
        input.dataset.field = field;
        input.ariaLabel = `${goal.name}: ${CAPTIONS[field]}`;
        input.oninput = () => {
          if (!Number.isFinite(input.valueAsNumber) || (field === "weight" && input.valueAsNumber < 0)) return;
          setFigure(goal, firstGoals[index], field, input === slider ? neat(input.valueAsNumber) : input.valueAsNumber);
          show(input);
          changed();
        };
      }
      group.append(element("label", {}, CAPTIONS[field], slider, box));
    }
    show(null);
    return group;
  });
  container.replaceChildren(...groups);
  return goals;
}

function commandFor(goals, study) {
  const options = goals.flatMap((goal) => [
    `--goal ${goal.name}=${(goal.levels.length > 2 ? goal.levels : [goal.low, goal.high]).join(":")}`,
    `--weight ${goal.name}=${goal.weight}`,
    ...(goal.alpha === null ? [] : [`--alpha ${goal.name}=${goal.alpha}`]),
  ]);
  const published = study.asPublished ? " --as-published" : "";
  return `routefront goals PROBLEM ${options.join(" ")} --approach ${study.approach}${published}`;
}
