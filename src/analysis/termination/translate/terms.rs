//! Terms and conditions in the system's signature, small enough for the methods that recurse on them.

use num_bigint::Sign;
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tops;
use crate::analysis::ordering::{MOST_DEPTH, depth};
use crate::analysis::termination::abstraction::{Abstraction, Symbol};
use crate::analysis::termination::rule::{Condition, Rule};
use crate::term::{Builtin, Head, OpId, Operator, Term};
use crate::theory::{Fragment, Statement, Theory};

/// A number above this, or data with more nodes, is not spelled out: a pattern has a variable in its place, and
/// any other term an opaque constant.
const MOST_TOWER: usize = 16;
const MOST_DATA: usize = 64;
const MOST_SIZE: usize = 5_000;

pub struct Translator<'a> {
    pub theory: &'a Theory,
    pub system: Abstraction,
    /// The operators that head a left side, or compute.
    defined: FxHashSet<OpId>,
    constants: FxHashMap<Term, OpId>,
    variables: u32,
}

impl<'a> Translator<'a> {
    pub fn new(theory: &'a Theory, system: Abstraction) -> Self {
        let signature = &*theory.signature;
        let computes =
            |operator: &Operator| operator.builtin.is_some_and(|builtin| !builtin.is_constructor());
        let defined =
            (theory.statements.iter().flat_map(|statement| tops(signature, &statement.left)).flatten())
                .chain(signature.ops().filter(|(_, operator)| computes(operator)).map(|(op, _)| op))
                .collect();
        Self { theory, system, defined, constants: FxHashMap::default(), variables: 0 }
    }

    /// The statement as a rule. A membership gets its left side for a right side.
    pub fn statement(&mut self, statement: &Statement) -> Result<Rule, &'static str> {
        let left = self.pattern(&statement.left);
        if left.as_var().is_some() {
            return Err("its left side can be a mere variable");
        }
        let mut rule =
            Rule::generated(left.clone(), statement.right().map_or(left, |right| self.subject(right)));
        for fragment in &statement.condition {
            let oriented = self.orient(fragment).ok_or("it has a semi-equational condition")?;
            rule.condition
                .extend(oriented.into_iter().map(|(subject, pattern)| Condition { subject, pattern }));
        }
        if rule.terms().any(|term| term.size() > MOST_SIZE || depth(term) > MOST_DEPTH) {
            return Err("its terms are too large");
        }
        Ok(rule.tidy(&self.system.signature))
    }

    fn orient(&mut self, fragment: &Fragment) -> Option<Vec<(Term, Term)>> {
        Some(match fragment {
            Fragment::Match(pattern, subject) | Fragment::Rewrite(subject, pattern) => {
                vec![(self.subject(subject), self.pattern(pattern))]
            }
            Fragment::Equal(term, value) | Fragment::Join(term, value) if self.is_data(value) => {
                vec![(self.subject(term), self.pattern(value))]
            }
            Fragment::Equal(left, right) | Fragment::Join(left, right) => {
                let common = self.fresh();
                vec![(self.subject(left), common.clone()), (self.subject(right), common)]
            }
            Fragment::Differ(..) | Fragment::Sort(..) => {
                let evaluated: Vec<&Term> = fragment.terms().filter(|term| !self.is_data(term)).collect();
                evaluated.into_iter().map(|term| (self.subject(term), self.fresh())).collect()
            }
            Fragment::Convertible(..) => return None,
        })
    }

    /// Whether it is ground and no statement applies in it.
    fn is_data(&self, term: &Term) -> bool {
        term.is_ground() && term.size() <= MOST_DATA && term.subterms().all(|inner| self.is_inert(inner))
    }

    fn is_inert(&self, node: &Term) -> bool {
        match node.head() {
            Head::Op(op) => !self.defined.contains(op),
            Head::Var(_) => false,
            Head::Literal(_) => {
                let successor = self.theory.signature.numeric(Builtin::Successor);
                !successor.is_some_and(|op| self.defined.contains(&op))
                    && !self.theory.statements.iter().any(|statement| statement.left.as_literal().is_some())
            }
        }
    }

    fn fresh(&mut self) -> Term {
        self.variables += 1;
        let is_unused = |name: &&str| self.theory.signature.ops_named(name).is_empty();
        self.system.var(["z", "v", "w"].into_iter().find(is_unused).unwrap_or("value"), self.variables)
    }

    pub fn pattern(&mut self, term: &Term) -> Term {
        self.term(term, true)
    }

    pub fn subject(&mut self, term: &Term) -> Term {
        self.term(term, false)
    }

    fn term(&mut self, term: &Term, is_pattern: bool) -> Term {
        // Large data is `None`, until it is clear how much of the term it covers.
        let combine = |node: &Term, args: Vec<(Option<Term>, bool)>| {
            let is_data = args.iter().all(|&(_, is_data)| is_data) && self.is_inert(node);
            let term = match node.head() {
                _ if is_data && node.size() > MOST_DATA => None,
                Head::Var(_) => Some(node.clone()),
                Head::Literal(_) => Some(self.literal(node, is_pattern)),
                Head::Op(op) => {
                    let fill = |((arg, _), given): ((Option<Term>, bool), &Term)| {
                        arg.unwrap_or_else(|| self.unspelled(given, is_pattern))
                    };
                    let args = args.into_iter().zip(node.args()).map(fill).collect();
                    Some(self.system.signature.app(*op, args))
                }
            };
            (term, is_data)
        };
        term.fold(|_| None, combine).0.unwrap_or_else(|| self.unspelled(term, is_pattern))
    }

    fn unspelled(&mut self, term: &Term, is_pattern: bool) -> Term {
        if is_pattern { self.fresh() } else { self.constant(term, true) }
    }

    fn literal(&mut self, term: &Term, is_pattern: bool) -> Term {
        let original = &*self.theory.signature;
        let (Some(value), Some((op, inner))) = (term.as_int(), original.unfold_number(term)) else {
            return self.constant(term, false);
        };
        let is_small = value.to_usize().is_some_and(|height| height <= MOST_TOWER);
        let inner = match value.sign() == Sign::Minus || is_small {
            true => self.literal(&inner, is_pattern),
            false if is_pattern => {
                (0..MOST_TOWER).fold(self.fresh(), |n, _| self.system.signature.app(op, vec![n]))
            }
            false => return self.constant(term, true),
        };
        self.system.signature.app(op, vec![inner])
    }

    fn constant(&mut self, term: &Term, opaque: bool) -> Term {
        let op = *self.constants.entry(term.clone()).or_insert_with(|| {
            let operator =
                Operator::new(self.theory.signature.show_within(term, 24), Vec::new(), term.sort());
            self.system.add(operator, Symbol { opaque, value: term.as_int().cloned(), ..Symbol::default() })
        });
        self.system.signature.app(op, Vec::new())
    }
}
