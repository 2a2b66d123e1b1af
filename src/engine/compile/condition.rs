//! Code for conditions. Fragments are solved from the left, and a failure goes back to the latest choice.

use super::Compiler;
use super::assembler::Label;
use super::facts::immediate;
use super::pattern::{Extension, Subject};
use crate::engine::Event;
use crate::engine::code::{Around, Instr, Mode, Owner, Site, Slot, Slow, Source, Within};
use crate::engine::store::Value;
use crate::term::{SortId, Term};
use crate::theory::{Conclusion, Fragment, StatementId};

/// What a statement's left side has matched.
pub(super) struct Redex {
    pub subject: Source,
    pub extension: Extension,
    /// The instance of the right side inside the extension.
    pub result: Source,
}

/// A fragment whose terms have been reduced, and whose test is still to be written.
struct Reached {
    from: Source,
    to: Source,
    test: Test,
}

enum Test {
    Holds(Instr),
    Fails(Instr),
    Matches(Term, Slot),
    /// The pattern matches a state that the rules reach.
    Reaches(Term, Slot),
    /// The pattern matches the normal form of the term, or another reduct.
    Reduct(Term, Slot, Term),
    Joins([Slot; 2], [Term; 2]),
}

impl Compiler<'_> {
    /// Solves the condition of a statement whose left side has matched, and announces that it applies.
    /// Afterwards the failure label leads to the next solution or the next match.
    pub(super) fn attempt(&mut self, id: StatementId, redex: &Redex) {
        let statement = self.facts.theory.statement(id);
        let sort = if let Conclusion::Membership(sort) = statement.conclusion { Some(sort) } else { None };
        let site = |this: &Self, to: &Source| Site {
            extension: redex.extension,
            sort,
            ..this.site(redex.subject.clone(), to.clone())
        };
        if statement.condition.is_empty() {
            self.asm.count_rewrite();
            return self.note(Event::Apply(id), |this| site(this, &redex.result));
        }
        let (next_match, tried) = (self.fail, self.traced.then(|| site(self, &Source::Absent)));
        let tried = |_: &Self| tried.clone().unwrap_or_default();
        self.note(Event::Try { statement: id, again: false }, tried);
        let abandon = self.via_note(Event::Abandon(id), tried, next_match);
        self.fail = abandon;
        self.asm.owner = Some(Owner { statement: id, in_condition: true });
        self.condition(Some(id), &statement.condition, statement.is_rule());
        self.asm.owner = Some(Owner { statement: id, in_condition: false });
        self.cells.clear();
        self.fail = if self.fail == abandon {
            next_match
        } else {
            self.via_note(Event::Try { statement: id, again: true }, tried, self.fail)
        };
        self.asm.count_rewrite();
        self.note(Event::Accept(id), |this| site(this, &redex.result));
    }

    pub(super) fn condition(
        &mut self,
        statement: Option<StatementId>,
        fragments: &[Fragment],
        by_rules: bool,
    ) {
        self.fragments(statement, 0, fragments, by_rules);
    }

    /// Their events count from `first`.
    pub(super) fn fragments(
        &mut self,
        statement: Option<StatementId>,
        first: u32,
        fragments: &[Fragment],
        by_rules: bool,
    ) {
        let around = self.around.clone();
        for (index, fragment) in (first..).zip(fragments) {
            self.around = Around { hole: None, within: Within::Side(0) };
            let sort: Option<SortId> =
                if let Fragment::Sort(_, sort) = fragment { Some(*sort) } else { None };
            let (left, right) = fragment.sides();
            let written = self.traced.then(|| Site {
                sort,
                ..self.site(
                    Source::Instance(left.clone()),
                    right.cloned().map_or(Source::Absent, Source::Instance),
                )
            });
            let written = |_: &Self| written.clone().unwrap_or_default();
            self.note(Event::Fragment { statement, index, again: false }, written);

            let Reached { from, to, test } = self.reach(fragment, by_rules);
            self.around.within = Within::Side(0);
            let outcome = |this: &Self| Site { sort, ..this.site(from.clone(), to.clone()) };
            let earlier = self.fail;
            let failed = self.via_note(Event::Fails { statement, index }, outcome, earlier);
            self.fail = failed;
            let (search, state) = self.check(test);
            self.note(Event::Holds { statement, index }, |this| {
                let mut site = Site { search, ..outcome(this) };
                if let Some([left, right]) = state {
                    (site.from, site.to) = (Source::Slot(left), Source::Slot(right));
                }
                site
            });
            self.fail = if self.fail == failed {
                earlier
            } else {
                self.via_note(Event::Fragment { statement, index, again: true }, written, self.fail)
            };
        }
        self.around = around;
    }

    fn side(&mut self, side: usize, term: &Term) -> Slot {
        self.around.within = Within::Side(side);
        self.value(term)
    }

    fn reach(&mut self, fragment: &Fragment, by_rules: bool) -> Reached {
        let constant = |this: &Self, term: &Term| -> Option<Value> {
            immediate(term).filter(|_| this.facts.is_inert(term))
        };
        match fragment {
            Fragment::Sort(term, sort) => {
                let slot = self.side(0, term);
                Reached {
                    from: Source::Slot(slot),
                    to: Source::Absent,
                    test: Test::Holds(Instr::Sort { slot, sort: *sort }),
                }
            }
            Fragment::Match(pattern, subject) => {
                let slot = self.side(0, subject);
                Reached {
                    from: Source::Instance(pattern.clone()),
                    to: Source::Slot(slot),
                    test: Test::Matches(pattern.clone(), slot),
                }
            }
            Fragment::Rewrite(subject, pattern) => {
                let slot = self.side(0, subject);
                let test = match () {
                    () if by_rules => Test::Reaches(pattern.clone(), slot),
                    () if self.normal_forms_decide(Some(pattern)) => Test::Matches(pattern.clone(), slot),
                    () => Test::Reduct(pattern.clone(), slot, subject.clone()),
                };
                Reached { from: Source::Slot(slot), to: Source::Instance(pattern.clone()), test }
            }
            Fragment::Join(left, right) if !self.normal_forms_decide(None) => {
                let [a, b] = [self.side(0, left), self.side(1, right)];
                Reached {
                    from: Source::Slot(a),
                    to: Source::Slot(b),
                    test: Test::Joins([a, b], [left.clone(), right.clone()]),
                }
            }
            Fragment::Equal(left, right)
            | Fragment::Differ(left, right)
            | Fragment::Join(left, right)
            | Fragment::Convertible(left, right) => {
                let a = self.side(0, left);
                let (to, instr) = match constant(self, right) {
                    Some(value) => (Source::Instance(right.clone()), Instr::Is { slot: a, value }),
                    None => {
                        let b = self.side(1, right);
                        (Source::Slot(b), Instr::Equal { a, b })
                    }
                };
                let test = if matches!(fragment, Fragment::Differ(..)) {
                    Test::Fails(instr)
                } else {
                    Test::Holds(instr)
                };
                Reached { from: Source::Slot(a), to, test }
            }
        }
    }

    /// Writes the test. Gives the slot of its search, and of the two sides where they met, if it has them.
    fn check(&mut self, test: Test) -> (Option<Slot>, Option<[Slot; 2]>) {
        match test {
            Test::Holds(instr) => self.test(instr),
            Test::Fails(instr) => {
                let holds = self.asm.label();
                self.branch(instr, holds);
                self.jump(self.fail);
                self.asm.place(holds);
            }
            Test::Matches(pattern, slot) => self.match_all([(pattern, Subject::new(slot, false))]),
            Test::Reaches(pattern, start) => {
                let (search, driver) = match self.guides.0.pop() {
                    Some(part) => {
                        let to = self.fresh();
                        self.slow(Slow::NewStrategy { to, from: start, part, scope: self.guides.1 });
                        (to, self.strategy)
                    }
                    None => (self.new_search(start, Mode::reachable(false)), self.search),
                };
                let state = self.each_from(driver, search);
                self.match_all([(pattern, Subject::new(state, false))]);
                return (Some(search), None);
            }
            Test::Reduct(pattern, normal, subject) => {
                let (search, state, candidate) = (self.fresh(), self.fresh(), self.asm.label());
                self.clear(search);
                self.emit(Instr::Move { to: state, from: normal });
                self.fail = self.cold(|this| {
                    let started = this.asm.label();
                    let start = this.cold(|this| {
                        let from = this.reducts(&subject);
                        this.emit(Instr::Move { to: search, from });
                        this.jump(started);
                    });
                    this.branch(Instr::Present { slot: search }, start);
                    this.asm.place(started);
                    let from = this.each_state(search);
                    this.emit(Instr::Move { to: state, from });
                    this.jump(candidate);
                });
                self.asm.place(candidate);
                self.match_all([(pattern, Subject::new(state, true))]);
                return (Some(search), None);
            }
            Test::Joins([a, b], terms) => return (None, Some([self.join(a, b, &terms); 2])),
        }
        (None, None)
    }

    /// Looks for a common reduct, and gives its slot.
    fn join(&mut self, a: Slot, b: Slot, [left, right]: &[Term; 2]) -> Slot {
        let (common, done, failed) = (self.fresh(), self.asm.label(), self.fail);
        let search = self.cold(|this| {
            let (seen, explored): (Slot, Label) = (this.reducts(left), this.asm.label());
            this.fail = explored;
            this.each_state(seen);
            this.jump(this.fail);
            this.asm.place(explored);
            this.fail = failed;
            this.around.within = Within::Side(1);
            let search = this.reducts(right);
            let state = this.each_state(search);
            this.test(Instr::Slow(Box::new(Slow::Visited { search: seen, state })));
            this.emit(Instr::Move { to: common, from: state });
            this.jump(done);
        });
        (self.fail, self.around.within) = (failed, Within::Side(0));
        self.emit(Instr::Move { to: common, from: a });
        self.branch(Instr::Equal { a, b }, search);
        self.asm.place(done);
        common
    }

    fn reducts(&mut self, term: &Term) -> Slot {
        let start = self.delayed(term);
        self.new_search(start, Mode::reachable(true))
    }

    pub(super) fn new_search(&mut self, from: Slot, mode: Mode) -> Slot {
        let to = self.fresh();
        self.slow(Slow::NewSearch { to, from, mode });
        to
    }

    /// A choice of the search's next state.
    pub(super) fn each_state(&mut self, search: Slot) -> Slot {
        self.each_from(self.search, search)
    }

    pub(super) fn each_from(&mut self, driver: Label, search: Slot) -> Slot {
        let retry = self.asm.here();
        let state = self.call_routine(driver, &[search]);
        self.test(Instr::Present { slot: state });
        self.fail = retry;
        state
    }
}
