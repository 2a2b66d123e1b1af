//! Whether a right inference was also due: by `owise`, by `strat`, and by what a failed test takes for granted.

use super::check::Checker;
use super::negative::{Objection, Refuter, worst};
use super::{Doubt, Inference, Node, Place};
use crate::term::{Builtin, Context, Level, Term, Var};
use crate::theory::{Conclusion, Fragment, Span, Statement};

impl Checker<'_> {
    /// What becomes of the node's claim that something is not derivable, if it makes one.
    pub fn negative(&self, node: &Node, refuter: &mut Refuter) -> Option<Result<(), Objection>> {
        let truth = |value: bool| node.to == self.signature.truth(value);
        let normal: Vec<&Term> = match &node.inference {
            Inference::Replacement(instance) if self.theory.statement(instance.statement).owise => {
                return Some(refuter.is_left_over(&node.from));
            }
            Inference::Condition(Fragment::Differ(..)) => {
                node.premises().filter_map(|child| self.nodes[child.node].to.as_ref()).collect()
            }
            Inference::Builtin => match (self.signature.op(node.from.op()?).builtin?, node.from.args()) {
                (Builtin::Equal, sides) if truth(false) => sides.iter().collect(),
                (Builtin::Unequal, sides) if truth(true) => sides.iter().collect(),
                (Builtin::SortTest(sort), [term]) if truth(false) => {
                    let any = Term::var(Var::new("X", sort));
                    let test = Statement::new(any, Conclusion::Membership(sort), Span::generated());
                    let lacks = match refuter.applies(&test, term, false, true) {
                        Some(false) => Ok(()),
                        Some(true) => Err(Objection::Applies("a membership".into(), term.clone())),
                        None => Err(Objection::Unchecked(Doubt::SortTest)),
                    };
                    return Some(worst([refuter.is_normal(term), lacks]));
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(worst(normal.into_iter().map(|term| refuter.is_normal(term))))
    }

    /// No equation applies where `strat` evaluates nothing, nor in a branch of an `if` until its test is stuck.
    pub fn lazy_steps(&self, node: &Node, refuter: &mut Refuter) -> Result<Result<(), Objection>, String> {
        let (mut current, mut claims) = (node.from.clone(), Vec::new());
        let is_lazy = |level: &Level| {
            let operator = self.signature.op(level.op);
            !operator.is_evaluated(level.before.len())
                || operator.builtin == Some(Builtin::If) && !level.before.is_empty()
        };
        for child in node.premises().filter(|_| node.inference == Inference::Transitivity) {
            let (premise, Place { position, context }) = (&self.nodes[child.node], &child.place);
            let around = Context::around(context.as_ref().unwrap_or(&current), position).unwrap_or_default();
            let end = self.end(premise)?;
            let is_equational = self.uses_rules[child.node] == Some(false) && *end != premise.from;
            for level in around.0.iter().filter(|level| is_equational && is_lazy(level)) {
                let is_truth = |test: &Term| {
                    [true, false].map(|it| self.signature.truth(it)).contains(&Some(test.clone()))
                };
                claims.push(
                    match level
                        .before
                        .first()
                        .filter(|_| self.signature.op(level.op).builtin == Some(Builtin::If))
                    {
                        _ if matches!(premise.inference, Inference::Reuse(_)) => {
                            Err(Objection::Unchecked(Doubt::Strategy))
                        }
                        Some(test) if !is_truth(test) => refuter.is_normal(test),
                        _ => {
                            let name = &self.signature.op(level.op).name;
                            return Err(format!(
                                "its premise {} lies in an argument that `{name}` does not evaluate",
                                child.node
                            ));
                        }
                    },
                );
            }
            current = around.plug(self.signature, end.clone());
        }
        Ok(worst(claims))
    }
}
