//! Tells when a file of the spec has been saved.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor saves in several steps. They are over when nothing has happened for this long.
const QUIET: Duration = Duration::from_millis(80);

/// Dropping it ends the watch.
pub struct FileWatch {
    _watcher: RecommendedWatcher,
}

impl FileWatch {
    /// Watches the directories, since many editors save by putting a new file in the place of the old.
    pub fn new(files: &[PathBuf], saved: impl Fn() + Send + 'static) -> notify::Result<Self> {
        let files: Vec<PathBuf> = files.iter().filter_map(|file| file.canonicalize().ok()).collect();
        let (sender, changes) = mpsc::channel();
        let watched = files.clone();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if event
                .is_ok_and(|it| !it.kind.is_access() && it.paths.iter().any(|path| watched.contains(path)))
            {
                let _ = sender.send(());
            }
        })?;
        for directory in files.iter().filter_map(|file| file.parent()) {
            watcher.watch(directory, RecursiveMode::NonRecursive)?;
        }
        std::thread::spawn(move || {
            while changes.recv().is_ok() {
                while changes.recv_timeout(QUIET).is_ok() {}
                saved();
            }
        });
        Ok(Self { _watcher: watcher })
    }
}
