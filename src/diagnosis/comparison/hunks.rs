//! Takes back the changed lines of the text, for what no statement shows: declarations, imports, variables and views.

use std::sync::{Arc, Mutex};

use similar::{DiffTag, TextDiff};

use super::{Finish, Versions};
use crate::diagnosis::trial::in_parallel;
use crate::syntax::{Edit, without_comments};
use crate::term::Counterparts;
use crate::theory::{Source, Span};

/// Each costs a reading of the files.
const MOST_HUNKS: usize = 200;

/// The lines from `first` to before `end`, counted from 0, without the blanks around them.
fn lines(source: &Arc<Source>, first: usize, end: usize) -> Span {
    let range = source.line_range(first + 1).start..source.line_range(end + 1).start;
    let text = &source.text[range.clone()];
    let start = if text.trim().is_empty() { range.start } else { range.end - text.trim_start().len() };
    source.span(start..start + text.trim().len())
}

/// The new and the old text of each.
fn hunks(old: &Arc<Source>, new: &Arc<Source>) -> Vec<[Span; 2]> {
    let mut found = Vec::new();
    for (tag, before, after) in
        TextDiff::from_lines(&old.text, &new.text).ops().iter().map(|it| it.as_tag_tuple())
    {
        if tag == DiffTag::Replace && before.len() == after.len() && after.len() > 1 {
            found.extend(
                after.clone().zip(before.clone()).map(|(a, b)| [lines(new, a, a + 1), lines(old, b, b + 1)]),
            );
        }
        found.extend(
            (tag != DiffTag::Equal)
                .then(|| [lines(new, after.start, after.end), lines(old, before.start, before.end)]),
        );
    }
    found.retain(|[after, before]| without_comments(after.text()) != without_comments(before.text()));
    found
}

/// The smallest change that gives the old result when it alone is taken back: its new text and its old.
pub(super) fn restoring(versions: &Versions) -> Option<[Span; 2]> {
    let Versions { old, new, .. } = versions;
    let partner = |source: &Arc<Source>| {
        let by_order = new
            .spec
            .roots
            .iter()
            .zip(&old.spec.roots)
            .find(|(root, _)| Arc::ptr_eq(root, source))
            .map(|it| it.1);
        let name = |it: &Source| it.path.as_ref().and_then(|path| path.file_name().map(ToOwned::to_owned));
        let namesakes = || old.spec.sources.iter().filter(|it| name(it) == name(source));
        by_order
            .or_else(|| namesakes().find(|it| it.short_name() == source.short_name()))
            .or_else(|| namesakes().next())
    };
    let all = new.spec.sources.iter().filter_map(|source| Some(hunks(partner(source)?, source))).flatten();
    let command = new.spec.goals().find(|(_, module, goal)| new.is_about(module, goal)).map(|it| it.0);
    let restores = |[after, before]: &[Span; 2]| {
        let text =
            if after.range.is_empty() { format!("{}\n", before.text()) } else { before.text().to_owned() };
        let spec = new.spec.edited(&Edit { span: after.clone(), text });
        // A precedence may change how the goal is read.
        let (module, goal) = match command.filter(|_| spec.commands.len() == new.spec.commands.len()) {
            Some(index) => {
                spec.commands[index].goal().map(|(module, goal)| (module.clone(), goal.clone()))?
            }
            None => {
                let module = new.module_in(&spec)?;
                let goal = new
                    .goal
                    .carried(&Counterparts::new(&new.theory().signature, &module.theory.signature))?;
                (module, goal)
            }
        };
        let finish = Finish::of(Arc::clone(&module.theory), &goal, &versions.limits());
        Some(finish.is_like(
            &versions.finishes[0],
            &Counterparts::new(&module.theory.signature, &old.theory().signature),
        ))
    };
    let (found, time) = (Mutex::new(Vec::new()), versions.bench.share(40));
    in_parallel(&Vec::from_iter(all.take(MOST_HUNKS)), |hunk| {
        if restores(hunk) == Some(true) {
            found.lock().expect("no holder panics").push(hunk.clone());
        }
        time.check().is_ok()
    });
    found.into_inner().ok()?.into_iter().min_by_key(|[after, _]| (after.range.len(), after.range.start))
}
