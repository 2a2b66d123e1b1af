//! The whole term at the selected row, folded to fit, and the row's bindings.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::debug::{Bindings, Command, Highlight, TermView, Within};
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Folding, Layout, Position};

/// Where the lines of a layout begin, with their indentation. A part that does not fit on the rest of a line
/// begins the next, one step further in than the line on which its parent began. A chain of last arguments, as in a
/// list, fills its lines instead.
fn breaks(layout: &Layout, width: usize) -> Vec<(usize, usize)> {
    let (text, parts) = (&layout.text, &layout.parts);
    let mut tails: Vec<Option<usize>> = vec![None; parts.len()];
    for (index, part) in parts.iter().enumerate() {
        let is_last =
            |&parent: &usize| text[part.range.end..parts[parent].range.end].bytes().all(|it| it == b')');
        part.parent.filter(is_last).into_iter().for_each(|parent| tails[parent] = Some(index));
    }
    let (mut lines, mut indents) = (vec![(0, 0)], Vec::with_capacity(parts.len()));
    for (index, part) in parts.iter().enumerate() {
        let (start, indent) = lines[lines.len() - 1];
        let link = tails[index].filter(|_| part.parent.is_some_and(|parent| tails[parent] == Some(index)));
        let end = link.map_or(part.range.end, |next| parts[next].range.start);
        if let Some(parent) = part.parent
            && indent + text[start.min(end)..end].width() >= width
            && let Some(space) = text[..part.range.start].rfind(' ')
            && space > start.max(parts[parent].range.start)
        {
            let outer: usize = indents[parent];
            lines.push((space + 1, (if link.is_some() { outer.max(2) } else { outer + 2 }).min(width / 3)));
        }
        indents.push(lines[lines.len() - 1].1);
    }
    lines
}

/// A stretch of a layout, with each piece in the role of the last mark that covers it and linked to its subterm.
fn paint(layout: &Layout, stretch: Range<usize>, marks: &[(Range<usize>, Role)], above: &Position) -> Text {
    let inside = |at: &usize| stretch.contains(at);
    let mut cuts: Vec<usize> =
        layout.parts.iter().flat_map(|it| [it.range.start, it.range.end]).filter(inside).collect();
    cuts.extend([stretch.start, stretch.end]);
    cuts.sort_unstable();
    cuts.dedup();
    let piece = |cut: &[usize]| {
        let role = marks.iter().rfind(|(range, _)| range.contains(&cut[0])).map_or(Role::Term, |mark| mark.1);
        let position = layout.part_at(cut[0]).map(|part| layout.position(part)).unwrap_or_default();
        let link = Command::Subterm(Within::At(Position([&above.0[..], &position.0].concat())));
        Text::new(role, &layout.text[cut[0]..cut[1]]).linked(&link)
    };
    Text::join(cuts.windows(2).map(piece), "")
}

/// Scrolled to keep the selection, else the event's own subterm, within `height` lines.
pub fn lines(view: &TermView, pen: &Pen, height: usize) -> Vec<Text> {
    let (focus, top) = (&view.focus, view.zoom.clone().unwrap_or_default());
    let role = match focus.highlight {
        Highlight::None => Role::Term,
        Highlight::Redex => Role::Redex,
        Highlight::Changed => Role::Changed,
    };
    let within =
        |position: &Position| position.0.strip_prefix(&top.0[..]).map(|rest| Position(rest.to_vec()));
    let (at, selection) = (within(&focus.at), view.selection.as_ref().and_then(within));
    let characters = (pen.width * height.max(1) * 4 / 5).clamp(16, 6000);
    let folding = Folding { characters, keep: selection.as_ref().or(at.as_ref()), ..Folding::default() };
    let layout = pen.printer().layout(focus.whole.at(&top).unwrap_or(&focus.whole), folding);
    let marks = [(at, role), (selection, Role::Selected)].into_iter();
    let marks: Vec<_> =
        marks.filter_map(|(position, role)| Some((layout.range(&position?)?, role))).collect();

    let starts = breaks(&layout, pen.width.saturating_sub(2));
    let ends = starts.iter().skip(1).map(|(start, _)| start - 1).chain([layout.text.len()]);
    let is_part = !(focus.complete && top.is_root() && layout.top.is_root());
    let line = |(&(start, indent), end): (&(usize, usize), usize)| {
        let lead = faint(if is_part && start == 0 { "… " } else { "" }).indented(indent);
        lead.then(paint(&layout, start..end, &marks, &top))
    };
    let mut lines = pen.wrap(starts.iter().zip(ends).map(line));
    let has = |role| lines.iter().position(|line| line.0.iter().any(|piece| piece.role == role));
    let wanted = has(Role::Selected).or_else(|| has(role)).unwrap_or(0);
    lines.drain(..wanted.saturating_sub(height / 2).min(lines.len().saturating_sub(height)));
    lines.truncate(height);
    lines
}

pub fn bindings(Bindings { values, extension, .. }: &Bindings, pen: &Pen) -> Vec<Text> {
    let names: Vec<Text> =
        values.iter().map(|(var, ..)| Text::new(Role::Variable, pen.printer().var(var))).collect();
    let column = names.iter().map(Text::width).max().unwrap_or(0).min(pen.width / 3);
    let value = pen.sized(pen.width.saturating_sub(column + 3) * 2);
    let mut lines = Vec::new();
    for (name, (_, term, is_absent)) in names.into_iter().zip(values) {
        lines.push(name.padded(column).say(" ↦ ").then(value.value(term)).then(Pen::absence(*is_absent)));
    }
    for (word, terms) in [("before it: ", &extension.0), ("beside it: ", &extension.1)] {
        let shown = terms.iter().take(8).map(|term| pen.sized(pen.width / 2).term(term));
        let rest = (terms.len() > 8).then(|| faint("and more"));
        lines.extend((!terms.is_empty()).then(|| faint(word).then(Text::join(shown.chain(rest), ", "))));
    }
    pen.wrap(lines)
}
