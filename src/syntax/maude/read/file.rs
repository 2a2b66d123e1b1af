//! The top level of a file: definitions, commands, and the loading of other files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::command::starts_item;
use super::sentence::is_foreign_comment;
use super::{DefinitionReader, Splitter};
use crate::syntax::maude::build::{Database, Failure};
use crate::syntax::maude::cursor::{Cursor, Parsed};
use crate::syntax::maude::definition::{Definition, Flavor, Name};
use crate::syntax::maude::lexer::lex;
use crate::syntax::maude::{declined, library, limits};
use crate::syntax::{Action, Command, Diagnostic, file, pasted};
use crate::theory::{Source, Span};

/// Reads files as one Maude session would.
pub struct Reader {
    pub database: Database,
    pub commands: Vec<Command>,
    pub sources: Vec<Arc<Source>>,
    /// The module of a command that names none.
    pub(super) current: Name,
    /// The file or the module that was asked for last and is missing, so that `current` is not what was meant.
    pub(super) lacking: Option<Name>,
    /// For each faulty or missing module or file, the first command that needs it, and how many do.
    pub(super) unrun: Vec<(Name, Span, usize)>,
    pub(super) automatic: Vec<Name>,
    pub(super) splitter: Splitter,
    /// The files being read, the innermost last, and all that have been.
    open: Vec<PathBuf>,
    loaded: FxHashMap<PathBuf, Arc<Source>>,
    /// How many files have been read and how many bytes, counting each time.
    loads: usize,
    bytes: usize,
    /// Set by `quit`, and when a limit on loading is passed.
    stopped: bool,
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Reader {
    pub fn new() -> Self {
        Self {
            database: Database::default(),
            commands: Vec::new(),
            sources: Vec::new(),
            current: "CONVERSION".into(),
            lacking: None,
            unrun: Vec::new(),
            automatic: vec!["BOOL".into()],
            splitter: Splitter::default(),
            open: Vec::new(),
            loaded: FxHashMap::default(),
            loads: 0,
            bytes: 0,
            stopped: false,
        }
    }

    /// Reads a file that the user named. A `quit` in an earlier one does not keep it from being read.
    pub fn read(&mut self, source: Arc<Source>) {
        self.stopped = false;
        self.file(source);
    }

    fn file(&mut self, mut source: Arc<Source>) {
        let path = source.path.as_deref().map(identity);
        match path.as_ref().and_then(|path| self.loaded.get(path)) {
            Some(earlier) => source = earlier.clone(),
            None => {
                self.sources.push(source.clone());
                self.loaded.extend(path.clone().map(|path| (path, source.clone())));
            }
        }
        (self.loads, self.bytes) = (self.loads + 1, self.bytes + source.text.len());
        self.open.push(path.unwrap_or_default());
        let mut directory = source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
        let script_line = if source.text.starts_with("#!") { source.line_range(1).end } else { 0 };
        let (tokens, faults) = lex(&source, script_line..source.text.len());
        let mut faults = faults.into_iter().peekable();
        let mut cursor = Cursor::new(&source, &tokens);
        while !self.stopped {
            let first = self.database.diagnostics.len();
            let is_load = matches!(cursor.peek(0), "load" | "sload" | "in");
            let more = !cursor.is_done() && self.item(&mut cursor, &mut directory);
            let end = if cursor.is_done() { usize::MAX } else { cursor.offset };
            while let Some(fault) = faults.next_if(|fault| fault.labels[0].0.range.start < end) {
                self.database.report(fault);
            }
            if !is_load {
                let start = |fault: &Diagnostic| fault.labels.first().map(|(span, _)| span.range.start);
                self.database.diagnostics[first..].sort_by_key(start);
            }
            if !more {
                break;
            }
        }
        self.open.pop();
    }

    /// Reads one definition or command, and tells whether the file goes on.
    fn item(&mut self, cursor: &mut Cursor, directory: &mut PathBuf) -> bool {
        let mut faults = Vec::new();
        match cursor.peek(0) {
            "eof" | "quit" | "q" => {
                self.stopped = cursor.take(1).peek(0) != "eof";
                return false;
            }
            "load" | "sload" | "in" => faults.extend(self.load(cursor, directory).err()),
            "cd" => *directory = directory.join(rest_of_line(cursor).text().trim_matches('"')),
            "ls" | "ll" | "pwd" | "pushd" | "popd" => {
                let span = cursor.here();
                rest_of_line(cursor);
                faults.push(Diagnostic::warning(span.clone(), format!("`{}` is ignored", span.text())));
            }
            pasted::PROMPT => {
                let error =
                    Diagnostic::error(cursor.take(1).here(), "`Maude>` is Maude's prompt, and no command");
                faults.push(error.help("leave it out; what follows it is read all the same"));
            }
            "." => drop(cursor.take(1)),
            "(" => faults.push(self.full_maude(cursor)),
            word if word == "view" || Flavor::opened_by(word).is_some() => {
                self.definition(cursor, &mut faults)
            }
            word if starts_item(word) => self.command(cursor, &mut faults),
            word if is_foreign_comment(word) => faults.push(cursor.foreign_comment()),
            _ => faults.push(skip_stray_text(cursor)),
        }
        faults.into_iter().for_each(|fault| self.database.report(fault));
        true
    }

    fn definition(&mut self, cursor: &mut Cursor, faults: &mut Vec<Diagnostic>) {
        let Self { splitter, automatic, .. } = self;
        let Some(definition) = DefinitionReader { splitter, faults, automatic, library: false }.read(cursor)
        else {
            return;
        };
        if let Definition::Module(module) = &definition {
            self.current = module.header.name.clone();
            self.lacking = None;
        }
        if let Err(Failure::Declined(_)) = self.database.define(definition) {
            // Its text may use syntax that only the declined feature has.
            faults.clear();
        }
    }

    fn full_maude(&mut self, cursor: &mut Cursor) -> Diagnostic {
        let first = cursor.here();
        let inside = match cursor.parenthesised() {
            Ok(inside) => inside,
            Err(fault) => {
                cursor.take(usize::MAX);
                return fault;
            }
        };
        if !starts_item(inside.peek(0)) {
            return Diagnostic::error(first, "expected a module, a view or a command, found `(`");
        }
        if inside.peek(0) != "view" && Flavor::opened_by(inside.peek(0)).is_none() {
            let action = Action::Unsupported(declined::FULL_MAUDE.to_owned());
            self.commands.push(Command {
                name: "full-maude",
                action,
                module: None,
                span: cursor.since(&first),
            });
        }
        declined::warning(first, declined::FULL_MAUDE)
            .help("without the parentheses around it, it is read as Core Maude, which has `omod` too")
    }

    fn load(&mut self, cursor: &mut Cursor, directory: &Path) -> Parsed<()> {
        let once = cursor.peek(0) == "sload";
        let span = rest_of_line(cursor);
        let line = span.text();
        // The name is the whole line if there is such a file, and else its first word, as for Maude.
        let quoted = line.strip_prefix('"').and_then(|rest| rest.split('"').next());
        let word = line.split_whitespace().next().unwrap_or_default();
        let names = [quoted.unwrap_or(line), line.trim_end_matches([' ', '.']), word];
        if word.is_empty() {
            return Err(Diagnostic::error(span, "expected the name of a file"));
        }
        let Some(path) = names.iter().find_map(|name| find(directory, name)) else {
            return match library::standard_file(quoted.unwrap_or(word)) {
                Some(None) => Ok(()),
                Some(Some(reason)) => Err(declined::warning(span, reason)),
                None => {
                    self.lacking = Some(names[0].into());
                    Err(Diagnostic::error(span.clone(), format!("cannot find the file `{}`", names[0]))
                        .help(format!("it was looked for in `{}`", identity(&directory.join(".")).display())))
                }
            };
        };
        let known = identity(&path);
        if once && self.loaded.contains_key(&known) {
            return Ok(());
        }
        if self.open.contains(&known) {
            let error = Diagnostic::error(span, format!("`{}` loads itself", path.display()));
            return Err(error.help("`sload` reads a file only once"));
        }
        for (count, limit, what) in [
            (self.open.len(), limits::LOAD_DEPTH, "files load one another"),
            (self.loads, limits::LOADS, "files are loaded"),
            (self.bytes >> 20, limits::LOADED_MIB, "MiB are loaded"),
        ] {
            if count >= limit {
                self.stopped = true;
                return Err(Diagnostic::error(span, format!("more {what} than the limit of {limit}")));
            }
        }
        let source = self.loaded.get(&known).cloned().map_or_else(|| file::read(&path), Ok);
        self.file(source.map_err(|error| error.label(span, "it is loaded here"))?);
        Ok(())
    }
}

/// An ordinary file of that name, with or without one of the extensions that Maude adds.
fn find(directory: &Path, name: &str) -> Option<PathBuf> {
    let home = name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    let stem = home.unwrap_or_else(|| directory.join(name)).into_os_string();
    let with = |extension: &str| PathBuf::from(OsString::from_iter([stem.as_os_str(), extension.as_ref()]));
    ["", ".maude", ".fm", ".obj"].into_iter().map(with).find(|path| path.is_file())
}

/// Reads a keyword and the rest of its line, and gives that rest without a comment after it.
fn rest_of_line(cursor: &mut Cursor) -> Span {
    cursor.take(1);
    let end = cursor.source.line_range(cursor.source.line_of(cursor.offset)).end;
    let line = cursor.take(cursor.rest.partition_point(|token| token.range.start < end));
    cursor.since(&line.here())
}

/// Skips to the next line that starts a definition or a command.
fn skip_stray_text(cursor: &mut Cursor) -> Diagnostic {
    let error = cursor.expected_among("a module, a view or a command", super::command::ITEMS.iter().copied());
    loop {
        rest_of_line(cursor);
        if cursor.is_done() || starts_item(cursor.peek(0)) {
            return error;
        }
    }
}
