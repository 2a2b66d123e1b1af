//! Whether a tree of right inferences answers its goal.

use super::negative::{Objection, Refuter, worst};
use super::{Doubt, Inference, Node, Proof};
use crate::term::Term;
use crate::theory::{Arrow, Conclusion, Fragment, Goal, Span, Statement, Theory};

/// The outer error says why the goal is plainly not met. `steps` counts the steps from the root's term to its result.
pub fn check(
    theory: &Theory,
    proof: &Proof,
    steps: u64,
    refuter: &mut Refuter,
) -> Result<Result<(), Objection>, String> {
    let (root, partial) = (proof.root(), Err(Objection::Unchecked(Doubt::Goal)));
    let is_query = matches!(proof.goal, Goal::Search { .. } | Goal::Match { .. });
    let result = root
        .to
        .as_ref()
        .filter(|_| !matches!(root.inference, Inference::Condition(_) | Inference::Membership(_)));
    let result = match result {
        _ if proof.part => return Ok(if is_query { partial } else { Ok(()) }),
        None if is_query => return Err("its root leads to no state".into()),
        None => return Ok(partial),
        Some(result) => result,
    };
    // A subtree that was exported without `part` has the goal of a whole run.
    let excused = |claim: Result<(), Objection>| match claim {
        Err(Objection::Applies(..)) if is_one_step(theory, root) => partial.clone(),
        claim => claim,
    };
    Ok(match proof.goal {
        Goal::Strategy { .. } => partial.clone(),
        Goal::Reduce(_) => excused(refuter.is_normal(result)),
        Goal::Rewrite { .. } if theory.steps_by_equations() => excused(refuter.is_normal(result)),
        // A round of messages counts as one step, and a proof does not tell where one ends.
        Goal::FairRewrite { bound: Some(bound), .. }
            if steps > bound && theory.statements.iter().any(|it| theory.delivers(it)) =>
        {
            partial.clone()
        }
        Goal::Rewrite { bound: Some(bound), .. } | Goal::FairRewrite { bound: Some(bound), .. }
            if steps > bound =>
        {
            return Err(format!("it takes {steps} steps by rules, and its goal allows {bound}"));
        }
        // A fair rewrite that stops at its bound leaves the state as it is.
        Goal::FairRewrite { bound, .. } if bound == Some(steps) => Ok(()),
        Goal::Rewrite { bound, .. } if bound == Some(steps) => excused(refuter.is_normal(result)),
        Goal::Rewrite { .. } | Goal::FairRewrite { .. } => {
            excused(worst([refuter.is_normal(result), refuter.is_final(result)]))
        }
        Goal::Search { arrow, ref pattern, ref condition, depth, .. } => {
            let (least, most) = match arrow {
                Arrow::One => (1, Some(1)),
                Arrow::Plus => (1, depth),
                Arrow::Star | Arrow::Final | Arrow::Branching => (0, depth),
            };
            if steps < least || most.is_some_and(|most| steps > most) {
                return Err(format!(
                    "the arrow and the depth of its goal do not allow a path of length {steps}"
                ));
            }
            let meets = meets(theory, pattern, condition, result, refuter)?;
            let normal = if theory.steps_by_equations() { Ok(()) } else { refuter.is_normal(result) };
            let successors = match arrow {
                Arrow::Final => refuter.is_final(result),
                Arrow::Branching => partial,
                _ => Ok(()),
            };
            worst([meets, normal, successors])
        }
        Goal::Match { .. } => partial,
        // It claims its steps, and nothing about where they end.
        Goal::Path { .. } => Ok(()),
    })
}

fn is_one_step(theory: &Theory, root: &Node) -> bool {
    match root.inference {
        Inference::Reflexivity => false,
        Inference::Transitivity => theory.steps_by_equations() && root.premises().count() == 1,
        _ => true,
    }
}

fn meets(
    theory: &Theory,
    pattern: &Term,
    condition: &[Fragment],
    state: &Term,
    refuter: &mut Refuter,
) -> Result<Result<(), Objection>, String> {
    let conclusion = if theory.steps_by_equations() { Conclusion::Equation } else { Conclusion::Rule };
    let test = Statement {
        condition: condition.to_vec(),
        ..Statement::new(pattern.clone(), conclusion(pattern.clone()), Span::generated())
    };
    match refuter.applies(&test, state, false, false) {
        Some(true) => Ok(Ok(())),
        None => Ok(Err(Objection::Unchecked(Doubt::Condition))),
        Some(false) => {
            let show = |term| theory.signature.show_within(term, super::check::QUOTED);
            let with = if condition.is_empty() { "" } else { " with its condition" };
            Err(format!(
                "its result `{}` does not match the goal's pattern `{}`{with}",
                show(state),
                show(pattern)
            ))
        }
    }
}
