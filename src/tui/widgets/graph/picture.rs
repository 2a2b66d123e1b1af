//! The part of a graph that is shown, laid out and painted.

use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::unionfind::UnionFind;
use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use super::route::{Point, Wire, route};
use super::{Graph, Pick};
use crate::report::graph::layout::{Flow, Item, Kind, Layers, Span};
use crate::report::{Role, Text};
use crate::tui::settings::Surface;
use crate::tui::widgets::Canvas;

/// The narrowest box that has room for two ports.
const MIN_WIDTH: usize = 7;
/// A longer text is wrapped to this many lines, and then cut.
const MAX_LINES: usize = 3;

/// The sides of a cell that a line leaves by.
const UP: usize = 1;
const DOWN: usize = 2;
const LEFT: usize = 4;
const RIGHT: usize = 8;
const LIGHT: [&str; 16] = [" ", "│", "│", "│", "─", "╯", "╮", "┤", "─", "╰", "╭", "├", "─", "┴", "┬", "┼"];
const HEAVY: [&str; 16] = [" ", "┃", "┃", "┃", "━", "┛", "┓", "┃", "━", "┗", "┏", "┃", "━", "━", "━", "┃"];

/// A box or an edge's label.
pub struct Shape {
    pub pick: Pick,
    pub place: Item,
    lines: Vec<Text>,
    /// How many of a node's edges are not shown.
    hidden: usize,
}

#[derive(Default)]
pub struct Picture {
    /// In reading order.
    pub shapes: Vec<Shape>,
    wires: Vec<Wire>,
    pub size: Point,
}

impl Picture {
    /// Lays out each connected part by itself, and sets the parts side by side while they fit in `width`.
    pub fn new(
        canvas: &Canvas,
        graph: &Graph,
        (nodes, edges): (&[NodeIndex], &[EdgeIndex]),
        flow: Flow,
        width: u16,
    ) -> Self {
        let slots: FxHashMap<NodeIndex, usize> = nodes.iter().copied().zip(0..).collect();
        let ends = |edge: EdgeIndex| {
            (graph.raw_edges()[edge.index()].source(), graph.raw_edges()[edge.index()].target())
        };
        let mut parts = UnionFind::new(nodes.len());
        for (from, to) in edges.iter().map(|&edge| ends(edge)) {
            parts.union(slots[&from], slots[&to]);
        }
        let part_of = |node: NodeIndex| parts.find(slots[&node]);
        let text_width = (usize::from(width) / 2).saturating_sub(6).clamp(12, 40);
        let mut picture = Self::default();
        let mut corner = (0, 0);
        let mut done = vec![false; nodes.len()];
        for part in nodes.iter().map(|&node| part_of(node)) {
            if std::mem::replace(&mut done[part], true) {
                continue;
            }
            let nodes: Vec<_> = nodes.iter().copied().filter(|&node| part_of(node) == part).collect();
            let edges: Vec<_> = edges.iter().copied().filter(|&edge| part_of(ends(edge).0) == part).collect();
            let part = Self::connected(canvas, graph, &nodes, &edges, flow, text_width);
            if corner.0 > 0 && corner.0 + part.size.0 > i32::from(width) {
                corner = (0, picture.size.1 + 1);
            }
            let next = corner.0 + part.size.0 + 4;
            picture.place(part, corner);
            corner.0 = next;
        }
        picture.shapes.sort_by_key(|shape| (shape.place.y, shape.place.x));
        picture
    }

    fn connected(
        canvas: &Canvas,
        graph: &Graph,
        nodes: &[NodeIndex],
        edges: &[EdgeIndex],
        flow: Flow,
        text_width: usize,
    ) -> Self {
        let lines =
            |kind: Kind| match kind {
                Kind::Node(node) => {
                    let text = canvas.spelled(graph.raw_nodes()[node].weight.text.clone());
                    let mut lines = text.wrapped(text_width, 0);
                    if lines.len() > MAX_LINES {
                        let rest = Text::join(lines.split_off(MAX_LINES - 1), " ");
                        lines.push(canvas.clipped(rest, text_width));
                    }
                    lines
                }
                Kind::Label(edge) | Kind::Passage(edge) => {
                    let edge = &graph.raw_edges()[edge];
                    let sign = if edge.source() == edge.target() { "↺ " } else { "" };
                    vec![canvas.clipped(
                        Text::new(edge.weight.role, sign).then(edge.weight.text.clone()),
                        text_width,
                    )]
                }
            };
        let widest = |lines: &[Text]| lines.iter().map(Text::width).max().unwrap_or(0);
        let item = |node: &NodeIndex| {
            let kind = Kind::Node(node.index());
            let (lines, tag) = (lines(kind), canvas.spelled(graph[*node].tag.clone()));
            let width = (widest(&lines).max(tag.width()) + 4).max(MIN_WIDTH) as i32;
            Item {
                kind,
                layer: 0,
                x: 0,
                y: 0,
                width,
                height: lines.len() as i32 + 2 + i32::from(!tag.is_empty()),
            }
        };
        let slot = |node| nodes.iter().position(|&other| other == node).unwrap_or(0);
        let span = |edge: &EdgeIndex| {
            let (edge, raw) = (edge.index(), &graph.raw_edges()[edge.index()]);
            let label_width = widest(&lines(Kind::Label(edge))).max(1) as i32 + 2;
            Span { edge, from: slot(raw.source()), to: slot(raw.target()), label_width }
        };
        let spans: Vec<Span> = edges.iter().map(span).collect();
        let mut layers = Layers::new(nodes.iter().map(item).collect(), &spans, flow);
        let wires = route(&mut layers, flow != Flow::Undirected);
        let extent = |end: fn(&Item) -> i32| layers.items.iter().map(end).max().unwrap_or(0);
        let size = (extent(|item| item.x + item.width), extent(|item| item.y + item.height));
        let shape = |place: Item| {
            let (pick, hidden) = match place.kind {
                Kind::Node(node) => {
                    let node = NodeIndex::new(node);
                    (
                        Pick::Node(node),
                        super::incident(graph, node).filter(|(edge, _)| !edges.contains(edge)).count(),
                    )
                }
                Kind::Label(edge) => (Pick::Edge(EdgeIndex::new(edge)), 0),
                Kind::Passage(_) => return None,
            };
            Some(Shape { pick, lines: lines(place.kind), place, hidden })
        };
        Self { shapes: layers.items.into_iter().filter_map(shape).collect(), wires, size }
    }

    fn place(&mut self, mut part: Self, (dx, dy): Point) {
        for shape in &mut part.shapes {
            (shape.place.x, shape.place.y) = (shape.place.x + dx, shape.place.y + dy);
        }
        for point in part.wires.iter_mut().flat_map(|wire| &mut wire.path) {
            *point = (point.0 + dx, point.1 + dy);
        }
        self.size = (self.size.0.max(dx + part.size.0), self.size.1.max(dy + part.size.1));
        self.shapes.append(&mut part.shapes);
        self.wires.append(&mut part.wires);
    }

    pub fn fits(&self, area: Rect) -> bool {
        self.size.0 <= area.width.into() && self.size.1 <= area.height.into()
    }

    /// The box, label or line at a point.
    pub fn at(&self, (x, y): Point) -> Option<Pick> {
        let covers = |place: &Item| {
            (place.x..place.x + place.width).contains(&x) && (place.y..place.y + place.height).contains(&y)
        };
        let wire = || self.wires.iter().find(|wire| cells(wire).contains(&(x, y)));
        let shape = self.shapes.iter().find(|shape| covers(&shape.place));
        shape.map(|shape| shape.pick).or_else(|| Some(Pick::Edge(EdgeIndex::new(wire()?.edge))))
    }

    /// Paints with the point `pan` at the top left of `area`.
    pub fn paint(&self, canvas: &mut Canvas, area: Rect, pan: Point, graph: &Graph, selected: Option<Pick>) {
        let shifted = |(x, y): Point| (x - pan.0, y - pan.1);
        let chosen = |wire: &Wire| selected == Some(Pick::Edge(EdgeIndex::new(wire.edge)));
        let role = |wire: &Wire| graph.raw_edges()[wire.edge].weight.role;
        for heavy in [false, true] {
            for (point, (sides, role)) in
                strokes(self.wires.iter().filter(|wire| chosen(wire) == heavy), role)
            {
                canvas.put(
                    area,
                    shifted(point),
                    &Text::new(role, if heavy { HEAVY[sides] } else { LIGHT[sides] }),
                );
            }
        }
        for wire in self.wires.iter().filter(|wire| wire.arrives) {
            if let [.., head, end] = cells(wire)[..] {
                canvas.put(
                    area,
                    shifted(head),
                    &Text::new(role(wire), if head.1 < end.1 { "▼" } else { "▲" }),
                );
            }
        }
        for Shape { pick, place, lines, hidden } in &self.shapes {
            let ((x, y), heavy) = (shifted((place.x, place.y)), selected == Some(*pick));
            let Pick::Node(node) = *pick else {
                let (open, close) = if heavy { ("«", "»") } else { (" ", " ") };
                let label = lines[0].clone().padded(1);
                let label = Text::new(Role::Accent, open).then(label).with(Role::Accent, close);
                canvas.put_on(area, (x, y), &label, heavy.then_some(Surface::Tab));
                continue;
            };
            let role = if heavy { Role::Accent } else { graph[node].role };
            canvas.outline(area, (x, y), (place.width, place.height), heavy, role);
            let tag = canvas.spelled(graph[node].tag.clone());
            for (line, row) in lines.iter().chain([&tag]).zip(y + 1..) {
                canvas.put(area, (x + (place.width - line.width() as i32) / 2, row), line);
            }
            self.paint_ports(canvas, area, pan, place, (heavy, role));
            if *hidden > 0 {
                canvas.put(area, (x, y + place.height - 1), &Text::new(Role::Warning, format!("+{hidden}")));
            }
        }
    }

    /// Joins to a box the lines that leave it.
    fn paint_ports(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        pan: Point,
        place: &Item,
        (heavy, role): (bool, Role),
    ) {
        let ends = self
            .wires
            .iter()
            .flat_map(|wire| [wire.path.first(), wire.path.last().filter(|_| !wire.arrives)]);
        for &(x, y) in ends.flatten().filter(|(x, _)| (place.x..place.x + place.width).contains(x)) {
            let port = match (y - place.y, heavy) {
                (0, false) => "┴",
                (0, true) => "┷",
                (row, false) if row == place.height - 1 => "┬",
                (row, true) if row == place.height - 1 => "┯",
                _ => continue,
            };
            canvas.put(area, (x - pan.0, y - pan.1), &Text::new(role, port));
        }
    }
}

/// Every cell of a wire, in order.
fn cells(wire: &Wire) -> Vec<Point> {
    let mut at = wire.path[0];
    let mut cells = vec![at];
    for &corner in &wire.path {
        while at != corner {
            at = (at.0 + (corner.0 - at.0).signum(), at.1 + (corner.1 - at.1).signum());
            cells.push(at);
        }
    }
    cells
}

/// The sides and the role of each cell of some wires. Where lines only cross, the upright one is drawn on top.
fn strokes<'a>(
    wires: impl Iterator<Item = &'a Wire>,
    role: impl Fn(&Wire) -> Role,
) -> Vec<(Point, (usize, Role))> {
    let side = |from: Point, to: Point| match (to.0 - from.0, to.1 - from.1) {
        (0, -1) => UP,
        (0, _) => DOWN,
        (-1, _) => LEFT,
        _ => RIGHT,
    };
    let mut strokes: FxHashMap<Point, (usize, bool, Role)> = FxHashMap::default();
    for wire in wires {
        let cells = cells(wire);
        for (i, &cell) in cells.iter().enumerate() {
            let near = [i.checked_sub(1), Some(i + 1)].into_iter().filter_map(|i| cells.get(i?));
            let sides = near.fold(0, |sides, &other| sides | side(cell, other));
            let sides = if sides == 0 { UP } else { sides };
            let stroke = strokes.entry(cell).or_insert((0, false, role(wire)));
            stroke.0 |= sides;
            stroke.1 |= sides & (UP | DOWN) != 0 && sides & (LEFT | RIGHT) != 0;
            if stroke.2 != role(wire) {
                stroke.2 = Role::Faint;
            }
        }
    }
    let drawn =
        |sides: usize, turns: bool| if sides & (UP | DOWN) != 0 && !turns { UP | DOWN } else { sides };
    strokes.into_iter().map(|(point, (sides, turns, role))| (point, (drawn(sides, turns), role))).collect()
}
