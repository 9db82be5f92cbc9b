// Keeps the clock, and joins the controls to the map, the timeline and the story.
"use strict";

const [player, slider, play, speed, follow] = ["player", "time", "play", "speed", "follow"].map(element);
// `now` is in whole milliseconds of the survey, and `lastFrame` in the browser's own.
let now = 0, playing = false, lastFrame = 0, nextFrame = 0;

// The trucks whose events are stepped through and whose waits are explained: one, or all.
const chosen = () => trucks.filter((truck) => !follow.value || truck.number === Number(follow.value));

function draw() {
  const states = trucks.map((truck) => stateOf(truck, now)), chosenStates = chosen().map(({ number }) => states[number - 1]);
  element("clock").textContent = summary(states, now);
  slider.value = now;
  slider.ariaValueText = seconds(now);
  drawMap(states, chosenStates, now);
  drawTimeline(chosenStates, now);
  tell(chosenStates, now);
}

function setTime(time) {
  now = clamp(Math.round(time), 0, scene.makespan);
  bringIntoView(now);
}

function setPlaying(wanted) {
  playing = wanted;
  play.textContent = playing ? "Pause" : "Play";
  if (playing && now === scene.makespan) setTime(0);
  lastFrame = performance.now();
  if (playing) drawSoon();
}

// However often it is asked for, there is one drawing in a frame.
function drawSoon() {
  cancelAnimationFrame(nextFrame);
  nextFrame = requestAnimationFrame((stamp) => {
    if (playing) setTime(now + Math.max(0, stamp - lastFrame) * speed.value);
    lastFrame = stamp;
    draw();
    if (now === scene.makespan) setPlaying(false);
    if (playing) drawSoon();
  });
}

function stopAt(time) {
  setPlaying(false);
  setTime(time);
  element("story").scrollTop = 0;
}

// What each button does, by its id. The timeline zooms about the clock's line.
const ACTIONS = {
  "play": () => setPlaying(!playing),
  "previous": () => stopAt(eventBefore(now, chosen())),
  "next": () => stopAt(eventAfter(now, chosen())),
  "zoom-in": () => moveView(2),
  "zoom-out": () => moveView(0.5),
  "fit": () => moveView(0),
  "time-in": () => moveTimeline(2, [pixelAt(now)]),
  "time-out": () => moveTimeline(0.5, [pixelAt(now)]),
  "whole": () => showTimes(0, scene.makespan),
};
// These keys work wherever nothing else has the focus.
const PAGE_KEYS = {
  "ArrowLeft": ACTIONS.previous,
  "ArrowRight": ACTIONS.next,
  "+": ACTIONS["time-in"],
  "=": ACTIONS["time-in"],
  "-": ACTIONS["time-out"],
  "0": ACTIONS.whole,
};
// The others scroll the page, so they work only while the focus is in the player.
const PLAYER_KEYS = { ...PAGE_KEYS, " ": ACTIONS.play, "Home": () => stopAt(0), "End": () => stopAt(scene.makespan) };

function onKey(event) {
  const { target, key } = event;
  const action = (player.contains(target) ? PLAYER_KEYS : target === document.body ? PAGE_KEYS : {})[key];
  const hasOwnUse = target.matches("select") || (key === " " && target.matches("button"));
  if (!action || hasOwnUse || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action();
  draw();
}

function layOut() {
  moveView();
  shown.stale = true;
  draw();
}

// Sets the clock, the menus and the two views as the reader left them, or else for a first visit.
function restore() {
  const saved = remembered("player", () => ({ now, speed: speed.value, follow: follow.value, shown, view }));
  speed.value = saved?.speed ?? [5, 20, 100].find((factor) => scene.makespan / factor < 90_000) ?? 1000;
  follow.value = saved?.follow ?? "";
  setTime(saved?.now ?? 0);
  showTimes(saved?.shown.from ?? 0, saved?.shown.span ?? firstSpan());
  Object.assign(view, saved?.view);
}

for (const factor of [1, 5, 20, 100, 1000]) speed.add(new Option(`${factor}×`, factor));
for (const { number } of trucks) follow.add(new Option(`Truck ${number}`, number));
for (const [id, action] of Object.entries(ACTIONS)) element(id).addEventListener("click", () => { action(); draw(); });
slider.addEventListener("input", () => { setTime(Number(slider.value)); draw(); });
follow.addEventListener("change", draw);
listenForGestures(map, (...how) => { moveView(...how); drawSoon(); });
listenForGestures(timeline, (...how) => { moveTimeline(...how); drawSoon(); }, ([x]) => { setTime(timeAt(x)); draw(); });
addEventListener("keydown", onKey);
addEventListener("pagehide", () => setPlaying(false));
addEventListener("resize", layOut);
restore();
layOut();
