//! The sorts that terms are known to have: by the declarations, and by the memberships proved so far.

use rustc_hash::FxHashMap;

use super::{Inference, Node, NodeId};
use crate::term::{Builtin, Head, Signature, SortId, Term};
use crate::theory::{Conclusion, Fragment, Theory};

#[derive(Default)]
pub struct Facts(FxHashMap<Term, Vec<SortId>>);

impl Facts {
    /// Takes in a proved node.
    pub fn learn(&mut self, theory: &Theory, node: &Node) {
        if let Inference::Membership(instance) = &node.inference
            && let Conclusion::Membership(sort) = theory.statement(instance.statement).conclusion
        {
            let sorts = self.0.entry(node.from.clone()).or_default();
            if !sorts.contains(&sort) {
                sorts.push(sort);
            }
        }
    }

    /// The term with the least sort known for each subterm, whatever sorts it came with.
    pub fn annotate(&self, signature: &Signature, term: &Term) -> Term {
        let lower = |least, &known: &SortId| if signature.sorts.leq(known, least) { known } else { least };
        term.fold(
            |_| None,
            |node, args| {
                let declared = match node.head() {
                    Head::Op(op) => signature.raw(*op, args),
                    Head::Var(var) => Term::var(var.clone()),
                    Head::Literal(literal) => {
                        signature.literal(literal.clone()).unwrap_or_else(|| node.clone())
                    }
                };
                declared.with_sort(self.of(node).iter().fold(declared.sort(), lower))
            },
        )
    }

    pub fn has_sort(&self, signature: &Signature, term: &Term, sort: SortId) -> bool {
        let below = |known: SortId| signature.sorts.leq(known, sort);
        self.of(term).iter().copied().any(below) || below(self.annotate(signature, term).sort())
    }

    fn of(&self, term: &Term) -> &[SortId] {
        self.0.get(term).map_or(&[], Vec::as_slice)
    }
}

/// The sorts that a proved node takes terms to have.
pub fn assumed(signature: &Signature, nodes: &[Node], id: NodeId) -> Vec<(Term, SortId)> {
    let node = &nodes[id];
    match &node.inference {
        Inference::Replacement(instance) | Inference::Membership(instance) => {
            instance.substitution.iter().map(|(var, term)| (term.clone(), var.sort)).collect()
        }
        Inference::Condition(Fragment::Sort(_, sort)) => {
            let values = node.premises().map(|child| &nodes[child.node]);
            values.map(|value| (value.to.as_ref().unwrap_or(&value.from).clone(), *sort)).collect()
        }
        Inference::Builtin => match node.from.op().and_then(|op| signature.op(op).builtin) {
            Some(Builtin::SortTest(sort)) if node.to == signature.truth(true) => {
                node.from.args().iter().map(|term| (term.clone(), sort)).collect()
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
