//! The parts of a snapshot as JSON, for programs that lay them out themselves.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{refusal, tables};
use crate::debug::{
    Claim, Derivation, FragmentEnd, Leads, LoopReport, Maker, Notice, Observed, Reply, Row, Snapshot, Trace,
    View, WatchTable,
};
use crate::report::Pen;
use crate::report::pen::sign;
use crate::report::run::{bindings_json, loop_json};
use crate::report::why::json::{advice_json, finding_json};
use crate::term::{Difference, Position, Term};
use crate::theory::{Choice, Span, StatementId, Theory};

/// A term is cut after this many characters, since a shared one can be exponentially long.
const LONGEST: usize = 20_000;

struct Writer(Pen);

/// `null` where the view has nothing to show.
pub fn view(view: View, snapshot: &Snapshot) -> Value {
    let spans = |spans: &[Span]| {
        spans.iter().map(|it| json!({"at": it.place(), "text": it.text()})).collect::<Value>()
    };
    match view {
        View::Proof => Some(snapshot.outline.iter().map(|row| Writer::of(&row.judgement.theory).row(row)).collect()),
        View::Inference => snapshot.inference.as_ref().map(|it| Writer::of(&it.theory).derivation(&it.derivation)),
        View::Layers => snapshot.layers.as_ref().map(|it| {
            let writer = Writer::of(&it.theory);
            it.layers.iter().map(|layer| layer.traces.iter().map(|trace| writer.trace(trace)).collect::<Value>()).collect()
        }),
        View::Term => snapshot.term.as_ref().map(|it| {
            let (term, at) = (Writer::of(&it.theory).term(&it.focus.whole), position(&it.focus.at));
            json!({"term": term, "at": at, "is": it.focus.highlight, "selection": it.selection.as_ref().map(position)})
        }),
        View::Bindings => snapshot.bindings.as_ref().map(|it| {
            let writer = Writer::of(&it.theory);
            it.values.iter().map(|(var, value, _)| (writer.0.printer().var(var), writer.term(value))).collect()
        }),
        View::Why => snapshot.why.as_ref().map(|it| {
            let pen = Pen::for_debugger(&it.theory, false);
            let findings: Value = it.findings().map(|finding| finding_json(&it.theory, &pen, finding)).collect();
            json!({"findings": findings, "suggestions": it.advice.iter().map(|advice| advice_json(&it.theory, advice)).collect::<Value>()})
        }),
        View::Loop => snapshot.looping.as_ref().map(|it| Writer::of(&it.theory).looping(it)),
        View::States => snapshot.states.as_ref().map(|it| {
            let (writer, rule) = (Writer::of(&it.theory), |id| it.theory.statement(id).name());
            let states = it.states.iter().map(|it| {
                json!({"state": it.number, "term": writer.term(&it.term), "solution": it.solution, "final": it.terminal})
            });
            let edges = it.edges.iter().map(|it| json!({"from": it.from, "to": it.to, "rule": it.rule.map(rule)}));
            json!({"states": states.collect::<Value>(), "edges": edges.collect::<Value>(), "paths": it.solutions, "omitted": it.omitted})
        }),
        View::Profile => snapshot.profile.as_ref().map(|it| {
            let line = |it: tables::ProfileLine| {
                let fragments: Value = it.fragments.iter().map(|(text, counts)| json!({"fragment": text, "counts": counts})).collect();
                json!({"name": it.name, "library": it.library, "counts": it.counts, "fragments": fragments})
            };
            tables::profile(it).map(line).collect()
        }),
        View::Diff => snapshot.diff.as_ref().map(|it| Writer::of(&it.theory).changes(&it.changes)),
        View::Choices => snapshot.choices.as_ref().map(|it| {
            let writer = Writer::of(&it.theory);
            it.choices.iter().map(|(choice, changes)| writer.choice(choice, changes)).collect()
        }),
        View::Paths => snapshot.paths.as_ref().map(|it| {
            let writer = Writer::of(&it.theory);
            let steps = it.steps.iter().map(|step| json!({"parent": step.parent, "step": writer.choice(&step.choice, &step.changes)}));
            json!({"start": writer.term(&it.start), "steps": steps.collect::<Value>(), "current": it.current})
        }),
        View::Watches => snapshot.watches.as_ref().map(|it| Writer::of(&it.theory).watches(it)),
        View::Lasso => snapshot.lasso.as_deref().map(super::lasso::json),
        View::Source => Some(spans(snapshot.statement.as_slice())),
        View::Commands => Some(spans(&snapshot.spec.commands)),
        View::Breakpoints => Some(
            (snapshot.breakpoints.iter())
                .map(|it| json!({"number": it.number, "breakpoint": it.breakpoint, "stops": it.stops, "problem": it.problem.as_ref().map(refusal)}))
                .collect(),
        ),
    }
    .into()
}

/// The question that a reply asks, or where the questions have led.
pub fn inquiry(reply: &Reply) -> Option<Value> {
    let theory = reply.theory.as_ref()?;
    let (writer, places) = (Writer::of(theory), |ids: &[StatementId]| {
        ids.iter().map(|&id| theory.statement(id).span.place()).collect::<Value>()
    });
    let kind = |by: &Maker| match by {
        Maker::Stuck(_) => "stuck",
        Maker::Final => "final",
        Maker::Statement(id) if theory.statement(*id).is_rule() => "step",
        Maker::Statement(id) if theory.statement(*id).is_equation() => "value",
        Maker::Statement(_) => "sort",
    };
    reply.notices.iter().find_map(|notice| match notice {
        Notice::Question(it) => {
            let (from, to) = (writer.term(&it.subject), writer.term(&it.result));
            Some(json!({"question": it.number, "kind": kind(&it.by), "from": from, "to": to, "steps": it.steps}))
        }
        Notice::Culprit(it) => {
            let at = it.call.as_ref().and_then(|(by, ..)| match *by {
                Maker::Statement(id) => Some(&theory.statement(id).span),
                Maker::Stuck(op) => theory.home(op, false),
Maker::Final => None,
            });
            Some(json!({"culprit": at.map(Span::place), "rivals": places(&it.rivals), "unsure": places(&it.unsure)}))
        }
        _ => None,
    })
}

fn position(position: &Position) -> Value {
    position.0.iter().map(|index| index + 1).collect()
}

impl Writer {
    fn of(theory: &Arc<Theory>) -> Self {
        Self(Pen::for_debugger(theory, false))
    }

    fn term(&self, term: &Term) -> Value {
        self.0.signature().show_within(term, LONGEST).into()
    }

    fn claim(&self, claim: &Claim) -> Value {
        let (theory, signature) = (&self.0.theory, self.0.signature());
        let related = |from: &Term, relation: &str, to: Option<&Term>| json!({"from": self.term(from), "relation": relation, "to": to.map(|to| self.term(to))});
        match claim {
            Claim::Unknown => Value::Null,
            Claim::Goal(goal) => json!({"from": self.term(goal.term())}),
            Claim::Term(term) => json!({"from": self.term(term)}),
            Claim::Reaches { from, by, to } => related(from, sign(*by), to.as_ref()),
            Claim::Transition { from, to } => related(from, "⇒", Some(to)),
            Claim::Sorted(term, sort) => {
                json!({"from": self.term(term), "sort": signature.sorts.name(*sort)})
            }
            Claim::Attempt { statement, bindings } => {
                json!({"rule": theory.statement(*statement).name(), "bindings": bindings_json(signature, bindings)})
            }
            Claim::Fragment { fragment, left, right } => related(left, fragment.symbol(), right.as_ref()),
            Claim::Part { text, bindings, subject } => {
                let (strategy, from) =
                    (crate::theory::squeezed(text.text()), subject.as_ref().map(|it| self.term(it)));
                json!({"strategy": strategy, "at": text.place(), "from": from, "bindings": bindings_json(signature, bindings)})
            }
            Claim::Solution(bindings) => json!({"bindings": bindings_json(signature, bindings)}),
        }
    }

    fn changes(&self, changes: &[Difference]) -> Value {
        let term = |term: Option<&Term>| term.map(|it| self.term(it));
        changes.iter().map(|it| json!({"old": term(it.old.as_ref()), "new": term(it.new.as_ref()), "owner": term(it.owner())})).collect()
    }

    fn choice(&self, choice: &Choice, changes: &[Difference]) -> Value {
        json!({
            "rule": choice.statement.map(|id| self.0.theory.statement(id).name()), "position": position(&choice.position),
            "bindings": bindings_json(self.0.signature(), &choice.bindings), "to": self.term(&choice.to), "changes": self.changes(changes),
        })
    }

    fn watches(&self, table: &WatchTable) -> Value {
        let observed = |matches: &Observed| {
            Value::from_iter(matches.iter().map(|it| Value::from_iter(it.iter().map(|term| self.term(term)))))
        };
        let rows = table.rows.iter().map(|row| {
            let (rule, values) = (row.rule.map(|id| self.0.theory.statement(id).name()), row.values.iter().map(|it| observed(&it.0)));
            json!({"event": (!table.is_search).then_some(row.event), "state": row.state, "rule": rule, "values": Value::from_iter(values)})
        });
        let watches: Vec<_> = table.watches.iter().map(|(watch, _)| watch).collect();
        json!({"watches": watches, "rows": Value::from_iter(rows), "omitted": table.omitted})
    }

    fn row(&self, Row { id, depth, fold, judgement, selected, .. }: &Row) -> Value {
        json!({
            "event": id.event, "depth": depth, "fold": fold, "selected": selected, "module": self.0.theory.name,
            "claim": self.claim(&judgement.claim), "mark": judgement.mark, "note": self.0.note(judgement.note).to_string(),
            "changes": self.changes(&judgement.changes),
        })
    }

    fn derivation(&self, Derivation { node, conclusion, by, premises, cut }: &Derivation) -> Value {
        let premises: Value = premises.iter().map(|premise| self.derivation(premise)).collect();
        let by = self.0.justification(*by).to_string();
        json!({"event": node, "claim": self.claim(conclusion), "by": by, "premises": premises, "cut": cut})
    }

    fn trace(&self, Trace { node, start, steps, cut, end }: &Trace) -> Value {
        let steps = steps.iter().map(|it| json!({"event": it.node, "by": self.0.justification(it.by).to_string(), "to": self.term(&it.to)}));
        let holds = match end {
            Some(FragmentEnd::Binds(_)) => Some(true),
            Some(FragmentEnd::Closed { holds, .. }) => Some(*holds),
            _ => None,
        };
        json!({"event": node, "claim": self.claim(start), "steps": steps.collect::<Value>(), "cut": cut, "holds": holds})
    }

    fn looping(&self, report: &LoopReport) -> Value {
        let mut value = loop_json(&report.theory, &report.found);
        let steps = report.turn.iter().flat_map(|turn| &turn.steps).map(|step| {
            let to = if let Leads::To(term) = &step.leads { Some(self.term(term)) } else { None };
            json!({"event": step.event, "rule": report.theory.statement(step.statement).name(), "from": self.term(&step.from), "to": to})
        });
        value["steps"] = steps.collect();
        value
    }
}
