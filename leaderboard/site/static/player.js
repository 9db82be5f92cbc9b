// Draws a solution's routes and timeline, and plays it. What never moves is drawn once, off screen.
"use strict";

const element = (id) => document.getElementById(id);
const scene = JSON.parse(element("scene").textContent);
const [map, timeline, slider, play, speed] = ["map", "timeline", "time", "play", "speed"].map(element);
const tasks = scene.vehicles.reduce((sum, v) => sum + v.x.length, 0);
const AXIS = { left: 26, bottom: 22 };
const ROW = Math.max(9, Math.min(24, 300 / scene.vehicles.length));
const WINDOW_TASKS = 120; // the timeline shows about this many tasks of a route at once
const span = Math.min(1, WINDOW_TASKS / (tasks / scene.vehicles.length)) * scene.makespan;
let now = 0, playing = false, lastFrame = 0, backdrop, toScreen, shownFrom = 0;

// Where a vehicle is at a time, what it is doing, and how many tasks it has finished.
function stateOf(v, time) {
  let done = 0;
  for (let high = v.x.length; done < high; ) {
    const middle = (done + high) >> 1;
    if (v.start[middle] + scene.service <= time) done = middle + 1;
    else high = middle;
  }
  const last = done === v.x.length;
  const to = last ? scene.depot : [v.x[done], v.y[done]];
  const arrives = last ? v.home : v.arrive[done];
  if (time >= arrives) return { at: to, done, doing: last ? "home" : time < v.start[done] ? "wait" : "sweep" };
  const from = done ? [v.x[done - 1], v.y[done - 1]] : scene.depot;
  const leaves = done ? v.start[done - 1] + scene.service : 0;
  const share = (time - leaves) / (arrives - leaves);
  return { at: from.map((value, axis) => value + share * (to[axis] - value)), done, doing: "move" };
}

function sized(canvas, width, height) {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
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

function layOut() {
  const { clientWidth: width, clientHeight: height } = map;
  const [[left, right], [bottom, top]] = ["x", "y"].map((axis, i) =>
    [Math.min, Math.max].map((pick) => scene.vehicles.flatMap((v) => v[axis]).reduce((a, b) => pick(a, b), scene.depot[i])));
  const scale = Math.min((width - 36) / (right - left || 1), (height - 36) / (top - bottom || 1));
  toScreen = (x, y) => [width / 2 + (x - (left + right) / 2) * scale, height / 2 - (y - (top + bottom) / 2) * scale];
  sized(map, width, height);
  const pen = sized((backdrop = document.createElement("canvas")), width, height);
  for (const v of scene.vehicles) {
    pen.strokeStyle = v.colour;
    pen.lineWidth = tasks > 3000 ? 0.8 : 1.4;
    path(pen, v, v.x.length);
    if (tasks <= 3000) v.x.forEach((x, i) => disc(pen, toScreen(x, v.y[i]), tasks > 150 ? 1.8 : 3.5, v.colour));
    pen.lineWidth = 0.7;
    pen.setLineDash([2, 4]);
    pen.beginPath();
    for (const point of [[v.x[0], v.y[0]], scene.depot, [v.x.at(-1), v.y.at(-1)]]) pen.lineTo(...toScreen(...point));
    pen.stroke();
    pen.setLineDash([]);
  }
  timeline.style.height = `${ROW * scene.vehicles.length + AXIS.bottom}px`;
  sized(timeline, timeline.clientWidth, timeline.clientHeight);
  draw();
}

function drawMap(states) {
  const pen = map.getContext("2d");
  pen.clearRect(0, 0, map.clientWidth, map.clientHeight);
  pen.globalAlpha = now > 0 ? 0.25 : 1;
  pen.drawImage(backdrop, 0, 0, map.clientWidth, map.clientHeight);
  pen.globalAlpha = 1;
  pen.lineWidth = tasks > 3000 ? 1 : 2;
  scene.vehicles.forEach((v, k) => {
    pen.strokeStyle = v.colour;
    path(pen, v, states[k].done, states[k].done < v.x.length && states[k].at);
  });
  pen.lineWidth = 2;
  if (now > 0) states.forEach(({ at, doing }, k) => {
    if (doing === "wait") disc(pen, toScreen(...at), 12, scene.colours.wait);
    if (doing === "sweep") disc(pen, toScreen(...at), 11, null, scene.colours.sweep);
    disc(pen, toScreen(...at), 6, scene.vehicles[k].colour, "#fff");
  });
  pen.fillStyle = "#000";
  pen.fillRect(...toScreen(...scene.depot).map((value) => value - 5), 10, 10);
}

function drawTimeline() {
  const pen = timeline.getContext("2d"), width = timeline.clientWidth, rows = ROW * scene.vehicles.length;
  if (now < shownFrom || now > shownFrom + span) shownFrom = Math.max(0, Math.min(now - span / 10, scene.makespan - span));
  const x = (time) => AXIS.left + (Math.max(0, Math.min(span, time - shownFrom)) / span) * (width - AXIS.left - 2);
  pen.clearRect(0, 0, width, timeline.clientHeight);
  pen.font = "10px system-ui, sans-serif";
  pen.textBaseline = "middle";
  scene.vehicles.forEach((v, k) => {
    const bar = (from, to, colour) => { pen.fillStyle = colour; pen.fillRect(x(from), ROW * k + 1, x(to) - x(from), ROW - 2); };
    bar(0, v.home, scene.colours.move);
    for (let i = stateOf(v, shownFrom).done; i < v.x.length && v.arrive[i] < shownFrom + span; i++) {
      bar(v.arrive[i], v.start[i], scene.colours.wait);
      bar(v.start[i], v.start[i] + scene.service, scene.colours.sweep);
    }
    pen.fillStyle = v.colour;
    pen.fillText(k + 1, 4, ROW * (k + 0.5));
  });
  const rough = span / (width / 90), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  pen.fillStyle = "#55616c";
  for (let tick = Math.ceil(shownFrom / step) * step; tick <= shownFrom + span * (1 - 45 / width); tick += step) {
    pen.fillRect(x(tick), rows, 1, 5);
    pen.fillText(`${tick} s`, x(tick), rows + 13);
  }
  pen.fillStyle = "#000";
  pen.fillRect(x(now), 0, 2, rows);
}

function draw() {
  const states = scene.vehicles.map((v) => stateOf(v, now));
  const count = (doing) => states.filter((state) => state.doing === doing).length;
  drawMap(states);
  drawTimeline();
  slider.value = now;
  element("clock").textContent = `${now.toFixed(1)} of ${scene.makespan.toFixed(1)} s: ` +
    `${count("sweep")} sweeping, ${count("wait")} waiting, ${count("move")} moving, ${count("home")} home`;
}

function setPlaying(wanted) {
  playing = wanted;
  play.textContent = playing ? "Pause" : "Play";
  if (playing && now >= scene.makespan) now = 0;
  lastFrame = performance.now();
}

function frame(stamp) {
  if (!playing) return;
  now = Math.min(scene.makespan, now + (Math.max(0, stamp - lastFrame) / 1000) * speed.value);
  lastFrame = stamp;
  draw();
  if (now < scene.makespan) requestAnimationFrame(frame);
  else setPlaying(false);
}

for (const factor of [1, 5, 20, 100, 1000]) speed.add(new Option(`${factor}×`, factor));
speed.value = [5, 20, 100, 1000].find((factor) => scene.makespan / factor < 90) ?? 1000;
play.addEventListener("click", () => { setPlaying(!playing); requestAnimationFrame(frame); });
slider.addEventListener("input", () => { now = Number(slider.value); draw(); });
timeline.addEventListener("click", (event) => {
  const share = (event.offsetX - AXIS.left) / (timeline.clientWidth - AXIS.left - 2);
  now = shownFrom + Math.max(0, Math.min(1, share)) * span;
  draw();
});
addEventListener("resize", layOut);
layOut();
