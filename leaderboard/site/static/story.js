// Says in words what the trucks are doing, and who waits for whom.
"use strict";

const seconds = (time) => `${(time / 1000).toFixed(3)}\u00a0s`;

// The clock, with the number of trucks that are doing each thing.
function summary(states, now) {
  const counts = Object.entries({ sweep: "sweeping", wait: "waiting", move: "moving", home: "home" }).map(([doing, word]) =>
    `${states.filter((state) => state.doing === doing).length}\u00a0${word}`);
  return `${(now / 1000).toFixed(3)} of ${seconds(scene.makespan)}: ${counts.join(", ")}`;
}

function sentence(state) {
  const { truck, done, doing, since, until } = state, hold = holdOf(state);
  const place = done < truck.task.length ? `task ${truck.task[done]}` : "the depot";
  if (doing === "home") return `is home, since ${seconds(since)}.`;
  if (doing === "move") return `drives to ${place}, and arrives at ${seconds(until)}.`;
  if (doing === "sweep") return `sweeps ${place} from ${seconds(since)} to ${seconds(until)}.`;
  if (!hold) return `waits at ${place} until ${seconds(until)}, which is longer than the rule requires.`;
  return `waits for truck ${hold.truck.number}. It starts ${place} at ${seconds(until)}, ${seconds(hold.gap)} after ` +
    `truck ${hold.truck.number} starts task ${hold.task} at ${seconds(hold.start)}, ${hold.metres}\u00a0m away.`;
}

// Lists the chosen trucks: first those whose event is at this very time, then those that wait, and then the others.
function tell(chosenStates, now) {
  const rank = (state) => (state.since === now ? 0 : state.doing === "wait" ? 1 : 2);
  element("story").replaceChildren(...[...chosenStates].sort((a, b) => rank(a) - rank(b)).map((state) => {
    const line = document.createElement("li"), name = document.createElement("b");
    name.textContent = `Truck ${state.truck.number}`;
    name.style.color = state.truck.colour;
    line.className = state.doing;
    line.classList.toggle("event", now > 0 && state.since === now);
    line.append(name, " ", sentence(state));
    return line;
  }));
}
