//! The standard library: Maude's interface with our own equations. A definition is read when it is first used.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use super::declined;
use super::definition::{Definition, Flavor, LiteralClass, Meaning};
use super::lexer::lex;
use super::read::{DefinitionReader, Splitter};
use crate::syntax::Diagnostic;
use crate::syntax::parse::Parsing;
use crate::term::{Builtin, Meta, QidClass};
use crate::theory::Source;

macro_rules! files {
    ($($name:literal),*) => { [$((concat!("<library>/", $name), include_str!($name))),*] };
}

/// In the order of Maude's own, which decides the order of a sum's modules.
const FILES: &[(&str, &str)] = &files![
    "truth.maude",
    "numbers.maude",
    "text.maude",
    "theories.maude",
    "lists.maude",
    "sorting.maude",
    "sets.maude",
    "maps.maude",
    "meta-term.maude",
    "meta-module.maude",
    "meta-level.maude",
    "objects.maude",
    "logic.maude"
];

/// Where a definition stands.
pub struct Entry {
    pub name: &'static str,
    pub is_view: bool,
    source: Arc<Source>,
    range: Range<usize>,
}

/// Each definition starts on a line that begins with its keyword, and runs up to the next.
pub static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut entries: Vec<Entry> = Vec::new();
    for &(name, text) in FILES {
        let source = Source::new(name, None, text.to_owned());
        let (mut start, first) = (0, entries.len());
        for line in text.split_inclusive('\n') {
            let mut words = line.split([' ', '{']);
            if let (Some(keyword), Some(name)) = (words.next(), words.next())
                && (keyword == "view" || Flavor::opened_by(keyword).is_some())
            {
                if let Some(previous) = entries[first..].last_mut() {
                    previous.range.end = start;
                }
                let (is_view, source) = (keyword == "view", source.clone());
                entries.push(Entry { name, is_view, source, range: start..text.len() });
            }
            start += line.len();
        }
    }
    entries
});

pub fn position(name: &str, is_view: bool) -> Option<usize> {
    ENTRIES.iter().position(|entry| entry.name == name && entry.is_view == is_view)
}

pub fn definition(name: &str, is_view: bool, faults: &mut Vec<Diagnostic>) -> Option<Definition> {
    let entry = &ENTRIES[position(name, is_view)?];
    let (tokens, _) = lex(&entry.source, entry.range.clone());
    let parsing = Parsing::of_sentences(&entry.source);
    let mut reader = DefinitionReader { splitter: &mut Splitter::default(), automatic: &[], library: true };
    let (_, definition) = reader.read(parsing.input(&tokens));
    faults.extend(parsing.take_faults());
    definition
}

/// For a file that comes with Maude, why it is declined, if it is.
pub fn standard_file(name: &str) -> Option<Option<&'static str>> {
    let name = name.rsplit('/').next()?;
    Some(Some(match name.strip_suffix(".maude").unwrap_or(name) {
        "prelude" | "model-checker" | "term-order" => return Some(None),
        name if is_full_maude(name) => return Some(None),
        "file" | "socket" | "process" | "time" | "prng" => declined::EXTERNAL_OBJECTS,
        "metaInterpreter" => declined::META_INTERPRETERS,
        "smt" => declined::SMT,
        "linear" | "machine-int" => declined::OTHER_LIBRARY,

        _ => return None,
    }))
}

/// Whether a file of this name is a version of Full Maude, whose syntax is read without it.
pub fn is_full_maude(name: &str) -> bool {
    let stem = name.rsplit('/').next().unwrap_or(name).trim_end_matches(".maude");
    stem.strip_prefix("full-maude")
        .is_some_and(|version| version.chars().filter(|it| it.is_alphabetic()).count() < 2)
}

/// The attributes that only the library may use: `builtin add` and `literals zero`.
pub fn meaning(attribute: &str, name: &str) -> Option<Meaning> {
    match attribute {
        "builtin" => builtin(name).map(Meaning::Builtin),
        _ => literals(name).map(Meaning::Literals),
    }
}

/// What `id-hook FloatOpSymbol (name)` computes, for an operator of the user's.
pub fn float_hook(name: &str) -> Option<Builtin> {
    const SIGNS: [(&str, &str); 9] = [
        ("+", "add"),
        ("*", "multiply"),
        ("/", "divide"),
        ("^", "power"),
        ("<", "less"),
        ("<=", "less-equal"),
        (">", "greater"),
        (">=", "greater-equal"),
        ("rem", "rem"),
    ];
    const WORDS: [&str; 14] = [
        "abs", "floor", "ceiling", "min", "max", "sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos",
        "atan",
    ];
    SIGNS
        .iter()
        .find(|it| it.0 == name)
        .map(|it| it.1)
        .or(WORDS.contains(&name).then_some(name))
        .and_then(builtin)
}

const LITERALS: &[LiteralClass] = &[
    ("zero", |sorts| &mut sorts.zero),
    ("positive", |sorts| &mut sorts.positive),
    ("negative", |sorts| &mut sorts.negative),
    ("finite-float", |sorts| &mut sorts.finite_float),
    ("float", |sorts| &mut sorts.float),
    ("char", |sorts| &mut sorts.char),
    ("string", |sorts| &mut sorts.string),
    ("qid", |sorts| &mut sorts.qid),
    ("sort-qid", |sorts| &mut sorts.qid_classes[QidClass::Sort as usize]),
    ("kind-qid", |sorts| &mut sorts.qid_classes[QidClass::Kind as usize]),
    ("constant-qid", |sorts| &mut sorts.qid_classes[QidClass::Constant as usize]),
    ("variable-qid", |sorts| &mut sorts.qid_classes[QidClass::Variable as usize]),
];

fn literals(name: &str) -> Option<LiteralClass> {
    LITERALS.iter().copied().find(|it| it.0 == name)
}

fn builtins() -> impl Iterator<Item = (&'static str, Builtin)> {
    BUILTINS.iter().copied().chain(Meta::ALL.iter().map(|&(name, meta)| (name, Builtin::Meta(meta))))
}

fn builtin(name: &str) -> Option<Builtin> {
    builtins().find(|it| it.0 == name).map(|it| it.1)
}

/// The inverse of [`meaning`].
pub fn attribute_of(meaning: &Meaning) -> Option<[&'static str; 2]> {
    match meaning {
        Meaning::Builtin(builtin) => builtins().find(|it| it.1 == *builtin).map(|it| ["builtin", it.0]),
        Meaning::Literals((name, _)) => Some(["literals", name]),
        _ => None,
    }
}

#[rustfmt::skip]
const BUILTINS: &[(&str, Builtin)] = {
    use Builtin::*;
    &[
        ("true", True), ("false", False), ("if", If), ("equal", Equal), ("unequal", Unequal),
        ("ground-equal", GroundEqual), ("successor", Successor), ("negate", Negate), ("divide", Divide),
        ("add", Add), ("subtract", Subtract), ("multiply", Multiply), ("difference", Difference), ("quo", Quo),
        ("rem", Rem), ("power", Power), ("mod-exp", ModExp), ("gcd", Gcd), ("lcm", Lcm), ("min", Min), ("max", Max),
        ("abs", Abs), ("divides", Divides), ("bit-and", BitAnd), ("bit-or", BitOr), ("bit-xor", BitXor),
        ("bit-not", BitNot), ("shift-left", ShiftLeft), ("shift-right", ShiftRight), ("less", Less),
        ("less-equal", LessEqual), ("greater", Greater), ("greater-equal", GreaterEqual), ("floor", Floor),
        ("ceiling", Ceiling), ("trunc", Trunc), ("frac", Frac), ("sqrt", Sqrt), ("exp", Exp), ("log", Log),
        ("sin", Sin), ("cos", Cos), ("tan", Tan), ("asin", Asin), ("acos", Acos), ("atan", Atan), ("ascii", Ascii),
        ("char", Char), ("length", Length), ("substr", Substr), ("find", Find), ("rfind", Rfind),
        ("upper-case", UpperCase), ("lower-case", LowerCase), ("to-string", ToString), ("to-qid", ToQid),
        ("to-float", ToFloat), ("to-rat", ToRat), ("dec-float", DecFloat), ("dec-float-triple", DecFloatTriple),
        ("not-found", NotFound), ("random", Random), ("counter", Counter),
    ]
};
