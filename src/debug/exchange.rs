//! Exporting the proof, and opening one that was exported.

use std::path::Path;
use std::sync::Arc;

use super::run::{Answered, Refusal};
use super::workspace::{Request, in_words};
use super::{Command, Debugger, Exported, Moment, Reply, Role, StateGraph, Text, View};
use crate::engine::{Engine, Stop};
use crate::proof::stored::Document;
use crate::proof::{self, Failure, Proof, Recording, Undecided};
use crate::syntax::store::Existing;
use crate::term::counted;
use crate::theory::{Budget, Exhausted, Theory};

#[derive(Clone, Copy)]
pub enum Export<'a> {
    Proof(&'a Theory, &'a Proof, &'a Budget),
    States(&'a StateGraph),
}

/// Writes a whole file or nothing, in the format that its name asks for.
pub type Exporter = fn(Export, &Path, Existing) -> Result<(), String>;

/// For the nodes of one export.
const MEMORY: usize = 512 << 20;

impl Debugger {
    pub(super) fn export(&mut self, what: Exported, path: &Path, replace: bool) -> Answered<Reply> {
        self.run()?;
        if !replace && path.is_file() {
            return Err(format!(
                "{} is already there; `--force` before the path replaces it",
                path.display()
            )
            .into());
        }
        let (exporter, existing) = (self.exporter, if replace { Existing::Replace } else { Existing::Keep });
        let written = if what == Exported::States {
            let run = self.run()?;
            let graph = run.state_graph(&run.pen.clone())?;
            if graph.states.is_empty() {
                return Err(
                    "there are no states here: they come from a search, a rewrite or a rewrite condition"
                        .into(),
                );
            }
            exporter(Export::States(&graph), path, existing)?;
            counted(graph.states.len(), "state")
        } else {
            let proof = self.proof(what == Exported::Selected)?;
            let budget = self.command_budget();
            exporter(Export::Proof(self.run()?.theory(), &proof, &budget), path, existing)?;
            counted(proof.nodes.len(), "node")
        };
        Ok(Reply::say(Text::plain(format!("Wrote {written} to {}.", path.display()))))
    }

    /// The tree as it stands at the current event, with its failed attempts.
    fn proof(&mut self, selected: bool) -> Answered<Proof> {
        let budget = self.command_budget();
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
        let (mut proof, stop) = proof::record(&mut engine, &mut machine, &run.goal, recording, &budget);
        proof.part |= run.has_passed_bound;
        match stop {
            Stop::Limit(Exhausted::Memory) => {
                Err("the proof is too large to export; `export-selected` writes a subtree".into())
            }
            Stop::Limit(limit) => Err(Refusal::Halted(limit)),
            _ => Ok(proof),
        }
    }

    /// A run is a function of its goal, so the proof's goal is run again, and the file is checked against the spec.
    pub(super) fn open(&mut self, path: &Path) -> Answered<Reply> {
        let document = Arc::new(Document::open(path).map_err(in_words)?);
        self.start(Request::Proof(document.clone()))?;
        let budget = self.command_budget();
        let verdict = match document.verify(&self.run()?.module, &mut Undecided, &budget) {
            Ok((_, summary)) if summary.unchecked.is_empty() => Text::plain("The proof is valid. "),
            Ok(_) => Text::plain("The proof is valid but for claims that `reduct verify` looks into. "),
            Err(Failure::Limit(limit)) => return Err(Refusal::Halted(limit)),
            Err(Failure::Fault(fault)) => {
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
