//! Runs the `console` blocks of the README and the manual, and compares what they print.
//!
//! A block holds lines `$ reduct ARGS`, each followed by its output, with standard error in its place. A line `...`
//! stands for any lines, and `...` in a line for any text. `$ cat NAME` shows a file: it is created with that text
//! if it is not there. `$ echo $?` shows the last exit status, and `> NAME` after a command saves its output. The
//! blocks of a page run in order, in a folder that starts with the samples and the themes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::common::{ROOT, command, files_in};

#[test]
fn the_manual_shows_what_its_commands_print() {
    let mut pages = vec![Path::new(ROOT).join("README.md")];
    pages.extend(files_in("docs").into_iter().filter(|path| path.extension().is_some_and(|it| it == "md")));
    let faults: Vec<String> = pages.iter().flat_map(|page| faults(page)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn dots_stand_for_lines_and_for_text() {
    assert!(fits(&["a", "...", "d ... f"], &["a", "b", "c", "d e f"]) && fits(&["a", "..."], &["a"]));
    assert!(
        !fits(&["a", "c"], &["a", "b", "c"]) && !fits(&["a...c"], &["abd"]) && !fits(&["a"], &["a", "b"])
    );
}

struct Example<'a> {
    line: usize,
    command: &'a str,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let (mut examples, mut inside): (Vec<Example>, bool) = (Vec::new(), false);
    for (index, line) in page.lines().enumerate() {
        if line.starts_with("```") {
            inside = line == "```console";
        } else if let Some(command) = line.strip_prefix("$ ").filter(|_| inside) {
            examples.push(Example { line: index + 1, command, output: Vec::new() });
        } else if inside {
            examples.last_mut().expect("a block starts with a command").output.push(line);
        }
    }
    examples
}

fn faults(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap_or_default();
    let folder = tempfile::tempdir().unwrap();
    for name in ["samples", "themes"] {
        fs::create_dir(folder.path().join(name)).unwrap();
        for file in files_in(name) {
            fs::copy(&file, folder.path().join(name).join(file.file_name().unwrap())).unwrap();
        }
    }
    let mut status = 0;
    let fault = |example: Example| {
        let printed = run(&example, folder.path(), &mut status);
        let lines: Vec<&str> = printed.trim_end().lines().map(str::trim_end).collect();
        let shown = example.output.join("\n");
        let shown: Vec<&str> = shown.trim_end().lines().map(str::trim_end).collect();
        (!fits(&shown, &lines))
            .then(|| format!("{}:{}: $ {}\n{printed}", page.display(), example.line, example.command))
    };
    examples(&text).into_iter().filter_map(fault).collect()
}

fn run(example: &Example, folder: &Path, status: &mut i32) -> String {
    let words = shlex::split(example.command).unwrap_or_default();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let (args, saved): (&[&str], Option<PathBuf>) = match words[..] {
        ["echo", "$?"] => return status.to_string(),
        ["cat", name] => {
            if !folder.join(name).exists() {
                fs::write(folder.join(name), example.output.join("\n").trim_end().to_owned() + "\n").unwrap();
            }
            return fs::read_to_string(folder.join(name)).unwrap();
        }
        ["reduct", ref args @ .., ">", name] => (args, Some(folder.join(name))),
        ["reduct", ref args @ ..] => (args, None),
        _ => return "(only reduct, cat and echo $? can be run: use a block marked sh)".into(),
    };
    let screen = tempfile::NamedTempFile::new().unwrap();
    let stream = || screen.as_file().try_clone().unwrap();
    let stdout = saved.map_or_else(stream, |path| File::create(path).unwrap());
    let ended =
        command(args).current_dir(folder).stdin(Stdio::null()).stdout(stdout).stderr(stream()).status();
    *status = ended.unwrap().code().unwrap_or(-1);
    fs::read_to_string(screen.path()).unwrap()
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match (shown.split_first(), printed.split_first()) {
        (Some((line, rest)), _) if line.trim() == "..." => {
            (0..=printed.len()).any(|skip| fits(rest, &printed[skip..]))
        }
        (Some((line, rest)), Some((first, others))) => fits_line(line, first) && fits(rest, others),
        (shown, printed) => shown.is_none() && printed.is_none(),
    }
}

fn fits_line(shown: &str, printed: &str) -> bool {
    let Some((head, tail)) = shown.split_once("...") else { return shown == printed };
    printed
        .strip_prefix(head)
        .is_some_and(|rest| (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|it| fits_line(tail, it)))
}
