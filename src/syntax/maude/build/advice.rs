//! Where a name is declared, when the module that uses it does not have it.

use std::sync::{Arc, LazyLock};

use super::database::Database;
use super::unit::Unit;
use crate::syntax::maude::definition::{Definition, ModuleText};
use crate::syntax::maude::library;
use crate::syntax::mixfix::Missing;
use crate::term::name_tokens;

/// Past this many diagnostics, which is more than are shown, no time goes into explaining another.
const EXPLAINED: usize = 200;

impl Database {
    /// Whether errors are still explained, with `pending` more that are yet to be reported.
    pub fn explains(&self, pending: usize) -> bool {
        self.diagnostics.len() + pending <= EXPLAINED
    }

    /// For a module with these imports.
    pub fn whereabouts(&self, missing: Missing, imports: &[Arc<Unit>]) -> Option<String> {
        let is_imported =
            |module: &ModuleText| imports.iter().any(|it| *it.outline.name == *module.header.name);
        let mut modules = self.modules();
        modules.retain(|module| !self.is_building(&module.header.name));
        if let Missing::Name(word) = missing {
            for module in modules.iter().rev().filter(|module| is_imported(module)) {
                if let Some((_, sort)) = module.variables.iter().find(|(name, _)| **name == *word) {
                    let (module, sort) = (&module.header.name, &sort.name);
                    return Some(format!(
                        "the variables of `{module}` are not imported: add `var {word} : {sort} .`"
                    ));
                }
            }
        }
        let declaring = modules.into_iter().find(|module| !is_imported(module) && declares(module, missing));
        declaring.map(to_import).or_else(|| in_library(missing))
    }
}

pub fn in_library(missing: Missing) -> Option<String> {
    static MODULES: LazyLock<Vec<Arc<ModuleText>>> = LazyLock::new(|| {
        let read =
            |entry: &library::Entry| match library::definition(entry.name, entry.is_view, &mut Vec::new())? {
                Definition::Module(module) => Some(module).filter(|module| !module.flavor.theory),
                Definition::View(_) => None,
            };
        library::ENTRIES.iter().filter_map(read).collect()
    });
    // The library has `;` and `U` too, but whoever writes them seldom means those.
    let is_telling = |word: &str| {
        word.starts_with(char::is_lowercase)
            || ["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "=/=", "|->"].contains(&word)
    };
    if matches!(missing, Missing::Name(word) if !is_telling(word)) {
        return None;
    }
    let module = MODULES.iter().find(|module| declares(module, missing))?;
    // People know the parts of `BOOL` by that name.
    let is_part = matches!(&*module.header.name, "TRUTH-VALUE" | "BOOL-OPS" | "TRUTH");
    MODULES
        .iter()
        .find(|whole| is_part && &*whole.header.name == "BOOL")
        .or(Some(module))
        .map(|it| to_import(it))
}

fn declares(module: &ModuleText, missing: Missing) -> bool {
    let declarations = &module.declarations;
    match missing {
        Missing::Sort(name) => {
            declarations.sorts.iter().any(|sort| sort.name.split('{').next() == name.split('{').next())
        }
        Missing::Name(word) => {
            declarations.ops.iter().any(|op| name_tokens(&op.name).any(|token| token == word))
        }
    }
}

fn to_import(module: &ModuleText) -> String {
    let name = &module.header.name;
    let keyword = if module.flavor.rules || module.flavor.theory { "including" } else { "protecting" };
    if module.header.parameters.is_empty() {
        format!("`{name}` declares it: add `{keyword} {name} .`")
    } else {
        format!("`{name}` declares it: import an instance, with `{keyword} {name}{{...}} .`")
    }
}
