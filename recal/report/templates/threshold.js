// The same reading as the macro chance_above: straight between two levels, and only a bound beyond the outer ones.
function chanceAbove(levels, threshold) {
  const low = levels.findLast(([, value]) => value <= threshold);
  const high = levels.find(([, value]) => value > threshold);
  const bound = (level) => `${Number((100 * (1 - level)).toFixed(4))}%`;
  if (!high) return `under ${bound(low[0])}`;
  if (!low) return `over ${bound(high[0])}`;
  const level = low[0] + ((high[0] - low[0]) * (threshold - low[1])) / (high[1] - low[1]);
  return `${Math.min(Math.max(Math.round(100 * (1 - level)), 1), 99)}%`;
}

const typed = document.getElementById("threshold");
const unit = document.getElementById("threshold-unit");

function answer() {
  const threshold = typed.valueAsNumber * Number(unit.value);
  for (const cell of document.querySelectorAll("[data-levels]")) {
    const levels = JSON.parse(cell.dataset.levels); // none if they are all hidden
    cell.textContent = threshold >= 0 && levels.length ? chanceAbove(levels, threshold) : "";
  }
}

typed.addEventListener("input", answer);
unit.addEventListener("change", answer);
addEventListener("pageshow", answer);
