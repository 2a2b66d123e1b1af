//! A debugger on a thread of its own, so that its client never waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::Duration;

use super::{Command, Debugger, Progress, Reply, Setup, Snapshot, Wanted};
use crate::theory::Budget;

/// How long the first snapshot after a command may take. If that is not enough, ever longer tries follow.
const PROMPTLY: Duration = Duration::from_millis(6);

/// What the worker tells, in order.
pub enum Update {
    /// About ten times a second while a command runs.
    Progress(Progress),
    /// One for the start, then one for each command sent. A snapshot follows, once no command is waiting.
    Reply(Reply),
    Snapshot(Box<Snapshot>),
}

enum Message {
    /// With the number of interrupts before it was sent.
    Command(Command, u64),
    Show(Wanted),
}

#[derive(Clone)]
struct Signals {
    interrupts: Arc<AtomicU64>,
    /// Stops a command.
    stop: Arc<AtomicBool>,
    /// Stops the work on a snapshot that is out of date.
    stale: Arc<AtomicBool>,
}

/// Dropping it interrupts the worker and ends it.
pub struct Session {
    sender: Sender<Message>,
    signals: Signals,
}

impl Session {
    /// `tell` is called on the worker's thread.
    pub fn start(mut setup: Setup, wanted: Wanted, tell: impl Fn(Update) + Send + Sync + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        let signals = Signals { interrupts: Arc::default(), stop: Arc::default(), stale: Arc::default() };
        setup.budget.interrupt = Arc::clone(&signals.stop);
        let (shared, tell) = (signals.clone(), Arc::new(tell));
        let work = move || {
            let reporter = Arc::clone(&tell);
            let (debugger, reply) =
                Debugger::reporting(setup, Some(Arc::new(move |it| reporter(Update::Progress(it)))));
            tell(Update::Reply(reply));
            serve(debugger, wanted, &receiver, &shared, &*tell);
        };
        let thread = std::thread::Builder::new().name("debugger".into()).stack_size(8 << 20);
        thread.spawn(work).expect("the system lets a thread start");
        Self { sender, signals }
    }

    pub fn send(&self, command: Command) {
        self.post(Message::Command(command, self.signals.interrupts.load(SeqCst)));
    }

    /// Asks for snapshots of other parts from now on.
    pub fn show(&self, wanted: Wanted) {
        self.post(Message::Show(wanted));
    }

    fn post(&self, message: Message) {
        // The worker ends before the session only by a panic, which has been reported.
        let _ = self.sender.send(message);
        self.signals.stale.store(true, SeqCst);
    }

    /// Stops the running command and drops those that wait. Each still gets its reply.
    pub fn interrupt(&self) {
        self.signals.interrupts.fetch_add(1, SeqCst);
        self.signals.stop.store(true, SeqCst);
        self.signals.stale.store(true, SeqCst);
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.interrupt();
    }
}

fn serve(
    mut debugger: Debugger,
    mut wanted: Wanted,
    messages: &Receiver<Message>,
    signals: &Signals,
    tell: &dyn Fn(Update),
) {
    // How long the next snapshot may take, if one is due.
    let mut allowance = Some(PROMPTLY);
    loop {
        signals.stale.store(false, SeqCst);
        let interrupts = signals.interrupts.load(SeqCst);
        let message = match (messages.try_recv(), allowance) {
            (Ok(message), _) => message,
            (Err(TryRecvError::Empty), Some(time)) => {
                // The first try is never cut short, so that a key that is held down still shows its effect.
                let interrupt = if time == PROMPTLY { Arc::default() } else { Arc::clone(&signals.stale) };
                let budget = Budget { interrupt, ..debugger.budget.afresh().within(time) };
                let mut snapshot = debugger.snapshot_within(wanted, &budget);
                snapshot.partial &= interrupts == signals.interrupts.load(SeqCst);
                allowance =
                    snapshot.partial.then(|| time.saturating_mul(if time < 8 * PROMPTLY { 4 } else { 2 }));
                tell(Update::Snapshot(Box::new(snapshot)));
                continue;
            }
            _ => match messages.recv() {
                Ok(message) => message,
                Err(_) => return,
            },
        };
        allowance = Some(PROMPTLY);
        match message {
            Message::Show(parts) => wanted = parts,
            Message::Command(command, sent) => {
                signals.stop.store(false, SeqCst);
                let is_wanted = sent == signals.interrupts.load(SeqCst);
                tell(Update::Reply(if is_wanted { debugger.execute(&command) } else { Reply::default() }));
            }
        }
    }
}
