//! What one user looks at in a run: the cursor, the folds, the selected subterm and the latest answer.

pub mod comparison;
pub mod derivation;
mod find;
pub mod focus;
pub mod inquiry;
pub mod layers;
mod outline;
pub mod profile;
pub mod questions;
pub mod rows;
pub mod stand;
pub mod states;

use std::sync::Arc;

use self::focus::Focus;
use self::inquiry::Answer;
use self::outline::Outline;
use self::profile::Tally;
use self::states::Explored;
use super::breakpoints::Breakpoints;
use super::history::Halt;
use super::refusal::Answered;
use super::run::{Run, Sight};
use super::{Command, Moment, Notice, Reply, RowId};
use crate::engine::Stop;
use crate::term::{Position, Term};
use crate::theory::StatementId;

pub(super) struct Viewer {
    pub run: Run,
    outline: Outline,
    /// The subterm that the user has selected, and the one that is shown alone.
    pub selection: Option<Position>,
    zoom: Option<Position>,
    /// The subterms that are shown as `…`.
    folded: Vec<Position>,
    /// The term that others are compared with, and the latest comparison that was asked for.
    mark: Option<(comparison::Side, Term)>,
    compared: Option<comparison::Comparison>,
    /// With its event, and whether its terms are whole.
    focus: Option<((u64, bool), Arc<Focus>)>,
    answer: Option<Answer>,
    questions: Option<questions::Questions>,
    tally: Tally,
    explored: Option<Explored>,
}

impl Viewer {
    pub fn new(run: Run) -> Self {
        let (outline, tally) = (Outline::default(), Tally::default());
        Self {
            run,
            outline,
            selection: None,
            zoom: None,
            folded: Vec::new(),
            mark: None,
            compared: None,
            focus: None,
            answer: None,
            questions: None,
            tally,
            explored: None,
        }
    }

    pub fn set_sight(&mut self, sight: Sight) {
        self.run.sight = sight;
        // Nodes that open or close by themselves must not hide the cursor.
        self.outline.keep_cursor_in_sight();
    }

    /// Makes a known event the current one, and selects its row.
    pub fn move_to(&mut self, clock: u64) -> Halt<()> {
        self.run.move_to(clock)?;
        self.follow();
        Ok(())
    }

    /// Carries out a command that moves in time.
    pub fn travel(&mut self, command: &Command, breakpoints: &mut Breakpoints) -> Answered<Reply> {
        let before = self.run.now;
        let command = match command {
            Command::Goto(Moment::Cursor) => &Command::Goto(Moment::Event(self.cursor()?.event)),
            other => other,
        };
        let reply = self.run.travel(command, breakpoints);
        if reply.is_ok() || self.run.now != before {
            self.follow();
        }
        reply
    }

    /// The selected row.
    pub fn cursor(&mut self) -> Halt<RowId> {
        match self.outline.cursor {
            Some(row) => Ok(row),
            None if matches!(self.run.ending(), Some(Stop::Done | Stop::Bounded)) => Ok(RowId::node(0)),
            None => self.run.history.node(self.run.now).map(RowId::node),
        }
    }

    /// The statement to show and to set a breakpoint on, with its fragment: that of an answer, else the selected row's.
    pub fn selected_statement(&mut self) -> Halt<Option<(StatementId, Option<usize>)>> {
        if let Some(explained) = self.explained_statement() {
            return Ok(Some(explained));
        }
        let cursor = self.cursor()?;
        Ok(self.run.statement_at(cursor)?.and_then(|(id, fragment, _)| Some((id?, fragment))))
    }

    /// The part of a strategy to show, that of an answer or else the selected row's: its definition, and itself.
    pub fn selected_part(&mut self) -> Halt<Option<(crate::theory::Span, crate::theory::Span)>> {
        let Some(plan) = self.run.goal.plan().cloned() else { return Ok(None) };
        let id = match self.cursor()?.event {
            0 => self
                .run
                .ending()
                .is_some()
                .then(|| self.run.history.head().dead_ends().first().map(|it| it.part))
                .flatten(),
            row => self.run.node(row).map(|node| self.run.part(&node))?,
        };
        Ok(id
            .map(|id| plan.part(id))
            .map(|part| (part.definition.map_or(part, |it| plan.part(it)).span.clone(), part.head())))
    }

    fn tell_selected(&mut self, wrapped: bool) -> Halt<Reply> {
        let cursor = self.cursor()?;
        Ok(Reply::of(Notice::Selected { event: cursor.event, row: self.run.judge(cursor)?, wrapped }))
    }

    /// Puts the cursor on the current event.
    fn follow(&mut self) {
        self.outline.follow();
        self.forget_selection();
    }

    /// Moves the cursor to a row that is in sight.
    fn select(&mut self, row: RowId) {
        self.outline.cursor = Some(row);
        self.forget_selection();
    }

    fn forget_selection(&mut self) {
        (self.selection, self.zoom, self.answer, self.focus, self.compared) = Default::default();
    }
}
