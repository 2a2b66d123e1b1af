//! Parameters and instantiation.

use std::sync::Arc;

use super::database::{Built, Database, Failure, Scope};
use super::mapping::{Image, Mapping, OpMap, Replacement};
use super::unit::{Origin, Outline, Unit};
use super::view::View;
use crate::syntax::Diagnostic;
use crate::syntax::maude::definition::{ArgumentText, Header, Name};
use crate::syntax::maude::limits;
use crate::theory::Span;

/// `X :: TRIV`
#[derive(Clone)]
pub struct Parameter {
    pub name: Name,
    pub theory: Arc<Unit>,
}

#[derive(Clone)]
pub enum Argument {
    /// A parameter of the module or view that holds the instance.
    Parameter(Parameter),
    View(Arc<View>),
}

impl Argument {
    pub fn name(&self) -> &str {
        match self {
            Self::Parameter(parameter) => &parameter.name,
            Self::View(view) => &view.name,
        }
    }

    pub fn is_bound(&self) -> bool {
        match self {
            Self::Parameter(_) => true,
            Self::View(view) => view.bound,
        }
    }

    /// The theory that the argument leads to, if it leaves its parameter to be instantiated again.
    fn leaves(&self) -> Option<&Arc<Unit>> {
        match self {
            Self::View(view) if view.to.outline.flavor.theory => Some(&view.to),
            _ => None,
        }
    }
}

/// The arguments of one instantiation.
pub struct Binding {
    pairs: Vec<(Name, Argument)>,
    pub mapping: Mapping,
    /// The parameters that views to theories leave.
    pub left: Vec<Parameter>,
    pub name: String,
    pub key: String,
    pub bound: bool,
}

impl Binding {
    fn get(&self, parameter: &str) -> Option<&Argument> {
        self.pairs.iter().find(|(name, _)| **name == *parameter).map(|(_, argument)| argument)
    }
}

impl Parameter {
    /// The fault, if `module` imports a sort that has this parameter's name in braces and does not depend on it.
    pub fn clash(&self, module: &Unit, span: &Span) -> Option<Diagnostic> {
        let fixed = module
            .closure
            .iter()
            .map(|unit| &unit.outline)
            .filter(|it| !it.bound && matches!(it.origin, Origin::Written));
        let mut sorts =
            fixed.flat_map(|outline| outline.declarations.sorts.iter().map(move |sort| (outline, sort)));
        let (owner, sort) =
            sorts.find(|(_, sort)| sort.name.split(['{', ',', '}']).skip(1).any(|it| *it == *self.name))?;
        let (name, user) = (&self.name, &module.outline.name);
        let message = format!(
            "the `{name}` in the sort `{}` of `{}` is no parameter, and clashes with the parameter `{name}` of `{user}`",
            sort.name, owner.name
        );
        let error =
            Diagnostic::error(span.clone(), message).label(sort.span.clone(), "the sort is declared here");
        Some(error.help(format!("give `{}` the parameter too, or rename one of the two", owner.name)))
    }

    /// Takes the names in the theory to those in the parameter: `Elt` to `X$Elt`, and likewise a `pconst`.
    pub fn mapping(&self) -> Mapping {
        let mut mapping = Mapping::default();
        let qualified = |name: &str| format!("{}${name}", self.name);
        mapping
            .sorts
            .extend(self.theory.theory_sorts().map(|sort| (sort.name.clone(), qualified(&sort.name).into())));
        for op in self
            .theory
            .theories()
            .flat_map(|theory| &theory.declarations.ops)
            .filter(|op| op.attributes.pconst)
        {
            let (sorts, image) =
                (Some(vec![op.sorts[0].name.clone()]), Image::Name(qualified(&op.name), Box::default()));
            mapping.ops.push(OpMap { name: op.name.clone(), sorts, image });
        }
        mapping
    }
}

impl Database {
    pub(super) fn parameters(&mut self, header: &Header) -> Result<Vec<Parameter>, Failure> {
        let scope = Scope { parameters: &[], library: header.library };
        self.all(header.parameters.iter().enumerate(), |database, (place, (name, expression))| {
            let theory = database.closed(expression, scope)?;
            if !theory.outline.flavor.theory {
                return database.fail(&expression.span, format!("`{}` is not a theory", theory.outline.name));
            }
            if header.parameters[..place].iter().any(|(other, _)| other == name) {
                return database.fail(&header.span, format!("there are two parameters named `{name}`"));
            }
            Ok(Parameter { name: name.clone(), theory })
        })
    }

    /// The copy of a parameter's theory that a parameterised module imports.
    pub(super) fn parameter(&mut self, parameter: &Parameter, span: &Span) -> Built<Unit> {
        let Parameter { name, theory } = parameter;
        self.derive(format!("{name} :: {}", theory.id), span, |database| {
            let imports = database.all(&theory.outline.imports, |database, import| {
                let inner = Parameter { name: name.clone(), theory: import.clone() };
                if import.outline.flavor.theory {
                    database.parameter(&inner, span)
                } else {
                    Ok(import.clone())
                }
            })?;
            let outline = Outline {
                name: format!("{name} :: {}", theory.outline.name),
                origin: Origin::Parameter(name.clone()),
                bound: true,
                imports,
                ..theory.outline.clone()
            };
            database.copy(theory, &parameter.mapping(), outline, span)
        })
    }

    pub(super) fn argument(&mut self, text: &ArgumentText, scope: Scope) -> Result<Argument, Failure> {
        let parameter = scope.parameters.iter().find(|parameter| parameter.name == text.name);
        if let Some(parameter) = parameter.filter(|_| text.arguments.is_empty()) {
            return Ok(Argument::Parameter(parameter.clone()));
        }
        let mut view = self.view_in(&text.name, scope.library, &text.span)?;
        for arguments in &text.arguments {
            let arguments = self.all(arguments, |database, argument| database.argument(argument, scope))?;
            view = self.instantiate_view(&view, arguments, &text.span)?;
        }
        if !view.parameters.is_empty() {
            return self.fail(&text.span, format!("the view `{}` needs to be instantiated", view.name));
        }
        Ok(Argument::View(view))
    }

    /// Checks the arguments given to the module or view `name`.
    pub(super) fn bind(
        &mut self,
        name: &str,
        parameters: &[Parameter],
        arguments: &[Argument],
        span: &Span,
    ) -> Result<Binding, Failure> {
        if parameters.len() != arguments.len() {
            let count = |n: usize| if n == 1 { "1 parameter".to_owned() } else { format!("{n} parameters") };
            return self
                .fail(span, format!("`{name}` has {}, not {}", count(parameters.len()), arguments.len()));
        }
        let names: Vec<&str> = arguments.iter().map(Argument::name).collect();
        let mut binding = Binding {
            pairs: parameters.iter().map(|it| it.name.clone()).zip(arguments.iter().cloned()).collect(),
            mapping: Mapping::default(),
            left: Vec::new(),
            name: format!("{name}{{{}}}", names.join(",")),
            key: String::new(),
            bound: arguments.iter().any(Argument::is_bound),
        };
        if binding.name.len() > limits::INSTANCE_NAME {
            let limit = limits::INSTANCE_NAME;
            return self
                .fail(span, format!("instances are nested until a name passes the limit of {limit} bytes"));
        }
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let (theory, key) = match argument {
                Argument::Parameter(other) => {
                    (&other.theory, format!(" {} :: {}", other.name, other.theory.id))
                }
                Argument::View(view) => (&view.from, format!(" {}", view.id)),
            };
            let (wanted, given) = (&parameter.theory.outline.name, &theory.outline.name);
            if wanted != given {
                return self.fail(
                    span,
                    format!(
                        "`{name}` needs a view from `{wanted}`, but `{}` is for `{given}`",
                        argument.name()
                    ),
                );
            }
            binding.key.push_str(&key);
            let left = argument
                .leaves()
                .map(|theory| Parameter { name: parameter.name.clone(), theory: theory.clone() });
            let view = match (argument, &left) {
                (Argument::Parameter(other), _) => other.mapping(),
                (Argument::View(view), Some(left)) => {
                    view.then(&left.mapping(), &self.parameter(left, span)?)
                }
                (Argument::View(view), None) => view.mapping.clone(),
            };
            add_qualified(&mut binding.mapping, parameter, view);
            let (parameter, argument) = (parameter.name.clone(), argument.name().to_owned());
            binding.mapping.replacements.push(Replacement { parameter, argument, stays: left.is_some() });
            binding.left.extend(left);
        }
        if binding.bound && !binding.left.is_empty() {
            return self
                .fail(span, "a view to a theory and a parameter cannot be given in one instantiation");
        }
        Ok(binding)
    }

    pub(super) fn instantiate(
        &mut self,
        base: &Arc<Unit>,
        arguments: Vec<Argument>,
        span: &Span,
    ) -> Built<Unit> {
        let binding = self.bind(&base.outline.name, &base.outline.parameters, &arguments, span)?;
        let mut renamed =
            base.outline.parameters.iter().zip(&arguments).filter(|(it, given)| *it.name != *given.name());
        if let Some(error) = renamed.find_map(|(parameter, _)| parameter.clash(base, span)) {
            return Err(self.refuse(error));
        }
        self.derive(format!("{}{{{}}}", base.id, binding.key), span, |database| {
            let imports = database
                .all(&base.outline.imports, |database, it| database.substitute(it, &binding, span))?;
            let mut outline = Outline {
                name: binding.name.clone(),
                origin: Origin::Instance(base.clone(), arguments),
                parameters: binding.left.clone(),
                bound: binding.bound,
                imports,
                ..base.outline.clone()
            };
            outline.flavor.objects = false;
            database.copy(base, &binding.mapping, outline, span)
        })
    }

    /// An import of a parameterised module, as it is in an instance of that module.
    pub(super) fn substitute(&mut self, unit: &Arc<Unit>, binding: &Binding, span: &Span) -> Built<Unit> {
        if !unit.outline.bound {
            return Ok(unit.clone());
        }
        match &unit.outline.origin {
            Origin::Parameter(name) => match binding.get(name) {
                Some(Argument::Parameter(other)) => self.parameter(other, span),
                Some(Argument::View(view)) if view.to.outline.flavor.theory => {
                    self.parameter(&Parameter { name: name.clone(), theory: view.to.clone() }, span)
                }
                Some(Argument::View(view)) => Ok(view.to.clone()),
                None => Ok(unit.clone()),
            },
            Origin::Instance(base, arguments) => {
                let mut unit = base.clone();
                for arguments in self.substitute_arguments(arguments, binding, span)? {
                    unit = self.instantiate(&unit, arguments, span)?;
                }
                Ok(unit)
            }
            Origin::Renamed(base, renaming) => {
                let base = self.substitute(base, binding, span)?;
                self.rename(&base, substitute_renaming(renaming, &binding.mapping), span)
            }
            Origin::Sum => {
                let summands =
                    self.all(&unit.outline.imports, |database, it| database.substitute(it, binding, span))?;
                self.sum(summands, span)
            }
            Origin::Written => Ok(unit.clone()),
        }
    }

    /// The arguments of one instantiation, or of two where views to theories leave parameters to be bound again.
    fn substitute_arguments(
        &mut self,
        arguments: &[Argument],
        binding: &Binding,
        span: &Span,
    ) -> Result<Vec<Vec<Argument>>, Failure> {
        let mut again = Vec::new();
        let first = self.all(arguments, |database, argument| match argument {
            Argument::Parameter(parameter) => {
                let given = binding.get(&parameter.name).unwrap_or(argument);
                let left =
                    given.leaves().map(|theory| Parameter { theory: theory.clone(), ..parameter.clone() });
                again.extend(left.map(Argument::Parameter));
                Ok(given.clone())
            }
            Argument::View(view) => {
                let Some((base, arguments)) = view.origin.as_ref().filter(|_| view.bound) else {
                    return Ok(argument.clone());
                };
                let mut view = base.clone();
                for arguments in
                    super::database::with_room(|| database.substitute_arguments(arguments, binding, span))?
                {
                    view = database.instantiate_view(&view, arguments, span)?;
                }
                Ok(Argument::View(view))
            }
        })?;
        Ok(if again.is_empty() { vec![first] } else { vec![first, again] })
    }
}

/// Adds a view's mapping with the theory's names as they are in `parameter`.
fn add_qualified(mapping: &mut Mapping, parameter: &Parameter, view: Mapping) {
    let qualify = parameter.mapping();
    mapping.sorts.extend(view.sorts.into_iter().map(|(from, to)| (qualify.sort(&from), to)));
    mapping.strategies.extend(view.strategies.iter().map(|map| map.under(&qualify)));
    for map in view.ops {
        let constant = qualify
            .ops
            .iter()
            .find(|other| other.name == map.name && map.sorts.iter().flatten().count() == 1);
        let name = if constant.is_some() { format!("{}${}", parameter.name, map.name) } else { map.name };
        let sorts = map.sorts.map(|sorts| sorts.iter().map(|sort| qualify.sort(sort)).collect());
        mapping.ops.push(OpMap { name, sorts, image: map.image });
    }
}

fn substitute_renaming(renaming: &Mapping, by: &Mapping) -> Mapping {
    let op = |map: &OpMap| {
        let arity = map.sorts.as_ref().map_or(1, |sorts| sorts.len() - 1);
        let image = match &map.image {
            Image::Name(name, syntax) => Image::Name(by.unmapped(name, arity), syntax.clone()),
            other => other.clone(),
        };
        let sorts = map.sorts.as_ref().map(|sorts| sorts.iter().map(|sort| by.sort(sort)).collect());
        OpMap { name: by.unmapped(&map.name, arity), sorts, image }
    };
    Mapping {
        sorts: renaming.sorts.iter().map(|(from, to)| (by.sort(from), by.sort(to))).collect(),
        ops: renaming.ops.iter().map(op).collect(),
        strategies: renaming.strategies.iter().map(|map| map.under(by)).collect(),
        ..renaming.clone()
    }
}
