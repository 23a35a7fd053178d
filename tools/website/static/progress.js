// Shows in the contents which exercises are done, and lets the reader clear every answer.
"use strict";
(() => {
  const { data, element, answers } = window.schistoPage;
  const isDone = (id) => answers.get(id).state === "right";
  const address = (link) => new URL(link, location.href).pathname;
  const exercisesOf = new Map(Object.entries(data.exercises).map(([link, ids]) => [address(link), ids]));
  const everyExercise = [...exercisesOf.values()].flat();

  /** Put a badge after a link's words. `spoken` is what a screen reader says in its place. */
  function badge(link, text, spoken, complete) {
    link.querySelector(".done")?.remove();
    if (text) element(link, "span", { class: `done ${complete ? "all" : ""}`, role: "img", "aria-label": spoken }, text);
  }

  function markContents() {
    for (const link of document.querySelectorAll(".bd-docs-nav a")) {
      const ids = exercisesOf.get(address(link.href)) ?? [];
      const count = ids.filter(isDone).length;
      const complete = count === ids.length;
      badge(link, count && `${complete ? "✓ " : ""}${count}/${ids.length}`, `${count} of ${ids.length} exercises done`, complete);
    }
    for (const link of document.querySelectorAll(".bd-sidebar-secondary a[href^='#exercise']")) {
      const forms = [...(document.getElementById(link.hash.slice(1))?.querySelectorAll(".schisto-exercise") ?? [])];
      const count = forms.filter((form) => isDone(form.dataset.exercise)).length;
      const text = forms.length === 1 ? "✓" : `${count}/${forms.length}`;
      badge(link, count && text, forms.length === 1 ? "done" : `${count} of ${forms.length} done`, count === forms.length);
    }
  }

  function addPanel(panel) {
    const tally = element(panel, "p");
    const clear = element(panel, "button", { type: "button" });
    const said = element(panel, "span", { "aria-live": "polite" });
    let undo;
    function show() {
      const kept = localStorage.isForgetful
        ? "This browser refuses to store your answers, so they will go when you leave this page."
        : "Your answers are kept in this browser, and never leave it.";
      tally.textContent = `You have done ${everyExercise.filter(isDone).length} of the book's ${everyExercise.length} exercises. ${kept}`;
      clear.textContent = undo ? "Undo" : "Clear all my answers";
      said.textContent = undo ? " Every answer in the book has been cleared." : "";
    }
    clear.addEventListener("click", () => {
      undo = undo ? void undo() : answers.clear();
      show();
    });
    document.addEventListener("schisto-answer-saved", () => {
      undo = undefined;
      show();
    });
    document.addEventListener("schisto-answers-replaced", show);
    show();
  }

  document.querySelectorAll(".schisto-progress").forEach(addPanel);
  for (const name of ["schisto-answer-saved", "schisto-answers-replaced"]) document.addEventListener(name, markContents);
  markContents();
})();
