//! Terms of one version of a signature in another, where sorts and operators are known by their names.

use rustc_hash::FxHashMap;

use super::{Head, OpId, Signature, SortId, Term, Var};

pub struct Counterparts<'a> {
    from: &'a Signature,
    to: &'a Signature,
    ops: Vec<Option<OpId>>,
}

impl<'a> Counterparts<'a> {
    pub fn new(from: &'a Signature, to: &'a Signature) -> Self {
        let mut counterparts = Self { from, to, ops: Vec::new() };
        counterparts.ops = from.ops().map(|(op, _)| counterparts.find(op)).collect();
        counterparts
    }

    /// Among operators of one name, the one that agrees in the most kinds.
    fn find(&self, op: OpId) -> Option<OpId> {
        let (from, to, operator) = (self.from, self.to, self.from.op(op));
        let kinds = |signature: &Signature, op: OpId| -> Vec<SortId> {
            (0..operator.arity())
                .map(|index| signature.argument_kind(op, index))
                .chain([signature.result_kind(op)])
                .collect()
        };
        let namesakes =
            to.ops_named(&operator.name).iter().copied().filter(|&it| to.op(it).arity() == operator.arity());
        match &namesakes.collect::<Vec<_>>()[..] {
            [only] => Some(*only),
            several => several.iter().copied().max_by_key(|&other| {
                let pairs = kinds(from, op).into_iter().zip(kinds(to, other));
                pairs.filter(|&(ours, theirs)| self.sort(ours) == Some(theirs)).count()
            }),
        }
    }

    pub fn op(&self, op: OpId) -> Option<OpId> {
        self.ops[op.index()]
    }

    pub fn sort(&self, sort: SortId) -> Option<SortId> {
        let (from, to) = (&self.from.sorts, &self.to.sorts);
        if !from.is_kind(sort) {
            return to.find(from.name(sort));
        }
        from.members(sort).iter().find_map(|&member| to.find(from.name(member))).map(|it| to.kind(it))
    }

    /// There is none where a sort or an operator is gone, or no longer fits its place.
    pub fn term(&self, term: &Term) -> Option<Term> {
        let to = self.to;
        let node = |node: &Term, args: Vec<Option<Term>>| match node.head() {
            Head::Literal(literal) => to.literal(literal.clone()),
            Head::Var(var) => Some(Term::var(Var { sort: self.sort(var.sort)?, ..var.clone() })),
            &Head::Op(op) => {
                let (op, mut args) = (self.op(op)?, args.into_iter().collect::<Option<Vec<Term>>>()?);
                let operator = to.op(op);
                let fits = |(index, arg): (usize, &Term)| {
                    to.sorts.kind(arg.sort()) == to.argument_kind(op, index.min(operator.arity() - 1))
                };
                (operator.is_polymorphic() || args.iter().enumerate().all(fits)).then_some(())?;
                // It has lost `assoc`.
                while args.len() > operator.arity() && !operator.attributes.assoc {
                    let last = args.split_off(args.len() - 2);
                    args.push(to.app(op, last));
                }
                Some(to.app(op, args))
            }
        };
        term.fold(|_| None, node)
    }

    /// Whether both hold the same terms, in any order.
    pub fn are_same(&self, ours: &[Term], theirs: &[Term]) -> bool {
        let mut counts: FxHashMap<Option<Term>, isize> = FxHashMap::default();
        ours.iter().for_each(|term| *counts.entry(self.term(term)).or_default() += 1);
        theirs.iter().for_each(|term| *counts.entry(Some(term.clone())).or_default() -= 1);
        counts.values().all(|&count| count == 0)
    }
}
