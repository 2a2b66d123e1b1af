//! Why a left side does not match what it was meant for.

use super::symptoms::{Examination, Site};
use crate::debug::why::{Examiner, Symptom};
use crate::solve::first_match;
use crate::term::{Substitution, Term, Var};
use crate::theory::StatementId;

/// How many subterms of a state are compared with a pattern.
const COMPARED: usize = 400;

/// The share of the parts of a pattern that match somewhere in a state.
pub fn presence(examiner: &Examiner, pattern: &Term, state: &Term) -> f64 {
    let parts: Vec<&Term> = pattern.subterms().filter(|part| !part.args().is_empty()).collect();
    let is_there = |part: &Term| {
        state.subterms().take(COMPARED).any(|it| it.op() == part.op() && examiner.fits(part, it))
    };
    parts.iter().filter(|part| is_there(part)).count() as f64 / parts.len().max(1) as f64
}

/// Notes the one slip, if any, that keeps a statement from matching `subject` or a subterm of it.
pub(super) fn near_miss(examination: &mut Examination, id: StatementId, subject: &Term, weight: f64) {
    if let Some(symptom) = never_matches(examination, id).or_else(|| by_variable(examination, id, subject)) {
        if let Symptom::NoIdentity { op, .. } = symptom {
            examination.add(Site::Operator(op), weight + 0.01, symptom.clone());
        }
        examination.add(Site::Statement(id), weight, symptom);
    }
}

/// Arguments are in normal form when a statement is tried, so a pattern that is always rewritten is never there.
fn never_matches(examination: &Examination, id: StatementId) -> Option<Symptom> {
    let (theory, signature) = (examination.theory, &*examination.theory.signature);
    let left = &theory.statement(id).left;
    let is_eager =
        |&(index, _): &(usize, &Term)| left.op().is_some_and(|op| signature.op(op).is_eager(index));
    let mut parts = left.args().iter().enumerate().filter(is_eager).flat_map(|(_, arg)| arg.subterms());
    parts.find_map(|part| {
        let operator = signature.op(part.op()?);
        let is_number = |arg: &Term| {
            signature
                .literals
                .zero
                .is_some_and(|zero| signature.sorts.kind(zero) == signature.sorts.kind(arg.sort()))
        };
        let computes =
            operator.builtin.is_some_and(|it| !it.is_constructor()) && !operator.has_own_declaration();
        let is_literal_form =
            matches!(operator.builtin, Some(crate::term::Builtin::Negate | crate::term::Builtin::Divide));
        let mut equations = examination
            .own()
            .filter(|(_, it)| it.is_equation() && it.condition.is_empty() && it.left.op() == part.op());
        let by = equations
            .find(|(other, it)| *other != id && first_match(signature, &it.left, part).is_some())
            .map(|(other, _)| other);
        (by.is_some() || computes && !is_literal_form && part.args().iter().all(is_number))
            .then(|| Symptom::NeverMatches { part: part.clone(), by })
    })
}

/// The left side would match if one variable had a wider sort, or could be left out.
fn by_variable(examination: &Examination, id: StatementId, subject: &Term) -> Option<Symptom> {
    let (signature, examiner) = (&*examination.theory.signature, &examination.run.examiner);
    let statement = examination.theory.statement(id);
    let places = || subject.subterms().take(if statement.is_rule() { COMPARED } else { 1 });
    let matched = |pattern: &Term| {
        places().find_map(|place| Some((place.clone(), examiner.match_bindings(pattern, place).next()?)))
    };
    statement.left.vars().into_iter().find_map(|var| {
        let wide = Var { sort: signature.sorts.kind(var.sort), ..var.clone() };
        let widened = Substitution::from_iter([(var.clone(), Term::var(wide.clone()))])
            .apply(signature, &statement.left);
        if let Some((subject, bindings)) = matched(&widened) {
            let value = bindings.get(&wide)?.clone();
            // A variable that tells two cases apart is narrow on purpose.
            let holds_many =
                |op| signature.sorts.leq(signature.least_sort(op, &[var.sort, var.sort]), var.sort);
            let is_empty = signature.ops().any(|(op, it)| it.identity() == Some(&value) && holds_many(op));
            return is_empty.then_some(Symptom::NarrowVariable { var, value, subject });
        }
        let (position, collection) = statement
            .left
            .positions()
            .find(|(_, it)| it.args().iter().any(|arg| arg.as_var() == Some(&var)))?;
        let op = collection.op().filter(|&op| {
            signature.op(op).attributes.assoc
                && signature.op(op).identity().is_none()
                && !signature.op(op).library
        })?;
        let mut rest: Vec<Term> =
            collection.args().iter().filter(|arg| arg.as_var() != Some(&var)).cloned().collect();
        let is_collector = signature.sorts.leq(collection.sort(), var.sort);
        let smaller = if rest.len() > 1 { signature.app(op, rest) } else { rest.pop()? };
        let (subject, _) = matched(
            &statement
                .left
                .replace(signature, &position, smaller)
                .filter(|it| is_collector && it.as_var().is_none())?,
        )?;
        Some(Symptom::NoIdentity { op, var, subject })
    })
}
