//! The flat signature of a module, with the operators in Maude's order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::unit::{Origin, Outline};
use crate::syntax::maude::declined;
use crate::syntax::maude::definition::{Meaning, Name, OpAttributes, OpDeclaration, SortName};
use crate::syntax::{Diagnostic, Parsed};
use crate::term::{
    Builtin, Declaration, Gather, Notation, OpId, Operator, Provenance, Signature, SortError, SortId, Sorts,
};

type Kinds = SmallVec<[SortId; 4]>;

/// Finds an operator by its name and the kinds of its arguments and result.
#[derive(Default)]
pub struct Index {
    /// An instance of a polymorphic operator is kept apart from an ordinary operator on the same kinds.
    ops: FxHashMap<(String, Kinds, bool), OpId>,
    /// The operators from this one on are instances of polymorphic ones, or sort tests.
    first_instance: usize,
    /// The operator of each of the module's own declarations, if it has just one.
    pub own: Vec<Option<OpId>>,
    /// The operators that cannot be evaluated, and why.
    pub declined: FxHashMap<OpId, Name>,
}

impl Index {
    pub fn is_polymorphic(&self, op: OpId) -> bool {
        op.index() >= self.first_instance
    }

    /// The operator on the kinds of `sorts`, preferably one that is, or is not, polymorphic.
    pub fn find(
        &self,
        signature: &Signature,
        name: &str,
        sorts: &[SortId],
        polymorphic: bool,
    ) -> Option<OpId> {
        let mut key = (name.to_owned(), kinds(signature, sorts), polymorphic);
        self.ops.get(&key).copied().or_else(|| {
            key.2 = !polymorphic;
            self.ops.get(&key).copied()
        })
    }
}

fn kinds(signature: &Signature, sorts: &[SortId]) -> Kinds {
    sorts.iter().map(|&sort| signature.sorts.kind(sort)).collect()
}

/// The arguments and then the result of an operator's first declaration.
pub fn sorts_of(signature: &Signature, op: OpId) -> Vec<SortId> {
    let declaration = &signature.op(op).declarations[0];
    declaration.domain.iter().copied().chain([declaration.range]).collect()
}

pub fn find_sort(sorts: &Sorts, sort: &SortName) -> Option<SortId> {
    sorts.find(&sort.name).map(|found| if sort.kind { sorts.kind(found) } else { found })
}

pub fn find_sorts(sorts: &Sorts, names: &[SortName]) -> Option<Vec<SortId>> {
    names.iter().map(|name| find_sort(sorts, name)).collect()
}

/// `modules` are the imports from the bottom up, and last the module itself. Identities are not set yet.
pub fn build<'a>(modules: &[&'a Outline], faults: &'a mut Vec<Diagnostic>) -> Parsed<(Signature, Index)> {
    let own = modules[modules.len() - 1];
    let mut signature = Signature::new(sorts(modules)?, Notation::Mixfix);
    note_provenances(modules, &mut signature);
    let mut builder = Builder { signature, index: Index::default(), first: Vec::new(), faults };
    let declarations =
        || modules.iter().flat_map(|&module| module.declarations.ops.iter().map(move |op| (module, op)));
    for (module, declaration) in
        declarations().filter(|(_, op)| matches!(op.attributes.meaning, Meaning::Literals(_)))
    {
        builder.literals(declaration, module, own);
    }
    for (module, declaration) in declarations() {
        let is_own = std::ptr::eq(module, own);
        let op = builder.ordinary(declaration, module, own)?;
        if is_own {
            builder.index.own.push(op);
        }
        builder.check_size(own)?;
    }
    builder.index.first_instance = builder.signature.op_count();
    for (module, declaration) in declarations().filter(|(_, op)| !op.attributes.poly.is_empty()) {
        builder.polymorphic(declaration, module);
        builder.check_size(own)?;
    }
    builder.sort_tests();
    builder.check_size(own)?;
    Ok((builder.signature, builder.index))
}

fn sorts(modules: &[&Outline]) -> Parsed<Sorts> {
    let (mut names, mut indices) = (Vec::new(), FxHashMap::default());
    for sort in modules.iter().flat_map(|module| &module.declarations.sorts) {
        indices.entry(&*sort.name).or_insert_with(|| {
            names.push(sort.name.to_string());
            names.len() - 1
        });
    }
    let subsorts = || modules.iter().flat_map(|module| &module.declarations.subsorts);
    let pair = |(lower, upper): &(SortName, SortName)| {
        Some((*indices.get(&*lower.name)?, *indices.get(&*upper.name)?))
    };
    let pairs: Vec<(usize, usize)> = subsorts().filter_map(pair).collect();
    let own = modules[modules.len() - 1];
    Sorts::new(names, &pairs).map_err(|error| match error {
        SortError::Cycle(name) => {
            let mut mentions = subsorts().flat_map(|(lower, upper)| [lower, upper]);
            let span = mentions.rfind(|sort| *sort.name == name).map_or(&own.span, |sort| &sort.span);
            Diagnostic::error(span.clone(), format!("in `{}`, `{name}` is a subsort of itself", own.name))
        }
        SortError::TooMany => {
            let message =
                format!("`{}` has more sorts and kinds than the limit of {}", own.name, Sorts::MOST);
            Diagnostic::error(own.span.clone(), message)
        }
    })
}

fn note_provenances(modules: &[&Outline], signature: &mut Signature) {
    signature.provenances = vec![Provenance::User; signature.sorts.declared().count()];
    // The lowest module that declares a sort has the last word.
    for module in modules.iter().rev() {
        for sort in &module.declarations.sorts {
            if let Some(id) = signature.sorts.find(&sort.name) {
                signature.provenances[id.index()] = module.provenance(sort.span.text(), &sort.span);
            }
        }
    }
    let own =
        modules.iter().filter(|module| !module.library).flat_map(|module| &module.declarations.subsorts);
    let find = |sort: &SortName| signature.sorts.find(&sort.name);
    signature.own_subsorts = own.filter_map(|(lower, upper)| find(lower).zip(find(upper))).collect();
}

struct Builder<'a> {
    signature: Signature,
    index: Index,
    /// The first declaration of each operator.
    first: Vec<&'a OpDeclaration>,
    faults: &'a mut Vec<Diagnostic>,
}

impl<'a> Builder<'a> {
    fn check_size(&self, module: &Outline) -> Parsed<()> {
        let most = Signature::MOST_OPERATORS;
        if self.signature.op_count() <= most {
            return Ok(());
        }
        let message = format!("`{}` has more operators than the limit of {most}", module.name);
        Err(Diagnostic::error(module.span.clone(), message))
    }

    fn literals(&mut self, declaration: &OpDeclaration, module: &Outline, own: &Outline) {
        let Meaning::Literals((_, class)) = declaration.attributes.meaning else { return };
        let Some(sort) = find_sort(&self.signature.sorts, &declaration.sorts[0]) else { return };
        let first = *class(&mut self.signature.literals).get_or_insert(sort);
        let sorts = &self.signature.sorts;
        if sorts.kind(first) != sorts.kind(sort) && declaration.name != "<Positives>" {
            let (first, second) = (sorts.name(first), sorts.name(sort));
            let message =
                format!("a literal cannot be of sort `{first}` and of its copy `{second}` in one module");
            let help = format!("literals are read as `{first}`; the copy comes from `{}`", module.name);
            self.faults.push(Diagnostic::warning(own.span.clone(), message).help(help));
        }
    }

    fn ordinary(
        &mut self,
        declaration: &'a OpDeclaration,
        module: &Outline,
        own: &Outline,
    ) -> Parsed<Option<OpId>> {
        let attributes = &declaration.attributes;
        if !attributes.poly.is_empty() || matches!(attributes.meaning, Meaning::Literals(_)) {
            return Ok(None);
        }
        let Some(sorts) = find_sorts(&self.signature.sorts, &declaration.sorts) else { return Ok(None) };
        let kind = |sort| self.signature.sorts.kind(sort);
        if declaration.name == "0"
            && sorts.len() == 1
            && self.signature.literals.zero.map(kind) == Some(kind(sorts[0]))
        {
            return Ok(None);
        }
        let (op, is_new) = self.declare(declaration, sorts, module, false);
        if is_new {
            self.check_axioms(declaration, op);
        } else if !attributes.ditto {
            self.check_agreement(declaration, op, module, own)?;
        }
        Ok(Some(op))
    }

    fn declare(
        &mut self,
        written: &'a OpDeclaration,
        mut sorts: Vec<SortId>,
        module: &Outline,
        poly: bool,
    ) -> (OpId, bool) {
        let key = (written.name.clone(), kinds(&self.signature, &sorts), poly);
        let range = sorts.pop().expect("a declaration has a result");
        let (ctor, provenance) =
            (written.attributes.ctor, module.provenance(written.first_name.clone(), &written.span));
        let declaration = Declaration { domain: sorts, range, ctor, provenance };
        if let Some(&op) = self.index.ops.get(&key) {
            let declarations = &mut self.signature.op_mut(op).declarations;
            let is_same =
                |it: &Declaration| (&it.domain, it.range, it.ctor) == (&declaration.domain, range, ctor);
            if poly || !declarations.iter().any(is_same) {
                declarations.push(declaration);
            }
            return (op, false);
        }
        self.first.push(written);
        let op = self.signature.add(Operator {
            name: written.name.clone(),
            declarations: vec![declaration],
            attributes: written.attributes.shared.clone(),
            builtin: if let Meaning::Builtin(builtin) = written.attributes.meaning {
                Some(builtin)
            } else {
                None
            },
            library: module.library || written.span.source.is_library(),
        });
        if let Meaning::Hook(..) = written.attributes.meaning {
            self.index.declined.insert(op, declined::HOOKS.into());
        }
        self.index.ops.insert(key, op);
        (op, true)
    }

    /// Takes away the axioms that the operator's kinds cannot have.
    fn check_axioms(&mut self, declaration: &OpDeclaration, op: OpId) {
        let mut refuse = |message: &str| {
            self.faults
                .push(Diagnostic::warning(declaration.span.clone(), format!("{message}, and is ignored")));
        };
        if declaration.attributes.ditto {
            refuse("`ditto` needs an earlier declaration of this operator on the same kinds");
        }
        let kinds = kinds(&self.signature, &sorts_of(&self.signature, op));
        let one_kind = kinds.iter().all(|&kind| kind == kinds[0]);
        let attributes = &mut self.signature.op_mut(op).attributes;
        for (name, holds) in
            [("assoc", &mut attributes.assoc), ("idem", &mut attributes.idem), ("iter", &mut attributes.iter)]
        {
            if !one_kind && std::mem::take(holds) {
                refuse(&format!("`{name}` needs the arguments and the result to be of one kind"));
            }
        }
        if attributes.comm && kinds[0] != kinds[1] {
            attributes.comm = false;
            refuse("`comm` needs the two arguments to be of one kind");
        }
    }

    /// Refuses a module in which declarations on the same kinds have different axioms. A term would have both.
    fn check_agreement(
        &mut self,
        this: &OpDeclaration,
        op: OpId,
        module: &Outline,
        own: &Outline,
    ) -> Parsed<()> {
        let first = self.first[op.index()];
        let [before, now] = [first, this].map(|declaration| axioms(&declaration.attributes));
        if before == now || first.attributes.ditto {
            return Ok(());
        }
        let message = format!("`{}` is declared on the same kinds with {before} and with {now}", this.name);
        if std::ptr::eq(module, own) && !own.library && matches!(own.origin, Origin::Written) {
            let error = Diagnostic::error(this.span.clone(), message);
            return Err(error.help("give both the same axioms; `ditto` repeats those of the first"));
        }
        let on = |declaration: &OpDeclaration| {
            declaration.sorts.iter().map(|sort| &*sort.name).collect::<Vec<_>>().join(" ")
        };
        let help = format!(
            "subsorts put `{}` and `{}` on the same kinds; rename one of the operators where it is imported",
            on(first),
            on(this)
        );
        Err(Diagnostic::error(own.span.clone(), format!("in `{}`, {message}", own.name)).help(help))
    }

    /// One operator for each kind.
    fn polymorphic(&mut self, declaration: &'a OpDeclaration, module: &Outline) {
        let attributes = &declaration.attributes;
        for kind in self.signature.sorts.kinds() {
            let mut choices = vec![kind];
            if matches!(attributes.meaning, Meaning::Builtin(Builtin::If)) {
                choices.extend(self.signature.sorts.members(kind));
            }
            for choice in choices {
                let sort = |(place, sort)| {
                    if attributes.poly.contains(&place) {
                        Some(choice)
                    } else {
                        find_sort(&self.signature.sorts, sort)
                    }
                };
                let Some(sorts) = declaration.sorts.iter().enumerate().map(sort).collect() else { return };
                self.declare(declaration, sorts, module, true);
            }
        }
    }

    /// `_:: S` for each sort, wherever there are truth values.
    fn sort_tests(&mut self) {
        let Some(truth) = self.signature.truth(true) else { return };
        for sort in self.signature.sorts.declared() {
            let sorts = &self.signature.sorts;
            let mut test =
                Operator::new(format!("_:: {}", sorts.name(sort)), vec![sorts.kind(sort)], truth.sort());
            (test.builtin, test.library) = (Some(Builtin::SortTest(sort)), true);
            test.declarations[0].provenance = Provenance::Library("_::".into());
            (test.attributes.prec, test.attributes.gather) = (Some(0), Some(vec![Gather::Any]));
            self.signature.add(test);
        }
    }
}

/// An operator's axioms in words.
fn axioms(attributes: &OpAttributes) -> String {
    let shared = &attributes.shared;
    let named = [("assoc", shared.assoc), ("comm", shared.comm), ("idem", shared.idem)];
    let words: Vec<&str> = named.into_iter().filter_map(|(word, holds)| holds.then_some(word)).collect();
    if words.is_empty() { "no axioms".to_owned() } else { format!("`{}`", words.join(" ")) }
}
