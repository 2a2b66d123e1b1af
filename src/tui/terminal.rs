//! The terminal: taking it, drawing on it as messages arrive, and giving it back however the program ends.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, event, execute, terminal};
use ratatui::backend::CrosstermBackend;

use super::Settings;
use super::app::{App, Exit, Message};
use crate::debug::Setup;
use crate::theory::Budget;

/// How long after a question frames are held back for the debugger's answer, so that a quick one is shown in one piece.
const PATIENCE: Duration = Duration::from_millis(8);
/// Between frames while something runs.
const TICK: Duration = Duration::from_millis(100);

type Terminal = ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>;

static TAKEN: AtomicBool = AtomicBool::new(false);
/// Whether another program has the terminal. Whoever reads its keys holds the lock.
static LENT: AtomicBool = AtomicBool::new(false);
static KEYS: Mutex<()> = Mutex::new(());

/// Shows the debugger until the user quits. With no `setup` it offers the samples.
pub fn run(setup: Option<Setup>, budget: Budget, settings: Settings) -> io::Result<()> {
    let (sender, messages) = mpsc::channel();
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let _no_more_frames = io::stdout().lock();
        give_back();
        report(panic);
        std::process::exit(101);
    }));
    #[cfg(unix)]
    watch_signals(sender.clone())?;
    // The settings have already weighed `NO_COLOR` against `--color`.
    crossterm::style::force_color_output(true);
    let mouse = settings.mouse;
    let mut app = App::new(setup, budget, settings, sender.clone());
    let outcome = take(mouse).and_then(|mut terminal| {
        thread::spawn(move || read_events(&sender));
        while let exit @ (Exit::Suspend | Exit::Edit) = show(&mut app, &mut terminal, &messages)? {
            let turn = lend();
            match app.editor.take().filter(|_| exit == Exit::Edit) {
                Some(editor) => app.edited(crate::console::edit(editor)),
                None => stop()?,
            }
            terminal = take(mouse)?;
            drop(turn);
        }
        Ok(())
    });
    give_back();
    outcome
}

fn take(mouse: bool) -> io::Result<Terminal> {
    TAKEN.store(true, SeqCst);
    LENT.store(false, SeqCst);
    terminal::enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, Clear(ClearType::All))?;
    // A console that lacks these is still usable.
    let _ = execute!(io::stdout(), EnableBracketedPaste);
    if mouse {
        let _ = execute!(io::stdout(), EnableMouseCapture);
    }
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))
}

/// There is nowhere to report a failure to.
fn give_back() {
    if TAKEN.swap(false, SeqCst) {
        let _ = execute!(io::stdout(), DisableMouseCapture, DisableBracketedPaste);
        let _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

/// Gives the terminal back, and leaves its keys to others until the result is dropped.
fn lend() -> MutexGuard<'static, ()> {
    LENT.store(true, SeqCst);
    let turn = KEYS.lock().unwrap_or_else(PoisonError::into_inner);
    give_back();
    turn
}

/// Stops the whole process group, as the terminal would. A shell waits for the script that has started reduct.
fn stop() -> io::Result<()> {
    #[cfg(unix)]
    rustix::process::kill_current_process_group(rustix::process::Signal::STOP)?;
    Ok(())
}

/// Until the terminal is gone. No signal says so where a parent such as `make` is what the terminal had started.
fn read_events(sender: &Sender<Message>) {
    const LOOK_UP: Duration = Duration::from_millis(100);
    let next = || -> io::Result<Option<event::Event>> {
        while LENT.load(SeqCst) {
            thread::sleep(LOOK_UP / 10);
        }
        let _turn = KEYS.lock().unwrap_or_else(PoisonError::into_inner);
        event::poll(LOOK_UP)?.then(event::read).transpose()
    };
    while let Ok(event) = next() {
        match event {
            None if !io::stdout().is_terminal() => break,
            Some(event)
                if event.as_mouse_event().is_none_or(|it| it.kind != event::MouseEventKind::Moved) =>
            {
                _ = sender.send(Message::Terminal(event))
            }
            _ => {}
        }
    }
    let _ = sender.send(Message::Exit(Exit::Quit));
}

#[cfg(unix)]
fn watch_signals(sender: Sender<Message>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    thread::spawn(move || {
        for signal in signals.forever() {
            if LENT.load(SeqCst) && matches!(signal, SIGINT | SIGQUIT) {
                // It is meant for the editor.
            } else if signal == SIGTSTP && LENT.load(SeqCst) {
                let _ = stop();
            } else if signal == SIGTSTP {
                let _ = sender.send(Message::Exit(Exit::Suspend));
            } else {
                let _no_more_frames = io::stdout().lock();
                give_back();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        }
    });
    Ok(())
}

fn show(app: &mut App, terminal: &mut Terminal, messages: &Receiver<Message>) -> io::Result<Exit> {
    loop {
        // A trial frame tells the debugger which panes are wanted.
        terminal.autoresize()?;
        app.draw(terminal.current_buffer_mut());
        while let Some(since) = app.behind_since()
            && let Some(time) = PATIENCE.checked_sub(since.elapsed())
            && let Ok(message) = messages.recv_timeout(time)
        {
            app.handle(message);
        }
        if let Some(exit) = app.exit.take() {
            return Ok(exit);
        }
        if let Some(text) = app.clipboard.take() {
            execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text))?;
        }
        terminal.draw(|frame| {
            if let Some(position) = app.draw(frame.buffer_mut()) {
                frame.set_cursor_position(position);
            }
        })?;
        let first = if app.is_busy() { messages.recv_timeout(TICK).ok() } else { messages.recv().ok() };
        first.into_iter().chain(messages.try_iter()).for_each(|message| app.handle(message));
    }
}
