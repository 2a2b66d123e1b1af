//! The graph of all that a term can be rewritten to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{MOST_CHOICES, changes};
use crate::debug::refusal::Answered;
use crate::debug::{Claim, Debugger, Refusal, Reply, StateEdge, StateGraph, StateNode, View};
use crate::theory::Choice;

const MOST_REDUCTS: usize = 300;

pub struct Reducts {
    pub graph: StateGraph,
    /// For each state but the first, the state and the step that first reached it.
    parents: Vec<(usize, Choice)>,
}

impl Debugger {
    /// Of the term at the cursor, breadth first. Its solutions are the normal forms.
    pub(in crate::debug) fn show_reducts(&mut self) -> Answered<Reply> {
        let (by_rules, viewer) = (self.offers_rules()?, self.viewer()?);
        let (start, run) = (viewer.stand()?.term, &mut viewer.run);
        let (theory, term) = (Arc::clone(run.theory()), start.clone());
        let term = if by_rules { run.examiner.glance(&term).ok_or(Refusal::ReductionLoops)? } else { term };
        let mut numbers = FxHashMap::from_iter([(term.clone(), 0)]);
        let mut states =
            vec![StateNode { number: 0, term, solution: false, terminal: false, changes: [].into() }];
        let (mut edges, mut parents, mut is_beginning, mut from) =
            (Vec::<StateEdge>::new(), Vec::new(), false, 0);
        while from < states.len() && states.len() < MOST_REDUCTS {
            let listed = run.examiner.choices(&states[from].term, by_rules, MOST_CHOICES)?;
            states[from].terminal = listed.found.is_empty() && !listed.is_cut;
            is_beginning |= listed.is_cut;
            for choice in listed.found {
                let to = *numbers.entry(choice.to.clone()).or_insert(states.len());
                let edge = StateEdge { from, to, rule: choice.statement, first: to == states.len() };
                if edge.first {
                    let (term, changes) = (choice.to.clone(), changes(&theory, &choice));
                    states.push(StateNode { number: to, term, solution: false, terminal: false, changes });
                    parents.push((from, choice));
                }
                let mut siblings = edges.iter().rev().take_while(|it| it.from == from);
                let is_new = siblings.all(|it| (it.to, it.rule) != (to, edge.rule));
                edges.extend(is_new.then_some(edge));
            }
            from += 1;
        }
        let path = |end: &StateNode| {
            let back =
                std::iter::successors(Some(end.number), |&state| Some(parents[state.checked_sub(1)?].0));
            back.collect::<Vec<_>>().into_iter().rev().collect()
        };
        let solutions: Vec<Vec<usize>> = states.iter().filter(|it| it.terminal).map(path).collect();
        let graph = StateGraph {
            theory,
            of: Claim::Term(start),
            is_beginning: is_beginning || from < states.len(),
            solution_count: solutions.len(),
            states,
            edges,
            solutions,
            omitted_solutions: 0,
            selected: None,
            omitted: 0,
        };
        self.paths.reducts = Some(Reducts { graph, parents });
        Ok(Reply::default().showing(View::States))
    }

    /// Takes the steps to one of them.
    pub(in crate::debug) fn walk_to_reduct(&mut self, mut number: usize) -> Answered<Reply> {
        let known = self.paths.reducts.as_ref().filter(|it| number < it.graph.states.len());
        let (Reducts { graph, parents }, mut steps) = (known.ok_or(Refusal::NoState(number))?, Vec::new());
        while let Some((parent, choice)) = number.checked_sub(1).map(|index| &parents[index]) {
            steps.insert(0, choice.clone());
            number = *parent;
        }
        self.walk(graph.states[0].term.clone(), steps)
    }
}
