//! The meta level: agreement with the plain commands, ill-formed calls, towers, Full Maude, and the debugger's levels.

use serde_json::Value;

use crate::common::random::FAMILIES;
use crate::common::{Ran, reduct, reduct_on, seeds};

pub const LEVELS: &str = "tests/specs/levels.maude";

fn script(lines: &str) -> Ran {
    reduct_on(lines.replace("; ", "\n"), &[LEVELS, "--command", "1", "--script", "-"])
}

/// A meta-printed term and a printed one differ in spaces, and in brackets where they are not needed.
fn bare(term: &Value) -> String {
    term.as_str().unwrap().replace([' ', '"', '(', ')', '`'], "")
}

#[test]
fn descent_functions_agree_with_the_plain_commands_on_random_modules() {
    let upper = "fmod UPPER is pr META-LEVEL + LEXICAL . op in : String -> Term . op out : Term -> String .
        op nth : String Nat -> String .  var S : String .
        eq in(S) = getTerm(metaParse(['R], tokenize(S), anyType)) .
        eq out(T:Term) = printTokens(metaPrettyPrint(['R], T:Term)) .
        ceq nth(S, N:Nat) = out(getTerm(R:ResultTriple))
         if R:ResultTriple := metaSearch(['R], in(S), qid(\"Z:\" + string(completeName(['R], getKind(['R], leastSort(['R], in(S)))))), nil, '*, 2, N:Nat) .
        eq nth(S, N:Nat) = \"\" [owise] . endfm\n";
    let mut compared = 0;
    for (seed, (_, make)) in seeds(0..4).flat_map(|seed| FAMILIES.map(|it| (seed, it))) {
        let spec = make(seed);
        let mut pairs = Vec::new();
        for term in spec.terms.iter().chain(&spec.loose).filter(|it| !it.contains('"')).take(6) {
            pairs.push((format!("red {term}"), format!("out(getTerm(metaReduce(['R], in(\"{term}\"))))")));
        }
        for state in &spec.states {
            pairs.push((
                format!("rew [5] {state}"),
                format!("out(getTerm(metaRewrite(['R], in(\"{state}\"), 5)))"),
            ));
        }
        let searches = spec
            .states
            .iter()
            .map(|it| format!("search [4, 2] {it} =>* Z:[{}] .\n", kind(&spec.module(), it)));
        let nths =
            spec.states.iter().flat_map(|it| (0..4).map(move |n| format!("red nth(\"{it}\", {n}) .\n")));
        let plain = String::from_iter(pairs.iter().map(|it| format!("{} .\n", it.0)).chain(searches));
        let meta = String::from_iter(pairs.iter().map(|it| format!("red {} .\n", it.1)).chain(nths));
        let run =
            |commands: String| reduct_on(spec.module() + &commands, &["run", "-", "--json"]).exits(0).json();
        let expected = run(plain).into_iter().flat_map(|line| match line["solutions"].as_array() {
            Some(_) => (0..4)
                .map(|n| {
                    line["solutions"][n]
                        .as_object()
                        .and_then(|it| it.values().next())
                        .map_or(String::new(), bare)
                })
                .collect(),
            None => vec![bare(&line["term"])],
        });
        let found = Vec::from_iter(run(upper.to_owned() + &meta).iter().map(|line| bare(&line["term"])));
        assert_eq!(found, Vec::from_iter(expected), "seed {seed}\n{}{meta}", spec.module());
        compared += found.len();
    }
    assert!(compared > 100);
}

/// A sort of the term's kind.
fn kind(module: &str, term: &str) -> String {
    let mut module = reduct::Spec::parse("r.maude", module).unwrap().last_module().unwrap();
    module.reduce(term).unwrap().sort.replace(['[', ']'], "")
}

#[test]
fn why_names_the_part_of_a_call_that_is_ill_formed() {
    let module = "(fmod 'M is nil sorts 'S . none op 'a : nil -> 'T [none] . none none endfm)";
    for (call, words) in [
        ("value('double['tripel['0.Zero]])".to_owned(), ["'tripel['0.Zero]", "no operator `tripel`"]),
        ("value('double['true.Bool])".into(), ["'double['true.Bool]", "ill-formed"]),
        (format!("metaReduce({module}, 'a.S)"), ["op 'a", "no sort `T`"]),
    ] {
        reduct(&["why", LEVELS, &call]).says(&words);
        assert!(reduct(&["why", LEVELS, &call, "--json"]).stdout.contains("\"ill_formed\":{\"part\""));
    }
}

#[test]
fn a_loop_below_is_proved_and_an_endless_tower_stops() {
    reduct(&["reduce", LEVELS, "value('spin['0.Zero])"]).says(&[
        "`spin(0)` comes back",
        ":9:3",
        "inside a call of `metaReduce`",
    ]);
    reduct(&["reduce", LEVELS, "tower('0.Zero)"]).exits(3).says(&["limit of 64 levels"]);
    script("reduce value('spin['0.Zero]); continue").says(&["Down in COINS", "spin(0)"]);
}

#[test]
fn steps_and_breakpoints_cross_the_levels_in_both_directions() {
    script("step 5; step; step").says(&["Down in COINS. At the start of reduce double(double(3))"]);
    let ran = script("break double; continue; continue; continue; reverse-continue");
    assert_eq!(ran.stdout.matches("(double): double(6) → 6 + 6").count(), 2, "{}", ran.stdout);
    ran.says(&["double(3) → 3 + 3", "Back in TOOL. Done after", "⌜12⌝"]);
    script("quoted; continue").says(&["'s_^12['0.Zero]"]);
}

#[test]
fn full_maude_input_runs_as_it_is() {
    let text = "load full-maude
        (omod BANK is pr NAT . class Account | balance : Nat . msg pay : Oid Nat -> Msg . op ann : -> Oid .
           rl [pay] : pay(O:Oid, N:Nat) < O:Oid : Account | balance : M:Nat > => < O:Oid : Account | balance : M:Nat + N:Nat > .
         endom)
        (rew pay(ann, 2) < ann : Account | balance : 3 > .)";
    reduct_on(text, &["run", "-"]).exits(0).says(&["< ann : Account | balance : 5 >"]);
}
