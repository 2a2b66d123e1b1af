//! The top level of a file: definitions, commands, and the loading of other files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::command::{is_command, starts_item};
use super::sentence::{after_foreign_comment, is_foreign_comment};
use super::{DefinitionReader, Splitter};
use crate::syntax::files::{Files, identity, without_detours, written_path};
use crate::syntax::maude::build::{Database, Failure};
use crate::syntax::maude::definition::{Definition, Flavor, Name};
use crate::syntax::maude::lexer::lex;
use crate::syntax::maude::{declined, library, limits};
use crate::syntax::parse::{Parsing, Tokens, parenthesised, run};
use crate::syntax::spec::Typed;
use crate::syntax::{Action, Command, Diagnostic, Parsed, Settings, Severity, pasted};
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
    pub(super) settings: Settings,
    pub(super) splitter: Splitter,
    pub(super) has_loop: bool,
    /// The files being read, the innermost last, and all that have been.
    open: Vec<PathBuf>,
    loaded: FxHashMap<PathBuf, Arc<Source>>,
    files: Rc<Files>,
    /// How many files have been read and how many bytes, counting each time.
    loads: usize,
    bytes: usize,
    /// Set by `quit`, and when a limit on loading is passed.
    stopped: bool,
}

impl Reader {
    pub(in crate::syntax) fn new(files: Rc<Files>) -> Self {
        Self {
            files,
            database: Database::default(),
            commands: Vec::new(),
            sources: Vec::new(),
            current: "CONVERSION".into(),
            lacking: None,
            unrun: Vec::new(),
            automatic: vec!["BOOL".into()],
            settings: Settings::default(),
            splitter: Splitter::default(),
            has_loop: false,
            open: Vec::new(),
            loaded: FxHashMap::default(),
            loads: 0,
            bytes: 0,
            stopped: false,
        }
    }

    /// Reads commands against the modules of a session, which stay as they are. The last needs no period.
    pub fn typed(database: &mut Database, source: &Arc<Source>, module: &str) -> Typed {
        let selected = database.selected.clone();
        database.take_diagnostics();
        let mut reader =
            Self { database: std::mem::take(database), current: module.into(), ..Self::new(Rc::default()) };
        let is_ended = lex(source, 0..source.text.len()).0.last().is_some_and(|last| last.is("."));
        let source = &if is_ended {
            source.clone()
        } else {
            Source::new(&source.name, None, format!("{}\n.", source.text))
        };
        let ((tokens, mut faults), parsing) =
            (lex(source, 0..source.text.len()), Parsing::of_sentences(source));
        let mut input = parsing.input(&tokens);
        while is_command(input.peek(0)) {
            input = reader.command(input);
        }
        faults.extend(parsing.take_faults().into_iter().chain(reader.database.take_diagnostics()));
        faults.extend((!input.is_empty()).then(|| input.expected("a command")));
        (*database, database.selected) = (reader.database, selected);
        let error = faults.into_iter().find(|fault| fault.severity == Severity::Error);
        error.map_or(Ok((reader.commands, reader.current.to_string())), Err)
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
        let parsing = Parsing::of_sentences(&source);
        let mut input = parsing.input(&tokens);
        while !self.stopped {
            let first = self.database.diagnostics.len();
            let is_load = matches!(input.peek(0), "load" | "sload" | "in");
            let (rest, more) = self.item(input, &mut directory);
            parsing.take_faults().into_iter().for_each(|fault| self.database.report(fault));
            input = rest;
            let end = if input.is_empty() { usize::MAX } else { input.offset };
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

    /// Reads one definition or command. Gives what follows it, and whether the file goes on.
    fn item<'a>(&mut self, input: Tokens<'a>, directory: &mut PathBuf) -> (Tokens<'a>, bool) {
        let (word, line) = (input.peek(0), || rest_of_line(input));
        let rest = match word {
            "" => return (input, false),
            "eof" | "quit" | "q" => {
                self.stopped = word != "eof";
                return (input.after(1), false);
            }
            "load" | "sload" | "in" => {
                self.load(line().1, word == "sload", directory).unwrap_or_else(|fault| input.report(fault));
                line().0
            }
            "cd" => {
                *directory = directory.join(written_path(line().1.text()));
                line().0
            }
            "ls" | "ll" | "pwd" | "pushd" | "popd" => {
                input.report(Diagnostic::warning(input.here(), format!("`{word}` is ignored")));
                line().0
            }
            pasted::PROMPT => {
                let error = Diagnostic::error(input.here(), "`Maude>` is Maude's prompt, and no command");
                input.report(error.help("leave it out; what follows it is read all the same"));
                input.after(1)
            }
            "." => input.after(1),
            "(" => self.full_maude(input),
            _ if word == "view" || Flavor::opened_by(word).is_some() => self.definition(input),
            _ if starts_item(word) => self.command(input),
            _ if is_foreign_comment(word) => after_foreign_comment(input),
            _ => after_stray_text(input),
        };
        (rest, true)
    }

    fn definition<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        let Self { splitter, automatic, .. } = self;
        let (rest, definition) = DefinitionReader { splitter, automatic, library: false }.read(input);
        self.database.met.meet(input.first(input.len() - rest.len()).rest.iter().map(|it| &*it.text));
        if let Some(Definition::Module(module)) = &definition {
            (self.current, self.lacking) = (module.header.name.clone(), None);
        }
        if let Some(Err(Failure::Declined(_))) = definition.map(|it| self.database.define(it)) {
            // Its text may use syntax that only the declined feature has.
            input.parsing.take_faults();
        }
        rest
    }

    /// What stands in parentheses is meant for Full Maude, unless the spec has started a `loop` of its own.
    fn full_maude<'a>(&mut self, input: Tokens<'a>) -> Tokens<'a> {
        let (rest, inside) = match run(parenthesised, input) {
            Ok(read) => read,
            Err(fault) => {
                input.report(fault);
                return input.after(usize::MAX);
            }
        };
        let mut left = inside;
        while !left.is_empty() {
            left = match left.peek(0) {
                word if word == "view" || Flavor::opened_by(word).is_some() => self.definition(left),
                word if is_command(word) && !self.has_loop => self.command(left),
                _ if self.has_loop => {
                    let action = Action::Unsupported(declined::LOOP_MODE.to_owned());
                    let (span, settings) = (input.up_to(rest), self.settings);
                    self.commands.push(Command { name: "full-maude", action, module: None, span, settings });
                    input.report(declined::warning(input.here(), declined::LOOP_MODE));
                    break;
                }
                _ => {
                    input.report(left.expected("a module, a view or a command"));
                    break;
                }
            };
        }
        rest
    }

    /// `span` is the rest of the line.
    fn load(&mut self, span: Span, once: bool, directory: &Path) -> Parsed<()> {
        let line = span.text();
        // The name is the whole line if there is such a file, and else its first word, as for Maude.
        let quoted = line.strip_prefix('"').and_then(|rest| rest.split('"').next());
        let is_gap = |&(at, c): &(usize, char)| c.is_whitespace() && !line[..at].ends_with('\\');
        let word = line.char_indices().find(is_gap).map_or(line, |(at, _)| &line[..at]);
        let names = [quoted.unwrap_or(line), line.trim_end_matches([' ', '.']), word];
        if word.is_empty() {
            return Err(Diagnostic::error(span, "expected the name of a file"));
        }
        // Maude's own files are among the folders of `MAUDE_LIB`, and the library stands for those.
        let standard = library::standard_file(quoted.unwrap_or(word));
        if library::is_full_maude(quoted.unwrap_or(word)) {
            return Ok(());
        }
        let libraries = std::env::var_os("MAUDE_LIB").filter(|_| standard.is_none()).unwrap_or_default();
        let libraries: Vec<PathBuf> =
            std::env::split_paths(&libraries).filter(|it| !it.as_os_str().is_empty()).collect();
        let mut folders = [directory].into_iter().chain(libraries.iter().map(PathBuf::as_path));
        let Some(path) = folders.find_map(|folder| names.iter().find_map(|name| self.find(folder, name)))
        else {
            return match standard {
                Some(None) => Ok(()),
                Some(Some(reason)) => Err(declined::warning(span, reason)),
                None => {
                    self.lacking = Some(names[0].into());
                    Err(Diagnostic::error(span.clone(), format!("cannot find the file `{}`", names[0])).help(
                        format!(
                            "it was looked for in `{}`{}",
                            identity(&directory.join(".")).display(),
                            if libraries.is_empty() { "" } else { " and in the folders of MAUDE_LIB" }
                        ),
                    ))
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
        let source = self.loaded.get(&known).cloned().map_or_else(|| self.files.read(&path), Ok);
        self.file(source.map_err(|error| error.label(span, "it is loaded here"))?);
        Ok(())
    }

    /// An ordinary file of that name, with or without one of the extensions that Maude adds.
    fn find(&self, directory: &Path, name: &str) -> Option<PathBuf> {
        let stem = directory.join(written_path(name)).into_os_string();
        let with =
            |extension: &str| PathBuf::from(OsString::from_iter([stem.as_os_str(), extension.as_ref()]));
        let path = ["", ".maude", ".fm", ".obj"].into_iter().map(with).find(|path| self.files.has(path))?;
        // Detours pile up when files load each other.
        Some(without_detours(&path)).filter(|tidy| identity(tidy) == identity(&path)).or(Some(path))
    }
}

/// What follows the line of a keyword, and the rest of that line without a comment after it.
fn rest_of_line(input: Tokens<'_>) -> (Tokens<'_>, Span) {
    let rest = input.after_line();
    (rest, input.first(input.len() - rest.len()).after(1).up_to(rest))
}

/// Reports text that starts nothing, and passes over it up to the next line that starts a definition or a command.
fn after_stray_text(input: Tokens<'_>) -> Tokens<'_> {
    input
        .report(input.expected_among("a module, a view or a command", super::command::ITEMS.iter().copied()));
    let mut lines = std::iter::successors(Some(input.after_line()), |line| Some(line.after_line()));
    lines.find(|line| line.is_empty() || starts_item(line.peek(0))).unwrap_or(input)
}
