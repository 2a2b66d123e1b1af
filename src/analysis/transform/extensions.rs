//! Meseguer's closure under B-extensions ("Strict Coherence of Conditional Rewriting Modulo Axioms", §4.1).
//!
//! Only associativity has a position at which a left side can overlap an axiom, so the extensions of `l → r`
//! are `f(X, l) → f(X, r)` and `f(l, X) → f(r, X)`. One that an earlier one subsumes is dropped.

use super::declined;
use crate::solve::{matches_all, may_collapse};
use crate::syntax::Diagnostic;
use crate::term::{Head, OpId, Signature, SortId, Substitution, Term, Var};
use crate::theory::{Budget, Conclusion, Exhausted, Fragment, Statement, StatementId, Theory};

const NAME: &str = "the closure under extensions";

/// How many new variables an extension may have. One operator needs two. With two identities in one kind there may
/// be no end to them.
const MOST_VARIABLES: usize = 4;

pub struct Extension {
    pub of: StatementId,
    pub statement: Statement,
}

pub struct Closure {
    pub added: Vec<Extension>,
    /// The statement whose extensions were not all found, and the limit that was reached.
    pub cut: Option<(StatementId, Exhausted)>,
}

impl Closure {
    /// The extensions of the user's equations and rules.
    pub fn of(theory: &Theory, budget: &Budget) -> Result<Self, Diagnostic> {
        let signature = &*theory.signature;
        let mut closure = Self { added: Vec::new(), cut: None };
        for (of, statement) in theory.entries().filter(|(_, it)| !it.library && it.right().is_some()) {
            let mut operators = statement.left.subterms().filter_map(Term::op).map(|op| signature.op(op));
            if let Some(operator) = operators.find(|operator| operator.attributes.idem) {
                let found = format!("`{}` is `idem`", operator.name);
                return Err(declined(NAME, "linear axioms", &statement.span, found));
            }
            let mut queue = vec![statement.clone()];
            let outcome = extend(signature, &mut queue, budget);
            closure.added.extend(queue.into_iter().skip(1).map(|statement| Extension { of, statement }));
            if let Err(limit) = outcome {
                closure.cut = Some((of, limit));
                break;
            }
        }
        Ok(closure)
    }

    /// The theory with each statement's extensions right after it.
    pub fn theory(&self, theory: &Theory) -> Theory {
        let mut added = self.added.iter().peekable();
        let mut statements = Vec::new();
        for (id, statement) in theory.entries() {
            statements.push(statement.clone());
            statements.extend(
                std::iter::from_fn(|| added.next_if(|it| it.of == id)).map(|it| it.statement.clone()),
            );
        }
        Theory { name: format!("{}-EXTENDED", theory.name), statements, ..theory.clone() }
    }
}

/// Extends each statement of the queue in turn. The paper's two queues are its front and its back.
pub fn extend(signature: &Signature, queue: &mut Vec<Statement>, budget: &Budget) -> Result<(), Exhausted> {
    let associative: Vec<OpId> =
        signature.ops().filter(|(_, op)| op.attributes.assoc).map(|(op, _)| op).collect();
    let mut next = 0;
    while let Some(statement) = queue.get(next).cloned() {
        next += 1;
        for &op in associative.iter().filter(|&&op| can_head(signature, op, &statement.left)) {
            for hole in [1, 0] {
                budget.check()?;
                let mut extension = in_context(signature, &statement, op, hole);
                if is_subsumed(signature, &extension, queue, budget)? {
                    continue;
                } else if extension.left.vars().len() > queue[0].left.vars().len() + MOST_VARIABLES {
                    return Err(Exhausted::Steps);
                }
                extension.label = queue[0].label.as_ref().map(|label| format!("{label}-ext{}", queue.len()));
                queue.push(extension);
            }
        }
    }
    Ok(())
}

/// Whether an instance of a term can have `op` at its top. An overlap through an identity alone does not count:
/// there the term is an argument of `op` in every equal term, and the statement applies as it is.
fn can_head(signature: &Signature, op: OpId, term: &Term) -> bool {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let takes =
            |sort: SortId| signature.op(op).declarations.iter().any(|d| signature.sorts.leq(d.range, sort));
        match term.head() {
            Head::Op(top) if *top == op => return true,
            Head::Var(var) if takes(var.sort) => return true,
            _ if may_collapse(signature, term) => {
                let rigid: Vec<&Term> = term.args().iter().filter(|arg| arg.as_var().is_none()).collect();
                pending.extend(if rigid.len() == 1 { rigid } else { term.args().iter().collect() });
            }
            _ => {}
        }
    }
    false
}

/// Both sides as argument `hole` of `op`, beside a new variable.
fn in_context(signature: &Signature, statement: &Statement, op: OpId, hole: usize) -> Statement {
    let places =
        || signature.op(op).declarations.iter().flat_map(|declaration| declaration.domain.iter().copied());
    let greatest = places().find(|&top| places().all(|sort| signature.sorts.leq(sort, top)));
    let is_free = |name: &String| {
        statement.terms().flat_map(Term::var_occurrences).all(|var| *var.name != **name)
            && signature.ops_named(name).is_empty()
    };
    let name = (1..).map(|n| format!("E{n}")).find(is_free).expect("there is no last name");
    let rest = Term::var(Var::new(name, greatest.unwrap_or(signature.result_kind(op))));
    let extended = |side: &Term| {
        let mut args = vec![rest.clone()];
        args.insert(hole, side.clone());
        signature.app(op, args)
    };
    let conclusion = match &statement.conclusion {
        Conclusion::Equation(right) => Conclusion::Equation(extended(right)),
        Conclusion::Rule(right) => Conclusion::Rule(extended(right)),
        membership => membership.clone(),
    };
    Statement { left: extended(&statement.left), conclusion, ..statement.clone() }
}

/// Whether both sides are an instance of a known statement's, by a substitution that leaves the condition alone.
fn is_subsumed(
    signature: &Signature,
    new: &Statement,
    known: &[Statement],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut fixed = Substitution::default();
    for var in new.condition.iter().flat_map(Fragment::terms).flat_map(Term::var_occurrences) {
        fixed.bind(var.clone(), Term::var(var.clone()));
    }
    for general in known {
        let sides = [(&general.left, &new.left)].into_iter().chain(general.right().zip(new.right()));
        let mut matches = matches_all(signature, sides, &fixed).within(budget);
        if matches.next().is_some() {
            return Ok(true);
        }
        matches.exhausted().map_or(Ok(()), Err)?;
    }
    Ok(false)
}
