//! Terms up and down between two stores, with no plain term in between.
//!
//! This is the short way for what [`Quoting`] does, and leaves the rare cases to that: it names the same functions of the
//! signature for each leaf and operator, and remembers their answers.

use std::fmt::Write;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Store, Symbol, Value};
use crate::term::{Builtin, Literal, OpId, SortId, Term, Var, escape_name};
use crate::theory::meta::{Maker, Quoting};

/// A term with more nodes than this may share subterms, which are then converted once.
const UNSHARED: usize = 2048;

/// The names of one object signature as quoted identifiers of one store. None of these values moves in a collection.
#[derive(Clone, Default)]
pub struct Names {
    /// By the index of the identifier.
    leaves: FxHashMap<usize, Term>,
    ops: FxHashMap<usize, (SmallVec<[OpId; 2]>, u64)>,
    /// Of a constant with its sort, and of an operator without one.
    heads: FxHashMap<(Symbol, Option<SortId>), Value>,
    variables: FxHashMap<Var, Value>,
    sorts: FxHashMap<SortId, Value>,
    /// Of the numbers from 1 that have been met, as `'s_^2`.
    numbers: FxHashMap<i64, Value>,
    /// Of quoted identifiers by their indices, and of short strings.
    identifiers: FxHashMap<usize, Value>,
    texts: FxHashMap<Box<[u8]>, Value>,
}

pub struct Quoter<'a> {
    pub quoting: Quoting<'a>,
    pub names: &'a mut Names,
    /// The store of the meta-terms.
    pub store: &'a mut Store,
    /// Whether a meta-term is in normal form as it is built.
    pub is_plain: bool,
}

/// A node whose arguments are being converted, the next of those, and where their results start.
type Pending = (Value, usize, usize);

/// The store of the object terms, unless it is that of the meta-terms.
type Other<'a> = Option<&'a mut Store>;

#[inline(always)]
fn either<'a>(other: &'a mut Other, own: &'a mut Store) -> &'a mut Store {
    other.as_deref_mut().unwrap_or(own)
}

impl Quoter<'_> {
    fn qid(&mut self, name: &str) -> Value {
        self.store.new_literal(Literal::Qid(name.into())).unwrap_or_default()
    }

    pub fn make(&mut self, maker: Maker, args: &[Value]) -> Value {
        let symbol = Symbol::of(self.quoting.words.op(maker));
        match self.is_plain {
            true => self.store.build(symbol, args, args.iter().any(|it| it.is_lazy())),
            false => self.store.suspend(symbol, args),
        }
    }

    pub fn sort(&mut self, sort: SortId) -> Value {
        let known = self.names.sorts.get(&sort).copied();
        known.unwrap_or_else(|| {
            let name = self.qid(&self.quoting.object.quoted_sort(sort));
            *self.names.sorts.entry(sort).or_insert(name)
        })
    }

    pub fn variable(&mut self, var: &Var) -> Value {
        let known = self.names.variables.get(var).copied();
        known.unwrap_or_else(|| {
            let name = self.qid(&self.quoting.object.quoted_leaf(&Term::var(var.clone())));
            *self.names.variables.entry(var.clone()).or_insert(name)
        })
    }

    fn head(&mut self, key: (Symbol, Option<SortId>), spell: impl FnOnce() -> String) -> Value {
        let known = self.names.heads.get(&key).copied();
        known.unwrap_or_else(|| {
            let name = self.qid(&spell());
            *self.names.heads.entry(key).or_insert(name)
        })
    }

    fn iterated(&mut self, op: OpId, times: u64) -> Value {
        let name = &self.quoting.object.op(op).name;
        if times == 1 {
            return self.head((Symbol::of(op), None), || escape_name(name).into_owned());
        }
        let mut name = escape_name(name).into_owned();
        let _ = write!(name, "^{times}");
        self.qid(&name)
    }

    /// `op`, so many times, on these meta-terms.
    pub fn applied(&mut self, op: OpId, times: u64, args: &[Value]) -> Value {
        let name = self.iterated(op, times);
        let list = if let [only] = *args { only } else { self.make(Maker::Terms, args) };
        self.make(Maker::Application, &[name, list])
    }

    fn up_leaf(&mut self, from: &mut Other, leaf: Value) -> Value {
        const SHORT: usize = 64;
        let object = self.quoting.object;
        let successor = || object.numeric(Builtin::Successor).zip(object.literals.zero);
        match leaf.as_int() {
            Some(number @ 1..) if let Some((op, zero)) = successor() => {
                let known = self.names.numbers.get(&number).copied();
                let name = known.unwrap_or_else(|| {
                    let name = self.iterated(op, number as u64);
                    *self.names.numbers.entry(number).or_insert(name)
                });
                let zero = self.head((Symbol::INT, Some(zero)), || format!("0.{}", object.quoted_sort(zero)));
                self.make(Maker::Application, &[name, zero])
            }
            number if number == Some(0) || leaf.symbol().op().is_some() => {
                let key = (leaf.symbol(), Some(leaf.sort()));
                self.names.heads.get(&key).copied().unwrap_or_else(|| {
                    let term = either(from, self.store).export(leaf);
                    self.head(key, || object.quoted_leaf(&term))
                })
            }
            _ => {
                let store = either(from, self.store);
                let text = (leaf.has(Symbol::STRING) && store.text_len(leaf) <= SHORT)
                    .then(|| store.text_bytes(leaf, 0, store.text_len(leaf)));
                let identifier = leaf.has(Symbol::QID).then(|| leaf.address());
                if let Some(&known) = text
                    .as_ref()
                    .and_then(|it| self.names.texts.get(&**it))
                    .or_else(|| self.names.identifiers.get(&identifier?))
                {
                    return known;
                }
                let (text, term) = (text.map(Box::from), store.export(leaf));
                let quoted = self.store.import(&self.quoting.up(&term));
                self.names.texts.extend(text.map(|it| (it, quoted)));
                self.names.identifiers.extend(identifier.map(|it| (it, quoted)));
                quoted
            }
        }
    }

    /// The meta-term of a value of `from`.
    pub fn up(&mut self, from: &mut Store, value: Value) -> Value {
        self.up_from(&mut Some(from), value)
    }

    pub fn up_from(&mut self, from: &mut Other, value: Value) -> Value {
        let (mut pending, mut done) =
            (SmallVec::<[(Pending, u64); 16]>::new(), SmallVec::<[Value; 32]>::new());
        let (mut shared, mut count, mut next) = (FxHashMap::<Value, Value>::default(), 0, value);
        loop {
            count += 1;
            match next.symbol().op().filter(|_| either(from, self.store).arity(next) > 0) {
                None => done.push(self.up_leaf(from, next)),
                Some(_) if count > UNSHARED && shared.contains_key(&next) => done.push(shared[&next]),
                Some(op) => pending
                    .push(((next, 0, done.len()), u64::from(self.quoting.object.op(op).attributes.iter))),
            }
            next = loop {
                let Some(((node, index, start), height)) = pending.last_mut() else {
                    self.store.effort.add(count);
                    return done[0];
                };
                let from = either(from, self.store);
                if *index < from.arity(*node) {
                    let mut argument = from.argument(*node, *index);
                    while *height > 0 && argument.has(node.symbol()) {
                        (argument, *height) = (from.word(argument, 0), *height + 1);
                    }
                    *index += 1;
                    break argument;
                }
                let op = node.symbol().op().expect("only applications are pending");
                let whole = self.applied(op, (*height).max(1), &done[*start..]);
                shared.extend((count > UNSHARED).then_some((*node, whole)));
                done.truncate(*start);
                done.push(whole);
                pending.pop();
            };
        }
    }

    fn name(&self, value: Value) -> Option<&str> {
        if let Literal::Qid(name) = self.store.literal(value)? { Some(name) } else { None }
    }

    fn down_leaf(&mut self, to: &mut Other, leaf: Value) -> Option<Value> {
        if !leaf.has(Symbol::QID) {
            return None;
        } else if !self.names.leaves.contains_key(&leaf.address()) {
            let term = self.quoting.object.unquoted_leaf(self.name(leaf)?)?;
            self.names.leaves.insert(leaf.address(), term);
        }
        let (term, to) = (&self.names.leaves[&leaf.address()], either(to, self.store));
        Some(match term.op() {
            Some(op) => to.suspend(Symbol::of(op), &[]),
            None => to.import_leaf(term),
        })
    }

    fn down_node(&mut self, to: &mut Other, name: Value, args: &[Value]) -> Option<Value> {
        let object = self.quoting.object;
        if !name.has(Symbol::QID) {
            return None;
        } else if !self.names.ops.contains_key(&name.address()) {
            let (ops, times) = object.unquoted_ops(self.name(name)?);
            self.names.ops.insert(name.address(), (ops.into(), times.to_u64()?));
        }
        let ((ops, times), to) = (&self.names.ops[&name.address()], either(to, self.store));
        let op = object.op_on(ops, args.iter().map(|it| it.sort()))?;
        match args[0].as_int().filter(|&it| it >= 0 && object.op(op).builtin == Some(Builtin::Successor)) {
            Some(base) => Some(
                to.shapes
                    .small(base.checked_add_unsigned(*times)?)?
                    .with_lazy(!to.shapes.has_plain_numbers()),
            ),
            None => (*times == 1).then(|| to.suspend(Symbol::of(op), args)),
        }
    }

    /// What a meta-term stands for, not reduced, unless that is nothing or takes the long way.
    fn down_quickly(&mut self, to: &mut Other, quoted: Value) -> Option<Value> {
        let [application, list] =
            [Maker::Application, Maker::Terms].map(|it| Symbol::of(self.quoting.words.op(it)));
        let (mut pending, mut done) = (SmallVec::<[Pending; 16]>::new(), SmallVec::<[Value; 32]>::new());
        let (mut shared, mut count, mut next) = (FxHashMap::<Value, Value>::default(), 0, quoted);
        loop {
            count += 1;
            match next.has(application) {
                false => done.push(self.down_leaf(to, next)?),
                true if count > UNSHARED && shared.contains_key(&next) => done.push(shared[&next]),
                true => pending.push((next, 0, done.len())),
            }
            next = loop {
                let Some((node, index, start)) = pending.last_mut() else {
                    self.store.effort.add(count);
                    return Some(done[0]);
                };
                let (name, args) = (self.store.word(*node, 0), self.store.word(*node, 1));
                if *index < self.store.tree_len(list, args) {
                    *index += 1;
                    break self.store.element(list, args, *index - 1);
                }
                let whole = self.down_node(to, name, &done[*start..])?;
                shared.extend((count > UNSHARED).then_some((*node, whole)));
                done.truncate(*start);
                done.push(whole);
                pending.pop();
            };
        }
    }

    pub fn down(&mut self, to: &mut Other, quoted: Value) -> crate::theory::meta::Unquoted<Value> {
        if let Some(value) = self.down_quickly(to, quoted) {
            return Ok(value);
        }
        let term = self.quoting.down(&self.store.export(quoted))?;
        Ok(either(to, self.store).import(&term))
    }
}
