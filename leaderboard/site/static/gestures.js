// Zooms and drags the map. A plain wheel, and one finger on a map that is not zoomed, still scroll the page.
"use strict";

function listenForGestures(changed) {
  const pointers = new Map();
  const move = (...how) => { moveView(...how); changed(); };
  const place = (event) => [event.offsetX, event.offsetY];
  const middle = () => [0, 1].map((i) => [...pointers.values()].reduce((sum, at) => sum + at[i], 0) / pointers.size);
  const spread = () => {
    const [a, b] = pointers.values();
    return (b && Math.hypot(a[0] - b[0], a[1] - b[1])) || 1;
  };
  element("zoom-in").addEventListener("click", () => move(2));
  element("zoom-out").addEventListener("click", () => move(0.5));
  element("fit").addEventListener("click", () => move(0));
  map.addEventListener("dblclick", (event) => move(2, place(event)));
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    move(Math.exp(-clamp(event.deltaY, -40, 40) / 100), place(event));
  }, { passive: false });
  map.addEventListener("pointerdown", (event) => {
    map.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
  });
  map.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const from = middle(), apart = spread();
    pointers.set(event.pointerId, place(event));
    move(spread() / apart, from, middle().map((value, i) => value - from[i]));
  });
  for (const type of ["pointerup", "pointercancel"]) map.addEventListener(type, (event) => pointers.delete(event.pointerId));
}
