//! All pairs at once: a box for each statement and an edge for each two that overlap, or a matrix, or a list.

use std::cmp::Reverse;

use petgraph::graph::{EdgeIndex, NodeIndex};
use ratatui::layout::{Rect, Size};

use super::matrix::Matrix;
use crate::analysis::pairs::{Link, Pair, Resolution, links};
use crate::console::Sieve;
use crate::report::pairs::drawn;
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
const LEFT_WIDTH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Statement(StatementId),
    /// By its index.
    Pair(usize),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Graph,
    List,
    Matrix,
}

#[derive(Default)]
pub struct Overview {
    graph: GraphPane,
    matrix: Matrix,
    list: List,
    /// The one that the user has asked for, and else the one that fits in a pane of this size.
    chosen: Option<Form>,
    fitted: (Size, Form),
    filter: usize,
    pub sieve: Sieve,
    /// Of the pairs that pass the filters, the worst first.
    pub links: Vec<Link>,
    ranked: Vec<usize>,
    /// The statement of each node, and the link of each edge.
    nodes: Vec<StatementId>,
    edges: Vec<usize>,
    /// The link whose pairs are listed alone.
    opened: Option<[StatementId; 2]>,
    selected: Option<Selection>,
    /// Until the user moves, the selection is the worst pair so far.
    moved: bool,
}

impl Overview {
    /// Forgets the pairs, and keeps the form.
    pub fn reset(&mut self) {
        *self = Self { chosen: self.chosen, ..Self::default() };
    }

    pub fn build(&mut self, pairs: &[Pair], scope: &Scope) {
        let Some(pen) = scope.pen(LEFT_WIDTH) else { return };
        let passes = |&index: &usize| {
            FILTERS[self.filter].1.contains(&pairs[index].verdict) && self.sieve.passes(&pairs[index])
        };
        self.links = links(pairs, (0..pairs.len()).filter(passes));
        self.ranked = self.links.iter().flat_map(|link| link.pairs.iter().copied()).collect();
        self.ranked.sort_by_key(|&index| Reverse(pairs[index].verdict));
        let graph;
        (graph, self.nodes, self.edges) = drawn::overview(&self.links, &pen);
        self.graph.show(graph, Flow::Undirected);
        (self.matrix, self.fitted.0) = (Matrix::new(&self.nodes, &self.links), Size::default());
        if self.selected.take().filter(|_| self.moved).and_then(|kept| self.select(kept)).is_none() {
            self.opened = None;
            self.ranked.first().copied().and_then(|worst| self.select(Selection::Pair(worst)));
        }
    }

    fn form(&self) -> Form {
        if self.opened.is_some() { Form::List } else { self.chosen.unwrap_or(self.fitted.1) }
    }

    /// The pairs of the list.
    fn listed(&self) -> &[usize] {
        self.links.iter().find(|link| Some(link.ends) == self.opened).map_or(&self.ranked, |link| &link.pairs)
    }

    /// The pairs that pass the filters, in order.
    pub fn shown(&self) -> Vec<usize> {
        let mut shown = self.ranked.clone();
        shown.sort_unstable();
        shown
    }

    pub fn selected(&self) -> Option<Selection> {
        self.selected
    }

    /// That of the selected pair.
    pub fn link(&self) -> Option<&Link> {
        let Selection::Pair(index) = self.selected? else { return None };
        self.links.iter().find(|link| link.pairs.contains(&index))
    }

    fn select(&mut self, selection: Selection) -> Option<()> {
        let node = |id: StatementId| {
            Some(Pick::Node(NodeIndex::new(self.nodes.iter().position(|&node| node == id)?)))
        };
        let pick = match selection {
            Selection::Statement(id) => node(id)?,
            Selection::Pair(index) => {
                let link = self.links.iter().position(|link| link.pairs.contains(&index))?;
                self.opened.take_if(|ends| *ends != self.links[link].ends);
                self.list.select(self.listed().iter().position(|&pair| pair == index)?);
                self.matrix.select(link);
                self.edges.binary_search(&link).map_or_else(
                    |_| node(self.links[link].ends[0]),
                    |edge| Some(Pick::Edge(EdgeIndex::new(edge))),
                )?
            }
        };
        if self.graph.selected() != Some(pick) {
            self.graph.select(pick);
        }
        self.selected = Some(selection);
        Some(())
    }

    /// The next pair from the worst to the harmless, or the worst one of the selected statement.
    pub fn select_next(&mut self, pairs: &[Pair]) {
        let next = match self.selected {
            Some(Selection::Statement(id)) => {
                self.ranked.iter().find(|&&index| pairs[index].rules.contains(&id))
            }
            _ => self.listed().get(self.list.cursor() + 1).or(self.listed().first()),
        };
        next.copied().and_then(|index| self.select(Selection::Pair(index)));
        self.moved = true;
    }

    /// Whether `enter` lists the pairs of the selection.
    pub fn can_open(&self) -> bool {
        self.form() != Form::List && self.link().is_some_and(|link| link.pairs.len() > 1)
    }

    pub fn filter_words(&self, scope: &Scope) -> Text {
        let opened = self.opened.map(|ends| Text::join(ends.map(|id| scope.name(id)), " and "));
        let words = [FILTERS[self.filter].0, &self.sieve.words]
            .into_iter()
            .filter(|it| !it.is_empty())
            .map(Text::plain);
        let words = Text::join(opened.into_iter().chain(words), ", ");
        if words.is_empty() { words } else { Text::plain("only ").then(words).in_role(Role::Accent) }
    }

    fn next_form(&self) -> (Form, &'static str) {
        match self.form() {
            Form::Graph => (Form::List, "list"),
            Form::List => (Form::Matrix, "matrix"),
            Form::Matrix => (Form::Graph, "graph"),
        }
    }

    pub fn other_form(&self) -> &'static str {
        self.next_form().1
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, focused: bool, pairs: &[Pair], scope: &Scope) {
        if self.fitted.0 != area.as_size() {
            self.graph.snug = !self.graph.fits(canvas, area);
            self.fitted = (
                area.as_size(),
                if self.graph.snug && self.matrix.fits(area) { Form::Matrix } else { Form::Graph },
            );
        }
        match (self.form(), scope.pen(LEFT_WIDTH)) {
            (Form::Graph, _) => self.graph.draw(canvas, area),
            (Form::Matrix, Some(pen)) => self.matrix.draw(canvas, area, &self.links, &pen),
            _ => {
                let (digits, mut list) = (pairs.len().to_string().len(), std::mem::take(&mut self.list));
                let listed = self.listed();
                list.draw(canvas, area, focused, listed.len(), |row| {
                    let (number, pair) = (listed[row] + 1, &pairs[listed[row]]);
                    let text = faint(format!("{number:>digits$} "))
                        .then(drawn::verdict(pair.verdict).padded(16))
                        .then(scope.term(&pair.peak));
                    let names =
                        self.opened.is_none().then(|| Text::join(pair.rules.map(|id| scope.name(id)), ", "));
                    Row::new(text, names.unwrap_or_default())
                });
                self.list = list;
            }
        }
    }

    /// What the cursor of the form is on. A box that overlaps itself stands for those pairs.
    fn at_cursor(&self) -> Option<Selection> {
        let of_link = |link: &Link| Selection::Pair(link.pairs[0]);
        let kept = |link: &Link| self.selected.filter(|_| self.link() == Some(link)).unwrap_or(of_link(link));
        Some(match self.form() {
            Form::List => Selection::Pair(*self.listed().get(self.list.cursor())?),
            Form::Matrix => kept(&self.links[self.matrix.link()?]),
            Form::Graph => match self.graph.selected()? {
                Pick::Edge(edge) => kept(&self.links[self.edges[edge.index()]]),
                Pick::Node(node) => {
                    let id = self.nodes[node.index()];
                    self.links
                        .iter()
                        .find(|link| link.ends == [id, id])
                        .map_or(Selection::Statement(id), kept)
                }
            },
        })
    }

    /// Returns the input if it means nothing here.
    pub fn input(&mut self, input: Input, pairs: &[Pair], scope: &Scope) -> Option<Input> {
        self.moved = true;
        let left = match (self.form(), self.listed().len()) {
            (Form::List, count) => self.list.input(input, count),
            (Form::Matrix, _) => self.matrix.input(input),
            (Form::Graph, _) => self.graph.input(input),
        };
        match left {
            None if matches!(input, Input::Pan(..) | Input::Drag(..)) => return None,
            None => return self.select(self.at_cursor()?).and(None),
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
            Some(Input::Layout) => (self.chosen, self.opened) = (Some(self.next_form().0), None),
            Some(Input::Open) if self.can_open() => self.opened = self.link().map(|link| link.ends),
            Some(Input::Close) if self.opened.is_some() => self.opened = None,
            Some(other) => return Some(other),
        }
        if self.form() != Form::Graph && matches!(self.selected, Some(Selection::Statement(_))) {
            self.select_next(pairs);
        }
        self.select(self.selected?).and(None)
    }
}
