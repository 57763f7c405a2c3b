// Opens the table that a link leads to, and shows the figures of a marked row.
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
  // The row may be wider than its box, so all that it holds is repeated above it.
  if (box.scrollWidth <= box.clientWidth + 1) return;
  const heads = [...box.querySelectorAll("th")];
  const cells = heads.map((head, i) => [head.textContent, row.cells[i].textContent]);
  const filled = cells.filter(([, value]) => value).map((pair) => pair.join(": "));
  rowLabel.textContent = `The marked row has ${filled.join("; ")}.`;
  box.before(rowLabel);
  const printed = heads.find((each) => each.textContent === "printed");
  if (printed) box.scrollLeft += printed.getBoundingClientRect().left - outer.left;
};
unfold();
for (const kind of ["hashchange", "ssr-typeset"]) window.addEventListener(kind, unfold);

// Marks each table that must be scrolled sideways. A folded one has no width until it is opened.
const widths = new ResizeObserver((changes) => {
  const boxes = changes.map(({ target }) => [target, target.scrollWidth > target.clientWidth + 1]);
  requestAnimationFrame(() => boxes.forEach(([box, wide]) => box.classList.toggle("ssr-more", wide)));
});
document.querySelectorAll(".ssr-scroll, .pst-scrollable-table-container").forEach((box) => widths.observe(box));
