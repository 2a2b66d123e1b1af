//! Opening the debugger's screen: the terminal, the user's settings, and the faults that keep it shut.

use std::io::{IsTerminal, stdin, stdout};
use std::path::Path;

use super::{App, Outcome, Status, error};
use crate::debug::Setup;
use crate::syntax::{Diagnostic, Spec};
use crate::tui::{self, Colours, Directories, Settings};

#[derive(clap::Args)]
#[group(id = "screen")]
pub struct Args {
    /// The colours: dark, light, high-contrast, colour-blind, or a theme of your own
    #[arg(long, value_name = "NAME")]
    theme: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
}

/// With no `setup` it offers the samples.
pub fn open(args: &Args, file: Option<&Path>, mut setup: Option<Setup>, app: &mut App) -> Outcome {
    let spec = setup.as_mut().map(|setup| (setup.load)());
    let is_piped = file.into_iter().chain(app.flags.load.iter().map(|path| &**path)).any(|path| path == "-");
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if !stdout().is_terminal() || !(stdin().is_terminal() || is_piped) || is_dumb {
        spec.iter().flat_map(|spec| &spec.diagnostics).take(20).for_each(|fault| app.report(fault));
        return Err(no_terminal(file, setup.and_then(|setup| setup.term)));
    }
    let colours = match std::env::var("COLORTERM").as_deref() {
        _ if !app.flags.color.unwrap_or_default().on(&stdout()) => Colours::None,
        Ok("truecolor" | "24bit") => Colours::True,
        _ => Colours::Indexed,
    };
    let mut settings = Settings::load(Directories::of_user(), args.theme.as_deref(), colours)?;
    settings.keymap.refused.iter().for_each(|warning| app.report(warning));
    settings.ascii |= args.ascii;
    let store = settings.directories.data.as_ref().map(|data| data.join("breakpoints"));
    let setup = setup.zip(spec).map(|(setup, spec)| loaded(Setup { store, ..setup }, spec)).transpose()?;
    super::watchdog::release();
    tui::run(setup, app.budget(), settings)
        .map_err(|fault| error(format!("cannot use the terminal: {fault}")))?;
    Ok(Status::Done)
}

/// The setup with its first load done. A faulty spec opens, to be mended and reloaded. Faulty arguments do not.
fn loaded(setup: Setup, spec: Spec) -> Result<Setup, Diagnostic> {
    if let Some(unread) = spec.diagnostics.first().filter(|_| spec.sources.is_empty()) {
        return Err(unread.clone());
    } else if !spec.has_errors() {
        let module = spec.module(setup.module.as_deref())?;
        setup
            .term
            .as_deref()
            .map(|term| module.term(term.trim_end().strip_suffix(" .").unwrap_or(term)))
            .transpose()?;
    }
    let (mut first, mut load) = (Some(spec), setup.load);
    Ok(Setup { load: Box::new(move || first.take().unwrap_or_else(&mut load)), ..setup })
}

fn no_terminal(file: Option<&Path>, term: Option<String>) -> Diagnostic {
    let file = file.map_or("FILE".into(), |file| file.display().to_string());
    let batch = match term {
        Some(term) => format!(
            "`reduct trace {file} '{term}'` prints the proof tree, and `reduct why` explains a stuck term"
        ),
        None => format!(
            "`reduct run {file}` runs the file's commands, and `reduct why {file} TERM` explains a stuck term"
        ),
    };
    error("the debugger needs a terminal")
        .help(batch)
        .help("`--script FILE` runs debugger commands without one")
}
