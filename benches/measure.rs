//! Runs a program and takes its time and peak memory.
//!
//! A process inherits its parent's peak, and a parent learns only the largest of its children's. So each run has a
//! small parent of its own: this same executable, started with [`PARENT`].

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage, setrlimit};

pub const PARENT: &str = "--parent-of";

/// The processor time after which a run is ended.
const MOST_SECONDS: u64 = 600;

pub type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

pub struct Measured {
    pub seconds: f64,
    pub mebibytes: f64,
    pub stdout: String,
}

impl Measured {
    /// What both programs say of a result or of a search, without spaces.
    pub fn answers(&self) -> Vec<String> {
        let states =
            self.stdout.lines().rev().find_map(|line| line.strip_prefix("states: ")?.split(' ').next());
        let results = self.stdout.lines().filter(|line| line.starts_with("result "));
        results.chain(states).map(|line| line.replace(' ', "")).collect()
    }

    pub fn rewrites(&self) -> u64 {
        let count = |line: &str| line.strip_prefix("rewrites: ")?.split(' ').next()?.parse::<u64>().ok();
        self.stdout.lines().filter_map(count).sum()
    }
}

/// Runs `command`, and adds a line with its seconds and bytes to its standard error. Maude gets all the stack there is.
pub fn parent(command: &[String]) -> Fallible<i32> {
    setrlimit(Resource::RLIMIT_CPU, MOST_SECONDS, MOST_SECONDS)?;
    if command[0] == "maude" {
        let (_, most) = getrlimit(Resource::RLIMIT_STACK)?;
        setrlimit(Resource::RLIMIT_STACK, most, most)?;
    }
    let start = Instant::now();
    let status = Command::new(&command[0]).args(&command[1..]).stdin(Stdio::null()).status()?;
    let (seconds, peak) = (start.elapsed().as_secs_f64(), getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss());
    eprintln!("\n{seconds} {}", if cfg!(target_os = "macos") { peak } else { peak * 1024 });
    Ok(status.code().unwrap_or(-1))
}

/// The programs to compare, and a folder for their inputs.
pub struct Bench {
    pub reduct: String,
    pub has_maude: bool,
    /// Whether this is a trial at small sizes, whose figures mean nothing.
    pub trial: bool,
    pub runs: usize,
    pub folder: tempfile::TempDir,
}

impl Bench {
    /// A size, or the small one in a trial.
    pub fn size<T>(&self, full: T, trial: T) -> T {
        if self.trial { trial } else { full }
    }

    pub fn write(&self, name: &str, text: &str) -> Fallible<String> {
        let path: PathBuf = self.folder.path().join(name);
        std::fs::write(&path, text)?;
        Ok(path.to_string_lossy().into_owned())
    }

    fn once(&self, command: &[&str]) -> Fallible<Measured> {
        let (out, home): (PathBuf, &Path) = (self.folder.path().join("stdout"), self.folder.path());
        let mut parent = Command::new(std::env::current_exe()?);
        parent.arg(PARENT).args(command).env("HOME", home).env_remove("XDG_CONFIG_HOME");
        let output = parent.stdout(std::fs::File::create(&out)?).output()?;
        let stderr = String::from_utf8_lossy(&output.stderr);
        let (said, figures) = stderr.trim_end().rsplit_once('\n').unwrap_or(("", ""));
        if !output.status.success() || !said.trim().is_empty() {
            let said: String = said.trim().chars().take(600).collect();
            return Err(format!("`{}` failed ({}): {said}", command.join(" "), output.status).into());
        }
        let (seconds, bytes) = figures.split_once(' ').ok_or("the run gave no figures")?;
        let mebibytes = bytes.parse::<f64>()? / f64::from(1 << 20);
        Ok(Measured { seconds: seconds.parse()?, mebibytes, stdout: std::fs::read_to_string(out)? })
    }

    /// Runs the commands in turn, `runs` times over, and keeps each one's run of median time.
    pub fn alternating(&self, commands: &[Vec<&str>], runs: usize) -> Fallible<Vec<Measured>> {
        let mut all: Vec<Vec<Measured>> = commands.iter().map(|_| Vec::new()).collect();
        for _ in 0..runs {
            for (command, measured) in commands.iter().zip(&mut all) {
                measured.push(self.once(command)?);
            }
        }
        let median = |mut measured: Vec<Measured>| {
            measured.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            measured.swap_remove(measured.len() / 2)
        };
        Ok(all.into_iter().map(median).collect())
    }

    pub fn reduct(&self, args: &[&str], runs: usize) -> Fallible<Measured> {
        Ok(self.alternating(&[[&[self.reduct.as_str()], args].concat()], runs)?.remove(0))
    }

    /// Runs a spec's commands on reduct, and on Maude if it is installed. Their answers must agree.
    pub fn compare(&self, spec: &str) -> Fallible<Compared> {
        self.run_spec(spec, self.has_maude)
    }

    pub fn run_spec(&self, spec: &str, with_maude: bool) -> Fallible<Compared> {
        let file = self.write("spec.maude", spec)?;
        let mut commands = vec![vec![self.reduct.as_str(), "run", &file]];
        commands.extend(
            with_maude.then(|| vec!["maude", "-no-banner", "-no-advise", "-no-wrap", "-batch", &file]),
        );
        let mut measured = self.alternating(&commands, self.runs)?;
        let (reduct, maude) = (measured.remove(0), measured.pop());
        if reduct.answers().is_empty()
            || maude.as_ref().is_some_and(|maude| maude.answers() != reduct.answers())
        {
            return Err("reduct gave no answer, or another than Maude".into());
        }
        Ok(Compared { reduct, maude })
    }
}

pub struct Compared {
    pub reduct: Measured,
    pub maude: Option<Measured>,
}

impl Compared {
    pub const COLUMNS: [&str; 5] = ["reduct s", "Maude s", "speed-up", "reduct MiB", "Maude MiB"];

    pub fn speed_up(&self) -> Option<f64> {
        Some(self.maude.as_ref()?.seconds / self.reduct.seconds)
    }

    pub fn cells(&self) -> Vec<String> {
        let of_maude = |cell: fn(&Measured) -> String| self.maude.as_ref().map_or("-".into(), cell);
        vec![
            format!("{:.3}", self.reduct.seconds),
            of_maude(|maude| format!("{:.3}", maude.seconds)),
            self.speed_up().map_or("-".into(), |ratio| format!("{ratio:.2}")),
            format!("{:.0}", self.reduct.mebibytes),
            of_maude(|maude| format!("{:.0}", maude.mebibytes)),
        ]
    }
}
