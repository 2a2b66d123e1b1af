//! Who declared a sort or an operator. It survives renamings, so the library is known by it and not by names.

use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Provenance {
    #[default]
    User,
    /// The standard library, under this name.
    Library(Arc<str>),
    /// A theory. Its sorts may hold more values than its operators build.
    Theory,
    /// A parameter. A view may map it to anything that meets the parameter's theory.
    Parameter,
}

impl Provenance {
    /// The name that it has in the library's text.
    pub fn library_name(&self) -> Option<&str> {
        if let Self::Library(name) = self { Some(name) } else { None }
    }

    pub fn is_library(&self) -> bool {
        matches!(self, Self::Library(_))
    }

    /// Whether the module leaves open what it stands for.
    pub fn is_loose(&self) -> bool {
        matches!(self, Self::Theory | Self::Parameter)
    }
}
