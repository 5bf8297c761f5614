// Sorts and filters the table of names. The page is complete without it.
"use strict";

function cellValue(cell) {
  if (!cell.classList.contains("n")) return cell.textContent;
  return Number(cell.dataset.value ?? cell.textContent.replaceAll(",", ""));
}

function sortBy(table, heading) {
  const order = heading.getAttribute("aria-sort");
  const descending = order ? order === "ascending" : heading.classList.contains("n");
  const rows = Array.from(table.tBodies[0].rows, (row) => ({ row, value: cellValue(row.cells[heading.cellIndex]) }));

  rows.sort((a, b) => ((a.value > b.value) - (a.value < b.value)) * (descending ? -1 : 1));
  table.tBodies[0].append(...rows.map((entry) => entry.row));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

function makeSortable(table) {
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");

    button.append(...heading.childNodes);
    button.addEventListener("click", () => sortBy(table, heading));
    heading.append(button);
  }
}

function makeFilterable(table, filter) {
  const input = filter.querySelector("input");

  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    const rows = Array.from(table.tBodies[0].rows);

    for (const row of rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
    filter.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  });
  filter.hidden = false;
}

for (const table of document.querySelectorAll("table.sortable")) {
  makeSortable(table);
  makeFilterable(table, table.closest("section").querySelector(".filter"));
}
