//! The work in the background that finds the pairs.

use std::sync::Arc;

use crate::analysis::critical_pairs;
use crate::analysis::kernel::Layer;
use crate::analysis::pairs::Pair;
use crate::report::{Role, Text};
use crate::theory::{Exhausted, Theory};
use crate::tui::job::{Job, Jobs};

/// An estimate, for the memory limit.
const BYTES_PER_SYMBOL: usize = 64;

pub enum Found {
    /// With how many statements have been looked into, of how many.
    Pair(Box<Pair>, (usize, usize)),
    /// Why the list is not the whole.
    Gap(String),
}

#[derive(Default)]
pub struct Search {
    pub job: Job<Found>,
    pub pairs: Vec<Pair>,
    /// How many pairs there were when the picture was last due.
    drawn: usize,
    progress: (usize, usize),
    gap: Option<String>,
}

impl Search {
    pub fn start(theory: Arc<Theory>, layer: Layer, jobs: &Jobs) -> Self {
        let job = jobs.start(move |budget, tell| {
            let (mut pairs, mut bytes) = (critical_pairs(&theory, layer, budget.clone()), 0);
            while bytes <= budget.max_memory
                && let Some(pair) = pairs.next()
            {
                let steps = pair.diagram.sides.iter().flatten().map(|step| &step.term);
                let symbols: usize = [&pair.peak, &pair.left, &pair.right]
                    .into_iter()
                    .chain(steps)
                    .map(|term| term.size().min(1 << 12))
                    .sum();
                bytes += size_of::<Pair>() + pair.reason.len() + BYTES_PER_SYMBOL * symbols;
                tell(Found::Pair(Box::new(pair), pairs.progress()));
            }
            if let Some(limit) =
                pairs.exhausted().or((bytes > budget.max_memory).then_some(Exhausted::Memory))
            {
                tell(Found::Gap(format!("not all: {limit}")));
            } else if !pairs.partial().is_empty() {
                tell(Found::Gap("maybe more modulo associativity".into()));
            }
        });
        Self { job, ..Self::default() }
    }

    /// Takes in what has been found. Returns whether a new picture is due: of a long list, only when it has grown by
    /// an eighth or is finished, so that all the pictures together cost little more than the last.
    pub fn catch_up(&mut self) -> bool {
        while let Some(found) = self.job.poll() {
            match found {
                Found::Pair(pair, progress) => {
                    self.pairs.push(*pair);
                    self.progress = progress;
                }
                Found::Gap(reason) => self.gap = Some(reason),
            }
        }
        let is_due = self.pairs.len() > self.drawn + if self.job.is_running() { self.drawn / 8 } else { 0 };
        if is_due {
            self.drawn = self.pairs.len();
        }
        is_due
    }

    pub fn is_complete(&self) -> bool {
        !self.job.is_running() && self.gap.is_none()
    }

    /// How far it has come, unless it is complete.
    pub fn state(&self) -> Text {
        match (&self.gap, self.progress) {
            (Some(gap), _) => Text::new(Role::Warning, gap),
            _ if !self.job.is_running() => Text::default(),
            (_, (done, all)) => {
                Text::new(Role::Accent, format!("working, {}%", 100 * done.saturating_sub(1) / all.max(1)))
            }
        }
    }
}
