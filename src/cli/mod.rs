//! Arguments, configuration and exit status.
//!
//! A command is a file with its `Args` and a function `run(args, &mut App) -> Outcome`. It is registered by
//! one variant of [`Command`] and one arm of [`Command::run`].

mod app;
mod check;
mod compare;
mod complete;
mod debug;
mod diagnose;
mod flags;
mod manual;
mod narrow;
mod output;
mod pairs;
mod profile;
mod progress;
mod reduce;
mod run;
mod sample;
mod screen;
mod script;
mod suite;
mod test;
mod trace;
mod transform;
mod verify;
mod watchdog;
mod why;

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use app::{App, Outcome, Status, error};
use flags::TextOrJson;

/// A terminal debugger and visual tracer for conditional rewriting
#[derive(Parser)]
#[command(name = "reduct", bin_name = "reduct", version, after_help = EXAMPLES)]
#[command(override_usage = "reduct [OPTIONS] [FILE] [TERM]\n       reduct [OPTIONS] <COMMAND> ...")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: flags::Flags,
}

const EXAMPLES: &str = "\
FILE is Maude (.maude), REC (.rec), ARI (.ari) or COPS (.trs). Other names are
recognised by content, and - is standard input.

Examples:
  reduct                                 choose a built-in sample to debug
  reduct spec.maude 'half(3)'            step through a reduction
  reduct run spec.maude                  run the file's commands
  reduct why spec.maude 'half(3)'        explain why a term is stuck
  reduct diagnose spec.maude --expect 2  find the line behind a wrong result
  reduct test specs                      hold the commands against their results
  reduct check system.ari --timeout 10   check confluence, termination and more

Exit status: 0 done; 1 verify rejects, a test fails or compare finds a difference;
2 bad usage or input; 3 a loop or a limit.";

#[derive(Subcommand)]
enum Command {
    /// Open the debugger; this is the default
    Debug(debug::Args),
    /// Load files and run their commands
    Run(run::Args),
    /// Reduce a term to normal form by the equations
    Reduce(reduce::Reduce),
    /// Rewrite a term by the rules and the equations
    Rewrite(reduce::Rewrite),
    /// Reduce a term, and explain each subterm that is stuck
    Why(why::Args),
    /// Find the line behind a wrong result, and an edit that mends it
    Diagnose(diagnose::Args),
    /// Hold each command against the result that it should have
    Test(test::Args),
    /// Count the uses of each statement over all commands, and list those never used
    Profile(profile::Args),
    /// Find the call and the statement behind a result that differs between two versions
    Compare(compare::Args),
    /// Print the proof tree of a term's evaluation
    Trace(trace::Args),
    /// Check a proof tree in JSON against a spec
    Verify(verify::Args),
    /// Find the values of variables for which one term rewrites to another
    Narrow(narrow::Narrow),
    /// List the normal forms that the instances of a term can have
    Variants(narrow::Variants),
    /// Find the values of variables for which the equations make two terms equal
    Unify(narrow::Unify),
    /// Print a module without conditions, with its extensions, or with fresh patterns
    Transform(transform::Args),
    /// List the critical pairs, each with a verdict
    Pairs(pairs::Args),
    /// Check confluence, termination and other properties
    Check(check::Args),
    /// Complete equations to a convergent system, or prove an equation from them
    Complete(complete::Args),
    /// List the built-in samples, or print one
    Sample(sample::Args),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the manual page
    #[command(after_help = "Example:\n  reduct man | man -l -")]
    Man,
}

impl Command {
    fn run(self, app: &mut App) -> Outcome {
        match self {
            Self::Debug(args) => debug::run(args, app),
            Self::Run(args) => run::run(args, app),
            Self::Reduce(args) => reduce::reduce(args, app),
            Self::Rewrite(args) => reduce::rewrite(args, app),
            Self::Why(args) => why::run(args, app),
            Self::Diagnose(args) => diagnose::run(args, app),
            Self::Test(args) => test::run(args, app),
            Self::Profile(args) => profile::run(args, app),
            Self::Compare(args) => compare::run(args, app),
            Self::Trace(args) => trace::run(args, app),
            Self::Verify(args) => verify::run(args, app),
            Self::Narrow(args) => narrow::narrow(args, app),
            Self::Variants(args) => narrow::variants(args, app),
            Self::Unify(args) => narrow::unify(args, app),
            Self::Transform(args) => transform::run(args, app),
            Self::Pairs(args) => pairs::run(args, app),
            Self::Check(args) => check::run(args, app),
            Self::Complete(args) => complete::run(args, app),
            Self::Sample(args) => sample::run(args, app),
            Self::Completions(args) => manual::completions(args, app),
            Self::Man => manual::man(app),
        }
    }
}

const TEXT_OR_JSON: &str = "text-or-json";

/// The command line, with `--format text|json` for each command that prints results and has no further formats.
fn description() -> clap::Command {
    let format = Arg::new(TEXT_OR_JSON).long("format").value_name("FORMAT").help("[default: text]");
    let format = format.value_parser(clap::value_parser!(TextOrJson)).conflicts_with("json");
    Cli::command().mut_subcommands(|command| {
        let has_own = command.get_arguments().any(|arg| arg.get_long() == Some("format"));
        let has_results = !["debug", "completions", "man"].contains(&command.get_name());
        if has_results && !has_own { command.arg(format.clone()) } else { command }
    })
}

pub fn main() -> ! {
    crate::analysis::narrowing::lend_to_meta_level();
    let matches = description().get_matches_from(with_default_command(std::env::args_os().collect()));
    let mut cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let format = matches.subcommand().and_then(|(_, it)| it.try_get_one(TEXT_OR_JSON).ok()?);
    cli.flags.json |= format == Some(&TextOrJson::Json);
    let mut app = App::new(cli.flags);
    watchdog::watch(app.budget(), matches.subcommand_name().filter(|_| app.flags.json).map(str::to_owned));
    let status = cli.command.run(&mut app).unwrap_or_else(|diagnostic| {
        app.report(&diagnostic);
        Status::BadInput
    });
    app.exit(status)
}

/// Puts `debug` in where no command is named. A near miss of a command's name that is no file is left for clap,
/// which suggests the name.
fn with_default_command(mut args: Vec<OsString>) -> Vec<OsString> {
    let root = Cli::command();
    let Some(debug) = root.find_subcommand("debug") else { return args };
    let takes_value = |long: &str| {
        let mut options = root.get_arguments().chain(debug.get_arguments());
        options.any(|option| option.get_long() == Some(long) && option.get_action().takes_values())
    };
    let mut words = args.iter().skip(1).map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        if ["-h", "--help", "-V", "--version", "help"].contains(&&*word) {
            return args;
        } else if let Some(long) = word.strip_prefix("--").filter(|long| !long.is_empty()) {
            if takes_value(long) {
                words.next();
            }
        } else {
            let near = |command: &clap::Command| strsim::damerau_levenshtein(command.get_name(), &word) <= 2;
            let misspelt = word.chars().all(char::is_alphabetic) && !Path::new(&*word).is_file();
            // A file may have the name of a command that came later. Alone it still opens, as no such command can stand alone.
            let is_file = ["test", "profile", "compare", "diagnose"].contains(&&*word)
                && Path::new(&*word).is_file()
                && args.len() == 2;
            if root.find_subcommand(&*word).is_some() && !is_file
                || misspelt && root.get_subcommands().any(near)
            {
                return args;
            }
            break;
        }
    }
    args.insert(args.len().min(1), "debug".into());
    args
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_line_is_consistent() {
        description().debug_assert();
    }
}
