//! Where a rule meets an equation. Terms are normalised before rules apply, which must lose no rewrite (Durán and
//! Meseguer, "On the Church-Rosser and coherence properties of conditional order-sorted rewrite theories").

use std::sync::Arc;

use super::{Diagram, Pair, Resolution, Resolver};
use crate::analysis::kernel::{Cause, End, Layer, Overlap, Overlaps, Rewriter, Step, System, VariableMode};
use crate::term::{Position, Signature, Term};
use crate::theory::{Budget, Conclusion, Fragment, Statement, StatementId, Theory};

/// The rules and the equations of a theory, side by side.
pub struct Mixed {
    /// All of them as equations that apply anywhere, to find overlaps with.
    merged: System,
    is_rule: Vec<bool>,
}

impl Mixed {
    pub fn new(theory: &Theory) -> Self {
        let mut signature = Signature::clone(&theory.signature);
        let lazy = theory.signature.ops().filter(|(_, it)| it.attributes.strategy.is_some());
        lazy.for_each(|(op, _)| signature.op_mut(op).attributes.strategy = None);
        let as_equation = |statement: &Statement| match &statement.conclusion {
            Conclusion::Rule(right) => {
                Statement { conclusion: Conclusion::Equation(right.clone()), ..statement.clone() }
            }
            _ => statement.clone(),
        };
        let statements = theory.statements.iter().map(as_equation).collect();
        let merged = System::new(
            &Theory { signature: Arc::new(signature), statements, ..theory.clone() },
            Layer::Equations,
        );
        let is_rule = merged.rules().iter().map(|it| theory.statement(it.id).is_rule()).collect();
        Self { merged, is_rule }
    }

    pub fn statement_count(&self) -> usize {
        self.is_rule.len()
    }

    pub fn statements(&self, indices: [usize; 2]) -> [StatementId; 2] {
        indices.map(|index| self.merged.rules()[index].id)
    }

    /// The overlaps of the other kind of statement into statement `outer`. One at the top belongs to the rule.
    pub fn overlaps_into(&self, rules: &System, outer: usize, budget: &Budget) -> Overlaps {
        let others = |part: &Term, at_top: bool| {
            let mut found = self.merged.candidates(part, true);
            found.retain(|&mut inner| {
                self.is_rule[inner] != self.is_rule[outer] && (self.is_rule[outer] || !at_top)
            });
            found
        };
        let inner = if self.is_rule[outer] { rules.equations() } else { rules };
        let mut overlaps = self.merged.overlaps_among(outer, others, budget);
        overlaps.found.retain(|it| is_open(inner, &self.merged.rules()[outer].left, &it.position));
        overlaps
    }

    /// `resolver` is of the rules.
    pub fn pair(&self, resolver: &Resolver, overlap: &Overlap) -> Pair {
        let (rules, side) = (self.statements(overlap.rules), usize::from(!self.is_rule[overlap.rules[0]]));
        let start = |overlap: &Overlap| {
            let step = |side: usize, position: Position| {
                vec![Step {
                    cause: Cause::Statement(rules[side]),
                    position,
                    term: overlap.reducts[side].clone(),
                }]
            };
            Diagram {
                peak: overlap.peak.clone(),
                sides: [step(0, Position::default()), step(1, overlap.position.clone())],
            }
        };
        let mut case = resolver.case(overlap);
        let (verdict, reason, diagram) = if let Err(contradiction) = resolver.simplify(&mut case) {
            (Resolution::Infeasible, contradiction, start(overlap))
        } else if let Some(diagram) = kept(&mut resolver.assuming(&case, None), start(&case.overlap), side) {
            let reason =
                format!("after normalising, the rules still reach {}", resolver.show(diagram.ends()[0]));
            (Resolution::Joinable, reason, diagram)
        } else if let Some(mut diagram) = resolver.loss(&overlap.peak, &overlap.condition, Some(rules[side]))
        {
            let reason = resolver.describe_loss(&diagram);
            diagram.sides.rotate_left(side);
            (Resolution::NotJoinable, reason, diagram)
        } else {
            (
                Resolution::Unknown,
                "the rewrite was shown neither to survive normalising nor to be lost".into(),
                start(overlap),
            )
        };
        let Overlap { position, peak, reducts: [left, right], condition, .. } = overlap.clone();
        Pair { rules, position, peak, left, right, condition, verdict, reason, diagram }
    }
}

/// Whether the system may take a step at this position.
fn is_open(system: &System, mut term: &Term, position: &Position) -> bool {
    position.0.iter().all(|&index| {
        let allowed = term.op().is_some_and(|op| system.allows(op, index));
        term = &term.args()[index];
        allowed
    })
}

/// Closes a peak whose side `by_rule` starts with the rule: the other side, normalised, needs at most one rule.
fn kept(rewriter: &mut Rewriter, mut diagram: Diagram, by_rule: usize) -> Option<Diagram> {
    for steps in &mut diagram.sides {
        let more = rewriter.equations().reduce(&steps[0].term);
        (more.end != End::Cut).then(|| steps.extend(more.steps))?;
    }
    let [wanted, normal] = [by_rule, 1 - by_rule].map(|side| diagram.ends()[side].clone());
    if wanted != normal {
        let step = rewriter.reducts(&normal).steps.into_iter().find(|step| step.term == wanted)?;
        diagram.sides[1 - by_rule].push(step);
    }
    Some(diagram)
}

impl Resolver<'_> {
    /// An instance of `term` with a rewrite, by `rule` if that is given, which its normal form lacks. The first side is
    /// that rewrite, and the second leads to the normal form.
    pub fn loss(&self, term: &Term, hints: &[Fragment], rule: Option<StatementId>) -> Option<Diagram> {
        let mut rewriter = Rewriter::new(self.system, VariableMode::Concrete, self.fuel, self.budget);
        self.ground_instances(term, hints, self.reach).into_iter().chain([term.clone()]).find_map(|peak| {
            rewriter.refuel(self.fuel);
            let normal = Some(rewriter.equations().reduce(&peak))
                .filter(|it| it.end == End::Irreducible && it.term != peak)?;
            let left = Some(rewriter.reducts(&normal.term)).filter(|it| it.complete)?;
            let is_lost = |step: &Step| {
                rule.is_none_or(|id| step.cause == Cause::Statement(id))
                    && step.term != normal.term
                    && left.steps.iter().all(|other| other.term != step.term)
            };
            let lost = rewriter.reducts(&peak).steps.into_iter().find(is_lost)?;
            Some(Diagram { peak, sides: [vec![lost], normal.steps] })
        })
    }

    pub fn describe_loss(&self, diagram: &Diagram) -> String {
        let (peak, [lost, normal]) = (self.show(&diagram.peak), diagram.ends().map(|end| self.show(end)));
        format!("{peak} rewrites to {lost}, but its normal form {normal} does not")
    }
}
