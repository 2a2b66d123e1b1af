//! What a reduction pair must orient for a component: its pairs, and the rules that its chains can use.

use std::collections::{BTreeMap, BTreeSet};

use super::abstraction::{Abstraction, Symbol};
use super::graph::Component;
use super::rule::Rule;
use crate::analysis::ordering::floor;
use crate::term::{OpId, SortId, Term, Var};

/// Inequalities that together show that a rule or a pair does not increase, and that it decreases if one does.
pub type VariableMode = Vec<(Term, Term)>;

/// A rule or a pair, of which one reading must hold: without its conditions, or unravelled.
pub struct Obligation {
    pub rule: Rule,
    pub readings: Vec<VariableMode>,
}

pub struct Obligations {
    /// With the operators of the unravelling.
    pub system: Abstraction,
    pub pairs: Vec<Obligation>,
    /// The rules of each operator that may be usable. They are, if it stands where the ordering looks.
    pub rules: BTreeMap<OpId, Vec<Obligation>>,
    /// The operators that are usable wherever they stand, because their calls can come back from inactive places.
    pub hidden: BTreeSet<OpId>,
    /// That an associative call does not grow by losing an operand.
    deletions: VariableMode,
    /// The subsorts whose variables an ordering may take to be above a floor, as the elements among the lists.
    pub floored: Vec<SortId>,
    /// That no operator builds a term below the floor of its sort.
    floors: VariableMode,
    /// Whether inactive places can be ignored, as no variable moves out of one or stands in both kinds.
    conservative: bool,
    unravelled: usize,
}

impl Obligations {
    pub fn new(system: &Abstraction, component: &Component) -> Self {
        let mut this = Self {
            system: system.clone(),
            pairs: Vec::new(),
            rules: BTreeMap::new(),
            hidden: BTreeSet::new(),
            deletions: component.roots().into_iter().flat_map(|root| deletions(system, root)).collect(),
            floored: Vec::new(),
            floors: Vec::new(),
            conservative: true,
            unravelled: 0,
        };
        this.pairs = component.pairs.iter().map(|pair| this.obligation(pair)).collect();
        this.close(system);
        if !this.all().all(|obligation| is_conservative(system, &obligation.rule)) {
            this.conservative = false;
            let subjects = system.statements().flat_map(Rule::subjects);
            let inactive = subjects.flat_map(|subject| system.inactive_subterms(subject));
            this.hidden = inactive.filter_map(Term::op).filter(|&op| system.is_defined(op)).collect();
            this.close(system);
        }
        this
    }

    /// The same with floors, which hold only if each variable of a pair stands for a term of its sort.
    pub fn with_floors(mut self) -> Self {
        let (system, sorts) = (&self.system, &self.system.signature.sorts);
        let terms = || self.all().flat_map(|obligation| obligation.rule.terms());
        let is_declared = |&sort: &SortId| {
            !system.is_top(sort) && !system.lowered.iter().any(|&lowered| sorts.leq(lowered, sort))
        };
        let floored: BTreeSet<SortId> =
            terms().flat_map(Term::var_occurrences).map(|var| var.sort).filter(is_declared).collect();
        let mut ops: BTreeSet<OpId> = terms().flat_map(Term::subterms).filter_map(Term::op).collect();
        ops.retain(|&op| self.pairs.iter().all(|pair| pair.rule.root() != op));
        let mut floors = Vec::new();
        for op in ops {
            for declaration in &system.signature.op(op).declarations {
                for &sort in floored.iter().filter(|&&sort| sorts.leq(declaration.range, sort)) {
                    let arg = |(index, &place): (usize, &SortId)| {
                        let mut above =
                            floored.get(&place).into_iter().chain([&sort]).chain(&floored).copied();
                        let sort = above.find(|&above| sorts.leq(place, above)).unwrap_or(system.any_sort());
                        Term::var(Var { index: index as u32, sort, name: "x".into() })
                    };
                    let args = declaration.domain.iter().enumerate().map(arg).collect();
                    floors.push((system.signature.app(op, args), floor(sort)));
                }
            }
        }
        (self.floored, self.floors) = (floored.into_iter().collect(), floors);
        self
    }

    /// What must not increase, whichever rules are usable.
    pub fn axioms(&self, with_floors: bool) -> impl Iterator<Item = &(Term, Term)> {
        self.deletions.iter().chain(self.floors.iter().filter(move |_| with_floors))
    }

    pub fn all(&self) -> impl Iterator<Item = &Obligation> {
        self.pairs.iter().chain(self.rules.values().flatten())
    }

    /// Adds the rules of every operator that the obligations so far can call.
    fn close(&mut self, system: &Abstraction) {
        let called = |this: &Self, obligation: &Obligation| -> Vec<OpId> {
            obligation.readings.iter().flat_map(|reading| this.calls(reading, |_, _| true)).collect()
        };
        let mut pending: Vec<OpId> = self.all().flat_map(|obligation| called(self, obligation)).collect();
        pending.extend(&self.hidden);
        while let Some(op) = pending.pop() {
            if !self.rules.contains_key(&op) {
                let obligations: Vec<Obligation> =
                    system.rules_of(op).map(|rule| self.obligation(rule)).collect();
                pending.extend(obligations.iter().flat_map(|obligation| called(self, obligation)));
                self.rules.insert(op, obligations);
            }
        }
    }

    /// The argument places of `op` that decide whether argument `index` of a flat term matters.
    pub fn places(&self, op: OpId, index: usize) -> std::ops::Range<usize> {
        match self.system.is_free(op) {
            _ if self.conservative && !self.system.is_active(op, index) => 0..0,
            true => index..index + 1,
            false => 0..2,
        }
    }

    /// The defined operators on the right of the inequalities, at places that an ordering regards.
    pub fn calls(&self, reading: &VariableMode, regards: impl Fn(OpId, usize) -> bool) -> Vec<OpId> {
        let (mut found, mut pending): (_, Vec<&Term>) =
            (Vec::new(), reading.iter().map(|link| &link.1).collect());
        while let Some(term) = pending.pop() {
            let Some(op) = term.op() else { continue };
            found.extend(self.system.is_defined(op).then_some(op));
            let matters =
                |&(index, _): &(usize, &Term)| self.places(op, index).any(|place| regards(op, place));
            pending.extend(term.args().iter().enumerate().filter(matters).map(|(_, arg)| arg));
        }
        found
    }

    fn obligation(&mut self, rule: &Rule) -> Obligation {
        let mut readings = vec![vec![(rule.left.clone(), rule.right.clone())]];
        if !rule.condition.is_empty() {
            readings.push(self.unravel(rule));
        }
        Obligation { rule: rule.clone(), readings }
    }

    /// `l → r if s →* t` is `l → U(s, xs)` and `U(t, xs) → r`, where `xs` are the variables that are needed later.
    fn unravel(&mut self, rule: &Rule) -> VariableMode {
        let (mut links, mut previous) = (Vec::new(), rule.left.clone());
        for (index, condition) in rule.condition.iter().enumerate() {
            let later = rule.condition[index + 1..].iter().flat_map(|later| [&later.subject, &later.pattern]);
            let is_needed = |var: &Var| later.clone().chain([&rule.right]).any(|term| term.has_var(var));
            let kept: Vec<Term> = previous.vars().into_iter().filter(is_needed).map(Term::var).collect();
            self.unravelled += 1;
            let operator = self.system.operator(format!("U{}", self.unravelled), 1 + kept.len());
            let op = self.system.add(operator, Symbol::default());
            let holding =
                |term: &Term| self.system.signature.app(op, [std::slice::from_ref(term), &kept].concat());
            links.push((previous, holding(&condition.subject)));
            previous = holding(&condition.pattern);
        }
        links.push((previous, rule.right.clone()));
        links
    }
}

fn deletions(system: &Abstraction, root: OpId) -> VariableMode {
    let Some(op) = system.symbol(root).wraps else { return Vec::new() };
    let operands = ["x", "y", "z"].map(|name| system.var(name, 0));
    let call =
        |operands: &[Term]| system.signature.app(root, vec![system.signature.app(op, operands.to_vec())]);
    vec![(call(&operands), call(&operands[..2])), (call(&operands), call(&operands[1..]))]
}

fn is_conservative(system: &Abstraction, rule: &Rule) -> bool {
    let variables = |term: &Term, wanted: bool| -> BTreeSet<Var> {
        system
            .places(term)
            .filter(|place| place.1 == wanted)
            .filter_map(|(term, _)| term.as_var().cloned())
            .collect()
    };
    let [left, right] = [&rule.left, &rule.right].map(|side| (variables(side, true), variables(side, false)));
    match rule.condition.is_empty() {
        true => right.0.is_subset(&left.0) && left.0.is_disjoint(&left.1) && right.0.is_disjoint(&right.1),
        false => rule.terms().all(|term| system.inactive_subterms(term).next().is_none()),
    }
}
