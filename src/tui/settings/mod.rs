//! The user's configuration: a flag comes before the file, and the file before the default.

mod document;
mod keys;
mod theme;

use std::path::PathBuf;

use serde::Deserialize;
use toml::Spanned;

pub use self::document::{Document, VERSION};
use self::keys::KeyTable;
pub use self::keys::{Key, Keymap};
pub use self::theme::{Colours, Surface, Theme};
use crate::syntax::Diagnostic;

/// Where the user's files are. Without a directory, nothing is read or kept.
#[derive(Clone, Debug, Default)]
pub struct Directories {
    /// Holds `config.toml` and `themes/`.
    pub config: Option<PathBuf>,
    /// Holds breakpoints and the history of the command line.
    pub data: Option<PathBuf>,
}

impl Directories {
    /// The platform's directories, unless `REDUCT_CONFIG_DIR` or `REDUCT_DATA_DIR` names another.
    pub fn of_user() -> Self {
        let platform = directories::ProjectDirs::from("", "", "reduct");
        let named = |variable| std::env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from);
        Self {
            config: named("REDUCT_CONFIG_DIR").or_else(|| Some(platform.as_ref()?.config_dir().to_owned())),
            data: named("REDUCT_DATA_DIR").or_else(|| Some(platform.as_ref()?.data_dir().to_owned())),
        }
    }

    pub fn themes(&self) -> Option<PathBuf> {
        Some(self.config.as_ref()?.join("themes"))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ConfigFile {
    #[serde(rename = "version")]
    _version: Option<i64>,
    theme: Option<Spanned<String>>,
    ascii: bool,
    mouse: Option<bool>,
    watch: Option<bool>,
    keys: KeyTable,
}

#[derive(Clone)]
pub struct Settings {
    pub directories: Directories,
    pub theme: Theme,
    pub colours: Colours,
    /// Draw with ASCII characters only.
    pub ascii: bool,
    pub mouse: bool,
    /// Reload the spec when it is saved.
    pub watch: bool,
    pub keymap: Keymap,
}

impl Settings {
    /// Reads `config.toml`. `theme` comes before the one named there.
    pub fn load(directories: Directories, theme: Option<&str>, colours: Colours) -> Result<Self, Diagnostic> {
        let path = directories.config.as_ref().map(|directory| directory.join("config.toml"));
        let document = path.as_deref().map(Document::read).transpose()?.flatten();
        let document = document.unwrap_or_else(|| Document::new("config.toml", ""));
        let file: ConfigFile = document.parse()?;
        let themes = directories.themes();
        let theme = match (theme, &file.theme) {
            (None, Some(name)) => Theme::load(name.get_ref(), themes.as_deref()).map_err(|error| {
                let labels = document.error(name.span(), "").labels;
                if error.labels.is_empty() { Diagnostic { labels, ..error } } else { error }
            }),
            _ => Theme::load(theme.unwrap_or("dark"), themes.as_deref()),
        }?;
        Ok(Self {
            directories,
            theme,
            colours,
            ascii: file.ascii,
            mouse: file.mouse.unwrap_or(true),
            watch: file.watch.unwrap_or(true),
            keymap: Keymap::configured(&file.keys, &document)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use ratatui::style::Color;

    use super::*;
    use crate::report::Role;

    fn load(directory: PathBuf) -> Result<Settings, Diagnostic> {
        Settings::load(Directories { config: Some(directory), data: None }, None, Colours::True)
    }

    /// The file, line and message of the error that these files give.
    fn fault(config: &str, theme: &str) -> String {
        let directory = tempfile::tempdir().unwrap();
        std::fs::create_dir(directory.path().join("themes")).unwrap();
        std::fs::write(directory.path().join("config.toml"), config).unwrap();
        std::fs::write(directory.path().join("themes/dark.toml"), theme).unwrap();
        let error = load(directory.path().to_owned()).err().expect("an error");
        let place = error.labels[0].0.place();
        format!("{} {}", place.rsplit(['/', '\\']).next().unwrap(), error.message)
    }

    #[test]
    fn version_1_files_are_read() {
        let settings = load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/config-v1").into()).unwrap();
        assert!(settings.ascii && !settings.mouse && !settings.watch);
        let action = |key| settings.keymap.command(Key::parse(key).unwrap());
        assert_eq!([action("f7"), action("n"), action("s")], [Some("step"), Some("step"), None]);
        assert_eq!(action("S"), Some("step 10"));
        assert_eq!(settings.keymap.key("symbolic").to_string(), ":symbolic");
        assert_eq!(settings.keymap.key("next").to_string(), ":next");
        let style = |role| settings.theme.text(role, Colours::True);
        assert_eq!(style(Role::Failure).fg, Some(Color::Magenta));
        assert_eq!(
            style(Role::Success),
            Theme::load("light", None).unwrap().text(Role::Success, Colours::True)
        );
    }

    #[test]
    fn a_bad_setting_names_its_file_and_line() {
        for (config, theme, expected) in [
            ("version = 1\ncolour = 3", "", "config.toml:2 unknown field `colour`"),
            ("novel = 1\nversion = 2", "", "config.toml:2 version 2 is not supported"),
            ("\nascii = \"yes\"", "", "config.toml:2 invalid type"),
            ("\u{feff}\r\ntheme = \"sepia\"\r\n", "", "config.toml:2 there is no theme `sepia`"),
            ("[keys]\nstpe = [\"x\"]", "", "config.toml:2 there is no command `stpe`; did you mean `step`?"),
            ("[keys]\nstep = [\"hyper-x\"]", "", "config.toml:2 `hyper-x` is not a key"),
            ("[keys]\nstep = [\"f2\"]\nnext = [\"f2\"]", "", "config.toml:3 `f2` is already bound to `step`"),
            ("", "[text]\nrule = { fg = \"reed\" }", "dark.toml:2 `reed` is not a colour"),
            ("", "[text]\n\nugly = {}", "dark.toml:3 unknown variant `ugly`"),
            ("", "base = \"sepia\"", "dark.toml:1 there is no built-in theme `sepia`"),
        ] {
            let found = fault(config, theme);
            assert!(found.starts_with(expected), "{found}");
        }
    }
}
