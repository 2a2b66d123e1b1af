//! The rows of the outline, fitted to a width.

use crate::debug::{Judgement, Mark, Row};
use crate::report::{Pen, Role, Text};

/// For the cursor, the fold, the mark and the space before the note.
const MARGIN: usize = 8;

/// `text` and `note` leave room for the margin, and for two cells for each level of `indent`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowText {
    /// How many of the levels in the window lie above it, capped to fit.
    pub indent: usize,
    pub text: Text,
    /// For the right edge: the rule, or a word such as `stuck`.
    pub note: Text,
}

/// For each row, how many levels of the rows around it lie above it. A row may be several nodes below its parent's.
fn levels(depths: &[usize]) -> Vec<usize> {
    let (mut above, mut floor): (Vec<usize>, isize) = (Vec::new(), 0);
    let level = |&depth: &usize| {
        let was_open = !above.is_empty();
        while above.pop_if(|last| *last > depth).is_some() {}
        floor -= isize::from(was_open && above.is_empty());
        if above.last() != Some(&depth) {
            above.push(depth);
        }
        floor + above.len() as isize - 1
    };
    let levels: Vec<isize> = depths.iter().map(level).collect();
    levels.into_iter().map(|level| level.abs_diff(floor)).collect()
}

/// The name that begins a note gives way, and the numbers after it stay.
fn shortened(mut note: Text, pen: &Pen) -> Text {
    let rest = Text(note.0.split_off(note.0.len().min(1)));
    pen.sized(pen.width.saturating_sub(rest.width()).max(4)).clip(note).then(rest)
}

/// The claim and the note of a row, which together fit the pen's width.
pub fn parts(judgement: &Judgement, is_root: bool, pen: &Pen) -> (Text, Text) {
    let pen = pen.of(&judgement.theory);
    let note = pen.note(judgement.note);
    let text = match judgement.mark {
        Mark::Pending => pen.claim(&judgement.claim).in_role(Role::Faint),
        _ if is_root => pen.sized(pen.width.saturating_sub(note.width())).claim(&judgement.claim),
        _ => pen.sized(pen.width - note.width().min(pen.width / 3)).judged(judgement),
    };
    let (text, note) = (pen.spell(text), pen.spell(note));
    let note = shortened(note, &pen.sized((pen.width / 3).max(pen.width.saturating_sub(text.width()))));
    (pen.sized(pen.width.saturating_sub(note.width())).clip(text), note)
}

pub fn rows(rows: &[Row], pen: &Pen) -> Vec<RowText> {
    // Where the rows span too many levels, the shallowest give way so that the cursor's are told apart.
    let (most, levels) = (pen.width / 5, levels(&rows.iter().map(|row| row.depth).collect::<Vec<_>>()));
    let selected = rows.iter().position(|row| row.selected).map_or(0, |at| levels[at]);
    let base = (selected + 1).saturating_sub(most);
    let fitted = |(row, level): (&Row, usize)| {
        let indent = level.saturating_sub(base).min(most);
        let (text, note) = parts(
            &row.judgement,
            row.id.event == 0,
            &pen.sized(pen.width.saturating_sub(2 * indent + MARGIN)),
        );
        RowText { indent, text, note }
    };
    rows.iter().zip(levels).map(fitted).collect()
}
