//! The tokens that Maude's lexer makes and the mixfix parser reads.

use std::ops::Range;
use std::sync::Arc;

/// One token. Each of `( ) [ ] { } ,` is a token of its own, unless a backquote escapes it. Everything else
/// is as written: `X:Nat`, `.Nat`, `s_^3`, `1/2`, a string with its quotes and escapes, a name with its
/// backquotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    /// Shared, so that a lexer can keep one copy of each spelling.
    pub text: Arc<str>,
    /// The bytes of the source that it was read from.
    pub range: Range<usize>,
}

impl Token {
    pub fn new(text: impl Into<Arc<str>>, range: Range<usize>) -> Self {
        Self { text: text.into(), range }
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// The bytes from the first token to the last, if there is any.
    pub fn extent(tokens: &[Token]) -> Option<Range<usize>> {
        Some(tokens.first()?.range.start..tokens.last()?.range.end)
    }
}
