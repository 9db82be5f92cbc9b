// Draws each truck's sweeps, moves and waits. The bars are drawn off screen, and again only when the view changes.
"use strict";

const timeline = element("timeline"), bars = document.createElement("canvas");
const AXIS = { left: 26, right: 3, bottom: 22 }; // pixels
const TALLEST_ROW = 40; // pixels
const PIXELS_A_TASK = 20; // The room that a task needs for its wait to be seen.
const SHORTEST_SPAN = Math.min(2000, scene.makespan); // milliseconds
// The timeline shows `span` milliseconds, from the time `from`.
const shown = { from: 0, span: scene.makespan, stale: true };

const plotWidth = () => Math.max(1, timeline.clientWidth - AXIS.left - AXIS.right);
const rowHeight = () => Math.max(1, timeline.clientHeight - AXIS.bottom) / trucks.length;
const timeAt = (pixel) => shown.from + clamp((pixel - AXIS.left) / plotWidth(), 0, 1) * shown.span;
const pixelAt = (time) => AXIS.left + ((time - shown.from) / shown.span) * plotWidth();
const axisTime = (time, decimals) => (time / 1000).toLocaleString("en", { maximumFractionDigits: decimals });

timeline.style.setProperty("--tallest", `${TALLEST_ROW * trucks.length + AXIS.bottom}px`);

// The span of the first view. It is the whole run, unless that leaves the tasks less than half the room they need.
function firstSpan() {
  const share = plotWidth() / PIXELS_A_TASK / (visits.size / trucks.length);
  return scene.makespan * (share < 0.5 ? share : 1);
}

// Shows `span` milliseconds from the time `from`, or as near to that as the run allows.
function showTimes(from, span) {
  shown.span = clamp(span, SHORTEST_SPAN, scene.makespan);
  shown.from = clamp(from, 0, scene.makespan - shown.span);
  shown.stale = true;
  const part = shown.span < scene.makespan, decimals = shown.span < 20_000 ? 1 : 0;
  const [first, last] = [shown.from, shown.from + shown.span].map((time) => axisTime(time, decimals));
  timeline.classList.toggle("zoomed", part);
  element("window").textContent = part ? `Only ${first} to ${last} s` : "The whole run";
}

// Zooms by a factor, keeping the time at the pixel `x` in place, and then shifts the timeline by some pixels.
function moveTimeline(factor, [x], [shift] = [0]) {
  const fixed = timeAt(x), span = clamp(shown.span / factor, SHORTEST_SPAN, scene.makespan);
  showTimes(fixed - ((fixed - shown.from) / shown.span + shift / plotWidth()) * span, span);
}

// Turns the page if a time is out of view, and leaves most of the room on the side to which the clock is going.
function bringIntoView(time) {
  if (time < shown.from) showTimes(time - 0.8 * shown.span, shown.span);
  else if (time > shown.from + shown.span) showTimes(time - 0.2 * shown.span, shown.span);
}

function drawBars() {
  const pen = sized(bars, timeline.clientWidth, timeline.clientHeight), row = rowHeight(), width = plotWidth();
  const x = (time) => AXIS.left + clamp((time - shown.from) / shown.span, 0, 1) * width, end = shown.from + shown.span;
  const thick = row - clamp(row / 5, 0.5, 6), numberEvery = Math.ceil(8 / row);
  for (const truck of trucks) {
    const y = row * (truck.number - 0.5);
    const bar = (from, to, colour, height = thick) => {
      pen.fillStyle = colour;
      pen.fillRect(x(from), y - height / 2, x(to) - x(from), height);
    };
    bar(0, truck.home, colours.move, Math.min(2, row / 4));
    for (let i = finished(truck, shown.from); i < truck.task.length && truck.arrive[i] < end; i++) {
      const [arrive, start] = [truck.arrive[i], truck.start[i]];
      bar(arrive, start, colours.wait);
      bar(start, start + scene.service, colours.sweep);
      const hold = row >= 12 && x(start) - x(arrive) >= 16 && holdOf({ truck, done: i, doing: "wait" });
      if (hold) label(pen, hold.truck.number, [(x(arrive) + x(start)) / 2, y], "#000", { size: 10 });
    }
    if (truck.number % numberEvery === 0) {
      label(pen, truck.number, [AXIS.left / 2, y], truck.colour, { size: clamp(row * numberEvery, 8, 11) });
    }
  }
  drawAxis(pen, row * trucks.length);
}

function drawAxis(pen, y) {
  const step = roundStep((shown.span * 70) / plotWidth());
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "left", fillStyle: colours.soft });
  for (let tick = Math.ceil(shown.from / step) * step; tick <= shown.from + shown.span; tick += step) {
    const text = `${axisTime(tick, 2)} s`, x = pixelAt(tick);
    pen.fillRect(x, y, 1, 5);
    if (x + pen.measureText(text).width <= timeline.clientWidth) pen.fillText(text, x, y + 13);
  }
}

// Draws the bars, the clock's line, and an arrow from each start that holds up a chosen truck to the end of its wait.
function drawTimeline(chosenStates, now) {
  const [width, height, row] = [timeline.clientWidth, timeline.clientHeight, rowHeight()];
  if (shown.stale) drawBars();
  shown.stale = false;
  const pen = sized(timeline, width, height), place = (truck, time) => [pixelAt(time), row * (truck.number - 0.5)];
  if (chosenStates.length < trucks.length) {
    pen.fillStyle = colours.chosen;
    for (const { truck } of chosenStates) pen.fillRect(0, row * (truck.number - 1), width, row);
  }
  pen.drawImage(bars, 0, 0, width, height);
  pen.rect(AXIS.left - 1, 0, width, height);
  pen.clip();
  pen.fillStyle = "#000";
  pen.fillRect(pixelAt(now) - 1, 0, 2, row * trucks.length);
  for (const state of chosenStates) {
    const hold = holdOf(state);
    if (!hold) continue;
    pen.lineWidth = 1;
    // The arrow ends near the edge of the wait's bar, so that it does not cover the number there.
    const from = place(hold.truck, hold.start), [x, y] = place(state.truck, state.until);
    arrow(pen, from, [x, y + Math.sign(from[1] - y) * row * 0.3]);
    disc(pen, from, clamp(row / 4, 2, 3.5), "#fff", colours.ink);
  }
}
