// Draws the routes and the trucks. The whole routes are drawn off screen, and again only when the view changes.
"use strict";

const map = element("map"), backdrop = document.createElement("canvas");
const MARGIN = 22; // pixels
const MOST_ZOOM = Math.max(8, Math.sqrt(tasks));
const extent = ["x", "y"].map((axis, i) =>
  [Math.min, Math.max].map((pick) => scene.vehicles.flatMap((v) => v[axis]).reduce((a, b) => pick(a, b), scene.depot[i])));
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

function path(pen, v, count, ending) {
  pen.beginPath();
  for (let i = 0; i < count; i++) pen.lineTo(...toScreen(v.x[i], v.y[i]));
  if (ending) pen.lineTo(...toScreen(...ending));
  pen.stroke();
}

function disc(pen, [x, y], radius, fill, stroke) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) { pen.fillStyle = fill; pen.fill(); }
  if (stroke) { pen.strokeStyle = stroke; pen.stroke(); }
}

// About how many pixels lie between neighbouring tasks.
const spacing = () => view.zoom * Math.min(view.width, view.height) / Math.sqrt(tasks);

function drawBackdrop() {
  const pen = sized(backdrop, view.width, view.height), dot = Math.min(3.5, spacing() / 11);
  const inView = ([x, y]) => x > -dot && y > -dot && x < view.width + dot && y < view.height + dot;
  for (const v of scene.vehicles) {
    pen.strokeStyle = v.colour;
    pen.lineWidth = clamp(spacing() / 10, 0.8, 1.5);
    path(pen, v, v.x.length);
    if (dot >= 1.2) for (const at of v.x.map((x, i) => toScreen(x, v.y[i])).filter(inView)) disc(pen, at, dot, v.colour);
    pen.lineWidth = 0.7;
    pen.setLineDash([2, 4]);
    pen.beginPath();
    for (const point of [[v.x[0], v.y[0]], scene.depot, [v.x.at(-1), v.y.at(-1)]]) pen.lineTo(...toScreen(...point));
    pen.stroke();
    pen.setLineDash([]);
  }
}

function drawTrucks(pen, states) {
  const tint = Math.ceil(Math.min(16, 80 / states.length)).toString(16).padStart(2, "0"); // many circles overlap
  pen.lineWidth = 1.2;
  states.forEach(({ at, doing }, k) => {
    const colour = scene.vehicles[k].colour;
    if (doing === "sweep" && scene.reach) disc(pen, toScreen(...at), scene.reach * view.scale, colour + tint, colour);
  });
  states.forEach(({ at, doing }, k) => {
    pen.lineWidth = 3;
    if (doing === "wait" || doing === "sweep") disc(pen, toScreen(...at), 9, "#fff", colours[doing]);
    pen.lineWidth = 1.5;
    disc(pen, toScreen(...at), 6, scene.vehicles[k].colour, "#fff");
  });
}

function drawMap(states, now) {
  if (view.stale) {
    sized(map, view.width, view.height);
    drawBackdrop();
    view.stale = false;
  }
  const pen = map.getContext("2d");
  pen.clearRect(0, 0, view.width, view.height);
  pen.globalAlpha = now > 0 ? 0.4 : 1;
  pen.drawImage(backdrop, 0, 0, view.width, view.height);
  pen.globalAlpha = 1;
  pen.lineWidth = clamp(spacing() / 6, 1, 2.5);
  scene.vehicles.forEach((v, k) => {
    pen.strokeStyle = v.colour;
    path(pen, v, states[k].done, states[k].done < v.x.length && states[k].at);
  });
  if (now > 0) drawTrucks(pen, states);
  pen.fillStyle = "#000";
  pen.fillRect(...toScreen(...scene.depot).map((value) => value - 5), 10, 10);
}
