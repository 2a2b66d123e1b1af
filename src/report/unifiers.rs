//! The result of Maude's `unify`.

use std::fmt::Write;

use serde_json::{Value, json};

use super::run::{bindings_json, limit_name, solution};
use crate::engine::Solution;
use crate::solve::{Fresh, Unifiers, numbering, unify};
use crate::term::{Signature, Substitution, Term, Var};
use crate::theory::{Budget, Theory};

/// Unifiers as Maude shows them: each binds every variable of the problem, to a term in `#1`, `#2` and so on.
pub struct Unified<'a> {
    theory: &'a Theory,
    pub found: Unifiers,
    /// Whether the command's own bound left some out.
    bounded: bool,
}

impl<'a> Unified<'a> {
    pub fn of(theory: &'a Theory, equations: &[(Term, Term)], most: Option<u64>, budget: &Budget) -> Self {
        let (signature, sides) = (&theory.signature, || equations.iter().flat_map(|(a, b)| [a, b]));
        let mut found = unify(signature, equations, &mut Fresh::above(sides()), budget);
        let most = most.and_then(|most| usize::try_from(most).ok()).unwrap_or(usize::MAX);
        let bounded = found.solutions.len() > most;
        found.solutions.truncate(most);
        let vars = Term::distinct_vars(sides());
        found.solutions.iter_mut().for_each(|unifier| *unifier = renamed(signature, &vars, unifier));
        Self { theory, found, bounded }
    }

    pub fn json(&self) -> Value {
        let Unifiers { solutions, complete, exhausted } = &self.found;
        let status = if exhausted.is_some() { "limit" } else { "done" };
        let mut line = json!({"command": "unify", "status": status, "module": self.theory.name});
        line["solutions"] = solutions.iter().map(|it| bindings_json(&self.theory.signature, it)).collect();
        line["exhaustive"] = (*complete && !self.bounded).into();
        if let Some(limit) = exhausted {
            line["limit"] = limit_name(*limit).into();
        }
        line
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (bindings, number) in self.found.solutions.iter().cloned().zip(1..) {
            text +=
                &solution(&self.theory.signature, number, &Solution { bindings, state: None, portion: None });
        }
        let _ = match (self.found.exhausted, self.found.solutions.len()) {
            (Some(limit), _) => writeln!(text, "stopped: {limit}"),
            _ if self.bounded => writeln!(text, "there are more unifiers"),
            _ if !self.found.complete => writeln!(text, "modulo associativity there may be more unifiers"),
            (_, 0) => writeln!(text, "no unifier"),
            _ => writeln!(text, "no more unifiers"),
        };
        text
    }
}

fn renamed(signature: &Signature, vars: &[&Var], unifier: &Substitution) -> Substitution {
    let values: Vec<Term> =
        vars.iter().map(|&var| unifier.apply(signature, &Term::var(var.clone()))).collect();
    let renaming = numbering(&values, &vars.iter().copied().cloned().collect::<Vec<_>>());
    vars.iter().zip(&values).map(|(&var, value)| (var.clone(), renaming.apply(signature, value))).collect()
}
