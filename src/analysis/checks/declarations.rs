//! Whether the declarations give each term one least sort.

use crate::analysis::Claim;
use crate::term::Signature;

/// A claim for each operator whose declarations do not. The library's own are sound until the user adds to them.
pub fn flaws(signature: &Signature) -> impl Iterator<Item = Claim> {
    signature.ops().filter(|(_, operator)| operator.has_own_declaration()).filter_map(|(op, operator)| {
        let flaw = signature.describe_irregularity(&signature.irregularity(op)?);
        Some(Claim::new(format!("{}: {flaw}", operator.name)))
    })
}
