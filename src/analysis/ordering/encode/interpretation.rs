//! Interpretations with unknown coefficients.

use std::collections::BTreeMap;

use smallvec::smallvec;

use super::{Encoding, operators};
use crate::analysis::ordering::polynomial::{
    Arithmetic, Branch, Evaluator, Function, Monomial, Polynomial, axioms,
};
use crate::analysis::ordering::sat::{Number, Sat};
use crate::analysis::ordering::{Bit, Form, Interpretation, Order, Shape};
use crate::term::{OpId, Signature, SortId, Term};

pub struct InterpretationEncoding<'a> {
    signature: &'a Signature,
    shape: Shape,
    dimension: usize,
    /// With whether the operator is associative.
    functions: BTreeMap<OpId, (Function<Number>, bool)>,
    evaluator: Evaluator<Sat>,
}

impl<'a> InterpretationEncoding<'a> {
    pub fn new(signature: &'a Signature, shape: Shape) -> Self {
        let dimension = if let Form::Matrix(dimension) = shape.form { dimension.max(1) } else { 1 };
        let evaluator = Evaluator::new(dimension, shape.form == Form::Negative);
        Self { signature, shape, dimension, functions: BTreeMap::new(), evaluator }
    }

    fn function(&mut self, sat: &mut Sat, op: OpId) -> &Function<Number> {
        if !self.functions.contains_key(&op) {
            let attributes = &self.signature.op(op).attributes;
            self.functions.insert(op, (self.template(sat, op), attributes.assoc));
            for (left, right) in axioms(op, attributes.assoc, attributes.comm) {
                let (_, holds) = self.compare(sat, &left, &right);
                sat.require([holds]);
            }
        }
        &self.functions[&op].0
    }

    fn template(&self, sat: &mut Sat, op: OpId) -> Function<Number> {
        let operator = self.signature.op(op);
        let (arity, comm) = (operator.arity(), operator.attributes.comm);
        let all: Vec<usize> = (0..arity).collect();
        if matches!(&self.shape.form, Form::Maxima(ops) if arity > 1 && ops.contains(&op)) {
            return all.iter().map(|&index| self.linear(sat, &[index], false)).collect();
        }
        let mut branch = self.linear(sat, &all, comm);
        match &self.shape.form {
            Form::Products(ops) if ops.contains(&op) => {
                for (first, second) in
                    (0..arity).flat_map(|second| (0..second).map(move |first| (first, second)))
                {
                    branch.rows[0].insert(smallvec![first, second], sat.unknown(1));
                }
            }
            Form::Negative if arity > 0 && !comm && !operator.attributes.assoc => {
                branch.deficit = sat.unknown(self.shape.constant_bits.saturating_sub(1).max(1));
                let signs = [&branch.deficit, &branch.rows[0][&Monomial::new()]].map(|n| !sat.is_positive(n));
                sat.require(signs);
            }
            _ => {}
        }
        vec![branch]
    }

    /// A linear function of some arguments. If it is `symmetric`, they share their coefficients.
    fn linear(&self, sat: &mut Sat, arguments: &[usize], symmetric: bool) -> Branch<Number> {
        let row = |_| {
            let mut row = Polynomial::from([(Monomial::new(), unknown(sat, self.shape.constant_bits, 1))]);
            for column in 0..self.dimension {
                let mut factor = Number::new();
                for index in arguments {
                    if factor.is_empty() || !symmetric {
                        factor = unknown(sat, self.shape.coefficient_bits, self.shape.coefficient_bits / 2);
                    }
                    row.insert(smallvec![index * self.dimension + column], factor.clone());
                }
            }
            row
        };
        Branch { rows: (0..self.dimension).map(row).collect(), deficit: Number::new() }
    }
}

/// An unknown of so many bits, of which up to `after_point` stand for a fraction.
fn unknown(sat: &mut Sat, bits: usize, after_point: usize) -> Number {
    let mut number = Number::from_elem(Bit::FALSE, sat.places().saturating_sub(after_point));
    number.extend(sat.unknown(bits));
    number
}

impl Encoding for InterpretationEncoding<'_> {
    fn compare(&mut self, sat: &mut Sat, left: &Term, right: &Term) -> (Bit, Bit) {
        for op in operators(left, right) {
            self.function(sat, op);
        }
        self.evaluator.compare(sat, &|op, _| self.functions[&op].clone(), left, right)
    }

    fn regards(&mut self, sat: &mut Sat, op: OpId, index: usize) -> Bit {
        let function = self.function(sat, op);
        sat.any(function.iter().flat_map(|branch| branch.coefficients(index)).flatten().copied())
    }

    fn is_monotone(&mut self, sat: &mut Sat, op: OpId, index: usize) -> Bit {
        let [branch] = &self.function(sat, op)[..] else { return Bit::FALSE };
        let grows = branch
            .leading(index)
            .map_or(Bit::FALSE, |factor| sat.any(factor[sat.places()..].iter().copied()));
        let is_cut = sat.is_positive(&branch.deficit);
        sat.all([grows, !is_cut])
    }

    fn allow_floors(&mut self, sat: &mut Sat, sorts: &[SortId]) -> bool {
        self.evaluator.floors = sorts.iter().map(|&sort| (sort, unknown(sat, 1, 0))).collect();
        true
    }

    fn decode(&self, sat: &Sat) -> Order {
        let row = |row: &Polynomial<Number>| {
            row.iter().map(|(monomial, n)| (monomial.clone(), sat.value(n))).filter(|&(_, n)| n > 0).collect()
        };
        let branch = |branch: &Branch<Number>| Branch {
            rows: branch.rows.iter().map(row).collect(),
            deficit: sat.value(&branch.deficit),
        };
        let functions =
            self.functions.iter().map(|(&op, (f, assoc))| (op, (f.iter().map(branch).collect(), *assoc)));
        let floors = self.evaluator.floors.iter().map(|(&sort, floor)| (sort, sat.value(floor)));
        Order::Interpretation(Interpretation {
            floors: floors.filter(|&(_, floor)| floor > 0).collect(),
            dimension: self.dimension,
            places: sat.places(),
            functions: functions.collect(),
        })
    }
}
