//! From terms to values and back.

use rustc_hash::FxHashMap;

use super::abridge::rest;
use super::{Form, Store, Symbol, Value};
use crate::term::{Head, Literal, Term, Var};

impl Store {
    /// The canonical `term`, lazy wherever there may be work to do. Equal lazy subterms become one node, which is
    /// reduced once.
    pub fn import(&mut self, term: &Term) -> Value {
        let mut shared: FxHashMap<Term, Value> = FxHashMap::default();
        term.fold(
            |_| None,
            |term, arguments: Vec<Value>| {
                let Some(symbol) = term.op().map(Symbol::of) else { return self.import_leaf(term) };
                if !self.needs_work(symbol, &arguments) {
                    return self.import_node(symbol, &arguments, false);
                }
                *shared.entry(term.clone()).or_insert_with(|| self.import_node(symbol, &arguments, true))
            },
        )
    }

    /// The canonical `term`, taken to be in normal form.
    pub fn import_normal(&mut self, term: &Term) -> Value {
        term.fold(
            |_| None,
            |term, arguments: Vec<Value>| match term.op() {
                Some(op) => self.import_node(Symbol::of(op), &arguments, false),
                None => self.import_leaf(term).with_lazy(false),
            },
        )
    }

    /// The instance of `term`, with nothing reduced.
    pub fn instantiate(&mut self, term: &Term, value_of: impl Fn(&Var) -> Value) -> Value {
        let mut shared: FxHashMap<Term, Value> = FxHashMap::default();
        term.fold(
            |term| term.as_var().map(&value_of),
            |term, arguments: Vec<Value>| {
                let Some(symbol) = term.op().map(Symbol::of) else { return self.import_leaf(term) };
                *shared.entry(term.clone()).or_insert_with(|| self.suspend(symbol, &arguments))
            },
        )
    }

    /// `symbol(arguments)` in canonical form, not reduced.
    pub fn suspend(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        self.build(symbol, arguments, self.needs_work(symbol, arguments))
    }

    fn needs_work(&self, symbol: Symbol, arguments: &[Value]) -> bool {
        self.shapes.of(symbol).active || arguments.iter().any(|argument| argument.is_lazy())
    }

    fn import_node(&mut self, symbol: Symbol, arguments: &[Value], lazy: bool) -> Value {
        match self.shapes.of(symbol).form {
            Form::Sequence => self.tree(symbol, arguments).with_lazy(lazy),
            _ => self.node(symbol, arguments, lazy),
        }
    }

    pub(super) fn import_leaf(&mut self, term: &Term) -> Value {
        match term.as_literal() {
            Some(literal) => self.new_literal(literal.clone()).expect("a literal of a term has a sort"),
            None => self
                .name(Symbol::VAR, &term.as_var().map_or_else(|| term.clone(), |var| Term::var(var.clone()))),
        }
    }

    /// The term that `value` stands for. Nodes converted since the last collection are shared.
    pub fn export(&mut self, value: Value) -> Term {
        if let Some(most) = self.abridged {
            return self.export_start(value, most);
        }
        let mut terms: Vec<Term> = Vec::new();
        let mut pending: Vec<(Value, bool)> = vec![(value, false)];
        while let Some((value, descended)) = pending.pop() {
            if !descended {
                if let Some(term) = self.exported.get(&value) {
                    terms.push(term.clone());
                    continue;
                }
                pending.push((value, true));
                pending
                    .extend((0..self.width(value)).rev().map(|index| (self.argument(value, index), false)));
                continue;
            }
            let mut arguments = terms.split_off(terms.len() - self.width(value));
            arguments.extend((arguments.len() < self.arity(value)).then(|| rest(value.sort())));
            let term = Term::from_parts(self.head(value), arguments, value.sort());
            self.exported.insert(value, term.clone());
            terms.push(term);
        }
        terms.pop().expect("the root leaves one term")
    }

    /// How many of its arguments are exported.
    fn width(&self, value: Value) -> usize {
        let is_flat = |_: &usize| self.shapes.of(value.symbol()).form == Form::Sequence;
        self.arity(value).min(self.widest.filter(is_flat).unwrap_or(usize::MAX))
    }

    pub(super) fn head(&self, value: Value) -> Head {
        match (value.symbol().op(), value.as_int(), self.literal(value)) {
            (Some(op), ..) => Head::Op(op),
            (_, Some(small), _) => Head::Literal(Literal::Int(small.into())),
            (.., Some(literal)) => Head::Literal(literal.clone()),
            _ if value.has(Symbol::STRING) => Head::Literal(Literal::String(self.whole_text(value))),
            _ => self.names[value.address()].head().clone(),
        }
    }
}
