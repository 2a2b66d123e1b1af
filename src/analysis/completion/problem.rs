//! What completion takes from a module, and what it declines.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Equation;
use super::induction::Base;
use crate::analysis::checks::sort_decreasing::raising_instances;
use crate::analysis::kernel::{System, tidy_names};
use crate::analysis::premises::inhabited_sorts;
use crate::syntax::Diagnostic;
use crate::term::{Notation, OpId, Operator, Signature, SortId, Substitution, Term, Var};
use crate::theory::{Budget, Conclusion, Exhausted, Statement, Theory};

/// When a completion has done its job.
#[derive(Clone)]
pub(super) enum Aim {
    /// When its system is convergent.
    Convergence,
    /// Also when these ground terms have one normal form.
    Join(Equation),
    /// When the inputs are shown to be consistent with a convergent system, or not to be.
    Consistency(Arc<Base>),
}

#[derive(Clone)]
pub struct Problem {
    /// The module without the user's equations, and without the attributes that have become inputs.
    pub(super) theory: Theory,
    /// That of the module, with more operators at its end.
    pub signature: Arc<Signature>,
    /// Unconditional equations.
    pub inputs: Vec<Statement>,
    /// The operators whose identity or idempotence is among the inputs.
    pub unfolded: Vec<OpId>,
    /// Whether the result may have equations that rewrite only where they decrease.
    pub ordered: bool,
    pub(super) aim: Aim,
    /// The operators that an ordering ranks.
    pub(super) ops: Vec<OpId>,
    /// An operator below all those, with which an order of variables is put to a path ordering.
    pub(super) lowest: OpId,
    /// Whether the inputs have literals that no ordering tells apart.
    pub(super) has_unordered_literals: bool,
    /// The sorts that have terms, with the variables of the goal, if some may have none.
    pub(super) inhabited: Option<FixedBitSet>,
}

/// The sort of a variable of `term` that is not among the `inhabited` ones.
pub(super) fn empty_sort(inhabited: Option<&FixedBitSet>, term: &Term) -> Option<SortId> {
    term.var_occurrences()
        .map(|var| var.sort)
        .find(|sort| inhabited.is_some_and(|it| !it.contains(sort.index())))
}

pub(super) fn sides(statement: &Statement) -> Equation {
    [&statement.left, statement.right().expect("an input is an equation")].map(Term::clone)
}

impl Problem {
    /// The user's equations, `nonexec` ones too. `goals` are the other terms that will be rewritten.
    pub fn new(theory: &Theory, goals: &[Equation], ordered: bool) -> Result<Self, Diagnostic> {
        if let Some(dropped) = theory.dropped.first() {
            return Err(Diagnostic::error(
                dropped.span.clone(),
                "without this statement, completion would be of another theory",
            ));
        }
        let (mut inputs, rest): (Vec<Statement>, _) =
            theory.statements.iter().cloned().partition(|it| !it.library && !it.is_rule());
        for input in &inputs {
            let fault =
                statement_fault(input).or_else(|| input.terms().find_map(|it| term_fault(theory, it)));
            if let Some((message, help)) = fault {
                return Err(Diagnostic::error(input.span.clone(), message).help(help));
            }
        }
        if let Some((message, help)) = goals.iter().flatten().find_map(|term| term_fault(theory, term)) {
            return Err(Diagnostic::new(crate::syntax::Severity::Error, message).help(help));
        }
        // An equation with a variable of an empty sort says nothing (Dershowitz and Jouannaud, §9.1).
        let is_sorted = theory.signature.notation == Notation::Mixfix
            || theory.signature.sorts.declared().nth(1).is_some();
        let named = goals.iter().flatten().flat_map(Term::var_occurrences).map(|var| var.sort);
        let inhabited = (is_sorted && !goals.is_empty()).then(|| inhabited_sorts(&theory.signature, named));
        inputs.retain(|input| input.terms().all(|term| empty_sort(inhabited.as_ref(), term).is_none()));
        let nodes = || {
            inputs.iter().flat_map(Statement::terms).chain(goals.iter().flatten()).flat_map(Term::subterms)
        };
        let has_unordered_literals =
            nodes().any(|node| node.as_literal().is_some() && node.as_int().is_none());
        let mut used: BTreeSet<OpId> = nodes().filter_map(Term::op).collect();
        used.extend(nodes().find_map(|node| Some(theory.signature.unfold_number(node)?.0)));

        let mut theory = Theory { statements: rest, ..theory.clone() };
        let unfolded = unfold_attributes(&mut theory, &mut used, &mut inputs);
        let mut signature = Signature::clone(&theory.signature);
        let ranked = signature.ops().filter(|(op, operator)| !operator.library || used.contains(op));
        let ops = ranked.map(|(op, _)| op).collect();
        let lowest = signature.add(Operator::new("", vec![SortId(0); 2], SortId(0)));
        let (signature, aim) = (Arc::new(signature), Aim::Convergence);
        Ok(Self {
            theory,
            signature,
            inputs,
            unfolded,
            ordered,
            aim,
            ops,
            lowest,
            has_unordered_literals,
            inhabited,
        })
    }

    /// The module that has `equations` in place of the user's.
    pub fn theory_with(&self, equations: impl IntoIterator<Item = Statement>) -> Theory {
        let mut theory = self.theory.clone();
        let at = theory.statements.iter().position(|it| !it.library).unwrap_or(theory.statements.len());
        theory.statements.splice(at..at, equations);
        theory
    }

    pub(super) fn statement(&self, [left, right]: Equation) -> Statement {
        Statement::new(left, Conclusion::Equation(right), self.theory.span.clone())
    }

    pub(super) fn has_associativity(&self) -> bool {
        self.ops.iter().any(|&op| self.signature.op(op).attributes.assoc)
    }

    /// Whether a rule may have these sides, whatever the ordering: it must leave the library's terms as they are,
    /// and never raise a sort.
    pub(super) fn permits(&self, rule: &Equation, budget: &Budget) -> Result<bool, Exhausted> {
        let ([left, right], signature) = (rule, &self.signature);
        if left.as_literal().is_some() || left.op().is_some_and(|op| signature.op(op).library) {
            return Ok(false);
        }
        if signature.sorts.members(left.sort()).iter().all(|&sort| signature.sorts.leq(right.sort(), sort)) {
            return Ok(true);
        }
        let nothing = System::from_rules(Arc::clone(signature), []);
        let raising = raising_instances(&nothing, &self.statement(rule.clone()), budget);
        budget.check().map(|()| raising.is_empty())
    }

    /// Gives the variables of `terms`, from the left, the names that the inputs have for their sorts.
    pub(super) fn renaming<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Substitution {
        let known = Term::distinct_vars(self.inputs.iter().flat_map(Statement::terms));
        let mut taken: Vec<Var> = Vec::new();
        let mut name = |(var, index): (&Var, u32)| {
            let own = || known.iter().copied().filter(|other| other.sort == var.sort);
            let stem = own().next().unwrap_or(var);
            let letters = ["xyzwuv", "XYZWUV"].into_iter().find(|letters| letters.contains(&*stem.name));
            let is_unused = |name: &str| {
                self.signature.ops_named(name).is_empty() && known.iter().all(|it| *it.name != *name)
            };
            let more = letters.unwrap_or_default().chars().map(String::from).filter(|name| is_unused(name));
            let mut names = own().cloned().chain(more.map(|name| Var::new(name, var.sort)));
            let next = names.find(|name| taken.iter().all(|other| other.name != name.name));
            taken.extend(next.clone());
            Term::var(next.unwrap_or_else(|| Var { index, ..stem.clone() }))
        };
        let vars = Term::distinct_vars(terms);
        let named: Vec<Term> = vars.iter().copied().zip(1..).map(&mut name).collect();
        let distinct = tidy_names(&self.signature, &named);
        vars.into_iter().cloned().zip(named.iter().map(|var| distinct.apply(&self.signature, var))).collect()
    }

    pub fn renamed(&self, equation: &Equation) -> Equation {
        let renaming = self.renaming(equation);
        equation.each_ref().map(|side| renaming.apply(&self.signature, side))
    }
}

/// A message and its help.
type Fault = (String, &'static str);

fn statement_fault(statement: &Statement) -> Option<Fault> {
    let (what, help) = if !statement.is_equation() {
        ("a membership", "completion needs sorts that the declarations alone decide")
    } else if !statement.condition.is_empty() {
        ("a conditional equation", "`reduct pairs` and `reduct check` take conditional equations")
    } else if statement.owise {
        ("an `owise` equation", "it holds on the condition that no other applies; write out its cases")
    } else {
        return None;
    };
    Some((format!("completion takes only unconditional equations, and this is {what}"), help))
}

fn term_fault(theory: &Theory, term: &Term) -> Option<Fault> {
    term.subterms().filter_map(Term::op).find_map(|op| {
        let (operator, name) = (theory.signature.op(op), &theory.signature.op(op).name);
        let has_equations =
            || theory.statements.iter().any(|it| it.library && it.is_equation() && it.left.op() == Some(op));
        let computes = operator.builtin.is_some_and(|builtin| !builtin.is_constructor());
        if computes || operator.library && (operator.identity().is_some() || has_equations()) {
            let help = "declare an operator of your own, with its equations";
            return Some((format!("completion cannot reason about the library's `{name}`"), help));
        }
        (0..operator.arity()).any(|index| !operator.is_evaluated(index)).then(|| {
            let help = "completion rewrites in every argument; remove the strategy";
            (format!("`{name}` has an argument that is never evaluated"), help)
        })
    })
}

/// No ordering is compatible with identity or idempotence, so they become inputs wherever they could matter.
fn unfold_attributes(
    theory: &mut Theory,
    used: &mut BTreeSet<OpId>,
    inputs: &mut Vec<Statement>,
) -> Vec<OpId> {
    let old = Arc::clone(&theory.signature);
    let identity_ops =
        |op: OpId| old.op(op).identity().into_iter().flat_map(Term::subterms).filter_map(Term::op);
    let mut unfolded = Vec::new();
    while let Some((op, operator)) = old.ops().find(|&(op, operator)| {
        let matters = used.contains(&op) || identity_ops(op).any(|other| used.contains(&other));
        let collapses = operator.attributes.idem || operator.identity().is_some();
        collapses && matters && !operator.library && !unfolded.contains(&op)
    }) {
        unfolded.push(op);
        used.extend(identity_ops(op).chain([op]));
        let signature = Arc::make_mut(&mut theory.signature);
        let attributes = &mut signature.op_mut(op).attributes;
        (attributes.left_identity, attributes.right_identity, attributes.idem) = (None, None, false);
        let attributes = &operator.attributes;
        let right_identity = attributes.right_identity.as_ref().filter(|_| !attributes.comm);
        let laws = [
            ("identity", 1, attributes.left_identity.as_ref().map(Some)),
            ("identity", 0, right_identity.map(Some)),
            ("idempotence", 0, attributes.idem.then_some(None)),
        ];
        for (label, place, other) in laws.into_iter().filter_map(|(a, b, other)| Some((a, b, other?))) {
            for sort in maximal(signature, operator.declarations.iter().map(|it| it.domain[place])) {
                let var = Term::var(Var::new("X", sort));
                let var = tidy_names(signature, [&var]).apply(signature, &var);
                let mut args = vec![other.unwrap_or(&var).clone(); 2];
                args[place] = var.clone();
                let law =
                    Statement::new(signature.app(op, args), Conclusion::Equation(var), theory.span.clone());
                inputs.push(Statement { label: Some(label.to_owned()), ..law });
            }
        }
    }
    unfolded
}

/// The sorts that are below no other.
pub(super) fn maximal(signature: &Signature, sorts: impl Iterator<Item = SortId>) -> Vec<SortId> {
    let sorts: BTreeSet<SortId> = sorts.collect();
    let is_below =
        |sort: SortId| sorts.iter().any(|&other| other != sort && signature.sorts.leq(sort, other));
    sorts.iter().copied().filter(|&sort| !is_below(sort)).collect()
}
