//! A step between two terms. Where they are too large, only what changed is shown, each change with its owner.

use super::Pen;
use crate::engine::{is_abridged, rest};
use crate::report::{Role, Text, faint};
use crate::term::{Descent, Difference, Term, is_special, name_tokens};

/// How many cells a key gets.
const KEY: usize = 20;
/// On one line.
const MOST_SHOWN: usize = 12;

/// The levels that tell a reader where a difference is: the objects, attributes and entries around it, outermost first.
fn landmarks<'d>(pen: &Pen, difference: &'d Difference) -> Vec<&'d Descent> {
    let mut found: Vec<&Descent> = difference.route.upwards().filter(|it| it.from_element).collect();
    if found.len() > 3 {
        found.drain(2..found.len() - 1);
    }
    let is_named = |it: &&Descent| {
        let operator = pen.signature().op(it.op);
        !operator.attributes.assoc && !operator.library && operator.name.contains(char::is_alphabetic)
    };
    // An element that only wraps another, as in `env(real(…))`, is told from its like by that one.
    let inside = difference.route.upwards().take_while(|it| !it.from_element).last().filter(is_named);
    let is_wrapper =
        found.first().is_some_and(|it| it.key.is_none() && pen.signature().op(it.op).arity() == 1);
    found.splice(..0, inside.filter(|_| is_wrapper));
    // A cell of a tuple has no collection around it.
    found.extend(difference.route.upwards().take(3).find(is_named).filter(|_| found.is_empty()));
    found.reverse();
    found
}

impl Pen {
    pub fn transition(&self, from: &Term, to: &Term) -> Text {
        let is_plain = self.fits(from, to) || is_abridged(from) || is_abridged(to);
        let changes = if is_plain { Vec::new() } else { self.signature().differences(from, to) };
        self.step(from, "⇒", to, &changes)
    }

    fn fits(&self, from: &Term, to: &Term) -> bool {
        self.length(from) + self.length(to) + 3 <= self.width && !is_abridged(from) && !is_abridged(to)
    }

    /// Both terms if they fit, else their `changes` if those say more.
    pub fn step(&self, from: &Term, sign: &str, to: &Term, changes: &[Difference]) -> Text {
        if changes.iter().all(|it| it.route.upwards().next().is_none()) || self.fits(from, to) {
            return self.pair(from, sign, to);
        }
        self.changes(changes, sign)
    }

    /// On one line. Terms get shorter before any change is left out.
    pub fn changes(&self, changes: &[Difference], sign: &str) -> Text {
        let shown = &changes[..changes.len().min(MOST_SHOWN)];
        let more = |count: usize| {
            faint(if count < changes.len() {
                format!(" ({} more)", changes.len() - count)
            } else {
                String::new()
            })
        };
        // Where some are left out, those of an object or an entry say the most, and then what came or went.
        let mut telling = shown.to_vec();
        telling.sort_by_cached_key(|it| {
            (landmarks(self, it).iter().all(|mark| mark.key.is_none()), it.old.is_some() && it.new.is_some())
        });
        let line = |count: usize, each: usize| {
            let groups = self.sized(each).grouped(
                if count < shown.len() { &telling[..count] } else { shown },
                sign,
                true,
            );
            self.spell(Text::join(groups, "   ").then(more(count)))
        };
        let shortest = (self.width / 4).clamp(12, 24);
        let shorter =
            [self.width, self.width / 2, self.width / 3].map(|each| (shown.len(), each.max(shortest)));
        let mut tries = shorter.into_iter().chain((1..=shown.len()).rev().map(|count| (count, shortest)));
        let fitting =
            tries.find_map(|(count, each)| Some(line(count, each)).filter(|it| it.width() <= self.width));
        fitting.unwrap_or_else(|| line(shown.len().min(1), 12))
    }

    /// A line for each change.
    pub fn change_lines(&self, changes: &[Difference]) -> Vec<Text> {
        const MOST: usize = 200;
        let pen = self.sized(self.width.max(40));
        let lines = changes.chunks(1).take(MOST).flat_map(|change| pen.grouped(change, "⇒", false));
        lines
            .chain((changes.len() > MOST).then(|| faint(format!("and {} more", changes.len() - MOST))))
            .collect()
    }

    /// The changes in one place are written together. With `terse`, an owner is named only once in a row.
    fn grouped(&self, changes: &[Difference], sign: &str, terse: bool) -> Vec<Text> {
        let (mut groups, mut last) = (Vec::new(), Text::default());
        for group in changes.chunk_by(|a, b| landmarks(self, a) == landmarks(self, b)) {
            let mut marks = landmarks(self, &group[0]);
            let inner = Text::join(group.iter().map(|change| self.change(change, sign)), "  ");
            let inner = marks.pop().into_iter().fold(inner, |inner, mark| self.around(mark, inner));
            let owner = Text::join(marks.into_iter().map(|mark| self.owner(mark)), "");
            let is_told = terse && owner == std::mem::replace(&mut last, owner.clone());
            groups.push(if is_told { inner } else { owner.then(inner) });
        }
        groups
    }

    fn change(&self, Difference { old, new, .. }: &Difference, sign: &str) -> Text {
        let gone = |term: &Term| Text::new(Role::Failure, "− ").then(self.term(term));
        let come = |term: &Term| Text::new(Role::Success, "+ ").then(self.term(term).in_role(Role::Changed));
        let without = |outer: &Term, inner: &Term| {
            let (op, index) =
                outer.op().zip(outer.args().iter().position(|arg| arg == inner && arg.size() > 1))?;
            let mut args = outer.args().to_vec();
            args[index] = rest(inner.sort());
            Some(self.signature().raw(op, args))
        };
        match (old, new) {
            (Some(old), Some(new)) if let Some(head) = without(old, new) => gone(&head),
            (Some(old), Some(new)) if let Some(head) = without(new, old) => come(&head),
            (Some(old), Some(new)) => {
                self.term(old).say(format!(" {sign} ")).then(self.term(new).in_role(Role::Changed))
            }
            (Some(old), None) => gone(old),
            (None, new) => new.as_ref().map(come).unwrap_or_default(),
        }
    }

    fn owner(&self, mark: &Descent) -> Text {
        match &mark.key {
            Some(key) => self.sized(KEY).term(key).in_role(Role::Variable).say(": "),
            None => {
                Text::new(Role::Term, self.signature().op(mark.op).name.replace('_', " ").trim()).say(" ")
            }
        }
    }

    /// The operator in its own syntax, with its key, and with `inner` for the argument that changed.
    fn around(&self, mark: &Descent, inner: Text) -> Text {
        let operator = self.signature().op(mark.op);
        let argument = |index: usize| match &mark.key {
            _ if index == mark.new => inner.clone(),
            Some(key) if index == 0 || operator.arity() == 2 => {
                self.sized(KEY).term(key).in_role(Role::Variable)
            }
            _ => faint("…"),
        };
        let tokens: Vec<&str> = name_tokens(&operator.name).collect();
        if tokens.iter().filter(|token| **token == "_").count() != operator.arity() {
            let mut arguments: Vec<Text> = (0..operator.arity()).map(argument).collect();
            arguments.dedup_by(|a, b| a == b && *a == faint("…"));
            return Text::new(Role::Term, &operator.name).say("(").then(Text::join(arguments, ", ")).say(")");
        }
        let (mut holes, mut text) = (0.., Text::default());
        for (at, token) in tokens.iter().enumerate() {
            let is_tight =
                at == 0 || token.starts_with(is_special) || tokens[at - 1].starts_with(['(', '[', '{']);
            let piece = if *token == "_" {
                holes.next().map(argument).unwrap_or_default()
            } else {
                Text::new(Role::Term, token)
            };
            text = text.say(if is_tight { "" } else { " " }).then(piece);
        }
        text
    }
}
