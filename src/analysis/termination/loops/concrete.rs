//! Loops that depend on values, as those through `owise` and built-ins do: small ground terms are simply run.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::analysis::kernel::{Cause, Layer, Rewriter, Step, System, VariableMode};
use crate::analysis::{Claim, Verdict};
use crate::engine::{Engine, LoopKind, Stop};
use crate::term::{Substitution, Term, Var, tuples};
use crate::theory::{Budget, Exhausted, Statement, Theory};

pub const MOST_STEPS: u64 = 2_000;
const MOST_MEMORY: usize = 16 << 20;
/// For the states that rules lead to from one term.
const FUEL: usize = 20_000;

/// Up to `most` ground instances of the statement's left side, with small values and those near its own numbers.
pub fn instances(system: &System, statement: &Statement, most: usize) -> Vec<Term> {
    let (signature, left) = (&*system.signature, &statement.left);
    let numbers = statement.terms().flat_map(Term::subterms).filter_map(Term::as_int).take(4);
    let near: Vec<Term> =
        numbers.flat_map(|n| [n + 1, n.clone(), n - 1]).filter_map(|n| signature.int(n)).collect();
    let values = |var: &Var| {
        let mut samples = system.samples().of(signature, var.sort);
        let near = near.iter().filter(|number| signature.sorts.leq(number.sort(), var.sort));
        let (first, mut seen) = (samples.next(), FxHashSet::default());
        first.into_iter().chain(near).chain(samples).filter(|&value| seen.insert(value)).cloned().collect()
    };
    let vars = left.vars();
    let values: Vec<Vec<Term>> = vars.iter().map(values).collect();
    let instance = |values| vars.iter().cloned().zip(values).collect::<Substitution>().apply(signature, left);
    tuples(values).take(most).map(instance).collect()
}

/// The terms whose reduction does not end soon, each with why it was stopped.
fn unfinished<'t>(
    theory: &Theory,
    starts: &'t [Term],
    budget: &Budget,
) -> impl Iterator<Item = (&'t Term, Stop)> {
    let mut engine = Engine::new(Arc::new(theory.clone()));
    let limits = Budget {
        max_steps: Some(MOST_STEPS),
        max_memory: budget.max_memory.min(MOST_MEMORY),
        ..budget.clone()
    };
    let in_time = starts.iter().take_while(|_| budget.check().is_ok());
    in_time.filter_map(move |start| Some((start, engine.reduce(start, &limits).err()?)))
}

/// A term whose reduction seems to go on for ever.
pub fn endless<'t>(theory: &Theory, starts: &'t [Term], budget: &Budget) -> Option<&'t Term> {
    unfinished(theory, starts, budget).next().map(|(start, _)| start)
}

/// A term whose reduction the engine proves to go on for ever. The first that takes too many steps becomes `slow`.
pub fn reduce(theory: &Theory, starts: &[Term], slow: &OnceCell<Term>, budget: &Budget) -> Option<Verdict> {
    unfinished(theory, starts, budget).find_map(|(start, stop)| {
        if stop == Stop::Limit(Exhausted::Steps) {
            slow.get_or_init(|| start.clone());
        }
        let Stop::Loop(found) = stop else { return None };
        let show = |term| theory.signature.printer().bare().show_within(term, 400);
        let (start_text, again) = (show(start), show(found.terms.first()?));
        let text = match found.kind {
            LoopKind::Condition => {
                format!("Reducing {start_text} comes to {again}, which a condition then needs again, by:")
            }
            LoopKind::Cycle => format!("Reducing {start_text} comes to {again} again and again, by:"),
            LoopKind::Growth | LoopKind::Strategy(_) => return None,
        };
        let rules = found.rules.iter().map(|&id| Claim::new(theory.statement(id).name()).about(id));
        Some(Verdict::no(vec![Claim::new(text).because(rules)], Some(start.clone())))
    })
}

/// A state that the rules lead back to, by a search in depth from each term.
pub fn rewrite(theory: &Theory, starts: &[Term], budget: &Budget) -> Option<Verdict> {
    let system = System::new(theory, Layer::Rules);
    let mut seen: FxHashSet<Term> = FxHashSet::default();
    starts.iter().take_while(|_| budget.check().is_ok()).find_map(|start| {
        let mut rewriter = Rewriter::new(&system, VariableMode::Concrete, FUEL, budget);
        let term = rewriter.state(start.clone())?;
        let first = Step { cause: Cause::Builtin, position: Default::default(), term };
        let (mut path, mut choices): (Vec<Step>, _) = (Vec::new(), vec![vec![first]]);
        while let Some(untried) = choices.last_mut() {
            let Some(step) = untried.pop() else {
                choices.pop();
                path.pop();
                continue;
            };
            if let Some(at) = path.iter().position(|earlier| earlier.term == step.term) {
                path.push(step);
                return Some(cycle(theory, &path[at..]));
            }
            if rewriter.has_fuel() && seen.insert(step.term.clone()) {
                choices.push(rewriter.reducts(&step.term).steps);
                path.push(step);
            }
        }
        None
    })
}

fn cycle(theory: &Theory, steps: &[Step]) -> Verdict {
    let show = |term| theory.signature.printer().bare().show_within(term, 400);
    let line = |step| match step {
        &Step { cause: Cause::Statement(id), ref term, .. } => {
            Claim::new(format!("→ {}   by {}", show(term), theory.statement(id).name())).about(id)
        }
        _ => Claim::new(format!("→ {}", show(&step.term))),
    };
    let claim = Claim::new("The rules lead back to a state:").because([Claim::new(show(&steps[0].term))]);
    Verdict::no(vec![claim.because(steps[1..].iter().map(line))], Some(steps[0].term.clone()))
}
