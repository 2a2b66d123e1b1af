//! Sieves for left sides: the symbols and sorts that can be looked for without a choice.
//!
//! Rules always have one. Equations have one where they differ below operators with axioms, as those of an interpreter do,
//! since the [decision tree](super::automaton) cannot tell those apart.

use super::Compiler;
use super::automaton::Row;
use super::facts::immediate;
use crate::engine::code::{Below, Candidates, Instr, Sieve, Spot, Way};
use crate::engine::store::{Symbol, Value};
use crate::term::Term;

/// How deep a sieve looks, and at how many arguments of an operator.
const DEPTH: usize = 8;
const BREADTH: usize = 6;

/// Fewer equations are tried one by one.
const FEW: usize = 12;

impl Compiler<'_> {
    /// Each left side is the patterns of the subjects. With `extends`, an extension may stand in front of a list at the top.
    pub(super) fn sieve<'t>(&self, sides: impl Iterator<Item = &'t [Term]>, extends: bool) -> Sieve {
        let mut sieve = Sieve::default();
        for (index, patterns) in sides.enumerate() {
            sieve.all |= 1 << index;
            sieve.tops.resize_with(sieve.tops.len().max(patterns.len()), Spot::default);
            for (pattern, spot) in patterns.iter().zip(&mut sieve.tops).filter(|it| self.is_asked(it.0)) {
                self.ask(spot, pattern, 1 << index, DEPTH, extends);
            }
        }
        sieve
    }

    fn is_asked(&self, pattern: &Term) -> bool {
        match (pattern.op(), pattern.as_var()) {
            (Some(op), _) => self.facts.is_stable(pattern) || self.signature.op(op).attributes.assoc,
            (_, Some(var)) => !self.facts.has_any_membership() && !self.shapes.is_universal(var.sort),
            _ => immediate(pattern).is_some(),
        }
    }

    fn ask(&self, spot: &mut Spot, pattern: &Term, side: Candidates, depth: usize, extends: bool) {
        spot.asking |= side;
        if let Some(var) = pattern.as_var() {
            match spot.sorts.iter_mut().find(|it| it.0 == var.sort) {
                Some((_, asking)) => *asking |= side,
                None => spot.sorts.push((var.sort, side)),
            }
            return;
        }
        let head =
            pattern.op().filter(|_| self.facts.is_stable(pattern)).map(|op| Value::marker(Symbol::of(op)));
        let below: &mut Below = match immediate(pattern).or(head).map(Value::case) {
            Some(key) => {
                let at = spot.cases.partition_point(|it| it.0 < key);
                if spot.cases.get(at).is_none_or(|it| it.0 != key) {
                    spot.cases.insert(at, (key, 0, Below::new()));
                }
                spot.cases[at].1 |= side;
                &mut spot.cases[at].2
            }
            None => {
                spot.tolerant |= side;
                &mut spot.below
            }
        };
        for (way, item) in
            self.ways(pattern, extends).into_iter().filter(|it| depth > 1 && self.is_asked(it.1))
        {
            let at = below.iter().position(|it| it.0 == way).unwrap_or(below.len());
            below.extend((at == below.len()).then(|| (way, Spot::default())));
            self.ask(&mut below[at].1, item, side, depth - 1, false);
        }
    }

    /// The arguments of a pattern whose place in a subject is known.
    fn ways<'t>(&self, pattern: &'t Term, extends: bool) -> Vec<(Way, &'t Term)> {
        let Some(op) = pattern.op() else { return Vec::new() };
        let (operator, symbol) = (self.signature.op(op), Symbol::of(op));
        let items = (0..).zip(pattern.args().iter().take(BREADTH));
        let is_element = |it: &(u16, &Term)| self.is_element(op, it.1);
        match (operator.attributes.assoc, operator.attributes.comm) {
            _ if operator.is_free() => items.map(|(index, item)| (Way::Argument(index), item)).collect(),
            (true, true) => (items.filter(is_element).filter(|it| self.facts.is_stable(it.1)))
                .filter_map(|(_, item)| Some((Way::Member(symbol, Symbol::of(item.op()?)), item)))
                .collect(),
            (true, false) if !extends => items
                .take_while(is_element)
                .map(|(index, item)| (Way::Element(symbol, index), item))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Whether most of these equations differ only where a sieve sees it.
    pub(super) fn need_sieve(&self, rows: &[Row]) -> bool {
        let is_sifted = |term: &Term| {
            term.op().is_some_and(|op| self.signature.op(op).attributes.assoc)
                && self.ways(term, false).iter().any(|it| it.1.as_var().is_none() && self.is_asked(it.1))
        };
        let count = rows
            .iter()
            .filter(|row| self.facts.theory.statement(row.statement).left.subterms().take(64).any(is_sifted))
            .count();
        count >= FEW && 2 * count >= rows.len()
    }

    /// As [`automaton`](Self::automaton), but tries the rows that a sieve leaves.
    pub(super) fn sifted(
        &mut self,
        symbol: Symbol,
        mut rows: Vec<Row>,
        rest: &mut dyn FnMut(&mut Self, Row),
    ) {
        let (theory, fail, unpacks) = (&self.facts.theory, self.fail, self.unpacks(symbol));
        let slot = self.fresh();
        let frame = self.frame.clone();
        while !rows.is_empty() {
            let some: Vec<Row> = rows.drain(..rows.len().min(Sieve::WIDTH)).collect();
            let patterns = |row: &Row| match &theory.statement(row.statement).left {
                left if !unpacks => std::slice::from_ref(left),
                left if left.op() == symbol.op() => left.args(),
                _ => &[],
            };
            self.asm.owner = None;
            self.emit(Instr::Sift {
                to: slot,
                sieve: Box::new(self.sieve(some.iter().map(patterns), !unpacks)),
            });
            let (next, after, labels) =
                (self.asm.here(), self.asm.label(), Vec::from_iter(some.iter().map(|_| self.asm.label())));
            self.branch(Instr::Candidate { slot, targets: labels.iter().map(|it| it.0).collect() }, after);
            for (row, label) in some.into_iter().zip(labels) {
                self.asm.place(label);
                self.fail = next;
                rest(self, row);
                self.frame = frame.clone();
            }
            self.asm.place(after);
        }
        self.fail = fail;
        self.jump(fail);
    }
}
