//! Narrowing problems as they are typed, and solutions as goals of the debugger.

use crate::analysis::narrowing::{Problem, Question, Tree};
use crate::debug::Command;
use crate::report::{Role, Text};
use crate::syntax::{Module, Parsed};
use crate::term::{Builtin, Term};
use crate::tui::widgets::Canvas;

#[derive(Clone)]
enum Asked {
    Reach(String, String),
    Variants(String),
    Unify(String, String),
}

#[derive(Clone)]
pub struct Request {
    asked: Asked,
    condition: Option<String>,
}

impl Request {
    /// The error is in words for the user.
    pub fn parse(command: &str, argument: &str) -> Parsed<Self> {
        let argument = argument.strip_suffix(" .").unwrap_or(argument);
        let parts = argument.split_once(" such that ").or_else(|| argument.split_once(" s.t. "));
        let (text, condition) =
            parts.map_or((argument, None), |(text, condition)| (text, Some(condition.into())));
        let sides = |sign: &str| {
            let sides =
                text.split_once(&format!(" {sign} ")).map(|(left, right)| (left.into(), right.into()));
            sides.ok_or(format!("usage: {command} TERM {sign} TERM [such that CONDITION]"))
        };
        let asked = match command {
            "narrow" => sides("=>*")
                .or_else(|usage| sides("=>").or(Err(usage)))
                .map(|(from, to)| Asked::Reach(from, to))?,
            "unify" => sides("=?").map(|(left, right)| Asked::Unify(left, right))?,
            _ if text.is_empty() => return Err(format!("usage: {command} TERM [such that CONDITION]").into()),
            _ => Asked::Variants(text.into()),
        };
        Ok(Self { asked, condition })
    }

    pub fn read(&self, module: &Module) -> Parsed<Problem> {
        let problem = match &self.asked {
            Asked::Reach(from, to) => Problem::reach(module, from, to),
            Asked::Variants(term) => Problem::variants(module, term),
            Asked::Unify(left, right) => Problem::unify(module, left, right),
        };
        problem.and_then(|problem| problem.such_that(module, self.condition.as_deref()))
    }
}

/// What the view shows until something is asked.
pub fn usage(canvas: &Canvas) -> Vec<Text> {
    let commands = [
        ("narrow TERM =>* TERM", "the values for which one rewrites to the other"),
        ("variants TERM", "the normal forms of its instances"),
        ("unify TERM =? TERM", "the values that make them equal"),
    ];
    let row = |(command, words)| vec![Text::new(Role::Keyword, format!("  {command}")), Text::plain(words)];
    let start = Text::plain("Narrowing finds values for variables. Press ")
        .then(canvas.key("prompt"))
        .say(" and type");
    [start, Text::default()].into_iter().chain(Text::columns(commands.map(row).into())).collect()
}

/// The run that shows a solution to be one.
pub fn replay(tree: &Tree, solution: usize) -> Command {
    let signature = &tree.theory.signature;
    let by_rule = |id| tree.statement(id).is_some_and(|id| tree.theory.statement(id).is_rule());
    let compared = |left: Term, right: Term| {
        let fits = |op: &&_| signature.argument_kind(**op, 0) == signature.sorts.kind(left.sort());
        match signature.builtins(Builtin::Equal).iter().find(fits) {
            Some(&op) => signature.app(op, vec![left, right]),
            None => left,
        }
    };
    match tree.instance(solution) {
        Question::Reach(from, to) if tree.path(solution).into_iter().any(by_rule) => {
            Command::Search(format!("{} =>* {}", signature.show(&from), signature.show(&to)))
        }
        Question::Reach(term, _) => Command::Reduce(signature.show(&term)),
        Question::Variants(terms) => Command::Reduce(signature.show(&terms[0])),
        Question::Unify(mut pairs) => {
            let (left, right) = pairs.remove(0);
            Command::Reduce(signature.show(&compared(left, right)))
        }
    }
}
