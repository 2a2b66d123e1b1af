//! The calls that a goal cannot be solved without.
//!
//! If the other side of a goal has a constructor where the subject has a call, that call must be rewritten at its
//! top. With confluent equations its steps may come first, so no other step needs trying. The same holds of a
//! call in it that stands where a left side has a constructor. This is the idea of needed narrowing.

use rustc_hash::FxHashSet;

use crate::analysis::kernel::{Rule, System};
use crate::solve::{may_collapse, tops_differ};
use crate::term::{OpId, Position, SortId, Term};
use crate::theory::Fragment;

/// The places of one side of a goal at which to make steps.
#[derive(Default)]
pub(super) struct Demand {
    side: usize,
    at: Vec<Position>,
    within: Vec<Position>,
}

impl Demand {
    pub fn has(&self, side: usize, position: &Position) -> bool {
        side == self.side
            && (self.at.contains(position) || self.within.iter().any(|top| position.0.starts_with(&top.0)))
    }
}

/// How a term compares with a pattern, from the top down.
enum Fit<'t> {
    /// Their constructors clash.
    Never,
    /// This call must be rewritten at its top.
    Needs(Position, &'t Term),
    /// Steps within these subterms may matter.
    Depends(Vec<Position>),
}

pub(super) struct Demands<'a> {
    system: &'a System,
    defined: FxHashSet<OpId>,
    /// The kinds in which a left side may have any top.
    unsteady: FxHashSet<SortId>,
}

impl<'a> Demands<'a> {
    pub fn new(system: &'a System) -> Self {
        let (signature, lefts) = (&system.signature, || system.rules().iter().map(|rule| &rule.left));
        let loose = lefts().filter(|left| left.op().is_none() || may_collapse(signature, left));
        let unsteady = loose.map(|left| signature.sorts.kind(left.sort())).collect();
        Self { system, defined: lefts().filter_map(Term::op).collect(), unsteady }
    }

    /// Whether no step changes the top of an instance.
    fn is_rigid(&self, term: &Term) -> bool {
        let signature = &self.system.signature;
        let is_number = term.as_int().is_some()
            && signature.unfold_number(term).is_some_and(|it| self.defined.contains(&it.0));
        self.has_top(term)
            && !(is_number
                || term.op().is_some_and(|op| self.defined.contains(&op))
                || self.system.computes(term))
            && !self.unsteady.contains(&signature.sorts.kind(term.sort()))
    }

    /// Whether all instances have the same top.
    fn has_top(&self, term: &Term) -> bool {
        let signature = &self.system.signature;
        let has_identity =
            |op: OpId| signature.op(op).identity().is_some() || signature.op(op).attributes.idem;
        let has_call = || term.subterms().skip(1).filter_map(Term::op).any(|op| self.defined.contains(&op));
        term.as_var().is_none()
            && !may_collapse(signature, term)
            && !(term.op().is_some_and(has_identity) && has_call())
    }

    /// `None` if any step may be the one that is needed.
    pub fn of(&self, goal: &Fragment) -> Option<Demand> {
        let (left, right) = (goal.sides().0, goal.sides().1?);
        let ways = match goal {
            Fragment::Differ(..) => return None,
            Fragment::Match(..) => vec![(1, right, left)],
            Fragment::Rewrite(..) => vec![(0, left, right)],
            _ => vec![(0, left, right), (1, right, left)],
        };
        let is_pattern = goal.pattern().is_some();
        ways.into_iter().find_map(|(side, subject, other)| {
            let fit = self.fit(
                vec![(Position::default(), subject, other)],
                |part| is_pattern || self.is_rigid(part),
                |_, _| true,
            );
            let Fit::Needs(position, call) = fit else { return None };
            Some(self.to_rewrite(side, position, call))
        })
    }

    /// `stays` tells the parts of the pattern that are not rewritten, and `takes` the variables that match a
    /// subterm whatever becomes of it.
    fn fit<'t>(
        &self,
        mut pending: Vec<(Position, &'t Term, &Term)>,
        stays: impl Fn(&Term) -> bool,
        takes: impl Fn(&Term, &Term) -> bool,
    ) -> Fit<'t> {
        let (signature, mut needed, mut loose) = (&*self.system.signature, None, Vec::new());
        pending.reverse();
        while let Some((position, term, pattern)) = pending.pop() {
            let is_firm = self.has_top(pattern) && stays(pattern) && self.has_top(term);
            if term.as_var().is_some() || pattern.as_var().is_some() && takes(pattern, term) {
                continue;
            } else if is_firm && tops_differ(signature, term, pattern) {
                if self.is_rigid(term) {
                    return Fit::Never;
                }
                needed = needed.or(Some((position, term)));
            } else if is_firm
                && self.is_rigid(term)
                && term.op().is_some_and(|op| signature.op(op).is_free())
                && term.op() == pattern.op()
            {
                let args = term.args().iter().zip(pattern.args()).enumerate().rev();
                pending.extend(args.map(|(index, (arg, part))| (position.child(index), arg, part)));
            } else {
                loose.push(position);
            }
        }
        needed.map_or(Fit::Depends(loose), |(position, call)| Fit::Needs(position, call))
    }

    /// The places of which one has a step whenever an instance of `call` is rewritten at its top.
    fn to_rewrite(&self, side: usize, position: Position, call: &Term) -> Demand {
        let (signature, mut demand) = (&*self.system.signature, Demand { side, ..Demand::default() });
        let mut pending = vec![(position, call)];
        while let Some((position, call)) = pending.pop() {
            if demand.at.contains(&position) {
                continue;
            }
            let rules = || self.system.rules().iter().filter(|rule| rule.left.op() == call.op());
            let is_plain =
                call.op().is_some_and(|op| signature.op(op).is_free() && signature.op(op).builtin.is_none())
                    && !self.unsteady.contains(&signature.sorts.kind(call.sort()))
                    && rules().all(|rule| !rule.owise && !rule.library);
            if !is_plain {
                demand.within.push(position);
                continue;
            }
            for Rule { left, .. } in rules() {
                let args = call.args().iter().zip(left.args()).enumerate();
                let args = args.map(|(index, (arg, part))| (position.child(index), arg, part)).collect();
                let takes = |var: &Term, term: &Term| {
                    signature.sorts.leq(term.sort(), var.sort())
                        && left.subterms().filter(|it| *it == var).count() == 1
                };
                match self.fit(args, |_| true, takes) {
                    Fit::Never => {}
                    Fit::Needs(position, inner) => pending.push((position, inner)),
                    Fit::Depends(loose) => demand.within.extend(loose),
                }
            }
            demand.at.push(position);
        }
        demand
    }
}
