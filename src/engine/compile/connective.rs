//! A short way for `_and_` and its like on two truth values, which builds no multiset. It applies the same equations.

use super::Compiler;
use super::assembler::Label;
use super::body::slots;
use super::condition::Redex;
use super::pattern::{Extension, Subject};
use crate::engine::Event;
use crate::engine::code::{Instr, Owner, Slot, Source, Within};
use crate::engine::store::Symbol;
use crate::term::{OpId, Term};
use crate::theory::StatementId;

/// The entries of its routine: for a call, and inside a call that is open.
pub(super) type Connective = [Label; 2];

impl Compiler<'_> {
    pub(super) fn is_connective(&self, op: OpId) -> bool {
        let (operator, symbol) = (self.signature.op(op), Symbol::of(op));
        let (it, truth) = (&operator.attributes, self.signature.truth(true));
        it.assoc
            && it.comm
            && !it.memo
            && it.strategy.is_none()
            && operator.identity().is_none()
            && operator.builtin.is_none()
            && self.plain_data
            && self.facts.is_active(symbol)
            && !self.facts.has_memberships(symbol)
            && self.facts.rules[symbol.index()].is_empty()
            && truth.is_some_and(|it| self.signature.sorts.kind(it.sort()) == self.signature.result_kind(op))
    }

    pub(super) fn connective(&mut self, op: OpId, [call, again]: Connective) {
        let subject = Source::Application(op, slots(&[0, 1]).into());
        self.routine(2, &[], |this| {
            this.asm.place(call);
            this.note(Event::Call(Some(op)), |this| this.site(subject.clone(), Source::Absent));
            this.asm.place(again);
            this.around.within = Within::Call;
            let (frame, general) = (this.frame.clone(), this.asm.label());
            for left in [true, false] {
                let other_left = this.asm.label();
                this.branch(Instr::Is { slot: 0, value: this.shapes.truth(left) }, other_left);
                for right in [true, false] {
                    let Some((id, slot)) = this.first_equation(op, [left, right]) else { continue };
                    let (statement, other_right) = (this.facts.theory.statement(id), this.asm.label());
                    let result = statement.right().expect("an equation has a right side");
                    this.branch(Instr::Is { slot: 1, value: this.shapes.truth(right) }, other_right);
                    this.asm.owner = Some(Owner { statement: id, in_condition: false });
                    statement.left.vars().iter().for_each(|var| this.bind(var, Subject::new(slot, false)));
                    let (subject, extension) = (subject.clone(), Extension::default());
                    this.attempt(id, &Redex { subject, extension, result: Source::Instance(result.clone()) });
                    this.finish(result);
                    (this.frame, this.asm.owner) = (frame.clone(), None);
                    this.asm.place(other_right);
                }
                this.jump(general);
                this.asm.place(other_left);
            }
            this.asm.place(general);
            // One of the two may be an empty extension.
            let (symbol, alone) = (Symbol::of(op), this.asm.label());
            let a = this.construct(symbol, &[0, 1]);
            this.branch(Instr::Head { slot: a, symbol }, alone);
            this.branch(Instr::Tail1 { a }, this.entries[symbol.index()].expect("it is active").again);
            this.asm.place(alone);
            this.leave(a);
        });
    }

    /// The equation that applies to these two, if that is plain to see, and the slot of its variable.
    fn first_equation(&self, op: OpId, truths: [bool; 2]) -> Option<(StatementId, Slot)> {
        let values = [self.signature.truth(truths[0])?, self.signature.truth(truths[1])?];
        let takes = |item: &Term, value: &Term| {
            item.as_var().is_some_and(|var| self.signature.sorts.leq(value.sort(), var.sort))
        };
        for &id in &self.facts.equations[Symbol::of(op).index()] {
            let statement = self.facts.theory.statement(id);
            let [a, b] = statement.left.operands(op) else { return None };
            let (first, var) = if a.as_var().is_some() { (b, a) } else { (a, b) };
            let is_plain = first == var || first.is_ground();
            if !is_plain || var.as_var().is_none() || !statement.condition.is_empty() {
                return None;
            }
            let matches = |&slot: &usize| {
                takes(var, &values[slot])
                    && values[1 - slot] == *if first == var { &values[slot] } else { first }
            };
            if let Some(slot) = (0..2).find(matches) {
                return Some((id, slot as Slot));
            }
        }
        None
    }
}
