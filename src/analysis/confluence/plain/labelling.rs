//! Van Oostrom's decreasing diagrams, with a number for each rule as the label of its steps, found by SAT.
//!
//! A peak with labels α and β is decreasing if the side after α can go on by steps below α, at most one step up to β,
//! and steps below α or β, and the other side likewise. With variables that are copied, the middle step is a parallel
//! one and the peaks are the parallel critical pairs (Zankl, Felgenhauer and Middeldorp).

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::simultaneous::{Marked, places};
use super::{Problem, is_linear};
use crate::analysis::Claim;
use crate::analysis::confluence::MOST_LISTED;
use crate::analysis::kernel::{Cause, Rewriter, VariableMode, tidy_names};
use crate::analysis::ordering::{Bit, Effort, Sat};
use crate::analysis::termination::relative;
use crate::analysis::verdict::quote;
use crate::term::{Position, Term, Var, counted};
use crate::theory::{Budget, StatementId};

/// How many reductions of one side are looked at, how long they may be, and how many ways to close a peak are kept.
const MOST_PATHS: usize = 400;
const LONGEST_PATH: usize = 8;
const MOST_CLOSINGS: usize = 60;
const MOST_LABELS: usize = 12;

/// What the labels must satisfy.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Bound {
    rule: StatementId,
    /// The rule's label is below that of one of these,
    below: Vec<StatementId>,
    /// or at most that of one of these.
    up_to: Vec<StatementId>,
}

/// The bounds that make one closing of a peak decreasing.
type Closing = BTreeSet<Bound>;

/// One side of a peak: its result, and the rules of its step. A parallel step has the greatest of their labels.
struct Side {
    term: Term,
    rules: Vec<StatementId>,
}

struct Peak {
    term: Term,
    sides: [Side; 2],
    /// For a parallel peak, the variables below the redexes of the first side. The parallel step of the second side
    /// may touch no others.
    touched: Option<Vec<Var>>,
}

/// A step with the variables of its result.
#[derive(Clone)]
struct Move {
    rule: StatementId,
    position: Position,
    vars: Vec<Var>,
}

pub fn prove(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let by_steps = || {
        let mut proof = labelled(problem, &plain_peaks(problem), "critical pair", budget)?;
        proof.push(match is_linear(problem) {
            true => Claim::new("The system is linear."),
            false => Claim::new("The system is left-linear, and the rules that copy a variable terminate relative to the others.")
                .because(copying_terminates(problem, budget)?),
        });
        Some(proof)
    };
    let by_parallel_steps = || {
        let mut proof =
            labelled(problem, &parallel_peaks(problem, budget)?, "parallel critical pair", budget)?;
        proof.push(Claim::new("The system is left-linear."));
        Some(proof)
    };
    if is_linear(problem) {
        by_steps().or_else(by_parallel_steps)
    } else {
        by_parallel_steps().or_else(by_steps)
    }
}

fn copying_terminates(problem: &Problem, budget: &Budget) -> Option<Vec<Claim>> {
    let sides = problem.system.own_rules().map(|rule| [rule.left.clone(), rule.right.clone()]);
    let (others, copying) = sides.partition(|[_, right]| right.is_linear());
    relative::terminates(&problem.theory, copying, others, budget)
}

fn plain_peaks(problem: &Problem) -> Vec<Peak> {
    let peaks = problem.overlaps.iter().map(|overlap| {
        let side = |side: usize| Side {
            term: overlap.reducts[side].clone(),
            rules: vec![problem.system.rules()[overlap.rules[side]].id],
        };
        Peak { term: overlap.peak.clone(), sides: [side(0), side(1)], touched: None }
    });
    peaks.collect()
}

fn parallel_peaks(problem: &Problem, budget: &Budget) -> Option<Vec<Peak>> {
    let (system, root) = (&problem.system, Position::default());
    let mut peaks = Vec::new();
    for rule in system.own_rules() {
        let start = Marked { term: rule.left.clone(), redexes: Vec::new() };
        for inner in start.extensions(system, &places(&rule.left, &root), true, budget)?.into_iter().skip(1) {
            let outer = Marked { term: inner.term.clone(), redexes: vec![(root.clone(), rule)] };
            let side = |marked: &Marked| {
                Some(Side {
                    term: marked.contracted(system)?,
                    rules: marked.redexes.iter().map(|(_, rule)| rule.id).collect(),
                })
            };
            let touched =
                inner.redexes.iter().filter_map(|(position, _)| inner.term.at(position)).flat_map(Term::vars);
            let (sides, touched) = ([side(&inner)?, side(&outer)?], Some(touched.collect()));
            peaks.push(Peak { term: inner.term.clone(), sides, touched });
        }
    }
    Some(peaks)
}

/// Short reductions of `term`, by their results.
fn paths(rewriter: &mut Rewriter, term: &Term) -> FxHashMap<Term, Vec<Vec<Move>>> {
    const MOST_TO_ONE_TERM: usize = 6;
    let mut found: FxHashMap<Term, Vec<Vec<Move>>> = FxHashMap::from_iter([(term.clone(), vec![Vec::new()])]);
    let (mut pending, mut count) = (VecDeque::from([(term.clone(), Vec::new())]), 0);
    rewriter.refuel(100 * MOST_PATHS);
    while let Some((from, path)) =
        pending.pop_front().filter(|(_, path)| count < MOST_PATHS && path.len() < LONGEST_PATH)
    {
        for step in rewriter.reducts(&from).steps {
            let Cause::Statement(rule) = step.cause else { continue };
            let known = found.entry(step.term.clone()).or_default();
            if known.len() < MOST_TO_ONE_TERM && step.term != *term && step.term != from {
                let vars = step.term.at(&step.position).map(Term::vars).unwrap_or_default();
                known.push([&path[..], &[Move { rule, position: step.position, vars }]].concat());
                pending.push_back((step.term, known[known.len() - 1].clone()));
                count += 1;
            }
        }
    }
    found
}

/// The ways in which `path`, which goes on from side `own`, can be split so that it is decreasing.
fn splits(peak: &Peak, own: usize, path: &[Move]) -> Vec<Closing> {
    let (mine, other) = (&peak.sides[own].rules, &peak.sides[1 - own].rules);
    let is_one_step = |middle: &[Move]| {
        let nested = |a: &Move, b: &Move| {
            a.position.0.starts_with(&b.position.0) || b.position.0.starts_with(&a.position.0)
        };
        let apart = middle.iter().enumerate().all(|(index, a)| !middle[..index].iter().any(|b| nested(a, b)));
        match &peak.touched {
            None => middle.len() <= 1,
            Some(touched) => {
                apart && (own == 0 || middle.iter().flat_map(|it| &it.vars).all(|var| touched.contains(var)))
            }
        }
    };
    let bound = |index: usize, start: usize, end: usize| {
        let (below, up_to) = match index {
            _ if index < start => (mine.clone(), Vec::new()),
            _ if index < end => (Vec::new(), other.clone()),
            _ => ([&mine[..], other].concat(), Vec::new()),
        };
        Bound { rule: path[index].rule, below, up_to }
    };
    let ranges = (0..=path.len()).flat_map(|start| (start..=path.len()).map(move |end| (start, end)));
    let ranges = ranges.filter(|&(start, end)| (start < end || start == 0) && is_one_step(&path[start..end]));
    let closings =
        ranges.map(|(start, end)| (0..path.len()).map(|index| bound(index, start, end)).collect::<Closing>());
    let possible =
        |bound: &Bound| !bound.up_to.is_empty() || bound.below.iter().any(|rule| *rule != bound.rule);
    let mut closings: Vec<Closing> = closings.filter(|closing| closing.iter().all(possible)).collect();
    closings.iter_mut().for_each(|closing| closing.retain(|bound| !bound.up_to.contains(&bound.rule)));
    closings
}

/// The least demanding closings of a peak that were found.
fn closings(rewriter: &mut Rewriter, peak: &Peak) -> Vec<Closing> {
    let sides = peak.sides.each_ref().map(|side| paths(rewriter, &side.term));
    let weakest = |mut all: Vec<Closing>, most: usize| {
        all.sort_by(|a, b| a.len().cmp(&b.len()).then(a.cmp(b)));
        let mut kept: Vec<Closing> = Vec::new();
        for closing in all {
            if kept.len() < most && !kept.iter().any(|other| other.is_subset(&closing)) {
                kept.push(closing);
            }
        }
        kept
    };
    let mut all = Vec::new();
    for (term, first) in &sides[0] {
        let Some(second) = sides[1].get(term) else { continue };
        let [a, b] = [(0, first), (1, second)]
            .map(|(own, paths)| weakest(paths.iter().flat_map(|it| splits(peak, own, it)).collect(), 8));
        all.extend(a.iter().flat_map(|a| b.iter().map(move |b| a | b)));
    }
    weakest(all, MOST_CLOSINGS)
}

fn labelled(problem: &Problem, peaks: &[Peak], noun: &str, budget: &Budget) -> Option<Vec<Claim>> {
    let mut rewriter = Rewriter::new(&problem.system, VariableMode::Concrete, 0, budget);
    let mut choices: FxHashSet<Vec<Closing>> = FxHashSet::default();
    for peak in peaks.iter().filter(|peak| peak.sides[0].term != peak.sides[1].term) {
        budget.check().ok()?;
        choices.insert(Some(closings(&mut rewriter, peak)).filter(|closings| !closings.is_empty())?);
    }
    let rules: Vec<StatementId> = problem.system.own_rules().map(|rule| rule.id).collect();
    let labels = solve(&rules, &choices, budget)?;
    let holds = |Bound { rule, below, up_to }: &Bound| {
        below.iter().any(|other| labels[rule] < labels[other])
            || up_to.iter().any(|other| labels[rule] <= labels[other])
    };
    choices.iter().all(|closings| closings.iter().any(|closing| closing.iter().all(holds))).then_some(())?;
    let label = |&id: &StatementId| {
        Claim::new(format!("{} has label {}", problem.theory.statement(id).name(), labels[&id])).about(id)
    };
    let text = format!(
        "The system has {}, each with a decreasing diagram under these labels.",
        counted(peaks.len(), noun)
    );
    let open = peaks.iter().filter(|peak| peak.sides[0].term != peak.sides[1].term);
    let diagrams =
        open.take(MOST_LISTED).filter_map(|peak| diagram(problem, &mut rewriter, peak, &labels, &holds));
    let diagrams =
        Claim::new("The diagrams that are not trivial, with the labels of their steps:").because(diagrams);
    Some(vec![Claim::new(text).because(rules.iter().map(label)), diagrams])
}

/// The shortest way to close `peak` whose bounds all hold.
fn diagram(
    problem: &Problem,
    rewriter: &mut Rewriter,
    peak: &Peak,
    labels: &FxHashMap<StatementId, usize>,
    holds: &impl Fn(&Bound) -> bool,
) -> Option<Claim> {
    let sides = peak.sides.each_ref().map(|side| paths(rewriter, &side.term));
    let decreasing = |own: usize, term: &Term| {
        let fits =
            |path: &&Vec<Move>| splits(peak, own, path).iter().any(|closing| closing.iter().all(holds));
        sides[own].get(term)?.iter().find(fits)
    };
    let ways = sides[0].keys().filter_map(|term| Some((term, [decreasing(0, term)?, decreasing(1, term)?])));
    let (common, ways) = ways.min_by_key(|(_, [a, b])| a.len() + b.len())?;
    let signature = &problem.theory.signature;
    let names = tidy_names(signature, [&peak.term]);
    let show = |term: &Term| quote(&problem.theory, &names.apply(signature, term));
    let side = |(side, path): (&Side, &Vec<Move>)| {
        let first = side.rules.iter().map(|rule| labels[rule]).max().unwrap_or(0);
        let rest: Vec<String> = path.iter().map(|step| labels[&step.rule].to_string()).collect();
        let rest = if rest.is_empty() { String::new() } else { format!(", then by {}", rest.join(", ")) };
        Claim::new(format!("by {first} to {}{rest}", show(&side.term)))
    };
    let text = format!("{} closes at {}", show(&peak.term), show(common));
    Some(Claim::new(text).because(peak.sides.iter().zip(ways).map(side)))
}

/// Labels that meet one closing of each choice. A label is written in unary.
fn solve(
    rules: &[StatementId],
    choices: &FxHashSet<Vec<Closing>>,
    budget: &Budget,
) -> Option<FxHashMap<StatementId, usize>> {
    let mut sat = Sat::new(Effort { conflicts: 20_000, clauses: 1_000_000 }, 0, budget);
    let height = rules.len().min(MOST_LABELS);
    let mut at_least: FxHashMap<StatementId, Vec<Bit>> = FxHashMap::default();
    for &rule in rules {
        let bits: Vec<Bit> =
            [Bit::TRUE].into_iter().chain((1..height).map(|_| sat.fresh())).chain([Bit::FALSE]).collect();
        bits.windows(2).for_each(|pair| sat.require([!pair[1], pair[0]]));
        at_least.insert(rule, bits);
    }
    let mut known: FxHashMap<(StatementId, StatementId, usize), Bit> = FxHashMap::default();
    for closings in choices {
        let chosen: Vec<Bit> = closings.iter().map(|_| sat.fresh()).collect();
        sat.require(chosen.iter().copied());
        for (bound, &chosen) in
            closings.iter().zip(&chosen).flat_map(|(closing, bit)| closing.iter().map(move |it| (it, bit)))
        {
            let others = bound
                .below
                .iter()
                .map(|&other| (other, 1))
                .chain(bound.up_to.iter().map(|&other| (other, 0)));
            let mut clause = vec![!chosen];
            for (other, gap) in others {
                clause.push(*known.entry((bound.rule, other, gap)).or_insert_with(|| {
                    let bit = sat.fresh();
                    (0..height).for_each(|level| {
                        sat.require([!bit, !at_least[&bound.rule][level], at_least[&other][level + gap]])
                    });
                    bit
                }));
            }
            sat.require(clause);
        }
    }
    let solved = |sat: &Sat| {
        at_least
            .iter()
            .map(|(&rule, bits)| (rule, bits[1..].iter().filter(|&&bit| sat.holds(bit)).count()))
            .collect()
    };
    sat.solve(&[]).ok()?.then(|| solved(&sat))
}
