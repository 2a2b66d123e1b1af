//! What an answer rests on and no check can show.

use std::fmt;

use crate::analysis::kernel::{Rule, System};
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assumption {
    /// On a variable, and on a number too large to compute, built-in operators stay as they are.
    GroundTerms,
    OneNormalForm,
    Parameters,
    Library,
}

impl Assumption {
    /// Those that come with the operators that the user's statements lead to.
    pub fn of_calls(system: &System) -> impl Iterator<Item = Self> + use<> {
        let equations = system.equations();
        let own = || system.own_rules().chain(equations.own_rules());
        let called = equations.usable_rules(own().flat_map(|rule| rule.terms().skip(1)));
        let terms = own().chain(called.iter().copied()).flat_map(Rule::terms);
        let open = terms.flat_map(Term::subterms).filter_map(Term::op).any(|op| system.is_open(op));
        let library = called.iter().any(|rule| rule.library);
        [open.then_some(Self::Parameters), library.then_some(Self::Library)].into_iter().flatten()
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GroundTerms => "terms have no variables, and no power or shift too large to compute",
            Self::OneNormalForm => "each term in a condition has one normal form",
            Self::Parameters => {
                "views map the parameters' operators to total, convergent ones outside this module"
            }
            Self::Library => "the library's own equations are total and convergent",
        })
    }
}
