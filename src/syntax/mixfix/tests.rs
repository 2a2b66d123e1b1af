//! The parser and the printer together, on modules read from text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::syntax::{Action, Module, Spec, load_text};
use crate::term::{Folding, OpId, Position, Signature, SortId, Term, Var};

const DECLARATIONS: &str = "
    protecting RAT . protecting FLOAT . protecting QID .
    sorts S T List{T} . subsort T < List{T} .
    ops a b c k 0 : -> S . ops t k : -> T . op [] : -> S .
    op _+_ : S S -> S . op _*_ : S S -> S [prec 31 gather (E e)] . op -_ : S -> S . op _! : S -> S .
    op __ : S S -> S [assoc] . op _,_ : S S -> S [assoc prec 45] . op _;_ : S S -> S [assoc prec 100] .
    op _::_ : T List{T} -> List{T} . op _[_] : S T -> S . op <_,_> : S S -> S .
    op f : S -> S [iter] . op g : S S -> S . op h : T T -> T [assoc] . op m : S -> S . op m : T -> T .
    op count : Nat -> S . op if_then_ : T S -> S . op if_then_else_ : T S S -> S .
    op _|_ : T T -> T [format (d d ni d)] .
    var X : S .";

fn spec(declarations: &str, rest: &str) -> Spec {
    load_text("test.maude", &format!("mod TEST is {declarations}\n{rest}"))
}

fn module(declarations: &str) -> Module {
    let spec = spec(declarations, "endm");
    assert!(!spec.has_errors(), "{:?}", spec.diagnostics);
    spec.module(None).unwrap()
}

/// A term as it prints, then each message about it with the text of its labels and its help.
fn read(term: &str) -> String {
    let spec = spec(DECLARATIONS, &format!("endm\nparse {term} ."));
    let shown = match (&spec.commands[0].action, &spec.commands[0].module) {
        (Action::Parse(term), Some(module)) => vec![module.theory.signature.show(term)],
        _ => Vec::new(),
    };
    [shown, messages(&spec)].concat().join("\n")
}

fn messages(spec: &Spec) -> Vec<String> {
    let lines = |it: &crate::syntax::Diagnostic| {
        let labels =
            it.labels.iter().map(|(span, label)| format!("at `{}` {label}", span.text()).trim().to_owned());
        [it.message.clone()].into_iter().chain(labels).chain(it.help.clone()).collect::<Vec<_>>()
    };
    spec.diagnostics.iter().flat_map(lines).collect()
}

#[track_caller]
fn assert_says(found: &str, expected: &[&str]) {
    for text in expected {
        assert!(found.contains(text), "no {text:?} in:\n{found}");
    }
}

#[test]
fn terms_print_as_maude_prints_them() {
    let same = [
        "a * b * c",
        "a * (b * c)",
        "(a + b) + c",
        "- - a",
        "(- a) !",
        "- (a !)",
        "a b c",
        "a[t][k]",
        "a,b,c",
        "f^3(a)",
        "f(a)",
        "h(t, k, t)",
        "g((a ; b), c)",
        "m((k).T)",
        "(k).S",
        "count(0)",
        "(0).Zero",
        "X",
        "Y:S",
        "Y:[S]",
        "t :: t :: L:List{T}",
        "1/2",
        "2/4",
        "-7",
        "s_^2(N:Nat)",
        "s N:Nat",
        "1.5e+10",
        "-Infinity",
        "1.0000000000000001e-1",
        "'a`(b",
        r#""a\n\"\\\001\303""#,
        "[] []",
        "X :: S",
        "if X == a then (k).T else (k).T fi",
    ];
    for text in same {
        assert_eq!(read(text), text);
    }
    let changed = [
        ("_+_(a, b)", "a + b"),
        ("_`[_`](a, t)", "a[t]"),
        ("h(t, h(t, t))", "h(t, t, t)"),
        ("(a b) c", "a b c"),
        ("f(f^2(a))", "f^3(a)"),
        ("s_^3(0)", "3"),
        ("s s 5", "7"),
        ("007", "7"),
        (".5", "5.0e-1"),
        ("1e3", "1.0e+3"),
        ("(k). T", "(k).T"),
        ("(k).List{T}", "(k).T"),
        ("X:S", "X"),
        ("((a))", "a"),
        ("t | t", "t | t"),
        ("s_^100000000000000000000(0)", "100000000000000000000"),
    ];
    for (text, printed) in changed {
        assert_eq!(read(text), printed);
    }
}

#[test]
fn a_comma_that_could_part_arguments_is_enclosed() {
    assert_eq!(read("g(a, (b, c))"), "g(a, (b,c))");
    assert_eq!(read("< (a, b), c >"), "< (a,b),c >");
    assert_eq!(read("f(a, b)"), "f(a,b)");
}

#[test]
fn an_ambiguity_takes_maudes_reading_and_shows_both_of_the_smallest_span() {
    assert_says(
        &read("g(c, m(a + b + c))"),
        &["g(c, m((a + b) + c))", "at `a + b + c`", "read as `(a + b) + c`", "also be `a + (b + c)`"],
    );
    assert_says(&read("- a !"), &["(- a) !\n", "also be `- (a !)`"]);
    assert_says(&read("m(k)"), &["is ambiguous", "op m : S -> S", "op m : T -> T"]);
}

#[test]
fn errors_name_their_cause() {
    let cases: [(&str, &[&str]); 14] = [
        ("cuont(1)", &["unknown name `cuont`", "did you mean `count`?"]),
        ("a+b", &["write `a + b`"]),
        ("m(Zed)", &["var Zed : Sort"]),
        ("Y:Nta", &["unknown sort `Nta`", "did you mean `Nat`?"]),
        ("g(a, (b)", &["this `(` is never closed"]),
        ("g(a ; b, c)", &["at `a ; b` its precedence is 100", "at most 95"]),
        ("g(a, m(t))", &["no declaration of `g`", "at `m(t)` expected `S`, found `T`", "op g : S S -> S"]),
        ("m(true)", &["op m : S -> S\nop m : T -> T"]),
        ("g(a)", &["`g` does not take 1 argument"]),
        ("a == t", &["different kinds", "at `a` this has sort `S`", "at `t` this has sort `T`"]),
        ("(a).T", &["cannot have the sort `T`"]),
        ("a +", &["this `_+_` still needs its second argument"]),
        ("a + * b", &["this `_+_` still needs its second argument", "at `*` here"]),
        ("f^99999999999(a)", &["at most 10000000 times"]),
    ];
    for (term, expected) in cases {
        assert_says(&read(term), expected);
    }
}

#[test]
fn errors_in_statements_name_their_cause() {
    let cases: [(&str, &[&str]); 7] = [
        ("eq a = t .", &["the two sides of `=` are of different kinds"]),
        ("eq a = b if X == a .", &["write that in place of `eq`", "`ceq`"]),
        ("eq a => b .", &["`rl`"]),
        ("ceq a = b if c .", &["not a Boolean term"]),
        ("mb a : T .", &["cannot have the sort `T`"]),
        ("eq a = b\n eq b = c .", &["period"]),
        ("eq a = b.\n eq b = c .", &["period"]),
    ];
    for (statement, expected) in cases {
        assert_says(&messages(&spec(DECLARATIONS, &format!("{statement}\nendm"))).join("\n"), expected);
    }
    let literal = spec("sort S . op f : S -> S . eq f(3) = f(3) .", "endm");
    assert_says(&messages(&literal).join("\n"), &["protecting NAT"]);
}

#[test]
fn statements_print_as_they_are_read() {
    let statements = [
        "ceq [one] : g(X, a) = b if X = c /\\ Y:S := m(X) /\\ Y:S : S [owise] .",
        "crl f(X) => Y:S if X => Y:S .",
        "cmb t | L:List{T} : T if 1 = 2 [nonexec] .",
    ];
    let module = module(&format!("{DECLARATIONS} {}", statements.join("\n")));
    let own = module.theory.statements.iter().filter(|statement| !statement.library);
    let shown: Vec<String> = own.map(|statement| statement.show(module.theory.signature.printer())).collect();
    assert_eq!(shown, statements);
}

#[test]
fn long_lists_and_deep_terms_need_no_stack() {
    const SIZE: usize = 20_000;
    let module = module(DECLARATIONS);
    let texts = [
        "a ".repeat(SIZE) + "b",
        "a,".repeat(SIZE) + "b",
        "t :: ".repeat(SIZE) + "t",
        "a * ".repeat(SIZE) + "b",
        "- ".repeat(SIZE) + "a",
        "m(".repeat(SIZE) + "a" + &")".repeat(SIZE),
        format!("h({}t)", "t, ".repeat(SIZE)),
    ];
    for text in texts {
        let term = module.term(&text).unwrap();
        assert!(module.theory.signature.show(&term) == text, "{}", &text[..20]);
        assert_eq!(module.theory.signature.show_within(&term, 40).chars().count(), 40);
    }
}

#[test]
fn a_layout_folds_what_is_far_from_the_kept_position() {
    let module = module(DECLARATIONS);
    let layout = |text: &str, keep: &[usize]| {
        let keep = Position(keep.to_vec());
        let folding = Folding { depth: 2, arguments: 3, characters: 100, keep: Some(&keep), folded: &[] };
        let layout = module.theory.signature.printer().layout(&module.term(text).unwrap(), folding);
        let range = layout.range(&keep).unwrap();
        assert_eq!(layout.position(layout.part(&keep).unwrap()), keep);
        format!(
            "{}«{}»{}",
            &layout.text[..range.start],
            &layout.text[range.clone()],
            &layout.text[range.end..]
        )
    };
    assert_eq!(layout("g(m(m(a)), b)", &[]), "«g(m(…), b)»");
    assert_eq!(layout("g(a, (a + b) + c)", &[1, 0]), "g(a, («a + b») + c)");
    assert_eq!(layout("a a a b c X a a a", &[4]), "… b «c» X …");
    assert_eq!(layout("h(t, t, t, k, t)", &[4]), "h(…, t, k, «t»)");
    assert_eq!(layout("f^5(a)", &[0, 0]), "f^2(«f^3(a)»)");
    assert_eq!(layout("m(m(m(g(a, b))))", &[0, 0, 0, 1]), "m(g(a, «b»))");
}

#[test]
fn bounded_text_is_safe_for_a_terminal() {
    let signature = &module(DECLARATIONS).theory.signature;
    let var = Term::var(Var::new("\u{1b}[2J", signature.sorts.find("S").unwrap()));
    assert_eq!(signature.show_within(&var, 80), "\\u{1b}[2J:S");
}

#[test]
fn format_attributes_break_lines_only_on_request() {
    let module = module(DECLARATIONS);
    assert_eq!(module.theory.signature.printer().formatted().show(&module.term("t | t").unwrap()), "t |\nt");
}

/// A term of a kind, built from the user's operators as `choices` say.
fn generate(
    signature: &Signature,
    kind: SortId,
    depth: usize,
    choices: &mut impl Iterator<Item = usize>,
) -> Term {
    let choice = choices.next().unwrap_or(0);
    let fits = |op: OpId| signature.result_kind(op) == kind && (depth > 0 || signature.op(op).arity() == 0);
    let ops: Vec<OpId> =
        signature.ops().filter(|&(op, it)| !it.library && fits(op)).map(|(op, _)| op).collect();
    let op = ops[choice % ops.len()];
    let argument = |place| generate(signature, signature.argument_kind(op, place), depth - 1, choices);
    signature.app(op, (0..signature.op(op).arity()).map(argument).collect())
}

fn operator(name: &'static str) -> impl Strategy<Value = String> {
    let holes = name.matches('_').count();
    let sorts = prop::collection::vec(prop::sample::select(&["S", "S", "T"][..]), holes + 1);
    let gather = prop::option::of(prop::collection::vec(prop::sample::select(&["e", "E", "&"][..]), holes));
    let prec = prop::option::of(prop::sample::select(&[0, 10, 15, 41, 41, 95, 100][..]));
    (sorts, gather, prec, any::<bool>()).prop_map(move |(sorts, gather, prec, assoc)| {
        let assoc =
            if assoc && holes == 2 && sorts.iter().all(|&sort| sort == sorts[0]) { "assoc" } else { "" };
        let gather = gather.map(|gather| format!("gather ({})", gather.join(" "))).unwrap_or_default();
        let prec = prec.map(|prec| format!("prec {prec}")).unwrap_or_default();
        format!("op {name} : {} -> {} [ctor {assoc} {gather} {prec}] .", sorts[1..].join(" "), sorts[0])
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default()
    })]

    #[test]
    fn a_printed_term_has_one_reading_which_is_itself(
        operators in ["_+_", "_*_", "__", "_,_", "-_", "_!", "_[_]", "{_}", "<_,_>", "_?_:_"].map(operator),
        choices in prop::collection::vec(0..1000usize, 600),
    ) {
        let declarations = format!(
            "sorts S T . ops a k : -> S . ops t k : -> T . op g : S S -> S . op g : T T -> T . op f : S -> S [iter] .
             op m : T -> S . op m : S -> S . {}",
            operators.join("\n"),
        );
        let module = module(&declarations);
        let (signature, mut choices) = (&module.theory.signature, choices.into_iter());
        let kind = signature.sorts.kind(signature.sorts.find("S").unwrap());
        let terms: Vec<Term> = (0..20).map(|_| generate(signature, kind, 4, &mut choices)).collect();
        let commands: String = terms.iter().map(|term| format!("parse {} .\n", signature.show(term))).collect();
        let again = spec(&declarations, &format!("endm\n{commands}"));
        // A constant of two kinds may let Maude's text for a term be read in the other kind too. That is never silent.
        let has_two_kinds = |term: &Term| term.op().is_some_and(|op| signature.op(op).name == "k");
        prop_assert!(!again.has_errors() && again.commands.len() == terms.len(), "{:?}", messages(&again));
        for (command, term) in again.commands.iter().zip(&terms) {
            let is_warned = again.diagnostics.iter().any(|it| it.labels[0].0.place() == command.span.place());
            let is_itself = matches!(&command.action, Action::Parse(read) if read == term);
            let holds = if is_warned { term.subterms().any(has_two_kinds) } else { is_itself };
            prop_assert!(holds, "{}", command.span.text());
        }
    }
}
