//! The whole term at the selected row, and the subterm that is selected in it.

use std::sync::Arc;

use super::Viewer;
use crate::debug::history::Halt;
use crate::debug::refusal::Answered;
use crate::debug::{Notice, Refusal, Reply, Within};
use crate::engine::{Event, Machine};
use crate::term::{Context, Difference, Position, Term};
use crate::theory::{Fragment, Theory};

/// How many levels around the redex are shown.
const LEVELS: usize = 48;
/// How many nodes of the redex are shown at most. What stands beside it gets fewer.
const SHOWN: usize = 2048;
const MOST_MARKED: usize = 64;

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
    pub folded: Vec<Position>,
}

pub struct Focus {
    /// The event that it is the term of. For the root that is 0, or the last one if it shows the result.
    pub clock: u64,
    /// The term of the goal, the state or the side of a fragment. It need not be canonical.
    pub whole: Term,
    /// Where the event's own term stands in it.
    pub at: Position,
    pub highlight: Highlight,
    /// Within it, the parts that a step by a rule has changed, if there are several.
    pub changed: Vec<Position>,
    /// Whether no levels are left out at the top.
    pub complete: bool,
}

impl Viewer {
    /// The event that the other panes show for the selected row: the current one if it is the row's.
    pub fn moment(&mut self) -> Halt<u64> {
        let node = self.cursor()?.event;
        if node > 0 && self.run.history.node(self.run.now)? == node {
            return Ok(self.run.now);
        }
        // A step is shown by the state that it has reached.
        let is_step = node > 0 && self.run.history.entry(node)?.event == Event::Expand;
        Ok(if is_step { self.run.closer(node)? } else { None }.unwrap_or(node))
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
            folded: self.folded.clone(),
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
            changed: Vec::new(),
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
            false if event == Event::Reach => Arc::new(self.run.history.wide(clock)?),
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
                let changes = self.run.theory().signature.differences(from, to);
                let place = |it: &Difference| {
                    let mut position = it.route.position_in(to);
                    position.0.truncate(position.0.len().saturating_sub(usize::from(it.new.is_none())));
                    Position([&at.0[..], &position.0].concat())
                };
                let mut changed: Vec<Position> = changes.iter().take(MOST_MARKED).map(place).collect();
                let shared = |a: Position, b: Position| {
                    Position(a.0.into_iter().zip(b.0).take_while(|(i, j)| i == j).map(|it| it.0).collect())
                };
                at = changed.iter().cloned().reduce(shared).unwrap_or(at);
                let mut is_new = changes.iter().map(|it| it.new.is_some());
                changed.retain(|position| is_new.next() == Some(true) && *position != at);
                return Ok(Focus { clock, whole, at, highlight, changed, complete: true });
            }
        };
        let (context, complete) = match (self.run.history.machine(clock)?, whole) {
            (machine, true) => machine.surroundings(levels),
            (machine, false) => machine.abridged(SHOWN / 8, |machine| machine.surroundings(levels)),
        };
        let whole = context.plug_raw(&self.run.theory().signature, term.clone());
        Ok(Focus { clock, whole, at: context.position(), highlight, changed: Vec::new(), complete })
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
        Ok(Some(Focus { whole, at, highlight: Highlight::Redex, changed: Vec::new(), ..*after }))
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
            (Within::Fold, _) => match self.folded.iter().position(|it| it.0 == path) {
                Some(index) => drop(self.folded.remove(index)),
                None => self.folded.push(Position(path.clone())),
            },
            (Within::Find(text), _) => path = self.find_subterm(&focus.whole, text)?.0,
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

    /// The next subterm after the selected one that matches a pattern, or else whose own token holds the text.
    fn find_subterm(&self, whole: &Term, text: &str) -> Answered<Position> {
        let (signature, pattern) = (&self.run.theory().signature, self.run.module.term(text).ok());
        let is_wanted = |term: &Term| match (&pattern, term.op()) {
            (Some(pattern), _) => {
                (pattern.as_var().is_some() || pattern.op() == term.op())
                    && self.run.examiner.fits(pattern, term)
            }
            (None, Some(op)) => signature.op(op).name.contains(text),
            (None, None) => signature.show_within(term, 1000).contains(text),
        };
        let passed = self.selection.as_ref().map_or(0, |at| {
            let steps = at.0.iter().scan(whole, |term, &index| {
                let before = term.args().iter().take(index).map(Term::size).fold(1, usize::saturating_add);
                *term = term.args().get(index)?;
                Some(before)
            });
            steps.fold(1, usize::saturating_add)
        });
        let after = |passed: usize| {
            let mut count = 0;
            let found = whole.find(|term| {
                (count += 1, self.run.examiner.budget.spend(1).is_err() || count > passed && is_wanted(term))
                    .1
            });
            self.run.examiner.budget.check().map(|()| found)
        };
        after(passed)?
            .map_or_else(|| after(0), |it| Ok(Some(it)))?
            .ok_or_else(|| Refusal::NoSubterm(text.to_owned()))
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
