// Typesets main.typ in the current folder as main.pdf. Its formulas come as LaTeX
// in formulas.json. Faults in the document go to standard output, as a JSON list.

import { readFileSync, writeFileSync } from "node:fs";
import { NodeCompiler } from "@myriaddreamin/typst-ts-node-compiler";
import { convert, quote } from "./latex.js";

/** @typedef {{formula?: number, line?: number, message: string}} Fault counted from 1 */
/** @typedef {{message: string, path: string, range: {start: {line: number}} | null}} Diagnostic */
/** @typedef {import("@myriaddreamin/typst-ts-node-compiler").NodeTypstDocument} Document */

const compiler = NodeCompiler.create({ workspace: "." });

/**
 * @param {import("@myriaddreamin/typst-ts-node-compiler").CompileDocArgs} source
 * @returns {Document | Diagnostic[]}
 */
function compile(source) {
  const outcome = compiler.compile(source);
  const error = outcome.takeError();
  return error ? compiler.fetchDiagnostics(error) : /** @type {Document} */ (outcome.result);
}

/** Writes formulas.typ, in which each formula is evaluated on its own. @returns {Fault[]} */
function writeFormulas() {
  /** @type {string[]} */
  const sources = JSON.parse(readFileSync("formulas.json", "utf8"));
  /** @type {Fault[]} */
  const faults = [];
  const entries = sources.map((latex, i) => {
    try {
      const { typst, tag } = convert(latex);
      const entry = `(body: eval(${quote(typst)}, mode: "math").body, tag: ${quote(tag)})`;
      const tried = compile({ mainFileContent: `#let formula = ${entry}` });
      if (Array.isArray(tried)) throw new Error(tried[0].message);
      return entry + ",\n";
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      faults.push({ formula: i + 1, message: message.replace(/, hints:.*/s, "").replace("unknown variable: ", "unknown command \\") });
      return "";
    }
  });
  writeFileSync("formulas.typ", `#let formulas = (\n${entries.join("")})\n`);
  return faults;
}

/**
 * A figure stays where its cell is, unless it would leave much of a page empty
 * before it: then it floats to the top of the next. Typst has no such rule, so
 * this lays the document out again for each figure that must float.
 * @returns {Document | Diagnostic[]}
 */
function layOut() {
  /** @type {string[]} */
  const floats = [];
  for (;;) {
    const document = compile({ mainFilePath: "main.typ", inputs: { floats: JSON.stringify(floats) } });
    if (Array.isArray(document)) return document;
    /** @type {{article: number, id: string}[]} */
    const gaps = compiler.query(document, { selector: "<gap>", field: "value" });
    // Articles start on a new page, so that each can take a step at once.
    const first = gaps.filter((gap, i) => gap.article !== gaps[i - 1]?.article && !floats.includes(gap.id));
    if (first.length === 0) return document;
    floats.push(...first.map((gap) => gap.id));
    compiler.evictCache(2);
  }
}

/** @returns {Fault[]} */
function typeset() {
  const faults = writeFormulas();
  if (faults.length > 0) return faults;
  const document = layOut();
  if (Array.isArray(document)) {
    const range = document.find((d) => d.path.endsWith("main.typ") && d.range)?.range;
    return [{ line: range ? range.start.line + 1 : 0, message: document[0].message }];
  }
  writeFileSync("main.pdf", compiler.pdf(document));
  return [];
}

console.log(JSON.stringify(typeset()));
