// Draws each vehicle's sweeps, moves and waits: for the whole run, or for a part that follows the clock.
"use strict";

const timeline = element("timeline");
const AXIS = { left: 26, bottom: 22 };
const ROW = clamp(300 / scene.vehicles.length, 11, 24);
const PIXELS_A_TASK = 8; // at least, unless the whole run is asked for
const shown = { from: 0, span: scene.makespan, part: scene.makespan, whole: false };
const plotWidth = () => timeline.clientWidth - AXIS.left - 2;
const timeAt = (pixel) => shown.from + clamp((pixel - AXIS.left) / plotWidth(), 0, 1) * shown.span;
const seconds = (time) => Math.round(time).toLocaleString("en");

function layOutTimeline() {
  timeline.style.height = `${ROW * scene.vehicles.length + AXIS.bottom}px`;
  sized(timeline, timeline.clientWidth, timeline.clientHeight);
  shown.part = Math.min(1, plotWidth() / PIXELS_A_TASK / (tasks / scene.vehicles.length)) * scene.makespan;
  element("whole").hidden = shown.part === scene.makespan;
}

function follow(now) {
  shown.span = shown.whole ? scene.makespan : shown.part;
  if (now < shown.from || now > shown.from + shown.span) shown.from = now - shown.span / 10;
  shown.from = clamp(shown.from, 0, scene.makespan - shown.span);
  const part = `${seconds(shown.from)} to ${seconds(shown.from + shown.span)} s of ${seconds(scene.makespan)}`;
  element("window").textContent = shown.span < scene.makespan ? `The timeline shows only a part: ${part}.` : "";
  element("whole").textContent = shown.whole ? "Show a part" : "Show all";
}

function drawTimeline(now) {
  follow(now);
  const pen = timeline.getContext("2d"), width = plotWidth(), rows = ROW * scene.vehicles.length;
  const x = (time) => AXIS.left + clamp((time - shown.from) / shown.span, 0, 1) * width, end = shown.from + shown.span;
  pen.clearRect(0, 0, timeline.clientWidth, timeline.clientHeight);
  pen.font = "11px system-ui, sans-serif";
  pen.textBaseline = "middle";
  scene.vehicles.forEach((v, k) => {
    const bar = (from, to, colour, height = ROW - 3) => {
      pen.fillStyle = colour;
      pen.fillRect(x(from), ROW * (k + 0.5) - height / 2, x(to) - x(from), height);
    };
    bar(0, v.home, colours.move, 2);
    for (let i = stateOf(v, shown.from).done; i < v.x.length && v.arrive[i] < end; i++) {
      bar(v.arrive[i], v.start[i], colours.wait);
      bar(v.start[i], v.start[i] + scene.service, colours.sweep);
    }
    pen.fillStyle = v.colour;
    pen.fillText(k + 1, 4, ROW * (k + 0.5));
  });
  const step = roundStep(shown.span * 80 / width);
  pen.fillStyle = colours.soft;
  for (let tick = Math.ceil(shown.from / step) * step; x(tick) <= timeline.clientWidth - 55; tick += step) {
    pen.fillRect(x(tick), rows, 1, 5);
    pen.fillText(`${seconds(tick)} s`, x(tick), rows + 13);
  }
  pen.fillStyle = "#000";
  pen.fillRect(x(now), 0, 2, rows);
}
