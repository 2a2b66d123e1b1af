//! The rules of Maude's syntax for terms, conditions, statements and commands, given a signature.

use rustc_hash::FxHashSet;

use super::Relation;
use super::grammar::{ANY_KIND, Grammar, Nonterminal, Part, QUALIFIER, RuleId};
use crate::term::{Builtin, Form, OpId, Piece, Signature, SortId, escape_name, is_special};
use crate::theory::Arrow;

/// Which check a grammar leaves out. What only a looser grammar reads tells what is wrong with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strictness {
    #[default]
    Exact,
    NoPrecedence,
    /// All kinds are one, and a prefix form takes any number of arguments.
    NoKinds,
}

/// What a whole input is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Term(Nonterminal),
    Condition,
    Statement(Relation, bool),
    Search,
    Match,
    Unification,
}

/// What stands between the two sides of a fragment, a statement or a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Equal,
    Assign,
    Rewrite,
    HasSort,
    Search(Arrow),
    Matches,
    Unifies,
}

impl Sign {
    pub fn token(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Assign => ":=",
            Self::Rewrite => "=>",
            Self::HasSort => ":",
            Self::Search(arrow) => arrow.sign(),
            Self::Matches => "<=?",
            Self::Unifies => "=?",
        }
    }
}

/// What a rule builds from the phrases in its slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Apply(OpId),
    /// A prefix form whose last argument may be repeated.
    ApplyFlat(OpId),
    /// `< name : class | >`, and the constant for no attributes.
    BareObject(OpId, OpId),
    /// `f^3(x)`
    Iterate(OpId),
    /// A run of tokens. The chart finds these by itself.
    Bubble(OpId),
    /// The phrase in its one slot.
    Inner,
    /// `(t).Sort`
    Qualified,
    Sort(SortId),
    Pair(Sign),
    /// A Boolean term as a fragment.
    Holds,
    /// The pairs and fragments in its slots, in order.
    Sequence,
}

/// The nonterminals after those of the terms and the sort names of each kind.
#[derive(Clone, Copy)]
enum Phrase {
    Accepted,
    Fragment,
    Condition,
    Equation,
    Rule,
    Membership,
    ConditionalEquation,
    ConditionalRule,
    ConditionalMembership,
    SearchPair,
    Search,
    MatchPair,
    Match,
    UnifyPair,
    Unification,
}

pub fn nonterminal_count(kinds: u16) -> u16 {
    2 * kinds + Phrase::Unification as u16 + 1
}

/// The terminal that stands for `name^3` and the like. No token has a space outside a string.
pub fn iterated(name: &str) -> String {
    format!("{name}^ ")
}

pub fn add_all(grammar: &mut Grammar, signature: &Signature) {
    // Without kinds, one operator stands for all that are written alike.
    let mut seen = FxHashSet::default();
    for (op, operator) in signature.ops() {
        let (form, first_rule) = (Form::of(signature, op), grammar.rules.len() as RuleId);
        let kindless = grammar.strictness == Strictness::NoKinds;
        let mut is_new = |shape| !kindless || seen.insert((&operator.name, shape));
        if let Some(form) = form.as_ref().filter(|form| is_new(Some((form.prec, form.bounds.clone())))) {
            add_mixfix(grammar, signature, op, form);
        }
        if operator.arity() > 0 && is_new(None) {
            add_prefix(grammar, signature, op);
        } else if operator.arity() == 0 && (form.is_none() || escape_name(&operator.name) != operator.name) {
            let result = grammar.nonterminal(signature, signature.result_kind(op));
            grammar.add(result, 0, &[Part::Token(&escape_name(&operator.name))], Meaning::Apply(op));
        }
        if operator.attributes.bubble.is_some() && signature.literals.qid.is_some() {
            grammar.add_bubble(grammar.nonterminal(signature, signature.result_kind(op)), op);
        }
        if operator.is_polymorphic() {
            grammar.polymorphic.extend(first_rule..grammar.rules.len() as RuleId);
        }
    }
    let grouped =
        [Part::Token("("), Part::Slot(ANY_KIND, Form::ANY), Part::Token(")"), Part::Class(QUALIFIER)];
    grammar.add(ANY_KIND, 0, &grouped[..3], Meaning::Inner);
    grammar.add(ANY_KIND, 0, &grouped, Meaning::Qualified);
    grammar.add(ANY_KIND, 0, &[&grouped[..3], &[Part::Token("."), grouped[3]]].concat(), Meaning::Qualified);
    for sort in signature.sorts.declared() {
        let parts: Vec<Part> = sort_tokens(signature.sorts.name(sort)).map(Part::Token).collect();
        grammar.add(grammar.kinds + grammar.nonterminal(signature, sort), 0, &parts, Meaning::Sort(sort));
    }
    add_phrases(grammar, signature);
}

/// In a sort's name an underscore is a letter like any other.
fn sort_tokens(name: &str) -> impl Iterator<Item = &str> {
    name.split_inclusive(is_special)
        .flat_map(|run| match run.strip_suffix(is_special) {
            Some(word) => [word, &run[word.len()..]],
            None => [run, ""],
        })
        .filter(|token| !token.is_empty())
}

fn add_mixfix(grammar: &mut Grammar, signature: &Signature, op: OpId, form: &Form) {
    let kind = |hole| grammar.nonterminal(signature, signature.argument_kind(op, hole));
    let part = |piece| match piece {
        Piece::Hole(hole) => Part::Slot(kind(hole), form.bounds[hole]),
        Piece::Token(token) => Part::Token(token),
    };
    let parts: Vec<Part> = form.pieces.iter().copied().map(part).collect();
    let result = grammar.nonterminal(signature, signature.result_kind(op));
    grammar.add(result, form.prec, &parts, Meaning::Apply(op));
    if let Some(none) = no_attributes(signature, op) {
        let parts = [&parts[..5], &parts[6..]].concat();
        grammar.add(result, form.prec, &parts, Meaning::BareObject(op, none));
    }
}

/// What an object may leave out, unless the user has declared an operator for that.
fn no_attributes(signature: &Signature, op: OpId) -> Option<OpId> {
    let operator = signature.op(op);
    let is_object = operator.library && operator.attributes.object && operator.name == "<_:_|_>";
    if !is_object || !signature.ops_named("<_:_| >").is_empty() {
        return None;
    }
    let fits = |&none: &OpId| {
        signature.op(none).arity() == 0 && signature.result_kind(none) == signature.argument_kind(op, 2)
    };
    signature.ops_named("none").iter().copied().find(fits)
}

fn add_prefix(grammar: &mut Grammar, signature: &Signature, op: OpId) {
    let operator = signature.op(op);
    let name = escape_name(&operator.name);
    let result = grammar.nonterminal(signature, signature.result_kind(op));
    let kindless = grammar.strictness == Strictness::NoKinds;
    let mut parts = vec![Part::Token(&name)];
    for place in 0..if kindless { 1 } else { operator.arity() } {
        let kind = grammar.nonterminal(signature, signature.argument_kind(op, place));
        parts.extend([Part::Token(if place == 0 { "(" } else { "," }), Part::Slot(kind, Form::PREFIX_BOUND)]);
    }
    parts.push(Part::Token(")"));
    let flat = operator.attributes.assoc && !kindless;
    let mut rules = vec![(parts.clone(), if flat { Meaning::ApplyFlat(op) } else { Meaning::Apply(op) })];
    if kindless {
        // The earlier rule wins where a comma could also be an operator.
        let several = [&parts[..3], &[Part::Token(",")], &parts[2..]].concat();
        rules.insert(usize::from(operator.arity() == 1), (several, Meaning::ApplyFlat(op)));
    }
    let name = iterated(&name);
    if operator.attributes.iter && operator.arity() == 1 {
        rules.push(([&[Part::Token(&name)], &parts[1..]].concat(), Meaning::Iterate(op)));
    }
    rules.into_iter().for_each(|(parts, meaning)| grammar.add(result, 0, &parts, meaning));
}

fn add_phrases(grammar: &mut Grammar, signature: &Signature) {
    let kinds = grammar.kinds;
    let id = |phrase: Phrase| 2 * kinds + phrase as u16;
    let slot = |phrase: Phrase| Part::Slot(id(phrase), Form::ANY);
    let arrows = Arrow::ALL.map(|it| it.1);
    let pairs = [
        (Phrase::Fragment, Sign::Equal),
        (Phrase::Fragment, Sign::Assign),
        (Phrase::Fragment, Sign::Rewrite),
        (Phrase::Fragment, Sign::HasSort),
        (Phrase::Equation, Sign::Equal),
        (Phrase::Rule, Sign::Rewrite),
        (Phrase::Membership, Sign::HasSort),
        (Phrase::MatchPair, Sign::Matches),
        (Phrase::UnifyPair, Sign::Unifies),
    ];
    for kind in 0..kinds {
        let (term, sort) = (Part::Slot(kind, Form::ANY), Part::Slot(kinds + kind, Form::ANY));
        for (phrase, sign) in
            pairs.into_iter().chain(arrows.map(|arrow| (Phrase::SearchPair, Sign::Search(arrow))))
        {
            let right = if sign == Sign::HasSort { sort } else { term };
            grammar.add(id(phrase), 0, &[term, Part::Token(sign.token()), right], Meaning::Pair(sign));
        }
    }
    if let Some(&truth) = signature.builtins(Builtin::True).first() {
        let boolean = Part::Slot(grammar.nonterminal(signature, signature.result_kind(truth)), Form::ANY);
        grammar.add(id(Phrase::Fragment), 0, &[boolean], Meaning::Holds);
    }

    let mut sequence = |result: Phrase, parts: &[Part]| grammar.add(id(result), 0, parts, Meaning::Sequence);
    for (list, item) in [(Phrase::Condition, Phrase::Fragment), (Phrase::Unification, Phrase::UnifyPair)] {
        sequence(list, &[slot(item)]);
        sequence(list, &[slot(item), Part::Token("/\\"), slot(list)]);
    }
    for (command, pair) in [(Phrase::Search, Phrase::SearchPair), (Phrase::Match, Phrase::MatchPair)] {
        sequence(command, &[slot(pair)]);
        sequence(command, &[slot(pair), Part::Token("such"), Part::Token("that"), slot(Phrase::Condition)]);
        sequence(command, &[slot(pair), Part::Token("s.t."), slot(Phrase::Condition)]);
    }
    let statements = [
        (Relation::Equation, Phrase::Equation, Phrase::ConditionalEquation),
        (Relation::Rule, Phrase::Rule, Phrase::ConditionalRule),
        (Relation::Membership, Phrase::Membership, Phrase::ConditionalMembership),
    ];
    for (_, plain, conditional) in statements {
        sequence(conditional, &[slot(plain), Part::Token("if"), slot(Phrase::Condition)]);
    }

    let mut goal = |goal: Goal, nonterminal| grammar.add_goal(goal, id(Phrase::Accepted), nonterminal);
    for (relation, plain, conditional) in statements {
        goal(Goal::Statement(relation, false), id(plain));
        goal(Goal::Statement(relation, true), id(conditional));
    }
    goal(Goal::Condition, id(Phrase::Condition));
    goal(Goal::Search, id(Phrase::Search));
    goal(Goal::Match, id(Phrase::Match));
    goal(Goal::Unification, id(Phrase::Unification));
    for kind in (0..kinds).chain([ANY_KIND]) {
        goal(Goal::Term(kind), kind);
    }
}
