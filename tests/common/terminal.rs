//! The real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Long enough for a debug build on a loaded machine. It is only ever waited out by a test that fails.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    /// The terminal's modes before the program started.
    modes: String,
}

impl Terminal {
    /// Runs `reduct` in the project's root. Its configuration and its data are in `home`.
    pub fn start(home: &Path, args: &[&str], env: &[(&str, &str)], size: (u16, u16)) -> Self {
        Self::run(env!("CARGO_BIN_EXE_reduct"), home, args, env, size)
    }

    /// The same for another build of it.
    pub fn run(
        program: &str,
        home: &Path,
        args: &[&str],
        env: &[(&str, &str)],
        (cols, rows): (u16, u16),
    ) -> Self {
        let pty = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(args);
        command.cwd(env!("CARGO_MANIFEST_DIR"));
        command.env_remove("NO_COLOR");
        command.env("REDUCT_CONFIG_DIR", home);
        command.env("REDUCT_DATA_DIR", home);
        for (name, value) in [("TERM", "xterm-256color"), ("COLORTERM", "truecolor")].iter().chain(env) {
            command.env(name, value);
        }
        let modes = format!("{:?}", pty.master.get_termios());
        let child = pty.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 14];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                if sender.send(bytes[..count].to_vec()).is_err() {
                    break;
                }
            }
        });
        let parser = vt100::Parser::new(NonZeroU16::new(rows).unwrap(), NonZeroU16::new(cols).unwrap(), 0);
        Self { child, keys: pty.master.take_writer().unwrap(), master: pty.master, output, parser, modes }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in the next output, if any comes in this time.
    pub fn read(&mut self, time: Duration) -> bool {
        self.output.recv_timeout(time).map(|bytes| self.parser.process(&bytes)).is_ok()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let end = Instant::now() + PATIENCE;
        while !holds(self.screen()) {
            let arrived = Instant::now() < end && self.read(end.saturating_duration_since(Instant::now()));
            assert!(arrived, "waited in vain for {what} on\n{}", self.screen().contents());
        }
        self
    }

    #[track_caller]
    pub fn shows(&mut self, words: &str) -> &mut Self {
        self.until(words, |screen| screen.rows(0, u16::MAX).any(|row| row.contains(words)))
    }

    pub fn signal(&mut self, signal: nix::sys::signal::Signal) -> &mut Self {
        let process = nix::unistd::Pid::from_raw(self.child.process_id().unwrap() as i32);
        nix::sys::signal::kill(process, signal).unwrap();
        self
    }

    /// Closes the terminal, and leaves the program running until the result is dropped.
    pub fn hang_up(mut self) -> Self {
        let spare = native_pty_system().openpty(PtySize::default()).unwrap().master;
        // The reader lets go of its end when it has no one to tell, which takes one more output.
        self.output = mpsc::channel().1;
        self.press("?");
        (self.keys, self.master) = (Box::new(std::io::sink()), spare);
        self
    }

    /// Waits until the terminal is as the program found it.
    #[track_caller]
    pub fn is_given_back(&mut self) -> &mut Self {
        self.until("the terminal", |screen| {
            let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
            !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste() || has_mouse)
        });
        let end = Instant::now() + PATIENCE;
        while format!("{:?}", self.master.get_termios()) != self.modes {
            assert!(Instant::now() < end, "the terminal is left in raw mode");
            std::thread::sleep(Duration::from_millis(10));
        }
        self
    }

    /// The exit status, once the terminal has been given back.
    #[track_caller]
    pub fn ends(&mut self) -> portable_pty::ExitStatus {
        self.is_given_back();
        self.child.wait().unwrap()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}
