// Replaces each explorer's default picture with a live figure, read-outs and controls.
"use strict";
(() => {
  const { element, plot, addLegend } = window.schistoPlot;
  const { linkTo, linked, copy, fullScreenBy } = window.schistoPresent;
  const NOTHING = { curves: [], texts: [] };

  // A heading is markup that parts.py has built from escaped text.
  function addSlider(form, slider, id) {
    const row = element(form, "div", { class: "slider" });
    const heading = Object.assign(element(row, "label", { for: id }), { innerHTML: slider.heading });
    const shown = element(row, "span", { class: "value", "aria-hidden": true });
    const range = { id, type: "range", min: 0, max: slider.positions.length - 1, step: 1, value: slider.start };
    const input = element(row, "input", { ...range, autocomplete: "off" });
    // A finger that lands on the track moves the slider. If it goes on to scroll the page, that is undone.
    let before;
    input.addEventListener("pointerdown", () => (before = input.value));
    input.addEventListener("pointercancel", () => {
      input.value = before;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
    function read() {
      shown.textContent = slider.texts[input.value];
      input.setAttribute("aria-valuetext", shown.textContent);
      return Number(input.value);
    }
    return { heading, read, set: (position) => (input.value = position) };
  }

  function addChoice(form, slider, name) {
    const group = element(form, "fieldset", { class: "choice" });
    const heading = Object.assign(element(group, "legend"), { innerHTML: slider.heading });
    const inputs = slider.texts.map((text, value) => {
      const label = element(group, "label");
      const input = element(label, "input", { type: "radio", name, value, autocomplete: "off" });
      element(label, "span", {}, text);
      return Object.assign(input, { defaultChecked: value === slider.start });
    });
    return { heading, read: () => inputs.findIndex((input) => input.checked), set: (i) => (inputs[i].checked = true) };
  }

  /** Return a function that fills in the read-outs of a frame, and of a pinned one if there is one. */
  function addReadouts(root, readouts) {
    const panel = element(root, "dl", { class: "readouts", "aria-live": "polite" });
    const values = readouts.map(({ label }) => {
      const pair = element(panel, "div");
      element(pair, "dt", {}, label);
      return element(pair, "dd");
    });
    return (frame, pinned) =>
      values.forEach((value, i) => {
        value.textContent = frame.texts[i] ?? "none";
        value.nextSibling?.remove();
        if (pinned) element(value.parentElement, "dd", { class: "was" }, `pinned: ${pinned.texts[i] ?? "none"}`);
      });
  }

  /** Name an explorer after its title, so that a link to it survives the adding of another. */
  function nameFor(title) {
    const words = title.toLowerCase().normalize("NFKD").match(/[a-z\d]+/g) ?? [];
    let name = ["explorer", ...words].join("-");
    while (document.getElementById(name)) name += "-again";
    return name;
  }

  class Explorer {
    constructor(root) {
      const description = JSON.parse(root.querySelector("script").textContent);
      const { title, x, y, sliders } = description;
      Object.assign(this, { root, description, compute: window.schistoCompute(description) });
      root.querySelectorAll("img, p, noscript").forEach((fallback) => fallback.remove());
      root.classList.add("live");
      root.id = nameFor(title);
      root.setAttribute("role", "group");
      root.setAttribute("aria-label", title);

      element(root, "p", { class: "heading" }, title);
      addLegend(root, description);
      const name = `${y.title} against ${x.title}. The arrow keys read off values.`;
      this.svg = element(element(root, "div", { class: "canvas" }), "svg", { class: "plot", role: "img", "aria-label": name, tabindex: 0 });
      this.readOff = window.schistoCursor(this.svg, description, () => ({ drawing: this.drawing, series: this.series() }));
      const side = element(root, "div", { class: "controls" });
      this.fillReadouts = addReadouts(side, description.readouts);
      this.problem = element(side, "p", { class: "problem", role: "alert" });
      this.form = element(side, "form");
      this.controls = sliders.map((each, i) => (each.choice ? addChoice : addSlider)(this.form, each, `${root.id}-${i}`));
      this.form.addEventListener("input", () => this.update());
      this.addButtons(element(side, "div", { class: "buttons" }));
      this.pinNote = element(side, "p", { class: "note" });
      this.notice = element(side, "p", { class: "note", "aria-live": "polite" });
    }

    addButtons(row) {
      const button = (text, act) => Object.assign(element(row, "button", { type: "button" }, text), { onclick: act });
      button("Reset", () => {
        this.form.reset();
        this.update();
      });
      this.pinButton = button("Pin", () => this.pin(this.pinned ? undefined : this.frame));
      button("Copy link", () => {
        const settings = { set: this.frame.positions, pin: this.pinned?.positions };
        copy(linkTo(this.root, this.description.sliders, settings), this.notice);
      });
      fullScreenBy(button("Full screen"), this.root);
    }

    frameAt(positions) {
      try {
        return { ...this.compute(positions), positions };
      } catch (error) {
        return { ...NOTHING, positions, problem: error.message };
      }
    }

    /** List what can be read off the figure. */
    series() {
      const of = (frame, isPinned) => frame.curves.map((rows, i) => ({ ...this.description.curves[i], rows, isPinned }));
      return [...of(this.frame, false), ...of(this.pinned ?? NOTHING, true), ...this.description.points];
    }

    pin(frame) {
      this.pinned = frame;
      this.pinButton.textContent = frame ? "Unpin" : "Pin";
      this.drawing.paintPinned(frame?.curves ?? []);
      this.show();
    }

    /** Say how the pinned curves' settings differ from the present ones. */
    pinWords() {
      if (!this.pinned) return "";
      const settings = this.description.sliders.map((slider, i) => {
        const position = this.pinned.positions[i];
        return position !== this.frame.positions[i] && `${this.controls[i].heading.textContent}: ${slider.texts[position]}`;
      });
      const changed = settings.filter(Boolean).join("; ");
      return changed ? `The faint curves are pinned. ${changed}.` : "Pinned. Now change a setting, and compare.";
    }

    update() {
      this.frame = this.frameAt(this.controls.map(({ read }) => read()));
      this.notice.textContent = "";
      this.show();
    }

    show() {
      this.problem.textContent = this.frame.problem ?? "";
      this.drawing.paint(this.frame.curves);
      this.fillReadouts(this.frame, this.pinned);
      this.pinNote.textContent = this.pinWords();
      this.readOff();
    }

    /** Draw at this size. On a whole screen, lines and lettering grow, to be seen from the back of a hall. */
    resize({ width, height }) {
      const isFull = this.root.classList.contains("full");
      const zoom = isFull ? Math.max(1, Math.min(width / 640, height / 400)) : 1;
      // Inside a closed fold there is no width yet; the observer calls again when it opens.
      const across = Math.round(width / zoom) || 600;
      const up = Math.round(isFull ? height / zoom : Math.min(340, Math.max(250, 0.56 * across)));
      if (this.size === `${across} ${up}`) return;
      this.size = `${across} ${up}`;
      this.drawing = plot(this.svg, this.description, across, up);
      this.drawing.paintPinned(this.pinned?.curves ?? []);
      if (this.frame) this.show();
      else this.update();
    }

    /** Take the settings in the page's address, and come into view. */
    followLink() {
      try {
        const [positions, pinned] = ["set", "pin"].map((name) => linked(this.description.sliders, name));
        positions?.forEach((position, i) => this.controls[i].set(position));
        this.update();
        this.pin(pinned && this.frameAt(pinned));
      } catch (error) {
        this.notice.textContent = error.message;
      }
      for (let fold = this.root; (fold = fold.parentElement.closest("details")); ) fold.open = true;
      this.root.scrollIntoView({ behavior: "instant" });
    }
  }

  document.addEventListener("DOMContentLoaded", () => {
    const explorers = [...document.querySelectorAll(".schisto-explorer")].map((root) => new Explorer(root));
    const size = ({ svg }) => svg.parentElement.getBoundingClientRect();
    // All are measured before any is drawn, so that the page is laid out only once.
    explorers.map(size).forEach((measured, i) => explorers[i].resize(measured));
    for (const each of explorers) {
      new ResizeObserver(() => requestAnimationFrame(() => each.resize(size(each)))).observe(each.svg.parentElement);
    }
    explorers.find(({ root }) => location.hash === `#${root.id}`)?.followLink();
  });
})();
