//! A module with every name looked up, and its flattening.

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::{Argument, Parameter};
use super::mapping::Mapping;
use super::signature::{Index, find_sort};
use super::syntax::Syntax;
use super::translation::Translation;
use crate::syntax::Module;
use crate::syntax::maude::definition::{Declarations, Flavor, Name, SortName};
use crate::term::{OpId, Provenance, Signature, Term};
use crate::theory::{Dropped, Plan, Span, Statement, Strategy, Theory};

/// How a module came to be, so that it can be made again with other arguments for the parameters it mentions.
#[derive(Clone)]
pub enum Origin {
    Written,
    /// The copy of a theory whose sorts are named `X$Elt`.
    Parameter(Name),
    Instance(Arc<Unit>, Vec<Argument>),
    Renamed(Arc<Unit>, Mapping),
    Sum,
}

/// All of a module that is known before its signature is.
#[derive(Clone)]
pub struct Outline {
    pub name: String,
    pub flavor: Flavor,
    pub library: bool,
    pub span: Span,
    pub origin: Origin,
    /// Those still to be instantiated.
    pub parameters: Vec<Parameter>,
    /// Whether it mentions a parameter of the module that imports it.
    pub bound: bool,
    pub imports: Vec<Arc<Unit>>,
    pub declarations: Declarations,
}

impl Outline {
    /// Of what this module declares under `name`. A flat meta-module holds declarations of the library too.
    pub fn provenance(&self, name: impl Into<Name>, span: &Span) -> Provenance {
        match self {
            Self { origin: Origin::Parameter(_), .. } => Provenance::Parameter,
            Self { flavor: Flavor { theory: true, .. }, .. } => Provenance::Theory,
            _ if self.library || span.source.is_library() => Provenance::Library(name.into()),
            _ => Provenance::User,
        }
    }

    /// Every module below this one, once, each after those that it imports.
    pub fn closure(&self) -> Vec<Arc<Unit>> {
        let mut seen = FxHashSet::default();
        let all = self.imports.iter().flat_map(|import| import.closure.iter().chain([import]));
        all.filter(|unit| seen.insert(unit.id)).cloned().collect()
    }
}

pub struct Unit {
    /// Distinct for each unit of a database.
    pub id: usize,
    pub outline: Outline,
    pub closure: Vec<Arc<Unit>>,
    /// The length of the longest chain of imports.
    pub depth: usize,
    pub syntax: Arc<Syntax>,
    pub index: Index,
    /// Its own, without those of its imports.
    pub statements: Vec<Statement>,
    pub definitions: Vec<Strategy>,
    pub dropped: Vec<Dropped>,
    pub(super) flat: OnceLock<Module>,
}

impl Unit {
    pub fn signature(&self) -> &Signature {
        &self.syntax.signature
    }

    pub fn is_reflective(&self) -> bool {
        self.signature().ops().any(|(op, _)| self.signature().meta(op).is_some())
    }

    pub fn with_imports(&self) -> impl Iterator<Item = &Self> {
        self.closure.iter().map(|unit| &**unit).chain([self])
    }

    /// The theories among this module and those below it. A view maps what they declare, and nothing else.
    pub fn theories(&self) -> impl Iterator<Item = &Outline> {
        self.with_imports().map(|unit| &unit.outline).filter(|outline| outline.flavor.theory)
    }

    pub fn theory_sorts(&self) -> impl Iterator<Item = &SortName> {
        let modules = self.closure.iter().filter(|unit| !unit.outline.flavor.theory);
        let fixed: FxHashSet<&Name> =
            modules.flat_map(|unit| &unit.outline.declarations.sorts).map(|sort| &sort.name).collect();
        self.theories()
            .flat_map(|theory| &theory.declarations.sorts)
            .filter(move |sort| !fixed.contains(&sort.name))
    }

    /// The flat module. As in Maude, its own statements come first, then those of its imports from the bottom up.
    pub fn module(&self) -> Module {
        let flatten = || {
            let (name, span) = (self.outline.name.clone(), self.outline.span.clone());
            let mut theory = Theory::new(name, self.syntax.signature.clone(), self.statements.clone(), span);
            theory.dropped = self.dropped.clone();
            let (same, mut definitions) = (Mapping::default(), self.definitions.clone());
            for unit in &self.closure {
                let mut translation = Translation::new(unit, &same, self.signature(), &self.index);
                translation.statements(&mut theory.statements, &mut definitions, &mut theory.dropped);
            }
            let signature = self.signature();
            theory.strategies = Arc::new(Plan::of(signature, &definitions));
            let written = self.with_imports().map(|unit| &unit.outline).filter(|it| !it.library);
            for declaration in written.flat_map(|outline| &outline.declarations.ops) {
                let sorts: Vec<_> =
                    declaration.sorts.iter().filter_map(|sort| find_sort(&signature.sorts, sort)).collect();
                let declares = |op: &&OpId| {
                    signature
                        .op(**op)
                        .declarations
                        .iter()
                        .any(|it| it.domain.iter().chain([&it.range]).eq(&sorts))
                };
                theory.declarations.extend(
                    signature
                        .ops_named(&declaration.name)
                        .iter()
                        .find(declares)
                        .map(|&op| (op, declaration.span.clone())),
                );
            }
            Module { theory: Arc::new(theory), reader: self.syntax.clone() }
        };
        self.flat.get_or_init(flatten).clone()
    }

    /// Why these terms cannot be evaluated, if the statements can lead from them to a declined operator.
    pub fn declined_from<'a>(&self, terms: impl Iterator<Item = &'a Term>) -> Option<String> {
        if self.index.declined.is_empty() {
            return None;
        }
        let module = self.module();
        let ops = |term: &Term| term.subterms().filter_map(Term::op).collect::<Vec<OpId>>();
        // A left side that is a variable, or can collapse, may apply to any term.
        let mut by_top: FxHashMap<Option<OpId>, Vec<&Statement>> = FxHashMap::default();
        for statement in &module.theory.statements {
            let top = statement.left.op().filter(|&op| self.signature().op(op).identity().is_none());
            by_top.entry(top).or_default().push(statement);
        }
        let mut pending: Vec<Option<OpId>> = terms.flat_map(ops).map(Some).chain([None]).collect();
        while let Some(op) = pending.pop() {
            if let Some(reason) = op.and_then(|op| self.index.declined.get(&op)) {
                return Some(reason.to_string());
            }
            let statements = by_top.remove(&op).unwrap_or_default();
            pending.extend(statements.into_iter().flat_map(Statement::terms).flat_map(ops).map(Some));
        }
        None
    }
}
