//! From a theory to a program.

mod assembler;
mod automaton;
mod bag;
mod body;
mod call;
mod condition;
mod connective;
mod drivers;
mod facts;

mod list;
mod pattern;
mod routine;
mod rule;
mod sharing;
mod sieve;
mod strategy;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use assembler::{Assembler, Label};
pub use facts::Facts;

use super::Event;
use super::code::{
    Address, Around, Instr, Part, Place, Program, Routines, Scope, Site, Slot, Slow, Source, Takes, WINDOW,
};
use super::store::{Shapes, Symbol};
use crate::term::{Builtin, OpId, Signature, Term, Var};
use crate::theory::{Fragment, Goal, PartId};

/// Runs a step of a recursion on a statement's terms, on a new piece of stack if this one is nearly full.
fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}

/// Compiles every statement. Unless `total`, subjects may hold variables of a kind.
pub fn compile(facts: &Facts, traced: bool, total: bool) -> Program {
    let signature = facts.signature();
    let successor = signature.numeric(Builtin::Successor).map(Symbol::of);
    let inside_numbers = |&id| facts.theory.statement(id).left.as_var().is_none();
    let program = Program {
        shapes: Arc::new(Shapes::new(Arc::clone(&facts.theory.signature), &facts.active, total)),
        code: Vec::new(),
        owners: Vec::new(),
        constants: Vec::new(),
        shared_constants: 0,
        tower: facts.tower.clone(),
        routines: Routines::default(),
        labels: facts
            .theory
            .statements
            .iter()
            .filter(|_| facts.has_checker)
            .map(|it| it.label.as_deref().map(Arc::from))
            .collect(),
        deliveries: facts
            .theory
            .entries()
            .filter(|(_, it)| facts.theory.delivers(it))
            .map(|(id, _)| id)
            .collect(),
        goals: FxHashMap::default(),
        sites: FxHashMap::default(),
        skims: Default::default(),
        frame: 0,
        has_lazy: facts.has_lazy,
        reducible_successor: successor
            .filter(|_| facts.equations[Symbol::INT.index()].iter().any(inside_numbers)),
        successor,
    };
    let mut compiler = Compiler::new(facts, program, traced);
    compiler.theory();
    compiler.asm.program.shared_constants = compiler.asm.program.constants.len();
    compiler.asm.link(traced)
}

/// Adds the code of a goal that does more than reduce, and gives its start.
pub fn compile_goal(facts: &Facts, program: Program, traced: bool, goal: &Goal) -> (Program, Address) {
    extend(facts, program, traced, |compiler| compiler.goal(goal))
}

/// Adds the code that solves a condition for given values of `vars`, and gives its start.
pub fn compile_condition(
    facts: &Facts,
    program: Program,
    traced: bool,
    (vars, condition): (&[Var], &[Fragment]),
    by_rules: bool,
) -> (Program, Address) {
    extend(facts, program, traced, |compiler| compiler.condition_goal(vars, condition, by_rules))
}

/// Adds the code that takes every step from a term, and gives its start.
pub fn compile_successors(facts: &Facts, program: Program, by_equations: bool) -> (Program, Address) {
    extend(facts, program, true, |compiler| compiler.successors_goal(by_equations))
}

fn extend(
    facts: &Facts,
    program: Program,
    traced: bool,
    write: impl FnOnce(&mut Compiler) -> Label,
) -> (Program, Address) {
    let mut compiler = Compiler::new(facts, program, traced);
    compiler.adopt_routines();
    if facts.theory.steps_by_equations() && !facts.has_reducts {
        compiler.asm.program.routines.reducts = compiler.rules(true);
    }
    let start = write(&mut compiler);
    let start = compiler.asm.address(start);
    (compiler.asm.link(traced), start)
}

/// Where a variable's value is, and what must still be done before it is used.
#[derive(Clone, Debug)]
struct Binding {
    var: Var,
    home: Home,
    /// It may not have been reduced.
    lazy: bool,
    /// If this symbol heads it, it is a part of the redex, and its top may not be in normal form.
    reenter: Option<Symbol>,
    /// If this symbol heads it and the slot holds no term, its memberships have not been tried.
    unclassified: Option<(Symbol, Slot)>,
}

#[derive(Clone, Copy, Debug)]
enum Home {
    Slot(Slot),
    Deferred(Part),
}

/// A value that is already in a slot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Known {
    Ground(Term),
    Variable(Var),
    Applied(Symbol, Vec<Slot>),
    Suspended(Symbol, Vec<Slot>),
}

/// What the compiler knows at one point of a routine.
#[derive(Clone, Debug, Default)]
struct Frame {
    /// The first free slot.
    top: usize,
    bindings: Vec<Binding>,
    /// With each, whether a call computed it.
    known: FxHashMap<Known, (Slot, bool)>,
    /// While the left side of a membership is being matched, its proper subterms so far.
    matched: Option<Vec<(Term, Slot)>>,
    /// Those afterwards. Its condition need not build and classify them again.
    parts: Vec<(Term, Slot)>,
}

/// The entries of the routine that reduces a symbol's terms.
#[derive(Clone, Copy, Debug)]
struct Entry {
    /// For a node in the first slot.
    node: Label,
    /// For the arguments of a free operator, else the same as `node`.
    call: Label,
    /// The same, inside a call that is already open.
    again: Label,
}

struct Compiler<'a> {
    facts: &'a Facts,
    signature: &'a Signature,
    shapes: Arc<Shapes>,
    traced: bool,
    asm: Assembler,
    entries: Vec<Option<Entry>>,
    classify: Vec<Option<Label>>,
    connectives: FxHashMap<OpId, connective::Connective>,
    force: [Label; 3],
    search: Label,
    check: Label,
    strategy: Label,
    /// The strategies for the rewrite conditions still to be written, the next last, and the first slot of their scope.
    guides: (Vec<PartId>, Slot),
    /// While it is set, rules and tests [report](Slow::Report) each of their matches. It tells whether those have extension.
    reports: Option<bool>,
    constants: FxHashMap<Term, u32>,
    /// Whether small integers and truth values are in normal form as they are.
    plain_data: bool,
    /// Whether a failed oriented or join condition must be searched for among all reducts. Found when first needed.
    ambiguous: Option<bool>,

    frame: Frame,
    /// The most slots that the current routine uses.
    peak: usize,
    /// Where a failed test goes.
    fail: Label,
    around: Around,
    /// The terms of the current condition whose values other statements share, and their cells.
    cells: FxHashMap<Term, Slot>,
}

impl<'a> Compiler<'a> {
    fn new(facts: &'a Facts, program: Program, traced: bool) -> Self {
        let signature = facts.signature();
        let truth = [false, true].map(|value| signature.truth(value));
        Self {
            facts,
            signature,
            shapes: Arc::clone(&program.shapes),
            traced,
            asm: Assembler::new(program),
            entries: Vec::new(),
            classify: Vec::new(),
            connectives: FxHashMap::default(),
            force: [Assembler::NOWHERE; 3],
            search: Assembler::NOWHERE,
            check: Assembler::NOWHERE,
            strategy: Assembler::NOWHERE,
            guides: Default::default(),
            reports: None,
            constants: FxHashMap::default(),
            plain_data: !facts.is_active(Symbol::INT)
                && truth.iter().flatten().all(|term| facts.is_inert(term)),
            ambiguous: None,
            frame: Frame::default(),
            peak: 0,
            fail: Assembler::NOWHERE,
            around: Around::default(),
            cells: FxHashMap::default(),
        }
    }

    fn theory(&mut self) {
        for symbol in self.shapes.symbols() {
            let entry = self.facts.is_active(symbol).then(|| Entry {
                node: self.asm.label(),
                call: self.asm.label(),
                again: self.asm.label(),
            });
            self.entries.push(entry);
            let classify = self.facts.has_memberships(symbol).then(|| self.asm.label());
            self.classify.push(classify);
        }
        self.force = [(); 3].map(|()| self.asm.label());
        (self.search, self.check) = (self.asm.label(), self.asm.label());
        let (reduce_goal, sort_goal) = (self.reduce_goal(), self.sort_goal());
        self.drivers();
        let connectives: Vec<OpId> =
            self.signature.ops().map(|it| it.0).filter(|&op| self.is_connective(op)).collect();
        self.connectives = connectives.iter().map(|&op| (op, [self.asm.label(), self.asm.label()])).collect();
        connectives.into_iter().for_each(|op| self.connective(op, self.connectives[&op]));
        for symbol in self.shapes.symbols() {
            self.reduction(symbol);
            self.classification(symbol);
        }
        let rules = self.rules(false);
        let reducts = if self.facts.has_reducts { self.rules(true) } else { Default::default() };
        let address = |label: Label| self.asm.address(label);
        self.asm.program.routines = Routines {
            reduce: self.entries.iter().map(|entry| entry.map(|entry| address(entry.node))).collect(),
            classify: self.classify.iter().map(|label| label.map(address)).collect(),
            force: self.force.map(address),
            search: address(self.search),
            reduce_goal: address(reduce_goal),
            sort_goal: address(sort_goal),
            rules,
            reducts,
            ..Routines::default()
        };
    }

    /// Labels the routines of a linked program. A goal makes no tail calls, so it needs only their first entries.
    fn adopt_routines(&mut self) {
        let routines = self.asm.program.routines.clone();
        for (index, &node) in routines.reduce.iter().enumerate() {
            let entry = node.map(|node| {
                let call = self.asm.label_at(node + Address::from(self.unpacks(Symbol(index as u32))));
                Entry { node: self.asm.label_at(node), call, again: Assembler::NOWHERE }
            });
            self.entries.push(entry);
        }
        self.classify = routines
            .classify
            .iter()
            .map(|address| address.map(|address| self.asm.label_at(address)))
            .collect();
        self.force = routines.force.map(|address| self.asm.label_at(address));
        self.search = self.asm.label_at(routines.search);
    }

    /// Writes one routine, whose first `arguments` slots are taken.
    fn routine(&mut self, arguments: usize, goals: &[(Label, Takes)], write: impl FnOnce(&mut Self)) {
        self.frame = Frame::default();
        self.around = Around::default();
        self.asm.owner = None;
        self.peak = 0;
        self.reserve(arguments);
        write(self);
        // A call's first arguments and a rule's two results lie just beyond the caller's last slot.
        const MARGIN: usize = 4;
        if self.peak + MARGIN > WINDOW {
            self.asm.discard();
            self.slow(Slow::TooLarge);
            self.slow(Slow::TooLarge);
        }
        self.asm.flush();
        self.asm.program.frame = self.asm.program.frame.max(self.peak + MARGIN).min(WINDOW);
        for &(label, takes) in goals {
            self.asm.program.goals.insert(self.asm.address(label), takes);
        }
    }

    fn reserve(&mut self, count: usize) -> Slot {
        self.frame.top += count;
        self.peak = self.peak.max(self.frame.top);
        // A routine that overflows is discarded, so it only matters that arithmetic on its slots does not.
        if self.frame.top + 8 < WINDOW {
            (self.frame.top - count) as Slot
        } else {
            self.peak = self.peak.max(WINDOW);
            0
        }
    }

    fn fresh(&mut self) -> Slot {
        self.reserve(1)
    }

    fn emit(&mut self, instr: Instr) {
        self.asm.push(instr, Assembler::NOWHERE, None);
    }

    fn branch(&mut self, instr: Instr, target: Label) {
        self.asm.push(instr, target, None);
    }

    fn jump(&mut self, target: Label) {
        self.branch(Instr::Jump, target);
    }

    /// A test whose failure backtracks.
    fn test(&mut self, instr: Instr) {
        self.branch(instr, self.fail);
    }

    fn slow(&mut self, slow: Slow) {
        self.emit(Instr::Slow(Box::new(slow)));
    }

    /// Writes a block away from the usual path, and gives its label. It must end in a jump or a return.
    fn cold(&mut self, write: impl FnOnce(&mut Self)) -> Label {
        let (interrupted, frame) = (self.asm.begin_cold(), self.frame.clone());
        let label = self.asm.here();
        write(self);
        self.asm.end_cold(interrupted);
        self.frame = frame;
        label
    }

    fn scope(&self) -> Scope {
        let source = |home: Home| match home {
            Home::Slot(slot) => Source::Slot(slot),
            Home::Deferred(part) => Source::Part(part),
        };
        self.frame.bindings.iter().map(|binding| (binding.var.clone(), source(binding.home))).collect()
    }

    /// The current bindings and surroundings.
    fn site(&self, from: Source, to: Source) -> Site {
        Site { from, to, scope: self.scope(), place: Place::Code(self.around.clone()), ..Site::default() }
    }

    /// In traced code, an event.
    fn note(&mut self, event: Event, site: impl FnOnce(&Self) -> Site) {
        if self.traced {
            let site = site(self);
            self.asm.push(Instr::note(event), Assembler::NOWHERE, Some(site));
        }
    }

    /// A label that gives an event and then goes to `target`.
    fn via_note(&mut self, event: Event, site: impl FnOnce(&Self) -> Site, target: Label) -> Label {
        if !self.traced {
            return target;
        }
        self.cold(|this| {
            this.note(event, site);
            this.jump(target);
        })
    }
}
