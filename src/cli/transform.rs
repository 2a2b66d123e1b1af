//! `reduct transform`: a module in, a module in Maude's syntax out.

use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde_json::json;

use super::{App, Outcome, Status};
use crate::analysis::transform::Form;
use crate::analysis::transform::extensions::{Closure, Extension};
use crate::analysis::transform::unconditional::Unconditional;
use crate::report::run::limit_name;
use crate::syntax::{self, Diagnostic, Module, Severity};
use crate::theory::{Exhausted, StatementId, Theory};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct transform spec.maude --to unconditional > plain.maude
  reduct transform spec.maude --module XOR --to extensions --json
  reduct transform system.ari --to fpp")]
pub struct Args {
    /// The spec, or - for standard input
    file: PathBuf,
    /// The transformation
    #[arg(long, value_name = "FORM", value_parser = form_parser())]
    to: Form,
}

fn form_parser() -> impl TypedValueParser<Value = Form> {
    let described = |form: Form| {
        PossibleValue::new(form.name()).help(match form {
            Form::Unconditional => "Replace conditions by flags and a lazy `if`",
            Form::Extensions => "Add the extensions that matching modulo associativity needs",
            Form::Fpp => "Give the patterns of conditions fresh variables",
        })
    };
    let named =
        |name: String| Form::ALL.into_iter().find(|it| it.name() == name).expect("clap has checked the name");
    PossibleValuesParser::new(Form::ALL.map(described)).map(named)
}

/// The flag of the commands that can run a transformed module in place of the spec's.
#[derive(clap::Args)]
pub struct Via {
    /// Run the module as `transform --to unconditional` prints it, and map the result back
    #[arg(long, value_name = "FORM", value_parser = ["unconditional"])]
    via: Option<String>,
}

impl Via {
    pub fn is_given(&self) -> bool {
        self.via.is_some()
    }

    /// The module to run, which reads terms as `source` does, and the way back from it.
    pub fn apply(&self, source: Module) -> Result<(Module, Option<Arc<Unconditional>>), Diagnostic> {
        if self.via.is_none() {
            return Ok((source, None));
        }
        let unconditional = Arc::new(Unconditional::new(&source.theory)?);
        Ok((unconditional.module(&source), Some(unconditional)))
    }
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let theory = app.module(&args.file)?.theory;
    let cut = if args.to == Form::Extensions && app.flags.json {
        list_extensions(app, &theory)?
    } else {
        let transformed = args.to.apply(&theory, &app.budget())?;
        print(app, args.to.name(), &transformed.theory)?;
        transformed.cut
    };
    let Some((statement, limit)) = cut else { return Ok(Status::Done) };
    if app.flags.json {
        app.out.json(&json!({"command": "transform", "status": "limit", "limit": limit_name(limit)}));
    }
    let warning = Diagnostic::new(Severity::Warning, format!("the closure is not complete: {limit}"));
    app.report(&warning.label(theory.statement(statement).span.clone(), "this has more extensions"));
    Ok(Status::Stopped)
}

/// Prints a module, once it is known to read back.
fn print(app: &mut App, form: &str, theory: &Theory) -> Result<(), Diagnostic> {
    let text = theory.to_maude();
    let read_back = syntax::load_text("transformed.maude", &text);
    if let Some(fault) =
        read_back.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error)
    {
        let error = Diagnostic::error(theory.span.clone(), "the result cannot be written as one flat module");
        return Err(error.help(format!("reading it back gives: {}", fault.message)));
    }
    app.show(|| json!({"command": "transform", "status": "done", "to": form, "text": text}), || text.clone());
    Ok(())
}

fn list_extensions(app: &mut App, theory: &Theory) -> Result<Option<(StatementId, Exhausted)>, Diagnostic> {
    let (closure, printer) = (Closure::of(theory, &app.budget())?, theory.signature.printer());
    for Extension { of, statement } in &closure.added {
        app.out.json(&json!({
            "extends": theory.statement(*of).name(),
            "left": printer.show(&statement.left),
            "right": statement.right().map(|right| printer.show(right)),
            "condition": statement.condition.iter().map(|fragment| fragment.show(printer)).collect::<Vec<_>>(),
        }));
    }
    Ok(closure.cut)
}
