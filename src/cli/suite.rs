//! The files that `test` and `profile` are given, each loaded as a spec of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{App, error};
use crate::diagnosis::in_parallel;
use crate::regression::Job;
use crate::syntax::{self, Parsed, Spec, identity};

pub struct Member {
    pub path: PathBuf,
    pub spec: Spec,
    /// Whether the user named it, and not only its folder.
    pub is_named: bool,
    /// Whether another member loads it.
    pub is_loaded: bool,
    /// The indices of its commands, but for those in the files of other members or in other modules than `--module`.
    pub commands: Vec<usize>,
}

impl Member {
    pub fn jobs(&self) -> impl Iterator<Item = Job<'_>> {
        self.commands.iter().map(|&index| Job { spec: &self.spec, index })
    }
}

/// The specs below a folder, by name. Hidden entries are passed over, and so are links to folders, which may form a cycle.
fn specs_in(folder: &Path, found: &mut Vec<PathBuf>) -> Parsed<()> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(|fault| error(format!("cannot read {}: {fault}", folder.display())))?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries.into_iter().filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type().is_ok_and(|it| it.is_dir()) {
            specs_in(&path, found)?;
        } else if path.is_file()
            && path
                .extension()
                .is_some_and(|it| ["maude", "rec"].iter().any(|known| it.eq_ignore_ascii_case(known)))
        {
            found.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
        }
    }
    Ok(())
}

/// A named file that does not load alone is read after those named before it, as `run` would read it.
pub fn load(app: &App, given: &[PathBuf]) -> Parsed<Vec<Member>> {
    let (mut paths, mut seen) = (Vec::new(), FxHashSet::default());
    for path in given {
        let mut found = Vec::from_iter((!path.is_dir()).then(|| path.clone()));
        if path.is_dir() {
            specs_in(path, &mut found)?;
        }
        paths.extend(
            found
                .into_iter()
                .filter(|it| seen.insert(identity(it)))
                .map(|it| (it, !path.is_dir(), OnceLock::new())),
        );
    }
    let first = &app.flags.load;
    let read = |files: &[PathBuf]| syntax::load(&[first, files].concat());
    in_parallel(&paths, |(path, is_named, spec): &(PathBuf, bool, OnceLock<Spec>)| {
        let alone = read(std::slice::from_ref(path));
        let before: Vec<PathBuf> = given
            .iter()
            .take_while(|it| *it != path)
            .filter(|it| !it.is_dir())
            .chain([path])
            .cloned()
            .collect();
        let together = (*is_named && alone.has_errors() && before.len() > 1)
            .then(|| read(&before))
            .filter(|it| !it.has_errors());
        spec.set(together.unwrap_or(alone)).is_ok()
    });
    let specs: Vec<_> = paths
        .into_iter()
        .filter_map(|(path, is_named, spec)| Some((path, is_named, spec.into_inner()?)))
        .collect();
    // The files of other members that a spec reads.
    let others = |own: &Path, spec: &Spec| -> Vec<_> {
        let (own, files) = (
            identity(own),
            spec.sources.iter().filter_map(|it| Some((identity(it.path.as_ref()?), Arc::clone(it)))),
        );
        files.filter(|(path, _)| *path != own && seen.contains(path)).collect()
    };
    let loaded: FxHashSet<PathBuf> =
        specs.iter().flat_map(|(path, _, spec)| others(path, spec)).map(|it| it.0).collect();
    let members = specs.into_iter().map(|(path, is_named, spec)| {
        let others = others(&path, &spec);
        let is_own = |&index: &usize| {
            let command = &spec.commands[index];
            let module = spec.commands[..=index].iter().rev().find_map(|it| it.module.as_ref());
            others.iter().all(|(_, source)| !Arc::ptr_eq(source, &command.span.source))
                && app.flags.module.as_ref().zip(module).is_none_or(|(name, it)| it.theory.name == *name)
        };
        let commands = (0..spec.commands.len()).filter(is_own).collect();
        Member { is_loaded: loaded.contains(&identity(&path)), path, is_named, commands, spec }
    });
    // A part of a spec may need what the file that loads it has loaded before.
    Ok(members.filter(|it| !(it.is_loaded && it.spec.has_errors() && it.spec.commands.is_empty())).collect())
}
