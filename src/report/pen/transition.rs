//! A step between two states on one line. Where they are too large, what they have in common is left out.

use rustc_hash::FxHashMap;

use super::Pen;
use crate::engine::is_abridged;
use crate::report::{Text, faint};
use crate::term::{Signature, Term};

/// How many levels are left out at most.
const LEVELS: usize = 32;

/// The arguments that are not among `others`, each counted as often as it occurs.
fn without(arguments: &[Term], others: &[Term]) -> Vec<Term> {
    let mut counts: FxHashMap<&Term, usize> = FxHashMap::default();
    others.iter().for_each(|other| *counts.entry(other).or_default() += 1);
    let mut is_shared =
        |it: &Term| counts.get_mut(it).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
    arguments.iter().filter(|it| !is_shared(it)).cloned().collect()
}

/// The two terms less what they share at the top, if that is anything.
fn narrowed(signature: &Signature, from: &Term, to: &Term) -> Option<(Term, Term)> {
    let op = from.op().filter(|&op| to.op() == Some(op))?;
    let (operator, before, after) = (signature.op(op), from.args(), to.args());
    if !operator.attributes.assoc {
        let mut differing = before.iter().zip(after).filter(|(before, after)| before != after);
        return differing.next().filter(|_| differing.next().is_none()).map(|(a, b)| (a.clone(), b.clone()));
    }
    let (gone, come) = if operator.attributes.comm {
        (without(before, after), without(after, before))
    } else {
        let start = before.iter().zip(after).take_while(|(a, b)| a == b).count();
        let ends = before[start..].iter().rev().zip(after[start..].iter().rev());
        let end = ends.take_while(|(a, b)| a == b).count();
        (before[start..before.len() - end].to_vec(), after[start..after.len() - end].to_vec())
    };
    let joined = |mut parts: Vec<Term>| match parts.len() {
        0 => operator.identity().cloned(),
        1 => parts.pop(),
        _ => Some(signature.raw(op, parts)),
    };
    if gone.len() == before.len() { None } else { joined(gone).zip(joined(come)) }
}

impl Pen {
    pub fn transition(&self, from: &Term, to: &Term) -> Text {
        let (mut ends, mut lead) = ((from.clone(), to.clone()), Text::default());
        for _ in 0..if is_abridged(from) || is_abridged(to) { 0 } else { LEVELS } {
            let fits = self.length(&ends.0) + self.length(&ends.1) + lead.width() + 3 <= self.width;
            let Some(inner) = (!fits).then(|| narrowed(self.signature(), &ends.0, &ends.1)).flatten() else {
                break;
            };
            (ends, lead) = (inner, faint("… "));
        }
        let rest = self.sized(self.width.saturating_sub(lead.width()));
        lead.then(rest.pair(&ends.0, "⇒", &ends.1))
    }
}
