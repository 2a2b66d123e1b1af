//! The one table of command names, with their help and their parsers.

use std::str::FromStr;

use nom::Parser;
use nom::combinator::{all_consuming, opt, rest, success, verify};
use nom::sequence::preceded;

use crate::debug::{Command, Exported, Folding, Moment, Motion, Order, Response, RowId, Side, View, Within};
use crate::report::diagnostic::did_you_mean;
use crate::report::{Role, Text};
use crate::syntax::parse::{Parse, Parsing, Read, Tokens, flag, keyed, led_by, one, token};
use crate::syntax::{Parsed, Token, is_command, nearest, written_path};
use crate::term::Position;
use crate::theory::Source;

/// What the word after a command's name is completed from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    None,
    Words(&'static [&'static str]),
    Term,
    Statement,
    Breakpoint,
    Module,
    Hidden,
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
    pub(super) argument: Argument,
    parse: for<'a> fn(Tokens<'a>) -> Read<'a, Command>,
}

fn bare<'a>(command: Command) -> impl Parse<'a, Command> {
    success(command)
}

/// The rest of the line as it was typed, if there is any.
fn text(input: Tokens<'_>) -> Read<'_, String> {
    verify(rest, |words: &Tokens| !words.is_empty()).map(|words: Tokens| words.text().to_owned()).parse(input)
}

/// Its digits may be grouped.
fn number<'a, T: FromStr>() -> impl Parse<'a, T> {
    one("a number", |word| word.text.replace([',', '_'], "").parse().ok())
}

fn count<'a, T: FromStr + From<u8>>() -> impl Parse<'a, T> {
    opt(number()).map(|count| count.unwrap_or(1.into()))
}

fn one_or_all<'a>() -> impl Parse<'a, Option<usize>> {
    number().map(Some).or(flag("all").map(|_| None))
}

fn moment<'a>() -> impl Parse<'a, Moment> {
    keyed("a moment", &[("start", Moment::Event(0)), ("end", Moment::End)])
        .or(number().map(Moment::Event))
        .or(success(Moment::Cursor))
}

fn selection<'a>() -> impl Parse<'a, Motion> {
    const NAMES: &[(&str, Motion)] = &[
        ("top", Motion::Top),
        ("bottom", Motion::Bottom),
        ("parent", Motion::Parent),
        ("current", Motion::Current),
    ];
    keyed("a row", NAMES)
        .or(number().map(|event| Motion::To(RowId::node(event))))
        .or(success(Motion::Current))
}

fn folding<'a>(one: Folding, all: Folding) -> impl Parse<'a, Command> {
    flag("all").map(move |is_all| Command::Fold(if is_all { all } else { one }))
}

fn subterm<'a>() -> impl Parse<'a, Within> {
    const NAMES: &[(&str, Within)] = &[
        ("in", Within::In),
        ("out", Within::Out),
        ("next", Within::Next),
        ("previous", Within::Previous),
        ("fold", Within::Fold),
    ];
    let index = |part: &str| part.parse::<usize>().ok()?.checked_sub(1);
    let position = one("a position", move |word| word.text.split('.').map(index).collect());
    let position = token("top").map(|()| Vec::new()).or(position).map(|path| Within::At(Position(path)));
    let find = preceded(token("find"), text).map(Within::Find);
    keyed("a direction", NAMES).or(find).or(position).or(success(Within::Reset))
}

fn export<'a>(what: Exported) -> impl Parse<'a, Command> {
    (flag("--force"), text).map(move |(replace, path)| Command::Export {
        what,
        path: written_path(&path),
        replace,
    })
}

fn sides<'a>() -> impl Parse<'a, [Side; 2]> {
    let side = || {
        one("an event", |word| word.text.strip_prefix('@')?.parse().ok())
            .map(Side::Event)
            .or(number().map(Side::State))
    };
    (side(), side()).map(Into::into)
}

fn take<'a>() -> impl Parse<'a, Command> {
    let rounds = token("all").map(|()| None).or(count().map(Some));
    number()
        .map(Command::Take)
        .or((keyed("an order", &Order::NAMES), rounds).map(|(order, it)| Command::TakeBy(order, it)))
}

fn hiding<'a>(on: bool) -> impl Parse<'a, Command> {
    token("library")
        .map(move |()| Command::Library(Some(!on)))
        .or(opt(text).map(move |name| Command::Hide { name, on }))
}

fn reduce<'a>() -> impl Parse<'a, Command> {
    led_by("--via", preceded(token("unconditional"), text))
        .map(Command::ReduceVia)
        .or(text.map(Command::Reduce))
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
            parse: |input| all_consuming($parse).parse(input),
        },)*)*]
    };
}

pub const COMMANDS: &[CommandInfo] = commands! {
    "Run" {
        "step" ["s"] "[N]" "Go to the next event" None, count().map(Command::Step);
        "next" ["n"] "[N]" "Step over the goal that has just begun" None, count().map(Command::Next);
        "finish" ["f"] "" "Run until the current goal is closed" None, bare(Command::Finish);
        "continue" ["c"] "" "Run to a breakpoint or to the end" None, bare(Command::Continue);
    }
    "Time travel" {
        "back" ["u"] "[N]" "Go to the previous event" None, count().map(Command::Back);
        "reverse-next" ["rn"] "[N]" "Step back over the goal that has just closed"
            None, count().map(Command::ReverseNext);
        "reverse-finish" ["rf"] "" "Go back to where the current goal began"
            None, bare(Command::ReverseFinish);
        "reverse-continue" ["rc"] "" "Run back to a breakpoint or to the start"
            None, bare(Command::ReverseContinue);
        "goto" [] "[N|start|end]" "Go to an event, or to the selected row" Words(&["start", "end"]), moment().map(Command::Goto);
        "origin" [] "" "Select the step that built the selected subterm" None, bare(Command::Origin);
        "loop" [] "" "Rewind to the first turn of the loop" None, bare(Command::Loop);
        "lasso" [] "[STATE [PROPOSITION]]" "Show the counterexample, go to a state of it, or say why a proposition has its value there"
            None, opt((number(), opt(number()))).map(|it| it.map_or(Command::View(View::Lasso), |(step, proposition)| Command::Lasso { step, proposition }));
        "state" [] "N" "Select the step that first reached a state" None, number().map(Command::State);
    }
    "Choose the path" {
        "choices" [] "[rules|equations]" "List the steps that can be taken from the selected state"
            Words(&["rules", "equations"]), opt(keyed("a kind", &[("rules", true), ("equations", false)])).map(Command::Choices);
        "take" [] "N | ORDER [COUNT|all]" "Take one of them, or go innermost, outermost, parallel-innermost or parallel-outermost"
            Words(&["innermost", "outermost", "parallel-innermost", "parallel-outermost"]), take();
        "path" [] "N" "Go back to a step of the paths that were tried" None, number().map(Command::Path);
        "follow" [] "" "Make the steps to the selected state a run of their own" None, bare(Command::Follow);
        "reducts" [] "[off]" "Show the graph of all reducts of the selected term" Words(&["off"]), flag("off").map(|off| Command::Reducts(!off));
    }
    "Watches" {
        "watch" [] "[--break] PATTERN | TERM [where PATTERN]" "Follow a part of the state, or a value computed from it"
            Term, (flag("--break"), text).map(|(breaks, text)| Command::Watch { text, breaks });
        "unwatch" [] "[N]" "Delete a watch, or all" None, one_or_all().map(Command::Unwatch);
        "next-change" [] "[N]" "Go to the next change of a watch, or of any"
            None, one_or_all().map(|watch| Command::Change { watch, backward: false });
        "previous-change" [] "[N]" "Go to the previous one" None, one_or_all().map(|watch| Command::Change { watch, backward: true });
        "break-change" [] "[N]" "Stop at each change of a watch, or no longer" None, one_or_all().map(Command::BreakChange);
    }
    "Explain" {
        "why" ["w"] "[TERM]" "Say why each statement did or did not apply"
            Term, opt(text).map(Command::Why);
        "cause" [] "" "Follow a failure down to its innermost cause" None, bare(Command::Cause);
        "try" [] "RULE" "Try a statement on the selected subterm" Statement, text.map(Command::Try);
        "apply" [] "RULE" "Apply a statement there, and go on from the result"
            Statement, text.map(Command::Apply);
        "wrong" [] "[TERM|N]" "Look for the faulty line, given what the result or its selected subterm should be"
            Term, opt(text).map(Command::Wrong);
        "ask" [] "" "Find the fault by questions on the results of calls" None, bare(Command::Ask);
        "yes" [] "" "Answer that the result is right" None, bare(Command::Respond(Response::Right));
        "no" [] "" "Answer that the result, or its selected subterm, is wrong" None, bare(Command::Respond(Response::Wrong));
        "unsure" [] "" "Answer that you do not know" None, bare(Command::Respond(Response::Unsure));
        "trust" [] "[OPERATOR|MODULE]" "Ask no more about this operator, or that one" Term, opt(text).map(Command::Trust);
        "undo" [] "" "Take back the latest answer" None, bare(Command::Undo);
        "pairs" [] "[VERDICT|OPERATOR|MODULE|rules|all]..." "Show the critical pairs, or only some"
            Term, opt(text).map(Command::Pairs);
    }
    "Breakpoints" {
        "break" ["b"] "[SPEC] [on try|apply|fail] [matching PATTERN] [hit N] [if CONDITION]"
            "Stop at a label, an operator or file:line" Breakpoint, opt(text).map(Command::Break);
        "delete" ["d"] "[N]" "Delete a breakpoint, or all" None, one_or_all().map(Command::Delete);
        "toggle" [] "[N]" "Turn a breakpoint, or all, off or on" None, one_or_all().map(Command::Toggle);
        "breakpoints" [] "" "List the breakpoints" None, bare(Command::View(View::Breakpoints));
    }
    "Look around" {
        "up" [] "[N]" "Select the row above" None, count().map(Motion::Up).map(Command::Cursor);
        "down" [] "[N]" "Select the row below" None, count().map(Motion::Down).map(Command::Cursor);
        "select" [] "[N|top|bottom|parent|current]" "Select a row, without moving in time"
            Words(&["top", "bottom", "parent", "current"]), selection().map(Command::Cursor);
        "expand" [] "[all]" "Open the selected row"
            Words(&["all"]), folding(Folding::Expand, Folding::ExpandAll);
        "collapse" [] "[all]" "Close the selected row"
            Words(&["all"]), folding(Folding::Collapse, Folding::CollapseAll);
        "fold" [] "" "Open or close the selected row" None, bare(Command::Fold(Folding::Toggle));
        "subterm" [] "[1.2|top|in|out|next|previous|fold|find TEXT]" "Select a subterm of the current term, fold it, or look for one"
            Words(&["top", "in", "out", "next", "previous", "fold", "find"]), subterm().map(Command::Subterm);
        "zoom" [] "" "Show the selected subterm alone, or the whole term again" None, bare(Command::Zoom);
        "find" [] "[RULE|TERM]" "Select the next row with a rule, an operator or a term"
            Breakpoint, opt(text).map(|text| Command::Find { text, backward: false });
        "reverse-find" [] "[RULE|TERM]" "Select the previous such row"
            Breakpoint, opt(text).map(|text| Command::Find { text, backward: true });
        "mark" [] "" "Compare the rows that are selected from now on with this one" None, bare(Command::Mark);
        "diff" [] "[STATE STATE | @EVENT @EVENT]" "Show what the selected step has changed, or how two terms differ" None, opt(sides()).map(Command::Diff);
        "hide" [] "[MODULE|equations|library]" "Pass over a module, all equational work or the selected statement's module" Hidden, hiding(true);
        "unhide" [] "[MODULE|equations|library]" "Show it again, or all that is hidden" Hidden, hiding(false);
        "copy" [] "" "Put the selected term on the clipboard" None, bare(Command::Copy);
        "view" ["v"] "NAME" "Show a view" View, keyed("a view", &View::NAMES).map(Command::View);
        "library" [] "[on|off]" "Step into library code, or over it" Words(&["on", "off"]), opt(keyed("on", &[("on", true), ("off", false)])).map(Command::Library);
        "quoted" [] "[on|off]" "Show meta-terms as they are written, or as what they stand for" Words(&["on", "off"]), opt(keyed("on", &[("on", true), ("off", false)])).map(Command::Quoted);
    }
    "Goals and files" {
        "reduce" ["red"] "[--via unconditional] TERM" "Debug the reduction of a term" Term, reduce();
        "rewrite" ["rew"] "TERM" "The same, with the rules too" Term, text.map(Command::Rewrite);
        "search" [] "TERM =>* PATTERN [such that CONDITION]" "Debug a search"
            Term, text.map(Command::Search);
        "run" [] "[N]" "Debug a command of the file" None, count().map(Command::Run);
        "run-all" [] "" "Run all commands of the file against their expectations, and again on each save" None, bare(Command::RunAll);
        "compare" [] "[N]" "Show why the last edit has changed the result, or that of a command" None, opt(number()).map(Command::Compare);
        "module" [] "NAME" "Read new terms in this module" Module, text.map(Command::Module);
        "edit" [] "" "Open the selected statement in $VISUAL or $EDITOR, and reload" None, bare(Command::Edit);
        "reload" [] "" "Read the files again" None, bare(Command::Reload);
        "export" [] "[--force] PATH" "Write the proof as .json, .dot, .tex or text, or its steps as .svg or .tikz"
            None, export(Exported::Proof);
        "export-selected" [] "[--force] PATH" "Write the selected subtree" None, export(Exported::Selected);
        "export-path" [] "[--force] PATH" "Write only the steps to the selected state, or to the first solution" None, export(Exported::Path);
        "export-states" [] "[--force] PATH" "Write the state graph as .dot, .svg or .tikz" None, export(Exported::States);
        "open" [] "PATH" "Open an exported JSON proof" None, text.map(|path| Command::Open(written_path(&path)));
        "theme" [] "NAME" "Change the colours" Theme, text.map(Command::Theme);
        "help" ["h"] "[COMMAND]" "List the commands, or describe one" Command, opt(text).map(Command::Help);
        "quit" ["q"] "" "Leave the debugger" None, bare(Command::Quit);
    }
};

impl CommandInfo {
    /// By its name or an alias.
    pub fn find(name: &str) -> Parsed<&'static Self> {
        COMMANDS.iter().find(|info| info.name == name || info.aliases.contains(&name)).ok_or_else(|| {
            let hint = did_you_mean(nearest(name, COMMANDS.iter().map(|info| info.name)));
            format!("there is no command `{name}`{hint}").into()
        })
    }

    /// The name with its arguments.
    pub fn synopsis(&self) -> String {
        format!("{} {}", self.name, self.usage).trim_end().to_owned()
    }
}

pub fn parse(line: &str) -> Parsed<Command> {
    let (parsing, words) =
        (Parsing::of_text(&Source::new("<command>", None, line.to_owned())), Token::words(line));
    let input = parsing.input(&words);
    let own = CommandInfo::find(input.peek(0)).and_then(|info| {
        let read = (info.parse)(input.after(1)).map(|(_, command)| command);
        read.map_err(|_| format!("usage: {}", info.synopsis()).into())
    });
    own.or_else(|error| if is_typed(line) { Ok(Command::Typed(line.to_owned())) } else { Err(error) })
}

/// Whether a line that is none of the debugger's commands is one of Maude's. Where both have the word, a period tells.
pub fn is_typed(line: &str) -> bool {
    let word = line.split_whitespace().next().unwrap_or_default();
    is_command(word)
        && (CommandInfo::find(word).is_err() || line.trim_end().ends_with(" .") || word == "continue")
}

/// All commands, or one.
pub fn help(topic: Option<&str>) -> Vec<Text> {
    const COLUMN: usize = 28;
    let lines = |info: &CommandInfo| {
        let synopsis = Text::new(Role::Keyword, info.synopsis());
        match synopsis.width() + 2 > COLUMN {
            true => vec![synopsis, Text::plain(info.help).indented(COLUMN)],
            false => vec![synopsis.padded(COLUMN).say(info.help)],
        }
    };
    match topic.map(CommandInfo::find) {
        Some(Ok(info)) => lines(info),
        Some(Err(problem)) => vec![Text::plain(problem.message)],
        None => COMMANDS.iter().flat_map(lines).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_read_with_their_arguments() {
        let read = |line| parse(line).map_err(|error| error.message);
        assert_eq!(read("  s 1,000 "), Ok(Command::Step(1000)));
        assert_eq!(read("goto start"), Ok(Command::Goto(Moment::Event(0))));
        assert_eq!(read("subterm 2.1"), Ok(Command::Subterm(Within::At(Position(vec![1, 0])))));
        assert_eq!(read("red f(\"a  b\") "), Ok(Command::Reduce("f(\"a  b\")".into())));
        assert_eq!(read("subterm 0").ok(), None);
        assert_eq!(read("step x"), Err("usage: step [N]".into()));
        assert_eq!(read("stpe"), Err("there is no command `stpe`; did you mean `step`?".into()));
    }

    #[test]
    fn no_name_is_taken_twice() {
        for info in COMMANDS {
            for name in info.aliases.iter().chain([&info.name]) {
                assert_eq!(CommandInfo::find(name).unwrap().name, info.name);
            }
        }
    }
}
