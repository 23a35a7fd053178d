// Typesets a tree from parse.js in MathML, to show the reader how an answer was read.
"use strict";
window.schistoPreview = (() => {
  //: How tightly each operation binds. An operand that binds more loosely than its place allows gets brackets.
  const BINDING = { "+": 1, "-": 1, negative: 1, "*": 2, "/": 3, "%": 3, "^": 3, exp: 3 };
  const NAMES = { log: "ln", log10: "log₁₀", log2: "log₂" };

  function node(tag, ...children) {
    const made = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
    made.append(...children);
    return made;
  }

  function letter(text) {
    const made = node(/^\p{L}/u.test(text) ? "mi" : "mn", text);
    made.setAttribute("mathvariant", "normal"); // The style sheet gives it the book's italic font.
    return made;
  }

  /** Typeset a symbol from its letter, subscript and superscript. */
  function symbol([base, below, above]) {
    const [, name, primes] = base.match(/^(.*?)('*)$/);
    const [, index, more] = below.match(/^(.*?)('*)$/);
    const raised = above + "′".repeat(primes.length + more.length);
    const tag = (index ? (raised ? "msubsup" : "msub") : raised && "msup") || "mrow";
    return node(tag, ...[name, index, raised].filter(Boolean).map(letter));
  }

  /** A phone has no font whose brackets stretch, so those round a fraction are simply larger. */
  function fenced(inside, marks = "()") {
    const [left, right] = [...marks].map((mark) => {
      const made = node("mo", mark);
      made.setAttribute("stretchy", "false");
      if (inside.matches("mfrac") || inside.querySelector("mfrac")) made.setAttribute("class", "tall");
      return made;
    });
    return node("mrow", left, inside, right);
  }

  function typeset(tree, looks) {
    if (typeof tree === "string") return symbol(looks(tree));
    if (typeof tree === "number") return node("mn", String(tree).replace("-", "−"));
    const [operation, a, b] = tree;
    const bare = (operand) => typeset(operand, looks);
    const binding = (operand) => (Array.isArray(operand) && BINDING[operand[0]]) || 4;
    const bound = (operand, least) => (binding(operand) < least ? fenced(bare(operand)) : bare(operand));
    switch (operation) {
      case "+":
      case "-":
        return node("mrow", bare(a), node("mo", operation === "+" ? "+" : "−"), bound(b, 2));
      case "negative":
        return node("mrow", node("mo", "−"), bound(a, 2));
      case "*": {
        const right = bound(b, 2);
        const needsSign = /^[\d−]/.test(right.textContent) || b[0] === "/";
        const left = a[0] === "negative" ? bare(a) : bound(a, 2);
        return node("mrow", left, node("mo", needsSign ? "×" : "\u2062"), right);
      }
      case "/":
        return node("mfrac", bare(a), bare(b));
      case "^":
        return node("msup", bound(a, 4), bare(b));
      case "%":
        return node("mrow", bound(a, 4), node("mtext", "%"));
      case "exp":
        return node("mrow", node("mtext", "\u2009exp"), fenced(bare(a)));
      case "sqrt":
        return node("mrow", node("mtext", "√"), fenced(bare(a)));
      case "abs":
        return fenced(bare(a), "||");
      default:
        return tree.length === 1 ? node("mtext", operation) : node("mrow", node("mtext", `\u2009${NAMES[operation]}`), fenced(bare(a)));
    }
  }

  /** Return a <math> element. `symbols` says how the exercise's own symbols look. */
  return (tree, symbols) => {
    const looks = (name) => symbols.find((each) => each.name === name)?.looks ?? [name, "", ""];
    const math = node("math", typeset(tree, looks));
    math.setAttribute("displaystyle", "true");
    return math;
  };
})();
