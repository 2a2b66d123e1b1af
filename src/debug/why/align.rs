//! Aligns a pattern with a subject that it does not match, and finds what stands in the way.
//!
//! The pattern is relaxed: each occurrence of a variable becomes a variable of its own, and then loses its sort.
//! If a relaxed pattern matches, its matches show which demand was too much. If none does, there is a clash.

use rustc_hash::FxHashMap;

use super::examiner::matches;
use crate::term::{OpId, Position, Signature, Substitution, Term, Var};
use crate::theory::Budget;

#[derive(Clone, Debug)]
pub struct Mismatch {
    pub fault: Fault,
    /// Where the fault shows in the pattern, and in the subject.
    pub in_pattern: Vec<Position>,
    pub in_subject: Vec<Position>,
    /// The alignment that came closest. It is empty for a clash.
    pub bindings: Substitution,
    /// How far it is from a match.
    pub(super) distance: usize,
}

#[derive(Clone, Debug)]
pub enum Fault {
    /// Different operators or literals.
    Clash {
        expected: Term,
        found: Term,
    },
    /// No argument of a term with axioms fits one of the pattern's. `closest` has the right operator.
    Missing {
        element: Term,
        among: Term,
        closest: Option<Box<Fault>>,
    },
    /// Each argument of the pattern fits alone, but not all together: too few, too many or in another order.
    Arrangement {
        expected: Term,
        found: Term,
    },
    Sort {
        var: Var,
        found: Term,
    },
    Nonlinear {
        var: Var,
        first: Term,
        second: Term,
    },
}

impl Fault {
    /// The parts of the subject that are at fault.
    pub fn culprits(&self) -> Vec<&Term> {
        match self {
            Self::Missing { closest: Some(closest), .. } => closest.culprits(),
            Self::Missing { among: found, .. }
            | Self::Clash { found, .. }
            | Self::Arrangement { found, .. }
            | Self::Sort { found, .. } => vec![found],
            Self::Nonlinear { first, second, .. } => vec![first, second],
        }
    }
}

/// How many matches of a relaxed pattern are compared, and how many of them are kept.
const COMPARED: usize = 200;
const KEPT: usize = 3;
/// How many levels of operators with axioms a clash is followed through.
const NESTING: usize = 8;
const CLASH: usize = 1 << 20;

pub(super) struct Aligner<'a> {
    pub signature: &'a Signature,
    pub budget: &'a Budget,
}

impl Aligner<'_> {
    /// The ways in which `pattern` fails on `subject`, the closest first. There is at least one.
    pub fn mismatches(&self, pattern: &Term, subject: &Term, extension: bool) -> Vec<Mismatch> {
        for lift in [false, true] {
            let (relaxed, origins) = self.relax(pattern, lift);
            let found = matches(self.signature, &relaxed, subject, extension, self.budget).take(COMPARED);
            let mut ways: Vec<Mismatch> =
                found.filter_map(|found| self.excess(pattern, subject, &origins, &found.bindings)).collect();
            ways.sort_by_key(|way| way.distance);
            ways.dedup_by(|a, b| a.fault.culprits() == b.fault.culprits());
            ways.truncate(KEPT);
            if !ways.is_empty() {
                return ways;
            }
        }
        let whole = || {
            let (expected, found) = (pattern.clone(), subject.clone());
            (Fault::Arrangement { expected, found }, Position::default(), Position::default())
        };
        let (fault, in_pattern, in_subject) =
            self.clash(pattern, subject, extension, 0).unwrap_or_else(whole);
        let distance = CLASH.saturating_sub(in_subject.0.len());
        let (in_pattern, in_subject) = (vec![in_pattern], vec![in_subject]);
        vec![Mismatch { fault, in_pattern, in_subject, bindings: Substitution::default(), distance }]
    }

    /// The linear pattern, with `lift` at the level of kinds, and what each new variable stands for.
    fn relax(&self, pattern: &Term, lift: bool) -> (Term, Vec<(Var, Var)>) {
        let mut origins: Vec<(Var, Var)> = Vec::new();
        let relaxed = pattern.map_vars(self.signature, |var| {
            let sort = if lift { self.signature.sorts.kind(var.sort) } else { var.sort };
            let fresh = Var { index: u32::MAX / 2 + origins.len() as u32, sort, name: var.name.clone() };
            origins.push((fresh.clone(), var.clone()));
            Some(Term::var(fresh))
        });
        (relaxed, origins)
    }

    /// The first demand of the real pattern that a relaxed match does not meet.
    fn excess(
        &self,
        pattern: &Term,
        subject: &Term,
        origins: &[(Var, Var)],
        relaxed: &Substitution,
    ) -> Option<Mismatch> {
        let (mut bindings, mut faults) = (Substitution::default(), Vec::new());
        let mut distance = 0;
        for (fresh, var) in origins {
            let (var, found) = (var.clone(), relaxed.get(fresh)?.clone());
            if !self.signature.sorts.leq(found.sort(), var.sort) {
                // A variable that was only given the identity has found nothing at all.
                if is_absent(self.signature, pattern, &var, &found) {
                    return None;
                }
                distance += 4 + usize::from(self.spans_many(pattern, &found));
                faults.push((var.clone(), Fault::Sort { var: var.clone(), found: found.clone() }));
            }
            match bindings.get(&var) {
                None => bindings.bind(var, found),
                Some(first) if *first != found => {
                    distance += 2 + usize::from(first.head() != found.head());
                    faults.push((var.clone(), Fault::Nonlinear { var, first: first.clone(), second: found }));
                }
                Some(_) => {}
            }
        }
        let (var, fault) = faults.into_iter().next()?;
        let in_pattern = occurrences(pattern, &var);
        let place = |value: &Term| {
            let aligned = in_pattern.iter().find(|position| subject.at(position) == Some(value)).cloned();
            aligned
                .or_else(|| (subject.size() < 1 << 16).then(|| subject.find(|term| term == value)).flatten())
        };
        let in_subject = fault.culprits().into_iter().filter_map(place).collect();
        Some(Mismatch { fault, in_pattern, in_subject, bindings, distance })
    }

    fn spans_many(&self, pattern: &Term, value: &Term) -> bool {
        let joins = |op: &OpId| self.signature.op(*op).attributes.assoc;
        value.op().filter(joins).is_some_and(|op| pattern.subterms().any(|term| term.op() == Some(op)))
    }

    /// Whether the pattern matches when its variables are all different, and keep their sorts only where they
    /// could otherwise stand for nothing.
    fn fits(&self, pattern: &Term, subject: &Term, extension: bool) -> bool {
        let (relaxed, origins) = self.relax(pattern, true);
        let origins: FxHashMap<Var, Var> = origins.into_iter().collect();
        matches(self.signature, &relaxed, subject, extension, self.budget).take(COMPARED).any(|found| {
            found.bindings.iter().all(|(fresh, value)| {
                let var = origins.get(fresh).unwrap_or(fresh);
                self.signature.sorts.leq(value.sort(), var.sort)
                    || !is_absent(self.signature, pattern, var, value)
            })
        })
    }

    /// The first place, from the left, at which the operators differ.
    fn clash(
        &self,
        pattern: &Term,
        subject: &Term,
        extension: bool,
        nesting: usize,
    ) -> Option<(Fault, Position, Position)> {
        let mut path: Vec<usize> = Vec::new();
        let mut pending = vec![(pattern, subject, 0, None)];
        while let Some((expected, found, depth, index)) = pending.pop() {
            path.truncate(depth);
            path.extend(index);
            let free = expected.op().filter(|&op| self.signature.op(op).is_free());
            if expected.as_var().is_some() || expected == found {
                continue;
            }
            if free.is_some() && free == found.op() {
                let pairs = expected.args().iter().zip(found.args()).enumerate().rev();
                pending.extend(pairs.map(|(i, (expected, found))| (expected, found, path.len(), Some(i))));
                continue;
            }
            let extension = extension && path.is_empty();
            if self.fits(expected, found, extension) {
                continue;
            }
            let below = |inner: Position| Position([&path[..], &inner.0].concat());
            let (fault, in_pattern, in_subject) = match expected.op() {
                Some(op) if free.is_none() && nesting < NESTING => {
                    self.modulo_axioms(op, expected, found, extension, nesting)
                }
                _ => plain_clash(expected, found),
            };
            return Some((fault, below(in_pattern), below(in_subject)));
        }
        None
    }

    fn modulo_axioms(
        &self,
        op: OpId,
        expected: &Term,
        found: &Term,
        extension: bool,
        nesting: usize,
    ) -> (Fault, Position, Position) {
        let operator = self.signature.op(op);
        if found.op() != Some(op) && operator.identity().is_none() {
            return plain_clash(expected, found);
        }
        let operands = if operator.identity() == Some(found) { &[] } else { found.operands(op) };
        let inside = |index: usize, inner: Position| Position([&[index][..], &inner.0].concat());
        let operand = |index, inner| if found.op() == Some(op) { inside(index, inner) } else { inner };
        let elements = expected.args();

        // The ends of a list meet the ends of its pattern.
        let ends = [(0, 0), (elements.len() - 1, operands.len().saturating_sub(1))];
        let anchored = !(operator.attributes.comm || extension || operands.is_empty());
        for (i, j) in ends.into_iter().filter(|_| anchored) {
            if let Some((fault, p, s)) = self.clash(&elements[i], &operands[j], false, nesting + 1) {
                return (fault, inside(i, p), operand(j, s));
            }
        }
        for (i, element) in elements.iter().enumerate().filter(|(_, element)| element.as_var().is_none()) {
            let clashes: Option<Vec<_>> =
                operands.iter().map(|operand| self.clash(element, operand, false, nesting + 1)).collect();
            let Some(clashes) = clashes else { continue };
            let closest = clashes.into_iter().enumerate().filter(|(_, (_, p, _))| !p.is_root());
            let (closest, p, s) = match closest.rev().max_by(|(_, (_, a, _)), (_, (_, b, _))| a.cmp(b)) {
                Some((j, (fault, p, s))) => (Some(Box::new(fault)), p, operand(j, s)),
                None => (None, Position::default(), Position::default()),
            };
            return (
                Fault::Missing { element: element.clone(), among: found.clone(), closest },
                inside(i, p),
                s,
            );
        }
        let (expected, found) = (expected.clone(), found.clone());
        (Fault::Arrangement { expected, found }, Position::default(), Position::default())
    }
}

/// Whether a variable's value is the identity of the operator above it in the pattern.
pub fn is_absent(signature: &Signature, pattern: &Term, var: &Var, value: &Term) -> bool {
    pattern.subterms().any(|term| {
        term.op().is_some_and(|op| signature.op(op).identity() == Some(value))
            && term.args().iter().any(|arg| arg.as_var() == Some(var))
    })
}

fn plain_clash(expected: &Term, found: &Term) -> (Fault, Position, Position) {
    (
        Fault::Clash { expected: expected.clone(), found: found.clone() },
        Position::default(),
        Position::default(),
    )
}

/// Where a variable stands in a pattern that is small enough to be shown.
fn occurrences(pattern: &Term, var: &Var) -> Vec<Position> {
    let positions = pattern.positions().take(1 << 10);
    positions.filter(|(_, term)| term.as_var() == Some(var)).map(|(position, _)| position).collect()
}
