//! The machine of a descent function: how it starts again, and how its result goes up.

use std::sync::Arc;

use super::descent::Arguments;
use super::walk::children;
use super::{FIRST_VALUE, Machine};
use crate::engine::Stop;
use crate::engine::api::Routine;
use crate::engine::store::{Quoter, Value};
use crate::term::{Meta, OpId, Term, Var};
use crate::theory::Theory;
use crate::theory::meta::Maker;

#[derive(Clone)]
pub(super) struct Child {
    pub machine: Machine,
    /// The call that it has solutions of, without the module and the number. These are values of its parent.
    pub call: Option<(OpId, Arguments)>,
}

/// What the latest solution has bound, and the arguments before and after its match.
#[derive(Clone, Default)]
pub(super) struct Found {
    pub subject: Value,
    pub bindings: Vec<(Var, Value)>,
    pub extension: [Value; 2],
}

impl Found {
    pub fn values(&mut self) -> impl Iterator<Item = &mut Value> {
        self.bindings.iter_mut().map(|it| &mut it.1).chain(&mut self.extension).chain([&mut self.subject])
    }
}

impl Child {
    pub fn new((program, start): &Routine, depth: usize) -> Self {
        Self {
            machine: Machine { depth, ..Machine::new(Arc::clone(program), *start, [], None, Vec::new()) },
            call: None,
        }
    }
}

impl Machine {
    /// Makes it ready for another goal of its theory. Its store stays, with the constants and the table of `memo`.
    pub(super) fn restart(&mut self, (program, start): &Routine, bound: Option<u64>) {
        (self.pc, self.base, self.bound, self.end) = (*start, 0, bound, None);
        if !Arc::ptr_eq(&self.program, program) {
            if self.program.frame != program.frame {
                self.blank_from(0);
            }
            self.constants.truncate(program.shared_constants);
            self.memory.live_slots.clear();
            self.constants.resize(program.constants.len(), Value::NONE);
            self.program = Arc::clone(program);
        }
        self.make_room();
        self.stack[usize::from(super::GOAL_SEARCH)] = Value::NONE;
        self.frames.clear();
        self.solutions.clear();
        self.counters.clear();
        self.memory.forget_solutions();
        self.watch.forget();
    }

    pub(super) fn give(&mut self, subject: Value, given: &[Term]) {
        self.stack[0] = subject;
        (usize::from(FIRST_VALUE)..)
            .zip(given)
            .for_each(|(slot, term)| self.stack[slot] = self.store.import(term));
    }

    /// The result of a run that has stopped by itself, unless it lacks the solution that it was asked for.
    pub(super) fn answer(&mut self, mut quoter: Quoter, theory: &Theory, meta: Meta) -> Option<Value> {
        if meta.has_solutions()
            && (self.end == Some(Stop::Done) || Some(self.solutions.len() as u64) != self.bound)
        {
            return None;
        }
        let result = if meta.has_solutions() { self.found.subject } else { self.result_value()? };
        let mut parts = Arguments::new();
        if !matches!(meta, Meta::Match | Meta::MatchAnywhere | Meta::SearchPath | Meta::LeastSort) {
            parts.extend([quoter.up(&mut self.store, result), quoter.sort(result.sort())]);
        }
        if matches!(
            meta,
            Meta::Apply | Meta::ApplyAnywhere | Meta::Match | Meta::MatchAnywhere | Meta::Search
        ) {
            let assignment = |(var, value): &(Var, Value)| {
                let sides = [quoter.variable(var), quoter.up(&mut self.store, *value)];
                quoter.make(Maker::Assignment, &sides)
            };
            let assignments: Arguments = self.found.bindings.iter().map(assignment).collect();
            parts.push(quoter.make(Maker::Substitution, &assignments));
        }
        if matches!(meta, Meta::ApplyAnywhere | Meta::MatchAnywhere) {
            parts.push(self.context(&mut quoter)?);
        }
        Some(match meta {
            Meta::LeastSort => quoter.sort(result.sort()),
            Meta::SearchPath => return self.trace(&mut quoter, theory),
            Meta::Match => parts[0],
            Meta::MatchAnywhere => quoter.make(Maker::MatchPair, &parts),
            Meta::ApplyAnywhere => quoter.make(Maker::Quadruple, &parts),
            Meta::Apply | Meta::Search => quoter.make(Maker::Triple, &parts),
            _ => quoter.make(Maker::Pair, &parts),
        })
    }

    /// The subject with `[]` where the latest match is. Among the elements of a multiset that comes last.
    fn context(&mut self, quoter: &mut Quoter) -> Option<Value> {
        let walk = &self.goal_search()?.walk;
        let way: Vec<_> =
            std::iter::successors(Some(walk.at), |&at| (at > 0).then(|| walk.positions[at].parent as usize))
                .map(|at| walk.positions[at])
                .collect();
        let mut inner = quoter.make(Maker::Hole, &[]);
        let mut around = |this: &mut Self, parent: Value, mut others: Vec<Value>, index: usize| {
            let symbol = this.operator_of(parent)?;
            let is_multiset =
                this.store.shapes.of(symbol).comm && quoter.quoting.object.op(symbol.op()?).attributes.assoc;
            others.iter_mut().for_each(|it| *it = quoter.up(&mut this.store, *it));
            others.insert(if is_multiset { others.len() } else { index }, inner);
            inner = quoter.applied(symbol.op()?, 1, &others);
            Some(())
        };
        let (matched, extension) = (way[0].value, self.found.extension);
        if extension != [Value::NONE; 2] {
            let [before, after] = extension.map(|side| {
                let mut elements = Vec::new();
                if !side.is_none() {
                    self.store.append_elements(matched.symbol(), side, &mut elements);
                }
                elements
            });
            around(self, matched, [&before[..], &after].concat(), before.len())?;
        }
        for (below, above) in way.iter().zip(&way[1..]) {
            let mut others = children(&mut self.store, &self.program, above.value);
            others.remove(below.index as usize);
            around(self, above.value, others, below.index as usize)?;
        }
        Some(inner)
    }

    /// Each state before the latest solution, with the rule that leaves it.
    fn trace(&mut self, quoter: &mut Quoter, theory: &Theory) -> Option<Value> {
        let (search, mut steps) = (self.goal_search()?, Vec::new());
        let mut at = search.current;
        while at > 0 {
            let node = search.graph.nodes[at];
            at = node.parent as usize;
            steps.push((search.graph.nodes[at].value, node.rule));
        }
        let step = |(state, rule): (Value, _)| {
            let rule = quoter.store.import(&quoter.quoting.up_statement(theory.statement(rule)));
            let parts = [quoter.up(&mut self.store, state), quoter.sort(state.sort()), rule];
            quoter.make(Maker::TraceStep, &parts)
        };
        let steps: Vec<Value> = steps.into_iter().rev().map(step).collect();
        Some(quoter.make(Maker::Trace, &steps))
    }
}
