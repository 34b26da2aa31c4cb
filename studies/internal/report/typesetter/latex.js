// Converts the LaTeX that notebooks use to Typst's mathematics.
//
// tex2typst does the work. What it does not know, or would pass on in a form
// that Typst reads differently, is first replaced by a private-use character,
// which it copies, and afterwards by Typst that is written here.

import { tex2typst } from "tex2typst";

/** Commands that stand for other LaTeX. @type {Record<string, string>} */
const aliases = {
  bm: "\\boldsymbol", mathbbm: "\\mathbb", mathds: "\\mathbb", stackrel: "\\overset", cfrac: "\\frac",
  lvert: "|", rvert: "|", vert: "|", lVert: "\\|", rVert: "\\|", Vert: "\\|",
  lbrace: "\\{", rbrace: "\\}", lbrack: "[", rbrack: "]", lt: "<", gt: ">",
  dotsc: "\\ldots", dotsb: "\\cdots", thinspace: "\\,", enspace: "\\;",
  nonumber: "", notag: "", allowbreak: "",
};

/** Commands without arguments, and their Typst. @type {Record<string, string>} */
const symbols = {
  coloneqq: "≔", eqqcolon: "≕", colon: 'class("punctuation", \\:)', mid: "divides", ast: "ast.op",
  circ: "compose", mathstrut: "zws", "%": 'class("normal", \\%)',
};

/** Commands of one argument, and the Typst around it. @type {Record<string, [string, string]>} */
const wrappers = {
  boxed: ["#box(stroke: 0.4pt, inset: 4pt, baseline: 4pt, $", "$)"],
  check: ["caron(", ")"], breve: ["breve(", ")"], acute: ["acute(", ")"], grave: ["grave(", ")"],
  phantom: ["#hide($", "$)"], smash: ["", ""], mathclap: ["", ""],
  xrightarrow: ["stretch(->, size: #150%)^(", ")"], xleftarrow: ["stretch(<-, size: #150%)^(", ")"],
  mathrm: ["upright(", ")"],
};

/** Commands that hold text, and its Typst style. @type {Record<string, string>} */
const texts = {
  text: "upright", textrm: "upright", textnormal: "upright", mbox: "upright",
  textit: "italic", emph: "italic", textbf: "bold", texttt: "mono", textsf: "sans",
};

/** Characters that are syntax to Typst. Delimiters keep their size, as in LaTeX. @type {Record<string, string>} */
const characters = {
  "(": "\\(", ")": "\\)", "[": "\\[", "]": "\\]", "\\{": "\\{", "\\}": "\\}",
  "|": 'class("normal", \\|)', "\\|": 'class("normal", ‖)', "/": 'class("normal", \\/)',
  ",": "\\,", ";": "\\;", ":": "\\:", ".": 'class("normal", \\.)', "@": "\\@", '"': '\\"',
};

/** The heights of \big and its kin. @type {Record<string, string>} */
const heights = { big: "1.2em", Big: "1.8em", bigg: "2.4em", Bigg: "3em" };

const firstMark = 0xe000;
const marks = /[\ue000-\uf8ff]/g;

/** @param {string} text @returns {string} a Typst string */
export function quote(text) {
  return `"${text.replace(/[\\"\x00-\x1f]/g, (c) => `\\u{${c.charCodeAt(0).toString(16)}}`)}"`;
}

/** Reads a formula from left to right. */
class Reader {
  /** @param {string} source */
  constructor(source) {
    this.rest = source;
  }

  /** Takes a match from the front. @param {RegExp} pattern @returns {string} "" if there is none */
  take(pattern) {
    const found = pattern.exec(this.rest)?.[0] ?? "";
    this.rest = this.rest.slice(found.length);
    return found;
  }

  /** @returns {string} a command, a number, a comment or one character */
  token() {
    return this.take(/^(\\[a-zA-Z]+|\\.|%.*?(\n|$)|\d+\.\d+|.)/su);
  }

  /** @returns {string} the next token, or the inside of the next group */
  argument() {
    this.take(/^\s+/);
    if (!this.take(/^\{/)) {
      const token = this.take(/^\d/) || this.token();
      if (token === "" || token === "}") throw new Error("an argument is missing");
      return token;
    }
    let inside = "";
    for (let depth = 1; ; ) {
      const token = this.take(/^(\\?.)/su);
      if (token === "") throw new Error("a { is never closed");
      depth += Number(token === "{") - Number(token === "}");
      if (depth === 0) return inside;
      inside += token;
    }
  }

  /** @returns {string} the delimiter after \left, \big and the like */
  delimiter() {
    const token = this.argument();
    return lookUp(aliases, token) ?? token;
  }
}

/** @template T @param {Record<string, T>} table @param {string} token @returns {T | undefined} */
function lookUp(table, token) {
  return token[0] === "\\" && Object.hasOwn(table, token.slice(1)) ? table[token.slice(1)] : undefined;
}

/** @param {string} latex @returns {string} */
function library(latex) {
  return tex2typst(latex, { fracToSlash: false, preferShorthands: false, optimize: false });
}

/** @param {string} token a LaTeX delimiter @returns {string} its bare Typst symbol */
function fence(token) {
  return { "\\|": "‖", "<": "⟨", ">": "⟩", ".": "" }[token] ?? (/^\\?[^a-zA-Z]$/.test(token) ? "\\" + token.at(-1) : library(token));
}

/** Rewrites one formula for tex2typst, keeping the Typst of each mark. */
class Rewriter {
  /** @type {string[]} */ held = [];
  /** @type {string[]} */ tags = [];
  /** @type {string[]} the open ones */ environments = [];

  /** @param {string} typst @returns {string} its mark */
  hold(typst) {
    if (!this.held.includes(typst)) this.held.push(typst);
    return String.fromCharCode(firstMark + this.held.indexOf(typst));
  }

  /** @param {string} latex @returns {string} Typst */
  convert(latex) {
    return this.restore(this.rewrite(new Reader(latex)));
  }

  /** @param {string} rewritten LaTeX with marks @returns {string} Typst */
  restore(rewritten) {
    /** @param {string} mark */
    const typst = (mark) => this.held[mark.charCodeAt(0) - firstMark];
    return library(rewritten)
      // Typst would add the spaces around a string to those inside it.
      .replace(/ ?([\ue000-\uf8ff]) ?/g, (spaced, mark) => (typst(mark)[0] === '"' ? mark : spaced))
      .replace(marks, typst);
  }

  /** @param {Reader} input @param {boolean} [untilRight] stop after \right @returns {string} LaTeX */
  rewrite(input, untilRight = false) {
    let out = "";
    for (let token; (token = input.token()); ) {
      if (token === "\\right") {
        if (untilRight) return out;
        throw new Error("\\right has no \\left");
      } else if (token === "\\limits" || token === "\\nolimits") {
        const style = token === "\\limits" ? "limits" : "scripts";
        out = out.replace(/(\\[a-zA-Z]+|\S)\s*$/, (base) => this.hold(`${style}(${this.restore(base)})`));
      } else if (/^[_^]$/.test(token) && out.trim() === "") {
        out += this.hold("zws") + this.step(token, input);
      } else {
        out += this.step(token, input);
      }
    }
    if (untilRight) throw new Error("\\left has no \\right");
    return out;
  }

  /** @param {string} token @param {Reader} input @returns {string} LaTeX */
  step(token, input) {
    const alias = lookUp(aliases, token), symbol = lookUp(symbols, token);
    const wrapper = lookUp(wrappers, token), style = lookUp(texts, token);
    const size = /^\\([bB]igg?)([lrm]?)$/.exec(token);
    if (alias !== undefined) return alias && this.step(alias, input);
    if (symbol) return this.hold(symbol);
    if (wrapper) return this.hold(wrapper[0] + this.convert(input.argument()) + wrapper[1]);
    if (style) return this.text(input.argument(), style);
    if (size) {
      const mark = fence(input.delimiter());
      const kind = size[2] === "m" ? "relation" : size[2] === "l" || /[([{]|\.l$/.test(mark) ? "opening" : "closing";
      return mark && this.hold(`class("${kind}", stretch(${mark}, size: #${heights[size[1]]}))`);
    }
    if (token === ":" && input.take(/^=/)) return this.hold("≔");
    if (token === "{" && input.take(/^,\}/)) return this.hold('class("normal", \\,)');
    if (token === "{" && input.take(/^\s*\}/)) return this.hold("zws");
    if (Object.hasOwn(characters, token)) return this.hold(characters[token]);
    return this.structure(token, input);
  }

  /** @param {string} token @param {Reader} input @returns {string} LaTeX */
  structure(token, input) {
    const group = () => `{${this.rewrite(new Reader(input.argument())) || this.hold("zws")}}`;
    switch (token) {
      case "_": case "^":
        // A script without braces is one token, or one command with its arguments.
        return token + (/^\s*[{\d]/.test(input.rest) ? group() : "");
      case "'": {
        const primes = "\\prime ".repeat(1 + input.take(/^'+/).length);
        return input.take(/^\^/) ? `^{${primes}${group()}}` : `^{${primes}}`;
      }
      case "\\frac": case "\\binom":
        return token + group() + group();
      case "\\dfrac": case "\\tfrac":
        return this.hold(`${token === "\\dfrac" ? "display" : "inline"}(${this.restore("\\frac" + group() + group())})`);
      case "\\sqrt": {
        const root = input.take(/^\[[^\]]*\]/);
        return token + (root && `[${this.rewrite(new Reader(root.slice(1, -1)))}]`) + group();
      }
      case "\\left": {
        const open = fence(input.delimiter()), inside = this.restore(this.rewrite(input, true));
        return this.hold(`lr(${open} ${inside} ${fence(input.delimiter())})`);
      }
      case "\\middle":
        return this.hold(`mid(${fence(input.delimiter())})`);
      case "\\operatorname": {
        const limits = input.take(/^\*/) !== "";
        return this.hold(`op(${quote(input.argument().replace(/\\[,; ]/g, "\u2009"))}, limits: #${limits})`);
      }
      case "\\rm": case "\\bf": case "\\it": case "\\cal": {
        const command = { "\\rm": "\\mathrm", "\\bf": "\\mathbf", "\\it": "\\mathit", "\\cal": "\\mathcal" }[token];
        return this.rewrite(new Reader(`${command}{${input.take(/^([^{}]|\{[^{}]*\})*/)}}`));
      }
      case "\\tag":
        input.take(/^\*/);
        this.tags.push(input.argument());
        return "";
      case "\\label":
        input.argument();
        return "";
      case "\\hspace": case "\\textcolor":
        return `${token}{${input.argument().replace(/[^\w.-]/g, "")}}`;
      case "\\begin": case "\\end":
        return this.environment(token, input);
      case "&":
        return this.environments.at(-1) === "cases" ? "& \\quad " : token;
      case "\\\\":
        input.take(/^\[[\d.\s-]+[a-z]{2}\]/);
        return token;
    }
    if (token[0] === "%") return " ";
    if (/^\\?\s$/.test(token)) return token[0] === "\\" ? "\\ " : " ";
    return /^\\[a-zA-Z]/.test(token) ? token + " " : token;
  }

  /** Text may hold formulas in turn. @param {string} content @param {string} style @returns {string} a mark */
  text(content, style) {
    const parts = content.split(/(?<!\\)\$/).map((part, i) =>
      i % 2 ? this.convert(part) : quote(part.replace(/\\([{}$&#_% ])/g, "$1").replace(/~|\\[,;]/g, " ")));
    const typst = parts.join("");
    return style === "upright" && parts.length === 1 ? this.hold(typst) : this.hold(`${style === "upright" ? "scripts" : style}(${typst})`);
  }

  /** @param {string} token \begin or \end @param {Reader} input @returns {string} LaTeX */
  environment(token, input) {
    let name = input.argument().replace(/\*$/, "");
    const columns = token === "\\begin" && /^(array|align(ed)?at)$/.test(name) ? input.argument() : "";
    if (/^(equation|displaymath|gather(ed)?|split|multline|eqnarray|align.*)$/.test(name)) name = "aligned";
    name = name.replace(/^dcases$/, "cases").replace(/^smallmatrix$/, "matrix");
    if (token === "\\begin") this.environments.push(name);
    else this.environments.pop();
    return `${token}{${name}}${name === "array" && columns ? `{${columns}}` : ""}`;
  }
}

/**
 * @param {string} latex
 * @returns {{typst: string, tag: string}} the formula, and its number if \tag gave one
 */
export function convert(latex) {
  if (latex.match(marks)) throw new Error("it holds a private-use character");
  const rewriter = new Rewriter();
  return { typst: rewriter.convert(latex), tag: rewriter.tags.join(", ") };
}
