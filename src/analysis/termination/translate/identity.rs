//! Identity and idempotence, as rules that remove them and variants that match without them.

use rustc_hash::FxHashSet;

use super::terms::Translator;
use crate::analysis::termination::rule::Rule;
use crate::solve::{Fresh, may_collapse, may_unify, unify};
use crate::term::{OpId, Substitution, Term};
use crate::theory::{Budget, Conclusion, Fragment, Statement, Theory};

const MOST_VARIANTS: usize = 256;

/// The statement, and its instances in which variables of its patterns vanish as identities. With `everywhere`,
/// those of its other terms do too, for no rule can remove an identity where nothing is rewritten.
pub fn variants(
    theory: &Theory,
    statement: &Statement,
    everywhere: bool,
    budget: &Budget,
) -> Result<Vec<Statement>, &'static str> {
    let mut found = vec![statement.clone()];
    let mut next = 0;
    while let Some(current) = found.get(next).cloned() {
        next += 1;
        let patterns =
            [&current.left].into_iter().chain(current.condition.iter().filter_map(Fragment::pattern));
        let terms: Vec<&Term> = if everywhere { current.terms().collect() } else { patterns.collect() };
        for term in terms.into_iter().flat_map(Term::subterms) {
            for vanishing in vanishings(theory, term, &current, budget)? {
                let variant = current.map(|term| vanishing.apply(&theory.signature, term));
                if !found.iter().any(|known| known.terms().eq(variant.terms())) {
                    found.push(variant);
                }
            }
        }
        if found.len() > MOST_VARIANTS {
            return Err("too many of its variables can stand for an identity");
        }
    }
    Ok(found)
}

/// Each way in which one argument of a term of the statement becomes the identity, or the same as the other.
fn vanishings(
    theory: &Theory,
    term: &Term,
    statement: &Statement,
    budget: &Budget,
) -> Result<Vec<Substitution>, &'static str> {
    let signature = &*theory.signature;
    let Some(operator) = term.op().filter(|_| !term.is_ground()).map(|op| signature.op(op)) else {
        return Ok(Vec::new());
    };
    let attributes = &operator.attributes;
    // Unification knows nothing of memberships.
    let unifiers = |a: &Term, b: &Term| {
        let found = unify(signature, &[(a.clone(), b.clone())], &mut Fresh::above(statement.terms()), budget);
        (found.complete && theory.statements.iter().all(|it| it.right().is_some())).then_some(found.solutions)
    };
    let mut found = Vec::new();
    if attributes.idem {
        let equal = (!attributes.assoc).then(|| unifiers(&term.args()[0], &term.args()[1])).flatten();
        found = equal.ok_or("it matches modulo idempotence")?;
    }
    for identity in attributes.left_identity.iter().chain(&attributes.right_identity) {
        for arg in term.args().iter().filter(|arg| !arg.is_ground()) {
            let Some(var) = arg.as_var() else {
                if !may_collapse(signature, arg) && may_unify(signature, arg, identity) {
                    found.extend(
                        unifiers(arg, identity).ok_or("a part of its pattern can stand for an identity")?,
                    );
                }
                continue;
            };
            let lowers = |membership: &Statement| {
                matches!(membership.conclusion, Conclusion::Membership(sort) if signature.sorts.leq(sort, var.sort))
                    && may_unify(signature, &membership.left, identity)
            };
            if signature.sorts.leq(identity.sort(), var.sort) || theory.statements.iter().any(lowers) {
                found.push(Substitution::from_iter([(var.clone(), identity.clone())]));
            }
        }
    }
    found.dedup();
    Ok(found)
}

pub fn add_rules(translator: &mut Translator, used: &FxHashSet<OpId>) {
    for (op, operator) in translator.theory.signature.ops().filter(|(op, _)| used.contains(op)) {
        let (attributes, x) = (&operator.attributes, translator.system.var("x", 0));
        let mut lefts = Vec::new();
        lefts.extend(attributes.left_identity.iter().map(|e| vec![translator.pattern(e), x.clone()]));
        let on_the_right = attributes.right_identity.iter().filter(|_| !attributes.comm);
        lefts.extend(on_the_right.map(|e| vec![x.clone(), translator.pattern(e)]));
        lefts.extend(attributes.idem.then(|| vec![x.clone(), x.clone()]));
        let system = &mut translator.system;
        for args in lefts {
            let rule = Rule { library: true, ..Rule::generated(system.signature.app(op, args), x.clone()) };
            system.rules.push(rule.tidy(&system.signature));
        }
    }
}
