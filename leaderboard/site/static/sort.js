// Makes each heading of a .sortable table sort it. Empty cells and dashes always go last.
"use strict";

function sortBy(table, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const cell = (row) => row.cells[heading.cellIndex];
  const text = (row) => cell(row).dataset.value ?? cell(row).textContent.trim().replace(/^-$/, "");
  const compare = heading.classList.contains("text")
    ? (a, b) => a.localeCompare(b, "en", { numeric: true })
    : (a, b) => parseFloat(a) - parseFloat(b);
  const rows = [...table.tBodies[0].rows].sort((a, b) =>
    text(a) && text(b) ? compare(text(a), text(b)) * (ascending ? 1 : -1) : !text(a) - !text(b));
  table.tBodies[0].append(...rows);
}

for (const table of document.querySelectorAll("table.sortable")) {
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sortBy(table, heading));
  }
}
