//! What the architecture page says that each module must not know.

use std::fs;
use std::path::{Path, PathBuf};

/// Each uses only those before it, but for the last two, which do not use each other.
const MODULES: &[&str] = &[
    "term",
    "theory",
    "syntax",
    "solve",
    "engine",
    "proof",
    "debug",
    "analysis",
    "diagnosis",
    "regression",
    "report",
    "console",
    "tui",
    "cli",
    "facade",
];

const ANALYSES: &[&str] = &[
    "kernel",
    "ordering",
    "verdict",
    "premises",
    "model",
    "transform",
    "pairs",
    "checks",
    "termination",
    "confluence",
    "property",
    "oracle",
    "completion",
    "narrowing",
];

/// The files of a module, without its tests and its comments.
fn sources(module: &str) -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let (mut pending, mut found) = (vec![root.with_extension("rs"), root], Vec::new());
    while let Some(path) = pending.pop() {
        let name = path.file_stem().unwrap().to_string_lossy();
        if ["tests", "testing", "second_opinion"].contains(&&*name) {
            continue;
        } else if path.is_dir() {
            pending.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.is_file() && path.extension().is_some_and(|it| it == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found.push((
                path,
                code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
            ));
        }
    }
    assert!(!found.is_empty(), "{module}");
    found
}

/// The first name of each path that starts with `prefix`, also within braces.
fn named<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix).skip(1).flat_map(|rest| {
        let group = rest.strip_prefix('{').map(|inner| inner.split(';').next().unwrap());
        let paths = group.map_or(vec![rest], |group| group.split(',').collect());
        paths
            .into_iter()
            .filter_map(|path| path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next())
    })
}

fn listed(folder: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let names =
        entries.map(|entry| entry.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned());
    names.filter(|name| !["lib", "main", "mod", "testing"].contains(&&**name)).collect()
}

#[test]
fn each_module_uses_only_those_before_it() {
    assert!(listed("src").iter().all(|name| MODULES.contains(&&**name)));
    for (index, module) in MODULES.iter().enumerate() {
        let apart: &[&str] = match *module {
            "facade" => &["cli", "tui"],
            "engine" => &["syntax"],
            "analysis" => &["debug"],
            _ => &[],
        };
        for (path, code) in sources(module) {
            let wrong = named(&code, "crate::")
                .find(|name| MODULES[index + 1..].contains(name) || apart.contains(name));
            assert_eq!(wrong, None, "{}", path.display());
        }
    }
}

#[test]
fn each_analysis_uses_only_those_before_it() {
    assert!(listed("src/analysis").iter().all(|name| ANALYSES.contains(&&**name)));
    // The premises name the assumptions that a verdict lists, and say in a claim which of them fails.
    let is_allowed = |from: &str, to: &str| (from, to) == ("verdict", "premises");
    for (index, folder) in ANALYSES.iter().enumerate() {
        for (path, code) in sources(&format!("analysis/{folder}")) {
            let is_top = path.ends_with(format!("analysis/{folder}/mod.rs"))
                || path.ends_with(format!("analysis/{folder}.rs"));
            let own = |name: &&str| {
                path.with_file_name(name).with_extension("rs").exists() && path.ends_with("mod.rs")
            };
            let names = named(&code, "crate::analysis::")
                .chain(named(&code, "super::").filter(|it| is_top && !own(it)));
            let names = names.map(|name| {
                if ["check", "Property", "critical_pairs"].contains(&name) { "property" } else { name }
            });
            let wrong: Vec<&str> = names
                .filter(|name| ANALYSES[index + 1..].contains(name) && !is_allowed(folder, name))
                .collect();
            assert!(wrong.is_empty(), "{}: {wrong:?}", path.display());
        }
    }
}

#[test]
fn the_debugger_knows_no_width_style_or_sentence() {
    for (path, code) in sources("debug") {
        let words: Vec<&str> = code.split(|c: char| !c.is_alphanumeric()).collect();
        let wrong =
            ["width", "Role", "Text", "Pen", "Style", "ascii"].into_iter().find(|word| words.contains(word));
        // File names are ASCII for the sake of the file system.
        assert!(wrong.is_none() || path.ends_with("store.rs"), "{}: {wrong:?}", path.display());
        for line in code.lines().filter(|line| !line.contains("expect(")) {
            let is_sentence = |text: &&str| {
                text.split(' ')
                    .filter(|word| word.chars().all(char::is_alphabetic) && !word.is_empty())
                    .count()
                    > 1
            };
            assert_eq!(line.split('"').skip(1).step_by(2).find(is_sentence), None, "{}", path.display());
        }
    }
}

#[test]
fn reports_and_the_screen_run_no_machine_and_no_solver() {
    for (path, code) in [sources("report"), sources("tui")].concat() {
        let words: Vec<&str> = code.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let wrong = ["Machine", "Engine", "Examiner", "Rewriter", "Fresh", "matches_with_extension"]
            .into_iter()
            .find(|word| words.contains(word));
        assert!(wrong.is_none(), "{}: {wrong:?}", path.display());
    }
}
