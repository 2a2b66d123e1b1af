//! Patterns that take several parts out of a multiset, as a rule takes a message and its object. One part is
//! matched first, as a reader would, and the others are then looked for with what it has bound.

use super::Mismatch;
use super::align::Aligner;
use super::examiner::matches;
use crate::term::{Substitution, Term};

/// A part of the subject that fits, and the partner that it lacks.
#[derive(Clone, Debug)]
pub struct NearMiss {
    pub anchor: Term,
    /// A part of the pattern, with the bindings that the anchor gives.
    pub wanted: Term,
    /// The part of the subject that is named like it, and why that does not fit.
    pub closest: Option<(Term, Mismatch)>,
}

/// How many parts that fit are followed up, and how many near misses are kept.
const ANCHORS: usize = 16;
const KEPT: usize = 3;

impl Aligner<'_> {
    /// The first multiset of the pattern that names `least` parts or more: those, and the parts of the subject there.
    fn multiset<'t>(
        &self,
        pattern: &'t Term,
        subject: &'t Term,
        least: usize,
    ) -> Option<(Vec<&'t Term>, &'t [Term])> {
        let mut pending = vec![(pattern, subject)];
        while let Some((pattern, subject)) = pending.pop() {
            let Some((op, operator)) = pattern.op().map(|op| (op, self.signature.op(op))) else { continue };
            let parts: Vec<&Term> = pattern.args().iter().filter(|part| part.as_var().is_none()).collect();
            if operator.attributes.assoc && operator.attributes.comm && parts.len() >= least {
                return Some((parts, subject.operands(op)));
            } else if operator.is_free() && subject.op() == Some(op) {
                pending.extend(pattern.args().iter().zip(subject.args()).rev());
            }
        }
        None
    }

    fn first_match(&self, pattern: &Term, subject: &Term) -> Option<Substitution> {
        matches(self.signature, pattern, subject, false, self.budget).next().map(|found| found.bindings)
    }

    /// How many of the parts that the pattern names are not there.
    pub fn parts_missing(&self, pattern: &Term, subject: &Term) -> usize {
        let (parts, operands) = self.multiset(pattern, subject, 1).unwrap_or_default();
        parts.iter().filter(|part| operands.iter().all(|it| self.first_match(part, it).is_none())).count()
    }

    /// Those with a closest part come first.
    pub fn near_misses(&self, pattern: &Term, subject: &Term) -> Vec<NearMiss> {
        let (parts, operands) = self.multiset(pattern, subject, 2).unwrap_or_default();
        let open = (0..parts.len()).filter(|&index| !parts[index].is_ground());
        let Some(first) = open.min_by_key(|&index| parts[index].size()) else { return Vec::new() };
        let anchors = operands
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, self.first_match(parts[first], it)?)));
        let lack = |(at, bindings): (usize, Substitution)| {
            let others = || operands[..at].iter().chain(&operands[at + 1..]);
            let partners = parts.iter().enumerate().filter(|&(index, _)| index != first);
            let (part, wanted) = partners
                .map(|(_, &part)| (part, bindings.apply(self.signature, part)))
                .find(|(part, wanted)| {
                    *part != wanted && others().all(|it| self.first_match(wanted, it).is_none())
                })?;
            let is_named_like = |candidate: &&Term| {
                let names = part.args().iter().zip(candidate.args());
                let mut names =
                    names.filter_map(|(name, found)| Some(bindings.get(name.as_var()?)? == found)).peekable();
                candidate.op() == part.op() && names.peek().is_some() && names.all(|same| same)
            };
            let closest = others().find(is_named_like);
            let closest = closest.map(|it| (it.clone(), self.mismatches(&wanted, it, false).swap_remove(0)));
            Some(NearMiss { anchor: operands[at].clone(), wanted, closest })
        };
        let mut misses: Vec<NearMiss> = anchors.take(ANCHORS).filter_map(lack).collect();
        misses.dedup_by(|a, b| a.anchor == b.anchor);
        misses.sort_by_key(|miss| miss.closest.is_none());
        misses.truncate(KEPT);
        misses
    }
}
