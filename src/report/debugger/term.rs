//! The whole term at the selected row, folded to fit, and the row's bindings.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::debug::{Bindings, Command, Highlight, TermView, Within};
use crate::report::{Pen, Role, Text, faint};
use crate::term::{Folding, Layout, Position};

/// Where the lines of a layout begin, with their indentation. A part that does not fit on the rest of a line
/// begins the next, one step further in than the line on which its parent began. A chain of last arguments, as in a
/// list, fills its lines instead. In a collection that does not fit on a line, each object has a line of its own, and so
/// has what a `format` attribute puts on one.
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
        if let Some(parent) = part.parent {
            let (outer, whole): (usize, _) = (indents[parent], &parts[parent].range);
            let is_crowded = outer + text[whole.clone()].width() >= width;
            // Where operators are tight, as in `a,b`, a line can begin without a space before it.
            let opening = text[..part.range.start].trim_end_matches('(').len();
            let asked =
                layout.breaks.iter().copied().find(|at| (start.max(whole.start)..opening).contains(at));
            let is_own_line = is_crowded && part.is_item && opening > start && part.index > 0;
            let space = text[..part.range.start]
                .rfind(' ')
                .filter(|&at| at > start.max(whole.start))
                .map(|at| at + 1);
            let is_first =
                whole.start <= lines.iter().rfind(|line| line.0 <= whole.start).map_or(0, |line| line.0);
            if is_own_line {
                lines.push((opening, (if is_first { outer } else { outer + 2 }).min(width / 3)));
            } else if let Some(at) = asked
                .map(|at| at + 1)
                .filter(|_| is_crowded)
                .or(space.filter(|_| indent + text[start.min(end)..end].width() >= width))
            {
                lines.push((at, (if link.is_some() { outer.max(2) } else { outer + 2 }).min(width / 3)));
            }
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
    let [changed, folded] =
        [&focus.changed, &view.folded].map(|all| Vec::from_iter(all.iter().filter_map(within)));
    let keep = selection.as_ref().or(changed.first()).or(at.as_ref());
    let folding = Folding { characters, keep, folded: &folded, ..Folding::default() };
    let layout = pen.printer().layout(focus.whole.at(&top).unwrap_or(&focus.whole), folding);
    let own = at.clone().filter(|_| changed.is_empty()).into_iter().chain(changed.iter().cloned());
    let marks = own.map(|it| (Some(it), role)).chain([(selection.clone(), Role::Selected)]);
    let marks: Vec<_> =
        marks.filter_map(|(position, role)| Some((layout.range(&position?)?, role))).collect();

    let starts = breaks(&layout, pen.width.saturating_sub(2));
    let ends = starts.iter().skip(1).map(|&(start, _)| start).chain([layout.text.len()]);
    let is_part = !(focus.complete && top.is_root() && layout.top.is_root());
    let line = |(&(start, indent), end): (&(usize, usize), usize)| {
        let lead = faint(if is_part && start == 0 { "… " } else { "" }).indented(indent);
        lead.then(paint(&layout, start..end, &marks, &top)).trimmed()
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
