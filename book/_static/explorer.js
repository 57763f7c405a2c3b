// Connects each explorer's controls to the figures that were drawn during the build.
for (const explorer of document.querySelectorAll(".ssr-explorer")) {
  const frames = JSON.parse(explorer.dataset.frames);
  const controls = [...explorer.querySelectorAll("input, select")];

  const update = () => {
    for (const slider of controls.filter((control) => control.type === "range")) {
      const text = JSON.parse(slider.dataset.texts)[slider.value];
      slider.setAttribute("aria-valuetext", text);
      slider.nextElementSibling.textContent = text;
    }
    const [address, caption] = frames[controls.map((control) => control.value).join()];
    explorer.querySelector("img").src = address;
    explorer.querySelector("[aria-live]").textContent = caption;
  };

  explorer.addEventListener("input", update);
  // Going back to a page restores its controls without an input event.
  window.addEventListener("pageshow", update);
  explorer.querySelector("fieldset").disabled = false;
}
