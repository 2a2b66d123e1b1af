//! Carries terms and statements from the signature of one module into that of another.

use rustc_hash::FxHashMap;

use super::mapping::{Image, Mapping, Template, representative};
use super::signature::{Index, sorts_of};
use super::unit::Unit;
use crate::term::{Builtin, Head, OpId, Signature, SortId, Term, Var};
use crate::theory::{Conclusion, Dropped, Fragment, Statement};

/// What an operator becomes.
#[derive(Clone)]
enum Target {
    Op(OpId),
    /// A term in which these variables stand for the arguments.
    Term(Vec<crate::syntax::maude::definition::Name>, Term),
}

pub struct Translation<'a> {
    from: &'a Unit,
    mapping: &'a Mapping,
    to: &'a Signature,
    index: &'a Index,
    sorts: FxHashMap<SortId, Option<SortId>>,
    ops: FxHashMap<OpId, Option<Target>>,
}

impl<'a> Translation<'a> {
    pub fn new(from: &'a Unit, mapping: &'a Mapping, to: &'a Signature, index: &'a Index) -> Self {
        Self { from, mapping, to, index, sorts: FxHashMap::default(), ops: FxHashMap::default() }
    }

    fn sort(&mut self, sort: SortId) -> Option<SortId> {
        let (from, to) = (self.from.signature(), &self.to.sorts);
        *self.sorts.entry(sort).or_insert_with(|| {
            let found = to.find(&self.mapping.sort(representative(from, sort)))?;
            Some(if from.sorts.is_kind(sort) { to.kind(found) } else { found })
        })
    }

    fn target(&mut self, op: OpId) -> Option<Target> {
        if let Some(known) = self.ops.get(&op) {
            return known.clone();
        }
        let target = self.find_target(op);
        self.ops.insert(op, target.clone());
        target
    }

    fn find_target(&mut self, op: OpId) -> Option<Target> {
        let (from, mapping) = (self.from.signature(), self.mapping);
        let operator = from.op(op);
        if let Some(Builtin::SortTest(sort)) = operator.builtin {
            return self.to.builtins(Builtin::SortTest(self.sort(sort)?)).first().copied().map(Target::Op);
        }
        let (sorts, polymorphic) = (sorts_of(from, op), self.from.index.is_polymorphic(op));
        let name = match mapping.op(from, &operator.name, (!polymorphic).then_some(&sorts)) {
            Some(Image::Term(Template { variables, term, unit })) => {
                let term = Translation::new(unit, &Mapping::default(), self.to, self.index).term(term)?;
                return Some(Target::Term(variables.clone(), term));
            }
            Some(Image::Name(name, _)) => name.clone(),
            None => mapping.unmapped(&operator.name, operator.arity()),
        };
        let sorts: Vec<SortId> = sorts.into_iter().map(|sort| self.sort(sort)).collect::<Option<_>>()?;
        let found = self.index.find(self.to, &name, &sorts, polymorphic).map(Target::Op);
        found.or_else(|| Some(Target::Term(Vec::new(), literal(self.to, &name, &sorts)?)))
    }

    /// The operator that `op` becomes, unless it becomes a term.
    pub fn op(&mut self, op: OpId) -> Option<OpId> {
        if let Target::Op(op) = self.target(op)? { Some(op) } else { None }
    }

    pub fn term(&mut self, term: &Term) -> Option<Term> {
        term.fold(
            |_| None,
            |node, args| match node.head() {
                Head::Var(var) => Some(Term::var(Var::new(var.name.clone(), self.sort(var.sort)?))),
                Head::Literal(literal) => self.to.literal(literal.clone()),
                Head::Op(op) => {
                    let target = self.target(*op)?;
                    self.apply(&target, args.into_iter().collect::<Option<_>>()?)
                }
            },
        )
    }

    /// The arguments of an associative operator are taken two at a time if its image is not associative.
    fn apply(&self, target: &Target, args: Vec<Term>) -> Option<Term> {
        let (arity, assoc) = match target {
            Target::Op(op) => (self.to.op(*op).arity(), self.to.op(*op).attributes.assoc),
            Target::Term(variables, _) => (variables.len(), false),
        };
        let once = |args: Vec<Term>| match target {
            Target::Op(op) => self.to.app(*op, args),
            Target::Term(variables, term) => term.map_vars(self.to, |var| {
                variables.iter().position(|name| *name == var.name).map(|place| args[place].clone())
            }),
        };
        if assoc || args.len() == arity {
            return Some(once(args));
        }
        args.into_iter().rev().reduce(|right, left| once(vec![left, right]))
    }

    fn statement(&mut self, statement: &Statement) -> Option<Statement> {
        let mut complete = true;
        let mut mapped = statement.map(|term| {
            self.term(term).unwrap_or_else(|| {
                complete = false;
                term.clone()
            })
        });
        if let Conclusion::Membership(sort) = &mut mapped.conclusion {
            *sort = self.sort(*sort)?;
        }
        for fragment in &mut mapped.condition {
            if let Fragment::Sort(_, sort) = fragment {
                *sort = self.sort(*sort)?;
            }
        }
        if let Some(label) = mapped.label.as_deref().and_then(|label| self.mapping.labels.get(label)) {
            mapped.label = Some(label.to_string());
        }
        complete.then_some(mapped)
    }

    /// Adds the module's own statements, and those that it dropped, to two lists.
    pub fn statements(&mut self, statements: &mut Vec<Statement>, dropped: &mut Vec<Dropped>) {
        let from = self.from;
        for statement in &from.statements {
            match self.statement(statement) {
                Some(mapped) => statements.push(mapped),
                None => dropped.push(Dropped {
                    label: statement.label.clone(),
                    span: statement.span.clone(),
                    reason: "it uses an operator that a renaming or a view has taken away".to_owned(),
                    ops: statement.left.op().and_then(|op| self.op(op)).into_iter().collect(),
                }),
            }
        }
        for old in &from.dropped {
            dropped
                .push(Dropped { ops: old.ops.iter().filter_map(|&op| self.op(op)).collect(), ..old.clone() });
        }
    }
}

/// A constant such as `0` may be a literal in the target of a view.
pub fn literal(signature: &Signature, name: &str, sorts: &[SortId]) -> Option<Term> {
    let &[sort] = sorts else { return None };
    signature
        .read_literal(name)
        .filter(|term| signature.sorts.kind(term.sort()) == signature.sorts.kind(sort))
}

/// Gives the operators of a signature the identities that they have in `from`, unless they have their own.
pub fn inherit_identities(from: &Unit, mapping: &Mapping, signature: &mut Signature, index: &Index) {
    for (op, operator) in from.signature().ops().filter(|(_, operator)| operator.identity().is_some()) {
        let mut translation = Translation::new(from, mapping, signature, index);
        let Some(op) = translation.op(op).filter(|&op| signature.op(op).identity().is_none()) else {
            continue;
        };
        let old = &operator.attributes;
        let [left, right] =
            [&old.left_identity, &old.right_identity].map(|term| translation.term(term.as_ref()?));
        let new = &mut signature.op_mut(op).attributes;
        (new.left_identity, new.right_identity) = (left, right);
    }
}
