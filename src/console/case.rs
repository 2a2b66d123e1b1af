//! From `wrong` to what is diagnosed.

use crate::debug::{Refusal, Snapshot};
use crate::diagnosis::{Case, Expected};
use crate::report::debugger::refusal;
use crate::syntax::Parsed;
use crate::theory::Goal;

/// `meant` is what the result should be, or its selected subterm if the snapshot shows the result with one.
pub fn case(snapshot: &Snapshot, meant: Option<&str>) -> Parsed<Case> {
    let parts = snapshot.spec.spec.clone().zip(snapshot.module.clone()).zip(snapshot.goal.clone());
    let ((spec, module), goal) = parts.ok_or_else(|| refusal(&Refusal::NoGoal))?;
    if let Goal::Path { .. } = goal {
        return Err(
            "these steps were chosen by hand; `reduce` or `rewrite` the term, and diagnose that".into()
        );
    }
    let shown = snapshot.term.as_ref().filter(|_| snapshot.timeline.ended && snapshot.timeline.cursor == 0);
    let selected = shown.and_then(|view| {
        let position = view.selection.as_ref()?;
        Some((&view.focus.whole, position, view.focus.whole.at(position)?))
    });
    let expected = match (meant, selected) {
        (Some(text), Some((whole, position, part))) => {
            match Expected::read(&module, &Goal::Reduce(part.clone()), text)? {
                Expected::Term(term) => {
                    whole.replace(&module.theory.signature, position, term).map(Expected::Term)
                }
                other => Some(other),
            }
        }
        (Some(text), None) => Some(Expected::read(&module, &goal, text)?),
        (None, _) => None,
    };
    let wrong = selected
        .map(|(.., part)| part)
        .or(shown.map(|view| &view.focus.whole))
        .cloned()
        .or_else(|| Some(goal.term().clone()));
    Ok(Case { spec, module, goal, wrong: wrong.filter(|_| expected.is_none()), expected })
}
