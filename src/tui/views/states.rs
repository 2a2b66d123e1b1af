//! The state graph of a search or a rewrite condition, with the path to each solution.

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Hints, STEPPING, Slot, Subject, View};
use crate::debug::{Command, StateEdge, Status};
use crate::report::debugger::{Size, tables};
use crate::report::graph::{Graph, Label};
use crate::report::{Role, Text};
use crate::tui::action::Effect;
use crate::tui::widgets::graph::{Flow, GraphPane, Pick};
use crate::tui::widgets::{Canvas, Input, faint, grouped, heading};

/// The most cells of a state's term.
const TERM_WIDTH: usize = 160;
/// A graph with more states opens on the path to its first solution.
const MANY: usize = 60;

#[derive(Default)]
pub struct States {
    pane: GraphPane,
    states: tables::States,
    /// Whether only the paths to solutions are shown.
    paths_only: bool,
    /// Of a large graph only the path to one solution is shown, by its index. The user may have asked for all states.
    solution: usize,
    has_chosen: bool,
    /// Whether steps back to earlier states are drawn as edges, and not written in the boxes.
    all_edges: bool,
    /// The indices in `states` of the diagram's nodes and edges.
    nodes: Vec<usize>,
    edges: Vec<usize>,
    /// For each state but the first, the index of the edge that first reached it.
    first_steps: FxHashMap<usize, usize>,
}

impl States {
    fn is_large(&self) -> bool {
        self.states.states.len() + self.states.omitted > MANY
    }

    fn build(&mut self) {
        let tables::States { states, briefs, edges, solutions, .. } = &self.states;
        let solutions =
            solutions.get(self.solution..=self.solution).filter(|_| self.is_large()).unwrap_or(solutions);
        let on_path: FxHashSet<usize> = solutions.iter().flatten().copied().collect();
        self.first_steps = edges
            .iter()
            .zip(0..)
            .filter(|((edge, _), _)| edge.first && edge.from < edge.to)
            .map(|((edge, _), at)| (edge.to, at))
            .collect();
        let mut depths = FxHashMap::default();
        for (edge, _) in edges.iter().filter(|(edge, _)| edge.first) {
            depths.insert(edge.to, depths.get(&edge.from).map_or(1, |depth| depth + 1));
        }
        let is_drawn = |edge: &StateEdge| self.all_edges || depths.get(&edge.to) > depths.get(&edge.from);
        let mut returns: FxHashMap<usize, Vec<Text>> = FxHashMap::default();
        for (edge, rule) in edges.iter().filter(|(edge, _)| !is_drawn(edge) && !self.paths_only) {
            returns
                .entry(edge.from)
                .or_default()
                .push(Text::new(Role::Rule, rule).with(Role::Faint, format!(" ⇒ {}", edge.to)));
        }
        let mut diagram = Graph::default();
        let mut indices = FxHashMap::default();
        self.nodes = (0..states.len())
            .filter(|&i| !self.paths_only || on_path.contains(&states[i].0.number))
            .collect();
        for (state, term) in self.nodes.iter().map(|&i| (&states[i].0, &briefs[i])) {
            let (tag, role) = match (state.solution, state.terminal) {
                (true, _) => (Text::new(Role::Success, "✓ solution"), Role::Success),
                (false, true) => (Text::new(Role::Warning, "final"), Role::Warning),
                (false, false) => (Text::default(), Role::Faint),
            };
            let mut notes: Vec<Text> = [tag]
                .into_iter()
                .filter(|tag| !tag.is_empty())
                .chain(returns.remove(&state.number).unwrap_or_default())
                .collect();
            if notes.len() > 2 {
                let more = notes.drain(1..).count();
                notes.push(faint(format!("{more} more")));
            }
            let tag = Text::join(notes, ", ");
            let text = faint(format!("{}: ", state.number)).then(term.clone());
            indices.insert(state.number, diagram.add_node(Label { text, tag, role, ..Label::default() }));
        }
        self.edges.clear();
        for (index, (edge, rule)) in edges.iter().enumerate() {
            let leads = edge.first && on_path.contains(&edge.to);
            if let (Some(&from), Some(&to), true) =
                (indices.get(&edge.from), indices.get(&edge.to), leads || !self.paths_only && is_drawn(edge))
            {
                let text = Text::new(Role::Success, if leads { "✓ " } else { "" }).with(Role::Rule, rule);
                diagram.add_edge(from, to, Label::new(text, if leads { Role::Success } else { Role::Faint }));
                self.edges.push(index);
            }
        }
        self.pane.show(diagram, Flow::Breadth);
    }

    fn select(&mut self, number: usize) {
        if let Some(node) = self.nodes.iter().position(|&i| self.states.states[i].0.number == number) {
            self.pane.select(Pick::Node(NodeIndex::new(node)));
        }
    }

    /// The selected state, or the one that the selected edge leads to, and the step into it.
    fn selected(&self) -> Option<(usize, Option<&(StateEdge, String)>)> {
        Some(match self.pane.selected()? {
            Pick::Node(node) => {
                let number = self.states.states[self.nodes[node.index()]].0.number;
                (number, self.first_step(number))
            }
            Pick::Edge(edge) => {
                let edge = &self.states.edges[self.edges[edge.index()]];
                (edge.0.to, Some(edge))
            }
        })
    }

    fn first_step(&self, number: usize) -> Option<&(StateEdge, String)> {
        self.states.edges.get(*self.first_steps.get(&number)?)
    }
}

impl View for States {
    fn update(&mut self, cx: &mut Context) {
        let Some(states) = &cx.panes.states else {
            if cx.snapshot.status == Status::Idle {
                *self = Self::default();
            }
            return;
        };
        if *states != self.states {
            let moved = states.selected.filter(|_| states.selected != self.states.selected);
            self.has_chosen &= states.title == self.states.title;
            self.states = states.clone();
            self.solution =
                if self.solution < states.solutions.len() && self.has_chosen { self.solution } else { 0 };
            self.paths_only = !states.solutions.is_empty()
                && if self.has_chosen {
                    self.paths_only
                } else {
                    self.is_large() && states.selected.is_none()
                };
            self.build();
            let end = states
                .solutions
                .first()
                .and_then(|path| path.last().copied())
                .filter(|_| self.paths_only && !self.has_chosen);
            moved.or(end).into_iter().for_each(|number| self.select(number));
        }
    }

    fn subject(&self, cx: &Context) -> Subject {
        let Some((number, step)) = self.selected() else { return Subject::default() };
        let row = |number: usize, rule: &str| {
            let index = self.states.states.binary_search_by_key(&number, |(state, _)| state.number).ok();
            vec![
                faint(number.to_string()),
                Text::new(Role::Rule, rule),
                index
                    .map(|it| {
                        if rule.is_empty() { &self.states.states[it].1 } else { &self.states.briefs[it] }
                            .clone()
                    })
                    .unwrap_or_default(),
            ]
        };
        // The latest step comes first, so that it is in sight in a low pane.
        let steps: Vec<_> =
            std::iter::successors(step, |step| self.first_step(step.0.from)).take(200).collect();
        let start = row(steps.last().map_or(number, |step| step.0.from), "");
        let lines = Text::columns(steps.iter().map(|step| row(step.0.to, &step.1)).chain([start]).collect());
        let rule = step.and_then(|(edge, _)| {
            Some(cx.snapshot.states.as_ref()?.theory.statement(edge.rule?).span.clone())
        });
        let title = heading(format!("State {number}")).with(Role::Faint, " and its path back to the start");
        Subject { title, lines, ..Subject::at(rule) }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, cx: &mut Context) {
        cx.window.states = Some(Size { width: TERM_WIDTH, height: 0 });
        let tables::States { states, omitted, title, .. } = &self.states;
        if states.is_empty() {
            let area = slot.open(canvas, heading("States"));
            let advice = Text::plain("Type ")
                .with(Role::Accent, ":search TERM =>* PATTERN")
                .say(" and press ")
                .then(canvas.key("continue"));
            return canvas.paragraph(
                area,
                [
                    Text::plain("No search has reached a state here."),
                    advice.say(", or select a rewrite condition in the proof."),
                ],
            );
        }
        let found = match (self.paths_only, self.is_large()) {
            (true, true) => format!("the path to solution {} · {}", self.solution + 1, self.states.summary),
            (true, false) => "paths to solutions only".into(),
            _ => self.states.summary.clone(),
        };
        let left_out =
            if *omitted > 0 { format!(" ({} left out)", grouped(*omitted as u64)) } else { String::new() };
        let summary = format!(": {}{left_out} · {found} · ", grouped((states.len() + omitted) as u64));
        let area = slot.open(canvas, heading("States").with(Role::Faint, summary).then(title.clone()));
        self.pane.draw(canvas, area);
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let input = self.pane.input(input)?;
        let number = self.selected().map(|selected| selected.0);
        match (input, number) {
            (Input::Open, Some(number)) => {
                cx.effects.extend([Effect::Debug(Command::State(number)), Effect::Show("proof")])
            }
            (Input::Fold, Some(number)) => {
                let ends = || self.states.solutions.iter().filter_map(|path| path.last().copied());
                let (solution, end) =
                    ends().enumerate().find(|it| it.1 > number).or(ends().enumerate().next())?;
                (self.solution, self.has_chosen) = (solution, true);
                self.build();
                self.select(end);
            }
            (Input::Layout, Some(number)) => {
                self.all_edges ^= true;
                self.build();
                self.select(number);
            }
            (Input::Filter, Some(number)) if !self.states.solutions.is_empty() => {
                (self.paths_only, self.has_chosen) = (!self.paths_only, true);
                self.build();
                self.select(number);
            }
            _ => return Some(input),
        }
        None
    }

    fn hints(&self, _: &Context) -> Hints {
        let solved =
            [("fold", "next solution"), ("filter", if self.paths_only { "all states" } else { "paths" })]
                .into_iter()
                .filter(|_| !self.states.solutions.is_empty());
        [("enter", "proof")]
            .into_iter()
            .chain(solved)
            .chain([
                ("near", "near"),
                ("layout", if self.all_edges { "fewer edges" } else { "all edges" }),
                STEPPING[2],
                ("pan-right", "pan"),
            ])
            .collect()
    }
}
