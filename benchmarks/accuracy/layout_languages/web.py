"""JavaScript, TypeScript, CSS, JSON, PHP and Ruby: judged by their parsers, and formatted by prettier.

acorn, php and ruby are Debian's. For the rest, `npm install typescript lightningcss prettier`, and put
node_modules on NODE_PATH and its .bin on PATH.
"""

import json
import os
import re
import subprocess
from functools import partial
from pathlib import Path

from layout_languages import Formatter, Judge

NODE = ["node", str(Path(__file__).with_name("web_trees.js"))]
PHP = r"""
echo json_encode(array_map(function ($text) {
    try { $tokens = PhpToken::tokenize($text, TOKEN_PARSE); } catch (Error $e) { return null; }
    $kept = [];
    foreach ($tokens as $t) {
        $is_plain = $t->is(T_CONSTANT_ENCAPSED_STRING) && !strpbrk($t->text, '\\$');
        $ends_list = $t->is([')', ']', '}']) && end($kept)[1] === ',';
        if ($ends_list && !in_array(prev($kept)[1], [',', '(', '['], true)) array_pop($kept);
        if (!$t->isIgnorable()) $kept[] = [$t->id, $is_plain ? substr($t->text, 1, -1) : $t->text];
    }
    return md5(serialize($kept));
}, json_decode(file_get_contents('php://stdin'))));
"""
RUBY = """
def bare(node)
  return node unless node.is_a?(Array)
  node[0].is_a?(Symbol) && node[0].start_with?("@") ? node[0, 2] : (node - [[:void_stmt]]).map { bare(_1) }
end
texts = JSON.parse(STDIN.read.force_encoding("UTF-8"))
trees = texts.map { |text| (bare(Ripper.sexp(text)) rescue nil)&.inspect }
puts JSON.generate(trees)
"""


def meanings(command, texts):
    modules = os.pathsep.join(filter(None, [os.environ.get("NODE_PATH"), "/usr/share/nodejs"]))
    given = json.dumps([text.decode(errors="replace") for text in texts]).encode()
    environment = os.environ | {"NODE_PATH": modules}
    done = subprocess.run(command, input=given, stdout=subprocess.PIPE, env=environment, check=True)
    return json.loads(done.stdout)


def excerpts(source, prefix=b""):
    """Runs of a few lines that start and end at one indentation."""
    lines = source.splitlines(keepends=True)[:600]
    indents = [len(line) - len(line.lstrip()) if line.strip() else None for line in lines]
    for first, indent in enumerate(indents):
        if indent is not None and re.match(rb"\s*[\w.<@]", lines[first]):
            ends = [last for last in range(first + 1, min(first + 16, len(lines))) if indents[last] == indent]
            text = b"".join(lines[first : ends[0] + 1]) if ends else b""
            if len(text) < 900 and all(text.count(a) == text.count(b) for a, b in (b"()", b"{}", b"[]")):
                yield prefix + text if text else b""


def json_meaning(text):
    try:
        return repr(json.loads(text))
    except ValueError:
        return None


def judge(language, endings, command, insertions, prefix=b""):
    return Judge(language, endings, partial(excerpts, prefix=prefix), partial(meanings, command), insertions)


SLASHES = (b"//", b"/**/", b"/*\n*/", b" // a\n")
JUDGES = {
    "javascript": judge("javascript", (".js",), [*NODE, "acorn"], SLASHES),
    "typescript": judge("typescript", (".ts",), [*NODE, "typescript"], (*SLASHES, b"|")),
    "tsx": judge("tsx", (".tsx",), [*NODE, "tsx"], (*SLASHES, b'{" "}')),
    "css": judge("css", (".css",), [*NODE, "lightningcss"], (*SLASHES, b"0", b".0", b".")),
    "php": judge("php", (".php",), ["php", "-r", PHP], (*SLASHES, b"#", b"?>"), b"<?php\n"),
    "ruby": judge("ruby", (".rb",), ["ruby", "-W0", "-rjson", "-rripper", "-e", RUBY], (b"#", b" # a\n")),
    "json": Judge(
        "json",
        (".json",),
        lambda text: [text][: len(text) < 2000],
        lambda texts: list(map(json_meaning, texts)),
    ),
}

PRETTIER = ["prettier", "--no-config", "--no-editorconfig", "--write"]
CHANGED = "--print-width=60 --single-quote --no-semi --trailing-comma=none --use-tabs --arrow-parens=avoid"
ENDINGS = {"javascript": ".js", "typescript": ".ts", "tsx": ".tsx", "css": ".css", "json": ".json"}
FORMATTERS = {
    f"prettier-{language}{suffix}": Formatter(language, (ending,), PRETTIER, PRETTIER + settings.split())
    for language, ending in ENDINGS.items()
    for suffix, settings in [("", CHANGED), ("-width", "--print-width=60")]
}
FORMATTERS |= {
    f"prettier-{language}-first": Formatter(language, (ENDINGS[language],), None, PRETTIER)
    for language in ("javascript", "css")
}
