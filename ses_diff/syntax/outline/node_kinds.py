"""Which nodes of each grammar are declarations. C and C++ are read by braces.py instead."""

from __future__ import annotations

from enum import Enum, auto


class Kind(Enum):
    FUNCTION = auto()
    CONTAINER = auto()  # A type, a namespace or a CSS rule.
    DECORATED = auto()  # Holds a definition and its decorators.
    # The rest count only on a condition.
    VARIABLE = auto()  # At the top level, as a constant of Ruby's, or if its value is a function.
    MEMBER = auto()  # If its value is a function.
    PROPERTY = auto()  # Outside functions.
    EXPRESSION = auto()  # If it has a name.
    DEFAULT_EXPORT = auto()  # If it exports a value.
    TITLED_CALL = auto()  # If it takes a title and code, as `describe("x", ...)` does.


def _kinds(**node_types: str) -> dict[str, Kind]:
    return {node: Kind[kind.upper()] for kind, nodes in node_types.items() for node in nodes.split()}


_JAVASCRIPT = _kinds(
    function="function_declaration generator_function_declaration method_definition function_signature"
    " method_signature abstract_method_signature",
    container="class_declaration abstract_class_declaration interface_declaration enum_declaration"
    " internal_module module type_alias_declaration",
    variable="variable_declarator assignment_expression",
    member="pair field_definition public_field_definition",
    expression="function_expression generator_function class",
    default_export="export_statement",
    titled_call="call_expression",
)

KINDS = {
    "python": _kinds(
        function="function_definition",
        container="class_definition type_alias_statement",
        decorated="decorated_definition",
        variable="assignment",
    ),
    "javascript": _JAVASCRIPT,
    "typescript": _JAVASCRIPT,
    "tsx": _JAVASCRIPT,
    "csharp": _kinds(
        function="method_declaration constructor_declaration destructor_declaration operator_declaration"
        " conversion_operator_declaration local_function_statement property_declaration indexer_declaration"
        " event_declaration delegate_declaration",
        container="class_declaration struct_declaration interface_declaration enum_declaration"
        " record_declaration namespace_declaration",
    ),
    "go": _kinds(
        function="function_declaration method_declaration",
        container="type_spec type_alias",
        variable="var_spec const_spec",
    ),
    "java": _kinds(
        function="method_declaration constructor_declaration compact_constructor_declaration",
        container="class_declaration interface_declaration enum_declaration record_declaration"
        " annotation_type_declaration module_declaration",
    ),
    "kotlin": _kinds(
        function="function_declaration secondary_constructor anonymous_initializer",
        container="class_declaration object_declaration companion_object",
        property="property_declaration",
    ),
    "rust": _kinds(
        function="function_item function_signature_item macro_definition",
        container="struct_item enum_item union_item trait_item impl_item mod_item type_item",
        property="const_item static_item",
    ),
    "ruby": _kinds(
        function="method singleton_method",
        container="class module singleton_class",
        variable="assignment",
        titled_call="call",
    ),
    "php": _kinds(
        function="function_definition method_declaration",
        container="class_declaration interface_declaration trait_declaration enum_declaration"
        " namespace_definition",
        variable="assignment_expression const_element",
    ),
    "shell": _kinds(function="function_definition", variable="variable_assignment"),
    "css": _kinds(
        container="rule_set at_rule media_statement supports_statement keyframes_statement scope_statement"
    ),
}
