//! Built-in operators on plain terms.

use super::{Cost, Datum, compute, fold};
use crate::term::{Builtin, Literal, Signature, Term};

/// The value of a built-in operator on arguments in normal form, or the chosen branch of an `if`.
/// It works on plain terms and does not involve the machine.
pub fn evaluate_builtin(signature: &Signature, term: &Term) -> Option<Term> {
    /// A larger result is declined rather than computed.
    const MOST_BYTES: usize = 1 << 28;
    let op = term.op()?;
    let operator = signature.op(op);
    let builtin = operator.builtin?;
    match (builtin, term.args()) {
        (Builtin::If, [condition, yes, no]) => match signature.op(condition.op()?).builtin? {
            Builtin::True => Some(yes.clone()),
            Builtin::False => Some(no.clone()),
            _ => None,
        },
        (Builtin::Equal | Builtin::Unequal, [a, b]) => {
            signature.truth((a == b) == (builtin == Builtin::Equal))
        }
        (Builtin::GroundEqual, [a, b]) => signature.truth(a == b).filter(|_| a == b || term.is_ground()),
        (Builtin::SortTest(sort), [subject]) => signature.truth(signature.sorts.leq(subject.sort(), sort)),
        (_, arguments) => {
            let data: Vec<Datum<'_>> =
                arguments.iter().filter_map(|argument| datum(signature, argument)).collect();
            if Cost::of(builtin, &data).bytes > MOST_BYTES {
                return None;
            }
            if !operator.attributes.assoc {
                let data = Some(data).filter(|data| data.len() == arguments.len())?;
                return datum_to_term(signature, compute(builtin, &data)?);
            }
            let value = datum_to_term(signature, fold(builtin, &data)?)?;
            let others = arguments.iter().filter(|argument| datum(signature, argument).is_none());
            Some(signature.app(op, others.cloned().chain([value]).collect()))
        }
    }
}

/// Whether [`evaluate_builtin`] would take so long that a search should leave the term undecided.
pub fn is_costly(signature: &Signature, term: &Term) -> bool {
    const MOST_BYTES: usize = 1 << 20;
    term.op().and_then(|op| signature.op(op).builtin).is_some_and(|builtin| {
        let data: Vec<Datum<'_>> =
            term.args().iter().filter_map(|argument| datum(signature, argument)).collect();
        let cost = Cost::of(builtin, &data);
        cost.work >= Cost::LONG || cost.bytes > MOST_BYTES
    })
}

fn datum<'a>(signature: &Signature, term: &'a Term) -> Option<Datum<'a>> {
    match (term.as_literal(), term.args()) {
        (Some(literal), _) => Some(Datum::from_literal(literal)),
        (_, [m, n]) if signature.op(term.op()?).builtin == Some(Builtin::Divide) => {
            Datum::fraction(m.as_int()?.clone(), n.as_int()?.clone())
        }
        _ => None,
    }
}

/// The result of a built-in as a term, if the signature has its data type.
pub fn datum_to_term(signature: &Signature, datum: Datum<'_>) -> Option<Term> {
    let apply = |builtin: Builtin, arguments: Vec<Term>| {
        Some(signature.app(*signature.builtins(builtin).first()?, arguments))
    };
    match datum.into_literal() {
        Ok(literal) => signature.literal(literal),
        Err(Datum::Bool(value)) => signature.truth(value),
        Err(Datum::NotFound) => apply(Builtin::NotFound, Vec::new()),
        Err(Datum::Fraction(value)) => {
            let parts = vec![signature.int(value.numer().clone())?, signature.int(value.denom().clone())?];
            Some(signature.app(signature.numeric(Builtin::Divide)?, parts))
        }
        Err(Datum::DecFloat(sign, digits, exponent)) => {
            let digits = signature.literal(Literal::String(digits.as_bytes().into()))?;
            apply(Builtin::DecFloatTriple, vec![signature.int(sign)?, digits, signature.int(exponent)?])
        }
        Err(_) => None,
    }
}
