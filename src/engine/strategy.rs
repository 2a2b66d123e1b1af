//! The ways through a strategy, and whose turn it is. Terms are only numbers here.
//!
//! A *way* is a state and what is still to be done to it. A *task* gathers the ways of an operand whose results are
//! needed as a whole: the condition of a branch, `one`, or a subterm of a `matchrew`. No way is taken twice in a task,
//! so a cycle of states ends.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::theory::{Combinator, PartId, Plan};

/// The numbers of the values of a scope, or of arguments.
pub type Values = Arc<[u32]>;

/// A part, and the index of what follows it. Index 0 is the end of a task.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Frame {
    pub part: PartId,
    pub scope: Values,
    next: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Way {
    task: u32,
    pub state: u32,
    /// The index of its frame.
    rest: u32,
    /// The innermost call under way, or 0.
    call: u32,
    pub steps: u32,
}

#[derive(Clone, Debug, Default)]
struct Call {
    part: PartId,
    arguments: Values,
    /// The way that goes on when it returns.
    back: Way,
    depth: u32,
    /// Its latest caller whose depth is a power of two. An endless recursion comes to repeat that one.
    anchor: u32,
}

#[derive(Clone, Debug)]
enum Purpose {
    Goal,
    /// The frames to go on with after each result, or if there is none.
    Branch {
        then: u32,
        otherwise: u32,
        is_first_enough: bool,
    },
    /// Which subterm of which `matchrew`.
    Subterm(u32, usize),
}

#[derive(Clone, Debug)]
struct Task {
    purpose: Purpose,
    /// The way that began it.
    back: Way,
    /// Its ways and tasks that have not ended.
    alive: u32,
    has_result: bool,
    is_over: bool,
    /// Whether it is inside a condition, where a failure is no fault, and inside a task that one result ends.
    is_guarded: bool,
    may_be_cut: bool,
}

/// A leaf that has its turn. It gives one result in each, and `T` is what the machine keeps between them.
#[derive(Clone, Debug)]
pub struct Leaf<T> {
    pub way: Way,
    pub frame: Frame,
    pub results: usize,
    pub kept: T,
}

#[derive(Clone, Debug)]
enum Process<T> {
    Way(Way),
    Leaf(Box<Leaf<T>>),
    /// The results of the subterms of a match.
    Join(Way, u32, Values),
}

pub enum Turn<T> {
    /// Nothing that concerns the machine.
    Passed,
    Leaf(Box<Leaf<T>>),
    /// The match of this number is to be rebuilt around these states, and [`Ways::go`] to go on from there.
    Join(Way, u32, Values),
    Solution(u32),
    Over,
}

/// What a call turns out to be.
pub enum Called {
    New,
    Known,
    /// It is under way already, with no change of the state since.
    Stalled,
    /// It is under way already, and each round leaves more to do.
    Endless,
}

#[derive(Clone, Debug)]
pub struct Ways<T> {
    pub plan: Arc<Plan>,
    depth_first: bool,
    queue: VecDeque<Process<T>>,
    /// What the current turn has begun, and the task of that turn.
    begun: Vec<Process<T>>,
    current: Option<u32>,
    frames: Vec<Frame>,
    frame_index: FxHashMap<Frame, u32>,
    tasks: Vec<Task>,
    calls: Vec<Call>,
    /// For each match of a `matchrew`, the results of each subterm so far, with their steps.
    matches: Vec<Vec<Vec<(u32, u32)>>>,
    seen: FxHashSet<[u32; 3]>,
    seen_calls: FxHashSet<([u32; 4], Values)>,
}

impl<T: Default> Ways<T> {
    /// It begins in state 0.
    pub fn new(plan: Arc<Plan>, part: PartId, scope: Values, depth_first: bool) -> Self {
        let goal = Task {
            purpose: Purpose::Goal,
            back: Way::default(),
            alive: 0,
            has_result: false,
            is_over: false,
            is_guarded: false,
            may_be_cut: false,
        };
        let (queue, begun, frame_index, matches, seen, seen_calls) = Default::default();
        let (frames, calls) =
            (vec![Frame { part, scope: Values::default(), next: 0 }], vec![Call::default()]);
        let mut ways = Self {
            plan,
            depth_first,
            queue,
            begun,
            current: None,
            frames,
            frame_index,
            tasks: vec![goal],
            calls,
            matches,
            seen,
            seen_calls,
        };
        let rest = ways.push(part, &scope, 0);
        ways.go(Way { rest, ..Way::default() });
        ways
    }

    fn push(&mut self, part: PartId, scope: &Values, next: u32) -> u32 {
        *self.frame_index.entry(Frame { part, scope: scope.clone(), next }).or_insert_with_key(|frame| {
            self.frames.push(frame.clone());
            self.frames.len() as u32 - 1
        })
    }

    fn begin(&mut self, task: u32, process: Process<T>) {
        self.tasks[task as usize].alive += 1;
        self.begun.push(process);
    }

    pub fn go(&mut self, way: Way) {
        self.begin(way.task, Process::Way(way));
    }

    /// Gives a leaf another turn.
    pub fn again(&mut self, leaf: Box<Leaf<T>>) {
        self.begin(leaf.way.task, Process::Leaf(leaf));
    }

    fn begin_task(&mut self, back: Way, purpose: Purpose, state: u32, part: PartId, scope: &Values) {
        let outer = &mut self.tasks[back.task as usize];
        outer.alive += 1;
        let is_guarded =
            outer.is_guarded || matches!(purpose, Purpose::Branch { otherwise, .. } if otherwise != NOWHERE);
        let may_be_cut = outer.may_be_cut || matches!(purpose, Purpose::Branch { is_first_enough: true, .. });
        self.tasks.push(Task {
            purpose,
            back,
            alive: 0,
            has_result: false,
            is_over: false,
            is_guarded,
            may_be_cut,
        });
        let rest = self.push(part, scope, 0);
        self.go(Way { task: self.tasks.len() as u32 - 1, state, rest, ..back });
    }

    /// Something in a task has ended, and perhaps the task with it.
    fn release(&mut self, mut id: u32) {
        loop {
            let task = &mut self.tasks[id as usize];
            task.alive -= 1;
            if task.alive > 0 || id == 0 || std::mem::replace(&mut task.is_over, true) {
                return;
            }
            let back = task.back;
            if let Purpose::Branch { otherwise: rest, .. } = task.purpose
                && !task.has_result
                && rest != NOWHERE
            {
                self.go(Way { rest, ..back });
            }
            id = back.task;
        }
    }

    /// Ends the last turn, and takes the next.
    pub fn turn(&mut self) -> Turn<T> {
        self.current.take().into_iter().for_each(|task| self.release(task));
        if self.depth_first {
            self.begun.drain(..).rev().for_each(|process| self.queue.push_front(process));
        } else {
            self.queue.extend(self.begun.drain(..));
        }
        let Some(process) = self.queue.pop_front() else { return Turn::Over };
        let task = match &process {
            Process::Way(way) | Process::Join(way, ..) => way.task,
            Process::Leaf(leaf) => leaf.way.task,
        };
        self.current = Some(task);
        match process {
            _ if self.tasks[task as usize].is_over => Turn::Passed,
            Process::Way(way) => self.follow(way),
            Process::Leaf(leaf) => Turn::Leaf(leaf),
            Process::Join(way, number, states) => Turn::Join(way, number, states),
        }
    }

    fn follow(&mut self, mut way: Way) -> Turn<T> {
        let returns =
            |call: &Call| call.depth > 0 && (call.back.task, call.back.rest) == (way.task, way.rest);
        while returns(&self.calls[way.call as usize]) {
            way.call = self.calls[way.call as usize].back.call;
        }
        let (own, frame, plan) = (way.rest, self.frames[way.rest as usize].clone(), Arc::clone(&self.plan));
        let (part, scope, next) = (plan.part(frame.part), &frame.scope, frame.next);
        // A call is known by the values of its arguments.
        let is_call = own != 0 && matches!(part.combinator, Combinator::Call { .. });
        if !is_call && !self.seen.insert([way.task, way.state, own]) {
            return Turn::Passed;
        } else if own == 0 {
            return self.result(way);
        }
        way.rest = next;
        let branch = |then, otherwise, is_first_enough| Purpose::Branch { then, otherwise, is_first_enough };
        match (&part.combinator, &part.operands[..]) {
            (Combinator::Idle, _) => self.go(way),
            (Combinator::Then, operands) => {
                let rest = operands.iter().rev().fold(next, |rest, &it| self.push(it, scope, rest));
                self.go(Way { rest, ..way });
            }
            (Combinator::Either, operands) => {
                for &operand in operands {
                    let rest = self.push(operand, scope, next);
                    self.go(Way { rest, ..way });
                }
            }
            (Combinator::Star, &[operand]) => {
                let rest = self.push(operand, scope, own);
                self.go(way);
                self.go(Way { rest, ..way });
            }
            (Combinator::Plus, &[star]) => {
                let again = self.push(star, scope, next);
                let rest = self.push(plan.part(star).operands[0], scope, again);
                self.go(Way { rest, ..way });
            }
            (Combinator::Normal, &[operand]) => {
                self.begin_task(way, branch(own, next, false), way.state, operand, scope)
            }
            (Combinator::One, &[operand]) => {
                self.begin_task(way, branch(next, NOWHERE, true), way.state, operand, scope)
            }
            (Combinator::Branch, &[condition, then, otherwise]) => {
                let purpose = branch(
                    self.push(then, scope, next),
                    self.push(otherwise, scope, next),
                    plan.part(then).combinator == Combinator::Fail,
                );
                self.begin_task(way, purpose, way.state, condition, scope);
            }
            _ => self.again(Box::new(Leaf { way, frame, results: 0, kept: T::default() })),
        }
        Turn::Passed
    }

    /// A way has come to the end of its task.
    fn result(&mut self, Way { task: id, state, steps, .. }: Way) -> Turn<T> {
        let task = &mut self.tasks[id as usize];
        task.has_result = true;
        let back = task.back;
        match task.purpose {
            Purpose::Goal => return Turn::Solution(state),
            Purpose::Branch { then, is_first_enough, .. } => {
                self.go(Way { state, rest: then, steps, ..back });
                if is_first_enough {
                    self.cut(id);
                }
            }
            Purpose::Subterm(number, index) => {
                let (results, own) = (&mut self.matches[number as usize], [(state, steps - back.steps)]);
                let mut joins: Vec<(Vec<u32>, u32)> = vec![(Vec::new(), back.steps)];
                for (place, known) in results.iter().enumerate() {
                    let known = if place == index { &own[..] } else { known };
                    let longer = |(states, sum): &(Vec<u32>, u32), &(state, steps): &(u32, u32)| {
                        ([&states[..], &[state]].concat(), sum.saturating_add(steps))
                    };
                    joins =
                        joins.iter().flat_map(|join| known.iter().map(move |it| longer(join, it))).collect();
                }
                results[index].extend(own);
                for (states, steps) in joins {
                    self.begin(back.task, Process::Join(Way { steps, ..back }, number, states.into()));
                }
            }
        }
        Turn::Passed
    }

    /// Ends a task, and those in it, which all come after it.
    fn cut(&mut self, id: u32) {
        self.tasks[id as usize].is_over = true;
        for inner in id as usize + 1..self.tasks.len() {
            self.tasks[inner].is_over |= self.tasks[self.tasks[inner].back.task as usize].is_over;
        }
        self.release(self.tasks[id as usize].back.task);
    }

    /// A match of a `matchrew`, with the values of its scope and its subterms. Matches are numbered from 0.
    pub fn enter_match(&mut self, leaf: &Leaf<T>, scope: &Values, subterms: &[u32]) {
        let (number, plan) = (self.matches.len() as u32, Arc::clone(&self.plan));
        self.matches.push(vec![Vec::new(); subterms.len()]);
        for (index, (&state, &part)) in subterms.iter().zip(&plan.part(leaf.frame.part).operands).enumerate()
        {
            self.begin_task(leaf.way, Purpose::Subterm(number, index), state, part, scope);
        }
    }

    /// Notes a call whose arguments have been reduced, and puts the leaf inside it.
    pub fn call(&mut self, leaf: &mut Leaf<T>, arguments: &Values) -> Called {
        let (back, part, caller) = (leaf.way, leaf.frame.part, &self.calls[leaf.way.call as usize]);
        let callee = |part: PartId| self.plan.part(part).operands.first().copied().unwrap_or(part);
        let is_same = |it: &Call| {
            it.depth > 0
                && callee(it.part) == callee(part)
                && it.back.state == back.state
                && it.arguments == *arguments
        };
        if !self.seen_calls.insert(([back.task, back.state, back.rest, callee(part)], arguments.clone())) {
            let is_stalled = self.callers(back).take_while(|it| it.back.state == back.state).any(is_same);
            return if is_stalled { Called::Stalled } else { Called::Known };
        }
        let anchor = if caller.depth.is_power_of_two() { back.call } else { caller.anchor };
        let is_endless = is_same(&self.calls[anchor as usize]) && !self.tasks[back.task as usize].may_be_cut;
        self.calls.push(Call { part, arguments: arguments.clone(), back, depth: caller.depth + 1, anchor });
        leaf.way.call = self.calls.len() as u32 - 1;
        if is_endless { Called::Endless } else { Called::New }
    }

    pub fn enter_definition(&mut self, leaf: &Leaf<T>, definition: PartId, scope: &Values) {
        let rest = self.push(self.plan.part(definition).operands[0], scope, leaf.way.rest);
        self.go(Way { rest, ..leaf.way });
    }

    fn callers(&self, way: Way) -> impl Iterator<Item = &Call> {
        let call = |way: Way| Some(&self.calls[way.call as usize]).filter(|it| it.depth > 0);
        std::iter::successors(call(way), move |it| call(it.back))
    }

    /// The calls under way, from the inside.
    pub fn calls(&self, way: Way) -> impl Iterator<Item = (PartId, &Values)> {
        self.callers(way).map(|it| (it.part, &it.arguments))
    }

    pub fn is_guarded(&self, way: Way) -> bool {
        self.tasks[way.task as usize].is_guarded
    }

    pub fn leaves(&mut self) -> impl Iterator<Item = &mut T> {
        self.queue
            .iter_mut()
            .chain(&mut self.begun)
            .filter_map(|it| if let Process::Leaf(leaf) = it { Some(&mut leaf.kept) } else { None })
    }

    pub fn bytes(&self) -> usize {
        const SCOPE: usize = 32;
        self.queue.len() * size_of::<Leaf<T>>()
            + self.frames.len() * (3 * size_of::<Frame>() + SCOPE)
            + size_of_val(&self.tasks[..])
            + self.calls.len() * (2 * size_of::<Call>() + SCOPE)
            + self.matches.len() * 4 * SCOPE
            + self.seen.capacity() * size_of::<[u32; 4]>()
    }
}

/// In place of a frame: nothing follows.
const NOWHERE: u32 = u32::MAX;
