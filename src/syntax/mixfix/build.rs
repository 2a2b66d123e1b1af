//! Terms and fragments from the preferred reading of a parse.

use std::ops::Range;

use super::forest::{Forest, NodeId, Reading};
use super::rules::{Meaning, Sign};
use super::word::Input;
use crate::syntax::Token;
use crate::term::{Builtin, Literal, OpId, Signature, SortId, Term, iteration, quoted_tokens};

/// How high a tower `f^n(x)` may be, other than a number. Each level is a node.
pub const TALLEST_TOWER: usize = 10_000_000;

/// The word of a tower that is higher than [`TALLEST_TOWER`].
pub struct TooTall(pub u32);

/// What stands on the right of a sign.
pub enum Right {
    Term(Term),
    Sort(SortId),
}

/// Two sides and the sign between them. A Boolean term as a fragment equals `true`.
pub struct Pair {
    pub left: Term,
    pub sign: Sign,
    pub right: Right,
    pub words: Range<u32>,
}

pub struct Builder<'a> {
    pub signature: &'a Signature,
    pub input: &'a Input<'a>,
    pub forest: Forest<'a>,
    /// Whether terms stay as they are written, with no axiom applied.
    pub is_raw: bool,
    /// Readings that take the place of the preferred ones.
    pub swapped: Vec<[Reading; 2]>,
}

impl<'a> Builder<'a> {
    pub fn new(signature: &'a Signature, input: &'a Input<'a>, forest: Forest<'a>) -> Self {
        Self { signature, input, forest, is_raw: false, swapped: Vec::new() }
    }

    pub fn meaning(&self, reading: &Reading) -> Option<Meaning> {
        reading.rule.map(|rule| self.forest.grammar.rule(rule).meaning)
    }

    /// The canonical term. Nested uses of an associative operator are built at once, in linear time.
    pub fn term(&mut self, root: NodeId) -> Result<Term, TooTall> {
        enum Task {
            /// A phrase, and the associative operator whose argument it is.
            Read(NodeId, Option<OpId>),
            /// An operator, and where its arguments start among the values.
            Apply(OpId, usize),
            /// An operator, and the word that says how often.
            Iterate(OpId, u32),
        }
        let mut values: Vec<Term> = Vec::new();
        let mut tasks = vec![Task::Read(root, None)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Apply(op, from) => {
                    let args = values.split_off(from);
                    let apply = if self.is_raw { Signature::raw } else { Signature::app };
                    values.push(apply(self.signature, op, args));
                }
                Task::Iterate(op, word) => {
                    let base = values.pop().expect("the argument was read");
                    values.push(self.tower(op, word, base).ok_or(TooTall(word))?);
                }
                Task::Read(node, mut flat) => {
                    let preferred = self.forest.reading(node);
                    let reading = self
                        .swapped
                        .iter()
                        .find(|it| it[0] == preferred)
                        .map_or(preferred, |it| it[1].clone());
                    match self.meaning(&reading) {
                        Some(Meaning::Bubble(op)) => values.push(self.bubble(op, &reading)),
                        None => values.extend(self.leaf(&reading).cloned()),
                        Some(Meaning::Apply(op) | Meaning::ApplyFlat(op)) if flat != Some(op) => {
                            tasks.push(Task::Apply(op, values.len()));
                            flat = (self.signature.op(op).attributes.assoc && !self.is_raw).then_some(op);
                        }
                        Some(Meaning::BareObject(op, none)) => {
                            tasks
                                .extend([Task::Apply(op, values.len()), Task::Apply(none, values.len() + 2)]);
                            flat = None;
                        }
                        Some(Meaning::Iterate(op)) => {
                            tasks.push(Task::Iterate(op, reading.words.start));
                            flat = None;
                        }
                        Some(_) => {}
                    }
                    tasks.extend(reading.phrases.iter().rev().map(|&phrase| Task::Read(phrase, flat)));
                }
            }
        }
        Ok(values.pop().expect("a term leaves one value"))
    }

    fn bubble(&self, op: OpId, reading: &Reading) -> Term {
        let signature = self.signature;
        let quoted =
            |token: &Token| signature.literal(Literal::Qid(quoted_tokens(&token.text).concat().into()));
        let mut qids: Vec<Term> =
            self.input.tokens_of(reading.words.clone()).iter().filter_map(quoted).collect();
        let joins = |&&it: &&OpId| {
            signature.result_kind(it) == signature.argument_kind(op, 0) && signature.op(it).attributes.assoc
        };
        if let Some(&list) = signature.ops_named("__").iter().find(joins).filter(|_| qids.len() > 1) {
            qids = vec![signature.raw(list, qids)];
        }
        qids.truncate(1);
        signature.raw(op, qids)
    }

    pub fn leaf(&self, reading: &Reading) -> Option<&Term> {
        self.input.words[reading.words.start as usize].leaf.as_ref().map(|(leaf, _)| leaf)
    }

    fn tower(&self, op: OpId, word: u32, base: Term) -> Option<Term> {
        let (_, digits) = iteration(&self.input.tokens_of(word..word + 1).first()?.text)?;
        let natural = base.as_int().filter(|value| value.sign() != num_bigint::Sign::Minus);
        if let Some(value) = natural.filter(|_| self.signature.op(op).builtin == Some(Builtin::Successor)) {
            return self.signature.int(value + digits.parse::<num_bigint::BigInt>().ok()?);
        }
        let height = digits.parse().ok().filter(|&height| height <= TALLEST_TOWER)?;
        Some((0..height).fold(base, |inner, _| self.signature.app(op, vec![inner])))
    }

    /// The pairs of a statement, a condition or a command, from the left.
    pub fn pairs(&mut self, root: NodeId) -> Result<Vec<Pair>, TooTall> {
        let mut pairs = Vec::new();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            let reading = self.forest.reading(node);
            let (sign, right) = match (self.meaning(&reading), reading.phrases.as_slice()) {
                (Some(Meaning::Pair(sign)), &[_, right]) => (sign, self.right(right)?),
                (Some(Meaning::Holds), _) => {
                    (Sign::Equal, Right::Term(self.signature.truth(true).expect("the rule needs `true`")))
                }
                (_, phrases) => {
                    pending.extend(phrases.iter().rev());
                    continue;
                }
            };
            pairs.push(Pair { left: self.term(reading.phrases[0])?, sign, right, words: reading.words });
        }
        Ok(pairs)
    }

    fn right(&mut self, node: NodeId) -> Result<Right, TooTall> {
        let reading = self.forest.reading(node);
        match self.meaning(&reading) {
            Some(Meaning::Sort(sort)) => Ok(Right::Sort(sort)),
            _ => self.term(node).map(Right::Term),
        }
    }
}
