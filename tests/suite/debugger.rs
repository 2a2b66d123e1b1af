//! `reduct debug --script`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{ROOT, Ran, command, feed, reduct_on};

const SORT: [&str; 2] = ["samples/merge-sort.maude", "sort(3 : 1 : 4 : 2 : 5 : nil)"];
const LOOPS: &str = "tests/specs/loops.maude";
const REASONS: &str = "tests/specs/reasons.maude";

/// Runs the commands, and checks that what each shows has its phrase. A phrase is compared without its layout.
#[track_caller]
pub fn shows(args: &[&str], dialogue: &[(&str, &str)]) -> Ran {
    let script: String = dialogue.iter().map(|(command, _)| format!("{command}\n")).collect();
    let ran = reduct_on(script, &[&["debug", "--script", "-", "--json"], args].concat());
    let replies = ran.json();
    assert_eq!(replies.len(), dialogue.len(), "{ran:?}");
    for (reply, (command, phrase)) in replies.iter().zip(dialogue) {
        let lines = [&reply["message"]].into_iter().chain(reply["lines"].as_array().unwrap());
        let words: Vec<&str> = lines.filter_map(Value::as_str).flat_map(str::split_whitespace).collect();
        assert!(words.join(" ").contains(phrase), "`{command}` does not show `{phrase}`: {reply:#}");
    }
    ran
}

#[test]
fn one_command_leads_from_a_stuck_goal_to_its_cause() {
    let dialogue = [
        ("cause", "The cause is even(1)"),
        ("view proof", "> ! even(1) no equation"),
        ("view source", "[even-zero]"),
    ];
    shows(&["tests/specs/why.maude", "half(3)"], &dialogue).exits(0);
}

#[test]
fn steps_go_into_over_and_out_of_goals_in_both_directions() {
    let dialogue = [
        ("goto 30", "reduce split(5 : nil)"),
        ("next", "event 38: return split(5 : nil) → < 5 : nil ; nil >"),
        ("reverse-next", "event 30:"),
        ("step 2", "event 32:"),
        ("back", "event 31: try split-more"),
        ("finish", "event 37:"),
        ("reverse-finish", "event 30:"),
        ("reverse-continue", "At the start"),
    ];
    shows(&SORT, &dialogue).exits(0);
}

#[test]
fn breakpoints_stop_by_name_line_trigger_condition_pattern_and_count() {
    let stops = [
        ("take-left", "try take-left on merge(3 : nil, 5 : nil)"),
        ("take-left on fail", "take-left fails on merge(5 : nil, 4 : nil)"),
        ("merge on apply if M == 1", "→ 1 : merge(3 : 4 : 5 : nil, 2 : nil) by take-right"),
        ("merge matching merge(A, nil)", "merge(5 : nil, nil) → 5 : nil"),
        ("merge-sort.maude:14 hit 3", "sort(4 : nil)"),
    ];
    for (spec, stop) in stops {
        let dialogue = [
            (&*format!("break {spec}"), "Breakpoint 1"),
            ("continue", stop),
            ("toggle 1", "off"),
            ("continue", "Done"),
        ];
        shows(&SORT, &dialogue).exits(0);
    }
    let backwards = [
        ("continue", "Done"),
        ("break sort-one", ""),
        ("reverse-continue", "sort(2 : nil)"),
        ("breakpoints", "stops: 1"),
    ];
    shows(&SORT, &backwards).exits(0);
}

#[test]
fn a_refused_command_ends_the_script_and_names_its_line() {
    let ran = shows(&SORT, &[("step", ""), ("break take-lfet", "did you mean `take-left`?")]).exits(2);
    assert!(ran.stderr.contains(":2:1"), "{ran:?}");
}

#[test]
fn a_subterm_leads_to_the_step_that_built_it() {
    let dialogue = [
        ("continue", "Done"),
        ("subterm 2.1", "2 (NzNat)"),
        ("origin", "2 comes from the goal"),
        ("select top", ""),
        ("subterm 2", ""),
        ("origin", "merge(3 : 4 : 5 : nil, 2 : nil) → 2 : merge(3 : 4 : 5 : nil, nil) take-right"),
    ];
    shows(&SORT, &dialogue).exits(0);
}

#[test]
fn the_tree_is_searched_by_rule_and_by_term() {
    let dialogue = [
        ("continue", ""),
        ("find sort-one", "sort(3 : nil)"),
        ("find", "sort(5 : nil)"),
        ("reverse-find", "sort(3 : nil)"),
        ("find merge(N : A, nil)", "right-nil"),
    ];
    shows(&SORT, &dialogue).exits(0);
}

#[test]
fn any_statement_is_tried_and_applied_in_the_place_of_a_step() {
    let dialogue = [
        ("continue", "left"),
        ("find first", ""),
        ("try keep", "is not of the form best(N, M)"),
        ("apply second", "Step 1: reach right by second"),
    ];
    shows(&["samples/rules-disagree.maude", "winner(2, 2)"], &dialogue).exits(0);
    let dialogue = [
        ("continue", ""),
        ("find other", ""),
        ("why", "other is owise"),
        ("try huge", "5 > 100 does not hold"),
    ];
    shows(&[REASONS, "sign(5)", "--module", "OTHERS"], &dialogue).exits(0);
}

#[test]
fn what_is_yet_to_be_computed_is_not_called_stuck() {
    let dialogue = [
        ("subterm top", ""),
        ("why", "The arguments of sign(1 + 2) are reduced first"),
        ("subterm 1", ""),
        ("why", "1 + 2 is built in, and gives 3"),
    ];
    shows(&[REASONS, "sign(1 + 2)", "--module", "OTHERS"], &dialogue).exits(0);
}

#[test]
fn a_loop_is_shown_from_its_first_turn() {
    let loops = [
        ("IN-CONDITION", "a", "a is irreducible, yet no normal form"),
        ("IN-REWRITE-CONDITION", "a", "a needs a => c"),
        ("IN-MEMBERSHIP", "f(b)", "f(b) needs f(b) : A"),
        ("MUTUAL", "small(101)", "big(101) needs not small(101)"),
        ("STARVED", "a", "later applies to a, but never gets its turn"),
        ("SWAP", "a + b", "b + a → a + b ↺ a + b again"),
        ("ROUND", "at(0)", "at(98) ⇒ at(99) 2 up"),
        ("LATE", "f(0)", "f(49999) comes back"),
    ];
    for (module, term, phrase) in loops {
        shows(&[LOOPS, term, "--module", module], &[("continue", phrase)]).exits(3);
    }
    shows(&[LOOPS, "small(101)", "--module", "MUTUAL"], &[("continue", ""), ("loop", "event 2: try small")])
        .exits(0);
}

#[test]
fn growth_is_a_suspicion() {
    let growing =
        [("GROW", "fact(-1)", "argument 1 grows"), ("LATE", "guess(1)", "so both branches are evaluated")];
    for (module, term, phrase) in growing {
        let args = [LOOPS, term, "--module", module, "--max-steps", "2000"];
        shows(&args, &[("continue", phrase), ("view loop", "a suspicion and no proof")]).exits(3);
    }
}

#[test]
fn a_search_shows_its_paths_or_the_state_that_came_closest() {
    let dialogue = [
        ("run 1", ""),
        ("continue", "1 solution"),
        ("view states", "path: 0 ⇒ 1 ⇒ 3 ⇒ 6 ⇒ 8"),
        ("state 8", "retake"),
        ("run 2", ""),
        ("why", "it matches, but is not final: test applies"),
        ("search idle(a) free =>* inside(a) inside(b) S:System", ""),
        ("why", "The closest is state 2"),
    ];
    shows(&["samples/state-search.maude"], &dialogue).exits(0);
}

#[test]
fn a_fair_rewrite_has_whole_states_and_a_match_has_solutions() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("pair.maude");
    let text =
        "mod PAIR is pr NAT . sort S . op c : Nat -> S . op p : S S -> S . rl c(N:Nat) => c(s N:Nat) . endm
        frew [2] p(c(0), c(5)) . match p(X:S, X:S) <=? p(c(0), c(5)) .";
    fs::write(&spec, text).unwrap();
    let dialogue = [
        ("run 1", ""),
        ("continue", "At the goal's bound"),
        ("view states", "state 2: p(c(1), c(6))"),
        ("run 2", "no solution"),
        ("why", "X cannot be both c(0) and c(5)"),
    ];
    shows(&[spec.to_str().unwrap()], &dialogue).exits(0);
}

#[test]
fn a_step_in_a_large_state_shows_what_it_changed() {
    let dialogue = [("continue", ""), ("view proof", "− credit('a, 5) 'a: balance: 300 ⇒ 305")];
    shows(&[REASONS, "init", "--module", "BANK"], &dialogue).exits(0);
}

#[test]
fn the_unconditional_form_is_debugged_and_its_result_mapped_back() {
    let dialogue = [
        ("break odd-no", ""),
        ("continue", "by odd-no"),
        ("delete", ""),
        ("continue", "that is s(0) (N)"),
        ("why", "Nothing is stuck"),
    ];
    shows(&["samples/odd-even.maude", "odd(s(0))", "--via", "unconditional"], &dialogue).exits(0);
    let dialogue = [
        ("reduce --via unconditional odd(0)", ""),
        ("continue", "that is 0"),
        ("reduce odd(0)", "reduce odd(0)"),
    ];
    shows(&["samples/odd-even.maude"], &dialogue).exits(0);
}

fn script_in(folder: &Path, args: &[&str], script: &str) -> Ran {
    feed(command(&[&["debug", "--script", "-"], args].concat()).current_dir(folder), script.as_bytes())
}

#[test]
fn an_export_overwrites_only_when_asked_and_opens_again() {
    let folder = tempfile::tempdir().unwrap();
    let (at, read) = (folder.path(), |name: &str| fs::read_to_string(folder.path().join(name)).unwrap());
    fs::copy(Path::new(ROOT).join("samples/state-search.maude"), at.join("lock.maude")).unwrap();
    let script = "run 1\ncontinue\nexport p.json\nexport p.tex\nexport p.dot\nexport-states g.dot\ndown\nexport-selected p.txt\n";
    script_in(at, &["lock.maude"], script).exits(0);
    assert!(read("p.tex").contains("bussproofs") && read("p.dot").starts_with("digraph proof"));
    assert!(read("g.dot").contains("s6 -> s8 [label=\"retake\", style=bold]"), "{}", read("g.dot"));
    assert!(read("p.txt").contains("[test]") && !read("p.txt").contains("[take]"));

    let kept = read("p.txt");
    assert!(script_in(at, &["lock.maude"], "run 1\nexport p.txt\n").exits(2).stderr.contains("--force"));
    assert_eq!(read("p.txt"), kept);
    script_in(at, &["lock.maude"], "run 1\ncontinue\nexport --force p.txt\n").exits(0);
    assert_ne!(read("p.txt"), kept);

    assert!(script_in(at, &["p.json"], "view states\n").exits(0).stdout.contains("path: 0 ⇒ 1"));
    assert!(script_in(at, &["lock.maude"], "open p.json\n").exits(0).stdout.contains("The proof is valid"));
    fs::write(at.join("lock.maude"), read("lock.maude").replace("[retake]", "[other]")).unwrap();
    assert!(script_in(at, &["lock.maude"], "open p.json\n").exits(0).stdout.contains("no whole proof"));
}

#[test]
fn a_reply_is_sent_while_the_next_command_runs() {
    use std::io::{BufRead, BufReader};
    let folder = tempfile::tempdir().unwrap();
    let (spec, script) = (folder.path().join("up.maude"), folder.path().join("script"));
    fs::write(&spec, "fmod C is pr NAT . op up : Nat -> Nat . eq up(N:Nat) = up(s N:Nat) . endfm").unwrap();
    fs::write(&script, "step\ncontinue\n").unwrap();
    let [spec, script] = [&spec, &script].map(|path| path.to_str().unwrap());
    let mut endless = command(&["debug", spec, "up(0)", "--script", script, "--json", "--timeout", "120"]);
    let mut child = endless.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    let first = replies.next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.contains(r#""command":"step""#) && replies.next().is_none(), "{first}");
}
