//! Looks for a run of a Kripke structure that an automaton accepts, while both are being built.
//!
//! This is Couvreur's check: one depth-first search that merges the components of their product as it closes cycles, and so
//! takes linear time. It asks for what it does not know of the structure, and goes on when it has been told.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Promises};
use super::lasso::{Lasso, shortest};
use crate::theory::Exhausted;

/// How many edges are followed before the caller can look at its limits.
const STRETCH: usize = 256;
/// After a run is found, the search goes on breadth first for a shorter one, through as many nodes again within these bounds.
const WIDENING: [usize; 2] = [64, 20_000];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Truth {
    #[default]
    Unknown,
    Holds,
    Fails,
    /// Either, as for the propositions of a formula that is only to be satisfied.
    Free,
}

/// State 0 is the initial one.
pub trait Kripke {
    fn truth(&self, state: u32, proposition: usize) -> Truth;

    /// How many successors it has, if they are known. It has at least one.
    fn degree(&self, state: u32) -> Option<u32>;

    fn successor(&self, state: u32, index: u32) -> u32;
}

#[derive(Debug, PartialEq, Eq)]
pub enum Need {
    Truth(u32, usize),
    Successors(u32),
    /// Only to be called again.
    Time,
    /// It is done, with an accepted run or with none.
    Nothing(Option<Lasso>),
}

/// A state of the structure, and one of the automaton.
pub type Node = (u32, u32);

/// The edges of a node from this transition and this successor on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    pub transition: u32,
    pub successor: u32,
}

pub struct Edge {
    pub by: Cursor,
    pub to: Node,
    pub promises: Promises,
}

/// The first node of a component that is still open.
#[derive(Clone, Copy, Debug)]
struct Root {
    number: u32,
    /// What every edge inside it puts off, and what the edge into it does.
    inside: Promises,
    entry: Promises,
}

/// The number of a node from which no run is accepted.
const DEAD: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Product {
    pub automaton: Automaton,
    numbers: FxHashMap<Node, u32>,
    path: Vec<(Node, Cursor)>,
    roots: Vec<Root>,
    /// The nodes of the open components. A node's number is its place here.
    live: Vec<Node>,
    /// Once a run is known to be accepted.
    widening: Option<Widening>,
}

#[derive(Clone, Debug)]
struct Widening {
    queue: VecDeque<(Node, Cursor)>,
    seen: FxHashSet<Node>,
    left: usize,
}

impl Product {
    pub fn new(mut automaton: Automaton) -> Result<Self, Exhausted> {
        automaton.open(0)?;
        let (roots, path) = (
            vec![Root { number: 0, inside: Promises::MAX, entry: Promises::MAX }],
            vec![((0, 0), Cursor::default())],
        );
        Ok(Self {
            automaton,
            numbers: [((0, 0), 0)].into_iter().collect(),
            path,
            roots,
            live: vec![(0, 0)],
            widening: None,
        })
    }

    /// The edge at the cursor, which moves past it.
    pub(super) fn next(
        automaton: &Automaton,
        kripke: &impl Kripke,
        (state, part): Node,
        cursor: &mut Cursor,
    ) -> Result<Option<Edge>, Need> {
        'transitions: while let Some(transition) = automaton.transitions(part).get(cursor.transition as usize)
        {
            for &(proposition, value) in transition.label.iter().filter(|_| cursor.successor == 0) {
                match (kripke.truth(state, proposition), value) {
                    (Truth::Unknown, _) => return Err(Need::Truth(state, proposition)),
                    (Truth::Holds, false) | (Truth::Fails, true) => {
                        cursor.transition += 1;
                        continue 'transitions;
                    }
                    _ => {}
                }
            }
            let (by, degree) = (*cursor, kripke.degree(state).ok_or(Need::Successors(state))?);
            *cursor = if by.successor + 1 < degree {
                Cursor { successor: by.successor + 1, ..by }
            } else {
                Cursor { transition: by.transition + 1, successor: 0 }
            };
            return Ok(Some(Edge {
                by,
                to: (kripke.successor(state, by.successor), transition.to),
                promises: transition.promises,
            }));
        }
        Ok(None)
    }

    pub fn advance(&mut self, kripke: &impl Kripke) -> Result<Need, Exhausted> {
        for _ in 0..STRETCH {
            if self.widening.is_some() {
                return self.widen(kripke);
            }
            let Some((node, cursor)) = self.path.last_mut() else { return Ok(Need::Nothing(None)) };
            match Self::next(&self.automaton, kripke, *node, cursor) {
                Err(need) => return Ok(need),
                Ok(Some(edge)) => self.follow(&edge)?,
                Ok(None) => self.retreat(),
            }
        }
        Ok(Need::Time)
    }

    fn follow(&mut self, &Edge { to, promises, .. }: &Edge) -> Result<(), Exhausted> {
        match self.numbers.entry(to) {
            Entry::Vacant(place) => {
                let number = *place.insert(self.live.len() as u32);
                self.live.push(to);
                self.roots.push(Root { number, inside: Promises::MAX, entry: promises });
                self.path.push((to, Cursor::default()));
                self.automaton.open(to.1)?;
            }
            Entry::Occupied(known) if *known.get() == DEAD => {}
            Entry::Occupied(known) => {
                let mut inside = promises;
                while let Some(root) = self.roots.pop_if(|root| root.number > *known.get()) {
                    inside &= root.inside & root.entry;
                }
                let root = self.roots.last_mut().expect("a live node has a root");
                root.inside &= inside;
                if root.inside == 0 {
                    let (queue, left) = (
                        [((0, 0), Cursor::default())].into(),
                        self.numbers.len().clamp(WIDENING[0], WIDENING[1]),
                    );
                    self.widening = Some(Widening { queue, seen: [(0, 0)].into_iter().collect(), left });
                }
            }
        }
        Ok(())
    }

    fn retreat(&mut self) {
        let number = self.path.pop().map(|(node, _)| self.numbers[&node]);
        if let Some(root) = self.roots.pop_if(|root| Some(root.number) == number) {
            self.numbers.extend(self.live.drain(root.number as usize..).map(|node| (node, DEAD)));
        }
    }

    fn widen(&mut self, kripke: &impl Kripke) -> Result<Need, Exhausted> {
        let Self { automaton, numbers, widening: Some(Widening { queue, seen, left }), .. } = self else {
            return Ok(Need::Time);
        };
        let is_dead = |node: &Node| numbers.get(node) == Some(&DEAD);
        while let Some((node, cursor)) = queue.front_mut().filter(|_| *left > 0) {
            match Self::next(automaton, kripke, *node, cursor) {
                Err(need) => return Ok(need),
                Ok(Some(Edge { to, .. })) if !is_dead(&to) && seen.insert(to) => {
                    automaton.open(to.1)?;
                    queue.push_back((to, Cursor::default()));
                }
                Ok(Some(_)) => {}
                Ok(None) => (_, *left) = (queue.pop_front(), *left - 1),
            }
        }
        Ok(Need::Nothing(shortest(automaton, kripke, |node| {
            !is_dead(node) && (numbers.contains_key(node) || seen.contains(node))
        })))
    }

    pub fn bytes(&self) -> usize {
        let tables = size_of_val(&self.path[..]) + size_of_val(&self.roots[..]) + size_of_val(&self.live[..]);
        tables + self.numbers.capacity() * (1 + size_of::<(Node, u32)>()) + self.automaton.bytes()
    }
}
