// Shows the frame that tools/frames.py drew for each setting of an explorer's controls.

function enliven(explorer) {
  const { folder, stops, frames } = JSON.parse(explorer.dataset.frames);
  const controls = [...explorer.querySelectorAll("input, select")];
  const readout = explorer.querySelector(".readout");
  const chosen = () => frames[controls.reduce((index, { value }, n) => index * stops[n].length + +value, 0)];

  function label() {
    controls.forEach((control, n) => {
      control.disabled = stops[n].length == 1 || chosen().disabled.includes(n);
      if (control.type == "range") {
        control.nextElementSibling.textContent = stops[n][control.value];
        control.setAttribute("aria-valuetext", stops[n][control.value]);
      }
    });
  }

  // The old picture stays until the new one has arrived, so that picture and words always agree.
  async function redraw() {
    const frame = chosen();
    explorer.setAttribute("aria-busy", true);
    const picture = new Image();
    picture.src = folder + frame.picture;
    const arrived = await picture.decode().then(() => true, () => false);
    if (frame != chosen()) return;
    explorer.removeAttribute("aria-busy");
    explorer.classList.toggle("failed", !arrived);
    readout.textContent = arrived ? frame.readout : "The picture did not load. Move a control to try again.";
    if (arrived) explorer.querySelectorAll("img").forEach((panel) => (panel.src = picture.src));
  }

  explorer.addEventListener("input", label);
  explorer.addEventListener("input", redraw);
  explorer.querySelector(".controls").hidden = false;
  label();
}

document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".explorer").forEach(enliven));
