// The home page's figure: two normal densities to drag, and the probability of failure that follows.
(() => {
  const RIGHT = 1250;
  const MEAN = { least: 200, most: 1000, step: 10 };
  const SD = { least: 60, most: 200, step: 5 };
  // The share of the plot's height that the narrowest density takes.
  const TALLEST = 0.86;
  const sides = { stress: { mean: 480, sd: 80 }, strength: { mean: 720, sd: 95 } };

  const figure = document.querySelector(".ssr-hero");
  const find = (selector) => figure.querySelector(selector);
  const plot = find(".ssr-plot");
  const within = (value, { least, most }) => Math.min(Math.max(Math.round(value), least), most);
  const bell = (z) => Math.exp((-z * z) / 2);

  // The standard normal's tail above z: a series near the middle, and a continued fraction beyond.
  const tail = (z) => {
    if (z < 0) return 1 - tail(-z);
    const density = bell(z) / Math.sqrt(2 * Math.PI);
    if (z < 2.5) {
      let sum = 0;
      for (let k = 0, term = z; k < 40; k++, term *= (z * z) / (2 * k + 1)) sum += term;
      return 0.5 - density * sum;
    }
    let fraction = z;
    for (let k = 80; k > 0; k--) fraction = z + k / fraction;
    return density / fraction;
  };

  const height = ({ mean, sd }, x) => ((TALLEST * SD.least) / sd) * bell((x - mean) / sd);
  const outline = (curve) => {
    const point = (_, i) => `${4 * i},${(100 * (1 - curve((i * RIGHT) / 250))).toFixed(2)}`;
    return `M-9,101L${Array.from({ length: 251 }, point).join("L")}L1009,101`;
  };

  const inWords = (p) => {
    if (p >= 0.995) return "Nearly every part fails";
    if (p >= 0.1) return `${Math.round(100 * p)} parts in 100 fail`;
    if (p < 1e-9) return "Under 1 part in a billion fails";
    return `1 part in ${Number((1 / p).toPrecision(2)).toLocaleString("en")} fails`;
  };
  const inFigures = (p) => {
    if (p >= 0.995) return "above 0.99";
    if (p >= 1e-4) return p.toPrecision(2);
    const [digits, power] = p.toExponential(1).split("e-");
    return `${digits} × 10⁻${[...power].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("")}`;
  };

  const draw = () => {
    const { stress, strength } = sides;
    const p = tail((strength.mean - stress.mean) / Math.hypot(stress.sd, strength.sd));
    const weaker = (x) => tail((strength.mean - x) / strength.sd);
    find("path.failure").setAttribute("d", outline((x) => height(stress, x) * weaker(x)));
    find("[data-odds]").textContent = inWords(p);
    find("[data-probability]").textContent = inFigures(p);
    find("[data-probability]").dataset.probability = p;
    find("[data-factor]").textContent = (strength.mean / stress.mean).toFixed(2);
    for (const [name, side] of Object.entries(sides)) {
      find(`path.${name}`).setAttribute("d", outline((x) => height(side, x)));
      const handle = find(`.ssr-handle.${name}`);
      handle.style.left = `${(100 * side.mean) / RIGHT}%`;
      handle.style.bottom = `${100 * height(side, side.mean)}%`;
      // The two names face away from each other, so that they never meet.
      const lower = name === "stress" ? stress.mean <= strength.mean : strength.mean < stress.mean;
      handle.classList.toggle("left", lower);
      handle.querySelector("small").textContent = `${side.mean}, s.d. ${side.sd}`;
      handle.ariaValueNow = side.mean;
      handle.ariaValueText = `Mean ${side.mean}, standard deviation ${side.sd}. ${inWords(p)}.`;
    }
  };

  const move = (side, mean, sd) => {
    Object.assign(side, { mean: within(mean, MEAN), sd: within(sd, SD) });
    draw();
  };

  const drag = (side, press) => {
    if (press.button) return;
    const [start, box, target] = [{ ...side }, plot.getBoundingClientRect(), press.target];
    const follow = (event) => {
      const peak = height(start, start.mean) + (press.clientY - event.clientY) / box.height;
      const mean = start.mean + (RIGHT * (event.clientX - press.clientX)) / box.width;
      move(side, mean, (TALLEST * SD.least) / Math.max(peak, 0.01));
    };
    target.setPointerCapture(press.pointerId);
    target.onpointermove = follow;
    target.onlostpointercapture = () => (target.onpointermove = null);
  };

  const KEYS = {
    ArrowLeft: [-1, 0],
    ArrowRight: [1, 0],
    ArrowUp: [0, -1],
    ArrowDown: [0, 1],
    Home: [-Infinity, 0],
    End: [Infinity, 0],
  };
  for (const [name, side] of Object.entries(sides)) {
    const handle = find(`.ssr-handle.${name}`);
    Object.assign(handle, { ariaValueMin: MEAN.least, ariaValueMax: MEAN.most });
    for (const part of [handle, find(`path.${name}`)]) {
      part.addEventListener("pointerdown", (press) => drag(side, press));
    }
    handle.addEventListener("keydown", (event) => {
      if (!KEYS[event.key] || event.altKey) return;
      const [across, wider] = KEYS[event.key];
      move(side, side.mean + across * MEAN.step, side.sd + wider * SD.step);
      // The theme would otherwise take a sideways arrow as a turn of the page.
      event.preventDefault();
      event.stopPropagation();
    });
  }
  draw();
  for (const part of figure.querySelectorAll("[hidden]")) part.hidden = false;
})();
