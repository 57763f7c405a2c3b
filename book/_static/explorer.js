// Connects each explorer's controls to the figures that were drawn during the build.
for (const [number, explorer] of document.querySelectorAll(".ssr-explorer:has(fieldset)").entries()) {
  const frames = JSON.parse(explorer.dataset.frames);
  const controls = [...explorer.querySelectorAll("input, select, .ssr-toggle")];
  const sentence = explorer.querySelector("[aria-live]");
  const position = (control) => Number((control.querySelector("[aria-pressed=true]") ?? control).value);
  const pictures = new Map();
  let latest = 0;

  const load = (setting) => {
    const [address] = frames[setting];
    if (!pictures.has(address)) {
      const picture = explorer.querySelector("img").cloneNode();
      picture.src = address;
      const forget = () => void pictures.delete(address);
      pictures.set(address, picture.decode().then(() => picture, forget));
    }
    return pictures.get(address);
  };

  const loadNeighbours = () => {
    const setting = controls.map(position);
    setting.forEach((at, i) => {
      for (const near of [setting.with(i, at - 1), setting.with(i, at + 1)]) {
        if (frames[near]) load(near);
      }
    });
  };

  const update = async () => {
    for (const slider of explorer.querySelectorAll("input")) {
      const { text } = slider.nextElementSibling.children[slider.value].dataset;
      slider.setAttribute("aria-valuetext", text);
      slider.parentElement.nextElementSibling.textContent = text;
    }
    const [setting, turn] = [controls.map(position), ++latest];
    // The old picture and its sentence stay until the new picture is ready to paint.
    explorer.ariaBusy = "true";
    const picture = await load(setting);
    if (turn !== latest) return;
    if (picture) explorer.querySelector("img").replaceWith(picture);
    explorer.classList.toggle("ssr-failed", !picture);
    sentence.textContent = picture ? frames[setting][1] : "The figure for this setting did not load.";
    explorer.ariaBusy = "false";
    // A sentence that shortens would pull the page up under the reader's finger.
    sentence.style.minHeight = `${sentence.offsetHeight}px`;
  };

  const press = (button) => {
    for (const each of button.parentElement.children) each.ariaPressed = each === button;
  };
  // Going back to a page restores its sliders, but its toggles must be remembered.
  for (const [place, toggle] of explorer.querySelectorAll(".ssr-toggle").entries()) {
    const key = `toggle ${number} ${place}`;
    if (history.state?.[key] !== undefined) press(toggle.children[history.state[key]]);
    const remember = () => history.replaceState({ ...history.state, [key]: position(toggle) }, "");
    // A link within the page starts a new entry in the history, which knows nothing of the last.
    window.addEventListener("hashchange", remember);
    for (const button of toggle.children) {
      button.addEventListener("click", () => {
        press(button);
        remember();
        update();
      });
    }
  }
  explorer.addEventListener("input", update);
  for (const kind of ["pointerenter", "focusin", "input"]) {
    explorer.addEventListener(kind, loadNeighbours);
  }
  // Going back to a page restores its controls without an input event.
  window.addEventListener("pageshow", update);
  explorer.querySelector("fieldset").disabled = false;
}
