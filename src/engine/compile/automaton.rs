//! The left sides of one operator as a decision tree.
//!
//! Statements that follow each other and all test the same argument share one test of it. When a subtree fails,
//! the next run of statements is tried, so their order is kept and the code grows only with their size.

use rustc_hash::FxHashMap;

use super::assembler::Label;
use super::facts::immediate;
use super::pattern::Subject;
use super::{Compiler, deep};
use crate::engine::code::{Cases, Instr, Slot};
use crate::engine::store::{Symbol, Value};
use crate::term::Term;
use crate::theory::StatementId;

/// A statement, and what is left to match of its left side.
pub(super) struct Row {
    pub statement: StatementId,
    pub problems: Vec<(Term, Subject)>,
}

/// Up to this many cases are tested one by one.
const FEW_CASES: usize = 3;

impl Compiler<'_> {
    /// Tries the rows in order, and goes to the current failure label if none applies.
    /// `rest` writes what is left of a row when the tree has nothing more to test.
    pub(super) fn automaton(&mut self, rows: Vec<Row>, rest: &mut dyn FnMut(&mut Self, Row)) {
        let (frame, fail) = (self.frame.clone(), self.fail);
        let mut rows = std::collections::VecDeque::from(rows);
        while let Some(first) = rows.front() {
            let run = |slot: Slot| rows.iter().take_while(|row| self.case(row, slot).is_some()).count();
            let columns = first.problems.iter().rev().map(|(_, subject)| (run(subject.slot), subject.slot));
            let (length, slot) = columns.max_by_key(|&(length, _)| length).unwrap_or((0, 0));
            let taken: Vec<Row> = rows.drain(..length.max(1)).collect();
            let next = if rows.is_empty() { fail } else { self.asm.label() };
            self.fail = next;
            if length > 1 {
                deep(|| self.switch(slot, taken, rest));
            } else {
                taken.into_iter().for_each(|row| rest(self, row));
            }
            self.frame = frame.clone();
            if !rows.is_empty() {
                self.asm.place(next);
            }
        }
        self.fail = fail;
    }

    /// The index of the row's problem on `slot`, and the value that stands for its top, if a switch can test it.
    fn case(&self, row: &Row, slot: Slot) -> Option<(usize, Value)> {
        let index = row.problems.iter().position(|(_, subject)| subject.slot == slot)?;
        let pattern = &row.problems[index].0;
        let top = immediate(pattern).or_else(|| {
            pattern.op().filter(|_| self.is_plain(pattern)).map(|op| Value::marker(Symbol::of(op)))
        })?;
        Some((index, top))
    }

    fn switch(&mut self, slot: Slot, rows: Vec<Row>, rest: &mut dyn FnMut(&mut Self, Row)) {
        let mut groups: Vec<(Value, Vec<(usize, Row)>)> = Vec::new();
        let mut group_of: FxHashMap<u64, usize> = FxHashMap::default();
        for row in rows {
            let (index, top) = self.case(&row, slot).expect("each row of a run has a case");
            let group = *group_of.entry(top.case()).or_insert(groups.len());
            if group == groups.len() {
                groups.push((top, Vec::new()));
            }
            groups[group].1.push((index, row));
        }
        // A recursion meets the constructors with arguments more often than the constants that end it.
        groups.sort_by_key(|(top, _)| self.shapes.of(top.symbol()).arity == 0);
        let (frame, fail, is_table) = (self.frame.clone(), self.fail, groups.len() > FEW_CASES);
        let labels: Vec<Label> = groups.iter().map(|_| self.asm.label()).collect();
        if is_table {
            let cases = table(groups.iter().map(|(top, _)| *top).zip(labels.iter().copied()).collect(), fail);
            self.test(Instr::Switch { slot, cases: Box::new(cases) });
        }
        for (number, (top, group)) in groups.into_iter().enumerate() {
            self.asm.place(labels[number]);
            self.fail = labels.get(number + 1).copied().unwrap_or(fail);
            let subject = group[0].1.problems[group[0].0].1;
            let arguments = match top.symbol().op() {
                Some(op) => self.open(op, subject, is_table),
                None if is_table => Vec::new(),
                None => {
                    self.test(Instr::Is { slot, value: top });
                    Vec::new()
                }
            };
            let rows = group.into_iter().map(|(index, mut row)| {
                let inner: Vec<(Term, Subject)> =
                    row.problems[index].0.args().iter().cloned().zip(arguments.iter().copied()).collect();
                row.problems.splice(index..=index, inner);
                row
            });
            self.fail = fail;
            self.automaton(rows.collect(), rest);
            self.frame = frame.clone();
        }
    }
}

fn table(cases: Vec<(Value, Label)>, otherwise: Label) -> Cases {
    let symbols = || cases.iter().map(|(top, _)| top.symbol().0);
    let (first, last) = (symbols().min().unwrap_or(0), symbols().max().unwrap_or(0));
    let span = (last - first) as usize + 1;
    if first < Symbol::RESERVED || span > 16 * cases.len() {
        return Cases::Sparse(cases.iter().map(|(top, label)| (top.case(), label.0)).collect());
    }
    let mut targets = vec![otherwise.0; span];
    for (top, label) in &cases {
        targets[(top.symbol().0 - first) as usize] = label.0;
    }
    Cases::Dense { first, targets: targets.into() }
}
