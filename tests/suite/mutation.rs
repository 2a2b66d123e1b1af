//! Damaged copies of good specs are read or refused with a place, and never panic.
//!
//! `REDUCT_SEEDS=1000..100000` runs for longer.

use crate::common::random::Dice;
use crate::common::{cases, files_in, seeds};

const OTHER_FORMATS: [(&str, &str); 3] = [
    (
        "a.rec",
        "REC-SPEC A SORTS N CONS z : -> N\n s : N -> N OPNS d : N -> N VARS X : N
         RULES d(z) -> z\n d(s(X)) -> s(s(d(X))) if X <> z and-if X = X EVAL d(s(z)) END-SPEC",
    ),
    (
        "a.ari",
        "(format CTRS oriented) (fun f 1) (fun a 0) (fun |b c| 0) (rule a |b c|) (rule (f x) y (= x y))",
    ),
    (
        "a.trs",
        "(CONDITIONTYPE JOIN) (VAR x y) (THEORY (AC +)) (RULES +(x, 0) -> x f(x) -> y | x == y) (COMMENT a)",
    ),
];

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", ".", " . ", ":", " : ", "->", " ~> ", "_", "`", "\"", "\\", "'", "\n", "---(", "é",
    "\u{1b}", "0", "99999999999999999999999", " assoc ", " comm ", " id: ", " iter ", " ditto ", " poly (1 0) ",
    " strat (1 0) ", " frozen ", " gather (e) ", " * (", " + ", " to ", " term ", " is ", " endfm ", " op ", " sort ",
    " eq ", " if ", " Universal ", " X$Elt ", "{X}", " omod ", " view ", " :: ",
];

/// Deletes, repeats, replaces or inserts a few words, or cuts the text short.
fn mutated(text: &str, dice: &mut Dice) -> String {
    let mut words: Vec<&str> = text.split_inclusive([' ', '\n', '(', '{', '[']).collect();
    for _ in 0..=dice.below(6) {
        let (at, other) = (dice.below(words.len()), words[dice.below(words.len())]);
        match dice.below(20) {
            0 => words.truncate(at + 1),
            1..=4 => words[at] = "",
            5..=10 => words[at] = other,
            11..=13 => words.insert(at, other),
            _ => words.insert(at, dice.pick(PIECES)),
        }
    }
    words.concat()
}

#[test]
fn a_damaged_spec_is_read_or_refused() {
    let paths = [cases(), files_in("tests/answers"), files_in("samples")].concat();
    let read = |path: &std::path::PathBuf| ("a.maude", std::fs::read_to_string(path).unwrap());
    let mut specs: Vec<(&str, String)> = paths.iter().map(read).collect();
    specs.extend(OTHER_FORMATS.iter().cycle().take(9).map(|&(name, text)| (name, text.to_owned())));
    let mut refused = 0;
    for seed in seeds(0..300) {
        let mut dice = Dice::new(seed);
        let (name, text) = &specs[dice.below(specs.len())];
        let text = mutated(text, &mut dice);
        let outcome = std::panic::catch_unwind(|| {
            reduct::Spec::parse(name, &text).and_then(|spec| spec.last_module()).err()
        });
        if let Some(error) = outcome.unwrap_or_else(|_| panic!("seed {seed} panics on\n{text}")) {
            let message = error.to_string();
            assert!(
                !message.contains('\u{1b}'),
                "seed {seed} lets a control character through:\n{message:?}"
            );
            refused += usize::from(message.contains(&format!("{name}:")));
        }
    }
    assert!(refused > 0, "no mutation did any damage");
}
