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

/// Names a statement that calls the model checker or the meta level, which no analysis looks into.
pub fn opaque_calls(theory: &Theory) -> Option<Claim> {
    let signature = &theory.signature;
    let callee = |term: &Term| match term.op()? {
        op if signature.is_check(term) || signature.op(op).library_name() == Some("tautCheck") => {
            Some("model checker")
        }
        op => signature.is_reflective(op).then_some("meta level"),
    };
    let mut own = theory.statements.iter().filter(|it| !it.library);
    let (callee, statement) =
        own.find_map(|it| it.terms().flat_map(Term::subterms).find_map(callee).zip(Some(it)))?;
    Some(Claim::new(format!(
        "The statement at {} calls the {callee}, which may change the answer.",
        statement.span.place()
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
