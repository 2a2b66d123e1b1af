//! Reading Maude files: what is refused and how, what is declined, loading, object modules and limits.

use std::fs;

use crate::common::{Ran, reduct, reduct_on};

fn run(text: &str) -> Ran {
    reduct_on(text, &["run", "-", "--json"])
}

/// The term of each result, or its status if it has none.
fn results(ran: &Ran) -> Vec<String> {
    let shown =
        |line: &serde_json::Value| line.get("term").unwrap_or(&line["status"]).as_str().unwrap().to_owned();
    ran.json().iter().map(shown).collect()
}

#[track_caller]
fn says(ran: &Ran, words: &[&str]) {
    for word in words {
        assert!(ran.stderr.contains(word), "no `{word}` in\n{}", ran.stderr);
    }
}

/// A module with these sentences from its second line on.
fn module(body: &str) -> String {
    format!("mod M is protecting NAT . sort S . ops a b : -> S . op f : S -> S . var X : S .\n{body}\nendm\n")
}

#[test]
fn a_faulty_sentence_is_named_and_the_rest_of_the_module_runs() {
    for (body, words) in [
        ("op g : Natt -> S .", &["no sort `Natt`", "`Nat`", ":2:8"][..]),
        ("op g : S S .", &["no `->`"]),
        ("op g : S -> S [asoc] .", &["`asoc`", "`assoc`"]),
        ("op g : S -> S [comm] .", &["two arguments"]),
        ("op g : S S -> S [id: c] .", &["`c`"]),
        ("op g : S -> S\nop h : S -> S .", &["period", ":2:14"]),
        ("eq f(b) = b\nvar Y : S .", &["period", ":2:12"]),
        ("eqq b = a .", &["`eqq`", "`eq`"]),
        ("eq f(b = a .", &[":2:"]),
        ("eq b = X .", &["`X` is used before it is bound", ":2:8"]),
        ("ceq b = a if a => b .", &["only a rule"]),
        ("subsort S .", &["expected `<`"]),
        ("var Y:S .", &["spaces around `:`"]),
        ("protecting TRIV .", &["a theory"]),
        ("class C .", &["`omod`"]),
        ("op g : Int -> S .", &["no sort `Int`", "`protecting INT .`"]),
        ("op g : S, S -> S .", &["spaces alone"]),
        ("op g : S -> S -> S .", &["one arrow"]),
        ("op g : S .", &["`: -> S`"]),
        ("subsort S > Nat .", &["lower sort comes first"]),
        ("import NAT .", &["`protecting`"]),
        ("// a remark", &["`---`", ":2:1"]),
        ("op g : -> S . # a remark", &["`---`", ":2:15"]),
        ("eq b == a .", &["expected `=`, found `==`"]),
        ("rl b -> a .", &["expected `=>`, found `->`"]),
        ("eq b = if true then a else b .", &["lacks its `fi`", ":2:29"]),
        ("ceq b = a if a != b .", &["`=/=`"]),
        ("ceq b = a if 2 - 1 > 0 .", &["`protecting INT .`"]),
        ("eq b = “a” .", &["typographic"]),
        ("eq b = a [owsie] .", &["`owise`", ":2:11"]),
        ("eq b = a [owise, label one] .", &["parted by spaces"]),
        ("eq one : b = a .", &["`[one] :`"]),
        ("eq [one] b = a .", &["`[one] :`"]),
    ] {
        let ran = run(&(module(&format!("{body}\neq f(a) = b .")) + "red f(a) .")).exits(2);
        assert_eq!(results(&ran), ["b"], "{body}");
        assert_eq!(ran.stderr.matches("error:").count(), 1, "{}", ran.stderr);
        says(&ran, words);
    }
}

#[test]
fn a_module_that_cannot_be_built_says_why_and_later_ones_run() {
    for (text, words) in [
        ("fmod A is protecting STRNG . endfm", &["no module `STRNG`", "`STRING`"][..]),
        ("fmod A is protecting LIST . endfm", &["instantiated", "`TRIV`"]),
        ("fmod A is protecting LIST{Nta} . endfm", &["`Nta`", "`Nat`"]),
        ("fmod A is protecting MAP{Nat} . endfm", &["2 parameters"]),
        ("fmod A is protecting SORTABLE-LIST{Nat} . endfm", &["`STRICT-TOTAL-ORDER`"]),
        ("fmod A{X :: NAT} is endfm", &["not a theory"]),
        ("fmod A is sorts S T . subsorts S < T < S . endfm", &["subsort of itself"]),
        ("fmod A is endfm fmod B is pr A . endfm fmod A is pr B . endfm", &["A → B → A"]),
        ("view V from TRIV to NAT is endv", &["does not map `Elt`"]),
        ("view V from DEFAULT to QID is sort Elt to Qid . endv", &["does not map `0`"]),
        (
            "view V from DEFAULT to NAT is sort Elt to Nat . op 0 to term N:Nat . endv",
            &["`N` is not an argument"],
        ),
        ("fmod A is sort S .", &["`endfm`"]),
        ("fmod A(X) is sort S . endfm", &["expected `is`"]),
        ("some words", &["expected a module"]),
        ("select NTA .", &["`NAT`"]),
    ] {
        let ran = run(&format!("{text}\nfmod Z is protecting NAT . endfm\nred 1 + 1 .")).exits(2);
        assert_eq!(results(&ran), ["2"], "{text}");
        says(&ran, words);
    }
}

#[test]
fn a_faulty_command_is_named_and_the_next_runs() {
    for (command, words) in [
        ("red in N : f(X) .", &["variables of `M` are not imported", "`var X : S .`"][..]),
        ("red in NAT : f(a) .", &["`M` declares it", "`including M .`"]),
        ("red in M f(a) .", &["`in M :`"]),
        ("red f(a) in M .", &["`in M :`"]),
        ("red f(a)", &["period", ":5:9"]),
        ("-- a remark", &["`---`"]),
    ] {
        let ran = run(&format!("{}mod N is inc M . endm\n{command}\nred 1 + 1 .", module(""))).exits(2);
        assert_eq!(results(&ran).last().unwrap(), "2", "{command}");
        assert_eq!(ran.stderr.matches("error:").count(), 1, "{}", ran.stderr);
        says(&ran, words);
    }
}

#[test]
fn a_theory_imports_only_what_it_names() {
    let text = "fth LOGIC is sort Bool . op true : -> Bool . endfth
      view Zero from LOGIC to NAT is sort Bool to Nat . op true to term 0 . endv
      fmod TOP{X :: LOGIC} is op top : -> X$Bool . eq top = true . endfm
      fmod USE is protecting TOP{Zero} . endfm
      red top .";
    assert_eq!(results(&run(text).exits(0)), ["0"]);
    says(&run("fth T is op p : -> Bool . endfth").exits(2), &["`protecting BOOL .`"]);
}

#[test]
fn format_breaks_lines_in_text_and_not_in_json() {
    let text = module("op {_} : S -> S [format (d ++ni --ni d)] .") + "red {{a}} .";
    let ran = reduct_on(&text, &["run", "-"]).exits(0);
    assert!(ran.stdout.contains("result S: {\n  {\n    a\n  }\n}\n"), "{}", ran.stdout);
    assert_eq!(results(&run(&text))[0].replace(' ', ""), "{{a}}");
}

#[test]
fn traps_are_warnings() {
    for (body, word) in [
        ("--- (a remark) eq b = a .", "block comment"),
        ("op g : S S -> S [assoc idem] .", "`idem`"),
        ("op g : S S -> S [assoc id: a] . eq g(X, X) = X .", "collapses"),
        ("sorts T U . subsorts S < T U . op g : T -> T . op g : U -> U .", "not preregular"),
        ("op g_ : S S -> S .", "underscore"),
        ("var X : Nat .", "declared again"),
        ("eq b = a.", "space is missing"),
        ("protecting NAT * (op plus to add) .", "ignored"),
    ] {
        says(&run(&module(body)).exits(0), &["warning:", word, ":2:"]);
    }
}

#[test]
fn what_is_left_out_is_named_and_the_rest_runs() {
    for (text, word) in [
        ("fmod A is protecting META-INTERPRETER . endfm\nred true .", "meta-interpreters"),
        ("load file\nmod A is including STD-STREAM . endm\nerew <> .", "external objects"),
        ("fmod A is protecting FULL-MAUDE . endfm\nred true .", "Full Maude"),
        ("fmod A is op t : -> Bool [special (id-hook SystemTrue)] . endfm\nred t .", "`special`"),
        (
            "fmod A is ops h g : -> Bool [special (id-hook Other)] . op f : -> Bool . eq f = h . endfm\nred f .",
            "`special`",
        ),
    ] {
        let ran = run(&format!("{text}\nred in NAT : 1 + 1 .")).exits(2);
        assert_eq!(results(&ran), ["unsupported", "2"], "{text}");
        says(&ran, &[word, ":1:"]);
    }
}

#[test]
fn files_load_each_other_from_their_own_folders() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path.display().to_string()
    };
    write("my lib/base.maude", "fmod BASE is protecting NAT . endfm\nred 1 .\neof\nnot Maude");
    write("my lib/more.maude", "in base\nsload base.maude\nred 2 .");
    write("stop.maude", "quit");
    let main = write(
        "main.maude",
        "load my lib/more --- a comment\nload \"my lib/base\"\nred 3 .\nload stop .\nred 4 .",
    );
    assert_eq!(results(&reduct(&["run", &main, "--json"]).exits(0)), ["1", "2", "1", "3"]);

    write("ping.maude", "load pong");
    says(&reduct(&["run", &write("pong.maude", "load ping")]).exits(2), &["loads itself"]);
    says(&reduct(&["run", &write("lost.maude", "load nowhere")]).exits(2), &["`nowhere`", "lost.maude:1:6"]);
    let chain: Vec<String> =
        (0..120).map(|n| write(&format!("{n}.maude"), &format!("load {}", n + 1))).collect();
    says(&reduct(&["run", &chain[0]]).exits(2), &["limit of 100"]);
    let tree: Vec<String> =
        (0..40).map(|n| write(&format!("t{n}.maude"), &format!("in t{0}\nin t{0}", n + 1))).collect();
    write("t40.maude", "");
    says(&reduct(&["run", &tree[0]]).exits(2), &["limit of 10000"]);
}

#[test]
fn the_objects_of_an_omod_need_only_the_attributes_that_matter() {
    let bank = "omod BANK is
      protecting INT . protecting QID . subsort Qid < Oid .
      class Account | balance : Int, open : Bool .
      class Savings | rate : Nat .
      subclass Savings < Account .
      msgs credit close : Oid Int -> Msg .
      vars A : Oid . vars M N : Int .
      rl credit(A, M) < A : Account | balance : N, open : true > => < A : Account | balance : N + M > .
      rl close(A, M) < A : Account | > => < A : Account | open : false > .
    endom
    rew credit('s, 5) < 's : Savings | rate : 2, balance : 1, open : true > .
    rew close('a, 0) < 'a : Account | balance : 1, open : true > .
    omod BANCO is protecting BANK * (class Account to Cuenta, attr balance to saldo, msg credit to abono) . endom
    rew abono('a, 1) < 'a : Cuenta | saldo : 1, open : true > .";
    let squeezed: Vec<String> =
        results(&run(bank).exits(0)).iter().map(|term| term.replace(' ', "")).collect();
    let expected = [
        "<'s:Savings|balance:6,open:true,rate:2>",
        "<'a:Account|balance:1,open:false>",
        "<'a:Cuenta|saldo:2,open:true>",
    ];
    assert_eq!(squeezed, expected);
}

#[test]
fn views_to_theories_map_to_terms_and_constants_take_parameters() {
    let text = "
      view Back from STRICT-TOTAL-ORDER to STRICT-TOTAL-ORDER is op X:Elt < Y:Elt to term Y:Elt < X:Elt . endv
      fmod DOWN is protecting SORTABLE-LIST{Back}{Nat<} . endfm
      red sort(2 9 4) .
      fth POINTED is sort Elt . op point : -> Elt [pconst] . endfth
      fmod BOX{X :: POINTED} is op content{X} : -> X$Elt . eq content{X} = X$point . endfm
      view Seven from POINTED to NAT is sort Elt to Nat . op point to term 7 . endv
      fmod USE is protecting BOX{Seven} . endfm
      red content{Seven} .";
    assert_eq!(results(&run(text).exits(0)), ["9 4 2", "7"]);
}

#[test]
fn the_library_keeps_its_own_modules_when_their_names_are_taken() {
    let text = "fmod NAT is sort Nat . op z : -> Nat . endfm\nred z .\nred in INT : 1 - 2 .";
    assert_eq!(results(&run(text).exits(0)), ["z", "-1"]);
}

#[test]
fn nesting_past_a_limit_is_refused() {
    let nested =
        |open: &str, inner: &str, close: &str, depth| open.repeat(depth) + inner + &close.repeat(depth);
    let chain: String = (0..1_010).map(|n| format!("fmod M{} is protecting M{n} . endfm\n", n + 1)).collect();
    let doubling: String = (0..30)
        .map(|n| format!("fmod P{}{{X :: TRIV}} is protecting P{n}{{Map{{X, X}}}} . endfm\n", n + 1))
        .collect();
    for text in [
        format!("fmod A is protecting {} . endfm", nested("(", "NAT", ")", 100_000)),
        format!("fmod A is protecting LIST{} . endfm", nested("{List", "{Nat}", "}", 100_000)),
        format!("fmod A is protecting NAT{} . endfm", " * (sort A to B)".repeat(1_000)),
        format!("fmod A is sort {} . endfm", nested("S{", "X", "}", 100_000)),
        format!("set include BOOL off .\nfmod M0 is endfm\n{chain}"),
        format!("fmod P0{{X :: TRIV}} is endfm\n{doubling}"),
    ] {
        says(&run(&text).exits(2), &["limit"]);
    }
}
