//! Whether no step raises the least sort of a term.

use super::{Findings, declarations, own};
use crate::analysis::kernel::{Cause, Layer, Rewriter, Rule, System, VariableMode, tidy_names};
use crate::analysis::premises::{is_overloaded, narrowed_builtins};
use crate::analysis::verdict::{about, quote};
use crate::analysis::{Claim, Verdict};
use crate::solve::{Fresh, unify};
use crate::term::{SortId, Substitution, Term};
use crate::theory::{Budget, Conclusion, Fragment, Span, Statement, StatementId, Theory};

const FUEL: usize = 200_000;

pub fn check(theory: &Theory, system: &System, budget: &Budget) -> Verdict {
    let (signature, mut findings) = (&*theory.signature, Findings::default());
    // The library's equations keep its own sorts, but not those that the user declares its operators to have.
    let overloaded = theory.entries().filter(|(_, it)| {
        let mut ops = it.left.subterms().filter_map(Term::op);
        it.library
            && it.is_equation()
            && system.layer() == Layer::Equations
            && ops.any(|op| is_overloaded(signature, op))
    });
    let statements = own(theory, system.layer()).chain(overloaded);
    for (id, statement) in statements.filter(|(_, it)| System::takes_part(signature, it)) {
        if !findings.in_time(budget) {
            break;
        }
        let suspects = raising_instances(system, &system.lifted(statement), budget);
        if let Some((redex, reduct)) =
            suspects.iter().find_map(|(left, _)| raising_step(system, Some(id), left, budget))
        {
            findings.faults.push((about(theory, id, takes(theory, &redex, &reduct)), Some(redex)));
        } else if let Some((left, sort)) = suspects.first() {
            let (left, sort) = (quote(theory, left), signature.sorts.name(*sort));
            findings.doubts.push(about(
                theory,
                id,
                format!("{left} has sort {sort}, which its reduct may lack"),
            ));
        }
    }
    for (id, statement) in
        theory.entries().filter(|(_, it)| matches!(it.conclusion, Conclusion::Membership(_)))
    {
        if !statement.library && !system.is_value(&system.lifted(statement).left, budget) {
            findings.doubts.push(about(
                theory,
                id,
                "a step inside its left side may lose the sort that it gives",
            ));
        }
    }
    for (op, declaration) in narrowed_builtins(signature).filter(|_| system.layer() == Layer::Equations) {
        let mut fresh = Fresh::default();
        let args = declaration.domain.iter().map(|&sort| Term::var(fresh.var(&"X".into(), sort)));
        let claim = |text: String| Claim::new(format!("the built-in {}: {text}", signature.op(op).name));
        match raising_step(system, None, &signature.app(op, args.collect()), budget) {
            Some((redex, reduct)) => {
                findings.faults.push((claim(takes(theory, &redex, &reduct)), Some(redex)))
            }
            None => {
                let sort = signature.sorts.name(declaration.range);
                findings
                    .doubts
                    .push(claim(format!("it is declared to give {sort}, which its result may lack")));
            }
        }
    }
    findings.doubts.extend(declarations::flaws(signature));
    findings.verdict(vec![Claim::new(
        "Each right side has every sort of its left side, whatever the sorts of the variables.",
    )])
}

fn takes(theory: &Theory, redex: &Term, reduct: &Term) -> String {
    let [from, to] = [redex, reduct]
        .map(|it| format!("{} of sort {}", quote(theory, it), theory.signature.sorts.name(it.sort())));
    format!("it takes {from} to {to}")
}

/// Whether no step of the rule is in doubt.
pub fn keeps_sorts(system: &System, rule: &Rule, budget: &Budget) -> bool {
    let plain =
        Statement::new(rule.left.clone(), Conclusion::Equation(rule.right.clone()), Span::generated());
    raising_instances(system, &Statement { condition: rule.condition.clone(), ..plain }, budget).is_empty()
}

/// The most general instances of the left side that have a sort which the right side is not known to have.
pub fn raising_instances(system: &System, statement: &Statement, budget: &Budget) -> Vec<(Term, SortId)> {
    let (signature, sorts) = (&*system.signature, &system.signature.sorts);
    let Some(right) = statement.right() else { return Vec::new() };
    let mut found = Vec::new();
    for &sort in sorts.members(statement.left.sort()).iter().filter(|&&sort| !sorts.leq(right.sort(), sort)) {
        let mut fresh = Fresh::above(statement.terms());
        let sorted = Term::var(fresh.var(&"S".into(), sort));
        let unifiers = unify(signature, &[(statement.left.clone(), sorted)], &mut fresh, budget);
        let keeps = |unifier: &Substitution| {
            let mut rewriter = Rewriter::new(system.equations(), VariableMode::Symbolic, FUEL, budget);
            for fragment in
                statement.condition.iter().filter(|fragment| matches!(fragment, Fragment::Sort(..)))
            {
                rewriter.assume(&fragment.map(|term| unifier.apply(signature, term)));
            }
            rewriter.has_sort(&unifier.apply(signature, right), sort) == Some(true)
        };
        for unifier in unifiers.solutions.iter().filter(|unifier| !keeps(unifier)) {
            let left = unifier.apply(signature, &statement.left);
            found.push((tidy_names(signature, [&left]).apply(signature, &left), sort));
        }
        let unseen =
            !unifiers.complete || system.needs_membership(sort) && may_earn(system, &statement.left, sort);
        found.extend((unseen && !keeps(&Substitution::default())).then(|| (statement.left.clone(), sort)));
    }
    found
}

/// Whether memberships among the arguments may give `term` a sort that the declarations alone do not.
fn may_earn(system: &System, term: &Term, sort: SortId) -> bool {
    let signature = &system.signature;
    term.op().is_none_or(|op| {
        let operator = signature.op(op);
        let mut declarations = operator.declarations.iter().filter(|it| signature.sorts.leq(it.range, sort));
        !operator.is_free()
            || declarations.any(|it| it.domain.iter().any(|&place| system.needs_membership(place)))
    })
}

/// A step by statement `id`, or else by a built-in, from an instance of `left`, that loses the least sort.
fn raising_step(
    system: &System,
    id: Option<StatementId>,
    left: &Term,
    budget: &Budget,
) -> Option<(Term, Term)> {
    let signature = &*system.signature;
    let mut rewriter = Rewriter::new(system, VariableMode::Concrete, FUEL, budget);
    let mut tries =
        system.samples().instances(signature, left, 24).take(200).chain([Substitution::default()]);
    tries.find_map(|values| {
        let redex = values.apply(signature, left);
        let steps = rewriter.reducts(&redex).steps.into_iter();
        let mut own = steps.filter(|step| {
            step.cause == id.map_or(Cause::Builtin, Cause::Statement) && step.position.is_root()
        });
        let step = own.find(|step| rewriter.equations().has_sort(&step.term, redex.sort()) == Some(false))?;
        Some((redex, step.term))
    })
}
