//! Diagnostics with their source lines, in the style of rustc.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::syntax::{Diagnostic, Severity, file::printable};
use crate::theory::{Source, Span};

/// A clause that offers a name, if there is one.
pub fn did_you_mean(name: Option<&str>) -> String {
    name.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

/// A line of more bytes is shown only around its marks.
const LONG_LINE: usize = 130;
/// The bytes kept on each side of a mark in a long line.
const AROUND: usize = 40;
/// A span of more lines is marked on its first line only.
const MOST_LINES: usize = 6;
/// The bytes kept of a message, which may quote a huge term.
const LONG_MESSAGE: usize = 2000;

/// The text of a diagnostic, without a final line end. Its only control characters are those of `color`.
pub fn render(diagnostic: &Diagnostic, color: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(message(&diagnostic.message)));
    let mut shown: Option<&Arc<Source>> = None;
    for excerpt in excerpts(&diagnostic.labels) {
        let span = excerpt.labels[0].span;
        if !shown.replace(&span.source).is_some_and(|source| Arc::ptr_eq(source, &span.source)) {
            let origin = Origin::path(printable(&span.source.name));
            group = group.element(origin.line(span.line()).char_column(span.column()));
        }
        group = group.element(excerpt.snippet());
    }
    let group = group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(message(help))));
    let renderer = if color { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(4 * LONG_LINE).render(&[group]);
    // An origin keeps the true column of a line that is cut. The snippet after it gets an empty one of its own.
    let is_empty_origin =
        |line: &str| !line.contains('|') && line.trim_end_matches("\x1b[0m").ends_with("::: ");
    text.lines().filter(|line| !is_empty_origin(line)).collect::<Vec<_>>().join("\n")
}

fn message(text: &str) -> String {
    if text.len() <= LONG_MESSAGE {
        return printable(text).into_owned();
    }
    let head = &text[..text.floor_char_boundary(LONG_MESSAGE / 2)];
    let tail = &text[text.ceil_char_boundary(text.len() - LONG_MESSAGE / 4)..];
    format!("{} … {}", printable(head), printable(tail))
}

struct Label<'a> {
    span: &'a Span,
    range: Range<usize>,
    text: &'a str,
    primary: bool,
}

/// Labels that lie close enough to share their lines.
struct Excerpt<'a> {
    first: usize,
    last: usize,
    labels: Vec<Label<'a>>,
}

fn excerpts(labels: &[(Span, String)]) -> Vec<Excerpt<'_>> {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (index, (span, text)) in labels.iter().enumerate() {
        let source = &span.source;
        if source.text.is_empty() {
            continue;
        }
        let start = source.text.floor_char_boundary(span.range.start.min(source.text.trim_end().len()));
        let mut end = source.text.ceil_char_boundary(span.range.end.max(start));
        let first = source.line_of(start);
        if span.last_line() >= first + MOST_LINES {
            end = source.line_range(first).end;
        }
        end = start + source.text[start..end].trim_end().len();
        let last = source.line_of(end);
        let label = Label { span, range: start..end, text, primary: index == 0 };
        let near = |excerpt: &&mut Excerpt| {
            Arc::ptr_eq(&excerpt.labels[0].span.source, source)
                && first <= excerpt.last + MOST_LINES
                && excerpt.first <= last + MOST_LINES
        };
        match excerpts.iter_mut().find(near) {
            Some(excerpt) => {
                (excerpt.first, excerpt.last) = (excerpt.first.min(first), excerpt.last.max(last));
                excerpt.labels.push(label);
            }
            None => excerpts.push(Excerpt { first, last, labels: vec![label] }),
        }
    }
    excerpts
}

impl Excerpt<'_> {
    fn snippet(&self) -> Snippet<'static, annotate_snippets::Annotation<'static>> {
        let source = &self.labels[0].span.source;
        let mut marks: Vec<usize> = self.labels.iter().flat_map(|l| [l.range.start, l.range.end]).collect();
        marks.sort_unstable();
        marks.dedup();

        // The lines are copied piece by piece, from mark to mark, to learn where each mark lands.
        let (mut text, mut moved) = (String::new(), Vec::new());
        for line in self.first..=self.last {
            let range = source.line_range(line);
            let end = range.start + source.text[range.clone()].trim_end_matches('\n').len();
            let long = range.len() > LONG_LINE;
            let mut at = range.start;
            for &mark in marks.iter().filter(|mark| (range.start..=end).contains(mark)) {
                let head = if at == range.start { 0 } else { AROUND };
                copy(&mut text, &source.text[at..mark], long.then_some((head, AROUND)));
                moved.push(text.len());
                at = mark;
            }
            copy(&mut text, &source.text[at..end], long.then_some((AROUND, 0)));
            text.push('\n');
        }
        let place = |mark: usize| moved[marks.partition_point(|&other| other < mark)];
        let annotations = self.labels.iter().map(|label| {
            let kind = if label.primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            let caption = (!label.text.is_empty()).then(|| message(label.text));
            kind.span(place(label.range.start)..place(label.range.end)).label(caption)
        });
        Snippet::source(text).line_start(self.first).annotations(annotations)
    }
}

/// Appends `piece`, or only so many bytes of its head and its tail.
fn copy(text: &mut String, piece: &str, keep: Option<(usize, usize)>) {
    match keep.filter(|(head, tail)| piece.len() > head + tail + 3) {
        Some((head, tail)) => {
            text.push_str(&printable(&piece[..piece.floor_char_boundary(head)]));
            text.push('…');
            text.push_str(&printable(&piece[piece.ceil_char_boundary(piece.len() - tail)..]));
        }
        None => text.push_str(&printable(piece)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn source(text: impl Into<String>) -> Arc<Source> {
        Source::new("a.maude", None, text.into())
    }

    #[test]
    fn it_shows_the_place_the_line_and_the_help() {
        let source = source("op double\n\neq duoble\x1b .\n");
        let error = Diagnostic::error(source.span(14..20), "no operator `duoble`")
            .label(source.span(3..9), "declared here")
            .help("did you mean `double`?");
        let expected = "\
error: no operator `duoble`
 --> a.maude:3:4
  |
1 | op double
  |    ------ declared here
2 |
3 | eq duoble␛ .
  |    ^^^^^^
  |
  = help: did you mean `double`?";
        assert_eq!(render(&error, false), expected);
    }

    #[test]
    fn a_huge_line_is_cut_and_keeps_its_column() {
        let source = source(format!("{}oops{}", "s(".repeat(500_000), ")".repeat(500_000)));
        let text = render(&Diagnostic::error(source.span(1_000_000..1_000_004), "x".repeat(99_999)), false);
        assert!(
            text.contains("a.maude:1:1000001") && text.contains("s(oops)") && text.len() < 2000,
            "{text}"
        );
    }

    #[test]
    fn any_span_can_be_shown() {
        let source = source("é\n\n\t∧ b\n1\n2\n3\n4\n5\n6\n\n");
        for start in 0..source.text.len() + 2 {
            for end in start..source.text.len() + 2 {
                let error = Diagnostic::error(source.span(start..end), "wrong");
                assert!(render(&error, false).contains("a.maude:"));
            }
        }
    }
}
