// Names a map's places so that none covers another, at whatever size and zoom the map has.
// A name with no room beside its place goes to the nearest free spot, with a line to the place.
"use strict";

const keepNamesApart = (() => {
  const SVG = "http://www.w3.org/2000/svg";
  // With more places in view, only depots and hubs are named.
  const MOST_NAMED = 150;
  // In pixels: a marker's radius, the space round a name, and the step between the spots that are tried.
  const [MARKER, PADDING, STEP] = [6, 1.5, 7];
  // Tried in turn until all names fit: a font size, and the most letters in a name.
  const STYLES = [[12, Infinity], [11, Infinity], [10, Infinity], [10, 16], [10, 11], [9, 7]];
  // A smaller font is preferred to names that cover more of the map than this.
  const CROWDED = 0.16;
  // Where names would cover more than this even in a small font, those of faint routes are left out.
  const FULL = 0.3;
  // A map that is narrower, in pixels, gives up its upright axis for room.
  const NARROW = 480;
  const ruler = document.createElement("canvas").getContext("2d");

  function shape(tag, attributes, ...children) {
    const made = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  // A box has a centre, and half of its width and height.
  const overlap = (one, other) => Math.abs(one.x - other.x) < one.w + other.w && Math.abs(one.y - other.y) < one.h + other.h;
  const inside = (box, area) => Math.abs(box.x - area.x) <= area.w - box.w && Math.abs(box.y - area.y) <= area.h - box.h;
  const clamp = (value, centre, half) => Math.min(Math.max(value, centre - half), centre + half);
  const nearestPoint = (box, place) => ({ x: clamp(place.x, box.x, box.w), y: clamp(place.y, box.y, box.h) });

  function crosses({ from, to }, box) {
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const bounds = { x: from.x + dx / 2, y: from.y + dy / 2, w: Math.abs(dx) / 2, h: Math.abs(dy) / 2 };
    const offset = Math.abs(dx * (box.y - from.y) - dy * (box.x - from.x));
    return overlap(bounds, box) && offset < Math.abs(dx) * box.h + Math.abs(dy) * box.w;
  }

  // Names often differ only at their ends, so the middle goes.
  function shortened(text, most) {
    const letters = [...text];
    const half = Math.floor((most - 1) / 2);
    return letters.length <= most ? text : [...letters.slice(0, half), "…", ...letters.slice(-half)].join("");
  }

  function sized(place, [size, most], family) {
    const text = place.isBold ? place.text : shortened(place.text, most);
    const font = `${place.isBold ? "bold " : ""}${size}px ${family}`;
    ruler.font = font;
    const { width, fontBoundingBoxAscent: above, fontBoundingBoxDescent: below } = ruler.measureText(text);
    return { place, text, font, w: width / 2 + PADDING, h: (above + below) / 2 + PADDING / 2, baseline: (above - below) / 2 };
  }

  // The boxes at a gap from a name's place, from above it and round.
  function* spots(name, gap) {
    const count = Math.min(48, 8 * Math.ceil(gap / 12));
    for (let turn = 0; turn < count; turn++) {
      const [east, north] = [Math.sin((2 * Math.PI * turn) / count), Math.cos((2 * Math.PI * turn) / count)];
      const x = name.place.x + east * gap + clamp(1.5 * east, 0, 1) * name.w;
      const y = name.place.y - north * gap - clamp(1.5 * north, 0, 1) * name.h;
      yield { x, y, w: name.w, h: name.h };
    }
  }

  // The nearest free spot. Lines through names, and a name that could pass for another place's, count as distance.
  function bestSpot(name, places, obstacles, placed, area) {
    let best = null;
    for (let gap = MARKER + 1; gap < (best?.cost ?? 2 * Math.max(area.w, area.h)); gap += STEP) {
      for (const box of spots(name, gap)) {
        const covers = (other) => overlap(box, other);
        if (!inside(box, area) || placed.some(covers) || places.some(covers) || obstacles.some(covers)) continue;
        const line = { from: name.place, to: nearestPoint(box, name.place) };
        const margin = { ...box, w: box.w + 4, h: box.h + 4 };
        const isUnclear = places.some((other) => other !== name.place && overlap(margin, other));
        const crossings = placed.filter((other) => crosses(line, other) || crosses(other.line, box)).length;
        const cost = gap + 25 * crossings + 10 * isUnclear;
        if (!best || cost < best.cost) best = { ...name, ...box, line, cost, hasLine: isUnclear || gap > MARKER + 1 };
      }
    }
    return best;
  }

  const shareOf = (names, area) => names.reduce((total, name) => total + name.w * name.h, 0) / (area.w * area.h);

  function toBeNamed(places, area, family) {
    const isFull = shareOf(places.map((place) => sized(place, [10, Infinity], family)), area) > FULL;
    const named = places.filter((place) => !(place.isFaint && (isFull || places.length > MOST_NAMED)));
    const isTooMany = named.filter((place) => !place.isBold).length > MOST_NAMED;
    return isTooMany ? named.filter((place) => place.isBold).slice(0, MOST_NAMED) : named;
  }

  function arranged(named, obstacles, area, family) {
    let placed = [];
    for (const style of STYLES) {
      const names = named.map((place) => sized(place, style, family));
      if (style[0] > 10 && shareOf(names, area) > CROWDED) continue;
      placed = [];
      for (const name of names) {
        const spot = bestSpot(name, named, obstacles, placed, area);
        if (spot) placed.push(spot);
      }
      if (placed.length === named.length) break;
    }
    return placed;
  }

  function placesInView(map, names, area) {
    const [east, north] = [map.layout.xaxis.range, map.layout.yaxis.range];
    const share = (value, [low, high]) => (2 * (value - low)) / (high - low) - 1;
    const stopsOf = (traces) => new Set(traces.flatMap((trace) => (trace.hovertext ? trace.x.map((x, at) => `${x} ${trace.y[at]}`) : [])));
    const pickedOut = stopsOf(map.data.filter((trace) => !(trace.opacity < 1) && !trace.meta?.routes));
    const places = names
      .map(([x, y, text, isBold]) => {
        const half = isBold ? MARKER + 1 : MARKER - 1;
        const isFaint = !pickedOut.has(`${x} ${y}`);
        return { x: area.x + area.w * share(x, east), y: area.y - area.h * share(y, north), w: half, h: half, text, isBold, isFaint };
      })
      .filter((place) => inside({ ...place, w: 0, h: 0 }, area));
    // Those in a crowd have the fewest choices, so they choose first: after depots and hubs, and before faint routes.
    const crowd = (place) => places.filter((other) => Math.hypot(other.x - place.x, other.y - place.y) < 40).length;
    for (const place of places) place.rank = place.isBold ? places.length + 1 : crowd(place) - place.isFaint * places.length;
    return places.sort((one, other) => other.rank - one.rank);
  }

  // The boxes of the map's captions, in the pixels of its area.
  function captions(map, frame, area) {
    const outer = frame.getBoundingClientRect();
    const scale = (2 * area.w) / outer.width;
    return [...map.querySelectorAll(".annotation-text-g")].map((caption) => {
      const { left, top, width, height } = caption.getBoundingClientRect();
      const [x, y] = [left + width / 2 - outer.left, top + height / 2 - outer.top];
      return { x: area.x - area.w + x * scale, y: area.y - area.h + y * scale, w: (width * scale) / 2, h: (height * scale) / 2 };
    });
  }

  function drawNames(map) {
    map.querySelector(".place-names")?.remove();
    const names = map.data.find((trace) => trace.meta?.names)?.meta.names;
    const frame = map.querySelector(".nsewdrag");
    if (!names || !frame) return;
    const [left, top, width, height] = ["x", "y", "width", "height"].map((name) => Number(frame.getAttribute(name)));
    const area = { x: left + width / 2, y: top + height / 2, w: width / 2, h: height / 2 };
    const { family, color } = map.layout.font;
    const places = placesInView(map, names, area);
    const named = toBeNamed(places, area, family);
    const hint = { x: area.x, y: top + 8, w: area.w, h: 8 };
    const obstacles = [...captions(map, frame, area), ...(named.length < places.length ? [hint] : [])];
    const placed = arranged(named, obstacles, area, family);
    const lettering = { stroke: "white", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke", "text-anchor": "middle" };
    const inkOf = (place) => (place.isFaint ? "#7b8794" : color);
    const lines = placed
      .filter((name) => name.hasLine)
      .map(({ place, line: { to } }) => shape("line", { x1: place.x, y1: place.y, x2: to.x, y2: to.y, stroke: inkOf(place), "stroke-width": 0.6 }));
    const texts = placed.map(({ place, x, y, baseline, font, text }) =>
      shape("text", { x, y: y + baseline, fill: inkOf(place), style: `font: ${font}; white-space: pre`, ...lettering }, text),
    );
    if (placed.length < places.length) {
      const where = { x: hint.x, y: hint.y + 4, fill: color, style: `font: italic 11px ${family}` };
      const how = places.some((place) => place.isFaint) ? "zoom in, or pick routes" : "zoom in";
      texts.push(shape("text", { ...where, ...lettering }, `${places.length - placed.length} more names: ${how}`));
    }
    // Beneath the legend and the hints.
    map.querySelector(".infolayer").before(shape("g", { class: "place-names", "pointer-events": "none" }, ...lines, ...texts));
    for (const own of map.querySelectorAll(".tracenames .textpoint")) own.remove();
  }

  function refresh(map) {
    const { xaxis, yaxis } = map.layout;
    const visible = xaxis.visible && map.clientWidth >= NARROW;
    return yaxis.visible === visible ? drawNames(map) : Plotly.relayout(map, { "yaxis.visible": visible, "yaxis.automargin": visible });
  }

  const watched = new WeakSet();
  return async (map) => {
    if (watched.has(map) || !map.data.some((trace) => trace.meta?.names)) return map;
    watched.add(map);
    map.on("plotly_afterplot", () => refresh(map));
    map.on("plotly_relayouting", () => map.querySelector(".place-names")?.remove());
    await refresh(map);
    return map;
  };
})();
