//! The result of Maude's `unify`.

use std::fmt::Write;

use serde_json::{Value, json};

use super::run::{bindings_json, limit_name, solution};
use crate::engine::Solution;
use crate::solve::{Numbered, Unifiers};
use crate::theory::Theory;

pub fn json(theory: &Theory, Numbered { found, bounded }: &Numbered) -> Value {
    let Unifiers { solutions, complete, exhausted } = found;
    let status = if exhausted.is_some() { "limit" } else { "done" };
    let mut line = json!({"command": "unify", "status": status, "module": theory.name});
    line["solutions"] = solutions.iter().map(|it| bindings_json(&theory.signature, it)).collect();
    line["exhaustive"] = (*complete && !*bounded).into();
    if let Some(limit) = exhausted {
        line["limit"] = limit_name(*limit).into();
    }
    line
}

pub fn text(theory: &Theory, Numbered { found, bounded }: &Numbered) -> String {
    let mut text = String::new();
    for (bindings, number) in found.solutions.iter().cloned().zip(1..) {
        text += &solution(&theory.signature, number, &Solution { bindings, ..Solution::default() });
    }
    let _ = match (found.exhausted, found.solutions.len()) {
        (Some(limit), _) => writeln!(text, "stopped: {limit}"),
        _ if *bounded => writeln!(text, "there are more unifiers"),
        _ if !found.complete => writeln!(text, "modulo associativity there may be more unifiers"),
        (_, 0) => writeln!(text, "no unifier"),
        _ => writeln!(text, "no more unifiers"),
    };
    text
}
