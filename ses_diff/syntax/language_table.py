"""The common languages. Finding one here is far quicker than loading Pygments' table of all the others."""

from __future__ import annotations

# The tree-sitter wheel's module and function.
GRAMMARS = {
    "python": "tree_sitter_python:language",
    "javascript": "tree_sitter_javascript:language",
    "typescript": "tree_sitter_typescript:language_typescript",
    "tsx": "tree_sitter_typescript:language_tsx",
    "c": "tree_sitter_c:language",
    "cpp": "tree_sitter_cpp:language",
    "csharp": "tree_sitter_c_sharp:language",
    "go": "tree_sitter_go:language",
    "java": "tree_sitter_java:language",
    "kotlin": "tree_sitter_kotlin:language",
    "rust": "tree_sitter_rust:language",
    "ruby": "tree_sitter_ruby:language",
    "php": "tree_sitter_php:language_php",
    "shell": "tree_sitter_bash:language",
    "css": "tree_sitter_css:language",
}


def _inverted(words_by_language: dict[str, str]) -> dict[str, str]:
    return {word: language for language, words in words_by_language.items() for word in words.split()}


# Each language's name is also one of Pygments' names for it. ".h" and ".m" stand for the languages
# that share those endings.
BY_ENDING = _inverted(
    {
        "python": "py pyi pyw bzl",
        "javascript": "js mjs cjs jsx",
        "typescript": "ts mts cts",
        "tsx": "tsx",
        "c": "c",
        "cpp": "cc cpp cxx c++ C H hh hpp hxx h++ ipp tpp inl cppm ino",
        ".h": "h",
        ".m": "m",
        "csharp": "cs csx",
        "go": "go",
        "java": "java",
        "kotlin": "kt kts",
        "rust": "rs",
        "ruby": "rb rake gemspec podspec ru rbw",
        "php": "php phtml",
        "shell": "sh bash ebuild",
        "css": "css",
        "yaml": "yaml yml",
        "make": "mk mak make",
        "json": "json ipynb webmanifest geojson",
        "markdown": "md markdown mkd mdown",
        "text": "txt text log csv tsv out lock",
        "html": "html htm",
        "xml": "xml xsd svg plist csproj",
        "toml": "toml",
        "ini": "ini cfg",
        "restructuredtext": "rst",
        "sql": "sql",
        "perl": "pl pm t",
        "scss": "scss",
        "swift": "swift",
        "lua": "lua",
        "groovy": "groovy gradle",
        "emacs-lisp": "el",
        "erlang": "erl hrl",
        "zsh": "zsh",
        "ksh": "ksh",
        "cmake": "cmake",
        "diff": "diff patch",
    }
)

BY_FILE_NAME = _inverted(
    {
        "python": "SConstruct SConscript BUILD BUILD.bazel WORKSPACE",
        "ruby": "Gemfile Rakefile Vagrantfile Podfile Guardfile Brewfile Fastfile .irbrc",
        "shell": ".bashrc bashrc .bash_profile .bash_aliases .bash_logout .profile .envrc PKGBUILD APKBUILD",
        "zsh": ".zshrc zshrc .zshenv .zprofile",
        "make": "Makefile makefile GNUmakefile Kbuild",
        "docker": "Dockerfile Containerfile",
        "cmake": "CMakeLists.txt",
        "groovy": "Jenkinsfile",
        "toml": "Pipfile Cargo.lock poetry.lock uv.lock",
        "json": "Pipfile.lock composer.lock flake.lock",
        "yaml": ".clang-format .clang-tidy",
        "ini": ".editorconfig .gitconfig .gitmodules",
        "kconfig": "Kconfig",
        "vim": ".vimrc vimrc",
        "text": ".gitignore .gitattributes",
    }
)

# What a `#!` line may run, without its version.
BY_PROGRAM = _inverted(
    {
        "python": "python pypy uv",
        "javascript": "node nodejs bun",
        "typescript": "deno ts-node tsx",
        "ruby": "ruby jruby",
        "shell": "sh bash dash ash",
        "make": "make gmake",
        "awk": "awk gawk mawk nawk",
        "tcl": "tclsh wish expect",
        "tcsh": "tcsh csh",
        "lua": "lua luajit",
        "erlang": "escript",
        "powershell": "pwsh",
        "splus": "Rscript",
        "haskell": "runghc runhaskell",
        "scheme": "guile",
    }
) | {name: name for name in ("php", "perl", "zsh", "ksh", "fish", "sed", "groovy", "scala", "swift", "julia")}

BY_ALIAS = {name: name for name in (*BY_ENDING.values(), *BY_FILE_NAME.values())} | _inverted(
    {
        "python": "python3 py3",
        "javascript": "node jsx",
        "csharp": "c# c-sharp",
        "go": "golang",
        "shell": "bash",
        "make": "makefile",
        "text": "plain plaintext none",
    }
)
