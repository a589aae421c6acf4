"""C, C++, Go, Rust and Java: judged by gcc, go/parser, rustc and javac's parser."""

import re
import subprocess
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from layout_languages import Formatter, Judge, output_of

HERE = Path(__file__).parent
COMMENTS = (b"//", b" // a\n", b"/**/", b"/* a\n */", b"/*", b"///")


@contextmanager
def written(texts, ending):
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}{ending}") for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text)
        yield paths


def matches(pattern, source):
    return [match[0] for match in re.finditer(pattern, source)]


def c_excerpts(source):
    """Runs of paragraphs, each followed by a use of the macros that it defines."""
    for text in matches(rb"(?:.+\n){3,20}", re.sub(rb"(?m)^\s*#\s*include.*|__LINE__", b"", source)):
        for name, parameters in re.findall(rb"#\s*define\s+(\w+)(\([\w, ]*\))?", text):
            text += name + re.sub(rb"\w+", b"a + 1", parameters) + b";\n"
        yield text


def gcc_tokens(language, text):
    """The preprocessor's output. It does not parse, so last commas and split strings are evened out here."""
    output = output_of(["gcc", "-x", language, "-E", "-P", "-nostdinc", "-fdebug-cpp", "-"], text)
    if output is None:
        return None
    tokens = b"\0".join(filter(None, map(bytes.strip, re.split(rb"\{P:[^{}]*\}", output))))
    return tokens.replace(b",\0}", b"}").replace(b'"\0"', b"")


def gcc_assembly(language, text):
    return output_of(["gcc", "-x", language, "-S", "-w", "-nostdinc", "-o-", "-"], text)


def each(meaning, language):
    return lambda texts: [meaning(language, text) for text in texts]


def printed_trees(command, ending, texts):
    """Runs a program that prints a line for each path that it reads: a syntax tree, or nothing."""
    with written(texts, ending) as paths:
        given = b"".join(bytes(path) + b"\n" for path in paths)
        done = subprocess.run(command, input=given, capture_output=True, check=True)
    return [line or None for line in done.stdout.split(b"\n")[:-1]]


def go_excerpts(source):
    found = matches(
        rb"(?m)^(?://.*\n){0,4}(?:func|type|var|const|import) .*[{(]\n(?:\t.*\n|\n){1,20}[})]\n", source
    )
    return [b"package p\n\n" + text for text in found]


def rust_excerpts(source):
    pattern = rb"(?m)^( *)(?:pub )?(?:fn|struct|enum|impl|macro_rules)\b.*\n"
    pattern += rb"(?:\1(?: |where|\{|\)).*\n|\n){1,24}\1\}\n"
    return matches(pattern, source)


def rustc_tree(_, text):
    """rustc's syntax tree, without positions or the spaces in doc comments. `vec![]` is read as an array."""
    command = ["env", "RUSTC_BOOTSTRAP=1", "rustc", "--edition=2021", "-Zunpretty=ast-tree", "-"]
    tree = output_of(command, re.sub(rb"\bvec\s*!\s*\[", b"[", text))
    if tree is None:
        return None
    tree = re.sub(rb'DocComment\(\s*\w+,\s*(?:\w+,\s*)?".*', lambda doc: doc[0].replace(b" ", b""), tree)
    return re.sub(rb"<anon>:[\d: ]+|no-location |\b(?:Alone|Joint|JointHidden)\b|(?m:^ +)", b"", tree)


def java_excerpts(source):
    pattern = rb"(?m)^( +)(?:public|private|protected|static) .*\{\n(?:\1 .*\n|\n){1,20}\1\};?\n"
    return [b"class A {\n" + text + b"}\n" for text in matches(pattern, source)]


def clang_format(style):
    """Sorting includes and commenting a namespace's end change more than layout, so both are off."""
    others = "SortIncludes: false, SortUsingDeclarations: false, FixNamespaceComments: false"
    return ["clang-format", "-i", f"--style={{BasedOnStyle: {style}, {others}}}"]


def rustfmt(settings):
    """Through standard input, so that rustfmt does not look for a file's modules."""
    script = 'for f; do rustfmt --edition=2021 --config="$0" <"$f" >new && cp new "$f"; done; rm new'
    return ["sh", "-c", script, settings]


C, CPP = (".c", ".h"), (".cc", ".cpp", ".hpp", ".tcc", ".h")
C_INSERTIONS = (*COMMENTS, b"#", b'""', b'" "', b"\\")
JUDGES = {
    "c": Judge("c", C, c_excerpts, each(gcc_tokens, "c"), C_INSERTIONS),
    "cpp": Judge("cpp", CPP, c_excerpts, each(gcc_tokens, "c++"), C_INSERTIONS),
    # For small files that include nothing.
    "c-compiled": Judge("c", C, lambda source: [source], each(gcc_assembly, "c"), C_INSERTIONS),
    "go": Judge(
        "go",
        (".go",),
        go_excerpts,
        partial(printed_trees, ["go", "run", HERE / "go_tree.go"], ".go"),
        COMMENTS,
    ),
    "rust": Judge("rust", (".rs",), rust_excerpts, each(rustc_tree, "rust"), COMMENTS),
    "java": Judge(
        "java",
        (".java",),
        java_excerpts,
        partial(printed_trees, ["java", HERE / "JavaTree.java"], ".java"),
        COMMENTS,
    ),
}
OTHER_STYLE = "LLVM, ColumnLimit: 60, IndentWidth: 4, BreakBeforeBraces: Allman, PointerAlignment: Left"
# gofmt has no settings, so the old side loses its indentation and the spaces around its operators.
UNFORMAT_GO = [
    "sed",
    "-i",
    "-E",
    r"/[\"`']|\/[/*]/!{s/^\t+/  /; s/ (:=|==|!=|=) /\1/g; s/, /,/g; s/ +\{$/{/}",
]
FORMATTERS = {
    "clang-format-first": Formatter("c", C, None, clang_format("LLVM")),
    "clang-format-gnu": Formatter("c", C, None, clang_format("GNU")),
    "clang-format-mozilla": Formatter("c", C, None, clang_format("Mozilla")),
    "clang-format-c": Formatter("c", C, clang_format("LLVM"), clang_format(OTHER_STYLE)),
    "clang-format-cpp": Formatter("cpp", CPP, clang_format("LLVM"), clang_format(OTHER_STYLE)),
    "clang-format-java": Formatter("java", (".java",), None, clang_format("Google")),
    "gofmt": Formatter("go", (".go",), UNFORMAT_GO, ["gofmt", "-w"]),
    "rustfmt-width": Formatter("rust", (".rs",), rustfmt("max_width=100"), rustfmt("max_width=70")),
    "rustfmt-tabs": Formatter("rust", (".rs",), rustfmt("hard_tabs=false"), rustfmt("hard_tabs=true")),
    "rustfmt-heuristics": Formatter(
        "rust", (".rs",), rustfmt("use_small_heuristics=Default"), rustfmt("use_small_heuristics=Max")
    ),
    "rustfmt-indent": Formatter("rust", (".rs",), rustfmt("tab_spaces=4"), rustfmt("tab_spaces=2")),
}
