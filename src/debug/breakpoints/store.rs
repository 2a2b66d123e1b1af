//! The file that keeps a spec's breakpoints between runs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Breakpoint;
use crate::syntax::store::{Existing, write_atomically};

const VERSION: i64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    version: i64,
    /// For a reader of the file: its name holds only a hash of this path.
    spec: String,
    #[serde(default)]
    breakpoint: Vec<Breakpoint>,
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
        Self { path: directory.join(format!("{stem}-{hash:016x}.toml")), spec }
    }

    pub fn read(&self) -> Result<Vec<Breakpoint>, StoreError> {
        match fs::read_to_string(&self.path) {
            Ok(text) => parse(&text).map_err(|fault| StoreError { path: self.path.clone(), fault }),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(self.failed(error)),
        }
    }

    pub fn write(&self, breakpoint: Vec<Breakpoint>) -> Result<(), StoreError> {
        let text = toml::to_string(&Contents { version: VERSION, spec: self.spec.clone(), breakpoint });
        let text = text.map_err(|error| self.failed(error))?;
        (self.path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| write_atomically(&self.path, text.as_bytes(), Existing::Replace))
            .map_err(|error| self.failed(error))
    }

    fn failed(&self, error: impl std::error::Error) -> StoreError {
        StoreError { path: self.path.clone(), fault: StoreFault::Io(error.to_string()) }
    }
}

fn parse(text: &str) -> Result<Vec<Breakpoint>, StoreFault> {
    let placed = |error: toml::de::Error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        StoreFault::Malformed { line: 1 + before.matches('\n').count(), message: error.message().to_owned() }
    };
    let table: toml::Table = toml::from_str(text).map_err(placed)?;
    if let Some(found) = table.get("version").and_then(toml::Value::as_integer).filter(|&it| it != VERSION) {
        return Err(StoreFault::Version { found, known: VERSION });
    }
    Ok(toml::from_str::<Contents>(text).map_err(placed)?.breakpoint)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXTURE: &str = include_str!("../../../tests/fixtures/breakpoints-v1.toml");

    #[test]
    fn version_one_is_read_and_written_as_it_was() {
        let breakpoints = parse(FIXTURE).unwrap();
        let shown: Vec<String> = breakpoints.iter().map(Breakpoint::to_string).collect();
        assert_eq!(shown, ["half-even on fail matching half(s M) hit 2 if N > 1", "half.maude:9"]);
        let directory = tempfile::tempdir().unwrap();
        let store = Store::new(directory.path(), Path::new("/specs/half.maude"));
        store.write(breakpoints).unwrap();
        assert_eq!(fs::read_to_string(directory.path().join("half-d87e78bce6d8ca7a.toml")).unwrap(), FIXTURE);
    }

    #[test]
    fn a_later_version_or_a_bad_key_is_refused_with_its_line() {
        assert_eq!(parse("version = 2\nnovel = 1"), Err(StoreFault::Version { found: 2, known: 1 }));
        assert!(matches!(
            parse(&FIXTURE.replace("hit =", "hits =")),
            Err(StoreFault::Malformed { line: 7, .. })
        ));
    }
}
