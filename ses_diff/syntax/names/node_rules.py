"""Which nodes of each grammar declare a name. outline/node_kinds.py tells functions from containers.

A place is `TYPE.FIELD`, `TYPE.0` or `TYPE.-1` for the first or last named child, or `TYPE.*` for every one.
`TYPE.key` is the first of two or more.
"""

from __future__ import annotations

import re
from typing import NamedTuple


class NameRules(NamedTuple):
    unique: str  # Places of names that may stand once in a scope.
    repeatable: str = ""  # Places of names that may be declared or assigned again.
    keys: str = ""  # Places that may stand once in a scope, but give no name for code to use.
    variables: str = ""  # Places that are unique outside functions, and repeatable inside.
    locals: str = ""  # Places that are unique inside functions, and repeatable outside.
    attributes: str = ""  # Places that declare only after one of OWN_OBJECTS.
    undeclaring: str = ""  # Places after which a name may be declared again, as in `#undef NAME`.
    functions: str = ""  # Types of node that the outline's table lacks.
    containers: str = ""  # Likewise.
    overloaded: str = ""  # Types of node that are told apart by their parameters.
    free_names: str = "_"  # They may always stand twice.


_JAVASCRIPT = NameRules(
    unique="""function_declaration.name generator_function_declaration.name class_declaration.name
        abstract_class_declaration.name method_definition.name field_definition.property
        public_field_definition.name lexical_declaration.* import_clause.* type_alias_declaration.name
        enum_declaration.name enum_body.* property_signature.name formal_parameters.*""",
    repeatable="""variable_declaration.* interface_declaration.name function_signature.name
        method_signature.name internal_module.name arrow_function.parameter for_in_statement.left
        catch_clause.parameter function_expression.name""",
    attributes="assignment_expression.left",
    keys="pair.key object.* jsx_attribute.0 export_clause.*",
    functions="arrow_function function_expression generator_function",
    containers="pair variable_declarator",
)
_C = NameRules(
    unique="""function_definition.declarator init_declarator.declarator field_declaration.declarator
        enumerator.name struct_specifier.name union_specifier.name enum_specifier.name class_specifier.name
        parameter_declaration.declarator optional_parameter_declaration.declarator alias_declaration.name
        preproc_def.name preproc_function_def.name type_definition.declarator labeled_statement.label""",
    locals="declaration.declarator",
    undeclaring="preproc_call.argument",
    repeatable="for_range_loop.declarator namespace_definition.name",
    keys="case_statement.value initializer_pair.designator",
    functions="function_definition lambda_expression",
    containers="struct_specifier union_specifier enum_specifier class_specifier namespace_definition",
)

RULES = {
    "python": NameRules(
        unique="""function_definition.name class_definition.name import_from_statement.name parameters.*
            lambda_parameters.*""",
        repeatable="""import_statement.name for_statement.left for_in_clause.left as_pattern_target.*
            named_expression.name""",
        variables="assignment.left",
        keys="pair.key keyword_argument.name",
        functions="lambda",
        containers="pair assignment",
    ),
    "javascript": _JAVASCRIPT,
    "typescript": _JAVASCRIPT,
    "tsx": _JAVASCRIPT,
    "c": _C,
    "cpp": _C._replace(overloaded="function_definition field_declaration"),
    "csharp": NameRules(
        unique="""method_declaration.name constructor_declaration.name property_declaration.name
            class_declaration.name struct_declaration.name interface_declaration.name enum_declaration.name
            record_declaration.name delegate_declaration.name enum_member_declaration.name parameter.name
            variable_declarator.name local_function_statement.name""",
        repeatable="foreach_statement.left namespace_declaration.name",
        overloaded="method_declaration constructor_declaration",
    ),
    "go": NameRules(
        unique="""function_declaration.name method_declaration.name type_spec.name type_alias.name
            var_spec.name const_spec.name field_declaration.name method_elem.name parameter_declaration.name
            import_spec.0""",
        repeatable="range_clause.left",
        keys="keyed_element.0 short_var_declaration.left",
        variables="short_var_declaration.left",
        functions="func_literal",
        free_names="_ init .",
    ),
    "java": NameRules(
        unique="""method_declaration.name constructor_declaration.name class_declaration.name
            interface_declaration.name enum_declaration.name record_declaration.name enum_constant.name
            annotation_type_declaration.name variable_declarator.name formal_parameter.name""",
        repeatable="""import_declaration.-1 enhanced_for_statement.name catch_formal_parameter.name
            lambda_expression.parameters resource.name""",
        overloaded="method_declaration constructor_declaration",
    ),
    "kotlin": NameRules(
        unique="""function_declaration.name class_declaration.name object_declaration.name
            variable_declaration.0 parameter.0 class_parameter.* enum_entry.*""",
        repeatable="import.-1 qualified_identifier.-1",
        overloaded="function_declaration",
    ),
    "rust": NameRules(
        unique="""function_item.name function_signature_item.name struct_item.name enum_item.name
            union_item.name trait_item.name mod_item.name type_item.name const_item.name static_item.name
            field_declaration.name enum_variant.name use_declaration.argument parameter.pattern""",
        repeatable="""let_declaration.pattern let_condition.pattern for_expression.pattern match_pattern.*
            closure_parameters.* macro_definition.name""",
        keys="field_initializer.field",
    ),
    "ruby": NameRules(
        unique="method.name singleton_method.name method_parameters.*",
        repeatable="class.name module.name block_parameters.* operator_assignment.left",
        variables="assignment.left",
        keys="pair.key",
        containers="pair",
    ),
    "php": NameRules(
        unique="""function_definition.name method_declaration.name class_declaration.name
            interface_declaration.name trait_declaration.name enum_declaration.name enum_case.name
            const_element.0 property_element.name namespace_use_clause.-1 simple_parameter.name
            property_promotion_parameter.name""",
        repeatable="assignment_expression.left foreach_statement.* pair.*",
        keys="array_element_initializer.key",
    ),
    "shell": NameRules(
        unique="function_definition.name", repeatable="variable_assignment.name for_statement.variable"
    ),
    "css": NameRules(unique="declaration.0 keyframes_statement.0"),
}


def _types(names: str) -> frozenset[str]:
    return frozenset(names.split())


# The grammars name their nodes much alike, so the rest serves all.

# Nodes that are one name.
NAMES = _types(
    """identifier type_identifier field_identifier property_identifier private_property_identifier
    shorthand_property_identifier shorthand_property_identifier_pattern package_identifier constant name
    namespace_identifier statement_identifier variable_name instance_variable word property_name plain_value
    keyframes_name"""
)
# Nodes that are one name or key where they are declared.
LITERALS = _types(
    """string string_literal interpreted_string_literal encapsed_string integer number number_literal
    int_literal char_literal simple_symbol hash_key_symbol field_designator qualified_identifier
    operator_name destructor_name preproc_arg template_function"""
)
IMPORT_PATHS = frozenset(["import_spec"])  # They declare the last part of a path.
# The way from a place down to its names: the first of these fields, or else these children.
NAME_FIELDS = ("alias", "declarator", "pattern", "list", "name", "left")
FIRST_CHILD = frozenset(["dotted_name", "typed_parameter"])
LAST_CHILD = frozenset(["qualified_name", "pair_pattern", "reference_declarator"])
EVERY_CHILD = _types(
    """pattern_list tuple_pattern list_pattern array_pattern object_pattern rest_pattern list_splat_pattern
    dictionary_splat_pattern expression_list named_imports namespace_import use_list left_assignment_list
    parenthesized_declarator literal_element inferred_parameters tuple_struct_pattern mut_pattern"""
)
NO_NAMES = frozenset(["method_definition", "scope_resolution", "scoped_property_access_expression"])
MEMBER_ACCESSES = frozenset(["attribute", "member_expression", "member_access_expression"])
OWN_OBJECTS = (b"self.", b"this.", b"$this->")
# Nodes that open no scope: what they declare belongs to the node around them.
WRAPPERS = _types(
    """export_statement decorated_definition expression_statement import_statement import_declaration
    import_spec_list declaration field_declaration local_variable_declaration constant_declaration
    variable_declaration local_declaration_statement property_declaration const_declaration var_declaration
    var_spec_list type_declaration type_definition namespace_use_declaration template_declaration"""
)
SELF_SCOPED = _types(
    """parameters lambda_parameters formal_parameters method_parameters enum_body object export_clause"""
)  # What they list belongs to themselves.
NEED_A_BODY = frozenset(["struct_specifier", "union_specifier", "enum_specifier", "class_specifier"])
# What these declare never clashes with what another type of node does, as a type does not with a value.
OWN_NAMESPACE = NEED_A_BODY | {"type_alias_declaration", "labeled_statement", "mod_item", "preproc_def"}
FIELD_NAMES = frozenset(["property_identifier", "field_identifier"])  # As keys, they use no variable.
MEMBER_SIGNS = (b".", b"->")  # A name after one is a member's.
IN_PARTS = b"partial"  # A modifier that lets a declaration repeat.
# What tells two declarations of one name apart, as `get x()` from `set x(v)`.
QUALIFIER_WORDS = frozenset(["get", "set", "static"])
QUALIFIER_TYPES = _types(
    """explicit_interface_specifier type_parameter_list type_qualifier ref_qualifier user_type"""
)
CONDITIONS = frozenset(["attribute_item"])  # They stand before a declaration, as Rust's #[cfg(unix)].
PARAMETER_LISTS = frozenset(["parameter_list", "formal_parameters", "function_value_parameters"])
CONDITION = re.compile(rb"cfg.*", re.DOTALL)
HAVE_QUALIFIERS = frozenset(["method_definition", "field_definition", "public_field_definition"])
OWNER_FIELDS = ("receiver", "object")  # As in Go's `func (a A) f()` and Ruby's `def self.f`.
