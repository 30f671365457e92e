"use strict";
// Draws what drawing.py describes. Leaflet reads a string as HTML, so every text that comes from
// a file or an aircraft is handed over as an element made by `element`.

const ROUTE = "#1657d0", SKIPPED = "#5b6470", DANGER = "#c62828", GOOD = "#12793d", DOUBT = "#b26a00";
const OUTCOMES = {
  "collected": { colour: GOOD, sign: "✓" },
  "missed": { colour: DANGER, sign: "✗" },
  "unconfirmed": { colour: DOUBT, sign: "?" },
  "not reached": { colour: SKIPPED, sign: "–" },
};
// Slow to fast. The lightness falls all the way, so the order holds without colour vision.
const SPEED_COLOURS = ["#fdea45", "#fdb42f", "#f1844b", "#d6556d", "#ad2793", "#7401a8", "#2a0593"];
// The plan's own speeds, in hues that the track never has.
const PLAN_COLOURS = ["#74d9a5", "#22b8b2", "#1690d2", "#1657d0", "#0a246e"];
const ARROW_SPACING_PX = 110, MOST_LABELS = 250, CROWD = 300;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function table(rows) {
  const lines = rows.map(([name, value]) =>
    element("tr", "", element("th", "", name), element("td", "", String(value))));
  return element("table", "", ...lines);
}

function badge(at, className, content, options = {}) {
  const icon = L.divIcon({ className: "anchor", iconSize: [0, 0], html: element("div", className, content) });
  return L.marker(at, { icon, interactive: false, keyboard: false, ...options });
}

/** A line on a white casing, which shows on any background. */
function cased(points, options) {
  const common = { interactive: false, smoothFactor: 0.5 };
  return [
    L.polyline(points, { ...common, color: "#fff", weight: options.weight + 3, opacity: 0.85 }),
    L.polyline(points, { ...common, ...options }),
  ];
}

/** Runs `fill` on a new view, for marks that are spaced in pixels. */
function followView(map, fill) {
  const group = L.layerGroup();
  const refill = () => { group.clearLayers(); fill(group, map.getPixelBounds()); };
  map.on("moveend", refill);
  refill();
  return group;
}

function arrows(map, path) {
  return followView(map, (group, view) => {
    const points = path.map((at) => map.project(at));
    let ahead = ARROW_SPACING_PX / 2;
    for (let i = 1; i < points.length; i++) {
      const step = points[i].subtract(points[i - 1]), length = Math.hypot(step.x, step.y);
      for (; ahead < length; ahead += ARROW_SPACING_PX) {
        const point = points[i - 1].add(step.multiplyBy(ahead / length));
        if (!view.contains(point)) continue;
        const head = element("div", "arrow");
        head.style.transform = `rotate(${Math.atan2(step.y, step.x)}rad)`;
        badge(map.unproject(point), "", head, { pane: "arrows" }).addTo(group);
      }
      ahead -= length;
    }
  });
}

function pathLayer(map, data) {
  const style = data.flight ? { weight: data.speeds ? 11 : 9, opacity: data.speeds ? 0.6 : 0.35 } : { weight: data.speeds ? 4.5 : 3.5 };
  // Under bands of speed, the one line only gives them their casing.
  const whole = cased(data.path, { className: "route", color: data.speeds ? "#fff" : ROUTE, ...style });
  const bands = (data.speeds?.lines ?? []).map((lines, band) => L.polyline(lines,
    { className: "planned-speed", color: PLAN_COLOURS[band], lineCap: "butt", interactive: false, smoothFactor: 0.5, ...style }));
  return L.layerGroup([...whole, ...bands, arrows(map, data.path)]);
}

function pictureLayer(picture, className, zIndex) {
  return L.imageOverlay(`data:image/webp;base64,${picture.webp}`, picture.bounds, { className, pane: "pictures", zIndex });
}

function lowestLayer({ at, above_ground_m }) {
  return badge(at, "flag lowest", `Lowest, ${above_ground_m.toFixed(1)} m`, { zIndexOffset: 900 });
}

function targetDetails(target) {
  const rows = [["Reward", target.reward], ["Position", target.position]];
  if (target.order) {
    rows.push(["Order", target.order], ["Heading", `${target.heading_deg}°`],
      ["Predicted miss", `${target.predicted_miss_m} m`]);
    if ("above_ground_m" in target) rows.push(["Above ground", `${target.above_ground_m} m`]);
    if ("above_home_m" in target) rows.push(["Above home", `${target.above_home_m} m`]);
    if ("speed_mps" in target) rows.push(["Speed", `${target.speed_mps} m/s`]);
  } else rows.push(["Route", target.excluded ? "excluded" : "skipped"]);
  if (target.required) rows.push(["Required", "yes"]);
  if (target.radius_m) rows.push(["Sensing radius", `${target.radius_m} m`]);
  if (target.result) rows.push(["Outcome", target.result.outcome]);
  if (target.result?.miss_m != null) rows.push(["Miss", `${target.result.miss_m.toFixed(2)} m`]);
  return element("div", "", element("h2", "name", target.name), table(rows));
}

function targetLayer(targets) {
  const group = L.layerGroup();
  for (const target of targets) {
    const colour = OUTCOMES[target.result?.outcome]?.colour ?? (target.order ? ROUTE : SKIPPED);
    if (target.radius_m) {
      L.circle(target.at, { radius: target.radius_m, color: colour, weight: 1, fillOpacity: 0.07,
        interactive: false, className: "sensing" }).addTo(group);
    }
    const style = target.order
      ? { className: "visited", color: "#fff", fillColor: colour, fillOpacity: 1 }
      : { className: "skipped", color: colour, fillColor: "#fff", fillOpacity: 0.75, weight: targets.length > CROWD ? 1 : 2 };
    if (target.required) Object.assign(style, { color: "#111", weight: 3 });
    if (target.excluded) Object.assign(style, { dashArray: "2 4", fillOpacity: 0.3 });
    L.circleMarker(target.at, { radius: target.size, weight: 2, pane: "targets", ...style })
      .bindTooltip(() => element("span", "name", `${target.name} · ${target.reward}`))
      .bindPopup(() => targetDetails(target))
      .addTo(group);
  }
  return group;
}

/** Places labels in order of interest, leaving out those that would cover an earlier one. */
function labels(map, targets, width, make) {
  const wentWrong = (target) => Number(Boolean(target.result) && target.result.outcome !== "collected");
  const byInterest = [...targets].sort((a, b) => wentWrong(b) - wentWrong(a) || b.reward - a.reward);
  return followView(map, (group, view) => {
    const placed = [];
    for (const target of byInterest) {
      const point = map.project(target.at);
      const covers = (other) => Math.abs(other.x - point.x) < width && Math.abs(other.y - point.y) < 16;
      if (!view.contains(point) || placed.some(covers)) continue;
      make(target).addTo(group);
      if (placed.push(point) === MOST_LABELS) break;
    }
  });
}

function caption(target, className, text, colour = "") {
  const label = element("span", className, text);
  label.style.color = colour;
  label.style.marginLeft = `${target.size + 3}px`;
  return badge(target.at, "caption", label);
}

function endsLayer(data) {
  const same = (a, b) => a[0] === b[0] && a[1] === b[1];
  const flags = same(data.start, data.end) ? [[data.start, "Start, end"]] : [[data.start, "Start"], [data.end, "End"]];
  if (!flags.some(([at]) => same(at, data.home))) flags.push([data.home, "Home"]);
  return L.layerGroup(flags.map(([at, text]) => badge(at, "flag", text, { zIndexOffset: 1000 })));
}

function zonesLayer(data) {
  const shape = (zone, kind, style) =>
    (zone.rings ? L.polygon(zone.rings, style) : L.circle(zone.centre, { radius: zone.radius_m, ...style }))
      .bindTooltip(() => element("span", "name", `${kind}: ${zone.name}`), { sticky: true });
  return L.featureGroup([
    ...data.boundary.map((zone) =>
      shape(zone, "Boundary", { className: "boundary", color: DOUBT, weight: 3, dashArray: "12 7", fill: false })),
    ...data.no_fly.map((zone) =>
      shape(zone, "No-fly", { className: "no-fly", color: DANGER, weight: 2, fillOpacity: 0.25 })),
    ...data.clearance.map((ring) =>
      L.polyline(ring, { className: "clearance", color: DANGER, weight: 1, dashArray: "2 5", interactive: false })),
  ]);
}

function itemsLayer(items) {
  return L.layerGroup(items.map((item) =>
    L.circleMarker(item.at, { className: "item", radius: 3, weight: 1, color: "#111", fillColor: "#fff",
      fillOpacity: 1, pane: "targets" }).bindTooltip(() => element("span", "", item.label))));
}

/** The scale is centred so that the planned speed has a colour of its own, five from the slow end. */
function speedStep(flight) {
  return flight.planned_speed_mps / 4.5;
}

function trackLayer(flight) {
  const runs = SPEED_COLOURS.map(() => []), known = [], gaps = [];
  let lastBand = -1;
  flight.track.forEach(([lat, lon, speed, afterGap], i) => {
    const here = [lat, lon], before = flight.track[i - 1]?.slice(0, 2);
    if (!before || afterGap) {
      if (before) gaps.push([before, here]);
      known.push([here]);
      lastBand = -1;
      return;
    }
    const band = Math.min(runs.length - 1, Math.max(0, Math.floor(speed / speedStep(flight))));
    if (band !== lastBand) runs[band].push([before]);
    runs[band].at(-1).push(here);
    known.at(-1).push(here);
    lastBand = band;
  });
  const line = (points, style) => L.polyline(points, { interactive: false, smoothFactor: 0.5, ...style });
  return L.featureGroup([
    line(known, { color: "#fff", weight: 5.5 }),
    line(gaps, { className: "gap", color: "#111", weight: 2, dashArray: "2 7" }),
    ...runs.map((run, band) => line(run, { className: "track", color: SPEED_COLOURS[band], weight: 3.5 })),
  ]);
}

function missesLayer(map, targets) {
  const scored = targets.filter((target) => target.result);
  const lines = scored.filter((target) => target.result.nearest && target.result.outcome !== "not reached")
    .map((target) => L.polyline([target.at, target.result.nearest],
      { className: "miss", color: OUTCOMES[target.result.outcome].colour, weight: 2, interactive: false }));
  return L.layerGroup([...lines, labels(map, scored, 62, (target) => {
    const { outcome, miss_m } = target.result;
    const measured = miss_m != null && (outcome === "collected" || outcome === "missed");
    const text = measured ? `${miss_m.toFixed(miss_m < 10 ? 2 : 0)} m` : outcome;
    return caption(target, "outcome", `${OUTCOMES[outcome].sign} ${text}`, OUTCOMES[outcome].colour);
  })]);
}

function legend(data) {
  const key = (className, text) => element("li", "", element("i", className), text);
  const keys = [key("key-route", "planned path"), key("key-skipped", "skipped")];
  if (data.replaced.length) keys.splice(1, 0, key("key-replaced", "replaced in the air"));
  if (!data.flight) keys.push(key("key-visited", "visited, in order"), key("key-predicted", "way out and home"));
  for (const outcome of new Set(data.flight?.results.map((result) => result.outcome))) {
    keys.push(key("key-visited", `${OUTCOMES[outcome].sign} ${outcome}`));
    keys.at(-1).firstChild.style.background = OUTCOMES[outcome].colour;
  }
  if (data.targets.some((target) => target.radius_m)) keys.push(key("key-sensing", "sensing radius"));
  if (data.targets.some((target) => target.required)) keys.push(key("key-required", "required"));
  if (data.no_fly.length) keys.push(key("key-no-fly", "no-fly"));
  if (data.boundary.length) keys.push(key("key-boundary", "boundary"));
  if (data.hillshade) keys.push(key("key-contour", `contours, ${data.hillshade.interval_m} m apart`));
  return element("ul", "legend", ...keys, element("li", "", "size shows reward"));
}

function speedScale(title, colours, step) {
  const bands = colours.map((colour, band) => {
    const cell = element("span", "", String(Number((band * step).toPrecision(2))));
    cell.style.borderTopColor = colour;
    return cell;
  });
  return element("div", "", element("h2", "", title), element("div", "speeds", ...bands));
}

function summary(data) {
  const { flight } = data;
  const panel = element("details", "panel", element("summary", "", flight ? "Flight" : "Plan"));
  panel.id = "summary";
  panel.open = innerWidth > 700;
  if (flight) {
    const source = `${flight.simulated ? "SIMULATED: flown" : "Flown"} by ${flight.flown_by}`;
    panel.append(element("p", flight.simulated ? "simulated" : "", source), table(flight.summary),
      speedScale("Flown ground speed, m/s", SPEED_COLOURS, speedStep(flight)), element("h2", "", "Plan"));
  }
  panel.append(table(data.summary), element("p", "timing", data.timing.map((part) => part.join("\u00a0")).join(" · ")));
  if (data.speeds) panel.append(speedScale("Planned speed, m/s", PLAN_COLOURS, data.speeds.top_mps / PLAN_COLOURS.length));
  panel.append(legend(data));
  const notes = [...(flight?.notes ?? []), ...data.warnings];
  if (!data.on_earth) notes.push("No background map reaches this near the pole.");
  panel.append(...notes.map((note) => element("p", "warning", note)));
  document.body.append(panel);
  return panel;
}

function draw(map, backgrounds) {
  const data = JSON.parse(document.getElementById("drawing").textContent);
  const { targets, flight } = data;
  map.createPane("pictures").style.zIndex = 300;
  map.createPane("arrows").style.zIndex = 420;
  map.createPane("targets").style.zIndex = 450;
  map.attributionControl.setPrefix("Leaflet");
  map.zoomControl.setPosition("bottomright");

  // A marker's area follows its reward, above a size that can still hold a number.
  const richest = targets.reduce((most, target) => Math.max(most, target.reward), 0) || 1;
  const crowding = targets.length > CROWD ? 0.45 : 1;
  for (const target of targets) {
    const size = crowding * (4 + 11 * Math.sqrt(target.reward / richest));
    target.size = target.order ? Math.max(size, 8 * crowding) : size;
  }
  for (const result of flight?.results ?? []) targets[result.index].result = result;
  const visited = targets.filter((target) => target.order);

  const panel = summary(data), zones = zonesLayer(data);
  const profile = data.profile && profilePanel(data, panel);
  // In a crowd, the route is what the page opens on.
  const framed = crowding < 1 && visited.length ? visited : targets;
  const everything = [data.start, data.end, data.home, ...data.path, ...data.predicted, ...data.replaced.flat(),
    ...framed.map((target) => target.at), ...(flight?.track ?? []).map((point) => point.slice(0, 2))];
  // Zones that lie close by belong in the first view; a distant airfield does not.
  const field = L.latLngBounds(everything), around = field.pad(0.5);
  for (const zone of zones.getLayers()) {
    const bounds = zone.getRadius ? zone.getLatLng().toBounds(2 * zone.getRadius()) : zone.getBounds();
    if (around.contains(bounds)) field.extend(bounds);
  }
  map.fitBounds(field, { paddingTopLeft: [panel.open ? panel.offsetWidth + 50 : 30, 50],
    paddingBottomRight: [80, 40 + (profile?.offsetHeight ?? 0)], maxZoom: 23, animate: false });

  const { hillshade, orthophoto } = data;
  const layers = [
    ["Hillshade", hillshade && pictureLayer(hillshade, "hillshade", 1), true, hillshade],
    ["Orthophoto", orthophoto && pictureLayer(orthophoto, "orthophoto", 2), true, orthophoto],
    ["Zones", zones, true, data.no_fly.length + data.boundary.length],
    ["Take-off to landing, predicted", L.polyline(data.predicted, { className: "predicted", color: SKIPPED,
      weight: 2, dashArray: "5 6", interactive: false }), !flight],
    ["Replaced in the air", L.polyline(data.replaced, { className: "replaced", color: ROUTE, weight: 2,
      opacity: 0.6, dashArray: "8 7", interactive: false }), true, data.replaced.length],
    ["Planned path", pathLayer(map, data), true],
    ["Flown track", flight && trackLayer(flight), true, flight],
    ["Skipped targets", targetLayer(targets.filter((target) => !target.order)), true],
    ["Visited targets", L.layerGroup([targetLayer(visited), labels(map, visited, 18,
      (target) => badge(target.at, crowding < 1 ? "order small" : "order", String(target.order)))]), true],
    ["Misses", flight && missesLayer(map, targets), true, flight],
    ["Lowest point", flight?.lowest && lowestLayer(flight.lowest), true, flight?.lowest ?? null],
    ["Names", labels(map, targets, 70, (target) => caption(target, "name", target.name)), !flight && targets.length <= 60],
    ["Mission points", itemsLayer(data.items), false],
  ].filter(([, , , present = true]) => present);
  for (const [, layer, shown] of layers) if (shown) layer.addTo(map);
  endsLayer(data).addTo(map);

  const choices = { ...backgrounds, "No background": L.layerGroup() };
  (navigator.onLine ? Object.values(choices)[0] : choices["No background"]).addTo(map);
  // Once a background's tiles have come, the hillshade must not hide them.
  const seeThrough = (yes) => document.body.classList.toggle("tiled", yes);
  for (const tiles of Object.values(backgrounds)) tiles.on({ tileload: () => seeThrough(true), remove: () => seeThrough(false) });
  L.control.layers(choices, Object.fromEntries(layers)).addTo(map);
  document.body.dataset.drawn = "yes";
}
