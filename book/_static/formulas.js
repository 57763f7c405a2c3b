// Sets a formula smaller if that lets it, and its number, fit a narrow screen without scrolling.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const formulas = [...document.querySelectorAll("div.math")];
  const fit = () => {
    for (const formula of formulas) formula.style.fontSize = "";
    const sizes = formulas.map((formula) => {
      const share = formula.clientWidth / formula.scrollWidth;
      const size = parseFloat(getComputedStyle(formula).fontSize);
      return share < 1 ? `${size * Math.max(0.98 * share, 0.75)}px` : "";
    });
    formulas.forEach((formula, i) => (formula.style.fontSize = sizes[i]));
  };
  fit();
  window.addEventListener("resize", fit);
  // A formula in a folded solution has no width until it is opened.
  document.addEventListener("toggle", fit, true);
});
