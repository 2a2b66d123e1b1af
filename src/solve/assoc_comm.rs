//! Associative and commutative operators: their arguments are a multiset.

use std::iter::{empty, once, repeat_n};
use std::rc::Rc;

use smallvec::smallvec;

use super::Fresh;
use super::diophantine::{Column, Covers, basis};
use super::free::may_unify;
use super::matching::{Branch, Branches, Problem};
use super::unification::Equations;
use super::width::{Width, can_hold, elements, join};
use crate::term::{Declaration, OpId, Signature, Substitution, Term};
use crate::theory::{Budget, Exhausted};

/// Distinct terms, each with its multiplicity.
type Counted = Vec<(Term, usize)>;

/// Counts the runs of equal terms.
fn counted(terms: &[Term]) -> Counted {
    terms.chunk_by(|a, b| a == b).map(|run| (run[0].clone(), run.len())).collect()
}

/// Two lists as multisets, without what they have in common.
pub(super) fn cancel(a: &[Term], b: &[Term]) -> (Counted, Counted) {
    let mut balance: Vec<(&Term, isize)> = Vec::new();
    for (term, sign) in a.iter().map(|term| (term, 1)).chain(b.iter().map(|term| (term, -1))) {
        match balance.iter_mut().find(|(other, _)| *other == term) {
            Some(entry) => entry.1 += sign,
            None => balance.push((term, sign)),
        }
    }
    let side = |sign: isize| -> Counted {
        let own = balance.iter().filter(|(_, count)| count.signum() == sign);
        own.map(|&(term, count)| (term.clone(), count.unsigned_abs())).collect()
    };
    (side(1), side(-1))
}

/// Patterns that must share out all the subjects.
#[derive(Clone)]
pub(super) struct Multiset {
    op: OpId,
    patterns: Counted,
    /// In the canonical order.
    subjects: Rc<[Term]>,
    /// How many of each subject are left.
    counts: Vec<usize>,
}

impl Multiset {
    pub fn new(signature: &Signature, op: OpId, pattern: &Term, subject: &Term) -> Self {
        let (subjects, counts): (Vec<Term>, _) =
            counted(elements(signature, op, subject)).into_iter().unzip();
        Self { op, patterns: counted(pattern.args()), subjects: subjects.into(), counts }
    }

    /// Takes out the patterns whose values are known, with those values. `None` if one is missing.
    fn without_known(mut self, signature: &Signature, bindings: &Substitution) -> Option<Self> {
        for (pattern, times) in std::mem::take(&mut self.patterns) {
            let known = pattern.as_var().and_then(|var| bindings.get(var));
            let Some(value) = known.or(pattern.is_ground().then_some(&pattern)) else {
                self.patterns.push((pattern, times));
                continue;
            };
            for element in elements(signature, self.op, value) {
                let at = self.subjects.binary_search_by(|other| signature.compare(other, element)).ok()?;
                self.counts[at] = self.counts[at].checked_sub(times)?;
            }
        }
        Some(self)
    }

    /// Lowers `most`, how many of each subject `pattern` can take, to what the `later` problems have for it.
    fn confine(&self, signature: &Signature, pattern: &Term, later: &[Problem], most: &mut [usize]) {
        for problem in later {
            let Problem::Modulo(other, subject) = problem else { continue };
            if other.op() == Some(self.op) && other.args().contains(pattern) {
                let available = elements(signature, self.op, subject);
                for (element, most) in self.subjects.iter().zip(&mut *most) {
                    *most = available.iter().filter(|other| *other == element).take(*most).count();
                }
            }
        }
    }

    /// One branch for each part of the subjects that the most constrained pattern can take.
    pub fn branches<'a>(
        self,
        signature: &'a Signature,
        bindings: &Substitution,
        later: &[Problem],
    ) -> Branches<'a> {
        let Some(mut rest) = self.without_known(signature, bindings) else { return Box::new(empty()) };
        let op = rest.op;
        let widths: Vec<Width> =
            rest.patterns.iter().map(|(term, _)| Width::of(signature, op, term)).collect();
        let all = || rest.patterns.iter().zip(&widths);
        let left: usize = rest.counts.iter().sum();
        let needed: usize = all().filter(|(_, width)| !width.none).map(|((_, times), _)| times).sum();
        let absorbed =
            all().any(|(_, width)| width.many) || all().map(|((_, times), _)| times).sum::<usize>() >= left;
        if needed > left || !absorbed {
            return Box::new(empty());
        }
        let freedom = |&index: &usize| {
            let (pattern, times) = &rest.patterns[index];
            (widths[index].many, pattern.as_var().is_some(), std::cmp::Reverse(*times))
        };
        let Some(index) = (0..widths.len()).min_by_key(freedom) else { return Box::new(once(Branch::new())) };
        let ((pattern, times), width) = (rest.patterns.remove(index), widths[index]);
        let mut most: Vec<usize> = rest.counts.iter().map(|count| count / times).collect();
        let parts: Box<dyn Iterator<Item = Vec<(usize, usize)>>> = if !width.many {
            let (pattern, subjects) = (pattern.clone(), Rc::clone(&rest.subjects));
            let fits = move |&at: &usize| most[at] > 0 && may_unify(signature, &pattern, &subjects[at]);
            let single = (0..rest.subjects.len()).filter(fits).map(|at| vec![(at, 1)]);
            Box::new(single.chain(once(Vec::new())))
        } else if rest.patterns.is_empty() {
            Box::new(once(most.into_iter().enumerate().filter(|&(_, count)| count > 0).collect()))
        } else {
            rest.confine(signature, &pattern, later, &mut most);
            Box::new(parts(most))
        };
        Box::new(parts.filter(move |part| width.none || !part.is_empty()).map(move |part| {
            let mut rest = rest.clone();
            let mut value = Vec::new();
            for (at, count) in part {
                rest.counts[at] -= count * times;
                value.extend(repeat_n(rest.subjects[at].clone(), count));
            }
            smallvec![Problem::Pair(pattern.clone(), join(signature, op, value)), Problem::Multiset(rest)]
        }))
    }
}

/// Every way to take up to `most[i]` of each `i`, as pairs of an index and a count. The empty part is last.
fn parts(most: Vec<usize>) -> impl Iterator<Item = Vec<(usize, usize)>> {
    let mut digits = vec![0; most.len()];
    let counting = std::iter::from_fn(move || {
        let at = (0..most.len()).find(|&at| digits[at] < most[at])?;
        digits[..at].fill(0);
        digits[at] += 1;
        Some(digits.iter().copied().enumerate().filter(|&(_, count)| count > 0).collect())
    });
    counting.chain(once(Vec::new()))
}

/// The ways to equate two multisets, by Stickel's method: each is a set of minimal solutions of the linear
/// equation between the multiplicities. `private` tells the variables that occur in no other equation.
pub(super) fn unify_branches<'a>(
    signature: &'a Signature,
    op: OpId,
    sides: (&Term, &Term),
    private: &dyn Fn(&Term) -> bool,
    fresh: &mut Fresh,
    budget: &'a Budget,
) -> Result<Box<dyn Iterator<Item = Equations> + 'a>, Exhausted> {
    let (a, b) = cancel(sides.0.args(), sides.1.args());
    let signed =
        |side: Counted, sign: isize| side.into_iter().map(move |(term, n)| (term, sign * n as isize));
    let (terms, weights): (Vec<Term>, Vec<isize>) = signed(a, 1).chain(signed(b, -1)).unzip();
    let single = |term: &Term| !term.as_var().is_some_and(|var| can_hold(signature, var.sort, op));
    let columns: Vec<Column> =
        terms.iter().zip(weights).map(|(term, weight)| Column { weight, single: single(term) }).collect();
    let vectors = basis(&columns, |i, j| may_unify(signature, &terms[i], &terms[j]), budget)?;

    let unconstrained = |term: &Term| {
        let nested =
            terms.iter().any(|other| other != term && term.as_var().is_some_and(|var| other.has_var(var)));
        is_monoid_variable(signature, op, term) && !nested && private(term)
    };
    let support = |vector: &[usize]| (0..terms.len()).filter(|&i| vector[i] > 0).collect::<Vec<_>>();
    let forced =
        vectors.iter().map(|vector| support(vector).iter().all(|&i| unconstrained(&terms[i]))).collect();
    let value = |vector: &Vec<usize>| {
        let support = support(vector);
        let single = support.iter().find(|&&i| columns[i].single).map(|&i| terms[i].clone());
        single.unwrap_or_else(|| {
            let name = &terms[support[0]].as_var().expect("only variables take many").name;
            Term::var(fresh.var(name, signature.result_kind(op)))
        })
    };
    let values: Vec<Term> = vectors.iter().map(value).collect();
    Ok(Box::new(Covers::new(columns, vectors.clone(), forced, budget).map(move |chosen| {
        let sum = |column: usize| {
            let summands = chosen.iter().flat_map(|&v| repeat_n(values[v].clone(), vectors[v][column]));
            join(signature, op, summands.collect())
        };
        terms.iter().enumerate().map(|(column, term)| (term.clone(), sum(column))).collect()
    })))
}

/// Whether `term` is a variable for any sum, the empty one too. A solution that leaves out a summand of such
/// variables alone is an instance of the one that has it.
fn is_monoid_variable(signature: &Signature, op: OpId, term: &Term) -> bool {
    let operator = signature.op(op);
    let (Some(var), Some(identity)) = (term.as_var(), operator.identity()) else { return false };
    let sorts = &signature.sorts;
    let closed =
        |declaration: &Declaration| declaration.range == var.sort && declaration.domain == [var.sort; 2];
    sorts.members(var.sort).iter().all(|&sort| sorts.leq(sort, var.sort))
        && sorts.leq(identity.sort(), var.sort)
        && operator.declarations.iter().any(closed)
}
