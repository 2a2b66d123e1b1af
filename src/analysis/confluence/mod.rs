//! Confluence: any two reducts of a term have a common reduct.

mod automaton;
mod conditional;
mod convergent;
mod exclusion;
mod orthogonal;
mod plain;
mod premises;
mod refute;
mod rules;
mod schedule;
#[cfg(test)]
mod tests;

pub use self::schedule::check;
use super::kernel::{Cause, Layer, Overlap, Rule, Step, System};
use super::pairs::{Divergence, Pair, Resolution, Resolver};
use super::verdict::quote;
use super::{Claim, Verdict, termination};
use crate::term::Notation;
use crate::theory::{Budget, Conclusion, Exhausted, Span, Statement, StatementId, Theory};

/// How many pairs a proof lists.
const MOST_LISTED: usize = 60;

/// A proof, or why a criterion does not apply.
type Attempt = Result<Vec<Claim>, Claim>;

/// Operational termination of the equations and memberships, and at [`Layer::Rules`] of the rules with them.
pub(super) fn terminates(theory: &Theory, layer: Layer, budget: &Budget) -> Verdict {
    let kept = theory.entries().filter(|(_, statement)| layer == Layer::Rules || !statement.is_rule());
    let (ids, statements): (Vec<StatementId>, _) =
        kept.map(|(id, statement)| (id, statement.clone())).unzip();
    let mut verdict =
        termination::prove(&Theory { statements, ..theory.clone() }, is_locally_confluent, budget);
    Claim::relink(&mut verdict.proof, |id| ids.get(id.index()).copied());
    verdict
}

/// Whether each term that terminates is shown to have one normal form by the equations.
pub fn is_locally_confluent(theory: &Theory, budget: &Budget) -> bool {
    let mut problem = Problem::new(theory.clone(), Layer::Equations, budget);
    problem.resolve_pairs(1, budget).is_none()
        && premises::common(&problem, budget).is_ok()
        && convergent::locally(&problem, budget).is_ok()
        && budget.check().is_ok()
}

/// A theory with its overlaps.
struct Problem {
    theory: Theory,
    system: System,
    /// Those that can happen: `owise` waits for the other equations, and for its arguments.
    overlaps: Vec<Overlap>,
    /// Two rules whose overlaps are not all known.
    partial: Option<[usize; 2]>,
    exhausted: Option<Exhausted>,
    /// The verdicts of the first overlaps, or of all.
    pairs: Vec<Pair>,
}

impl Problem {
    fn new(theory: Theory, layer: Layer, budget: &Budget) -> Self {
        let system = System::new(&theory, layer);
        let mut all = system.overlaps(budget);
        let owise = |rule: usize| system.rules()[rule].owise;
        all.found.retain(|Overlap { rules: [outer, inner], position, .. }| match position.is_root() {
            true => owise(*outer) == owise(*inner),
            false => !owise(*outer),
        });
        let (partial, exhausted) = (all.partial.first().copied(), all.exhausted);
        Self { theory, system, overlaps: all.found, partial, exhausted, pairs: Vec::new() }
    }

    /// Other rules on this signature or an extension of it. No claim should point at their statements.
    fn derived(theory: Theory, rules: &[Rule], budget: &Budget) -> Self {
        let statement = |(index, rule): (usize, &Rule)| Statement {
            label: Some(format!("({})", index + 1)),
            condition: rule.condition.clone(),
            ..Statement::new(rule.left.clone(), Conclusion::Equation(rule.right.clone()), Span::generated())
        };
        let statements = rules.iter().enumerate().map(statement).collect();
        Self::new(Theory { statements, dropped: Vec::new(), ..theory }, Layer::Equations, budget)
    }

    /// Gives verdicts to the pairs that have none or are unknown, until one is not joinable.
    fn resolve_pairs(&mut self, effort: usize, budget: &Budget) -> Option<Divergence> {
        let resolver = Resolver::new(&self.system, budget).harder(effort);
        for (index, overlap) in self.overlaps.iter().enumerate().take_while(|_| budget.check().is_ok()) {
            if self.pairs.get(index).is_none_or(|pair| pair.verdict == Resolution::Unknown) {
                let pair = resolver.pair(overlap);
                if pair.verdict == Resolution::NotJoinable {
                    return Some(Divergence::of(&self.system, pair.diagram, budget));
                }
                self.pairs.splice(index..self.pairs.len().min(index + 1), [pair]);
            }
        }
        None
    }

    /// Tries the criteria of one round: first those on the system as it is, then those that change it.
    fn prove(&self, round: usize, budget: &Budget) -> Result<Vec<Claim>, Vec<Claim>> {
        premises::common(self, budget).map_err(|obstacle| vec![obstacle])?;
        if round > 0 {
            return plain::by_other_rules(self, budget).ok_or_else(Vec::new);
        }
        let first = |attempt: Attempt, mut obstacles: Vec<Claim>| {
            attempt.map_err(|obstacle| {
                obstacles.push(obstacle);
                obstacles
            })
        };
        first(orthogonal::prove(self, budget), Vec::new())
            .or_else(|obstacles| plain::by_axioms(self, &budget.share(70)).ok_or(obstacles))
            .or_else(|obstacles| first(convergent::prove(self, &budget.share(70)), obstacles))
            .or_else(|obstacles| plain::by_criteria(self, budget).ok_or(obstacles))
            .or_else(|obstacles| conditional::by_other_rules(self, budget).ok_or(obstacles))
    }

    /// No criterion holds unless every overlap is known.
    fn knows_all_overlaps(&self) -> Result<(), Claim> {
        let Some([a, b]) = self.partial.map(|rules| rules.map(|rule| self.name(rule))) else { return Ok(()) };
        let why =
            self.exhausted.map_or("associativity may give infinitely many".into(), |limit| limit.to_string());
        Err(Claim::new(format!(
            "No criterion applies: the overlaps of {a} and {b} may not all be known, as {why}."
        )))
    }

    fn name(&self, rule: usize) -> String {
        self.theory.statement(self.system.rules()[rule].id).name()
    }

    /// A claim about an overlap, which starts with its rules and its peak.
    fn about(&self, overlap: &Overlap, text: &str) -> Claim {
        let ([outer, inner], peak) =
            (overlap.rules.map(|rule| self.name(rule)), quote(&self.theory, &overlap.peak));
        Claim::new(format!("{outer} and {inner} on {peak}: {text}"))
            .about(self.system.rules()[overlap.rules[0]].id)
    }

    /// The statements, for a proof about derived ones.
    fn listing(&self) -> Vec<Claim> {
        let line = |it: &Statement| {
            Claim::new(format!("{} {}", it.name(), it.show_body(self.theory.signature.printer().bare())))
        };
        self.theory.statements.iter().map(line).collect()
    }

    fn refuted(&self, found: &Divergence) -> Verdict {
        let (theory, diagram) = (&self.theory, &found.diagram);
        let step = |step: &Step| {
            let term = quote(theory, &step.term);
            match step.cause {
                Cause::Statement(id) => {
                    Claim::new(format!("→ {term}   by {}", theory.statement(id).name())).about(id)
                }
                _ => Claim::new(format!("→ {term}   by a built-in")),
            }
        };
        let side =
            |steps: &Vec<Step>| Claim::new(quote(theory, &diagram.peak)).because(steps.iter().map(step));
        let mut proof = vec![
            Claim::new(found.reason(|term| quote(theory, term)) + ".")
                .because(diagram.sides.iter().map(side)),
        ];
        proof.extend(found.explanation(&self.system, |term| quote(theory, term)));
        if !diagram.peak.is_ground() && theory.signature.notation == Notation::Mixfix {
            proof.push(Claim::new("The witness has variables. Terms without any may still be confluent."));
        }
        Verdict::no(proof, Some(diagram.peak.clone()))
    }
}

/// The first claims, and a line that counts the others.
fn listed(claims: impl IntoIterator<Item = Claim>) -> Vec<Claim> {
    let mut claims = claims.into_iter();
    let mut shown: Vec<Claim> = claims.by_ref().take(MOST_LISTED).collect();
    shown.extend(
        Some(claims.count()).filter(|&more| more > 0).map(|more| Claim::new(format!("and {more} more"))),
    );
    shown
}
