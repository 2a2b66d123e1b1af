//! The parts of Maude that reduct leaves out, each with the words that say so.

use crate::syntax::Diagnostic;
use crate::theory::Span;

pub const META_LEVEL: &str = "reflection (META-LEVEL) is not supported";
pub const FULL_MAUDE: &str = "Full Maude is not supported";
pub const EXTERNAL_OBJECTS: &str = "external objects are not supported";
pub const EREWRITE: &str = "`erewrite` and external objects are not supported";
pub const HOOKS: &str = "`special` hooks are not supported";
pub const LOOP_MODE: &str = "LOOP-MODE is not supported";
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
    ) || matches!(name, "StringSymbol" | "QuotedIdentifierSymbol" | "SMT_NumberSymbol" | "Bubble")
}

/// Why a module that comes with Maude is not in the library.
pub fn module(name: &str) -> Option<&'static str> {
    Some(match name {
        "META-TERM" | "META-CONDITION" | "META-STRATEGY" | "META-MODULE" | "META-VIEW" | "META-LEVEL"
        | "META-INTERPRETER" | "LEXICAL" => META_LEVEL,
        "FILE" | "STD-STREAM" | "SOCKET" | "BUFFERED-SOCKET" | "PROCESS" | "TIME" | "DIRECTORY" | "PRNG"
        | "COMMON-MESSAGES" => EXTERNAL_OBJECTS,
        "FULL-MAUDE" | "FULL-MAUDE-SIGN" | "CONFIGURATION+" => FULL_MAUDE,
        "LOOP-MODE" => LOOP_MODE,
        "BOOLEAN" | "INTEGER" | "REAL" | "REAL-INTEGER" => SMT,
        "MACHINE-INT" | "TERM-ORDER" | "DIOPHANTINE" | "INT-VECTOR" | "INT-MATRIX" | "VECTOR" | "MATRIX" => {
            OTHER_LIBRARY
        }
        _ => return None,
    })
}
