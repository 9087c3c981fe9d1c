const table = document.getElementById("forecasts");
const body = table.tBodies[0];
const horizon = document.getElementById("horizon");
const scale = document.getElementById("scale");

function sort() {
  const heading = table.querySelector("[aria-sort]");
  if (!heading) return;
  const column = Number(heading.dataset.column);
  const sign = heading.getAttribute("aria-sort") === "ascending" ? 1 : -1;
  const number = (row) => parseFloat(row.cells[column].dataset[table.dataset.scale]);
  const compare = (a, b) => {
    if (column === 0) return sign * a.cells[0].textContent.localeCompare(b.cells[0].textContent);
    // Missing values go last either way.
    return isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b)) || 0;
  };
  body.append(...[...body.rows].sort(compare));
}

function show() {
  for (const row of body.rows) row.hidden = row.dataset.horizon !== horizon.value;
  if (scale) table.dataset.scale = scale.value;
  sort();
}

for (const heading of table.querySelectorAll("[data-column]")) {
  heading.addEventListener("click", () => {
    const [first, second] = heading.dataset.column === "0" ? ["ascending", "descending"] : ["descending", "ascending"];
    const order = heading.getAttribute("aria-sort") === first ? second : first;
    table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order);
    sort();
  });
}
horizon.addEventListener("change", show);
scale?.addEventListener("change", show);
addEventListener("pageshow", show); // a browser restores the menus on going back
