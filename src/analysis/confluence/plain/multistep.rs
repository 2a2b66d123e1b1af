//! Multisteps: any set of redexes of a term contracted at once, also nested ones.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::kernel::{Reach, Rewriter, System, VariableMode};
use crate::term::{Substitution, Term, tuples};
use crate::theory::Budget;

/// How many results of one subterm are kept.
const MOST_RESULTS: usize = 600;
/// How many results are remembered in all.
const MOST_REMEMBERED: usize = 200_000;

/// Finds some of the results of multisteps and of reductions. To miss one is safe.
pub struct Explorer<'a> {
    system: &'a System,
    pub rewriter: Rewriter<'a>,
    known: FxHashMap<Term, Rc<[Term]>>,
    remembered: usize,
}

impl<'a> Explorer<'a> {
    pub fn new(system: &'a System, budget: &'a Budget) -> Self {
        let rewriter = Rewriter::new(system, VariableMode::Concrete, 0, budget);
        Self { system, rewriter, known: FxHashMap::default(), remembered: 0 }
    }

    /// Up to about `most` reducts of `term`, itself among them.
    pub fn reducts(&mut self, term: &Term, most: usize) -> Reach {
        let mut reach = Reach::new(term.clone());
        self.rewriter.refuel(200 * most);
        reach.grow(&mut self.rewriter, most);
        reach
    }

    /// The results of at most one step.
    pub fn steps(&mut self, term: &Term) -> Vec<Term> {
        self.rewriter.refuel(50_000);
        [term.clone()]
            .into_iter()
            .chain(self.rewriter.reducts(term).steps.into_iter().map(|step| step.term))
            .collect()
    }

    /// The results of multisteps, the empty one first.
    pub fn multisteps(&mut self, term: &Term) -> Rc<[Term]> {
        if self.remembered > MOST_REMEMBERED.min(self.rewriter.budget.max_memory / 1024) {
            (self.known, self.remembered) = Default::default();
        }
        term.fold(
            |_| None,
            |part, args: Vec<Rc<[Term]>>| {
                self.known.get(part).cloned().unwrap_or_else(|| {
                    let results = self.results(part, &args);
                    self.remembered += results.len();
                    self.known.insert(part.clone(), Rc::clone(&results));
                    results
                })
            },
        )
    }

    /// Those of `term`, given that those of its subterms are known.
    fn results(&self, term: &Term, args: &[Rc<[Term]>]) -> Rc<[Term]> {
        let signature = &*self.system.signature;
        let Some(op) = term.op().filter(|_| self.rewriter.budget.check().is_ok()) else {
            return [term.clone()].into();
        };
        let below =
            tuples(args.iter().map(|results| results.to_vec()).collect()).map(|args| signature.app(op, args));
        let mut results: Vec<Term> = below.take(MOST_RESULTS / 2).collect();
        for rule in self.system.candidates(term, false).into_iter().map(|rule| &self.system.rules()[rule]) {
            let Some(found) = rule.matches(signature, term, self.rewriter.budget).next() else { continue };
            let vars = rule.right.vars();
            let choices = vars
                .iter()
                .map(|var| self.known[found.bindings.get(var).expect("the rule is proper")].to_vec())
                .collect();
            let contract = |values: Vec<Term>| {
                rule.contractum(
                    signature,
                    &found.context,
                    &Substitution::from_iter(vars.iter().cloned().zip(values)),
                )
            };
            results.extend(tuples(choices).take(MOST_RESULTS / 4).map(contract));
        }
        let mut seen = FxHashSet::default();
        results.into_iter().filter(|result| seen.insert(result.clone())).take(MOST_RESULTS).collect()
    }
}
