// Keeps what a reader has set on a page, such as a table's order, for when they come back to it in the same tab.
"use strict";

// Returns what was saved under `name` when the reader last left this page, or null.
// When they leave it again, whatever `current()` returns is saved.
function remembered(name, current) {
  const key = `stcvrp ${location.pathname.replace(/index\.html$/, "")} ${name}`;
  try {
    const storage = sessionStorage;
    addEventListener("pagehide", () => storage.setItem(key, JSON.stringify(current())));
    return JSON.parse(storage.getItem(key));
  } catch {
    return null; // The browser's settings forbid storage.
  }
}
