//! The flags that every command takes.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub struct Flags {
    /// The module to work in [default: the last one]
    #[arg(long, global = true, value_name = "NAME")]
    pub module: Option<String>,
    /// Read this file first; may be repeated
    #[arg(long, global = true, value_name = "FILE")]
    pub load: Vec<PathBuf>,
    /// Print one JSON object for each result
    #[arg(long, global = true)]
    pub json: bool,
    /// Stop after this many seconds
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop a computation after this many steps
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop a computation that needs more memory, such as 500M or 4G [default: 2G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// When to use colour [default: auto]
    #[arg(long, global = true, value_name = "WHEN")]
    pub color: Option<Color>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Color {
    #[default]
    Auto,
    Always,
    Never,
}

impl Color {
    /// `auto` colours a terminal, unless `NO_COLOR` is set or `TERM` is `dumb`.
    pub fn on(self, stream: &impl IsTerminal) -> bool {
        let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        self == Self::Always || self == Self::Auto && stream.is_terminal() && !declined
    }
}

/// The `--format` of a command that prints text or JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("expected a number of seconds, such as 10 or 0.5")
}

/// Units are powers of 1024, whether written `M`, `MB` or `MiB`.
fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size, such as 500M or 4GiB";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 1,
        "m" | "mb" | "mib" => 2,
        "g" | "gb" | "gib" => 3,
        "t" | "tb" | "tib" => 4,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * 1024f64.powi(power);
    if bytes >= 1.0 { Ok(bytes as usize) } else { Err(EXPECTED) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_times_are_read_or_refused() {
        assert_eq!(["64", "1.5k", "2 GiB", "3MB"].map(size), [Ok(64), Ok(1536), Ok(2 << 30), Ok(3 << 20)]);
        assert!(["", "0", "-1G", "G", "4X", "1e3"].iter().all(|text| size(text).is_err()));
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert!(["-1", "NaN", "inf", "soon"].iter().all(|text| seconds(text).is_err()));
    }
}
