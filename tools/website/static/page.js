// What the other scripts share: the page's data, and the reader's stored answers.
"use strict";
window.schistoPage = (() => {
  const ANSWER = "schisto.answer.";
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

  return { data, element, answers };
})();
