//! A proof as the chain of whole terms that a textbook would write.

use super::{Child, Inference, NodeId, Proof};
use crate::term::{Context, Position, Term};
use crate::theory::{StatementId, Theory};

/// A step, by the whole term before it.
pub struct Link {
    pub term: Term,
    /// The redex, or the arguments of an associative operator that the left side covers.
    pub redex: Vec<Position>,
    /// A built-in and a value that was shown before have none.
    pub statement: Option<StatementId>,
}

impl Proof {
    /// At most `most` steps, without the proofs of their conditions. If any is by a rule, only those are given. The flag
    /// tells whether they are all.
    pub fn chain(&self, theory: &Theory, most: usize) -> (Vec<Link>, bool) {
        let signature = &theory.signature;
        let is_rule = |id: NodeId| {
            self.nodes[id].inference.instance().is_some_and(|it| theory.statement(it.statement).is_rule())
        };
        let by_rules = (0..self.nodes.len()).any(is_rule);
        let (mut links, mut pending) = (Vec::new(), vec![(0, Context::default())]);
        while let Some((id, around)) = pending.pop().filter(|_| links.len() <= most) {
            let node = &self.nodes[id];
            match &node.inference {
                Inference::Transitivity => {
                    let (mut term, first) = (node.from.clone(), pending.len());
                    for Child { node: child, place, .. } in node.premises() {
                        let Some(inner) =
                            Context::around(place.context.as_ref().unwrap_or(&term), &place.position)
                        else {
                            break;
                        };
                        term = self.nodes[*child].to.clone().map_or(term, |to| inner.plug(signature, to));
                        pending.push((*child, Context([&around.0[..], &inner.0].concat())));
                    }
                    pending[first..].reverse();
                }
                Inference::Replacement(_) | Inference::Builtin | Inference::Reuse(_)
                    if node.to.is_some() && by_rules == is_rule(id) =>
                {
                    let (instance, at) = (node.inference.instance(), around.position());
                    let (before, after) = instance.map(|it| it.extension.clone()).unwrap_or_default();
                    let (start, mut rest) = (before.len(), after);
                    let is_whole = start + rest.len() == 0;
                    let mut is_covered = |&index: &usize| {
                        rest.iter()
                            .rposition(|it| *it == node.from.args()[index])
                            .map(|it| rest.remove(it))
                            .is_none()
                    };
                    let covered = (start..node.from.args().len())
                        .rev()
                        .filter(&mut is_covered)
                        .map(|index| at.child(index));
                    let redex = if is_whole { vec![at.clone()] } else { covered.collect() };
                    links.push(Link {
                        term: around.plug_raw(signature, node.from.clone()),
                        redex,
                        statement: instance.map(|it| it.statement),
                    });
                }
                _ => {}
            }
        }
        let is_all = links.len() <= most;
        links.truncate(most);
        (links, is_all)
    }
}
