//! Examples 2 to 8 of Cholewa, Escobar and Meseguer.

use super::*;
use crate::analysis::kernel::{Layer, Rewriter, System, VariableMode};
use crate::analysis::transform::fresh_patterns;

const EXAMPLE_2: &str = "(format CTRS oriented) (fun a 0) (fun b 0) (fun c 0) (fun d 0) (fun f 2) (fun p 2)
    (rule a b) (rule c d) (rule (f x y) z (= (p x y) (p x z)))";

const EXAMPLE_5: &str = "sort U . ops a b : -> U . ops f h : U -> U . op [_] : U -> U .
    op _+_ : U U -> U [assoc comm] . vars X Y Z V W : U .
    ceq [1] : f(X) = X + Y if [Y] := h(X) . eq [2] : Z + a + a = Z + b . eq [3] : h(X) = [X] .";

/// Whether one step leads from `from` to `to`.
fn steps_to(module: &Module, from: &str, to: &str) -> bool {
    let (system, budget) = (System::new(&module.theory, Layer::Equations), Budget::default());
    let reducts =
        Rewriter::new(&system, VariableMode::Concrete, 100_000, &budget).reducts(&module.term(from).unwrap());
    reducts.steps.iter().any(|step| step.term == module.term(to).unwrap())
}

#[test]
fn example_2_has_a_step_that_no_normalised_condition_allows() {
    let system = read("2.ari", EXAMPLE_2);
    assert!(steps_to(&system, "(f a c)", "c"));
    let tree = narrow(&system, "(f a c)", "c", QUICK);
    assert!(tree.solved().is_empty());
    assert!(matches!(tree.gaps[..], [Gap::NormalConditions(_)]));
}

#[test]
fn example_3_reaches_the_normal_form_with_fresh_patterns() {
    let system = read("2.ari", EXAMPLE_2);
    let fresh =
        Module { theory: fresh_patterns::transform(&system.theory).unwrap().into(), ..system.clone() };
    assert_all(&narrow(&fresh, "(f a c)", "w", QUICK), &["d"]);
    assert_all(&narrow(&system, "(f a c)", "w", QUICK), &["d"]);
}

#[test]
fn example_4_is_solvable_and_has_no_solution_with_normalised_conditions() {
    let system = read("2.ari", EXAMPLE_2);
    assert!(steps_to(&system, "(f x c)", "c"));
    let tree = narrow(&system, "(f x c)", "c", QUICK);
    assert!(tree.solved().is_empty() && !tree.is_exhaustive());
    assert!(tree.nodes.iter().any(|node| node.fate == Fate::Refuted(None)));
}

#[test]
fn example_5_has_the_symbolic_solution_and_prunes_the_reducible_pattern() {
    let tree = narrow(&module(EXAMPLE_5), "f(f(V))", "W + b", Options { depth: 3, ..SYMBOLIC });
    let printer = tree.theory.signature.printer().bare();
    let constraint = |id| Fragment::show_all(&tree.solution(id).constraint, printer);
    let reached = (0..tree.nodes.len()).filter(|&id| tree.nodes[id].state.goals.is_empty());
    assert!(reached.map(constraint).any(|it| it == "[a] := h(a) /\\ [#1] := h(a + a)"));
    // It is folded into one that rewrites the outer call first, and whose constraint has the same normal forms.
    assert!(answers(&tree).contains(&"a | #1 if [#1] := h(f(a)) /\\ [a] := h(a)".into()));
    let is_the_papers = |node: &Node| match &node.fate {
        Fate::Reducible { name, value, .. } => {
            node.state.depth == 2
                && printer.show(name).starts_with('Y')
                && printer.show(value).contains("a + a")
        }
        _ => false,
    };
    assert!(tree.nodes.iter().any(is_the_papers));
}

#[test]
fn example_6_has_finitely_many_constrained_variants() {
    let protocol = module(
        "sorts Data Set State . subsort Data < Set . ops m0 m1 m2 : -> Data . op none : -> Set .
         op _&_ : Set Set -> Set [assoc comm] . op _;_;_ : Set Set Set -> State . op inv : Set State -> Bool .
         vars X Y S0 S1 S2 S3 S4 : Set . eq none & Y = Y . eq X & X = X . eq Y & X & X = Y & X .
         ceq inv(S0, S1 ; S2 ; S3) = true if S4 := S1 & S2 & S3 /\\ S0 = S4 .",
    );
    let term = "inv(m0 & m1 & m2, (m1 & X) ; m1 ; (m0 & Y))";
    let tree = variants(&protocol, term, SYMBOLIC);
    assert!(tree.is_exhaustive());
    let holding: Vec<String> = answers(&tree).into_iter().filter(|it| it.starts_with("true")).collect();
    assert_eq!(holding, ["true | #1 | #2 if #3 := m0 & m1 & m1 & #1 & #2 /\\ m0 & m1 & m2 = #3"]);

    // The invariant holds for the subsets of the messages of which one has m2.
    let single = "inv(m0 & m1 & m2, (m1 & X) ; m1 ; m0)";
    assert_all(&narrow(&protocol, single, "true", QUICK), &["m0 & m1 & m2", "m0 & m2", "m1 & m2", "m2"]);
}

#[test]
fn example_7_solves_the_constraint_one_layer_up() {
    let double = module(EXAMPLE_5);
    let tree = narrow(&double, "f(f(V))", "W + b", Options { depth: 3, ..QUICK });
    let wanted = double.term("a + a").unwrap();
    let is_the_papers = |solution: &Solution| solution.bindings.iter().any(|(_, value)| *value == wanted);
    let solution = tree.solutions().find(is_the_papers).unwrap();
    assert!(answers(&tree).contains(&"a | a + a".into()));
    let printer = double.theory.signature.printer();
    let trace = tree.trace(solution.node);
    let bottom =
        trace.iter().filter(|(_, state)| state.layer == 0).filter_map(|(_, state)| state.goals.first());
    let terms: Vec<String> = bottom.map(|goal| printer.show(goal.sides().0)).collect();
    assert_eq!((terms.len(), terms[0].as_str(), terms[3].as_str()), (4, "f(f(a))", "a + a + b"));
    assert!(terms.windows(2).all(|pair| steps_to(&double, &pair[0], &pair[1])), "{terms:?}");
    assert_eq!(tree.nodes[solution.node].state.layer, 1);
}

#[test]
fn example_8_needs_a_condition_with_fresh_patterns() {
    let system = read("2.ari", EXAMPLE_2);
    let [from, c, d] = ["(f x c)", "c", "d"].map(|term| system.term(term).unwrap());
    let under = |fragment: Fragment| {
        let problem =
            Problem { condition: vec![fragment], ..Question::Reach(from.clone(), d.clone()).into() };
        run(&system, Ok(problem), QUICK)
    };
    let unsolved = under(Fragment::Rewrite(from.clone(), c.clone()));
    assert!(unsolved.solved().is_empty() && !unsolved.is_exhaustive());
    assert_all(&under(Fragment::Equal(from.clone(), c)), &["#1"]);
}
