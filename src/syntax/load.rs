//! From files in any format to a [`Spec`].

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::files::Files;
use super::spec::{Modules, Typed};
use super::{Diagnostic, Edit, Module, Revision, Severity, Spec, file, prefix};
use crate::theory::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Maude,
    Rec,
    Ari,
    Cops,
}

impl Format {
    /// By the extension if it is a known one, else by content. ARI problems are often saved as `.trs`.
    fn of(source: &Source) -> Self {
        let extension = Path::new(&source.name).extension().map(|it| it.to_string_lossy().to_lowercase());
        match (extension.as_deref(), Self::by_content(&source.text)) {
            (Some("maude"), _) => Self::Maude,
            (Some("rec"), _) => Self::Rec,
            (Some("ari"), _) | (Some("trs"), Self::Ari) => Self::Ari,
            (Some("trs"), _) => Self::Cops,
            (_, format) => format,
        }
    }

    fn by_content(text: &str) -> Self {
        let mut lines = text.lines().map(str::trim_start);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(['#', ';'])).unwrap_or_default();
        let mut blocks = text.split('(').skip(1).map(str::trim_start);
        if first.starts_with("REC-SPEC") {
            Self::Rec
        } else if first.strip_prefix('(').is_some_and(|rest| rest.trim_start().starts_with("format")) {
            Self::Ari
        } else if first.starts_with('(') && blocks.any(|block| block.starts_with("RULES")) {
            Self::Cops
        } else {
            Self::Maude
        }
    }
}

/// Reads the files in order. Whatever goes wrong is among the spec's diagnostics.
pub fn load(paths: &[PathBuf]) -> Spec {
    load_from(paths, Files::default())
}

/// The same, with the files as they were in a revision.
pub fn load_revision(paths: &[PathBuf], revision: Revision) -> Spec {
    load_from(paths, Files::at(revision))
}

fn load_from(paths: &[PathBuf], files: Files) -> Spec {
    let (mut sources, mut unread) = (Vec::new(), Vec::new());
    for path in paths {
        match files.read(path) {
            Ok(source) => sources.push(source),
            Err(diagnostic) => unread.push(diagnostic),
        }
    }
    let mut spec = load_sources(sources, files);
    spec.diagnostics.splice(0..0, unread);
    spec
}

/// Reads a text as if it were the file `name`.
pub fn load_text(name: &str, text: &str) -> Spec {
    load_sources(vec![Source::new(name, None, file::clean(text.to_owned()))], Files::default())
}

impl Spec {
    /// The spec as it would be after an edit. The texts come from memory, so it does not matter what the files hold now.
    pub fn edited(&self, edit: &Edit) -> Self {
        let old = &edit.span.source;
        let new = Source::new(&old.name, old.path.clone(), edit.applied());
        let with_new = |sources: &[Arc<Source>]| {
            sources.iter().map(|it| if Arc::ptr_eq(it, old) { &new } else { it }.clone()).collect::<Vec<_>>()
        };
        load_sources(with_new(&self.roots), Files::knowing(&with_new(&self.sources)))
    }
}

/// The Maude files see each other's modules, so they are read as one, in the place of the last of them.
fn load_sources(sources: Vec<Arc<Source>>, files: Files) -> Spec {
    let (roots, files) = (sources.clone(), Rc::new(files));
    let formats: Vec<Format> = sources.iter().map(|source| Format::of(source)).collect();
    let last_maude = formats.iter().rposition(|&format| format == Format::Maude);
    let (mut parts, mut maude) = (Vec::new(), Vec::new());
    for (index, (source, format)) in sources.into_iter().zip(formats).enumerate() {
        match format {
            Format::Maude => maude.push(source),
            Format::Rec => parts.push(prefix::rec::read(source, &files)),
            Format::Ari => parts.push(prefix::ari::read(source)),
            Format::Cops => parts.push(prefix::cops::read(source)),
        }
        if Some(index) == last_maude {
            parts.push(super::maude::read(std::mem::take(&mut maude), &files));
        }
    }
    let modules = Arc::new(Several(parts.iter().map(|part: &Spec| Arc::clone(&part.modules)).collect()));
    let mut spec = Spec { roots, missing: files.take_missed(), ..Spec::new(modules) };
    for part in parts {
        spec.commands.extend(part.commands);
        spec.diagnostics.extend(part.diagnostics);
        spec.sources.extend(part.sources);
    }
    Source::tell_apart(&spec.sources);
    spec
}

/// The modules of files in several formats. A later one hides an earlier one of the same name.
struct Several(Vec<Arc<dyn Modules>>);

impl Modules for Several {
    fn names(&self) -> Vec<String> {
        self.0.iter().flat_map(|modules| modules.names()).collect()
    }

    fn module(&self, name: Option<&str>) -> Result<Module, Diagnostic> {
        let has = |modules: &&Arc<dyn Modules>| modules.names().iter().any(|known| Some(&**known) == name);
        match self.0.iter().rfind(has).or(self.0.last()) {
            Some(modules) => modules.module(name),
            None => Err(Diagnostic::new(Severity::Error, "no module has been read")),
        }
    }

    fn typed(&self, source: &Arc<Source>, module: &str) -> Option<Typed> {
        self.0.iter().rev().find_map(|modules| modules.typed(source, module))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_format_is_told_by_extension_and_else_by_content() {
        let cases = [
            ("a.REC", "", Format::Rec),
            ("a.maude", "(RULES)", Format::Maude),
            ("a.trs", "; comment\n(format TRS)", Format::Ari),
            ("a.trs", "", Format::Cops),
            ("<stdin>", "# comment\n\nREC-SPEC A", Format::Rec),
            ("a.txt", "(from a book)\n(VAR x)\n( RULES )", Format::Cops),
            ("a", "(fmod A is endfm)", Format::Maude),
        ];
        for (name, text, format) in cases {
            assert_eq!(Format::of(&Source::new(name, None, text.into())), format, "{name}");
        }
    }
}
