//! Well-founded orderings on terms, compatible with associativity and commutativity, and the search for them.
//!
//! An [`Order`] compares terms by plain code. A [`Search`] finds the parameters of one with a SAT solver, and
//! [`orient`] is the search for the usual case. Identity and idempotence axioms are not taken into account.

mod encode;
mod interpretation;
mod kbo;
mod path;
mod polynomial;
mod sat;
mod search;
#[cfg(test)]
mod tests;

use num_traits::ToPrimitive;

pub use interpretation::Interpretation;
pub use kbo::Kbo;
pub use path::{Arguments, PathOrder};
pub use polynomial::floor;
pub(super) use sat::Sat;
pub use sat::{Bit, Effort};
pub use search::{Form, Method, Search, Shape};

use crate::term::{Head, OpId, Signature, Term};

/// No ordering relates a term that is deeper than this, which bounds the recursion of comparisons.
pub const MOST_DEPTH: usize = 150;

/// Nor one with more nodes than this.
pub const MOST_SIZE: usize = 20_000;

/// What an ordering can show of every instance of two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    /// The first may be smaller, or the two incomparable.
    Unknown,
    AtLeast,
    Greater,
}

impl Relation {
    fn of(greater: bool, at_least: impl FnOnce() -> bool) -> Self {
        match greater {
            true => Self::Greater,
            false if at_least() => Self::AtLeast,
            false => Self::Unknown,
        }
    }
}

/// A reduction pair: `Greater` is well-founded, `AtLeast` is closed under contexts, and both are closed under
/// substitutions. It is a reduction ordering if it [is monotone](Self::is_monotone) in every argument.
#[derive(Clone, Debug)]
pub enum Order {
    Path(PathOrder),
    Kbo(Kbo),
    Interpretation(Interpretation),
}

impl Order {
    pub fn compare(&self, signature: &Signature, left: &Term, right: &Term) -> Relation {
        if left == right {
            return Relation::AtLeast;
        }
        let (Some(left), Some(right)) = (comparable(signature, left), comparable(signature, right)) else {
            return Relation::Unknown;
        };
        match self {
            Self::Path(order) => order.compare(signature, &left, &right),
            Self::Kbo(order) => order.compare(signature, &left, &right),
            Self::Interpretation(order) => order.compare(&left, &right),
        }
    }

    pub fn greater(&self, signature: &Signature, left: &Term, right: &Term) -> bool {
        self.compare(signature, left, right) == Relation::Greater
    }

    /// Whether argument `index` of `op` can affect a comparison. Every operand of a flat term counts as 0 or 1.
    pub fn regards(&self, op: OpId, index: usize) -> bool {
        match self {
            Self::Path(order) => order.regards(op, index),
            Self::Kbo(_) => true,
            Self::Interpretation(order) => order.regards(op, index),
        }
    }

    /// Whether a greater term at argument `index` of `op` always makes a greater term.
    pub fn is_monotone(&self, op: OpId, index: usize) -> bool {
        match self {
            Self::Interpretation(order) => order.is_monotone(op, index),
            _ => self.regards(op, index),
        }
    }

    /// Whether it takes the variables of some sort to be at least their [`floor`], which is above zero.
    pub fn has_floors(&self) -> bool {
        matches!(self, Self::Interpretation(order) if !order.floors.is_empty())
    }

    /// Whether the parameters meet the ordering's premises and respect the axioms. If not, it proves nothing.
    pub fn is_admissible(&self, signature: &Signature) -> bool {
        match self {
            Self::Path(order) => order.is_admissible(signature),
            Self::Kbo(order) => order.is_admissible(signature),
            Self::Interpretation(order) => order.is_admissible(signature),
        }
    }

    /// The same ordering on terms of the chosen operators, without the parameters of the others.
    pub fn restricted(mut self, is_chosen: impl Fn(OpId) -> bool) -> Self {
        match &mut self {
            Self::Path(PathOrder { ranks, arguments }) => {
                ranks.retain(|&op, _| is_chosen(op));
                arguments.retain(|&op, _| is_chosen(op));
            }
            Self::Kbo(Kbo { weights, ranks }) => {
                [weights, ranks].into_iter().for_each(|table| table.retain(|&op, _| is_chosen(op)));
            }
            Self::Interpretation(order) => order.functions.retain(|&op, _| is_chosen(op)),
        }
        self
    }

    /// What kind of ordering it is, as in "the lexicographic path ordering".
    pub fn name(&self) -> &'static str {
        match self {
            Self::Path(order) => order.name(),
            Self::Kbo(_) => "the Knuth-Bendix ordering",
            Self::Interpretation(order) => order.name(),
        }
    }

    /// The parameters, in lines for a person to read.
    pub fn parameters(&self, signature: &Signature) -> Vec<String> {
        match self {
            Self::Path(order) => order.parameters(signature),
            Self::Kbo(order) => order.parameters(signature),
            Self::Interpretation(order) => order.parameters(signature),
        }
    }
}

/// The number of nodes on the longest path from the root.
pub fn depth(term: &Term) -> usize {
    term.fold(|_| None, |_, depths: Vec<usize>| 1 + depths.into_iter().max().unwrap_or(0))
}

/// The term with its integers as towers of `s_`, unless it is too large to compare.
fn comparable(signature: &Signature, term: &Term) -> Option<Term> {
    if term.size() > MOST_SIZE {
        return None;
    }
    let term = match signature.literals.zero {
        None => term.clone(),
        Some(_) => term.fold(
            |_| None,
            |node, args: Vec<Option<Term>>| match node.op() {
                Some(_) => Some(with_args(node, args.into_iter().collect::<Option<_>>()?)),
                None => tower(signature, node),
            },
        )?,
    };
    (term.size() <= MOST_DEPTH || depth(&term) <= MOST_DEPTH).then_some(term)
}

fn tower(signature: &Signature, leaf: &Term) -> Option<Term> {
    let Some(value) = leaf.as_int() else { return Some(leaf.clone()) };
    value.magnitude().to_usize().filter(|&height| height < MOST_DEPTH)?;
    let Some((op, inner)) = signature.unfold_number(leaf) else { return Some(leaf.clone()) };
    Some(Term::from_parts(Head::Op(op), vec![tower(signature, &inner)?], leaf.sort()))
}

/// The head of `term` on other arguments, exactly as given.
fn with_args(term: &Term, args: Vec<Term>) -> Term {
    Term::from_parts(term.head().clone(), args, term.sort())
}

/// A precedence as `f > g = h`, from pairs of a rank and an operator.
fn show_precedence<R: Ord>(signature: &Signature, mut ranked: Vec<(R, OpId)>, tie: &str) -> String {
    ranked.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.cmp(&b.1)));
    let levels = ranked.chunk_by(|a, b| a.0 == b.0).map(|level| {
        level.iter().map(|(_, op)| signature.op(*op).name.as_str()).collect::<Vec<_>>().join(tie)
    });
    format!("precedence: {}", levels.collect::<Vec<_>>().join(" > "))
}

/// `f(x1, x2)`, or the name alone for a constant.
fn show_call(signature: &Signature, op: OpId, arguments: impl Iterator<Item = usize>) -> String {
    let arguments: Vec<String> = arguments.map(|index| format!("x{}", index + 1)).collect();
    let name = &signature.op(op).name;
    if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) }
}
