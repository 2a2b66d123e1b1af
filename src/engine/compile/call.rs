//! Code that applies an operator to values, calls and returns.

use super::assembler::Label;
use super::body::slots;
use super::{Compiler, Entry, Known};
use crate::engine::Event;
use crate::engine::code::{Depth, Instr, Site, Slot, Slow, Source};
use crate::engine::store::{Form, Symbol, Value};
use crate::term::{Builtin, OpId};

impl Compiler<'_> {
    fn entry(&self, symbol: Symbol) -> Entry {
        self.entries[symbol.index()].expect("an active symbol has a routine")
    }

    /// Whether the symbol's routine takes arguments rather than a node.
    pub(super) fn unpacks(&self, symbol: Symbol) -> bool {
        symbol.op().is_some() && matches!(self.shapes.of(symbol).form, Form::Free | Form::Leaf)
    }

    /// The normal form of `op(arguments)`. A cell keeps it for the conditions of other statements.
    pub(super) fn apply(&mut self, op: OpId, arguments: Vec<Slot>, cell: Option<Slot>) -> Slot {
        let symbol = Symbol::of(op);
        let reuse = |this: &Self, slot: Slot| {
            this.site(Source::Application(op, slots(&arguments).into()), Source::Slot(slot))
        };
        if let Some(&(slot, was_called)) = self.frame.known.get(&Known::Applied(symbol, arguments.clone())) {
            if was_called {
                self.note(Event::Reuse(Some(op)), |this| reuse(this, slot));
            }
            return slot;
        }
        let is_called = self.facts.is_active(symbol) || self.facts.builds_numbers(op) && !self.plain_data;
        let slot = match cell {
            _ if !is_called => self.construct(symbol, &arguments),
            Some(cell) => {
                let (to, done) = (self.fresh(), self.asm.label());
                let hit = self.via_note(Event::Reuse(Some(op)), |this| reuse(this, to), done);
                self.branch(Instr::Recall { to, cell, args: arguments.as_slice().into() }, hit);
                self.frame.top -= 1;
                let from = self.call(op, &arguments);
                if from != to {
                    self.emit(Instr::Move { to, from });
                }
                self.emit(Instr::Remember { from, cell, args: arguments.as_slice().into() });
                self.asm.place(done);
                to
            }
            None => self.call(op, &arguments),
        };
        self.frame.known.insert(Known::Applied(symbol, arguments), (slot, is_called));
        slot
    }

    /// The node `symbol(arguments)`, with no equation tried.
    pub(super) fn construct(&mut self, symbol: Symbol, arguments: &[Slot]) -> Slot {
        let (to, shape) = (self.fresh(), self.shapes.of(symbol));
        let head = self.shapes.fixed_sort(symbol).map(|sort| Value::new(symbol, sort));
        let build = || Instr::Build { to, symbol, args: arguments.into() };
        match (shape.form, head, arguments) {
            (Form::Leaf, Some(value), _) => self.emit(Instr::Load { to, value }),
            (_, _, &[a]) if shape.builtin == Some(Builtin::Successor) && self.plain_data => {
                let done = self.asm.label();
                let general = self.cold(|this| {
                    this.emit(build());
                    this.jump(done);
                });
                self.branch(Instr::Successor { to, a }, general);
                self.asm.place(done);
            }
            _ if shape.form != Form::Free || symbol.op().is_some_and(|op| self.facts.builds_numbers(op)) => {
                self.emit(build())
            }
            (_, Some(head), &[a]) => self.emit(Instr::Node1 { to, head, a }),
            (_, Some(head), &[a, b]) => self.emit(Instr::Node2 { to, head, a, b }),
            _ => self.emit(Instr::Node { to, symbol, args: arguments.into() }),
        }
        to
    }

    /// Reduces `op(arguments)`.
    pub(super) fn call(&mut self, op: OpId, arguments: &[Slot]) -> Slot {
        let symbol = Symbol::of(op);
        if self.unpacks(symbol) && !self.facts.builds_numbers(op) {
            return self.call_routine(self.entry(symbol).call, arguments);
        }
        if let Some(&[call, _]) = self.connectives.get(&op).filter(|_| arguments.len() == 2) {
            return self.call_routine(call, arguments);
        }
        let base = self.construct(symbol, arguments);
        self.enter(symbol, base);
        if self.may_collapse_lazily(op) { self.force(base) } else { base }
    }

    /// Whether building an application may give a value that is still to be reduced.
    fn may_collapse_lazily(&self, op: OpId) -> bool {
        if self.facts.builds_numbers(op) {
            !self.plain_data
        } else {
            (0..2).any(|index| !self.signature.op(op).is_eager(index))
        }
    }

    /// Reduces the node in the last slot at its top, if `symbol` heads it.
    pub(super) fn enter(&mut self, symbol: Symbol, base: Slot) {
        if let Some(entry) = self.entries[symbol.index()] {
            self.call_if(Instr::Head { slot: base, symbol }, base, entry.node);
        }
    }

    /// The normal form of a value that may be lazy.
    pub(super) fn force(&mut self, from: Slot) -> Slot {
        let base = self.fresh();
        self.emit(Instr::Move { to: base, from });
        self.call_if(Instr::Lazy { slot: base }, base, self.force[Depth::Whole as usize]);
        base
    }

    fn call_if(&mut self, test: Instr, base: Slot, routine: Label) {
        let done = self.asm.label();
        self.branch(test, done);
        self.call_with(Instr::Call { base }, routine);
        self.asm.place(done);
    }

    /// If the test holds, replaces a value by what a routine makes of it, with no events.
    pub(super) fn call_muted(&mut self, slot: Slot, test: Instr, routine: Label) {
        let done = self.asm.label();
        self.branch(test, done);
        self.slow(Slow::Mute(true));
        let from = self.call_routine(routine, &[slot]);
        self.slow(Slow::Mute(false));
        self.emit(Instr::Move { to: slot, from });
        self.asm.place(done);
    }

    fn call_with(&mut self, instr: Instr, routine: Label) {
        let site = self.traced.then(|| self.site(Source::Absent, Source::Absent));
        self.asm.push(instr, routine, site);
    }

    pub(super) fn call_routine(&mut self, routine: Label, arguments: &[Slot]) -> Slot {
        let base = self.fresh();
        let instr = match *arguments {
            [a] => Instr::Call1 { base, a },
            [a, b] => Instr::Call2 { base, a, b },
            [a, b, c] => Instr::Call3 { base, a, b, c },
            _ => {
                self.frame.top -= 1;
                self.line_up(arguments);
                self.frame.top += 1;
                Instr::Call { base }
            }
        };
        self.call_with(instr, routine);
        base
    }

    /// Copies the arguments to the first free slots, which stay free.
    fn line_up(&mut self, arguments: &[Slot]) -> Slot {
        let first = self.reserve(arguments.len());
        for (index, &from) in arguments.iter().enumerate() {
            self.emit(Instr::Move { to: first.wrapping_add(index as Slot), from });
        }
        self.frame.top -= arguments.len();
        first
    }

    /// Goes on with `op(arguments)` as the current call.
    pub(super) fn tail_apply(&mut self, op: OpId, arguments: Vec<Slot>) {
        let symbol = Symbol::of(op);
        if self.frame.known.contains_key(&Known::Applied(symbol, arguments.clone())) {
            let slot = self.apply(op, arguments, None);
            return self.leave(slot);
        }
        if let (Some(&[_, again]), &[a, b]) = (self.connectives.get(&op), &arguments[..]) {
            return self.branch(Instr::Tail2 { a, b }, again);
        }
        let again = self.entry(symbol).again;
        if !self.unpacks(symbol) {
            let (slot, collapsed) = (self.construct(symbol, &arguments), self.asm.label());
            self.branch(Instr::Head { slot, symbol }, collapsed);
            self.branch(Instr::Tail1 { a: slot }, again);
            self.asm.place(collapsed);
            let slot = if self.may_collapse_lazily(op) { self.force(slot) } else { slot };
            return self.leave(slot);
        }
        let instr = match *arguments {
            [a] => Instr::Tail1 { a },
            [a, b] => Instr::Tail2 { a, b },
            [a, b, c] => Instr::Tail3 { a, b, c },
            _ => Instr::Tail { from: self.line_up(&arguments), arity: arguments.len() as u16 },
        };
        self.branch(instr, again);
    }

    /// Ends the current call with its normal form.
    pub(super) fn leave(&mut self, slot: Slot) {
        self.note(Event::Return, |_| Site { to: Source::Slot(slot), ..Site::default() });
        self.emit(Instr::Return { slot });
    }
}
