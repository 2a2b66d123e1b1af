//! A versioned TOML file whose faults are reported with their lines.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::syntax::{Diagnostic, file};
use crate::theory::Source;

/// The version of the formats of the configuration, the themes and the history.
pub const VERSION: i64 = 1;

pub struct Document(Arc<Source>);

impl Document {
    pub fn new(name: &str, text: &str) -> Self {
        Self(Source::new(name, None, text.to_owned()))
    }

    /// The file at `path`, if there is one.
    pub fn read(path: &Path) -> Result<Option<Self>, Diagnostic> {
        path.exists().then(|| file::read(path).map(Self)).transpose()
    }

    /// The version is looked at first, so that a newer file is not blamed for its new keys.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<Spanned<i64>>,
        }
        match self.deserialize::<Header>()?.version {
            Some(version) if *version.get_ref() != VERSION => Err(self
                .error(version.span(), format!("version {version} is not supported"))
                .help(format!("this release reads version {VERSION}"))),
            _ => self.deserialize(),
        }
    }

    fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        toml::from_str(&self.0.text)
            .map_err(|error| self.error(error.span().unwrap_or(0..0), error.message()))
    }

    pub fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.0.span(range), message)
    }
}
