//! Parses a module's own statements. One that cannot be used is reported and dropped, and the others stay.

use super::database::Database;
use super::strategy::StrategyParser;
use super::unit::Unit;
use super::{object, slips, traps};
use crate::syntax::maude::definition::StatementText;
use crate::syntax::mixfix::{Missing, Relation};
use crate::syntax::{Diagnostic, Parsed};
use crate::term::{OpId, Signature, Var, name_tokens};
use crate::theory::{Dropped, Fragment, Span, Statement};

pub fn read_all(database: &Database, unit: &mut Unit, texts: &[StatementText], faults: &mut Vec<Diagnostic>) {
    unit.statements.reserve(texts.len());
    for text in texts {
        let mut top = None;
        match read(database, unit, text, &mut top, faults) {
            Ok(statement) => unit.statements.push(statement),
            Err(error) => {
                let guess = || mentioned_ops(unit.signature(), text, database.explains(faults.len()));
                let ops = top.map_or_else(guess, |op| vec![op]);
                let (label, span) = (text.label.clone(), text.span.clone());
                unit.dropped.push(Dropped { label, span, reason: error.message.clone(), ops });
                faults.push(error);
            }
        }
    }
}

pub fn read_definitions(
    database: &Database,
    unit: &mut Unit,
    texts: &[StatementText],
    faults: &mut Vec<Diagnostic>,
) {
    for text in texts {
        let whereabouts = |missing: Missing| database.whereabouts(missing, &unit.closure);
        let mut parser = unit.syntax.parser(&text.span);
        (parser.whereabouts, parser.brief) = (&whereabouts, !database.explains(faults.len()));
        match StrategyParser::new(&mut parser, unit, &text.body, &text.span).definition(text) {
            Ok(definition) => {
                faults.append(&mut parser.warnings);
                unit.definitions.extend((!text.nonexec).then_some(definition));
            }
            Err(error) => {
                let (label, span) = (text.label.clone(), text.span.clone());
                unit.dropped.push(Dropped { label, span, reason: error.message.clone(), ops: Vec::new() });
                faults.push(error);
            }
        }
    }
}

/// `top` is set to the operator of the left side, once that is known.
fn read(
    database: &Database,
    unit: &Unit,
    text: &StatementText,
    top: &mut Option<OpId>,
    faults: &mut Vec<Diagnostic>,
) -> Parsed<Statement> {
    let whereabouts = |missing: Missing| database.whereabouts(missing, &unit.closure);
    let mut parser = unit.syntax.parser(&text.span);
    (parser.whereabouts, parser.brief) = (&whereabouts, !database.explains(faults.len()));
    let body = parser.statement(&text.body, text.relation, text.conditional).map_err(|error| {
        parser.brief = true;
        slips::around_terms(text, |part| parser.statement(part, text.relation, text.conditional).is_ok())
            .unwrap_or(error)
    })?;
    faults.append(&mut parser.warnings);
    *top = body.left.op();
    let mut statement = Statement {
        label: text.label.clone(),
        condition: body.condition.fragments,
        fragment_spans: body.condition.spans,
        owise: text.owise && text.relation == Relation::Equation,
        variant: text.variant,
        narrowing: text.narrowing,
        nonexec: text.nonexec.then(|| "it is marked `nonexec`".to_owned()),
        prints: text.prints.clone(),
        metadata: text.metadata.clone(),
        library: unit.outline.library,
        ..Statement::new(body.left, body.conclusion, text.span.clone())
    };
    if unit.outline.flavor.objects && !text.verbatim {
        statement = object::complete(unit.signature(), statement);
    }
    if text.owise && !statement.owise {
        faults.push(Diagnostic::warning(text.span.clone(), "`owise` is for equations, and is ignored here"));
    }
    if statement.is_rule() && !unit.outline.flavor.rules {
        let warning = Diagnostic::warning(text.span.clone(), "a functional module should not have rules");
        faults.push(warning.help("the rule is used all the same; declare the module with `mod` and `endm`"));
    }
    let is_rewrite = |fragment: &Fragment| matches!(fragment, Fragment::Rewrite(..));
    if let Some(at) = statement.condition.iter().position(is_rewrite).filter(|_| !statement.is_rule()) {
        let span = statement.fragment_spans.get(at).unwrap_or(&text.span).clone();
        return Err(Diagnostic::error(span, "only a rule can have a rewrite in its condition"));
    }
    if let Some(var) = statement.unbound_variable().filter(|_| !text.nonexec) {
        let message = format!("the variable `{}` is used before it is bound", var.name);
        if !text.narrowing {
            let help = "bind it in the left side or with `:=`, or mark the statement `nonexec`";
            return Err(Diagnostic::error(place_of(&var, text), message).help(help));
        }
        statement.nonexec = Some(message);
    }
    if !statement.library && statement.nonexec.is_none() {
        faults.extend(traps::of_statement(unit.signature(), &statement));
    }
    Ok(statement)
}

fn place_of(var: &Var, text: &StatementText) -> Span {
    let names = |word: &str| {
        word.strip_prefix(&*var.name).is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    };
    let token = text.body.iter().find(|token| names(&token.text));
    token.map_or_else(|| text.span.clone(), |token| text.span.source.span(token.range.clone()))
}

/// The operators that an unreadable statement may be about: the one it starts with, or one that its first word
/// misspells, or else the mixfix ones whose tokens are all in its left side. Only a `thorough` look finds the last two.
fn mentioned_ops(signature: &Signature, text: &StatementText, thorough: bool) -> Vec<OpId> {
    let words = text.body.iter().map(|token| &*token.text);
    let left: Vec<&str> = words.take_while(|word| !matches!(*word, "=" | "=>")).take(200).collect();
    let own = || signature.ops().take_while(|_| thorough).filter(|(_, operator)| !operator.library);
    if let [name, "(", .., ")"] | [name] = left[..] {
        let near = || crate::syntax::nearest(name, own().map(|(_, operator)| &*operator.name));
        let name = if signature.ops_named(name).is_empty() { near().unwrap_or(name) } else { name };
        if !signature.ops_named(name).is_empty() {
            return signature.ops_named(name).to_vec();
        }
    }
    let is_written = |name: &str| {
        name.contains('_') && name_tokens(name).all(|token| token == "_" || left.contains(&token))
    };
    own().filter(|(_, operator)| is_written(&operator.name)).map(|(op, _)| op).collect()
}
