//! A graph as a figure for slides, in TikZ or SVG. It is laid out in the cells of a typewriter font, so both agree
//! and neither needs to measure text.

use std::fmt::Write;

use super::Graph;
use super::layout::{Flow, Item, Kind, Layers, Span};
use crate::report::proof::verbatim;
use crate::report::{Role, Text};

/// In cells: where a term is broken.
const WIDEST: usize = 72;
/// In rows, between two layers.
const GAP: f64 = 1.6;

type Point = (f64, f64);

/// A box or the label of an edge, by its top left corner.
struct Block {
    at: Point,
    size: Point,
    lines: Vec<Text>,
    /// A label has none.
    frame: Option<Role>,
}

struct Stroke {
    ends: [Point; 2],
    role: Role,
    /// Whether it has an arrowhead at its second end.
    arrives: bool,
}

#[derive(Default)]
pub struct Figure {
    blocks: Vec<Block>,
    strokes: Vec<Stroke>,
    size: Point,
}

/// As a name for TikZ and as a colour for SVG. Words and marks say the same, so a figure may be printed in grey.
fn colour(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Success | Role::Changed => ("green!45!black", "#007300"),
        Role::Failure | Role::Clash => ("red!75!black", "#bf0000"),
        Role::Warning => ("orange!80!black", "#cc6600"),
        Role::Rule | Role::Accent => ("blue!65!black", "#0000a6"),
        Role::Faint | Role::Border => ("black!65", "#595959"),
        _ => ("black", "#000000"),
    }
}

impl Figure {
    pub fn new(title: &[Text], graph: &Graph, flow: Flow) -> Self {
        let wrapped = |lines: Vec<Text>| -> Vec<Text> {
            lines
                .into_iter()
                .filter(|line| !line.is_empty())
                .flat_map(|line| line.wrapped(WIDEST, 2))
                .collect()
        };
        let lines = |kind: Kind| match kind {
            Kind::Node(node) => {
                let label = &graph.raw_nodes()[node].weight;
                wrapped(
                    [label.text.clone()]
                        .into_iter()
                        .chain(label.details.iter().map(Text::plain))
                        .chain([label.tag.clone()])
                        .collect(),
                )
            }
            Kind::Label(edge) => {
                let edge = &graph.raw_edges()[edge];
                wrapped(vec![
                    Text::plain(if edge.source() == edge.target() { "↺ " } else { "" })
                        .then(edge.weight.text.clone()),
                ])
            }
            Kind::Passage(_) => Vec::new(),
        };
        let width = |lines: &[Text]| lines.iter().map(Text::width).max().unwrap_or(0) as i32 + 2;
        let item = |node: usize| Item {
            kind: Kind::Node(node),
            layer: 0,
            x: 0,
            y: 0,
            width: width(&lines(Kind::Node(node))),
            height: 0,
        };
        let spans = graph.raw_edges().iter().enumerate().map(|(edge, raw)| Span {
            edge,
            from: raw.source().index(),
            to: raw.target().index(),
            label_width: width(&lines(Kind::Label(edge))),
        });
        let Layers { items, links, rows } =
            Layers::new((0..graph.node_count()).map(item).collect(), &Vec::from_iter(spans), flow);

        let (mut figure, title) = (Self::default(), wrapped(title.to_vec()));
        let heading = Block {
            at: (0.0, 0.0),
            size: (f64::from(width(&title)), title.len() as f64),
            lines: title,
            frame: None,
        };
        let (mut top, mut extents) = (heading.size.1 + 0.5, vec![(0.0, 0.0); items.len()]);
        figure.blocks.push(heading);
        for row in rows {
            let mut bottom = top;
            for &id in &row {
                let (item, lines) = (&items[id], lines(items[id].kind));
                let frame = if let Kind::Node(node) = item.kind {
                    Some(graph.raw_nodes()[node].weight.role)
                } else {
                    None
                };
                let size =
                    (f64::from(item.width), lines.len() as f64 + if frame.is_some() { 0.6 } else { 0.0 });
                (extents[id], bottom) = ((top, top + size.1), bottom.max(top + size.1));
                figure.blocks.push(Block { at: (f64::from(item.x), top), size, lines, frame });
            }
            top = bottom + GAP;
        }
        for link in links {
            let middle = |id: usize| f64::from(items[id].x) + f64::from(items[id].width) / 2.0;
            // A line leaves a wide box above where it goes, so that lines do not all meet in one point.
            let near = |id: usize, other: usize| match items[id].kind {
                Kind::Node(_) => middle(other).clamp(
                    middle(id) - f64::from(items[id].width) / 3.0,
                    middle(id) + f64::from(items[id].width) / 3.0,
                ),
                _ => middle(id),
            };
            let mut ends = [
                (near(link.upper, link.lower), extents[link.upper].1),
                (near(link.lower, link.upper), extents[link.lower].0),
            ];
            ends.rotate_left(usize::from(link.rising));
            let target = items[if link.rising { link.upper } else { link.lower }].kind;
            let arrives = flow != Flow::Undirected && matches!(target, Kind::Node(_));
            figure.strokes.push(Stroke { ends, role: graph.raw_edges()[link.edge].weight.role, arrives });
        }
        figure.size = figure
            .blocks
            .iter()
            .fold((1.0, 1.0), |(x, y), it| (x.max(it.at.0 + it.size.0), y.max(it.at.1 + it.size.1)));
        figure
    }

    /// Each line with where its left end and its middle height are.
    fn lines(&self) -> impl Iterator<Item = (Point, &Text)> {
        self.blocks.iter().flat_map(|block| {
            let first = block.at.1 + (block.size.1 - block.lines.len() as f64) / 2.0 + 0.5;
            block
                .lines
                .iter()
                .zip(0..)
                .map(move |(line, row)| ((block.at.0 + 1.0, first + f64::from(row)), line))
        })
    }

    fn frames(&self) -> impl Iterator<Item = (Point, Point, Role)> {
        self.blocks.iter().filter_map(|block| Some((block.at, block.size, block.frame?)))
    }

    /// A document of one page, which the picture fills.
    pub fn tikz(&self) -> String {
        // The size of a cell in points. TeX has no length above 16,383 of them.
        let (cell, most) = ((5.25, 12.0), 14_000.0);
        let scale = (most / (self.size.0 * cell.0)).min(most / (self.size.1 * cell.1)).min(1.0);
        let mut code = String::from(
            "\\documentclass{article}\n\\usepackage{tikz}\n\\begin{document}\n\\setbox0\\hbox{%\n",
        );
        let _ = writeln!(
            code,
            "\\begin{{tikzpicture}}[x={:.4}pt, y=-{:.4}pt, >=stealth, every node/.style={{anchor=base west, inner sep=0pt, scale={scale:.4}}}]",
            cell.0 * scale,
            cell.1 * scale
        );
        let _ =
            writeln!(code, "\\path (-1,-0.5) rectangle ({:.1},{:.1});", self.size.0 + 1.0, self.size.1 + 0.5);
        for Stroke { ends: [(x, y), (u, v)], role, arrives } in &self.strokes {
            let _ = writeln!(
                code,
                "\\draw[{}{}] ({x:.1},{y:.1}) -- ({u:.1},{v:.1});",
                colour(*role).0,
                if *arrives { ", ->" } else { "" }
            );
        }
        for ((x, y), (width, height), role) in self.frames() {
            let _ = writeln!(
                code,
                "\\draw[{}, fill=white, rounded corners=2pt] ({x:.1},{y:.1}) rectangle ++({width:.1},{height:.1});",
                colour(role).0
            );
        }
        for ((x, y), line) in self.lines() {
            let _ = write!(code, "\\node at ({x:.1},{:.2}) {{", y + 0.27);
            for piece in &line.0 {
                let _ = match (piece.role, colour(piece.role).0) {
                    (Role::Redex, _) => write!(code, "\\underline{{{}}}", verbatim(&piece.text)),
                    (_, "black") => write!(code, "{}", verbatim(&piece.text)),
                    (_, name) => write!(code, "\\textcolor{{{name}}}{{{}}}", verbatim(&piece.text)),
                };
            }
            code.push_str("};\n");
        }
        code + "\\end{tikzpicture}}\n\\ifdefined\\pdfpagewidth \\pdfpagewidth=\\wd0 \\pdfpageheight=\\dimexpr\\ht0+\\dp0\\relax \\fi\n\
                \\hoffset=-1in \\voffset=-1in \\shipout\\box0\n\\end{document}\n"
    }

    pub fn svg(&self) -> String {
        let px = |(x, y): Point| (x * 9.0, y * 20.0);
        let (width, height) = px((self.size.0 + 2.0, self.size.1 + 1.0));
        let mut code = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"-9 -10 {width:.0} {height:.0}\" \
             font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"15\">\n\
             <marker id=\"head\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"8\" markerHeight=\"8\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\"/></marker>\n\
             <rect x=\"-9\" y=\"-10\" width=\"{width:.0}\" height=\"{height:.0}\" fill=\"white\"/>\n"
        );
        for Stroke { ends, role, arrives } in &self.strokes {
            let ([(x, y), (u, v)], head) =
                (ends.map(px), if *arrives { " marker-end=\"url(#head)\"" } else { "" });
            let _ = writeln!(
                code,
                "<path d=\"M{x:.0} {y:.0}L{u:.0} {v:.0}\" stroke=\"{}\"{head}/>",
                colour(*role).1
            );
        }
        for (at, size, role) in self.frames() {
            let ((x, y), (width, height), stroke) = (px(at), px(size), colour(role).1);
            let _ = writeln!(
                code,
                "<rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" rx=\"4\" fill=\"white\" stroke=\"{stroke}\"/>"
            );
        }
        for (at, line) in self.lines() {
            let (x, y) = px(at);
            let _ = write!(code, "<text x=\"{x:.0}\" y=\"{:.0}\" xml:space=\"preserve\">", y + 5.0);
            for piece in &line.0 {
                let text = crate::report::test::xml(&piece.text);
                let line = if piece.role == Role::Redex { " text-decoration=\"underline\"" } else { "" };
                let _ = write!(code, "<tspan fill=\"{}\"{line}>{text}</tspan>", colour(piece.role).1);
            }
            code.push_str("</text>\n");
        }
        code + "</svg>\n"
    }
}
