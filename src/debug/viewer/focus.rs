//! The whole term at the selected row, and the subterm that is selected in it.

use std::sync::Arc;

use super::Viewer;
use crate::debug::history::Halt;
use crate::debug::refusal::Answered;
use crate::debug::{Notice, Refusal, Reply, Within};
use crate::engine::{Event, Machine};
use crate::term::{Context, Position, Term};
use crate::theory::{Fragment, Theory};

/// How many levels around the redex are shown.
const LEVELS: usize = 48;
/// How many nodes of the redex are shown at most. What stands beside it gets fewer.
const SHOWN: usize = 2048;

/// What the subterm at an event is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Highlight {
    None,
    /// It is about to be rewritten.
    Redex,
    /// The step has made it.
    Changed,
}

/// The whole term at the selected row, and the user's places in it.
#[derive(Clone)]
pub struct TermView {
    pub theory: Arc<Theory>,
    pub focus: Arc<Focus>,
    pub selection: Option<Position>,
    /// The subterm that is looked at alone.
    pub zoom: Option<Position>,
}

pub struct Focus {
    /// The event that it is the term of. For the root that is 0, or the last one if it shows the result.
    pub clock: u64,
    /// The term of the goal, the state or the side of a fragment. It need not be canonical.
    pub whole: Term,
    /// Where the event's own term stands in it.
    pub at: Position,
    pub highlight: Highlight,
    /// Whether no levels are left out at the top.
    pub complete: bool,
}

/// The position of the smallest subterm of `after` outside which it is the same as `before`.
fn difference<'a>(mut before: &'a Term, mut after: &'a Term) -> Position {
    let mut path = Vec::new();
    while before.head() == after.head() && before.args().len() == after.args().len() {
        let mut differing = (0..after.args().len()).filter(|&i| before.args()[i] != after.args()[i]);
        let (Some(index), None) = (differing.next(), differing.next()) else { break };
        (before, after) = (&before.args()[index], &after.args()[index]);
        path.push(index);
    }
    Position(path)
}

impl Viewer {
    /// The event that the other panes show for the selected row: the current one if it is the row's.
    pub fn moment(&mut self) -> Halt<u64> {
        let node = self.cursor()?.event;
        Ok(if node > 0 && self.run.history.node(self.run.now)? == node { self.run.now } else { node })
    }

    pub fn focus(&mut self) -> Halt<Arc<Focus>> {
        self.cached_focus(true)
    }

    /// The term is abridged, unless the user has gone into it.
    pub fn term(&mut self) -> Halt<TermView> {
        let (theory, selection, zoom) =
            (Arc::clone(self.run.theory()), self.selection.clone(), self.zoom.clone());
        Ok(TermView {
            theory,
            focus: self.cached_focus(selection.is_some() || zoom.is_some())?,
            selection,
            zoom,
        })
    }

    fn cached_focus(&mut self, whole: bool) -> Halt<Arc<Focus>> {
        let clock = self.moment()?;
        if let Some((_, focus)) = self.focus.as_ref().filter(|(known, _)| *known == (clock, whole)) {
            return Ok(Arc::clone(focus));
        }
        let focus = Arc::new(self.focus_at(clock, LEVELS, whole)?);
        self.focus = Some(((clock, whole), Arc::clone(&focus)));
        Ok(focus)
    }

    pub(super) fn focus_at(&mut self, clock: u64, levels: usize, whole: bool) -> Halt<Focus> {
        let alone = |clock, whole: &Term| Focus {
            clock,
            whole: whole.clone(),
            at: Position::default(),
            highlight: Highlight::None,
            complete: true,
        };
        if clock == 0 {
            return Ok(self
                .run
                .result()
                .map_or_else(|| alone(0, self.run.goal.term()), |result| alone(self.run.now, result)));
        }
        let event = self.run.history.entry(clock)?.event;
        let detail = match whole {
            true => self.run.history.detail(clock)?,
            false => Arc::new(self.run.history.machine(clock)?.abridged(SHOWN, Machine::detail)),
        };
        let Some(from) = detail.from.as_ref().or(detail.to.as_ref()) else {
            return Ok(alone(0, self.run.goal.term()));
        };
        let to = detail.to.as_ref().unwrap_or(from);
        let (term, highlight) = match event {
            Event::Call(_) | Event::Try { .. } | Event::Abandon(_) | Event::Stuck(_) => {
                (from, Highlight::Redex)
            }
            Event::Return | Event::Apply(_) | Event::Accept(_) | Event::Builtin(_) | Event::Reuse(_) => {
                (to, Highlight::Changed)
            }
            Event::Fragment { statement, index, .. }
            | Event::Holds { statement, index }
            | Event::Fails { statement, index } => {
                let is_match = matches!(self.run.fragment(statement, index), Some(Fragment::Match(..)));
                return Ok(alone(clock, if is_match { to } else { from }));
            }
            Event::Reach | Event::Expand | Event::Exhaust | Event::Solution => {
                // Only a fair rewrite has anything around its steps.
                let (whole, mut at) = (
                    detail.context.plug_raw(&self.run.theory().signature, to.clone()),
                    detail.context.position(),
                );
                let highlight = match event {
                    Event::Reach => Highlight::Changed,
                    _ if at.is_root() => Highlight::None,
                    _ => Highlight::Redex,
                };
                at.0.extend(if event == Event::Reach { difference(from, to).0 } else { Vec::new() });
                return Ok(Focus { clock, whole, at, highlight, complete: true });
            }
        };
        let (context, complete) = match (self.run.history.machine(clock)?, whole) {
            (machine, true) => machine.surroundings(levels),
            (machine, false) => machine.abridged(SHOWN / 8, |machine| machine.surroundings(levels)),
        };
        let whole = context.plug_raw(&self.run.theory().signature, term.clone());
        Ok(Focus { clock, whole, at: context.position(), highlight, complete })
    }

    /// The same whole term as it was before the event's step, if the event ends one.
    pub(super) fn before_step(&mut self, after: &Focus) -> Halt<Option<Focus>> {
        if after.highlight != Highlight::Changed {
            return Ok(None);
        }
        let node = self.run.history.node(after.clock)?;
        let Some(from) = self.run.history.detail(node)?.from.clone() else { return Ok(None) };
        let (whole, at) =
            match (self.run.history.entry(node)?.event, Context::around(&after.whole, &after.at)) {
                (Event::Expand, _) | (_, None) => (from, Position::default()),
                (_, Some(context)) => {
                    (context.plug_raw(&self.run.theory().signature, from), after.at.clone())
                }
            };
        Ok(Some(Focus { whole, at, highlight: Highlight::Redex, ..*after }))
    }

    pub fn select_subterm(&mut self, within: &Within) -> Answered<Reply> {
        let focus = self.focus()?;
        let mut path = self.selection.as_ref().unwrap_or(&focus.at).0.clone();
        match (within, path.last_mut()) {
            (Within::In, _) => path.push(0),
            (Within::Out, _) => drop(path.pop()),
            (Within::Next, Some(index)) => *index += 1,
            (Within::Previous, Some(index)) => *index = index.saturating_sub(1),
            (Within::Next | Within::Previous, None) => {}
            (Within::Reset, _) => path.clone_from(&focus.at.0),
            (Within::At(position), _) => path.clone_from(&position.0),
        }
        let mut position = Position(path);
        if focus.whole.at(&position).is_none() {
            if let Within::At(_) = within {
                return Err(Refusal::NoPosition(position));
            }
            position = self.selection.clone().unwrap_or_else(|| focus.at.clone());
        }
        let term = focus.whole.at(&position).unwrap_or(&focus.whole).clone();
        self.zoom.take_if(|zoom| !position.0.starts_with(&zoom.0));
        self.selection = (*within != Within::Reset).then(|| position.clone());
        self.answer = None;
        Ok(Reply::of(Notice::Subterm { position, term }))
    }

    /// The event that built the selected subterm, and that subterm.
    pub(super) fn built_at(&mut self) -> Halt<(u64, Term)> {
        let focus = self.focus()?;
        let position = self.selection.clone().unwrap_or_else(|| focus.at.clone());
        let term = focus.whole.at(&position).unwrap_or(&focus.whole).clone();
        let hole = (self.cursor()?.event > 0).then_some(&focus.at);
        Ok((self.run.history.origin(focus.clock, hole, position, &term)?, term))
    }

    /// Selects the step that built the selected subterm.
    pub fn origin(&mut self) -> Answered<Reply> {
        let (built, term) = self.built_at()?;
        self.reveal(built)?;
        let row = self.cursor()?;
        let built_by = if built == 0 { None } else { Some((row.event, self.run.judge(row)?)) };
        Ok(Reply::of(Notice::Origin { term, built_by }))
    }

    pub fn toggle_zoom(&mut self) -> Halt<()> {
        let position = self.selection.clone().unwrap_or(self.focus()?.at.clone());
        self.zoom =
            Some(position).filter(|position| !position.is_root() && self.zoom.as_ref() != Some(position));
        Ok(())
    }
}
