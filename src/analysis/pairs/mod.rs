//! Conditional critical pairs, each with a verdict, its reason and a diagram.

mod arithmetic;
mod case;
mod coherence;
mod graph;
mod narrowing;
mod resolver;
#[cfg(test)]
mod tests;
mod witness;

use std::collections::VecDeque;
use std::fmt;
use std::sync::OnceLock;

pub(super) use arithmetic::{Arithmetic, comparison};
pub(super) use coherence::Mixed;
pub use graph::{Diagram, Link, Role, links, overview};
pub(super) use resolver::{Hypothesis, Infeasibility, Resolver};
pub(super) use witness::{Divergence, Separation, diverge};

use super::kernel::{Layer, Overlap, System, effort};
use crate::term::{Position, Term};
use crate::theory::{Budget, Exhausted, Fragment, StatementId, Theory};

/// What became of a pair, from the harmless to the harmful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Resolution {
    /// Its two sides are the same term.
    Trivial,
    /// Its sides reach one term whenever its condition holds.
    Joinable,
    /// Its condition never holds.
    Infeasible,
    Unknown,
    /// An instance of its peak has two reducts that never meet, or a rewrite by a rule that normalising loses.
    NotJoinable,
}

impl Resolution {
    pub const ALL: [Self; 5] =
        [Self::Trivial, Self::Joinable, Self::Infeasible, Self::Unknown, Self::NotJoinable];

    pub fn is_harmless(self) -> bool {
        self < Self::Unknown
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Trivial => "trivial",
            Self::Joinable => "joinable",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
            Self::NotJoinable => "not-joinable",
        }
    }
}

impl fmt::Display for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Debug)]
pub struct Pair {
    /// The first applies at the top of the peak and gives `left`. The second applies at `position` and gives `right`.
    pub rules: [StatementId; 2],
    /// In the left side of the first statement.
    pub position: Position,
    pub peak: Term,
    pub left: Term,
    pub right: Term,
    pub condition: Vec<Fragment>,
    pub verdict: Resolution,
    /// One sentence for the user.
    pub reason: String,
    /// For a pair that is not joinable it starts at the witness, else at the peak.
    pub diagram: Diagram,
}

impl Pair {
    /// The term with two results, if the pair is not joinable.
    pub fn witness(&self) -> Option<&Term> {
        (self.verdict == Resolution::NotJoinable).then_some(&self.diagram.peak)
    }
}

/// The pairs of the user's statements, each worked out when it is asked for. It can be sent to another thread,
/// and ends early when its budget does.
pub struct Pairs {
    theory: Theory,
    system: System,
    /// Under rules, their overlaps with the equations come after those among them.
    mixed: Option<Mixed>,
    /// Whether the equations terminate, which some verdicts depend on.
    prove_termination: fn(&Theory, &Budget) -> bool,
    terminates: OnceLock<bool>,
    budget: Budget,
    /// The next rule to look into.
    next: usize,
    waiting: VecDeque<Overlap>,
    partial: Vec<[StatementId; 2]>,
    exhausted: Option<Exhausted>,
}

impl Pairs {
    pub(super) fn new(
        theory: &Theory,
        layer: Layer,
        prove_termination: fn(&Theory, &Budget) -> bool,
        budget: Budget,
    ) -> Self {
        let (theory, system) = (theory.clone(), System::new(theory, layer));
        let (terminates, waiting, partial) = Default::default();
        let mixed = (layer == Layer::Rules && !system.rules().is_empty()).then(|| Mixed::new(&theory));
        Self {
            theory,
            system,
            mixed,
            prove_termination,
            terminates,
            budget,
            next: 0,
            waiting,
            partial,
            exhausted: None,
        }
    }

    /// How many statements have been looked into, and how many there are.
    pub fn progress(&self) -> (usize, usize) {
        (self.next, self.system.rules().len() + self.mixed.as_ref().map_or(0, Mixed::statement_count))
    }

    /// The pairs of statements so far whose overlaps modulo associativity may not all be listed.
    pub fn partial(&self) -> &[[StatementId; 2]] {
        &self.partial
    }

    /// The limit that ended the list, or left gaps in it.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }
}

impl Iterator for Pairs {
    type Item = Pair;

    fn next(&mut self) -> Option<Pair> {
        let rules = self.system.rules();
        while !self.waiting.is_empty() || self.next < self.progress().1 {
            if let Err(limit) = self.budget.check() {
                self.exhausted = Some(limit);
                return None;
            }
            if let Some(overlap) = self.waiting.pop_front() {
                if let Some(mixed) = self.mixed.as_ref().filter(|_| self.next > rules.len()) {
                    return Some(mixed.pair(&Resolver::new(&self.system, &self.budget), &overlap));
                }
                let prove = || {
                    (self.prove_termination)(&self.theory, &self.budget.allowing(effort::PAIR_TERMINATION))
                };
                let terminates = || *self.terminates.get_or_init(prove);
                return Some(Resolver::new(&self.system, &self.budget).pair_alone(&overlap, terminates));
            }
            let mixed = self.mixed.as_ref().filter(|_| self.next >= rules.len());
            let overlaps = match mixed {
                Some(mixed) => mixed.overlaps_into(&self.system, self.next - rules.len(), &self.budget),
                None => self.system.overlaps_into(self.next, &self.budget),
            };
            let compete = |[a, b]: [usize; 2]| mixed.is_some() || rules[a].owise == rules[b].owise;
            self.waiting.extend(overlaps.found.into_iter().filter(|overlap| compete(overlap.rules)));
            for partial in overlaps.partial.into_iter().filter(|&partial| compete(partial)) {
                let statements =
                    mixed.map_or_else(|| partial.map(|rule| rules[rule].id), |it| it.statements(partial));
                if overlaps.exhausted.is_none() && !self.partial.contains(&statements) {
                    self.partial.push(statements);
                }
            }
            self.exhausted = self.exhausted.or(overlaps.exhausted);
            self.next += 1;
        }
        None
    }
}
