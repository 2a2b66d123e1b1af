//! The routines of one symbol: its reduction by the built-in, the strategy and the equations, and its memberships.

use rustc_hash::FxHashMap;

use super::automaton::Row;
use super::body::slots;
use super::condition::Redex;
use super::pattern::{Extend, Extension, Subject};
use super::{Compiler, Entry};
use crate::engine::Event;
use crate::engine::code::{
    Around, Depth, Instr, Order, Owner, Place, Site, Slot, Slow, Source, Takes, Within,
};
use crate::engine::store::{Form, Symbol};
use crate::term::{Builtin, Meta, OpId, Term, Var};
use crate::theory::{Conclusion, Fragment, Statement, StatementId};

impl Compiler<'_> {
    /// The slots that hold the redex of the symbol's routine.
    fn parameters(&self, symbol: Symbol) -> Vec<Slot> {
        let count = if self.unpacks(symbol) { self.shapes.of(symbol).arity } else { 1 };
        (0..count).map(|index| index as Slot).collect()
    }

    fn redex_source(&self, symbol: Symbol) -> Source {
        match symbol.op() {
            Some(op) if self.unpacks(symbol) => {
                Source::Application(op, slots(&self.parameters(symbol)).into())
            }
            _ => Source::Slot(0),
        }
    }

    fn redex_node(&mut self, symbol: Symbol) -> Slot {
        if self.unpacks(symbol) { self.construct(symbol, &self.parameters(symbol)) } else { 0 }
    }

    pub(super) fn reduction(&mut self, symbol: Symbol) {
        let Some(Entry { node, call, again }) = self.entries[symbol.index()] else { return };
        let (parameters, takes) = (
            self.parameters(symbol),
            if self.unpacks(symbol) { Takes::Arguments(symbol) } else { Takes::Node },
        );
        self.routine(
            parameters.len().max(1),
            &[(node, Takes::Node), (call, takes), (again, takes)],
            |this| {
                this.asm.place(node);
                if this.unpacks(symbol) {
                    this.emit(Instr::Unpack { slot: 0, to: 0, arity: parameters.len() as u16 });
                }
                this.asm.place(call);
                this.note(Event::Call(symbol.op()), |this| {
                    this.site(this.redex_source(symbol), Source::Absent)
                });
                this.asm.place(again);
                if symbol.op().is_some_and(|op| this.signature.op(op).attributes.memo) {
                    this.memo(symbol);
                }
                this.around.within = Within::Call;
                this.strategy(symbol);
                if let Some(op) = symbol.op().filter(|_| !this.facts.equations[symbol.index()].is_empty()) {
                    this.note(Event::Stuck(op), |this| this.site(this.redex_source(symbol), Source::Absent));
                }
                let slot = this.redex_node(symbol);
                match this.classify[symbol.index()] {
                    Some(classify) => this.branch(Instr::Tail1 { a: slot }, classify),
                    None => this.leave(slot),
                }
            },
        );
    }

    /// Looks the call up, or else makes it from a frame that stores its result.
    fn memo(&mut self, symbol: Symbol) {
        let (frame, inner) = (self.frame.clone(), self.asm.label());
        let (key, to) = (self.redex_node(symbol), self.fresh());
        let hit = self.cold(|this| {
            this.around.within = Within::Call;
            this.note(Event::Reuse(symbol.op()), |this| this.site(Source::Slot(key), Source::Slot(to)));
            this.around.within = Within::Caller;
            this.leave(to);
        });
        self.branch(Instr::Slow(Box::new(Slow::LookUp { to, key })), hit);
        let from = self.call_routine(inner, &self.parameters(symbol));
        self.slow(Slow::Memoise { key, from });
        self.emit(Instr::Return { slot: from });
        self.frame = frame;
        self.asm.place(inner);
    }

    /// Tries the top at each zero of the strategy, and reduces arguments between. The caller has reduced those before
    /// the first.
    fn strategy(&mut self, symbol: Symbol) {
        let Some(op) = symbol.op() else { return self.try_top(symbol, &[], true) };
        let operator = self.signature.op(op);
        let mut lazy: Vec<bool> = (0..operator.arity()).map(|index| !operator.is_eager(index)).collect();
        let steps: &[usize] = match &operator.attributes.strategy {
            _ if operator.builtin == Some(Builtin::If) => &[1, 0, 2, 3],
            steps => steps.as_deref().unwrap_or_default(),
        };
        for &step in steps.iter().skip_while(|&&step| step != 0) {
            let remain = (0..lazy.len()).any(|index| lazy[index] && operator.is_evaluated(index));
            match step.checked_sub(1) {
                None if remain => self.try_top(symbol, &lazy, false),
                Some(index) if lazy.get(index) == Some(&true) => {
                    if self.unpacks(symbol) {
                        let parameters = slots(&self.parameters(symbol));
                        let siblings = || (parameters[..index].to_vec(), parameters[index + 1..].to_vec());
                        let from = self.inside(op, siblings, |this| this.force(index as Slot));
                        self.emit(Instr::Move { to: index as Slot, from });
                        lazy[index] = false;
                    } else {
                        self.force_arguments(symbol);
                        lazy = (0..lazy.len()).map(|index| !operator.is_evaluated(index)).collect();
                    }
                }
                _ => {}
            }
        }
        self.try_top(symbol, &lazy, true);
    }

    fn force_arguments(&mut self, symbol: Symbol) {
        let from = self.call_routine(self.force[Depth::Arguments as usize], &[0]);
        let collapsed = self.cold(|this| {
            let slot = this.force(from);
            this.leave(slot);
        });
        self.branch(Instr::Head { slot: from, symbol }, collapsed);
        self.emit(Instr::Move { to: 0, from });
    }

    /// The built-in and the equations. `owise` waits for the last try.
    fn try_top(&mut self, symbol: Symbol, lazy: &[bool], is_last: bool) {
        let (frame, facts) = (self.frame.clone(), self.facts);
        if let Some((op, builtin)) =
            symbol.op().zip(self.shapes.of(symbol).builtin).filter(|(_, builtin)| !builtin.is_constructor())
        {
            self.builtin(op, builtin);
            self.frame = frame.clone();
        }
        if let Some(op) = symbol
            .op()
            .filter(|&op| facts.has_checker && self.signature.checker(op).is_some() && self.unpacks(symbol))
        {
            self.model_check(op);
            self.frame = frame.clone();
        }
        let equations: Vec<StatementId> = facts.equations[symbol.index()]
            .iter()
            .copied()
            .filter(|&id| is_last || !facts.theory.statement(id).owise)
            .collect();
        if equations.is_empty() {
            return;
        }
        let mut cells = self.share_conditions(&equations);
        let is_direct = |left: &Term| self.unpacks(symbol) && left.op() == symbol.op();
        let row = |&statement: &StatementId| {
            let left = &facts.theory.statement(statement).left;
            let arguments = if is_direct(left) { left.args() } else { &[] };
            let problems = arguments
                .iter()
                .enumerate()
                .map(|(index, argument)| (argument.clone(), Subject::new(index as Slot, lazy[index])));
            Row { statement, problems: problems.collect() }
        };
        let (rows, none): (Vec<Row>, _) = (equations.iter().map(row).collect(), self.asm.label());
        self.fail = none;
        let rest =
            &mut |this: &mut Self, row: Row| this.equation(symbol, row, lazy.contains(&true), &mut cells);
        if self.need_sieve(&rows) {
            self.sifted(symbol, rows, rest)
        } else {
            self.automaton(rows, rest)
        }
        self.asm.place(none);
        self.asm.owner = None;
        self.frame = frame;
    }

    fn builtin(&mut self, op: OpId, builtin: Builtin) {
        let symbol = Symbol::of(op);
        let applied = |this: &mut Self, to: Slot| {
            this.asm.count_rewrite();
            this.note(Event::Builtin(op), |this| this.site(this.redex_source(symbol), Source::Slot(to)));
        };
        if let Builtin::Meta(meta) = builtin {
            return self.reflection(op, meta);
        } else if builtin == Builtin::If {
            for (truth, branch) in [(true, 1), (false, 2)] {
                let other = self.asm.label();
                self.branch(Instr::Is { slot: 0, value: self.shapes.truth(truth) }, other);
                applied(self, branch);
                let slot = self.force(branch);
                self.leave(slot);
                self.asm.place(other);
            }
            return;
        }
        let (to, undefined) = (self.fresh(), self.asm.label());
        let data = [Symbol::FLOAT, Symbol::STRING];
        if self.unpacks(symbol) && self.plain_data && !data.into_iter().any(|it| self.facts.is_active(it)) {
            let (general, arity) = (self.asm.label(), self.shapes.of(symbol).arity as u16);
            self.branch(Instr::Compute { to, builtin, arity }, general);
            applied(self, to);
            self.leave(to);
            self.asm.place(general);
        }
        self.branch(Instr::Slow(Box::new(Slow::Builtin { to, symbol })), undefined);
        applied(self, to);
        if self.shapes.of(symbol).form == Form::Sequence {
            // The numbers are folded into one, and other arguments are left.
            let whole = self.asm.label();
            self.branch(Instr::Head { slot: to, symbol }, whole);
            self.branch(
                Instr::Tail1 { a: to },
                self.entries[symbol.index()].expect("a built-in is active").again,
            );
            self.asm.place(whole);
        }
        let slot = self.force(to);
        self.leave(slot);
        self.asm.place(undefined);
    }

    /// The run of a descent function is an empty fragment, and its result the step of a built-in.
    fn reflection(&mut self, op: OpId, meta: Meta) {
        let (to, undefined, redex) = (self.fresh(), self.asm.label(), self.redex_source(Symbol::of(op)));
        let site = |this: &Self, to: Source| Site {
            place: Place::Code(Around { hole: None, within: Within::Side(0) }),
            ..this.site(redex.clone(), to)
        };
        let mut failed = undefined;
        if meta.descends() {
            self.note(Event::DESCENDING, |this| site(this, Source::Absent));
            failed = self.via_note(Event::ILL_FORMED, |this| site(this, Source::Absent), undefined);
        }
        self.branch(Instr::Slow(Box::new(Slow::Reflect { to, op, meta })), failed);
        if meta.descends() {
            self.note(Event::DESCENDED, |this| site(this, Source::Slot(to)));
        }
        self.asm.count_rewrite();
        self.note(Event::Builtin(op), |this| this.site(redex.clone(), Source::Slot(to)));
        let slot = self.force(to);
        self.leave(slot);
        self.asm.place(undefined);
    }

    /// Its search is a fragment, and its result the step of a built-in.
    fn model_check(&mut self, op: OpId) {
        let (to, undefined, redex) = (self.fresh(), self.asm.label(), self.redex_source(Symbol::of(op)));
        self.branch(Instr::Slow(Box::new(Slow::NewCheck { to, op })), undefined);
        let around = std::mem::replace(&mut self.around, Around { hole: None, within: Within::Side(0) });
        self.note(Event::CHECKING, |this| this.site(redex.clone(), Source::Absent));
        let result = self.call_routine(self.check, &[to]);
        self.note(Event::CHECKED, |this| this.site(redex.clone(), Source::Slot(result)));
        self.around = around;
        self.asm.count_rewrite();
        self.note(Event::Builtin(op), |this| this.site(redex, Source::Slot(result)));
        let slot = self.force(result);
        self.leave(slot);
        self.asm.place(undefined);
    }

    fn equation(
        &mut self,
        symbol: Symbol,
        row: Row,
        lazy: bool,
        cells: &mut FxHashMap<StatementId, FxHashMap<Term, Slot>>,
    ) {
        let statement = self.facts.theory.statement(row.statement);
        let right = statement.right().expect("an equation has a right side");
        self.asm.owner = Some(Owner { statement: row.statement, in_condition: false });
        let extension = if self.unpacks(symbol) && statement.left.op() == symbol.op() {
            self.match_all(row.problems);
            Extension::default()
        } else if matches!(self.shapes.of(symbol).form, Form::Sequence | Form::Pair) {
            let subject = Subject { slot: 0, lazy, reenter: Some(symbol), is_redex: true };
            self.match_top(&statement.left, subject, self.extend(symbol, statement))
        } else {
            // A variable may be bound to the redex itself, which is not in normal form.
            let (from, to) = (self.redex_node(symbol), self.fresh());
            self.slow(Slow::Delay { to, from, symbol });
            self.match_top(&statement.left, Subject::new(to, true), None)
        };
        self.cells = cells.remove(&row.statement).unwrap_or_default();
        let redex = Redex {
            subject: self.redex_source(symbol),
            extension,
            result: extended(symbol, right, extension),
        };
        self.attempt(row.statement, &redex);
        match symbol.op().filter(|_| extension.iter().any(Option::is_some)) {
            Some(op) => {
                let arguments = self.extended_arguments(op, right, extension);
                self.tail_apply(op, arguments);
            }
            None => self.finish(right),
        }
    }

    /// How a left side matches at the top of the symbol's terms, if it does so with extension.
    pub(super) fn extend(&self, symbol: Symbol, statement: &Statement) -> Option<Extend> {
        let op = symbol.op().filter(|_| self.shapes.of(symbol).form == Form::Sequence)?;
        if !self.facts.may_head(symbol, &statement.left) {
            return None;
        }
        let (left, right) = (statement.left.operands(op), statement.right()?);
        let is_single =
            |term: &Term, var: &Var| term.var_occurrences().filter(|other| *other == var).count() == 1;
        let stays = |index: usize, item: &Term| {
            let operands = right.operands(op);
            if self.shapes.of(symbol).comm {
                operands.contains(item)
            } else {
                index == 0 && operands.first() == Some(item)
                    || index + 1 == left.len() && operands.last() == Some(item)
            }
        };
        let absorbing = left.iter().enumerate().filter_map(|(index, item)| {
            let var = item.as_var()?;
            let is_free = is_single(&statement.left, var)
                && !statement.condition.iter().flat_map(Fragment::terms).any(|term| term.has_var(var));
            (is_free
                && (statement.is_equation() && !self.facts.has_reducts
                    || is_single(right, var) && stays(index, item)))
            .then(|| var.clone())
        });
        let is_pair = self.signature.op(op).attributes.comm && left.len() <= 2;
        let greedy = statement.is_equation() || is_pair || !tests_match(statement);
        Some(Extend { op, absorbing: absorbing.collect(), greedy })
    }

    /// The order of sizes for a variable that shares a list or a multiset with a later one.
    pub(super) fn sharing_order(&self) -> Order {
        let left_side = self.asm.owner.filter(|owner| !owner.in_condition);
        match left_side.map(|owner| self.facts.theory.statement(owner.statement)) {
            Some(statement) if !tests_match(statement) => Order::EmptyLast,
            _ => Order::Shared,
        }
    }

    /// Lowers the sort of a node for as long as a membership can.
    pub(super) fn classification(&mut self, symbol: Symbol) {
        let Some(start) = self.classify[symbol.index()] else { return };
        let facts = self.facts;
        self.routine(1, &[(start, Takes::Node)], |this| {
            this.asm.place(start);
            this.around.within = Within::Call;
            let mut cells = this.share_conditions(&facts.memberships[symbol.index()]);
            let (frame, lowered) = (this.frame.clone(), this.asm.here());
            for &id in &facts.memberships[symbol.index()] {
                let statement = facts.theory.statement(id);
                let Conclusion::Membership(sort) = statement.conclusion else { continue };
                let next = this.asm.label();
                (this.fail, this.asm.owner) = (next, Some(Owner { statement: id, in_condition: false }));
                this.test(Instr::Improves { slot: 0, sort });
                this.match_membership(&statement.left);
                this.cells = cells.remove(&id).unwrap_or_default();
                this.attempt(
                    id,
                    &Redex {
                        subject: Source::Slot(0),
                        extension: Extension::default(),
                        result: Source::Slot(0),
                    },
                );
                this.emit(Instr::SetSort { slot: 0, sort });
                this.jump(lowered);
                this.frame = frame.clone();
                this.asm.place(next);
            }
            this.asm.owner = None;
            this.note(Event::Return, |_| Site { to: Source::Slot(0), ..Site::default() });
            this.emit(Instr::Return { slot: 0 });
        });
    }

    /// The subject may be lazy, but its parts already have their sorts, so only their uses need to know.
    fn match_membership(&mut self, left: &Term) {
        let known = self.frame.known.clone();
        self.frame.matched = Some(Vec::new());
        self.match_top(left, Subject { is_redex: true, ..Subject::new(0, false) }, None);
        self.frame.known = known;
        self.frame.parts = self.frame.matched.take().unwrap_or_default();
        self.frame.bindings.iter_mut().for_each(|binding| binding.lazy = true);
    }
}

/// The instance of `right` inside the extension.
pub(super) fn extended(symbol: Symbol, right: &Term, extension: Extension) -> Source {
    let [before, after] = extension.map(|part| part.map_or(Source::Absent, Source::Extension));
    match symbol.op().filter(|_| extension.iter().any(Option::is_some)) {
        Some(op) => Source::Application(op, Box::new([before, Source::Instance(right.clone()), after])),
        None => Source::Instance(right.clone()),
    }
}

/// Whether the condition looks at the match. Maude then starts from the smallest values of the variables.
fn tests_match(statement: &Statement) -> bool {
    let is_tested = |var| statement.condition.iter().flat_map(Fragment::terms).any(|term| term.has_var(var));
    statement.left.var_occurrences().any(is_tested)
}
