// Runs before anything is drawn. Where storage is refused or full, the theme and the book get a stand-in.
try {
  localStorage.setItem("schisto.trial", " ".repeat(20000));
  localStorage.removeItem("schisto.trial");
} catch {
  const held = new Map();
  try {
    for (const [name, value] of Object.entries(localStorage)) held.set(name, value);
  } catch {
    // Nothing can be read either.
  }
  const standIn = {
    isForgetful: true,
    getItem: (name) => held.get(name) ?? null,
    setItem: (name, value) => held.set(name, String(value)),
    removeItem: (name) => held.delete(name),
    key: (i) => [...held.keys()][i],
    get length() {
      return held.size;
    },
  };
  Object.defineProperty(window, "localStorage", { value: standIn });
}
document.documentElement.dataset.code = localStorage.getItem("schisto.code") ?? "shown";
