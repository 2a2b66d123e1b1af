//! Tells when a file of the spec has been saved.
//!
//! It looks at the paths a few times a second. The system's notifications follow a file or a folder and not its path, so
//! they end when a folder is replaced or a link is turned, and they cannot wait for a file in a folder that is not there.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;

use crate::syntax::file;
use crate::theory::Source;

/// An editor saves in several steps. They are over when two looks find the same.
const PAUSE: Duration = Duration::from_millis(100);

/// A path, and the text that was read from it, if any was.
type Watched = (PathBuf, Option<Arc<Source>>);

/// Where a path leads, and when and how large that file was written.
type Stamp = Option<(PathBuf, SystemTime, Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((path.canonicalize().ok()?, file.modified().ok()?, file.created().ok(), file.len()))
}

/// Dropping it ends the watch.
pub struct FileWatch(Sender<Vec<Watched>>);

impl FileWatch {
    pub fn new(saved: impl Fn() + Send + 'static) -> Self {
        let (sender, additions) = mpsc::channel::<Vec<Watched>>();
        std::thread::spawn(move || {
            let (mut stamps, mut is_due) = (FxHashMap::<PathBuf, Stamp>::default(), false);
            loop {
                let mut has_changed = false;
                match additions.recv_timeout(PAUSE) {
                    Ok(files) => {
                        for (path, read) in files {
                            stamps.entry(path).or_insert_with_key(|path| {
                                // It may have been saved since it was read.
                                let now = stamp(path);
                                has_changed |= now.is_some()
                                    && file::read(path)
                                        .is_ok_and(|it| read.is_none_or(|read| read.text != it.text));
                                now
                            });
                        }
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        for (path, known) in &mut stamps {
                            let now = stamp(path);
                            has_changed |= std::mem::replace(known, now.clone()) != now;
                        }
                        if !has_changed && std::mem::take(&mut is_due) {
                            saved();
                        }
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                is_due |= has_changed;
            }
        });
        Self(sender)
    }

    /// Those that were watched before stay so, since a file that could not be read this time may be back with the next save.
    pub fn add(&self, read: &[Arc<Source>], missing: &[PathBuf]) {
        let read = read.iter().filter_map(|source| Some((source.path.clone()?, Some(Arc::clone(source)))));
        let _ = self.0.send(read.chain(missing.iter().map(|path| (path.clone(), None))).collect());
    }
}
