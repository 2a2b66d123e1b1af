//! Exporting the proof, and opening one that was exported.

use std::path::Path;
use std::sync::Arc;

use super::refusal::Answered;
use super::workspace::Request;
use super::{Command, Debugger, Exported, Moment, Notice, Opened, Refusal, Reply, StateGraph, View, Written};
use crate::engine::{Engine, Stop};
use crate::proof::stored::Document;
use crate::proof::{self, Failure, Proof, Recording, Undecided};
use crate::syntax::Diagnostic;
use crate::syntax::store::Existing;
use crate::theory::{Budget, Exhausted, Goal, Theory};

#[derive(Clone, Copy)]
pub enum Export<'a> {
    Proof(&'a Arc<Theory>, &'a Proof, &'a Budget),
    States(&'a StateGraph),
}

/// Writes a whole file or nothing, in the format that its name asks for.
pub type Exporter = fn(Export, &Path, Existing) -> Result<(), Diagnostic>;

/// For the nodes of one export.
const MEMORY: usize = 512 << 20;

impl Debugger {
    pub(super) fn export(&mut self, what: Exported, path: &Path, replace: bool) -> Answered<Reply> {
        self.viewer()?;
        self.workspace.spec.protect(path)?;
        if !replace && path.is_file() {
            return Err(Refusal::FileExists(path.to_owned()));
        }
        if what == Exported::Path {
            if self.viewer()?.run.now == 0 {
                self.travel(&Command::Goto(Moment::End))?;
            }
            self.carry_out(&Command::Follow)?;
        }
        let (exporter, existing) = (self.exporter, if replace { Existing::Replace } else { Existing::Keep });
        let written = if what == Exported::States {
            let reducts = self.paths.reducts.as_ref().map(|it| it.graph.clone());
            let graph = if let Some(graph) = reducts { graph } else { self.viewer()?.state_graph()? };
            if graph.states.is_empty() {
                return Err(Refusal::NoStates);
            }
            exporter(Export::States(&graph), path, existing)?;
            Written::States(graph.states.len())
        } else {
            let proof = self.proof(what == Exported::Selected)?;
            let budget = self.command_budget();
            exporter(Export::Proof(self.viewer()?.run.theory(), &proof, &budget), path, existing)?;
            Written::Nodes(proof.nodes.len())
        };
        Ok(Reply::of(Notice::Exported { written, path: path.to_owned() }))
    }

    /// The tree as it stands at the current event, with its failed attempts.
    fn proof(&mut self, selected: bool) -> Answered<Proof> {
        let budget = self.command_budget();
        let viewer = self.viewer.as_mut().ok_or(Refusal::NoGoal)?;
        let (node, run) = (if selected { viewer.cursor()?.event } else { 0 }, &mut viewer.run);
        if run.goal.plan().is_some() {
            return Err(Refusal::NoProofOfStrategy);
        }
        let mut machine = run.history.standing(node.saturating_sub(1))?.clone();
        let max_memory = budget.max_memory.min(MEMORY).saturating_add(machine.memory());
        let budget = Budget { max_steps: None, max_memory, ..budget };
        if run.has_passed_bound {
            machine.extend(None);
        }
        // A chosen path is written whole, wherever the user has gone back to.
        let is_whole = matches!(run.goal, Goal::Path { .. }) && !run.has_passed_bound;
        let until =
            Some(run.now).filter(|_| !is_whole && !matches!(run.ending(), Some(Stop::Done | Stop::Bounded)));
        let recording = Recording { node, until, failed: true, ..Recording::default() };
        let mut engine = Engine::traced(run.theory().clone());
        let (mut proof, stop) = proof::record(&mut engine, &mut machine, &run.goal, recording, &budget);
        proof.files = self.workspace.spec.files();
        proof.part |= run.has_passed_bound;
        match stop {
            Stop::Limit(Exhausted::Memory) => Err(Refusal::ProofTooLarge),
            Stop::Limit(limit) => Err(Refusal::Halted(limit)),
            _ => Ok(proof),
        }
    }

    /// A run is a function of its goal, so the proof's goal is run again, and the file is checked against the spec.
    pub(super) fn open(&mut self, path: &Path) -> Answered<Reply> {
        let document = Arc::new(Document::open(path)?);
        self.start(Request::Proof(document.clone()))?;
        let opened = self.check(&document)?;
        let reply = self.execute(&Command::Goto(Moment::End)).after(opened);
        Ok(Reply { view: reply.view.or(Some(View::Proof)), ..reply })
    }

    pub(super) fn check(&mut self, document: &Document) -> Answered<Notice> {
        let budget = self.command_budget();
        Ok(Notice::Opened(match document.verify(&self.viewer()?.run.module, &mut Undecided, &budget) {
            Ok((_, summary)) if summary.unchecked.is_empty() => Opened::Valid,
            Ok(_) => Opened::PartlyChecked,
            Err(Failure::Limit(limit)) => return Err(Refusal::Halted(limit)),
            Err(Failure::Fault(fault)) => Opened::Faulty(fault),
        }))
    }
}
