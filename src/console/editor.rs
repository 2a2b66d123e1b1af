//! The user's editor, and the term to copy.

use std::process::Command;

use crate::syntax::Parsed;
use crate::term::Term;
use crate::theory::{Span, Theory};

/// A longer term is not copied, since terminals drop such a request in silence.
const LONGEST_COPY: usize = 70_000;

/// What opens `$VISUAL`, else `$EDITOR`, at a line. Either may have arguments.
pub fn editor(span: &Span) -> Parsed<Command> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|it| !it.trim().is_empty());
    let line =
        chosen.ok_or("no editor is set; before you start reduct, set one as in `export EDITOR=nano`")?;
    let words = shlex::split(&line).unwrap_or_default();
    let (program, options) =
        words.split_first().ok_or_else(|| format!("cannot read the editor's command `{line}`"))?;
    let path = span.source.path.as_ref().ok_or_else(|| format!("{} is no file", span.source.name))?;
    // A name that begins with `-` or `+` would be taken for an option.
    let path = std::path::absolute(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let (mut command, place) = (Command::new(program), format!("{}:{}", path.display(), span.line()));
    command.args(options);
    match std::path::Path::new(program).file_stem().and_then(|name| name.to_str()) {
        Some("code" | "codium" | "code-insiders") => command.args(["--goto", &place]),
        Some("subl" | "zed" | "hx") => command.arg(place),
        _ => command.arg(format!("+{}", span.line())).arg(path),
    };
    Ok(command)
}

/// Waits for it to end.
pub fn edit(mut editor: Command) -> Parsed<()> {
    let name = editor.get_program().to_string_lossy().into_owned();
    match editor.status().map_err(|error| format!("cannot start the editor `{name}`: {error}"))? {
        status if status.success() => Ok(()),
        status => Err(format!("the editor `{name}` has ended with {status}").into()),
    }
}

/// The text of a term, for the clipboard.
pub fn copied(theory: &Theory, term: &Term) -> Parsed<String> {
    let text = theory.signature.show_within(term, LONGEST_COPY + 1);
    if text.chars().count() > LONGEST_COPY {
        Err("the term is too large for the clipboard; select a subterm".into())
    } else {
        Ok(text)
    }
}
