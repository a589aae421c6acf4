// Reads a JSON list of texts, and prints the syntax tree of each without its layout, or null if it is invalid.
// The argument names the parser: acorn, typescript, tsx or lightningcss. NODE_PATH says where it is installed.
const name = process.argv[2];

function acorn(text) {
  const tree = require("acorn").parse(text, { ecmaVersion: "latest", allowReturnOutsideFunction: true });
  return JSON.stringify(tree, function (key, value) {
    if (key === "start" || key === "end" || (key === "raw" && this.type === "Literal")) return undefined;
    if (key === "directive") return value === "use strict";
    if (key === "key" && !this.computed) return value.type[0] === "P" ? value : (value.name ?? value.value);
    if (Array.isArray(value)) return value.filter((node) => node?.type !== "EmptyStatement");
    return typeof value === "bigint" ? `${value}n` : value;
  });
}

function typescript(text) {
  const ts = require("typescript");
  const file = ts.createSourceFile(name === "tsx" ? "a.tsx" : "a.ts", text, ts.ScriptTarget.Latest);
  if (file.parseDiagnostics.length) return null;
  const emitted = (jsxText) =>
    /^[ \t\r]*\n[ \t\r\n]*$/.test(jsxText)
      ? null
      : ts.transpile(`<a>${jsxText}</a>`, { jsx: ts.JsxEmit.React }, "a.tsx");
  function tree(node, parent) {
    if (ts.isParenthesizedExpression(node)) return tree(node.expression, node);
    if (ts.isJsxText(node)) return emitted(node.text);
    if (ts.isEmptyStatement(node) && parent.statements) return null;
    if (ts.isPropertyAssignment(parent) && parent.name === node && node.text) return node.text;
    const children = [];
    ts.forEachChild(node, (child) => void children.push(tree(child, node)));
    const flags = node.flags & (ts.NodeFlags.BlockScoped | ts.NodeFlags.OptionalChain);
    const own = node === file ? [] : [node.text, node.operator, node.isTypeOnly, flags];
    return [node.kind, ...own, children.filter((child) => child !== null)];
  }
  return JSON.stringify(tree(file, file));
}

function lightningcss(text) {
  const { code } = require("lightningcss").transform({ code: Buffer.from(text), minify: true });
  // It leaves a value with var() unparsed, and so keeps the spaces around its commas and inside its brackets.
  return code.toString().replace(/("(?:[^"\\]|\\.)*"|--[\w-]+:[^;}]*)| ?(,) ?|(\() | (\))/g, "$1$2$3$4");
}

const parse = { acorn, typescript, tsx: typescript, lightningcss }[name];
require(name === "tsx" ? "typescript" : name);
const trees = JSON.parse(require("fs").readFileSync(0, "utf8")).map((text) => {
  try {
    return parse(text);
  } catch {
    return null;
  }
});
console.log(JSON.stringify(trees));
