//! The statements that a problem can use, in the form that narrowing needs.

use rustc_hash::FxHashSet;

use super::{Convergence, Gap, Problem, Question};
use crate::analysis::kernel::{Layer, System};
use crate::analysis::transform::{extensions, fresh_patterns};
use crate::term::{OpId, Signature, Term};
use crate::theory::{Budget, Fragment, Statement, StatementId, Theory};

pub(super) struct Statements {
    /// All that take part, as written. They normalise.
    pub written: System,
    /// Those that narrow: with fresh patterns, closed under extensions, and without `owise` and the connectives.
    pub narrowing: System,
    /// For each statement of `narrowing`, the one that it was made from.
    origins: Vec<StatementId>,
    /// The statements that the problem may come to use.
    pub usable: FxHashSet<StatementId>,
    pub gaps: Vec<Gap>,
}

impl Statements {
    pub fn new(theory: &Theory, problem: &Problem, convergence: Convergence, budget: &Budget) -> Self {
        let signature = &*theory.signature;
        let searches = matches!(problem.question, Question::Reach(..))
            || problem.condition.iter().any(|fragment| matches!(fragment, Fragment::Rewrite(..)));
        let has_rules =
            theory.statements.iter().any(|it| it.is_rule() && !it.library && it.nonexec.is_none());
        let written =
            System::new(theory, if searches && has_rules { Layer::Rules } else { Layer::Equations });
        let usable = usable(theory, &written, problem);

        let (mut statements, mut origins, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
        for (id, statement) in
            theory.entries().filter(|(id, _)| convergence == Convergence::Variant || usable.contains(id))
        {
            let mut forms = vec![fresh_patterns::by_equality(signature, statement)];
            if statement.right().is_some() {
                let defines_connective = statement.library && is_connective(signature, &statement.left);
                if statement.owise
                    || defines_connective
                    || convergence == Convergence::Variant && !statement.variant
                {
                    continue;
                } else if convergence != Convergence::Variant
                    && extensions::extend(signature, &mut forms, budget).is_err()
                {
                    gaps.push(Gap::Extensions(id));
                }
            }
            origins.extend(forms.iter().map(|_| id));
            statements.extend(forms);
        }
        let closed = Theory::new(&theory.name, theory.signature.clone(), statements, theory.span.clone());
        let narrowing = System::new(&closed, written.layer());
        Self { written, narrowing, origins, usable, gaps }
    }

    /// The statement of the theory behind one of `narrowing`.
    pub fn origin(&self, id: StatementId) -> StatementId {
        self.origins[id.index()]
    }

    /// The system whose steps may solve `goal`. Only a rewrite goal has the rules.
    pub fn rewriting(&self, goal: &Fragment) -> &System {
        if matches!(goal, Fragment::Rewrite(..)) { &self.written } else { self.written.equations() }
    }
}

/// The memberships, the rules if they take part, and the equations that these or the problem can call.
fn usable(theory: &Theory, written: &System, problem: &Problem) -> FxHashSet<StatementId> {
    let is_root = |statement: &Statement| {
        let counts = statement.right().is_none() || statement.is_rule() && written.layer() == Layer::Rules;
        counts && System::takes_part(&theory.signature, statement)
    };
    let roots = || theory.entries().filter(|(_, statement)| is_root(statement));
    let calls = problem.terms().chain(roots().flat_map(|(_, statement)| statement.terms()));
    let equations = written.equations().usable_rules(calls).into_iter().map(|rule| rule.id);
    equations.chain(roots().map(|(id, _)| id)).collect()
}

/// Whether one of the library's operators from Booleans to Booleans heads `term`. Its equations give a ring
/// with infinitely many variants, so its arguments are tried as `true` and `false` instead.
pub(super) fn is_connective(signature: &Signature, term: &Term) -> bool {
    let on_booleans = |op: OpId| {
        let (operator, kind) = (signature.op(op), signature.result_kind(op));
        operator.library
            && operator.builtin.is_none()
            && operator.arity() > 0
            && (0..operator.arity()).all(|index| signature.argument_kind(op, index) == kind)
            && signature.truth(true).is_some_and(|truth| signature.sorts.kind(truth.sort()) == kind)
    };
    term.op().is_some_and(on_booleans)
}
