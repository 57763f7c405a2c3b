// Opens the table that a link leads to, and brings the figures of a marked row into view.
const rowLabel = Object.assign(document.createElement("p"), { className: "ssr-marked-row" });
const unfold = () => {
  rowLabel.remove();
  const target = document.getElementById(location.hash.slice(1));
  if (!target?.closest(".cell")) return;
  // A link to a whole cell opens its table, if it has only one.
  const tables = target.querySelectorAll(".ssr-tables details");
  const table = tables.length === 1 ? tables[0] : target.closest("details");
  if (table) table.open = true;
  const [row, box] = [target.closest("tr"), target.closest(".ssr-scroll")];
  // A result needs the words of its solution, which stand above it.
  if (!row || !box) return target.closest(".ssr-solution")?.scrollIntoView({ behavior: "instant" });
  // The row stands in the middle of its box, and the box at the top of the window.
  const [inner, outer] = [row, box].map((each) => each.getBoundingClientRect());
  box.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  table.scrollIntoView({ behavior: "instant" });
  const heads = [...box.querySelectorAll("th")];
  const printed = heads.findIndex((each) => each.textContent === "printed");
  if (printed < 0) return;
  // The box moves sideways only as far as the figures need, and never past the printed one.
  const last = heads.findLast((each) => ["ours", "right", "verdict"].includes(each.textContent));
  const [from, to] = [heads[printed], last ?? heads.at(-1)].map((each) => each.getBoundingClientRect());
  box.scrollLeft += Math.min(from.left - outer.left, to.right - outer.right);
  // That can hide the cells that say which row this is, so they are repeated above the box.
  if (!box.scrollLeft) return;
  const names = heads.slice(0, printed).map((head, i) => `${head.textContent}: ${row.cells[i].textContent}`);
  rowLabel.textContent = `The marked row is for ${names.join("; ")}.`;
  box.before(rowLabel);
};
unfold();
for (const kind of ["hashchange", "ssr-typeset"]) window.addEventListener(kind, unfold);
