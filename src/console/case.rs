//! From `wrong` to what is diagnosed.

use crate::debug::{Refusal, Snapshot};
use crate::diagnosis::{Case, Expected};
use crate::regression::{Expectations, counterpart};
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
    let is_said = expected.is_some() || selected.is_some();
    let mut case = Case {
        wrong: wrong.clone().filter(|_| expected.is_none() && is_said),
        expected,
        ..Case::new(&spec, &module, &goal)
    };
    Expectations::of(&spec, false)?.inform(&mut case)?;
    Ok(Case { wrong: wrong.filter(|_| case.expected.is_none()), ..case })
}

/// The goal, or a command of the files, before the last edit and now.
pub fn versions(snapshot: &Snapshot, number: Option<usize>) -> Parsed<[Case; 2]> {
    let (spec, earlier) = snapshot
        .spec
        .spec
        .as_ref()
        .zip(snapshot.spec.earlier.as_ref())
        .ok_or("no file has changed since the spec was opened")?;
    let new = match (number, snapshot.module.as_ref().zip(snapshot.goal.as_ref())) {
        (None, Some((_, Goal::Path { .. }))) => {
            return Err("these steps were chosen by hand; compare a command or a term".into());
        }
        (None, Some((module, goal))) => Case::new(spec, module, goal),
        (None, None) => return Err(refusal(&Refusal::NoGoal).into()),
        (number, _) => spec.numbered(number).map(|(_, module, goal)| Case::new(spec, module, goal))?,
    };
    Ok([counterpart(&new, earlier)?, new])
}
