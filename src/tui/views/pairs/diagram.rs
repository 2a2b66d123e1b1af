//! One pair: what makes it, and then its peak or its witness down to the join or to its two results.

use petgraph::graph::DiGraph;
use ratatui::layout::Rect;

use crate::analysis::kernel::{Cause, Step};
use crate::analysis::pairs::{self, Pair};
use crate::debug::{Command, Within};
use crate::report::Text;
use crate::report::pairs::drawn;
use crate::term::Term;
use crate::theory::{StatementId, Waypoint};
use crate::tui::views::Context;
use crate::tui::views::scope::{Scope, TERM_WIDTH};
use crate::tui::widgets::graph::{Flow, GraphPane, Pick};
use crate::tui::widgets::{Canvas, Input};

#[derive(Default)]
pub struct PairDiagram {
    head: Vec<Text>,
    pane: GraphPane,
    graph: DiGraph<(Term, pairs::Role), Step>,
    /// The index of its pair.
    shown: Option<usize>,
}

impl PairDiagram {
    pub fn show(&mut self, index: usize, pair: &Pair, scope: &Scope) {
        if let Some(pen) = scope.pen(TERM_WIDTH).filter(|_| self.shown.replace(index) != Some(index)) {
            (self.head, self.graph, self.pane) =
                (drawn::overlap(pair, &pen), pair.diagram.graph(), GraphPane::default());
            self.pane.show(drawn::diagram(pair, &pen), Flow::Downward);
        }
    }

    /// That of the selected edge.
    pub fn statement(&self) -> Option<StatementId> {
        let Pick::Edge(edge) = self.pane.selected()? else { return None };
        if let Cause::Statement(id) = self.graph[edge].cause { Some(id) } else { None }
    }

    /// What `enter` does, in words.
    pub fn opens(&self) -> &'static str {
        match self.pane.selected() {
            Some(Pick::Edge(_)) => "debug this step",
            Some(Pick::Node(node)) if node.index() == 0 => "debug both sides",
            _ => "debug this term",
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, focused: bool) {
        let height = (self.head.len() as u16).min(area.height / 3);
        self.head
            .iter()
            .zip(area.rows())
            .take(height.into())
            .for_each(|(line, row)| canvas.line(row, line.clone().indented(1)));
        self.pane.quiet = !focused;
        self.pane.draw(canvas, Rect { y: area.y + height, height: area.height - height, ..area });
    }

    /// Returns the input if it means nothing here.
    pub fn input(&mut self, input: Input, pair: &Pair, scope: &Scope, cx: &mut Context) -> Option<Input> {
        let theory = scope.theory.as_ref()?;
        match (self.pane.input(input)?, self.pane.selected()?) {
            (Input::Open, Pick::Node(node)) if node.index() == 0 => {
                let waypoint = |Step { cause, term, .. }: &Step| {
                    let statement = if let Cause::Statement(id) = *cause { Some(id) } else { None };
                    Waypoint {
                        by_rule: statement.is_some_and(|id| theory.statement(id).is_rule()),
                        statement,
                        to: term.clone(),
                    }
                };
                let ways = pair.diagram.sides.iter().map(|side| side.iter().map(waypoint).collect());
                cx.send(Command::Fork(pair.diagram.peak.clone(), ways.collect()));
            }
            (Input::Open, Pick::Node(node)) => scope.debug(&self.graph[node].0, cx),
            (Input::Open, Pick::Edge(edge)) => {
                scope.debug(&self.graph[self.graph.edge_endpoints(edge)?.0].0, cx);
                cx.send(Command::Subterm(Within::At(self.graph[edge].position.clone())));
                cx.send(Command::Try(theory.statement(self.statement()?).name()));
            }
            (other, _) => return Some(other),
        }
        None
    }
}
