//! Down the new run's tree of calls, with the old version to say which values are right.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Divergence, Versions, calls, side};
use crate::debug::{Call, History, Maker};
use crate::engine::Engine;
use crate::term::{OpId, Term};
use crate::theory::Goal;

/// How many calls that differ and do not matter are passed over.
const MOST_HARMLESS: usize = 16;

#[derive(Clone)]
enum Value {
    Same,
    /// The call and its value in the new version, and then in the old one.
    Differs([Term; 4]),
    /// A step by a rule, or a call that the old version does not have or does not end.
    Unknown,
}

pub(super) struct Descent<'a> {
    versions: &'a Versions<'a>,
    /// The operators with a changed equation that is known to matter.
    blamed: &'a [OpId],
    oracle: Engine,
    values: FxHashMap<Term, Value>,
    /// The first call that was found to differ, whether or not it matters alone.
    first: Option<[Term; 4]>,
}

impl<'a> Descent<'a> {
    pub fn new(versions: &'a Versions<'a>, blamed: &'a [OpId]) -> Self {
        Self {
            versions,
            blamed,
            oracle: Engine::new(Arc::clone(versions.old.theory())),
            values: FxHashMap::default(),
            first: None,
        }
    }

    fn ask(&mut self, call: &Term, result: &Term) -> Option<Value> {
        let (names, limits) = (&self.versions.backward, self.versions.limits());
        let (old_call, old_result) = (names.term(call)?, names.term(result));
        let value = self.oracle.reduce(&old_call, &limits).ok()?;
        let mut normal = |term: &Term| self.oracle.reduce(term, &limits).ok();
        // Where an argument is already wrong, such as a call that is now stuck, only the rest is this call's doing.
        let is_same = old_result.is_some_and(|result| {
            result == value
                || normal(&result).as_ref() == Some(&value)
                    && old_call.args().iter().any(|arg| normal(arg).as_ref() != Some(arg))
        });
        Some(if is_same {
            Value::Same
        } else {
            Value::Differs([call.clone(), result.clone(), old_call, value])
        })
    }

    fn value(&mut self, call: &Call, history: &mut History) -> Value {
        let is_equational = match call.by {
            Maker::Statement(id) => self.versions.new.theory().statement(id).is_equation(),
            by => by != Maker::Final,
        };
        let Some((subject, result)) = is_equational.then(|| call.terms(history).ok().flatten()).flatten()
        else {
            return Value::Unknown;
        };
        if !self.values.contains_key(&subject) {
            let value = self.ask(&subject, &result).unwrap_or(Value::Unknown);
            self.values.insert(subject.clone(), value);
        }
        self.values[&subject].clone()
    }

    /// A call that differs, though none of the calls that it makes does.
    fn descend(&mut self, all: &[Call], history: &mut History) -> Option<[Term; 4]> {
        let (mut found, mut at, mut end) = (None, 0, all.len());
        while at < end && history.budget.check().is_ok() {
            match self.value(&all[at], history) {
                Value::Same => at = all[at].end,
                Value::Unknown => at += 1,
                Value::Differs(mut terms) => {
                    // Asking about each call of a deep recursion would take quadratic time, so its chain is halved.
                    let heaviest = |&outer: &usize| {
                        let inner =
                            std::iter::successors(Some(outer + 1), |&it| all.get(it).map(|call| call.end));
                        inner.take_while(|&it| it < all[outer].end).max_by_key(|&it| all[it].end - it)
                    };
                    let chain: Vec<usize> = std::iter::successors(Some(at), heaviest).collect();
                    let (mut low, mut high) = (0, if chain.len() > 32 { chain.len() } else { 1 });
                    while high - low > 1 {
                        let middle = low.midpoint(high);
                        match self.value(&all[chain[middle]], history) {
                            Value::Differs(inner) => (low, terms) = (middle, inner),
                            _ => high = middle,
                        }
                    }
                    (found, at, end) = (Some(terms), chain[low] + 1, all[chain[low]].end);
                }
            }
        }
        found
    }

    fn divergence(&self, [call, new, old_call, old]: [Term; 4]) -> Divergence {
        let Versions { old: before, new: after, .. } = self.versions;
        let (old, new) = (
            side(before.theory(), &old_call, old, self.versions.limits()),
            side(after.theory(), &call, new, self.versions.limits()),
        );
        Divergence { call, is_state: false, old, new }
    }

    /// The innermost call in the run of a goal whose value differs and matters.
    pub fn innermost(&mut self, goal: &Goal) -> Option<Divergence> {
        let (mut history, tree) = calls(self.versions.new.theory(), goal, self.versions.bench.share(40))?;
        for _ in 0..MOST_HARMLESS {
            let terms = self.descend(&tree.0, &mut history)?;
            if terms[0].op().is_some_and(|op| self.blamed.contains(&op))
                || self.versions.matters(&terms[0], &terms[3])
            {
                return Some(self.divergence(terms));
            }
            self.values.insert(terms[0].clone(), Value::Same);
            self.first.get_or_insert(terms);
        }
        None
    }

    /// Where no call matters alone.
    pub fn fallback(&mut self) -> Option<Divergence> {
        self.first.take().map(|terms| self.divergence(terms))
    }
}
