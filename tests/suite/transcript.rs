//! `run --format maude`, the `print` attribute, and the settings that are ignored.

use crate::common::reduct_on;

const SPEC: &str = "mod J is pr NAT . sort S . ops a b c : -> S . op __ : S S -> S [assoc comm] . vars X Y : S .
  op down : Nat -> S . rl [r] : a => b . rl b => c . eq down(0) = a . eq down(s N:Nat) = down(N:Nat) [print \"at \" N:Nat] .
endm
set show timing off .
set print attribute on .
red down(2) .
search [1] a =>* b .
show path 1 .
cont 1 .
show search graph .
match a <=? b .
xmatch [1] X c <=? a c .
rew [1] a .
srew a using r ! .
unify X =? a .
";

/// Without the counts of rewrites.
fn uncounted(text: &str) -> Vec<&str> {
    text.lines().map(|line| line.split("rewrites:").next().unwrap()).collect()
}

#[test]
fn results_are_in_the_words_of_maude() {
    let ran = reduct_on(SPEC, &["run", "-", "--format", "maude"]).exits(0);
    assert_eq!(ran.stderr, "");
    insta::assert_snapshot!(ran.stdout);
}

#[test]
#[ignore = "needs maude"]
fn maude_prints_the_same() {
    let (ours, theirs) =
        (reduct_on(SPEC, &["run", "-", "--format", "maude"]), crate::common::maude::run(SPEC));
    assert_eq!(uncounted(&ours.stdout), uncounted(&theirs.stdout));
}

#[test]
fn json_holds_what_was_printed_and_an_ignored_command_gets_a_warning() {
    assert_eq!(
        reduct_on(SPEC, &["run", "-", "--json"]).json()[0]["printed"].to_string(),
        r#"["at 1","at 0"]"#
    );
    reduct_on("set trace on .\nred 1 .", &["run", "-"]).exits(0).says(&[
        "this command is ignored",
        ":1:1",
        "reduct debug",
    ]);
}
