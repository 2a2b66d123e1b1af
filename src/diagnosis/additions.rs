//! Edits that add something: an equation for a call that has none, or an attribute of an operator.

use super::edits::constants;
use crate::syntax::Edit;
use crate::term::{Builtin, OpId, Signature, SortId, Substitution, Term, Var};
use crate::theory::{Conclusion, Span, Statement, Theory};

/// New equations that would apply to `call`, each with its cost. Their right sides are too small to spell out an
/// answer, and come from what the operator's other equations do.
pub fn equations(theory: &Theory, call: &Term) -> Vec<(f64, Statement)> {
    let signature = &*theory.signature;
    let Some(op) = call.op().filter(|&op| signature.op(op).is_free()) else { return Vec::new() };
    let siblings: Vec<&Statement> =
        theory.statements.iter().filter(|it| it.is_equation() && it.left.op() == Some(op)).collect();
    let (declaration, mut names) =
        (&signature.op(op).declarations[0], Names { signature, taken: Vec::new() });
    // Where the others tell cases apart, the new one is another case.
    let case = |(index, (arg, &sort)): (usize, (&Term, &SortId))| {
        let is_tested = siblings.iter().any(|it| it.left.args()[index].as_var().is_none());
        match (arg.op(), arg.as_int().and_then(|_| signature.unfold_number(arg))) {
            _ if !is_tested => names.var(sort),
            (_, Some((inner, _))) => {
                signature.app(inner, vec![names.var(signature.op(inner).declarations[0].domain[0])])
            }
            (Some(inner), _) if !arg.args().is_empty() => {
                let domain = signature.op(inner).declarations[0].domain.clone();
                let is_open_list =
                    signature.op(inner).identity().is_some() && signature.op(inner).attributes.assoc;
                let sorts = domain
                    .into_iter()
                    .enumerate()
                    .map(|(at, sort)| if is_open_list && at == 0 { arg.args()[0].sort() } else { sort });
                signature.app(inner, sorts.map(|sort| names.var(sort)).collect())
            }
            _ => arg.clone(),
        }
    };
    let by_case: Vec<Term> = call.args().iter().zip(&declaration.domain).enumerate().map(case).collect();
    let mut names = Names { signature, taken: Vec::new() };
    let general: Vec<Term> = declaration.domain.iter().map(|&sort| names.var(sort)).collect();
    let mut lefts = vec![(2.0, by_case.clone(), false), (2.2, general.clone(), true)];
    // Of several tested arguments, often one alone decides.
    for index in
        (0..by_case.len()).filter(|&it| by_case[it].args().is_empty() && by_case[it].as_var().is_none())
    {
        let mut one = general.clone();
        one[index] = by_case[index].clone();
        lefts.extend((one != by_case).then_some((2.1, one, false)));
    }
    let mut found = Vec::new();
    for (cost, args, owise) in lefts {
        let left = signature.app(op, args);
        for (more, right) in right_sides(signature, &left, declaration.range, &siblings) {
            let statement = Statement {
                owise: owise && !siblings.is_empty(),
                ..Statement::new(left.clone(), Conclusion::Equation(right), Span::generated())
            };
            found.push((cost + more, statement));
        }
    }
    found
}

fn right_sides(
    signature: &Signature,
    left: &Term,
    range: SortId,
    siblings: &[&Statement],
) -> Vec<(f64, Term)> {
    let kind = signature.sorts.kind(range);
    let fits = |term: &Term| signature.sorts.kind(term.sort()) == kind;
    let constants =
        constants(signature, range).into_iter().zip(0..).map(|(it, rank)| (0.1 * f64::from(rank), it));
    let mut found: Vec<(f64, Term)> = constants.collect();
    found.extend(left.subterms().skip(1).filter(|it| fits(it)).map(|it| (0.3, it.clone())));
    for sibling in siblings.iter().filter(|it| it.condition.is_empty()) {
        let mut unused = left.vars();
        let mut partner = |var: Var| {
            Some((var.clone(), Term::var(unused.remove(unused.iter().position(|it| it.sort == var.sort)?))))
        };
        let renaming: Substitution = sibling.left.vars().into_iter().filter_map(&mut partner).collect();
        let right = sibling.right().filter(|it| it.var_occurrences().all(|var| renaming.get(var).is_some()));
        found
            .extend(right.map(|it| (if it.size() == 1 { -0.1 } else { 0.8 }, renaming.apply(signature, it))));
    }
    // The call goes into the parts of a constructor, and their results are put together again.
    for (index, arg) in left.args().iter().enumerate().filter(|(_, arg)| !arg.args().is_empty()) {
        let (Some(op), Some(inner)) = (left.op(), arg.op()) else { continue };
        let into = |part: &Term| {
            let mut args = left.args().to_vec();
            args[index] = part.clone();
            if signature.sorts.kind(part.sort()) == signature.sorts.kind(arg.sort()) {
                signature.app(op, args)
            } else {
                part.clone()
            }
        };
        let results: Vec<Term> = arg.args().iter().map(into).collect();
        found.extend(results.iter().filter(|it| fits(it)).map(|it| (0.8, it.clone())));
        let joins = |other: OpId| {
            let operator = signature.op(other);
            let is_usual = other == inner
                || operator.attributes.assoc && !operator.library
                || operator.connective().is_some()
                || matches!(
                    operator.builtin,
                    Some(Builtin::Add | Builtin::Multiply | Builtin::Max | Builtin::Successor)
                );
            is_usual
                && operator.arity() == results.len()
                && signature.result_kind(other) == kind
                && results
                    .iter()
                    .enumerate()
                    .all(|(at, it)| signature.argument_kind(other, at) == signature.sorts.kind(it.sort()))
        };
        let joined = signature.ops().filter(|(other, _)| joins(*other)).map(|(other, _)| {
            (if other == inner { 0.2 } else { 0.5 }, signature.app(other, results.clone()))
        });
        found.extend(joined.take(8));
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut distinct: Vec<(f64, Term)> = Vec::new();
    for (cost, right) in found.into_iter().filter(|(_, right)| right != left) {
        distinct.extend(distinct.iter().all(|(_, known)| *known != right).then_some((cost, right)));
    }
    distinct
}

/// New variables, named by their sorts.
struct Names<'a> {
    signature: &'a Signature,
    taken: Vec<String>,
}

impl Names<'_> {
    fn var(&mut self, sort: SortId) -> Term {
        let stem = self
            .signature
            .sorts
            .name(sort)
            .chars()
            .find(char::is_ascii_alphabetic)
            .unwrap_or('X')
            .to_ascii_uppercase();
        let mut names =
            (0..).map(|number| if number == 0 { stem.to_string() } else { format!("{stem}{number}") });
        let name = names.find(|name| !self.taken.contains(name)).expect("there are ever more names");
        self.taken.push(name.clone());
        Term::var(Var::new(name, sort))
    }
}

/// The equation on a line of its own, after the statement or declaration at `anchor`. Its variables have their sorts
/// with them, since the module of the anchor may declare others.
pub fn inserted(signature: &Signature, equation: &Statement, anchor: &Span) -> Edit {
    let mut bare = signature.clone();
    bare.variables.clear();
    let source = &anchor.source;
    let line = &source.text[source.line_range(anchor.line())];
    let indent = &line[..line.len() - line.trim_start().len()];
    let sides = [&equation.left, equation.right().unwrap_or(&equation.left)].map(|side| bare.show(side));
    let text =
        format!("\n{indent}eq {} = {}{} .", sides[0], sides[1], if equation.owise { " [owise]" } else { "" });
    // A comment after the anchor stays with it.
    let rest = source.text[anchor.range.end..].split('\n').next().unwrap_or_default();
    let end = anchor.range.end
        + if rest.trim_start().starts_with(['-', '*']) || rest.trim().is_empty() { rest.len() } else { 0 };
    Edit { span: source.span(end..end), text }
}

/// `assoc`, `comm` or an identity for a binary operator that lacks it, each with its cost.
pub fn attributes(signature: &Signature, op: OpId, declaration: &Span) -> Vec<(f64, Edit)> {
    let (operator, text) = (signature.op(op), declaration.text());
    let (own, range) = (&operator.attributes, operator.declarations[0].range);
    if operator.arity() != 2 || signature.argument_kind(op, 0) != signature.argument_kind(op, 1) {
        return Vec::new();
    }
    let is_closed = signature.argument_kind(op, 0) == signature.result_kind(op);
    let mut wanted: Vec<(f64, String)> = Vec::new();
    wanted.extend((!own.comm).then(|| (3.4, "comm".into())));
    wanted.extend((!own.assoc && is_closed).then(|| (3.4, "assoc".into())));
    let identities =
        constants(signature, range).into_iter().filter(|_| is_closed && operator.identity().is_none());
    wanted.extend(
        identities.map(|it| (if own.assoc { 2.6 } else { 4.0 }, format!("id: {}", signature.show(&it)))),
    );
    let body = text.trim_end_matches('.').trim_end();
    let has_brackets =
        body.ends_with(']') && body.rfind('[').is_some_and(|at| !body[..at].trim_end().ends_with('>'));
    let at = declaration.range.start + body.len() - usize::from(has_brackets);
    let edit = |(cost, word): (f64, String)| {
        (
            cost,
            Edit {
                span: declaration.source.span(at..at),
                text: if has_brackets { format!(" {word}") } else { format!(" [{word}]") },
            },
        )
    };
    wanted.into_iter().map(edit).collect()
}
