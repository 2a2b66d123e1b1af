//! From an overlap to its verdict.

use super::case::{Case, Contradiction};
use super::{Diagram, Divergence, Pair, Resolution};
use crate::analysis::Claim;
use crate::analysis::kernel::{Cause, Layer, Overlap, Step, System, join};
use crate::analysis::model::Model;
use crate::analysis::ordering::Effort;
use crate::term::{Position, Term};
use crate::theory::{Budget, Fragment};

/// How long a term in a reason may be.
const QUOTED: usize = 70;

/// What is taken for granted of the terms in a condition. A proof of confluence has it by induction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hypothesis {
    /// Any two reducts of one of them can meet.
    Confluent,
    /// Each has exactly one normal form, so that variables may be taken to stand for normal forms.
    Convergent,
}

/// Why a condition never holds.
pub enum Infeasibility {
    Contradiction(Contradiction),
    /// With the interpretation of each operator.
    Model {
        size: usize,
        tables: Vec<Claim>,
    },
    /// Case analysis refutes these tests, whose rules terminate by this proof.
    Tests {
        shown: String,
        proof: Vec<Claim>,
    },
}

impl Infeasibility {
    pub fn support(self) -> Vec<Claim> {
        match self {
            Self::Contradiction(_) => Vec::new(),
            Self::Model { tables: claims, .. } | Self::Tests { proof: claims, .. } => claims,
        }
    }
}

impl std::fmt::Display for Infeasibility {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Contradiction(contradiction) => f.write_str(contradiction),
            Self::Model { size, .. } => {
                write!(f, "the condition is false in a model of the statements that has {size} values")
            }
            Self::Tests { shown, .. } => write!(f, "no way to evaluate {shown} succeeds"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    pub system: &'a System,
    pub budget: &'a Budget,
    pub hypothesis: Hypothesis,
    /// For each reduction or search.
    pub fuel: usize,
    /// How many reducts, cases or instances a search looks at.
    pub reach: usize,
}

impl<'a> Resolver<'a> {
    pub fn new(system: &'a System, budget: &'a Budget) -> Self {
        let normalises = !system.equations().is_context_sensitive() && !system.converts();
        let hypothesis = if normalises { Hypothesis::Convergent } else { Hypothesis::Confluent };
        Self { system, budget, hypothesis, fuel: 20_000, reach: 64 }
    }

    /// The same with `times` the effort.
    pub fn harder(self, times: usize) -> Self {
        Self { fuel: self.fuel * times, reach: self.reach * times, ..self }
    }

    pub fn show(&self, term: &Term) -> String {
        self.system.signature.printer().bare().show_within(term, QUOTED)
    }

    /// The verdict, under this resolver's hypothesis.
    pub fn pair(&self, overlap: &Overlap) -> Pair {
        self.described(overlap, self.resolve(overlap))
    }

    /// The verdict of a pair on its own. A condition that searches among reducts can hold on terms with two normal
    /// forms, so there a witness overrules what was taken on trust. It can hold on terms with none, too.
    pub fn pair_alone(&self, overlap: &Overlap, terminates: impl FnOnce() -> bool) -> Pair {
        let pair = self.pair(overlap);
        let searches = self.system.layer() == Layer::Equations
            && overlap.condition.iter().any(|it| matches!(it, Fragment::Rewrite(..) | Fragment::Join(..)));
        if !searches || !matches!(pair.verdict, Resolution::Joinable | Resolution::Infeasible) {
            return pair;
        }
        if let Some(found) = self.witness(overlap) {
            return self.described(overlap, self.refuted(found));
        }
        let wary = Self { hypothesis: Hypothesis::Confluent, ..*self };
        if wary.pair(overlap).verdict.is_harmless() || terminates() {
            return pair;
        }
        let reason = format!("{} on normal forms, but termination was not shown", pair.verdict);
        Pair { verdict: Resolution::Unknown, reason, ..pair }
    }

    fn refuted(&self, found: Divergence) -> (Resolution, String, Diagram) {
        (Resolution::NotJoinable, found.reason(|term| self.show(term)), found.diagram)
    }

    fn described(
        &self,
        overlap: &Overlap,
        (verdict, reason, diagram): (Resolution, String, Diagram),
    ) -> Pair {
        let Overlap { rules, position, peak, reducts: [left, right], condition } = overlap.clone();
        let rules = rules.map(|rule| self.system.rules()[rule].id);
        Pair { rules, position, peak, left, right, condition, verdict, reason, diagram }
    }

    /// The peak with its two steps.
    pub fn peak(&self, overlap: &Overlap) -> Diagram {
        let step = |side: usize, position: Position| {
            let cause = Cause::Statement(self.system.rules()[overlap.rules[side]].id);
            vec![Step { cause, position, term: overlap.reducts[side].clone() }]
        };
        Diagram {
            peak: overlap.peak.clone(),
            sides: [step(0, Position::default()), step(1, overlap.position.clone())],
        }
    }

    fn resolve(&self, overlap: &Overlap) -> (Resolution, String, Diagram) {
        let bare = |verdict, reason: &str| (verdict, reason.to_owned(), self.peak(overlap));
        if overlap.reducts[0] == overlap.reducts[1] {
            return bare(Resolution::Trivial, "both sides are the same term");
        }
        let mut case = self.case(overlap);
        if let Err(contradiction) = self.simplify(&mut case) {
            return bare(Resolution::Infeasible, &contradiction);
        }
        if let Some(diagram) = self.join(&case) {
            let given = if overlap.condition.is_empty() { "" } else { "given the condition, " };
            let reason = format!("{given}both sides reduce to {}", self.show(diagram.ends()[0]));
            return (Resolution::Joinable, reason, diagram);
        }
        let by_cases = !overlap.condition.is_empty() && self.hypothesis == Hypothesis::Convergent;
        if by_cases && self.has_no_solution(&case, self.reach) {
            return bare(Resolution::Infeasible, "no way to evaluate the condition on normal forms succeeds");
        }
        if let Some(found) = self.witness(overlap) {
            return self.refuted(found);
        }
        match by_cases.then(|| self.split(&case, &mut (self.reach / 2))).flatten() {
            Some(true) => {
                bare(Resolution::Joinable, "the sides meet in each case in which the condition holds")
            }
            Some(false) => bare(Resolution::Infeasible, "each case of the condition is contradictory"),
            None => match self.refuting_model(&overlap.condition) {
                Some(why) => bare(Resolution::Infeasible, &why.to_string()),
                None => bare(Resolution::Unknown, "neither a common reduct nor a witness was found"),
            },
        }
    }

    /// Reduces both sides to one term, assuming the condition.
    fn join(&self, case: &Case) -> Option<Diagram> {
        let (mut rewriter, mut diagram) = (self.assuming(case, None), self.peak(&case.overlap));
        for steps in &mut diagram.sides {
            steps[0].term = rewriter.state(steps[0].term.clone())?;
        }
        let [a, b] = diagram.ends();
        let [mut left, mut right] =
            [a, b].map(|side| rewriter.with_share(self.fuel / 2, |it| it.reduce(side)).steps);
        // The reductions are cut at the first term that they share.
        let reached = |start: &Term, steps: &[Step], term: &Term| {
            [start].into_iter().chain(steps.iter().map(|step| &step.term)).position(|other| other == term)
        };
        let last = left.last().map_or(a, |step| &step.term);
        let more = if reached(b, &right, last).is_some() {
            let terms = [a].into_iter().chain(left.iter().map(|step| &step.term)).enumerate();
            let (own, other) =
                terms.into_iter().find_map(|(own, term)| Some((own, reached(b, &right, term)?)))?;
            left.truncate(own);
            right.truncate(other);
            [left, right]
        } else {
            rewriter.refuel(self.fuel);
            join(&mut rewriter, a, b, self.reach).ok()?
        };
        diagram.sides.iter_mut().zip(more).for_each(|(steps, more)| steps.extend(more));
        Some(diagram)
    }

    /// If each of at most `nodes` cases is joinable or contradictory, whether any is joinable.
    fn split(&self, case: &Case, nodes: &mut usize) -> Option<bool> {
        let mut pending = vec![case.clone()];
        let mut joined = false;
        while let Some(case) = pending.pop() {
            let narrowed =
                || Some(self.children(&self.narrowable(&case))?.into_iter().map(|it| it.0).collect());
            for mut child in self.alternatives(&case).or_else(narrowed)? {
                *nodes = nodes.checked_sub(1).filter(|_| self.budget.check().is_ok())?;
                if self.simplify(&mut child).is_err() || self.has_no_solution(&child, self.reach / 4) {
                    continue;
                }
                match self.join(&child) {
                    Some(_) => joined = true,
                    None => pending.insert(0, child),
                }
            }
        }
        Some(joined)
    }

    fn bare_case(&self, term: &Term, condition: Vec<Fragment>) -> Case {
        let (peak, reducts) = (term.clone(), [term.clone(), term.clone()]);
        self.case(&Overlap { rules: [0; 2], position: Position::default(), peak, reducts, condition })
    }

    /// Whether case analysis shows that no normal forms meet `condition`.
    pub fn is_unsolvable(&self, condition: Vec<Fragment>) -> bool {
        let Some(term) = condition.first().map(|fragment| fragment.sides().0.clone()) else { return false };
        let mut case = self.bare_case(&term, condition);
        self.simplify(&mut case).is_err() || self.has_no_solution(&case, self.reach)
    }

    /// Whether no instance of `term` by normal forms meets `condition`.
    pub fn is_contradictory(&self, term: &Term, condition: Vec<Fragment>) -> bool {
        let mut pending = vec![self.bare_case(term, condition)];
        for _ in 0..self.reach {
            let Some(mut case) = pending.pop() else { return true };
            if self.simplify(&mut case).is_ok() {
                let Some(cases) = self.alternatives(&case) else { return false };
                pending.extend(cases);
            }
        }
        false
    }

    /// Why the condition never holds, under this resolver's hypothesis.
    pub fn infeasible(&self, overlap: &Overlap) -> Option<Infeasibility> {
        let contradiction = self.simplify(&mut self.case(overlap)).err();
        contradiction.map(Infeasibility::Contradiction).or_else(|| self.refuting_model(&overlap.condition))
    }

    /// Why the condition never holds, by a finite model. Below [`Hypothesis::Convergent`] this takes nothing on trust.
    pub fn refuting_model(&self, condition: &[Fragment]) -> Option<Infeasibility> {
        if condition.is_empty() || self.system.layer() == Layer::Rules {
            return None;
        }
        let terms = || condition.iter().flat_map(Fragment::terms);
        let rules = match self.hypothesis == Hypothesis::Convergent || terms().all(Term::is_ground) {
            true => self.system.usable_rules(terms()),
            false => self.system.rules().iter().collect(),
        };
        let effort = Effort { conflicts: 8 * self.reach as u64, clauses: self.fuel as u64 };
        let find =
            |size| Model::refuting(&self.system.signature, &rules, condition, size, effort, self.budget);
        let (size, model) = (2..=4).find_map(|size| Some((size, find(size)?)))?;
        Some(Infeasibility::Model { size, tables: model.describe(&self.system.signature) })
    }
}
