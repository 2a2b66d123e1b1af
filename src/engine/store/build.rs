//! Building values in canonical form.

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::sequence::CHUNK;
use super::{Form, Store, Symbol, Value, literal_bytes};
use crate::term::{Builtin, Float, Head, Literal, Term};

impl Store {
    /// `symbol(arguments)` in canonical form, which may be one of the arguments, the identity or a number.
    /// A sequence skips arguments that are no term. With `lazy`, a new top is marked as not reduced.
    #[inline]
    pub fn build(&mut self, symbol: Symbol, arguments: &[Value], lazy: bool) -> Value {
        let shape = self.shapes.of(symbol);
        match shape.form {
            Form::Sequence => {
                let value = self.sequence(symbol, arguments);
                if value.has(symbol) { value.with_lazy(lazy) } else { value }
            }
            Form::Pair => self.unordered_pair(symbol, arguments[0], arguments[1], lazy),
            Form::Free if shape.builtin.is_some() => {
                self.fold_number(symbol, arguments[0]).unwrap_or_else(|| self.node(symbol, arguments, lazy))
            }
            Form::Free | Form::Leaf => self.node(symbol, arguments, lazy),
        }
    }

    /// A node of fixed arity, exactly as given. A lazy one has a last word for its normal form, once that is known.
    #[inline]
    pub fn node(&mut self, symbol: Symbol, arguments: &[Value], lazy: bool) -> Value {
        let head = Value::new(symbol, self.shapes.sort(symbol, arguments)).with_lazy(lazy);
        if arguments.is_empty() {
            return head;
        }
        let node = self.alloc(head, arguments);
        if lazy {
            self.words.push(Value::NONE);
        }
        node
    }

    fn unordered_pair(&mut self, symbol: Symbol, left: Value, right: Value, lazy: bool) -> Value {
        let shape = self.shapes.of(symbol);
        if self.is_unit(shape.left_identity, left) {
            right
        } else if self.is_unit(shape.right_identity, right) || shape.idem && self.equal(left, right) {
            left
        } else if shape.comm && self.compare(left, right).is_gt() {
            self.node(symbol, &[right, left], lazy)
        } else {
            self.node(symbol, &[left, right], lazy)
        }
    }

    pub fn is_unit(&self, identity: Option<usize>, value: Value) -> bool {
        identity.is_some_and(|index| self.equal(self.identities[index], value))
    }

    /// The usual case: at most a few elements together, and none that stands for nothing.
    #[inline(always)]
    fn sequence(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        let shape = self.shapes.of(symbol);
        let (identity, comm) = (shape.left_identity, shape.comm);
        let is_one_sided = identity.is_some() != shape.right_identity.is_some();
        let unit = identity.map_or(Value::NONE, |index| self.identities[index]).case();
        let (mut total, mut largest) = (0, (0, 0));
        for (index, &part) in arguments.iter().enumerate() {
            let len =
                if part.is_none() || part.case() == unit { CHUNK + 1 } else { self.tree_len(symbol, part) };
            total += len;
            if len > largest.0 {
                largest = (len, index);
            }
        }
        if total > CHUNK || arguments.len() < 2 || is_one_sided {
            return self.any_sequence(symbol, arguments);
        }
        self.short_sequence(symbol, arguments, comm.then_some(largest.1))
    }

    #[inline(never)]
    fn any_sequence(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        let shape = self.shapes.of(symbol);
        let comm = shape.comm;
        if shape.left_identity.is_some() != shape.right_identity.is_some() {
            return self.one_sided(symbol, arguments);
        }
        let identity = shape.left_identity.map_or(Value::NONE, |index| self.identities[index]);
        let (mut few, mut many) = ([Value::NONE; 8], Vec::new());
        let parts = if arguments.len() <= few.len() {
            &mut few[..]
        } else {
            many.resize(arguments.len(), Value::NONE);
            &mut many[..]
        };
        let (mut count, mut total) = (0, 0);
        for &part in arguments {
            if !part.is_none() && !self.equal(identity, part) {
                (parts[count], count, total) = (part, count + 1, total + self.tree_len(symbol, part));
            }
        }
        let parts = &mut parts[..count];
        match parts {
            [] => self.identity(symbol),
            [only] => *only,
            _ if total <= CHUNK => {
                let largest = (0..count).rev().max_by_key(|&index| self.tree_len(symbol, parts[index]));
                self.short_sequence(symbol, parts, largest.filter(|_| comm))
            }
            _ if comm => self.union(symbol, parts, total),
            _ if total == parts.len() => self.tree(symbol, parts),
            _ => parts.iter().fold(Value::NONE, |whole, &part| self.join(symbol, whole, part)),
        }
    }

    /// The parts as one array. In a multiset, the elements of the others are inserted among those of the largest.
    pub(super) fn short_sequence(
        &mut self,
        symbol: Symbol,
        parts: &[Value],
        largest: Option<usize>,
    ) -> Value {
        let array = self.begin_array();
        let Some(largest) = largest else {
            parts.iter().for_each(|&part| self.copy_range(symbol, part, 0..self.tree_len(symbol, part)));
            return self.end_array(symbol, array);
        };
        let mut is_set = self.is_set(symbol, parts[largest]);
        self.copy_range(symbol, parts[largest], 0..self.tree_len(symbol, parts[largest]));
        for (_, &part) in parts.iter().enumerate().filter(|it| it.0 != largest) {
            for index in 0..self.tree_len(symbol, part) {
                let element = if part.has(symbol) { self.word(part, 1 + index) } else { part };
                let (place, is_new) = self.place(&self.words[array + 1..], element);
                let last = self.words[array + 1 + place..]
                    .iter_mut()
                    .fold(element, |carried, it| std::mem::replace(it, carried));
                self.words.push(last);
                is_set &= is_new;
            }
        }
        let whole = self.end_array(symbol, array);
        if is_set {
            self.mark_set(whole);
        }
        whole
    }

    /// Inserts a few elements into the largest part, or else merges all parts.
    fn union(&mut self, symbol: Symbol, parts: &[Value], total: usize) -> Value {
        let largest = (0..parts.len()).max_by_key(|&index| self.tree_len(symbol, parts[index])).unwrap_or(0);
        let few = (total - self.tree_len(symbol, parts[largest])) * CHUNK / 2 <= total;
        if few && total == self.tree_len(symbol, parts[largest]) + parts.len() - 1 {
            let others = parts[..largest].iter().chain(&parts[largest + 1..]);
            return others.fold(parts[largest], |tree, &element| self.insert(symbol, tree, element));
        }
        let mut elements: Vec<Value> = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            if !few || index != largest {
                self.append_elements(symbol, part, &mut elements);
            }
        }
        if few {
            return elements.iter().fold(parts[largest], |tree, &element| self.insert(symbol, tree, element));
        }
        elements.sort_by(|&a, &b| self.compare(a, b));
        self.tree(symbol, &elements)
    }

    /// An identity on one side stays where nothing stands on that side of it.
    #[cold]
    fn one_sided(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        let mut elements: Vec<Value> = Vec::new();
        for &argument in arguments.iter().filter(|argument| !argument.is_none()) {
            self.append_elements(symbol, argument, &mut elements);
        }
        let identity = self.identity(symbol);
        let edge = if self.shapes.of(symbol).left_identity.is_some() { elements.len() } else { 1 };
        let mut place = 0;
        elements.retain(|&element| {
            place += 1;
            place == edge || !self.equal(element, identity)
        });
        self.tree(symbol, &elements)
    }

    /// `s_` on a natural number, or `-_` on a positive one, as a number.
    fn fold_number(&mut self, symbol: Symbol, argument: Value) -> Option<Value> {
        let builtin = self.shapes.of(symbol).builtin?;
        let value = match (builtin, self.signum(argument)?) {
            (Builtin::Successor, 0 | 1) => self.big(argument)? + 1,
            (Builtin::Negate, 1) => -self.big(argument)?,
            _ => return None,
        };
        Some(self.number(value))
    }

    /// The argument of `value` as an application of the unary `symbol`. A number stands for one of `s_` or `-_`.
    #[inline(never)]
    pub fn unfold(&mut self, symbol: Symbol, value: Value) -> Option<Value> {
        if value.has(symbol) {
            return Some(self.word(value, 0));
        }
        let inner = match (self.shapes.of(symbol).builtin?, self.signum(value)?) {
            (Builtin::Successor, 1) => self.big(value)? - 1,
            (Builtin::Negate, -1) => -self.big(value)?,
            _ => return None,
        };
        Some(self.number(inner))
    }

    /// The sign, if it is an integer.
    #[inline]
    pub fn signum(&self, value: Value) -> Option<i64> {
        match (value.as_int(), self.literal(value)) {
            (Some(small), _) => Some(small.signum()),
            (_, Some(Literal::Int(big))) => Some(if big.sign() == Sign::Minus { -1 } else { 1 }),
            _ => None,
        }
    }

    pub fn big(&self, value: Value) -> Option<BigInt> {
        match self.literal(value) {
            Some(Literal::Int(big)) => Some(big.clone()),
            _ => value.as_int().map(BigInt::from),
        }
    }

    fn number(&mut self, value: BigInt) -> Value {
        self.new_literal(Literal::Int(value)).unwrap_or_default()
    }

    /// The literal as a value, if the signature has its data type. It is lazy if statements act on such literals.
    pub fn new_literal(&mut self, literal: Literal) -> Option<Value> {
        let sort = self.shapes.signature.literal_sort(&literal)?;
        let symbol = match &literal {
            Literal::Int(value) => match value.to_i64().and_then(|small| self.shapes.small(small)) {
                Some(small) => return Some(small.with_lazy(self.shapes.of(Symbol::INT).active)),
                None => Symbol::BIG,
            },
            Literal::Float(_) => Symbol::FLOAT,
            Literal::String(bytes) => {
                return Some(self.text(bytes.clone()).with_lazy(self.shapes.of(Symbol::STRING).active));
            }
            Literal::Qid(_) => {
                return Some(
                    self.name(Symbol::QID, &Term::from_parts(Head::Literal(literal), Vec::new(), sort)),
                );
            }
        };
        Some(self.keep_literal(Value::new(symbol, sort).with_lazy(self.shapes.of(symbol).active), literal))
    }

    #[inline(always)]
    pub(super) fn keep_literal(&mut self, head: Value, literal: Literal) -> Value {
        self.outside += literal_bytes(&literal);
        self.literals.push(literal);
        head.at(self.literals.len() - 1)
    }

    /// The float, taken to be in normal form, if it is a number and the signature has floats.
    #[inline(always)]
    pub fn float(&mut self, number: f64) -> Option<Value> {
        let sorts = &self.shapes.signature.literals;
        let sort = if number.is_finite() { sorts.finite_float } else { sorts.float }?;
        Some(self.keep_literal(Value::new(Symbol::FLOAT, sort), Literal::Float(Float::new(number)?)))
    }

    #[inline(always)]
    pub fn as_float(&self, value: Value) -> Option<f64> {
        match self.literals.get(value.address()).filter(|_| value.has(Symbol::FLOAT))? {
            Literal::Float(number) => Some(number.get()),
            _ => None,
        }
    }

    pub(super) fn name(&mut self, symbol: Symbol, term: &Term) -> Value {
        let index = *self.name_index.entry(term.head().clone()).or_insert_with(|| {
            self.names.push(term.clone());
            self.initials.push(match term.as_literal() {
                Some(Literal::Qid(name)) => {
                    u64::from_be_bytes(std::array::from_fn(|at| *name.as_bytes().get(at).unwrap_or(&0)))
                }
                _ => 0,
            });
            self.names.len() as u32 - 1
        });
        Value::new(symbol, term.sort()).at(index as usize).with_lazy(self.shapes.of(symbol).active)
    }
}
