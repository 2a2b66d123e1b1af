//! The modules and views known by name, each built when it is first asked for.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::Parameter;
use super::meta::Mirror;
use super::unit::Unit;
use super::view::View;
use crate::syntax::maude::definition::{Definition, Expression, Form, ModuleText, Name};
use crate::syntax::maude::{declined, library, limits};
use crate::syntax::parse::suggest;
use crate::syntax::{Diagnostic, Module, Parsed, Severity};
use crate::theory::Span;

/// Why there is no module. It has been reported.
#[derive(Clone, Debug)]
pub enum Failure {
    /// It needs a feature that is left out.
    Declined(Name),
    Faulty,
}

pub type Built<T> = Result<Arc<T>, Failure>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    name: Name,
    is_view: bool,
    /// The library keeps to its own definitions, whichever names the user takes.
    library: bool,
}

#[derive(Clone)]
enum Item {
    Module(Arc<Unit>),
    View(Arc<View>),
}

/// Where a module expression stands.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub parameters: &'a [Parameter],
    pub library: bool,
}

#[derive(Clone, Default)]
pub struct Database {
    pub diagnostics: Vec<Diagnostic>,
    /// The modules that were defined or selected, the latest last.
    pub selected: Vec<Name>,
    pub met: crate::term::MetNames,
    /// A module that is read or built again reports nothing twice.
    reported: FxHashSet<(String, usize, String)>,
    /// The modules and views that were reported as not defined.
    missing: FxHashSet<(Name, bool)>,
    /// The user's definitions, each with its rank in the order of first definition.
    definitions: FxHashMap<Key, (usize, Definition)>,
    built: FxHashMap<Key, Result<Item, Failure>>,
    /// For each name, the definitions that looked it up, and are built again if it is redefined.
    users: FxHashMap<Key, Vec<Key>>,
    building: Vec<Key>,
    /// Instances, renamed copies and sums, by a text that says how they were made.
    pub(super) derived: FxHashMap<String, Arc<Unit>>,
    pub(super) derived_views: FxHashMap<String, Arc<View>>,
    next_id: usize,
    /// Since the latest definition: the flat modules of units, and the copy that the meta level of those works on.
    flats: FxHashMap<usize, Module>,
    mirror: Option<Arc<Mirror>>,
}

impl Database {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let place = diagnostic.labels.first().map(|(span, _)| (span.source.name.clone(), span.range.start));
        let (file, offset) = place.unwrap_or_default();
        if self.reported.insert((file, offset, diagnostic.message.clone())) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// What has been reported, which may then be reported again.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.reported.clear();
        self.missing.clear();
        std::mem::take(&mut self.diagnostics)
    }

    pub(super) fn refuse(&mut self, diagnostic: Diagnostic) -> Failure {
        self.report(diagnostic);
        Failure::Faulty
    }

    pub(super) fn fail<T>(&mut self, span: &Span, message: impl Into<String>) -> Result<T, Failure> {
        Err(self.refuse(Diagnostic::error(span.clone(), message)))
    }

    pub(super) fn new_id(&mut self) -> usize {
        self.next_id += 1;
        self.next_id
    }

    /// Adds or replaces a definition, and builds it so that its faults are reported.
    pub fn define(&mut self, definition: Definition) -> Result<(), Failure> {
        let (header, is_view) = (definition.header().clone(), matches!(definition, Definition::View(_)));
        let key = Key { name: header.name.clone(), is_view, library: false };
        let is_same = self.definitions.get(&key).is_some_and(|(_, old)| old.is_same(&definition));
        let mut stale = if is_same { Vec::new() } else { vec![key.clone()] };
        while let Some(key) = stale.pop() {
            self.built.remove(&key);
            stale.extend(self.users.remove(&key).unwrap_or_default());
        }
        (self.flats, self.mirror) = Default::default();
        let rank = self.definitions.get(&key).map_or(self.definitions.len(), |(rank, _)| *rank);
        self.definitions.insert(key.clone(), (rank, definition));
        self.selected.extend((!is_view).then_some(header.name));
        self.item(key, &header.span).map(drop)
    }

    /// The user's modules, in the order read.
    pub fn modules(&self) -> Vec<&ModuleText> {
        let mut definitions: Vec<_> = self.definitions.values().collect();
        definitions.sort_by_key(|(rank, _)| *rank);
        let modules = definitions.into_iter().filter_map(|(_, definition)| match definition {
            Definition::Module(module) => Some(&**module),
            Definition::View(_) => None,
        });
        modules.collect()
    }

    /// When a module's name first came up. Maude orders the modules of a sum by it.
    pub(super) fn rank(&self, name: &str) -> usize {
        let key = Key { name: name.into(), is_view: false, library: false };
        let defined = || self.definitions.get(&key).map(|(rank, _)| library::ENTRIES.len() + rank);
        library::position(name, false).or_else(defined).unwrap_or(usize::MAX)
    }

    /// The flat module of that name. With none, the latest that is not declined.
    pub fn module(&mut self, name: Option<&str>) -> Parsed<Module> {
        let nowhere = Span::generated();
        let latest = |database: &mut Self| {
            let selected = database.selected.clone();
            let usable = |name: &&Name| !matches!(database.named(name, &nowhere), Err(Failure::Declined(_)));
            selected
                .iter()
                .rev()
                .find(usable)
                .or(selected.last())
                .cloned()
                .unwrap_or_else(|| "CONVERSION".into())
        };
        let name = name.map_or_else(|| latest(self), Name::from);
        self.check_exists(&name, &nowhere).map_err(|error| Diagnostic { labels: Vec::new(), ..error })?;
        let why = match self.named(&name, &nowhere) {
            Ok(unit) => return Ok(self.flat(&unit)),
            Err(Failure::Declined(reason)) => reason,
            Err(Failure::Faulty) => "it has errors".into(),
        };
        Err(Diagnostic::new(Severity::Error, format!("`{name}` cannot be used: {why}")))
    }

    /// The meta level of the module sees the definitions as they are now, whatever a later one replaces.
    pub fn flat(&mut self, unit: &Unit) -> Module {
        if let Some(known) = self.flats.get(&unit.id) {
            return known.clone();
        }
        let mut module = unit.module();
        if unit.is_reflective() {
            let mirror = self.mirror.clone().unwrap_or_else(|| {
                Arc::new(Mirror::new(Self {
                    diagnostics: Vec::new(),
                    flats: FxHashMap::default(),
                    ..self.clone()
                }))
            });
            Arc::make_mut(&mut module.theory).reflection = Some(self.mirror.insert(mirror).clone());
        }
        self.flats.entry(unit.id).or_insert(module).clone()
    }

    /// The text of a module or a view, as a name means it to the user.
    pub(super) fn text(&mut self, name: &Name, is_view: bool) -> Result<Definition, Failure> {
        self.definition(&Key { name: name.clone(), is_view, library: false }, &Span::generated())
    }

    pub fn check_exists(&self, name: &Name, span: &Span) -> Parsed<()> {
        let key = Key { name: name.clone(), is_view: false, library: false };
        let known = self.definitions.contains_key(&key) || library::position(name, false).is_some();
        if known || declined::module(name).is_some() { Ok(()) } else { Err(self.unknown(&key, span)) }
    }

    fn unknown(&self, key: &Key, span: &Span) -> Diagnostic {
        let what = if key.is_view { "view or parameter" } else { "module" };
        let error = Diagnostic::error(span.clone(), format!("there is no {what} `{}`", key.name));
        let own =
            self.definitions.keys().filter(|other| other.is_view == key.is_view).map(|other| &*other.name);
        let standard =
            library::ENTRIES.iter().filter(|entry| entry.is_view == key.is_view).map(|entry| entry.name);
        let error = suggest(error, &key.name, own.chain(standard));
        if error.help.is_empty() {
            return error
                .help("if another file defines it, `load` that file first, or give it with `--load`");
        }
        error
    }

    pub fn named(&mut self, name: &Name, span: &Span) -> Built<Unit> {
        self.module_in(name, false, span)
    }

    pub(super) fn module_in(&mut self, name: &Name, library: bool, span: &Span) -> Built<Unit> {
        match self.item(Key { name: name.clone(), is_view: false, library }, span)? {
            Item::Module(unit) => Ok(unit),
            Item::View(_) => Err(Failure::Faulty),
        }
    }

    pub(super) fn view_in(&mut self, name: &Name, library: bool, span: &Span) -> Built<View> {
        match self.item(Key { name: name.clone(), is_view: true, library }, span)? {
            Item::View(view) => Ok(view),
            Item::Module(_) => Err(Failure::Faulty),
        }
    }

    pub(super) fn is_building(&self, name: &Name) -> bool {
        self.building.iter().any(|key| !key.is_view && !key.library && key.name == *name)
    }

    fn item(&mut self, mut key: Key, span: &Span) -> Result<Item, Failure> {
        if let Some(user) = self.building.last().filter(|_| !key.library) {
            self.users.entry(key.clone()).or_default().push(user.clone());
        }
        key.library |= !self.definitions.contains_key(&key);
        if let Some(built) = self.built.get(&key) {
            return built.clone();
        }
        if let Some(start) = self.building.iter().position(|other| *other == key) {
            let cycle: Vec<&str> =
                self.building[start..].iter().chain([&key]).map(|key| &*key.name).collect();
            return self.fail(span, format!("`{}` imports itself: {}", key.name, cycle.join(" → ")));
        }
        if self.building.len() > limits::IMPORT_DEPTH {
            return self.too_deep(span);
        }
        let definition = self.definition(&key, span)?;
        self.building.push(key.clone());
        let built = with_room(|| match definition {
            Definition::Module(text) => self.written(&text).map(Item::Module),
            Definition::View(text) => self.view(&text).map(Item::View),
        });
        self.building.pop();
        self.built.insert(key, built.clone());
        built
    }

    pub(super) fn too_deep<T>(&mut self, span: &Span) -> Result<T, Failure> {
        self.fail(span, format!("imports are nested deeper than the limit of {}", limits::IMPORT_DEPTH))
    }

    fn definition(&mut self, key: &Key, span: &Span) -> Result<Definition, Failure> {
        if let Some((_, definition)) = self.definitions.get(key) {
            return Ok(definition.clone());
        }
        if let Some(definition) = library::definition(&key.name, key.is_view, &mut self.diagnostics) {
            return Ok(definition);
        }
        match declined::module(&key.name).filter(|_| !key.is_view) {
            Some(reason) => Err(self.decline(span, &format!("`{}` is left out: {reason}", key.name))),
            None => Err(self.report_missing(key, span)),
        }
    }

    /// A name that is not defined is one error, however often it is used.
    fn report_missing(&mut self, key: &Key, span: &Span) -> Failure {
        if self.missing.insert((key.name.clone(), key.is_view)) {
            self.report(self.unknown(key, span));
        }
        Failure::Faulty
    }

    /// Whether there is a module of this name. If not, that is reported.
    pub fn require(&mut self, name: &Name, span: &Span) -> bool {
        let exists = self.check_exists(name, span).is_ok();
        if !exists {
            self.report_missing(&Key { name: name.clone(), is_view: false, library: false }, span);
        }
        exists
    }

    pub(super) fn decline(&mut self, span: &Span, reason: &str) -> Failure {
        self.report(declined::warning(span.clone(), reason));
        Failure::Declined(reason.into())
    }

    pub(super) fn evaluate(&mut self, expression: &Expression, scope: Scope) -> Built<Unit> {
        let span = &expression.span;
        match &expression.form {
            Form::Named(name) => self.module_in(name, scope.library, span),
            Form::Sum(summands) => {
                let summands = self.all(summands, |database, summand| database.closed(summand, scope))?;
                self.sum(summands, span)
            }
            Form::Renamed(base, items) => {
                let base = self.evaluate(base, scope)?;
                let renaming = self.renaming(&base, items);
                self.rename(&base, renaming, span)
            }
            Form::Instance(base, arguments) => {
                let base = self.evaluate(base, scope)?;
                let arguments =
                    self.all(arguments, |database, argument| database.argument(argument, scope))?;
                self.instantiate(&base, arguments, span)
            }
        }
    }

    /// A module that has no parameters left.
    pub(super) fn closed(&mut self, expression: &Expression, scope: Scope) -> Built<Unit> {
        let unit = self.evaluate(expression, scope)?;
        let Some(parameter) = unit.outline.parameters.first() else { return Ok(unit) };
        let (name, theory) = (&unit.outline.name, &parameter.theory.outline.name);
        let error = Diagnostic::error(expression.span.clone(), format!("`{name}` needs to be instantiated"));
        Err(self.refuse(error.help(format!("give it a view from `{theory}`, as in `{name}{{V}}`"))))
    }

    /// Builds every item, so that each reports its faults, and then fails if any did.
    pub(super) fn all<A, B>(
        &mut self,
        items: impl IntoIterator<Item = A>,
        mut build: impl FnMut(&mut Self, A) -> Result<B, Failure>,
    ) -> Result<Vec<B>, Failure> {
        let results: Vec<_> = items.into_iter().map(|item| build(self, item)).collect();
        results.into_iter().collect()
    }
}

/// Runs a step of a recursion over imports, on a larger stack if this one is nearly full.
pub(super) fn with_room<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 8 << 20, step)
}
