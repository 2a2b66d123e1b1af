//! The file that keeps a spec's breakpoints, watches and hidden modules between runs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Breakpoint;
use crate::debug::Watch;
use crate::syntax::store::{Existing, take_turn, write_atomically};

/// Version 1 had only breakpoints, and was named after the last file that the spec loads.
const VERSION: i64 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: i64,
    /// For a reader of the file: its name holds only a hash of this path.
    spec: String,
    #[serde(default)]
    library: bool,
    #[serde(default)]
    hide: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    breakpoint: Vec<Breakpoint>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    watch: Vec<Watch>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Kept {
    pub breakpoint: Vec<Breakpoint>,
    pub watch: Vec<Watch>,
    pub hide: Vec<String>,
    pub library: bool,
}

/// `ours`, with what another debugger has added to `base` and without what it has taken away.
fn merged<T: Clone + PartialEq>(base: &[T], ours: &[T], theirs: &[T]) -> Vec<T> {
    let kept = ours.iter().filter(|it| theirs.contains(it) || !base.contains(it));
    kept.chain(theirs.iter().filter(|it| !base.contains(it) && !ours.contains(it))).cloned().collect()
}

#[derive(Clone, Debug)]
pub struct StoreError {
    pub path: PathBuf,
    pub fault: StoreFault,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StoreFault {
    /// With what the system says.
    Io(String),
    /// With what the TOML reader says.
    Malformed {
        line: usize,
        message: String,
    },
    Version {
        found: i64,
        known: i64,
    },
}

pub(super) struct Store {
    path: PathBuf,
    spec: String,
    /// What this debugger had when it last read or wrote the file.
    base: Kept,
}

impl Store {
    pub fn new(directory: &Path, spec: &Path) -> Self {
        let absolute = fs::canonicalize(spec).unwrap_or_else(|_| spec.to_owned());
        let spec = absolute.to_string_lossy().into_owned();
        // FNV-1a, since the name must be the same in every release.
        let hash = spec.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        let stem = absolute.file_stem().unwrap_or_default().to_string_lossy();
        let stem: String = stem.chars().filter(|&c| c.is_ascii_alphanumeric() || c == '-').take(40).collect();
        Self { path: directory.join(format!("{stem}-{hash:016x}.toml")), spec, base: Kept::default() }
    }

    /// With its version, if the file is there.
    fn read(&self) -> Result<Option<(i64, Kept)>, StoreError> {
        match fs::read_to_string(&self.path) {
            Ok(text) => parse(&text).map(Some).map_err(|fault| StoreError { path: self.path.clone(), fault }),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(self.failed(error)),
        }
    }

    /// What is kept for the spec, else what version 1 has kept under the last file that it loads. That file stays, since
    /// other specs may have breakpoints in it.
    pub fn open(&mut self, last_loaded: &Path) -> Result<Kept, StoreError> {
        if let Some((_, kept)) = self.read()? {
            self.base = kept.clone();
            return Ok(kept);
        }
        let old = Self::new(self.path.parent().unwrap_or(&self.path), last_loaded).read()?;
        Ok(old.filter(|(version, _)| *version == 1).unwrap_or_default().1)
    }

    /// Keeps what other debuggers on the spec have changed meanwhile.
    pub fn write(&mut self, ours: Kept) -> Result<(), StoreError> {
        let _turn = take_turn(&self.path).map_err(|error| self.failed(error))?;
        let (base, theirs) = (&self.base, self.read()?.map_or_else(|| self.base.clone(), |(_, kept)| kept));
        let text = toml::to_string(&Contents {
            version: VERSION,
            spec: self.spec.clone(),
            library: if ours.library == base.library { theirs.library } else { ours.library },
            hide: merged(&base.hide, &ours.hide, &theirs.hide),
            breakpoint: merged(&base.breakpoint, &ours.breakpoint, &theirs.breakpoint),
            watch: merged(&base.watch, &ours.watch, &theirs.watch),
        });
        let text = text.map_err(|error| self.failed(error))?;
        write_atomically(&self.path, text.as_bytes(), Existing::Replace)
            .map_err(|error| self.failed(error))?;
        self.base = ours;
        Ok(())
    }

    fn failed(&self, error: impl std::error::Error) -> StoreError {
        StoreError { path: self.path.clone(), fault: StoreFault::Io(error.to_string()) }
    }
}

fn parse(text: &str) -> Result<(i64, Kept), StoreFault> {
    let placed = |error: toml::de::Error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        StoreFault::Malformed { line: 1 + before.matches('\n').count(), message: error.message().to_owned() }
    };
    let table: toml::Table = toml::from_str(text).map_err(placed)?;
    if let Some(found) =
        table.get("version").and_then(toml::Value::as_integer).filter(|it| !(1..=VERSION).contains(it))
    {
        return Err(StoreFault::Version { found, known: VERSION });
    }
    let Contents { version, breakpoint, watch, hide, library, .. } = toml::from_str(text).map_err(placed)?;
    Ok((version, Kept { breakpoint, watch, hide, library }))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &str = include_str!("../../../tests/fixtures/breakpoints-v1.toml");

    const SPEC: &str = "/specs/half.maude";

    #[test]
    fn version_one_opens_whole_and_is_written_as_version_two() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("half-d87e78bce6d8ca7a.toml");
        fs::write(&path, FIXTURE).unwrap();
        let mut store = Store::new(directory.path(), Path::new(SPEC));
        let mut kept = store.open(Path::new(SPEC)).unwrap();
        let shown: Vec<String> = kept.breakpoint.iter().map(Breakpoint::to_string).collect();
        assert_eq!(shown, ["half-even on fail matching half(s M) hit 2 if N > 1", "half.maude:9"]);
        (kept.watch, kept.hide) =
            (vec![Watch { text: "even(N)".into(), breaks: true }], vec!["equations".into()]);
        store.write(kept.clone()).unwrap();
        let second = include_str!("../../../tests/fixtures/breakpoints-v2.toml");
        assert_eq!((&*fs::read_to_string(path).unwrap(), parse(second)), (second, Ok((2, kept))));
    }

    #[test]
    fn what_version_one_kept_under_a_loaded_file_moves_to_each_spec_that_loads_it() {
        let directory = tempfile::tempdir().unwrap();
        fs::write(directory.path().join("half-d87e78bce6d8ca7a.toml"), FIXTURE).unwrap();
        let store = |name: &str| Store::new(directory.path(), Path::new(name));
        let count = |name: &str| store(name).open(Path::new(SPEC)).unwrap().breakpoint.len();
        store("/specs/one.maude").write(Kept::default()).unwrap();
        assert_eq!([count("/specs/one.maude"), count("/specs/two.maude")], [0, 2]);
    }

    #[test]
    fn two_debuggers_keep_each_others_changes() {
        let directory = tempfile::tempdir().unwrap();
        let store = || Store::new(directory.path(), Path::new(SPEC));
        let hiding =
            |names: &str| Kept { hide: names.split(' ').map(String::from).collect(), ..Kept::default() };
        store().write(hiding("A B")).unwrap();
        let (mut one, mut two) = (store(), store());
        assert_eq!(one.open(Path::new(SPEC)).unwrap(), two.open(Path::new(SPEC)).unwrap());
        one.write(hiding("B C")).unwrap();
        two.write(hiding("A B D")).unwrap();
        one.write(hiding("B C E")).unwrap();
        assert_eq!(store().open(Path::new(SPEC)).unwrap(), hiding("B C E D"));
    }

    #[test]
    fn a_later_version_or_a_bad_key_is_refused_with_its_line() {
        assert_eq!(parse("version = 3\nnovel = 1"), Err(StoreFault::Version { found: 3, known: 2 }));
        assert!(matches!(
            parse(&FIXTURE.replace("hit =", "hits =")),
            Err(StoreFault::Malformed { line: 7, .. })
        ));
    }
}
