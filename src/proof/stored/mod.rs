//! The JSON form of a proof. Its nodes are a flat list, so that no reader needs a deep stack.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{NodeId, State};
use crate::syntax::{Diagnostic, FileList, Severity, file};
use crate::theory::{Source, StatementId, Theory, squeezed};

mod read;
mod write;

const FORMAT: &str = "reduct-proof";
const VERSION: u64 = 1;
/// The largest proof that is read.
const MOST_BYTES: usize = 2 << 30;

/// A proof whose terms are text.
#[derive(Serialize, Deserialize)]
pub struct Document {
    format: String,
    version: u64,
    /// The file that declares the module, as it was named.
    pub file: PathBuf,
    #[serde(default, skip_serializing_if = "is_default")]
    files: FileList,
    pub module: String,
    /// Those that it uses, so that they are found again when their lines have moved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    statements: Vec<StoredStatement>,
    goal: StoredGoal,
    nodes: Vec<StoredNode>,
}

#[derive(Serialize, Deserialize)]
struct StoredStatement {
    rule: String,
    #[serde(default, skip_serializing_if = "is_default")]
    namesakes: usize,
    text: String,
    /// How many statements of the same text come before it, as in the instances of a module.
    #[serde(default, skip_serializing_if = "is_default")]
    twins: usize,
}

#[derive(Default, Serialize, Deserialize)]
struct StoredGoal {
    command: String,
    term: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bound: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gas: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    depth: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    arrow: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pattern: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    condition: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    part: bool,
    /// Of a chosen path, and whether the rules go on beyond them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    steps: Vec<StoredStep>,
    #[serde(default, skip_serializing_if = "is_default")]
    by_rules: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredStep {
    relation: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rule: Option<String>,
    to: String,
}

#[derive(Serialize, Deserialize)]
struct StoredNode {
    id: NodeId,
    inference: String,
    state: State,
    from: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    relation: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    to: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sort: Option<String>,
    /// From 1.
    #[serde(default)]
    position: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    context: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rule: Option<String>,
    /// How many statements of the same name come before it.
    #[serde(default, skip_serializing_if = "is_default")]
    namesakes: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    substitution: Option<Map<String, Value>>,
    #[serde(default, skip_serializing_if = "is_default")]
    extension: Extension,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lemma: Option<NodeId>,
    #[serde(default, skip_serializing_if = "is_default")]
    stuck: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    elided: bool,
    #[serde(default)]
    premises: Vec<NodeId>,
    #[serde(default, skip_serializing_if = "is_default")]
    beside: Vec<NodeId>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Extension {
    before: Vec<String>,
    after: Vec<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Document {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let name = if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() };
        let source = file::decode(&name, Some(path), file::bytes(path, MOST_BYTES)?)?;
        Self::parse(&source)
    }

    /// The files to load for it: where they were, or else as seen from the proof at `path`, or beside it.
    pub fn given(&self, path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
        let folder = path.parent().unwrap_or(path);
        let find = |named: &PathBuf| {
            let places =
                [named.clone(), folder.join(named), folder.join(named.file_name().unwrap_or_default())];
            places.into_iter().find(|path| path.is_file()).ok_or_else(|| {
                Diagnostic::from(format!("the proof is about {}, which is not there", named.display()))
                    .help("open its spec, and then the proof with the debugger's command `open PATH`")
            })
        };
        let given =
            if self.files.given.is_empty() { std::slice::from_ref(&self.file) } else { &self.files.given };
        given.iter().map(find).collect()
    }

    pub fn parse(source: &std::sync::Arc<Source>) -> Result<Self, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<String>,
            version: Option<u64>,
        }
        let refuse =
            |why: String| Diagnostic::new(Severity::Error, format!("cannot read {}: {why}", source.name));
        let malformed = |error: serde_json::Error| {
            let at = source.line_range(error.line()).start + error.column().saturating_sub(1);
            refuse(format!("it is not a proof in JSON: {error}")).label(source.span(at..at + 1), "")
        };
        let header: Header = serde_json::from_str(&source.text).map_err(malformed)?;
        match (header.format.as_deref(), header.version) {
            (Some(FORMAT), Some(VERSION)) => serde_json::from_str(&source.text).map_err(malformed),
            (Some(FORMAT), Some(version)) => {
                Err(refuse(format!("it has version {version}, and this reduct reads version {VERSION}")))
            }
            _ => Err(refuse("it is not a proof".into()).help("`reduct trace --json` writes one")),
        }
    }
}

/// The statements by name. The folder of a file is no part of it, so that a proof can move with its spec.
fn statements_by_name(theory: &Theory) -> FxHashMap<String, Vec<StatementId>> {
    let mut by_name: FxHashMap<String, Vec<StatementId>> = FxHashMap::default();
    for (id, statement) in theory.entries() {
        by_name.entry(without_folder(&statement.name()).to_owned()).or_default().push(id);
    }
    by_name
}

fn statements_by_text(theory: &Theory) -> FxHashMap<String, Vec<StatementId>> {
    let mut by_text: FxHashMap<String, Vec<StatementId>> = FxHashMap::default();
    for (id, statement) in theory.entries().filter(|(_, it)| !it.library) {
        by_text.entry(squeezed(statement.span.text())).or_default().push(id);
    }
    by_text
}

fn without_folder(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}
