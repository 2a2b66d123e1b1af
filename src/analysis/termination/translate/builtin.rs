//! Rules that can do all that the built-in operators do.

use rustc_hash::FxHashSet;

use super::terms::Translator;
use crate::analysis::termination::abstraction::Abstraction;
use crate::analysis::termination::rule::Rule;
use crate::term::{Builtin, OpId, Signature, Term};
use crate::theory::{StatementId, Theory};

fn is_predicate(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(builtin, Equal | Unequal | SortTest(_) | Less | LessEqual | Greater | GreaterEqual | Divides)
}

/// Whether the operator computes, and no rules here describe how.
pub fn is_opaque(signature: &Signature, op: OpId) -> bool {
    use Builtin::*;
    let Some(builtin) = signature.op(op).builtin.filter(|builtin| !builtin.is_constructor()) else {
        return false;
    };
    let on_naturals = signature.literals.negative.is_none() && signature.numeric(builtin) == Some(op);
    let is_modelled = on_naturals && matches!(builtin, Add | Multiply | Difference | Quo | Rem | Min | Max);
    !(is_modelled || builtin == If || is_predicate(builtin))
}

pub fn add_rules(translator: &mut Translator, used: &FxHashSet<OpId>) {
    let original = &*translator.theory.signature;
    let mut ops: Vec<OpId> = used.iter().copied().collect();
    if original.numeric(Builtin::Multiply).is_some_and(|op| used.contains(&op)) {
        ops.extend(original.numeric(Builtin::Add));
    }
    ops.sort_unstable();
    ops.dedup();
    for op in ops {
        let Some(builtin) = original.op(op).builtin.filter(|builtin| !builtin.is_constructor()) else {
            continue;
        };
        match (!is_opaque(original, op)).then(|| model(translator, op, builtin)).flatten() {
            Some(sides) => {
                let trusted = |(left, right)| Rule { library: true, ..Rule::generated(left, right) };
                translator.system.rules.extend(sides.into_iter().map(trusted));
            }
            None => translator.system.symbols[op.index()].opaque = true,
        }
    }
}

fn model(translator: &mut Translator, op: OpId, builtin: Builtin) -> Option<Vec<(Term, Term)>> {
    let original = &*translator.theory.signature;
    let zero = original.int(0).map(|zero| translator.subject(&zero));
    let system = &translator.system;
    let [x, y, z] = &["x", "y", "z"].map(|name| system.var(name, 0));
    let call = |op, args: &[&Term]| system.signature.app(op, args.iter().copied().cloned().collect());
    if builtin == Builtin::If || is_predicate(builtin) {
        let (yes, no) = (original.truth(true)?, original.truth(false)?);
        let test = || call(op, &[x, y, z][..original.op(op).arity()]);
        return Some(match builtin {
            Builtin::If => vec![(call(op, &[&yes, x, y]), x.clone()), (call(op, &[&no, x, y]), y.clone())],
            _ => vec![(test(), yes), (test(), no)],
        });
    }
    let (zero, successor, add) =
        (&zero?, original.numeric(Builtin::Successor)?, original.numeric(Builtin::Add)?);
    let (f, s) = (|a: &Term, b: &Term| call(op, &[a, b]), |a: &Term| call(successor, &[a]));
    Some(match builtin {
        Builtin::Add => vec![(f(x, zero), x.clone()), (f(x, &s(y)), s(&f(x, y)))],
        Builtin::Multiply => vec![(f(x, zero), zero.clone()), (f(x, &s(y)), call(add, &[x, &f(x, y)]))],
        Builtin::Difference => {
            vec![(f(x, zero), x.clone()), (f(&s(x), &s(y)), f(x, y))]
        }
        // Any number up to the dividend.
        Builtin::Quo | Builtin::Rem => vec![(f(x, y), x.clone()), (f(&s(x), y), f(x, y))],
        _ => vec![(f(x, y), x.clone()), (f(x, y), y.clone())],
    })
}

/// A statement of the user's that applies to values which built-ins compute, and that leads to a built-in itself.
/// Then a computed value need not terminate, and no pair would show it.
pub fn rewrites_results(system: &Abstraction, theory: &Theory) -> Option<StatementId> {
    let is_value = |op: OpId| {
        let builds = |builtin: Builtin| {
            builtin.is_constructor() || matches!(builtin, Builtin::Negate | Builtin::Divide)
        };
        op.index() >= theory.signature.op_count() || system.symbol(op).builtin.is_some_and(builds)
    };
    let computes = |op: OpId| {
        system.symbol(op).opaque || system.symbol(op).builtin.is_some_and(|builtin| !builtin.is_constructor())
    };
    let mut seen = FxHashSet::default();
    system.statements().filter(|rule| !rule.library && is_value(rule.root())).find_map(|rule| {
        let mut pending: Vec<OpId> = rule.ops().collect();
        while let Some(op) = pending.pop() {
            if computes(op) {
                return rule.origin();
            }
            if seen.insert(op) {
                pending.extend(system.statements().filter(|rule| rule.root() == op).flat_map(Rule::ops));
            }
        }
        None
    })
}
