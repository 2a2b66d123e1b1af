//! Files as a commit in git has them. Neither the working tree nor the index is touched.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::files::{identity, without_detours};
use super::{Parsed, file};
use crate::theory::Source;

/// How many symbolic links are followed on the way to a file.
const MOST_LINKS: usize = 20;

pub struct Revision {
    /// As the user gave it.
    name: String,
    root: PathBuf,
    /// By their paths from the root.
    entries: FxHashMap<PathBuf, Entry>,
}

enum Entry {
    /// With the name of its object.
    File(String),
    Link(String),
    Submodule,
}

fn git(folder: &Path, args: &[&str]) -> Parsed<Vec<u8>> {
    let output = Command::new("git").arg("-C").arg(folder).args(args).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run git: {error}"))?;
    let said = String::from_utf8_lossy(&output.stderr);
    let said = said.lines().next().unwrap_or_default().trim_start_matches("fatal: ");
    if output.status.success() { Ok(output.stdout) } else { Err(format!("git says: {said}").into()) }
}

fn line(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_end_matches('\n').to_owned()
}

impl Revision {
    /// Of the repository that holds `file`.
    pub fn of(file: &Path, name: &str) -> Parsed<Self> {
        let file = identity(file);
        let folder = file.parent().filter(|it| it.is_absolute()).unwrap_or(Path::new("."));
        let root = identity(Path::new(&line(&git(folder, &["rev-parse", "--show-toplevel"])?)));
        let tree = git(&root, &["rev-parse", "--verify", "--end-of-options", &format!("{name}^{{tree}}")])
            .map_err(|_| format!("the repository at {} has no revision `{name}`", root.display()))?;
        let listing = git(&root, &["ls-tree", "-r", "-z", &line(&tree)])?;
        let entry = |record: &str| {
            let (head, path) = record.split_once('\t')?;
            let object = head.rsplit(' ').next()?.to_owned();
            Some((
                PathBuf::from(path),
                match head.split(' ').next()? {
                    "120000" => Entry::Link(object),
                    "160000" => Entry::Submodule,
                    _ => Entry::File(object),
                },
            ))
        };
        let entries = String::from_utf8_lossy(&listing).split('\0').filter_map(entry).collect();
        Ok(Self { name: name.to_owned(), root, entries })
    }

    /// The object of a file if it has one. What lies outside the repository has no answer, and is read from the disk.
    fn object(&self, path: &Path) -> Option<Option<&str>> {
        // The file may be gone since, and so may its folders.
        let absolute = std::path::absolute(path).ok()?;
        let mut outermost_first: Vec<&Path> = absolute.ancestors().collect();
        outermost_first.reverse();
        let resolved = |base: &Path| {
            Some(without_detours(&base.canonicalize().ok()?.join(absolute.strip_prefix(base).ok()?)))
        };
        let mut path =
            outermost_first.into_iter().filter_map(resolved).find(|it| it.starts_with(&self.root))?;
        for _ in 0..MOST_LINKS {
            let inside = path.strip_prefix(&self.root).ok()?;
            match inside.ancestors().find_map(|it| Some((it, self.entries.get(it)?))) {
                Some((at, Entry::File(object))) if at == inside => return Some(Some(object)),
                Some((at, Entry::Link(object))) => {
                    let target = line(&git(&self.root, &["cat-file", "blob", object]).ok()?);
                    path = without_detours(
                        &self.root.join(at.parent()?).join(target).join(inside.strip_prefix(at).ok()?),
                    );
                }
                Some((_, Entry::Submodule)) => return None,
                _ => break,
            }
        }
        Some(None)
    }

    pub(super) fn has(&self, path: &Path) -> Option<bool> {
        self.object(path).map(|object| object.is_some())
    }

    /// Its name in messages is `REVISION:PATH`.
    pub(super) fn read(&self, path: &Path) -> Option<Parsed<Arc<Source>>> {
        let Some(object) = self.object(path)? else {
            return Some(Err(format!("the revision `{}` has no file {}", self.name, path.display()).into()));
        };
        let name = format!("{}:{}", self.name, path.display());
        Some(
            git(&self.root, &["cat-file", "blob", object])
                .and_then(|bytes| file::decode(&name, Some(path), bytes)),
        )
    }
}
