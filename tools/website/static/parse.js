// Reads a typed answer as a tree: a number, a symbol's name, or [operation, ...operands].
// Where two readings are plausible it refuses, and says where. Nothing that is typed is ever run.
"use strict";
window.schistoParse = (() => {
  const { tokens, Unreadable } = window.schistoTokens;
  const LONGEST = 300;
  const DEEPEST = 25;
  const STARTS_A_FACTOR = ["number", "fraction", "symbol", "constant", "function", "("];

  class Parser {
    constructor(text, key) {
      Object.assign(this, { text, tokens: tokens(text, key), at: 0, depth: 0 });
    }

    get next() {
      return this.tokens[this.at];
    }

    get last() {
      return this.tokens[this.at - 1];
    }

    get atFactor() {
      return STARTS_A_FACTOR.includes(this.next.kind);
    }

    take(...kinds) {
      return kinds.includes(this.next.kind) ? this.tokens[this.at++] : undefined;
    }

    /** Refuse what runs from the token `first` to the next one. */
    refuse(message, first = this.next) {
      throw new Unreadable(message, first.from, this.next.to);
    }

    whole() {
      const tree = this.sum();
      if (this.next.kind === ")") this.refuse("This bracket closes nothing.");
      if (this.next.kind !== "end") this.refuse("This is out of place.");
      return tree;
    }

    sum() {
      let tree = this.product();
      for (let sign; (sign = this.take("+", "-")); ) tree = [sign.kind, tree, this.product()];
      return tree;
    }

    product() {
      let tree = this.signed();
      let divided;
      for (;;) {
        const sign = this.take("*", "/");
        if (sign) {
          divided = sign.kind === "/" ? sign : undefined;
          tree = [sign.kind, tree, this.signed()];
        } else if (this.atFactor) {
          if (this.next.kind === "number") this.refuse("A sign is missing before this number: *, ^, + or −.", this.last);
          if (divided) {
            this.refuse("Is all of this below the line? Use brackets: 1/(2a) if it is, and (1/2)a if not.", divided);
          }
          tree = ["*", tree, this.signed()];
        } else return tree;
      }
    }

    signed() {
      if (++this.depth > DEEPEST) this.refuse("This is nested too deeply to read. Simplify it.");
      const sign = this.take("+", "-");
      const tree = sign ? this.signed() : this.power();
      this.depth--;
      return sign?.kind === "-" ? ["negative", tree] : tree;
    }

    power() {
      const first = this.next;
      let base = this.atom();
      if (this.take("%")) base = ["%", base];
      if (this.take("raised")) base = ["^", base, this.last.value];
      const sign = this.take("^");
      if (!sign) return base;

      const opening = this.next;
      const exponent = this.signed();
      if (base === "e" && typeof exponent !== "number") {
        throw new Unreadable("Here e is the question's symbol. For the exponential, write exp(…).", first.from, sign.to);
      }
      // Everyone reads m^2(1 − p) and x^2 y alike, but not e^2x or e^-bt.
      const isSetApart = this.next.kind === "(" || this.next.from > this.last.to;
      const isPlain = opening.kind === "(" || (typeof exponent === "number" && isSetApart && first.kind !== "constant");
      if (this.atFactor && !isPlain) {
        this.refuse("Where does the power end? Put it in brackets, as in e^(−bt), or put * after it.", sign);
      }
      return ["^", base, exponent];
    }

    atom() {
      if (this.take("number", "symbol")) return this.last.value;
      if (this.take("constant")) return [this.last.value];
      if (this.take("fraction")) return ["/", ...this.last.value];
      if (this.take("function")) return this.call(this.last);
      if (this.next.kind === "(") return this.bracket();
      if (this.next.kind === "end") this.refuse("The answer stops too soon: something should follow.", this.last);
      return this.refuse("A number or a symbol is missing before this.");
    }

    bracket() {
      const opening = this.take("(");
      const tree = this.sum();
      if (this.take(")")) return tree;
      if (this.next.kind === "end") throw new Unreadable("This bracket is never closed.", opening.from, opening.to);
      return this.refuse("This is out of place.");
    }

    /** Read a function's argument. It may go without brackets where nothing could be taken for more of it. */
    call(name) {
      if (this.next.kind === "(") {
        const tree = [name.value, this.bracket()];
        if (/^log *\((.*[^\d.])?[1-9]\d*,\d+\)$/i.test(this.text.slice(name.from, this.last.to))) {
          const advice = "Is this a decimal comma, or a base? Use a decimal point, or divide two logarithms.";
          throw new Unreadable(advice, name.from, this.last.to);
        }
        return tree;
      }
      const argument = this.take("number", "symbol");
      // Everyone reads ln 2/k alike, but not ln 5/3.
      const isDivided = argument?.kind === "number" && this.next.kind === "/" && ["(", "symbol"].includes(this.tokens[this.at + 1].kind);
      if (!argument || !(isDivided || ["end", ")", "+", "-", "*"].includes(this.next.kind))) {
        this.refuse("Put brackets round what the function applies to, as in ln(2) or sqrt(a).", name);
      }
      return [name.value, argument.value];
    }
  }

  /** Return the tree of `text`, or throw an Unreadable. `key` gives the exercise's symbols. */
  return (text, key) => {
    if (text.length > LONGEST) throw new Unreadable(`This is too long to read. Keep it to ${LONGEST} characters.`, 0, 0);
    return new Parser(text, key).whole();
  };
})();
