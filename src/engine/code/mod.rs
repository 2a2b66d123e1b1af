//! The compiled form of a theory: instructions for a register machine.
//!
//! A routine's registers are the slots of its frame. A callee's frame starts at a slot of the caller's, with the
//! arguments first, and leaves its result in that slot. A test goes on if it holds and jumps if it fails, so
//! a choice point is an instruction that later failures jump back to, with its state in the frame.

mod fuse;

mod instr;
mod liveness;
mod matching;
mod nesting;
mod sieve;
mod site;
mod skim;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use fuse::fuse;
pub use instr::{Cases, Instr, Open1, Step};
pub use matching::{Index, Key, Matching, Next, Order, Part, Picks, Subset};
pub use nesting::Nesting;
pub use sieve::{Below, Candidates, Sieve, Spot, Way};
pub use site::{Around, Hole, Place, Scope, Site, Source, Within};
pub use skim::{Skim, Skims};

use super::meta::Tower;
use super::store::{Shapes, Symbol};
use crate::term::{Meta, OpId, Position, Term, Var};
use crate::theory::{Arrow, PartId, Plan, StatementId};

pub type Slot = u16;
pub type Address = u32;

/// How many slots an instruction can name.
pub const WINDOW: usize = 1 << Slot::BITS;

/// Instructions that are rare or long, and run outside the inner loop.
#[derive(Clone, Debug)]
#[rustfmt::skip]
pub enum Slow {
    Halt,
    /// A routine that needs more slots than a frame has.
    TooLarge,
    /// Holds if the built-in has a value on the arguments, or on the sequence, at the start of the frame.
    Builtin { to: Slot, symbol: Symbol },
    /// Likewise for a function of the meta level.
Reflect { to: Slot, op: OpId, meta: Meta },
    /// Keeps the bindings and the extension of a match for its solution.
    Report(Site),
    /// The instance of a term, with nothing reduced.
    Instantiate { to: Slot, term: Term, scope: Box<[(Var, Slot)]> },
    /// A copy that is marked as not reduced, if `symbol` heads it.
    Delay { to: Slot, from: Slot, symbol: Symbol },
    SetIdentity { index: usize, from: Slot },
    /// Events stop with `true`, and go on with the matching `false`.
    Mute(bool),
    /// Jumps, with the result, if the table has the key.
    LookUp { to: Slot, key: Slot },
    Memoise { key: Slot, from: Slot },

    /// The steps of the routine that reduces a lazy value.
    Force(Forcing),
    NewSearch { to: Slot, from: Slot, mode: Mode },
    /// Holds if `modelCheck` or `satSolve` takes the arguments at the start of the frame.
    NewCheck { to: Slot, op: OpId },
    /// The search of a part of [`Routines::plan`]. The values of its scope stand in the slots from `scope` on.
    NewStrategy { to: Slot, from: Slot, part: PartId, scope: Slot },
    Pack { to: Slot, from: Box<[Slot]> },
    /// Holds if the search has seen the state.
    Visited { search: Slot, state: Slot },
    /// The steps of the routines that apply rules.
    Step(Stepping),
    /// A rule gives a result. If it has a frame to keep, it goes on at the target when asked for another.
    Yield { slot: Slot, keep: Slot },
    Counter { to: Slot, op: OpId },
    Solution(Site),
    /// Stops the run while it has as many solutions as were asked for.
    Bound,
}

/// What is done to a lazy value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// It is reduced.
    Whole,
    /// The arguments that its strategy names are reduced.
    Arguments,
    /// It gets the sort that memberships give it, and stays as it is.
    Sort,
}

#[derive(Clone, Copy, Debug)]
pub enum Forcing {
    Open(Depth),
    Next(Depth),
    Store,
    Rebuild(Depth),
    Cache,
}

#[derive(Clone, Copy, Debug)]
pub enum Stepping {
    /// Choose what to do next: in a search, a `rewrite` and a `frewrite`.
    Advance,
    Proceed,
    Traverse,
    /// Before a step of a chosen path.
    Follow,
    /// In a model check, and the test whether that goes on.
    Check,
    Checked,
    /// In a strategy: the next turn, the test that it met no dead end, and the test whether it asks for a step.
    Turn,
    Alive,
    Turned,
    TryRule,
    Applied,
    Plug,
    Record,
    Exhausted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Search {
        arrow: Arrow,
        depth: Option<u64>,
        /// Whether the equations make the steps, so that no state is normalised.
        by_equations: bool,
    },
    Rewrite,
    /// The states that a model check asks for.
    Check,
    Strategy,
    /// Each result of the one part of a plan between these depths. Its routines take so many values of the goal.
    Each {
        least: u64,
        most: Option<u64>,
        given: Slot,
        rewrites: bool,
    },
    Fair {
        gas: u64,
    },
    /// The steps of [`Routines::path`], and then as a `rewrite` or as a reduction.
    Path {
        by_rules: bool,
    },
}

impl Mode {
    /// Every state that can be reached.
    pub fn reachable(by_equations: bool) -> Self {
        Self::Search { arrow: Arrow::Star, depth: None, by_equations }
    }

    pub fn is_by_equations(self) -> bool {
        matches!(self, Self::Search { by_equations: true, .. })
    }
}

/// What a routine that is a function of its arguments takes, so that a repeated call proves a loop.
#[derive(Clone, Copy, Debug)]
pub enum Takes {
    Arguments(Symbol),
    Node,
    Search,
}

/// The statement that an instruction belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner {
    pub statement: StatementId,
    pub in_condition: bool,
}

/// The routine of a rule: it takes the subject, and gives a result or no term, and then its kept frame or no term.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The built-in `counter` has none.
    pub statement: Option<StatementId>,
    pub entry: Address,
    /// Where a theory has lazy operators, `entry` leaves its result unreduced. This one is for a subject with none above it.
    pub eager: Address,
}

/// The rules for each symbol.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub at: Vec<Vec<Rule>>,
    /// For those, a sieve for every [`Sieve::WIDTH`].
    pub sieves: Arc<[Vec<Sieve>]>,
    /// In place of `at`, where only the top is tried and its symbol does not matter.
    pub any: Vec<Rule>,
    /// Whether a rule may apply anywhere below the symbol.
    pub below: Vec<bool>,
    /// In Maude, `frozen` does not hold back equations.
    pub ignores_frozen: bool,
    /// Whether they are the theory's rules, for which the store marks the nodes that hold a redex.
    pub are_marked: bool,
}

/// A step of a chosen path. Its routine gives only the results that have the chosen bindings.
#[derive(Clone, Debug)]
pub struct Chosen {
    pub position: Position,
    pub rule: Rule,
    /// How many of those results are passed over.
    pub twins: usize,
    /// Whether it reduces nothing around it.
    pub is_raw: bool,
}

/// Where the routines start that the machine calls by itself. A table has an entry for each symbol.
#[derive(Clone, Debug, Default)]
pub struct Routines {
    /// Reduces a node whose eager arguments are in normal form.
    pub reduce: Vec<Option<Address>>,
    /// Applies the memberships to a node.
    pub classify: Vec<Option<Address>>,
    /// By [`Depth`].
    pub force: [Address; 3],
    /// Gives the next state of a search, or no term.
    pub search: Address,
    /// The start of a run that only reduces.
    pub reduce_goal: Address,
    /// And of one that only applies memberships.
    pub sort_goal: Address,
    pub rules: Rules,
    /// The equations as rules, for oriented and join conditions.
    pub reducts: Rules,
    pub path: Vec<Chosen>,
    /// The goal's strategy and whether it goes depth first. For each of its parts, what is tried there: a routine
    /// takes the subject, the part's arguments and the values of its scope.
    pub plan: Option<(Arc<Plan>, bool)>,
    pub parts: Vec<Rules>,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub shapes: Arc<Shapes>,
    pub code: Vec<Step>,
    pub owners: Vec<Option<Owner>>,
    pub constants: Vec<Term>,
    /// How many of those are the theory's. The others are a goal's.
    pub shared_constants: usize,
    pub routines: Routines,
    /// Of the statements, where a counterexample may need them.
    pub labels: Arc<[Option<Arc<str>>]>,
    /// The rules that [deliver](crate::theory::Theory::delivers) a message, in order.
    pub deliveries: Vec<StatementId>,
    pub goals: FxHashMap<Address, Takes>,
    /// For traced code: the terms of each event and the surroundings of each call.
    pub sites: FxHashMap<Address, Site>,
    pub skims: Skims,
    /// The most slots that any frame uses.
    pub frame: usize,
    /// Whether normal forms may hold unreduced arguments. Rules then leave their results unreduced too.
    pub has_lazy: bool,
    /// `s_`, if equations apply inside numbers.
    pub reducible_successor: Option<Symbol>,
    pub successor: Option<Symbol>,
    pub tower: Option<Arc<Tower>>,
}

impl Rule {
    pub fn new(statement: Option<StatementId>, entry: Address) -> Self {
        Self { statement, entry, eager: entry }
    }
}
