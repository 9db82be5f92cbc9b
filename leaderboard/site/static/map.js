// Draws the routes and the trucks. The whole routes are drawn off screen, and again only when the view changes.
"use strict";

const map = element("map"), backdrop = document.createElement("canvas");
const MARGIN = 22; // pixels
const TRUCK = 8.5; // The radius of a truck's disc, in pixels.
const MOST_ZOOM = Math.max(8, Math.sqrt(visits.size));
const ROAD = "#dcdcdc";
const extent = ["x", "y"].map((axis, i) => {
  const driven = trucks.flatMap((v) => v[axis].concat(v.bends?.flat().map((bend) => bend[i]) ?? []));
  return [Math.min, Math.max].map((pick) => driven.reduce((a, b) => pick(a, b), scene.depot[i]));
});
// `scale` is in pixels a metre, and `middle` in metres.
const view = { zoom: 1, middle: extent.map(([low, high]) => (low + high) / 2), scale: 1, width: 0, height: 0, stale: true };

const toScreen = (x, y) => [view.width / 2 + (x - view.middle[0]) * view.scale, view.height / 2 - (y - view.middle[1]) * view.scale];

// Zooms by a factor, keeping the pixel `at` in place, and then shifts the map by some pixels.
function moveView(factor = 1, at = [map.clientWidth / 2, map.clientHeight / 2], shift = [0, 0]) {
  // The scale stays above 0, even in a window with no room for the map.
  const size = [map.clientWidth, map.clientHeight].map((pixels) => Math.max(pixels, 2 * MARGIN + 1)), before = view.scale;
  const whole = Math.min(...extent.map(([low, high], i) => (size[i] - 2 * MARGIN) / (high - low || 1)));
  view.zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
  view.scale = whole * view.zoom;
  view.middle = extent.map(([low, high], i) => {
    const moved = (at[i] - size[i] / 2) * (1 / before - 1 / view.scale) - shift[i] / view.scale;
    const inset = (high - low) / 2 / view.zoom;
    return clamp(view.middle[i] + (i ? -moved : moved), low + inset, high - inset);
  });
  [view.width, view.height] = size;
  view.stale = true;
  map.classList.toggle("zoomed", view.zoom > 1);
  const metres = roundStep(50 / view.scale);
  element("scale").style.width = `${metres * view.scale}px`;
  element("scale").textContent = metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m`;
}

function polyline(pen, points) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...toScreen(...point));
  pen.stroke();
}

// Draws a truck's route through its first `count` tasks, and then along the positions `ending`.
function path(pen, v, count, ending = []) {
  pen.beginPath();
  for (let i = 0; i < count; i++) {
    if (i && v.bends) for (const bend of v.bends[i]) pen.lineTo(...toScreen(...bend));
    pen.lineTo(...toScreen(v.x[i], v.y[i]));
  }
  for (const point of ending) pen.lineTo(...toScreen(...point));
  pen.stroke();
}

// About how many pixels lie between neighbouring tasks.
const spacing = () => view.zoom * Math.min(view.width, view.height) / Math.sqrt(visits.size);

function drawBackdrop() {
  const pen = sized(backdrop, view.width, view.height), dot = Math.min(3.5, spacing() / 11);
  const inView = ([x, y]) => x > -dot && y > -dot && x < view.width + dot && y < view.height + dot;
  pen.lineJoin = "round";
  pen.strokeStyle = ROAD;
  pen.lineWidth = 4;
  for (const road of scene.roads) polyline(pen, road);
  for (const v of trucks) {
    pen.strokeStyle = v.colour;
    pen.lineWidth = clamp(spacing() / 10, 0.8, 1.5);
    path(pen, v, v.x.length);
    if (dot >= 1.2) for (const at of v.x.map((x, i) => toScreen(x, v.y[i])).filter(inView)) disc(pen, at, dot, v.colour);
    pen.lineWidth = 0.7;
    pen.setLineDash([2, 4]);
    polyline(pen, [...legOf(v, v.x.length), ...legOf(v, 0)]);
    pen.setLineDash([]);
  }
}

function drawReaches(pen, states) {
  const tint = Math.ceil(Math.min(16, 80 / states.length)).toString(16).padStart(2, "0"); // many circles overlap
  pen.lineWidth = 1;
  for (const { truck, at, doing } of scene.reach ? states : []) {
    if (doing === "sweep") disc(pen, toScreen(...at), scene.reach * view.scale, truck.colour + tint, `${truck.colour}99`);
  }
}

// Draws an arrow to each waiting truck from the task whose start holds it up. The other truck may not be there now.
function drawHolds(pen, states) {
  for (const state of states) {
    const hold = holdOf(state);
    if (!hold) continue;
    arrow(pen, toScreen(...hold.at), toScreen(...state.at), TRUCK + 4);
    pen.lineWidth = 2;
    disc(pen, toScreen(...hold.at), 4, "#fff", hold.truck.colour);
  }
}

function drawTruck(pen, { truck, at, doing }) {
  pen.lineWidth = 3;
  if (doing === "wait" || doing === "sweep") disc(pen, toScreen(...at), TRUCK + 2.5, "#fff", colours[doing]);
  pen.lineWidth = 1;
  disc(pen, toScreen(...at), TRUCK, truck.colour, "#fff");
  label(pen, truck.number, toScreen(...at), "#fff", { size: 10 });
}

// Before the trucks leave the depot, each one's number stands beside the middle of its route.
function numberRoutes(pen) {
  for (const truck of trucks) {
    const middle = truck.x.length >> 1, [x, y] = toScreen(truck.x[middle], truck.y[middle]);
    label(pen, truck.number, [x + 10, y - 10], truck.colour, { size: 13, halo: "#fff" });
  }
}

function drawMap(states, chosenStates, now) {
  if (view.stale) drawBackdrop();
  view.stale = false;
  const pen = sized(map, view.width, view.height);
  pen.globalAlpha = now > 0 ? 0.4 : 1;
  pen.drawImage(backdrop, 0, 0, view.width, view.height);
  pen.globalAlpha = 1;
  pen.lineJoin = "round";
  pen.lineWidth = clamp(spacing() / 6, 1, 2.5);
  for (const { truck, done, trail } of states) {
    pen.strokeStyle = truck.colour;
    path(pen, truck, done, done && done < truck.x.length ? trail : []);
  }
  drawReaches(pen, states);
  drawHolds(pen, chosenStates);
  pen.fillStyle = "#000";
  pen.fillRect(...toScreen(...scene.depot).map((value) => value - 5), 10, 10);
  if (now === 0) return numberRoutes(pen);
  // The chosen trucks come last, so that no other covers them.
  const inOrder = [...states.filter((state) => !chosenStates.includes(state)), ...chosenStates];
  for (const state of inOrder) if (state.doing !== "home") drawTruck(pen, state);
}
