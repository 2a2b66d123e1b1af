//! Terms, patterns and conditions over one small order-sorted signature.

use super::Dice;

/// Each test and each function calls only those before it, so all of them end.
pub const LAYERS: usize = 3;
const VARIABLES: [&str; 9] = ["X", "Y", "Z", "X", "Y", "U", "V", "W", "K"];

pub struct Maker {
    dice: Dice,
    /// The variables that the statement being made has bound so far.
    pub bound: Vec<&'static str>,
    /// The left sides of the equations and memberships, and of the rules.
    pub calls: Vec<String>,
    pub redexes: Vec<String>,
    /// How many of each may be called.
    pub functions: usize,
    pub tests: usize,
    is_partial: bool,
}

impl Maker {
    pub fn new(seed: u64) -> Self {
        let (bound, calls, redexes) = (Vec::new(), Vec::new(), Vec::new());
        Self { dice: Dice::new(seed), bound, calls, redexes, functions: 0, tests: 0, is_partial: false }
    }

    /// `g`, `p` and `q` have the attributes given, in which `@` is a constant of their own.
    pub fn signature(&mut self, attributes: [&str; 3]) -> String {
        let mut text = String::from(
            "  sorts A B M T .  subsorts A < B < T .  subsort M < T .
  ops a b : -> A .  ops c e i : -> B .  op d : -> T .
  op m : T -> T .  op box : T -> T [frozen] .  op out : T -> T [frozen] .
  ops t0 t1 t2 : T -> Bool .
  vars X Y Z : T .  vars U V : B .  var W : A .  var K : M .\n",
        );
        self.is_partial = self.below(4) == 0;
        text += if self.is_partial { "  op h : B T -> T .\n" } else { "  op h : T T -> T .\n" };
        let operators = [
            ("g : T -> T", "g : A -> B", ""),
            ("p : T T -> T", "p : B B -> B", "e"),
            ("q : T T -> T", "q : B B -> B", "i"),
        ];
        for ((declaration, overload, constant), attributes) in operators.into_iter().zip(attributes) {
            let attributes = attributes.replace('@', constant);
            text += &format!("  op {declaration} [ctor {attributes}] .\n");
            if self.below(2) == 0 {
                text += &format!("  op {overload} [ctor {attributes}] .\n");
            }
        }
        for layer in 0..LAYERS {
            text += &format!("  op f{layer} : T -> T {}.\n", self.pick(&["", "", "[memo] "]));
        }
        text
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.dice.below(limit)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        self.dice.pick(choices)
    }

    pub fn tree(&mut self, depth: usize, leaf: &mut impl FnMut(&mut Self) -> String) -> String {
        match if depth == 0 { 0 } else { self.below(10) } {
            0..=2 => leaf(self),
            3 | 4 => format!("{}({})", self.pick(&["g", "m"]), self.tree(depth - 1, leaf)),
            _ => {
                let op = self.pick(&["p", "p", "p", "q", "h"]);
                format!("{op}({}, {})", self.tree(depth - 1, leaf), self.tree(depth - 1, leaf))
            }
        }
    }

    pub fn constant(&mut self) -> String {
        self.pick(&["a", "a", "a", "b", "b", "c", "d", "e"]).into()
    }

    pub fn ground(&mut self, depth: usize) -> String {
        self.tree(depth, &mut |maker| match maker.below(40) {
            0 => "o:A".into(),
            // Where no term lacks a sort, Maude takes a kind for its top sort.
            1 if maker.is_partial => "k:[T]".into(),
            _ => maker.constant(),
        })
    }

    /// A term that the pattern is likely to match, often in several ways.
    pub fn instance(&mut self, pattern: &str) -> String {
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

    pub fn variable(&mut self) -> String {
        let name = self.pick(&VARIABLES);
        self.bound.push(name);
        name.into()
    }

    pub fn pattern(&mut self, depth: usize) -> String {
        self.tree(depth, &mut |maker| if maker.below(4) == 0 { maker.constant() } else { maker.variable() })
    }

    /// A term over the bound variables, which may call functions.
    pub fn value(&mut self, depth: usize) -> String {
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
    pub fn condition(&mut self, unique: bool) -> String {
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

    pub fn membership(&mut self) -> String {
        // The condition is about the argument alone, so it cannot need the sort that is being computed.
        self.bound.clear();
        let left = format!("m({})", self.pattern(1));
        self.calls.push(left.clone());
        statement("mb", &format!("{left} : M"), &self.comparison())
    }

    /// No condition, or one that builds nothing around its variable.
    pub fn comparison(&mut self) -> String {
        match self.bound.first().copied().filter(|_| self.below(2) == 0) {
            Some(name) => format!("{name} {}", self.pick(&[": B", ": M", "=/= d"])),
            None => String::new(),
        }
    }

    /// Its condition searches. The rules that it can use only take away, so the search ends.
    pub fn rule_with_search(&mut self) -> String {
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

    pub fn call(&mut self) -> String {
        match self.below(5) {
            0..=2 => {
                let index = self.below(self.calls.len());
                self.instance(&self.calls[index].clone())
            }
            _ => format!("f{}({}({}))", self.below(LAYERS), self.pick(&["g", "m", "f0"]), self.ground(2)),
        }
    }

    pub fn state(&mut self, index: usize) -> String {
        let mut redex = || {
            let index = self.below(self.redexes.len());
            self.instance(&self.redexes[index].clone())
        };
        let term = format!("p({}, p({}, {}))", redex(), redex(), self.ground(1));
        if index == 0 { format!("box({term})") } else { term }
    }
}

pub fn statement(keyword: &str, body: &str, condition: &str) -> String {
    if condition.is_empty() {
        format!("{keyword} {body} .")
    } else {
        format!("c{keyword} {body} if {condition} .")
    }
}
