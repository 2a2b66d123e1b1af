//! Facts and inferences as text and as a graph.

use std::collections::BTreeMap;

use crate::analysis::completion::{Completion, End, Equation, FactId, Inference, Kind, Origin, State};
use crate::report::completion::summary;
use crate::report::graph::{Graph, Label};
use crate::report::{Role, Text};
use crate::tui::views::Subject;
use crate::tui::views::scope::Scope;
use crate::tui::widgets::{faint, heading};

/// The most facts that are followed back from one, and the most steps of a proof that are shown.
const MOST_SHOWN: usize = 400;

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub completion: &'a Completion,
    pub scope: &'a Scope,
}

impl Words<'_> {
    fn sides(self, [left, right]: &Equation, is_rule: bool) -> Text {
        self.scope
            .term(left)
            .with(Role::Accent, if is_rule { " → " } else { " = " })
            .then(self.scope.term(right))
    }

    pub fn fact(self, id: FactId) -> Text {
        let fact = self.completion.fact(id);
        faint(format!("{id:>3}  ")).then(self.sides(&fact.sides, fact.state == State::Rule))
    }

    /// Its number, or for an input its label.
    fn name(self, id: FactId) -> Text {
        Text::new(Role::Rule, self.label(id).unwrap_or_else(|| id.to_string()))
    }

    fn label(self, id: FactId) -> Option<String> {
        let Origin::Input(index) = self.completion.fact(id).origin else { return None };
        self.completion.problem().inputs[index].label.clone()
    }

    /// Where a fact came from, in few words.
    pub fn origin(self, id: FactId) -> Text {
        match self.completion.fact(id).origin {
            Origin::Input(_) | Origin::Base => {
                self.label(id).map_or(faint("given"), |label| Text::new(Role::Rule, label))
            }
            Origin::Overlap([outer, inner]) => {
                faint("from ").then(self.name(outer)).with(Role::Faint, " and ").then(self.name(inner))
            }
            Origin::Simplified(earlier) => self.name(earlier).with(Role::Faint, " simplified"),
            Origin::Collapsed(earlier) => self.name(earlier).with(Role::Faint, " collapsed"),
            Origin::Composed(earlier) => self.name(earlier).with(Role::Faint, " composed"),
        }
    }

    /// An inference, and the rules that it used.
    pub fn inference(self, inference: &Inference) -> (Text, Text) {
        let Inference { kind, fact, sides, by } = inference;
        let role = match kind {
            Kind::Orient => Role::Success,
            Kind::Keep | Kind::Collapse => Role::Warning,
            Kind::Delete => Role::Faint,
            Kind::Deduce | Kind::Simplify | Kind::Compose => Role::Plain,
        };
        let text = Text::new(role, kind.name()).padded(8).with(Role::Faint, format!(" {fact:>3}  "));
        let used = Text::join(by.iter().map(|&id| self.name(id)), ", ");
        let note = match (kind, self.completion.fact(*fact).origin) {
            (Kind::Deduce, _) => self.origin(*fact),
            (Kind::Keep, _) => faint("not orientable"),
            (Kind::Collapse, Origin::Collapsed(rule)) | (Kind::Compose, Origin::Composed(rule)) => {
                self.name(rule).with(Role::Faint, " by ").then(used)
            }
            _ if by.is_empty() => Text::default(),
            _ => faint("by ").then(used),
        };
        (text.then(self.sides(sides, matches!(kind, Kind::Orient | Kind::Compose))), note)
    }

    /// How the completion has ended, in a word or two and in a sentence.
    pub fn ending(self) -> Option<(Text, String)> {
        let count = summary(self.completion);
        let failed = |why: &str| (Text::new(Role::Failure, "✗ failed"), why.to_owned());
        Some(match self.completion.end()? {
            End::Unorientable => {
                failed("An equation cannot be oriented. Try :find-order, or :complete ordered.")
            }
            End::TooLarge => failed("The terms have grown too large to compare. Try :find-order."),
            End::PairsUnknown => failed("Modulo associativity alone, there may be more critical pairs."),
            End::Convergent | End::Joined | End::Inconsistent(_) => {
                let ground =
                    if self.completion.having(State::Unoriented).next().is_some() { "ground " } else { "" };
                (
                    Text::new(Role::Success, format!("✓ {ground}convergent")),
                    format!("All critical pairs of the {count} join. :export writes them."),
                )
            }
        })
    }

    /// A fact and all that it rests on, the nearest first.
    fn ancestry(self, id: FactId) -> Vec<FactId> {
        let (mut found, mut next) = (vec![id], 0);
        while let Some(&id) = found.get(next).filter(|_| found.len() < MOST_SHOWN) {
            for premise in self.completion.fact(id).premises() {
                found.extend((!found.contains(&premise)).then_some(premise));
            }
            next += 1;
        }
        found
    }

    /// A fact with its proof, and the user's equations that it rests on.
    pub fn subject(self, id: FactId) -> Subject {
        let fact = self.completion.fact(id);
        let what = match fact.state {
            State::Rule => "Rule",
            State::Pending | State::Unoriented => "Equation",
            State::Deleted => "Deleted equation",
            State::Replaced | State::Collapsed => "Former",
        };
        let first = vec![Text::plain("  ").then(self.scope.term(&fact.sides[0]))];
        let steps = fact.proof.iter().take(MOST_SHOWN).map(|step| {
            vec![faint("= ").then(self.scope.term(&step.term)), faint("by ").then(self.name(step.by))]
        });
        let lines = match fact.origin {
            Origin::Input(_) => vec![self.sides(&fact.sides, fact.state == State::Rule)],
            _ => Text::columns([first].into_iter().chain(steps).collect()),
        };
        let problem = self.completion.problem();
        let spans = self.ancestry(id).into_iter().filter_map(|id| match self.completion.fact(id).origin {
            Origin::Input(index) => Some(problem.inputs[index].span.clone()),
            _ => None,
        });
        Subject { title: heading(format!("{what} {id} ")).then(self.origin(id)), lines, ..Subject::at(spans) }
    }

    /// The ancestry of a fact, which is the first node, and the fact of each node.
    pub fn graph(self, id: FactId) -> (Graph, Vec<FactId>) {
        let (mut graph, facts) = (Graph::new(), self.ancestry(id));
        let node = |&id: &FactId| {
            let fact = self.completion.fact(id);
            let role = if fact.proof.is_empty() { Role::Rule } else { Role::Border };
            let tag = faint(format!("{id}: ")).then(self.origin(id));
            (
                id,
                graph.add_node(Label {
                    text: self.sides(&fact.sides, fact.state == State::Rule),
                    tag,
                    role,
                    ..Label::default()
                }),
            )
        };
        let nodes: BTreeMap<FactId, _> = facts.iter().map(node).collect();
        for id in &facts {
            for premise in
                self.completion.fact(*id).premises().iter().filter_map(|premise| nodes.get(premise))
            {
                graph.add_edge(*premise, nodes[id], Label::new(Text::default(), Role::Faint));
            }
        }
        (graph, facts)
    }
}
