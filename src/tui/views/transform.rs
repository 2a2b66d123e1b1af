//! A transformed module beside its source: what is added or changed, or the premise that fails.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::scope::Scope;
use super::{Context, Hints, Slot, Subject, View};
use crate::analysis::transform::{Form, Transformed};
use crate::report::{Role, Text};
use crate::syntax::{Diagnostic, Parsed};
use crate::theory::{Span, Statement, Theory};
use crate::tui::action::Effect;
use crate::tui::job::Job;
use crate::tui::widgets::{Canvas, Input, Row, Tree, counted, faint, heading};

/// What a row is about.
#[derive(Default)]
struct Line {
    words: Vec<Text>,
    spans: Vec<Span>,
}

#[derive(Default)]
pub struct Transform {
    scope: Scope,
    form: Form,
    job: Job<Result<Transformed, Diagnostic>>,
    rows: Tree<Line>,
    is_declined: bool,
}

impl Transform {
    fn start(&mut self, cx: &Context) {
        let (Some(theory), form) = (self.scope.theory.clone(), self.form) else { return };
        self.job = cx.jobs.start(move |budget, tell| tell(form.apply(&theory, &budget)));
        self.rows = Tree::default();
    }

    fn decline(&mut self, fault: &Diagnostic) {
        let premise = Text::new(Role::Failure, "✗ ").say(&fault.message);
        let found =
            fault.labels.iter().map(|(span, found)| faint(format!("line {}  ", span.line())).say(found));
        let spans = fault.labels.iter().map(|(span, _)| span.clone()).collect();
        self.rows.push(0, Row::new(premise, Text::default()), Line { words: found.collect(), spans }, true);
    }

    fn list(&mut self, source: &Theory, transformed: &Transformed) {
        let theory = &transformed.theory;
        let old: FxHashSet<String> = declarations(source).collect();
        let new: Vec<String> = declarations(theory).filter(|it| !old.contains(it)).collect();
        if !new.is_empty() {
            self.rows.push(
                0,
                Row::new(heading(counted(new.len(), "new declaration")), Text::default()),
                Line::default(),
                false,
            );
        }
        for declaration in new.into_iter().map(Text::plain) {
            let line = Line { words: vec![declaration.clone()], ..Line::default() };
            self.rows.push(
                1,
                Row::new(Text::new(Role::Changed, "+ ").then(declaration), Text::default()),
                line,
                true,
            );
        }

        let shown =
            |theory: &Theory, statement: &Statement| statement.show(theory.signature.printer().bare());
        let origin = |new: &Statement| {
            let same = |old: &&Statement| {
                Arc::ptr_eq(&old.span.source, &new.span.source) && old.span.range == new.span.range
            };
            source.statements.iter().find(same)
        };
        let (own, added): (Vec<_>, Vec<_>) = theory
            .statements
            .iter()
            .filter(|it| !it.library)
            .map(|it| (it, origin(it)))
            .partition(|it| it.1.is_some());
        let cut =
            transformed.cut.map(|(_, limit)| Text::new(Role::Warning, format!("not complete: {limit}")));
        for (title, statements, note) in [("statement", own, cut), ("supporting statement", added, None)] {
            if !statements.is_empty() {
                let head = Row::new(heading(counted(statements.len(), title)), note.unwrap_or_default());
                self.rows.push(0, head, Line::default(), true);
            }
            for (statement, origin) in statements {
                let (text, before) = (shown(theory, statement), origin.map(|old| shown(source, old)));
                let is_same = before.as_ref() == Some(&text);
                let row = if is_same {
                    faint(format!("  {text}"))
                } else {
                    Text::new(Role::Changed, "+ ").say(&text)
                };
                let from = before.filter(|_| !is_same).map(|before| faint("from ").say(before));
                let line = Line {
                    words: [Text::plain(text)].into_iter().chain(from).collect(),
                    spans: origin.map(|old| old.span.clone()).into_iter().collect(),
                };
                self.rows.push(1, Row::new(row, Text::default()), line, true);
            }
        }
    }

    fn next(&self) -> Form {
        Form::ALL.into_iter().cycle().skip_while(|&form| form != self.form).nth(1).unwrap_or_default()
    }

    fn can_run(&self) -> bool {
        self.form == Form::Unconditional && !self.is_declined
    }
}

fn declarations(theory: &Theory) -> impl Iterator<Item = String> {
    let own = theory.signature.ops().filter(|(_, operator)| !operator.library);
    own.flat_map(|(_, op)| op.declarations.iter().map(|it| theory.signature.show_declaration(&op.name, it)))
}

impl View for Transform {
    fn update(&mut self, cx: &mut Context) {
        if self.scope.changed(cx).is_some() {
            self.start(cx);
        }
        while let Some((result, source)) = self.job.poll().zip(self.scope.theory.clone()) {
            self.is_declined = result.is_err();
            match result {
                Ok(transformed) => self.list(&source, &transformed),
                Err(fault) => self.decline(&fault),
            }
            self.rows.reveal(|line| !line.spans.is_empty());
        }
    }

    fn subject(&self, _: &Context) -> Subject {
        let Some(Line { words, spans }) = self.rows.selected() else { return Subject::default() };
        let title = heading(if self.is_declined { "The premise fails" } else { "In full" });
        Subject { title, lines: words.clone(), ..Subject::at(spans.clone()) }
    }

    fn draw(&mut self, canvas: &mut Canvas, slot: Slot, _: &mut Context) {
        let area =
            slot.open(canvas, heading("Transform").with(Role::Faint, format!(" to {}", self.form.name())));
        self.rows.draw(canvas, area, slot.focused);
    }

    fn input(&mut self, input: Input, cx: &mut Context) -> Option<Input> {
        match self.rows.input(input)? {
            Input::Open if !self.rows.is_at_leaf() => return self.rows.input(Input::Fold),
            Input::Open if self.can_run() => {
                cx.effects.push(Effect::Prompt("reduce --via unconditional ".into()))
            }
            Input::Layout => {
                self.form = self.next();
                self.start(cx);
            }
            other => return Some(other),
        }
        None
    }

    fn command(&mut self, name: &str, argument: &str, cx: &mut Context) -> Parsed<()> {
        if !argument.is_empty() {
            let form = Form::ALL.into_iter().find(|form| form.name() == argument);
            self.form = form.ok_or(format!("usage: {name} [{}]", Form::ALL.map(Form::name).join("|")))?;
            self.start(cx);
        }
        Ok(())
    }

    fn hints(&self, _: &Context) -> Hints {
        let run = (self.can_run() && self.rows.is_at_leaf()).then_some(("enter", "reduce a term by it"));
        run.into_iter().chain([("layout", self.next().name()), ("fold", "fold")]).collect()
    }

    fn busy(&self) -> bool {
        self.job.is_running()
    }

    fn interrupt(&mut self) {
        self.job.interrupt();
    }
}
