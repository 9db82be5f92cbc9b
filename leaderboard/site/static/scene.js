// The solution on this page, which scene.py describes, and what follows from it at any time.
// Times are in whole milliseconds, and positions in metres.
"use strict";

const element = (id) => document.getElementById(id);
const scene = JSON.parse(element("scene").textContent);
const trucks = scene.vehicles.map((vehicle, index) => ({ ...vehicle, number: index + 1 }));
// For each task's number, its truck and its index in that truck's route.
const visits = new Map(trucks.flatMap((truck) => truck.task.map((task, i) => [task, [truck, i]])));

// How many tasks a truck has finished at a time.
function finished(truck, time) {
  let done = 0;
  for (let high = truck.task.length; done < high; ) {
    const middle = (done + high) >> 1;
    if (truck.start[middle] + scene.service <= time) done = middle + 1;
    else high = middle;
  }
  return done;
}

// The positions of a truck's drive to its task of index `leg`, or home if that is one past the last.
function legOf(truck, leg) {
  const stop = (i) => (i < 0 || i === truck.task.length ? scene.depot : [truck.x[i], truck.y[i]]);
  return [stop(leg - 1), ...(truck.bends?.[leg] ?? []), stop(leg)];
}

// The first part of a line, up to a share of its length.
function partOf(line, share) {
  const lengths = line.slice(1).map(([x, y], i) => Math.hypot(x - line[i][0], y - line[i][1]));
  let left = share * lengths.reduce((a, b) => a + b), i = 0;
  while (i < lengths.length - 1 && left > lengths[i]) left -= lengths[i++];
  const along = left / lengths[i] || 0;
  return [...line.slice(0, i + 1), line[i].map((value, axis) => value + along * (line[i + 1][axis] - value))];
}

// Where a truck is at a time, what it is doing, and how many tasks it has finished.
// It began to do that at the time `since`, and goes on until the time `until`. `trail` is its way from its last task.
function stateOf(truck, time) {
  const done = finished(truck, time), last = done === truck.task.length;
  const leg = legOf(truck, done);
  const arrives = last ? truck.home : truck.arrive[done], starts = truck.start[done];
  const state = (doing, since, until, trail = leg) => ({ truck, done, doing, since, until, trail, at: trail.at(-1) });
  if (time < arrives) {
    const leaves = done ? truck.start[done - 1] + scene.service : 0, share = (time - leaves) / (arrives - leaves);
    return state("move", leaves, arrives, partOf(leg, share));
  }
  if (last) return state("home", arrives, Infinity);
  return time < starts ? state("wait", arrives, starts) : state("sweep", starts, starts + scene.service);
}

// The start that holds up a truck in this state. It is null unless the truck waits, and the rule is the reason.
function holdOf({ truck, done, doing }) {
  const hold = doing === "wait" && scene.holds[truck.task[done]];
  if (!hold) return null;
  const [task, gap, metres] = hold, [other, i] = visits.get(task);
  return { truck: other, task, gap, metres, start: other.start[i], at: [other.x[i], other.y[i]] };
}

// An event is a moment at which one of the `chosen` trucks arrives, starts a sweep, or ends one.
const eventAfter = (time, chosen) => Math.min(scene.makespan, ...chosen.map((truck) => stateOf(truck, time).until));
const eventBefore = (time, chosen) => time > 0 ? Math.max(...chosen.map((truck) => stateOf(truck, time - 1).since)) : 0;
