//! A theory as a file in the format that it came from, where that can state it.

use std::collections::BTreeSet;

use super::{Statement, Theory};
use crate::term::{Notation, Operator, Term};

impl Theory {
    /// COPS or ARI for unsorted, unconditional rules that came in prefix form, and else a Maude module. It starts
    /// with the `notes` as a comment.
    pub fn to_own_format(&self, notes: &[String]) -> String {
        let signature = &self.signature;
        let is_plain = signature.sorts.declared().count() == 1
            && self
                .statements
                .iter()
                .all(|it| it.condition.is_empty() && it.nonexec.is_none() && it.is_equation())
            && signature
                .ops()
                .all(|(_, it)| it.attributes.frozen.is_empty() && signature.ops_named(&it.name).len() == 1);
        let commented = |mark: &str| {
            notes.iter().map(|note| format!("{mark} {}\n", note.replace('\n', " "))).collect::<String>()
        };
        match signature.notation {
            Notation::Prefix if is_plain => self.cops(notes),
            Notation::Parenthesised if is_plain => commented(";") + &self.ari(),
            _ => commented("***") + &self.to_maude(),
        }
    }

    fn rules(&self, line: impl Fn(String, String) -> String) -> String {
        let show = |term: &Term| self.signature.show(term);
        self.statements.iter().filter_map(|it| Some(line(show(&it.left), show(it.right()?)))).collect()
    }

    fn operators(&self, line: impl Fn(&Operator, &str) -> String) -> String {
        let axioms = |operator: &Operator| match (operator.attributes.assoc, operator.attributes.comm) {
            (true, true) => "AC",
            (true, false) => "A",
            (false, true) => "C",
            (false, false) => "",
        };
        self.signature.ops().map(|(_, operator)| line(operator, axioms(operator))).collect()
    }

    fn cops(&self, notes: &[String]) -> String {
        let vars = self.statements.iter().flat_map(Statement::terms).flat_map(Term::var_occurrences);
        let vars: BTreeSet<String> =
            vars.map(|var| format!(" {}", self.signature.printer().var(var))).collect();
        let blocks = [
            ("VAR", vars.into_iter().collect()),
            ("SIG", self.operators(|operator, _| format!(" ({} {})", operator.name, operator.arity()))),
            (
                "THEORY",
                self.operators(|it, axioms| {
                    if axioms.is_empty() { String::new() } else { format!(" ({axioms} {})", it.name) }
                }),
            ),
            ("RULES", self.rules(|left, right| format!("\n  {left} -> {right}")) + "\n"),
            ("COMMENT", notes.iter().map(|note| format!("\n  {note}")).collect::<String>() + "\n"),
        ];
        blocks
            .iter()
            .filter(|(_, body)| !body.is_empty())
            .map(|(name, body)| format!("({name}{body})\n"))
            .collect()
    }

    fn ari(&self) -> String {
        let format =
            if self.signature.ops().all(|(_, operator)| operator.is_free()) { "TRS" } else { "ETRS" };
        let functions = self.operators(|operator, axioms| {
            let theory = if axioms.is_empty() { String::new() } else { format!(" :theory {axioms}") };
            format!("(fun {} {}{theory})\n", operator.name, operator.arity())
        });
        format!(
            "(format {format})\n{functions}{}",
            self.rules(|left, right| format!("(rule {left} {right})\n"))
        )
    }
}
