//! All commands of one spec at a glance: each result, whether it passes, and whether the last edit has changed it.

use std::sync::Arc;

use super::{Expectations, Job, Ran, Usage, Use, Verdict, pair, run_all};
use crate::diagnosis::Outcome;
use crate::syntax::{Diagnostic, Spec};
use crate::term::Counterparts;
use crate::theory::{Budget, Theory};

#[derive(Clone)]
pub struct Entry {
    /// As `run N` takes it.
    pub number: usize,
    pub theory: Arc<Theory>,
    pub outcome: Outcome,
    pub verdict: Option<Verdict>,
    /// What it gave in the earlier version, if that was something else.
    pub was: Option<(Arc<Theory>, Outcome)>,
}

pub struct Board {
    /// The statements that never applied. That is known only if every command has ended.
    pub unused: Option<Vec<Use>>,
    /// Why the record cannot be read.
    pub problem: Option<Diagnostic>,
}

impl Ran {
    /// Whether another version gives the same. After a limit that is not known.
    pub fn is_like(&self, other: &Self) -> Option<bool> {
        let names = Counterparts::new(&self.theory.as_ref()?.signature, &other.theory.as_ref()?.signature);
        Some(match (self.outcome()?, other.outcome()?) {
            (Outcome::Limit(..), _) | (_, Outcome::Limit(..)) => return None,
            (Outcome::Term(ours), Outcome::Term(theirs)) => names.term(&ours) == Some(theirs),
            (Outcome::Solutions(ours), Outcome::Solutions(theirs)) => {
                ours == theirs
                    && names.are_same(&self.found().unwrap_or_default(), &other.found().unwrap_or_default())
            }
            (ours, theirs) => matches!((ours, theirs), (Outcome::Loop(_), Outcome::Loop(_))),
        })
    }
}

impl Board {
    /// `tell` gets the entries in order.
    pub fn run(
        spec: &Spec,
        earlier: Option<&Spec>,
        budget: &(dyn Fn() -> Budget + Sync),
        mut tell: impl FnMut(Entry),
    ) -> Self {
        let (expectations, numbers) = (Expectations::of(spec, false), spec.numbers());
        let partners = earlier.map(|earlier| pair(spec, earlier)).unwrap_or_default();
        // The earlier run of a command comes right before it.
        let mut jobs = Vec::new();
        for (index, ..) in spec.goals() {
            jobs.extend(
                earlier.zip(partners.get(index).copied().flatten()).map(|(spec, index)| Job { spec, index }),
            );
            jobs.push(Job { spec, index });
        }
        let (mut usage, mut before, mut is_whole) = (Usage::default(), None::<Ran>, !jobs.is_empty());
        run_all(&jobs, true, budget, |job, ran| {
            let Job { spec: own, index } = jobs[job];
            if !std::ptr::eq(own, spec) {
                return before = Some(ran);
            }
            usage.add(&ran);
            let was = before
                .take()
                .filter(|it| it.is_like(&ran) == Some(false))
                .and_then(|it| it.theory.clone().zip(it.outcome()));
            let verdict = expectations.as_ref().ok().and_then(|it| it.judge(index, &ran));
            if let (Some(number), Some(outcome), Some(theory)) = (numbers[index], ran.outcome(), ran.theory) {
                is_whole &= !matches!(outcome, Outcome::Limit(..));
                tell(Entry { number, theory, outcome, verdict, was });
            }
        });
        usage.cover(spec);
        let unused = is_whole.then(|| usage.finish().into_iter().filter(|it| it.idle().is_some()).collect());
        Self { unused, problem: expectations.err() }
    }
}
