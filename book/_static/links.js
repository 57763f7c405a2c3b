// A link to a cell with one folded table opens it. With several, their summaries are the better view.
const unfold = () => {
  const target = document.getElementById(location.hash.slice(1));
  const tables = target?.matches(".cell") ? target.querySelectorAll(".ssr-tables details") : [];
  if (tables.length === 1) tables[0].open = true;
};
unfold();
window.addEventListener("hashchange", unfold);
