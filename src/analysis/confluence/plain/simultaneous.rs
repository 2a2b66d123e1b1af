//! Okui's criterion: the overlaps of one step with a whole multistep close by a reduction and a multistep.

use rustc_hash::FxHashSet;

use super::Problem;
use super::closed::meeting;
use super::multistep::Explorer;
use crate::analysis::Claim;
use crate::analysis::confluence::listed;
use crate::analysis::kernel::{Rule, System, tidy_names};
use crate::analysis::verdict::quote;
use crate::solve::{Fresh, first_match, unify};
use crate::term::{Position, Term, counted};
use crate::theory::Budget;

/// With more simultaneous critical pairs than this the criterion is given up.
const MOST_PAIRS: usize = 4_000;

/// A term with redexes, in pre-order, whose left sides share no symbol.
#[derive(Clone)]
pub struct Marked<'a> {
    pub term: Term,
    pub redexes: Vec<(Position, &'a Rule)>,
}

impl<'a> Marked<'a> {
    /// The result of contracting all the redexes. The rules are left-linear, so an inner step keeps an outer redex.
    pub fn contracted(&self, system: &System) -> Option<Term> {
        let signature = &system.signature;
        self.redexes.iter().rev().try_fold(self.term.clone(), |term, (position, rule)| {
            let bindings = first_match(signature, &rule.left, term.at(position)?)?;
            term.replace(signature, position, bindings.apply(signature, &rule.right))
        })
    }

    /// Whether the symbol at `position` is part of the left side of a redex, or with `parallel` anywhere in one.
    fn is_taken(&self, position: &Position, parallel: bool) -> bool {
        self.redexes.iter().any(|(top, rule)| {
            let inside =
                position.0.strip_prefix(&top.0[..]).map(|rest| rule.left.at(&Position(rest.to_vec())));
            inside.is_some_and(|part| parallel || part.is_some_and(|part| part.as_var().is_none()))
        })
    }

    /// This and each most general instance with more redexes at some of `places`, which are in pre-order.
    /// `None` if there are too many.
    pub fn extensions(
        self,
        system: &'a System,
        places: &[Position],
        parallel: bool,
        budget: &Budget,
    ) -> Option<Vec<Self>> {
        let signature = &*system.signature;
        let mut all = vec![self];
        for place in places {
            for index in 0..all.len() {
                let marked = all[index].clone();
                let Some(part) = marked.term.at(place).filter(|_| !marked.is_taken(place, parallel)) else {
                    continue;
                };
                for rule in system.candidates(part, true).into_iter().map(|rule| &system.rules()[rule]) {
                    let mut fresh = Fresh::above([&marked.term, &rule.left]);
                    let left = fresh.renaming([&rule.left]).apply(signature, &rule.left);
                    let found = unify(signature, &[(part.clone(), left)], &mut fresh, budget);
                    (found.complete && all.len() < MOST_PAIRS).then_some(())?;
                    for unifier in found.solutions {
                        let redexes = marked.redexes.iter().cloned().chain([(place.clone(), rule)]).collect();
                        all.push(Self { term: unifier.apply(signature, &marked.term), redexes });
                    }
                }
            }
        }
        Some(all)
    }
}

/// The positions of the operators of `left`, when it stands at `top`.
pub fn places(left: &Term, top: &Position) -> Vec<Position> {
    let own = left.positions().filter(|(_, part)| part.as_var().is_none());
    own.map(|(position, _)| Position([&top.0[..], &position.0].concat())).collect()
}

pub fn prove(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let (system, signature, root) = (&problem.system, &*problem.theory.signature, Position::default());
    // The single step is at the top, or else one redex of the multistep is, as in an ordinary overlap.
    let at_top = system
        .own_rules()
        .map(|rule| (Marked { term: rule.left.clone(), redexes: Vec::new() }, root.clone(), rule));
    let below = problem.overlaps.iter().filter(|overlap| !overlap.position.is_root()).map(|overlap| {
        let [outer, inner] = overlap.rules.map(|rule| &system.rules()[rule]);
        (
            Marked { term: overlap.peak.clone(), redexes: vec![(root.clone(), outer)] },
            overlap.position.clone(),
            inner,
        )
    });
    let mut explorer = Explorer::new(system, budget);
    let (mut seen, mut claims) = (FxHashSet::default(), Vec::new());
    for (start, position, rule) in at_top.chain(below) {
        for multistep in start.extensions(system, &places(&rule.left, &position), false, budget)? {
            let step = Marked { term: multistep.term.clone(), redexes: vec![(position.clone(), rule)] };
            let (many, one) = (multistep.contracted(system)?, step.contracted(system)?);
            if multistep.redexes.is_empty() || many == one || !seen.insert([many.clone(), one.clone()]) {
                continue;
            }
            budget.check().ok().filter(|()| seen.len() <= MOST_PAIRS)?;
            let near = explorer.multisteps(&one);
            let common = meeting(&mut explorer, &near, &many)?;
            let names = tidy_names(signature, [&step.term]);
            let [peak, many, one, common] =
                [step.term, many, one, common].map(|it| quote(&problem.theory, &names.apply(signature, &it)));
            claims.push(Claim::new(format!("{peak} gives {many} and {one}, closed at {common}")));
        }
    }
    let text = format!(
        "The system is left-linear and has {}. In each, the single step's result has a multistep to a reduct of the \
         other side (Okui's criterion).",
        counted(claims.len(), "simultaneous critical pair")
    );
    Some(vec![Claim::new(text).because(listed(claims))])
}
