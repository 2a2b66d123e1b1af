//! Where the files of a spec come from: the disk, texts in memory, or a revision in git.

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Parsed, Revision, file};
use crate::theory::Source;

#[derive(Default)]
pub(super) struct Files {
    /// Texts that stand for their files.
    known: FxHashMap<PathBuf, Arc<Source>>,
    revision: Option<Revision>,
    /// What was looked for and is not there.
    missed: RefCell<Vec<PathBuf>>,
}

/// One path for a file, by whatever links it is reached.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Without `.` and `folder/..`. Where the folder is a link, that is another file.
pub(super) fn without_detours(path: &Path) -> PathBuf {
    let mut parts: Vec<Component> = Vec::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part != Component::ParentDir || parts.pop_if(|last| matches!(last, Component::Normal(_))).is_none()
        {
            parts.push(part);
        }
    }
    PathBuf::from_iter(parts)
}

/// A path as people write it: in quotes, or with `\ ` for a space, and with `~` for the home folder.
pub fn written_path(text: &str) -> PathBuf {
    let quoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let path = PathBuf::from(quoted.map_or_else(|| text.replace("\\ ", " "), String::from));
    path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or(path)
}

impl Files {
    pub fn knowing(sources: &[Arc<Source>]) -> Self {
        let known =
            sources.iter().filter_map(|source| Some((identity(source.path.as_ref()?), source.clone())));
        Self { known: known.collect(), ..Self::default() }
    }

    pub fn at(revision: Revision) -> Self {
        Self { revision: Some(revision), ..Self::default() }
    }

    /// Whether it is an ordinary file.
    pub fn has(&self, path: &Path) -> bool {
        let is_there = self.revision.as_ref().and_then(|it| it.has(path)).unwrap_or_else(|| path.is_file());
        if !is_there {
            self.missed.borrow_mut().push(path.to_owned());
        }
        is_there
    }

    pub fn read(&self, path: &Path) -> Parsed<Arc<Source>> {
        let known = self.known.get(&identity(path)).cloned().map(Ok);
        let read = known.or_else(|| self.revision.as_ref()?.read(path)).unwrap_or_else(|| file::read(path));
        read.inspect_err(|_| self.missed.borrow_mut().push(path.to_owned()))
    }

    pub fn take_missed(&self) -> Vec<PathBuf> {
        self.missed.take()
    }
}
