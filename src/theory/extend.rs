//! Adding to a theory: a sort, operators with unused names, and a test for equality.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Conclusion, Span, Statement, Theory};
use crate::term::{Head, OpId, Operator, Signature, SortId, Sorts, Term, Var};

/// A test for equality, defined in a new sort of its own.
pub struct Equality {
    /// Its values for no and for yes.
    pub truth: [Term; 2],
    /// The test of each kind.
    pub tests: FxHashMap<SortId, OpId>,
}

impl Equality {
    pub fn of(&self, signature: &Signature, left: Term, right: Term) -> Term {
        signature.app(self.tests[&signature.sorts.kind(left.sort())], vec![left, right])
    }
}

impl Signature {
    /// `name`, with as many primes as make it no operator's name.
    pub fn unused_name(&self, name: &str) -> String {
        let candidates = std::iter::successors(Some(name.to_owned()), |name| Some(format!("{name}'")));
        candidates
            .into_iter()
            .find(|name| self.ops_named(name).is_empty())
            .expect("there is no last candidate")
    }
}

impl Term {
    /// The same term with each sort, also of its variables, changed.
    pub fn map_sorts(&self, change: impl Fn(SortId) -> SortId) -> Self {
        self.fold(
            |_| None,
            |node, args| match node.head() {
                Head::Var(var) => Self::var(Var { sort: change(var.sort), ..var.clone() }),
                head => Self::from_parts(head.clone(), args, change(node.sort())),
            },
        )
    }
}

impl Theory {
    /// Adds a sort that is related to no other, with primes on its name if that is taken. Declared sorts and
    /// operators keep their identifiers, and each kind moves up by one.
    pub fn add_sort(&mut self, name: &str) -> SortId {
        let old = Arc::clone(&self.signature);
        let mut names: Vec<String> =
            old.sorts.declared().map(|sort| old.sorts.name(sort).to_owned()).collect();
        let (added, mut name) = (SortId(names.len() as u16), name.to_owned());
        while names.contains(&name) {
            name.push('\'');
        }
        names.push(name);
        let pairs = old
            .sorts
            .declared()
            .flat_map(|lower| old.sorts.members(lower).iter().map(move |&upper| (lower, upper)));
        let subsorts: Vec<(usize, usize)> = pairs
            .filter(|&(lower, upper)| lower != upper && old.sorts.leq(lower, upper))
            .map(|(lower, upper)| (lower.index(), upper.index()))
            .collect();
        let moved = |sort: SortId| SortId(sort.0 + u16::from(sort >= added));

        let signature = Arc::make_mut(&mut self.signature);
        signature.sorts = Sorts::new(names, &subsorts).expect("the caller has left room for a sort");
        signature.variables.values_mut().for_each(|sort| *sort = moved(*sort));
        for (op, _) in old.ops() {
            let Operator { declarations, attributes, .. } = signature.op_mut(op);
            for declaration in declarations {
                declaration
                    .domain
                    .iter_mut()
                    .chain([&mut declaration.range])
                    .for_each(|sort| *sort = moved(*sort));
            }
            for identity in attributes.left_identity.iter_mut().chain(&mut attributes.right_identity) {
                *identity = identity.map_sorts(moved);
            }
        }
        self.statements
            .iter_mut()
            .for_each(|statement| *statement = statement.map(|term| term.map_sorts(moved)));
        added
    }

    /// Whether [`add_sort`](Self::add_sort) can add one more.
    pub fn has_room_for_sort(&self) -> bool {
        self.signature.sorts.count() + 2 <= Sorts::MOST
    }

    /// Adds the sort `Truth`, and for each kind `equal?`, which compares normal forms.
    pub fn define_equality(&mut self) -> Equality {
        let sort = self.add_sort("Truth");
        let signature = Arc::make_mut(&mut self.signature);
        let truth = ["ff", "tt"].map(|name| signature.add_constant(name, sort));
        let (name, mut tests) = (signature.unused_name("equal?"), FxHashMap::default());
        for kind in
            signature.sorts.kinds().filter(|&kind| kind != signature.sorts.kind(sort)).collect::<Vec<_>>()
        {
            let test = signature.add(Operator::new(&name, vec![kind, kind], sort));
            let [x, y] = ["X", "Y"].map(|name| Term::var(Var::new(name, kind)));
            for (other, value) in [(&x, 1), (&y, 0)] {
                let left = signature.app(test, vec![x.clone(), other.clone()]);
                let equation =
                    Statement::new(left, Conclusion::Equation(truth[value].clone()), Span::generated());
                let label = Some(if value == 1 { "equal" } else { "unequal" }.to_owned());
                self.statements.push(Statement { label, owise: value == 0, ..equation });
            }
            tests.insert(kind, test);
        }
        Equality { truth, tests }
    }
}

impl Signature {
    /// Adds a constructor constant under an unused name.
    pub fn add_constant(&mut self, name: &str, sort: SortId) -> Term {
        let mut constant = Operator::new(self.unused_name(name), Vec::new(), sort);
        constant.declarations[0].ctor = true;
        let op = self.add(constant);
        self.app(op, Vec::new())
    }
}
