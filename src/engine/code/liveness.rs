//! Which slots a waiting call will read again. A collection clears the others, so their values go at no cost to the run.
//!
//! In traced code the terms of later events count as read. Earlier values come back by replay.

use rustc_hash::FxHashMap;

use super::{
    Address, Index, Instr, Key, Matching, Next, Part, Picks, Place, Program, Site, Slot, Slow, Source,
};
use crate::engine::store::Symbol;

/// A bit for each of the first slots. Any beyond them are always kept.
type Slots = u128;

fn run(first: Slot, count: usize) -> Slots {
    let ones = Slots::MAX.checked_shr(Slots::BITS.saturating_sub(count.min(128) as u32)).unwrap_or(0);
    ones.checked_shl(first.into()).unwrap_or(0)
}

fn one(slot: Slot) -> Slots {
    run(slot, 1)
}

fn all(slots: &[Slot]) -> Slots {
    slots.iter().fold(0, |all, &slot| all | one(slot))
}

fn onwards(first: Slot) -> Slots {
    run(first, usize::MAX)
}

fn picks(it: Picks) -> Slots {
    one(it.tree) | run(it.first, it.taken.into())
}

/// The slot for the index of the next element taken.
fn cursor(it: Picks) -> Slots {
    one(it.first.wrapping_add(it.taken))
}

fn indices(a: Index, b: Index) -> Slots {
    one(a.base) | one(b.base)
}

fn part(it: Part) -> Slots {
    match it {
        Part::Rest(rest) => picks(rest),
        Part::Slice { tree, from, to, .. } => one(tree) | indices(from, to),
    }
}

fn parts(parts: [Option<Part>; 2]) -> Slots {
    parts.into_iter().flatten().fold(0, |all, it| all | part(it))
}

fn sources<'a>(site: &Site, sources: impl IntoIterator<Item = &'a Source>) -> Slots {
    let of = |source: &Source| match source {
        Source::Absent => 0,
        Source::Slot(slot) => one(*slot),
        Source::Extension(it) | Source::Part(it) => part(*it),
        Source::Instance(term) => self::sources(
            site,
            site.scope.iter().filter(|it| term.has_var(&it.0)).map(|it| &it.1).collect::<Vec<_>>(),
        ),
        Source::Application(_, arguments) => self::sources(site, arguments.iter().collect::<Vec<_>>()),
    };
    sources.into_iter().fold(0, |all, source| all | of(source))
}

fn site(site: &Site, has_bindings: bool) -> Slots {
    let Place::Code(around) = &site.place else { return Slots::MAX };
    let holes = std::iter::successors(around.hole.as_ref(), |hole| hole.outer.as_ref());
    let bindings = site.scope.iter().map(|it| &it.1).filter(|_| has_bindings);
    let shown = holes
        .flat_map(|hole| hole.before.iter().chain(&hole.after))
        .chain([&site.from, &site.to])
        .chain(bindings);
    sources(site, shown) | parts(site.extension) | site.search.map_or(0, one)
}

/// What it reads, and what it has written if it holds.
fn matching(it: &Matching) -> (Slots, Slots) {
    let key = |key: Key| if let Key::First(_, slot) = key { one(slot) } else { 0 };
    match *it {
        Matching::Measure { tree, bounds, .. } => (one(tree), run(bounds, 2)),
        Matching::Gather { to, part: it, .. } => (part(it), one(to)),
        Matching::Portion { tree, outside, .. } => (one(tree) | parts(outside), 0),
        Matching::Find { from, element } => (picks(from) | one(element), cursor(from)),
        Matching::Subtract { from, part, to } => (picks(from) | one(part), one(to)),
        Matching::Seek { from, key: it, state } => (picks(from) | key(it), cursor(from) | run(state, 3)),
        Matching::Pick { from, key: it, state, .. } => {
            (picks(from) | cursor(from) | key(it) | run(state, 3), 0)
        }
        Matching::Subset(ref it) => {
            (picks(it.from) | one(it.subject) | run(it.state.wrapping_add(2), 3), run(it.state, 2))
        }
        Matching::Element { tree, at, to, .. } => (one(tree) | one(at.base), one(to)),
        Matching::Prefix { tree, from, limit, value, to, .. } => {
            (all(&[tree, value]) | indices(from, limit), one(to))
        }
        Matching::Cut { tree, first, last, to, next, .. } => (
            all(&[tree, to])
                | indices(first, last)
                | if let Next::Equal(slot) = next { one(slot) } else { 0 },
            0,
        ),
        Matching::Meet(a, b) => (indices(a, b), 0),
        Matching::Split { subject, to, .. } => (one(subject) | one(to.wrapping_add(2)), run(to, 2)),
    }
}

impl Program {
    /// The slots that a frame needs while it waits to go on at `resume`.
    pub fn live_slots(&self, resume: Address) -> Slots {
        let mut live = self.sites.get(&(resume - 1)).map_or(0, |it| site(it, false));
        // A slow instruction that calls may be run again, or its frame be read, while the callee runs.
        if let Instr::Slow(slow) = &self.code[resume as usize - 1].instr {
            live |= self.slow_access(slow).0;
        }
        // Each address, with the slots that come there as they were in the waiting frame.
        let (mut seen, mut pending) = (FxHashMap::<Address, Slots>::default(), vec![(resume, Slots::MAX)]);
        while let Some((address, kept)) = pending.pop() {
            let (known, step) = (seen.entry(address).or_default(), &self.code[address as usize]);
            let new = kept & !*known & !live;
            if new == 0 {
                continue;
            }
            *known |= new;
            let ((reads, writes), event) = (self.access(&step.instr), step.instr.event());
            let shown =
                self.sites.get(&address).map_or(0, |it| site(it, event.is_some_and(|it| it.has_bindings())));
            live |= new & (reads | shown);
            let leaves = match &step.instr {
                Instr::Slow(slow) => matches!(**slow, Slow::Halt | Slow::TooLarge | Slow::Yield { .. }),
                instr => {
                    !instr.goes_on() && !instr.is_call()
                        || matches!(instr, Instr::Return1 { .. } | Instr::Return2 { .. })
                }
            };
            if !leaves && (address as usize) + 1 < self.code.len() {
                pending.push((address + 1, new & !writes));
            }
            if step.instr.goes_on() || matches!(step.instr, Instr::Jump) {
                pending.extend(step.clone().targets().map(|&mut target| (target, new)));
            }
        }
        live
    }

    /// What it reads, and what it has written if it goes on to the next.
    fn access(&self, instr: &Instr) -> (Slots, Slots) {
        use Instr::*;
        match *instr {
            Jump | Leave | Called(_) | Returned | Applied(_) | Opened(_) | Closed(_) | Noted(_) => (0, 0),
            Load { to, .. } | Constant { to, .. } => (0, one(to)),
            Is { slot, .. }
            | Present { slot }
            | Lazy { slot }
            | Head { slot, .. }
            | Switch { slot, .. }
            | Sort { slot, .. }
            | Improves { slot, .. }
            | SetSort { slot, .. }
            | Return { slot }
            | Return1 { a: slot, .. }
            | Tail1 { a: slot } => (one(slot), 0),
            Move { to, from }
            | Unfold { slot: from, to, .. }
            | Front { tree: from, to, .. }
            | Node1 { to, a: from, .. }
            | Successor { to, a: from }
            | ArithmeticWith { to, a: from, .. } => (one(from), one(to)),
            // The instructions that a fused one stands for follow it.
            Head1(it) | Heads(it, _) | Tower(it, _) => (one(it.slot), one(it.to)),
            Head2 { slot, to, .. } => (one(slot), run(to, 2)),
            Unpack { slot, to, arity } => (one(slot), run(to, arity.into())),
            Equal { a, b } | Tail2 { a, b } | Return2 { a, b, .. } => (all(&[a, b]), 0),
            Node2 { to, a, b, .. } | Arithmetic { to, a, b, .. } | Compare { to, a, b, .. } => {
                (all(&[a, b]), one(to))
            }
            Node { to, ref args, .. } | Build { to, ref args, .. } | Suspend { to, ref args, .. } => {
                (all(args), one(to))
            }
            Compute { to, arity, .. } => (run(0, arity.into()), one(to)),
            Match(ref it) => matching(it),
            Sift { to, ref sieve } => (run(0, sieve.tops.len()), one(to)),
            Candidate { slot, .. } => (one(slot), 0),
            Call { base } => (onwards(base), onwards(base)),
            Call1 { base, a } => (one(a), onwards(base)),
            Call2 { base, a, b } => (all(&[a, b]), onwards(base)),
            Call3 { base, a, b, c } => (all(&[a, b, c]), onwards(base)),
            Tail { from, arity } => (run(from, arity.into()), 0),
            Tail3 { a, b, c } => (all(&[a, b, c]), 0),
            Recall { cell, ref args, .. } => (run(cell, 1 + args.len()) | all(args), 0),
            Remember { from, cell, ref args } => (one(from) | all(args), run(cell, 1 + args.len())),
            Slow(ref slow) => self.slow_access(slow),
        }
    }

    fn slow_access(&self, slow: &Slow) -> (Slots, Slots) {
        let arguments = |symbol: Symbol| run(0, self.shapes.of(symbol).arity.max(1));
        match *slow {
            Slow::TooLarge | Slow::Mute(_) | Slow::Bound => (0, 0),
            Slow::Force(_) | Slow::Step(_) => (Slots::MAX, 0),
            Slow::Halt => (one(0), 0),
            Slow::Builtin { to, symbol } => (arguments(symbol), one(to)),
            Slow::Reflect { to, op, .. } | Slow::NewCheck { to, op } => (arguments(Symbol::of(op)), one(to)),
            Slow::Report(ref it) | Slow::Solution(ref it) => (site(it, true), 0),
            Slow::Instantiate { to, ref scope, .. } => {
                (scope.iter().fold(0, |all, it| all | one(it.1)), one(to))
            }
            Slow::Delay { to, from, .. } | Slow::NewSearch { to, from, .. } => (one(from), one(to)),
            Slow::SetIdentity { from: slot, .. }
            | Slow::LookUp { key: slot, .. }
            | Slow::Yield { slot, .. } => (one(slot), 0),
            Slow::Memoise { key: a, from: b } | Slow::Visited { search: a, state: b } => (all(&[a, b]), 0),
            Slow::NewStrategy { to, from, scope, .. } => (one(from) | onwards(scope), one(to)),
            Slow::Pack { to, ref from } => (all(from), one(to)),
            Slow::Counter { to, .. } => (one(0), one(to)),
        }
    }
}
