"""What each type of node is, for tokens. The grammars name their nodes much alike, so one table serves all.

A grammar's own highlight query would say the same, but compiling it takes 30 to 70 ms.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ses_diff.syntax.pattern_tokens import HTML, MACRO_BODY, WORDS

if TYPE_CHECKING:
    from tree_sitter import Language

# How a node is read.
SYMBOL = 0  # One token, without white space at its edges.
NAME = 1  # One token, whose kind depends on its place and its spelling.
BRANCH = 2  # By its children.
WHOLE = 3  # One token, whatever its children.
STRING = 4  # One token, apart from any interpolations and escapes in it.
INTERPOLATION = 5
ESCAPE = 6
TEXT = 7  # By a pattern.

INHERITED = "inherited"  # In place of a kind: the one that the parent's place gives.

# How it is read, its kind, the kind that each field's names have, and the pattern for TEXT.
NodeKind = tuple[int, str, dict[int | None, str] | None, bytes]

_TYPES = {
    (WHOLE, "comment"): """comment line_comment block_comment html_comment js_comment documentation_comment
        hash_bang_line shebang shebang_directive uninterpreted""",
    (WHOLE, "string"): """char_literal character_literal rune_literal system_lib_string regex raw_string
        ansi_c_string verbatim_string_literal raw_string_literal nowdoc heredoc_start heredoc_beginning
        heredoc_end character string_value""",
    (WHOLE, "number"): """integer float number number_literal integer_literal float_literal real_literal
        int_literal imaginary_literal decimal_integer_literal hex_integer_literal octal_integer_literal
        binary_integer_literal decimal_floating_point_literal hex_floating_point_literal rational complex
        true false null nil none undefined iota boolean boolean_literal null_literal color_value
        simple_symbol hash_key_symbol html_character_reference file_descriptor""",
    (WHOLE, "type"): """primitive_type predefined_type integral_type floating_point_type boolean_type
        void_type type_identifier namespace_identifier lifetime cast_type bottom_type fragment_specifier""",
    (WHOLE, "keyword"): """this self super crate mutable_specifier auto implicit_type php_tag php_end_tag
        preproc_directive at_keyword important test_operator var_modifier""",
    (STRING, "string"): """string string_literal template_string template_literal_type encapsed_string
        interpreted_string_literal interpolated_string_expression multiline_string_literal heredoc
        heredoc_body subshell shell_command_expression bare_string bare_symbol delimited_symbol""",
    (INTERPOLATION, ""): """interpolation template_substitution template_type string_interpolation""",
    (ESCAPE, "number"): "escape_sequence",
    (NAME, ""): """identifier field_identifier property_identifier private_property_identifier name constant
        shorthand_property_identifier shorthand_property_identifier_pattern word""",
}
_SHARED = {name: reading for reading, names in _TYPES.items() for name in names.split()}

# Where a language differs from the table above.
_OWN: dict[str, dict[str, tuple[int, str]]] = {
    "ruby": {"regex": (STRING, "string"), "instance_variable": (WHOLE, "type")},
    "shell": {
        "subshell": (BRANCH, ""),
        "number": (BRANCH, "number"),
        "variable_name": (WHOLE, "type"),
        "special_variable_name": (WHOLE, "type"),
        **dict.fromkeys(
            ("simple_expansion", "expansion", "command_substitution", "arithmetic_expansion"),
            (INTERPOLATION, ""),
        ),
    },
    "php": {
        "variable_name": (WHOLE, ""),
        **dict.fromkeys(
            ("member_access_expression", "member_call_expression", "subscript_expression"),
            (INTERPOLATION, ""),
        ),
    },
    "css": {
        **dict.fromkeys(("integer_value", "float_value"), (WHOLE, "number")),
        **dict.fromkeys(("class_name", "id_name", "function_name", "attribute_name"), (WHOLE, "function")),
        **dict.fromkeys(("property_name", "feature_name"), (WHOLE, "type")),
        **dict.fromkeys(("tag_name", "from", "to"), (WHOLE, "keyword")),
    },
}
_PATTERNS = {"preproc_arg": MACRO_BODY, "text": HTML}

# The kind of a name in a field of a parent, as PARENT.FIELD. `PARENT.` means the children in no field.
# Any name that `(` follows at once is a function's, and needs no entry.
_PLACES = {
    "function": """function_definition.name function_declaration.name function_item.name method.name
        function_signature_item.name function_signature.name method_declaration.name method_definition.name
        singleton_method.name function_declarator.declarator call_expression.function call.method
        invocation_expression.function template_function.name macro_invocation.macro macro_definition.name
        command_name. decorator. marker_annotation.name annotation.name attribute_item. attribute.name
        inner_attribute_item. jsx_attribute. preproc_function_def.name""",
    "type": """class_definition.name class_declaration.name interface_declaration.name enum_declaration.name
        struct_declaration.name record_declaration.name constructor_declaration.name user_type. named_type.
        base_list. type_argument_list. type_parameter.name variable_declaration.type parameter.type
        method_declaration.returns property_declaration.type object_creation_expression.type
        cast_expression.type catch_declaration.type foreach_statement.type new_expression.constructor
        jsx_opening_element.name jsx_closing_element.name jsx_self_closing_element.name""",
    "variable": """parameters. lambda_parameters. default_parameter.name typed_parameter.
        typed_default_parameter.name keyword_argument.name formal_parameters. formal_parameter.name
        required_parameter.pattern optional_parameter.pattern optional_parameter.name parameter.name
        parameter.pattern parameter_declaration.name parameter_declaration.declarator method_parameters.
        block_parameters. keyword_parameter.name""",
    INHERITED: """pointer_declarator.declarator list_splat_pattern. dictionary_splat_pattern.
        attribute. attribute.object attribute.attribute call.function member_expression.property
        field_expression.field scoped_identifier.name qualified_identifier.name generic_function.function
        generic_name. qualified_name.name nullable_type.type array_type.type member_access_expression.name""",
}
_FIELDS: dict[str, dict[str, str]] = {}
for _kind, _places in _PLACES.items():
    for _place in _places.split():
        _parent, _, _field = _place.partition(".")
        _FIELDS.setdefault(_parent, {})[_field] = _kind

_SPELLINGS = {
    "python": dict.fromkeys(b"self cls int str bytes float bool list dict set tuple object".split(), "type"),
    "kotlin": dict.fromkeys((b"true", b"false", b"null"), "number"),
}
# Near an error, a grammar may take these for names.
_RESERVED = frozenset(
    b"""if else elif elsif then fi for while do done end case esac switch return break continue try catch
    except finally rescue ensure def class import public private protected static const""".split()
)
# Without `<` and `>`, which are as often the brackets of a type or a tag.
_OPERATORS = frozenset(
    b"""= := == === != !== <= >= <=> + - * / % ** // ++ -- ! ~ & | ^ && || ?? << >> >>> => <- =~ !~
    += -= *= /= %= **= //= &= |= ^= &&= ||= ??= <<= >>= >>>= .=""".split()
)
_CAPITALS_MEAN_NOTHING = ("csharp", "go", "shell", "css")


class NodeKinds(dict[int, NodeKind]):
    """By a node's `kind_id`. A text uses few of a grammar's types, so each is looked up when first met."""

    def __init__(self, grammar: Language, language_name: str) -> None:
        self._grammar, self._language_name = grammar, language_name
        self._readings = _SHARED | _OWN.get(language_name, {})
        self._spellings = _SPELLINGS.get(language_name, {})

    def __missing__(self, kind_id: int) -> NodeKind:
        grammar = self._grammar
        name = grammar.node_kind_for_id(kind_id) or ""
        if not grammar.node_kind_is_named(kind_id):
            is_word = name.lstrip("#@").replace("_", "").replace(" ", "").isalpha()
            reading = SYMBOL if name.isprintable() and " " not in name else BRANCH
            self[kind_id] = (
                reading,
                "keyword" if is_word else "operator" * (name.encode() in _OPERATORS),
                None,
                b"",
            )
        elif name in ("ERROR", "jsx_text", *_PATTERNS):
            self[kind_id] = TEXT, "", None, _PATTERNS.get(name, WORDS)
        else:
            fields = {
                grammar.field_id_for_name(field) if field else None: kind
                for field, kind in _FIELDS.get(name, {}).items()
                if not field or grammar.field_id_for_name(field)
            }
            self[kind_id] = *self._readings.get(name, (BRANCH, "")), fields or None, b""
        return self[kind_id]

    def of_name(self, name: bytes, by_place: str, is_called: bool) -> str:
        """The kind of a name, given the kind that its place in the tree suggests."""
        if name in _RESERVED and self._grammar.id_for_node_kind(name.decode(), False):
            return "function" if by_place and is_called else "keyword"
        if by_place:
            return by_place
        if name[:1].isupper() and self._language_name != "shell":
            if name.isupper() and len(name) > 1:
                return "function" if is_called else "number"
            if self._language_name not in _CAPITALS_MEAN_NOTHING:
                return "type"
        return self._spellings.get(name) or ("function" if is_called else "")
