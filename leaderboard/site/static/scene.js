// The solution on this page, and what the map and the timeline both need.
"use strict";

const element = (id) => document.getElementById(id);
const scene = JSON.parse(element("scene").textContent);
const tasks = scene.vehicles.reduce((sum, v) => sum + v.x.length, 0);
const colours = Object.fromEntries(["sweep", "move", "wait", "ink", "soft"].map((name) =>
  [name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim()]));
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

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

// Clears a canvas, gives it this size in CSS pixels, and returns its pen.
function sized(canvas, width, height) {
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no less than `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}
