//! Exporting the proof, and opening one that was exported.

use std::path::Path;
use std::sync::Arc;

use super::pen::count;
use super::run::{Answered, Refusal};
use super::workspace::{Request, in_words};
use super::{Command, Debugger, Moment, Reply, Role, Text, View};
use crate::engine::{Engine, Stop};
use crate::proof::stored::Document;
use crate::proof::{self, Proof, Recording};
use crate::theory::{Budget, Exhausted, Theory};

/// Writes a proof to a new file, in the format that its name asks for.
pub type Exporter = fn(&Theory, &Proof, &Path) -> Result<(), String>;

/// For the nodes of one export.
const MEMORY: usize = 512 << 20;

impl Debugger {
    /// The tree as it stands at the current event, with its failed attempts.
    pub(super) fn export(&mut self, path: &Path, selected: bool) -> Answered<Reply> {
        let (budget, exporter) = (self.command_budget(), self.exporter);
        let run = self.run()?;
        let node = if selected { run.cursor()?.event } else { 0 };
        let mut machine = run.history.standing(node.saturating_sub(1))?.clone();
        let max_memory = budget.max_memory.min(MEMORY).saturating_add(machine.memory());
        let budget = Budget { max_steps: None, max_memory, ..budget };
        if run.has_passed_bound {
            machine.extend(None);
        }
        let until = Some(run.now).filter(|_| !matches!(run.ending(), Some(Stop::Done | Stop::Bounded)));
        let recording = Recording { node, until, failed: true, ..Recording::default() };
        let mut engine = Engine::traced(run.theory().clone());
        let (proof, stop) = proof::record(&mut engine, &mut machine, &run.goal, recording, &budget);
        match stop {
            Stop::Limit(Exhausted::Memory) => {
                return Err("the proof is too large to export; `export-selected` writes a subtree".into());
            }
            Stop::Limit(limit) => return Err(Refusal::Halted(limit)),
            _ => exporter(run.theory(), &proof, path)?,
        }
        Ok(Reply::say(Text::plain(format!(
            "Wrote {} to {}.",
            count(proof.nodes.len(), "node"),
            path.display()
        ))))
    }

    /// A run is a function of its goal, so the proof's goal is run again, and the file is checked against the spec.
    pub(super) fn open(&mut self, path: &Path) -> Answered<Reply> {
        let document = Arc::new(Document::open(path).map_err(in_words)?);
        self.start(Request::Proof(document.clone()))?;
        let verdict = match document.verify(&self.run()?.module) {
            Ok(_) => Text::plain("The proof is valid. "),
            Err(fault) => {
                let words = format!(
                    "The file is no whole proof in this spec (node {}: {}). ",
                    fault.node, fault.reason
                );
                Text::new(Role::Warning, words)
            }
        };
        let reply = self.execute(&Command::Goto(Moment::End));
        Ok(Reply { message: verdict.then(reply.message), view: reply.view.or(Some(View::Proof)), ..reply })
    }
}
