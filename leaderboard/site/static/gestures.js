// Turns the pointer's gestures on a canvas into zooming and dragging.
// A plain wheel, and one finger on a canvas that is not zoomed, still scroll the page.
"use strict";

const TAP = 5; // A pointer that moves fewer pixels than this between press and release has tapped.

// Calls `move(factor, at, shift)` to zoom about the pixel `at` and then shift by some pixels, and `tap(at)` for a tap.
function listenForGestures(canvas, move, tap = () => {}) {
  const pointers = new Map();
  let travelled = 0;
  const place = (event) => [event.offsetX, event.offsetY];
  const middle = () => [0, 1].map((i) => [...pointers.values()].reduce((sum, at) => sum + at[i], 0) / pointers.size);
  const spread = () => {
    const [a, b] = pointers.values();
    return (b && Math.hypot(a[0] - b[0], a[1] - b[1])) || 1;
  };
  canvas.addEventListener("dblclick", (event) => move(2, place(event)));
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    move(Math.exp(-clamp(event.deltaY, -40, 40) / 100), place(event));
  }, { passive: false });
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const from = middle(), apart = spread();
    pointers.set(event.pointerId, place(event));
    const shift = middle().map((value, i) => value - from[i]);
    travelled += Math.hypot(...shift);
    move(spread() / apart, from, shift);
  });
  canvas.addEventListener("click", (event) => { if (travelled < TAP) tap(place(event)); });
  for (const type of ["pointerup", "pointercancel"]) canvas.addEventListener(type, (event) => pointers.delete(event.pointerId));
}
