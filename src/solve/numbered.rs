//! Unifiers as Maude shows them: each binds every variable of the problem, to a term in `#1`, `#2` and so on.

use super::{Fresh, Unifiers, numbering, unify};
use crate::term::{Signature, Substitution, Term, Var};
use crate::theory::Budget;

pub struct Numbered {
    pub found: Unifiers,
    /// Whether the bound on their number left some out.
    pub bounded: bool,
}

impl Numbered {
    pub fn of(signature: &Signature, equations: &[(Term, Term)], most: Option<u64>, budget: &Budget) -> Self {
        let sides = || equations.iter().flat_map(|(a, b)| [a, b]);
        let mut found = unify(signature, equations, &mut Fresh::above(sides()), budget);
        let most = most.and_then(|most| usize::try_from(most).ok()).unwrap_or(usize::MAX);
        let bounded = found.solutions.len() > most;
        found.solutions.truncate(most);
        let vars = Term::distinct_vars(sides());
        found.solutions.iter_mut().for_each(|unifier| *unifier = renamed(signature, &vars, unifier));
        Self { found, bounded }
    }
}

fn renamed(signature: &Signature, vars: &[&Var], unifier: &Substitution) -> Substitution {
    let values: Vec<Term> =
        vars.iter().map(|&var| unifier.apply(signature, &Term::var(var.clone()))).collect();
    let renaming = numbering(&values, &vars.iter().copied().cloned().collect::<Vec<_>>());
    vars.iter().zip(&values).map(|(&var, value)| (var.clone(), renaming.apply(signature, value))).collect()
}
