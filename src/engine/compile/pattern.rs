//! Code that matches patterns. Whatever needs no choice comes first, so that the choices have more to go by.

use super::bag::Bag;
use super::facts::immediate;
use super::{Binding, Compiler, Home, Known};
use crate::engine::code::{Depth, Instr, Matching, Open1, Part, Slot};
use crate::engine::store::{Form, Symbol, Value};
use crate::term::{Builtin, OpId, SortId, Term, Var};

/// A value to match, and what is known of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subject {
    pub slot: Slot,
    /// See [`Binding`].
    pub lazy: bool,
    pub reenter: Option<Symbol>,
    /// Whether it is the redex, which a right side must not take for a normal form.
    pub is_redex: bool,
}

impl Subject {
    pub fn new(slot: Slot, lazy: bool) -> Self {
        Self { slot, lazy, reenter: None, is_redex: false }
    }
}

/// The parts of the subject that a match with extension leaves out: before the match and after it.
pub(super) type Extension = [Option<Part>; 2];

/// How a pattern matches at the top of an associative subject.
#[derive(Clone, Debug)]
pub(super) struct Extend {
    pub op: OpId,
    /// The variables for which one choice is as good as another, since the extension makes up the difference.
    pub absorbing: Vec<Var>,
    /// Whether the last variable tries its largest value first.
    pub greedy: bool,
}

/// What is left to match.
#[derive(Default)]
pub(super) struct Agenda {
    /// Patterns headed by an operator with axioms.
    pub problems: Vec<(Term, Subject)>,
    /// Multisets whose variables are still to be bound.
    pub bags: Vec<Bag>,
    pub extension: Extension,
}

/// A larger ground pattern is compared as a whole.
const SMALL_GROUND: usize = 32;

impl Compiler<'_> {
    pub(super) fn match_all(&mut self, problems: impl IntoIterator<Item = (Term, Subject)>) {
        let mut agenda = Agenda::default();
        for (pattern, subject) in problems {
            self.skeleton(&pattern, subject, &mut agenda);
        }
        self.work_off(agenda);
    }

    /// Matches one pattern, with extension if `extend` says how.
    pub(super) fn match_top(
        &mut self,
        pattern: &Term,
        subject: Subject,
        extend: Option<Extend>,
    ) -> Extension {
        let mut agenda = Agenda::default();
        match extend {
            Some(extend) => {
                self.sequence(extend.op, pattern.operands(extend.op), subject, Some(extend), &mut agenda)
            }
            None => self.skeleton(pattern, subject, &mut agenda),
        }
        self.work_off(agenda)
    }

    fn work_off(&mut self, mut agenda: Agenda) -> Extension {
        loop {
            if let Some(best) =
                (0..agenda.problems.len()).min_by_key(|&index| self.effort(&agenda.problems[index].0))
            {
                let (pattern, subject) = agenda.problems.remove(best);
                let op = pattern.op().expect("only applications are put off");
                if self.signature.op(op).attributes.assoc {
                    self.sequence(op, pattern.args(), subject, None, &mut agenda);
                } else {
                    self.pair(op, pattern.args(), subject, &mut agenda);
                }
            } else if let Some(best) =
                (0..agenda.bags.len()).min_by_key(|&index| self.bag_effort(&agenda.bags[index]))
            {
                let bag = agenda.bags.remove(best);
                self.bag_variables(bag, &mut agenda);
            } else {
                return agenda.extension;
            }
        }
    }

    fn sequence(
        &mut self,
        op: OpId,
        items: &[Term],
        subject: Subject,
        extend: Option<Extend>,
        agenda: &mut Agenda,
    ) {
        if self.signature.op(op).attributes.comm {
            self.bag(op, items, subject, extend, agenda);
        } else {
            self.list(op, items, subject, extend, agenda);
        }
    }

    /// Lower for a pattern that leaves fewer choices.
    fn effort(&self, pattern: &Term) -> u8 {
        let Some(op) = pattern.op() else { return 0 };
        let attributes = &self.signature.op(op).attributes;
        if attributes.assoc
            && !attributes.comm
            && pattern.args().iter().filter(|item| !self.is_element(op, item)).count() <= 1
        {
            0
        } else if pattern.var_occurrences().any(|var| self.binding(var).is_some()) {
            1
        } else {
            2
        }
    }

    /// Whether an argument of an associative pattern matches exactly one element.
    pub(super) fn is_element(&self, op: OpId, item: &Term) -> bool {
        !self.facts.may_vanish(op, item) && !self.facts.may_head(Symbol::of(op), item)
    }

    pub(super) fn binding(&self, var: &Var) -> Option<&Binding> {
        self.frame.bindings.iter().find(|binding| binding.var == *var)
    }

    /// The slot of a ground pattern or a bound variable.
    pub(super) fn settled(&mut self, pattern: &Term) -> Option<Slot> {
        match pattern.as_var() {
            Some(var) => self.binding(var).is_some().then(|| self.bound(var)),
            None => pattern.is_ground().then(|| self.constant(pattern)),
        }
    }

    pub(super) fn is_settled(&self, pattern: &Term) -> bool {
        pattern.is_ground() || pattern.as_var().is_some_and(|var| self.binding(var).is_some())
    }

    /// The slot of a bound variable, as it was matched.
    pub(super) fn bound(&mut self, var: &Var) -> Slot {
        let index = self
            .frame
            .bindings
            .iter()
            .position(|binding| binding.var == *var)
            .expect("the variable is bound");
        let slot = match self.frame.bindings[index].home {
            Home::Slot(slot) => slot,
            Home::Deferred(part) => self.gather(part, true),
        };
        self.frame.bindings[index].home = Home::Slot(slot);
        slot
    }

    pub(super) fn gather(&mut self, part: Part, or_identity: bool) -> Slot {
        let to = self.fresh();
        self.matching(Matching::Gather { to, part, or_identity });
        to
    }

    pub(super) fn matching(&mut self, matching: Matching) {
        self.test(Instr::Match(Box::new(matching)));
    }

    /// An instruction that later failures come back to.
    pub(super) fn choose(&mut self, matching: Matching) {
        let retry = self.asm.here();
        self.matching(matching);
        self.fail = retry;
    }

    pub(super) fn clear(&mut self, slot: Slot) {
        self.emit(Instr::Load { to: slot, value: Value::NONE });
    }

    /// Whether the pattern's top is matched by a test of its symbol alone.
    pub(super) fn is_plain(&self, pattern: &Term) -> bool {
        pattern.op().is_some_and(|op| self.signature.op(op).is_free() && !self.facts.builds_numbers(op))
            && !(pattern.is_ground() && pattern.size() > SMALL_GROUND)
    }

    /// Tests for a free operator, and gives the subjects of its arguments.
    pub(super) fn open(&mut self, op: OpId, subject: Subject, tested: bool) -> Vec<Subject> {
        let (symbol, slot, operator) = (Symbol::of(op), subject.slot, self.signature.op(op));
        let arity = operator.arity();
        let to = self.reserve(arity);
        match arity {
            1 => self.test(Instr::Head1(Open1 { slot, symbol, to })),
            2 => self.test(Instr::Head2 { slot, symbol, to }),
            _ => {
                if !tested {
                    self.test(Instr::Head { slot, symbol });
                }
                if arity > 0 {
                    self.emit(Instr::Unpack { slot, to, arity: arity as u16 });
                }
            }
        }
        let arguments: Vec<Subject> = (0..arity)
            .map(|index| {
                Subject::new(to.wrapping_add(index as Slot), subject.lazy || !operator.is_evaluated(index))
            })
            .collect();
        self.share(symbol, &arguments, subject);
        arguments
    }

    /// Lets a right side that builds a matched subterm again use the one that is there.
    fn share(&mut self, symbol: Symbol, arguments: &[Subject], subject: Subject) {
        if !subject.is_redex && !subject.lazy && arguments.iter().all(|argument| !argument.lazy) {
            let slots = arguments.iter().map(|argument| argument.slot).collect();
            self.frame.known.insert(Known::Applied(symbol, slots), (subject.slot, false));
        }
    }

    /// Matches the free operators and variables of a pattern, and puts the rest on the agenda.
    pub(super) fn skeleton(&mut self, pattern: &Term, subject: Subject, agenda: &mut Agenda) {
        let mut pending: Vec<(&Term, Subject)> = vec![(pattern, subject)];
        while let Some((pattern, subject)) = pending.pop() {
            let slot = subject.slot;
            if let Some(value) = immediate(pattern) {
                self.test(Instr::Is { slot, value });
            } else if let Some(op) = pattern.op().filter(|_| self.is_plain(pattern)) {
                let arguments = self.open(op, subject, false);
                if let Some(matched) =
                    self.frame.matched.as_mut().filter(|_| !subject.is_redex && subject.reenter.is_none())
                {
                    matched.push((pattern.clone(), slot));
                }
                pending.extend(pattern.args().iter().zip(arguments).rev());
            } else if let Some(other) = self.settled(pattern) {
                self.test(Instr::Equal { a: slot, b: other });
            } else if let Some(var) = pattern.as_var() {
                self.require_sort(subject, var.sort);
                self.bind(var, subject);
            } else if let Some(op) = pattern.op().filter(|&op| self.facts.builds_numbers(op)) {
                let (symbol, to) = (Symbol::of(op), self.fresh());
                let successor = self.signature.op(op).builtin == Some(Builtin::Successor);
                self.test(Instr::Unfold { slot, symbol, to, successor });
                let argument = Subject::new(to, subject.lazy || self.facts.is_active(Symbol::INT));
                self.share(symbol, &[argument], subject);
                pending.push((&pattern.args()[0], argument));
            } else {
                agenda.problems.push((pattern.clone(), subject));
            }
        }
    }

    pub(super) fn bind(&mut self, var: &Var, subject: Subject) {
        let Subject { slot, lazy, reenter, .. } = subject;
        self.frame.bindings.push(Binding {
            var: var.clone(),
            home: Home::Slot(slot),
            lazy,
            reenter,
            unclassified: None,
        });
    }

    /// Whether a lazy value may have a lower sort than it shows.
    pub(super) fn hides_sort(&self, subject: Subject) -> bool {
        subject.lazy && self.facts.has_any_membership()
    }

    fn require_sort(&mut self, subject: Subject, sort: SortId) {
        let slot = subject.slot;
        if self.shapes.is_universal(sort) {
        } else if self.hides_sort(subject) {
            self.require_sort_after(slot, sort, |this| this.refine(slot));
        } else {
            self.test(Instr::Sort { slot, sort });
        }
    }

    /// Tests a sort, and if that fails, tests it again after `lower`.
    fn require_sort_after(&mut self, slot: Slot, sort: SortId, lower: impl FnOnce(&mut Self)) {
        let done = self.asm.label();
        let second = self.cold(|this| {
            lower(this);
            this.test(Instr::Sort { slot, sort });
            this.jump(done);
        });
        self.branch(Instr::Sort { slot, sort }, second);
        self.asm.place(done);
    }

    /// Gives a lazy value the sort that memberships give it.
    pub(super) fn refine(&mut self, slot: Slot) {
        self.call_muted(slot, Instr::Lazy { slot }, self.force[Depth::Sort as usize]);
    }

    /// Applies the memberships to a part of a sequence, unless `flag` says that this has been done.
    pub(super) fn classify_part(&mut self, slot: Slot, symbol: Symbol, flag: Slot) {
        let routine = self.classify[symbol.index()].expect("the symbol has memberships");
        let done = self.asm.label();
        let first = self.cold(|this| {
            this.emit(Instr::Load { to: flag, value: Value::index(0) });
            this.call_muted(slot, Instr::Head { slot, symbol }, routine);
            this.jump(done);
        });
        self.branch(Instr::Present { slot: flag }, first);
        self.asm.place(done);
    }

    /// Matches a pattern that takes a part of a sequence. `whole` is that sequence.
    pub(super) fn match_part(
        &mut self,
        op: OpId,
        item: &Term,
        home: Home,
        whole: Subject,
        agenda: &mut Agenda,
    ) {
        let symbol = Symbol::of(op);
        let Some(var) = item.as_var() else {
            let slot = self.at_home(home);
            let reenter = whole.reenter.or(Some(symbol).filter(|&symbol| self.facts.has_memberships(symbol)));
            return self.skeleton(item, Subject { slot, reenter, ..self.argument_of(op, whole) }, agenda);
        };
        let Subject { lazy, reenter, .. } = self.argument_of(op, whole);
        let mut binding = Binding { var: var.clone(), home, lazy, reenter, unclassified: None };
        let sort = var.sort;
        let identity_fits = |identity: &Term| {
            self.signature.sorts.leq(identity.sort(), sort) || !self.facts.may_vanish(op, item)
        };
        if self.facts.has_memberships(symbol) {
            let (slot, flag) = (self.at_home(home), self.fresh());
            self.clear(flag);
            self.require_sort_after(slot, sort, |this| {
                if lazy {
                    this.refine(slot);
                    this.classify_part(slot, symbol, flag)
                } else {
                    this.classify_part(slot, symbol, flag)
                }
            });
            (binding.home, binding.unclassified) = (Home::Slot(slot), Some((symbol, flag)));
        } else if self.shapes.is_universal(sort) {
        } else if matches!(home, Home::Deferred(_))
            && !self.hides_sort(whole)
            && self.facts.is_closed(op, sort)
            && self.signature.op(op).identity().is_none_or(identity_fits)
        {
            // The part is built for the test only if the whole does not vouch for it.
            let done = self.asm.label();
            let built = self.cold(|this| {
                let slot = this.at_home(home);
                this.test(Instr::Sort { slot, sort });
                this.jump(done);
            });
            self.branch(Instr::Sort { slot: whole.slot, sort }, built);
            self.asm.place(done);
        } else {
            let slot = self.at_home(home);
            self.require_sort(Subject::new(slot, lazy), sort);
            binding.home = Home::Slot(slot);
        }
        self.frame.bindings.push(binding);
    }

    fn at_home(&mut self, home: Home) -> Slot {
        match home {
            Home::Slot(slot) => slot,
            Home::Deferred(part) => self.gather(part, true),
        }
    }

    /// What is known of an argument of `whole`, matched modulo the axioms of `op`. It may be `whole` itself.
    pub(super) fn argument_of(&self, op: OpId, whole: Subject) -> Subject {
        let operator = self.signature.op(op);
        Subject { lazy: whole.lazy || !operator.is_evaluated(0) || !operator.is_evaluated(1), ..whole }
    }

    /// The same for one element in `slot`, which is a proper subterm if `op` heads the redex.
    pub(super) fn element_of(&self, op: OpId, whole: Subject, slot: Slot) -> Subject {
        let argument = Subject { slot, ..self.argument_of(op, whole) };
        if whole.reenter == Some(Symbol::of(op)) { Subject::new(slot, argument.lazy) } else { argument }
    }

    fn pair(&mut self, op: OpId, items: &[Term], whole: Subject, agenda: &mut Agenda) {
        let (symbol, to) = (Symbol::of(op), self.reserve(3));
        let shape = self.shapes.of(symbol);
        debug_assert_eq!(shape.form, Form::Pair);
        let may_collapse = shape.idem || shape.left_identity.or(shape.right_identity).is_some();
        self.clear(to + 2);
        self.choose(Matching::Split { symbol, subject: whole.slot, to });
        let mut items = items.to_vec();
        if self.signature.op(op).attributes.comm {
            self.signature.sort_as_met(&mut items);
        }
        for (item, slot) in items.iter().zip(to..) {
            let argument = Subject { slot, ..self.argument_of(op, whole) };
            self.skeleton(
                item,
                if may_collapse { argument } else { Subject::new(slot, argument.lazy) },
                agenda,
            );
        }
    }
}
