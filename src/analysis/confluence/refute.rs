//! The search for a term with two reducts that never meet, beyond the critical pairs as they stand.

use rustc_hash::FxHashSet;

use super::automaton::Automaton;
use super::{Problem, listed};
use crate::analysis::Claim;
use crate::analysis::kernel::{
    Layer, Reach, Rewriter, Rule, Samples, System, VariableMode, join, tidy_names,
};
use crate::analysis::model::Model;
use crate::analysis::ordering::Effort;
use crate::analysis::pairs::{Diagram, Divergence, Separation, diverge};
use crate::solve::{Fresh, unify};
use crate::term::{Operator, Position, Signature, Substitution, Term};
use crate::theory::{Budget, Fragment};

/// How hard each level tries.
struct Level {
    /// How many start terms of each origin.
    starts: usize,
    /// How many reducts of each.
    reach: usize,
    /// How many pairs of reducts are given to automata and models.
    suspects: usize,
    largest_model: usize,
}

const LEVELS: [Level; 3] = [
    Level { starts: 40, reach: 60, suspects: 12, largest_model: 2 },
    Level { starts: 400, reach: 200, suspects: 100, largest_model: 3 },
    Level { starts: 4_000, reach: 1_000, suspects: 1_000, largest_model: 6 },
];

pub fn search(problem: &Problem, level: usize, budget: &Budget) -> Option<Divergence> {
    let (system, level) = (&problem.system, &LEVELS[level]);
    let fuel = 300 * level.reach;
    let exploring = budget.share(50);
    let mut rewriter = Rewriter::new(system, VariableMode::Concrete, fuel, &exploring);
    let mut suspects: Vec<Diagram> = Vec::new();
    let mut seen: FxHashSet<[Term; 2]> = FxHashSet::default();
    for peak in
        starts(problem, level.starts, &exploring).into_iter().take_while(|_| exploring.check().is_ok())
    {
        rewriter.refuel(fuel);
        let Some(peak) = rewriter.state(peak) else { continue };
        let start = Diagram { peak, sides: Default::default() };
        if let Some(found) =
            diverge(&mut rewriter, &start, level.reach).filter(|it| it.is_genuine(system, budget))
        {
            return Some(found);
        }
        if suspects.len() < level.suspects && system.layer() == Layer::Equations {
            rewriter.refuel(fuel);
            suspects.extend(unjoined(&mut rewriter, start.peak, level.reach, &mut seen));
        }
    }
    suspects.sort_by_key(|diagram| diagram.ends().map(Term::size).iter().sum::<usize>());
    suspects.truncate(level.suspects);
    let separated = |diagram: &Diagram, claim| {
        let found = Divergence { diagram: diagram.clone(), separation: Separation::Proved(claim) };
        found.is_genuine(system, budget).then_some(found)
    };
    let half = budget.share(50);
    let by_automata =
        suspects.iter().find_map(|it| separated(it, by_automata(system, it.ends(), level, &half)?));
    by_automata.or_else(|| {
        let tries = (2..=level.largest_model)
            .flat_map(|size| suspects.iter().take(level.suspects >> (size - 2)).map(move |it| (size, it)));
        let mut tries = tries.take_while(|_| budget.check().is_ok());
        tries.find_map(|(size, it)| separated(it, by_model(system, it.ends(), size, budget)?))
    })
}

/// Terms to start from: peaks, left sides, their small instances, and the terms in which one step makes another possible.
fn starts(problem: &Problem, most: usize, budget: &Budget) -> Vec<Term> {
    let Problem { system, overlaps, .. } = problem;
    let signature = &*system.signature;
    let peaks = overlaps.iter().map(|overlap| overlap.peak.clone());
    let general: Vec<Term> =
        peaks.chain(system.own_rules().map(|rule| rule.left.clone())).take(most).collect();

    let mut chained: Vec<Term> = Vec::new();
    let mut next = 0;
    while let Some(term) = general.get(next).or_else(|| chained.get(next - general.len())).cloned() {
        if chained.len() >= most || budget.check().is_err() {
            break;
        }
        chained.extend(narrowed(system, &term, budget).into_iter().take(most / 8));
        next += 1;
    }

    let used: FxHashSet<_> = system
        .equations()
        .own_rules()
        .chain(system.own_rules())
        .flat_map(Rule::terms)
        .flat_map(Term::subterms)
        .filter_map(Term::op)
        .collect();
    let samples = Samples::new(
        signature,
        |op| !signature.op(op).library || used.contains(&op) && signature.op(op).arity() == 0,
        48,
    );
    let mut streams: Vec<_> =
        general.iter().map(|term| (term, samples.instances(signature, term, 48))).collect();
    let mut instances = Vec::new();
    while instances.len() < most && !streams.is_empty() {
        streams.retain_mut(|(term, stream)| {
            stream.next().map(|values| instances.push(values.apply(signature, term))).is_some()
        });
    }

    let mut others: Vec<Term> = chained.into_iter().chain(instances).collect();
    others.sort_by_key(Term::size);
    let mut seen = FxHashSet::default();
    general.into_iter().chain(others).filter(|term| seen.insert(term.clone())).collect()
}

/// Instances of `term` that have a left side in a variable, or have one after a step, and terms with a step to an
/// instance of `term`.
fn narrowed(system: &System, term: &Term, budget: &Budget) -> Vec<Term> {
    const LARGEST: usize = 60;
    const MOST_RULES: usize = 60;
    let signature = &*system.signature;
    let mut found = Vec::new();
    let mut rewriter = Rewriter::new(system, VariableMode::Concrete, 5_000, budget);
    let reducts: Vec<Term> = rewriter.reducts(term).steps.into_iter().map(|step| step.term).take(4).collect();
    for rule in system.own_rules().take(MOST_RULES).filter(|_| term.size() <= LARGEST) {
        let mut fresh = Fresh::above(rule.terms().chain([term]).chain(&reducts));
        let backward = rule.reversed();
        let mut step = |rule: &Rule, term: &Term, position: &Position| {
            rule.narrows(signature, term, position, &mut fresh, |side, part, fresh| {
                unify(signature, &[(part.clone(), side.clone())], fresh, budget).solutions
            })
        };
        let mut add = |term: &Term, unifiers: &[Substitution]| {
            found.extend(unifiers.iter().map(|it| it.apply(signature, term)))
        };
        for reduct in reducts.iter().filter(|it| it.size() <= LARGEST) {
            let parts = reduct.subterms().filter(|it| it.as_var().is_none());
            parts
                .filter_map(|part| step(rule, part, &Position::default()))
                .for_each(|it| add(term, &it.unifiers));
        }
        for (position, part) in term.positions() {
            let is_var = part.as_var().is_some();
            if let Some(it) = step(if is_var { rule } else { &backward }, term, &position) {
                add(if is_var { term } else { &it.term }, &it.unifiers);
            }
        }
    }
    found.sort_by_key(Term::size);
    let mut found: Vec<Term> =
        found.iter().map(|term| tidy_names(signature, [term]).apply(signature, term)).collect();
    found.dedup();
    found.retain(|other| other != term);
    found
}

/// Diagrams from `peak` to near reducts for which a bounded search finds no common one.
fn unjoined(
    rewriter: &mut Rewriter,
    peak: Term,
    reach: usize,
    seen: &mut FxHashSet<[Term; 2]>,
) -> Vec<Diagram> {
    const NEAR: usize = 10;
    const MOST: usize = 6;
    let mut near = Reach::new(peak.clone());
    near.grow(rewriter, 4 * NEAR);
    let terms: Vec<&Term> = near.terms().skip(1).take(NEAR).chain(near.normal_forms().take(1)).collect();
    let pairs = terms.iter().enumerate().flat_map(|(index, b)| terms[..index].iter().map(move |a| [*a, *b]));
    let mut found = Vec::new();
    for [a, b] in pairs.filter(|[a, b]| a != b) {
        if found.len() < MOST && seen.insert([a.clone(), b.clone()]) {
            rewriter.refuel(40 * reach);
            if join(rewriter, a, b, reach / 2).is_err() {
                found.push(Diagram { peak: peak.clone(), sides: [near.path(a), near.path(b)] });
            }
        }
    }
    found
}

fn by_automata(system: &System, ends: [&Term; 2], level: &Level, budget: &Budget) -> Option<Claim> {
    let rules = ends.map(|end| system.usable_rules([end]));
    let as_rules = ends.map(|end| Rule::generated(end.clone(), end.clone()));
    if !rules.iter().all(|rules| Automaton::covers(system, rules))
        || !Automaton::covers(system, &as_rules.each_ref())
    {
        return None;
    }
    let fuel = 1_000 * level.reach;
    [0, 6, 24, 100].into_iter().find_map(|exact| {
        let [a, b] = [0, 1].map(|side| Automaton::of(ends[side], &rules[side], exact, fuel, budget));
        let (a, b) = (a?, b?);
        let grammar = |(which, automaton): (&str, &Automaton)| {
            Claim::new(format!("q0 holds every reduct of the {which}:"))
                .because(listed(automaton.describe(&system.signature)))
        };
        a.is_disjoint(&b, fuel).then(|| {
            Claim::new("These two tree grammars are closed under the steps, and share no term.")
                .because([("first", &a), ("second", &b)].map(grammar))
        })
    })
}

fn by_model(system: &System, ends: [&Term; 2], size: usize, budget: &Budget) -> Option<Claim> {
    let mut signature = Signature::clone(&system.signature);
    let mut constants = Substitution::default();
    for var in ends.into_iter().flat_map(Term::var_occurrences) {
        if constants.get(var).is_none() {
            let op = signature.add(Operator::new(&*var.name, Vec::new(), var.sort));
            constants.bind(var.clone(), signature.app(op, Vec::new()));
        }
    }
    let [a, b] = ends.map(|end| constants.apply(&signature, end));
    let effort = Effort { conflicts: 500 << size, clauses: 150_000 };
    let model = Model::refuting(
        &signature,
        &system.usable_rules(ends),
        &[Fragment::Join(a, b)],
        size,
        effort,
        budget,
    )?;
    Some(
        Claim::new("In this model of the steps, their values cannot become the same.")
            .because(model.describe(&signature)),
    )
}
