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

// Where a truck is at a time, what it is doing, and how many tasks it has finished.
// It began to do that at the time `since`, and goes on until the time `until`.
function stateOf(truck, time) {
  const done = finished(truck, time), last = done === truck.task.length;
  const to = last ? scene.depot : [truck.x[done], truck.y[done]];
  const arrives = last ? truck.home : truck.arrive[done], starts = truck.start[done];
  const state = (doing, since, until, at = to) => ({ truck, done, doing, since, until, at });
  if (time < arrives) {
    const from = done ? [truck.x[done - 1], truck.y[done - 1]] : scene.depot;
    const leaves = done ? truck.start[done - 1] + scene.service : 0, share = (time - leaves) / (arrives - leaves);
    return state("move", leaves, arrives, from.map((value, axis) => value + share * (to[axis] - value)));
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
