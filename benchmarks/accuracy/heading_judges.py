"""The declarations of source files, as tools that we did not write see them.

Each judge takes a path and gives (line of the name, last line) pairs, counted from 1.
"""

import ast
import json
import os
import re
import subprocess
from bisect import bisect_left

from markdown_it import MarkdownIt
from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Literal

FUNCTIONS = {"function", "func", "method", "singletonMethod", "prototype"}
TYPES = {"class", "struct", "union", "enum", "interface", "trait", "object", "annotation"}
OTHERS = {"namespace", "module", "type", "macro", "property"}

NODE_JUDGE = """
const text = require("fs").readFileSync(0, "utf8"), found = {};
for (const path of JSON.parse(text)) {
  const source = require("fs").readFileSync(path, "utf8"), spans = (found[path] = []);
  if (path.endsWith(".css")) {
    let root;
    try { root = require("postcss").parse(source); } catch { delete found[path]; continue; }
    root.walk((node) => {
      if (node.nodes && node.parent.name?.endsWith("keyframes") !== true)
        spans.push([node.source.start.line, node.source.end.line]);
    });
    continue;
  }
  // The outline that an editor shows, without its local variables, fields and untitled callbacks.
  const ts = require("typescript");
  const service = ts.createLanguageService({
    getCompilationSettings: () => ({ allowJs: true }), getScriptFileNames: () => [path],
    getScriptVersion: () => "1", getScriptSnapshot: () => ts.ScriptSnapshot.fromString(source),
    getCurrentDirectory: () => ".", getDefaultLibFileName: () => "", fileExists: () => false,
  }, undefined, ts.LanguageServiceMode.Syntactic);
  const line = (offset) => source.slice(0, offset).split("\\n").length;
  const visit = (item, depth) => {
    const isUntitled = /^<|callback$/.test(item.text) && !/\\(['"`]/.test(item.text);
    const isValue = /^(const|let|var|property|alias)$/.test(item.kind);
    for (const { start, length } of depth && !isUntitled ? item.spans : []) {
      const holdsFunction = /^[^=\\n]*[=:] *(async *)?(function|(\\(.*\\).*|\\w+ *)=>)/
        .test(source.substr(start, 200));
      const name = item.spans.length == 1 && item.nameSpan ? item.nameSpan.start : start;
      if (!isValue || depth == 1 || holdsFunction) spans.push([line(name), line(start + length)]);
    }
    item.childItems?.forEach((child) => visit(child, depth + 1));
  };
  visit(service.getNavigationTree(path), 0);
}
console.log(JSON.stringify(found));
"""


def output(*command, stdin=None):
    unstable = os.environ | {"RUSTC_BOOTSTRAP": "1"}  # Lets a stable rustc print its tree.
    return subprocess.run(
        command, input=stdin, env=unstable, capture_output=True, check=True, text=True
    ).stdout


def each_file(judge):
    """A file that the judge cannot read is left out."""

    def judge_all(paths):
        found = {}
        for path in paths:
            try:
                found[str(path)] = list(judge(path))
            except (SyntaxError, subprocess.CalledProcessError):
                continue
        return found

    return judge_all


def by_node(paths):
    return json.loads(output("node", "-e", NODE_JUDGE, stdin=json.dumps(list(map(str, paths)))))


@each_file
def by_ast(path):
    module = ast.parse(path.read_bytes())
    for node in ast.walk(module):
        is_initialiser = isinstance(node, ast.Assign | ast.AnnAssign) and node in module.body
        if is_initialiser or isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.lineno, node.end_lineno


@each_file
def by_markdown_it(path):
    text = path.read_text()
    if text.startswith("---\n") and (end := text.find("\n---\n")) > 0:  # CommonMark has no front matter.
        text = "\n" * text.count("\n", 0, end + 5) + text[end + 5 :]
    tokens = MarkdownIt().enable("table").parse(text)
    titles = [(token.map[0] + 1, token.tag) for token in tokens if token.type == "heading_open"]
    for line, level in titles:
        later = (start - 1 for start, other in titles if start > line and other <= level)
        yield line, next(later, text.count("\n") + 1)


@each_file
def by_shfmt(path):
    nodes = [json.loads(output("shfmt", "--to-json", stdin=path.read_text()))]
    for statement in nodes[0].get("Stmts", []):
        for assignment in statement.get("Cmd", {}).get("Assigns", []):
            yield assignment["Pos"]["Line"], assignment["End"]["Line"]
    for node in nodes:
        if isinstance(node, dict) and node.get("Type") == "FuncDecl":
            yield node["Pos"]["Line"], node["End"]["Line"]
        nodes += node.values() if isinstance(node, dict) else node if isinstance(node, list) else []


@each_file
def by_rustc(path):
    tree = output("rustc", "--edition=2021", "-Zunpretty=ast-tree", path)
    for item in re.finditer(r"(?m)^( +)Item \{$", tree):
        fields = re.compile(rf"(?s)\n {{{len(item[1]) + 4}}}(span|kind): ([^\n]*)").finditer(tree, item.end())
        span, kind = next(fields)[2], next(fields)[2]
        if not kind.startswith(("Use", "ExternCrate", "MacCall", "ForeignMod")):
            yield tuple(map(int, re.search(r":(\d+):\d+: (\d+):", span).groups()))


@each_file
def by_ctags(path):
    """Where ctags gives no last line, the brackets among Pygments' tokens do."""
    flags = ["--output-format=json", "--fields=+neK", "--kinds-C=+p", "--kinds-C++=+p", "--sort=no"]
    if re.search(r"(?m)^(#import|@interface|@protocol)", path.read_text()):
        raise SyntaxError("ctags would read Objective-C as C++")
    tags = map(json.loads, output("ctags", *flags, "-f-", path).splitlines())
    brackets = None
    for tag in tags:
        kind, is_kotlin = tag["kind"], path.suffix == ".kt"
        is_initialiser = kind in ("variable", "var", "constant", "const") and (
            tag.get("scopeKind") in (None, "namespace", "package", "module")
            or (path.suffix in (".kt", ".rb") and tag["scopeKind"] in TYPES)
        )
        # ctags also lists lambdas, and calls the variables of Kotlin's loops and lambdas methods.
        is_lambda = kind in FUNCTIONS and (
            tag["name"].startswith("__anon") or (is_kotlin and "fun " not in tag["pattern"])
        )
        if (is_initialiser or kind in FUNCTIONS | TYPES | OTHERS) and not is_lambda:
            if "end" in tag and not is_kotlin:
                yield tag["line"], tag["end"]
            else:
                brackets = brackets or bracket_depths(path)
                yield tag["line"], last_line(tag["line"], *brackets)


def bracket_depths(path):
    """The file's lines, and for each line with code, how many brackets are open after it."""
    text = path.read_text(encoding="utf-8-sig")
    depths, line, depth = {}, 1, 0
    for kind, value in get_lexer_for_filename(path.name, stripnl=False).get_tokens(text):
        if kind not in Comment and kind not in Literal and value.strip():
            depth += sum(map(value.count, "([{")) - sum(map(value.count, ")]}"))
            depths[line + value[: len(value) - len(value.lstrip())].count("\n")] = depth
        line += value.count("\n")
    return ["", *text.expandtabs(4).split("\n")], depths, sorted(depths)


def last_line(first, lines, depths, code):
    """The first line after which no new bracket is open, and whose next line does not continue it."""

    def indent(number):
        return len(lines[number]) - len(lines[number].lstrip())

    index = bisect_left(code, first)
    outside = depths[code[index - 1]] if index else 0
    for line, following in zip(code[index:], code[index + 1 :], strict=False):
        continues = indent(following) > indent(first) or lines[following].lstrip().startswith(("{", "where"))
        if depths[line] <= outside and (not continues or lines[line].rstrip().endswith(";")):
            return line
    return code[-1] if code else first
