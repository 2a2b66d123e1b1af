//! Confluence through another system S. If every rule of S is a reduction of the given system, and every given rule
//! a conversion of S, then confluence of S carries over (Nagele, Felgenhauer and Middeldorp). Rules that say an
//! operator is associative or commutative may also become axioms of S.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::multistep::Explorer;
use super::{Problem, by_criteria, is_plain};
use crate::analysis::Claim;
use crate::analysis::confluence::{convergent, orthogonal};
use crate::analysis::kernel::{End, Rewriter, Rule, System, VariableMode, join, tidy_names};
use crate::solve::matches_all;
use crate::term::{OpId, Signature, Substitution, Term, Var};
use crate::theory::{Budget, StatementId, Theory};

/// Larger systems are left as they are.
const MOST_RULES: usize = 80;
/// How often completion adds rules, and how many at a time.
const MOST_ROUNDS: usize = 6;
const MOST_ADDED: usize = 8;

/// The rules, if they are plain and few.
fn given(problem: &Problem) -> Option<Vec<Rule>> {
    Some(problem.system.own_rules().cloned().collect::<Vec<_>>())
        .filter(|it| it.len() <= MOST_RULES && is_plain(problem))
}

/// The other system has associativity or commutativity as axioms.
pub fn by_axioms(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let (given, (theory, axioms)) = (given(problem)?, with_axioms(problem, budget)?);
    proved(&theory, &complete(&theory, &given, budget)?, &axioms, budget)
}

pub fn by_other_rules(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let (theory, signature, given) = (&problem.theory, &*problem.theory.signature, given(problem)?);
    let mut tried: Vec<Vec<Rule>> = vec![given.clone()];
    let mut attempt = |rules: Vec<Rule>, percent: u64| {
        let rules = distinct(&rules, signature);
        let same =
            |other: &Vec<Rule>| other.len() == rules.len() && other.iter().all(|rule| rules.contains(rule));
        (!tried.iter().any(same) && rules.len() <= MOST_RULES && budget.check().is_ok()).then_some(())?;
        tried.push(rules.clone());
        proved(theory, &rules, &[], &budget.share(percent))
    };
    let completed = |budget: Budget| proved(theory, &complete(theory, &given, &budget)?, &[], &budget);
    let fewer = without_redundant(&theory.signature, &given, budget);
    attempt(fewer.clone(), 25)
        .or_else(|| completed(budget.share(25)))
        .or_else(|| attempt(with_reduced_sides(problem, &given, budget), 20))
        .or_else(|| attempt(with_joins(problem, &given, budget), 25))
        .or_else(|| attempt(with_two_steps(problem, &fewer, budget), 30))
        .or_else(|| attempt(with_reversed(problem, &given, budget), 40))
        .or_else(|| attempt(with_two_steps(problem, &given, budget), 50))
        .or_else(|| {
            let once = Problem::derived(
                theory.clone(),
                &distinct(&with_joins(problem, &given, budget), signature),
                budget,
            );
            attempt(with_joins(&once, once.system.rules(), budget), 100)
        })
}

/// The proof for `rules`, with why it carries over.
fn proved(theory: &Theory, rules: &[Rule], axioms: &[Claim], budget: &Budget) -> Option<Vec<Claim>> {
    let mut other = Problem::derived(theory.clone(), rules, budget);
    let mut proof = orthogonal::prove(&other, budget)
        .ok()
        .or_else(|| by_criteria(&other, &budget.share(60)))
        .or_else(|| {
            other.resolve_pairs(2, budget).is_none().then_some(())?;
            convergent::prove(&other, budget).ok()
        })?;
    Claim::relink(&mut proof, |_| None);
    let text = "The given rules can take every step of the following system, which can convert the sides of each \
                given rule. So its confluence carries over.";
    proof.insert(0, Claim::new(text).because(axioms.iter().cloned().chain(other.listing())));
    Some(proof)
}

/// The rules in canonical form, without those that change nothing or are an instance of another.
pub fn distinct(rules: &[Rule], signature: &Signature) -> Vec<Rule> {
    let covers = |general: &Rule, special: &Rule| {
        matches_all(signature, general.terms().zip(special.terms()), &Substitution::default())
            .next()
            .is_some()
    };
    let mut kept: Vec<Rule> = Vec::new();
    for rule in rules {
        let rule =
            Rule::new(StatementId(0), signature.canonical(&rule.left), signature.canonical(&rule.right));
        if rule.left != rule.right && !kept.iter().any(|other| covers(other, &rule)) {
            kept.retain(|other| !covers(&rule, other));
            kept.push(rule.instance(signature, &tidy_names(signature, rule.terms())));
        }
    }
    kept.into_iter().zip(0..).map(|(rule, id)| Rule { id: StatementId(id), ..rule }).collect()
}

/// A rule, unless its left side is a variable or lacks one.
fn proper(left: &Term, right: &Term) -> Option<Rule> {
    Some(Rule::new(StatementId(0), left.clone(), right.clone()))
        .filter(|it| left.op().is_some() && !it.has_extra_variables())
}

/// Drops the rules whose sides the others can join, those that grow most first.
fn without_redundant(signature: &Arc<Signature>, rules: &[Rule], budget: &Budget) -> Vec<Rule> {
    let mut kept = distinct(rules, signature);
    let mut order = kept.clone();
    order.sort_by_key(|rule| {
        (rule.left.size() as isize - rule.right.size() as isize, std::cmp::Reverse(rule.left.size()))
    });
    for rule in order.iter().take_while(|_| budget.check().is_ok()) {
        let others =
            System::from_rules(Arc::clone(signature), kept.iter().filter(|other| *other != rule).cloned());
        if join(
            &mut Rewriter::new(&others, VariableMode::Concrete, 20_000, budget),
            &rule.left,
            &rule.right,
            100,
        )
        .is_ok()
        {
            kept.retain(|other| other != rule);
        }
    }
    kept
}

/// Adds a rule from each left side to a normal form of its right side.
fn with_reduced_sides(problem: &Problem, rules: &[Rule], budget: &Budget) -> Vec<Rule> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let reduced = |rule: &Rule| proper(&rule.left, explorer.reducts(&rule.right, 60).normal_forms().next()?);
    rules.iter().cloned().chain(rules.iter().filter_map(reduced)).collect()
}

/// Adds rules that close each critical pair in one step from either side.
fn with_joins(problem: &Problem, rules: &[Rule], budget: &Budget) -> Vec<Rule> {
    let mut rewriter = Rewriter::new(&problem.system, VariableMode::Concrete, 0, budget);
    let mut all = rules.to_vec();
    for [a, b] in problem.overlaps.iter().map(|overlap| &overlap.reducts).take(2 * MOST_RULES) {
        rewriter.refuel(40_000);
        for (side, steps) in [a, b].into_iter().zip(join(&mut rewriter, a, b, 200).unwrap_or_default()) {
            all.extend(steps.last().filter(|_| steps.len() > 1).and_then(|last| proper(side, &last.term)));
        }
    }
    all
}

/// Adds a rule for each step from a right side.
fn with_two_steps(problem: &Problem, rules: &[Rule], budget: &Budget) -> Vec<Rule> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let further = |rule: &Rule| {
        explorer.steps(&rule.right).iter().filter_map(|it| proper(&rule.left, it)).collect::<Vec<_>>()
    };
    rules.iter().flat_map(further).collect()
}

/// Adds the reverse of each rule that can be undone.
fn with_reversed(problem: &Problem, rules: &[Rule], budget: &Budget) -> Vec<Rule> {
    let mut explorer = Explorer::new(&problem.system, budget);
    let reversible = rules.iter().filter(|rule| explorer.reducts(&rule.right, 100).contains(&rule.left));
    rules.iter().cloned().chain(reversible.filter_map(|rule| proper(&rule.right, &rule.left))).collect()
}

/// The theory in which the operators that the rules make commutative, or associative both ways, have these axioms.
fn with_axioms(problem: &Problem, budget: &Budget) -> Option<(Theory, Vec<Claim>)> {
    let given = &*problem.theory.signature;
    let (mut signature, mut claims) = (given.clone(), Vec::new());
    let mut explorer = Explorer::new(&problem.system, budget);
    let defined: FxHashSet<OpId> = problem.system.own_rules().filter_map(|rule| rule.left.op()).collect();
    for (op, operator) in given.ops().filter(|(op, operator)| defined.contains(op) && operator.arity() == 2) {
        let (domain, range) = (&operator.declarations[0].domain, operator.declarations[0].range);
        let [x, y, z] = &["x", "y", "z"].map(|name| Term::var(Var::new(name, domain[0])));
        let apply = |a: &Term, b: &Term| given.app(op, vec![a.clone(), b.clone()]);
        let mut reversible = |a: Term, b: Term| {
            explorer.reducts(&a, 100).contains(&b) && explorer.reducts(&b, 100).contains(&a)
        };
        let comm = domain[0] == domain[1] && reversible(apply(x, y), apply(y, x));
        let assoc = *domain == [range; 2] && reversible(apply(&apply(x, y), z), apply(x, &apply(y, z)));
        let attributes = &mut signature.op_mut(op).attributes;
        (attributes.assoc, attributes.comm) = (assoc, comm);
        let words = [(assoc, "associative"), (comm, "commutative")]
            .into_iter()
            .filter_map(|(has, word)| has.then_some(word));
        let words = words.collect::<Vec<_>>().join(" and ");
        claims.extend((assoc || comm).then(|| Claim::new(format!("{} is {words}", operator.name))));
    }
    (!claims.is_empty())
        .then(|| (Theory { signature: Arc::new(signature), ..problem.theory.clone() }, claims))
}

/// Completion that only adds a rule if the given ones reduce its left side to its right side.
fn complete(theory: &Theory, given: &[Rule], budget: &Budget) -> Option<Vec<Rule>> {
    let signature = &theory.signature;
    let all = System::from_rules(Arc::clone(signature), distinct(given, signature));
    let mut explorer = Explorer::new(&all, budget);
    let mut rules = without_redundant(signature, given, budget);
    for _ in 0..MOST_ROUNDS {
        let system = System::from_rules(Arc::clone(signature), rules.iter().cloned());
        let mut rewriter = Rewriter::new(&system, VariableMode::Concrete, 0, budget);
        let (mut added, mut stuck) = (Vec::new(), false);
        for overlap in system.overlaps(budget).found {
            budget.check().ok()?;
            rewriter.refuel(20_000);
            let [a, b] =
                overlap.reducts.each_ref().map(|side| rewriter.with_share(8_000, |it| it.reduce(side)));
            if a.term == b.term || join(&mut rewriter, &overlap.reducts[0], &overlap.reducts[1], 50).is_ok() {
                continue;
            }
            let normal = a.end == End::Irreducible && b.end == End::Irreducible;
            let mut ways = [(&a.term, &b.term), (&b.term, &a.term)];
            ways.sort_by_key(|(left, _)| std::cmp::Reverse(left.size()));
            let way =
                ways.into_iter().find(|(left, right)| normal && explorer.reducts(left, 200).contains(right));
            match way.and_then(|(left, right)| proper(left, right)) {
                Some(rule) => added.push(rule),
                None => stuck = true,
            }
        }
        if added.is_empty() {
            return (!stuck).then_some(rules);
        }
        added.sort_by_key(|rule| rule.left.size());
        rules.extend(distinct(&added, signature).into_iter().take(MOST_ADDED));
        rules = without_redundant(signature, &rules, budget);
    }
    None
}
