//! Narrowing and instantiation of dependency pairs: a pair gives way to the cases in which it can be part of a chain.

use rustc_hash::FxHashSet;

use super::evaluate::{rewritten, solved};
use super::graph::Component;
use super::reach::Unifier;
use super::rule::{Condition, Rule};
use super::system::System;
use crate::term::{Position, Term, Var};

const MOST_SIZE: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// By what the pairs before it can lead to.
    Instantiation,
    /// By what the pairs after it need.
    ForwardInstantiation,
    /// By the first step that its right side must take.
    Narrowing,
    /// By the first step that one of its conditions must take.
    Solving,
    /// By the steps that all its instances can take.
    Rewriting,
}

impl Refinement {
    pub const ALL: [Self; 6] = [
        Self::Instantiation,
        Self::ForwardInstantiation,
        Self::Rewriting,
        Self::Solving,
        Self::Narrowing,
        Self::Rewriting,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Instantiation => "Instantiation",
            Self::ForwardInstantiation => "Forward instantiation",
            Self::Narrowing => "Narrowing",
            Self::Solving => "Narrowing of a condition",
            Self::Rewriting => "Rewriting",
        }
    }

    /// The cases of one pair of the component, unless they would tell nothing new. With `normal`, variables
    /// stand for normal forms.
    pub fn cases(
        self,
        system: &System,
        normal: bool,
        component: &Component,
        index: usize,
    ) -> Option<Vec<Rule>> {
        let (pair, signature) = (&component.pairs[index], &system.signature);
        let other = |index: usize| component.pairs[index].renamed(signature, 1);
        let (mut cap, after) = (
            Cap { system, used: 1, normal: normal && self == Self::Instantiation },
            component.arcs[index].iter().copied().map(other),
        );
        let meeting = |own: &Term, capped: Term| instance(pair, &Unifier::of(system, &capped, own)?).into();
        let cases: Vec<Option<Rule>> = match self {
            Self::Instantiation => {
                let before = (0..component.pairs.len()).filter(|&from| component.arcs[from].contains(&index));
                before.filter_map(|from| meeting(&pair.left, cap.future(&other(from).right))).collect()
            }
            Self::ForwardInstantiation => {
                after.filter_map(|next| meeting(&pair.right, cap.past(&next.left))).collect()
            }
            Self::Solving if normal => solved(system, pair)?,
            Self::Rewriting if normal => vec![rewritten(system, pair)],
            Self::Solving | Self::Rewriting => return None,
            Self::Narrowing => narrowings(system, normal, pair, &after.collect::<Vec<_>>())?,
        };
        let mut cases: Vec<Rule> =
            cases.into_iter().map(|case| Some(case?.tidy(signature))).collect::<Option<_>>()?;
        let mut seen = FxHashSet::default();
        cases.retain(|case| seen.insert(case.shape(signature)));
        (!seen.contains(&pair.shape(signature))).then_some(cases)
    }
}

/// Whether unification is exact in the system, and a variable may stand for every reduct of its value.
pub fn allows_refinement(system: &System) -> bool {
    let is_plain = |term: &Term| match term.op() {
        Some(op) => system.is_free(op) && !system.symbol(op).opaque,
        None => system.is_top(term.sort()),
    };
    system.statements().flat_map(Rule::terms).flat_map(Term::subterms).all(is_plain)
}

/// `None` if it is too large.
pub fn instance(pair: &Rule, unifier: &Unifier) -> Option<Rule> {
    Some(pair.map(|term| unifier.apply(term)))
        .filter(|rule| rule.terms().all(|term| term.size() <= MOST_SIZE))
}

/// Steps inside the value of a variable can be made before the pair, if the variable is used nowhere else. So if the
/// right side must change outside its variables, its narrowings stand for it.
fn narrowings(system: &System, normal: bool, pair: &Rule, after: &[Rule]) -> Option<Vec<Option<Rule>>> {
    let is_movable = |var: &Var| {
        pair.right.var_occurrences().filter(|other| *other == var).count() == 1
            && !system.inactive_subterms(&pair.left).any(|term| term.as_var() == Some(var))
            && !pair.conditions.iter().any(|c| c.subject.has_var(var) || c.pattern.has_var(var))
    };
    if !normal && !system.active_subterms(&pair.right).filter_map(Term::as_var).all(is_movable)
        || after.iter().any(|next| Unifier::of(system, &pair.right, &next.left).is_some())
    {
        return None;
    }
    let rebuild = |right, needs: &[Condition]| Rule {
        right,
        conditions: [&pair.conditions, needs].concat(),
        ..pair.clone()
    };
    narrowed(system, &pair.right, &Position::default(), rebuild)
}

/// A pair for each step at or below a position of the term, built from the result and the conditions of the step.
pub fn narrowed(
    system: &System,
    term: &Term,
    from: &Position,
    rebuild: impl Fn(Term, &[Condition]) -> Rule,
) -> Option<Vec<Option<Rule>>> {
    let mut cases = Vec::new();
    for ((position, redex), (_, active)) in term.positions().zip(system.places(term)) {
        let op = redex.op().filter(|_| active && position.0.starts_with(&from.0));
        for rule in op.into_iter().flat_map(|op| system.rules_of(op)) {
            let rule = rule.renamed(&system.signature, 1);
            let Some(unifier) = Unifier::of(system, &rule.left, redex) else { continue };
            let result = term.replace(&system.signature, &position, rule.right)?;
            cases.push(instance(&rebuild(result, &rule.conditions), &unifier));
        }
    }
    Some(cases)
}

/// Puts new variables for the parts of a term that rewriting can change.
struct Cap<'a> {
    system: &'a System,
    used: u32,
    /// Whether variables stay as they are.
    normal: bool,
}

impl Cap<'_> {
    /// A term that every reduct of an instance of the marked term is an instance of.
    fn future(&mut self, term: &Term) -> Term {
        self.below(term, |rule| &rule.left)
    }

    /// The same for every term that reduces to an instance of it.
    fn past(&mut self, term: &Term) -> Term {
        self.below(term, |rule| &rule.right)
    }

    fn below(&mut self, term: &Term, side: fn(&Rule) -> &Term) -> Term {
        let (system, Some(op)) = (self.system, term.op()) else { return term.clone() };
        let cap = |(index, arg): (usize, &Term)| {
            if !system.is_active(op, index) || self.normal && arg.as_var().is_some() {
                return arg.clone();
            }
            let inner = self.below(arg, side);
            let meets = |rule| Unifier::of(system, side(rule), &inner).is_some();
            if arg.op().is_some() && !system.rules.iter().any(meets) {
                return inner;
            }
            self.used += 1;
            system.var("y", self.used)
        };
        system.signature.app(op, term.args().iter().enumerate().map(cap).collect())
    }
}
