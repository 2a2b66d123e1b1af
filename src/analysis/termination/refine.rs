//! Narrowing and instantiation of dependency pairs: a pair gives way to the cases in which it can be part of a chain.

use rustc_hash::FxHashSet;

use super::abstraction::Abstraction;
use super::evaluate::{rewritten, solved};
use super::graph::Component;
use super::reach::Unifier;
use super::rule::{Condition, Rule};
use crate::analysis::kernel::{cap, places};
use crate::solve::Fresh;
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
        system: &Abstraction,
        normal: bool,
        component: &Component,
        index: usize,
    ) -> Option<Vec<Rule>> {
        let (pair, signature) = (&component.pairs[index], &system.signature);
        let other = |index: usize| component.pairs[index].renamed(signature, 1);
        let (mut caps, after) = (
            Caps { system, used: 1, normal: normal && self == Self::Instantiation },
            component.arcs[index].iter().copied().map(other),
        );
        let meeting = |own: &Term, capped: Term| instance(pair, &Unifier::of(system, &capped, own)?).into();
        let cases: Vec<Option<Rule>> = match self {
            Self::Instantiation => {
                let before = (0..component.pairs.len()).filter(|&from| component.arcs[from].contains(&index));
                before.filter_map(|from| meeting(&pair.left, caps.future(&other(from).right))).collect()
            }
            Self::ForwardInstantiation => {
                after.filter_map(|next| meeting(&pair.right, caps.past(&next.left))).collect()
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
pub fn allows_refinement(system: &Abstraction) -> bool {
    let is_plain = |term: &Term| match term.op() {
        Some(op) => system.is_free(op) && !system.symbol(op).opaque,
        None => system.is_top(term.sort()),
    };
    system.statements().flat_map(Rule::terms).flat_map(Term::subterms).all(is_plain)
}

pub fn small(pair: Rule) -> Option<Rule> {
    Some(pair).filter(|pair| pair.terms().all(|term| term.size() <= MOST_SIZE))
}

/// `None` if it is too large.
pub fn instance(pair: &Rule, unifier: &Unifier) -> Option<Rule> {
    small(pair.map(|term| unifier.apply(term)))
}

/// Steps inside the value of a variable can be made before the pair, if the variable is used nowhere else. So if the
/// right side must change outside its variables, its narrowings stand for it.
fn narrowings(system: &Abstraction, normal: bool, pair: &Rule, after: &[Rule]) -> Option<Vec<Option<Rule>>> {
    let is_movable = |var: &Var| {
        pair.right.var_occurrences().filter(|other| *other == var).count() == 1
            && !system.inactive_subterms(&pair.left).any(|term| term.as_var() == Some(var))
            && !pair.condition.iter().any(|c| c.subject.has_var(var) || c.pattern.has_var(var))
    };
    if !normal && !system.active_subterms(&pair.right).filter_map(Term::as_var).all(is_movable)
        || after.iter().any(|next| Unifier::of(system, &pair.right, &next.left).is_some())
    {
        return None;
    }
    let rebuild = |right, needs: &[Condition]| Rule {
        right,
        condition: [&pair.condition, needs].concat(),
        ..pair.clone()
    };
    Some(narrowed(system, &pair.right, &Position::default(), rebuild))
}

/// A pair for each step at or below a position of the term, built from the result and the conditions of the step.
pub fn narrowed(
    system: &Abstraction,
    term: &Term,
    from: &Position,
    rebuild: impl Fn(Term, &[Condition]) -> Rule,
) -> Vec<Option<Rule>> {
    let (signature, mut cases) = (&system.signature, Vec::new());
    let unify = |left: &Term, redex: &Term, _: &mut Fresh| {
        Vec::from_iter(Unifier::of(system, left, redex).map(|it| it.solved()))
    };
    for (position, redex) in places(term, |op, index| system.is_active(op, index)) {
        let rules = redex
            .op()
            .filter(|_| position.0.starts_with(&from.0))
            .into_iter()
            .flat_map(|op| system.rules_of(op));
        for step in
            rules.filter_map(|rule| rule.narrows(signature, term, &position, &mut Fresh::default(), unify))
        {
            cases
                .push(small(rebuild(step.term, &step.rule.condition).instance(signature, &step.unifiers[0])));
        }
    }
    cases
}

/// Puts new variables for the parts of a term that rewriting can change.
struct Caps<'a> {
    system: &'a Abstraction,
    used: u32,
    /// Whether variables stay as they are.
    normal: bool,
}

impl Caps<'_> {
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
        let (normal, allows) = (self.normal, |op, index| system.is_active(op, index));
        let mut hole = |part: &Term, capped: &Term| {
            let meets = |rule| Unifier::of(system, side(rule), capped).is_some();
            (part.op().is_none() || system.rules.iter().any(meets)).then(|| {
                self.used += 1;
                system.var("y", self.used)
            })
        };
        let capped = |(index, arg): (usize, &Term)| match allows(op, index) {
            true => cap(&system.signature, arg, allows, |part| normal && part.as_var().is_some(), &mut hole),
            false => arg.clone(),
        };
        system.signature.app(op, term.args().iter().enumerate().map(capped).collect())
    }
}
