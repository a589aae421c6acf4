"""Checks the added and removed declarations of `--outline` against Python's ast, go/ast and javac's tree.

    python benchmarks/accuracy/outlines.py [--seed N] [--pairs N] [--show] CLONE...

It samples the source files that a clone's last 3,000 commits modified. The judge lists the functions,
methods and types of both versions by dotted name, and what only one version has was added or removed.
A rename counts as one of each, and so does each member of a renamed class. Variables are not judged.
Agreement is the declarations that both name, over those that either names. It needs go and a JDK.
"""

import argparse
import ast
import json
import random
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from programs import git, read_blobs

from ses_diff.cli.diff_command import command

# Each program prints a line for each path that it is given: its names, or `!` if it does not parse.
GO_JUDGE = """package main
import ("fmt"; "go/ast"; "go/parser"; "go/token"; "go/types"; "os"; "strings")
func list(top ast.Node, prefix string) {
  ast.Inspect(top, func(node ast.Node) bool {
    name := ""
    switch found := node.(type) {
    case *ast.TypeSpec: name = found.Name.Name
    case *ast.FuncDecl:
      name = found.Name.Name
      if found.Recv != nil {
        owner := strings.Trim(types.ExprString(found.Recv.List[0].Type), "*")
        name = strings.Split(owner, "[")[0] + "." + name
      }
    }
    if name == "" || node == top { return true }
    fmt.Print(prefix, name, " ")
    list(node, prefix + name + ".")
    return false
  })
}
func main() {
  for _, path := range os.Args[2:] {
    file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
    if err != nil { fmt.Print("!") } else { list(file, "") }
    fmt.Println()
  }
}
"""
JAVA_JUDGE = """import com.sun.source.tree.*; import com.sun.source.util.*; import javax.tools.*;
public class Judge extends TreeScanner<Void, String> {
  public Void visitClass(ClassTree node, String prefix) {
    if (node.getSimpleName().length() == 0) return super.visitClass(node, prefix);
    System.out.print(prefix + node.getSimpleName() + " ");
    return super.visitClass(node, prefix + node.getSimpleName() + ".");
  }
  public Void visitMethod(MethodTree node, String prefix) {
    String[] around = prefix.split("[.]");
    String name = node.getReturnType() == null ? around[around.length - 1] : node.getName().toString();
    System.out.print(prefix + name + " ");
    return super.visitMethod(node, prefix + name + ".");
  }
  public static void main(String[] paths) throws Exception {
    var compiler = ToolProvider.getSystemJavaCompiler();
    var files = compiler.getStandardFileManager(null, null, java.nio.charset.StandardCharsets.ISO_8859_1);
    for (String path : java.util.Arrays.copyOfRange(paths, 1, paths.length)) {
      var errors = new DiagnosticCollector<JavaFileObject>();
      var sources = files.getJavaFileObjects(path);
      var task = (JavacTask) compiler.getTask(null, files, errors, null, null, sources);
      var trees = task.parse();
      if (errors.getDiagnostics().isEmpty()) new Judge().scan(trees, ""); else System.out.print("!");
      System.out.println();
    }
  }
}
"""
UNJUDGED_KINDS = ("variable", "const")


def by_ast(paths, _):
    def names(node, prefix):
        for child in ast.iter_child_nodes(node):
            declares = isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
            yield from [prefix + child.name] if declares else []
            yield from names(child, f"{prefix}{child.name}." if declares else prefix)

    for path in paths:
        try:
            yield list(names(ast.parse(path.read_bytes()), ""))
        except SyntaxError:
            yield ["!"]


def by_program(source, name, *command):
    def judge(paths, folder):
        (folder / name).write_text(source)
        printed = subprocess.check_output([*command, folder / name, "--", *paths], text=True)
        return map(str.split, printed.splitlines())

    return judge


JUDGES = {
    ".py": by_ast,
    ".go": by_program(GO_JUDGE, "judge.go", "go", "run"),
    ".java": by_program(JAVA_JUDGE, "Judge.java", "java"),
}


def applied(declarations, old_names):
    """The outline applied to the judge's old names, so that a wrong entry gives a wrong list of new names."""
    names = Counter(old_names)
    found = [each for each in declarations if each["kind"] not in UNJUDGED_KINDS]
    renamed = [each for each in found if each["change"] == "renamed"]
    names.subtract(each["name"] for each in found if each["change"] == "removed")
    names.subtract(each["old_name"] for each in renamed)
    for each in sorted(renamed, key=lambda each: -len(each["old_name"])):
        for name in [name for name in +names if name.startswith(each["old_name"] + ".")]:
            if names[each["old_name"]] <= 0 and each["kind"] != "type":  # Go's methods stand apart.
                names[each["name"] + name.removeprefix(each["old_name"])] += names.pop(name)
    names.update(each["name"] for each in found if each["change"] in ("added", "renamed"))
    return names


def changes(old, new):
    difference = Counter(new)
    difference.subtract(old)
    return Counter({("+" if n > 0 else "-") + name: abs(n) for name, n in difference.items() if n})


def measure(clone, ending, pairs, show):
    blobs = read_blobs(clone, [name for pair in pairs for name in pair])
    pairs = [pair for pair in pairs if all(name in blobs for name in pair)]
    with tempfile.TemporaryDirectory() as scratch:
        folder, paths = Path(scratch), []
        for number, pair in enumerate(pairs):
            for side, name in zip(("old", "new"), pair, strict=True):
                paths.append(folder / f"{number}{side}{ending}")
                paths[-1].write_bytes(blobs[name])
        names = list(JUDGES[ending](paths, folder))
        both = either = 0
        for number, pair in enumerate(pairs):
            old, new = names[2 * number : 2 * number + 2]
            if ["!"] not in (old, new):
                theirs = changes(old, new)
                ours = changes(old, applied(outline(*paths[2 * number : 2 * number + 2]), old))
                both, either = both + (ours & theirs).total(), either + (ours | theirs).total()
                if show and ours != theirs:
                    print(*pair, "only ours:", *(ours - theirs), "only the judge's:", *(theirs - ours))
    print(f"{clone} {ending}: {len(pairs)} pairs, {both} of {either} agree, {both / max(either, 1):.1%}")


def outline(old, new):
    """In this process, since starting the command would take most of the time."""
    report = old.with_suffix(".json")
    arguments = ["--outline", "-f", "json", "-o", str(report), str(old), str(new)]
    with command.make_context(command.name, arguments) as context:
        command.invoke(context)
    return json.loads(report.read_bytes())["files"][0]["declarations"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pairs", type=int, default=400, help="of each clone and language")
    parser.add_argument("--show", action="store_true", help="print each disagreement")
    given = parser.parse_args()
    for clone in given.clones:
        log = git(clone, "log", "-3000", "--raw", "--no-abbrev", "--no-renames", "--format=").decode()
        modified = re.findall(r"(?m)^:100\d+ 100\d+ (\w+) (\w+) M\t(.*)", log)
        for ending in JUDGES:
            pairs = sorted({(old, new) for old, new, path in modified if path.endswith(ending)})
            if len(pairs) >= given.pairs:
                measure(clone, ending, random.Random(given.seed).sample(pairs, given.pairs), given.show)


if __name__ == "__main__":
    main()
