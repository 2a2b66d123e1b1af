//! Pairs, graphs and chains of steps as TikZ and SVG.

use std::fs;
use std::process::Command;

use crate::common::{feed, reduct, reduct_on};

const SPEC: &str = r#"mod NAMES is pr STRING . sort S . subsort String < S . ops a% b : -> S .
  op _\_ : S S -> S . op <_> : S -> S . vars X Y : S .
  eq [100%] : < X \ a% > = X . eq X \ a% = "<&]]>" .
  rl [a_b] : < b > => < "x" \ b > .
endm"#;

/// A pair, the overview, a chain and a state graph.
fn figures(format: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let [spec, graph] = ["names.maude", &format!("states.{format}")]
        .map(|name| folder.path().join(name).display().to_string());
    fs::write(&spec, SPEC).unwrap();
    reduct_on(
        format!("search < b > =>! X\ncontinue\nexport-states {graph}\n"),
        &["debug", &spec, "--script", "-"],
    )
    .exits(0);
    let commands: [&[&str]; 3] = [
        &["pairs", &spec, "--pair", "1"],
        &["pairs", &spec],
        &["trace", &spec, r"< (b \ a%) \ b >", "--reduce"],
    ];
    let printed = commands.map(|args| reduct(&[args, &["--format", format]].concat()).exits(0).stdout);
    printed.into_iter().chain([fs::read_to_string(graph).unwrap()]).collect()
}

#[test]
fn svg_parses_and_has_whole_terms_names_and_underlined_redexes() {
    let figures = figures("svg");
    let parsed: Vec<_> = figures.iter().map(|it| roxmltree::Document::parse(it).expect(it)).collect();
    let text = |index: usize| {
        String::from_iter(parsed[index].descendants().filter(|it| it.is_text()).filter_map(|it| it.text()))
    };
    for (index, words) in [
        (0, r"< X \ a% >"),
        (0, "unifier"),
        (0, "witness"),
        (1, "100%"),
        (1, r"_\_:3"),
        (2, "\"<&]]>\""),
        (3, "a_b"),
    ] {
        assert!(text(index).contains(words), "{words} in {}", text(index));
    }
    let underlined = parsed[2].descendants().filter(|it| it.has_attribute("text-decoration"));
    assert_eq!(Vec::from_iter(underlined.filter_map(|it| it.text())), [r"b \ a%"]);
}

#[test]
#[ignore = "needs pdflatex and TikZ"]
fn tikz_compiles() {
    let folder = tempfile::tempdir().unwrap();
    for figure in figures("tikz") {
        fs::write(folder.path().join("figure.tex"), figure).unwrap();
        feed(Command::new("pdflatex").args(["-halt-on-error", "figure.tex"]).current_dir(folder.path()), b"")
            .exits(0);
    }
}
