//! The routines of rules. Each gives one result at a time, and keeps its frame if it may have more.

use super::Compiler;
use super::assembler::Label;
use super::condition::Redex;
use super::facts::symbol_of;
use super::pattern::{Extension, Subject};
use super::routine::extended;
use crate::engine::Event;
use crate::engine::code::{Chosen, Instr, Owner, Rule, Rules, Sieve, Site, Slot, Slow, Source, Takes};
use crate::engine::store::Symbol;
use crate::term::{Builtin, OpId, SortId, Substitution, Term, Var};
use crate::theory::{Choice, StatementId};

/// What is settled about a rule's step before its routine begins.
#[derive(Clone, Copy)]
pub(super) enum Settled<'a> {
    Nothing,
    /// The subject is in normal form, and no lazy operator stands above it.
    Eager,
    /// It gives just the results in which its variables have these values.
    Chosen(&'a Substitution),
    /// The slots after the subject hold the values of these variables, and then so many for the strategies.
    Given(&'a [Var], usize),
}

impl Compiler<'_> {
    /// Compiles the rules, or with `reducts` the equations as rules.
    pub(super) fn rules(&mut self, reducts: bool) -> Rules {
        let table = if reducts { &self.facts.equations } else { &self.facts.rules };
        let mut at: Vec<Vec<Rule>> = Vec::with_capacity(table.len());
        for symbol in self.shapes.symbols() {
            let mut rules: Vec<Rule> = Vec::new();
            for &id in &table[symbol.index()] {
                let entry = self.rule(symbol, id, reducts, Settled::Nothing);
                let eager = if self.asm.program.has_lazy && !reducts {
                    self.rule(symbol, id, false, Settled::Eager)
                } else {
                    entry
                };
                rules.push(Rule {
                    statement: Some(id),
                    entry: self.asm.address(entry),
                    eager: self.asm.address(eager),
                });
            }
            if let Some(op) =
                symbol.op().filter(|_| !reducts && self.shapes.of(symbol).builtin == Some(Builtin::Counter))
            {
                let entry = self.counter(op);
                rules.push(Rule::new(None, self.asm.address(entry)));
            }
            at.push(rules);
        }
        let ignores_frozen = reducts && !self.facts.theory.steps_by_equations();
        Rules { are_marked: !reducts, ..self.table(at, None, ignores_frozen) }
    }

    /// `sort` is that of the pattern, for routines that belong to no statement.
    pub(super) fn table(&self, at: Vec<Vec<Rule>>, sort: Option<SortId>, ignores_frozen: bool) -> Rules {
        let left = |rule: &Rule| {
            rule.statement.map_or(&[][..], |id| std::slice::from_ref(&self.facts.theory.statement(id).left))
        };
        let sieves = |rules: &Vec<Rule>| {
            rules.chunks(Sieve::WIDTH).map(|some| self.sieve(some.iter().map(left), true)).collect()
        };
        Rules {
            sieves: at.iter().map(sieves).collect(),
            below: self.may_hold_redex(&at, sort, ignores_frozen),
            at,
            any: Vec::new(),
            ignores_frozen,
            are_marked: false,
        }
    }

    /// For each symbol, whether one of its argument kinds has a term with a redex in it.
    fn may_hold_redex(&self, rules: &[Vec<Rule>], sort: Option<SortId>, ignores_frozen: bool) -> Vec<bool> {
        let signature = self.signature;
        let mut fertile = vec![false; signature.sorts.count()];
        let mut below = vec![false; rules.len()];
        let statements = rules.iter().flatten().filter_map(|rule| rule.statement);
        for sort in statements.map(|id| self.facts.theory.statement(id).left.sort()).chain(sort) {
            fertile[signature.sorts.kind(sort).index()] = true;
        }
        let mut changed = rules.iter().any(|rules| !rules.is_empty());
        while std::mem::take(&mut changed) {
            for (op, operator) in signature.ops() {
                let symbol = Symbol::of(op).index();
                below[symbol] = (0..operator.arity()).any(|index| {
                    (ignores_frozen || !operator.is_frozen(index))
                        && fertile[signature.argument_kind(op, index).index()]
                });
                if below[symbol] || !rules[symbol].is_empty() {
                    changed |= !std::mem::replace(&mut fertile[signature.result_kind(op).index()], true);
                }
            }
        }
        for number in [Symbol::INT, Symbol::BIG] {
            below[number.index()] = !rules[Symbol::INT.index()].is_empty();
        }
        below
    }

    pub(super) fn chosen(&mut self, choice: &Choice) -> Chosen {
        let is_raw = !choice.is_by_rule(&self.facts.theory);
        let entry = match choice.statement {
            Some(id) => self.rule(symbol_of(&choice.redex), id, is_raw, Settled::Chosen(&choice.bindings)),
            None => self.computed(choice),
        };
        let rule = Rule::new(choice.statement, self.asm.address(entry));
        Chosen { position: choice.position.clone(), rule, twins: choice.twins, is_raw }
    }

    /// The step of a built-in operator, whose value is known.
    fn computed(&mut self, Choice { redex, reduct, .. }: &Choice) -> Label {
        let entry = self.asm.label();
        self.routine(1, &[], |this| {
            this.asm.place(entry);
            let slot = this.constant(reduct);
            this.asm.count_rewrite();
            if let Some(op) = redex.op() {
                this.note(Event::Builtin(op), |this| this.site(Source::Slot(0), Source::Slot(slot)));
            }
            this.slow(Slow::Yield { slot, keep: 0 });
        });
        entry
    }

    pub(super) fn rule(&mut self, symbol: Symbol, id: StatementId, reducts: bool, settled: Settled) -> Label {
        let lazily = reducts || self.asm.program.has_lazy && !matches!(settled, Settled::Eager);
        let (statement, entry) = (self.facts.theory.statement(id), self.asm.label());
        let right = statement.right().expect("a rule has a right side");
        let only = if let Settled::Chosen(bindings) = settled { Some(bindings) } else { None };
        let (given, scope) =
            if let Settled::Given(given, scope) = settled { (given, scope) } else { (&[][..], 0) };
        let is_function = given.is_empty() && self.guides.0.is_empty();
        self.routine(
            1 + given.len() + scope,
            is_function.then_some((entry, Takes::Node)).as_slice(),
            |this| {
                this.asm.place(entry);
                (1..)
                    .zip(given)
                    .for_each(|(slot, var)| this.bind(var, Subject::new(slot, this.reports.is_some())));
                this.asm.owner = Some(Owner { statement: id, in_condition: false });
                let exhausted = this.cold(|this| {
                    this.clear(0);
                    this.emit(Instr::Return { slot: 0 });
                });
                this.fail = exhausted;
                let subject = Subject { is_redex: reducts, ..Subject::new(0, lazily) };
                let mut extend = this.extend(symbol, statement).filter(|_| this.reports != Some(false));
                extend
                    .iter_mut()
                    .for_each(|it| it.absorbing.retain(|var| !given.contains(var) && this.reports.is_none()));
                let extension = this.match_top(&statement.left, subject, extend);
                for (var, value) in only.iter().flat_map(|bindings| bindings.iter()) {
                    let value = Subject::new(this.constant(value), true);
                    match statement.left.has_var(var) {
                        true => this.match_all([(Term::var(var.clone()), value)]),
                        false => this.bind(var, value),
                    }
                }
                this.attempt(
                    id,
                    &Redex {
                        subject: Source::Slot(0),
                        extension,
                        result: extended(symbol, right, extension),
                    },
                );
                if this.reports.is_some() {
                    this.report(extension, |var| statement.terms().any(|it| it.has_var(var)));
                }
                let (retry, keep) =
                    (this.fail, if this.fail == exhausted { 0 } else { this.frame.top as Slot });
                let slot = match (symbol.op().filter(|_| extension.iter().any(Option::is_some)), lazily) {
                    (None, false) => this.value(right),
                    (None, true) => this.delayed(right),
                    (Some(op), false) => {
                        let arguments = this.extended_arguments(op, right, extension);
                        this.apply(op, arguments, None)
                    }
                    (Some(_), true) => {
                        let inner = this.delayed(right);
                        let [before, after] = extension.map(|part| part.map(|part| this.gather(part, false)));
                        let to = this.fresh();
                        this.emit(Instr::Suspend {
                            to,
                            symbol,
                            args: before.into_iter().chain([inner]).chain(after).collect(),
                        });
                        to
                    }
                };
                this.branch(Instr::Slow(Box::new(Slow::Yield { slot, keep })), retry);
            },
        );
        entry
    }

    pub(super) fn report(&mut self, extension: Extension, is_own: impl Fn(&Var) -> bool) {
        let scope = self.scope().iter().filter(|it| is_own(&it.0)).cloned().collect();
        self.slow(Slow::Report(Site { scope, extension, ..Site::default() }));
    }

    fn counter(&mut self, op: OpId) -> Label {
        let entry = self.asm.label();
        self.routine(1, &[], |this| {
            this.asm.place(entry);
            let to = this.fresh();
            this.slow(Slow::Counter { to, op });
            this.asm.count_rewrite();
            this.note(Event::Builtin(op), |this| this.site(Source::Slot(0), Source::Slot(to)));
            let slot = this.force(to);
            this.slow(Slow::Yield { slot, keep: 0 });
        });
        entry
    }
}
