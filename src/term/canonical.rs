//! Building terms in canonical form modulo associativity, commutativity, identity and idempotence.

use num_bigint::{BigInt, Sign};
use smallvec::SmallVec;

use super::{Builtin, Head, Literal, OpId, Operator, Signature, SortId, Term};

impl Signature {
    /// `op(args)`, flat and sorted and without identities, so it may collapse to an argument.
    /// An associative operator takes any number of arguments, and none only if it has an identity.
    pub fn app(&self, op: OpId, mut args: Vec<Term>) -> Term {
        let operator = self.op(op);
        if let Some(number) = self.fold_number(operator, &args) {
            return number;
        }
        if operator.is_free() {
            return self.raw(op, args);
        }
        let attributes = &operator.attributes;
        if attributes.assoc && args.iter().any(|arg| arg.op() == Some(op)) {
            args = args.iter().flat_map(|arg| arg.operands(op)).cloned().collect();
        }
        if let Some(identity) = operator.identity() {
            let (left, right) = (attributes.left_identity.as_ref(), attributes.right_identity.as_ref());
            let (last, mut index) = (args.len().saturating_sub(1), 0);
            args.retain(|arg| {
                index += 1;
                !(index <= last && Some(arg) == left || index > 1 && Some(arg) == right)
            });
            if args.is_empty() {
                return identity.clone();
            }
        }
        if attributes.comm {
            args.sort_by(|a, b| self.compare(a, b));
        }
        if attributes.idem && !attributes.assoc {
            args.dedup();
        }
        if args.len() == 1 { args.remove(0) } else { self.raw(op, args) }
    }

    /// `op(args)` exactly as given, with its least sort. It is canonical only if the caller made it so.
    pub fn raw(&self, op: OpId, args: Vec<Term>) -> Term {
        let sorts: SmallVec<[SortId; 8]> = args.iter().map(Term::sort).collect();
        Term::from_parts(Head::Op(op), args, self.least_sort(op, &sorts))
    }

    /// The literal as a term, if the signature has its data type.
    pub fn literal(&self, literal: Literal) -> Option<Term> {
        let sort = self.literal_sort(&literal)?;
        Some(Term::from_parts(Head::Literal(literal), Vec::new(), sort))
    }

    pub fn int(&self, value: impl Into<BigInt>) -> Option<Term> {
        self.literal(Literal::Int(value.into()))
    }

    /// A non-zero integer as the application it stands for: 3 is `s_` on 2, and -3 is `-_` on 3.
    pub fn unfold_number(&self, term: &Term) -> Option<(OpId, Term)> {
        let value = term.as_int()?;
        match value.sign() {
            Sign::NoSign => None,
            Sign::Plus => Some((self.numeric(Builtin::Successor)?, self.int(value - 1)?)),
            Sign::Minus => Some((self.numeric(Builtin::Negate)?, self.int(-value)?)),
        }
    }

    fn fold_number(&self, operator: &Operator, args: &[Term]) -> Option<Term> {
        match (operator.builtin?, args.first()?.as_int()?) {
            (Builtin::Successor, value) if value.sign() != Sign::Minus => self.int(value + 1),
            (Builtin::Negate, value) if value.sign() == Sign::Plus => self.int(-value),
            _ => None,
        }
    }

    /// The canonical form of a term built with [`raw`](Self::raw), with sorts from the declarations alone.
    pub fn canonical(&self, term: &Term) -> Term {
        term.fold(|_| None, |node, args| node.op().map_or_else(|| node.clone(), |op| self.app(op, args)))
    }
}

impl Term {
    /// The arguments if `op` heads the term, else the term alone.
    pub fn operands(&self, op: OpId) -> &[Term] {
        if self.op() == Some(op) { self.args() } else { std::slice::from_ref(self) }
    }
}
