//! Textbook cases, and the properties that make an ordering sound, on random terms.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::term::{Notation, Operator, SortId, Sorts, Substitution, Var};
use crate::theory::{Budget, Exhausted};

const EFFORT: Effort = Effort { conflicts: 20_000, clauses: 500_000 };
const LPO: Method = Method::Path { multisets: false, filtering: false };
const RPO: Method = Method::Path { multisets: true, filtering: false };

/// Each operator is one character. `+` and `*` are AC, `.` is associative and `=` commutative.
const OPERATORS: [(char, usize); 10] =
    [('a', 0), ('b', 0), ('g', 1), ('h', 1), ('f', 2), ('k', 2), ('+', 2), ('*', 2), ('.', 2), ('=', 2)];
const FREE: usize = 6;

fn signature() -> Signature {
    let mut signature = Signature::new(Sorts::new(vec!["U".into()], &[]).unwrap(), Notation::Prefix);
    for (name, arity) in OPERATORS {
        let mut operator = Operator::new(name, vec![SortId(0); arity], SortId(0));
        operator.attributes.assoc = "+*.".contains(name);
        operator.attributes.comm = "+*=".contains(name);
        signature.add(operator);
    }
    signature
}

/// A term in Polish notation, as in `fgxa`.
fn term(signature: &Signature, text: &str) -> Term {
    let mut stack: Vec<Term> = Vec::new();
    for name in text.chars().rev().map(String::from) {
        let term = match signature.ops_named(&name) {
            &[op] => signature.app(op, (0..signature.op(op).arity()).map(|_| stack.pop().unwrap()).collect()),
            _ => Term::var(Var::new(name, SortId(0))),
        };
        stack.push(term);
    }
    stack.pop().unwrap()
}

fn interpretation(form: Form) -> Method {
    Method::Interpretation(Shape { form, coefficient_bits: 2, constant_bits: 2 })
}

/// A reduction ordering of the family in which every left side is greater than its right side, checked by plain code.
fn orient(
    signature: &Signature,
    rules: &[(Term, Term)],
    method: &Method,
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Order>, Exhausted> {
    let mut search = Search::new(signature, method, effort, budget);
    let mut places = Vec::new();
    for (left, right) in rules {
        let (greater, _) = search.compare(left, right);
        if greater == Bit::FALSE {
            return search.solve(&[greater]);
        }
        search.require([greater]);
        let ops = [left, right].into_iter().filter_map(|side| comparable(signature, side));
        for op in ops.flat_map(|side| side.subterms().filter_map(Term::op).collect::<Vec<_>>()) {
            places.extend((0..signature.op(op).arity()).map(|index| (op, index)));
        }
    }
    places.sort_unstable();
    places.dedup();
    let monotone: Vec<Bit> = places.iter().map(|&(op, index)| search.is_monotone(op, index)).collect();
    Ok(search.solve(&monotone)?.filter(|order| {
        rules.iter().all(|(left, right)| order.greater(signature, left, right))
            && places.iter().all(|&(op, index)| order.is_monotone(op, index))
    }))
}

fn orients(method: &Method, rules: &str) -> bool {
    let signature = signature();
    let sides = rules.split(' ').map(|rule| rule.split_once('>').unwrap());
    let rules: Vec<_> =
        sides.map(|(left, right)| (term(&signature, left), term(&signature, right))).collect();
    orient(&signature, &rules, method, EFFORT, &Budget::default()).unwrap().is_some()
}

#[test]
fn each_family_orients_what_it_is_known_for() {
    let ackermann = "fay>gy fgxa>fxga fgxgy>fxfgxy";
    assert!(orients(&LPO, ackermann));
    assert!(!orients(&Method::Kbo, ackermann));
    assert!(orients(&Method::Kbo, "fax>x fgxx>a ffxyz>fxfyz gfxy>fgygx ggx>x"));
    assert!(orients(&RPO, "fgxy>fyx"));
    assert!(!orients(&LPO, "fgxy>fyx"));
    assert!(orients(&interpretation(Form::Matrix(2)), "ggx>ghgx"));
    assert!(!orients(&interpretation(Form::Linear), "ggx>ghgx"));
    assert!(!orients(&RPO, "ggx>ghgx"));
}

#[test]
fn a_coefficient_below_one_is_not_monotone() {
    let signature = signature();
    let mut search = Search::new(&signature, &interpretation(Form::Fractional), EFFORT, &Budget::default());
    let [twice, parted, alone] = ["ggx", "ghgx", "gx"].map(|text| term(&signature, text));
    let wanted =
        [search.compare(&twice, &parted).0, search.compare(&twice, &alone).0, search.regards(OpId(3), 0)];
    let order = search.solve(&wanted).unwrap().unwrap();
    assert!(order.greater(&signature, &twice, &parted) && !order.is_monotone(OpId(3), 0));
    assert!(order.parameters(&signature).iter().any(|line| line.starts_with("h(x1) = 1/2 x1")));
}

#[test]
fn orderings_respect_the_axioms() {
    let ring = "*x+yz>+*xy*xz +xgy>g+xy *xgy>+x*xy";
    assert!(orients(&RPO, ring));
    assert!(orients(&interpretation(Form::Products(vec![OpId(7)])), "*x+yz>+*xy*xz"));
    for method in [LPO, RPO, Method::Kbo, interpretation(Form::Linear), interpretation(Form::Matrix(2))] {
        assert!(!orients(&method, "+gxy>+xgy"), "{method:?}");
        assert!(!orients(&method, "=gxy>=xgy"), "{method:?}");
        assert!(orients(&method, ".xx>x"), "{method:?}");
    }
}

#[test]
fn a_given_precedence_decides() {
    let signature = signature();
    let (g, h) = (term(&signature, "gx"), term(&signature, "hhx"));
    let order = Order::Path(PathOrder { ranks: [(OpId(2), 2), (OpId(3), 1)].into(), ..PathOrder::default() });
    assert_eq!(order.compare(&signature, &g, &h), Relation::Greater);
    assert_eq!(order.compare(&signature, &h, &g), Relation::Unknown);
    assert_eq!(order.parameters(&signature), ["precedence: g > h"]);
}

#[test]
fn a_weightless_unary_operator_must_be_the_greatest() {
    let kbo = |rank| Order::Kbo(Kbo { weights: [(OpId(2), 0)].into(), ranks: [(OpId(2), rank)].into() });
    assert!(kbo(1).is_admissible(&signature()));
    assert!(!kbo(0).is_admissible(&signature()));
}

#[test]
fn a_deep_term_is_related_to_nothing() {
    let signature = signature();
    let deep = term(&signature, &("g".repeat(10_000) + "x"));
    let order = Order::Path(PathOrder::default());
    assert_eq!(order.compare(&signature, &deep, &deep.args()[0]), Relation::Unknown);
}

#[test]
fn the_search_obeys_its_budget() {
    let signature = signature();
    let rules = [(term(&signature, "fgxgy"), term(&signature, "fxfgxy"))];
    let budget = Budget { max_memory: 100, ..Budget::default() };
    assert_eq!(orient(&signature, &rules, &RPO, EFFORT, &budget).err(), Some(Exhausted::Memory));
}

/// Terms over the first `operators` operators, in Polish notation.
fn text(operators: usize) -> impl Strategy<Value = String> {
    prop::sample::select(vec!["x", "y", "x", "a", "b"]).prop_map(String::from).prop_recursive(
        3,
        8,
        2,
        move |inner| {
            (2..operators, inner.clone(), inner).prop_map(|(op, a, b)| {
                format!("{}{a}{}", OPERATORS[op].0, if OPERATORS[op].1 == 2 { &b } else { "" })
            })
        },
    )
}

/// Checks irreflexivity, stability and monotonicity where the ordering relates `left` and `right`.
fn check_closure(order: &Order, sides: [&str; 2], [x, y]: [&str; 2], operators: usize, monotone: bool) {
    let signature = &signature();
    let [left, right] = sides.map(|side| term(signature, side));
    let relation = order.compare(signature, &left, &right);
    if relation == Relation::Greater {
        assert_eq!(order.compare(signature, &right, &left), Relation::Unknown);
    }
    let bind = |(name, value)| (Var::new(name, SortId(0)), term(signature, value));
    let substitution: Substitution = [("x", x), ("y", y)].into_iter().map(bind).collect();
    let [large, small] = [&left, &right].map(|side| substitution.apply(signature, side));
    assert!(order.compare(signature, &large, &small) >= relation, "not stable");
    for (name, arity) in &OPERATORS[2..operators] {
        let [large, small] = sides.map(|side| format!("{name}{}{side}", if *arity == 2 { x } else { "" }));
        let closed = order.compare(signature, &term(signature, &large), &term(signature, &small));
        assert!(closed >= if monotone { relation } else { relation.min(Relation::AtLeast) }, "under {name}");
    }
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() }
}

fn table(values: Vec<u64>) -> BTreeMap<OpId, u64> {
    (0..).map(OpId).zip(values).collect()
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn path_orderings_are_reduction_orderings(
        ranks in prop::collection::vec(0..5u64, 10),
        status in 0..3usize,
        [s, t, x, y] in [text(10), text(10), text(10), text(10)],
        root in "[+*.=f]",
    ) {
        let arguments = [Arguments::Multiset(vec![0, 1]), Arguments::Lexicographic(vec![1, 0]), Arguments::Lexicographic(vec![0, 1])];
        let order = Order::Path(PathOrder { ranks: table(ranks), arguments: [(OpId(4), arguments[status].clone())].into() });
        check_closure(&order, [&s, &t], [&x, &y], 10, true);
        check_closure(&order, [&format!("{root}{s}{x}"), &format!("{root}{t}{y}")], [&y, &x], 10, true);
    }

    #[test]
    fn kbo_is_a_reduction_ordering(
        weights in prop::collection::vec(1..3u64, FREE),
        ranks in prop::collection::vec(0..4u64, FREE),
        [s, t, x, y] in [text(FREE), text(FREE), text(FREE), text(FREE)],
    ) {
        let (mut weights, mut ranks) = (table(weights), table(ranks));
        weights.insert(OpId(2), 0);
        ranks.insert(OpId(2), 4);
        check_closure(&Order::Kbo(Kbo { weights, ranks }), [&s, &t], [&x, &y], FREE, true);
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn what_the_solver_finds_holds_by_plain_code([s, t, x, y] in [text(10), text(10), text(10), text(10)]) {
        let signature = signature();
        let (left, right) = (term(&signature, &s), term(&signature, &t));
        let binary: Vec<OpId> = (4..10).map(OpId).collect();
        let forms = [Form::Linear, Form::Negative, Form::Maxima(binary.clone()), Form::Products(binary), Form::Matrix(2), Form::Fractional];
        let filtered = Method::Path { multisets: true, filtering: true };
        for method in [LPO, RPO, filtered, Method::Kbo].into_iter().chain(forms.map(interpretation)) {
            let mut search = Search::new(&signature, &method, EFFORT, &Budget::default());
            let (greater, at_least) = search.compare(&left, &right);
            for (bit, relation) in [(greater, Relation::Greater), (at_least, Relation::AtLeast)] {
                let Some(order) = search.solve(&[bit]).unwrap() else { continue };
                prop_assert!(order.compare(&signature, &left, &right) >= relation, "{method:?}");
                // The others are closed too, but their comparison is only an estimate.
                if matches!(&method, Method::Path { .. } | Method::Interpretation(Shape { form: Form::Linear | Form::Matrix(_), .. })) {
                    check_closure(&order, [&s, &t], [&x, &y], 10, false);
                }
            }
        }
    }
}
