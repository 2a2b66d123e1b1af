//! Renamings and sums. A renaming copies only the imports that it changes, so the others stay shared.

use std::sync::Arc;

use super::database::{Built, Database};
use super::mapping::{Image, Mapping, OpMap, StrategyMap, profile, same_kinds};
use super::signature::{find_sorts, sorts_of};
use super::unit::{Origin, Outline, Unit};
use crate::syntax::maude::definition::{Declarations, Flavor, MapItem, Name, SortName};
use crate::syntax::parse::suggest;
use crate::syntax::{Diagnostic, Severity};
use crate::term::{OpId, SortId};
use crate::theory::Span;

/// The operators of that name, and on the kinds of `sorts` if they are given.
pub fn ops_meant(unit: &Unit, name: &str, sorts: Option<&[SortName]>) -> Vec<OpId> {
    let signature = unit.signature();
    let Some(sorts) = sorts else { return signature.ops_named(name).to_vec() };
    let found =
        find_sorts(&signature.sorts, sorts).and_then(|sorts| unit.index.find(signature, name, &sorts, false));
    found.filter(|&op| !unit.index.is_polymorphic(op)).into_iter().collect()
}

pub fn no_such_sort(unit: &Unit, sort: &SortName) -> Diagnostic {
    let sorts = &unit.signature().sorts;
    let error =
        Diagnostic::error(sort.span.clone(), format!("`{}` has no sort `{}`", unit.outline.name, sort.name));
    suggest(error, &sort.name, sorts.declared().map(|sort| sorts.name(sort)))
}

pub fn no_such_op(unit: &Unit, name: &str, span: &Span) -> Diagnostic {
    let signature = unit.signature();
    let on = if signature.ops_named(name).is_empty() { "" } else { " on these sorts" };
    let error =
        Diagnostic::error(span.clone(), format!("`{}` has no operator `{name}`{on}", unit.outline.name));
    suggest(error, name, signature.ops().filter(|_| on.is_empty()).map(|(_, operator)| &*operator.name))
}

pub fn no_such_strategy(unit: &Unit, name: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(
        span.clone(),
        format!("`{}` has no strategy `{name}` on these sorts", unit.outline.name),
    )
}

/// An item of a renaming or a view that names nothing has no effect, as in Maude.
pub fn superfluous(error: Diagnostic) -> Diagnostic {
    Diagnostic { severity: Severity::Warning, message: error.message + ", so this item is ignored", ..error }
}

impl Database {
    /// What the items say of `unit`.
    pub(super) fn renaming(&mut self, unit: &Unit, items: &[MapItem]) -> Mapping {
        let mut mapping = Mapping::default();
        let mut ignore = |error| self.report(superfluous(error));
        for item in items {
            match item {
                MapItem::Sort(from, _) if unit.signature().sorts.find(&from.name).is_none() => {
                    ignore(no_such_sort(unit, from));
                }
                MapItem::Sort(from, to) => drop(mapping.sorts.insert(from.name.clone(), to.name.clone())),
                MapItem::Label(from, to) => drop(mapping.labels.insert(from.clone(), to.clone())),
                MapItem::Op { from, sorts, to, syntax, span } => {
                    let ops = ops_meant(unit, from, sorts.as_deref());
                    if ops.is_empty() {
                        ignore(no_such_op(unit, from, span));
                    }
                    let image = Image::Name(to.clone(), syntax.clone());
                    let map =
                        |op| OpMap { name: from.clone(), sorts: profile(unit, op), image: image.clone() };
                    mapping.ops.extend(ops.into_iter().map(map));
                }
                MapItem::Strategy { from, sorts, to, span } => {
                    let maps = StrategyMap::all(unit, from, sorts.as_deref(), to);
                    if maps.is_empty() {
                        ignore(no_such_strategy(unit, from, span));
                    }
                    mapping.strategies.extend(maps);
                }
                MapItem::Term { .. } | MapItem::Expression { .. } => {}
            }
        }
        mapping
    }

    pub(super) fn rename(&mut self, base: &Arc<Unit>, renaming: Mapping, span: &Span) -> Built<Unit> {
        let renaming = restrict(&renaming, base, base);
        if renaming.is_empty() {
            return Ok(base.clone());
        }
        let items = describe(&renaming);
        self.derive(format!("{} * {items}", base.id), span, |database| {
            let imports = &base.outline.imports;
            let rename = |database: &mut Self, import| {
                database.rename(import, restrict(&renaming, base, import), span)
            };
            let outline = Outline {
                name: format!("{} * (...)", base.outline.name),
                origin: Origin::Renamed(base.clone(), renaming.clone()),
                imports: database.all(imports, rename)?,
                ..base.outline.clone()
            };
            database.copy(base, &renaming, outline, span)
        })
    }

    pub(super) fn sum(&mut self, mut summands: Vec<Arc<Unit>>, span: &Span) -> Built<Unit> {
        summands.sort_by_key(|unit| (self.rank(&unit.outline.name), unit.id));
        summands.dedup_by_key(|unit| unit.id);
        let ids: Vec<String> = summands.iter().map(|unit| unit.id.to_string()).collect();
        let names: Vec<&str> = summands.iter().map(|unit| &*unit.outline.name).collect();
        let any = |holds: fn(&Outline) -> bool| summands.iter().any(|unit| holds(&unit.outline));
        let outline = Outline {
            name: names.join(" + "),
            flavor: Flavor {
                theory: any(|it| it.flavor.theory),
                rules: any(|it| it.flavor.rules),
                ..Flavor::default()
            },
            library: false,
            span: span.clone(),
            origin: Origin::Sum,
            parameters: Vec::new(),
            bound: any(|it| it.bound),
            imports: summands,
            declarations: Declarations::default(),
        };
        self.derive(format!("+ {}", ids.join(" ")), span, |database| database.bare(outline, span))
    }
}

/// The part of a renaming of `whole` that concerns `part`, in the sorts of `part` and in a fixed order.
/// What a parameter declares is never renamed.
fn restrict(renaming: &Mapping, whole: &Unit, part: &Unit) -> Mapping {
    let (outer, signature) = (whole.signature(), part.signature());
    let parameters: Vec<&Unit> =
        part.with_imports().filter(|unit| matches!(unit.outline.origin, Origin::Parameter(_))).collect();
    let mut restricted = Mapping::default();
    if matches!(part.outline.origin, Origin::Parameter(_)) {
        return restricted;
    }
    let has_sort = |unit: &Unit, name: &Name| unit.signature().sorts.find(name).is_some();
    let renamed = |&(from, to): &(&Name, &Name)| {
        from != to && has_sort(part, from) && !parameters.iter().any(|unit| has_sort(unit, from))
    };
    restricted
        .sorts
        .extend(renaming.sorts.iter().filter(renamed).map(|(from, to)| (from.clone(), to.clone())));
    let has_label = |label: &str| {
        part.with_imports().flat_map(|unit| &unit.statements).any(|it| it.label.as_deref() == Some(label))
    };
    restricted.labels.extend(renaming.labels.clone().into_iter().filter(|(from, _)| has_label(from)));
    for map in renaming
        .strategies
        .iter()
        .filter(|map| parameters.iter().all(|it| StrategyMap::all(it, &map.name, None, &map.to).is_empty()))
    {
        let sorts: Vec<SortId> = map.sorts.iter().filter_map(|sort| outer.sorts.find(sort)).collect();
        let own = StrategyMap::all(part, &map.name, None, &map.to);
        restricted.strategies.extend(own.into_iter().filter(|it| same_kinds(outer, &it.sorts, &sorts)));
    }

    let mut names: Vec<&str> = renaming.ops.iter().map(|map| &*map.name).collect();
    names.sort_unstable();
    names.dedup();
    for (name, &op) in
        names.iter().flat_map(|&name| signature.ops_named(name).iter().map(move |op| (name, op)))
    {
        let sorts = profile(part, op);
        let in_whole = |names: &Vec<Name>| {
            names.iter().map(|name| outer.sorts.find(name)).collect::<Option<Vec<SortId>>>()
        };
        let image = renaming.op(outer, name, sorts.as_ref().and_then(in_whole).as_deref());
        let map = image.map(|image| OpMap { name: name.to_owned(), sorts, image: image.clone() });
        let declares = |unit: &&Unit| {
            let single = Mapping { ops: map.clone().into_iter().collect(), ..Mapping::default() };
            let same = |&other: &OpId| {
                let sorts = (!unit.index.is_polymorphic(other)).then(|| sorts_of(unit.signature(), other));
                single.op(unit.signature(), name, sorts.as_deref()).is_some()
            };
            unit.signature().ops_named(name).iter().any(same)
        };
        let is_known = restricted.ops.last().is_some_and(|last| last.name == name && last.sorts.is_none());
        if !is_known && !parameters.iter().any(declares) {
            restricted.ops.extend(map);
        }
    }
    restricted
}

/// A text that is the same for two renamings that do the same.
fn describe(renaming: &Mapping) -> String {
    let op = |map: &OpMap| match &map.image {
        Image::Name(to, syntax) => {
            format!("{:?}", (&map.name, &map.sorts, to, syntax.prec, &syntax.gather, &syntax.format))
        }
        Image::Term(_) => String::new(),
    };
    let strategies: Vec<_> = renaming.strategies.iter().map(|it| (&it.name, &it.sorts, &it.to)).collect();
    format!(
        "{:?}",
        (&renaming.sorts, &renaming.labels, strategies, renaming.ops.iter().map(op).collect::<Vec<_>>())
    )
}
