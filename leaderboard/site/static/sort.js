// Makes each heading of a .sortable table sort it. Empty cells and dashes always go last.
"use strict";

// `order` is "ascending" or "descending". Rows that tie keep the order of `rows`, which is the page's own.
function sortBy(table, rows, heading, order) {
  for (const other of table.tHead.rows[0].cells) other.ariaSort = other === heading ? order : null;
  const cell = (row) => row.cells[heading.cellIndex];
  const text = (row) => cell(row).dataset.value ?? cell(row).textContent.trim().replace(/^-$/, "");
  const compare = heading.classList.contains("text")
    ? (a, b) => a.localeCompare(b, "en", { numeric: true })
    : (a, b) => parseFloat(a) - parseFloat(b);
  table.tBodies[0].append(...[...rows].sort((a, b) =>
    text(a) && text(b) ? compare(text(a), text(b)) * (order === "ascending" ? 1 : -1) : !text(a) - !text(b)));
}

document.querySelectorAll("table.sortable").forEach((table, number) => {
  const headings = [...table.tHead.rows[0].cells], rows = [...table.tBodies[0].rows];
  const orders = remembered(`table ${number}`, () => headings.map((heading) => heading.ariaSort));
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () =>
      sortBy(table, rows, heading, heading.ariaSort === "ascending" ? "descending" : "ascending"));
    if (orders?.[column]) sortBy(table, rows, heading, orders[column]);
  });
});
