//! The lints that every generated crate allows. They all follow from keeping the form of the source, so that the two
//! can be read side by side. What an auditor should know of them is a finding of the audit.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::spelled;

/// Lints and their reason. Each row fits one line of the crate.
const ALLOWED: [(&str, &str); 17] = [
    ("dead_code, unused_assignments, unused_variables", "the source has what it never uses"),
    ("unconditional_recursion, clippy::only_used_in_recursion", "the source recurses so"),
    ("while_true, clippy::never_loop, clippy::while_immutable_condition", "the source loops so"),
    ("clippy::approx_constant, clippy::erasing_op, clippy::modulo_one", "the source computes so"),
    ("clippy::eq_op, clippy::int_plus_one, clippy::neg_cmp_op_on_partial_ord", "the source compares so"),
    ("clippy::double_comparisons, clippy::manual_range_contains", "the source tests a range so"),
    ("clippy::impossible_comparisons, clippy::redundant_comparisons", "the source has these limits"),
    ("clippy::nonminimal_bool, clippy::overly_complex_bool_expr", "the source has this logic"),
    ("unused_braces, clippy::collapsible_if, clippy::collapsible_match", "the source nests so"),
    ("clippy::if_same_then_else, clippy::ifs_same_cond", "the source repeats a branch or a test"),
    ("clippy::match_like_matches_macro, clippy::needless_ifs", "the source branches so"),
    ("clippy::needless_bool, clippy::needless_bool_assign", "the source spells out both cases"),
    ("clippy::almost_swapped, clippy::manual_swap, clippy::self_assignment", "the source copies so"),
    ("clippy::assign_op_pattern, clippy::blocks_in_conditions", "the source evaluates in this order"),
    ("clippy::field_reassign_with_default, clippy::needless_late_init", "the source assigns step by step"),
    ("clippy::too_many_arguments, clippy::type_complexity", "the source declares it so"),
    ("clippy::large_enum_variant", "a procedure value holds what its procedure captures"),
];

/// Inner attributes, which hold for a crate and for a module alike.
pub(super) fn attributes() -> TokenStream {
    let attribute = |(lints, reason): (&str, &str)| {
        let lints = spelled(lints);
        quote!(#![allow(#lints, reason = #reason)])
    };
    ALLOWED.into_iter().map(attribute).collect()
}
