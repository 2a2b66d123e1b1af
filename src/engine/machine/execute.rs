//! The inner loop.

use super::loops::Entered;
use super::{Frame, Machine, grow, matching, quick};
use crate::engine::builtin::on_small;
use crate::engine::code::{Address, Cases, Instr, Nesting, Open1, Program, Sieve, Skim, Slot, WINDOW};
use crate::engine::store::{Store, Symbol, Value};
use crate::engine::{Event, Observer};

pub(super) enum Exit {
    Paused,
    /// The fuel is used up, perhaps by a call that has just been made.
    Empty(Option<Entered>),
    /// The next instruction is a slow one, or an event that a skim leaves to the traced form.
    Slow,
}

/// A skim stops soon after the clock is past `limit`, and as soon as fewer than `floor` nodes are open.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub limit: u64,
    pub floor: usize,
}

/// The slots of a frame. No [`Slot`] is out of its range, so indexing needs no check.
pub(super) type Slots = [Value; WINDOW];

#[inline(always)]
fn window(stack: &mut [Value], base: usize) -> &mut Slots {
    stack[base..].first_chunk_mut().expect("the stack has grown to hold the window")
}

impl Machine {
    /// With `SKIMS` it runs `skim`, which must have an entry here, until it has passed its bounds.
    #[inline(never)]
    pub(super) fn execute<O: Observer, const SKIMS: bool>(
        &mut self,
        program: &Program,
        observer: &mut O,
        skim: &Skim,
        Bounds { mut limit, floor }: Bounds,
    ) -> Exit {
        let code = if SKIMS { skim.code.as_slice() } else { program.code.as_slice() };
        let shapes = program.shapes.as_ref();
        let entry = |address: Address| if SKIMS { skim.entries[address as usize].expect("the skim has an entry") } else { address } as usize;
        let origin = |pc: usize| if SKIMS { skim.origins[pc].instr } else { pc as Address };
        let (mut pc, mut base, mut fuel, mut rewrites, mut clock) =
            (entry(self.pc), self.base, self.fuel, self.rewrites, self.clock);
        let Self { stack, frames, store, constants, open, memory, .. } = self;
        let is_audible = O::ACTIVE && self.muted == 0;
        let mut slots = window(stack, base);

        let exit = loop {
            let step = &code[pc];
            pc += 1;
            rewrites += u64::from(step.count);
            if SKIMS {
                clock += u64::from(step.events);
            }

            macro_rules! slot {
                ($slot:expr) => {
                    slots[usize::from($slot)]
                };
            }
            macro_rules! require {
                ($test:expr) => {
                    if !$test {
                        pc = step.target as usize;
                    }
                };
            }
            macro_rules! produce {
                ($to:expr, $value:expr) => {
                    match $value {
                        Some(value) => slot!($to) = value,
                        None => pc = step.target as usize,
                    }
                };
            }
            macro_rules! nest {
                () => {
                    if SKIMS && step.nesting != Nesting::NONE {
                        step.nesting.apply(open, clock);
                        if open.len() < floor {
                            limit = 0;
                        }
                    }
                };
            }
            macro_rules! enter {
                ($is_tail:expr) => {{
                    nest!();
                    let from = std::mem::replace(&mut pc, step.target as usize) - 1;
                    fuel -= 1;
                    if fuel == 0 || SKIMS && clock > limit {
                        break Exit::Empty(Some(Entered { from: origin(from), is_tail: $is_tail }));
                    }
                }};
            }
            macro_rules! call {
                ($at:expr, [$($argument:expr),*]) => {{
                    let arguments: [Value; _] = [$(slot!($argument)),*];
                    frames.push(Frame { resume: origin(pc - 1) + 1, base: base as u32 });
                    base += usize::from($at);
                    if stack.len() < base + WINDOW {
                        grow(stack, base);
                    }
                    slots = window(stack, base);
                    slots[..arguments.len()].copy_from_slice(&arguments);
                    enter!(false);
                }};
            }
            macro_rules! tail {
                ([$($argument:expr),*]) => {{
                    let arguments = [$(slot!($argument)),*];
                    slots[..arguments.len()].copy_from_slice(&arguments);
                    enter!(true);
                }};
            }
            macro_rules! leave {
                ($value:expr) => {{
                    slots[0] = $value;
                    nest!();
                    let caller = frames.pop().expect("a routine has a caller");
                    (pc, base) = (entry(caller.resume), caller.base());
                    slots = window(stack, base);
                    if SKIMS && clock > limit {
                        break Exit::Empty(None);
                    }
                }};
            }
            macro_rules! tell {
                ($event:expr, $nesting:expr) => {
                    if is_audible {
                        clock += 1;
                        $nesting;
                        if observer.event($event, clock, open.len()) {
                            break Exit::Paused;
                        }
                    }
                };
            }
            // After an instruction that may have allocated a lot, or walked a large term.
            macro_rules! check_store {
                () => {
                    if store.bytes() > memory.threshold || store.effort.is_due() {
                        break Exit::Empty(None);
                    }
                };
            }

            match step.instr {
                Instr::Jump => {
                    nest!();
                    pc = step.target as usize;
                    if SKIMS && clock > limit {
                        break Exit::Empty(None);
                    }
                }
                Instr::Load { to, value } => slot!(to) = value,
                Instr::Constant { to, index } => {
                    let constant = &mut constants[index as usize];
                    if constant.is_none() {
                        *constant = store.import(&program.constants[index as usize]);
                    }
                    slot!(to) = *constant;
                }
                Instr::Move { to, from } => slot!(to) = slot!(from),
                Instr::Unpack { slot, to, arity } => {
                    let node = slot!(slot);
                    for index in 0..arity {
                        slot!(to.wrapping_add(index)) = store.word(node, usize::from(index));
                    }
                }

                Instr::Is { slot, value } => require!(slot!(slot).is(value)),
                Instr::Present { slot } => require!(!slot!(slot).is_none()),
                Instr::Lazy { slot } => require!(slot!(slot).is_lazy()),
                Instr::Head { slot, symbol } => require!(slot!(slot).has(symbol)),
                Instr::Head1(Open1 { slot, symbol, to }) => {
                    let node = slot!(slot);
                    produce!(to, node.has(symbol).then(|| store.word(node, 0)));
                }
                Instr::Heads(first, second) => {
                    let node = slot!(first.slot);
                    if !node.has(first.symbol) {
                        pc = step.target as usize;
                        continue;
                    }
                    slot!(first.to) = store.word(node, 0);
                    let node = slot!(second.slot);
                    if node.has(second.symbol) {
                        slot!(second.to) = store.word(node, 0);
                        pc += 1;
                    } else {
                        pc = code[pc].target as usize;
                    }
                }
                Instr::Tower(Open1 { slot, symbol, to }, height) => {
                    let (mut node, mut level) = (slot!(slot), 0);
                    while level < height && node.has(symbol) {
                        node = store.word(node, 0);
                        slot!(to.wrapping_add(level)) = node;
                        level += 1;
                    }
                    pc = pc - 1 + usize::from(level);
                    if level < height {
                        pc = code[pc].target as usize;
                    }
                }
                Instr::Head2 { slot, symbol, to } => {
                    let node = slot!(slot);
                    if node.has(symbol) {
                        let words = store.words(node, 2);
                        (slot!(to), slot!(to.wrapping_add(1))) = (words[0], words[1]);
                    } else {
                        pc = step.target as usize;
                    }
                }
                Instr::Switch { slot, ref cases } => {
                    let value = slot!(slot);
                    pc = match cases.as_ref() {
                        Cases::Dense { first, targets } => {
                            let index = value.symbol().0.wrapping_sub(*first) as usize;
                            if index < targets.len() { targets[index] } else { step.target }
                        }
                        Cases::Sparse(targets) => {
                            targets.get(&value.case()).map_or(step.target, |&target| target)
                        }
                    } as usize;
                }
                Instr::Sift { to, ref sieve } => slot!(to) = sift(sieve, store, slots),
                Instr::Candidate { slot, ref targets } => {
                    let left = slot!(slot).as_index();
                    slot!(slot) = Value::index(left & left.wrapping_sub(1));
                    pc = *targets.get(left.trailing_zeros() as usize).unwrap_or(&step.target) as usize;
                }
                Instr::Sort { slot, sort } => require!(shapes.leq(slot!(slot).sort(), sort)),
                Instr::Improves { slot, sort } => {
                    require!(sort != slot!(slot).sort() && shapes.leq(sort, slot!(slot).sort()))
                }
                Instr::SetSort { slot, sort } => slot!(slot) = slot!(slot).with_sort(sort),
                Instr::Equal { a, b } => {
                    if !slot!(a).is(slot!(b)) {
                        require!(store.equal(slot!(a), slot!(b)));
                        check_store!();
                    }
                }
                Instr::Unfold { slot, symbol, to, successor } => {
                    let value = slot!(slot);
                    let argument = match value.as_int() {
                        Some(number) if successor && shapes.has_plain_numbers() => {
                            (number > 0).then(|| shapes.small(number - 1)).flatten()
                        }
                        _ => store.unfold(symbol, value),
                    };
                    produce!(to, argument);
                }
                Instr::Front { symbol, tree, index, to } => {
                    let (tree, index) = (slot!(tree), index as usize);
                    produce!(
                        to,
                        (index < store.tree_len(symbol, tree)).then(|| store.element(symbol, tree, index))
                    );
                }
                Instr::Match(ref instruction) => {
                    require!(matching::run(instruction, store, slots));
                    fuel -= 1;
                    if fuel == 0 || SKIMS && clock > limit {
                        break Exit::Empty(None);
                    }
                    check_store!();
                }

                Instr::Node1 { to, head, a } => slot!(to) = store.alloc(head, &[slot!(a)]),
                Instr::Node2 { to, head, a, b } => slot!(to) = store.alloc(head, &[slot!(a), slot!(b)]),
                Instr::Node { to, symbol, ref args } => slot!(to) = node(store, symbol, slots, args),
                Instr::Build { to, symbol, ref args } => {
                    slot!(to) = with_values(slots, args, |values| store.build(symbol, values, false));
                    check_store!();
                }
                Instr::Suspend { to, symbol, ref args } => {
                    slot!(to) = with_values(slots, args, |values| store.suspend(symbol, values));
                    check_store!();
                }
                Instr::Successor { to, a } => produce!(
                    to,
                    slot!(a)
                        .as_int()
                        .filter(|&number| number >= 0)
                        .and_then(|number| shapes.small(number + 1))
                ),
                Instr::Arithmetic { to, builtin, a, b } => {
                    let value = slot!(a)
                        .as_int()
                        .zip(slot!(b).as_int())
                        .and_then(|(m, n)| on_small(shapes, builtin, m, n));
                    rewrites += u64::from(value.is_some());
                    produce!(to, value);
                }
                Instr::ArithmeticWith { to, builtin, a, b } => {
                    let value = slot!(a).as_int().and_then(|m| on_small(shapes, builtin, m, b));
                    rewrites += u64::from(value.is_some());
                    produce!(to, value);
                }
                Instr::Compute { to, builtin, arity } => {
                    produce!(to, quick::compute(store, builtin, &slots[..arity.into()]));
                    check_store!();
                }
                Instr::Compare { to, a, b, same } => {
                    slot!(to) = shapes.truth(store.equal(slot!(a), slot!(b)) == same);
                    check_store!();
                }

                Instr::Call { base: at } => call!(at, []),
                Instr::Call1 { base: at, a } => call!(at, [a]),
                Instr::Call2 { base: at, a, b } => call!(at, [a, b]),
                Instr::Call3 { base: at, a, b, c } => call!(at, [a, b, c]),
                Instr::Tail { from, arity } => {
                    for index in 0..arity {
                        slot!(index) = slot!(from.wrapping_add(index));
                    }
                    enter!(true);
                }
                Instr::Tail1 { a } => tail!([a]),
                Instr::Tail2 { a, b } => tail!([a, b]),
                Instr::Tail3 { a, b, c } => tail!([a, b, c]),
                Instr::Return { slot } => leave!(slot!(slot)),
                Instr::Return1 { head, a } => leave!(store.alloc(head, &[slot!(a)])),
                Instr::Return2 { head, a, b } => leave!(store.alloc(head, &[slot!(a), slot!(b)])),
                Instr::Recall { to, cell, ref args } => {
                    let same = |(&argument, kept): (&Slot, Slot)| store.equal(slot!(argument), slot!(kept));
                    if !slot!(cell).is_none() && args.iter().zip(cell + 1..).all(same) {
                        slot!(to) = slot!(cell);
                        pc = step.target as usize;
                    }
                }
                Instr::Remember { from, cell, ref args } => {
                    slot!(cell) = slot!(from);
                    for (&argument, kept) in args.iter().zip(cell + 1..) {
                        slot!(kept) = slot!(argument);
                    }
                }

                Instr::Called(op) => tell!(Event::Call(op), open.push(clock)),
                Instr::Returned => tell!(Event::Return, open.pop()),
                Instr::Applied(statement) => tell!(Event::Apply(statement), {}),
                Instr::Opened(event) => tell!(event, open.push(clock)),
                Instr::Closed(event) => tell!(event, open.pop()),
                Instr::Noted(event) => tell!(event, {}),

                Instr::Leave => {
                    step.nesting.apply(open, clock);
                    (self.pc, self.base, self.fuel, self.rewrites, self.clock) =
                        (step.target, base, fuel, rewrites, clock);
                    return Exit::Slow;
                }
                Instr::Slow(_) => {
                    pc -= 1;
                    rewrites -= u64::from(step.count);
                    break Exit::Slow;
                }
            }
        };
        if SKIMS {
            let (address, pending) = skim.origins[pc].start;
            pending.apply(open, clock);
            pc = address as usize;
        }
        (self.pc, self.base, self.fuel, self.rewrites, self.clock) =
            (pc as Address, base, fuel, rewrites, clock);
        exit
    }
}

#[inline(always)]
fn with_values(slots: &Slots, args: &[Slot], make: impl FnOnce(&[Value]) -> Value) -> Value {
    let mut few = [Value::NONE; 8];
    let many: Vec<Value> = if args.len() > few.len() {
        args.iter().map(|&it| slots[usize::from(it)]).collect()
    } else {
        Vec::new()
    };
    few.iter_mut().zip(args).for_each(|(value, &slot)| *value = slots[usize::from(slot)]);
    make(few.get(..args.len()).unwrap_or(&many))
}

#[inline(never)]
fn sift(sieve: &Sieve, store: &Store, slots: &Slots) -> Value {
    Value::index(sieve.sift::<false>(store, slots) as usize)
}

#[inline(never)]
fn node(store: &mut Store, symbol: Symbol, slots: &Slots, args: &[Slot]) -> Value {
    let slot = |slot: Slot| slots[usize::from(slot)];
    match *args {
        [a] => store.node(symbol, &[slot(a)], false),
        [a, b] => store.node(symbol, &[slot(a), slot(b)], false),
        [a, b, c] => store.node(symbol, &[slot(a), slot(b), slot(c)], false),
        _ => with_values(slots, args, |values| store.node(symbol, values, false)),
    }
}
