// After typesetting: shrinks any formula that is too wide for the screen, and keeps the reader's place.
window.addEventListener("DOMContentLoaded", async () => {
  let moved = false;
  for (const kind of ["wheel", "pointerdown", "keydown"]) {
    window.addEventListener(kind, () => (moved = true), { once: true, passive: true });
  }
  await new Promise((loaded) => window.addEventListener("load", loaded));
  await window.MathJax?.startup?.promise;
  // Asking for a size lays the page out, which starts the formulas' fonts loading.
  document.body.getBoundingClientRect();
  await document.fonts.ready;
  const formulas = [...document.querySelectorAll("div.math")];
  const inline = [...document.querySelectorAll("span.math")];
  const fit = () => {
    // A formula in a sentence cannot be broken, so one that is wider than its line is shrunk too.
    for (const formula of inline) formula.style.fontSize = "";
    const room = (formula) => formula.closest("p, li, div").clientWidth;
    const width = (formula) => Math.max(formula.scrollWidth, formula.getBoundingClientRect().width);
    const shares = inline.map((formula) => room(formula) / width(formula));
    inline.forEach((formula, i) => {
      if (shares[i] < 1) formula.style.fontSize = `${0.97 * shares[i]}em`;
    });
    for (const formula of formulas) formula.style.fontSize = "";
    const sizes = formulas.map((formula) => {
      // MathJax's own box can hide an overflow from the one around it.
      const boxes = [formula, ...formula.querySelectorAll("mjx-container")];
      const share = Math.min(...boxes.map((box) => box.clientWidth / box.scrollWidth || 1));
      const size = parseFloat(getComputedStyle(formula).fontSize);
      return share < 1 ? `${size * 0.97 * share}px` : "";
    });
    formulas.forEach((formula, i) => (formula.style.fontSize = sizes[i]));
  };
  // Measuring a long page is slow, so a burst of events shares one pass.
  let pending;
  const soon = () => {
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(fit);
  };
  fit();
  // Typesetting moves the text, so a reader who came by a link must be taken to its target again.
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate" && !moved) {
    document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
    window.dispatchEvent(new Event("ssr-typeset"));
  }
  window.addEventListener("resize", soon);
  // A formula in a folded solution has no width until it is opened.
  document.addEventListener("toggle", soon, true);
});
