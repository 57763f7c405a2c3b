// Opens the table that a link leads to, and brings the figures of a marked row into view.
const unfold = () => {
  const target = document.getElementById(location.hash.slice(1));
  if (!target?.closest(".cell")) return;
  // A link to a whole cell opens its table, if it has only one.
  const tables = target.querySelectorAll(".ssr-tables details");
  const table = tables.length === 1 ? tables[0] : target.closest("details");
  if (table) table.open = true;
  const [row, box] = [target.closest("tr"), target.closest(".ssr-scroll")];
  if (!row || !box) return;
  // The row stands in the middle of its box, and the box at the top of the window.
  const [inner, outer] = [row, box].map((each) => each.getBoundingClientRect());
  box.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  table.scrollIntoView({ behavior: "instant" });
  const printed = [...box.querySelectorAll("th")].find((each) => each.textContent === "printed");
  if (printed) box.scrollLeft += printed.getBoundingClientRect().left - outer.left;
};
unfold();
for (const kind of ["hashchange", "ssr-typeset"]) window.addEventListener(kind, unfold);
