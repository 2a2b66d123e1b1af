//! The library's operators of temporal logic, whatever they have been renamed to.

use super::{OpId, Signature, Term};

/// A formula in negation normal form has only these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    True,
    False,
    Not,
    And,
    Or,
    Next,
    Until,
    Release,
}

/// An operator that the engine computes with an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checker {
    /// `modelCheck`
    Model,
    /// `satSolve`
    Satisfiability,
}

impl Signature {
    pub fn temporal(&self, op: OpId) -> Option<Temporal> {
        Some(match self.op(op).library_name()? {
            "True" => Temporal::True,
            "False" => Temporal::False,
            "~_" => Temporal::Not,
            "_/\\_" => Temporal::And,
            "_\\/_" => Temporal::Or,
            "O_" => Temporal::Next,
            "_U_" => Temporal::Until,
            "_R_" => Temporal::Release,
            _ => return None,
        })
    }

    pub fn checker(&self, op: OpId) -> Option<Checker> {
        match self.op(op).library_name()? {
            "modelCheck" => Some(Checker::Model),
            "satSolve" => Some(Checker::Satisfiability),
            _ => None,
        }
    }

    pub fn is_check(&self, term: &Term) -> bool {
        term.op().is_some_and(|op| self.checker(op).is_some())
    }

    /// The operator that the library calls `name`, and that `fits`.
    pub fn library_op(&self, name: &str, fits: impl Fn(OpId) -> bool) -> Option<OpId> {
        self.ops().find(|&(op, it)| it.library_name() == Some(name) && fits(op)).map(|(op, _)| op)
    }

    /// `state |= proposition`
    pub fn satisfaction(&self, state: &Term, proposition: &Term) -> Option<Term> {
        let kinds = [state, proposition].map(|it| self.sorts.kind(it.sort()));
        let op = self.library_op("_|=_", |op| [0, 1].map(|index| self.argument_kind(op, index)) == kinds)?;
        Some(self.app(op, vec![state.clone(), proposition.clone()]))
    }
}
