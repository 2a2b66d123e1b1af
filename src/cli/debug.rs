//! `reduct debug`: the debugger, on the screen or driven by a script.

use std::path::{Path, PathBuf};

use super::transform::Via;
use super::{App, Outcome, error, screen, script};
use crate::debug::{Command, Setup};
use crate::proof::stored::Document;
use crate::report::proof::Format;
use crate::syntax::store::is_same_file;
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
    /// Start with this command of the file, counted from 1
    #[arg(long, value_name = "N", conflicts_with = "term", requires = "file")]
    command: Option<usize>,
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
    let (mut paths, first) = match (&args.term, args.command) {
        (None, None) if Format::of(file) == Format::Json => {
            (Vec::new(), Some(Command::Open(file.to_owned())))
        }
        (None, _) if args.via.is_given() => return Err(error("`--via` needs a term")),
        (Some(term), _) if args.via.is_given() => {
            (vec![file.to_owned()], Some(Command::ReduceVia(term.clone())))
        }
        (_, number) => (vec![file.to_owned()], number.map(Command::Run)),
    };
    if paths.is_empty() {
        paths = Document::open(file)?.given(file)?;
        paths.retain(|path| !app.flags.load.iter().any(|first| is_same_file(first, path)));
    }
    let paths = app.paths(&paths);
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
