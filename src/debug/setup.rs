//! What a debugger is given at its start.

use std::path::PathBuf;
use std::sync::Arc;

use super::why::{Advice, Finding, Symptom};
use super::{Command, Exporter};
use crate::syntax::{Diagnostic, Module, Spec};
use crate::term::Term;
use crate::theory::{Budget, Goal, Span, Theory};

/// What to debug.
pub struct Setup {
    /// Reads the files. It is called at the start and for each reload.
    pub load: Box<dyn FnMut() -> Spec + Send>,
    /// By default the last one.
    pub module: Option<String>,
    /// The term to start with. It is rewritten if the module has rules, and reduced if not.
    pub term: Option<String>,
    /// What to start with in its place.
    pub first: Option<Command>,
    /// What is left of its time at the start is allowed for each command.
    pub budget: Budget,
    /// The directory in which breakpoints are kept between runs.
    pub store: Option<PathBuf>,
    pub exporter: Exporter,
    /// For [`Command::ReduceVia`].
    pub unconditional: Option<Transformer>,
    pub advisor: Option<Advisor>,
}

/// Adds to an answer to `why` what only an analysis can find.
#[derive(Clone, Copy)]
pub struct Advisor {
    pub other_values: fn(&Arc<Theory>, &[&Finding], &Budget) -> Vec<Advice>,
    /// For the run of a goal as a whole.
    pub causes: fn(&Spec, &Module, &Goal, &Budget) -> Vec<Cause>,
}

pub type Cause = (Span, Symptom);

pub type Transformer = fn(&Module) -> Result<Transformed, Diagnostic>;

/// A module that is run in the place of another.
#[derive(Clone)]
pub struct Transformed {
    /// It reads terms as `source` writes them.
    pub module: Module,
    pub source: Module,
    /// The term of `source` that a normal form stands for.
    pub back: Arc<dyn Fn(&Term) -> Term + Send + Sync>,
}

impl Setup {
    /// With no goal, the usual limits, and no breakpoints kept.
    pub fn new(load: Box<dyn FnMut() -> Spec + Send>, exporter: Exporter) -> Self {
        let budget = Budget::default();
        Self {
            load,
            module: None,
            term: None,
            first: None,
            budget,
            store: None,
            exporter,
            unconditional: None,
            advisor: None,
        }
    }
}
