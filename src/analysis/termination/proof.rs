//! A proof by dependency pairs as it grows: what has been shown for each group of pairs, and what is open.

use super::abstraction::Abstraction;
use super::graph::Component;
use super::rule::Rule;
use crate::analysis::Claim;

/// Pairs of a component that no chain uses infinitely often, and why.
pub struct Removal {
    /// By index in the component.
    pub pairs: Vec<usize>,
    /// As in "the subterm criterion".
    pub method: String,
    pub support: Vec<Claim>,
}

/// A component that is not yet shown to have no infinite chain.
#[derive(Clone)]
pub struct Open {
    pub component: Component,
    /// How many techniques have failed on it.
    pub tried: usize,
    /// What a technique lacked, for the user.
    pub hint: Option<&'static str>,
}

/// One component of the first dependency graph, with all that came of it.
#[derive(Clone)]
pub struct Group {
    title: String,
    /// The pairs in the order of their numbers.
    listed: Vec<Rule>,
    lines: Vec<Claim>,
    pub open: Vec<Open>,
}

impl Group {
    pub fn new(system: &Abstraction, component: Component) -> Self {
        let name = |root| system.signature.op(root).name.as_str();
        let names: Vec<&str> = component.roots().into_iter().map(name).collect();
        let title = format!("The cycles through {}:", names.join(", "));
        let mut group = Self { title, listed: Vec::new(), lines: Vec::new(), open: Vec::new() };
        group.lines = component.pairs.iter().map(|pair| group.list(system, pair)).collect();
        group.reopen(vec![component]);
        group
    }

    pub fn reopen(&mut self, components: Vec<Component>) {
        self.open.extend(components.into_iter().map(|component| Open { component, tried: 0, hint: None }));
    }

    /// The pair with its number, which it gets now if it is new.
    fn list(&mut self, system: &Abstraction, pair: &Rule) -> Claim {
        if !self.listed.contains(pair) {
            self.listed.push(pair.clone());
        }
        system.claim(&format!("{} ", self.numbers([pair])), pair)
    }

    fn numbers<'a>(&self, pairs: impl IntoIterator<Item = &'a Rule>) -> String {
        let number =
            |pair| self.listed.iter().position(|listed| listed == pair).map(|at| format!("({})", at + 1));
        pairs.into_iter().filter_map(number).collect::<Vec<_>>().join(" ")
    }

    pub fn remove(&mut self, component: &Component, removal: Removal) {
        let Removal { pairs, method, support } = removal;
        let removed = self.numbers(pairs.iter().map(|&index| &component.pairs[index]));
        let rest = component.without(&pairs);
        let mut text = match pairs.len() {
            all if all == component.pairs.len() => format!("{removed} cannot repeat for ever, by {method}."),
            _ => format!(
                "In the cycles of {}, {removed} cannot repeat for ever, by {method}.",
                self.numbers(&component.pairs)
            ),
        };
        if rest.is_empty() && pairs.len() < component.pairs.len() {
            text += " The others form no cycle.";
        }
        self.lines.push(Claim::new(text).because(support));
        self.reopen(rest);
    }

    pub fn replace(&mut self, system: &Abstraction, how: &str, pair: &Rule, cases: &[Rule]) {
        let verb = ["removes", "turns", "splits"][cases.len().min(2)];
        let text =
            format!("{how} {verb} {}{}", self.numbers([pair]), if cases.is_empty() { "." } else { " into:" });
        let cases: Vec<Claim> = cases.iter().map(|case| self.list(system, case)).collect();
        self.lines.push(Claim::new(text).because(cases));
    }

    pub fn note(&mut self, text: &str) {
        self.lines.push(Claim::new(text));
    }

    /// Says which pairs the graph leaves on cycles, after some were replaced.
    pub fn note_cycles(&mut self, components: &[Component]) {
        let sets: Vec<String> = components.iter().map(|component| self.numbers(&component.pairs)).collect();
        self.lines.push(Claim::new(match sets.len() {
            0 => "No cycle is left.".to_owned(),
            _ => format!("The cycles that are left: {}.", sets.join("; ")),
        }));
    }

    pub fn claim(&self) -> Claim {
        let open = |open: &Open| {
            let text = format!(
                "Open: nothing shows that {} cannot repeat for ever.",
                self.numbers(&open.component.pairs)
            );
            Claim { statement: open.component.pairs[0].origin(), ..Claim::new(text) }
                .because(open.hint.map(Claim::new))
        };
        Claim::new(&self.title).because(self.lines.iter().cloned()).because(self.open.iter().map(open))
    }
}
