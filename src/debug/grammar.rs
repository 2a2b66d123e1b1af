//! The one table of command names, with their help, their parsers and their completions.

use std::str::FromStr;

use super::{Command, Exported, Folding, Moment, Motion, RowId, View, Within};
use crate::syntax::nearest;
use crate::term::Position;

/// What the word after a command's name is completed from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Argument {
    None,
    Words(&'static [&'static str]),
    Term,
    Statement,
    Breakpoint,
    Module,
    Theme,
    View,
    Command,
}

pub struct CommandInfo {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The arguments, as in `[N]`.
    pub usage: &'static str,
    pub help: &'static str,
    /// The heading it is listed under.
    pub group: &'static str,
    argument: Argument,
    parse: fn(&str) -> Option<Command>,
}

fn bare(rest: &str, command: Command) -> Option<Command> {
    rest.is_empty().then_some(command)
}

fn optional(rest: &str) -> Option<String> {
    (!rest.is_empty()).then(|| rest.to_owned())
}

fn number<T: FromStr>(rest: &str) -> Option<T> {
    rest.replace([',', '_'], "").parse().ok()
}

fn count<T: FromStr>(rest: &str) -> Option<T> {
    number(if rest.is_empty() { "1" } else { rest })
}

fn one_or_all(rest: &str) -> Option<Option<usize>> {
    if matches!(rest, "" | "all") { Some(None) } else { number(rest).map(Some) }
}

fn moment(rest: &str) -> Option<Command> {
    Some(Command::Goto(match rest {
        "" => Moment::Cursor,
        "start" => Moment::Event(0),
        "end" => Moment::End,
        _ => Moment::Event(number(rest)?),
    }))
}

fn selection(rest: &str) -> Option<Command> {
    Some(Command::Cursor(match rest {
        "top" => Motion::Top,
        "bottom" => Motion::Bottom,
        "parent" => Motion::Parent,
        "" | "current" => Motion::Current,
        _ => Motion::To(RowId::node(number(rest)?)),
    }))
}

fn folding(rest: &str, one: Folding, all: Folding) -> Option<Command> {
    (if rest == "all" { Some(all) } else { rest.is_empty().then_some(one) }).map(Command::Fold)
}

fn subterm(rest: &str) -> Option<Command> {
    let index = |part: &str| part.parse::<usize>().ok()?.checked_sub(1);
    Some(Command::Subterm(match rest {
        "in" => Within::In,
        "out" => Within::Out,
        "next" => Within::Next,
        "previous" => Within::Previous,
        "" => Within::Reset,
        "top" => Within::At(Position::default()),
        _ => Within::At(Position(rest.split('.').map(index).collect::<Option<_>>()?)),
    }))
}

fn library(rest: &str) -> Option<Command> {
    Some(Command::Library(match rest {
        "" => None,
        "on" => Some(true),
        "off" => Some(false),
        _ => return None,
    }))
}

/// What follows `word`, if the text begins with it.
fn after<'a>(word: &str, text: &'a str) -> Option<&'a str> {
    text.strip_prefix(word).filter(|rest| rest.is_empty() || rest.starts_with(' ')).map(str::trim_start)
}

fn export(rest: &str, what: Exported) -> Option<Command> {
    let forced = after("--force", rest);
    Some(Command::Export { what, path: optional(forced.unwrap_or(rest))?.into(), replace: forced.is_some() })
}

fn reduce(rest: &str) -> Option<Command> {
    match after("--via", rest) {
        Some(rest) => optional(after("unconditional", rest)?).map(Command::ReduceVia),
        None => optional(rest).map(Command::Reduce),
    }
}

fn view(rest: &str) -> Option<Command> {
    View::NAMES.iter().find(|(name, _)| *name == rest).map(|&(_, view)| Command::View(view))
}

macro_rules! commands {
    ($($group:literal { $($name:literal $aliases:tt $usage:literal $help:literal $argument:expr, $parse:expr;)* })*) => {
        &[$($(CommandInfo {
            name: $name,
            aliases: &$aliases,
            usage: $usage,
            help: $help,
            group: $group,
            argument: { use Argument::*; $argument },
            parse: $parse,
        },)*)*]
    };
}

pub const COMMANDS: &[CommandInfo] = commands! {
    "Run" {
        "step" ["s"] "[N]" "Go to the next event" None, |rest| count(rest).map(Command::Step);
        "next" ["n"] "[N]" "Step over the goal that has just begun" None, |rest| count(rest).map(Command::Next);
        "finish" ["f"] "" "Run until the current goal is closed" None, |rest| bare(rest, Command::Finish);
        "continue" ["c"] "" "Run to a breakpoint or to the end" None, |rest| bare(rest, Command::Continue);
    }
    "Time travel" {
        "back" ["u"] "[N]" "Go to the previous event" None, |rest| count(rest).map(Command::Back);
        "reverse-next" ["rn"] "[N]" "Step back over the goal that has just closed"
            None, |rest| count(rest).map(Command::ReverseNext);
        "reverse-finish" ["rf"] "" "Go back to where the current goal began"
            None, |rest| bare(rest, Command::ReverseFinish);
        "reverse-continue" ["rc"] "" "Run back to a breakpoint or to the start"
            None, |rest| bare(rest, Command::ReverseContinue);
        "goto" [] "[N|start|end]" "Go to an event, or to the selected row" Words(&["start", "end"]), moment;
        "origin" [] "" "Select the step that built the selected subterm" None, |rest| bare(rest, Command::Origin);
        "loop" [] "" "Rewind to the first turn of the loop" None, |rest| bare(rest, Command::Loop);
        "state" [] "N" "Select the step that first reached a state" None, |rest| number(rest).map(Command::State);
    }
    "Explain" {
        "why" ["w"] "[TERM]" "Say why each statement did or did not apply"
            Term, |rest| Some(Command::Why(optional(rest)));
        "cause" [] "" "Follow a failure down to its innermost cause" None, |rest| bare(rest, Command::Cause);
        "try" [] "RULE" "Try a statement on the selected subterm" Statement, |rest| optional(rest).map(Command::Try);
        "apply" [] "RULE" "Apply a statement there, and go on from the result"
            Statement, |rest| optional(rest).map(Command::Apply);
        "pairs" [] "" "Show the critical pairs" None, |rest| bare(rest, Command::Pairs);
    }
    "Breakpoints" {
        "break" ["b"] "[SPEC] [on try|apply|fail] [matching PATTERN] [hit N] [if CONDITION]"
            "Stop at a label, an operator or file:line" Breakpoint, |rest| Some(Command::Break(optional(rest)));
        "delete" ["d"] "[N]" "Delete a breakpoint, or all" None, |rest| one_or_all(rest).map(Command::Delete);
        "toggle" [] "[N]" "Turn a breakpoint, or all, off or on" None, |rest| one_or_all(rest).map(Command::Toggle);
        "breakpoints" [] "" "List the breakpoints" None, |rest| bare(rest, Command::View(View::Breakpoints));
    }
    "Look around" {
        "up" [] "[N]" "Select the row above" None, |rest| Some(Command::Cursor(Motion::Up(count(rest)?)));
        "down" [] "[N]" "Select the row below" None, |rest| Some(Command::Cursor(Motion::Down(count(rest)?)));
        "select" [] "[N|top|bottom|parent|current]" "Select a row, without moving in time"
            Words(&["top", "bottom", "parent", "current"]), selection;
        "expand" [] "[all]" "Open the selected row"
            Words(&["all"]), |rest| folding(rest, Folding::Expand, Folding::ExpandAll);
        "collapse" [] "[all]" "Close the selected row"
            Words(&["all"]), |rest| folding(rest, Folding::Collapse, Folding::CollapseAll);
        "fold" [] "" "Open or close the selected row" None, |rest| bare(rest, Command::Fold(Folding::Toggle));
        "subterm" [] "[1.2|top|in|out|next|previous]" "Select a subterm of the current term"
            Words(&["top", "in", "out", "next", "previous"]), subterm;
        "zoom" [] "" "Show the selected subterm alone, or the whole term again" None, |rest| bare(rest, Command::Zoom);
        "find" [] "[RULE|TERM]" "Select the next row with a rule, an operator or a term"
            Breakpoint, |rest| Some(Command::Find { text: optional(rest), backward: false });
        "reverse-find" [] "[RULE|TERM]" "Select the previous such row"
            Breakpoint, |rest| Some(Command::Find { text: optional(rest), backward: true });
        "view" ["v"] "NAME" "Show a view" View, view;
        "library" [] "[on|off]" "Step into library code, or over it" Words(&["on", "off"]), library;
    }
    "Goals and files" {
        "reduce" ["red"] "[--via unconditional] TERM" "Debug the reduction of a term" Term, reduce;
        "rewrite" ["rew"] "TERM" "The same, with the rules too" Term, |rest| optional(rest).map(Command::Rewrite);
        "search" [] "TERM =>* PATTERN [such that CONDITION]" "Debug a search"
            Term, |rest| optional(rest).map(Command::Search);
        "run" [] "[N]" "Debug a command of the file" None, |rest| count(rest).map(Command::Run);
        "module" [] "NAME" "Read new terms in this module" Module, |rest| optional(rest).map(Command::Module);
        "reload" [] "" "Read the files again" None, |rest| bare(rest, Command::Reload);
        "export" [] "[--force] PATH" "Write the proof as .json, .dot, .tex or text"
            None, |rest| export(rest, Exported::Proof);
        "export-selected" [] "[--force] PATH" "Write the selected subtree" None, |rest| export(rest, Exported::Selected);
        "export-states" [] "[--force] PATH" "Write the state graph as DOT" None, |rest| export(rest, Exported::States);
        "open" [] "PATH" "Open an exported JSON proof" None, |rest| Some(Command::Open(optional(rest)?.into()));
        "theme" [] "NAME" "Change the colours" Theme, |rest| optional(rest).map(Command::Theme);
        "help" ["h"] "[COMMAND]" "List the commands, or describe one" Command, |rest| Some(Command::Help(optional(rest)));
        "quit" ["q"] "" "Leave the debugger" None, |rest| bare(rest, Command::Quit);
    }
};

impl CommandInfo {
    /// By its name or an alias.
    pub fn find(name: &str) -> Result<&'static Self, String> {
        COMMANDS.iter().find(|info| info.name == name || info.aliases.contains(&name)).ok_or_else(|| {
            let hint = suggest(name, COMMANDS.iter().map(|info| info.name));
            format!("there is no command `{name}`{hint}")
        })
    }

    /// The name with its arguments.
    pub fn synopsis(&self) -> String {
        format!("{} {}", self.name, self.usage).trim_end().to_owned()
    }
}

/// A clause that offers the closest name, or nothing if none is close.
pub fn suggest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, names).map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

impl FromStr for Command {
    /// In words for the user.
    type Err = String;

    fn from_str(line: &str) -> Result<Self, String> {
        let line = line.trim();
        let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let info = CommandInfo::find(name)?;
        (info.parse)(rest.trim()).ok_or_else(|| format!("usage: {}", info.synopsis()))
    }
}

/// The words of a spec that commands may name.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub labels: Vec<String>,
    pub operators: Vec<String>,
    pub modules: Vec<String>,
}

impl Names {
    /// The byte at which the last word of `line` starts, and the words that could stand there, sorted.
    pub fn complete(&self, line: &str, themes: &[String]) -> (usize, Vec<String>) {
        fn all(words: &[String]) -> Vec<&str> {
            words.iter().map(String::as_str).collect()
        }
        let start = line.trim_end_matches(|c: char| !c.is_whitespace() && !"(,".contains(c)).len();
        let before: Vec<&str> = line[..start].split_whitespace().collect();
        let argument = match before.first() {
            None => Argument::Command,
            Some(name) => CommandInfo::find(name).map_or(Argument::None, |info| info.argument),
        };
        let mut words: Vec<&str> = match (argument, &before[..]) {
            (Argument::None, _) => Vec::new(),
            (Argument::Words(words), _) => words.to_vec(),
            (Argument::Breakpoint, [_]) => [all(&self.labels), all(&self.operators)].concat(),
            (Argument::Breakpoint, [.., "on"]) => vec!["try", "apply", "fail"],
            (Argument::Breakpoint, [_, _] | [_, _, "on", _]) => vec!["on", "matching", "hit", "if"],
            (Argument::Term | Argument::Breakpoint, _) => all(&self.operators),
            (Argument::Statement, _) => all(&self.labels),
            (Argument::Module, _) => all(&self.modules),
            (Argument::Theme, _) => all(themes),
            (Argument::View, _) => View::NAMES.iter().map(|(name, _)| *name).collect(),
            (Argument::Command, _) => COMMANDS.iter().map(|info| info.name).collect(),
        };
        words.retain(|word| word.starts_with(&line[start..]));
        words.sort_unstable();
        words.dedup();
        (start, words.into_iter().map(String::from).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_read_with_their_arguments() {
        assert_eq!("  s 1,000 ".parse(), Ok(Command::Step(1000)));
        assert_eq!("goto start".parse(), Ok(Command::Goto(Moment::Event(0))));
        assert_eq!("subterm 2.1".parse(), Ok(Command::Subterm(Within::At(Position(vec![1, 0])))));
        assert_eq!("subterm 0".parse::<Command>().ok(), None);
        assert_eq!("step x".parse::<Command>(), Err("usage: step [N]".into()));
        assert_eq!("stpe".parse::<Command>(), Err("there is no command `stpe`; did you mean `step`?".into()));
    }

    #[test]
    fn no_name_is_taken_twice() {
        for info in COMMANDS {
            for name in info.aliases.iter().chain([&info.name]) {
                assert_eq!(CommandInfo::find(name).unwrap().name, info.name);
            }
        }
    }

    #[test]
    fn completion_follows_the_command() {
        let names =
            Names { labels: vec!["half-odd".into()], operators: vec!["half".into()], modules: vec![] };
        assert_eq!(names.complete("cont", &[]), (0, vec!["continue".into()]));
        assert_eq!(names.complete("b ha", &[]), (2, vec!["half".into(), "half-odd".into()]));
        assert_eq!(names.complete("break half on f", &[]), (14, vec!["fail".into()]));
        assert_eq!(names.complete("reduce f(h", &[]), (9, vec!["half".into()]));
    }
}
