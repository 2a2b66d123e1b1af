//! How often each of the user's statements was tried, matched and applied, over many commands.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ran;
use crate::engine::{Event, Observer};
use crate::syntax::{Spec, identity};
use crate::theory::{Source, Span, Statement, Theory};

/// The events of one run.
#[derive(Default)]
pub(super) struct Tally {
    /// For each statement, how often it applied and how often its condition failed.
    statements: Vec<[u64; 2]>,
    /// For each operator, how often it was called and how often no equation applied.
    ops: Vec<[u64; 2]>,
    /// How often a step by a rule was looked for.
    expansions: u64,
}

impl Tally {
    pub fn new(theory: &Theory) -> Self {
        Self {
            statements: vec![[0; 2]; theory.statements.len()],
            ops: vec![[0; 2]; theory.signature.op_count()],
            expansions: 0,
        }
    }
}

impl Observer for Tally {
    #[inline(always)]
    fn event(&mut self, event: Event, _: u64, _: usize) -> bool {
        match event {
            Event::Apply(id) | Event::Accept(id) => self.statements[id.index()][0] += 1,
            Event::Abandon(id) => self.statements[id.index()][1] += 1,
            Event::Call(Some(op)) => self.ops[op.index()][0] += 1,
            Event::Stuck(op) => self.ops[op.index()][1] += 1,
            Event::Expand => self.expansions += 1,
            _ => {}
        }
        false
    }
}

#[derive(Clone, Debug)]
pub struct Use {
    pub span: Span,
    pub label: Option<String>,
    pub is_conditional: bool,
    /// An equation is tried on each call of its operator that no earlier one has taken, and a rule on each state.
    pub tried: u64,
    pub matched: u64,
    pub applied: u64,
}

/// Why a statement never applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Idle {
    Untried,
    Unmatched,
    Refused,
}

impl Use {
    pub fn idle(&self) -> Option<Idle> {
        match (self.tried, self.matched, self.applied) {
            (.., 1..) => None,
            (_, 1.., _) => Some(Idle::Refused),
            (1.., ..) => Some(Idle::Unmatched),
            _ => Some(Idle::Untried),
        }
    }
}

/// A statement counts once, however many files load it and modules import it.
#[derive(Default)]
pub struct Usage {
    /// By the index of the file and the place in it.
    uses: BTreeMap<(usize, usize), Use>,
    files: FxHashMap<PathBuf, usize>,
    /// The index of each reading of a file, which is kept so that its address stays its own.
    readings: FxHashMap<usize, (Arc<Source>, usize)>,
    /// The sums for each theory, which go into `uses` at the end.
    tallies: FxHashMap<usize, (Arc<Theory>, Tally)>,
}

impl Usage {
    fn entry(&mut self, statement: &Statement) -> Option<&mut Use> {
        let Statement { span, label, condition, .. } = statement;
        if statement.library || statement.nonexec.is_some() || span.is_generated() {
            return None;
        }
        let (files, source) = (&mut self.files, &span.source);
        let (_, file) = self.readings.entry(Arc::as_ptr(source) as usize).or_insert_with(|| {
            let (path, next) =
                (source.path.as_deref().map_or_else(|| source.name.clone().into(), identity), files.len());
            (Arc::clone(source), *files.entry(path).or_insert(next))
        });
        let new = || Use {
            span: span.clone(),
            label: label.clone(),
            is_conditional: !condition.is_empty(),
            tried: 0,
            matched: 0,
            applied: 0,
        };
        Some(self.uses.entry((*file, span.range.start)).or_insert_with(new))
    }

    /// Takes in the statements of all its modules, also of those that no command runs in.
    pub fn cover(&mut self, spec: &Spec) {
        let modules = spec.module_names().into_iter().filter_map(|name| spec.module(Some(&name)).ok());
        let (mut seen, theories) = (FxHashSet::default(), Vec::from_iter(modules.map(|it| it.theory)));
        for statement in theories.iter().flat_map(|it| &it.statements).filter(|it| !it.library) {
            if seen.insert((Arc::as_ptr(&statement.span.source), statement.span.range.start)) {
                self.entry(statement);
            }
        }
    }

    pub fn add(&mut self, Ran { theory, tally, .. }: &Ran) {
        let Some(theory) = theory else { return };
        let (_, sum) = self
            .tallies
            .entry(Arc::as_ptr(theory) as usize)
            .or_insert_with(|| (Arc::clone(theory), Tally::new(theory)));
        for (sums, counts) in [(&mut sum.statements, &tally.statements), (&mut sum.ops, &tally.ops)] {
            sums.as_flattened_mut()
                .iter_mut()
                .zip(counts.as_flattened())
                .for_each(|(sum, count)| *sum += count);
        }
        sum.expansions += tally.expansions;
    }

    /// In the order of the files and their lines.
    pub fn finish(mut self) -> Vec<Use> {
        for (theory, tally) in std::mem::take(&mut self.tallies).into_values() {
            // From the last that is tried to the first, so that this is how many calls got as far as each.
            let mut reached: Vec<u64> = tally.ops.iter().map(|[_, stuck]| *stuck).collect();
            let mut order: Vec<_> = theory.statements.iter().zip(&tally.statements).collect();
            order.sort_by_key(|(statement, _)| statement.owise);
            for (statement, &[applied, failed]) in order.into_iter().rev() {
                let tried = match statement.left.op() {
                    _ if statement.is_rule() => tally.expansions,
                    Some(op) if statement.is_equation() => {
                        reached[op.index()] += applied;
                        reached[op.index()]
                    }
                    op => op.map_or(0, |op| tally.ops[op.index()][0]),
                };
                if let Some(entry) = self.entry(statement) {
                    entry.tried += tried.max(applied + failed);
                    entry.matched += applied + failed;
                    entry.applied += applied;
                }
            }
        }
        self.uses.into_values().collect()
    }
}
