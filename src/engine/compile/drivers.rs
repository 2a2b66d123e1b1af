//! The routines that every program has, and the code of goals.

use std::sync::Arc;

use super::Compiler;
use super::assembler::{Assembler, Label};
use super::pattern::{Extend, Subject};
use crate::engine::Event;
use crate::engine::code::{
    Depth, Forcing, Instr, Mode, Place, Site, Slot, Slow, Source, Stepping, Takes, Within,
};
use crate::engine::machine::{FIRST_VALUE, FORCED, GOAL_SEARCH, STEPPED};
use crate::term::{Term, Var};
use crate::theory::{Arrow, Combinator, Course, Fragment, Goal, PartId, Plan};

impl Compiler<'_> {
    /// An instruction of a driver. If it calls, the callee's term stands at `place`.
    fn drive(&mut self, slow: Slow, target: Label, place: Place) {
        let site = self.traced.then(|| Site { place, ..Site::default() });
        self.asm.push(Instr::Slow(Box::new(slow)), target, site);
    }

    pub(super) fn drivers(&mut self) {
        for depth in [Depth::Whole, Depth::Arguments, Depth::Sort] {
            self.routine(usize::from(FORCED) + 1, &[], |this| this.forcing(depth));
        }
        self.routine(usize::from(STEPPED) + 1, &[(self.search, Takes::Search)], |this| {
            this.asm.place(this.search);
            this.stepping(Stepping::Advance);
        });
        if self.facts.has_checker {
            self.routine(usize::from(STEPPED) + 1, &[], |this| {
                this.asm.place(this.check);
                this.stepping(Stepping::Check);
            });
        }
    }

    fn forcing(&mut self, depth: Depth) {
        self.asm.place(self.force[depth as usize]);
        let cached = self.cold(|this| {
            this.note(Event::Reuse(None), |this| this.site(Source::Slot(0), Source::Slot(FORCED)));
            this.emit(Instr::Return { slot: FORCED });
        });
        self.drive(Slow::Force(Forcing::Open(depth)), cached, Place::default());
        let (next, done) = (self.asm.here(), self.asm.label());
        self.drive(Slow::Force(Forcing::Next(depth)), done, Place::Argument);
        self.drive(Slow::Force(Forcing::Store), next, Place::default());
        self.asm.place(done);
        self.drive(Slow::Force(Forcing::Rebuild(depth)), Assembler::NOWHERE, Place::default());
        if depth == Depth::Whole {
            self.slow(Slow::Force(Forcing::Cache));
        }
        self.emit(Instr::Return { slot: FORCED });
    }

    /// A loop that takes steps by rules for as long as `choose` asks for one. It returns what `choose` then gives.
    pub(super) fn stepping(&mut self, choose: Stepping) {
        let event = |this: &mut Self, event: Event| {
            let to = if event == Event::Reach { Source::Slot(STEPPED) } else { Source::Absent };
            this.note(event, |_| Site { to, search: Some(0), place: Place::State, ..Site::default() });
        };
        let (start, finished) =
            (self.asm.here(), self.cold(|this| this.emit(Instr::Return { slot: STEPPED })));
        if matches!(choose, Stepping::Traverse | Stepping::Follow | Stepping::Check | Stepping::Turn) {
            // It may call, to reduce a term whose arguments have changed, and is then run again.
            let chosen = self.asm.label();
            self.drive(Slow::Step(choose), chosen, Place::State);
            self.jump(start);
            self.asm.place(chosen);
            if matches!(choose, Stepping::Turn) {
                let dead_end = self.cold(|this| {
                    event(this, Event::Fragment { statement: None, index: Event::DEAD_END, again: false });
                    event(this, Event::Fails { statement: None, index: Event::DEAD_END });
                    this.jump(start);
                });
                self.drive(Slow::Step(Stepping::Alive), dead_end, Place::State);
            }
            let proceed = match choose {
                Stepping::Check => Stepping::Checked,
                Stepping::Turn => Stepping::Turned,
                _ => Stepping::Proceed,
            };
            self.drive(Slow::Step(proceed), finished, Place::State);
        } else {
            self.drive(Slow::Step(choose), finished, Place::State);
        }
        event(self, Event::Expand);
        let exhausted = self.cold(|this| {
            event(this, Event::Exhaust);
            this.drive(Slow::Step(Stepping::Exhausted), start, Place::State);
        });
        let next = self.asm.here();
        self.drive(Slow::Step(Stepping::TryRule), exhausted, Place::Position);
        self.drive(Slow::Step(Stepping::Applied), next, Place::Position);
        let (plug, plugged) = (self.asm.here(), self.asm.label());
        self.drive(Slow::Step(Stepping::Plug), plugged, Place::Position);
        self.jump(plug);
        self.asm.place(plugged);
        self.slow(Slow::Step(Stepping::Record));
        event(self, Event::Reach);
        self.jump(start);
    }

    /// A goal's routine. It has the term in its first slot, where it also leaves its result.
    fn goal_routine(&mut self, write: impl FnOnce(&mut Self)) -> Label {
        self.goal_routine_with(0, write)
    }

    /// So many values stand in the slots from [`FIRST_VALUE`] on.
    fn goal_routine_with(&mut self, given: usize, write: impl FnOnce(&mut Self)) -> Label {
        let start = self.asm.label();
        self.routine(usize::from(FIRST_VALUE) + given, &[], |this| {
            this.asm.place(start);
            this.around.within = Within::Side(0);
            this.classify_identities();
            write(this);
        });
        start
    }

    fn classify_identities(&mut self) {
        let shapes = Arc::clone(&self.shapes);
        for (index, identity) in shapes.identities.iter().enumerate() {
            if self.facts.has_any_membership() && !self.facts.is_inert(identity) {
                let from = self.constant(identity);
                self.refine(from);
                self.slow(Slow::SetIdentity { index, from });
            }
        }
    }

    fn halt_with(&mut self, from: Slot) {
        self.emit(Instr::Move { to: 0, from });
        self.slow(Slow::Halt);
    }

    pub(super) fn reduce_goal(&mut self) -> Label {
        self.goal_routine(|this| {
            let result = this.force(0);
            this.halt_with(result);
        })
    }

    pub(super) fn sort_goal(&mut self) -> Label {
        self.goal_routine(|this| {
            this.refine(0);
            this.halt_with(0);
        })
    }

    fn each_goal(&mut self, plan: &Arc<Plan>, root: PartId, least: u64, most: Option<u64>) -> Label {
        let combinator = &plan.part(root).combinator;
        let (given, rewrites) =
            (combinator.arguments().len(), matches!(combinator, Combinator::Apply { .. }));
        self.reports = Some(!matches!(combinator, Combinator::Apply { is_top: true, .. }));
        self.plan(plan, root, false);
        self.reports = None;
        self.goal_routine_with(given, |this| {
            let from = if rewrites { this.force(0) } else { (this.refine(0), 0).1 };
            this.slow(Slow::NewSearch {
                to: GOAL_SEARCH,
                from,
                mode: Mode::Each { least, most, given: given as Slot, rewrites },
            });
            this.start_solving();
            let state = this.each_state(GOAL_SEARCH);
            this.solution(Source::Slot(state), None, Some(GOAL_SEARCH));
        })
    }

    pub(super) fn goal(&mut self, goal: &Goal) -> Label {
        match goal {
            Goal::Reduce(_) => self.reduce_goal(),
            Goal::Rewrite { .. } => self.rewrite_goal(Mode::Rewrite, Stepping::Proceed),
            Goal::FairRewrite { gas, .. } => {
                // The branches of an undecided `if` are not reduced until the pass has come back up to it.
                if !std::mem::replace(&mut self.asm.program.has_lazy, true) {
                    self.asm.program.routines.rules = self.rules(false);
                }
                self.rewrite_goal(Mode::Fair { gas: (*gas).max(1) }, Stepping::Traverse)
            }
            Goal::Path { steps, by_rules, .. } => {
                self.asm.program.routines.path = steps.iter().map(|choice| self.chosen(choice)).collect();
                self.rewrite_goal(Mode::Path { by_rules: *by_rules }, Stepping::Follow)
            }
            Goal::Strategy { plan, root, course: Course::Each { least, most }, .. } => {
                self.each_goal(plan, *root, *least, *most)
            }
            Goal::Strategy { plan, root, course, .. } => {
                self.plan(plan, *root, *course == Course::DepthFirst);
                self.goal_routine(|this| {
                    let from = this.force(0);
                    this.slow(Slow::NewStrategy { to: GOAL_SEARCH, from, part: *root, scope: 0 });
                    this.start_solving();
                    let state = this.each_from(this.strategy, GOAL_SEARCH);
                    this.solution(Source::Slot(state), None, Some(GOAL_SEARCH));
                })
            }
            Goal::Search { arrow, pattern, condition, depth, .. } => self.goal_routine(|this| {
                let by_equations = this.facts.theory.steps_by_equations();
                this.start_search(Mode::Search { arrow: *arrow, depth: *depth, by_equations });
                this.start_solving();
                let state = this.each_state(GOAL_SEARCH);
                this.match_all([(pattern.clone(), Subject::new(state, by_equations))]);
                this.condition(None, condition, !by_equations);
                this.solution(Source::Slot(state), None, Some(GOAL_SEARCH));
            }),
            Goal::Match { pattern, term, condition, extension, .. } => self.goal_routine(|this| {
                this.refine(0);
                this.start_solving();
                let is_associative = |&op: &_| {
                    this.signature.op(op).attributes.assoc
                        && (pattern.op() == Some(op) || pattern.as_var().is_some())
                };
                let extend = term.op().filter(|_| *extension).filter(is_associative).map(|op| Extend {
                    op,
                    absorbing: Vec::new(),
                    greedy: false,
                });
                let slot = if *extension { this.each_iterate(pattern, term) } else { 0 };
                this.match_top(pattern, Subject::new(slot, true), extend);
                this.condition(None, condition, !this.facts.theory.steps_by_equations());
                this.solution(Source::Slot(0), Some(pattern).filter(|_| *extension), None);
            }),
        }
    }

    pub(super) fn successors_goal(&mut self, by_equations: bool) -> Label {
        if by_equations && self.asm.program.routines.reducts.at.is_empty() {
            self.asm.program.routines.reducts = self.rules(true);
        }
        self.goal_routine(|this| {
            this.start_search(Mode::Search { arrow: Arrow::One, depth: None, by_equations });
            this.start_solving();
            this.each_state(GOAL_SEARCH);
            this.jump(this.fail);
        })
    }

    /// A match with extension may cover the lower part of a tower of `s_` or of another `iter` operator.
    fn each_iterate(&mut self, pattern: &Term, term: &Term) -> Slot {
        let top = |term: &Term| self.signature.unfold_number(term).map(|(op, _)| op).or(term.op());
        let is_iterated = |&op: &_| {
            self.signature.op(op).attributes.iter && (top(pattern) == Some(op) || pattern.as_var().is_some())
        };
        let Some(op) = top(term).filter(is_iterated) else { return 0 };
        let (slot, lower, symbol, candidate) =
            (self.fresh(), self.fresh(), crate::engine::store::Symbol::of(op), self.asm.label());
        self.emit(Instr::Move { to: slot, from: 0 });
        self.fail = self.cold(|this| {
            // Every loop needs an instruction at which the machine can stop.
            this.slow(Slow::Bound);
            this.emit(Instr::Move { to: slot, from: lower });
            this.test(Instr::Unfold { slot, symbol, to: lower, successor: this.facts.builds_numbers(op) });
            this.jump(candidate);
        });
        self.test(Instr::Unfold { slot, symbol, to: lower, successor: self.facts.builds_numbers(op) });
        self.asm.place(candidate);
        slot
    }

    fn start_search(&mut self, mode: Mode) {
        let from =
            if mode.is_by_equations() || matches!(mode, Mode::Path { .. }) { 0 } else { self.force(0) };
        self.slow(Slow::NewSearch { to: GOAL_SEARCH, from, mode });
    }

    fn rewrite_goal(&mut self, mode: Mode, choose: Stepping) -> Label {
        let driver = self.asm.label();
        self.routine(usize::from(STEPPED) + 1, &[], |this| {
            this.asm.place(driver);
            this.stepping(choose);
        });
        self.goal_routine(|this| {
            this.start_search(mode);
            let result = this.call_routine(driver, &[GOAL_SEARCH]);
            this.halt_with(result);
        })
    }

    fn start_solving(&mut self) {
        self.fail = self.cold(|this| this.slow(Slow::Halt));
        self.slow(Slow::Bound);
    }

    /// Solves a condition alone. The values of `vars` stand in the slots from [`FIRST_VALUE`] on.
    pub(super) fn condition_goal(&mut self, vars: &[Var], condition: &[Fragment], by_rules: bool) -> Label {
        let start = self.asm.label();
        self.routine(usize::from(FIRST_VALUE) + vars.len(), &[], |this| {
            this.asm.place(start);
            this.classify_identities();
            (FIRST_VALUE..).zip(vars).for_each(|(slot, var)| this.bind(var, Subject::new(slot, true)));
            this.start_solving();
            this.condition(None, condition, by_rules);
            this.solution(Source::Absent, None, None);
        });
        start
    }

    /// Records a solution and looks for the next.
    fn solution(&mut self, subject: Source, portion: Option<&Term>, search: Option<Slot>) {
        let site = Site { search, ..self.site(subject, Source::Absent) };
        self.slow(Slow::Solution(Site {
            to: portion.cloned().map_or(Source::Absent, Source::Instance),
            ..site.clone()
        }));
        self.note(Event::Solution, |_| site);
        self.slow(Slow::Bound);
        self.jump(self.fail);
    }
}
