//! What a renaming, a view or an instantiation does to names.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::signature::{find_sorts, sorts_of};
use super::unit::Unit;
use crate::syntax::maude::definition::{Declarations, Name, OpDeclaration, SortName, StrategyDeclaration};
use crate::term::{Attributes, OpId, Signature, SortId, Term};
use crate::theory::Strategy;

/// A term of `unit`, whose `variables` stand for the arguments of an operator.
#[derive(Clone)]
pub struct Template {
    pub variables: Vec<Name>,
    pub term: Term,
    pub unit: Arc<Unit>,
}

#[derive(Clone)]
pub enum Image {
    /// Another name, with the `prec`, `gather` and `format` that a renaming gives it.
    Name(String, Box<Attributes>),
    Term(Template),
}

#[derive(Clone)]
pub struct OpMap {
    pub name: String,
    /// A sort from the kind of each argument and of the result. A polymorphic operator has none.
    pub sorts: Option<Vec<Name>>,
    pub image: Image,
}

#[derive(Clone)]
pub struct StrategyMap {
    pub name: Name,
    /// A sort from the kind of each argument.
    pub sorts: Vec<Name>,
    pub to: Name,
    /// For `to expr`, the one definition that its calls have, in the signature of a unit.
    pub definition: Option<(Strategy, Arc<Unit>)>,
}

/// What takes the place of a parameter in a name such as `List{X}`.
#[derive(Clone)]
pub struct Replacement {
    pub parameter: Name,
    pub argument: String,
    /// A view to a theory leaves the parameter in place, as in `List{V}{X}`.
    pub stays: bool,
}

#[derive(Clone, Default)]
pub struct Mapping {
    pub sorts: BTreeMap<Name, Name>,
    pub ops: Vec<OpMap>,
    pub labels: BTreeMap<Name, Name>,
    pub strategies: Vec<StrategyMap>,
    pub replacements: Vec<Replacement>,
}

/// The name of a sort, or of some sort of a kind.
pub fn representative(signature: &Signature, sort: SortId) -> &str {
    let sorts = &signature.sorts;
    sorts.name(if sorts.is_kind(sort) { sorts.members(sort)[0] } else { sort })
}

/// The value of [`OpMap::sorts`] for an operator.
pub fn profile(unit: &Unit, op: OpId) -> Option<Vec<Name>> {
    let signature = unit.signature();
    let names =
        || sorts_of(signature, op).into_iter().map(|sort| representative(signature, sort).into()).collect();
    (!unit.index.is_polymorphic(op)).then(names)
}

pub fn same_kinds(signature: &Signature, names: &[Name], sorts: &[SortId]) -> bool {
    let kind = |sort: SortId| signature.sorts.kind(sort);
    names
        .iter()
        .map(|name| signature.sorts.find(name).map(kind))
        .eq(sorts.iter().map(|&sort| Some(kind(sort))))
}

impl StrategyMap {
    /// One for each strategy of `unit` with this name, and on the kinds of `sorts` if they are given.
    pub fn all(unit: &Unit, name: &Name, sorts: Option<&[SortName]>, to: &Name) -> Vec<Self> {
        let names = |sorts: &[SortName]| Vec::from_iter(sorts.iter().map(|it| it.name.clone()));
        let fitting = super::strategy::declared(unit, name)
            .into_iter()
            .filter(|it| sorts.is_none_or(|sorts| same_kinds(unit.signature(), &names(sorts), it)));
        let profile = |sorts: Vec<SortId>| {
            sorts.into_iter().map(|sort| representative(unit.signature(), sort).into()).collect()
        };
        fitting
            .map(|sorts| Self { name: name.clone(), sorts: profile(sorts), to: to.clone(), definition: None })
            .collect()
    }

    /// The same for the module that `mapping` makes.
    pub fn under(&self, mapping: &Mapping) -> Self {
        Self { sorts: self.sorts.iter().map(|sort| mapping.sort(sort)).collect(), ..self.clone() }
    }
}

impl Mapping {
    pub fn strategy(&self, signature: &Signature, name: &str, sorts: &[SortId]) -> Option<&StrategyMap> {
        self.strategies.iter().find(|map| *map.name == *name && same_kinds(signature, &map.sorts, sorts))
    }

    pub fn is_empty(&self) -> bool {
        self.sorts.is_empty() && self.ops.is_empty() && self.labels.is_empty() && self.strategies.is_empty()
    }

    pub fn sort(&self, name: &str) -> Name {
        self.sorts.get(name).cloned().unwrap_or_else(|| self.structured(name).into())
    }

    /// The name with each parameter in its braces replaced.
    pub fn structured(&self, name: &str) -> String {
        if self.replacements.is_empty() || !name.ends_with('}') {
            return name.to_owned();
        }
        // For each open brace, the parameters that stay.
        let mut staying: Vec<Vec<&str>> = Vec::new();
        let mut out = String::new();
        for piece in name.split_inclusive(['{', ',', '}']) {
            let (word, mark) = piece.split_at(piece.len() - 1);
            let replacement = self.replacements.iter().find(|it| mark != "{" && *it.parameter == *word);
            match (replacement, staying.last_mut()) {
                (Some(replacement), Some(staying)) => {
                    out.push_str(&replacement.argument);
                    staying.extend(replacement.stays.then_some(word));
                }
                _ => out.push_str(word),
            }
            out.push_str(mark);
            if mark == "{" {
                staying.push(Vec::new());
            } else if mark == "}"
                && let Some(staying) = staying.pop().filter(|staying| !staying.is_empty())
            {
                out.push_str(&format!("{{{}}}", staying.join(",")));
            }
        }
        out
    }

    /// What becomes of the operator of that name on the kinds of `sorts`, which a polymorphic one lacks.
    pub fn op(&self, signature: &Signature, name: &str, sorts: Option<&[SortId]>) -> Option<&Image> {
        let applies = |map: &&OpMap| match (&map.sorts, sorts) {
            (Some(names), Some(sorts)) => same_kinds(signature, names, sorts),
            (names, sorts) => names.is_none() && sorts.is_none(),
        };
        self.ops.iter().filter(|map| map.name == name).find(applies).map(|map| &map.image)
    }

    /// The name of an operator that no item maps. That of a constant may hold parameters, as `nil{X}` does.
    pub fn unmapped(&self, name: &str, arity: usize) -> String {
        if arity == 0 && !name.starts_with('{') { self.structured(name) } else { name.to_owned() }
    }

    /// The module's own declarations, mapped.
    pub fn declarations(&self, unit: &Unit) -> Declarations {
        let own = &unit.outline.declarations;
        let sort = |sort: &SortName| SortName { name: self.sort(&sort.name), ..sort.clone() };
        let op = |old: &OpDeclaration| {
            let mut new = OpDeclaration { sorts: old.sorts.iter().map(sort).collect(), ..old.clone() };
            let sorts =
                find_sorts(&unit.signature().sorts, &old.sorts).filter(|_| old.attributes.poly.is_empty());
            match self.op(unit.signature(), &old.name, sorts.as_deref()) {
                Some(Image::Name(name, syntax)) => rename(&mut new, name, syntax),
                Some(Image::Term(_)) => return None,
                None => new.name = self.unmapped(&old.name, old.sorts.len() - 1),
            }
            Some(new)
        };
        let strategy = |old: &StrategyDeclaration| {
            let map = find_sorts(&unit.signature().sorts, &old.sorts)
                .and_then(|sorts| self.strategy(unit.signature(), &old.name, &sorts));
            StrategyDeclaration {
                name: map.map_or(&old.name, |it| &it.to).clone(),
                sorts: old.sorts.iter().map(sort).collect(),
                subject: sort(&old.subject),
            }
        };
        Declarations {
            strategies: own.strategies.iter().map(strategy).collect(),
            sorts: own.sorts.iter().map(sort).collect(),
            subsorts: own.subsorts.iter().map(|(lower, upper)| (sort(lower), sort(upper))).collect(),
            ops: own.ops.iter().filter_map(op).collect(),
        }
    }
}

/// A new name starts from the default syntax.
fn rename(declaration: &mut OpDeclaration, name: &str, syntax: &Attributes) {
    let shared = &mut declaration.attributes.shared;
    (shared.prec, shared.gather, shared.format) = (syntax.prec, syntax.gather.clone(), syntax.format.clone());
    declaration.name = name.to_owned();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_are_replaced_in_structured_names() {
        let replace = |parameter: &str, argument: &str, stays| Replacement {
            parameter: parameter.into(),
            argument: argument.into(),
            stays,
        };
        let replacements =
            vec![replace("X", "Y", false), replace("Y", "List{Nat}", false), replace("Z", "V", true)];
        let mapping = Mapping { replacements, ..Mapping::default() };
        for (name, mapped) in [
            ("X", "X"),
            ("X{X}", "X{Y}"),
            ("Map{X,Set{Y}}", "Map{Y,Set{List{Nat}}}"),
            ("Map{X,Z}", "Map{Y,V}{Z}"),
            ("List{W}{Z}", "List{W}{V}{Z}"),
        ] {
            assert_eq!(&*mapping.sort(name), mapped);
        }
    }
}
