//! The search for a proof: which technique is tried when.

use std::cell::OnceCell;

use super::abstraction::Abstraction;
use super::evaluate::is_deterministic;
use super::family::{BRIEF, FAIR, Family, LONG};
use super::graph::{Component, components, lookahead};
use super::pairs::dependency_pairs;
use super::premises::Premises;
use super::proof::{Group, Open, Removal};
use super::ranking::ranking;
use super::reduction::reduction_pair;
use super::refine::{Refinement, allows_refinement};
use super::removal::{allows_removal, remove_decreasing, remove_infeasible};
use super::rule::Rule;
use super::size_change::{size_change, subterm_criterion};
use super::usable::Obligations;
use crate::analysis::Claim;
use crate::analysis::ordering::Effort;
use crate::theory::{Budget, Exhausted, StatementId};

/// How hard the prover tries. Each stage also has all techniques of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Syntactic,
    Brief,
    Fair,
    Long,
}

#[derive(Clone, Copy, Debug)]
enum Technique {
    Subterm,
    SizeChange,
    Ranking,
    Lookahead,
    Ordering(Family, Effort),
    /// So many rounds of refinement, each followed by the techniques of a stage. It is kept only if it ends the proof.
    Refine(usize, Stage),
}

/// What is tried on a component, in order.
const TECHNIQUES: &[(Stage, Technique)] = &[
    (Stage::Syntactic, Technique::Subterm),
    (Stage::Syntactic, Technique::SizeChange),
    (Stage::Syntactic, Technique::Ranking),
    (Stage::Brief, Technique::Ordering(Family::Linear(1, 2), BRIEF)),
    (Stage::Brief, Technique::Ordering(Family::Branches(1, 2), BRIEF)),
    (Stage::Brief, Technique::Ordering(Family::Path, BRIEF)),
    (Stage::Brief, Technique::Ordering(Family::SharedMaxima(1, 2), BRIEF)),
    (Stage::Brief, Technique::Ordering(Family::Negative(1, 2), BRIEF)),
    (Stage::Fair, Technique::Lookahead),
    (Stage::Fair, Technique::Refine(3, Stage::Syntactic)),
    (Stage::Fair, Technique::Ordering(Family::Distributing(1, 2), FAIR)),
    (Stage::Fair, Technique::Ordering(Family::Linear(2, 3), FAIR)),
    (Stage::Fair, Technique::Ordering(Family::Matrix(2, 1, 1), FAIR)),
    (Stage::Fair, Technique::Ordering(Family::Products(1, 2), FAIR)),
    (Stage::Fair, Technique::Ordering(Family::Maxima(1, 2), FAIR)),
    (Stage::Fair, Technique::Ordering(Family::Kbo, FAIR)),
    (Stage::Fair, Technique::Ordering(Family::Fractional(3, 2), FAIR)),
    (Stage::Fair, Technique::Refine(4, Stage::Brief)),
    (Stage::Long, Technique::Ordering(Family::Multiplying(1, 2), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Distributing(2, 3), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Fractional(5, 3), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Negative(2, 3), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Matrix(2, 2, 2), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Matrix(3, 1, 1), FAIR)),
    (Stage::Long, Technique::Ordering(Family::SharedMaxima(2, 3), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Products(2, 2), FAIR)),
    (Stage::Long, Technique::Ordering(Family::Path, LONG)),
    (Stage::Long, Technique::Refine(3, Stage::Fair)),
    (Stage::Long, Technique::Ordering(Family::Matrix(3, 2, 2), LONG)),
];

/// What is tried on the rules themselves, before the pairs in each stage.
const REMOVALS: &[(Stage, Family, Effort)] = &[
    (Stage::Brief, Family::Linear(1, 2), BRIEF),
    (Stage::Brief, Family::Path, BRIEF),
    (Stage::Fair, Family::Kbo, BRIEF),
    (Stage::Fair, Family::Linear(2, 3), BRIEF),
    (Stage::Fair, Family::Distributing(2, 3), FAIR),
    (Stage::Long, Family::Products(2, 2), FAIR),
    (Stage::Long, Family::Matrix(2, 1, 2), FAIR),
];

pub struct Prover<'a> {
    premises: Premises<'a>,
    budget: &'a Budget,
    system: Abstraction,
    /// Why rules were dropped from the system.
    removals: Vec<Claim>,
    /// The system with the marked operators.
    marked: Abstraction,
    pair_count: usize,
    groups: Vec<Group>,
}

impl<'a> Prover<'a> {
    pub fn new(
        premises: Premises<'a>,
        mut system: Abstraction,
        budget: &'a Budget,
    ) -> Result<Self, Exhausted> {
        let removals = remove_infeasible(&mut system, budget)?.into_iter().collect();
        let mut prover = Self {
            premises,
            budget,
            marked: system.clone(),
            system,
            removals,
            pair_count: 0,
            groups: Vec::new(),
        };
        prover.make_pairs()?;
        Ok(prover)
    }

    fn make_pairs(&mut self) -> Result<(), Exhausted> {
        let mut marked = self.system.clone();
        let pairs = dependency_pairs(&mut marked);
        let components = components(&marked, &pairs, self.budget)?;
        self.groups = components.into_iter().map(|component| Group::new(&marked, component)).collect();
        (self.marked, self.pair_count) = (marked, pairs.len());
        Ok(())
    }

    /// Tries all that the stage has, and tells whether the proof is complete.
    pub fn advance(&mut self, stage: Stage) -> Result<bool, Exhausted> {
        if self.remove_rules(stage)? {
            self.make_pairs()?;
        }
        let refines = stage >= Stage::Fair && allows_refinement(&self.marked);
        let normal = refines && is_deterministic(&self.marked);
        let worker = Worker {
            premises: Some(&self.premises),
            system: &self.marked,
            budget: self.budget,
            refines,
            normal,
        };
        for group in &mut self.groups {
            worker.advance(group, stage)?;
            // The long techniques are not worth their time once there can be no proof.
            if stage == Stage::Long && !group.open.is_empty() {
                break;
            }
        }
        Ok(self.groups.iter().all(|group| group.open.is_empty()))
    }

    fn remove_rules(&mut self, stage: Stage) -> Result<bool, Exhausted> {
        let known = self.removals.len();
        let mut next = REMOVALS.iter().take_while(|entry| entry.0 < stage).count();
        while let Some(&(_, family, effort)) =
            REMOVALS.get(next).filter(|entry| entry.0 <= stage && allows_removal(&self.system))
        {
            next += 1;
            let Some(method) = family.method(&self.system, self.system.rules.iter()) else { continue };
            if let Some(claim) = remove_decreasing(&mut self.system, &method, effort, self.budget)? {
                self.removals.push(claim);
                next = 0;
            }
        }
        Ok(self.removals.len() > known)
    }

    /// The statements of the pairs that are still open.
    pub fn suspects(&self) -> Vec<StatementId> {
        let pairs = self.groups.iter().flat_map(|group| &group.open).flat_map(|open| &open.component.pairs);
        let mut suspects: Vec<StatementId> = pairs.filter_map(|pair| pair.origin()).collect();
        suspects.sort_unstable();
        suspects.dedup();
        suspects
    }

    /// The proof so far. The groups with open components come first.
    pub fn claims(&self) -> Vec<Claim> {
        let mut claims = self.removals.clone();
        if self.system.statements().next().is_none() {
            return claims;
        }
        let calls = "A dependency pair leads from a left side to a call that the statement makes";
        claims.push(Claim::new(match (self.pair_count, self.groups.len()) {
            (0, _) => "No statement makes a call that could go on for ever.".to_owned(),
            (_, 0) => format!("{calls}. No chain of them comes back to a pair."),
            _ => format!("{calls}. A run that never ends follows the cycles of their graph for ever."),
        }));
        let (done, open): (Vec<&Group>, Vec<&Group>) =
            self.groups.iter().partition(|group| group.open.is_empty());
        claims.extend(open.into_iter().chain(done).map(Group::claim));
        claims
    }
}

#[derive(Clone, Copy)]
struct Worker<'a> {
    /// `None` for refined pairs, in which a built-in need not stand for its value, nor a variable keep its sort.
    premises: Option<&'a Premises<'a>>,
    system: &'a Abstraction,
    budget: &'a Budget,
    refines: bool,
    /// Whether the variables of a chain can be taken to stand for normal forms.
    normal: bool,
}

impl Worker<'_> {
    /// Works on the group until all that is open has resisted every technique of the stage.
    fn advance(self, group: &mut Group, stage: Stage) -> Result<(), Exhausted> {
        let count = TECHNIQUES.iter().take_while(|entry| entry.0 <= stage).count();
        while let Some(at) = group.open.iter().position(|open| open.tried < count) {
            let Open { component, tried, .. } = group.open[at].clone();
            let obligations = OnceCell::new();
            for &(_, technique) in &TECHNIQUES[tried..count] {
                self.budget.check()?;
                group.open[at].tried += 1;
                if let Technique::Refine(rounds, stage) = technique {
                    let Some(mut done) = self.refine(group, &component, rounds, stage)? else { continue };
                    group.open.remove(at);
                    done.open = std::mem::take(&mut group.open);
                    *group = done;
                    break;
                }
                if let Some(removal) = self.attempt(technique, &mut group.open[at], &obligations)? {
                    group.open.remove(at);
                    group.remove(&component, removal);
                    break;
                }
            }
        }
        Ok(())
    }

    fn attempt(
        self,
        technique: Technique,
        Open { component, hint, .. }: &mut Open,
        obligations: &OnceCell<Obligations>,
    ) -> Result<Option<Removal>, Exhausted> {
        Ok(match technique {
            Technique::Subterm => subterm_criterion(self.system, component),
            Technique::SizeChange => size_change(self.system, component, self.budget),
            Technique::Lookahead => lookahead(self.system, component, self.budget),
            Technique::Ranking => self.premises.and_then(|premises| {
                ranking(self.system, premises, component, self.budget).map_err(|lack| *hint = lack).ok()
            }),
            Technique::Ordering(family, effort) => {
                let obligations = obligations.get_or_init(|| {
                    let obligations = Obligations::new(self.system, component);
                    if self.premises.is_some() { obligations.with_floors() } else { obligations }
                });
                let rules: Vec<&Rule> = obligations.all().map(|obligation| &obligation.rule).collect();
                let Some(method) = family.method(self.system, rules.into_iter()) else { return Ok(None) };
                reduction_pair(obligations, &method, effort, self.budget)?
            }
            Technique::Refine(..) => None,
        })
    }

    /// A copy of the group with the component refined until nothing of it is open.
    fn refine(
        self,
        group: &Group,
        component: &Component,
        rounds: usize,
        stage: Stage,
    ) -> Result<Option<Group>, Exhausted> {
        if !self.refines {
            return Ok(None);
        }
        let most_pairs = 3 * component.pairs.len() + 20;
        let mut trial = group.clone();
        if self.normal {
            trial.note("No two rules compete, so variables can be taken to stand for normal forms.");
        }
        trial.open = vec![Open { component: component.clone(), tried: usize::MAX, hint: None }];
        for _ in 0..rounds {
            let mut changed = false;
            for refinement in Refinement::ALL {
                for open in std::mem::take(&mut trial.open) {
                    changed |= self.split(&mut trial, open, refinement, most_pairs)?;
                }
            }
            Self { refines: false, premises: None, ..self }.advance(&mut trial, stage)?;
            if !changed || trial.open.is_empty() {
                break;
            }
        }
        Ok(trial.open.is_empty().then_some(trial))
    }

    /// Puts the component back into the group, refined if that changes it and leaves it small.
    fn split(
        self,
        group: &mut Group,
        open: Open,
        refinement: Refinement,
        most_pairs: usize,
    ) -> Result<bool, Exhausted> {
        let (old, mut pairs) = (&open.component.pairs, Vec::new());
        let mut changed = false;
        for (index, pair) in old.iter().enumerate() {
            self.budget.check()?;
            let cases = refinement.cases(self.system, self.normal, &open.component, index);
            let cases = cases.filter(|cases| pairs.len() + cases.len() + old.len() - index <= most_pairs);
            if let Some(cases) = &cases {
                group.replace(self.system, refinement.name(), pair, cases);
                changed = true;
            }
            for case in cases.unwrap_or_else(|| vec![pair.clone()]) {
                pairs.extend((!pairs.contains(&case)).then_some(case));
            }
        }
        if changed {
            let components = components(self.system, &pairs, self.budget)?;
            group.note_cycles(&components);
            group.reopen(components);
        } else {
            group.open.push(open);
        }
        Ok(changed)
    }
}
