// Mends what the theme leaves: its buttons, its drawers, printing, and search.

// Sphinx's search takes this in place of its own. It leaves out single letters, since the B of
// "B-basis" would match every page that has a b in a formula.
window.splitQuery = (query) => {
  const words = query.match(/[\p{Letter}\p{Number}_]+/gu) ?? [];
  const longer = words.filter((word) => word.length > 1);
  return longer.length ? longer : words;
};

window.addEventListener("DOMContentLoaded", () => {
  for (const button of document.querySelectorAll(".bd-header-article :is(button, a.btn)")) {
    if (!button.textContent.trim()) button.ariaLabel ??= button.title || button.dataset.bsOriginalTitle;
  }
  document.querySelector(".btn-chapter")?.setAttribute("download", "");
  for (const fold of document.querySelectorAll(".bd-links summary")) {
    fold.ariaLabel = `Pages under ${fold.closest("li").querySelector("a").textContent}`;
  }
  // Its name must be what it shows, and that includes the shortcut.
  document.querySelector(".search-button-field")?.removeAttribute("aria-label");

  // On a phone, the drawer of contents would stay open over the section that was chosen.
  document.querySelector(".bd-sidebar-secondary")?.addEventListener("click", ({ target }) => {
    if (!target.closest("a")) return;
    for (const toggle of document.querySelectorAll("input.sidebar-toggle")) toggle.checked = false;
  });
  // Paper is white, whatever the screen's theme is.
  const page = document.documentElement.dataset;
  window.addEventListener("beforeprint", () => {
    const { theme } = page;
    page.theme = "light";
    window.addEventListener("afterprint", () => (page.theme = theme), { once: true });
  });

  if (typeof Search === "undefined") return;
  const SYMBOLS = {
    alpha: "α", beta: "β", gamma: "γ", delta: "δ", eta: "η", theta: "θ", lambda: "λ", mu: "μ", nu: "ν",
    rho: "ρ", sigma: "σ", tau: "τ", Phi: "Φ", Gamma: "Γ", le: "≤", ge: "≥", times: "×", infty: "∞",
    to: "→", approx: "≈", pm: "±", log: "log ",
  };
  // A simple formula becomes plain text, and any other an ellipsis.
  const plain = (tex) => {
    const text = tex
      .replace(/^\\\(|\\\)$/g, "")
      .replace(/\\hat\s*(\w)/g, "$1\u0302")
      .replace(/\\text\{(.*?)\}/g, "$1")
      .replace(/\\([a-zA-Z]+)/g, (command, name) => SYMBOLS[name] ?? command)
      .replaceAll("^*", "*");
    return /[\\{]/.test(text) ? "…" : text.replaceAll("_", "");
  };
  Search.htmlToText = (html, anchor) => {
    const found = new DOMParser().parseFromString(html, "text/html");
    const part = found.getElementById(anchor?.slice(1)) ?? found.querySelector("article");
    const unwanted = ".headerlink, .toctree-wrapper, .ssr-hero, .ssr-code, .ssr-explorer, div.math";
    for (const each of part.querySelectorAll(unwanted)) each.remove();
    for (const each of part.querySelectorAll(".math")) each.textContent = plain(each.textContent);
    for (const each of part.querySelectorAll("h1, h2, h3")) each.append(" · ");
    for (const each of part.querySelectorAll("td, th")) each.append(" ");
    return part.textContent.replace(/\s+/g, " ");
  };
});
