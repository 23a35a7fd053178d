// What every page shares: the reader's stored answers, the switch that hides the code, tab stops and late pictures.
"use strict";
window.schistoPage = (() => {
  const ANSWER = "schisto.answer.";
  const CODE = "schisto.code";
  const data = JSON.parse(document.getElementById("schisto-page").textContent);

  function element(parent, tag, attributes = {}, text = "") {
    const node = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  const announce = (name) => document.dispatchEvent(new Event(name));

  /** Each answer is stored by itself, so that two open pages never overwrite each other's. */
  const answers = {
    get(id) {
      try {
        const { given, state } = JSON.parse(localStorage.getItem(ANSWER + id));
        return { given: given.map(String), state };
      } catch {
        return { given: [] };
      }
    },
    set(id, answer) {
      if (answer.given.some(Boolean)) localStorage.setItem(ANSWER + id, JSON.stringify(answer));
      else localStorage.removeItem(ANSWER + id);
      announce("schisto-answer-saved");
    },
    /** Forget every answer, and return a function that brings back those not answered again since. */
    clear() {
      const names = Array.from({ length: localStorage.length }, (_, i) => localStorage.key(i));
      const kept = names.filter((name) => name.startsWith(ANSWER)).map((name) => [name, localStorage.getItem(name)]);
      kept.forEach(([name]) => localStorage.removeItem(name));
      announce("schisto-answers-replaced");
      return () => {
        kept.forEach(([name, value]) => localStorage.setItem(name, localStorage.getItem(name) ?? value));
        announce("schisto-answers-replaced");
      };
    },
  };
  addEventListener("storage", ({ key }) => (key ?? ANSWER).startsWith(ANSWER) && announce("schisto-answers-replaced"));
  addEventListener("pageshow", ({ persisted }) => persisted && announce("schisto-answers-replaced"));

  function addCodeSwitch(button) {
    const root = document.documentElement;
    const show = () => button.setAttribute("aria-checked", root.dataset.code !== "hidden");
    button.addEventListener("click", () => {
      // Keep the paragraph that is being read in its place, as the code above it comes and goes.
      const blocks = [...document.querySelectorAll("article section > :is(p, h1, h2, h3)")];
      const reading = blocks.find((block) => block.getBoundingClientRect().top > 50);
      const top = reading?.getBoundingClientRect().top;
      root.dataset.code = root.dataset.code === "hidden" ? "shown" : "hidden";
      localStorage.setItem(CODE, root.dataset.code);
      if (reading) scrollBy({ top: reading.getBoundingClientRect().top - top, behavior: "instant" });
      show();
    });
    show();
  }
  document.querySelectorAll(".code-switch").forEach(addCodeSwitch);

  // What scrolls sideways must be within the keyboard's reach. Each is measured when it is first laid out.
  const scrollers = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth + 1) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  const mayScroll = "article :is(pre, .formula, .text_html, .pst-scrollable-table-container, .schisto-exercise .reading)";
  document.querySelectorAll(mayScroll).forEach((each) => scrollers.observe(each));

  // Pictures wait until the page can be read. Then they all come, in case the signal goes.
  addEventListener("load", () => document.querySelectorAll("img[loading=lazy]").forEach((image) => (image.loading = "eager")));

  return { data, element, answers };
})();
