//! Syntax colour for source text. It goes by the look of the words, so that a file with errors has colour too.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::report::Role;
use crate::theory::Source;

const MAUDE: &str = "fmod endfm mod endm omod endom smod endsm fth endfth th endth oth endoth view endv from to is \
    protecting pr extending ex including inc sort sorts subsort subsorts op ops var vars class subclass msg msgs \
    eq ceq cq mb cmb rl crl if then else fi = => := /\\ -> ~> =>1 =>+ =>* =>! <=? such that s.t. \
    reduce red rewrite rew frewrite frew search match xmatch unify select load sload in set \
    ctor assoc comm id: idem iter strat frozen memo ditto prec gather format owise otherwise nonexec variant label metadata";
const OTHERS: &str = "REC-SPEC END-SPEC SORTS CONS OPNS VARS RULES EVAL META END-META if and-if -> = <> == | \
    VAR THEORY CONDITIONTYPE STRATEGY SIG COMMENT format fun sort rule";

/// Ranges of a source with their roles, in order. What lies between them is plain.
pub fn highlight(source: &Source) -> Vec<(Range<usize>, Role)> {
    let text = source.text.as_str();
    let is_maude =
        source.name.ends_with(".maude") || ["endfm", "endm", "endom"].iter().any(|end| text.contains(end));
    let (keywords, comments): (_, &[&str]) = match source.name.rsplit('.').next() {
        _ if is_maude => (MAUDE, &["***", "---"]),
        Some("ari") => (OTHERS, &[";"]),
        Some("rec") => (OTHERS, &["#"]),
        _ => (OTHERS, &[]),
    };
    let mut known: FxHashMap<&str, Role> =
        keywords.split_whitespace().map(|word| (word, Role::Keyword)).collect();
    let mut declaring = None;
    let mut ranges = Vec::new();
    let mut at = 0;
    while let Some(start) = text[at..].find(|c: char| !c.is_whitespace()).map(|skipped| at + skipped) {
        let rest = &text[start..];
        let comment = comments
            .iter()
            .find_map(|mark| Some(mark.len() + comment_length(rest.strip_prefix(mark)?, is_maude)));
        let word = &rest[..comment.unwrap_or_else(|| word_length(rest))];
        at = start + word.len();
        if let ("." | ":" | ")" | "OPNS" | "CONS" | "RULES", _) = (word, declaring) {
            declaring = None;
        }
        let labels = || {
            text[..start].ends_with('[')
                && text[at..].strip_prefix(']').is_some_and(|rest| rest.trim_start().starts_with(':'))
        };
        let role = match declaring {
            _ if comment.is_some() => Role::Comment,
            Some(role) if word != "," => {
                known.insert(word, role);
                role
            }
            _ if labels() => Role::Rule,
            _ if word.starts_with(['"', '\''])
                || word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()) =>
            {
                Role::Literal
            }
            _ if word
                .split_once(':')
                .is_some_and(|(name, sort)| !name.is_empty() && sort.starts_with(char::is_uppercase)) =>
            {
                Role::Variable
            }
            _ => known.get(word).copied().unwrap_or_default(),
        };
        match word {
            "var" | "vars" | "VAR" | "VARS" => declaring = Some(Role::Variable),
            "sort" | "sorts" | "SORTS" => declaring = Some(Role::Sort),
            _ => {}
        }
        ranges.extend((role != Role::Plain).then_some((start..at, role)));
    }
    ranges
}

/// To the end of the line, or in Maude to the parenthesis that closes one at its start.
fn comment_length(rest: &str, is_maude: bool) -> usize {
    if !(is_maude && rest.trim_start_matches([' ', '\t']).starts_with('(')) {
        return rest.find('\n').unwrap_or(rest.len());
    }
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ')' && depth == 0
    };
    rest.find(closes).map_or(rest.len(), |end| end + 1)
}

fn word_length(rest: &str) -> usize {
    if let Some(string) = rest.strip_prefix('"') {
        let mut escaped = false;
        let ends = |c: char| {
            let ends = c == '\n' || (c == '"' && !escaped);
            escaped = c == '\\' && !escaped;
            ends
        };
        return string.find(ends).map_or(rest.len(), |end| end + 2);
    }
    rest.find(|c: char| c.is_whitespace() || "()[]{},".contains(c)).unwrap_or(rest.len()).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_get_their_roles() {
        let text = "***( a (b)\n c ) var N : S . eq [one] : f(N, M:Nat) = g(\"a\\\" b\", 12) . --- é";
        let source = Source::new("a.maude", None, text.into());
        let found: Vec<String> = highlight(&source)
            .into_iter()
            .map(|(range, role)| format!("{role:?} {}", &text[range]))
            .collect();
        let expected = "Comment ***( a (b)\n c )|Keyword var|Variable N|Keyword eq|Rule one|Variable N|Variable M:Nat|\
            Keyword =|Literal \"a\\\" b\"|Literal 12|Comment --- é";
        assert_eq!(found.join("|"), expected);
    }
}
