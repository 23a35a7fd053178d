// Draws an explorer's figure in SVG: axes, data, curves and legend.
"use strict";
window.schistoPlot = (() => {
  const DASHES = { dashed: "8 5", dotted: "0.1 5", dashdot: "9 5 0.1 5" };
  const DATA_COLOR = "#222222";

  function element(parent, tag, attributes = {}, text = "") {
    const drawn = tag === "svg" || parent instanceof SVGElement;
    const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  /** A path in a series' colour, which the style sheet lightens in the dark theme. */
  function mark(parent, { color, style = "dots" }, d = "") {
    const path = element(parent, "path", { class: `mark ${style}`, d, "stroke-dasharray": DASHES[style] ?? "none" });
    path.style.setProperty("--series", color.toLowerCase() === DATA_COLOR ? "var(--ink)" : color);
    return path;
  }

  function scale({ low, high, log }, from, to) {
    const place = log ? Math.log : (value) => value;
    const span = place(high) - place(low);
    const pixel = (value) => from + ((to - from) * (place(value ?? NaN) - place(low))) / span;
    const valueAt = (at) => (log ? Math.exp : Number)(place(low) + (span * (at - from)) / (to - from));
    return Object.assign(pixel, { valueAt, from, to });
  }

  /** Write points as an SVG path: joined, or as dots. A missing value leaves a gap. */
  function trace(points, style) {
    let joined = false;
    const pieces = points.map((point) => {
      const visible = point.every(Number.isFinite);
      const place = point.map((value) => Math.max(-1e5, Math.min(1e5, value)).toFixed(2)).join(",");
      const piece = style === "dots" ? `M${place}h0` : `${joined ? "L" : "M"}${place}`;
      joined = visible;
      return visible ? piece : "";
    });
    return pieces.join("");
  }

  /** Draw axes and data at the true pixel size, so text stays legible. Returns ways to paint curves on them. */
  function plot(svg, { x, y, curves, points }, width, height) {
    const left = 32 + 7.5 * Math.max(...y.ticks.map(([, text]) => text.length), 1);
    const [right, top, bottom] = [width - 18, 10, height - 46];
    const [across, up] = [scale(x, left, right), scale(y, bottom, top)];
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const label = (text, attributes) => element(svg, "text", { "text-anchor": "middle", ...attributes }, text);
    for (const [value, text] of x.ticks) {
      element(svg, "path", { class: "grid", d: `M${across(value)},${top}V${bottom}` });
      label(text, { x: across(value), y: bottom + 18 });
    }
    for (const [value, text] of y.ticks) {
      element(svg, "path", { class: "grid", d: `M${left},${up(value)}H${right}` });
      label(text, { x: left - 7, y: up(value) + 4.5, "text-anchor": "end" });
    }
    element(svg, "path", { class: "spine", d: `M${left},${top}V${bottom}H${right}` });
    const titles = [
      [label(x.title, { class: "title", x: width / 2 + 10, y: height - 6 }), width - 24],
      [label(y.title, { class: "title", transform: `translate(14,${height / 2 - 12}) rotate(-90)` }), height - 28],
    ];
    for (const [title, room] of titles) {
      const length = title.getComputedTextLength();
      if (length > room) title.style.fontSize = `${(14 * room) / length}px`;
    }
    // A nested SVG clips the curves; its margin keeps a line along the edge whole.
    const box = { x: left - 4, y: top - 4, width: right - left + 8, height: bottom - top + 8 };
    const inside = element(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
    const place = ([a, b]) => [across(a), up(b)];
    function layer(name) {
      const group = element(inside, "g", { class: name });
      const paths = curves.map((curve) => mark(group, curve));
      return (data) => paths.forEach((path, i) => path.setAttribute("d", trace((data[i] ?? []).map(place), curves[i].style)));
    }
    const [paintPinned, paint] = [layer("pinned"), layer("curves")];
    for (const { color, rows } of points) {
      // The caps keep an interval visible where a curve drops straight through it.
      const cap = (end) => `${trace([end])}m-4,0h8`;
      const intervals = rows.filter(([, , low, high]) => low < high).map(([a, , ...ends]) => ends.map((b) => place([a, b])));
      const bars = intervals.map((ends) => trace(ends) + ends.filter((end) => end.every(Number.isFinite)).map(cap).join(""));
      mark(inside, { color, style: "bars" }, bars.join(""));
      mark(inside, { color }, trace(rows.map(place), "dots"));
    }
    return { paint, paintPinned, across, up, cursor: element(inside, "g", { class: "cursor" }) };
  }

  function swatch(parent, series) {
    const svg = element(parent, "svg", { width: 28, height: 12, "aria-hidden": true });
    mark(svg, series, (series.style ?? "dots") === "dots" ? "M14,6h0" : "M2,6H26");
  }

  function addLegend(root, { curves, points }) {
    const list = element(root, "ul", { class: "key" });
    for (const series of [...curves, ...points].filter(({ label }) => label)) {
      const item = element(list, "li");
      swatch(item, series);
      element(item, "span", {}, series.label);
    }
  }

  return { element, mark, trace, plot, swatch, addLegend };
})();
