//! The panes, one a file, and the pages that they are arranged on.
//!
//! To add a view, implement [`View`] in a new file, and give it a row in [`create`] and one in [`PAGES`]. It then
//! has a tab, a digit key, `:view NAME`, and panes that show its [`Subject`].

mod breakpoints;
mod check;
mod comparison;
mod completion;
mod detail;
mod diagnosis;
mod errors;
mod goals;
mod help;
mod highlight;
mod lasso;
mod listing;
mod narrowing;
mod pairs;
mod profile;
mod proof;
mod report;
mod samples;
mod scope;
mod source;
mod states;
mod term;
mod transform;

use ratatui::layout::Rect;

#[cfg(test)]
pub use self::help::{Entry, reference};
pub use self::narrowing::effect_of as narrowing_effect;
use super::action::Effect;
use super::job::Jobs;
use super::widgets::{Canvas, Input};
use crate::debug::{Command, Snapshot};
use crate::report::Text;
use crate::report::debugger::{Panes, Size, Window};
use crate::report::graph::Drawing;
use crate::syntax::Parsed;
use crate::theory::Span;

/// Every view, by name.
pub fn create() -> Vec<(&'static str, Box<dyn View>)> {
    fn new<V: View + Default + 'static>() -> Box<dyn View> {
        Box::<V>::default()
    }
    vec![
        ("proof", new::<proof::Outline>()),
        ("inference", Box::new(report::Report::new(&report::INFERENCE))),
        ("layers", Box::new(report::Report::new(&report::LAYERS))),
        ("bindings", Box::new(report::Report::new(&report::BINDINGS))),
        ("why", Box::new(report::Report::new(&report::WHY))),
        ("loop", Box::new(report::Report::new(&report::LOOP))),
        ("diff", Box::new(report::Report::new(&report::DIFF))),
        ("choices", Box::new(listing::ListingView::new(&listing::CHOICES))),
        ("paths", Box::new(listing::ListingView::new(&listing::PATHS))),
        ("watches", Box::new(listing::ListingView::new(&listing::WATCHES))),
        ("term", new::<term::TermView>()),
        ("source", new::<source::SourceView>()),
        ("detail", new::<detail::Detail>()),
        ("pairs", new::<pairs::PairsView>()),
        ("diagnosis", new::<diagnosis::DiagnosisView>()),
        ("comparison", new::<comparison::ComparisonView>()),
        ("lasso", new::<lasso::LassoView>()),
        ("check", new::<check::Check>()),
        ("narrowing", new::<narrowing::Narrowing>()),
        ("transform", new::<transform::Transform>()),
        ("completion", new::<completion::CompletionView>()),
        ("states", new::<states::States>()),
        ("profile", new::<profile::ProfileView>()),
        ("breakpoints", new::<breakpoints::Breakpoints>()),
        ("commands", new::<goals::Goals>()),
        ("errors", new::<errors::Errors>()),
        ("samples", new::<samples::Samples>()),
        ("help", new::<help::Help>()),
    ]
}

/// The main view of a page has the page's name.
pub struct Page {
    pub name: &'static str,
    /// The title of its tab. A page without one is counted under the tab before it.
    pub tab: Option<&'static str>,
    /// The other panes, from the top. Each is left out while it has nothing to show.
    pub panes: &'static [&'static str],
    pub shape: Shape,
    /// Whether it follows the run, and so has the timeline.
    pub timeline: bool,
}

/// The percentage of the width that the left of two panes has.
pub const LEFT: u16 = 54;

/// How much width a main view needs.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Half of any screen.
    Column,
    /// Half of a wide screen, and the whole of a narrow one.
    Broad,
    /// The whole of any screen.
    Full,
}

#[rustfmt::skip]
pub const PAGES: &[Page] = &[
    Page { name: "help", tab: None, panes: &[], shape: Shape::Full, timeline: false },
    Page { name: "samples", tab: None, panes: &["source"], shape: Shape::Broad, timeline: false },
    Page { name: "errors", tab: None, panes: &["source", "detail"], shape: Shape::Broad, timeline: false },
    Page { name: "transform", tab: None, panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "diagnosis", tab: None, panes: &["source", "detail"], shape: Shape::Broad, timeline: false },
    Page { name: "comparison", tab: None, panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "lasso", tab: None, panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "breakpoints", tab: None, panes: &["source"], shape: Shape::Broad, timeline: true },
    Page { name: "proof", tab: Some("Proof"), panes: &["source", "term", "bindings", "diff", "watches", "loop", "why"], shape: Shape::Column, timeline: true },
    Page { name: "inference", tab: None, panes: &["proof"], shape: Shape::Full, timeline: true },
    Page { name: "layers", tab: None, panes: &["proof"], shape: Shape::Broad, timeline: true },
    Page { name: "choices", tab: None, panes: &["source", "detail", "paths", "watches"], shape: Shape::Broad, timeline: true },
    Page { name: "paths", tab: None, panes: &["source", "term"], shape: Shape::Broad, timeline: true },
    Page { name: "term", tab: Some("Term"), panes: &["source", "bindings", "diff", "watches", "why"], shape: Shape::Broad, timeline: true },
    Page { name: "pairs", tab: Some("Pairs"), panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "states", tab: Some("States"), panes: &["source", "detail"], shape: Shape::Full, timeline: true },
    Page { name: "profile", tab: Some("Profile"), panes: &["source"], shape: Shape::Broad, timeline: true },
    Page { name: "check", tab: Some("Check"), panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "narrowing", tab: Some("Narrow"), panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "completion", tab: Some("Complete"), panes: &["source", "detail"], shape: Shape::Full, timeline: false },
    Page { name: "commands", tab: Some("Goals"), panes: &["source", "detail"], shape: Shape::Broad, timeline: false },
];

impl Page {
    pub fn named(name: &str) -> Option<&'static Self> {
        PAGES.iter().find(|page| page.name == name)
    }

    /// The name of the page whose tab it is counted under.
    pub fn under(&self) -> Option<&'static str> {
        let index = PAGES.iter().position(|page| page.name == self.name)?;
        PAGES[..=index].iter().rfind(|page| page.tab.is_some()).map(|page| page.name)
    }
}

/// What the main view has selected. The source and detail panes show it.
#[derive(Clone, Default)]
pub struct Subject {
    pub title: Text,
    pub lines: Vec<Text>,
    /// The statements to mark in the source. The first is kept in sight.
    pub spans: Vec<Span>,
    pub fragment: Option<Span>,
}

impl Subject {
    pub fn at(spans: impl IntoIterator<Item = Span>) -> Self {
        Self { spans: spans.into_iter().collect(), ..Self::default() }
    }
}

/// What views read, and where they leave what they ask for.
pub struct Context {
    pub snapshot: Snapshot,
    /// The snapshot as text, for the window that it was asked for.
    pub panes: Panes,
    pub subject: Subject,
    /// Filled in while drawing: what the next snapshot should hold.
    pub window: Window,
    pub effects: Vec<Effect>,
    /// The command that the help was asked about.
    pub topic: Option<&'static str>,
    pub jobs: Jobs,
    /// Whether a patch has been applied that can be undone.
    pub is_patched: bool,
    /// The statements that no command of the files applies, once all have been run.
    pub unused: Vec<crate::regression::Use>,
}

impl Context {
    pub fn new(jobs: Jobs) -> Self {
        let (snapshot, panes, subject, window) = Default::default();
        Self {
            snapshot,
            panes,
            subject,
            window,
            effects: Vec::new(),
            topic: None,
            jobs,
            is_patched: false,
            unused: Vec::new(),
        }
    }

    pub fn send(&mut self, command: Command) {
        self.effects.push(Effect::Debug(command));
    }
}

/// Where a view is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// With the border.
    pub area: Rect,
    pub focused: bool,
    /// Whether it is the page's main view, or has been given the whole screen.
    pub main: bool,
}

impl Slot {
    /// Draws the border and the title, and returns the room inside.
    pub fn open(self, canvas: &mut Canvas, title: Text) -> Rect {
        canvas.pane(self.area, title, self.focused)
    }

    /// The height of a pane with this many rows in it.
    pub fn around(rows: usize) -> u16 {
        u16::try_from(rows + 2).unwrap_or(u16::MAX)
    }

    /// The room for text, inside the border and a margin.
    pub fn size(self) -> Size {
        Size {
            width: self.area.width.saturating_sub(4).into(),
            height: self.area.height.saturating_sub(2).into(),
        }
    }
}

/// Command lines for the key bar, each with a word for what it does here.
pub type Hints = Vec<(&'static str, &'static str)>;

const STEPPING: [(&str, &str); 4] =
    [("step", "step"), ("next", "next"), ("continue", "continue"), ("back", "back")];

pub trait View {
    /// Called on the main view before each frame: it catches up with the snapshot and with its own background work.
    fn update(&mut self, _cx: &mut Context) {}

    /// By default, the statement at the proof's cursor.
    fn subject(&self, cx: &Context) -> Subject {
        Subject { fragment: cx.snapshot.fragment.clone(), ..Subject::at(cx.snapshot.statement.clone()) }
    }

    /// The line at its own cursor, if it shows a file.
    fn place(&self) -> Option<Span> {
        None
    }

    /// The height it would like, given the most it may have. With 0 a pane beside the main view is left out.
    fn height(&mut self, _canvas: &Canvas, most: Slot, _cx: &mut Context) -> u16 {
        most.area.height
    }

    /// Whether it has nothing to show beside a main view, so that the focus passes it by.
    fn is_empty(&self, _cx: &Context) -> bool {
        false
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context);

    /// Returns the input if it means nothing here.
    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input>;

    /// Carries out a command that the action table gives to this view. The error is in words for the user.
    fn command(&mut self, name: &str, argument: &str, _cx: &mut Context) -> Parsed<()> {
        if argument.is_empty() { Ok(()) } else { Err(format!("usage: {name}").into()) }
    }

    /// Takes over a command of the debugger's that has a meaning of its own on this view's page, such as `step`.
    fn intercept(&mut self, _command: &Command, _cx: &mut Context) -> Option<Parsed<()>> {
        None
    }

    /// The most useful first.
    fn hints(&self, cx: &Context) -> Hints;

    /// Whether work of its own is under way.
    fn busy(&self) -> bool {
        false
    }

    /// Stops that work.
    fn interrupt(&mut self) {}

    /// Its graph, for `export`.
    fn drawn(&self, _drawing: Drawing) -> Option<String> {
        None
    }
}

/// What a view of the run shows until there is one.
fn no_goal(canvas: &Canvas) -> Vec<Text> {
    let reduce = Text::plain("Press ").then(canvas.key("prompt reduce")).say(" to type a term, or ");
    vec![
        Text::plain("There is no goal yet."),
        reduce.then(canvas.key("view commands")).say(" for the commands of the file."),
    ]
}
