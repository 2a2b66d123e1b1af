//! The warning for an input that has two readings.

use super::build::Builder;
use super::forest::{NodeId, Reading};
use super::rules::Meaning;
use super::{Diagnostic, Parser, Token};

/// Tokens as one line, with a space wherever the source parts them, and shortened in the middle if long.
pub fn quote(tokens: &[Token]) -> String {
    const SHOWN: usize = 12;
    if tokens.len() > 3 * SHOWN {
        return format!("{} … {}", quote(&tokens[..SHOWN]), quote(&tokens[tokens.len() - SHOWN..]));
    }
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        if at > 0 && tokens[at - 1].range.end != token.range.start {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

impl Parser<'_> {
    /// Both readings of the shortest span that has two.
    pub(super) fn ambiguity(&self, builder: &mut Builder, root: NodeId) -> Option<Diagnostic> {
        let both = builder.forest.ambiguity(root)?;
        let words = both[0].words.clone();
        let mut texts = both.each_ref().map(|reading| grouped(builder, reading));
        let mut remedy = "add parentheses, or give the operators `prec` and `gather` attributes";
        if texts[0] == texts[1] {
            texts =
                both.each_ref().map(|reading| format!("{} {}", texts[0], self.describe(builder, reading)));
            remedy = "say which is meant, as in `(t).Sort`, or rename one of them";
        }
        let [taken, other] = texts;
        let message = format!("`{}` is ambiguous", quote(builder.input.tokens_of(words.clone())));
        let warning = Diagnostic::warning(self.place(builder.input, words), message);
        Some(
            warning
                .help(format!("it is read as {taken}"))
                .help(format!("it could also be {other}"))
                .help(remedy),
        )
    }

    /// What tells a reading from another that is written alike.
    fn describe(&self, builder: &mut Builder, reading: &Reading) -> String {
        let sorts = &self.signature.sorts;
        match (builder.meaning(reading), builder.leaf(reading)) {
            (Some(Meaning::Apply(op) | Meaning::ApplyFlat(op) | Meaning::Iterate(op)), _) => {
                let operator = self.signature.op(op);
                format!(
                    "with `{}`",
                    self.signature.show_declaration(&operator.name, &operator.declarations[0])
                )
            }
            (None, Some(leaf)) => {
                let what = if leaf.as_var().is_some() { "variable" } else { "literal" };
                format!("as a {what} of sort `{}`", sorts.name(leaf.sort()))
            }
            _ => match reading.phrases.first().and_then(|&first| builder.term(first).ok()) {
                Some(term) => format!("in the kind `{}`", sorts.name(sorts.kind(term.sort()))),
                None => String::new(),
            },
        }
    }
}

/// The words of a reading in backquotes, with parentheses around each argument that is not closed in itself.
pub fn grouped(builder: &mut Builder, reading: &Reading) -> String {
    let input = builder.input;
    let mut text = String::new();
    let mut at = reading.words.start;
    let mut append = |words: std::ops::Range<u32>, enclosed: bool| {
        let tokens = input.tokens_of(words.clone());
        let before = input.tokens_of(reading.words.start..words.start).last();
        if before.zip(tokens.first()).is_some_and(|(before, first)| before.range.end != first.range.start) {
            text.push(' ');
        }
        text += &if enclosed { format!("({})", quote(tokens)) } else { quote(tokens) };
    };
    const MOST_PHRASES: usize = 16;
    for &phrase in reading.phrases.iter().take(MOST_PHRASES) {
        let inner = builder.forest.reading(phrase);
        let edge = |phrase: Option<&NodeId>| phrase.map(|&phrase| builder.forest.node(phrase));
        let open = edge(inner.phrases.first()).is_some_and(|first| first.origin == inner.words.start)
            || edge(inner.phrases.last()).is_some_and(|last| last.end == inner.words.end);
        append(at..inner.words.start, false);
        at = inner.words.end;
        append(inner.words, open);
    }
    append(at..reading.words.end, false);
    format!("`{text}`")
}
