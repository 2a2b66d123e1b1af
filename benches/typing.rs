//! How quickly the screen answers while it has other work.

use std::time::{Duration, Instant};

use crate::terminal::Terminal;

/// Types on the open command line until the screen's text `is_finished`, and gives the waits for an echo.
pub fn echoes(terminal: &mut Terminal, is_finished: impl Fn(&str) -> bool) -> Vec<Duration> {
    let mut waits = Vec::new();
    loop {
        let start = Instant::now();
        terminal.press("%").shows(":%");
        waits.push(start.elapsed());
        terminal.press("\x7f").until("an empty line", |screen| !screen.contents().contains(":%"));
        if is_finished(&terminal.screen().contents()) {
            return waits;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// The median and the slowest, in milliseconds.
pub fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    let at = |index: usize| times[index].as_secs_f64() * 1e3;
    format!("{:.1}, {:.1}", at(times.len() / 2), at(times.len() - 1))
}
