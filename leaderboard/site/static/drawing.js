// What the map and the timeline both need in order to draw. Lengths are in CSS pixels.
"use strict";

const colours = Object.fromEntries(["sweep", "move", "wait", "ink", "soft", "chosen"].map((name) =>
  [name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim()]));
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

// Clears a canvas, gives it this size, and returns its pen.
function sized(canvas, width, height) {
  canvas.width = Math.max(1, width * devicePixelRatio);
  canvas.height = Math.max(1, height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  return pen;
}

// The least of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no less than `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function disc(pen, [x, y], radius, fill, stroke) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) { pen.fillStyle = fill; pen.fill(); }
  if (stroke) { pen.strokeStyle = stroke; pen.stroke(); }
}

// Writes text centred on a point. `halo` is the colour of an outline that sets it off from the lines behind it.
function label(pen, text, [x, y], colour, { size = 11, halo = null } = {}) {
  Object.assign(pen, { font: `bold ${size}px system-ui, sans-serif`, textAlign: "center", fillStyle: colour });
  if (halo) Object.assign(pen, { strokeStyle: halo, lineWidth: 4, lineJoin: "round" }).strokeText(text, x, y + 0.5);
  pen.fillText(text, x, y + 0.5);
}

// Draws an arrow that stops `short` pixels before the point `to`.
function arrow(pen, from, to, short = 0) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]) - short;
  if (length <= 0) return;
  pen.save();
  pen.translate(...from);
  pen.rotate(Math.atan2(to[1] - from[1], to[0] - from[0]));
  const neck = Math.max(0, length - 7), half = [[0, 0.7], [neck, 0.7], [neck, 3.5]];
  pen.beginPath();
  for (const corner of [...half, [length, 0], ...half.map(([x, y]) => [x, -y]).reverse()]) pen.lineTo(...corner);
  Object.assign(pen, { fillStyle: colours.ink, strokeStyle: "#fffc", lineWidth: 2 });
  pen.stroke();
  pen.fill();
  pen.restore();
}
