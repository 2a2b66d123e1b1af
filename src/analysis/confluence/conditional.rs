//! Changes to a conditional system of ARI or COPS that keep its reductions, or make it an unconditional one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Problem, convergent, orthogonal, plain, premises};
use crate::analysis::Claim;
use crate::analysis::kernel::{Reach, Rewriter, Rule, System, VariableMode};
use crate::analysis::pairs::{Hypothesis, Resolver};
use crate::analysis::verdict::about;
use crate::term::{Notation, OpId, Operator, Signature, Substitution, Term, Var};
use crate::theory::{Budget, Fragment, StatementId, Theory};

pub fn by_other_rules(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let Problem { theory, system, .. } = problem;
    let conditional = system.rules().iter().any(|rule| !rule.condition.is_empty());
    if !conditional || theory.signature.notation == Notation::Mixfix || system.is_context_sensitive() {
        return None;
    }
    let (mut rules, mut changes) = (Vec::new(), Vec::new());
    let share = budget.share(30);
    let resolver = Resolver { hypothesis: Hypothesis::Confluent, ..Resolver::new(system, &share).harder(4) };
    for rule in system.rules() {
        if let Some(why) = resolver.refuting_model(&rule.condition) {
            changes.push(about(theory, rule.id, format!("dropped, since {why}")).because(why.support()));
            continue;
        }
        let changed = inlined(&theory.signature, joining(rule));
        changes.extend(
            (changed.condition.len() < rule.condition.len())
                .then(|| about(theory, rule.id, "a condition is inlined")),
        );
        rules.push(changed);
    }
    for id in without_simulated(&theory.signature, &mut rules, &share) {
        changes.push(about(theory, id, "dropped, since the other rules can take its steps"));
    }
    if system.rules().iter().any(|rule| joining(rule) != *rule) {
        changes.push(Claim::new(
            "Conversion is read as joinability. If that system is confluent, the two are the same.",
        ));
    }
    let mut simpler = Problem::derived(theory.clone(), &rules, budget);
    premises::common(&simpler, budget).ok()?;
    let direct = (!changes.is_empty()).then(|| {
        simpler.resolve_pairs(2, budget);
        let proof =
            orthogonal::prove(&simpler, budget).or_else(|_| convergent::prove(&simpler, &budget.share(40)));
        proof.ok().or_else(|| plain::by_any_means(&simpler, budget))
    });
    let mut proof = direct.flatten().or_else(|| by_unravelling(&simpler, budget))?;
    Claim::relink(&mut proof, |_| None);
    if !changes.is_empty() {
        changes.push(Claim::new("That leaves:").because(simpler.listing()));
        proof.insert(0, Claim::new("The system has the same reductions as a simpler one.").because(changes));
    }
    Some(proof)
}

/// Drops the rules whose left side the others reduce to the right side, given the condition, and names them.
fn without_simulated(signature: &Arc<Signature>, rules: &mut Vec<Rule>, budget: &Budget) -> Vec<StatementId> {
    let mut system = System::from_rules(Arc::clone(signature), rules.iter().cloned());
    let mut dropped = Vec::new();
    for (index, rule) in rules.iter().enumerate().rev().take_while(|_| budget.check().is_ok()) {
        system.retire(index);
        let mut rewriter = Rewriter::new(&system, VariableMode::Symbolic, 5_000, budget);
        rule.condition.iter().for_each(|fragment| rewriter.assume(fragment));
        let mut reach = Reach::new(rule.left.clone());
        reach.grow(&mut rewriter, 50);
        if system.is_monotone() && reach.contains(&rule.right) {
            dropped.insert(0, rule.id);
        } else {
            system.reinstate(index);
        }
    }
    rules.retain(|rule| !dropped.contains(&rule.id));
    dropped
}

fn joining(rule: &Rule) -> Rule {
    let join = |fragment: &Fragment| match fragment {
        Fragment::Convertible(a, b) => Fragment::Join(a.clone(), b.clone()),
        other => other.clone(),
    };
    Rule { condition: rule.condition.iter().map(join).collect(), ..rule.clone() }
}

/// Drops each `s => x` whose variable is only ever reduced further, and puts `s` in its place (Sternagel and Sternagel).
fn inlined(signature: &Signature, mut rule: Rule) -> Rule {
    let binding = |rule: &Rule, index: usize| {
        let Fragment::Rewrite(subject, pattern) = &rule.condition[index] else { return None };
        let var = pattern.as_var().filter(|var| !subject.has_var(var) && !rule.left.has_var(var))?;
        let mut others = rule.condition.iter().enumerate().filter(|&(other, _)| other != index);
        let free =
            others.all(|(_, other)| matches!(other, Fragment::Rewrite(_, pattern) if !pattern.has_var(var)));
        free.then(|| (index, Substitution::from_iter([(var.clone(), subject.clone())])))
    };
    while let Some((index, binding)) = (0..rule.condition.len()).find_map(|index| binding(&rule, index)) {
        rule.condition.remove(index);
        rule = rule.instance(signature, &binding);
    }
    rule
}

/// A weakly left-linear, deterministic system is confluent if its unravelling is (Gmeiner, Nishida and Gramlich).
fn by_unravelling(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let rules = problem.system.rules();
    let fits = |rule: &Rule| {
        let patterns = || [&rule.left].into_iter().chain(rule.condition.iter().filter_map(Fragment::pattern));
        let repeated =
            |var: &Var| patterns().flat_map(Term::var_occurrences).filter(|other| *other == var).count() > 1;
        let used = rule.condition.iter().flat_map(Fragment::subjects).chain([&rule.right]);
        let oriented = rule.condition.iter().all(|fragment| matches!(fragment, Fragment::Rewrite(..)));
        oriented && !rule.is_undetermined() && !used.flat_map(Term::var_occurrences).any(repeated)
    };
    if !rules.iter().all(fits) || rules.iter().all(|rule| rule.condition.is_empty()) {
        return None;
    }
    let mut signature = Signature::clone(&problem.theory.signature);
    let mut symbols: FxHashMap<Vec<Term>, OpId> = FxHashMap::default();
    let mut unravelled = Vec::new();
    for rule in rules {
        let (mut left, mut vars, mut prefix) = (rule.left.clone(), rule.left.vars(), vec![rule.left.clone()]);
        for (subject, pattern) in rule.condition.iter().filter_map(|it| Some((it.sides().0, it.pattern()?))) {
            // Rules that agree up to this subject, but for the names of their variables, share the symbol.
            prefix.push(subject.clone());
            let numbered =
                |(var, index): (&Var, u32)| (var.clone(), Term::var(Var { index, ..Var::new("", var.sort) }));
            let numbering: Substitution = vars.iter().zip(0..).map(numbered).collect();
            let key = prefix.iter().map(|term| numbering.apply(&signature, term)).collect();
            let name =
                (1..).map(|number| format!("U{number}")).find(|name| signature.ops_named(name).is_empty())?;
            let domain = [subject.sort()].into_iter().chain(vars.iter().map(|var| var.sort)).collect();
            let op = *symbols
                .entry(key)
                .or_insert_with(|| signature.add(Operator::new(name, domain, rule.left.sort())));
            let call = |first: &Term| {
                signature
                    .app(op, [first.clone()].into_iter().chain(vars.iter().cloned().map(Term::var)).collect())
            };
            unravelled.push(Rule::new(rule.id, std::mem::replace(&mut left, call(pattern)), call(subject)));
            prefix.push(pattern.clone());
            vars.extend(pattern.vars().into_iter().filter(|var| !vars.contains(var)).collect::<Vec<_>>());
        }
        unravelled.push(Rule::new(rule.id, left, rule.right.clone()));
    }
    let rules = plain::distinct(&unravelled, &signature);
    let theory = Theory { signature: Arc::new(signature), ..problem.theory.clone() };
    let mut plain = Problem::derived(theory, &rules, budget);
    plain.resolve_pairs(1, budget).is_none().then_some(())?;
    let proof = orthogonal::prove(&plain, budget).or_else(|_| convergent::prove(&plain, &budget.share(40)));
    let proof = proof.ok().or_else(|| plain::by_any_means(&plain, budget))?;
    let text =
        "The system is deterministic and weakly left-linear, so it is confluent if its unravelling is:";
    Some([Claim::new(text).because(plain.listing())].into_iter().chain(proof).collect())
}
