// Reads values off an explorer's figure, at the pointer, at a touch, or at a line that the arrow keys move.
"use strict";
window.schistoCursor = (() => {
  const { element, mark, swatch, trace } = window.schistoPlot;
  //: A dot is read from this many pixels away.
  const REACH = 10;
  const MOST_CROSSINGS = 4;
  const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10, Home: -100, End: 100 };

  /** Write a value as finely as its axis can show it. */
  function write(value, { low, high, log, unit }) {
    const scale = unit === "%" ? 100 : 1;
    const size = scale * (log ? value : high - low);
    const decimals = Math.min(20, Math.max(0, Math.ceil(2.3 - Math.log10(size))));
    const digits = (scale * value).toFixed(decimals);
    const text = digits.replace(/^-/, Number(digits) ? "−" : "");
    return unit === "%" ? `${text}%` : text;
  }

  /** List the heights, in pixels, at which a series is met by the upright line at `x`. */
  function heights(points, style, x) {
    if (style === "dots") return points.filter(([a]) => Math.abs(a - x) <= REACH);
    const found = [];
    for (let i = 1; i < points.length; i++) {
      const [[a, b], [c, d]] = [points[i - 1], points[i]];
      if (a !== c && (x - a) * (x - c) <= 1e-9) found.push([x, b + ((d - b) * (x - a)) / (c - a)]);
    }
    return found;
  }

  /** Return the points of a series at the line: the nearest dot, or each crossing of a curve, from below. */
  function reading(series, { across, up }, [x, y]) {
    const placed = series.rows.map(([a, b]) => [across(a), up(b)]);
    const style = series.style ?? "dots";
    const distance = ([a, b]) => Math.hypot(a - x, b - (y ?? b));
    const found = heights(placed, style, x).filter((point) => point.every(Number.isFinite));
    const nearest = found.sort((first, second) => distance(first) - distance(second));
    return nearest.slice(0, style === "dots" ? 1 : MOST_CROSSINGS).sort((first, second) => second[1] - first[1]);
  }

  /**
   * Let `svg` be read. `current()` gives its drawing, from plot.js, and each series with its `rows`.
   * Returns a function that reads again, after the curves have changed.
   */
  return (svg, description, current) => {
    const note = element(svg.parentElement, "div", { class: "reading", "aria-live": "off" });
    let share; // How far along the horizontal axis the line stands, if it is shown.
    let height;

    function show() {
      const { drawing, series } = current();
      const { across, up, cursor } = drawing;
      cursor.replaceChildren();
      note.replaceChildren();
      if (share === undefined) return;
      const x = across.from + share * (across.to - across.from);
      element(cursor, "path", { class: "spine", d: `M${x},${up.from}V${up.to}` });
      const unit = description.x.unit === "%" ? "" : description.x.unit;
      element(note, "b", {}, `${description.x.label}: ${write(across.valueAt(x), description.x)} ${unit}`);
      element(note, "div", { class: "of" }, description.y.title);
      note.classList.toggle("left", share > 0.5);
      const said = new Set();
      // An unlabelled line is a guide, but an unlabelled dot is a value.
      for (const each of series.filter(({ label, style }) => label || style === "dots")) {
        const points = reading(each, drawing, [x, height]);
        if (!points.length) continue;
        const values = new Set(points.map(([, y]) => write(up.valueAt(y), description.y)));
        const where = Math.abs(points[0][0] - x) > 0.5 ? ` at ${write(across.valueAt(points[0][0]), description.x)}` : "";
        const text = `${each.label && `${each.label}: `}${[...values].join(" and ")}${where}`;
        if (said.has(text)) continue;
        said.add(text);
        mark(cursor, { color: each.color }, trace(points, "dots"));
        const row = element(note, "div", { class: each.isPinned ? "pinned" : "" });
        swatch(row, each);
        element(row, "span", {}, each.isPinned ? `${text}, pinned ` : `${text} `);
      }
    }

    function moveTo(along, y, isSpoken = false) {
      [share, height] = [along === undefined ? along : Math.max(0, Math.min(1, along)), y];
      note.setAttribute("aria-live", isSpoken ? "polite" : "off");
      show();
    }

    function follow({ clientX, clientY }) {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      const { from, to } = current().drawing.across;
      moveTo((x - from) / (to - from), y);
    }

    svg.addEventListener("pointerdown", follow);
    svg.addEventListener("pointermove", follow);
    // After a touch the reading stays, since the finger was in the way.
    svg.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && moveTo());
    for (const name of ["pointercancel", "blur"]) svg.addEventListener(name, () => moveTo());
    svg.addEventListener("keydown", (event) => {
      if (event.key === "Escape") moveTo();
      if (!Object.hasOwn(KEY_STEPS, event.key)) return;
      event.preventDefault();
      event.stopPropagation(); // The theme would turn the page.
      moveTo(Math.round(100 * (share ?? 0) + KEY_STEPS[event.key]) / 100, undefined, true);
    });
    return show;
  };
})();
