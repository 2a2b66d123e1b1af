//! A formula in negation normal form, with each subformula once.

use rustc_hash::FxHashMap;

use crate::term::{Signature, Temporal, Term};

/// Subformulas come before the formulas that hold them.
pub type Part = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(bool),
    /// A proposition by its index, or with `false` its negation.
    Literal(usize, bool),
    And(Part, Part),
    Or(Part, Part),
    Next(Part),
    Until(Part, Part),
    Release(Part, Part),
}

#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub nodes: Vec<Node>,
    pub root: Part,
    /// Each subterm that no temporal operator heads, from the left.
    pub propositions: Vec<Term>,
}

impl Formula {
    /// Of a term, or unless `holds` of its negation.
    pub fn of(signature: &Signature, term: &Term, holds: bool) -> Self {
        let (mut formula, mut known) = (Self::default(), FxHashMap::default());
        let mut parts: FxHashMap<(&Term, bool), Part> = FxHashMap::default();
        let mut pending = vec![(term, holds)];
        while let Some(&(term, holds)) = pending.last() {
            let operator = term.op().and_then(|op| signature.temporal(op));
            let operands = term
                .args()
                .iter()
                .filter(|_| operator.is_some())
                .map(|it| (it, holds != (operator == Some(Temporal::Not))));
            if let Some(open) = operands.clone().find(|it| !parts.contains_key(it)) {
                pending.push(open);
                continue;
            }
            let node = match (operator, holds, &operands.map(|it| parts[&it]).collect::<Vec<_>>()[..]) {
                (Some(Temporal::True), ..) => Node::Constant(holds),
                (Some(Temporal::False), ..) => Node::Constant(!holds),
                (Some(Temporal::Not), _, &[inner]) => formula.nodes[inner],
                (Some(Temporal::Next), _, &[inner]) => Node::Next(inner),
                (Some(Temporal::And), true, &[a, b]) | (Some(Temporal::Or), false, &[a, b]) => {
                    Node::And(a, b)
                }
                (Some(Temporal::And | Temporal::Or), _, &[a, b]) => Node::Or(a, b),
                (Some(Temporal::Until), true, &[a, b]) | (Some(Temporal::Release), false, &[a, b]) => {
                    Node::Until(a, b)
                }
                (Some(Temporal::Until | Temporal::Release), _, &[a, b]) => Node::Release(a, b),
                _ => {
                    let index = formula
                        .propositions
                        .iter()
                        .position(|it| it == term)
                        .unwrap_or(formula.propositions.len());
                    formula.propositions.extend((index == formula.propositions.len()).then(|| term.clone()));
                    Node::Literal(index, holds)
                }
            };
            formula.root = *known.entry(node).or_insert_with(|| {
                formula.nodes.push(node);
                formula.nodes.len() - 1
            });
            parts.insert((term, holds), formula.root);
            pending.pop();
        }
        formula
    }
}
