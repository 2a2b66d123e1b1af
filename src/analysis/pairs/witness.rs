//! Terms with two reducts that never meet.

use super::{Diagram, Resolver};
use crate::analysis::Claim;
use crate::analysis::kernel::{Cause, End, Overlap, Reach, Rewriter, Step, System, VariableMode, tidy_names};
use crate::solve::{matches, may_unify};
use crate::term::{Float, Literal, Notation, Substitution, Term, tuples};
use crate::theory::{Budget, Fragment};

/// For looking at one step again.
const FUEL: usize = 2_000_000;

/// How it is known that two terms have no common reduct.
#[derive(Clone, Debug)]
pub enum Separation {
    NormalForms,
    /// Their reducts are few, or keep tops that differ.
    Reducts,
    /// By an argument that has been checked where it was found.
    Proved(Claim),
}

/// A diagram whose ends have no common reduct.
#[derive(Clone, Debug)]
pub struct Divergence {
    pub diagram: Diagram,
    pub separation: Separation,
}

impl Divergence {
    /// The divergence that the diagram of a pair that is not joinable shows.
    pub fn of(system: &System, diagram: Diagram, budget: &Budget) -> Self {
        let mut rewriter = Rewriter::new(system, VariableMode::Concrete, FUEL, budget);
        let normal = diagram.ends().into_iter().all(|end| rewriter.is_irreducible(end));
        Self { diagram, separation: if normal { Separation::NormalForms } else { Separation::Reducts } }
    }

    /// Takes every step again with a new rewriter, and looks at the ends again.
    pub fn is_genuine(&self, system: &System, budget: &Budget) -> bool {
        let mut rewriter = Rewriter::new(system, VariableMode::Concrete, FUEL, budget);
        for steps in &self.diagram.sides {
            let mut from = &self.diagram.peak;
            for step in steps {
                rewriter.refuel(FUEL);
                if !rewriter
                    .reducts(from)
                    .steps
                    .iter()
                    .any(|it| it.term == step.term && it.cause == step.cause)
                {
                    return false;
                }
                from = &step.term;
            }
        }
        let [a, b] = self.diagram.ends();
        a != b
            && match self.separation {
                Separation::NormalForms => rewriter.is_irreducible(a) && rewriter.is_irreducible(b),
                Separation::Reducts => {
                    let [a, b] = [a, b].map(|end| future(&mut rewriter, end));
                    are_apart(system, &a, &b)
                }
                Separation::Proved(_) => true,
            }
    }

    /// Why the ends never meet, unless they are normal forms.
    pub fn explanation(&self, system: &System, show: impl Fn(&Term) -> String) -> Option<Claim> {
        let budget = Budget::default();
        let mut rewriter = Rewriter::new(system, VariableMode::Concrete, FUEL, &budget);
        let describe = |end: &Term| {
            let text = match few_reducts(&mut rewriter, end).as_deref() {
                Some([_]) => "has no reduct but itself".into(),
                Some(all) => {
                    let others: Vec<String> = all[1..].iter().map(&show).collect();
                    format!("reduces to nothing but {}", others.join(" and "))
                }
                None => format!("keeps the form {}", show(&system.outline(end))),
            };
            Claim::new(format!("{} {text}", show(end)))
        };
        match &self.separation {
            Separation::NormalForms => None,
            Separation::Reducts => {
                Some(Claim::new("They never meet:").because(self.diagram.ends().map(describe)))
            }
            Separation::Proved(claim) => Some(claim.clone()),
        }
    }

    /// One sentence, with terms as `show` gives them.
    pub fn reason(&self, show: impl Fn(&Term) -> String) -> String {
        let (peak, [a, b]) = (show(&self.diagram.peak), self.diagram.ends().map(&show));
        match self.separation {
            Separation::NormalForms => format!("{peak} has the two normal forms {a} and {b}"),
            _ => format!("{peak} reduces to {a} and to {b}, which have no common reduct"),
        }
    }
}

/// All the reducts of `term`, itself first, if they are few.
fn few_reducts(rewriter: &mut Rewriter, term: &Term) -> Option<Vec<Term>> {
    const FEW: usize = 24;
    let mut reach = Reach::new(term.clone());
    rewriter.with_share(100 * (FEW + term.size()), |rewriter| reach.grow(rewriter, FEW));
    reach.is_closed().then(|| reach.terms().cloned().collect())
}

/// Patterns that cover the reducts of `term`: the reducts themselves if they are few, else its cap.
fn future(rewriter: &mut Rewriter, term: &Term) -> Vec<Term> {
    let system = rewriter.system;
    match few_reducts(rewriter, term) {
        Some(all) => all.iter().map(|it| system.grounded(it)).collect(),
        None => vec![system.ground_cap(term)],
    }
}

fn are_apart(system: &System, a: &[Term], b: &[Term]) -> bool {
    !a.iter().any(|a| b.iter().any(|b| may_unify(&system.signature, a, b)))
}

/// Goes on from both ends of `start`, through at most `most` terms each, to terms without a common reduct.
/// With `most` at 0 it only compares their innermost normal forms.
pub fn diverge(rewriter: &mut Rewriter, start: &Diagram, most: usize) -> Option<Divergence> {
    const CANDIDATES: usize = 24;
    let extended = |more: [Vec<Step>; 2], separation| {
        let mut diagram = start.clone();
        diagram.sides.iter_mut().zip(more).for_each(|(steps, more)| steps.extend(more));
        while let [[a, ..], [b, ..]] = diagram.sides.each_ref().map(Vec::as_slice)
            && a.term == b.term
        {
            diagram.peak = diagram.sides.each_mut().map(|steps| steps.remove(0))[0].term.clone();
        }
        Some(Divergence { diagram, separation })
    };
    let share = rewriter.fuel() / 5;
    let ends = start.ends().map(|end| rewriter.with_share(share, |rewriter| rewriter.reduce(end)));
    if ends.iter().all(|it| it.end == End::Irreducible) && ends[0].term != ends[1].term {
        return extended(ends.map(|reduction| reduction.steps), Separation::NormalForms);
    }
    if most == 0 {
        return None;
    }
    let reaches = start.ends().map(|end| {
        let mut reach = Reach::new(end.clone());
        rewriter.with_share(share, |rewriter| reach.grow(rewriter, most));
        reach
    });
    let normal = [0, 1].map(|side| {
        let innermost = (ends[side].end == End::Irreducible).then_some(&ends[side].term);
        reaches[side].normal_forms().take(2).chain(innermost).collect::<Vec<_>>()
    });
    let paths = |terms: [&Term; 2]| {
        let path = |side: usize| match reaches[side].contains(terms[side]) {
            true => reaches[side].path(terms[side]),
            false => ends[side].steps.clone(),
        };
        [0, 1].map(path)
    };
    if let Some(pair) = tuples(normal.to_vec()).find(|pair| pair[0] != pair[1]) {
        return extended(paths([pair[0], pair[1]]), Separation::NormalForms);
    }
    let futures = [0, 1].map(|side| {
        let terms = normal[side].iter().copied().chain(reaches[side].terms().take(CANDIDATES.max(most / 16)));
        terms.map(|term| (term, future(rewriter, term))).collect::<Vec<_>>()
    });
    let pairs = futures[0].iter().flat_map(|a| futures[1].iter().map(move |b| (a, b)));
    let (a, b) = pairs.into_iter().find(|(a, b)| are_apart(rewriter.system, &a.1, &b.1))?;
    extended(paths([a.0, b.0]), Separation::Reducts)
}

impl Resolver<'_> {
    /// An instance of the pair whose sides never meet. A ground one is preferred.
    pub fn witness(&self, overlap: &Overlap) -> Option<Divergence> {
        let signature = &*self.system.signature;
        let mut rewriter = Rewriter::new(self.system, VariableMode::Concrete, self.fuel, self.budget);
        let mut attempt = |peak: &Term, most: usize| {
            let starts = self.instances(&mut rewriter, overlap, peak);
            starts.iter().find_map(|start| {
                rewriter.refuel(if most == 0 { self.fuel / 4 } else { self.fuel });
                diverge(&mut rewriter, start, most).filter(|found| found.is_genuine(self.system, self.budget))
            })
        };
        let open = attempt(&overlap.peak, self.reach);
        let general = overlap.condition.is_empty() && signature.notation != Notation::Mixfix;
        if general && !matches!(open, Some(Divergence { separation: Separation::NormalForms, .. })) {
            return open;
        }
        let tries = if overlap.condition.is_empty() { self.reach / 4 } else { self.reach * 2 };
        let ground = self.ground_instances(&overlap.peak, &overlap.condition, tries);
        let found = ground.iter().find_map(|peak| attempt(peak, 0)).or(open);
        if found.is_some() || overlap.condition.is_empty() {
            return found;
        }
        let solved = self.solutions(&self.case(overlap), self.reach).into_iter().take(self.reach / 8);
        let solved: Vec<Term> =
            solved.map(|peak| tidy_names(signature, [&peak]).apply(signature, &peak)).collect();
        let grounded = solved.iter().flat_map(|peak| self.ground_instances(peak, &overlap.condition, 4));
        let found = grounded.into_iter().find_map(|peak| attempt(&peak, 0));
        found
            .or_else(|| solved.iter().chain(ground.iter().take(4)).find_map(|peak| attempt(peak, self.reach)))
    }

    /// Up to `most` small instances of `peak`. The literals of `condition` and their neighbours are among the values.
    pub(super) fn ground_instances(&self, peak: &Term, condition: &[Fragment], most: usize) -> Vec<Term> {
        let signature = &*self.system.signature;
        let mut mentioned: Vec<Term> = Vec::new();
        for part in condition.iter().flat_map(Fragment::terms).flat_map(Term::subterms) {
            match part.as_literal() {
                Some(Literal::Int(value)) => {
                    mentioned.extend([0, 1, -1].into_iter().filter_map(|by| signature.int(value + by)))
                }
                Some(Literal::Float(value)) => {
                    let near = [0.0, 0.5, -0.5].into_iter().filter_map(|by| Float::new(value.get() + by));
                    mentioned.extend(near.filter_map(|value| signature.literal(Literal::Float(value))));
                }
                _ => mentioned.extend((part.is_ground() && self.is_value(part)).then(|| part.clone())),
            }
        }
        let vars = peak.vars();
        let choices = vars.iter().map(|var| {
            let samples = || self.system.samples().of(signature, var.sort);
            let mentioned = mentioned.iter().filter(|term| signature.sorts.leq(term.sort(), var.sort));
            let mut values: Vec<Term> = Vec::new();
            for value in samples().take(2).chain(mentioned).chain(samples()).take(most) {
                if !values.contains(value) {
                    values.push(value.clone());
                }
            }
            values
        });
        let instance = |values: Vec<Term>| {
            Substitution::from_iter(vars.iter().cloned().zip(values)).apply(signature, peak)
        };
        tuples(choices.collect::<Vec<_>>()).take(most).map(instance).collect()
    }

    /// The ways in which the two steps of `overlap` can really be taken from `peak`, an instance of its own.
    pub fn instances(&self, rewriter: &mut Rewriter, overlap: &Overlap, peak: &Term) -> Vec<Diagram> {
        const MOST: usize = 6;
        let signature = &*self.system.signature;
        rewriter.refuel(self.fuel);
        if self.budget.check().is_err() || rewriter.state(peak.clone()).as_ref() != Some(peak) {
            return Vec::new();
        }
        let mut solutions = Vec::new();
        for bindings in
            matches(signature, &overlap.peak, peak, &Substitution::default()).within(self.budget).take(MOST)
        {
            for bindings in rewriter.solve(&overlap.condition, bindings, &overlap.reducts[0]).found {
                solutions.extend(rewriter.solve(&[], bindings, &overlap.reducts[1]).found);
            }
        }
        let steps = if solutions.is_empty() { Vec::new() } else { rewriter.reducts(peak).steps };
        let diagram = |bindings: &Substitution| {
            let [a, b] = [0, 1].map(|side| {
                let reduct = rewriter.state(bindings.apply(signature, &overlap.reducts[side]))?;
                let cause = Cause::Statement(self.system.rules()[overlap.rules[side]].id);
                steps.iter().find(|step| step.cause == cause && step.term == reduct).cloned()
            });
            (a.as_ref()?.term != b.as_ref()?.term)
                .then_some(Diagram { peak: peak.clone(), sides: [vec![a?], vec![b?]] })
        };
        solutions.iter().filter_map(diagram).take(MOST).collect()
    }
}
