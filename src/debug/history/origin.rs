//! Where a subterm came from. Its position is followed back through the steps, until one of them wrote its top.
//!
//! Axioms reorder arguments, so a position is trusted only while the subterm is found there, and else the subterm
//! is looked for by its value.

use std::sync::Arc;

use super::{Halt, History};
use crate::engine::{Detail, Event};
use crate::term::{Builtin, Position, Signature, Substitution, Term, Var};
use crate::theory::StatementId;

/// A subterm of the current term of the node around an event, just after that event.
struct Trail {
    clock: u64,
    path: Vec<usize>,
    /// Unknown after a jump over steps inside it.
    term: Option<Term>,
    /// The state that it is in, between the steps of a search.
    state: Option<Term>,
}

enum Next {
    Back,
    /// This event wrote it. 0 is the goal.
    Built(u64),
}

impl Trail {
    /// Finds the subterm in `whole`, and tells whether it is there.
    fn locate(&mut self, whole: &Term) -> bool {
        let there = whole.at(&Position(self.path.clone()));
        match &self.term {
            None => self.term = there.cloned(),
            Some(term) if there == Some(term) => {}
            Some(term) => match whole.find(|candidate| candidate == term) {
                Some(position) => self.path = position.0,
                None => return false,
            },
        }
        self.term.is_some()
    }

    /// The variable of `pattern` whose value holds the subterm, which is in the pattern's instance. The path is
    /// then within that value. There is none if the pattern itself has the subterm's top.
    fn enter(&mut self, signature: &Signature, pattern: &Term, bindings: &Substitution) -> Option<Var> {
        let (mut part, mut rest) = (pattern, &self.path[..]);
        while let (Some(op), [index, deeper @ ..]) = (part.op(), rest)
            && signature.op(op).is_free()
            && let Some(argument) = part.args().get(*index)
        {
            (part, rest) = (argument, deeper);
        }
        if part.as_var().is_none() && part.op().is_none_or(|op| signature.op(op).is_free()) && rest.is_empty()
        {
            return None;
        }
        self.path = rest.to_vec();
        part.vars().into_iter().find(|var| bindings.get(var).is_some_and(|value| self.locate(value)))
    }

    fn prefix(&mut self, position: Position) {
        self.path.splice(0..0, position.0);
    }
}

impl History {
    /// The event that wrote the top of `term`, or 0 if it comes from the goal. The term stands at `position` in the
    /// whole term of event `clock`, where the event's own term is at `hole`. The run's result has no hole.
    pub fn origin(
        &mut self,
        clock: u64,
        hole: Option<&Position>,
        position: Position,
        term: &Term,
    ) -> Halt<u64> {
        let mut trail = Trail { clock, path: position.0, term: Some(term.clone()), state: None };
        if let Some(hole) = hole {
            self.start(&mut trail, hole.0.clone())?;
        }
        loop {
            self.budget.check()?;
            if let Next::Built(clock) = self.step_back(&mut trail)? {
                return Ok(clock);
            }
        }
    }

    /// Turns a path in the whole term, where the event's term is at `hole`, into a trail.
    fn start(&mut self, trail: &mut Trail, mut hole: Vec<usize>) -> Halt<()> {
        let event = self.entry(trail.clock)?.event;
        match event {
            Event::Holds { .. } | Event::Fails { .. } | Event::Reach => trail.clock -= 1,
            Event::Solution => trail.state = self.detail(trail.clock)?.from.clone(),
            Event::Exhaust => trail.clock = self.node(trail.clock)?,
            _ => {}
        }
        if !matches!(
            event,
            Event::Call(_) | Event::Return | Event::Apply(_) | Event::Try { .. } | Event::Accept(_)
        ) && !matches!(event, Event::Abandon(_) | Event::Builtin(_) | Event::Reuse(_) | Event::Stuck(_))
        {
            return Ok(());
        }
        let mut node = self.node(trail.clock)?;
        if event.opens() {
            trail.clock -= 1;
        }
        loop {
            let inner = self.detail(node)?.context.position().0;
            let hidden = inner.len().saturating_sub(hole.len());
            trail.prefix(Position(inner[..hidden].to_vec()));
            hole.truncate(hole.len().saturating_sub(inner.len()));
            if trail.path.starts_with(&hole) {
                trail.path.drain(..hole.len());
                return Ok(());
            }
            node = self.entry(node)?.within;
            if node == 0 {
                return Ok(());
            }
            trail.term.take_if(|_| hole.starts_with(&trail.path));
            trail.clock = node - 1;
        }
    }

    /// Takes the trail back over its event, into the node that the event closes, or out of the one it opens.
    fn step_back(&mut self, trail: &mut Trail) -> Halt<Next> {
        let clock = trail.clock;
        if clock == 0 {
            return Ok(Next::Built(0));
        }
        let (theory, entry) = (Arc::clone(&self.theory), self.entry(clock)?);
        let node = self.node(clock)?;
        trail.clock = node - 1;
        if matches!(entry.event, Event::Abandon(_) | Event::Stuck(_) | Event::Exhaust | Event::Solution)
            || matches!(entry.event, Event::Holds { .. } | Event::Fails { .. })
        {
            return Ok(Next::Back);
        }
        let detail = self.detail_backwards(clock)?;
        match entry.event {
            Event::Call(_) => trail.prefix(detail.context.position()),
            Event::Expand => trail.state = detail.from.clone(),
            Event::Reach if trail.state.is_none() || trail.state == detail.to && detail.from != detail.to => {
                (trail.clock, trail.state) = (clock - 1, None);
            }
            Event::Reach | Event::Try { .. } => {}
            Event::Fragment { statement, index, .. } => {
                let Some(id) = statement else { return Ok(Next::Built(node)) };
                let (fragment, path) = (&theory.statement(id).condition[index as usize], trail.path.clone());
                for side in fragment.subjects() {
                    trail.path.clone_from(&path);
                    if trail.locate(&detail.bindings.apply(&theory.signature, side))
                        && let Some(var) = trail.enter(&theory.signature, side, &detail.bindings)
                    {
                        return self.follow_binding(trail, entry.within, (id, &var), clock - 1);
                    }
                }
                return Ok(Next::Built(node));
            }
            _ => return self.over_step(trail, clock, entry.event, &detail),
        }
        Ok(Next::Back)
    }

    fn over_step(&mut self, trail: &mut Trail, clock: u64, event: Event, detail: &Detail) -> Halt<Next> {
        let (theory, node) = (Arc::clone(&self.theory), self.node(clock)?);
        let signature = &theory.signature;
        let (Some(from), Some(to)) = (self.detail(node)?.from.clone(), &detail.to) else {
            return Ok(Next::Back);
        };
        let (context, hole) = (&detail.context, detail.context.position());
        if !trail.locate(&context.plug_raw(signature, to.clone())) {
            // It may be a flat term that the step's result has merged into.
            let merged = context
                .0
                .last()
                .is_some_and(|level| Some(level.op) == trail.term.as_ref().and_then(Term::op));
            if merged {
                trail.path = hole.0[..hole.0.len() - 1].to_vec();
            } else {
                return Ok(Next::Back);
            }
        }
        if !trail.path.starts_with(&hole.0) {
            if hole.0.starts_with(&trail.path) {
                trail.term = context.plug_raw(signature, from).at(&Position(trail.path.clone())).cloned();
            }
            return Ok(Next::Back);
        }
        trail.path.drain(..hole.0.len());
        match event {
            Event::Return => trail.clock = clock - 1,
            Event::Apply(id) | Event::Accept(id) if let Some(right) = theory.statement(id).right() => {
                let (before, after) = &detail.extension;
                let is_kept = |arg: &Term| arg.subterms().any(|it| Some(it) == trail.term.as_ref());
                if before.iter().chain(after).any(is_kept) && trail.locate(&from) {
                    trail.prefix(hole);
                    return Ok(Next::Back);
                }
                if !(before.is_empty() && after.is_empty()
                    || trail.locate(&detail.bindings.apply(signature, right)))
                {
                    return Ok(Next::Built(node));
                }
                return match trail.enter(signature, right, &detail.bindings) {
                    Some(var) => self.follow_binding(trail, node, (id, &var), clock - 1),
                    None => Ok(Next::Built(node)),
                };
            }
            Event::Builtin(op) if signature.op(op).builtin == Some(Builtin::If) => {
                let branch = from.args().iter().skip(1).position(|branch| branch == to).unwrap_or(0);
                trail.prefix(hole.child(branch + 1));
            }
            _ if from == *to => trail.prefix(hole),
            _ => return Ok(Next::Built(node)),
        }
        Ok(Next::Back)
    }

    /// Takes a trail that is within a variable's value to where a use of a statement bound it: in the subject, or
    /// in a fragment that closed by event `latest`.
    fn follow_binding(
        &mut self,
        trail: &mut Trail,
        node: u64,
        (id, var): (StatementId, &Var),
        mut latest: u64,
    ) -> Halt<Next> {
        let theory = Arc::clone(&self.theory);
        let statement = theory.statement(id);
        if let Some(position) = statement.left.find(|term| term.as_var() == Some(var)) {
            let detail = self.detail(node)?;
            trail.prefix(position);
            trail.clock = node - 1;
            // A number that a pattern took apart is no subterm of the subject.
            if !detail.from.as_ref().is_some_and(|subject| trail.locate(subject)) {
                return Ok(Next::Built(node));
            }
            trail.prefix(detail.context.position());
            return Ok(Next::Back);
        }
        let places =
            statement.condition.iter().map(|it| it.pattern()?.find(|term| term.as_var() == Some(var)));
        let Some((binder, position)) = places.enumerate().find_map(|(i, at)| Some((i as u32, at?))) else {
            return Ok(Next::Built(node));
        };
        while latest > node {
            if matches!(self.entry(latest)?.event, Event::Holds { index, .. } if index == binder) {
                trail.prefix(position);
                (trail.clock, trail.state) = (latest - 1, None);
                return Ok(Next::Back);
            }
            latest = self.node(latest)? - 1;
        }
        Ok(Next::Built(node))
    }
}
