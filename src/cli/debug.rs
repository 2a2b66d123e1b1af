//! `reduct debug`: the debugger, on the screen or driven by a script.

use std::path::{Path, PathBuf};

use super::transform::Via;
use super::{App, Outcome, error, screen, script};
use crate::debug::{Command, Setup};
use crate::proof::stored::Document;
use crate::report::proof::Format;
use crate::syntax::{self, Diagnostic, Spec};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct debug spec.maude 'half(3)'
  reduct debug spec.maude 'half(3)' --script commands.txt
  reduct debug proof.json")]
pub struct Args {
    /// The spec, or an exported JSON proof; without it, the built-in samples are offered
    file: Option<PathBuf>,
    /// The term, in the file's syntax; without it, the file's commands are offered
    #[arg(allow_hyphen_values = true)]
    term: Option<String>,
    /// Run the debugger commands of this file, or of standard input for -, and print what they show
    #[arg(long, value_name = "FILE", requires = "file")]
    script: Option<PathBuf>,
    /// Print how long each command of the script takes
    #[arg(long, requires = "script")]
    times: bool,
    #[command(flatten)]
    via: Via,
    #[command(flatten)]
    screen: screen::Args,
}

pub fn run(args: Args, app: &mut App) -> Outcome {
    let is_input = |path: &Option<PathBuf>| path.as_deref() == Some(Path::new("-"));
    if is_input(&args.file) && is_input(&args.script) {
        return Err(error("the spec and the script cannot both be standard input"));
    }
    let setup = args.file.as_deref().map(|file| setup(file, &args, app)).transpose()?;
    match (setup, &args.script) {
        (Some(setup), Some(script)) => script::run(script, args.times, setup, app),
        (setup, _) => screen::open(&args.screen, args.file.as_deref(), setup, app),
    }
}

fn setup(file: &Path, args: &Args, app: &App) -> Result<Setup, Diagnostic> {
    let (spec, first) = match &args.term {
        None if Format::of(file) == Format::Json => (spec_of(file)?, Some(Command::Open(file.to_owned()))),
        None if args.via.is_given() => return Err(error("`--via` needs a term")),
        Some(term) if args.via.is_given() => (file.to_owned(), Some(Command::ReduceVia(term.clone()))),
        _ => (file.to_owned(), None),
    };
    let paths = app.paths(&[spec]);
    // Standard input can be read only once.
    let (is_read_once, mut kept) = (paths.iter().any(|path| path == Path::new("-")), None::<Spec>);
    let load = move || match is_read_once {
        true => kept.get_or_insert_with(|| syntax::load(&paths)).clone(),
        false => syntax::load(&paths),
    };
    Ok(Setup {
        module: app.flags.module.clone(),
        term: args.term.clone(),
        first,
        budget: app.budget(),
        ..crate::console::setup(Box::new(load))
    })
}

/// The spec that a proof names: where it was, or else beside the proof.
fn spec_of(proof: &Path) -> Result<PathBuf, Diagnostic> {
    let named = Document::open(proof)?.file;
    let beside = proof.with_file_name(named.file_name().unwrap_or_default());
    [named.clone(), beside].into_iter().find(|path| path.is_file()).ok_or_else(|| {
        error(format!("the proof is about {}, which is not there", named.display()))
            .help("open its spec, and then the proof with the debugger's command `open PATH`")
    })
}
