"use strict";
// The height profile, under the map. A row is a distance, then the ground, the plan and the track.

const GROUND = 1, PLANNED = 2, FLOWN = 3;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Round values from `low` to `high`, `most` of them at most. */
function ticks(low, high, most) {
  const least = (high - low) / most, decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((each) => each * decade >= least), first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(6)));
}

/** The unbroken runs of rows that have this column. */
function stretches(rows, column) {
  const found = [[]];
  for (const row of rows) row[column] === null ? found.push([]) : found.at(-1).push(row);
  return found.filter((run) => run.length);
}

function heightsAt(row, hasGround) {
  const height = row[FLOWN] ?? row[PLANNED];
  if (height === null) return "no telemetry";
  const parts = [`at ${row[0].toFixed(0)} m: ${height.toFixed(0)} m above home`];
  if (hasGround) parts.push(row[GROUND] === null ? "ground unknown" : `${(height - row[GROUND]).toFixed(0)} m above ground`);
  return parts.join(", ");
}

function paintProfile(svg, readout, { profile, targets }) {
  const { rows, marks, span: [lowest, highest] } = profile;
  const { width, height } = svg.getBoundingClientRect(), left = 36, top = 8, bottom = height - 16;
  if (width <= left) return;
  const length = Math.max(rows.at(-1)[0], 1), floor = lowest - 0.06 * (highest - lowest);
  const x = (distance) => left + distance / length * (width - left - 8);
  const y = (metres) => bottom - (metres - floor) / (highest - floor) * (bottom - top);
  const through = (run, column) => run.map((row) => `${x(row[0]).toFixed(1)},${y(row[column]).toFixed(1)}`).join(" ");
  const line = (column, name) =>
    shape("path", { class: name, d: stretches(rows, column).map((run) => `M${through(run, column)}`).join("") });
  const ground = stretches(rows, GROUND).map((run) => `M${x(run[0][0])},${bottom} ${through(run, GROUND)}V${bottom}Z`);
  const cursor = shape("path", { class: "cursor" }), wasFlown = rows.some((row) => row[FLOWN] !== null);
  const radius = Math.min(4.5, Math.max(2, width / marks.length / 4));
  svg.replaceChildren(
    shape("path", { class: "ground", d: ground.join("") }),
    ...ticks(floor, highest, 8).flatMap((metres) => [
      shape("path", { class: "grid", d: `M${left},${y(metres)}H${x(length)}` }),
      shape("text", { x: left - 5, y: y(metres) + 4, "text-anchor": "end" }, String(metres))]),
    ...ticks(0, length, Math.max(2, width / 70)).filter((metres) => x(metres) < width - 20).map((metres) =>
      shape("text", { x: x(metres), y: height - 2, "text-anchor": "middle" }, length > 4000 ? `${metres / 1000} km` : `${metres} m`)),
    line(PLANNED, wasFlown ? "planned under" : "planned"), line(FLOWN, "flown"), cursor,
    ...marks.map(([index, distance, metres]) => {
      const { name, order, result } = targets[index];
      return shape("circle", { cx: x(distance), cy: y(metres), r: radius, fill: OUTCOMES[result?.outcome]?.colour ?? ROUTE },
        shape("title", {}, order ? `${order}. ${name}` : name));
    }));

  const key = (colour, text) => Object.assign(element("span", "", text), { style: `color: ${colour}` });
  const keys = [key(ROUTE, "━ plan"), ...(wasFlown ? [key("#d9541e", "━ flown")] : []),
    ...(profile.has_ground ? [key("#80623e", "▆ ground")] : []), key(SKIPPED, "● targets")];
  svg.onpointerleave = () => { cursor.removeAttribute("d"); readout.replaceChildren(...keys); };
  svg.onpointerleave();
  svg.onpointermove = (event) => {
    const pointer = event.clientX - svg.getBoundingClientRect().left;
    const row = rows.find(([distance]) => x(distance) >= pointer) ?? rows.at(-1);
    cursor.setAttribute("d", `M${x(row[0])},${top}V${bottom}`);
    readout.replaceChildren(...keys, element("span", "", heightsAt(row, profile.has_ground)));
  };
}

function profilePanel(data, summaryPanel) {
  const svg = shape("svg", { role: "img", "aria-label": "Height profile" }), readout = element("b", "");
  const panel = element("details", "panel profile", element("summary", "", "Height above home, m", readout), svg);
  panel.open = innerHeight > 500;
  panel.classList.toggle("alone", !summaryPanel.open);
  document.body.append(panel);
  const paint = () => paintProfile(svg, readout, data);
  addEventListener("resize", paint);
  panel.addEventListener("toggle", paint);
  paint();
  return panel;
}
