//! The one place that writes a file.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// What to do when the file is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Fail with [`io::ErrorKind::AlreadyExists`].
    Keep,
    Replace,
}

/// Makes the folder of a file, and keeps other processes that take turns out of it until the result is dropped. Where a
/// folder cannot be locked, two that write at the very same time may still lose one change.
pub fn take_turn(path: &Path) -> io::Result<Option<fs::File>> {
    let Some(folder) = path.parent() else { return Ok(None) };
    fs::create_dir_all(folder)?;
    Ok(fs::File::open(folder).ok().filter(|folder| folder.lock().is_ok()))
}

/// Whether two paths lead to one file, also through a hard link.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}

/// Writes the whole file or nothing: the bytes go to a temporary file beside it, which then takes its name.
/// A replaced file keeps its permissions, and a symbolic link keeps pointing to it.
pub fn write_atomically(path: &Path, contents: &[u8], existing: Existing) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let directory = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(directory, |name| fs::File::create_new(name))?;
    file.write_all(contents)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    match existing {
        Existing::Keep => file.persist_noclobber(&target)?,
        Existing::Replace => file.persist(&target)?,
    };
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_only_when_asked_and_nothing_is_left_behind() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("proof.json");
        write_atomically(&path, b"one", Existing::Keep).unwrap();
        let refused = write_atomically(&path, b"two", Existing::Keep).unwrap_err();
        assert_eq!(refused.kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"one");
        write_atomically(&path, b"three", Existing::Replace).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"three");
        assert!(write_atomically(directory.path(), b"four", Existing::Replace).is_err());
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
    }
}
