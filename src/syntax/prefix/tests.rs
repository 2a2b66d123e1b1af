use proptest::prelude::*;

use crate::syntax::{Action, Spec, load, load_text};

const REC: &str = "REC-SPEC Less # a comment
SORTS Nat Bool
CONS
  z : -> Nat
  s : Nat -> Nat
  yes : -> Bool
OPNS
  if : Bool Nat -> Nat
  lt : Nat Nat -> Bool
VARS
  N M' : Nat
RULES
  lt(s(N); s (M')) -> yes if N <> M' and-if lt(N,
     M') = yes
  lt(z, N) -> yes
  if(yes, N) -> N
EVAL
  lt(z, s(z))
META
  print \"(\"
END-META
END-SPEC";

const ARI: &str = "; @author nobody
(format CSCTRS oriented)
(fun |0| 0) (fun = 2 :theory C) (fun |:| 2 :replacement-map (1))
(rule (= x |0|) y (= (= x x) y) (= y |0|))
(rule (|:| x y) z)";

const COPS: &str = "(from a book (page 3))
(CONDITIONTYPE JOIN) (VAR x y) (THEORY (AC +)) (REPLACEMENT-MAP (f))
(RULES +(x, 0())->x  f(x) -> x | x == 0, +(x, x) -> y
)
(COMMENT :-( )";

/// The statements, each with the reason why it cannot be executed.
fn rules(spec: &Spec) -> Vec<String> {
    let theory = spec.module(None).unwrap().theory;
    let show = |statement: &crate::theory::Statement| {
        let why = statement.nonexec.as_ref().map(|why| format!(" # {why}")).unwrap_or_default();
        statement.show_body(theory.signature.printer()) + &why
    };
    theory.statements.iter().map(show).collect()
}

fn messages(spec: &Spec) -> Vec<String> {
    let show = |it: &crate::syntax::Diagnostic| format!("{} {}", it.labels[0].0.line(), it.message);
    spec.diagnostics.iter().map(show).collect()
}

#[test]
fn rec_has_conditions_terms_and_a_skipped_program() {
    let spec = load_text("less.rec", REC);
    assert_eq!(messages(&spec), ["19 the META block is a program, and is skipped"]);
    let expected =
        ["lt(s(N), s(M')) = yes if N <> M' /\\ lt(N, M') = yes", "lt(z, N) = yes", "if(yes, N) = N"];
    assert_eq!(rules(&spec), expected);
    assert!(matches!(&spec.commands[..], [command] if command.span.text() == "lt(z, s(z))"));
}

#[test]
fn rec_reports_every_error_and_drops_the_rule() {
    let text =
        REC.replace("lt(z, N) -> yes", "lt(z N) -> yes\nlt(z, yes) -> yes\nlt(z, z) -> yess\nlt(z) -> z");
    let spec = load_text("less.rec", &text.replace("lt(z, s(z))", "lt(z, s(z)) oops"));
    let expected = [
        "15 expected `,` or `)`, found `N`",
        "16 argument 2 of `lt` must have sort `Nat`, and has `Bool`",
        "17 `yess` is not declared",
        "18 `lt` takes 2 arguments, and has 1",
        "21 `oops` is not declared",
    ];
    assert_eq!(messages(&spec)[..5], expected);
    assert_eq!(spec.diagnostics[2].help, ["did you mean `yes`?"]);
    let theory = spec.module(None).unwrap().theory;
    assert!(theory.dropped.len() == 4 && theory.dropped.iter().all(|dropped| dropped.ops.len() == 1));
    assert!(matches!(spec.commands[1].action, Action::Invalid));
}

#[test]
fn rec_includes_each_file_once_and_refuses_a_cycle() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        load(&[folder.path().join(name)])
    };
    write("less.rec", REC);
    write("more.rec", "REC-SPEC More : Less END-SPEC");
    let spec = write("top.rec", "REC-SPEC Top : More LESS EVAL s(z) END-SPEC");
    assert_eq!((spec.has_errors(), rules(&spec).len(), spec.commands.len()), (false, 3, 1));
    let spec = write("more.rec", "REC-SPEC More : Top Missing END-SPEC");
    assert!(messages(&spec)[1].contains("includes itself") || messages(&spec)[0].contains("includes itself"));
    assert!(messages(&spec).contains(&"1 cannot find the spec `Missing`".to_owned()));
}

#[test]
fn ari_tells_conditions_by_their_place_and_keeps_what_cannot_run() {
    let spec = load_text("a.ari", ARI);
    assert_eq!(messages(&spec), [""; 0]);
    let expected = [
        "(= |0| x) = y if (= x x) => y /\\ y => |0|",
        "(|:| x y) = z # `z` is used before anything binds it",
    ];
    assert_eq!(rules(&spec), expected);
    let module = spec.module(None).unwrap();
    let signature = &module.theory.signature;
    let cons = signature.op(signature.ops_named("|:|")[0]);
    assert!(cons.is_evaluated(0) && !cons.is_evaluated(1) && cons.is_frozen(1));
    assert_eq!(module.term(":(0, x)").unwrap(), module.term("(|:| |0| x)").unwrap());
}

#[test]
fn many_sorted_variables_take_the_sort_of_their_place() {
    let ari = "(format MSTRS) (sort N) (sort L) (fun nil L) (fun c (-> N L L))\n(rule (c x y) y)\n(rule (c x x) nil)";
    let cops = "(SIG (nil -> L) (c N L -> L)) (RULES\nc(x, y) -> y\nc(x, x) -> nil)";
    for spec in [load_text("a.ari", ari), load_text("a.trs", cops)] {
        assert_eq!(messages(&spec), ["3 argument 2 of `c` must have sort `L`, and has `N`"]);
        assert_eq!(rules(&spec).len(), 1);
    }
}

#[test]
fn cops_infers_its_symbols_and_skips_free_text() {
    let spec = load_text("a.trs", COPS);
    assert_eq!(messages(&spec), [""; 0]);
    assert_eq!(rules(&spec), ["+(0, x) = x", "f(x) = x if x -><- 0 /\\ +(x, x) => y"]);
    let spec = load_text("a.trs", "(CONDITIONTYPE SEMI-EQUATIONAL) (VAR x) (RULES x -> a  a -> b | b == a)");
    assert!(rules(&spec)[0].ends_with("is a variable") && rules(&spec)[1].contains("semi-equational"));
}

#[test]
fn what_changes_the_meaning_is_never_passed_over_in_silence() {
    let cases = [
        ("(format TRS :number 2)", "all systems"),
        ("(format LCTRS)", "`LCTRS` is not supported"),
        ("(format TRS) (fun a 0) (rule a a (= a a))", "expected `)`"),
        ("(format ETRS) (fun f 1 :theory AC)", "two arguments"),
        ("(format TRS) (fun a 0) (rule a a", "never closed"),
        ("(RULES a -> b) (EQUATIONS b == c)", "read as rules"),
        ("(VARS x) (RULES f(x) -> x)", "`VARS` is ignored"),
        ("(RULES a -> b) (STRATEGY INNERMOST)", "`STRATEGY INNERMOST` is ignored"),
        ("(THEORY (EQUATIONS a == b)) (RULES)", "not supported"),
        ("(RULES f(a) -> f(a, a))", "takes 1 argument"),
    ];
    for (text, expected) in cases {
        let messages = messages(&load_text("problem", text));
        assert!(messages.len() == 1 && messages[0].contains(expected), "{text}: {messages:?}");
    }
}

#[test]
fn depth_is_no_limit() {
    let deep = format!("{}z{}", "s(".repeat(200_000), ")".repeat(200_000));
    assert_eq!(load_text("less.rec", REC).module(None).unwrap().term(&deep).unwrap().size(), 200_001);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 1500,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_gets_messages_that_have_a_place(
        format in 0..3usize,
        edits in prop::collection::vec((0..400usize, 0..6usize, "[()|:;,=>é\n a0-]{0,3}"), 1..4),
    ) {
        let (name, text) = [("a.rec", REC), ("a.ari", ARI), ("a.trs", COPS)][format];
        let mut text = text.to_owned();
        for (at, length, with) in edits {
            let start = text.floor_char_boundary(at % text.len());
            text.replace_range(start..text.floor_char_boundary(start + length), &with);
        }
        let spec = load_text(name, &text);
        prop_assert!(spec.module(None).is_ok());
        for diagnostic in &spec.diagnostics {
            prop_assert!(text.get(diagnostic.labels[0].0.range.clone()).is_some());
        }
    }
}
