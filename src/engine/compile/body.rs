//! Straight-line code that reduces an instance of a term, innermost first and from the left.

use std::sync::Arc;

use super::facts::{immediate, symbol_of};
use super::pattern::Extension;
use super::{Compiler, Known, deep};
use crate::engine::Event;
use crate::engine::code::{Hole, Instr, Slot, Slow, Source};
use crate::engine::store::{Form, Symbol};
use crate::term::{Builtin, OpId, Term, Var};

/// A term with more nodes or arguments than this is built unreduced, and then reduced like a goal.
const MOST_NODES: usize = 4096;
const MOST_ARGUMENTS: usize = 128;

fn is_large(term: &Term) -> bool {
    term.size() > MOST_NODES || term.args().len() > MOST_ARGUMENTS
}

pub(super) fn slots(slots: &[Slot]) -> Vec<Source> {
    slots.iter().copied().map(Source::Slot).collect()
}

fn instances(terms: &[Term]) -> Vec<Source> {
    terms.iter().cloned().map(Source::Instance).collect()
}

impl Compiler<'_> {
    /// Reduces `term`, and gives the slot of its normal form.
    pub(super) fn value(&mut self, term: &Term) -> Slot {
        if let Some(var) = term.as_var() {
            return self.variable(var);
        }
        if self.facts.is_inert(term) {
            return self.constant(term);
        }
        if let Some(&(_, slot)) = self.frame.parts.iter().find(|(part, _)| part == term) {
            return self.force(slot);
        }
        let Some(op) = term.op().filter(|_| !is_large(term)) else {
            let lazy = self.instantiate(term);
            return self.force(lazy);
        };
        deep(|| {
            if self.signature.op(op).builtin == Some(Builtin::If) {
                let to = self.fresh();
                self.conditional(op, term.args(), Some(to));
                return to;
            }
            if let Some(slot) = self.arithmetic(op, term) {
                return slot;
            }
            let arguments = self.arguments(op, term.args());
            self.apply(op, arguments, self.cells.get(term).copied())
        })
    }

    /// Reduces `term` as the result of the current call.
    pub(super) fn finish(&mut self, term: &Term) {
        let op = term.op().filter(|&op| {
            self.facts.is_active(Symbol::of(op)) && !self.facts.builds_numbers(op) && !is_large(term)
        });
        match op.map(|op| (op, self.signature.op(op).builtin)) {
            Some((op, Some(Builtin::If))) => deep(|| self.conditional(op, term.args(), None)),
            Some((op, builtin)) if !builtin.is_some_and(|builtin| self.is_inline(builtin, term)) => {
                let arguments = self.arguments(op, term.args());
                self.tail_apply(op, arguments);
            }
            _ => {
                let slot = self.value(term);
                self.leave(slot);
            }
        }
    }

    /// Reduces the arguments of `op` that stand for `term` in a sequence, and adds the extension to them.
    pub(super) fn extended_arguments(&mut self, op: OpId, term: &Term, extension: Extension) -> Vec<Slot> {
        let [before, after] = extension.map(|part| part.map(Source::Extension).into_iter().collect());
        let items = if is_large(term) { std::slice::from_ref(term) } else { term.operands(op) };
        let inner = self.inside(
            op,
            || (before, after),
            |this| {
                if let [only] = items { vec![this.argument(op, 0, only)] } else { this.arguments(op, items) }
            },
        );
        let [before, after] = extension.map(|part| part.map(|part| self.gather(part, false)));
        before.into_iter().chain(inner).chain(after).collect()
    }

    /// Writes code with one more level around it.
    pub(super) fn inside<T>(
        &mut self,
        op: OpId,
        siblings: impl FnOnce() -> (Vec<Source>, Vec<Source>),
        write: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.around.hole.clone();
        if self.traced {
            let (before, after) = siblings();
            self.around.hole = Some(Arc::new(Hole { outer: outer.clone(), op, before, after }));
        }
        let result = write(self);
        self.around.hole = outer;
        result
    }

    pub(super) fn arguments(&mut self, op: OpId, terms: &[Term]) -> Vec<Slot> {
        let mut done: Vec<Slot> = Vec::with_capacity(terms.len());
        for (index, term) in terms.iter().enumerate() {
            let slot = self.inside(
                op,
                || (slots(&done), instances(&terms[index + 1..])),
                |this| this.argument(op, index, term),
            );
            done.push(slot);
        }
        done
    }

    fn argument(&mut self, op: OpId, index: usize, term: &Term) -> Slot {
        let symbol = Symbol::of(op);
        if !self.signature.op(op).is_eager(index) {
            return self.delayed(term);
        }
        // A part of a sequence that goes into a sequence of the same operator is reduced with it.
        let is_absorbed = term.as_var().and_then(|var| self.binding(var)).is_some_and(|binding| {
            self.shapes.of(symbol).form == Form::Sequence
                && !binding.lazy
                && binding.reenter.is_none_or(|reenter| reenter == symbol)
                && binding.unclassified.is_none_or(|(unclassified, _)| unclassified == symbol)
        });
        match term.as_var() {
            Some(var) if is_absorbed => self.bound(var),
            _ => self.value(term),
        }
    }

    fn variable(&mut self, var: &Var) -> Slot {
        let key = Known::Variable(var.clone());
        let binding = self.binding(var).expect("an executable statement binds its variables").clone();
        // In traced code each occurrence of an unreduced value must be seen to change.
        if let Some(&(slot, _)) = self.frame.known.get(&key) {
            if self.traced && (binding.lazy || binding.reenter.is_some()) {
                let (from, unchanged) = (self.bound(var), self.asm.label());
                let changed = self.via_note(
                    Event::Reuse(None),
                    |this| this.site(Source::Slot(from), Source::Slot(slot)),
                    unchanged,
                );
                self.branch(Instr::Equal { a: from, b: slot }, changed);
                self.asm.place(unchanged);
            }
            return slot;
        }
        let mut slot = self.bound(var);
        if binding.lazy {
            slot = self.force(slot);
        }
        match (binding.reenter, binding.unclassified) {
            (Some(symbol), _) => {
                let base = self.fresh();
                self.emit(Instr::Move { to: base, from: slot });
                self.enter(symbol, base);
                slot = base;
            }
            (None, Some((symbol, flag))) => self.classify_part(slot, symbol, flag),
            (None, None) => {}
        }
        self.frame.known.insert(key, (slot, false));
        slot
    }

    /// A ground term as it is.
    pub(super) fn constant(&mut self, term: &Term) -> Slot {
        self.once(Known::Ground(term.clone()), |this, to| match immediate(term) {
            Some(value) => {
                this.emit(Instr::Load { to, value: value.with_lazy(this.facts.is_active(symbol_of(term))) })
            }
            None => {
                let constants = &mut this.asm.program.constants;
                let index = *this.constants.entry(term.clone()).or_insert_with(|| {
                    constants.push(term.clone());
                    constants.len() as u32 - 1
                });
                this.emit(Instr::Constant { to, index });
            }
        })
    }

    fn once(&mut self, key: Known, write: impl FnOnce(&mut Self, Slot)) -> Slot {
        if let Some(&(slot, _)) = self.frame.known.get(&key) {
            return slot;
        }
        let slot = self.fresh();
        write(self, slot);
        self.frame.known.insert(key, (slot, false));
        slot
    }

    /// Builds the instance of `term` and reduces nothing.
    pub(super) fn delayed(&mut self, term: &Term) -> Slot {
        match (term.as_var(), term.op()) {
            (Some(var), _) => self.delayed_variable(var),
            _ if term.args().is_empty() || self.facts.is_inert(term) => self.constant(term),
            (_, Some(op)) if !is_large(term) => {
                let args: Vec<Slot> =
                    deep(|| term.args().iter().map(|argument| self.delayed(argument)).collect());
                let symbol = Symbol::of(op);
                self.once(Known::Suspended(symbol, args.clone()), |this, to| {
                    this.emit(Instr::Suspend { to, symbol, args: args.into() })
                })
            }
            _ => self.instantiate(term),
        }
    }

    fn delayed_variable(&mut self, var: &Var) -> Slot {
        let from = self.bound(var);
        let binding = self.binding(var).expect("it has just been looked up");
        let Some(symbol) = binding.reenter.or(binding.unclassified.map(|(symbol, _)| symbol)) else {
            return from;
        };
        let to = self.fresh();
        self.slow(Slow::Delay { to, from, symbol });
        to
    }

    /// The same as [`delayed`](Self::delayed), in one slow instruction.
    fn instantiate(&mut self, term: &Term) -> Slot {
        let scope = term.vars().into_iter().map(|var| {
            let slot = self.delayed_variable(&var);
            (var, slot)
        });
        let (scope, to) = (scope.collect(), self.fresh());
        self.slow(Slow::Instantiate { to, term: term.clone(), scope });
        to
    }

    /// `if_then_else_fi`, into a slot or as the result of the current call.
    fn conditional(&mut self, op: OpId, terms: &[Term], to: Option<Slot>) {
        let test = self.inside(op, || (Vec::new(), instances(&terms[1..])), |this| this.value(&terms[0]));
        let (frame, done) = (self.frame.clone(), self.asm.label());
        let deliver = |this: &mut Self, from: Slot, to: Slot| {
            this.emit(Instr::Move { to, from });
            this.jump(done);
        };
        for (truth, branch) in [true, false].into_iter().zip(&terms[1..]) {
            let other = self.asm.label();
            self.branch(Instr::Is { slot: test, value: self.shapes.truth(truth) }, other);
            self.asm.count_rewrite();
            self.note(Event::Builtin(op), |this| {
                let whole = [slots(&[test]), instances(&terms[1..])].concat();
                this.site(Source::Application(op, whole.into()), Source::Instance(branch.clone()))
            });
            match to {
                Some(to) => {
                    let from = self.value(branch);
                    deliver(self, from, to);
                }
                None => self.finish(branch),
            }
            self.frame = frame.clone();
            self.asm.place(other);
        }
        let arguments = vec![test, self.instantiate(&terms[1]), self.instantiate(&terms[2])];
        match to {
            Some(to) => {
                let from = self.apply(op, arguments, None);
                deliver(self, from, to);
            }
            None => self.tail_apply(op, arguments),
        }
        self.frame = frame;
        self.asm.place(done);
    }

    fn is_inline(&self, builtin: Builtin, term: &Term) -> bool {
        let on_integers = || term.op().is_some_and(|op| self.signature.numeric(builtin) == Some(op));
        self.plain_data
            && term.args().len() == 2
            && (matches!(builtin, Builtin::Equal | Builtin::Unequal)
                || crate::engine::builtin::has_small_case(&self.shapes, builtin) && on_integers())
    }

    /// A binary built-in, computed in place if its arguments are small integers.
    fn arithmetic(&mut self, op: OpId, term: &Term) -> Option<Slot> {
        let operator = self.signature.op(op);
        let builtin = operator.builtin.filter(|&builtin| self.is_inline(builtin, term))?;
        let is_comparison = matches!(builtin, Builtin::Equal | Builtin::Unequal);
        let number = |index: usize| immediate(&term.args()[index])?.as_int().filter(|_| !is_comparison);
        let with = number(1)
            .map(|b| (0, b))
            .or_else(|| number(0).filter(|_| operator.attributes.comm).map(|b| (1, b)));
        let (arguments, sources): (Vec<Slot>, Vec<Source>) = match with {
            Some((other, _)) => {
                let mut sources = instances(term.args());
                let siblings = || (instances(&term.args()[..other]), instances(&term.args()[other + 1..]));
                let slot = self.inside(op, siblings, |this| this.value(&term.args()[other]));
                sources[other] = Source::Slot(slot);
                (vec![slot], sources)
            }
            None => {
                let arguments = self.arguments(op, term.args());
                let sources = slots(&arguments);
                (arguments, sources)
            }
        };
        let (to, done, a) = (self.fresh(), self.asm.label(), arguments[0]);
        if is_comparison {
            self.asm.count_rewrite();
            self.emit(Instr::Compare { to, a, b: arguments[1], same: builtin == Builtin::Equal });
        } else {
            let general = self.cold(|this| {
                let mut arguments = arguments.clone();
                arguments.extend(with.map(|(other, _)| this.constant(&term.args()[1 - other])));
                let from = this.call(op, &arguments);
                this.emit(Instr::Move { to, from });
                this.jump(done);
            });
            let instr = match with {
                Some((_, b)) => Instr::ArithmeticWith { to, builtin, a, b },
                None => Instr::Arithmetic { to, builtin, a, b: arguments[1] },
            };
            self.branch(instr, general);
        }
        self.note(Event::Builtin(op), |this| {
            this.site(Source::Application(op, sources.into()), Source::Slot(to))
        });
        self.asm.place(done);
        Some(to)
    }
}
