//! A graph drawn as boxes and routed edges, to pan and to select in.
//!
//! A view builds a [`Graph`], hands it to [`GraphPane::show`], and passes input on. A graph that is too large
//! to read is shown around one node at a time.

mod picture;
mod route;

use petgraph::Direction;
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use ratatui::layout::Rect;

use self::picture::{Picture, Shape};
use self::route::Point;
use super::{Canvas, Input};
pub use crate::report::graph::layout::Flow;
use crate::report::graph::{Drawing, Graph};
use crate::report::{Role, Text};

/// The most nodes and edges that are shown at once, in a whole graph and in a neighbourhood.
const WHOLE: (usize, usize) = (60, 120);
const NEAR: (usize, usize) = (14, 24);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    Node(NodeIndex),
    Edge(EdgeIndex),
}

#[derive(Default)]
pub struct GraphPane {
    /// Whether the selection is left unmarked.
    pub quiet: bool,
    /// Whether it shows only as much around the selection as fits.
    pub snug: bool,
    graph: Graph,
    flow: Flow,
    selected: Option<Pick>,
    /// In neighbourhood mode, what the picture is built around.
    centre: Option<Pick>,
    picture: Option<Picture>,
    pan: Point,
    /// Whether the user has panned away from the selection.
    adrift: bool,
    is_at_rim: bool,
    area: Rect,
}

impl GraphPane {
    /// Replaces the graph. The selection stays if its index is still there, so a graph can grow.
    pub fn show(&mut self, graph: Graph, flow: Flow) {
        let exists = |pick: &Pick| match pick {
            Pick::Node(node) => node.index() < graph.node_count(),
            Pick::Edge(edge) => edge.index() < graph.edge_count(),
        };
        self.selected = self.selected.filter(exists).or(graph.node_indices().next().map(Pick::Node));
        self.centre = self.centre.filter(exists);
        (self.graph, self.flow, self.picture) = (graph, flow, None);
    }

    /// The whole graph, for a file.
    pub fn drawn(&self, name: &str, drawing: Drawing) -> String {
        drawing.draw(name, &[], &self.graph, self.flow)
    }

    /// Whether the whole graph can be seen at once.
    pub fn fits(&self, canvas: &Canvas, area: Rect) -> bool {
        let all =
            (&Vec::from_iter(self.graph.node_indices())[..], &Vec::from_iter(self.graph.edge_indices())[..]);
        !self.is_large() && Picture::new(canvas, &self.graph, all, self.flow, area.width).fits(area)
    }

    fn is_large(&self) -> bool {
        self.graph.node_count() > WHOLE.0 || self.graph.edge_count() > WHOLE.1
    }

    pub fn selected(&self) -> Option<Pick> {
        self.selected
    }

    /// Selects a node or an edge of the graph, and brings it into view.
    pub fn select(&mut self, pick: Pick) {
        (self.selected, self.adrift) = (Some(pick), false);
    }

    fn shape(&self) -> Option<(usize, &Shape)> {
        self.picture.as_ref()?.shapes.iter().enumerate().find(|(_, shape)| Some(shape.pick) == self.selected)
    }

    /// The nodes at a pick: itself, or the ends of the edge.
    fn ends(&self, pick: Pick) -> [NodeIndex; 2] {
        match pick {
            Pick::Node(node) => [node; 2],
            Pick::Edge(edge) => self.graph.edge_endpoints(edge).unwrap_or_default().into(),
        }
    }

    /// Returns the input if it is not about moving.
    pub fn input(&mut self, input: Input) -> Option<Input> {
        let page = i32::from(self.area.height).max(2) - 1;
        let pick = match input {
            Input::Pan(x, y) | Input::Drag(x, y) => {
                (self.pan, self.adrift) = ((self.pan.0 + x, self.pan.1 + y), true);
                None
            }
            Input::PageUp => return self.input(Input::Pan(0, -page)),
            Input::PageDown => return self.input(Input::Pan(0, page)),
            Input::Neighbourhood => {
                self.centre = self.selected.filter(|_| self.centre != self.selected);
                (self.picture, self.adrift) = (None, false);
                None
            }
            Input::Click(at) if self.area.contains(at) => {
                let point =
                    (i32::from(at.x - self.area.x) + self.pan.0, i32::from(at.y - self.area.y) + self.pan.1);
                match self.picture.as_ref()?.at(point) {
                    Some(pick) if Some(pick) == self.selected => return Some(Input::Open),
                    pick => pick,
                }
            }
            Input::Up | Input::Down | Input::Left | Input::Right | Input::First | Input::Last => {
                self.toward(input)
            }
            other => return Some(other),
        };
        self.select(pick?);
        // At the rim of a neighbourhood, the next picture is built around the selection.
        self.is_at_rim = self.centre.is_some()
            && matches!(input, Input::Up | Input::Down)
            && self.toward(input).is_none()
            && self.has_more();
        None
    }

    /// Whether the selected node has an edge that the picture lacks.
    fn has_more(&self) -> bool {
        let (Some(Pick::Node(node)), Some(picture)) = (self.selected, &self.picture) else { return false };
        incident(&self.graph, node)
            .any(|(edge, _)| picture.shapes.iter().all(|it| it.pick != Pick::Edge(edge)))
    }

    /// Left and right go in reading order, and so reach everything. Up and down prefer to follow the edges.
    fn toward(&self, input: Input) -> Option<Pick> {
        let (shapes, (index, from)) = (&self.picture.as_ref()?.shapes, self.shape()?);
        let touches = |pick: Pick| match (pick, from.pick) {
            (Pick::Node(node), edge @ Pick::Edge(_)) | (edge @ Pick::Edge(_), Pick::Node(node)) => {
                self.ends(edge).contains(&node)
            }
            _ => false,
        };
        let nearest = |sign: i32| {
            let rows = |shape: &Shape| (shape.place.y - from.place.y) * sign;
            let beyond = shapes.iter().filter(|shape| rows(shape) > 0);
            beyond.min_by_key(|to| {
                (!touches(to.pick), rows(to), to.place.centre().abs_diff(from.place.centre()))
            })
        };
        let shape = match input {
            Input::Up => nearest(-1),
            Input::Down => nearest(1),
            Input::Left => shapes.get(index.checked_sub(1)?),
            Input::Right => shapes.get(index + 1),
            Input::First => shapes.first(),
            _ => shapes.last(),
        };
        shape.map(|shape| shape.pick)
    }

    /// The nodes and edges to draw: all of them, or those nearest to the centre.
    fn part(&self, most: usize) -> (Vec<NodeIndex>, Vec<EdgeIndex>) {
        let Some(centre) = self.centre else {
            return (self.graph.node_indices().collect(), self.graph.edge_indices().collect());
        };
        let mut nodes = self.ends(centre).to_vec();
        nodes.dedup();
        let mut edges = if let Pick::Edge(edge) = centre { vec![edge] } else { Vec::new() };
        // The centre's neighbours, and then theirs. Along a chain those are too few.
        let mut done = 0;
        for round in 0..NEAR.0 {
            if round >= 2 && nodes.len() > NEAR.0 / 2 {
                break;
            }
            for index in std::mem::replace(&mut done, nodes.len())..done {
                for (edge, other) in incident(&self.graph, nodes[index]) {
                    let known = nodes.contains(&other);
                    if edges.len() < NEAR.1 * most / NEAR.0
                        && (known || nodes.len() < most)
                        && !edges.contains(&edge)
                    {
                        nodes.extend((!known).then_some(other));
                        edges.push(edge);
                    }
                }
            }
        }
        if self.flow != Flow::Undirected {
            nodes.sort();
        }
        edges.sort();
        (nodes, edges)
    }

    /// Draws into a pane's inside.
    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let large = self.snug || self.is_large();
        let out_of_sight =
            std::mem::take(&mut self.is_at_rim) || self.picture.is_some() && self.shape().is_none();
        if (large && self.centre.is_none()) || out_of_sight {
            (self.centre, self.picture) = (self.selected, None);
        }
        if self.picture.is_none() || self.area.as_size() != area.as_size() {
            let (mut nodes, mut edges) = self.part(NEAR.0);
            let shown = |pick| match pick {
                Pick::Node(node) => nodes.contains(&node),
                Pick::Edge(edge) => edges.contains(&edge),
            };
            if !self.selected.is_none_or(shown) {
                self.centre = self.selected;
                (nodes, edges) = self.part(NEAR.0);
            }
            let mut picture = Picture::new(canvas, &self.graph, (&nodes, &edges), self.flow, area.width);
            while self.snug && !picture.fits(area) && nodes.len() > 2 {
                self.centre = self.selected;
                (nodes, edges) = self.part(nodes.len() - 1);
                picture = Picture::new(canvas, &self.graph, (&nodes, &edges), self.flow, area.width);
            }
            self.picture = Some(picture);
        }
        self.area = area;
        let room = (i32::from(area.width), i32::from(area.height));
        if let Some((_, Shape { place, .. })) = self.shape().filter(|_| !self.adrift) {
            let reveal = |pan: i32, start: i32, length: i32, room: i32, margin: i32| {
                let margin = margin.min((room - length) / 2).max(0);
                pan.max(start + length + margin - room).min(start - margin)
            };
            self.pan = (
                reveal(self.pan.0, place.x, place.width, room.0, 16),
                reveal(self.pan.1, place.y, place.height, room.1, 5),
            );
        }
        let Some(picture) = &self.picture else { return };
        // What fits is centred, and what does not cannot be panned out of sight.
        let limit = |pan: i32, size: i32, room: i32| {
            if size <= room { (size - room) / 2 } else { pan.clamp(0, size - room) }
        };
        self.pan =
            (limit(self.pan.0, picture.size.0, room.0), limit(self.pan.1, picture.size.1, room.1).max(-2));
        picture.paint(canvas, area, self.pan, &self.graph, self.selected.filter(|_| !self.quiet));

        let beyond = [
            (self.pan.0 > 0, "◂"),
            (self.pan.1 > 0, "▲"),
            (self.pan.1 + room.1 < picture.size.1, "▼"),
            (self.pan.0 + room.0 < picture.size.0, "▸"),
        ];
        let beyond: String = beyond.iter().filter(|side| side.0).map(|side| side.1).collect();
        let boxes = picture.shapes.iter().filter(|shape| matches!(shape.pick, Pick::Node(_))).count();
        let near =
            self.centre.map(|_| format!("neighbourhood: {boxes} of {} nodes", self.graph.node_count()));
        let more = (!beyond.is_empty()).then(|| format!("more {beyond}"));
        canvas.footnote(
            area,
            Text::join([near, more].into_iter().flatten().map(Text::plain), " · ").in_role(Role::Faint),
        );
    }
}

/// Each edge at a node once, oldest first, with its other end.
fn incident(graph: &Graph, node: NodeIndex) -> impl Iterator<Item = (EdgeIndex, NodeIndex)> {
    let leaving = graph.edges(node).map(|edge| (edge.id(), edge.target()));
    let arriving = graph.edges_directed(node, Direction::Incoming).map(|edge| (edge.id(), edge.source()));
    let mut edges: Vec<_> = leaving.chain(arriving.filter(|(_, other)| *other != node)).collect();
    edges.sort();
    edges.into_iter()
}
