//! The instructions that run outside the inner loop.

use hashbrown::HashTable;

use super::Machine;
use crate::engine::code::{Address, Mode, Site, Slot, Slow};
use crate::engine::store::{Form, Value};
use crate::engine::{Solution, Stop};
use crate::term::Literal;
use crate::theory::{Budget, Exhausted};

/// Where the machine goes after an instruction.
pub(super) enum Flow {
    Next,
    Jump,
    /// The callee's frame starts at the slot.
    Call(Slot, Address),
    Return,
}

impl Flow {
    pub fn unless(holds: bool) -> Self {
        if holds { Self::Next } else { Self::Jump }
    }
}

/// The calls of `memo` operators that have returned: the hash of the call, the call and its normal form.
pub(super) type Memo = HashTable<(u64, Value, Value)>;

impl Machine {
    #[inline(never)]
    pub(super) fn slow(&mut self, slow: &Slow, target: Address, budget: &Budget) -> Result<Flow, Stop> {
        match *slow {
            Slow::Halt => return Err(Stop::Done),
            Slow::TooLarge => return Err(Stop::Limit(Exhausted::Memory)),
            Slow::Builtin { to, symbol } => {
                let value = self.builtin(symbol, budget).map_err(Stop::Limit)?;
                return Ok(Flow::unless(value.map(|value| self.set(to, value)).is_some()));
            }
            Slow::Reflect { to, op, meta } => {
                let value = self.reflect(op, meta, budget)?;
                return Ok(Flow::unless(value.map(|value| self.set(to, value)).is_some()));
            }
            Slow::Report(ref site) => self.report(site),
            Slow::Instantiate { to, ref term, ref scope } => {
                let frame = &self.stack[self.base..];
                let slot_of = |var: &_| {
                    scope.iter().find(|(bound, _)| bound == var).map_or(0, |&(_, slot)| usize::from(slot))
                };
                let value = self.store.instantiate(term, |var| frame[slot_of(var)]);
                self.set(to, value);
            }
            Slow::Delay { to, from, symbol } => {
                let value = self.slot(from);
                let delayed = match self.store.shapes.of(symbol).form {
                    _ if value.symbol() != symbol || value.is_lazy() => value,
                    Form::Leaf | Form::Sequence => value.with_lazy(true),
                    Form::Free | Form::Pair => {
                        self.store.node(symbol, &self.store.few_arguments(value), true)
                    }
                };
                self.set(to, delayed);
            }
            Slow::SetIdentity { index, from } => self.store.set_identity_sort(index, self.slot(from).sort()),
            Slow::Mute(on) => self.muted = if on { self.muted + 1 } else { self.muted - 1 },
            Slow::LookUp { to, key } => {
                let key = self.slot(key);
                let hash = self.store.hash(key);
                let found = self.memo.find(hash, |&(_, call, _)| self.store.equal(call, key)).copied();
                return Ok(Flow::unless(found.map(|(_, _, value)| self.set(to, value)).is_none()));
            }
            Slow::Memoise { key, from } => {
                let (key, value) = (self.slot(key), self.slot(from));
                let entry = (self.store.hash(key), key, value);
                self.memo.insert_unique(entry.0, entry, |&(hash, ..)| hash);
                self.store.charge(size_of_val(&entry));
            }
            Slow::Force(forcing) => return Ok(self.forcing(forcing)),
            Slow::NewSearch { to, from, mode } => {
                let search = self.new_search(self.slot(from), mode);
                self.set(to, search);
            }
            Slow::NewCheck { to, op } => {
                let check = self.new_check(op).map_err(Stop::Limit)?;
                return Ok(Flow::unless(check.map(|check| self.set(to, check)).is_some()));
            }
            Slow::NewStrategy { to, from, part, scope } => {
                let search = self.new_strategy(self.slot(from), part, scope);
                self.set(to, search);
            }
            Slow::Pack { to, ref from } => {
                let values: Vec<Value> = from.iter().map(|&slot| self.slot(slot)).collect();
                let array = self.store.array(&values);
                self.set(to, array);
            }
            Slow::Visited { search, state } => {
                let (number, state) = (self.slot(search).address(), self.slot(state));
                return Ok(Flow::unless(self.searches[number].has_seen(&mut self.store, state)));
            }
            Slow::Step(stepping) => return self.stepping(stepping),
            Slow::Yield { slot, keep } => {
                let (result, frame) = (self.slot(slot), self.base..=self.base + usize::from(keep));
                // The slot after the kept ones is free, and takes the address to go on at.
                self.set(keep, Value::index(target as usize));
                let kept = if keep == 0 { Value::NONE } else { self.store.array(&self.stack[frame]) };
                self.set(0, result);
                self.set(1, kept);
                return Ok(Flow::Return);
            }
            Slow::Counter { to, op } => {
                let count = self.counters.entry(op).or_default();
                let value = self.store.new_literal(Literal::Int((*count).into()));
                *count += 1;
                self.set(to, value.unwrap_or(self.slot(0)));
            }
            Slow::Solution(ref site) => self.solution(site),
            Slow::Bound if self.bound.is_some_and(|most| self.solutions.len() as u64 >= most) => {
                return Err(Stop::Bounded);
            }
            Slow::Bound => {}
        }
        Ok(Flow::Next)
    }

    fn report(&mut self, site: &Site) {
        let mut found = std::mem::take(&mut self.found);
        self.view(self.base, site).report(&mut found);
        self.found = found;
    }

    /// A child keeps the latest as values, which its parent takes up from there.
    fn solution(&mut self, site: &Site) {
        let search = site.search.map(|search| &self.searches[self.slot(search).address()]);
        let (state, is_reported) =
            (search.map(|it| it.current), search.is_some_and(|it| matches!(it.mode, Mode::Each { .. })));
        let mut solution =
            Solution { state, states: self.state_count(), rewrites: self.rewrites, ..Solution::default() };
        if self.depth > 0 {
            if !is_reported {
                self.report(site);
            }
            self.found.subject = self.view(self.base, site).value(&site.from);
        } else {
            let has_result = self.program.routines.plan.is_some();
            let mut view = self.view(self.base, site);
            solution.result = has_result.then(|| view.term(&site.from)).flatten();
            solution.portion =
                view.term(&site.to).filter(|part| view.term(&site.from).as_ref() != Some(part));
            solution.bindings = view.bindings();
            for (var, value) in self.found.bindings.iter().filter(|_| is_reported) {
                solution.bindings.bind(var.clone(), self.store.export(*value));
            }
        }
        self.memory.add_solution(&solution);
        self.solutions.push(solution);
    }
}
