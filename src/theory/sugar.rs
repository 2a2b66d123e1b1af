//! The combinators of strategies that are written with `? :`, and strategies as text.

use super::{Combinator, Extent, Fragment, Source, Span, Strategy};
use crate::term::{Printer, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sugar {
    OrElse,
    Not,
    Test,
    Try,
}

impl Strategy {
    /// `or-else` takes two operands or more, and the others one. The parts that it adds have its own span.
    pub fn sugared(sugar: Sugar, operands: Vec<Self>, span: &Span) -> Self {
        let node = |combinator, operands| Self { combinator, operands, span: span.clone() };
        let [idle, fail] = [Combinator::Idle, Combinator::Fail].map(|it| node(it, Vec::new()));
        let branch = |test, yes: &Self, no| node(Combinator::Branch, vec![test, yes.clone(), no]);
        let whole = operands.into_iter().rev().reduce(|rest, first| branch(first, &idle, rest));
        let (whole, not) = (whole.unwrap_or_else(|| fail.clone()), |it| branch(it, &fail, idle.clone()));
        match sugar {
            Sugar::OrElse => whole,
            Sugar::Not => not(whole),
            Sugar::Test => not(not(whole)),
            Sugar::Try => branch(whole, &idle, idle.clone()),
        }
    }

    /// `a +`, which holds `a *`.
    pub fn at_least_once(star: Self) -> Self {
        Self { combinator: Combinator::Plus, span: star.span.clone(), operands: vec![star] }
    }

    /// The inverse of [`sugared`](Self::sugared).
    pub fn sugar(&self) -> Option<(Sugar, Vec<&Self>)> {
        let (Combinator::Branch, [test, yes, no]) = (&self.combinator, &self.operands[..]) else {
            return None;
        };
        let is_added = |it: &Self| it.span.is_same(&self.span) && it.span.range == self.span.range;
        Some(match (&yes.combinator, test.sugar()) {
            _ if !is_added(yes) => return None,
            (Combinator::Fail, Some((Sugar::Not, inner))) if is_added(test) => (Sugar::Test, inner),
            (Combinator::Fail, _) => (Sugar::Not, vec![test]),
            _ if is_added(no) && no.combinator == Combinator::Idle => (Sugar::Try, vec![test]),
            _ => (Sugar::OrElse, vec![test, no]),
        })
    }

    /// How loosely it binds, from 0 for a form that is closed in itself.
    fn looseness(&self) -> u8 {
        match (&self.combinator, self.sugar()) {
            (_, Some((Sugar::OrElse, _))) => 4,
            (_, Some(_)) => 0,
            (Combinator::Match { condition, subterms, .. }, _) if condition.len() + subterms.len() > 0 => 2,
            (Combinator::Match { .. }, _) => 1,
            (Combinator::Then, _) => 2,
            (Combinator::Either, _) => 3,
            (Combinator::Branch, _) => 5,
            _ => 0,
        }
    }

    /// In Maude's syntax. A definition has neither its keyword nor its period.
    pub fn show(&self, printer: Printer) -> String {
        let within = |it: &Self, most: u8| {
            let text = stacker::maybe_grow(64 << 10, 1 << 20, || it.show(printer));
            if it.looseness() > most { format!("({text})") } else { text }
        };
        let each = |most: u8| Vec::from_iter(self.operands.iter().map(|it| within(it, most)));
        let list = |open: &str, items: Vec<String>, close: &str| {
            if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(", ")) }
        };
        let call = |name: &str, args: &[Term]| {
            format!("{name}{}", list("(", args.iter().map(|it| printer.show(it)).collect(), ")"))
        };
        let such = |keyword: &str, condition: &[Fragment]| match condition {
            [] => String::new(),
            _ => format!(" {keyword} {}", Fragment::show_all(condition, printer)),
        };
        match (self.sugar(), &self.combinator) {
            (Some((Sugar::OrElse, parts)), _) => {
                format!("{} or-else {}", within(parts[0], 3), within(parts[1], 4))
            }
            (Some((Sugar::Not, parts)), _) => format!("not({})", within(parts[0], 5)),
            (Some((Sugar::Test, parts)), _) => format!("test({})", within(parts[0], 5)),
            (Some((Sugar::Try, parts)), _) => format!("try({})", within(parts[0], 5)),
            (_, Combinator::Idle) => "idle".into(),
            (_, Combinator::Fail) => "fail".into(),
            (_, Combinator::Apply { label, given, is_top }) => {
                let given = given
                    .iter()
                    .map(|(var, value)| format!("{} <- {}", printer.var(var), printer.show(value)));
                let label = label.as_deref().unwrap_or("all");
                let step = format!("{label}{}{}", list("[", given.collect(), "]"), list("{", each(5), "}"));
                if *is_top { format!("top({step})") } else { step }
            }
            (_, Combinator::Match { extent, pattern, condition, subterms }) => {
                let prefix = match extent {
                    Extent::Whole => "",
                    Extent::Extension => "x",
                    Extent::Anywhere => "a",
                };
                let using =
                    subterms.iter().zip(each(1)).map(|(var, by)| format!("{} using {by}", printer.var(var)));
                let (suffix, by) =
                    (if subterms.is_empty() { "" } else { "rew" }, list(" by ", using.collect(), ""));
                format!("{prefix}match{suffix} {}{}{by}", printer.show(pattern), such("such that", condition))
            }
            (_, Combinator::Call { name, args }) => call(name, args),
            (_, Combinator::Define { name, patterns, condition }) => {
                format!("{} := {}{}", call(name, patterns), each(5).concat(), such("if", condition))
            }
            (_, Combinator::Then) => each(1).join(" ; "),
            (_, Combinator::Either) => each(3).join(" | "),
            (_, Combinator::Branch) => {
                each(4).into_iter().zip([" ? ", " : ", ""]).map(|(it, mark)| it + mark).collect()
            }
            (_, Combinator::Star) => each(0).concat() + " *",
            (_, Combinator::Plus) => {
                self.operands.iter().flat_map(|it| &it.operands).map(|it| within(it, 0) + " +").collect()
            }
            (_, Combinator::Normal) => each(0).concat() + " !",
            (_, Combinator::One) => format!("one({})", each(5).concat()),
        }
    }

    /// Gives each part a text of its own, where it was not read from one.
    pub fn spell_out(&mut self, printer: Printer) {
        let source = Source::new("<meta-level>", None, self.show(printer));
        let (old, mut pending) = (self.span.clone(), vec![self]);
        while let Some(part) = pending.pop() {
            if part.span.is_same(&old) {
                part.span = source.span(0..source.text.len());
                pending.extend(&mut part.operands);
            } else {
                stacker::maybe_grow(64 << 10, 1 << 20, || part.spell_out(printer));
            }
        }
    }
}
