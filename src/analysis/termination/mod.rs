//! Operational termination: no term has an infinite reduction, nor an infinite nest of conditions.

use super::{Claim, Verdict};
use crate::theory::{Budget, Theory};

/// Whether every term terminates under every strategy that `frozen`, `strat` and the lazy `if_then_else_fi` allow.
///
/// It covers all the user's statements in `theory`, rules as well as equations and memberships, so leave the rules
/// out to ask about the equations alone. The library is taken as convergent. When the budget ends it answers `Maybe`.
pub fn prove(_theory: &Theory, _budget: &Budget) -> Verdict {
    Verdict::maybe(vec![Claim::new("No method applies.")])
}
