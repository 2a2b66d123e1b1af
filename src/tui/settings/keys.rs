//! Keys: their names, and the action that each is bound to.

use std::collections::BTreeMap;
use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use toml::Spanned;

use super::document::Document;
use crate::report::{Role, Text};
use crate::syntax::{Diagnostic, Severity};
use crate::tui::action;

const NAMES: [(&str, KeyCode); 15] = [
    ("up", KeyCode::Up),
    ("down", KeyCode::Down),
    ("left", KeyCode::Left),
    ("right", KeyCode::Right),
    ("home", KeyCode::Home),
    ("end", KeyCode::End),
    ("pageup", KeyCode::PageUp),
    ("pagedown", KeyCode::PageDown),
    ("enter", KeyCode::Enter),
    ("esc", KeyCode::Esc),
    ("tab", KeyCode::Tab),
    ("backspace", KeyCode::Backspace),
    ("delete", KeyCode::Delete),
    ("insert", KeyCode::Insert),
    ("space", KeyCode::Char(' ')),
];

const MODIFIERS: [(&str, KeyModifiers); 3] =
    [("ctrl-", KeyModifiers::CONTROL), ("alt-", KeyModifiers::ALT), ("shift-", KeyModifiers::SHIFT)];

/// A key with its modifiers. A character holds its own shift: `shift-a` is `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(KeyCode, KeyModifiers);

impl Key {
    pub fn parse(mut text: &str) -> Option<Self> {
        let mut modifiers = KeyModifiers::NONE;
        while let Some((rest, modifier)) =
            MODIFIERS.iter().find_map(|(name, modifier)| Some((text.strip_prefix(name)?, *modifier)))
        {
            (text, modifiers) = (rest, modifiers | modifier);
        }
        let named = || NAMES.iter().find(|(name, _)| *name == text).map(|(_, code)| *code);
        let function = || text.strip_prefix('f')?.parse().ok().filter(|n| (1..=24).contains(n));
        let code =
            text.parse().ok().map(KeyCode::Char).or_else(named).or_else(|| function().map(KeyCode::F))?;
        Some(KeyEvent::new(code, modifiers).into())
    }

    /// Whether a terminal can tell it from other keys. One without a keyboard protocol of its own is assumed.
    fn can_be_sent(self) -> bool {
        let [control, shift] = [KeyModifiers::CONTROL, KeyModifiers::SHIFT].map(|it| self.1.contains(it));
        match self.0 {
            KeyCode::Char(c) if control => {
                !shift && (c.is_ascii_lowercase() && !"im".contains(c) || " \\]^/".contains(c))
            }
            KeyCode::Char(_) | KeyCode::Enter | KeyCode::Esc | KeyCode::Backspace => !control && !shift,
            KeyCode::Tab => !control,
            _ => true,
        }
    }
}

impl From<KeyEvent> for Key {
    fn from(KeyEvent { code, modifiers, .. }: KeyEvent) -> Self {
        match code {
            KeyCode::BackTab => Self(KeyCode::Tab, modifiers | KeyModifiers::SHIFT),
            // Each of these control characters has several names.
            KeyCode::Char(c)
                if modifiers.contains(KeyModifiers::CONTROL)
                    && let Some(at) = "4567_2@".find(c) =>
            {
                Self(KeyCode::Char(char::from(b"\\]^//  "[at])), modifiers)
            }
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::SHIFT) && c.is_alphabetic() => {
                Self(KeyCode::Char(c.to_ascii_uppercase()), modifiers - KeyModifiers::SHIFT)
            }
            _ => Self(code, modifiers),
        }
    }
}

impl From<Key> for KeyEvent {
    fn from(key: Key) -> Self {
        Self::new(key.0, key.1)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, _) in MODIFIERS.iter().filter(|(_, modifier)| self.1.contains(*modifier)) {
            f.write_str(name)?;
        }
        match (NAMES.iter().find(|(_, code)| *code == self.0), self.0) {
            (Some((name, _)), _) => f.write_str(name),
            (_, KeyCode::F(number)) => write!(f, "f{number}"),
            (_, code) => write!(f, "{code}"),
        }
    }
}

/// The `[keys]` table: for a command line, the keys that replace its own.
pub type KeyTable = BTreeMap<Spanned<String>, Vec<Spanned<String>>>;

/// The command line of each key.
#[derive(Clone)]
pub struct Keymap {
    bindings: Vec<(Key, String)>,
    /// For each key of the configuration that cannot work. The rest of the file holds all the same.
    pub refused: Vec<Diagnostic>,
}

impl Default for Keymap {
    fn default() -> Self {
        let bindings = action::default_keys().filter_map(|(key, line)| Some((Key::parse(&key)?, line)));
        Self { bindings: bindings.collect(), refused: Vec::new() }
    }
}

impl Keymap {
    pub(super) fn configured(table: &KeyTable, document: &Document) -> Result<Self, Diagnostic> {
        let mut keymap = Self::default();
        // The user's keys win over the defaults, so a file stays valid when a release binds another key.
        let taken: Vec<Key> =
            table.values().flatten().filter_map(|text| Key::parse(text.get_ref())).collect();
        let is_dead =
            |text: &Spanned<String>| Key::parse(text.get_ref()).is_some_and(|key| !key.can_be_sent());
        let is_replaced =
            |line: &str| table.get(line).is_some_and(|keys| keys.is_empty() || !keys.iter().all(is_dead));
        keymap.bindings.retain(|(key, line)| !is_replaced(line) && !taken.contains(key));
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(line, _)| line.span().start);
        for (line, keys) in entries {
            action::parse(line.get_ref()).map_err(|error| document.error(line.span(), error.message))?;
            for text in keys {
                let key = Key::parse(text.get_ref()).ok_or_else(|| {
                    let error = document.error(text.span(), format!("`{text}` is not a key"));
                    error.help("keys are written like \"s\", \"S\", \"ctrl-n\", \"shift-tab\" and \"f5\"")
                })?;
                let is_other_name = key.1.contains(KeyModifiers::CONTROL)
                    && matches!(key.0, KeyCode::Char(c) if !c.is_alphabetic());
                if is_dead(text) || is_other_name && keymap.command(key).is_some() {
                    let message = format!("`{text}` is not bound: a terminal sends it as another key");
                    keymap.refused.push(Diagnostic {
                        severity: Severity::Warning,
                        ..document.error(text.span(), message)
                    });
                    continue;
                }
                if let Some(other) = keymap.command(key) {
                    let error = document.error(text.span(), format!("`{key}` is already bound to `{other}`"));
                    return Err(error.help("a key has one command"));
                }
                keymap.bindings.push((key, line.get_ref().clone()));
            }
        }
        Ok(keymap)
    }

    pub fn bindings(&self) -> impl Iterator<Item = (Key, &str)> {
        self.bindings.iter().map(|(key, line)| (*key, line.as_str()))
    }

    pub fn command(&self, key: Key) -> Option<&str> {
        self.bindings().find(|binding| binding.0 == key).map(|binding| binding.1)
    }

    pub fn keys(&self, line: &str) -> impl Iterator<Item = Key> {
        self.bindings().filter(move |binding| binding.1 == line).map(|binding| binding.0)
    }

    /// What to press for a command line: its first key, else the line itself.
    pub fn key(&self, line: &str) -> Text {
        let typed = || format!(":{}", line.strip_prefix("prompt ").unwrap_or(line));
        let name = self.keys(line).next().map_or_else(typed, |key| key.to_string());
        let arrows = [("up", "↑"), ("down", "↓"), ("left", "←"), ("right", "→")];
        Text::new(Role::Accent, arrows.iter().find(|arrow| arrow.0 == name).map_or(&*name, |arrow| arrow.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_keys_are_well_named_and_do_not_clash() {
        let keymap = Keymap::default();
        for (text, line) in action::default_keys() {
            let key = Key::parse(&text).unwrap();
            assert_eq!(key.to_string(), text);
            assert_eq!(keymap.command(key), Some(line.as_str()));
            assert!(action::parse(&line).is_ok(), "{line}");
        }
    }

    #[test]
    fn a_key_that_no_terminal_sends_is_refused_and_the_rest_holds() {
        let text = r#"step = ["ctrl-]", "ctrl-/", "ctrl-i", "ctrl-m", "ctrl-S", "shift-1"]
            next = ["ctrl-enter"]"#;
        let keymap =
            Keymap::configured(&toml::from_str(text).unwrap(), &Document::new("config.toml", text)).unwrap();
        let refused: Vec<&str> =
            keymap.refused.iter().map(|it| it.labels[0].0.text().trim_matches('"')).collect();
        assert_eq!(refused, ["ctrl-i", "ctrl-m", "ctrl-S", "shift-1", "ctrl-enter"]);
        let pressed = |c, modifiers| keymap.command(KeyEvent::new(KeyCode::Char(c), modifiers).into());
        assert_eq!(['5', '7'].map(|c| pressed(c, KeyModifiers::CONTROL)), [Some("step"); 2]);
        assert_eq!(pressed('n', KeyModifiers::NONE), Some("next"));
    }

    #[test]
    fn a_shifted_key_has_one_name() {
        assert_eq!(Key::parse("shift-a"), Key::parse("A"));
        assert_eq!(Key::parse("shift-tab"), Some(KeyEvent::from(KeyCode::BackTab).into()));
        assert_eq!(Key::parse("ctrl-"), None);
    }
}
