// Keeps the clock, and joins the controls to the map and the timeline.
"use strict";

const [slider, play, speed] = ["time", "play", "speed"].map(element);
let now = 0, playing = false, lastFrame = 0, nextFrame = 0;

function draw() {
  const states = scene.vehicles.map((v) => stateOf(v, now));
  const count = (doing) => states.filter((state) => state.doing === doing).length;
  drawMap(states, now);
  drawTimeline(now);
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

// However often it is asked for, there is one drawing in a frame.
function drawSoon() {
  cancelAnimationFrame(nextFrame);
  nextFrame = requestAnimationFrame((stamp) => {
    if (playing) now = Math.min(scene.makespan, now + (Math.max(0, stamp - lastFrame) / 1000) * speed.value);
    lastFrame = stamp;
    draw();
    if (playing && now >= scene.makespan) setPlaying(false);
    if (playing) drawSoon();
  });
}

function layOut() {
  moveView();
  layOutTimeline();
  draw();
}

for (const factor of [1, 5, 20, 100, 1000]) speed.add(new Option(`${factor}×`, factor));
speed.value = [5, 20, 100, 1000].find((factor) => scene.makespan / factor < 90) ?? 1000;
play.addEventListener("click", () => { setPlaying(!playing); drawSoon(); });
slider.addEventListener("input", () => { now = Number(slider.value); draw(); });
timeline.addEventListener("click", (event) => { now = timeAt(event.offsetX); draw(); });
element("whole").addEventListener("click", () => { shown.whole = !shown.whole; draw(); });
listenForGestures(drawSoon);
addEventListener("resize", layOut);
layOut();
