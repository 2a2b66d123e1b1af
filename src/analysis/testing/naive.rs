//! A naive exploration of the reducts of small terms, which shares only the matcher with the analyses.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::solve::{matches, matches_with_extension};
use crate::term::{Position, Substitution, Term};
use crate::theory::{Fragment, Theory};

/// How many terms one question looks at.
const WORK: usize = 300;

/// Rewriting by the definition, with nothing but the matcher. `None` stands for too much work.
struct Naive<'a> {
    theory: &'a Theory,
    work: Cell<usize>,
}

/// Terms with their reducts, or with `None` where those are not known.
type Graph = FxHashMap<Term, Option<Vec<Term>>>;

impl Naive<'_> {
    fn steps(&self, term: &Term, nesting: usize) -> Option<Vec<Term>> {
        let signature = &*self.theory.signature;
        self.work.set(self.work.get().checked_sub(1).filter(|_| nesting < 4 && term.size() < 14)?);
        let mut found = Vec::new();
        for (index, arg) in term.args().iter().enumerate() {
            let operator = signature.op(term.op()?);
            if operator.is_evaluated(index) && !operator.is_frozen(index) {
                let steps = self.steps(arg, nesting)?.into_iter();
                found.extend(steps.filter_map(|it| term.replace(signature, &Position(vec![index]), it)));
            }
        }
        for owise in [false, true] {
            let waits = owise && !found.is_empty();
            for statement in
                self.theory.statements.iter().filter(|it| !it.library && it.owise == owise && !waits)
            {
                for at in matches_with_extension(signature, &statement.left, term, &Substitution::default()) {
                    for bindings in self.solutions(&statement.condition, at.bindings, nesting + 1)? {
                        found.push(at.context.plug(signature, bindings.apply(signature, statement.right()?)));
                    }
                }
            }
        }
        Some(found)
    }

    fn solutions(
        &self,
        condition: &[Fragment],
        start: Substitution,
        nesting: usize,
    ) -> Option<Vec<Substitution>> {
        let signature = &*self.theory.signature;
        let Some((fragment, rest)) = condition.split_first() else { return Some(vec![start]) };
        let searches = matches!(fragment, Fragment::Rewrite(..) | Fragment::Join(..));
        let results = |term: &Term| {
            let graph = self.graph(start.apply(signature, term), nesting);
            let all: Vec<_> =
                graph.into_iter().map(|(term, next)| Some((term, next?))).collect::<Option<_>>()?;
            Some(all.into_iter().filter(|it| searches || it.1.is_empty()).map(|it| it.0).collect::<Vec<_>>())
        };
        let first = results(fragment.subjects()[0])?;
        let extended: Vec<Substitution> = match fragment.pattern() {
            Some(pattern) => first.iter().flat_map(|it| matches(signature, pattern, it, &start)).collect(),
            None => Vec::from_iter(
                results(fragment.subjects()[1])?.iter().any(|it| first.contains(it)).then_some(start),
            ),
        };
        let all = extended.into_iter().map(|bindings| self.solutions(rest, bindings, nesting));
        Some(all.collect::<Option<Vec<_>>>()?.concat())
    }

    fn graph(&self, start: Term, nesting: usize) -> Graph {
        let (mut graph, mut pending) = (Graph::default(), std::collections::VecDeque::from([start]));
        while let Some(term) = pending.pop_front() {
            if let std::collections::hash_map::Entry::Vacant(entry) = graph.entry(term) {
                let next = self.steps(entry.key(), nesting);
                pending.extend(next.iter().flatten().cloned());
                entry.insert(next);
            }
        }
        graph
    }
}

/// All the reducts of `term`, if they are known.
fn reducts<'g>(graph: &'g Graph, term: &'g Term) -> Option<FxHashSet<&'g Term>> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            pending.extend(graph[term].as_ref()?);
        }
    }
    Some(seen)
}

/// Whether `term` has two reducts that never meet, such as two normal forms, if that can be told.
pub fn diverges(theory: &Theory, term: &Term) -> Option<bool> {
    let graph = Naive { theory, work: Cell::new(WORK) }.graph(term.clone(), 0);
    let futures: Vec<_> = graph.keys().filter_map(|term| reducts(&graph, term)).collect();
    let apart = futures.iter().any(|a| futures.iter().any(|b| a.is_disjoint(b)));
    (apart || futures.len() == graph.len()).then_some(apart)
}

/// The results of one step from `term`, if they can be found.
pub fn steps(theory: &Theory, term: &Term) -> Option<Vec<Term>> {
    Naive { theory, work: Cell::new(WORK) }.steps(term, 0)
}
