//! The same command in two versions of a spec.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::diagnosis::Case;
use crate::syntax::{Command, Parsed, Spec};
use crate::term::Counterparts;

/// A command's text without what does not change it: spaces, comments and the spelling of its keyword.
pub(super) fn key(text: &str) -> String {
    let (keyword, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    let keyword = match keyword {
        "red" => "reduce",
        "rew" => "rewrite",
        "frew" => "frewrite",
        "cont" => "continue",
        other => other,
    };
    let mut key = keyword.to_owned();
    for word in rest.trim_end_matches('.').split_whitespace() {
        let is_apart = key.ends_with(crate::term::is_special) || word.starts_with(crate::term::is_special);
        key.extend([if is_apart { "" } else { " " }, word]);
    }
    key
}

pub(super) fn module_name(command: &Command) -> &str {
    command.module.as_ref().map_or("", |module| &module.theory.name)
}

/// For each of `ours`, the index of one of `theirs` with the same text. Each is a module's name and a text. Those in
/// modules of one name are paired first, and those of one text in their order.
pub(super) fn pair_texts(ours: &[(&str, String)], theirs: &[(&str, String)]) -> Vec<Option<usize>> {
    let (mut partners, mut is_taken) = (vec![None; ours.len()], vec![false; theirs.len()]);
    for minds_module in [true, false] {
        let name =
            |(module, text): &(&str, String)| (if minds_module { *module } else { "" }.to_owned(), key(text));
        let mut free: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
        for (index, it) in theirs.iter().enumerate().filter(|(index, _)| !is_taken[*index]) {
            free.entry(name(it)).or_default().push_back(index);
        }
        for (partner, it) in partners.iter_mut().zip(ours).filter(|(partner, _)| partner.is_none()) {
            *partner = free.get_mut(&name(it)).and_then(VecDeque::pop_front);
            partner.inspect(|&index| is_taken[index] = true);
        }
    }
    partners
}

pub(super) fn texts(spec: &Spec) -> Vec<(&str, String)> {
    spec.commands.iter().map(|it| (module_name(it), it.text())).collect()
}

/// For each command of `ours`, the index of the same one in `theirs`.
pub fn pair(ours: &Spec, theirs: &Spec) -> Vec<Option<usize>> {
    pair_texts(&texts(ours), &texts(theirs))
}

/// The goal of a case in another version of its spec.
pub fn counterpart(case: &Case, other: &Spec) -> Parsed<Case> {
    let own = case.spec.goals().find(|(_, module, goal)| case.is_about(module, goal));
    let paired = own.and_then(|(index, ..)| other.commands[pair(&case.spec, other)[index]?].goal());
    if let Some((module, goal)) = paired {
        return Ok(Case::new(other, module, goal));
    }
    let module = other.module(Some(&case.theory().name)).or_else(|_| other.module(None))?;
    let goal = case.goal.carried(&Counterparts::new(&case.theory().signature, &module.theory.signature));
    Ok(Case::new(other, &module, &goal.ok_or("the goal cannot be written in the earlier version")?))
}
