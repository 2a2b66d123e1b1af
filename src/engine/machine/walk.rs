//! The positions of a state at which rules are tried, breadth first, and how a result is put back.

use smallvec::{SmallVec, smallvec};

use super::redexes::Redexes;
use crate::engine::code::{Candidates, Chosen, Program, Rule, Rules, Sieve};
use crate::engine::store::{Collector, Form, Store, Symbol, Value};

#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub value: Value,
    pub parent: u32,
    pub index: u32,
    /// Whether the term is reduced before anything above it is tried.
    pub is_eager: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    /// The first is the root.
    pub positions: SmallVec<[Position; 2]>,
    /// The position being tried, and how many of its rules have been.
    pub at: usize,
    tried: usize,
    /// The latest sieve that was used there, and what it left.
    sifted: (usize, Candidates),
    /// How many positions have had all their arguments added, and the next argument of the one after them.
    expanded: usize,
    argument: usize,
    /// The latest rule, its place among those of its symbol, and its kept frame.
    pub rule: Option<(Rule, usize)>,
    pub kept: Value,
    /// The position that the work in hand is at.
    pub hole: usize,
    /// For a chosen step: its routine until that has been called, how many results to pass over, and whether it
    /// reduces nothing around it.
    pub only: Option<Option<Rule>>,
    pub twins: usize,
    pub is_raw: bool,
    /// If only some depths are tried: the least, the greatest, and that of each position.
    depths: Option<(u64, u64, Vec<u32>)>,
    /// Where no graph keeps the results, the latest.
    pub result: Value,
}

impl Walk {
    /// Starts on a term. Unless `descends`, only its top is tried.
    pub fn start(&mut self, value: Value, descends: bool) {
        self.positions.clear();
        self.positions.push(Position { value, parent: 0, index: 0, is_eager: !value.is_lazy() });
        (self.at, self.tried, self.hole, self.kept) = (0, 0, 0, Value::NONE);
        (self.expanded, self.only, self.twins, self.is_raw) = (usize::from(!descends), None, 0, false);
        self.argument = 0;
    }

    pub fn start_between(&mut self, value: Value, least: u64, most: Option<u64>) {
        self.start(value, most != Some(0));
        self.depths =
            (least > 0 || most.is_some_and(|it| it > 0)).then(|| (least, most.unwrap_or(u64::MAX), vec![0]));
    }

    /// Starts on a term, to try only one step at one position.
    pub fn aim(&mut self, store: &mut Store, program: &Program, root: Value, step: &Chosen) {
        self.start(root, false);
        for &index in &step.position.0 {
            let value = children(store, program, self.positions[self.at].value).get(index).copied();
            self.positions.extend(value.map(|value| Position {
                value,
                parent: self.at as u32,
                index: index as u32,
                is_eager: false,
            }));
            self.at = self.positions.len() - 1;
        }
        (self.only, self.twins, self.is_raw) = (Some(Some(step.rule)), step.twins, step.is_raw);
    }

    /// Whether the latest rule is run by its [eager](Rule::eager) routine, and so has its result reduced from the bottom up.
    pub fn is_eager(&self) -> bool {
        self.positions[self.at].is_eager && self.rule.is_some_and(|(rule, _)| rule.eager != rule.entry)
    }

    pub fn root(&self) -> Value {
        self.positions[0].value
    }

    /// The term at the position being tried.
    pub fn subject(&mut self) -> Value {
        self.hole = self.at;
        self.positions[self.at].value
    }

    /// Goes on to the next rule at the next position. `first` tells which of a symbol's rules to start with.
    pub fn next_rule(
        &mut self,
        store: &mut Store,
        program: &Program,
        rules: &Rules,
        first: impl Fn(Symbol) -> usize,
    ) -> Option<Rule> {
        if let Some(only) = &mut self.only {
            return only.take().inspect(|&rule| self.rule = Some((rule, 0)));
        }
        loop {
            while self.at == self.positions.len() {
                let parent = self.positions.get(self.expanded)?.value;
                self.expand(store, program, rules, parent);
            }
            let subject = self.positions[self.at].value;
            let candidates = rules.at.get(subject.symbol().index()).unwrap_or(&rules.any);
            let is_deep_enough = || self.depths.as_ref().is_none_or(|it| u64::from(it.2[self.at]) >= it.0);
            if self.tried < candidates.len() && is_deep_enough() {
                let first = if candidates.len() > 1 { first(subject.symbol()) } else { 0 };
                while self.tried < candidates.len() {
                    let place = first + self.tried;
                    let place = place.checked_sub(candidates.len()).unwrap_or(place);
                    if self.tried == 0 || self.sifted.0 != place / Sieve::WIDTH {
                        let sieve =
                            rules.sieves.get(subject.symbol().index()).map(|it| &it[place / Sieve::WIDTH]);
                        self.sifted = (
                            place / Sieve::WIDTH,
                            sieve.map_or(Candidates::MAX, |it| it.sift::<false>(store, &[subject])),
                        );
                    }
                    let in_sieve =
                        (Sieve::WIDTH - place % Sieve::WIDTH).min(candidates.len() - place.max(self.tried));
                    let passed = (self.sifted.1 >> (place % Sieve::WIDTH)).trailing_zeros() as usize;
                    self.tried += in_sieve.min(passed + 1);
                    if passed < in_sieve {
                        let place = place + passed;
                        self.rule = Some((candidates[place], place));
                        return Some(candidates[place]);
                    }
                }
            }
            (self.at, self.tried) = (self.at + 1, 0);
        }
    }

    /// Adds the next argument of the position that is being expanded, or else goes on to the next position.
    fn expand(&mut self, store: &mut Store, program: &Program, rules: &Rules, parent: Value) {
        let is_deepest = self.depths.as_ref().is_some_and(|it| u64::from(it.2[self.expanded]) == it.1);
        let next =
            if is_deepest { None } else { Redexes { store, program, rules }.next(parent, self.argument) };
        let Some((index, value)) = next else {
            return (self.expanded, self.argument) = (self.expanded + 1, 0);
        };
        self.argument = index + 1;
        if index == 0
            || !store.shapes.of(parent.symbol()).comm
            || !store.equal(store.argument(parent, index - 1), value)
        {
            let takes_eagerly =
                || parent.symbol().op().is_none_or(|op| store.shapes.signature.op(op).is_eager(index));
            let is_eager = program.has_lazy
                && self.positions[self.expanded].is_eager
                && !value.is_lazy()
                && takes_eagerly();
            self.positions.push(Position {
                value,
                parent: self.expanded as u32,
                index: index as u32,
                is_eager,
            });
            self.depths.iter_mut().for_each(|(.., depths)| depths.push(depths[self.expanded] + 1));
        }
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        self.positions.iter_mut().for_each(|position| collector.keep(&mut position.value));
        collector.keep(&mut self.kept);
        collector.keep(&mut self.result);
    }
}

/// The arguments of a term. A positive number has its predecessor.
pub(super) fn children(store: &mut Store, program: &Program, parent: Value) -> Vec<Value> {
    match program.successor.filter(|_| parent.symbol().op().is_none()) {
        Some(successor) => {
            store.unfold(successor, parent).map(|number| number.with_lazy(false)).into_iter().collect()
        }
        None => store.arguments(parent),
    }
}

/// `parent`, whose operator is `symbol`, with `child` for its argument `index`.
pub(super) fn replace(
    store: &mut Store,
    symbol: Symbol,
    parent: Value,
    index: usize,
    child: Value,
    lazy: bool,
) -> Value {
    let shape = store.shapes.of(symbol);
    let arguments: SmallVec<[Value; 8]> = match shape.form {
        _ if !parent.has(symbol) => smallvec![child],
        Form::Sequence if shape.comm => smallvec![store.without(symbol, parent, &mut [index]), child],
        Form::Sequence => smallvec![
            store.slice(symbol, parent, 0, index),
            child,
            store.slice(symbol, parent, index + 1, store.arity(parent)),
        ],
        _ => (0..shape.arity)
            .map(|other| if other == index { child } else { store.word(parent, other) })
            .collect(),
    };
    store.build(symbol, &arguments, lazy)
}
