//! Conditional, context-sensitive and equational systems in COPS, each with a Maude module whose rules do the same.

use super::Dice;

/// It terminates, and need not be confluent.
pub struct RandomSystem {
    pub cops: String,
    pub maude: String,
    pub terms: Vec<String>,
}

const CONSTANTS: [&str; 4] = ["a", "b", "c", "d"];
/// A rule for one of them uses only those before it.
const FUNCTIONS: [&str; 3] = ["f", "g", "h"];

struct Maker {
    dice: Dice,
    bound: Vec<&'static str>,
}

impl Maker {
    /// With `binds`, its variables may be new.
    fn term(&mut self, functions: usize, depth: usize, binds: bool) -> String {
        match self.dice.below(if depth == 0 { 3 } else { 8 }) {
            0 | 1 if binds => {
                let name = self.dice.pick(&["x", "y", "z"]);
                self.bound.push(name);
                name.into()
            }
            0 | 1 if !self.bound.is_empty() => self.dice.pick(&self.bound).into(),
            0..=2 => self.dice.pick(&CONSTANTS).into(),
            3 | 4 => format!(
                "p({}, {})",
                self.term(functions, depth - 1, binds),
                self.term(functions, depth - 1, binds)
            ),
            5 | 6 if functions > 0 => {
                format!(
                    "{}({})",
                    self.dice.pick(&FUNCTIONS[..functions]),
                    self.term(functions, depth - 1, binds)
                )
            }
            _ => format!("s({})", self.term(functions, depth - 1, binds)),
        }
    }
}

impl RandomSystem {
    pub fn new(seed: u64) -> Self {
        let mut maker = Maker { dice: Dice::new(seed), bound: Vec::new() };
        let (header, pair, successor) = maker.dice.pick(&[
            ("", "", ""),
            ("", "", ""),
            ("(THEORY (AC p))", "assoc comm", ""),
            ("(THEORY (C p))", "comm", ""),
            ("(REPLACEMENT-MAP (p 1))", "frozen (2)", ""),
            ("(REPLACEMENT-MAP (p 2) (s))", "frozen (1)", "frozen"),
        ]);
        let joins = maker.dice.below(2) == 0;
        let mut cops = format!(
            "(CONDITIONTYPE {}) (VAR x y z) {header} (RULES\n",
            if joins { "JOIN" } else { "ORIENTED" }
        );
        let mut maude = format!(
            "mod R is sort T . ops a b c d : -> T . ops f g h : T -> T . vars x y z j0 j1 : T .
  op p : T T -> T [ctor {pair}] . op s : T -> T [ctor {successor}] .\n"
        );
        // Every symbol occurs in a rule.
        let mut rules =
            vec![("h(h(h(p(s(f(a)), g(p(b, p(c, d)))))))".to_owned(), "d".to_owned(), Vec::new())];
        for (left, right) in [("a", "b"), ("a", "c"), ("b", "c"), ("b", "d")] {
            rules.extend((maker.dice.below(2) == 0).then(|| (left.into(), right.into(), Vec::new())));
        }
        for layer in [0, 0, 1, 1, 2, 2] {
            maker.bound.clear();
            let left = format!("{}({})", FUNCTIONS[layer], maker.term(0, 1, true));
            let fragment = |maker: &mut Maker| (maker.term(layer, 2, false), maker.term(0, 1, !joins));
            let condition = (0..maker.dice.below(3)).map(|_| fragment(&mut maker)).collect();
            rules.push((left, maker.term(layer, 1, false), condition));
        }
        for (left, right, condition) in rules {
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            for (index, (from, to)) in condition.iter().enumerate() {
                ours.push(format!("{from} == {to}"));
                theirs.push(if joins {
                    format!("{from} => j{index} /\\ {to} => j{index}")
                } else {
                    format!("{from} => {to}")
                });
            }
            cops += &format!(
                "  {left} -> {right}{}{}\n",
                if ours.is_empty() { "" } else { " | " },
                ours.join(", ")
            );
            maude += &format!(
                "  {}\n",
                super::maker::statement("rl", &format!("{left} => {right}"), &theirs.join(" /\\ "))
            );
        }
        maker.bound.clear();
        let terms =
            (0..6).map(|index| format!("{}({})", FUNCTIONS[index % 3], maker.term(3, 2, false))).collect();
        Self { cops: cops + ")\n", maude: maude + "endm\n", terms }
    }
}
