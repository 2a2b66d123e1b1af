//! `modelCheck` and `satSolve`. The product asks for successors and propositions, and the machine works them out.

use std::sync::Arc;

use super::Machine;
use super::graph::Graph;
use super::search::STEPPED;
use super::slow::Flow;
use crate::engine::code::Mode;
use crate::engine::store::{Collector, Symbol, Value};
use crate::engine::temporal::{Automaton, Formula, Kripke, Lasso, Need, Product, Truth};
use crate::engine::{Checked, Counterexample, Edge};
use crate::term::{Literal, OpId, Signature, Temporal, Term};
use crate::theory::{Exhausted, StatementId};

/// For each proposition, how many of the states in which it is undefined are kept.
const SAMPLES: usize = 3;

/// The library's operators that make up a result.
#[derive(Clone, Copy, Debug)]
struct Makers {
    /// Of the whole, of its two lists, and of an empty one.
    pair: OpId,
    list: OpId,
    nil: OpId,
}

impl Makers {
    fn of(signature: &Signature, check: OpId, [pair, list]: [&str; 2]) -> Option<Self> {
        let is_list = |kind| move |op| signature.result_kind(op) == kind;
        let find = |pair| {
            let kind = signature.argument_kind(pair, 0);
            Some(Self {
                pair,
                list: signature.library_op(list, is_list(kind))?,
                nil: signature.library_op("nil", is_list(kind))?,
            })
        };
        find(signature.library_op(pair, |op| {
            signature.result_kind(op) == signature.result_kind(check) && find(op).is_some()
        })?)
    }

    fn term(self, signature: &Signature, items: &[Term], cycle: usize) -> Term {
        let list = |items: &[Term]| match items {
            [] => signature.app(self.nil, Vec::new()),
            [one] => one.clone(),
            _ => signature.app(self.list, items.to_vec()),
        };
        signature.app(self.pair, vec![list(&items[..cycle]), list(&items[cycle..])])
    }
}

#[derive(Clone, Debug)]
pub(super) struct Check {
    op: OpId,
    formula: Term,
    product: Product,
    /// `|=`, and the propositions. There is no `|=` where the formula is only to be satisfied.
    satisfies: Option<Symbol>,
    propositions: Vec<Value>,
    /// For each state the value of each proposition, and its edges in the graph once they are known.
    truths: Vec<Truth>,
    edges: Vec<Option<[u32; 2]>>,
    /// What the machine is working out, and for which state.
    asked: Option<(u32, Asked)>,
    undefined: Vec<(u32, usize)>,
    pub is_done: bool,
}

#[derive(Clone, Copy, Debug)]
enum Asked {
    Proposition(usize),
    /// With the index that its first edge will have.
    Successors(u32),
}

struct Structure<'a> {
    is_free: bool,
    width: usize,
    truths: &'a [Truth],
    ranges: &'a [Option<[u32; 2]>],
    edges: &'a [Edge],
}

impl Structure<'_> {
    /// A deadlock has none, and steps to itself.
    fn edge(&self, state: u32, index: u32) -> Option<&Edge> {
        let [first, end] = (*self.ranges.get(state as usize)?)?;
        self.edges[first as usize..end as usize].get(index as usize)
    }
}

impl Kripke for Structure<'_> {
    fn truth(&self, state: u32, proposition: usize) -> Truth {
        if self.is_free {
            Truth::Free
        } else {
            self.truths.get(state as usize * self.width + proposition).copied().unwrap_or_default()
        }
    }

    fn degree(&self, state: u32) -> Option<u32> {
        if self.is_free {
            Some(1)
        } else {
            (*self.ranges.get(state as usize)?).map(|[first, end]| (end - first).max(1))
        }
    }

    fn successor(&self, state: u32, index: u32) -> u32 {
        self.edge(state, index).map_or(state, |edge| edge.to)
    }
}

impl Check {
    fn split<'a>(&'a mut self, graph: &'a Graph) -> (&'a mut Product, Structure<'a>) {
        let (is_free, width, edges) =
            (self.satisfies.is_none(), self.propositions.len(), graph.edges.as_deref().unwrap_or_default());
        (&mut self.product, Structure { is_free, width, truths: &self.truths, ranges: &self.edges, edges })
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        collector.keep_all(&mut self.propositions);
    }

    pub fn bytes(&self) -> usize {
        self.product.bytes() + self.truths.len() + size_of_val(&self.edges[..])
    }
}

impl Machine {
    /// For the arguments at the start of the frame. There is none unless they are a state and a formula without variables.
    pub(super) fn new_check(&mut self, op: OpId) -> Result<Option<Value>, Exhausted> {
        let signature = Arc::clone(&self.store.shapes.signature);
        let (start, is_model) = (self.slot(0), signature.op(op).arity() == 2);
        let formula = self.slot(u16::from(is_model));
        let formula = self.store.export(formula);
        let kinds = |it| [0, 1].map(|index| signature.argument_kind(it, index));
        let satisfies = is_model
            .then(|| signature.library_op("_|=_", |it| kinds(it) == kinds(op)))
            .flatten()
            .map(Symbol::of);
        let parts = Formula::of(&signature, &formula, !is_model);
        let is_sorted = signature
            .library_sort("Formula", formula.sort())
            .is_none_or(|it| signature.sorts.leq(formula.sort(), it));
        if !formula.is_ground() || !is_sorted || is_model && satisfies.is_none() {
            return Ok(None);
        }
        let propositions =
            parts.propositions.iter().map(|it| self.store.import_normal(it).with_sort(it.sort())).collect();
        let product = Product::new(Automaton::new(parts)?)?;
        let (truths, edges, asked, undefined) = Default::default();
        let search = self.new_search(start, Mode::Check);
        self.searches[search.address()].check = Some(Box::new(Check {
            op,
            formula,
            product,
            satisfies,
            propositions,
            truths,
            edges,
            asked,
            undefined,
            is_done: false,
        }));
        Ok(Some(search))
    }

    /// Takes in what was asked for, and asks for the next. It jumps to have a state expanded, and with the result.
    pub(super) fn check(&mut self, number: usize) -> Result<Flow, Exhausted> {
        let (answer, shapes) = (self.slot(STEPPED), Arc::clone(&self.store.shapes));
        let search = &mut self.searches[number];
        let (check, graph) = (search.check.as_mut().expect("a check has its search"), &search.graph);
        let (known, width) = (graph.edges.as_ref().map_or(0, Vec::len) as u32, check.propositions.len());
        match check.asked {
            Some((_, Asked::Successors(_))) if search.successors.is_some() => return Ok(Flow::Jump),
            Some((state, Asked::Successors(first))) => {
                check.edges.resize(graph.nodes.len(), None);
                check.edges[state as usize] = Some([first, known]);
            }
            Some((state, Asked::Proposition(index))) => {
                check.truths.resize(graph.nodes.len() * width, Truth::Unknown);
                check.truths[state as usize * width + index] =
                    if answer.is(shapes.truth(true)) { Truth::Holds } else { Truth::Fails };
                let is_defined = [true, false].into_iter().any(|it| answer.is(shapes.truth(it)));
                // A right side that is stuck is always worth a word.
                let kept = || check.undefined.iter().filter(|it| it.1 == index).count();
                if !is_defined && kept() < SAMPLES + usize::from(check.satisfies != Some(answer.symbol())) {
                    check.undefined.push((state, index));
                }
            }
            None => {}
        }
        check.asked = None;
        let (product, structure) = check.split(graph);
        let need = product.advance(&structure)?;
        self.store.charge(32);
        match need {
            Need::Time => Ok(Flow::Next),
            Need::Successors(state) => {
                check.asked = Some((state, Asked::Successors(known)));
                (search.expanding, search.successors) = (state as usize, Some(0));
                search.walk.start(graph.nodes[state as usize].value, true);
                Ok(Flow::Jump)
            }
            Need::Truth(state, index) => {
                check.asked = Some((state, Asked::Proposition(index)));
                let symbol = check.satisfies.expect("only a model has propositions to ask for");
                let call = self.store.node(
                    symbol,
                    &[graph.nodes[state as usize].value, check.propositions[index]],
                    false,
                );
                self.set(STEPPED, call);
                Ok(self.settle(STEPPED, symbol))
            }
            Need::Nothing(lasso) => {
                let result = self.conclude(number, lasso).ok_or(Exhausted::Memory)?;
                let value = self.store.import(&result);
                self.set(STEPPED, value);
                Ok(Flow::Jump)
            }
        }
    }

    fn conclude(&mut self, number: usize, lasso: Option<Lasso>) -> Option<Term> {
        let (signature, search) = (Arc::clone(&self.store.shapes.signature), &mut self.searches[number]);
        let (check, graph) = (search.check.as_mut()?, &search.graph);
        check.is_done = true;
        let (op, propositions) = (check.op, check.product.automaton.formula.propositions.clone());
        if check.satisfies.is_none() {
            return lasso.map_or_else(
                || signature.truth(false),
                |lasso| model(&signature, op, &check.product.automaton, lasso),
            );
        }
        let (_, structure) = check.split(graph);
        let rule = |state, index| structure.edge(state, index).map(|edge| edge.rule);
        let mut state = |number: u32| self.store.export(graph.nodes[number as usize].value);
        let counterexample = lasso.map(|lasso| {
            let Lasso { steps, cycle } = lasso.tightened(|((state, _), by)| (*state, by.successor));
            Counterexample {
                steps: steps.into_iter().map(|((at, _), by)| (state(at), rule(at, by.successor))).collect(),
                cycle,
            }
        });
        let values = |index: usize| check.truths.iter().skip(index).step_by(propositions.len());
        let is_never =
            |&index: &usize| values(index).next().is_some() && values(index).all(|it| *it == Truth::Fails);
        let never =
            (0..propositions.len()).filter(is_never).map(|index| propositions[index].clone()).collect();
        let undefined = check
            .undefined
            .iter()
            .filter_map(|&(at, index)| signature.satisfaction(&state(at), &propositions[index]))
            .collect();
        let result = match &counterexample {
            Some(run) => self::counterexample(&signature, op, run, &self.program.labels),
            None => signature.truth(true),
        };
        self.checked = Some(Arc::new(Checked {
            formula: check.formula.clone(),
            propositions,
            states: graph.nodes.len(),
            never,
            undefined,
            counterexample,
        }));
        result
    }

    pub fn checked(&self) -> Option<Arc<Checked>> {
        self.checked.clone()
    }
}

fn counterexample(
    signature: &Signature,
    check: OpId,
    run: &Counterexample,
    labels: &[Option<Arc<str>>],
) -> Option<Term> {
    let makers = Makers::of(signature, check, ["counterexample", "__"])?;
    let transition =
        signature.library_op("{_,_}", |op| signature.result_kind(op) == signature.result_kind(makers.nil))?;
    let [unlabeled, deadlock] = ["unlabeled", "deadlock"]
        .map(|name| signature.library_op(name, |_| true).map(|op| signature.app(op, Vec::new())));
    let name = |rule: Option<StatementId>| match rule.map(|id| labels[id.index()].clone()) {
        Some(Some(label)) => signature.literal(Literal::Qid(label)),
        Some(None) => unlabeled.clone(),
        None => deadlock.clone(),
    };
    let steps = run
        .steps
        .iter()
        .map(|(state, rule)| Some(signature.app(transition, vec![state.clone(), name(*rule)?])));
    Some(makers.term(signature, &steps.collect::<Option<Vec<Term>>>()?, run.cycle))
}

/// Each step is the conjunction of what the automaton demands there.
fn model(signature: &Signature, check: OpId, automaton: &Automaton, lasso: Lasso) -> Option<Term> {
    let find = |wanted| signature.ops().map(|(op, _)| op).find(|&op| signature.temporal(op) == Some(wanted));
    let (truth, not, and) = (find(Temporal::True)?, find(Temporal::Not)?, find(Temporal::And)?);
    let label = |part: u32, transition: u32| &automaton.transitions(part)[transition as usize].label;
    let Lasso { steps, cycle } = lasso.tightened(|((_, part), by)| label(*part, by.transition));
    let literal = |&(index, holds): &(usize, bool)| {
        let proposition = automaton.formula.propositions[index].clone();
        if holds { proposition } else { signature.app(not, vec![proposition]) }
    };
    let conjunction = |label: &[(usize, bool)]| {
        label
            .iter()
            .map(literal)
            .reduce(|a, b| signature.app(and, vec![a, b]))
            .unwrap_or_else(|| signature.app(truth, Vec::new()))
    };
    let items: Vec<Term> =
        steps.into_iter().map(|((_, part), by)| conjunction(label(part, by.transition))).collect();
    Some(Makers::of(signature, check, ["model", "_;_"])?.term(signature, &items, cycle))
}
