//! A second form of traced code, for the stretches of a run in which the observer minds no event.
//!
//! It has no instructions for events. Each step counts the events before it, and the nodes they open and close
//! are put off until a call or a return, by when most have cancelled out. So an instruction may be copied for a few
//! different pending [`Nesting`]s. Frames are the same in both forms and hold addresses of the traced one, and the
//! machine can change over to the traced form between any two steps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Address, Instr, Nesting, Program, Step, fuse};
use crate::engine::Event;

/// How many copies an instruction may have beside the one with nothing pending.
const MOST_COPIES: u8 = 2;
/// How many instructions of the traced form one step may stand for. Two such counts still fit a byte.
const LONGEST_STEP: usize = 32;
/// How many steps are written again to save a jump to them.
const MOST_REPEATS: usize = 4;
const MOST_CACHED: usize = 3;

/// A point of the traced form, and what is pending there.
type Point = (Address, Nesting);

/// What a step stands for.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub start: Point,
    /// The instruction itself, after its events.
    pub instr: Address,
}

#[derive(Debug, Default)]
pub struct Skim {
    pub code: Vec<Step>,
    pub origins: Vec<Origin>,
    /// For each address of the traced form, the step that starts there with nothing pending. Every routine has
    /// one, and so has the instruction after each call.
    pub entries: Vec<Option<Address>>,
    /// No more events than this happen between two calls, returns or choices.
    pub margin: u64,
    /// The events at which it hands over to the traced form.
    minded: Vec<Address>,
}

impl Skim {
    /// Whether the machine can change over to it at this address, and get anywhere.
    pub fn starts_at(&self, address: Address) -> bool {
        self.entries.get(address as usize).copied().flatten().is_some_and(|entry| {
            let step = &self.code[entry as usize];
            !matches!(step.instr, Instr::Leave) || step.target != address
        })
    }
}

/// The skims last used with a program. A clone is empty, since it belongs to a program that will grow.
#[derive(Debug, Default)]
pub struct Skims(Mutex<Vec<Arc<Skim>>>);

impl Clone for Skims {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Program {
    pub fn skim(&self, minds: impl Fn(Event) -> bool) -> Arc<Skim> {
        let is_minded = |step: &Step| step.instr.event().is_some_and(&minds);
        let minded: Vec<Address> =
            (0..).zip(&self.code).filter(|(_, step)| is_minded(step)).map(|(address, _)| address).collect();
        let mut cached = self.skims.0.lock().unwrap_or_else(PoisonError::into_inner);
        let skim = match cached.iter().position(|skim| skim.minded == minded) {
            Some(index) => cached.remove(index),
            None => Arc::new(Writer::new(&self.code, minded).write(self)),
        };
        cached.insert(0, Arc::clone(&skim));
        cached.truncate(MOST_CACHED);
        skim
    }
}

struct Writer<'a> {
    traced: &'a [Step],
    skim: Skim,
    placed: FxHashMap<Point, Address>,
    copies: Vec<u8>,
    /// The lowest address first, since a routine's usual path comes before its rare ones.
    wanted: BinaryHeap<Reverse<Point>>,
    /// The steps whose targets are still addresses of the traced form, and what is pending on the way to them.
    unlinked: Vec<(usize, Nesting)>,
}

impl<'a> Writer<'a> {
    fn new(traced: &'a [Step], minded: Vec<Address>) -> Self {
        let margin = traced.iter().filter(|step| step.instr.event().is_some()).count() as u64;
        Self {
            traced,
            skim: Skim { entries: vec![None; traced.len() + 1], margin, minded, ..Skim::default() },
            placed: FxHashMap::default(),
            copies: vec![0; traced.len()],
            wanted: BinaryHeap::new(),
            unlinked: Vec::new(),
        }
    }

    fn write(mut self, program: &Program) -> Skim {
        let traced = self.traced;
        let after = |interrupts: fn(&Instr) -> bool| {
            let steps = (0..).zip(traced).filter(move |(_, step)| interrupts(&step.instr));
            steps.flat_map(|(address, step): (Address, &Step)| [address + 1, step.target])
        };
        let routines = program.goals.keys().chain(&program.routines.force).copied();
        self.write_from(routines.chain(after(|instr| instr.is_call() || matches!(instr, Instr::Slow(_)))));
        // The machine may also stop after these, to collect or to look at its limits.
        self.write_from(after(|instr| {
            matches!(instr, Instr::Match(_) | Instr::Build { .. } | Instr::Suspend { .. })
        }));
        for (index, nesting) in self.unlinked {
            self.skim.code[index].targets().for_each(|target| *target = self.placed[&(*target, nesting)]);
        }
        for (&(address, _), &step) in self.placed.iter().filter(|((_, nesting), _)| *nesting == Nesting::NONE)
        {
            self.skim.entries[address as usize] = Some(step);
        }
        fuse(&mut self.skim.code);
        self.skim
    }

    fn write_from(&mut self, starts: impl Iterator<Item = Address>) {
        let starts = starts.filter(|&address| (address as usize) < self.traced.len());
        self.wanted.extend(starts.map(|address| Reverse((address, Nesting::NONE))));
        while let Some(Reverse(point)) = self.wanted.pop() {
            if !self.placed.contains_key(&point) {
                self.write_path(point);
            }
        }
    }

    /// Writes steps for as long as one goes on to the next.
    fn write_path(&mut self, start: Point) {
        let (mut next, mut repeats) = (Some(start), 0);
        while let Some(point @ (address, nesting)) = next {
            let (origin, jump) = (Origin { start: point, instr: address }, Step::new(Instr::Jump, address));
            if self.placed.contains_key(&point) {
                repeats += 1;
                if repeats > MOST_REPEATS {
                    return self.push(jump, origin, nesting);
                }
            } else {
                self.placed.insert(point, self.skim.code.len() as Address);
                if nesting != Nesting::NONE {
                    if self.copies[address as usize] == MOST_COPIES {
                        return self.push(Step { nesting, ..jump }, origin, Nesting::NONE);
                    }
                    self.copies[address as usize] += 1;
                }
            }
            next = self.write_step(point);
        }
    }

    /// Writes the next instruction that is no event, and gives the point after it, if it goes on there.
    fn write_step(&mut self, start: Point) -> Option<Point> {
        let ((mut address, mut nesting), mut count, mut events) = (start, 0, 0);
        let mut instr = Instr::Jump;
        for _ in 0..LONGEST_STEP {
            let step = &self.traced[address as usize];
            if matches!(step.instr, Instr::Slow(_)) || self.skim.minded.binary_search(&address).is_ok() {
                let leave = Step { instr: Instr::Leave, target: address, count, events, nesting };
                self.skim.code.push(leave);
                self.skim.origins.push(Origin { start, instr: address });
                return None;
            } else if let Some(event) = step.instr.event() {
                let Some(longer) = nesting.then(event) else { break };
                (address, nesting, events) = (address + 1, longer, events + 1);
            } else if matches!(step.instr, Instr::Jump) {
                address = step.target;
            } else {
                (instr, count) = (step.instr.clone(), count + step.count);
                break;
            }
            count += step.count;
        }
        let origin = Origin { start, instr: address };
        let target =
            if matches!(instr, Instr::Jump) { address } else { self.traced[address as usize].target };
        let step = Step { instr, target, count, events, nesting: Nesting::NONE };
        if step.instr.goes_on() {
            self.push(step, origin, nesting);
            Some((address + 1, nesting))
        } else {
            self.push(Step { nesting, ..step }, origin, Nesting::NONE);
            None
        }
    }

    fn push(&mut self, mut step: Step, origin: Origin, pending: Nesting) {
        self.wanted.extend(step.targets().map(|&mut target| Reverse((target, pending))));
        self.unlinked.push((self.skim.code.len(), pending));
        self.skim.code.push(step);
        self.skim.origins.push(origin);
    }
}
