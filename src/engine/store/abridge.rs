//! The beginning of a term, at a cost that does not depend on its size.

use super::{Form, Store, Value};
use crate::term::{SortId, Term, Var};

/// The name of the variable that stands for what is left out.
const REST: &str = "…";

/// Whether anything was left out of a term that was taken from an abridged machine.
pub fn is_abridged(term: &Term) -> bool {
    term.var_occurrences().any(|var| &*var.name == REST)
}

/// What stands for a part that is left out.
pub fn rest(sort: SortId) -> Term {
    Term::var(Var::new(REST, sort))
}

impl Store {
    /// The first `most` nodes from the left. A whole subterm is shared as [`export`](Self::export) would share it.
    pub(super) fn export_start(&mut self, value: Value, most: usize) -> Term {
        let (mut left, mut is_cut) = (most, false);
        // Each node that has been entered, with its arguments so far.
        let mut path: Vec<(Value, Vec<Term>)> = Vec::new();
        let mut next = value;
        loop {
            let known = self.exported.get(&next).filter(|term| term.size() <= left).cloned();
            left = left.saturating_sub(known.as_ref().map_or(1, Term::size));
            let mut done = known;
            if done.is_none() {
                path.push((next, Vec::new()));
            }
            next = loop {
                let Some((value, arguments)) = path.last_mut() else {
                    return done.expect("the root is done");
                };
                arguments.extend(done.take());
                let (value, arity) = (*value, self.arity(*value));
                let is_flat = self.shapes.of(value.symbol()).form == Form::Sequence;
                let argument = (arguments.len() < arity).then(|| self.argument(value, arguments.len()));
                // A constant beside what is cut costs no more than the mark for it.
                if let Some(argument) = argument.filter(|&it| left > 0 || !is_flat && self.arity(it) == 0) {
                    break argument;
                }
                let shown = if is_flat { arity.min(arguments.len().max(1) + 1) } else { arity };
                is_cut |= arguments.len() < shown;
                arguments
                    .extend((arguments.len()..shown).map(|index| rest(self.argument(value, index).sort())));
                let term = Term::from_parts(self.head(value), std::mem::take(arguments), value.sort());
                if !is_cut {
                    self.exported.insert(value, term.clone());
                }
                path.pop();
                done = Some(term);
            };
        }
    }
}
