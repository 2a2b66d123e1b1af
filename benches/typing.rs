//! How quickly the screen answers while it has other work.

use std::time::{Duration, Instant};

use crate::terminal::Terminal;

/// Types on the open command line until the screen's text `is_finished`, and gives the longest wait for an echo.
pub fn slowest_echo(terminal: &mut Terminal, is_finished: impl Fn(&str) -> bool) -> Duration {
    let mut slowest = Duration::ZERO;
    loop {
        let start = Instant::now();
        terminal.press("%").shows(":%");
        slowest = slowest.max(start.elapsed());
        terminal.press("\x7f").until("an empty line", |screen| !screen.contents().contains(":%"));
        if is_finished(&terminal.screen().contents()) {
            return slowest;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}
