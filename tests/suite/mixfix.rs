//! The parser and the printer against Maude, on random grammars.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::common::{maude, reduct_on, seeds};

const MIXFIX: [&str; 13] =
    ["_+_", "_*_", "__", "_;_", "-_", "#_", "_!", "_[_]", "{_}", "_?_:_", "when_do_", "when_do_or_", "_;_!"];

struct Grammar {
    random: TestRng,
    /// Each operator's name, and its sorts with the result's first.
    operators: Vec<(&'static str, Vec<&'static str>)>,
    declarations: String,
}

impl Grammar {
    fn new(seed: u64) -> Self {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed.to_le_bytes(); 4].concat());
        let mut grammar = Self { random, operators: Vec::new(), declarations: String::new() };
        for (name, sorts) in
            [("a", "S"), ("b", "S"), ("t", "T"), ("k", "S"), ("k", "T"), ("f", "S S"), ("f", "T T")]
        {
            grammar.declare(name, sorts.split(' ').collect(), "");
        }
        for name in MIXFIX {
            let holes = name.matches('_').count();
            let sorts: Vec<&str> = (0..=holes).map(|_| grammar.pick(&["S", "S", "S", "S", "T"])).collect();
            let alike = holes == 2 && sorts.iter().all(|&sort| sort == sorts[0]);
            let gather: Vec<&str> = (0..holes).map(|_| grammar.pick(&["e", "E", "&"])).collect();
            let gather = format!("gather ({})", gather.join(" "));
            let attributes = [
                grammar.pick(&["", if alike && name.ends_with('_') { "assoc" } else { "" }]),
                grammar.pick(&["", "", "", "prec 10", "prec 41", "prec 50"]),
                grammar.pick(&["", "", "", &gather]),
            ];
            if grammar.pick(&[true, true, false]) {
                grammar.declare(name, sorts, &attributes.join(" "));
            }
        }
        grammar
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.next_u32() as usize % choices.len()]
    }

    fn declare(&mut self, name: &'static str, sorts: Vec<&'static str>, attributes: &str) {
        self.declarations +=
            &format!("  op {name} : {} -> {} [ctor {attributes}] .\n", sorts[1..].join(" "), sorts[0]);
        self.operators.push((name, sorts));
    }

    /// The tokens of a term, with most of the parentheses that it needs left out.
    fn text(&mut self, sort: &str, depth: usize) -> String {
        let fits =
            |at: &usize| self.operators[*at].1[0] == sort && (depth > 0 || self.operators[*at].1.len() == 1);
        let fitting: Vec<usize> = (0..self.operators.len()).filter(fits).collect();
        let chosen = self.pick(&fitting);
        let (name, sorts) = self.operators[chosen].clone();
        let form = if name == "f" { "f ( _ )" } else { name };
        let text = sorts[1..].iter().fold(form.to_owned(), |text, sort| {
            text.replacen('_', &format!(" {} ", self.text(sort, depth - 1)), 1)
        });
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        if sorts.len() > 1 && self.pick(&[true, false, false, false]) { format!("({text})") } else { text }
    }
}

/// What Maude prints for each text, if it reads it, and whether it finds it ambiguous.
fn read_by_maude(module: &str, texts: &[String]) -> Vec<(Option<String>, bool)> {
    let commands: String = texts.iter().map(|text| format!("red {text} .\nred true .\n")).collect();
    let ran = maude::run(&format!("{module}{commands}"));
    let results = ran.stdout.split("result Bool: true\n");
    let result =
        |block: &str| Some(block.split_once("\nresult ")?.1.lines().next()?.split_once(": ")?.1.to_owned());
    let line = |index: usize| module.lines().count() + 2 * index + 1;
    let is_ambiguous = |index| ran.stderr.contains(&format!("line {}: ambiguous", line(index)));
    results.take(texts.len()).enumerate().map(|(index, block)| (result(block), is_ambiguous(index))).collect()
}

#[test]
#[ignore = "needs maude"]
fn random_terms_are_read_and_printed_as_by_maude() {
    let (mut faults, mut ambiguous) = (Vec::new(), 0);
    for seed in seeds(0..30) {
        let mut grammar = Grammar::new(seed);
        let module = format!("fmod G is\n  sorts S T .\n{}endfm\n", grammar.declarations);
        let texts: Vec<String> = (0..60).map(|n| grammar.text("S", 2 + n % 2)).collect();
        let commands: String = texts.iter().map(|text| format!("parse {text} .\n")).collect();
        let ours = reduct_on(format!("{module}{commands}"), &["run", "-", "--json"]);
        let printed: Vec<Option<String>> =
            ours.json().iter().map(|line| line["term"].as_str().map(String::from)).collect();
        let theirs = read_by_maude(&module, &texts);
        let ours_again: Vec<String> = printed.iter().map(|text| text.clone().unwrap_or("a".into())).collect();
        let again = read_by_maude(&module, &ours_again);
        for (index, (text, (expected, is_ambiguous))) in texts.iter().zip(theirs).enumerate() {
            let place = format!(":{}:", module.lines().count() + index + 1);
            let warned =
                ours.stderr.split("\n\n").any(|said| said.contains("is ambiguous") && said.contains(&place));
            ambiguous += usize::from(is_ambiguous);
            // We add parentheses where Maude's own text may not read back. Between two kinds, either will do.
            let plain = |text: &Option<String>| text.as_ref().map(|text| text.replace(".T", ".S"));
            let agree = printed[index] == expected
                || printed[index].is_some() && expected == again[index].0 && !again[index].1
                || is_ambiguous && plain(&printed[index]) == plain(&expected)
                // So will either of `_;_!` and `_!`, which end alike.
                || is_ambiguous && text.contains(';') && text.contains('!') && module.contains("_;_!");
            if !agree || warned != is_ambiguous {
                faults.push(format!(
                    "seed {seed}: {text}\n  ours  {:?} {warned}\n  Maude {expected:?} {is_ambiguous}",
                    printed[index]
                ));
            }
        }
    }
    assert!(ambiguous > 0);
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} differ, of {ambiguous} ambiguous\n{}",
        faults.len(),
        faults[..faults.len().min(25)].join("\n")
    );
}
