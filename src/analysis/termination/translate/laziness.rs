//! One replacement map from `strat`, which binds equations, and `frozen`, which binds rules.

use rustc_hash::FxHashSet;

use crate::analysis::termination::abstraction::Abstraction;
use crate::analysis::termination::rule::Rule;
use crate::term::{Builtin, Connective, OpId, Operator, Signature, SortId, Term};
use crate::theory::{Statement, Theory};

/// For the library's operators that test their first argument, the value that each of the others waits for.
pub fn guards(operator: &Operator) -> &'static [bool] {
    match operator.connective() {
        _ if operator.builtin == Some(Builtin::If) => &[true, false],
        Some(Connective::AndThen) => &[true],
        Some(Connective::OrElse) => &[false],
        _ => &[],
    }
}

/// Marks the arguments in which neither an equation nor a rule can apply, and those that wait for a
/// test. Tells whether any argument is marked.
pub fn restrict(
    system: &mut Abstraction,
    theory: &Theory,
    statements: &[&Statement],
    used: &FxHashSet<OpId>,
) -> bool {
    // The sort of a term is computed, and so a membership's condition evaluated, even where the term is not.
    if statements.iter().any(|statement| statement.right().is_none()) {
        return false;
    }
    let signature = &*theory.signature;
    let kinds = |rules: bool| {
        let chosen = statements.iter().filter(move |statement| statement.is_rule() == rules);
        chosen.map(|statement| signature.sorts.kind(statement.left.sort()))
    };
    let computes = |op: &&OpId| signature.op(**op).builtin.is_some_and(|builtin| !builtin.is_constructor());
    let computed = used.iter().filter(computes).map(|&op| signature.result_kind(op));
    let with_equations = enclosing(signature, used, kinds(false).chain(computed).collect());
    let with_rules = enclosing(signature, used, kinds(true).collect());

    let mut is_lazy = false;
    for &op in used {
        let operator = signature.op(op);
        if !operator.attributes.assoc
            && operator.identity().is_none()
            && operator.builtin.is_none()
            && guards(operator).is_empty()
        {
            let is_inactive = |&index: &usize| {
                let kind = signature.argument_kind(op, index);
                let (equations, rules) = (with_equations.contains(&kind), with_rules.contains(&kind));
                let applies =
                    equations && operator.is_evaluated(index) || rules && !operator.is_frozen(index);
                (equations || rules) && !applies
            };
            system.symbols[op.index()].inactive = (0..operator.arity()).filter(is_inactive).collect();
            is_lazy |= !system.symbol(op).inactive.is_empty();
        }
    }
    let patterns = statements.iter().filter(|statement| !statement.library).flat_map(|statement| {
        [&statement.left]
            .into_iter()
            .chain(statement.condition.iter().filter_map(|fragment| fragment.pattern()))
    });
    let matched: FxHashSet<OpId> = patterns.flat_map(Term::subterms).filter_map(Term::op).collect();
    for (op, operator) in signature.ops().filter(|(_, operator)| !guards(operator).is_empty()) {
        // A test that only rules can decide is stuck, and they may take a branch's steps first.
        let has_rules =
            [signature.argument_kind(op, 0), signature.result_kind(op)].map(|it| with_rules.contains(&it));
        if !matched.contains(&op) && has_rules != [true, true] {
            system.symbols[op.index()].guards = guards(operator);
        }
    }
    is_lazy
}

/// Makes the places above each constant active that stands for large data, as it must be able to turn into that data.
pub fn expose_unspelled(system: &mut Abstraction) {
    let mut places = Vec::new();
    for subject in system.statements().flat_map(Rule::subjects) {
        subject.fold(
            |_| None,
            |node, holds: Vec<bool>| {
                let Some(op) = node.op() else { return false };
                places.extend((0..holds.len()).filter(|&index| holds[index]).map(|index| (op, index)));
                holds.contains(&true) || holds.is_empty() && system.symbol(op).opaque
            },
        );
    }
    for (op, index) in places {
        let is_free = system.is_free(op);
        system.symbols[op.index()].inactive.retain(|&other| is_free && other != index);
    }
}

/// Whether a rule may apply somewhere in a term of the integers' kind.
pub fn rules_change_numbers(theory: &Theory) -> bool {
    let signature = &*theory.signature;
    let rules = theory.statements.iter().filter(|statement| statement.is_rule());
    let used = signature.ops().map(|(op, _)| op).collect();
    let kinds =
        enclosing(signature, &used, rules.map(|rule| signature.sorts.kind(rule.left.sort())).collect());
    signature.literals.zero.is_some_and(|zero| kinds.contains(&signature.sorts.kind(zero)))
}

/// The kinds whose terms can hold a term of one of `kinds`. A test of equality or sort is gone before a rule applies.
fn enclosing(
    signature: &Signature,
    used: &FxHashSet<OpId>,
    mut kinds: FxHashSet<SortId>,
) -> FxHashSet<SortId> {
    let stays = |(op, operator): &(OpId, &Operator)| {
        (!operator.library || used.contains(op))
            && !matches!(operator.builtin, Some(Builtin::Equal | Builtin::Unequal | Builtin::SortTest(_)))
    };
    loop {
        let known = kinds.len();
        for (op, operator) in signature.ops().filter(stays) {
            if (0..operator.arity()).any(|index| kinds.contains(&signature.argument_kind(op, index))) {
                kinds.insert(signature.result_kind(op));
            }
        }
        if kinds.len() == known {
            return kinds;
        }
    }
}
