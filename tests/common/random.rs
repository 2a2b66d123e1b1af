//! Seeded specs with axioms, subsorts, memberships and every kind of condition.
//!
//! Which of several matches comes first is not fixed, so nothing here depends on it: equations on patterns with
//! axioms only answer yes or no, and rules are run by `search`, which finds all successors.

/// A module `R`, and commands for it.
#[derive(Clone)]
pub struct RandomSpec {
    pub signature: String,
    pub statements: Vec<String>,
    /// Terms to reduce.
    pub terms: Vec<String>,
    /// Terms to rewrite.
    pub states: Vec<String>,
    /// Matches and searches.
    pub queries: Vec<String>,
}

impl RandomSpec {
    pub fn new(seed: u64) -> Self {
        let mut maker = Maker {
            dice: Dice::new(seed),
            bound: Vec::new(),
            calls: Vec::new(),
            redexes: Vec::new(),
            functions: 0,
            tests: 0,
        };
        let signature = maker.signature();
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
        for state in &states {
            let search = maker.pick(&["search @ =>1", "search [, 2] @ =>*", "search [, 2] @ =>+"]);
            queries.push(format!("{} S:[T] .", search.replace('@', state)));
        }
        Self { signature, statements, terms, states, queries }
    }

    pub fn module(&self) -> String {
        format!("mod R is\n{}  {}\nendm\n", self.signature, self.statements.join("\n  "))
    }

    pub fn commands(&self) -> Vec<String> {
        self.terms.iter().map(|term| format!("red {term} .")).chain(self.queries.clone()).collect()
    }
}

/// Each test and each function calls only those before it, so all of them end.
const LAYERS: usize = 3;
const VARIABLES: [&str; 9] = ["X", "Y", "Z", "X", "Y", "U", "V", "W", "K"];
const AXIOMS: [&str; 12] = [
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
];

struct Maker {
    dice: Dice,
    /// The variables that the statement being made has bound so far.
    bound: Vec<&'static str>,
    /// The left sides of the tests and memberships, and of the rules.
    calls: Vec<String>,
    redexes: Vec<String>,
    /// How many of each may be called.
    functions: usize,
    tests: usize,
}

/// Seeded choices, by SplitMix64.
pub struct Dice {
    state: u64,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

impl Maker {
    fn below(&mut self, limit: usize) -> usize {
        self.dice.below(limit)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        self.dice.pick(choices)
    }

    fn signature(&mut self) -> String {
        let mut text = String::from(
            "  sorts A B M T .  subsorts A < B < T .  subsort M < T .
  ops a b : -> A .  ops c e i : -> B .  op d : -> T .
  op g : T -> T .  op m : T -> T .  op h : T T -> T .  op box : T -> T [frozen] .  op out : T -> T [frozen] .
  ops f0 f1 f2 : T -> T .  ops t0 t1 t2 : T -> Bool .
  vars X Y Z : T .  vars U V : B .  var W : A .  var K : M .\n",
        );
        text += self.pick(&["", "  op g : A -> B .\n"]);
        for (name, identity) in [("p", "e"), ("q", "i")] {
            let axioms = self.pick(&AXIOMS).replace('@', identity);
            text += &format!("  op {name} : T T -> T [{axioms}] .\n");
            if self.below(2) == 0 {
                text += &format!("  op {name} : B B -> B [ditto] .\n");
            }
        }
        text
    }

    fn tree(&mut self, depth: usize, leaf: &mut impl FnMut(&mut Self) -> String) -> String {
        match if depth == 0 { 0 } else { self.below(10) } {
            0..=2 => leaf(self),
            3 | 4 => format!("{}({})", self.pick(&["g", "m"]), self.tree(depth - 1, leaf)),
            _ => {
                let op = self.pick(&["p", "p", "p", "q", "h"]);
                format!("{op}({}, {})", self.tree(depth - 1, leaf), self.tree(depth - 1, leaf))
            }
        }
    }

    fn constant(&mut self) -> String {
        self.pick(&["a", "a", "a", "b", "b", "c", "d", "e"]).into()
    }

    fn ground(&mut self, depth: usize) -> String {
        self.tree(depth, &mut Self::constant)
    }

    /// A term that the pattern is likely to match, often in several ways.
    fn instance(&mut self, pattern: &str) -> String {
        VARIABLES.iter().fold(pattern.to_owned(), |term, &name| {
            let value = match name {
                "W" => self.pick(&["a", "b"]).into(),
                "U" | "V" => self.pick(&["a", "b", "c", "e", "p(a, b)"]).into(),
                "K" => format!("m({})", self.constant()),
                _ => self.ground(2),
            };
            term.replace(name, &value)
        })
    }

    fn variable(&mut self) -> String {
        let name = self.pick(&VARIABLES);
        self.bound.push(name);
        name.into()
    }

    fn pattern(&mut self, depth: usize) -> String {
        self.tree(depth, &mut |maker| if maker.below(4) == 0 { maker.constant() } else { maker.variable() })
    }

    /// A term over the bound variables, which may call functions.
    fn value(&mut self, depth: usize) -> String {
        let term = self.tree(depth, &mut |maker| match maker.below(maker.bound.len() + 1) {
            0 => maker.constant(),
            index => maker.bound[index - 1].into(),
        });
        if self.functions > 0 && self.below(3) == 0 {
            format!("f{}({term})", self.below(self.functions))
        } else {
            term
        }
    }

    /// With `unique`, it has at most one solution.
    fn condition(&mut self, unique: bool) -> String {
        let fragment = |maker: &mut Self| match maker.below(6) {
            0 => format!("{} = {}", maker.value(1), maker.value(0)),
            1 => format!("{} : {}", maker.value(1), maker.pick(&["A", "B", "B", "M"])),
            2 if maker.tests > 0 => format!("t{}({})", maker.below(maker.tests), maker.value(1)),
            2 | 3 => format!("{} =/= {}", maker.value(0), maker.value(0)),
            _ => {
                let subject = maker.value(1);
                format!("{} := {subject}", if unique { maker.variable() } else { maker.pattern(1) })
            }
        };
        (0..self.pick(&[0, 0, 1, 1, 2, 3])).map(|_| fragment(self)).collect::<Vec<_>>().join(" /\\ ")
    }

    fn membership(&mut self) -> String {
        // The condition is about the argument alone, so it cannot need the sort that is being computed.
        self.bound.clear();
        let left = format!("m({})", self.pattern(1));
        self.calls.push(left.clone());
        let condition = match self.bound.first().copied().filter(|_| self.below(2) == 0) {
            Some(name) => format!("{name} {}", self.pick(&[": B", ": M", "=/= a"])),
            None => String::new(),
        };
        statement("mb", &format!("{left} : M"), &condition)
    }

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
            1 => format!("{op}({anchor}, g({}))", self.pattern(0)),
            _ => format!("{op}({op}({anchor}, {}), {})", self.pattern(0), self.pick(&["a", "b", "c"])),
        };
        let condition = self.condition(false);
        self.redexes.push(left.clone());
        statement("rl", &format!("{left} => {}", self.value(1)), &condition)
    }

    /// Its condition searches. The rules that it can use only take away, so the search ends.
    fn rule_with_search(&mut self) -> String {
        self.bound.clear();
        let pattern = self.pattern(1);
        let test = self.condition(false);
        let condition =
            format!("bag(S:T) => bag({pattern}){}{test}", if test.is_empty() { "" } else { " /\\ " });
        format!(
            "sort Bag .  op bag : T -> Bag [frozen] .
  rl bag(p(W, X)) => bag(X) .  rl bag(g(X)) => bag(X) .  rl bag(h(X, Y)) => bag(Y) .
  crl box(S:T) => out({}) if {condition} .",
            self.value(1)
        )
    }

    fn call(&mut self) -> String {
        match self.below(5) {
            0..=2 => {
                let index = self.below(self.calls.len());
                self.instance(&self.calls[index].clone())
            }
            _ => format!("f{}({}({}))", self.below(LAYERS), self.pick(&["g", "m", "f0"]), self.ground(2)),
        }
    }

    fn state(&mut self, index: usize) -> String {
        let mut redex = || {
            let index = self.below(self.redexes.len());
            self.instance(&self.redexes[index].clone())
        };
        let term = format!("p({}, p({}, {}))", redex(), redex(), self.ground(1));
        if index == 0 { format!("box({term})") } else { term }
    }

    fn matching(&mut self) -> String {
        self.bound.clear();
        let pattern = format!("p({}, {})", self.pattern(1), self.pattern(1));
        let subject = self.instance(&pattern);
        match self.below(4) {
            0 => format!("match {pattern} <=? p({subject}, {}) .", self.ground(1)),
            _ => format!("match {pattern} <=? {subject} ."),
        }
    }
}

fn statement(keyword: &str, body: &str, condition: &str) -> String {
    if condition.is_empty() {
        format!("{keyword} {body} .")
    } else {
        format!("c{keyword} {body} if {condition} .")
    }
}
