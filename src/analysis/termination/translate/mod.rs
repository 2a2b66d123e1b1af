//! From a theory to a system whose termination implies the theory's.
//!
//! `owise` is ignored, every condition becomes oriented, identities become rules and variants, and numbers
//! become towers of `s_`.

mod builtin;
mod identity;
mod laziness;
mod library;
mod terms;

use rustc_hash::FxHashSet;

pub use self::laziness::rules_change_numbers;
use self::terms::Translator;
use super::abstraction::{Abstraction, Symbol};
use super::rule::Rule;
use crate::analysis::Claim;
use crate::solve::may_collapse;
use crate::term::{Attributes, Notation, OpId, Operator, Signature, Term};
use crate::theory::{Budget, Conclusion, Fragment, Statement, StatementId, Theory};

/// Whether the statement takes part in rewriting. In ARI and COPS every rule does, executable or not.
pub fn counts(theory: &Theory, statement: &Statement) -> bool {
    statement.nonexec.is_none() || theory.signature.notation != Notation::Mixfix
}

/// The operators of the statement, numbers included as the applications they stand for.
fn operators<'a>(signature: &'a Signature, statement: &'a Statement) -> impl Iterator<Item = OpId> + 'a {
    statement.terms().flat_map(Term::subterms).filter_map(|term| top(signature, term))
}

pub fn top(signature: &Signature, term: &Term) -> Option<OpId> {
    term.op().or_else(|| Some(signature.unfold_number(term)?.0))
}

/// The operators that can head a term which the left side matches: with identities, those of its arguments too.
/// `None` is a variable, or a literal that is no application.
pub fn tops(signature: &Signature, left: &Term) -> Vec<Option<OpId>> {
    let (mut found, mut pending) = (Vec::new(), vec![left]);
    while let Some(term) = pending.pop() {
        found.push(top(signature, term));
        if may_collapse(signature, term) {
            let vanishes =
                |arg: &&Term| arg.as_var().is_some() && !term.args().iter().all(|it| it.as_var().is_some());
            pending.extend(term.args().iter().filter(|arg| !vanishes(arg)));
        }
    }
    found
}

/// The system, or why no method applies to the theory.
pub fn translate(theory: &Theory, budget: &Budget) -> Result<Abstraction, Claim> {
    let selected = library::select(theory);
    let statements = || selected.iter().map(|&(id, _)| theory.statement(id));
    let used: FxHashSet<OpId> = statements().flat_map(|s| operators(&theory.signature, s)).collect();
    let mut system = empty_system(theory);
    let is_lazy = laziness::restrict(&mut system, theory, &statements().collect::<Vec<_>>(), &used);
    let mut translator = Translator::new(theory, system);
    for &(id, trusted) in &selected {
        let statement = theory.statement(id);
        let refuse = |reason| refusal(theory, id, reason);
        if statement.unbound_variable().is_some() {
            return Err(refuse("it uses a variable that nothing binds"));
        }
        let patterns = statement.condition.iter().filter_map(Fragment::pattern).chain([&statement.left]);
        if patterns
            .flat_map(Term::subterms)
            .filter_map(Term::op)
            .any(|op| theory.signature.op(op).is_parameter())
        {
            return Err(refuse("it matches on an operator of a parameter, which a view may map to any term"));
        }
        for variant in identity::variants(theory, statement, is_lazy, budget).map_err(refuse)? {
            let rule = Rule { id, library: trusted, ..translator.statement(&variant).map_err(refuse)? };
            let system = &mut translator.system;
            if statement.right().is_some() { system.rules.push(rule) } else { system.tests.push(rule) }
        }
    }
    identity::add_rules(&mut translator, &used);
    builtin::add_rules(&mut translator, &used);
    let mut system = translator.system;
    if let Some(id) = builtin::rewrites_results(&system, theory) {
        return Err(refusal(
            theory,
            id,
            "it applies to values that built-in operators compute, and calls one",
        ));
    }
    laziness::expose_unspelled(&mut system);
    system.index();
    Ok(system)
}

fn refusal(theory: &Theory, id: StatementId, reason: &str) -> Claim {
    Claim::new(format!("No method of proof applies to {}: {reason}.", theory.statement(id).name())).about(id)
}

fn empty_system(theory: &Theory) -> Abstraction {
    let given = |statement: &Statement| match statement.conclusion {
        Conclusion::Membership(sort) => Some(sort),
        _ => None,
    };
    let mut system = Abstraction {
        signature: Signature::new(theory.signature.sorts.clone(), theory.signature.notation),
        symbols: Vec::new(),
        rules: Vec::new(),
        tests: Vec::new(),
        lowered: theory.statements.iter().filter_map(given).collect(),
        stuck_tests: false,
    };
    for (_, operator) in theory.signature.ops() {
        let Attributes { assoc, comm, prec, ref gather, .. } = operator.attributes;
        let attributes = Attributes { assoc, comm, prec, gather: gather.clone(), ..Attributes::default() };
        let symbol =
            Symbol { builtin: operator.builtin, opaque: operator.is_parameter(), ..Symbol::default() };
        system.add(Operator { attributes, builtin: None, ..operator.clone() }, symbol);
    }
    system
}
