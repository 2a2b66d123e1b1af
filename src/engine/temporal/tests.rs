//! The model checker on random graphs and formulas, against a tableau of all valuations and against the meaning of a formula
//! on a lasso.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use proptest::prelude::*;

use crate::engine::Engine;
use crate::syntax::load_text;
use crate::theory::{Budget, Goal};

#[derive(Clone, Debug)]
enum Ltl {
    Atom(usize),
    True,
    Not(Box<Ltl>),
    And(Box<Ltl>, Box<Ltl>),
    Next(Box<Ltl>),
    Until(Box<Ltl>, Box<Ltl>),
}

impl Ltl {
    fn text(&self) -> String {
        match self {
            Self::Atom(index) => format!("p({index})"),
            Self::True => "True".into(),
            Self::Not(a) => format!("(~ {})", a.text()),
            Self::And(a, b) => format!("({} /\\ {})", a.text(), b.text()),
            Self::Next(a) => format!("(O {})", a.text()),
            Self::Until(a, b) => format!("({} U {})", a.text(), b.text()),
        }
    }

    /// Its `O` and `U`, outermost first.
    fn temporal(&self) -> Vec<&Self> {
        match self {
            Self::Atom(_) | Self::True => Vec::new(),
            Self::Not(a) => a.temporal(),
            Self::And(a, b) => [a.temporal(), b.temporal()].concat(),
            Self::Next(a) => [vec![self], a.temporal()].concat(),
            Self::Until(a, b) => [vec![self], a.temporal(), b.temporal()].concat(),
        }
    }

    /// Given the propositions, and for each `O a` and `a U b` whether `a` and `a U b` hold in the next state.
    fn now(&self, letter: u8, all: &[&Self], guess: usize) -> bool {
        let later = || guess >> all.iter().position(|it| std::ptr::eq(*it, self)).unwrap() & 1 == 1;
        match self {
            Self::Atom(index) => letter >> index & 1 == 1,
            Self::True => true,
            Self::Not(a) => !a.now(letter, all, guess),
            Self::And(a, b) => a.now(letter, all, guess) && b.now(letter, all, guess),
            Self::Next(_) => later(),
            Self::Until(a, b) => b.now(letter, all, guess) || a.now(letter, all, guess) && later(),
        }
    }

    /// At each place of a lasso.
    fn along(&self, letters: &[u8], cycle: usize) -> Vec<bool> {
        let (places, next) =
            (0..letters.len(), |at: usize| if at + 1 < letters.len() { at + 1 } else { cycle });
        let of = |it: &Self| it.along(letters, cycle);
        match self {
            Self::Atom(_) | Self::True => letters.iter().map(|&it| self.now(it, &[], 0)).collect(),
            Self::Not(a) => of(a).into_iter().map(|it| !it).collect(),
            Self::And(a, b) => of(a).into_iter().zip(of(b)).map(|(a, b)| a && b).collect(),
            Self::Next(a) => {
                let a = of(a);
                places.map(|at| a[next(at)]).collect()
            }
            Self::Until(a, b) => {
                let (a, b) = (of(a), of(b));
                places.clone().fold(b.clone(), |known, _| {
                    places.clone().map(|at| b[at] || a[at] && known[next(at)]).collect()
                })
            }
        }
    }
}

/// The letter and the successors of each state.
type Model = Vec<(u8, Vec<usize>)>;

/// Lichtenstein and Pnueli's tableau, in full.
fn holds(model: &Model, formula: &Ltl) -> bool {
    let all = formula.temporal();
    let (guesses, mut graph) = (1 << all.len(), DiGraph::<(usize, usize), ()>::new());
    (0..model.len() * guesses).for_each(|it| _ = graph.add_node((it / guesses, it % guesses)));
    let value = |it: &Ltl, node: usize| it.now(model[node / guesses].0, &all, node % guesses);
    for to in 0..graph.node_count() {
        let promised = all
            .iter()
            .enumerate()
            .map(|(bit, it)| usize::from(value(if let Ltl::Next(a) = it { a } else { it }, to)) << bit)
            .sum::<usize>();
        for from in (0..model.len()).filter(|&it| {
            model[it].1.contains(&(to / guesses)) || model[it].1.is_empty() && it == to / guesses
        }) {
            graph.add_edge(NodeIndex::new(from * guesses + promised), NodeIndex::new(to), ());
        }
    }
    let is_fair = |nodes: &Vec<NodeIndex>| {
        let is_met = |it: &&Ltl| !matches!(it, Ltl::Until(_, b) if nodes.iter().all(|node| value(it, node.index()) && !value(b, node.index())));
        (nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0])) && all.iter().all(is_met)
    };
    let fair: Vec<NodeIndex> = tarjan_scc(&graph).into_iter().filter(is_fair).flatten().collect();
    !(0..guesses).filter(|&start| !value(formula, start)).any(|start| {
        let mut search = Dfs::new(&graph, NodeIndex::new(start));
        std::iter::from_fn(|| search.next(&graph)).any(|node| fair.contains(&node))
    })
}

fn formulas() -> impl Strategy<Value = Ltl> {
    let not = |it: Ltl| Ltl::Not(it.into());
    let leaves = prop_oneof![6 => (0..3usize).prop_map(Ltl::Atom), 1 => Just(Ltl::True)];
    let all = leaves.prop_recursive(4, 12, 2, move |inner| {
        (0..8, inner.clone(), inner).prop_map(move |(kind, a, b)| match kind {
            0 => not(a),
            1 => Ltl::And(a.into(), b.into()),
            2 => not(Ltl::And(a.into(), not(b).into())),
            3 => Ltl::Next(a.into()),
            4 => Ltl::Until(a.into(), b.into()),
            5 => not(Ltl::Until(not(a).into(), not(b).into())),
            6 => Ltl::Until(Ltl::True.into(), a.into()),
            _ => not(Ltl::Until(Ltl::True.into(), not(a).into())),
        })
    });
    all.prop_filter("the tableau stays small", |it| it.temporal().len() <= 7)
}

fn models() -> impl Strategy<Value = Model> {
    (1..7usize)
        .prop_flat_map(|count| prop::collection::vec((0..8u8, prop::collection::vec(0..count, 0..3)), count))
}

fn spec(model: &Model, simplifies: bool) -> String {
    let mut text = format!(
        "mod M is inc MODEL-CHECKER . inc SAT-SOLVER . {} op at : Nat -> State . op p : Nat -> Prop .\n",
        if simplifies { "inc LTL-SIMPLIFIER ." } else { "" }
    );
    for (state, (letter, successors)) in model.iter().enumerate() {
        text.extend(successors.iter().map(|to| format!("rl at({state}) => at({to}) .\n")));
        text.extend(
            (0..3)
                .filter(|bit| letter >> bit & 1 == 1)
                .map(|bit| format!("eq at({state}) |= p({bit}) = true .\n")),
        );
    }
    text + "endm"
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(16), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn verdicts_are_the_tableaus_and_each_counterexample_is_a_path_that_breaks_its_formula(
        model in models(), formulas in prop::collection::vec(formulas(), 4), simplifies: bool,
    ) {
        let module = load_text("m.maude", &spec(&model, simplifies)).module(None).unwrap();
        let (signature, mut engine) = (&module.theory.signature, Engine::new(module.theory.clone()));
        for formula in formulas {
            let mut machine = engine.start(&Goal::Reduce(module.term(&format!("modelCheck(at(0), {})", formula.text())).unwrap()));
            machine.run(&mut crate::engine::Unobserved, &Budget::default());
            let (result, check) = (signature.show(&machine.result().unwrap()), machine.checked().unwrap());
            prop_assert_eq!(result == "true", holds(&model, &formula), "{}: {}", formula.text(), result);
            let Some(run) = &check.counterexample else { continue };
            let states: Vec<usize> = run.steps.iter().map(|it| signature.show(&it.0.args()[0]).parse().unwrap()).collect();
            let pairs = states.iter().zip(states[1..].iter().chain([&states[run.cycle]]));
            let is_path = states[0] == 0 && pairs.zip(&run.steps).all(|((&a, b), step)| if step.1.is_some() { model[a].1.contains(b) } else { model[a].1.is_empty() && a == *b });
            prop_assert!(is_path);
            prop_assert!(!formula.along(&Vec::from_iter(states.iter().map(|&it| model[it].0)), run.cycle)[0], "{}: {}", formula.text(), result);
        }
    }

    /// From its start, this model can spell every word, and `O` passes over the start.
    #[test]
    fn a_formula_is_a_tautology_if_it_holds_on_every_word(formula in formulas(), simplifies: bool) {
        let free: Model = (0..8).map(|letter| (letter, (0..8).collect())).collect();
        let module = load_text("m.maude", &spec(&Vec::new(), simplifies)).module(None).unwrap();
        let result = Engine::new(module.theory.clone()).reduce(&module.term(&format!("tautCheck({})", formula.text())).unwrap(), &Budget::default());
        let result = module.theory.signature.show(&result.unwrap());
        prop_assert!(result.starts_with(if holds(&free, &Ltl::Next(formula.clone().into())) { "true" } else { "counterexample(" }), "{}: {}", formula.text(), result);
    }
}
