//! Whether the theory that was loaded is the one that the file asks about.

use crate::analysis::Claim;
use crate::term::{Term, counted};
use crate::theory::{Proviso, Theory};

/// Names the statements that were left out on loading, if there are any.
pub fn dropped(theory: &Theory) -> Option<Claim> {
    let (count, place) = (counted(theory.dropped.len(), "statement"), theory.dropped.first()?.span.place());
    let which = if theory.dropped.len() == 1 { "" } else { "the first " };
    Some(Claim::new(format!("{count} could not be read, {which}at {place}, and may change the answer.")))
}

/// Names a statement that calls the model checker, which no analysis looks into.
pub fn model_checks(theory: &Theory) -> Option<Claim> {
    let calls = |term: &Term| {
        term.subterms().any(|it| {
            theory.signature.is_check(it)
                || it.op().is_some_and(|op| theory.signature.op(op).library_name() == Some("tautCheck"))
        })
    };
    let place = theory.statements.iter().find(|it| !it.library && it.terms().any(calls))?.span.place();
    Some(Claim::new(format!(
        "The statement at {place} calls the model checker, which may change the answer."
    )))
}

/// Names the first part of the file that `matters` and that is not honoured.
pub fn proviso(theory: &Theory, matters: impl Fn(Proviso) -> bool) -> Option<Claim> {
    let (proviso, span) = theory.provisos.iter().find(|(proviso, _)| matters(*proviso))?;
    let what = match proviso {
        Proviso::Innermost => "asks about innermost rewriting",
        Proviso::Restricted => "asks about some reductions only",
        Proviso::SecondSystem => "holds a second system",
        Proviso::Relative => "has relative rules",
        Proviso::Equations => "has equations beside its rules",
        Proviso::Unread => "has a part that is not understood",
    };
    Some(Claim::new(format!("The file {what}, at {}. That may change the answer.", span.place())))
}
