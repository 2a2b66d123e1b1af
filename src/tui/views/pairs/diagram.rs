//! One pair, from its peak down to the join or to its two results.

use petgraph::graph::DiGraph;
use ratatui::layout::Rect;

use super::role;
use crate::analysis::kernel::{Cause, Step};
use crate::analysis::pairs::{self, Pair, Resolution};
use crate::debug::{Command, Within};
use crate::report::graph::Label;
use crate::report::{Role, Text};
use crate::term::Term;
use crate::theory::StatementId;
use crate::tui::views::Context;
use crate::tui::views::scope::Scope;
use crate::tui::widgets::graph::{Flow, GraphPane, Pick};
use crate::tui::widgets::{Canvas, Input, faint};

#[derive(Default)]
pub struct PairDiagram {
    pane: GraphPane,
    graph: DiGraph<(Term, pairs::Role), Step>,
    /// The index of its pair.
    shown: Option<usize>,
}

impl PairDiagram {
    pub fn show(&mut self, index: usize, pair: &Pair, scope: &Scope) {
        if self.shown.replace(index) == Some(index) {
            return;
        }
        (self.graph, self.pane) = (pair.diagram.graph(), GraphPane::default());
        let node = |_, (term, place): &(Term, pairs::Role)| {
            let (tag, role) = match (place, pair.verdict) {
                (pairs::Role::Peak, Resolution::NotJoinable) => ("witness", Role::Faint),
                (pairs::Role::Peak, _) => ("", Role::Faint),
                (pairs::Role::Join, _) => ("✓ join", Role::Success),
                (pairs::Role::End, Resolution::NotJoinable) => ("✗ result", Role::Failure),
                (pairs::Role::End, verdict) => ("", role(verdict)),
                (pairs::Role::Between, _) => ("", Role::Border),
            };
            Label { text: scope.term(term), tag: Text::new(role, tag), role, ..Label::default() }
        };
        let edge = |_, step: &Step| {
            let text = match step.cause {
                Cause::Statement(id) => scope.name(id),
                Cause::Builtin => faint("built-in"),
                Cause::Assumption => faint("by the condition"),
            };
            Label::new(text, Role::Faint)
        };
        self.pane.show(self.graph.map(node, edge), Flow::Downward);
    }

    /// That of the selected edge.
    pub fn statement(&self) -> Option<StatementId> {
        let Pick::Edge(edge) = self.pane.selected()? else { return None };
        if let Cause::Statement(id) = self.graph[edge].cause { Some(id) } else { None }
    }

    /// What `enter` does, in words.
    pub fn opens(&self) -> &'static str {
        if matches!(self.pane.selected(), Some(Pick::Edge(_))) {
            "debug this step"
        } else {
            "debug this term"
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect, focused: bool) {
        self.pane.quiet = !focused;
        self.pane.draw(canvas, area);
    }

    /// Returns the input if it means nothing here.
    pub fn input(&mut self, input: Input, scope: &Scope, cx: &mut Context) -> Option<Input> {
        match (self.pane.input(input)?, self.pane.selected()?) {
            (Input::Open, Pick::Node(node)) => scope.debug(&self.graph[node].0, cx),
            (Input::Open, Pick::Edge(edge)) => {
                scope.debug(&self.graph[self.graph.edge_endpoints(edge)?.0].0, cx);
                cx.send(Command::Subterm(Within::At(self.graph[edge].position.clone())));
                cx.send(Command::Try(scope.theory.as_ref()?.statement(self.statement()?).name()));
            }
            (other, _) => return Some(other),
        }
        None
    }
}
