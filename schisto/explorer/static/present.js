// Shows an explorer to other people: by a link that restores its settings, or on the whole screen.
"use strict";
window.schistoPresent = (() => {
  const { element } = window.schistoPlot;

  /** Write a link. It holds values, not positions, so that it outlives a change to a slider's steps. */
  function linkTo(root, sliders, settings) {
    const url = new URL(location.href);
    const values = (positions) => positions.map((position, i) => sliders[i].positions[position]).join("_");
    const given = Object.entries(settings).filter(([, positions]) => positions);
    url.search = new URLSearchParams(given.map(([name, positions]) => [name, values(positions)]));
    url.hash = root.id;
    return url.href;
  }

  /** Return the positions that this page's address gives under `name`. Throws if they do not fit. */
  function linked(sliders, name) {
    const values = new URLSearchParams(location.search).get(name)?.split("_");
    const positions = values?.map((value, i) => (value.trim() ? sliders[i]?.positions.indexOf(Number(value)) : -1));
    if (positions && (positions.length !== sliders.length || !positions.every((position) => position >= 0))) {
      throw new Error("The settings in this link do not fit this figure, so it shows its usual ones.");
    }
    return positions;
  }

  /** Copy a link or, where the browser refuses, show it ready to be copied. */
  async function copy(link, notice) {
    try {
      await navigator.clipboard.writeText(link);
      notice.textContent = "Link copied. It opens this figure with these settings.";
    } catch {
      notice.textContent = "";
      const label = element(notice, "label", {}, "Copy this link: ");
      element(label, "input", { type: "text", readonly: "", value: link }).select();
    }
  }

  /** An iPhone lets nothing but a video fill its screen, so there a dialog fills the window. */
  function inDialog(root, onClose) {
    const holder = document.createElement("div");
    holder.style.height = `${root.offsetHeight}px`;
    root.replaceWith(holder);
    const dialog = element(holder, "dialog", { class: "schisto-stage", "aria-label": root.getAttribute("aria-label") });
    dialog.append(root);
    dialog.addEventListener("close", () => {
      holder.replaceWith(root);
      onClose();
    });
    dialog.showModal();
  }

  function fullScreenBy(button, root) {
    function show(isFull) {
      root.classList.toggle("full", isFull);
      button.textContent = isFull ? "Leave full screen" : "Full screen";
      button.focus({ preventScroll: isFull });
    }
    root.addEventListener("fullscreenchange", () => show(document.fullscreenElement === root));
    button.addEventListener("click", async () => {
      if (root.closest("dialog")) return root.closest("dialog").close();
      if (document.fullscreenElement) return document.exitFullscreen();
      try {
        await root.requestFullscreen();
      } catch {
        inDialog(root, () => show(false));
        show(true);
      }
    });
  }

  return { linkTo, linked, copy, fullScreenBy };
})();
