//! The flat module: a signature and statements, with every import resolved.

use std::sync::Arc;

use super::meta::Reflection;
use super::{Plan, Span, Statement, StatementId};
use crate::term::{Notation, OpId, Signature, Term};

/// A statement that could not be read or used, and was left out.
#[derive(Clone, Debug)]
pub struct Dropped {
    pub label: Option<String>,
    pub span: Span,
    /// In words for the user.
    pub reason: String,
    /// The operators it may have been meant to define.
    pub ops: Vec<OpId>,
}

/// A part of an ARI or COPS file that changes what is asked of its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proviso {
    Innermost,
    /// Only some reductions count, such as outermost ones or those from certain terms.
    Restricted,
    SecondSystem,
    /// Some statements are [relative](Statement::relative).
    Relative,
    /// Equations stand beside the rules, and are read as more rules.
    Equations,
    /// A block or a key of which nothing is known, or a faulty declaration.
    Unread,
}

#[derive(Clone, Debug)]
pub struct Theory {
    pub name: String,
    pub signature: Arc<Signature>,
    /// In the order in which the engine tries them, `owise` apart.
    pub statements: Vec<Statement>,
    pub strategies: Arc<Plan>,
    pub dropped: Vec<Dropped>,
    pub provisos: Vec<(Proviso, Span)>,
    /// Where the user declares operators, as far as the reader tells.
    pub declarations: Vec<(OpId, Span)>,
    /// Where the module is declared.
    pub span: Span,
    /// Present where it imports the meta level.
    pub reflection: Option<Arc<dyn Reflection>>,
}

impl Theory {
    pub fn new(
        name: impl Into<String>,
        signature: Arc<Signature>,
        statements: Vec<Statement>,
        span: Span,
    ) -> Self {
        let (strategies, dropped, provisos, declarations, reflection) = Default::default();
        Self {
            name: name.into(),
            signature,
            statements,
            strategies,
            dropped,
            provisos,
            declarations,
            span,
            reflection,
        }
    }

    /// Whether a search takes its steps by the equations. REC, ARI and COPS have no other rules.
    pub fn steps_by_equations(&self) -> bool {
        self.signature.notation != Notation::Mixfix
    }

    /// Whether the user has written a rule.
    pub fn has_rules(&self) -> bool {
        self.statements.iter().any(|it| it.is_rule() && !it.library)
    }

    /// Whether it is a rule for a configuration of just one object and a message to that object.
    pub fn delivers(&self, statement: &Statement) -> bool {
        let attributes = |term: &Term| {
            term.op().filter(|_| !term.args().is_empty()).map(|op| &self.signature.op(op).attributes)
        };
        let are = |object: &Term, message: &Term| {
            attributes(object).zip(attributes(message)).is_some_and(|(a, b)| a.object && b.message)
                && object.args()[0] == message.args()[0]
        };
        let is_configuration = attributes(&statement.left).is_some_and(|it| it.config && it.assoc && it.comm);
        statement.is_rule()
            && is_configuration
            && matches!(statement.left.args(), [a, b] if are(a, b) || are(b, a))
    }

    /// The operator that a statement is about: that of its left side, else, below the operators that only hold things
    /// together, one with a name. What a rule uses up says more than what it keeps.
    pub fn topic(&self, id: StatementId) -> Option<OpId> {
        let (statement, op) = (self.statement(id), |op: &OpId| self.signature.op(*op));
        let top = statement.left.op();
        let ops = || statement.left.subterms().filter(|it| !it.args().is_empty()).filter_map(Term::op);
        let is_named = |it: &OpId| !op(it).library && op(it).name.contains(char::is_alphabetic);
        let is_kept =
            |op: OpId| statement.right().into_iter().flat_map(Term::subterms).any(|it| it.op() == Some(op));
        match top.filter(|it| statement.is_rule() && !is_named(it)) {
            Some(_) => {
                ops().filter(is_named).min_by_key(|it| (is_kept(*it), !op(it).attributes.message)).or(top)
            }
            None => top,
        }
    }

    /// Where an operator is defined: at the last of the user's equations for it, or else at its declaration.
    pub fn home(&self, op: OpId, prefers_declaration: bool) -> Option<&Span> {
        let equation = self
            .statements
            .iter()
            .rfind(|it| !it.library && it.is_equation() && it.left.op() == Some(op))
            .map(|it| &it.span);
        let declaration =
            self.declarations.iter().find(|(declared, _)| *declared == op).map(|(_, span)| span);
        if prefers_declaration { declaration.or(equation) } else { equation.or(declaration) }
    }

    pub fn statement(&self, id: StatementId) -> &Statement {
        &self.statements[id.index()]
    }

    pub fn entries(&self) -> impl Iterator<Item = (StatementId, &Statement)> {
        self.statements.iter().enumerate().map(|(i, statement)| (StatementId(i as u32), statement))
    }
}
