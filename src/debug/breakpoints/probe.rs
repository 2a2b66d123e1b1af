//! A breakpoint made ready for one module: a table for the observer, and the slow tests that follow a pause.

use rustc_hash::FxHashMap;

use super::{Breakpoint, Place};
use crate::debug::history::{Filter, Halt, History, Trigger};
use crate::debug::refusal::Answered;
use crate::debug::why::{Examiner, Solved};
use crate::debug::workspace::read_condition;
use crate::debug::{Refusal, Target};
use crate::engine::{Event, Stop};
use crate::syntax::Module;
use crate::term::{Substitution, Term, Var};
use crate::theory::{Exhausted, Fragment, Statement, StatementId, squeezed};

pub(super) struct Probe {
    pub target: Target,
    pub filter: Filter,
    pattern: Option<Term>,
    /// The condition as each statement's variables make it read. `None` is for events without a statement.
    conditions: Option<FxHashMap<Option<StatementId>, Vec<Fragment>>>,
}

/// The variables that are bound when the trigger comes.
fn bound(statement: &Statement, on: Trigger) -> Vec<Var> {
    let patterns = statement.condition.iter().filter_map(Fragment::pattern).filter(|_| on == Trigger::Apply);
    [&statement.left].into_iter().chain(patterns).flat_map(Term::vars).collect()
}

impl Probe {
    pub fn new(breakpoint: &Breakpoint, module: &Module) -> Answered<Self> {
        let (theory, on) = (&*module.theory, breakpoint.on);
        let target = match &breakpoint.at {
            Place::Name(name) => Target::find(theory, name)?,
            Place::Line { file, line, text } => {
                let mut target = Target::at_line(theory, file, *line);
                target.statements.retain(|&id| squeezed(theory.statement(id).span.text()) == *text);
                Some(target).filter(|target| !target.is_empty()).ok_or_else(|| Refusal::StatementGone {
                    module: theory.name.clone(),
                    file: file.clone(),
                    line: *line,
                })?
            }
        };
        let mut filter = Filter::new(theory);
        for &id in &target.statements {
            let statement = theory.statement(id);
            // An operator fails when its call is stuck; a failed condition on the way is no news.
            if on != Trigger::Fail || target.ops.is_empty() || statement.is_rule() {
                filter.statement(id, on);
            }
            if let Some(op) = statement.left.op().filter(|_| on == Trigger::Fail && statement.is_equation()) {
                filter.op(op, Trigger::Fail);
            }
        }
        for &op in &target.ops {
            filter.op(op, on);
            if on == Trigger::Try {
                filter.op(op, Trigger::Fail);
            }
        }
        target.definitions.iter().for_each(|&part| filter.definition(part, on));
        if target.statements.is_empty()
            && target.definitions.is_empty()
            && target.ops.iter().all(|&op| theory.signature.op(op).builtin.is_none())
        {
            return Err(Refusal::NeverMatched);
        }

        let pattern = breakpoint.matching.as_deref().map(|text| module.term(text));
        let pattern = pattern.transpose()?;
        let own = pattern.as_ref().map(Term::vars).unwrap_or_default();
        let conditions = breakpoint.condition.as_deref().map(|text| {
            let scopes = target.statements.iter().map(|&id| (Some(id), bound(theory.statement(id), on)));
            let (mut conditions, mut problem) = (FxHashMap::default(), None);
            let parameters =
                target.definitions.iter().flat_map(|&it| theory.strategies.part(it).combinator.patterns());
            for (id, vars) in scopes.chain([(None, parameters.flat_map(Term::vars).collect())]) {
                match read_condition(module, text, [vars, own.clone()].concat()) {
                    Ok(condition) => drop(conditions.insert(id, condition)),
                    Err(error) => drop(problem.get_or_insert(error)),
                }
            }
            problem.filter(|_| conditions.is_empty()).map_or(Ok(conditions), Err)
        });
        Ok(Self { target, filter, pattern, conditions: conditions.transpose()? })
    }

    /// Whether the breakpoint is hit by an event. A condition that never ends counts as a hit.
    pub fn confirms(
        &self,
        event: Event,
        clock: u64,
        history: &mut History,
        examiner: &mut Examiner,
    ) -> Halt<bool> {
        let statement_is_stuck = matches!(event, Event::Stuck(_)) && self.target.ops.is_empty();
        if !self.filter.sees(event) {
            return Ok(false);
        } else if self.pattern.is_none() && self.conditions.is_none() && !statement_is_stuck {
            return Ok(true);
        }
        let detail = history.machine(clock)?.detail();
        let Some(subject) = &detail.from else { return Ok(false) };
        if statement_is_stuck {
            // Where its left side matches, it has already stopped at the failure of its condition.
            let theory = examiner.theory().clone();
            let mut lefts = self.target.statements.iter().map(|&id| &theory.statement(id).left);
            if lefts.all(|left| examiner.fits(left, subject)) {
                return Ok(false);
            }
        }
        let matches: Vec<Substitution> = match &self.pattern {
            Some(pattern) => examiner.match_bindings(pattern, subject).collect(),
            None => vec![Substitution::default()],
        };
        let Some(conditions) = &self.conditions else { return Ok(!matches.is_empty()) };
        let Some(condition) = conditions.get(&event.statement()) else { return Ok(false) };
        for own in matches {
            let mut bindings = detail.bindings.clone();
            own.iter().for_each(|(var, term)| bindings.bind(var.clone(), term.clone()));
            // Another definition of the strategy may be the one that binds a variable.
            if Fragment::unbound_variable(
                &mut bindings.iter().map(|it| it.0.clone()).collect(),
                condition,
                [],
            )
            .is_some()
                && !self.target.definitions.is_empty()
            {
                continue;
            }
            match examiner.solve(condition, bindings, true) {
                Solved::Fails(_) => {}
                Solved::Undecided(_, Stop::Limit(limit @ (Exhausted::Interrupted | Exhausted::Time))) => {
                    return Err(limit);
                }
                Solved::Holds(_) | Solved::Undecided(..) => return Ok(true),
            }
        }
        Ok(false)
    }
}
