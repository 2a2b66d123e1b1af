//! Steps that rest on something not being derivable: `owise` equations, disequalities and failed sort tests.
//!
//! No tree can show that. But where a built-in or an equation without a condition applies, the step is refuted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inference, Node};
use crate::engine::evaluate_builtin;
use crate::solve::matches_with_extension;
use crate::term::{Builtin, OpId, Substitution, Term};
use crate::theory::{Fragment, Statement, Theory};

/// What a step takes for granted.
pub enum Assumption<'a> {
    /// Only `owise` equations apply at its top.
    Otherwise(&'a Term),
    Normal(Vec<&'a Term>),
}

impl<'a> Assumption<'a> {
    pub fn of(theory: &Theory, nodes: &'a [Node], node: &'a Node) -> Option<Self> {
        let signature = &theory.signature;
        match &node.inference {
            Inference::Replacement(instance) => {
                theory.statement(instance.statement).owise.then_some(Self::Otherwise(&node.from))
            }
            Inference::Condition(Fragment::Differ(..)) => Some(Self::Normal(
                node.premises().filter_map(|child| nodes[child.node].to.as_ref()).collect(),
            )),
            Inference::Builtin => {
                let negative = match signature.op(node.from.op()?).builtin? {
                    Builtin::Equal | Builtin::SortTest(_) => false,
                    Builtin::Unequal => true,
                    _ => return None,
                };
                (node.to == signature.truth(negative))
                    .then(|| Self::Normal(node.from.args().iter().collect()))
            }
            _ => None,
        }
    }
}

pub struct Refuter<'a> {
    theory: &'a Theory,
    /// The executable equations without a condition, by their top operator.
    equations: FxHashMap<OpId, Vec<&'a Statement>>,
    /// The terms in which no redex was found.
    passed: FxHashSet<Term>,
}

impl<'a> Refuter<'a> {
    pub fn new(theory: &'a Theory) -> Self {
        let mut equations: FxHashMap<OpId, Vec<&Statement>> = FxHashMap::default();
        let is_plain = |it: &&Statement| it.is_equation() && it.condition.is_empty() && it.nonexec.is_none();
        for statement in theory.statements.iter().filter(is_plain) {
            statement.left.op().into_iter().for_each(|op| equations.entry(op).or_default().push(statement));
        }
        Self { theory, equations, passed: FxHashSet::default() }
    }

    /// What applies against the assumption, and to which term.
    pub fn refute<'t>(&mut self, assumption: Assumption<'t>) -> Option<(String, &'t Term)> {
        let mut pending = match assumption {
            Assumption::Otherwise(term) => return Some((self.applies(term, false)?, term)),
            Assumption::Normal(terms) => terms,
        };
        while let Some(term) = pending.pop() {
            let Some(op) = term.op().filter(|_| self.passed.insert(term.clone())) else { continue };
            if let Some(name) = self.applies(term, true) {
                return Some((name, term));
            }
            let operator = self.theory.signature.op(op);
            let evaluated = term.args().iter().enumerate().filter(|(index, _)| operator.is_evaluated(*index));
            pending.extend(evaluated.map(|(_, argument)| argument));
        }
        None
    }

    fn applies(&self, term: &Term, with_owise: bool) -> Option<String> {
        let signature = &self.theory.signature;
        if evaluate_builtin(signature, term).is_some_and(|value| value != *term) {
            return Some("a built-in".into());
        }
        let matches = |statement: &Statement| {
            matches_with_extension(signature, &statement.left, term, &Substitution::default())
                .next()
                .is_some()
        };
        let mut candidates = self.equations.get(&term.op()?)?.iter();
        candidates.find(|it| (with_owise || !it.owise) && matches(it)).map(|statement| statement.name())
    }
}
