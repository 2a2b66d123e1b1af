//! The commands that hold no term: those that change how later text is read, and those about the last result.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::sequence::preceded;

use super::Reader;
use super::name::word;
use crate::syntax::maude::definition::Name;
use crate::syntax::parse::{
    Read, Tokens, among, end, flag, keyed, led_by, number, refuse, run, spanned, stretch, token,
};
use crate::syntax::{Action, Command, Diagnostic, Parsed, Settings};
use crate::theory::Span;

pub fn is_setting(word: &str) -> bool {
    matches!(word, "select" | "set" | "show" | "trace" | "break" | "print" | "do" | "cont" | "continue")
        || matches!(word, "resume" | "abort" | "step" | "where")
}

enum Setting {
    Select(Name, Span),
    /// Whether each new module imports this one.
    Import(Name, bool),
    Command(&'static str, Action),
    Switch(fn(&mut Settings, bool), bool),
    /// It asks for what reduct does anyway.
    Needless,
    /// It only changes what Maude prints, or steers Maude's debugger.
    Ignored,
}

pub fn module_name(input: Tokens<'_>) -> Read<'_, (Name, Span)> {
    let (rest, name) = spanned(word("the name of a module")).parse(input)?;
    if matches!(rest.peek(0), "{" | "+" | "*") {
        let error = Diagnostic::error(rest.here(), "a command takes a module's name, not an expression");
        return refuse(rest, error.help("import the expression into a module of its own"));
    }
    Ok((rest, name))
}

/// `set ... on` and `set ... off`, where they are honoured.
fn switch(input: Tokens<'_>) -> Option<Setting> {
    let words: Vec<&str> = input.rest.iter().map(|it| &*it.text).collect();
    let ["set", what @ .., state @ ("on" | "off")] = &words[..] else { return None };
    let change: fn(&mut Settings, bool) = match (what, *state) {
        (["print", "attribute"], _) => |it, on| it.prints = on,
        (["print", "attribute", "newline"], _) => |it, on| it.prints_on_one_line = !on,
        (["clear", "rules"], _) => |it, on| it.keeps_turns = !on,
        (["show", "timing"], _) => |it, on| it.hides_timing = !on,
        (
            ["trace" | "break" | "profile" | "verbose", ..]
            | ["show", "advisories" | "breakdown" | "gc"]
            | ["print", "color"],
            "off",
        )
        | (
            ["show", "advisories" | "command" | "stats"]
            | ["print", "mixfix" | "number" | "rat" | "format" | "flat"],
            "on",
        ) => return Some(Setting::Needless),
        _ => return None,
    };
    Some(Setting::Switch(change, *state == "on"))
}

fn setting(input: Tokens<'_>) -> Read<'_, Setting> {
    if let Some(setting) = switch(input) {
        return Ok((input.after(usize::MAX), setting));
    }
    let import = (token("set"), among(&["include", "protect", "extend", "generate-by"]));
    let switch = (word("the name of a module"), keyed("`on` or `off`", &[("on", true), ("off", false)]));
    let count = end("a number").map(|()| None).or(cut(number()).map(Some));
    let path = (flag("labels"), opt(token("states")), number());
    alt((
        led_by("select", module_name).map(|(name, span)| Setting::Select(name, span)),
        preceded(import, cut(switch)).map(|(name, on)| Setting::Import(name, on)),
        preceded(among(&["cont", "continue"]), count)
            .map(|count| Setting::Command("continue", Action::Continue(count))),
        preceded((token("show"), token("path")), cut(path)).map(|(labels_only, _, state)| {
            Setting::Command("show path", Action::ShowPath { state, labels_only })
        }),
        (token("show"), token("search"), token("graph"))
            .map(|_| Setting::Command("show search graph", Action::ShowGraph)),
        stretch(|_| None).map(|_| Setting::Ignored),
    ))
    .parse(input)
}

impl Reader {
    pub(super) fn setting(&mut self, input: Tokens<'_>, span: Span) -> Parsed<()> {
        let (rest, setting) = run(setting, input)?;
        let ended = run(end("a period"), rest).map(drop);
        match setting {
            Setting::Select(name, span) => {
                let selected = self.select(name.clone(), &span).then_some(name);
                self.database.selected.extend(selected);
            }
            Setting::Import(name, on) => {
                self.automatic.retain(|other| *other != name);
                self.automatic.extend(on.then_some(name));
            }
            Setting::Command(name, action) if ended.is_ok() => {
                self.commands.push(Command { name, action, module: None, span, settings: self.settings })
            }
            Setting::Switch(change, on) => change(&mut self.settings, on),
            Setting::Ignored => {
                let is_tracing =
                    [input.peek(0), input.peek(1)].iter().any(|it| matches!(*it, "trace" | "break"));
                let mut warning = Diagnostic::warning(span, "this command is ignored");
                warning.help.extend(
                    is_tracing
                        .then(|| "`reduct debug` and `reduct trace` show the steps of a command".into()),
                );
                input.report(warning);
            }
            Setting::Command(..) | Setting::Needless => {}
        }
        ended
    }

    /// Makes a module the current one, and tells whether there is such a module.
    pub(super) fn select(&mut self, name: Name, span: &Span) -> bool {
        let exists = self.database.require(&name, span);
        if exists {
            (self.current, self.lacking) = (name, None);
        } else {
            self.lacking = Some(name);
        }
        exists
    }
}
