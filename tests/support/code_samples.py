"""A short text in each language, with its usual comments, strings and declarations."""

from ses_diff.languages import BY_ALIAS, language_named

GRAMMARS = [
    name for name in dict.fromkeys(BY_ALIAS.values()) if name[0] != "." and language_named(name).rules.grammar
]
SAMPLES = {
    "python": '''import os
@app.route("/x", strict=True)
class Shape(Base):
    """Two
    lines."""
    def area(self, scale: float = 1.5) -> int:  # a note
        if scale is not None and MAX_SIZE > 0x1F:
            return os.path.join("a\\nb", f"é {scale!r:>{w}} {w}", r"\\d") \\
                + 2
''',
    "javascript": """import { a } from "./a.js"; // a note
class Shape extends Base {
  async area(scale = 1.5) { return `x ${this.f(`${scale}`)} y\\n` + /a[/]b/g.test(null) + MAX_SIZE; }
}
const view = <Box wide="1">some text {a}</Box>;
""",
    "typescript": """interface Shape<T> { area(scale: number): Promise<T>; } // a note
@sealed
export class Box implements Shape<string> {
  private readonly name: `a${string}` = 'a\\tb';
  area(scale = 1.5) { return make<Box>(undefined); }
}
""",
    "tsx": """// a note
export function area(scale: number) { return <div id="a">é {scale * 1.5}</div>; }
""",
    "c": """#include <stdio.h>
#define TWICE(x) do { run(x, "a b", 2); } \\
    while (0)
#ifdef DEBUG
/* a note */
static unsigned int area (struct shape *s, size_t n) {
    return printf("%d\\n", s->f(1.5), 'a', NULL, MAX_SIZE);
}
#endif
""",
    "cpp": """#pragma once
namespace geo { // a note
template <typename T> class Shape : public Base {
  auto area(const std::vector<T> &v) const { return std::max<int>(1.5, R"x(a "b")x", nullptr); }
};
}
""",
    "csharp": """using System.IO;
#region Shapes
[Serializable]
public class Shape : Base { // a note
    public List<Item> Items { get; set; }
    public int area(Scale scale) { var s = $"a {scale.Size:N2} b\\n" + @"c\\d"; return Math.Max(1.5, null); }
}
#endregion
""",
    "go": """package main
import "fmt" // a note
type Shape struct { Name string `json:"name"` }
func (s *Shape) area(scale float64) error {
\tfmt.Println("a\\nb", s.Name, 1.5, 'x')
\treturn nil
}
""",
    "java": '''import java.util.List; // a note
public class Shape extends Base {
    @Override
    int area(List<String> names) { return Math.max(1.5, "a\\nb" + 'c' + MAX_SIZE + null + """
        text"""); }
}
''',
    "kotlin": """import a.b.C // a note
@Suppress("x")
class Shape(val name: String) : Base() {
    @Inject lateinit var size: Int
    fun area(scale: Double = 1.5): Int? {
        return if (true) listOf("a $name ${scale + 1}\\n").size else null
    }
}
""",
    "rust": """use std::fmt; // a note
/// Documented.
#[derive(Debug)]
struct Shape<'a> { name: &'a str }
pub fn area<T>(mut scale: f64) -> Option<u8> {
    println!("a\\n{}", r#"b"#, 'c');
    Some(Vec::new().iter().sum::<u8>() + 1.5 + MAX_SIZE)
}
""",
    "ruby": """require "set" # a note
class Shape < Base
  def area(scale = 1.5, unit: :cm)
    puts "a #{@name.size} b\\n", %w[x y], /a#{b}/, nil
    text = <<~END
      one #{scale}
    END
    return text
  end
end
""",
    "php": """<div class="a"><!-- old --><?php // a note
class Shape extends Base {
    public function area(int $scale = 1.5): ?Size {
        return strlen("a $scale {$this->name} b\\n") . 'c' . PHP_EOL . <<<END
        one $scale
        END;
    }
}
?></div>
""",
    "shell": """#!/bin/sh
area() { # a note
  local size=2
  if [ -f "$1/a b" ]; then echo "x ${size:-1} $(date +%s)" 'y' >&2; fi
  cat <<END
one $size
END
  (cd /tmp && return 1)
}
""",
    "css": """@media (min-width: 10px) { /* a note */
  a.shape:hover, #top > b { color: #fff !important; margin: calc(1.5em + 2px); content: "a\\"b"; }
}
""",
    "yaml": 'name: "é b" # a note\nsteps:\n  - run: |\n      make all\n',
    "markdown": "# Title\n\nSome *text* é.\n\n```python\ndef f(): return 1\n```\nMore `code`.\n",
    "json": '{"a": [1.5, true, "b\\nc é"]}\n',
    "make": "all: a.o # a note\n\t$(CC) -o $@ 'a b'\n",
    "perl": 'sub area { my $x = "a $y\\n"; return 1.5; } # a note\n',
    "text": "Plain words, é and 1.5.\n",
}
