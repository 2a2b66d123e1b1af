//! Views: what each sort and operator of a theory stands for in a module, or in another theory.

use std::sync::Arc;

use super::database::{Built, Database, Scope};
use super::instance::{Argument, Parameter};
use super::mapping::{Image, Mapping, OpMap, StrategyMap, Template, profile, representative};
use super::rename::{no_such_op, no_such_sort, no_such_strategy, ops_meant, superfluous};
use super::signature::{find_sort, find_sorts};
use super::strategy::{StrategyParser, declared};
use super::translation::{Translation, literal};
use super::unit::Unit;
use crate::syntax::maude::definition::{MapItem, Name, SortName, ViewText};
use crate::syntax::mixfix::{Parser, Variables};
use crate::syntax::{Diagnostic, Parsed, Token};
use crate::term::{SortId, Term, Var};
use crate::theory::{Combinator, Span, Strategy};

pub struct View {
    pub id: usize,
    pub name: String,
    /// Those still to be instantiated.
    pub parameters: Vec<Parameter>,
    /// Whether it mentions a parameter of the module that uses it.
    pub bound: bool,
    /// The view and the arguments that it is an instance of.
    pub origin: Option<(Arc<View>, Vec<Argument>)>,
    pub from: Arc<Unit>,
    pub to: Arc<Unit>,
    /// It has an entry for each sort and operator that the theory declares.
    pub mapping: Mapping,
}

impl View {
    /// This view followed by `next`, which leads from its target to `unit`.
    pub fn then(&self, next: &Mapping, unit: &Arc<Unit>) -> Mapping {
        let op = |map: &OpMap| {
            let image = match &map.image {
                Image::Name(name, _) => {
                    let sorts = target_sorts(&self.mapping, map, &self.to);
                    let arity = sorts.as_ref().map_or(1, |sorts| sorts.len() - 1);
                    let mapped = next.op(self.to.signature(), name, sorts.as_deref()).cloned();
                    mapped.unwrap_or_else(|| Image::Name(next.unmapped(name, arity), Box::default()))
                }
                Image::Term(template) => {
                    let term = Translation::new(&template.unit, next, unit.signature(), &unit.index)
                        .term(&template.term)?;
                    Image::Term(Template { variables: template.variables.clone(), term, unit: unit.clone() })
                }
            };
            Some(OpMap { image, ..map.clone() })
        };
        let strategy = |map: &StrategyMap| {
            let Some((definition, home)) = &map.definition else {
                let sorts: Option<Vec<SortId>> = map
                    .under(&self.mapping)
                    .sorts
                    .iter()
                    .map(|it| self.to.signature().sorts.find(it))
                    .collect();
                let StrategyMap { to, definition, .. } =
                    next.strategy(self.to.signature(), &map.to, &sorts?).unwrap_or(map).clone();
                return Some(StrategyMap { to, definition, ..map.clone() });
            };
            let definition =
                Translation::new(home, next, unit.signature(), &unit.index).strategy(definition)?;
            Some(StrategyMap { definition: Some((definition, unit.clone())), ..map.clone() })
        };
        Mapping {
            strategies: self.mapping.strategies.iter().filter_map(strategy).collect(),
            sorts: self.mapping.sorts.iter().map(|(from, to)| (from.clone(), next.sort(to))).collect(),
            ops: self.mapping.ops.iter().filter_map(op).collect(),
            ..Mapping::default()
        }
    }
}

/// The sorts in `to` of the image of an operator.
fn target_sorts(mapping: &Mapping, map: &OpMap, to: &Unit) -> Option<Vec<SortId>> {
    map.sorts.as_ref()?.iter().map(|sort| to.signature().sorts.find(&mapping.sort(sort))).collect()
}

impl Database {
    pub(super) fn view(&mut self, text: &ViewText) -> Built<View> {
        let header = &text.header;
        let parameters = self.parameters(header)?;
        let scope = Scope { parameters: &parameters, library: header.library };
        let ends = self.all([&text.from, &text.to], |database, end| database.closed(end, scope))?;
        let (from, to) = (ends[0].clone(), ends[1].clone());
        if !from.outline.flavor.theory {
            return self.fail(&text.from.span, format!("`{}` is not a theory", from.outline.name));
        }
        let mut checker = Checker {
            text,
            from: &from,
            to: &to,
            mapping: Mapping::default(),
            faults: Vec::new(),
            warnings: Vec::new(),
        };
        checker.sorts();
        if checker.faults.is_empty() {
            checker.ops();
            checker.strategies();
        }
        let Checker { mapping, faults, warnings, .. } = checker;
        warnings.into_iter().for_each(|warning| self.report(warning));
        self.all(faults, |database, fault| Err::<(), _>(database.refuse(fault)))?;
        let (id, name) = (self.new_id(), header.name.to_string());
        Ok(Arc::new(View { id, name, parameters, bound: false, origin: None, from, to, mapping }))
    }

    pub(super) fn instantiate_view(
        &mut self,
        base: &Arc<View>,
        arguments: Vec<Argument>,
        span: &Span,
    ) -> Built<View> {
        let binding = self.bind(&base.name, &base.parameters, &arguments, span)?;
        let key = format!("{}{{{}}}", base.id, binding.key);
        if let Some(view) = self.derived_views.get(&key) {
            return Ok(view.clone());
        }
        let to = self.substitute(&base.to, &binding, span)?;
        let view = Arc::new(View {
            id: self.new_id(),
            mapping: base.then(&binding.mapping, &to),
            name: binding.name,
            parameters: binding.left,
            bound: binding.bound,
            origin: Some((base.clone(), arguments)),
            from: base.from.clone(),
            to,
        });
        self.derived_views.insert(key, view.clone());
        Ok(view)
    }
}

/// Turns the items of a view into a mapping, and checks that the target has all that the theory asks for.
struct Checker<'a> {
    text: &'a ViewText,
    from: &'a Unit,
    to: &'a Arc<Unit>,
    mapping: Mapping,
    faults: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn sorts(&mut self) {
        let (from, to) = (self.from, self.to);
        for item in &self.text.items {
            let MapItem::Sort(source, target) = item else { continue };
            if from.signature().sorts.find(&source.name).is_none() {
                self.warnings.push(superfluous(no_such_sort(from, source)));
            } else if to.signature().sorts.find(&target.name).is_none() {
                self.faults.push(no_such_sort(to, target));
            }
            self.mapping.sorts.entry(source.name.clone()).or_insert(target.name.clone());
        }
        let declared: Vec<&SortName> = from.theory_sorts().collect();
        self.mapping.sorts.retain(|name, _| declared.iter().any(|sort| sort.name == *name));
        for sort in declared {
            let name = &sort.name;
            if !self.mapping.sorts.contains_key(name) && to.signature().sorts.find(name).is_none() {
                self.faults.push(self.unmapped("sort", name));
            }
            self.mapping.sorts.entry(name.clone()).or_insert(name.clone());
        }
    }

    fn unmapped(&self, keyword: &str, name: &str) -> Diagnostic {
        let message =
            format!("the view does not map `{name}`, and `{}` has none to fit", self.to.outline.name);
        Diagnostic::error(self.text.header.span.clone(), message)
            .help(format!("add `{keyword} {name} to ... .`"))
    }

    fn ops(&mut self) {
        let from = self.from;
        let mut written: Vec<(OpMap, &Span)> = Vec::new();
        for item in &self.text.items {
            match item {
                MapItem::Op { from: name, sorts, to, span, .. } => {
                    let ops = ops_meant(from, name, sorts.as_deref());
                    if ops.is_empty() {
                        self.warnings.push(superfluous(no_such_op(from, name, span)));
                    }
                    let image = Image::Name(to.clone(), Box::default());
                    let map = |op| {
                        (OpMap { name: name.clone(), sorts: profile(from, op), image: image.clone() }, span)
                    };
                    // An item with sorts goes before one without.
                    let place = if sorts.is_some() { 0 } else { written.len() };
                    written.splice(place..place, ops.into_iter().map(map));
                }
                MapItem::Term { from, to, span } => match self.template(from, to, span) {
                    Ok(map) => written.insert(0, (map, span)),
                    Err(fault) => self.faults.push(fault),
                },
                _ => {}
            }
        }
        if !self.faults.is_empty() {
            return;
        }
        let signature = from.signature();
        let mut missing =
            signature.sorts.declared().map(|sort| self.mapping.sort(signature.sorts.name(sort)));
        if let Some(sort) = missing.find(|sort| self.to.signature().sorts.find(sort).is_none()) {
            let message =
                format!("`{}` has no sort `{sort}`, which the theory imports", self.to.outline.name);
            return self.faults.push(Diagnostic::error(self.text.to.span.clone(), message));
        }
        for declaration in from.theories().flat_map(|theory| &theory.declarations.ops) {
            let name = &declaration.name;
            if !declaration.attributes.poly.is_empty() {
                let item = written.iter().find(|(map, _)| map.name == *name && map.sorts.is_none());
                self.mapping.ops.extend(item.map(|(map, _)| map.clone()));
                continue;
            }
            let sorts = find_sorts(&signature.sorts, &declaration.sorts);
            let Some(op) = sorts.and_then(|sorts| from.index.find(signature, name, &sorts, false)) else {
                continue;
            };
            let sorts = profile(from, op);
            let same = |map: &OpMap| map.name == *name && map.sorts == sorts;
            if self.mapping.ops.iter().any(same) {
                continue;
            }
            let item = written.iter().find(|(map, _)| same(map));
            let image =
                item.map_or_else(|| Image::Name(name.clone(), Box::default()), |(map, _)| map.image.clone());
            let map = OpMap { name: name.clone(), sorts, image };
            if let (Image::Name(target, _), Some(sorts)) =
                (&map.image, target_sorts(&self.mapping, &map, self.to))
            {
                let signature = self.to.signature();
                if self.to.index.find(signature, target, &sorts, false).is_none()
                    && literal(signature, target, &sorts).is_none()
                {
                    self.faults.push(item.map_or_else(
                        || self.unmapped("op", name),
                        |(_, span)| no_such_op(self.to, target, span),
                    ));
                }
            }
            self.mapping.ops.push(map);
        }
    }

    /// Those of the view, as the theory has them, and with the images of their sorts.
    fn variables(&self) -> Parsed<[Variables; 2]> {
        let (from, to) = (self.from, self.to);
        let (mut before, mut after) = (Variables::default(), Variables::default());
        for (name, sort) in &self.text.variables {
            let image = SortName { name: self.mapping.sort(&sort.name), ..sort.clone() };
            before.insert(
                name.clone(),
                find_sort(&from.signature().sorts, sort).ok_or_else(|| no_such_sort(from, sort))?,
            );
            after.extend(find_sort(&to.signature().sorts, &image).map(|sort| (name.clone(), sort)));
        }
        Ok([before, after])
    }

    fn strategies(&mut self) {
        for item in &self.text.items {
            match item {
                MapItem::Strategy { from, sorts, to, span } => {
                    let maps = StrategyMap::all(self.from, from, sorts.as_deref(), to);
                    self.warnings.extend(
                        maps.is_empty().then(|| superfluous(no_such_strategy(self.from, from, span))),
                    );
                    let place = if sorts.is_some() { 0 } else { self.mapping.strategies.len() };
                    self.mapping.strategies.splice(place..place, maps);
                }
                MapItem::Expression { from, to, span } => match self.expression(from, to, span) {
                    Ok(map) => self.mapping.strategies.insert(0, map),
                    Err(fault) => self.faults.push(fault),
                },
                _ => {}
            }
        }
        for it in self.from.theories().flat_map(|theory| &theory.declarations.strategies) {
            let same = StrategyMap::all(self.from, &it.name, Some(&it.sorts), &it.name);
            self.mapping.strategies.extend(same);
            let sorts = find_sorts(&self.from.signature().sorts, &it.sorts).unwrap_or_default();
            let Some(map) = self
                .mapping
                .strategy(self.from.signature(), &it.name, &sorts)
                .filter(|it| it.definition.is_none())
            else {
                continue;
            };
            let wanted = map.under(&self.mapping).sorts;
            if !declared(self.to, &map.to)
                .iter()
                .any(|sorts| super::mapping::same_kinds(self.to.signature(), &wanted, sorts))
            {
                self.faults.push(self.unmapped("strat", &it.name));
            }
        }
    }

    /// `strat s(X, Y) to expr e`
    fn expression(&self, left: &[Token], right: &[Token], span: &Span) -> Parsed<StrategyMap> {
        let (from, to, [before, after]) = (self.from, self.to, self.variables()?);
        let mut parser = Parser::new(from.syntax.grammar(), from.signature(), &before, span);
        let (name, args) = StrategyParser::new(&mut parser, from, left, span).call(0..left.len())?;
        let sorts: Vec<Name> =
            args.iter().map(|it| representative(from.signature(), it.sort()).into()).collect();
        let image = |(arg, sort): (&Term, &Name)| {
            let (var, sort) = (arg.as_var()?, to.signature().sorts.find(&self.mapping.sort(sort))?);
            Some(Var::new(
                var.name.clone(),
                if from.signature().sorts.is_kind(var.sort) { to.signature().sorts.kind(sort) } else { sort },
            ))
        };
        let vars: Option<Vec<Var>> = args.iter().zip(&sorts).map(image).collect();
        let vars = vars.ok_or_else(|| {
            Diagnostic::error(span.clone(), "expected a strategy on variables before `to expr`")
        })?;
        let mut parser = Parser::new(to.syntax.grammar(), to.signature(), &after, span);
        let operands = vec![StrategyParser::new(&mut parser, to, right, span).expression(&vars)?];
        let combinator = Combinator::Define {
            name: name.clone(),
            patterns: vars.into_iter().map(Term::var).collect(),
            condition: Vec::new(),
        };
        let definition = Some((Strategy { combinator, operands, span: span.clone() }, to.clone()));
        Ok(StrategyMap { name: name.clone(), sorts, to: name, definition })
    }

    /// `op f(X, Y) to term t`
    fn template(&self, left: &[Token], right: &[Token], span: &Span) -> Parsed<OpMap> {
        let (from, to) = (self.from, self.to);
        let [before, after] = self.variables()?;
        let parse = |unit: &Unit, variables: &Variables, tokens, sort| {
            Parser::new(unit.syntax.grammar(), unit.signature(), variables, span).term(tokens, sort)
        };
        let call = parse(from, &before, left, None)?;
        let name_of = |arg: &Term| Some(arg.as_var()?.name.clone());
        let variables: Option<Vec<Name>> = call.args().iter().map(name_of).collect();
        let Some((op, mut variables)) = call.op().zip(variables).filter(|_| call.is_linear()) else {
            return Err(Diagnostic::error(
                span.clone(),
                "expected one operator on distinct variables before `to term`",
            ));
        };
        let operator = from.signature().op(op);
        if variables.len() != operator.arity() {
            return Err(Diagnostic::error(
                span.clone(),
                format!("`{}` takes {} arguments", operator.name, operator.arity()),
            ));
        }
        if operator.attributes.comm {
            let place =
                |name: &Name| left.iter().position(|token| token.text.split(':').next() == Some(name));
            variables.sort_by_key(place);
        }
        let result =
            to.signature().sorts.find(&self.mapping.sort(representative(from.signature(), call.sort())));
        let term = parse(to, &after, right, result)?;
        if let Some(var) = term.var_occurrences().find(|var| !variables.contains(&var.name)) {
            return Err(Diagnostic::error(
                span.clone(),
                format!("the variable `{}` is not an argument", var.name),
            ));
        }
        let image = Image::Term(Template { variables, term, unit: to.clone() });
        Ok(OpMap { name: operator.name.clone(), sorts: profile(from, op), image })
    }
}
