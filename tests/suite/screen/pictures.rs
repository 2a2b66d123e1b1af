//! The pictures of the manual are the real screen. `INSTA_UPDATE=always cargo test pictures` draws them anew.

use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use crate::common::ROOT;
use crate::common::terminal::Terminal;

/// Of a cell, in pixels.
const WIDTH: u32 = 9;
const HEIGHT: u32 = 19;
const MARGIN: u32 = 8;

#[test]
fn the_proof_view() {
    picture(
        "proof",
        &["samples/shop.maude", "monday"],
        &[("~equations\r", "Hidden"), ("c", "Done after"), ("jjj", "Changes")],
        (140, 32),
    );
}

#[test]
fn the_diagnosis_view() {
    picture(
        "diagnosis",
        &["samples/shop.maude"],
        &[("jj\r", "event 0"), ("c", "Done after"), ("!5058\r", "searched"), ("k", "Patch")],
        (140, 24),
    );
}

#[test]
fn the_pairs_view() {
    picture(
        "pairs",
        &["samples/shop.maude"],
        &[("3", "of the equations"), ("y", "of the rules: ")],
        (140, 32),
    );
}

/// Presses each set of keys, and waits for its words.
fn picture(name: &str, args: &[&str], steps: &[(&str, &str)], size: (u16, u16)) {
    let (home, path) =
        (tempfile::tempdir().unwrap(), Path::new(ROOT).join(format!("docs/pictures/{name}.svg")));
    let mut terminal = Terminal::start(home.path(), args, &[], size);
    terminal.shows(" › ");
    for (keys, words) in steps {
        terminal.press(keys).shows(words);
    }
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        while terminal.read(Duration::from_secs(3)) {}
        std::fs::write(path, svg(terminal.screen())).unwrap();
    } else {
        let expected = std::fs::read_to_string(path).unwrap();
        terminal.until("the picture (INSTA_UPDATE=always draws it anew)", |screen| svg(screen) == expected);
    }
}

/// The colours of a cell's text and of its ground.
fn colours(cell: &vt100::Cell) -> (String, String) {
    let name = |colour| match colour {
        vt100::Color::Rgb(r, g, b) => format!("#{r:02x}{g:02x}{b:02x}"),
        _ => "none".to_owned(),
    };
    let (text, ground) = (name(cell.fgcolor()), name(cell.bgcolor()));
    if cell.inverse() { (ground, text) } else { (text, ground) }
}

/// Lines are drawn as paths, since fonts leave gaps between them. Gives the sides they leave by, and their weight.
fn strokes(sign: &str) -> Option<(&'static str, f32)> {
    const SIDES: [&str; 13] =
        ["lr", "ud", "rd", "ld", "ur", "ul", "urd", "uld", "lrd", "ulr", "ulrd", "lr", "ud"];
    let find = |signs: &str| signs.chars().position(|c| sign.starts_with(c)).map(|index| SIDES[index]);
    find("─│╭╮╰╯├┤┬┴┼╌").map(|sides| (sides, 1.0)).or_else(|| Some((find("━┃┏┓┗┛┣┫┯┷╋╍▌")?, 2.5)))
}

fn svg(screen: &vt100::Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) = (u32::from(columns) * WIDTH + 2 * MARGIN, u32::from(rows) * HEIGHT + 2 * MARGIN);
    let page = colours(screen.cell(1, 0).unwrap()).1;
    let (mut grounds, mut marks) = (String::new(), String::new());
    for row in 0..rows {
        let y = MARGIN + u32::from(row) * HEIGHT;
        let cells: Vec<_> = (0..columns)
            .map(|column| (MARGIN + u32::from(column) * WIDTH, screen.cell(row, column).unwrap()))
            .collect();
        for run in
            cells.chunk_by(|a, b| colours(a.1).1 == colours(b.1).1).filter(|run| colours(run[0].1).1 != page)
        {
            let (x, length, fill) = (run[0].0, run.len() as u32 * WIDTH, colours(run[0].1).1);
            let _ = writeln!(
                grounds,
                r#"<rect x="{x}" y="{y}" width="{length}" height="{HEIGHT}" fill="{fill}"/>"#
            );
        }
        let look = |cell: &vt100::Cell| {
            (
                colours(cell).0,
                cell.bold(),
                cell.italic(),
                cell.underline(),
                strokes(cell.contents()),
                cell.contents().trim().is_empty(),
            )
        };
        for run in cells.chunk_by(|a, b| look(a.1) == look(b.1)) {
            let (x, length) = (run[0].0, run.len() as u32 * WIDTH);
            match look(run[0].1) {
                (.., true) => {}
                (colour, .., Some((sides, weight)), _) => {
                    let leg = |x: u32, side| {
                        let (dx, dy) = match side {
                            'l' => (-4, 0),
                            'r' => (5, 0),
                            'u' => (0, -9),
                            _ => (0, 10),
                        };
                        format!("M{} {}l{dx} {dy}", x + 4, y + 9)
                    };
                    let path: String = match sides {
                        "lr" => format!("M{x} {}h{length}", y + 9),
                        _ => {
                            run.iter().flat_map(|cell| sides.chars().map(|side| leg(cell.0, side))).collect()
                        }
                    };
                    let _ =
                        writeln!(marks, r#"<path d="{path}" stroke="{colour}" stroke-width="{weight}"/>"#);
                }
                (colour, bold, italic, underline, ..) => {
                    let text: String = run.iter().map(|cell| cell.1.contents()).collect();
                    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                    let styles = [
                        (bold, r#" font-weight="bold""#),
                        (italic, r#" font-style="italic""#),
                        (underline, r#" text-decoration="underline""#),
                    ];
                    let styles: String =
                        styles.into_iter().filter_map(|(set, style)| set.then_some(style)).collect();
                    let _ = writeln!(
                        marks,
                        r#"<text x="{x}" y="{}" textLength="{length}" fill="{colour}"{styles}>{text}</text>"#,
                        y + 14
                    );
                }
            }
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-size=\"15\" \
         font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{page}\"/>\n{grounds}{marks}</svg>\n"
    )
}
