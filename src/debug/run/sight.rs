//! Which events steps stop at and rows show.

use std::sync::Arc;

use crate::debug::Target;
use crate::engine::Event;
use crate::term::Meta;
use crate::theory::{Span, Theory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Own,
    /// Only its outermost results show, unless the library is turned on.
    Library,
    /// The user has hidden it.
    Hidden,
}

#[derive(Clone)]
pub struct Sight {
    statements: Arc<[Visibility]>,
    ops: Arc<[Visibility]>,
    pub library: bool,
    pub hides_equations: bool,
    hides_any: bool,
}

impl Sight {
    /// `modules` are the spans of those that are hidden.
    pub fn new(theory: &Theory, library: bool, hides_equations: bool, modules: &[Span]) -> Self {
        let usual = |is_library: bool, is_rule: bool| match is_library {
            _ if hides_equations && !is_rule => Visibility::Hidden,
            true => Visibility::Library,
            false => Visibility::Own,
        };
        let mut statements: Vec<Visibility> =
            theory.statements.iter().map(|it| usual(it.library, it.is_rule())).collect();
        for id in modules.iter().flat_map(|module| Target::within(theory, module).statements) {
            statements[id.index()] = Visibility::Hidden;
        }
        // An operator is as visible as the most visible of the user's equations for it.
        let mut ops: Vec<Option<Visibility>> = vec![None; theory.signature.op_count()];
        for (statement, &visibility) in theory.statements.iter().zip(&statements) {
            if let Some(op) = statement.left.op().filter(|_| statement.is_equation() && !statement.library) {
                ops[op.index()] = ops[op.index()].filter(|&it| it == Visibility::Own).or(Some(visibility));
            }
        }
        let ops = theory.signature.ops().zip(ops).map(|((id, op), it)| {
            it.unwrap_or(usual(op.library && !theory.signature.meta(id).is_some_and(Meta::descends), false))
        });
        let hides_any = hides_equations || !modules.is_empty();
        Self { statements: statements.into(), ops: ops.collect(), library, hides_equations, hides_any }
    }

    /// Of an event by itself. A `Return` does not tell.
    pub fn of(&self, event: Event) -> Visibility {
        match event {
            Event::Call(Some(op)) | Event::Reuse(Some(op)) | Event::Stuck(op) => self.ops[op.index()],
            Event::Call(None) | Event::Reuse(None) | Event::Builtin(_) | Event::Return => {
                if self.hides_equations { Visibility::Hidden } else { Visibility::Library }
            }
            _ => event.statement().map_or(Visibility::Own, |id| self.statements[id.index()]),
        }
    }

    pub fn shows(&self, visibility: Visibility) -> bool {
        visibility == Visibility::Own || visibility == Visibility::Library && self.library
    }

    pub fn shows_all(&self) -> bool {
        self.library && !self.hides_any
    }

    /// Whether a step stops at an event of a node with this parent.
    pub fn stops(&self, event: Event, node: Visibility, parent: Visibility) -> bool {
        self.shows(node) || node == Visibility::Library && !event.opens() && self.shows(parent)
    }
}
