//! Carries terms and statements from the signature of one module into that of another.

use rustc_hash::FxHashMap;

use super::mapping::{Image, Mapping, Template, representative};
use super::signature::{Index, sorts_of};
use super::unit::Unit;
use crate::syntax::maude::definition::Name;
use crate::term::{Builtin, Head, OpId, Signature, SortId, Term, Var};
use crate::theory::{Combinator, Conclusion, Dropped, Fragment, Statement, Strategy};

/// What an operator becomes.
#[derive(Clone)]
enum Target {
    Op(OpId),
    /// A term in which these variables stand for the arguments.
    Term(Vec<Name>, Term),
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
                Head::Var(var) => self.var(var).map(Term::var),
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

    fn terms(&mut self, terms: &[Term]) -> Option<Vec<Term>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn var(&mut self, var: &Var) -> Option<Var> {
        Some(Var::new(var.name.clone(), self.sort(var.sort)?))
    }

    fn condition(&mut self, condition: &[Fragment]) -> Option<Vec<Fragment>> {
        let fragment = |fragment: &Fragment| {
            let mut terms =
                fragment.terms().map(|term| self.term(term)).collect::<Option<Vec<Term>>>()?.into_iter();
            Some(match fragment.map(|old| terms.next().unwrap_or_else(|| old.clone())) {
                Fragment::Sort(term, sort) => Fragment::Sort(term, self.sort(sort)?),
                other => other,
            })
        };
        condition.iter().map(fragment).collect()
    }

    fn label(&self, label: &str) -> Name {
        self.mapping.labels.get(label).cloned().unwrap_or_else(|| label.into())
    }

    fn statement(&mut self, statement: &Statement) -> Option<Statement> {
        let conclusion = match &statement.conclusion {
            Conclusion::Equation(right) => Conclusion::Equation(self.term(right)?),
            Conclusion::Rule(right) => Conclusion::Rule(self.term(right)?),
            Conclusion::Membership(sort) => Conclusion::Membership(self.sort(*sort)?),
        };
        let label = statement.label.as_deref().map(|label| self.label(label).to_string());
        Some(Statement {
            label,
            left: self.term(&statement.left)?,
            conclusion,
            condition: self.condition(&statement.condition)?,
            ..statement.clone()
        })
    }

    pub fn strategy(&mut self, Strategy { combinator, operands, span }: &Strategy) -> Option<Strategy> {
        let mut operands: Vec<Strategy> =
            operands.iter().map(|it| self.strategy(it)).collect::<Option<_>>()?;
        let (from, mapping) = (self.from.signature(), self.mapping);
        let map = |name: &Name, terms: &[Term]| {
            mapping.strategy(from, name, &Vec::from_iter(terms.iter().map(Term::sort)))
        };
        let combinator = match combinator {
            Combinator::Apply { label, given, is_top } => {
                let given = given
                    .iter()
                    .map(|(var, term)| self.var(var).zip(self.term(term)))
                    .collect::<Option<_>>()?;
                Combinator::Apply { label: label.as_deref().map(|it| self.label(it)), given, is_top: *is_top }
            }
            Combinator::Match { extent, pattern, condition, subterms } => {
                let subterms = subterms.iter().map(|var| self.var(var)).collect::<Option<_>>()?;
                Combinator::Match {
                    extent: *extent,
                    pattern: self.term(pattern)?,
                    condition: self.condition(condition)?,
                    subterms,
                }
            }
            Combinator::Call { name, args } => {
                let map = map(name, args).filter(|_| operands.is_empty());
                if let Some((definition, home)) = map.and_then(|it| it.definition.as_ref()) {
                    operands.push(
                        Translation::new(home, &Mapping::default(), self.to, self.index)
                            .strategy(definition)?,
                    );
                }
                Combinator::Call { name: map.map_or(name, |it| &it.to).clone(), args: self.terms(args)? }
            }
            Combinator::Define { name, patterns, condition } => {
                let name = map(name, patterns).map_or(name, |it| &it.to).clone();
                Combinator::Define {
                    name,
                    patterns: self.terms(patterns)?,
                    condition: self.condition(condition)?,
                }
            }
            other => other.clone(),
        };
        Some(Strategy { combinator, operands, span: span.clone() })
    }

    /// Adds the module's own statements and definitions of strategies, and those that it dropped, to three lists.
    pub fn statements(
        &mut self,
        statements: &mut Vec<Statement>,
        definitions: &mut Vec<Strategy>,
        dropped: &mut Vec<Dropped>,
    ) {
        const LOST: &str = "it uses an operator that a renaming or a view has taken away";
        let from = self.from;
        for definition in &from.definitions {
            match self.strategy(definition) {
                Some(mapped) => definitions.push(mapped),
                None => dropped.push(Dropped {
                    label: None,
                    span: definition.span.clone(),
                    reason: LOST.to_owned(),
                    ops: Vec::new(),
                }),
            }
        }
        for statement in &from.statements {
            match self.statement(statement) {
                Some(mapped) => statements.push(mapped),
                None => dropped.push(Dropped {
                    label: statement.label.clone(),
                    span: statement.span.clone(),
                    reason: LOST.to_owned(),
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
