//! Steps that are chosen by hand, or by a named order.

use std::fs;

use crate::common::random::FAMILIES;
use crate::common::{reduct, reduct_on, seeds};
use crate::debugger::shows;

const LAZY: [&str; 2] = ["tests/screen/apply-forgets.trs", "hd(from(0))"];
const SHOP: &str = "samples/shop.maude";

#[test]
fn a_chosen_path_steps_back_exports_verifies_and_opens_again() {
    let folder = tempfile::tempdir().unwrap();
    let [text, json] = ["hand.txt", "hand.json"].map(|name| folder.path().join(name).display().to_string());
    shows(
        &LAZY,
        &[
            ("apply 3", "Step 1: reach hd(cons(0, from(s(0))))"),
            ("apply 4", "Step 2: reach 0"),
            ("back", "reach hd(cons(0, from(s(0))))"),
            (&format!("export {text}"), "Wrote"),
            (&format!("export {json}"), "Wrote"),
            ("back", "At the start"),
        ],
    );
    let written = fs::read_to_string(text).unwrap();
    assert!(
        written.starts_with("hd(from(0)) →* 0") && written.contains("hd(cons(0, from(s(0)))) → 0"),
        "{written}"
    );
    assert!(reduct(&["verify", LAZY[0], &json]).exits(0).stdout.starts_with("valid:"));
    shows(&[&json], &[("view paths", "2 ▶ hd:4")]);
}

#[test]
fn the_paths_that_were_tried_stay_as_a_tree() {
    shows(
        &LAZY,
        &[
            ("choices", "1 step by the equations"),
            ("take 1", "2 from:3 at 1.2 from(s(0)) →"),
            ("take 2", "Step 2"),
            ("back", ""),
            ("take 1", "0 steps by the equations"),
            ("view paths", "2 ├ from:3 from(s(0)) → cons(s(0), from(s(s(0)))) 3 ▶ └ hd:4"),
            ("path 2", "Step 2"),
            ("reload", "Reloaded."),
            ("view paths", "2 ▶ from:3"),
        ],
    );
}

#[test]
fn the_orders_differ_as_the_textbooks_say() {
    shows(
        &LAZY,
        &[("take outermost all", "Step 2: reach 0"), ("goto start", ""), ("take innermost 5", "Step 5")],
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pair.trs");
    fs::write(&path, "(VAR x) (RULES a -> b f(x) -> g(x) p(c, c) -> c)").unwrap();
    shows(
        &[path.to_str().unwrap(), "p(f(a), f(a))"],
        &[
            ("take parallel-innermost", "Step 2: reach p(f(b), f(b))"),
            ("goto start", ""),
            ("take parallel-outermost", "Step 2: reach p(g(a), g(a))"),
            ("continue", "p(g(b), g(b))"),
            ("goto start", ""),
            ("reducts", "state 15: p(g(b), g(b)) final"),
            ("state 15", "Step 4"),
        ],
    );
}

#[test]
fn maudes_equations_are_taken_one_by_one_with_owise_and_built_ins_last() {
    shows(
        &[SHOP],
        &[
            ("reduce charged(1 + 2, tea)", ""),
            ("choices", "built-in at 1 1 + 2 → 3"),
            ("take innermost all", "reach 2"),
            ("reduce charged(3, lamp)", ""),
            ("choices", "1 step by the equations"),
        ],
    );
}

#[test]
fn a_rule_is_chosen_in_the_middle_of_a_run_and_the_engine_goes_on() {
    shows(
        &[SHOP],
        &[
            ("run 4", ""),
            ("hide equations", "Hidden: equations"),
            ("next 2", ""),
            ("choices", "2 steps by the rules"),
            ("take 2", "Step 2"),
            ("continue", "Done"),
        ],
    );
}

#[test]
fn each_of_several_alike_matches_is_a_step_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("word.maude");
    fs::write(
        &path,
        "mod W is sort W . ops a b : -> W . op __ : W W -> W [assoc] . crl a a => b if a =/= b . endm",
    )
    .unwrap();
    let ran = reduct_on(
        "choices\ntake 1\nback\ntake 2\nback\ntake 3\n",
        &["debug", path.to_str().unwrap(), "a a a a", "--script", "-", "--json"],
    );
    let replies = ran.exits(0).json();
    for (choice, taken) in
        replies[0]["data"].as_array().unwrap().iter().zip(replies.iter().skip(1).step_by(2))
    {
        assert!(
            taken["message"]
                .as_str()
                .unwrap()
                .contains(&format!("reach {} by", choice["to"].as_str().unwrap())),
            "{taken}"
        );
    }
    assert_eq!(replies[0]["data"].as_array().unwrap().len(), 3);
}

/// The last choice is the one that the engine would come to least soon.
#[test]
fn on_random_specs_a_chosen_step_leads_where_it_says_and_its_proof_is_valid() {
    let (folder, mut taken) = (tempfile::tempdir().unwrap(), 0);
    let [file, proof] =
        ["spec.maude", "proof.json"].map(|name| folder.path().join(name).display().to_string());
    for spec in FAMILIES.into_iter().flat_map(|(_, make)| seeds(0..4).map(make)) {
        fs::write(&file, spec.module()).unwrap();
        let goals = spec
            .terms
            .iter()
            .take(2)
            .map(|it| format!("reduce {it}"))
            .chain(spec.states.iter().take(2).map(|it| format!("rewrite {it}")));
        for goal in goals {
            let debug = |script: &str| {
                reduct_on(
                    format!("{goal}\n{script}"),
                    &["debug", &file, "--script", "-", "--json", "--max-steps", "20000"],
                )
                .json()
            };
            let listed = debug("choices\n");
            let Some(choices) =
                listed.get(1).and_then(|it| it["data"].as_array()).filter(|it| !it.is_empty())
            else {
                continue;
            };
            let replies = debug(&format!("take {}\nexport --force {proof}\nview term\n", choices.len()));
            assert_eq!(
                replies[3]["data"]["term"],
                choices[choices.len() - 1]["to"],
                "{goal} in\n{}",
                spec.module()
            );
            let verdict = reduct(&["verify", &file, &proof]);
            assert_eq!(verdict.status, 0, "{goal} in\n{}\n{verdict:?}", spec.module());
            taken += 1;
        }
    }
    assert!(taken > 10, "{taken}");
}
