//! Builds a unit, from a module's text or as the copy of another.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::database::{Built, Database, Failure, Scope};
use super::mapping::Mapping;
use super::signature::{self, Index, find_sort, sorts_of};
use super::syntax::Syntax;
use super::translation::{Translation, inherit_identities};
use super::unit::{Origin, Outline, Unit};
use super::{statement, traps};
use crate::syntax::maude::definition::{Declarations, Meaning, ModuleText, Name, OpDeclaration, SortName};
use crate::syntax::maude::{declined, limits};
use crate::syntax::mixfix::{Grammar, Missing, Parser};
use crate::syntax::parse::suggest;
use crate::syntax::{Diagnostic, Parsed, Severity, Token};
use crate::term::{OpId, Signature, SortId, Term};
use crate::theory::{Dropped, Span};

/// A unit whose signature can still change.
pub(super) struct Draft {
    pub outline: Outline,
    closure: Vec<Arc<Unit>>,
    pub signature: Signature,
    pub index: Index,
}

impl Database {
    /// The declarations of a text, without its identities. `unread` gets the imports that it may not have.
    pub(super) fn declared(
        &mut self,
        text: &ModuleText,
        unread: &mut Vec<(Span, String)>,
    ) -> Result<Draft, Failure> {
        let header = &text.header;
        for op in &text.declarations.ops {
            if let Meaning::Hook(span, is_data) = &op.attributes.meaning {
                let failure = self.decline(span, declined::HOOKS);
                if *is_data {
                    return Err(failure);
                }
            }
        }
        let parameters = self.parameters(header)?;
        let mut imports = self.all(&parameters, |database, it| database.parameter(it, &header.span))?;
        let objects = text.flavor.objects.then(|| Name::from("CONFIGURATION"));
        for name in text.automatic.iter().chain(&objects).filter(|&name| *name != header.name) {
            imports.push(self.module_in(name, self.is_building(name), &header.span)?);
        }
        let scope = Scope { parameters: &parameters, library: header.library };
        let written = self.all(&text.imports, |database, (_, import)| database.closed(import, scope))?;
        for (import, (_, expression)) in written.into_iter().zip(&text.imports) {
            let (name, flavor) = (&import.outline.name, import.outline.flavor);
            let refusal = match () {
                () if flavor.theory && !text.flavor.theory => "a theory, which only a theory can import",
                () if flavor.rules && !text.flavor.rules => {
                    "a system module, which a functional one cannot import"
                }
                () => {
                    imports.push(import);
                    continue;
                }
            };
            let message = format!("`{name}` is {refusal}");
            unread.push((expression.span.clone(), message.clone()));
            self.report(Diagnostic::error(expression.span.clone(), message));
        }
        let mut outline = Outline {
            name: header.name.to_string(),
            flavor: text.flavor,
            library: header.library,
            span: text.span.clone(),
            origin: Origin::Written,
            parameters,
            bound: false,
            imports,
            declarations: text.declarations.clone(),
        };
        self.declare_missing_sorts(&mut outline, text);
        self.draft(outline, &header.span)
    }

    pub(super) fn written(&mut self, text: &ModuleText) -> Built<Unit> {
        let (header, mut unread) = (&text.header, text.unread.clone());
        let mut draft = self.declared(text, &mut unread)?;
        let sorts = &draft.signature.sorts;
        let variables =
            text.variables.iter().filter_map(|(name, sort)| Some((name.clone(), find_sort(sorts, sort)?)));
        // The first declaration of a variable holds.
        draft.signature.variables = variables.rev().collect();

        let (grammar, mut faults) = (OnceLock::new(), Vec::new());
        for (declaration, &op) in draft.outline.declarations.ops.iter().zip(&draft.index.own) {
            let parse = |signature: &Signature, tokens: &[Token], kind| {
                let grammar = grammar.get_or_init(|| Grammar::new(signature));
                Parser::new(grammar, signature, &signature.variables, &declaration.span)
                    .term(tokens, Some(kind))
            };
            let read = op.map(|op| set_identity(declaration, op, &mut draft.signature, parse));
            faults.extend(read.and_then(Result::err));
        }
        let mut unit = self.finish(draft, grammar);
        unread
            .extend(faults.iter().filter_map(|it| Some((it.labels.first()?.0.clone(), it.message.clone()))));
        unit.dropped.extend(unread.into_iter().map(|(span, reason)| Dropped {
            label: None,
            span,
            reason,
            ops: Vec::new(),
        }));
        if !header.library {
            let clashes = unit.outline.parameters.iter().filter_map(|it| it.clash(&unit, &header.span));
            faults.extend(clashes.map(|it| Diagnostic { severity: Severity::Warning, ..it }));
            traps::of_signature(&unit, &mut faults);
            traps::of_variables(&text.variables, &mut faults);
        }
        statement::read_all(self, &mut unit, &text.statements, &mut faults);
        statement::read_definitions(self, &mut unit, &text.definitions, &mut faults);
        faults.into_iter().for_each(|fault| self.report(fault));
        Ok(Arc::new(unit))
    }

    /// As Maude does, goes on as if each sort that is used had been declared.
    fn declare_missing_sorts(&mut self, outline: &mut Outline, text: &ModuleText) {
        let imported = outline.imports.iter().map(|import| &import.signature().sorts);
        let mut known: FxHashSet<&str> =
            imported.flat_map(|sorts| sorts.declared().map(|sort| sorts.name(sort))).collect();
        known.extend(text.declarations.sorts.iter().map(|sort| &*sort.name));
        for sort in mentioned_sorts(&text.declarations).chain(text.variables.iter().map(|(_, sort)| sort)) {
            if !known.contains(&*sort.name) {
                let error = Diagnostic::error(sort.span.clone(), format!("there is no sort `{}`", sort.name));
                let mut error =
                    suggest(error, &sort.name, known.iter().copied().take_while(|_| self.explains(0)));
                if self.explains(0) {
                    error.help.extend(self.whereabouts(Missing::Sort(&sort.name), &outline.closure()));
                }
                self.report(error);
                known.insert(&sort.name);
                outline.declarations.sorts.push(SortName { kind: false, ..sort.clone() });
            }
        }
    }

    fn draft(&mut self, outline: Outline, span: &Span) -> Result<Draft, Failure> {
        if outline.imports.iter().any(|import| import.depth >= limits::IMPORT_DEPTH) {
            return self.too_deep(span);
        }
        let (closure, mut faults) = (outline.closure(), Vec::new());
        let modules: Vec<&Outline> = closure.iter().map(|unit| &unit.outline).chain([&outline]).collect();
        let built = signature::build(&modules, &mut faults);
        faults.into_iter().for_each(|fault| self.report(fault));
        let (mut signature, index) = built.map_err(|error| self.refuse(error))?;
        signature.met = self.met.clone();
        for import in &outline.imports {
            inherit_identities(import, &Mapping::default(), &mut signature, &index);
        }
        Ok(Draft { outline, closure, signature, index })
    }

    pub(super) fn finish(&mut self, draft: Draft, grammar: OnceLock<Grammar>) -> Unit {
        Unit {
            id: self.new_id(),
            depth: draft.outline.imports.iter().map(|import| import.depth + 1).max().unwrap_or(0),
            outline: draft.outline,
            closure: draft.closure,
            syntax: Arc::new(Syntax::new(draft.signature, grammar)),
            index: draft.index,
            statements: Vec::new(),
            definitions: Vec::new(),
            dropped: Vec::new(),
            flat: OnceLock::new(),
        }
    }

    /// The module that `key` describes, which `make` builds the first time.
    pub(super) fn derive(
        &mut self,
        key: String,
        span: &Span,
        make: impl FnOnce(&mut Self) -> Result<Unit, Failure>,
    ) -> Built<Unit> {
        if let Some(unit) = self.derived.get(&key) {
            return Ok(unit.clone());
        }
        if self.derived.len() >= limits::DERIVED_MODULES {
            let limit = limits::DERIVED_MODULES;
            return self
                .fail(span, format!("more modules are instantiated or renamed than the limit of {limit}"));
        }
        let unit = Arc::new(super::database::with_room(|| make(self))?);
        self.derived.insert(key, unit.clone());
        Ok(unit)
    }

    /// A module with no statements of its own.
    pub(super) fn bare(&mut self, outline: Outline, span: &Span) -> Result<Unit, Failure> {
        let draft = self.draft(outline, span)?;
        Ok(self.finish(draft, OnceLock::new()))
    }

    /// `outline`, with the declarations and statements of `base` as `mapping` changes them.
    pub(super) fn copy(
        &mut self,
        base: &Unit,
        mapping: &Mapping,
        outline: Outline,
        span: &Span,
    ) -> Result<Unit, Failure> {
        let mut draft = self.draft(Outline { declarations: mapping.declarations(base), ..outline }, span)?;
        if base.outline.declarations.ops.iter().any(|op| op.attributes.identity.is_some()) {
            inherit_identities(base, mapping, &mut draft.signature, &draft.index);
        }
        let mut unit = self.finish(draft, OnceLock::new());
        let mut translation = Translation::new(base, mapping, &unit.syntax.signature, &unit.index);
        translation.statements(&mut unit.statements, &mut unit.definitions, &mut unit.dropped);
        for lost in
            unit.dropped.iter().filter(|new| base.dropped.iter().all(|old| old.span.range != new.span.range))
        {
            let error = Diagnostic::error(span.clone(), format!("a statement is dropped: {}", lost.reason));
            self.report(error.label(lost.span.clone(), "this one"));
        }
        Ok(unit)
    }
}

fn mentioned_sorts(declarations: &Declarations) -> impl Iterator<Item = &SortName> {
    let of_ops = declarations.ops.iter().flat_map(|op| {
        op.sorts
            .iter()
            .enumerate()
            .filter(|(place, _)| !op.attributes.poly.contains(place))
            .map(|(_, sort)| sort)
    });
    declarations
        .subsorts
        .iter()
        .flat_map(|(lower, upper)| [lower, upper])
        .chain(of_ops)
        .chain(declarations.strategies.iter().flat_map(|it| &it.sorts))
}

/// `read` gives the term, in a kind.
pub(super) fn set_identity(
    declaration: &OpDeclaration,
    op: OpId,
    signature: &mut Signature,
    read: impl FnOnce(&Signature, &[Token], SortId) -> Parsed<Term>,
) -> Parsed<()> {
    let Some(identity) = &declaration.attributes.identity else { return Ok(()) };
    if signature.op(op).identity().is_some() {
        return Ok(());
    }
    let comm = signature.op(op).attributes.comm;
    let (left, right) = (identity.left || comm, identity.right || comm);
    let kinds: Vec<_> = sorts_of(signature, op).into_iter().map(|sort| signature.sorts.kind(sort)).collect();
    let refuse = |message: &str| Err(Diagnostic::error(declaration.span.clone(), message));
    if left && kinds[1] != kinds[2] || right && kinds[0] != kinds[2] {
        return refuse("an identity needs the other argument and the result to be of one kind");
    }
    let term = read(signature, &identity.tokens, kinds[usize::from(!left)])?;
    if !term.is_ground() {
        return refuse("an identity cannot have variables");
    }
    let attributes = &mut signature.op_mut(op).attributes;
    (attributes.left_identity, attributes.right_identity) =
        (left.then(|| term.clone()), right.then_some(term));
    Ok(())
}
