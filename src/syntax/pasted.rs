//! Characters that come with text copied from a paper or a web page, and how they are typed.

/// Each with its name and its ASCII spelling.
#[rustfmt::skip]
const CHARACTERS: &[(char, &str, &str)] = &[
    ('→', "an arrow", "->"), ('⟶', "an arrow", "->"), ('⇒', "a double arrow", "=>"), ('⟹', "a double arrow", "=>"),
    ('↦', "an arrow with a bar", "|->"), ('⇝', "a wavy arrow", "~>"), ('←', "an arrow", "<-"),
    ('−', "a minus sign", "-"), ('–', "a dash", "-"), ('‐', "a hyphen", "-"), ('‑', "a hyphen", "-"),
    ('—', "a long dash", "--"), ('∗', "an asterisk operator", "*"), ('×', "a times sign", "*"),
    ('·', "a middle dot", "*"), ('ˆ', "a circumflex accent", "^"), ('˜', "a small tilde", "~"),
    ('∼', "a tilde operator", "~"), ('∣', "a divides sign", "|"), ('≤', "a less-or-equal sign", "<="),
    ('≥', "a greater-or-equal sign", ">="), ('≠', "a not-equal sign", "=/="), ('≔', "a colon-equals sign", ":="),
    ('∶', "a ratio sign", ":"), ('⟨', "an angle bracket", "<"), ('⟩', "an angle bracket", ">"),
    ('ﬀ', "a ligature", "ff"), ('ﬁ', "a ligature", "fi"), ('ﬂ', "a ligature", "fl"), ('ﬃ', "a ligature", "ffi"),
    ('ﬄ', "a ligature", "ffl"), ('“', "a typographic quote", "\""), ('”', "a typographic quote", "\""),
    ('‘', "a typographic quote", "'"), ('’', "a typographic quote", "'"), ('′', "a prime", "'"),
];

/// What Maude prints before each line that it reads.
pub const PROMPT: &str = "Maude>";

fn entry(c: char) -> Option<&'static (char, &'static str, &'static str)> {
    CHARACTERS.iter().find(|entry| entry.0 == c)
}

/// The word in ASCII, if it has such a character.
pub fn respelt(word: &str) -> Option<String> {
    let plain = |c: char| entry(c).map_or_else(|| c.to_string(), |entry| entry.2.to_owned());
    (!word.is_ascii() && word.chars().any(|c| entry(c).is_some())).then(|| word.chars().map(plain).collect())
}

/// Names the first such character of the word, and says what to write.
pub fn advice(word: &str) -> Option<String> {
    let (c, name, _) = word.chars().find_map(entry)?;
    Some(format!("`{c}` is {name}, U+{:04X}: write `{}`", u32::from(*c), respelt(word)?))
}

pub fn has_ligature(word: &str) -> bool {
    !word.is_ascii() && word.contains(|c| ('ﬀ'..='ﬄ').contains(&c))
}
