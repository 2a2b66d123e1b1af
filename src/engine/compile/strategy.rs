//! The routines for the leaves of a strategy: its rules, its patterns and its definitions.

use std::sync::Arc;

use super::Compiler;
use super::pattern::{Extend, Subject};
use super::rule::Settled;
use crate::engine::Event;
use crate::engine::code::{Instr, Rule, Rules, Slot, Slow, Source, Stepping, Within};
use crate::engine::machine::STEPPED;
use crate::term::{OpId, Term, Var};
use crate::theory::{Combinator, Extent, Fragment, PartId, Plan};

impl Compiler<'_> {
    pub(super) fn plan(&mut self, plan: &Arc<Plan>, root: PartId, depth_first: bool) {
        self.strategy = self.asm.label();
        self.routine(usize::from(STEPPED) + 1, &[], |this| {
            this.asm.place(this.strategy);
            this.stepping(Stepping::Turn);
        });
        let mut tables = vec![Rules::default(); plan.parts.len()];
        let mut definitions: Vec<Option<Rule>> = vec![None; plan.parts.len()];
        for id in plan.reachable(root) {
            let part = plan.part(id);
            tables[id as usize] = match &part.combinator {
                Combinator::Apply { label: None, .. } => {
                    let mut rules = self.asm.program.routines.rules.clone();
                    rules.at.iter_mut().for_each(|rules| rules.retain(|rule| rule.statement.is_some()));
                    rules
                }
                Combinator::Apply { label: Some(label), given, .. } => {
                    let given: Vec<Var> = given.iter().map(|(var, _)| var.clone()).collect();
                    self.labelled(label, &given, &part.operands, part.scope.len())
                }
                Combinator::Match { extent: Extent::Whole, .. } => {
                    Rules { any: vec![self.probe(plan, id, None)], ..Rules::default() }
                }
                Combinator::Match { pattern, .. } => {
                    let (plain, mut at) = (self.probe(plan, id, None), vec![Vec::new(); self.entries.len()]);
                    for symbol in self.facts.heads(pattern) {
                        let extends = |op: &OpId| {
                            self.signature.op(*op).attributes.assoc && self.facts.may_head(symbol, pattern)
                        };
                        let op = symbol.op().filter(extends);
                        at[symbol.index()].push(if op.is_some() { self.probe(plan, id, op) } else { plain });
                    }
                    self.table(at, Some(pattern.sort()), true)
                }
                Combinator::Call { .. } => {
                    let routine = |&it: &PartId| {
                        *definitions[it as usize].get_or_insert_with(|| self.probe(plan, it, None))
                    };
                    Rules { any: part.operands.iter().map(routine).collect(), ..Rules::default() }
                }
                _ => continue,
            };
        }
        let routines = &mut self.asm.program.routines;
        (routines.plan, routines.parts) = (Some((Arc::clone(plan), depth_first)), tables);
    }

    /// The rules of a label, `nonexec` or not, that have a value for each variable and a strategy for each rewrite condition.
    fn labelled(&mut self, label: &str, given: &[Var], guides: &[PartId], scope: usize) -> Rules {
        let (facts, mut at) = (self.facts, vec![Vec::new(); self.entries.len()]);
        for (id, rule) in
            facts.theory.entries().filter(|(_, it)| it.is_rule() && it.label.as_deref() == Some(label))
        {
            let rewrites = rule.condition.iter().filter(|it| matches!(it, Fragment::Rewrite(..))).count();
            let unbound = Fragment::unbound_variable(
                &mut [given, &rule.left.vars()].concat(),
                &rule.condition,
                rule.right(),
            );
            if rewrites != guides.len() && self.reports.is_none() || unbound.is_some() {
                continue;
            }
            for symbol in facts.heads(&rule.left) {
                self.guides = (guides.iter().rev().copied().collect(), 1 + given.len() as Slot);
                let entry = self.rule(symbol, id, false, Settled::Given(given, scope));
                at[symbol.index()].push(Rule::new(Some(id), self.asm.address(entry)));
            }
        }
        self.table(at, None, false)
    }

    /// Matches a test or a definition, perhaps within the arguments of `op`. Each result is an array: the values of the
    /// variables that it binds, and then the arguments before and after the match.
    fn probe(&mut self, plan: &Plan, id: PartId, op: Option<OpId>) -> Rule {
        let (part, entry, index) = (plan.part(id), self.asm.label(), Event::index_of(id));
        let (patterns, defines) = (part.combinator.patterns(), part.definition == Some(id));
        self.routine(1 + part.scope.len().max(patterns.len()), &[], |this| {
            this.asm.place(entry);
            this.around.within = Within::Side(0);
            let exhausted = this.cold(|this| {
                this.clear(0);
                this.emit(Instr::Return { slot: 0 });
            });
            this.fail = exhausted;
            (1..).zip(&part.scope).for_each(|(slot, var)| this.bind(var, Subject::new(slot, false)));
            let subject = |slot| Subject::new(slot, this.facts.has_lazy || this.reports.is_some());
            let extension = if defines {
                let pairs: Vec<_> = patterns.iter().cloned().zip((1..).map(subject)).collect();
                this.match_all(pairs);
                [None; 2]
            } else {
                this.match_top(
                    &patterns[0],
                    subject(0),
                    op.map(|op| Extend { op, absorbing: Vec::new(), greedy: false }),
                )
            };
            let (next_match, site) = (this.fail, this.site(Source::Slot(0), Source::Absent));
            this.note(Event::Fragment { statement: None, index, again: false }, |_| site.clone());
            let failed = this.via_note(Event::Fails { statement: None, index }, |_| site.clone(), next_match);
            this.fail = failed;
            this.fragments(None, index + 1, part.combinator.condition(), true);
            let retry = match this.fail {
                it if it == failed => next_match,
                it => this.via_note(
                    Event::Fragment { statement: None, index, again: true },
                    |_| site.clone(),
                    it,
                ),
            };
            let keep = if retry == exhausted { 0 } else { this.frame.top as Slot };
            if this.reports.is_some() {
                this.report(extension, |_| true);
                this.note(Event::Holds { statement: None, index }, |this| {
                    this.site(Source::Slot(0), Source::Absent)
                });
                return this.branch(Instr::Slow(Box::new(Slow::Yield { slot: 0, keep })), retry);
            }
            let scope = if part.operands.is_empty() {
                part.scope.clone()
            } else {
                part.combinator.scope(&part.scope)
            };
            let mut from: Vec<Slot> =
                scope[part.scope.len()..].iter().map(|var| this.value(&Term::var(var.clone()))).collect();
            for side in extension {
                let slot = side.map(|side| this.gather(side, false)).unwrap_or_else(|| {
                    let slot = this.fresh();
                    this.clear(slot);
                    slot
                });
                from.push(slot);
            }
            this.note(Event::Holds { statement: None, index }, |this| {
                this.site(Source::Slot(0), Source::Absent)
            });
            let slot = this.fresh();
            this.slow(Slow::Pack { to: slot, from: from.into() });
            this.branch(Instr::Slow(Box::new(Slow::Yield { slot, keep })), retry);
        });
        Rule::new(None, self.asm.address(entry))
    }
}
