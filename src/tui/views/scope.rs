//! What an analysis is about: the current module's equations, or its rules.

use std::sync::Arc;

use super::{Context, Subject};
use crate::analysis::kernel::Layer;
use crate::debug::Command;
use crate::report::{Pen, Role, Text};
use crate::term::Term;
use crate::theory::{StatementId, Theory};
use crate::tui::action::Effect;

/// The most characters of a term that are shown.
pub const TERM_WIDTH: usize = 400;

#[derive(Default)]
pub struct Scope {
    pub theory: Option<Arc<Theory>>,
    layer: Layer,
    /// Whether the layer was switched since the last look.
    switched: bool,
}

impl Scope {
    /// What to analyse, if it is not what it was: after a reload, in another module or on the other layer.
    pub fn changed(&mut self, cx: &Context) -> Option<(Arc<Theory>, Layer)> {
        let theory = &cx.snapshot.module.as_ref()?.theory;
        let is_new = !self.theory.as_ref().is_some_and(|old| Arc::ptr_eq(old, theory));
        self.theory = Some(Arc::clone(theory));
        if is_new && !(self.has(Layer::Rules) && self.has(Layer::Equations)) {
            self.layer = if self.has(Layer::Rules) { Layer::Rules } else { Layer::Equations };
        }
        (std::mem::take(&mut self.switched) || is_new).then(|| (Arc::clone(theory), self.layer))
    }

    fn has(&self, layer: Layer) -> bool {
        let mut statements = self.theory.iter().flat_map(|theory| &theory.statements);
        statements.any(|statement| !statement.library && statement.is_rule() == (layer == Layer::Rules))
    }

    fn other(&self) -> Layer {
        if self.layer == Layer::Rules { Layer::Equations } else { Layer::Rules }
    }

    pub fn turn_to(&mut self, layer: Layer, cx: &mut Context) {
        if layer != self.layer {
            self.switch(cx);
        }
    }

    pub fn switch(&mut self, cx: &mut Context) {
        if self.has(self.other()) {
            (self.layer, self.switched) = (self.other(), true);
        } else {
            cx.effects.push(Effect::Say(Text::plain(format!("The module has only {}.", self.words()))));
        }
    }

    pub fn words(&self) -> &'static str {
        if self.layer == Layer::Rules { "the rules" } else { "the equations" }
    }

    pub fn hint(&self) -> Option<(&'static str, &'static str)> {
        self.has(self.other())
            .then_some(("layer", if self.layer == Layer::Rules { "equations" } else { "rules" }))
    }

    pub fn term(&self, term: &Term) -> Text {
        let shown = self
            .theory
            .as_ref()
            .map(|theory| theory.signature.printer().bare().show_within(term, TERM_WIDTH));
        Text::new(Role::Term, shown.unwrap_or_default())
    }

    pub fn pen(&self, width: usize) -> Option<Pen> {
        Some(Pen::for_debugger(self.theory.as_ref()?, false).sized(width))
    }

    pub fn name(&self, id: StatementId) -> Text {
        self.pen(TERM_WIDTH).map(|pen| pen.name(id)).unwrap_or_default()
    }

    /// Marks statements in the source.
    pub fn subject(&self, statements: impl IntoIterator<Item = StatementId>) -> Subject {
        Subject::at(
            statements.into_iter().filter_map(|id| Some(self.theory.as_ref()?.statement(id).span.clone())),
        )
    }

    /// Makes a term the debugger's goal.
    pub fn debug(&self, term: &Term, cx: &mut Context) {
        if let Some(text) = self.theory.as_ref().map(|theory| theory.signature.show(term)) {
            cx.send(if self.layer == Layer::Rules { Command::Rewrite(text) } else { Command::Reduce(text) });
        }
    }
}
