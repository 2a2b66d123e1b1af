//! Dependency pairs: conditional, modulo axioms and context-sensitive.
//!
//! If a term does not terminate operationally, there is an infinite chain of pairs. Between two pairs only the
//! arguments are rewritten, and these terminate. An associative call may also lose some of its operands.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::abstraction::{Abstraction, Symbol};
use super::rule::{Condition, Rule};
use crate::analysis::premises::always_decides;
use crate::term::{Builtin, OpId, Term};

/// The pairs of the system, which gets their marked operators.
pub fn dependency_pairs(system: &mut Abstraction) -> Vec<Rule> {
    let called: BTreeSet<OpId> = system.statements().filter(|rule| !rule.library).map(Rule::root).collect();
    let marks = called.into_iter().map(|op| (op, add_mark(system, op))).collect();
    let wake =
        system.add(system.operator("wake#".into(), 1), Symbol { inactive: vec![0], ..Symbol::default() });
    system.index();
    let mut maker = Maker { system, marks, wake, pairs: Vec::new() };
    for rule in system.rules.iter().filter(|rule| !rule.library) {
        maker.calls_of(rule, rule.condition.len() + 1);
        maker.extensions(rule);
    }
    for test in system.tests.iter().filter(|test| !test.library) {
        maker.calls_of(test, test.condition.len());
    }
    if maker.pairs.iter().any(|pair| pair.right.op() == Some(wake)) {
        maker.hidden_calls();
    }
    let mut seen = FxHashSet::default();
    maker.pairs.retain(|pair| seen.insert(pair.shape(&system.signature)));
    maker.pairs
}

fn add_mark(system: &mut Abstraction, op: OpId) -> OpId {
    let mut operator = system.signature.op(op).clone();
    if operator.attributes.assoc {
        let operator = system.operator(format!("top#{}", operator.name.replace(['_', ' '], "")), 1);
        return system.add(operator, Symbol { wraps: Some(op), ..Symbol::default() });
    }
    let after_token = operator.name.trim_end_matches('_').len();
    operator.name.insert(if after_token == 0 { 1 } else { after_token }, '#');
    system.add(operator, Symbol { inactive: system.symbol(op).inactive.clone(), ..Symbol::default() })
}

struct Maker<'a> {
    system: &'a Abstraction,
    marks: BTreeMap<OpId, OpId>,
    /// Stands for a call somewhere in a term that was not rewritten where it stood before.
    wake: OpId,
    pairs: Vec<Rule>,
}

impl Maker<'_> {
    fn marked(&self, term: &Term) -> Option<Term> {
        let (op, signature) = (term.op()?, &self.system.signature);
        let args = if self.system.is_assoc(op) { vec![term.clone()] } else { term.args().to_vec() };
        Some(signature.app(*self.marks.get(&op)?, args))
    }

    fn woken(&self, term: &Term) -> Term {
        self.system.signature.app(self.wake, vec![term.clone()])
    }

    fn push(&mut self, rule: &Rule, left: &Term, right: Term, conditions: Vec<Condition>) {
        let left = self.marked(left).expect("the top of an untrusted rule has a mark");
        self.pairs.push(Rule { left, right, condition: conditions, ..*rule });
    }

    /// The subterms that may be rewritten, each with the tests of the `if`s that it waits for.
    fn guarded<'t>(&self, term: &'t Term) -> Vec<(&'t Term, Vec<Condition>)> {
        let (mut found, mut pending) = (Vec::new(), vec![(term, Vec::new())]);
        while let Some((term, guards)) = pending.pop() {
            for (index, arg) in term.args().iter().enumerate().rev() {
                let Some(op) = term.op().filter(|&op| self.system.is_active(op, index)) else { continue };
                let mut guards = guards.clone();
                let awaited = index.checked_sub(1).and_then(|at| self.system.symbol(op).guards.get(at));
                if let Some(&value) = awaited.filter(|_| self.waits(op, &term.args()[0])) {
                    let subject = term.args()[0].clone();
                    guards.extend(self.truth(value).map(|pattern| Condition { subject, pattern }));
                }
                pending.push((arg, guards));
            }
            found.push((term, guards));
        }
        found
    }

    fn waits(&self, op: OpId, test: &Term) -> bool {
        let builtin = |op| self.system.symbol(op).builtin;
        !self.system.stuck_tests
            || builtin(op) != Some(Builtin::If)
            || always_decides(&self.system.signature, builtin, test)
    }

    fn truth(&self, value: bool) -> Option<Term> {
        let wanted = Some(if value { Builtin::True } else { Builtin::False });
        let index = self.system.symbols.iter().position(|symbol| symbol.builtin == wanted)?;
        Some(self.system.signature.app(OpId(index as u32), Vec::new()))
    }

    /// The pairs for the first `count` of the terms that the rule builds. Each holds under the conditions before it.
    fn calls_of(&mut self, rule: &Rule, count: usize) {
        let system = self.system;
        let mut ended: Vec<&Term> = Vec::new();
        for (index, subject) in rule.subjects().enumerate().take(count) {
            let subterms = self.guarded(subject);
            for (term, guards) in &subterms {
                let call = if term.as_var().is_some() { Some(self.woken(term)) } else { self.marked(term) };
                let has_ended = || ended.contains(term) || system.encloses(&rule.left, term, true);
                if let Some(call) = call.filter(|_| !has_ended()) {
                    self.push(rule, &rule.left, call, [&rule.condition[..index], guards].concat());
                }
            }
            if let Some(condition) = rule.condition.get(index) {
                ended.extend(subterms.iter().filter(|(_, guards)| guards.is_empty()).map(|&(term, _)| term));
                ended.extend(system.active_subterms(&condition.pattern));
            }
        }
    }

    /// The pairs for a rule that applies to some of the operands of an associative call.
    fn extensions(&mut self, rule: &Rule) {
        let (system, op) = (self.system, rule.root());
        let sides: &[(bool, bool)] = match &system.signature.op(op).attributes {
            attributes if !attributes.assoc => &[],
            attributes if attributes.comm => &[(false, true)],
            _ => &[(false, true), (true, false), (true, true)],
        };
        for &(before, after) in sides {
            let extend = |term: &Term| {
                let [before, after] =
                    [(before, 1), (after, 2)].map(|(has, n)| has.then(|| system.var("rest", n)));
                system.signature.app(op, before.into_iter().chain([term.clone()]).chain(after).collect())
            };
            let extended = Rule { left: extend(&rule.left), right: extend(&rule.right), ..rule.clone() };
            let Rule { left, right, condition: conditions, .. } = extended.tidy(&system.signature);
            if let Some(call) = self.marked(&right).filter(|_| !system.encloses(&left, &right, true)) {
                self.push(rule, &left, call, conditions);
            }
        }
    }

    /// The pairs that lead from a woken term down to a call that some rule put where nothing is rewritten.
    fn hidden_calls(&mut self) {
        let system = self.system;
        let generic = |op: OpId| {
            let args = (1..=system.signature.op(op).arity()).map(|n| system.var(&format!("x{n}"), 0));
            system.signature.app(op, args.collect())
        };
        for rule in system.statements() {
            for term in rule.subjects().flat_map(|subject| system.inactive_subterms(subject)) {
                let Some(op) = term.op() else { continue };
                let mut steps = Vec::new();
                let call = if system.is_assoc(op) { generic(op) } else { term.clone() };
                steps.extend(self.marked(&call).map(|marked| (self.woken(&call), marked)));
                for (index, arg) in term.args().iter().enumerate().filter(|&(i, _)| system.is_active(op, i)) {
                    let may_call = |inner: &Term| inner.op().is_none_or(|op| self.marks.contains_key(&op));
                    if system.active_subterms(arg).any(may_call) {
                        let whole = generic(op);
                        let places = if system.is_free(op) { index..index + 1 } else { 0..2 };
                        steps.extend(
                            places.map(|place| (self.woken(&whole), self.woken(&whole.args()[place]))),
                        );
                    }
                }
                let pair = |(left, right)| Rule { id: rule.id, ..Rule::generated(left, right) };
                self.pairs.extend(steps.into_iter().map(pair));
            }
        }
    }
}
