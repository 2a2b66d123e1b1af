//! Theories from text, for the tests of the analyses.

pub mod library;
pub mod naive;
pub mod random;

use std::sync::Arc;
use std::time::Duration;

use super::Verdict;
use crate::syntax::{Module, load_text};
use crate::theory::{Budget, Theory};

/// The last module of a file with this name.
#[track_caller]
pub fn read(name: &str, text: &str) -> Module {
    let spec = load_text(name, text);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    spec.module(None).unwrap()
}

#[track_caller]
pub fn theory(name: &str, text: &str) -> Arc<Theory> {
    read(name, text).theory
}

/// A system in COPS syntax. `header` holds the blocks that come before the variables.
#[track_caller]
pub fn system(header: &str, rules: &str) -> Arc<Theory> {
    let oriented = rules.contains('|') && !header.contains("CONDITIONTYPE");
    let conditions = if oriented { "(CONDITIONTYPE ORIENTED)" } else { "" };
    theory("test.trs", &format!("{conditions} {header} (VAR x y z w) (RULES {rules})"))
}

/// A Maude module with this body.
#[track_caller]
pub fn read_module(body: &str) -> Module {
    read("test.maude", &format!("mod TEST is {body} endm"))
}

#[track_caller]
pub fn module(body: &str) -> Arc<Theory> {
    read_module(body).theory
}

/// A budget so long that fuel ends every search, and the speed of the machine decides nothing.
pub fn unhurried() -> Budget {
    Budget::default().within(Duration::from_secs(24 * 3_600))
}

/// The proof, each line indented by its depth.
pub fn text(verdict: &Verdict) -> String {
    verdict.lines().map(|(depth, claim)| format!("{}{}\n", "  ".repeat(depth), claim.text)).collect()
}
