//! From a meta-module to a unit.

use std::sync::{Arc, OnceLock};

use super::{Mirrored, Origins};
use crate::syntax::Diagnostic;
use crate::syntax::maude::build::unit::Unit;
use crate::syntax::maude::build::written::set_identity;
use crate::syntax::maude::definition::{
    Declarations, Flavor, Header, Mode, ModuleText, SortName, StrategyDeclaration,
};
use crate::term::{Signature, Term};
use crate::theory::meta::{IllFormed, Maker, Quoting, Unquoted, Vocabulary};
use crate::theory::{Source, Span, Statement};

/// The opening keyword of each kind of meta-module.
pub const KEYWORDS: [(Maker, &str); 6] = [
    (Maker::Fmod, "fmod"),
    (Maker::Mod, "mod"),
    (Maker::Smod, "smod"),
    (Maker::Fth, "fth"),
    (Maker::Th, "th"),
    (Maker::Sth, "sth"),
];

pub const MODES: [(Maker, Mode); 3] = [
    (Maker::Protecting, Mode::Protecting),
    (Maker::Extending, Mode::Extending),
    (Maker::Including, Mode::Including),
];

/// Reads the declarations of a meta-module as a text would have them.
pub struct Unquoter<'a> {
    pub words: &'a Vocabulary,
    pub(super) origins: &'a Origins,
    /// Each part has a span in this empty source that starts at its index, so that a diagnostic leads back to it.
    nowhere: Arc<Source>,
    parts: Vec<Term>,
}

impl Unquoter<'_> {
    pub fn place(&mut self, part: &Term) -> Span {
        self.parts.push(part.clone());
        self.nowhere.span(self.parts.len() - 1..self.parts.len() - 1)
    }

    /// A sort or a kind.
    pub fn sort(&self, quoted: &Term, span: &Span) -> Unquoted<SortName> {
        let name = self.words.name(quoted)?;
        let inside = name.strip_prefix("`[").map(|it| it.strip_suffix("`]").unwrap_or(it));
        let (plain, mut depth) = (inside.unwrap_or(name).replace('`', ""), 0isize);
        let ends = |c: char| {
            depth += isize::from(c == '{') - isize::from(c == '}');
            c == ',' && depth == 0
        };
        let name = plain[..plain.find(ends).unwrap_or(plain.len())].into();
        Ok(SortName { name, kind: inside.is_some(), span: span.clone() })
    }

    pub fn sorts(&self, quoted: &Term, span: &Span) -> Unquoted<Vec<SortName>> {
        self.words.items(Maker::Qids, quoted).iter().map(|it| self.sort(it, span)).collect()
    }

    fn header(&mut self, quoted: &Term) -> Unquoted<Header> {
        let (words, mut parameters) = (self.words, Vec::new());
        let (name, declared) = match words.open(quoted) {
            (Some(Maker::Header), [name, declared]) => (name, words.items(Maker::Parameters, declared)),
            _ => (quoted, &[][..]),
        };
        for parameter in declared {
            let (Some(Maker::Parameter), [name, theory]) = words.open(parameter) else {
                return Err(words.unexpected(parameter, "a parameter"));
            };
            parameters.push((words.name(name)?.clone(), self.expression(theory, 0)?));
        }
        Ok(Header { name: words.name(name)?.clone(), parameters, span: self.place(quoted), library: false })
    }

    /// Gives the identity of each operator too.
    fn text(&mut self, flavor: Flavor, parts: &[Term]) -> Unquoted<(ModuleText, Vec<Option<Term>>)> {
        let (words, mut imports, mut declarations) = (self.words, Vec::new(), Declarations::default());
        let header = self.header(&parts[0])?;
        for import in words.items(Maker::Imports, &parts[1]) {
            let mode = MODES.into_iter().find(|it| Some(it.0) == words.open(import).0);
            let (_, mode) = mode.ok_or_else(|| words.unexpected(import, "an import"))?;
            imports.push((mode, self.expression(&import.args()[0], 0)?));
        }
        for sort in words.items(Maker::QidSet, &parts[2]) {
            let span = self.origins.sorts.get(sort).cloned().unwrap_or_else(|| self.place(sort));
            let declared = Some(self.sort(sort, &span)?).filter(|it| !it.kind);
            declarations.sorts.push(declared.ok_or_else(|| words.unexpected(sort, "the name of a sort"))?);
        }
        for subsort in words.items(Maker::Subsorts, &parts[3]) {
            let (Some(Maker::Subsort), [lower, upper]) = words.open(subsort) else {
                return Err(words.unexpected(subsort, "a subsort declaration"));
            };
            let span = self.place(subsort);
            declarations.subsorts.push((self.sort(lower, &span)?, self.sort(upper, &span)?));
        }
        let identities;
        (declarations.ops, identities) =
            self.operators(words.items(Maker::Ops, &parts[4]))?.into_iter().unzip();
        for declared in parts.get(8).into_iter().flat_map(|it| words.items(Maker::StratDecls, it)) {
            let (Some(Maker::StratDecl), [name, sorts, subject, _]) = words.open(declared) else {
                return Err(words.unexpected(declared, "the declaration of a strategy"));
            };
            let (name, span) = (words.name(name)?.clone(), self.place(declared));
            let (sorts, subject) = (self.sorts(sorts, &span)?, self.sort(subject, &span)?);
            declarations.strategies.push(StrategyDeclaration { name, sorts, subject });
        }
        let (automatic, variables, statements, definitions, unread) = Default::default();
        let span = Span::generated();
        let text = ModuleText {
            header,
            flavor,
            automatic,
            imports,
            declarations,
            variables,
            statements,
            definitions,
            unread,
            span,
        };
        Ok((text, identities))
    }
}

impl Mirrored {
    pub fn down_module(&mut self, words: &Vocabulary, module: &Term) -> Unquoted<Unit> {
        let (maker, parts) = words.open(module);
        let keyword = KEYWORDS.into_iter().find(|it| Some(it.0) == maker);
        let (flavor, _) = keyword
            .and_then(|it| Flavor::opened_by(it.1))
            .ok_or_else(|| words.unexpected(module, "a module"))?;
        let mut unquoter =
            Unquoter { words, origins: &self.origins, nowhere: Span::generated().source, parts: Vec::new() };
        let (text, identities) = unquoter.text(flavor, parts)?;
        let Unquoter { nowhere, parts: places, .. } = unquoter;
        let part = |span: Option<&Span>| {
            span.filter(|it| Arc::ptr_eq(&it.source, &nowhere))
                .map_or(&parts[0], |it| &places[it.range.start])
        };
        let mut draft =
            self.database.declared(&text, &mut Vec::new()).map_err(|it| self.refusal(it, part))?;
        self.fault(part).map_or(Ok(()), Err)?;
        for ((declaration, &op), identity) in
            text.declarations.ops.iter().zip(&draft.index.own).zip(&identities)
        {
            let Some((op, identity)) = op.zip(identity.as_ref()) else { continue };
            let read = |object: &Signature, _: &_, kind| {
                let term =
                    Quoting { words, object }.down(identity).map_err(|it| Diagnostic::from(it.reason))?;
                Ok(Some(term)
                    .filter(|it| object.sorts.kind(it.sort()) == kind)
                    .ok_or("the identity is of another kind")?)
            };
            set_identity(declaration, op, &mut draft.signature, read)
                .map_err(|it| IllFormed::new(identity, it.message))?;
        }

        let mut unit = self.database.finish(draft, OnceLock::new());
        let quoting = Quoting { words, object: &unit.syntax.signature };
        let sets = [Maker::Memberships, Maker::Equations, Maker::Rules].into_iter().zip(&parts[5..]);
        for quoted in sets.flat_map(|(set, items)| words.items(set, items)) {
            let mut statement = quoting.down_statement(quoted)?;
            if let Some(it) = self.origins.statements.get(quoted) {
                (statement.span, statement.library) = (it.span.clone(), it.library);
                statement.fragment_spans.clone_from(&it.fragment_spans);
            }
            unit.statements.push(statement);
        }
        for quoted in parts.get(9).into_iter().flat_map(|it| words.items(Maker::Definitions, it)) {
            let is_idle =
                quoted.args().last().is_some_and(|it| words.has(Maker::Attributes, it, Maker::Nonexec));
            unit.definitions.extend((!is_idle).then(|| quoting.down_strategy(quoted)).transpose()?);
        }
        spell_out(&text.header.name, quoting.object, &mut unit.statements);
        Ok(unit)
    }
}

/// Gives the statements that were never written a source, with one on each line.
fn spell_out(module: &str, signature: &Signature, statements: &mut [Statement]) {
    /// Shared subterms can make a statement far longer as text than it is in memory.
    const MOST_NODES: usize = 10_000;
    let mut unwritten: Vec<&mut Statement> =
        statements.iter_mut().filter(|it| it.span.is_generated()).collect();
    let line = |it: &&mut Statement| match it.terms().all(|term| term.size() <= MOST_NODES) {
        true => it.show(signature.printer().bare()) + "\n",
        false => signature.show_within(&it.left, 200) + " …\n",
    };
    let lines: Vec<String> = unwritten.iter().map(line).collect();
    let (source, mut start) = (Source::new(format!("<{module}>"), None, lines.concat()), 0);
    for (statement, line) in unwritten.iter_mut().zip(&lines) {
        statement.span = source.span(start..start + line.len() - 1);
        start += line.len();
    }
}
