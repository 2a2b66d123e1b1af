//! The one table of actions. Keys, the key bar, the help, completion and `docs/keys.md` are drawn from it.
//!
//! A key stands for a command line. The debugger's commands are described by the debugger; the table adds their
//! keys, and the commands that only a screen has.

use super::views::PAGES;
use super::widgets::Input;
use crate::console::{self, COMMANDS, CommandInfo};
use crate::debug::{Command, Folding};
use crate::report::Text;
use crate::report::diagnostic::did_you_mean;
use crate::syntax::{Parsed, nearest};

/// What a command line, a click or a view asks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Debug(Command),
    /// For the pane that has the focus.
    Input(Input),
    /// Opens the command line with this text in it.
    Prompt(String),
    /// Opens the page of that name, or focuses the pane.
    Show(&'static str),
    /// Opens a page, and gives its main view one of that view's own commands.
    Call {
        view: &'static str,
        command: &'static str,
        argument: String,
    },
    Tab(isize),
    Focus(isize),
    Maximise,
    Interrupt,
    Suspend,
    /// Opens one of the built-in samples.
    Sample(usize),
    /// A line for the status row.
    Say(Text),
}

struct Action {
    line: &'static str,
    keys: &'static [&'static str],
    /// The heading, the help and the effect of a command of the screen's own.
    own: Option<(&'static str, &'static str, Effect)>,
    /// Its arguments, as in `[TEXT]`.
    usage: &'static str,
}

const fn bind(line: &'static str, keys: &'static [&'static str]) -> Action {
    Action { line, keys, own: None, usage: "" }
}

const fn screen(
    line: &'static str,
    keys: &'static [&'static str],
    effect: Effect,
    help: &'static str,
) -> Action {
    Action { line, keys, own: Some(("Screen", help, effect)), usage: "" }
}

const fn pane(line: &'static str, keys: &'static [&'static str], input: Input, help: &'static str) -> Action {
    Action { line, keys, own: Some(("In the focused pane", help, Effect::Input(input))), usage: "" }
}

/// A command that a view carries out.
const fn call(view: &'static str, line: &'static str, usage: &'static str, help: &'static str) -> Action {
    Action {
        line,
        keys: &[],
        own: Some(("Analyse", help, Effect::Call { view, command: line, argument: String::new() })),
        usage,
    }
}

#[rustfmt::skip]
static ACTIONS: &[Action] = &[
    bind("step", &["s"]),
    bind("next", &["n"]),
    bind("finish", &["f"]),
    bind("continue", &["c"]),
    bind("back", &["u"]),
    bind("reverse-next", &["N"]),
    bind("reverse-finish", &["F"]),
    bind("reverse-continue", &["C"]),
    bind("goto", &["t"]),
    bind("origin", &["o"]),
    bind("loop", &["O"]),
    bind("lasso", &["^"]),
    bind("choices", &["V"]),
    bind("prompt take", &["I"]),
    bind("reducts", &["*"]),
    bind("prompt watch", &["@"]),
    bind("next-change", &["}"]),
    bind("previous-change", &["{"]),
    bind("mark", &["M"]),
    bind("prompt hide", &["~"]),
    bind("subterm fold", &["_"]),
    bind("prompt subterm find", &["#"]),
    bind("copy", &["Y"]),
    bind("edit", &["ctrl-e"]),
    bind("why", &["w"]),
    bind("cause", &["W"]),
    bind("prompt wrong", &["!"]),
    call("diagnosis", "patch", "", "Apply the selected suspect's patch to its file, and run again"),
    call("diagnosis", "unpatch", "", "Undo the latest patch"),
    bind("patch", &["p"]),
    bind("unpatch", &["Z"]),
    bind("ask", &["Q"]),
    bind("yes", &["ctrl-y"]),
    bind("no", &["ctrl-n"]),
    bind("unsure", &["ctrl-k"]),
    bind("trust", &["ctrl-t"]),
    bind("undo", &["U"]),
    bind("prompt try", &["T"]),
    bind("prompt apply", &["A"]),
    bind("break", &["b"]),
    bind("prompt break", &["B"]),
    bind("view breakpoints", &["P"]),
    bind("view errors", &["E"]),
    bind("select current", &["."]),
    bind("expand all", &["+"]),
    bind("collapse all", &["-"]),
    bind("fold", &["space"]),
    bind("prompt find", &["/"]),
    bind("find", &[";"]),
    bind("reverse-find", &[","]),
    bind("library", &["i"]),
    bind("quoted", &["'"]),
    bind("prompt reduce", &["r"]),
    bind("prompt rewrite", &["R"]),
    bind("run-all", &["$"]),
    bind("compare", &["%"]),
    bind("reload", &["ctrl-r"]),
    bind("prompt export", &["e"]),
    bind("help", &["?", "f1"]),
    bind("quit", &["q"]),
    call("check", "check", "", "Check confluence, termination and the other properties"),
    call("narrowing", "narrow", "TERM =>* TERM", "Find the values for which one term rewrites to the other; `such that` adds a condition"),
    call("narrowing", "variants", "TERM", "List the normal forms that a term's instances can have"),
    call("narrowing", "unify", "TERM =? TERM", "Find the values for which the equations make two terms equal"),
    call("narrowing", "symbolic", "", "Narrow again with the constraints unsolved, or solved"),
    call("narrowing", "deeper", "", "Narrow again beyond the bounds that were reached"),
    call("transform", "transform", "[FORM]", "Show the module in the form `unconditional`, `extensions` or `fpp`"),
    bind("prompt pairs", &["&"]),
    bind("prompt narrow", &["="]),
    bind("symbolic", &["S"]),
    bind("deeper", &["D"]),
    bind("transform", &["X"]),
    call("completion", "complete", "[ordered] [--order KIND] [--precedence OPS] [--weight OP=N] [--status OP=HOW]", "Start to complete the equations; `step`, `next`, `continue` and `back` go on"),
    call("completion", "orient", "[N] [back]", "Make a rule of an equation, or with `back` one from right to left"),
    call("completion", "find-order", "", "Start the completion again, with an ordering that makes it succeed"),
    call("completion", "add-pair", "N", "Add a rule for this critical pair to the completion"),
    bind("orient", &[">"]),
    bind("orient back", &["<"]),
    pane("move-up", &["up", "k"], Input::Up, "Move up"),
    pane("move-down", &["down", "j"], Input::Down, "Move down"),
    pane("move-left", &["left", "h"], Input::Left, "Move left, or close a row"),
    pane("move-right", &["right", "l"], Input::Right, "Move right, or open a row"),
    pane("page-up", &["pageup", "ctrl-u"], Input::PageUp, "Move up a page"),
    pane("page-down", &["pagedown", "ctrl-d"], Input::PageDown, "Move down a page"),
    pane("move-first", &["home", "g"], Input::First, "Move to the first"),
    pane("move-last", &["end", "G"], Input::Last, "Move to the last"),
    pane("pan-up", &["K", "shift-up"], Input::Pan(0, -3), "Scroll up"),
    pane("pan-down", &["J", "shift-down"], Input::Pan(0, 3), "Scroll down"),
    pane("pan-left", &["H", "shift-left"], Input::Pan(-8, 0), "Scroll left"),
    pane("pan-right", &["L", "shift-right"], Input::Pan(8, 0), "Scroll right"),
    pane("enter", &["enter"], Input::Open, "Go into the selection"),
    pane("leave", &["esc"], Input::Close, "Come back out"),
    pane("remove", &["d", "delete"], Input::Remove, "Delete the selected breakpoint"),
    pane("layout", &["v"], Input::Layout, "Show the same in another form"),
    pane("filter", &["x"], Input::Filter, "Choose what is left out"),
    pane("layer", &["y"], Input::Layer, "Turn from the equations to the rules, or back"),
    pane("add-rule", &["a"], Input::AddRule, "Add a rule that joins the selected critical pair"),
    pane("near", &["z"], Input::Neighbourhood, "Show only what is near the selection, or all again"),
    screen("prompt", &[":"], Effect::Prompt(String::new()), "Open the command line, with this text in it"),
    screen("next-pane", &["tab"], Effect::Focus(1), "Focus the next pane"),
    screen("previous-pane", &["shift-tab"], Effect::Focus(-1), "Focus the previous pane"),
    screen("maximise", &["m"], Effect::Maximise, "Give the focused pane the whole screen, or take it back"),
    screen("next-tab", &["]"], Effect::Tab(1), "Open the next tab"),
    screen("previous-tab", &["["], Effect::Tab(-1), "Open the previous tab"),
    screen("interrupt", &["ctrl-c"], Effect::Interrupt, "Stop what is running"),
    screen("suspend", &["ctrl-z"], Effect::Suspend, "Return to the shell until `fg`"),
];

/// Each key, by name, with its command line. The digits open the tabs.
pub fn default_keys() -> impl Iterator<Item = (String, String)> {
    let listed = ACTIONS
        .iter()
        .flat_map(|action| action.keys.iter().map(|key| (key.to_string(), action.line.to_owned())));
    let tabs = PAGES.iter().filter(|page| page.tab.is_some()).zip("1234567890".chars());
    listed.chain(tabs.map(|(page, digit)| (digit.to_string(), format!("view {}", page.name))))
}

/// A command as the help describes it.
pub struct Description {
    pub group: &'static str,
    pub name: &'static str,
    /// The name with its arguments.
    pub synopsis: String,
    pub help: &'static str,
}

/// The debugger's commands, then the screen's.
pub fn descriptions() -> impl Iterator<Item = Description> {
    let debugger = |info: &CommandInfo| Description {
        group: info.group,
        name: info.name,
        synopsis: info.synopsis(),
        help: info.help,
    };
    let own = |action: &Action| {
        let (group, help, effect) = action.own.as_ref()?;
        let usage = if let Effect::Prompt(_) = effect { "[TEXT]" } else { action.usage };
        Some(Description {
            group,
            name: action.line,
            synopsis: format!("{} {usage}", action.line).trim_end().to_owned(),
            help,
        })
    };
    COMMANDS.iter().map(debugger).chain(ACTIONS.iter().filter_map(own))
}

/// The command of a name or an alias.
pub fn describe(name: &str) -> Parsed<Description> {
    let name = CommandInfo::find(name).map_or(name, |info| info.name);
    descriptions().find(|command| command.name == name).ok_or_else(|| {
        format!(
            "there is no command `{name}`{}",
            did_you_mean(nearest(name, descriptions().map(|command| command.name)))
        )
        .into()
    })
}

/// Whether a command of a view's own has terms for its arguments.
pub fn takes_terms(name: &str) -> bool {
    ACTIONS.iter().any(|action| action.line == name && action.usage.contains("TERM"))
}

/// The first word of a command line, and the rest.
pub fn split(line: &str) -> (&str, &str) {
    let line = line.trim();
    line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim_start()))
}

pub fn parse(line: &str) -> Parsed<Effect> {
    let (name, rest) = split(line);
    let name = describe(name)
        .map(|it| it.name)
        .or_else(|error| if console::is_typed(line) { Ok("") } else { Err(error) })?;
    let own = ACTIONS.iter().filter(|action| action.line == name).find_map(|action| action.own.as_ref());
    if let Some(page) = PAGES.iter().find(|page| name == "view" && page.name == rest) {
        return Ok(Effect::Show(page.name));
    }
    match own {
        Some((.., effect)) if rest.is_empty() => Ok(effect.clone()),
        Some((.., Effect::Prompt(_))) => Ok(Effect::Prompt(format!("{rest} "))),
        Some(&(.., Effect::Call { view, command, .. })) => {
            Ok(Effect::Call { view, command, argument: rest.to_owned() })
        }
        Some(_) => Err(format!("usage: {name}").into()),
        None => Ok(match console::parse(line)? {
            // These act on the selection, which is the focused pane's.
            Command::Wrong(meant) => {
                Effect::Call { view: "diagnosis", command: "wrong", argument: meant.unwrap_or_default() }
            }
            Command::RunAll => Effect::Call { view: "commands", command: "run-all", argument: String::new() },
            Command::Pairs(Some(argument)) => Effect::Call { view: "pairs", command: "pairs", argument },
            Command::Break(None) => Effect::Input(Input::Break),
            Command::Fold(Folding::Toggle) => Effect::Input(Input::Fold),
            command => Effect::Debug(command),
        }),
    }
}
