//! Conditions that exclude each other by terminating tests, in a system that need not terminate as a whole.
//!
//! Left-linear rules with constructor patterns see only constructors that the value of a variable comes to have at
//! its top. By confluence, which the caller has by induction, those are the same in every reduct. So if such tests
//! succeed on any terms, they succeed on constructor terms, where case analysis applies.

use rustc_hash::FxHashSet;

use super::Problem;
use crate::analysis::confluence::terminates;
use crate::analysis::kernel::{Layer, Overlap, Rule};
use crate::analysis::pairs::{Infeasibility, Resolver};
use crate::analysis::{Answer, Claim};
use crate::solve::Fresh;
use crate::term::{Notation, OpId, Term};
use crate::theory::{Budget, Fragment};

/// Why the condition of `overlap` never holds.
pub fn by_terminating_tests(problem: &Problem, overlap: &Overlap, budget: &Budget) -> Option<Infeasibility> {
    let (system, signature) = (&problem.system, &*problem.theory.signature);
    if signature.notation == Notation::Mixfix || system.is_context_sensitive() {
        return None;
    }
    let defined: FxHashSet<OpId> = system.rules().iter().map(|rule| rule.left.op()).collect::<Option<_>>()?;
    let is_pattern = |term: &Term| !term.subterms().filter_map(Term::op).any(|op| defined.contains(&op));
    let is_simple = |rule: &&Rule| {
        let patterns = rule.left.is_linear() && rule.left.args().iter().all(is_pattern);
        let free = !rule.terms().any(|term| system.has_axioms(term));
        patterns && free && rule.condition.is_empty() && !rule.has_extra_variables()
    };
    let mut fresh = Fresh::above(overlap.terms());
    let mut tests = Vec::new();
    for fragment in &overlap.condition {
        let (subject, pattern) = match fragment {
            Fragment::Rewrite(subject, pattern) => (subject, pattern),
            Fragment::Equal(a, b) | Fragment::Join(a, b) if b.is_ground() => (a, b),
            _ => continue,
        };
        let free = !fragment.terms().any(|term| system.has_axioms(term));
        if free && is_pattern(pattern) && system.usable_rules([subject]).iter().all(is_simple) {
            let linear = pattern.map_vars(signature, |var| Some(Term::var(fresh.var(&var.name, var.sort))));
            tests.push(Fragment::Rewrite(subject.clone(), linear));
        }
    }
    let rules: Vec<Rule> =
        system.usable_rules(tests.iter().flat_map(Fragment::subjects)).into_iter().cloned().collect();
    let part = (!tests.is_empty()).then(|| Problem::derived(problem.theory.clone(), &rules, budget))?;
    let shown = Fragment::show_all(&tests, signature.printer().bare());
    let excluded = part.partial.is_none()
        && part.overlaps.iter().all(|overlap| overlap.reducts[0] == overlap.reducts[1])
        && Resolver::new(&part.system, budget).harder(4).is_unsolvable(tests);
    let mut termination = excluded.then(|| terminates(&part.theory, Layer::Equations, &budget.share(30)))?;
    Claim::relink(&mut termination.proof, |_| None);
    (termination.answer == Answer::Yes).then(|| Infeasibility::Tests {
        shown,
        proof: vec![
            Claim::new("It needs only these rules, which are orthogonal and look only at constructors:")
                .because(part.listing()),
            Claim::new("They terminate.").because(termination.proof),
        ],
    })
}
