//! Themes: a style for each role that text can have, and for each surface.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;
use toml::Spanned;

use super::document::Document;
use crate::report::Role;
use crate::syntax::{Diagnostic, Severity};

const BUILT_IN: [(&str, &str); 4] = [
    ("dark", include_str!("../../../themes/dark.toml")),
    ("light", include_str!("../../../themes/light.toml")),
    ("high-contrast", include_str!("../../../themes/high-contrast.toml")),
    ("colour-blind", include_str!("../../../themes/colour-blind.toml")),
];

/// What text is drawn on.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Surface {
    Screen,
    /// The title and the key bar.
    Bar,
    /// The open tab, the chosen completion and the selected edge.
    Tab,
    /// The selected row of the focused pane.
    Cursor,
    /// The selected row of another pane, and the current statement.
    Current,
}

/// How many colours the terminal is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colours {
    None,
    Indexed,
    True,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThemeFile {
    #[serde(rename = "version")]
    _version: Option<i64>,
    base: Option<Spanned<String>>,
    #[serde(default)]
    surfaces: BTreeMap<Surface, StyleEntry>,
    #[serde(default)]
    text: BTreeMap<Role, StyleEntry>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StyleEntry {
    fg: Option<Spanned<String>>,
    bg: Option<Spanned<String>>,
    bold: bool,
    italic: bool,
    underline: bool,
    reverse: bool,
}

impl StyleEntry {
    fn style(&self, document: &Document) -> Result<Style, Diagnostic> {
        let colour = |name: &Spanned<String>| {
            name.get_ref().parse::<Color>().map_err(|_| {
                let error = document.error(name.span(), format!("`{name}` is not a colour"));
                error.help("write \"#rrggbb\", \"0\" to \"255\", a name such as \"light-blue\", or \"reset\"")
            })
        };
        let mut style = Style::new();
        style.fg = self.fg.as_ref().map(colour).transpose()?;
        style.bg = self.bg.as_ref().map(colour).transpose()?;
        style.add_modifier.set(Modifier::BOLD, self.bold);
        style.add_modifier.set(Modifier::ITALIC, self.italic);
        style.add_modifier.set(Modifier::UNDERLINED, self.underline);
        style.add_modifier.set(Modifier::REVERSED, self.reverse);
        Ok(style)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Theme {
    surfaces: BTreeMap<Surface, Style>,
    text: BTreeMap<Role, Style>,
}

impl Theme {
    /// The user's theme of that name in `directory`, else the built-in one.
    pub fn load(name: &str, directory: Option<&Path>) -> Result<Self, Diagnostic> {
        let path = directory.map(|directory| directory.join(format!("{name}.toml")));
        let Some(document) = path.as_deref().map(Document::read).transpose()?.flatten() else {
            return Self::built_in(name).unwrap_or_else(|| {
                let error = Diagnostic::new(Severity::Error, format!("there is no theme `{name}`"));
                Err(error.help(format!("the themes are {}", Self::names(directory).join(", "))))
            });
        };
        let file: ThemeFile = document.parse()?;
        let base = match &file.base {
            Some(base) => Self::built_in(base.get_ref()).unwrap_or_else(|| {
                Err(document.error(base.span(), format!("there is no built-in theme `{base}`")))
            }),
            None => Self::built_in(name).unwrap_or_else(|| Self::load(BUILT_IN[0].0, None)),
        };
        base?.with(&file, &document)
    }

    fn built_in(name: &str) -> Option<Result<Self, Diagnostic>> {
        let document = Document::new(name, BUILT_IN.iter().find(|theme| theme.0 == name)?.1);
        Some(document.parse().and_then(|file| Self::default().with(&file, &document)))
    }

    fn with(mut self, file: &ThemeFile, document: &Document) -> Result<Self, Diagnostic> {
        for (&role, entry) in &file.text {
            self.text.insert(role, entry.style(document)?);
        }
        for (&surface, entry) in &file.surfaces {
            self.surfaces.insert(surface, entry.style(document)?);
        }
        Ok(self)
    }

    /// The built-in themes, then the user's.
    pub fn names(directory: Option<&Path>) -> Vec<String> {
        let entries = directory.and_then(|directory| directory.read_dir().ok()).into_iter().flatten();
        let stem = |path: PathBuf| Some(path.file_name()?.to_str()?.strip_suffix(".toml")?.to_owned());
        let mut own: Vec<String> = entries.filter_map(|entry| stem(entry.ok()?.path())).collect();
        own.retain(|name| BUILT_IN.iter().all(|theme| theme.0 != name));
        own.sort();
        BUILT_IN.iter().map(|theme| theme.0.to_owned()).chain(own).collect()
    }

    pub fn text(&self, role: Role, colours: Colours) -> Style {
        colours.limit(self.text.get(&role).copied().unwrap_or_default())
    }

    pub fn surface(&self, surface: Surface, colours: Colours) -> Style {
        match (colours, surface) {
            (Colours::None, Surface::Cursor | Surface::Tab) => Style::new().reversed(),
            _ => colours.limit(self.surfaces.get(&surface).copied().unwrap_or_default()),
        }
    }
}

impl Colours {
    fn limit(self, style: Style) -> Style {
        match self {
            Self::True => style,
            Self::Indexed => Style { fg: style.fg.map(indexed), bg: style.bg.map(indexed), ..style },
            Self::None => Style { fg: None, bg: None, ..style },
        }
    }
}

/// The nearest of the 256 colours: a corner of the 6x6x6 cube, or a grey.
fn indexed(colour: Color) -> Color {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let Color::Rgb(r, g, b) = colour else { return colour };
    let channels = [r, g, b];
    let distance = |other: [u8; 3]| -> u32 {
        channels.iter().zip(other).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    };
    let cube = channels.map(|c| (0..6).min_by_key(|&i| LEVELS[usize::from(i)].abs_diff(c)).unwrap_or(0u8));
    let mean = (channels.map(u16::from).iter().sum::<u16>() / 3) as u8;
    let grey = (mean.saturating_sub(3) / 10).min(23);
    if distance([8 + 10 * grey; 3]) < distance(cube.map(|i| LEVELS[usize::from(i)])) {
        Color::Indexed(232 + grey)
    } else {
        Color::Indexed(16 + 36 * cube[0] + 6 * cube[1] + cube[2])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn luminance(colour: Option<Color>) -> f64 {
        let Some(Color::Rgb(r, g, b)) = colour else { panic!("{colour:?} is not given as #rrggbb") };
        let linear = |c: u8| ((f64::from(c) / 255.0 + 0.055) / 1.055).powf(2.4);
        0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b)
    }

    #[test]
    fn built_in_themes_style_every_role_legibly() {
        for (name, _) in BUILT_IN {
            let theme = Theme::load(name, None).unwrap();
            assert_eq!((theme.text.len(), theme.surfaces.len()), (Role::Border as usize + 1, 5), "{name}");
            for (role, style) in
                theme.text.iter().filter(|(role, s)| s.fg.is_some() && **role != Role::Border)
            {
                let (fg, bg) =
                    (luminance(style.fg), luminance(style.bg.or(theme.surfaces[&Surface::Screen].bg)));
                let contrast = (fg.max(bg) + 0.05) / (fg.min(bg) + 0.05);
                assert!(contrast >= 4.5, "{name}: {role:?} has contrast {contrast:.1}");
            }
        }
    }

    #[test]
    fn colours_are_reduced_to_what_the_terminal_has() {
        assert_eq!(indexed(Color::Rgb(255, 0, 0)), Color::Indexed(196));
        assert_eq!(indexed(Color::Rgb(0x16, 0x18, 0x1d)), Color::Indexed(234));
        let theme = Theme::load("dark", None).unwrap();
        assert_eq!(theme.text(Role::Redex, Colours::None), Style::new().bold().underlined());
    }
}
