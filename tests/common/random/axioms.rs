//! Specs with axioms in every mix. Rules are run by `search`, which finds all successors.
//!
//! Each left side has a variable, since Maude 3.2 finds only the first place where a ground list occurs.

use super::RandomSpec;
use super::maker::{LAYERS, Maker, statement};

/// The last two have `idem`.
const AXIOMS: [&str; 13] = [
    "assoc",
    "comm",
    "assoc comm",
    "assoc comm",
    "assoc comm id: @",
    "assoc comm id: @",
    "assoc id: @",
    "comm id: @",
    "id: @",
    "left id: @",
    "right id: @",
    "comm idem",
    "idem id: @",
];

/// Equations on patterns with axioms only answer yes or no.
pub fn decided(seed: u64) -> RandomSpec {
    let mut maker = Maker::new(seed);
    let attributes = [maker.pick(&["", "iter"]), maker.pick(&AXIOMS), maker.pick(&AXIOMS)];
    let signature = maker.signature(attributes);
    let mut statements: Vec<String> = (0..maker.below(3)).map(|_| maker.membership()).collect();
    statements.push(maker.pick(&["eq p(b, d) = b .", "eq q(a, b) = a .", "eq g(g(X)) = g(X) ."]).into());
    for _ in 0..LAYERS {
        statements.extend(maker.test());
        statements.extend(maker.function());
    }
    statements.extend((0..=maker.below(3)).map(|_| maker.rule()));
    statements.push(maker.rule_with_search());
    let terms = (0..8).map(|_| maker.call()).collect();
    let states: Vec<String> = (0..4).map(|index| maker.state(index)).collect();
    let mut queries: Vec<String> = (0..4).map(|_| maker.matching()).collect();
    queries.extend(states.iter().map(|state| maker.search(state)));
    RandomSpec { signature, statements, terms, states, queries, ..RandomSpec::default() }
}

/// Left sides with axioms at the top, which may collapse. A spec has either equations, which need not be confluent,
/// or rules.
pub fn shrinking(seed: u64) -> RandomSpec {
    let mut maker = Maker::new(seed);
    let without_idem = &AXIOMS[..AXIOMS.len() - 2];
    let attributes = [maker.pick(&["", "iter"]), maker.pick(without_idem), maker.pick(without_idem)];
    let signature = maker.signature(attributes);
    let mut statements: Vec<String> = (0..maker.below(2)).map(|_| maker.membership()).collect();
    let has_rules = maker.below(2) == 0;
    statements.extend((0..2 + maker.below(3)).map(|_| maker.shrinking(has_rules)));
    let terms: Vec<String> = (1..7).map(|index| maker.state(index)).collect();
    let spec = RandomSpec { signature, statements, ..RandomSpec::default() };
    if has_rules {
        let queries = terms.iter().map(|state| maker.search(state)).collect();
        RandomSpec { states: terms, queries, ..spec }
    } else {
        RandomSpec { loose: terms, ..spec }
    }
}

impl Maker {
    fn test(&mut self) -> Vec<String> {
        let name = format!("t{}", self.tests);
        let case = |maker: &mut Self| {
            maker.bound.clear();
            let left = format!(
                "{name}({}({}, {}))",
                maker.pick(&["p", "p", "q"]),
                maker.pattern(1),
                maker.pattern(1)
            );
            let body = format!("{left} = true");
            maker.calls.push(left);
            statement("eq", &body, &maker.condition(false))
        };
        let mut statements: Vec<String> = (0..=self.below(2)).map(|_| case(self)).collect();
        statements.push(format!("eq {name}(X) = false [owise] ."));
        self.tests += 1;
        statements
    }

    /// Its cases do not overlap, and it recurses on an argument.
    fn function(&mut self) -> Vec<String> {
        let (name, mut statements) = (format!("f{}", self.functions), Vec::new());
        for (pattern, bound) in
            [("W", &["W"][..]), ("g(X)", &["X"]), ("h(X, Y)", &["X", "Y"]), ("m(U)", &["U"])]
        {
            self.bound = bound.to_vec();
            let condition = self.condition(true);
            let (value, inner) = (self.value(1), format!("{name}({})", self.pick(bound)));
            let right = match self.below(4) {
                _ if pattern == "W" => value,
                0 => format!("if t{}({inner}) then {value} else {inner} fi", self.below(self.tests)),
                1 => value,
                _ => format!("{}({inner}, {value})", self.pick(&["p", "q", "h"])),
            };
            statements.push(statement("eq", &format!("{name}({pattern}) = {right}"), &condition));
        }
        if self.below(4) > 0 {
            statements.push(format!("eq {name}(X) = X [owise] ."));
        }
        self.functions += 1;
        statements
    }

    /// Its left side cannot collapse, and holds a constant or a `g`.
    fn rule(&mut self) -> String {
        self.bound.clear();
        let (op, anchor) = (self.pick(&["p", "p", "q", "h"]), self.pick(&["a", "b"]));
        let left = match self.below(3) {
            0 => format!("g({})", self.pattern(1)),
            1 => format!("{op}({anchor}, g({}))", self.variable()),
            _ => format!("{op}({op}({anchor}, {}), {})", self.variable(), self.pick(&["a", "b", "c"])),
        };
        let condition = self.condition(false);
        self.redexes.push(left.clone());
        statement("rl", &format!("{left} => {}", self.value(1)), &condition)
    }

    fn matching(&mut self) -> String {
        self.bound.clear();
        let pattern = format!("p({}, {})", self.pattern(1), self.pattern(1));
        let subject = self.instance(&pattern);
        match self.below(4) {
            0 => format!("match {pattern} <=? p({subject}, {}) .", self.ground(1)),
            1 => format!(
                "xmatch p(g({}), {}) <=? p({subject}, p(g(a), p(g(b), {}))) .",
                self.pattern(0),
                self.pick(&["W", "g(U)", "a"]),
                self.ground(1)
            ),
            _ => format!("match {pattern} <=? {subject} ."),
        }
    }

    fn search(&mut self, state: &str) -> String {
        let search = self.pick(&["search @ =>1", "search [, 2] @ =>*", "search [, 2] @ =>+"]);
        format!("{} S:[T] .", search.replace('@', state))
    }

    /// The left side has a symbol other than `p`, `q` and the identities, and the right side has none.
    fn shrinking(&mut self, is_rule: bool) -> String {
        self.bound.clear();
        let mut left = match self.below(3) {
            0 => format!("{}({})", self.pick(&["g", "m"]), self.pattern(1)),
            _ => self.pick(&["a", "b", "c"]).into(),
        };
        for _ in 0..=self.below(3) {
            let op = self.pick(&["p", "p", "p", "q"]);
            let other = if self.bound.is_empty() { self.variable() } else { self.pattern(0) };
            left = if self.below(2) == 0 {
                format!("{op}({left}, {other})")
            } else {
                format!("{op}({other}, {left})")
            };
        }
        self.redexes.push(left.clone());
        let condition = self.comparison();
        self.bound.sort_unstable();
        self.bound.dedup();
        let mut right = self.pick(&["e", "i"]).to_owned();
        for name in self.bound.clone() {
            right = match self.below(4) {
                0 => right,
                1 => name.into(),
                _ => format!("{}({right}, {name})", self.pick(&["p", "q"])),
            };
        }
        let (keyword, arrow) = if is_rule { ("rl", "=>") } else { ("eq", "=") };
        statement(keyword, &format!("{left} {arrow} {right}"), &condition)
    }
}
