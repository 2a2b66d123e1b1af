//! Completes the objects in a statement of an `omod`, so that it need only mention the attributes it cares about,
//! and applies to subclasses too.

use rustc_hash::FxHashSet;

use crate::term::{OpId, Signature, SortId, Term, Var};
use crate::theory::Statement;

/// `< name : class | attributes, rest >`
struct Object {
    class: Term,
    attributes: Vec<Term>,
    rest: Option<Term>,
}

struct Completion<'a> {
    signature: &'a Signature,
    object: OpId,
    union: OpId,
    names: FxHashSet<String>,
}

pub fn complete(signature: &Signature, mut statement: Statement) -> Statement {
    let is_object = |term: &&Term| {
        term.op().is_some_and(|op| signature.op(op).attributes.object) && term.args().len() == 3
    };
    let patterns: Vec<Term> = statement.left.subterms().filter(is_object).cloned().collect();
    let names = statement.terms().flat_map(Term::var_occurrences).map(|var| var.name.to_string()).collect();
    let Some(object) = patterns.first().and_then(Term::op) else { return statement };
    let is_union = |&(op, operator): &(OpId, &crate::term::Operator)| {
        let attributes = &operator.attributes;
        attributes.assoc
            && attributes.comm
            && operator.identity().is_some()
            && signature.result_kind(op) == signature.argument_kind(object, 2)
    };
    let Some((union, _)) = signature.ops().find(is_union) else { return statement };
    let mut completion = Completion { signature, object, union, names };
    for pattern in &patterns {
        let name = &pattern.args()[0];
        if patterns.iter().filter(|other| other.args()[0] == *name).count() == 1 {
            statement = completion.named(&statement, pattern).unwrap_or(statement);
        }
    }
    statement
}

impl Completion<'_> {
    fn fresh(&mut self, stem: &str, sort: SortId) -> Term {
        let mut candidates = (1..).map(|n| if n == 1 { stem.to_owned() } else { format!("{stem}{n}") });
        let name = candidates.find(|name| self.names.insert(name.clone())).unwrap_or_default();
        Term::var(Var::new(name, sort))
    }

    /// `None` if the attributes are not plainly a set of distinct ones and at most one variable.
    fn parts(&self, term: &Term) -> Option<Object> {
        let mut object = Object { class: term.args()[1].clone(), attributes: Vec::new(), rest: None };
        let none = self.signature.op(self.union).identity();
        for part in term.args()[2].operands(self.union).iter().filter(|&part| Some(part) != none) {
            if part.as_var().is_some() && object.rest.is_none() {
                object.rest = Some(part.clone());
            } else if part.args().len() == 1 && !object.has(part) {
                object.attributes.push(part.clone());
            } else {
                return None;
            }
        }
        Some(object)
    }

    /// Completes `pattern` and the other occurrences of the object that it names.
    fn named(&mut self, statement: &Statement, pattern: &Term) -> Option<Statement> {
        let (signature, op, name) = (self.signature, self.object, &pattern.args()[0]);
        let is_same = |term: &Term| term.op() == Some(op) && term.args()[0] == *name;
        let occurrences = statement.terms().skip(1).flat_map(Term::subterms).filter(|term| is_same(term));
        let subjects: Vec<Object> = occurrences.map(|term| self.parts(term)).collect::<Option<_>>()?;
        let mut whole = self.parts(pattern)?;
        if subjects.iter().any(|subject| subject.class != whole.class || subject.rest != whole.rest) {
            return None;
        }
        let class = whole.class.sort();
        if let Some(constant) = whole.class.op() {
            if signature.op(constant).name != signature.sorts.name(class) {
                return None;
            }
            whole.class = self.fresh("V", class);
        }
        if whole.rest.is_none() {
            whole.rest = Some(self.fresh("Atts", signature.op(op).declarations[0].domain[2]));
        }
        for attribute in subjects.iter().flat_map(|subject| &subject.attributes) {
            if !whole.has(attribute) {
                let value = self.fresh("A", signature.argument_kind(attribute.op()?, 0));
                whole.attributes.push(signature.app(attribute.op()?, vec![value]));
            }
        }
        let complete = |term: Term| {
            let Some(mut own) = Some(&term).filter(|term| is_same(term)).and_then(|term| self.parts(term))
            else {
                return term;
            };
            let missing: Vec<Term> = whole.attributes.iter().filter(|it| !own.has(it)).cloned().collect();
            own.attributes.extend(missing.into_iter().chain(whole.rest.clone()));
            signature
                .app(op, vec![name.clone(), whole.class.clone(), signature.app(self.union, own.attributes)])
        };
        let rebuild = |node: &Term, args| {
            node.op().map_or_else(|| node.clone(), |op| complete(signature.app(op, args)))
        };
        Some(statement.map(|term| term.fold(|_| None, rebuild)))
    }
}

impl Object {
    fn has(&self, attribute: &Term) -> bool {
        self.attributes.iter().any(|own| own.op() == attribute.op())
    }
}
