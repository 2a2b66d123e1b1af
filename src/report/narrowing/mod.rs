//! The results of narrowing, variants and unification modulo equations.

pub mod tree;

use std::fmt::Write;

use serde_json::{Value, json};

use super::run::{bindings_json, limit_name};
use crate::analysis::narrowing::{Gap, Question, Solution, Tree};
use crate::report::{Role, Text};
use crate::term::Signature;
use crate::theory::Fragment;

pub fn json(tree: &Tree) -> Value {
    let (theory, solutions) = (&*tree.theory, tree.solutions().collect::<Vec<_>>());
    let signature = &theory.signature;
    let status = if tree.exhausted.is_some() { "limit" } else { "done" };
    let mut line = json!({"command": tree.problem.name(), "status": status, "module": theory.name});
    let object = |solution: &Solution| {
        let mut object = bindings_json(signature, &solution.bindings);
        if let Some(term) = solution.terms.first() {
            // A variable of that name gives way to the variant, and is written with its sort.
            let own = solution.bindings.iter().find(|(var, _)| signature.printer().var(var) == "term");
            if let Some(((var, _), value)) =
                own.zip(object.insert("term".into(), signature.show(term).into()))
            {
                object.insert(format!("term:{}", signature.sorts.name(var.sort)), value);
            }
        }
        object
    };
    line["solutions"] = solutions.iter().map(object).collect();
    if tree.options.symbolic {
        let fragments = |solution: &Solution| -> Value {
            solution.constraint.iter().map(|fragment| fragment.show(signature.printer())).collect()
        };
        line["constraints"] = solutions.iter().map(fragments).collect();
    }
    line["states"] = tree.states().into();
    line["exhaustive"] = tree.is_exhaustive().into();
    let gap = |gap: &Gap| json!({"reason": gap.name(), "message": gap.describe(theory)});
    if !tree.gaps.is_empty() {
        line["incomplete"] = tree.gaps.iter().map(gap).collect();
    }
    if let Some(limit) = tree.exhausted {
        line["limit"] = limit_name(limit).into();
    }
    line
}

/// What one answer is called.
pub fn noun(tree: &Tree) -> &'static str {
    noun_of(&tree.problem.question)
}

fn noun_of(question: &Question) -> &'static str {
    match question {
        Question::Reach(..) => "solution",
        Question::Variants(_) => "variant",
        Question::Unify(_) => "unifier",
    }
}

pub fn solution(signature: &Signature, question: &Question, number: usize, solution: &Solution) -> String {
    let printer = signature.printer();
    let terms: String = solution.terms.iter().map(|term| format!(": {}", printer.show(term))).collect();
    let mut text = format!("{} {number}{terms}\n", noun_of(question));
    for (var, value) in solution.bindings.iter() {
        let _ = writeln!(text, "  {} --> {}", printer.var(var), printer.show(value));
    }
    if !solution.constraint.is_empty() {
        let _ = writeln!(text, "  if {}", Fragment::show_all(&solution.constraint, printer));
    }
    text
}

/// Whether there are more solutions, and each reason why there may be. With `flags`, a bound is named by its flag.
pub fn ending(tree: &Tree, flags: bool) -> Vec<Text> {
    let (noun, none) = (noun(tree), tree.solved().is_empty());
    let verdict = match tree.exhausted {
        Some(limit) => Text::new(Role::Warning, format!("stopped: {limit}")),
        None if !tree.is_exhaustive() && none => {
            Text::new(Role::Warning, format!("no {noun} was found, but"))
        }
        None if !tree.is_exhaustive() => Text::new(Role::Warning, format!("there may be more {noun}s, as")),
        None if none => Text::plain(format!("no {noun}")),
        None => Text::plain(format!("no more {noun}s")),
    };
    let reason = |gap: &Gap| {
        let bound = match gap {
            Gap::Depth => Some(("--max-depth ", tree.options.depth)),
            Gap::Layers => Some(("--max-layers ", tree.options.layers)),
            Gap::States => Some(("--max-states ", tree.options.states)),
            _ => None,
        };
        let flag =
            bound.map_or(String::new(), |(flag, most)| format!(" ({}{most})", if flags { flag } else { "" }));
        Text::plain(format!("  {}", gap.describe(&tree.theory))).with(Role::Faint, flag)
    };
    [verdict].into_iter().chain(tree.gaps.iter().map(reason)).collect()
}
