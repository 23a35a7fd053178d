// Cuts a typed answer into numbers, names and signs. Each token keeps its place, so that a message can point.
"use strict";
window.schistoTokens = (() => {
  const FUNCTIONS = { exp: "exp", ln: "log", log: "log", log10: "log10", log2: "log2", sqrt: "sqrt", abs: "abs" };
  const CONSTANTS = { e: "e", E: "e", pi: "π", π: "π" };
  const SIGNS = { "+": "+", "-": "-−–—‐‑‒﹣", "*": "*×·⋅∙∗•", "/": "/÷⁄∕", "^": "^ˆ", "%": "%", "(": "([{", ")": ")]}" };
  const RAISED = /^[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/;
  const EXPONENT = /^[eE][-+−]?\d+/;

  /** What is typed between `from` and `to` cannot be read, or can be read in two ways. */
  class Unreadable extends Error {
    constructor(message, from, to) {
      super(message);
      Object.assign(this, { from, to });
    }
  }

  const lookUp = (table, name) => (Object.hasOwn(table, name) ? table[name] : undefined);
  const listed = (names) => [names.slice(0, -1).join(", "), names.at(-1)].filter(Boolean).join(" and ");

  /** Give each character its plain form, as µ to μ and ₁ to 1, without changing any one's place. */
  function plain(text) {
    return text.replace(/[^ -~]/g, (character) => {
      if (/[\u200b-\u200f\u2060-\u2064\ufeff]/.test(character)) return " ";
      if (character === "ß") return "β";
      const usual = character.normalize("NFKC");
      return usual.length === 1 && !/[⁺⁻⁰¹²³⁴-⁹]/.test(character) ? usual : character;
    });
  }

  /** Return a number's digits with a decimal point, and with no marks between the thousands. */
  function digitsOf(typed, from) {
    const refuse = (message) => new Unreadable(message, from, from + typed.length);
    if (/^[1-9]\d{0,2},\d{3}$/.test(typed)) {
      throw refuse(`This could be ${typed.replace(",", ".")} or ${typed.replace(",", "")}. Type the one that you mean.`);
    }
    if (/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(typed)) return typed.replaceAll(",", "");
    const digits = typed.replaceAll(" ", "").replace(",", ".");
    if (!/^\d*\.?\d*$/.test(digits)) throw refuse("This number has too many points or commas. Give one number in each box.");
    return digits;
  }

  function number(text, from, symbols) {
    const rest = text.slice(from);
    const [typed] = rest.match(/^[1-9]\d{0,2}( \d{3})+(?!\d)([.,]\d+)?/) ?? rest.match(/^\d*([.,]\d+)+|^\d+\.?/);
    const exponent = rest.slice(typed.length).match(EXPONENT)?.[0] ?? "";
    const to = from + typed.length + exponent.length;
    if (exponent && symbols.some(({ spellings }) => spellings.includes(exponent[0]))) {
      throw new Unreadable(`Here ${exponent[0]} is a symbol. Put * before it, or write a power of ten with 10^.`, from, to);
    }
    return { kind: "number", value: Number(digitsOf(typed, from) + exponent.replace("−", "-")), from, to };
  }

  /** Return the token that a whole name stands for, if any. The question's own symbols come first. */
  function meaning(name, symbols) {
    const symbol = symbols.find(({ spellings }) => spellings.includes(name));
    if (symbol) return { kind: "symbol", value: symbol.name };
    const called = lookUp(FUNCTIONS, name.toLowerCase());
    if (called) return { kind: "function", value: called };
    return lookUp(CONSTANTS, name) && { kind: "constant", value: CONSTANTS[name] };
  }

  /** List up to two ways of cutting a word into known names, as "ay" into a and y. */
  function cuttings(word, from, symbols) {
    const ways = new Map([[word.length, [[]]]]);
    for (let start = word.length - 1; start >= 0; start--) {
      const found = [];
      for (let end = Math.min(word.length, start + 12); end > start; end--) {
        const token = ways.get(end).length && meaning(word.slice(start, end), symbols);
        // A constant is taken only at the end, where a power can follow it, so that "pee" is no product.
        if (!token || (token.kind === "constant" && end < word.length)) continue;
        found.push(...ways.get(end).map((rest) => [{ ...token, from: from + start, to: from + end }, ...rest]));
      }
      ways.set(start, found.slice(0, 2));
    }
    return ways.get(0);
  }

  function unknown(word, from, { symbols }) {
    const advice = symbols.length
      ? `It is not one of this question's symbols: ${listed(symbols.map(({ said }) => said))}.`
      : "Give a number or a sum, with no units or words.";
    return new Unreadable(`“${word}” cannot be read. ${advice}`, from, from + word.length);
  }

  /** Return the tokens of a run of letters and digits. */
  function names(word, from, key) {
    const { symbols, others } = key;
    const to = from + word.length;
    const other = lookUp(others, word) && { kind: "symbol", value: others[word] };
    // A phone likes to start with a capital.
    const lowered = word.length > 1 && meaning(word.toLowerCase(), symbols);
    const whole = meaning(word, symbols) || other || lowered;
    if (whole) return [{ ...whole, from, to }];

    const ways = cuttings(word, from, symbols);
    if (ways.length === 1) return ways[0];
    if (ways.length) throw new Unreadable("These letters can be split in two ways. Put * between the symbols.", from, to);

    const [, start, digits] = word.match(/^(.*?)(\d*)$/);
    const last = digits && cuttings(start, from, symbols)[0];
    if (last && last.at(-1)?.kind === "function") return last;
    if (last) throw new Unreadable(`Is ${digits} a power or a factor? Write ^${digits} or *${digits}.`, from, to);
    if (cuttings(word.toLowerCase(), from, symbols).length) {
      throw new Unreadable(`Capitals matter here. Did you mean “${word.toLowerCase()}”?`, from, to);
    }
    throw unknown(word, from, key);
  }

  /** Return the tokens that start at `from`. */
  function next(text, from, key, previous) {
    const rest = text.slice(from);
    const one = (kind, length, value) => [{ kind, value, from, to: from + length }];
    let match;
    if (/^[.,]?\d/.test(rest) && !(rest[0] === "," && previous && !"(+-*/^".includes(previous.kind))) {
      return [number(text, from, key.symbols)];
    }
    if (rest.startsWith("**")) return one("^", 2);
    if (rest[0] === "√") return one("function", 1, "sqrt");
    if ((match = rest.match(RAISED))) return one("raised", match[0].length, Number(match[0].normalize("NFKC").replace("−", "-")));
    if ((match = rest.match(/^Rational\( *(-?\d+) *, *(\d+) *\)/))) return one("fraction", match[0].length, match.slice(1).map(Number));
    const isTimes = !key.symbols.length && ["number", ")", "%"].includes(previous?.kind) && /^x *[\d(.]/i.test(rest);
    if (isTimes) return one("*", 1);
    const standsAlone = ["number", "symbol", ")"].includes(previous?.kind) && /^ x +[\p{L}\d(]/u.test(text.slice(from - 1));
    if (standsAlone && !meaning("x", key.symbols)) {
      throw new Unreadable("Is x a times sign? Write * for that. It is not one of this question's symbols.", from, from + 1);
    }
    if ((match = rest.match(/^\p{L}[\p{L}\d_']*/u))) return names(match[0], from, key);
    const sign = Object.keys(SIGNS).find((each) => SIGNS[each].includes(rest[0]));
    if (sign) return one(sign, 1);

    const character = String.fromCodePoint(rest.codePointAt(0));
    let advice = `“${character}” cannot be read. Use numbers, symbols, brackets and + − * / ^.`;
    if (",;".includes(character)) advice = "Give one value in each box, and no words. A decimal comma takes no space after it.";
    if ("=<>≤≥".includes(character)) advice = "Give only the value itself: one side of the equation or inequality.";
    throw new Unreadable(advice, from, from + character.length);
  }

  /** Pass over a name given to the answer, as in "answer = 2" or R's "answer <- 2", and a word such as "about". */
  function lead(text, { symbols }) {
    const [match, name] = text.match(/^ *(?:(\p{L}[\p{L}\d_'*/½]*) *)?(?:=|<-|≈)|^ *(?:~|about |approx\.? )/iu) ?? [""];
    const isFormula = symbols.some(({ spellings }) => name?.split(/[*/]/).some((part) => spellings.includes(part)));
    return isFormula ? 0 : match.length;
  }

  function tokens(typed, key) {
    const text = plain(typed).replace(/([\d)%])\. *$/, "$1");
    const found = [];
    let at = lead(text, key);
    for (;;) {
      at += text.slice(at).match(/^\s*(?:(?:sp|sympy|np|numpy|math)\.(?=\p{L})|\\(?=\p{L}))?/u)[0].length;
      if (at === text.length) return [...found, { kind: "end", from: at, to: at }];
      found.push(...next(text, at, key, found.at(-1)));
      at = found.at(-1).to;
    }
  }

  return { tokens, Unreadable };
})();
