//! The search for the parameters of an ordering.

use super::encode::{Encoding, InterpretationEncoding, KboEncoding, PathEncoding};
use super::polynomial::Arithmetic;
use super::sat::Sat;
use super::{Bit, Effort, Order, comparable};
use crate::term::{OpId, Signature, SortId, Term};
use crate::theory::{Budget, Exhausted};

/// The binary places of the values in a fractional interpretation.
const PLACES: usize = 5;

/// A family of orderings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Method {
    /// Path orderings. With `multisets` an RPO, else an LPO but for the operators with axioms.
    /// With `filtering`, arguments may be ignored, so the result need not be monotone.
    Path {
        multisets: bool,
        filtering: bool,
    },
    Kbo,
    /// Interpretations, which are monotone only where [`Search::is_monotone`] is required.
    Interpretation(Shape),
}

/// The functions that an interpretation chooses from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub form: Form,
    pub coefficient_bits: usize,
    pub constant_bits: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Linear,
    /// Linear, with constants that may be negative. Values are cut off at zero.
    Negative,
    /// Linear, but these operators take the maximum of one linear function for each argument.
    Maxima(Vec<OpId>),
    /// Linear, but these operators may also multiply any two of their arguments.
    Products(Vec<OpId>),
    /// Linear, with half of the bits of a coefficient, and one of a constant, after the binary point.
    Fractional,
    /// Linear on vectors of this dimension.
    Matrix(usize),
}

/// Propositions about an unknown ordering, and a solver for them. Use a proposition only positively: its bit may
/// be false in a model whose ordering makes it true. [`regards`](Self::regards) alone is exact.
pub struct Search<'a> {
    signature: &'a Signature,
    sat: Sat,
    encoding: Box<dyn Encoding + 'a>,
}

impl<'a> Search<'a> {
    pub fn new(signature: &'a Signature, method: &Method, effort: Effort, budget: &Budget) -> Self {
        let (encoding, width): (Box<dyn Encoding>, _) = match method {
            &Method::Path { multisets, filtering } => {
                (Box::new(PathEncoding::new(signature, multisets, filtering)), 0)
            }
            Method::Kbo => (Box::new(KboEncoding::new(signature)), 24),
            Method::Interpretation(shape) => (
                Box::new(InterpretationEncoding::new(signature, shape.clone())),
                shape.coefficient_bits + shape.constant_bits + 2,
            ),
        };
        let is_fractional = matches!(method, Method::Interpretation(Shape { form: Form::Fractional, .. }));
        let sat = Sat::new(effort, width, budget).with_places(if is_fractional { PLACES } else { 0 });
        Self { signature, sat, encoding }
    }

    /// Lets the ordering assume that no variable of these sorts is below the [`floor`](super::floor) of its sort, and
    /// tells whether the family can. The caller must require that of their terms. It comes before any comparison.
    pub fn allow_floors(&mut self, sorts: &[SortId]) -> bool {
        self.encoding.allow_floors(&mut self.sat, sorts)
    }

    /// That `left` is greater than `right`, and that it is at least as great.
    pub fn compare(&mut self, left: &Term, right: &Term) -> (Bit, Bit) {
        match (comparable(self.signature, left), comparable(self.signature, right)) {
            _ if left == right => (Bit::FALSE, Bit::TRUE),
            (Some(left), Some(right)) if !self.sat.has_given_up() => {
                self.encoding.compare(&mut self.sat, &left, &right)
            }
            _ => (Bit::FALSE, Bit::FALSE),
        }
    }

    /// See [`Order::regards`].
    pub fn regards(&mut self, op: OpId, index: usize) -> Bit {
        self.encoding.regards(&mut self.sat, op, index)
    }

    /// See [`Order::is_monotone`].
    pub fn is_monotone(&mut self, op: OpId, index: usize) -> Bit {
        self.encoding.is_monotone(&mut self.sat, op, index)
    }

    /// A proposition with no meaning yet.
    pub fn fresh(&mut self) -> Bit {
        self.sat.fresh()
    }

    pub fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.sat.all(bits)
    }

    /// Requires one of the propositions to hold, in every later call of [`solve`](Self::solve).
    pub fn require(&mut self, clause: impl IntoIterator<Item = Bit>) {
        self.sat.require(clause);
    }

    /// An admissible ordering that meets the requirements and the assumptions, if one is found with the effort given.
    /// More requirements may follow. Check what matters again with [`Order::compare`].
    pub fn solve(&mut self, assumptions: &[Bit]) -> Result<Option<Order>, Exhausted> {
        let order = self.sat.solve(assumptions)?.then(|| self.encoding.decode(&self.sat));
        Ok(order.filter(|order| order.is_admissible(self.signature)))
    }

    /// A measure of the work done so far that does not depend on the machine. Ten million take about a second.
    pub fn work(&self) -> u64 {
        self.sat.work()
    }
}
