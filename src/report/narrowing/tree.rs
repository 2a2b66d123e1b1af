//! The narrowing tree in words: a line for each state, and all about one.

use petgraph::graph::NodeIndex;

use super::noun;
use crate::analysis::kernel::Cause;
use crate::analysis::narrowing::{Fate, Move, Question, State, Tree};
use crate::report::graph::{Drawing, Graph, Label, layout::Flow};
use crate::report::{Pen, Role, Text};
use crate::term::Substitution;
use crate::theory::Fragment;

/// Deeper lines are not indented further.
const DEEPEST: usize = 40;

pub struct Words<'a> {
    tree: &'a Tree,
    pen: Pen,
}

impl<'a> Words<'a> {
    /// Each term is cut to `width`.
    pub fn new(tree: &'a Tree, width: usize) -> Self {
        Self { tree, pen: Pen::new(&tree.theory, width) }
    }

    /// The whole tree, depth first.
    pub fn outline(&self) -> impl Iterator<Item = Text> {
        let mut pending = Vec::from_iter(self.tree.nodes.first().map(|_| (0, 0)));
        std::iter::from_fn(move || {
            let (id, depth) = pending.pop()?;
            pending.extend(self.tree.nodes[id].children.iter().rev().map(|&child| (child, depth + 1)));
            Some(self.line(id).say("  ").then(self.fate(id)).indented(2 * depth.min(DEEPEST)))
        })
    }

    /// The whole tree as DOT. A pruned state has its reason.
    pub fn drawn(&self, drawing: Drawing) -> String {
        let mut graph = Graph::new();
        for (id, node) in self.tree.nodes.iter().enumerate() {
            let label = Label::plain(format!("{id}  {}", self.state(&node.state)));
            let added = graph.add_node(Label { tag: self.fate(id), ..label });
            if let Some(parent) = node.parent {
                graph.add_edge(NodeIndex::new(parent), added, Label::new(self.label(id), Role::Plain));
            }
        }
        drawing.draw(&self.tree.theory.name, &[], &graph, Flow::Downward)
    }

    /// The mark, the number, the move and the state.
    pub fn line(&self, id: usize) -> Text {
        let (node, label) = (&self.tree.nodes[id], self.label(id));
        let state = self.state(&node.state);
        let state = if node.fate.is_pruned() { state.in_role(Role::Faint) } else { state };
        let gap = if label.is_empty() { "" } else { "  " };
        self.mark(id).with(Role::Faint, format!(" {id} ")).then(label).say(gap).then(state)
    }

    pub fn mark(&self, id: usize) -> Text {
        let node = &self.tree.nodes[id];
        match node.fate {
            Fate::Solution => Text::new(Role::Success, "✓"),
            Fate::Reducible { .. } | Fate::Refuted(_) => Text::new(Role::Failure, "✗"),
            Fate::Expanded if node.children.is_empty() => Text::new(Role::Failure, "✗"),
            Fate::Folded(_) => Text::new(Role::Faint, "↺"),
            Fate::Cut | Fate::Open => Text::new(Role::Warning, "?"),
            Fate::Expanded => Text::new(Role::Faint, "·"),
        }
    }

    /// The move and its unifier.
    fn label(&self, id: usize) -> Text {
        let node = &self.tree.nodes[id];
        let bindings = self.pen.bindings(&self.shown(&node.unifier));
        if bindings.is_empty() {
            return self.name(id);
        }
        self.name(id).with(Role::Faint, " {").then(bindings).with(Role::Faint, "}")
    }

    fn name(&self, id: usize) -> Text {
        let node = &self.tree.nodes[id];
        match &node.by {
            Move::Start => Text::default(),
            Move::Step { cause, .. } => self.cause(*cause),
            Move::Case => Text::new(Role::Keyword, "case"),
            Move::Identify => Text::new(Role::Keyword, "identify"),
            Move::Close => Text::new(Role::Keyword, "unify"),
            Move::Shift => Text::new(Role::Heading, format!("layer {}", node.state.layer)),
        }
    }

    pub fn cause(&self, cause: Cause) -> Text {
        if let Cause::Statement(id) = cause { self.pen.name(id) } else { Text::new(Role::Rule, "a built-in") }
    }

    /// Without the variable that stands for a variant.
    fn shown(&self, bindings: &Substitution) -> Substitution {
        let own = bindings.iter().filter(|(var, _)| !self.tree.is_result(var));
        own.map(|(var, value)| (var.clone(), value.clone())).collect()
    }

    fn fragment(&self, fragment: &Fragment) -> Text {
        match fragment {
            Fragment::Match(result, term) if result.as_var().is_some_and(|var| self.tree.is_result(var)) => {
                self.pen.term(term)
            }
            _ => self.pen.sides(fragment, fragment.sides().0, fragment.sides().1),
        }
    }

    fn conjunction(&self, fragments: &[Fragment]) -> Text {
        Text::join(fragments.iter().map(|fragment| self.fragment(fragment)), " ∧ ")
    }

    /// `goals | constraint`
    fn state(&self, state: &State) -> Text {
        let goals = if state.goals.is_empty() { Text::plain("⊤") } else { self.conjunction(&state.goals) };
        if state.constraint.is_empty() {
            return goals;
        }
        goals.with(Role::Accent, " | ").then(self.conjunction(&state.constraint))
    }

    /// Why a branch ends, or nothing if it goes on.
    pub fn fate(&self, id: usize) -> Text {
        let (node, failure) = (&self.tree.nodes[id], |words| Text::new(Role::Failure, words));
        match &node.fate {
            Fate::Expanded if node.children.is_empty() => failure("no step, and no unifier"),
            Fate::Expanded => Text::default(),
            Fate::Open => Text::new(Role::Warning, "not explored"),
            Fate::Cut => Text::new(Role::Warning, "cut at a bound"),
            Fate::Solution => match self.tree.solved().binary_search(&id) {
                Ok(index) => Text::new(Role::Success, format!("{} {}", noun(self.tree), index + 1)),
                Err(_) => Text::new(Role::Success, format!("a {} beyond the bound", noun(self.tree))),
            },
            Fate::Folded(into) => Text::new(Role::Faint, format!("an instance of {into}")),
            Fate::Refuted(Some(goal)) if node.state.goals.first() == Some(goal) => {
                failure("the goal cannot hold")
            }
            Fate::Refuted(Some(fragment)) => self.fragment(fragment).then(failure(" cannot hold")),
            Fate::Refuted(None) => failure("these cannot all hold"),
            Fate::Reducible { name, value, cause } => {
                let named = match name.as_var() {
                    Some(var) if !self.tree.is_result(var) => self.pen.term(name).say(" ↦ "),
                    _ => Text::default(),
                };
                named.then(self.pen.term(value)).then(failure(" is reducible by ")).then(self.cause(*cause))
            }
        }
    }

    /// The values that the variables of the problem have at a node.
    pub fn answer(&self, id: usize) -> Text {
        let solution = self.tree.solution(id);
        let terms = solution.terms.iter().filter(|_| self.tree.nodes[id].fate == Fate::Solution);
        let parts = terms.map(|term| self.pen.term(term)).chain([self.pen.bindings(&solution.bindings)]);
        let mut text = Text::join(parts.filter(|part| !part.is_empty()), " for ");
        if text.is_empty() {
            text = Text::plain("⊤");
        }
        if solution.constraint.is_empty() || self.tree.nodes[id].fate != Fate::Solution {
            return text;
        }
        text.with(Role::Keyword, " if ").then(self.conjunction(&solution.constraint))
    }

    /// The question, as a command asks it.
    pub fn question(&self) -> Text {
        let asked = match &self.tree.problem.question {
            Question::Reach(from, to) => self.pen.pair(from, "=>", to),
            Question::Variants(terms) => Text::join(terms.iter().map(|term| self.pen.term(term)), ", "),
            Question::Unify(pairs) => Text::join(pairs.iter().map(|(a, b)| self.pen.pair(a, "=?", b)), " ∧ "),
        };
        Text::new(Role::Keyword, format!("{} ", self.tree.problem.name())).then(asked)
    }

    /// Everything about one node.
    pub fn details(&self, id: usize) -> Vec<Text> {
        let node = &self.tree.nodes[id];
        let place = match &node.by {
            Move::Step { position, .. } => Text::new(Role::Faint, format!(" at {position}")),
            _ => Text::default(),
        };
        let fields = [
            ("By", self.name(id).then(place)),
            ("Unifier", self.pen.bindings(&self.shown(&node.unifier))),
            ("Goals", self.conjunction(&node.state.goals)),
            ("Constraint", self.conjunction(&node.state.constraint)),
            ("Values", self.answer(id)),
        ];
        let head = format!(" State {id}, layer {}, step {}", node.state.layer, node.state.depth);
        let fate = self.fate(id);
        let head =
            self.mark(id).with(Role::Heading, head).say(if fate.is_empty() { "" } else { ": " }).then(fate);
        let filled = fields.into_iter().filter(|(_, value)| !value.is_empty());
        [head]
            .into_iter()
            .chain(filled.map(|(name, value)| Text::new(Role::Faint, name).padded(11).then(value)))
            .collect()
    }

    /// The path to a node under its unifiers, layer by layer: for a solution, its proof by rewriting.
    pub fn proof(&self, id: usize) -> Vec<Text> {
        let (mut lines, mut last) = (Vec::new(), Vec::new());
        for (id, state) in self.tree.trace(id) {
            let goals = self.conjunction(&state.goals);
            match self.tree.nodes[id].by {
                Move::Start | Move::Shift => {
                    lines.extend([
                        Text::new(Role::Heading, format!("Layer {}", state.layer)),
                        goals.indented(4),
                    ]);
                }
                Move::Step { .. } => {
                    lines.push(Text::plain("  → ").then(goals).say("  ").then(self.name(id)))
                }
                Move::Case | Move::Identify if state.goals != last => {
                    lines.push(Text::plain("  → ").then(goals))
                }
                _ => {}
            }
            last = state.goals;
        }
        lines
    }
}
