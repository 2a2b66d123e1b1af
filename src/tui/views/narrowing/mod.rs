//! The solutions of a narrowing problem, and its tree, one layer at a time. The search runs in the background.

mod request;
mod rows;

use request::Request;
use rows::Line;

use super::scope::Scope;
use super::{Context, Hints, Slot, Subject, View};
use crate::analysis::narrowing::{self, Fate, Gap, Move, Options, search};
use crate::report::graph::Drawing;
use crate::report::narrowing::{ending, tree::Words};
use crate::report::{Role, Text};
use crate::syntax::Parsed;
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::{Canvas, Input, Tree, counted, faint, heading};

/// The most characters of a term that are shown.
const TERM_WIDTH: usize = 200;
/// Fewer states than in a batch run, since the user waits for them and can ask for more.
const FIRST: Options = Options { states: 1_000, ..Options::DEFAULT };

#[derive(Default)]
pub struct Narrowing {
    scope: Scope,
    /// It is asked again after a reload.
    request: Option<(Request, Options)>,
    job: Job<narrowing::Tree>,
    found: Option<narrowing::Tree>,
    /// The first node of the layer that is shown.
    root: usize,
    hides_pruned: bool,
    rows: Tree<Line>,
}

impl Narrowing {
    fn start(&mut self, request: Request, options: Options, cx: &mut Context) -> Parsed<()> {
        let module = cx.snapshot.module.clone().ok_or("there is no module")?;
        let problem = request.read(&module)?;
        self.job = cx.jobs.start(move |budget, tell| tell(search(&module.theory, problem, options, &budget)));
        (self.request, self.found) = (Some((request, options)), None);
        Ok(())
    }

    /// Asks the last question again, with other options.
    fn again(&mut self, change: impl FnOnce(Options) -> Options, cx: &mut Context) -> Parsed<()> {
        let (request, options) =
            self.request.clone().ok_or("ask with `narrow`, `variants` or `unify` first")?;
        self.start(request, change(options), cx)
    }

    fn build(&mut self) {
        self.rows = Tree::default();
        if let Some(tree) = &self.found {
            rows::fill(&mut self.rows, tree, self.root, self.hides_pruned);
        }
    }

    /// Shows the layer in which a node is a row, with the cursor on it. A shift is a row of the layer below it.
    fn go_to(&mut self, id: usize) {
        let Some(tree) = &self.found else { return };
        let path = tree.path(id);
        self.root = path.into_iter().rfind(|&it| it != id && tree.nodes[it].by == Move::Shift).unwrap_or(0);
        self.hides_pruned &= !tree.nodes[id].fate.is_pruned();
        self.build();
        self.rows.reveal(|line| *line == Line::State(id));
    }

    fn selected(&self) -> Option<(&narrowing::Tree, usize)> {
        let (Line::State(id) | Line::Solution(id)) = *self.rows.selected()? else { return None };
        Some((self.found.as_ref()?, id))
    }

    /// What `enter` does on the selection, in a word.
    fn opens(&self) -> Option<&'static str> {
        let (tree, id) = self.selected()?;
        match &tree.nodes[id] {
            node if node.fate == Fate::Solution => Some("replay"),
            node if matches!(node.fate, Fate::Folded(_)) => Some("go to the general state"),
            node => (node.by == Move::Shift && id != self.root && !node.children.is_empty())
                .then_some("open the layer"),
        }
    }

    fn open(&mut self, cx: &mut Context) -> Option<Input> {
        let Some((tree, id)) = self.selected().filter(|_| self.opens().is_some()) else {
            return self.rows.input(Input::Fold);
        };
        match tree.nodes[id].fate {
            Fate::Solution => cx.send(request::replay(tree, id)),
            Fate::Folded(general) => self.go_to(general),
            _ => {
                self.root = id;
                self.build();
            }
        }
        None
    }

    fn title(&self) -> Text {
        let Some(tree) = &self.found else { return heading("Narrowing") };
        let symbolic = if tree.options.symbolic { "  symbolic" } else { "" };
        let layer = match tree.nodes.get(self.root).filter(|_| self.root > 0) {
            Some(node) => faint(" › ").with(Role::Heading, format!("layer {}", node.state.layer)),
            None => Text::default(),
        };
        Words::new(tree, 40).question().with(Role::Faint, symbolic).then(layer)
    }
}

impl View for Narrowing {
    fn update(&mut self, cx: &mut Context) {
        if self.scope.changed(cx).is_some() && self.request.is_some() && self.again(|same| same, cx).is_err()
        {
            (self.request, self.found, self.job) = (None, None, Job::default());
        }
        while let Some(tree) = self.job.poll() {
            (self.found, self.root) = (Some(tree), 0);
            self.build();
            self.rows.reveal(|line| matches!(line, Line::Solution(_)));
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        let Some(tree) = &self.found else { return Subject::default() };
        let words = Words::new(tree, TERM_WIDTH);
        match self.rows.selected() {
            Some(&Line::State(id)) => Subject {
                title: heading("State"),
                lines: words.details(id),
                ..self.scope.subject(tree.statement(id))
            },
            Some(&Line::Solution(id)) => {
                let used = tree.path(id).into_iter().filter_map(|id| tree.statement(id));
                Subject {
                    title: heading("Proof by layers"),
                    lines: words.proof(id),
                    ..self.scope.subject(used)
                }
            }
            _ => {
                let blamed = tree.gaps.iter().filter_map(Gap::statement);
                Subject { title: heading("Result"), lines: ending(tree, false), ..self.scope.subject(blamed) }
            }
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area = slot.open(canvas, self.title());
        match &self.found {
            Some(tree) => {
                self.rows.draw(canvas, area, slot.focused);
                let pruned = tree.nodes.len() - tree.states();
                let hidden = if self.hides_pruned { " (hidden)" } else { "" };
                canvas.footnote(
                    area,
                    faint(format!("{}, {pruned} pruned{hidden}", counted(tree.states(), "state"))),
                );
            }
            None if self.job.is_running() => {
                let stop = canvas.key("interrupt").say(" stops, and shows what was found.");
                canvas.paragraph(area, [Text::plain("Searching. ").then(stop)]);
            }
            None => canvas.paragraph(area, request::usage(canvas)),
        }
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        let at = self.selected().map(|(_, id)| id);
        match (self.rows.input(input)?, self.rows.selected().copied()) {
            (Input::Open, _) if self.found.is_none() => cx.effects.push(Effect::Prompt("narrow ".into())),
            (Input::Open, _) => return self.open(cx),
            (Input::Close | Input::Left, _) if self.root > 0 => self.go_to(self.root),
            (Input::Layout, Some(Line::Solution(id))) => self.go_to(id),
            (Input::Layout, _) => {
                self.root = 0;
                self.build();
                self.rows.reveal(|line| Some(*line) == at.map(Line::Solution));
            }
            (Input::Filter, line) => {
                self.hides_pruned ^= true;
                self.build();
                self.rows.reveal(|other| Some(*other) == line);
            }
            (other, _) => return Some(other),
        }
        None
    }

    fn command(&mut self, name: &str, argument: &str, cx: &mut Context) -> Parsed<()> {
        match name {
            "symbolic" | "deeper" if !argument.is_empty() => Err(format!("usage: {name}").into()),
            "symbolic" => self.again(|old| Options { symbolic: !old.symbolic, ..old }, cx),
            "deeper" => {
                let gaps = self.found.iter().flat_map(|tree| tree.gaps.clone()).collect::<Vec<_>>();
                if self.found.is_some() && !gaps.iter().any(Gap::is_bound) {
                    return Err("no bound was reached".into());
                }
                let raised = |bound: usize, gap, factor: usize| {
                    if gaps.contains(&gap) { bound.saturating_mul(factor) } else { bound }
                };
                let deeper = |old: Options| Options {
                    depth: raised(old.depth, Gap::Depth, 2),
                    layers: raised(old.layers, Gap::Layers, 2),
                    states: raised(old.states, Gap::States, 4),
                    ..old
                };
                self.again(deeper, cx)
            }
            _ => {
                let symbolic = self.request.as_ref().is_some_and(|(_, options)| options.symbolic);
                self.start(Request::parse(name, argument)?, Options { symbolic, ..FIRST }, cx)
            }
        }
    }

    fn hints(&self, _: &Context) -> Hints {
        let Some(tree) = &self.found else { return vec![("prompt narrow", "narrow")] };
        let is_solution = matches!(self.rows.selected(), Some(Line::Solution(_)));
        let hints = [
            self.opens().map(|word| ("enter", word)),
            (self.root > 0).then_some(("leave", "layer below")),
            Some(("layout", if is_solution { "in the tree" } else { "solutions" })),
            tree.gaps.iter().any(Gap::is_bound).then_some(("deeper", "deeper")),
            Some(("filter", if self.hides_pruned { "show pruned" } else { "hide pruned" })),
            Some(("symbolic", if tree.options.symbolic { "solve" } else { "symbolic" })),
            Some(("prompt narrow", "narrow")),
        ];
        hints.into_iter().flatten().collect()
    }

    fn busy(&self) -> bool {
        self.job.is_running()
    }

    fn interrupt(&mut self) {
        self.job.interrupt();
    }

    fn drawn(&self, drawing: Drawing) -> Option<String> {
        self.found.as_ref().map(|tree| Words::new(tree, TERM_WIDTH).drawn(drawing))
    }
}

/// What shows a Maude command for unifiers or variants.
pub fn effect_of(command: &crate::syntax::Command) -> Parsed<Effect> {
    use crate::syntax::Action;
    let show = |term| command.module.as_ref().map(|it| it.theory.signature.show(term)).unwrap_or_default();
    let (command, argument) = match &command.action {
        Action::Variants { term, irreducible, .. } if irreducible.is_empty() => ("variants", show(term)),
        Action::VariantUnify { equations, irreducible, .. } if let ([(left, right)], []) = (&equations[..], &irreducible[..]) => {
            ("unify", format!("{} =? {}", show(left), show(right)))
        }
        _ => return Err("the screen shows the variants of a term and the unifiers of two; `reduct run` takes this command".into()),
    };
    Ok(Effect::Call { view: "narrowing", command, argument })
}
