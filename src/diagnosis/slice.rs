//! The backward slice: the calls that built the wrong parts of the result, and those that fed or steered them.
//!
//! Axioms reorder arguments, so parts are followed by their values and not by their positions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::observation::Observation;
use super::symptoms::Site;
use super::trial::Bench;
use crate::debug::{Call, CallTree, Maker};
use crate::term::{Difference, Term};

/// How many calls are looked at, the outermost first, and how many nodes their terms may have in all.
const MOST_CALLS: usize = 20_000;
const MOST_NODES: usize = 3_000_000;
const MOST_PARTS: usize = 4_000;

/// A call in the slice.
#[derive(Clone, Debug)]
pub struct Link {
    /// How many calls lie between it and a wrong part. At 0 it built one.
    pub distance: u32,
    pub event: u64,
    pub subject: Term,
    /// The part that it built, else its result.
    pub part: Term,
}

fn parts(term: &Term) -> FxHashSet<&Term> {
    term.subterms().take(MOST_PARTS).collect()
}

/// For each statement or stuck operator in the slice, its nearest call.
pub fn backwards(bench: &Bench, run: &mut Observation, differences: &[Difference]) -> FxHashMap<Site, Link> {
    let (case, mut found) = (bench.case, FxHashMap::<Site, Link>::default());
    run.history.budget = bench.share(12);
    let until = run.history.known();
    let Ok(CallTree(calls)) = CallTree::of(&mut run.history, case.theory(), &case.goal, until) else {
        return found;
    };
    let mut depths: Vec<usize> = Vec::new();
    // The steps of a `rewrite` hold each other, and are all as near to the top as the last.
    let depth = |call: &Call, depths: &[usize]| {
        call.parent.filter(|_| call.steps.is_none()).map_or(0, |it| depths[it] + 1)
    };
    calls.iter().for_each(|call| depths.push(depth(call, &depths)));
    let mut chosen: Vec<usize> = (0..calls.len()).collect();
    chosen.sort_by_key(|&index| (depths[index], std::cmp::Reverse(calls[index].event)));
    let mut events: Vec<u64> =
        chosen.iter().take(MOST_CALLS).flat_map(|&index| calls[index].events()).collect();
    events.sort_unstable();
    let (mut details, mut nodes) = (FxHashMap::default(), 0);
    for event in events {
        let Some(detail) = run.history.detail(event).ok().filter(|_| nodes < MOST_NODES) else { break };
        nodes += detail.from.iter().chain(&detail.to).map(Term::size).sum::<usize>();
        details.insert(event, detail);
    }
    let terms = |index: usize| {
        let [subject, result] = calls[index].events().map(|event| details.get(&event));
        let subject = subject?.from.as_ref()?;
        Some((subject, result?.to.as_ref().unwrap_or(subject)))
    };

    let wrong = differences.iter().filter_map(|it| it.old.as_ref()).chain(&case.wrong);
    let mut wanted: FxHashMap<&Term, u32> = wrong.map(|part| (part, 0)).collect();
    if wanted.is_empty() || case.wrong.as_ref() == Some(case.goal.term()) {
        wanted.extend(bench.outcome.term().map(|result| (result, 0)));
    }
    let right = case.expected_term().map(parts).unwrap_or_default();
    // Later calls first, since a value is wanted by the call that used it. A call comes before those inside it.
    let mut order: Vec<usize> = (0..calls.len()).collect();
    order.sort_by_key(|&index| (std::cmp::Reverse(calls[index].events()[1]), index));
    let (mut distances, mut built) = (vec![u32::MAX; calls.len()], vec![None::<(&Term, u32)>; calls.len()]);
    let mut is_carrier = vec![false; calls.len()];
    for &index in &order {
        let parent = calls[index].parent.filter(|_| calls[index].steps.is_none());
        let inherited = parent.map_or(3, |it| distances[it].saturating_add(1));
        let Some((subject, result)) = terms(index) else {
            distances[index] = inherited;
            continue;
        };
        let given = parts(subject);
        let new = result.subterms().take(MOST_PARTS).filter(|part| {
            !given.contains(part) || matches!(calls[index].by, Maker::Stuck(_)) && *part == subject
        });
        built[index] =
            new.filter_map(|part| Some((part, *wanted.get(part)?))).min_by_key(|(_, distance)| *distance);
        let is_right = result.size() > 2 && right.contains(result);
        distances[index] = built[index]
            .map_or(inherited.saturating_add(if is_right { 6 } else { 1 }), |(_, distance)| {
                distance.min(inherited)
            });
        if let Some((part, distance)) = built[index] {
            parent
                .filter(|&it| built[it].is_some_and(|(outer, _)| outer == part))
                .inspect(|&it| is_carrier[it] = true);
            for arg in subject.args() {
                wanted.entry(arg).or_insert(distance + 1);
            }
        }
    }
    for index in order {
        let Some((subject, result)) = terms(index) else { continue };
        let distance = distances[index].saturating_add(u32::from(is_carrier[index]));
        let site = match calls[index].by {
            Maker::Statement(id) => Site::Statement(id),
            Maker::Stuck(op) if run.examiner.is_defined(op) => Site::Operator(op),
            Maker::Stuck(_) | Maker::Final => continue,
        };
        if found.get(&site).is_none_or(|known| distance < known.distance) {
            let part = built[index].map_or(result, |(part, _)| part).clone();
            found.insert(site, Link { distance, event: calls[index].event, subject: subject.clone(), part });
        }
    }
    found
}
