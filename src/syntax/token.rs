//! The tokens that each lexer makes and each parser reads.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

/// One token. In Maude each of `( ) [ ] { } ,` is a token of its own, unless a backquote escapes it. Everything else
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

    /// The parts of a line between its spaces.
    pub fn words(line: &str) -> Vec<Self> {
        let start = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
        line.split_whitespace().map(|word| Self::new(word, start(word)..start(word) + word.len())).collect()
    }

    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }

    /// The bytes from the first token to the last, if there is any.
    pub fn extent(tokens: &[Token]) -> Option<Range<usize>> {
        Some(tokens.first()?.range.start..tokens.last()?.range.end)
    }
}

/// Makes tokens that share one copy of each spelling.
#[derive(Default)]
pub struct Spellings(FxHashSet<Arc<str>>);

impl Spellings {
    /// The token for `text`, which starts at the byte `start`.
    pub fn token(&mut self, text: &str, start: usize) -> Token {
        let shared = self.0.get(text).cloned().unwrap_or_else(|| {
            let shared: Arc<str> = text.into();
            self.0.insert(Arc::clone(&shared));
            shared
        });
        Token::new(shared, start..start + text.len())
    }
}
