//! Specs without axioms whose statements overlap, so that every answer depends on the order of evaluation.

use super::RandomSpec;
use super::maker::{LAYERS, Maker, statement};

const UNARY: [&str; 7] = ["", "", "iter", "strat (0)", "strat (0 1 0)", "frozen", "memo"];
const BINARY: [&str; 13] = [
    "",
    "",
    "",
    "strat (0)",
    "strat (1 0)",
    "strat (2 1 0)",
    "strat (1 0 2 0)",
    "strat (2 0 1 0)",
    "strat (0 1 2 0)",
    "frozen (1)",
    "frozen (2)",
    "memo",
    "memo strat (1 0)",
];

pub fn spec(seed: u64) -> RandomSpec {
    let mut maker = Maker::new(seed);
    let attributes = [maker.pick(&UNARY), maker.pick(&BINARY), maker.pick(&BINARY)];
    let signature = maker.signature(attributes);
    let mut statements: Vec<String> = (0..maker.below(3)).map(|_| maker.membership()).collect();
    statements.extend((0..maker.below(4)).map(|_| maker.projection()));
    for _ in 0..LAYERS {
        statements.extend((0..2 + maker.below(3)).map(|_| maker.case()));
        maker.functions += 1;
    }
    statements.extend((0..2 + maker.below(3)).map(|_| maker.free_rule()));
    statements.push(maker.rule_with_search());
    let terms = (0..8)
        .map(|_| format!("{}({}, {})", maker.pick(&["p", "q", "h"]), maker.call(), maker.call()))
        .collect();
    let states: Vec<String> = (0..4).map(|index| maker.state(index)).collect();
    let mut queries = Vec::new();
    for state in &states {
        let (bound, gas) = (1 + maker.below(7), 1 + maker.below(3));
        queries.push(format!("rew [{bound}] {state} ."));
        // At a lazy position Maude passes over a term whose arguments it has just rewritten.
        queries.extend((!signature.contains("strat")).then(|| format!("frew [{bound}, {gas}] {state} .")));
        maker.bound.clear();
        let (arrow, pattern) =
            (maker.pick(&["=>1", "=>+", "=>*", "=>!"]), format!("p({}, Z)", maker.pattern(1)));
        let condition = maker.condition(false);
        let such_that = if condition.is_empty() { "" } else { " such that " };
        queries.push(format!("search [{bound}, 3] {state} {arrow} {pattern}{such_that}{condition} ."));
    }
    RandomSpec { signature, statements, terms, states, queries, ..RandomSpec::default() }
}

impl Maker {
    fn application(&mut self) -> String {
        match self.pick(&["g", "p", "p", "q", "q"]) {
            "g" => format!("g({})", self.pattern(1)),
            op => format!("{op}({}, {})", self.pattern(1), self.pattern(1)),
        }
    }

    /// An equation on a constructor, whose right side is a part of its left side or a constant.
    fn projection(&mut self) -> String {
        self.bound.clear();
        let left = self.application();
        self.calls.push(left.clone());
        let right = self.bound.last().copied().unwrap_or("c");
        statement("eq", &format!("{left} = {right}"), &self.comparison())
    }

    fn case(&mut self) -> String {
        self.bound.clear();
        let pattern = self.pattern(2);
        let left = format!("f{}({pattern})", self.functions);
        self.calls.push(left.clone());
        let condition = self.condition(false);
        let (value, other) = (self.value(2), self.value(1));
        let right = match self.below(5) {
            0 => format!("if {other} == {} then {value} else {other} fi", self.constant()),
            1 => format!("{}({value}, {value})", self.pick(&["p", "q", "h"])),
            _ => value,
        };
        let equation = statement("eq", &format!("{left} = {right}"), &condition);
        if self.below(4) == 0 { equation.replace(" .", " [owise] .") } else { equation }
    }

    fn free_rule(&mut self) -> String {
        self.bound.clear();
        let left = if self.below(3) == 0 { self.constant() } else { self.application() };
        self.redexes.push(left.clone());
        let condition = self.condition(false);
        statement("rl", &format!("{left} => {}", self.value(1)), &condition)
    }
}
