//! All pairs at once: a node for each statement and an edge for each overlap, or a list.

use std::cmp::Reverse;

use petgraph::graph::{EdgeIndex, NodeIndex};
use ratatui::layout::Rect;

use super::{role, verdict};
use crate::analysis::pairs::{Pair, Resolution, overview};
use crate::report::graph::Label;
use crate::report::{Role, Text};
use crate::theory::StatementId;
use crate::tui::views::scope::Scope;
use crate::tui::widgets::graph::{Flow, GraphPane, Pick};
use crate::tui::widgets::{Canvas, Input, List, Row, faint};

/// The verdicts that each filter lets through.
const FILTERS: [(&str, &[Resolution]); 7] = [
    ("", &Resolution::ALL),
    ("not-joinable and unknown", &[Resolution::NotJoinable, Resolution::Unknown]),
    ("not-joinable", &[Resolution::NotJoinable]),
    ("unknown", &[Resolution::Unknown]),
    ("joinable", &[Resolution::Joinable]),
    ("infeasible", &[Resolution::Infeasible]),
    ("trivial", &[Resolution::Trivial]),
];
/// The most cells of a left side in a box.
const LEFT_WIDTH: usize = 28;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Statement(StatementId),
    /// By its index.
    Pair(usize),
}

#[derive(Default)]
pub struct Overview {
    graph: GraphPane,
    list: List,
    as_list: bool,
    filter: usize,
    /// The statement of each node, and the pair of each edge.
    nodes: Vec<StatementId>,
    edges: Vec<usize>,
    /// The pairs that pass the filter, the worst first.
    ranked: Vec<usize>,
    /// Until the user moves, the selection is the worst pair so far.
    moved: bool,
}

impl Overview {
    /// Forgets the pairs, and keeps the form.
    pub fn reset(&mut self) {
        *self = Self { as_list: self.as_list, ..Self::default() };
    }

    pub fn build(&mut self, pairs: &[Pair], scope: &Scope) {
        let kept = self.selected().filter(|_| self.moved);
        let mut graph = overview(pairs);
        if self.filter > 0 {
            graph = graph.filter_map(
                |_, &id| Some(id),
                |_, &index| FILTERS[self.filter].1.contains(&pairs[index].verdict).then_some(index),
            );
            graph = graph.filter_map(
                |node, &id| graph.neighbors_undirected(node).next().map(|_| id),
                |_, &index| Some(index),
            );
        }
        self.nodes = graph.node_weights().copied().collect();
        self.edges = graph.edge_weights().copied().collect();
        self.ranked = self.edges.clone();
        self.ranked.sort_by_key(|&index| Reverse(pairs[index].verdict));
        let node = |_, &id: &StatementId| {
            let left = scope
                .theory
                .as_ref()
                .map(|it| it.signature.printer().bare().show_within(&it.statement(id).left, LEFT_WIDTH));
            Label {
                text: scope.name(id),
                tag: Text::new(Role::Term, left.unwrap_or_default()),
                role: Role::Border,
                ..Label::default()
            }
        };
        let edge = |_, &index: &usize| Label::new(verdict(pairs[index].verdict), role(pairs[index].verdict));
        self.graph.show(graph.map(node, edge), Flow::Undirected);
        if kept.and_then(|selection| self.select(selection)).is_none() {
            self.ranked.first().copied().and_then(|worst| self.select(Selection::Pair(worst)));
        }
    }

    /// The pairs that pass the filter, in order.
    pub fn shown(&self) -> &[usize] {
        &self.edges
    }

    pub fn selected(&self) -> Option<Selection> {
        Some(match self.graph.selected()? {
            Pick::Node(node) => Selection::Statement(self.nodes[node.index()]),
            Pick::Edge(edge) => Selection::Pair(self.edges[edge.index()]),
        })
    }

    fn select(&mut self, selection: Selection) -> Option<()> {
        let pick = match selection {
            Selection::Statement(id) => {
                Pick::Node(NodeIndex::new(self.nodes.iter().position(|&node| node == id)?))
            }
            Selection::Pair(index) => {
                self.list.select(self.ranked.iter().position(|&pair| pair == index)?);
                Pick::Edge(EdgeIndex::new(self.edges.binary_search(&index).ok()?))
            }
        };
        if self.graph.selected() != Some(pick) {
            self.graph.select(pick);
        }
        Some(())
    }

    /// The next pair from the worst to the harmless, or the worst one of the selected statement.
    pub fn select_next(&mut self, pairs: &[Pair]) {
        let next = match self.selected() {
            Some(Selection::Statement(id)) => {
                self.ranked.iter().find(|&&index| pairs[index].rules.contains(&id))
            }
            _ => self.ranked.get(self.list.cursor() + 1).or(self.ranked.first()),
        };
        self.moved = true;
        next.copied().and_then(|index| self.select(Selection::Pair(index)));
    }

    pub fn filter_words(&self) -> Text {
        if self.filter == 0 {
            Text::default()
        } else {
            Text::new(Role::Accent, format!("only {}", FILTERS[self.filter].0))
        }
    }

    pub fn other_form(&self) -> &'static str {
        if self.as_list { "graph" } else { "list" }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, focused: bool, pairs: &[Pair], scope: &Scope) {
        if !self.as_list {
            return self.graph.draw(canvas, area);
        }
        let digits = pairs.len().to_string().len();
        self.list.draw(canvas, area, focused, self.ranked.len(), |row| {
            let (number, pair) = (self.ranked[row] + 1, &pairs[self.ranked[row]]);
            let text = faint(format!("{number:>digits$} "))
                .then(verdict(pair.verdict).padded(16))
                .then(scope.term(&pair.peak));
            Row::new(text, Text::join(pair.rules.map(|id| scope.name(id)), ", "))
        });
    }

    /// Returns the input if it means nothing here.
    pub fn input(&mut self, input: Input, pairs: &[Pair], scope: &Scope) -> Option<Input> {
        self.moved = true;
        let left =
            if self.as_list { self.list.input(input, self.ranked.len()) } else { self.graph.input(input) };
        match left {
            Some(Input::Filter) => {
                // A filter that would show nothing, or the same as now, is passed over.
                let passing =
                    |filter: usize| pairs.iter().map(move |pair| FILTERS[filter].1.contains(&pair.verdict));
                let helps = |&filter: &usize| {
                    passing(filter).any(|passes| passes) && !passing(filter).eq(passing(self.filter))
                };
                self.filter = (self.filter + 1..FILTERS.len()).find(helps).unwrap_or(0);
                self.build(pairs, scope);
            }
            Some(Input::Layout) => self.as_list ^= true,
            Some(other) => return Some(other),
            None => {}
        }
        let listed = self.ranked.get(self.list.cursor()).map(|&index| Selection::Pair(index));
        let has_moved_list =
            self.as_list && (left.is_none() || !matches!(self.selected(), Some(Selection::Pair(_))));
        if has_moved_list && !matches!(input, Input::Pan(..)) {
            self.select(listed?);
        } else if !self.as_list {
            self.select(self.selected()?);
        }
        None
    }
}
