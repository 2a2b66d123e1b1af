//! The parts of Maude that reduct leaves out, each with the words that say so.

use crate::syntax::Diagnostic;
use crate::theory::Span;

pub const META_INTERPRETERS: &str = "meta-interpreters are not supported";
pub const FULL_MAUDE: &str = "extending Full Maude itself is not supported";
pub const EXTERNAL_OBJECTS: &str = "external objects are not supported";
pub const EREWRITE: &str = "`erewrite` and external objects are not supported";
pub const HOOKS: &str = "`special` hooks are not supported";
pub const LOOP_MODE: &str = "the interactive `loop` is not supported";
pub const SMT: &str = "SMT solving is not supported";
pub const OTHER_LIBRARY: &str = "this part of Maude's library is not supported";
pub const NARROWING: &str = "Maude's narrowing commands are not supported; `reduct narrow` has its own";
pub const VARIANT_MATCH: &str = "`variant match` is not supported";

/// The spec is valid, so this is no error. A command that needs what is declined says so again.
pub fn warning(span: Span, reason: &str) -> Diagnostic {
    Diagnostic::warning(span, reason)
}

/// Whether a hook makes data or syntax, so that no statement of its module can be read without it.
pub fn is_data_hook(name: &str) -> bool {
    matches!(
        name,
        "SystemTrue" | "SystemFalse" | "SuccSymbol" | "MinusSymbol" | "DivisionSymbol" | "FloatSymbol"
    ) || matches!(name, "StringSymbol" | "QuotedIdentifierSymbol" | "SMT_NumberSymbol")
}

/// The modules of Full Maude that tools build on.
#[rustfmt::skip]
const OF_FULL_MAUDE: &[&str] = &[
    "FULL-MAUDE", "FULL-MAUDE-SIGN", "META-FULL-MAUDE-SIGN", "DATABASE-HANDLING", "PREDEF-UNITS", "COMMAND-PROCESSING",
    "UNIT-PROCESSING", "VIEW-PROCESSING", "UNIT-META-PRETTY-PRINT", "DECL-META-PRETTY-PRINT", "UNIT-DECL-PARSING",
    "EXT-DECL", "EXT-TERM", "EXT-SORT", "O-O-DECL", "MOD-EXPR-EVAL", "MOD-EXPR-PARSING", "BUBBLE-PARSING",
];

/// Why a module that comes with Maude is not in the library.
pub fn module(name: &str) -> Option<&'static str> {
    Some(match name {
        "META-INTERPRETER" => META_INTERPRETERS,
        "FILE" | "STD-STREAM" | "SOCKET" | "BUFFERED-SOCKET" | "PROCESS" | "TIME" | "DIRECTORY" | "PRNG"
        | "COMMON-MESSAGES" => EXTERNAL_OBJECTS,
        _ if OF_FULL_MAUDE.contains(&name) => FULL_MAUDE,

        "BOOLEAN" | "INTEGER" | "REAL" | "REAL-INTEGER" => SMT,
        "MACHINE-INT" | "DIOPHANTINE" | "INT-VECTOR" | "INT-MATRIX" | "VECTOR" | "MATRIX" => OTHER_LIBRARY,
        _ => return None,
    })
}
