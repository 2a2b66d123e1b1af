use std::sync::Arc;

use super::*;
use crate::analysis::kernel::Layer;
use crate::analysis::{Answer, Property, check};
use crate::report::completion::spec;
use crate::solve::testing::Random;
use crate::solve::{first_match, matches_with_extension};
use crate::syntax::{Module, load_text};
use crate::term::{Signature, Substitution, Term};
use crate::theory::{Budget, Exhausted, Fragment, Source};

const GROUP: &str = "(VAR x y z) (RULES m(m(x,y),z) -> m(x,m(y,z))  m(e,x) -> x  m(i(x),x) -> e)";
const ENTROPIC: &str = "(VAR x y z w) (RULES m(m(x,y),x) -> x  m(m(x,y),m(z,w)) -> m(m(x,z),m(y,w)))";
const STACKS: &str = "fmod STACKS is sorts Elt Stack .
    ops a b : -> Elt . op empty : -> Stack . op push : Elt Stack -> Stack .
    op alternate : Stack Stack -> Stack . var X : Elt . vars Y Z : Stack .
    eq alternate(empty, Z) = Z .
    eq alternate(push(X, Y), Z) = push(X, alternate(Z, Y)) . endfm";
const PEANO: &str = "(VAR x y z) (RULES p(0,y) -> y  p(s(x),y) -> s(p(x,y)))";

fn module(text: &str) -> Module {
    let spec = load_text("test", text);
    assert!(!spec.has_errors(), "{text}\n{:?}", spec.diagnostics);
    spec.module(None).unwrap()
}

fn equations(module: &Module, text: &str) -> Vec<Equation> {
    let fragments = module.reader.condition(&Source::new("goal", None, text.into()), &[]).unwrap();
    fragments
        .iter()
        .map(Fragment::sides)
        .map(|(left, right)| [left.clone(), right.unwrap().clone()])
        .collect()
}

fn steps(most: u64) -> Budget {
    Budget { max_steps: Some(most), ..Budget::default() }
}

fn run(text: &str, ordered: bool, parameters: &Parameters, most: u64) -> Outcome {
    let problem = Problem::new(&module(text).theory, &[], ordered).unwrap();
    let choice = parameters.choice(&problem).unwrap();
    complete(problem, &choice, &steps(most), &mut |_| {})
}

/// A convergent result, which the checks that share no search with completion confirm when it is read back.
fn convergent(text: &str) -> Completion {
    let completion = run(text, false, &Parameters::default(), 20_000).completion;
    assert_eq!(completion.end(), Some(&End::Convergent), "{}", spec(&completion));
    let theory = module(&spec(&completion)).theory;
    for property in [Property::Termination, Property::Confluence] {
        assert_eq!(
            check(&theory, property, Layer::Equations, &Budget::default()).answer,
            Answer::Yes,
            "{property}"
        );
    }
    completion
}

fn lines(completion: &Completion) -> Vec<String> {
    let printer = completion.problem().signature.printer().bare();
    let mut lines: Vec<String> = completion.statements().iter().map(|it| it.show_body(printer)).collect();
    lines.sort();
    lines
}

fn decide(text: &str, goal: &str, inductive: bool) -> Decision {
    let module = module(text);
    let goals = equations(&module, goal);
    let (problem, choice) = (Problem::new(&module.theory, &goals, false).unwrap(), Choice::default());
    let decision = match inductive {
        true => prove_by_consistency(problem, &goals, &choice, &steps(5_000), &mut |_| {}),
        false => prove(problem, &goals[0], &choice, &steps(5_000), &mut |_| {}),
    };
    if let Reason::Proof(lemmas) = &decision.reason {
        assert_proves(decision.outcome.completion.problem(), lemmas, &goals[0]);
    }
    decision
}

/// Whether one application of `left = right`, somewhere in `from`, gives `to`.
fn is_step(signature: &Signature, [left, right]: [&Term; 2], from: &Term, to: &Term) -> bool {
    let apart = |term: &Term| {
        term.map_vars(signature, |var| {
            Some(Term::var(crate::term::Var { index: 1 << 20 | var.index, ..var.clone() }))
        })
    };
    let (left, right) = (apart(left), apart(right));
    from.positions().any(|(position, part)| {
        matches_with_extension(signature, &left, part, &Substitution::default()).any(|found| {
            let contractum = found.context.plug(signature, found.bindings.apply(signature, &right));
            let pattern = from.replace(signature, &position, contractum).unwrap();
            let fixed = from.vars().into_iter().map(|var| (var.clone(), Term::var(var))).collect();
            crate::solve::matches(signature, &pattern, to, &fixed).next().is_some()
        })
    })
}

fn assert_proves(problem: &Problem, lemmas: &[Lemma], goal: &Equation) {
    assert_eq!(lemmas.last().unwrap().sides(), goal.each_ref());
    for (index, lemma) in lemmas.iter().enumerate() {
        let mut from = &lemma.start;
        for (cited, to) in &lemma.steps {
            let sides = match *cited {
                Cited::Input(input) => [&problem.inputs[input].left, problem.inputs[input].right().unwrap()],
                Cited::Lemma(earlier) => lemmas[..index][earlier].sides(),
            };
            assert!(
                is_step(&problem.signature, sides, from, to) || is_step(&problem.signature, sides, to, from)
            );
            from = to;
        }
    }
}

#[test]
fn groups_complete_to_the_ten_rules_of_knuth_and_bendix() {
    let expected = [
        "i(e) = e",
        "i(i(x)) = x",
        "i(m(x, y)) = m(i(y), i(x))",
        "m(e, x) = x",
        "m(i(x), m(x, y)) = y",
        "m(i(x), x) = e",
        "m(m(x, y), z) = m(x, m(y, z))",
        "m(x, e) = x",
        "m(x, i(x)) = e",
        "m(x, m(i(x), y)) = y",
    ];
    assert_eq!(lines(&convergent(GROUP)), expected);
    let precedence = ["i", "m", "e"].map(String::from).to_vec();
    for weights in [vec![], vec![("i".to_owned(), 0)]] {
        let given = Parameters { precedence: precedence.clone(), weights, ..Parameters::default() };
        assert_eq!(lines(&run(GROUP, false, &given, 2_000).completion), expected);
    }
}

#[test]
fn a_given_ordering_is_never_changed() {
    let given =
        Parameters { precedence: ["m", "i", "e"].map(String::from).to_vec(), ..Parameters::default() };
    assert_ne!(run(GROUP, false, &given, 300).completion.end(), Some(&End::Convergent));
}

#[test]
fn the_search_turns_an_equation_around_that_diverges_as_written() {
    let swapped = convergent("(VAR x y) (RULES s(p(x,y)) -> p(x,s(y))  p(x,0) -> x)");
    assert_eq!(lines(&swapped), ["p(x, 0) = x", "p(x, s(y)) = s(p(x, y))"]);
}

#[test]
fn an_equation_that_cannot_be_oriented_still_gives_critical_pairs() {
    let completion = convergent("(VAR x y) (RULES f(a,x) -> f(y,b)  f(a,b) -> c)");
    assert_eq!(lines(&completion), ["f(a, x) = c", "f(x, b) = c"]);
}

#[test]
fn abelian_groups_complete_modulo_ac() {
    let completion = convergent("(VAR x y) (THEORY (AC p)) (RULES p(x,0) -> x  p(x,n(x)) -> 0)");
    assert_eq!(lines(&completion).len(), 5);
    assert!(
        lines(&completion).contains(&"n(p(x, y)) = p(n(x), n(y))".to_owned()),
        "{:?}",
        lines(&completion)
    );
}

#[test]
fn an_identity_attribute_becomes_an_equation() {
    let completion = convergent(
        "fmod A is sort G . op e : -> G . op i : G -> G . op _*_ : G G -> G [assoc comm id: e] .
         var X : G . eq X * i(X) = e . endfm",
    );
    assert_eq!(completion.active().len(), 5);
    assert!(spec(&completion).contains("op _*_ : G G -> G [assoc comm] ."));
}

#[test]
fn no_rule_raises_a_sort_or_rewrites_the_library() {
    let sorted = "fmod S is sorts A B . subsort A < B . op a : -> A . op b : -> B . op p : -> Bool .
        eq a = b . eq true = p . endfm";
    assert_eq!(lines(&convergent(sorted)), ["b = a", "p = true"]);
}

#[test]
fn the_entropic_groupoid_needs_ordered_completion() {
    assert_ne!(run(ENTROPIC, false, &Parameters::default(), 500).completion.end(), Some(&End::Convergent));
    let completion = run(ENTROPIC, true, &Parameters::default(), 5_000).completion;
    assert_eq!(completion.end(), Some(&End::Convergent));
    let expected = [
        "m(m(m(x, y), z), w) = m(x, w)",
        "m(m(x, y), x) = x",
        "m(m(x, y), z) = m(m(x, w), z)",
        "m(x, m(y, z)) = m(x, z)",
    ];
    assert_eq!(lines(&completion), expected);
    assert_eq!(decide(ENTROPIC, "m(m(x,m(y,y)),z) = m(m(x,x),z)", false).answer(), Answer::Yes);
    assert_eq!(decide(ENTROPIC, "m(m(x,y),z) = m(x,z)", false).answer(), Answer::No);
}

#[test]
fn associativity_and_commutativity_as_equations_are_ground_convergent() {
    let text = "(VAR x y z) (RULES m(m(x,y),z) -> m(x,m(y,z))  m(x,y) -> m(y,x))";
    let completion = run(text, true, &Parameters::default(), 5_000).completion;
    assert_eq!((completion.end(), completion.active().len()), (Some(&End::Convergent), 3));
    assert_eq!(run(text, false, &Parameters::default(), 20_000).completion.end(), Some(&End::Unorientable));
}

#[test]
fn word_problems_get_a_valid_proof_or_two_normal_forms() {
    let boolean = "(VAR x y z) (RULES m(m(x,y),z) -> m(x,m(y,z))  m(e,x) -> x  m(x,e) -> x  m(x,x) -> e)";
    let abelian = "(VAR x y) (THEORY (AC p)) (RULES p(x,0) -> x  p(x,n(x)) -> 0)";
    let diverging = "(VAR x) (RULES f(g(f(x))) -> g(f(x)))";
    let cases = [
        (GROUP, "i(m(x,y)) = m(i(y),i(x))", Answer::Yes),
        (GROUP, "x = x", Answer::Yes),
        (GROUP, "m(x,y) = m(y,x)", Answer::No),
        (boolean, "m(x,y) = m(y,x)", Answer::Yes),
        (abelian, "n(p(x,n(y))) = p(y,n(x))", Answer::Yes),
        (diverging, "f(g(g(g(f(x))))) = g(g(g(f(x))))", Answer::Yes),
    ];
    for (text, goal, answer) in cases {
        assert_eq!(decide(text, goal, false).answer(), answer, "{goal}");
    }
}

#[test]
fn alternating_with_the_empty_stack_is_an_inductive_theorem_only() {
    let goal = "alternate(Y, empty) = Y";
    assert_eq!(decide(STACKS, goal, false).answer(), Answer::No);
    assert_eq!(decide(STACKS, goal, true).answer(), Answer::Yes);
    assert_eq!(decide(STACKS, "alternate(Y, empty) = alternate(Y, Y)", true).answer(), Answer::No);
    let with_pop = STACKS.replace("endfm", "op pop : Stack -> Stack . eq pop(push(X, Y)) = Y . endfm");
    assert_eq!(decide(&with_pop, goal, true).answer(), Answer::No);
}

#[test]
fn consistency_proves_laws_of_addition_and_of_lists() {
    let lists = "(VAR x l k) (RULES app(nil,k) -> k  app(c(x,l),k) -> c(x,app(l,k))
        rev(nil) -> nil  rev(c(x,l)) -> app(rev(l),c(x,nil)))";
    let cases = [
        (PEANO, "p(p(x,y),z) = p(x,p(y,z))", Answer::Yes),
        (PEANO, "p(x,y) = p(y,x)", Answer::Yes),
        (PEANO, "p(x,x) = x", Answer::No),
        (lists, "rev(rev(l)) = l", Answer::Yes),
        (lists, "rev(l) = l", Answer::No),
    ];
    for (text, goal, answer) in cases {
        assert_eq!(decide(text, goal, true).answer(), answer, "{goal}");
    }
}

#[test]
fn a_counterexample_beyond_the_samples_is_never_a_theorem() {
    let far = "(VAR x y) (RULES le(0,y) -> s(0)  le(s(x),0) -> 0  le(s(x),s(y)) -> le(x,y))";
    assert_eq!(decide(far, "le(x, s(s(s(s(s(s(s(s(s(0)))))))))) = s(0)", true).answer(), Answer::No);
}

#[test]
fn limits_end_a_divergence_and_leave_the_theory_whole() {
    let module = module("(VAR x) (RULES f(g(f(x))) -> g(f(x))  h(x) -> h(h(h(a))))");
    let memory = Budget { max_memory: 20_000, ..Budget::default() };
    let interrupted = Budget { interrupt: Arc::new(true.into()), ..Budget::default() };
    for (budget, limit) in
        [(steps(1), Exhausted::Steps), (memory, Exhausted::Memory), (interrupted, Exhausted::Interrupted)]
    {
        let outcome = complete(
            Problem::new(&module.theory, &[], false).unwrap(),
            &Choice::default(),
            &budget,
            &mut |_| {},
        );
        assert_eq!(outcome.limit, Some(limit));
        let theory = outcome.completion.theory(&Budget::default());
        let states_h = |it: &crate::theory::Statement| {
            it.terms()
                .any(|side| first_match(&theory.signature, &module.term("h(x)").unwrap(), side).is_some())
        };
        assert!(theory.statements.iter().any(states_h));
    }
}

#[test]
fn what_is_no_plain_equation_is_declined_by_name() {
    let cases = [
        ("ceq f(X) = a if X = a .", "conditional"),
        ("eq f(X) = a [owise] .", "owise"),
        ("sort T . subsort T < S . mb f(a) : T .", "membership"),
        ("eq f(X) = if X == a then a else X fi .", "library's"),
        ("op g : S -> S [strat (0)] . eq g(X) = a .", "never evaluated"),
    ];
    for (statement, word) in cases {
        let text = format!("fmod M is sort S . op a : -> S . op f : S -> S . var X : S . {statement} endfm");
        let fault = Problem::new(&module(&text).theory, &[], false).err().unwrap();
        assert!(fault.message.contains(word), "{}", fault.message);
    }
}

#[test]
fn stepping_shows_all_six_inferences_and_can_be_undone() {
    let text = GROUP.replace("(RULES", "(RULES k(x) -> i(i(m(x,a)))");
    let budget = Budget::default();
    let mut stepper =
        Stepper::new(Problem::new(&module(&text).theory, &[], false).unwrap(), &Choice::default(), &budget);
    stepper.go(Stride::Inferences(2), &budget).unwrap();
    stepper.search(&budget).unwrap();
    stepper.go(Stride::End, &budget).unwrap();
    let completion = stepper.completion();
    assert_eq!(completion.end(), Some(&End::Convergent));
    for kind in [Kind::Delete, Kind::Compose, Kind::Simplify, Kind::Orient, Kind::Collapse, Kind::Deduce] {
        assert!(completion.log.iter().any(|it| it.kind == kind), "{kind:?}");
    }
    assert!(stepper.undo() && stepper.undo());
    assert_eq!(stepper.completion().log.len(), 2);
}

#[test]
fn orienting_by_hand_keeps_termination() {
    let budget = Budget::default();
    let problem =
        Problem::new(&module("(VAR x) (RULES f(x) -> g(x)  h(x) -> x)").theory, &[], false).unwrap();
    let mut stepper = Stepper::new(problem, &Choice::default(), &budget);
    assert!(matches!(stepper.orient(FactId(1), true, &budget), Err(Refusal::Because(_))));
    stepper.orient(FactId(0), true, &budget).unwrap();
    stepper.go(Stride::End, &budget).unwrap();
    assert_eq!(lines(stepper.completion()), ["g(x) = f(x)", "h(x) = x"]);
    stepper.orient(FactId(0), true, &budget).unwrap();
    stepper.go(Stride::End, &budget).unwrap();
    assert_eq!(lines(stepper.completion()), ["f(x) = g(x)", "h(x) = x"]);
}

fn random_term(random: &mut Random, size: usize) -> String {
    match size {
        0 | 1 => random.pick(&["a", "b", "x", "x", "y"]).to_owned(),
        _ if size == 2 || random.below(2) == 0 => {
            format!("{}({})", random.pick(&["f", "g"]), random_term(random, size - 1))
        }
        _ => {
            let first = 1 + random.below(size - 2);
            format!("m({},{})", random_term(random, first), random_term(random, size - 1 - first))
        }
    }
}

#[test]
fn each_rule_of_a_random_completion_has_a_proof_and_no_check_refutes_the_result() {
    let mut completed = 0;
    for seed in 0..40 {
        let random = &mut Random(seed);
        let mut equation =
            |size| format!("{} -> {}", random_term(random, size), random_term(random, size - 2));
        let theory = ["", "", "(THEORY (AC m))", "(THEORY (C m))"][seed as usize % 4];
        let text = format!(
            "(VAR x y) (SIG (a 0) (b 0) (f 1) (g 1) (m 2)) {theory} (RULES {} {})",
            equation(5),
            equation(4)
        );
        let completion = run(&text, false, &Parameters::default(), 60).completion;
        if completion.end() != Some(&End::Convergent) {
            continue;
        }
        completed += 1;
        let result = module(&spec(&completion)).theory;
        let pairs = crate::analysis::critical_pairs(&result, Layer::Equations, Budget::default());
        assert!(pairs.into_iter().all(|pair| pair.verdict.is_harmless()), "{text}");
        for line in lines(&completion) {
            assert_eq!(decide(&text, &line, false).answer(), Answer::Yes, "{text}: {line}");
        }
    }
    assert!(completed >= 15, "{completed}");
}
