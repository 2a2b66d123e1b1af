//! `reduct completions` and `reduct man`: what is generated from the description of the command line.

use clap_complete::Shell;

use super::{App, Outcome, Status, description};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  reduct completions bash > ~/.local/share/bash-completion/completions/reduct
  reduct completions fish > ~/.config/fish/completions/reduct.fish")]
pub struct Completions {
    shell: Shell,
}

pub fn completions(args: Completions, app: &mut App) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut description(), "reduct", &mut script);
    app.out.text(String::from_utf8_lossy(&script));
    Ok(Status::Done)
}

/// One page, with a section for each command.
pub fn man(app: &mut App) -> Outcome {
    let mut page = Vec::new();
    write_man(&mut page).expect("writing to memory cannot fail");
    app.out.text(String::from_utf8_lossy(&page));
    Ok(Status::Done)
}

fn write_man(page: &mut Vec<u8>) -> std::io::Result<()> {
    use clap_mangen::Man;
    use clap_mangen::roff::{Roff, roman};

    let verbatim = |text: String| {
        let mut roff = Roff::new();
        roff.control("PP", []).control("nf", []).text([roman(text)]).control("fi", []).to_roff()
    };
    let root = description();
    let man = Man::new(root.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    page.extend(b".SH SYNOPSIS\n");
    page.extend(verbatim(root.clone().render_usage().to_string().replace("Usage: ", "       ")).bytes());
    man.render_description_section(page)?;
    page.extend(verbatim(root.get_after_help().map(ToString::to_string).unwrap_or_default()).bytes());
    man.render_options_section(page)?;
    page.extend(b".SH COMMANDS\n");
    let mut built = root.clone().disable_help_subcommand(true);
    built.build();
    for command in built.get_subcommands() {
        let name = format!("reduct {}", command.get_name());
        page.extend(Roff::new().control("SS", [name.as_str()]).to_roff().bytes());
        let is_common = |arg: &clap::Arg| arg.is_global_set() || arg.get_id() == "help";
        let hide = |arg: clap::Arg| if is_common(&arg) { arg.hide(true) } else { arg };
        let mut command = command.clone().mut_args(hide);
        page.extend(verbatim(command.render_help().to_string()).bytes());
    }
    man.render_version_section(page)
}
