//! A debugger with all that the layers above it lend it.

use std::sync::Arc;

use crate::analysis::transform::unconditional::Unconditional;
use crate::debug::{Advisor, Setup, Transformed};
use crate::diagnosis::{advise, causes};
use crate::report::export;
use crate::syntax::{Diagnostic, Module, Spec};

pub fn setup(load: Box<dyn FnMut() -> Spec + Send>) -> Setup {
    Setup {
        unconditional: Some(unconditional),
        advisor: Some(Advisor { other_values: advise, causes }),
        ..Setup::new(load, export::write)
    }
}

fn unconditional(source: &Module) -> Result<Transformed, Diagnostic> {
    let form = Arc::new(Unconditional::new(&source.theory)?);
    let module = form.module(source);
    Ok(Transformed { module, source: source.clone(), back: Arc::new(move |term| form.decode(term)) })
}
