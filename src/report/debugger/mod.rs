//! The debugger's replies and snapshots, as text that fits a window and as JSON.

mod inference;
pub mod json;
pub mod lasso;
mod layers;
pub mod lists;
pub mod looping;
mod notice;
mod outline;
mod refusal;
pub mod script;
pub mod tables;
mod term;

pub use self::notice::message;
pub use self::outline::RowText;
pub use self::refusal::refusal;
use super::{Pen, Text};
use crate::debug::{Snapshot, Wanted};

/// The inside of a pane, in cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

/// The panes that are on screen.
///
/// Lines are fitted to the width. Only `outline` and `term` obey the height, scrolling by themselves to keep
/// the selection in sight; the other panes get all their lines, a few hundred at most.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Window {
    /// Whether arrows and marks are spelt in ASCII.
    pub ascii: bool,
    pub outline: Option<Size>,
    pub inference: Option<Size>,
    pub layers: Option<Size>,
    pub term: Option<Size>,
    pub bindings: Option<Size>,
    pub why: Option<Size>,
    pub looping: Option<Size>,
    /// The width is that of a state's label.
    pub states: Option<Size>,
    pub profile: bool,
    pub diff: Option<Size>,
    pub watches: Option<Size>,
    pub choices: Option<Size>,
    pub paths: Option<Size>,
}

impl Window {
    /// What to ask the debugger for.
    pub fn wanted(&self) -> Wanted {
        Wanted {
            outline: self.outline.map(|size| size.height),
            inference: self.inference.is_some(),
            layers: self.layers.is_some(),
            term: self.term.is_some(),
            bindings: self.bindings.is_some(),
            why: self.why.is_some(),
            looping: self.looping.is_some(),
            states: self.states.is_some(),
            profile: self.profile,
            diff: self.diff.is_some(),
            watches: self.watches.is_some(),
            choices: self.choices.is_some(),
            paths: self.paths.is_some(),
        }
    }
}

/// The text of a snapshot in a window.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Panes {
    /// As in `reduce half(3)`. Empty until there is a goal.
    pub goal: Text,
    /// One for each row of the snapshot.
    pub outline: Vec<RowText>,
    pub inference: Vec<Text>,
    pub layers: Vec<Text>,
    /// With the roles `Redex`, `Changed` and `Selected`.
    pub term: Vec<Text>,
    pub bindings: Vec<Text>,
    pub why: Vec<Text>,
    pub looping: Vec<Text>,
    pub states: Option<tables::States>,
    pub diff: Vec<Text>,
    pub watches: Option<lists::Listing>,
    pub choices: Option<lists::Listing>,
    pub paths: Option<lists::Listing>,
}

impl Panes {
    pub fn of(snapshot: &Snapshot, window: &Window) -> Self {
        let Some(module) = &snapshot.module else { return Self::default() };
        let pen = Pen { unquotes: !snapshot.quoted, ..Pen::for_debugger(&module.theory, window.ascii) };
        // Each part is drawn in its own theory, if it is there and has a pane.
        macro_rules! pane {
            ($part:ident, $draw:expr) => {
                snapshot
                    .$part
                    .as_ref()
                    .zip(window.$part)
                    .map(|(it, size)| $draw(it, &pen.of(&it.theory).sized(size.width)))
            };
        }
        let height = window.term.unwrap_or_default().height;
        Self {
            goal: snapshot.goal.as_ref().map(|goal| pen.spell(pen.sized(200).goal(goal))).unwrap_or_default(),
            outline: window
                .outline
                .map(|size| outline::rows(&snapshot.outline, &pen.sized(size.width)))
                .unwrap_or_default(),
            inference: pane!(inference, inference::lines).unwrap_or_default(),
            layers: pane!(layers, layers::lines).unwrap_or_default(),
            term: pane!(term, |it, pen| term::lines(it, pen, height)).unwrap_or_default(),
            bindings: pane!(bindings, term::bindings).unwrap_or_default(),
            why: pane!(why, |it, pen| Pen::answer(pen, it)).unwrap_or_default(),
            looping: pane!(looping, looping::lines).unwrap_or_default(),
            states: pane!(states, tables::States::of),
            diff: pane!(diff, lists::diff).unwrap_or_default(),
            watches: pane!(watches, lists::watches),
            choices: pane!(choices, lists::choices),
            paths: pane!(paths, lists::paths),
        }
    }
}
