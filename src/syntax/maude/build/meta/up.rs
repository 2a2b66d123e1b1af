//! From a module or a view to its meta-term.

use super::Mirrored;
use super::down::{KEYWORDS, MODES};
use crate::syntax::maude::build::database::Failure;
use crate::syntax::maude::build::mapping::{Image, Mapping};
use crate::syntax::maude::build::signature::find_sort;
use crate::syntax::maude::build::strategy::StrategyParser;
use crate::syntax::maude::build::translation::Translation;
use crate::syntax::maude::build::unit::Unit;
use crate::syntax::maude::build::view::View;
use crate::syntax::maude::definition::{
    Definition, Flavor, Header, MapItem, ModuleText, Name, SortName, ViewText,
};
use crate::syntax::mixfix::{Parser, Variables};
use crate::term::{Term, escape_sort};
use crate::theory::meta::{Maker, Quoting, Vocabulary};
use crate::theory::{Combinator, Conclusion, Span, Strategy};

/// Writes what a unit declares.
pub struct Quoter<'a> {
    pub words: &'a Vocabulary,
    pub unit: &'a Unit,
}

impl Quoter<'_> {
    pub fn quoting(&self) -> Quoting<'_> {
        Quoting { words: self.words, object: self.unit.signature() }
    }

    /// A renaming names sorts that the unit no longer has.
    pub fn sort(&self, sort: &SortName) -> Term {
        match find_sort(&self.unit.signature().sorts, sort) {
            Some(known) => self.quoting().up_sort(known),
            None if sort.kind => self.words.qid(escape_sort(&format!("[{}]", sort.name))),
            None => self.words.qid(escape_sort(&sort.name)),
        }
    }

    pub fn sorts(&self, sorts: &[SortName]) -> Term {
        self.words.make(Maker::Qids, sorts.iter().map(|it| self.sort(it)))
    }

    fn header(&self, header: &Header) -> Term {
        let (words, name) = (self.words, self.words.qid(header.name.clone()));
        if header.parameters.is_empty() {
            return name;
        }
        let parameters = header.parameters.iter().map(|(name, theory)| {
            words.make(Maker::Parameter, [words.qid(name.clone()), self.expression(theory)])
        });
        words.make(Maker::Header, [name, words.make(Maker::Parameters, parameters)])
    }

    fn imports(&self, text: &ModuleText) -> Vec<Term> {
        let (words, objects) = (self.words, text.flavor.objects.then(|| Name::from("CONFIGURATION")));
        let unsaid = text.automatic.iter().chain(&objects).filter(|&name| *name != text.header.name);
        let said = text.imports.iter().flat_map(|(mode, import)| {
            MODES.into_iter().find(|it| it.1 == *mode).map(|it| words.make(it.0, [self.expression(import)]))
        });
        unsaid.map(|name| words.make(Maker::Including, [words.qid(name.clone())])).chain(said).collect()
    }

    /// `op f(X) to term t` or `strat s(X) to expr e`, which the view has read before.
    fn template(&self, text: &ViewText, view: &View, item: &MapItem) -> Option<(Maker, Vec<Term>)> {
        let (MapItem::Term { from, span, .. } | MapItem::Expression { from, span, .. }) = item else {
            return None;
        };
        let (signature, to) =
            (self.unit.signature(), Quoting { words: self.words, object: view.to.signature() });
        let known =
            |(name, sort): &(Name, SortName)| Some((name.clone(), find_sort(&signature.sorts, sort)?));
        let variables: Variables = text.variables.iter().filter_map(known).collect();
        let mut parser = Parser::new(self.unit.syntax.grammar(), signature, &variables, span);
        if let MapItem::Term { .. } = item {
            let call = parser.term(from, None).ok()?;
            let sorts: Vec<_> = call.args().iter().chain([&call]).map(Term::sort).collect();
            let Image::Term(image) =
                view.mapping.op(signature, &signature.op(call.op()?).name, Some(&sorts))?
            else {
                return None;
            };
            return Some((Maker::TermMapping, vec![self.quoting().up(&call), to.up(&image.term)]));
        }
        let (name, args) =
            StrategyParser::new(&mut parser, self.unit, from, span).call(0..from.len()).ok()?;
        let map = view.mapping.strategy(signature, &name, &Vec::from_iter(args.iter().map(Term::sort)))?;
        let call = Strategy {
            combinator: Combinator::Call { name, args },
            operands: Vec::new(),
            span: span.clone(),
        };
        let body = map.definition.as_ref()?.0.operands.first()?;
        Some((Maker::ExprMapping, vec![self.quoting().up_strategy(&call), to.up_strategy(body)]))
    }
}

/// A set with each item once, so that no equation has to remove the others.
fn set(words: &Vocabulary, maker: Maker, items: impl IntoIterator<Item = Term>) -> Term {
    let mut items: Vec<Term> = items.into_iter().collect();
    items.sort_by(|a, b| words.signature.compare(a, b));
    items.dedup();
    words.make(maker, items)
}

impl Mirrored {
    pub fn up_module(&mut self, words: &Vocabulary, name: &Name, flat: bool) -> Result<Term, Failure> {
        let unit = self.database.named(name, &Span::generated())?;
        let Definition::Module(text) = self.database.text(name, false)? else { return Err(Failure::Faulty) };
        let (quoter, origins, same) = (Quoter { words, unit: &unit }, &mut self.origins, Mapping::default());
        let (mut statements, mut definitions) = (Vec::new(), Vec::new());
        let mut sets: [Vec<Term>; 8] = Default::default();
        let [sorts, subsorts, ops, memberships, equations, rules, strategies, _] = &mut sets;
        for part in unit.with_imports().filter(|it| flat || it.id == unit.id) {
            let declared = &part.outline.declarations;
            for sort in &declared.sorts {
                sorts.push(quoter.sort(sort));
                origins.sorts.insert(quoter.sort(sort), sort.span.clone());
            }
            let subsort = |(lower, upper): &(_, _)| {
                words.make(Maker::Subsort, [quoter.sort(lower), quoter.sort(upper)])
            };
            subsorts.extend(declared.subsorts.iter().map(subsort));
            for (op, quoted) in declared.ops.iter().filter_map(|it| Some((it, quoter.operator(it)?))) {
                origins.ops.insert(super::operator::profile(words, &quoted), op.clone());
                ops.push(quoted);
            }
            strategies.extend(declared.strategies.iter().map(|it| {
                let parts = [words.qid(it.name.clone()), quoter.sorts(&it.sorts), quoter.sort(&it.subject)];
                words.make(Maker::StratDecl, parts.into_iter().chain([words.make(Maker::Attributes, [])]))
            }));
            let mut translation = Translation::new(part, &same, unit.signature(), &unit.index);
            translation.statements(&mut statements, &mut definitions, &mut Vec::new());
        }
        for statement in statements {
            let quoted = quoter.quoting().up_statement(&statement);
            match statement.conclusion {
                Conclusion::Membership(_) => memberships.push(quoted.clone()),
                Conclusion::Equation(_) => equations.push(quoted.clone()),
                Conclusion::Rule(_) => rules.push(quoted.clone()),
            }
            origins.statements.insert(quoted, statement);
        }
        sets[7] = definitions.iter().map(|it| quoter.quoting().up_strategy(it)).collect();

        let flavor = Some(Flavor { objects: false, ..text.flavor });
        let keyword = KEYWORDS.into_iter().find(|it| Flavor::opened_by(it.1).map(|it| it.0) == flavor);
        let (maker, _) = keyword.ok_or(Failure::Faulty)?;
        let header = if flat { words.qid(name.clone()) } else { quoter.header(&text.header) };
        let imports = words.make(Maker::Imports, if flat { Vec::new() } else { quoter.imports(&text) });
        use Maker::*;
        let makers = [QidSet, Subsorts, Ops, Memberships, Equations, Rules, StratDecls, Definitions];
        let sets = makers.into_iter().zip(sets).map(|(maker, items)| set(words, maker, items));
        Ok(words.make(
            maker,
            [header, imports].into_iter().chain(sets).take(words.signature.op(words.op(maker)).arity()),
        ))
    }

    pub fn up_view(&mut self, words: &Vocabulary, name: &Name) -> Result<Term, Failure> {
        use Maker::*;
        let view = self.database.view_in(name, false, &Span::generated())?;
        let Definition::View(text) = self.database.text(name, true)? else { return Err(Failure::Faulty) };
        let (quoter, mut sets) = (Quoter { words, unit: &view.from }, <[Vec<Term>; 3]>::default());
        for (maker, parts) in
            text.items.iter().filter_map(|it| quoter.item(it).or_else(|| quoter.template(&text, &view, it)))
        {
            let (index, maker) = match maker {
                SortTo => (0, SortMapping),
                OpTo => (1, OpMapping),
                TypedOpTo => (1, TypedOpMapping),
                TermMapping => (1, maker),
                StratTo => (2, StratMapping),
                TypedStratTo => (2, TypedStratMapping),
                ExprMapping => (2, maker),
                _ => continue,
            };
            sets[index].push(words.make(maker, parts));
        }
        let sets = [SortMappings, OpMappings, StratMappings]
            .into_iter()
            .zip(sets)
            .map(|(maker, items)| set(words, maker, items));
        let ends = [quoter.header(&text.header), quoter.expression(&text.from), quoter.expression(&text.to)];
        Ok(words.make(View, ends.into_iter().chain(sets)))
    }
}
