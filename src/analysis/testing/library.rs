//! Random modules on top of the library, with renamings, overloads, subsorts, strategies and parameters.

use std::sync::Arc;

use crate::solve::testing::Random;
use crate::syntax::load_text;
use crate::theory::Theory;

/// The module `T` that is checked is followed by `RUN`, which has `T` with a view for its parameter.
pub fn module(random: &mut Random) -> (String, Arc<Theory>) {
    let (import, sort, less) = random.pick(&[
        ("pr NAT .", "Nat", "<"),
        ("pr NAT .", "Nat", "<"),
        ("pr INT .", "Int", "<"),
        ("pr RAT .", "Rat", "<"),
        ("pr RAT * (sort Int to Whole, sort Rat to Int) .", "Int", "<"),
        ("pr INT * (sort Nat to Count, sort Int to Nat) .", "Nat", "<"),
        ("pr NAT * (op _<_ to _below_) .", "Nat", "below"),
        ("pr NAT . pr FLOAT .", "Nat", "<"),
        ("pr NAT . sort Inf . subsort Nat < Inf . op inf : -> Inf [ctor] . op _<_ : Inf Inf -> Bool [ditto] .", "Inf", "<"),
        ("pr NAT . op inf : -> Nat [ctor] .", "Nat", "<"),
        ("pr NAT . sort Big . subsort Big < NzNat . op _*_ : NzNat NzNat -> Big [ditto] .", "Nat", "<"),
        ("pr NAT . sort Sure . subsort Sure < Bool . op _or_ : Bool Bool -> Sure [ditto] .", "Nat", "<"),
    ]);
    let has_parameter = sort == "Nat" && import == "pr NAT ." && random.below(2) == 0;
    let lazy = random.pick(&["", "", "", "", "[strat (0)]"]);
    let mut maker = Maker { random, less, has_parameter, has_floats: import.contains("FLOAT") };
    let mut body = format!(
        "{import} ops f g : {sort} -> {sort} . op h : {sort} -> {sort} {lazy} . op p : {sort} -> Bool . var X : {sort} .\n"
    );
    for (name, calls) in [("h", &[][..]), ("p", &["h"]), ("g", &["h"]), ("f", &["f", "g", "h"])] {
        body += &maker.definition(name, calls);
    }
    let text = match has_parameter {
        false => format!("fmod T is {body} endfm fmod RUN is inc T . endfm"),
        true => {
            let image = maker.random.pick(&["N:Nat + 1", "0", "sd(N:Nat, 1)"]);
            format!(
                "fth STEP is pr NAT . op step : Nat -> Nat . endfth
                 view V from STEP to NAT is op step(N:Nat) to term {image} . endv
                 fmod T{{P :: STEP}} is {body} endfm
                 fmod RUN is inc T{{V}} . endfm"
            )
        }
    };
    let theory = load_text("test.maude", &text)
        .module(Some("T"))
        .unwrap_or_else(|error| panic!("{text} {error:?}"))
        .theory;
    (text, theory)
}

struct Maker<'a> {
    random: &'a mut Random,
    less: &'static str,
    has_parameter: bool,
    has_floats: bool,
}

impl Maker<'_> {
    fn definition(&mut self, name: &str, calls: &[&str]) -> String {
        let [a, b] =
            [0; 2].map(|_| if name == "p" { self.test(calls, false) } else { self.number(calls, 2) });
        let ground = if name == "p" { "true" } else { self.random.pick(&["0", "1"]) };
        let lower: Vec<&str> = calls.iter().copied().filter(|&it| it != name).collect();
        let [first, second] = [0; 2].map(|_| self.test(&lower, matches!(name, "f" | "g")));
        match self.random.below(9) {
            0 | 1 => format!("eq {name}(X) = {a} .\n"),
            2 | 3 => format!("eq {name}(0) = {ground} . eq {name}(s X) = {a} .\n"),
            4 => format!("ceq {name}(X) = {a} if {first} . ceq {name}(X) = {b} if not ({first}) .\n"),
            5 => format!("ceq {name}(X) = {ground} if {first} . ceq {name}(X) = {b} if {second} .\n"),
            6 => format!("ceq {name}(X) = {a} if {first} . eq {name}(X) = {ground} [owise] .\n"),
            7 => format!("eq {name}(0) = {ground} .\n"),
            _ => format!("eq {name}(X) = if {first} then {a} else {ground} fi .\n"),
        }
    }

    fn number(&mut self, calls: &[&str], depth: usize) -> String {
        match self.random.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => "X".into(),
            2 => self.random.pick(&["0", "1", "2"]).into(),
            3 => self.random.pick(&["sd(X, 1)", "(X + 1)", "(X * 2)", "(X quo 2)"]).into(),
            4 if self.has_parameter => format!("step({})", self.number(calls, depth - 1)),
            4 if self.has_floats => "(if Infinity - Infinity > 0.0 then 1 else 2 fi)".into(),
            _ if calls.is_empty() => "X".into(),
            _ => {
                format!("{}({})", self.random.pick(calls), self.number(&calls[calls.len() - 1..], depth - 1))
            }
        }
    }

    fn test(&mut self, calls: &[&str], with_p: bool) -> String {
        let (term, less) = (self.number(calls, 1), self.less);
        match self.random.below(7) {
            0 => format!("{term} {less} 1"),
            1 => format!("0 {less} {term}"),
            2 => format!("{term} == 0"),
            3 => format!("{term} =/= 0"),
            4 => format!("{term} {less} 2 or 1 {less} {term}"),
            _ if with_p => "p(X)".into(),
            _ => format!("{term} {less} 2"),
        }
    }
}
