//! `trace` and `verify`.

use std::process::Command;

use serde_json::{Value, json};

use crate::common::random::FAMILIES;
use crate::common::random::systems::RandomSystem;
use crate::common::{Ran, feed, reduct, reduct_on, seeds};

const SPEC: &str = "tests/fixtures/proof.maude";
const TERM: &str = "size(box(half(4))) ; 1 ; 7";
/// What version 1 of the format looks like. It must be read for ever.
const STORED: &str = include_str!("../fixtures/proof-v1.json");
const NAMES: [&str; 3] = ["trace", "tests/fixtures/names.maude", r#""say \"hi\"" \ "b""#];

fn trace(flags: &[&str]) -> Ran {
    reduct(&[&["trace", SPEC, TERM], flags].concat())
}

fn verify(proof: impl ToString) -> Ran {
    reduct_on(proof.to_string(), &["verify", SPEC, "-"])
}

#[test]
fn the_stored_proof_and_fresh_ones_are_valid() {
    for proof in [STORED.into(), trace(&["--json"]).exits(0).stdout, trace(&["--json", "--failed"]).stdout] {
        assert!(verify(proof).exits(0).stdout.starts_with("valid: "));
    }
    for inference in
        ["reflexivity", "transitivity", "replacement", "membership", "condition", "builtin", "reuse"]
    {
        assert!(STORED.contains(&format!("\"{inference}\"")), "{inference}");
    }
}

/// Each change is made to every node of the proof in turn.
#[test]
fn a_changed_term_rule_or_position_and_a_missing_premise_are_rejected() {
    let module = reduct::Spec::load(SPEC).unwrap().last_module().unwrap();
    let proof = trace(&["--json"]).json().remove(0);
    let other_term = |term: &mut Value| *term = json!(if term == "true" { "false" } else { "9" });
    type Change<'a> = &'a dyn Fn(&mut Value);
    let changes: [(&str, Change); 8] = [
        ("from", &other_term),
        ("to", &other_term),
        ("rule", &|rule| *rule = json!("odd")),
        ("sort", &|sort| *sort = json!("Zero")),
        ("substitution", &|bindings| {
            bindings.as_object_mut().unwrap().values_mut().take(1).for_each(other_term)
        }),
        ("extension", &|extension| extension["after"] = json!(["9"])),
        ("position", &|position| position.as_array_mut().unwrap().push(json!(1))),
        ("premises", &|premises| _ = premises.as_array_mut().unwrap().pop()),
    ];
    for (field, change) in changes {
        let mut made = 0;
        for id in 0..proof["nodes"].as_array().unwrap().len() {
            let mut changed = proof.clone();
            changed["nodes"][id].get_mut(field).into_iter().for_each(change);
            if changed != proof {
                let verdict = module.verify(&changed.to_string()).map_err(|error| error.kind());
                assert_eq!(verdict, Err(reduct::ErrorKind::Rejected), "{field} of node {id}");
                made += 1;
            }
        }
        assert!(made > 0, "no node has {field}");
    }
}

#[test]
fn a_premise_cannot_be_put_aside_nor_a_sort_taken_on_trust() {
    let proof = trace(&["--json"]).json().remove(0);
    let nodes = proof["nodes"].as_array().unwrap();
    let node = |rule: &str| nodes.iter().position(|node| node["rule"] == rule).unwrap();
    let mut aside = proof.clone();
    aside["nodes"][node("even")]["beside"] =
        json!([aside["nodes"][node("even")]["premises"].as_array_mut().unwrap().pop()]);
    assert!(verify(aside).exits(1).stdout.contains("even has 3 conditions"));

    let step = json!({"id": 0, "inference": "replacement", "state": "proved", "from": "size(box(11))", "to": "1",
        "rule": "size", "substitution": {"S:Small": "box(11)"}});
    let mut forged = proof.clone();
    (forged["nodes"], forged["goal"]["term"]) = (json!([step]), json!("size(box(11))"));
    assert!(verify(forged).exits(1).stdout.contains("nothing shows that `box(11)` has sort Small"));
}

#[test]
fn a_part_of_a_proof_is_rejected_and_what_is_no_proof_is_bad_input() {
    assert!(verify(trace(&["--json", "--depth", "1"]).exits(0).stdout).exits(1).stdout.contains("left out"));
    assert!(
        verify(trace(&["--json", "--max-steps", "2"]).exits(3).stdout).exits(1).stdout.contains("open goal")
    );
    assert!(verify(&STORED[..STORED.len() / 2]).exits(2).stderr.contains("not a proof in JSON"));
    assert!(verify(r#"{"format": "reduct-proof", "version": 2}"#).exits(2).stderr.contains("version 2"));
}

#[test]
fn flags_choose_what_is_shown() {
    assert!(
        !trace(&[]).stdout.contains("[odd]") && trace(&["--failed"]).stdout.contains("✗ half(4) → ?  [odd]")
    );
    assert_eq!(trace(&["--depth", "0"]).stdout.lines().count(), 1);
    let only = trace(&["--rule", "small"]).exits(0).stdout;
    assert!(only.contains("[small") && !only.contains("[twice"), "{only}");
    assert_eq!(trace(&["--rule", "proof.maude:10"]).stdout, only);
    assert!(trace(&["--rule", "smal"]).exits(2).stderr.contains("did you mean `small`?"));
}

#[test]
fn an_export_takes_its_format_from_its_name_and_never_overwrites_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.tex");
    let name = path.to_str().unwrap();
    std::fs::write(&path, "mine").unwrap();
    assert!(trace(&["-o", name]).exits(2).stderr.contains("--force"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "mine");
    trace(&["-o", name, "--force"]).exits(0);
    assert!(std::fs::read_to_string(&path).unwrap().contains(r"\usepackage{bussproofs}"));
}

#[test]
fn names_stay_text_in_latex_and_json() {
    let latex = reduct(&[&NAMES[..], &["--format", "latex"]].concat()).exits(0).stdout;
    let body = latex.split_once(r"\begin{document}").unwrap().1;
    assert!(body.is_ascii() && !body.contains(['%', '#', '&', '~', '"']), "{body}");
    assert_eq!(body.matches('{').count(), body.matches('}').count());
    let proof = reduct(&[&NAMES[..], &["--json"]].concat()).stdout;
    reduct_on(proof, &["verify", NAMES[1], "-"]).exits(0);
}

#[test]
#[ignore = "needs pdflatex and bussproofs"]
fn latex_compiles() {
    let folder = tempfile::tempdir().unwrap();
    for args in [&NAMES[..], &["trace", SPEC, TERM, "--failed"], &["trace", SPEC, TERM, "--max-steps", "3"]] {
        std::fs::write(
            folder.path().join("proof.tex"),
            reduct(&[args, &["--format", "latex"]].concat()).stdout,
        )
        .unwrap();
        feed(Command::new("pdflatex").args(["-halt-on-error", "proof.tex"]).current_dir(folder.path()), b"")
            .exits(0);
    }
}

#[test]
#[ignore = "needs graphviz"]
fn graphviz_draws_names_as_they_are() {
    let graph = reduct(&[&NAMES[..], &["--format", "dot"]].concat()).exits(0).stdout;
    let drawn = feed(Command::new("dot").arg("-Tsvg"), graph.as_bytes()).exits(0);
    assert_eq!(drawn.stderr, "");
    for text in [r"&quot;say \&quot;hi\&quot;&quot; \ &quot;b&quot;", r"a_b\n%", "&amp;amp;"] {
        assert!(drawn.stdout.contains(text), "{text} is not in\n{}", drawn.stdout);
    }
}

#[test]
fn the_proofs_of_random_specs_are_valid_and_end_in_the_batch_result() {
    let mut faults = Vec::new();
    for (family, make) in FAMILIES {
        let fault = |seed| {
            let spec = make(seed);
            let terms = [&spec.terms[..], &spec.loose, &spec.states].concat();
            Some(format!("{family} {seed}\n{}", first_fault(&spec.module(), &terms)?))
        };
        // Their proofs are long.
        let step = if family == "collections" { 6 } else { 1 };
        faults.extend(seeds(0..12).step_by(step).filter_map(fault).take(2));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

#[test]
fn the_proofs_of_random_conditional_systems_are_valid() {
    for seed in seeds(0..60) {
        let system = RandomSystem::new(seed);
        if let Some(fault) = first_fault(&system.cops, &system.terms) {
            panic!("seed {seed}\n{fault}");
        }
    }
}

fn first_fault(spec: &str, terms: &[String]) -> Option<String> {
    let mut module = reduct::Spec::parse("random", spec).unwrap().last_module().unwrap();
    terms.iter().find_map(|term| {
        let proof = module.trace_rewrite(term, Some(3)).unwrap();
        let json = proof.to_json().unwrap();
        let root = &serde_json::from_str::<Value>(&json).unwrap()["nodes"][0];
        let result = module.rewrite(term, Some(3)).unwrap().term;
        let fault = match module.verify(&json) {
            Err(error) => error.to_string(),
            Ok(()) if root.get("to").unwrap_or(&root["from"]) != &result => {
                format!("the batch result is {result}")
            }
            Ok(()) => return None,
        };
        let outline = proof.to_text().unwrap();
        Some(format!("{spec}{term}\n{}\n{fault}", outline.lines().take(40).collect::<Vec<_>>().join("\n")))
    })
}
