//! The debugger against the plainest model of it: one machine that is run from the start.

use proptest::prelude::*;

use super::history::History;
use super::*;
use crate::engine::{Engine, Event, Stop};
use crate::syntax::{Action, load_text};
use crate::theory::Budget;

fn open(sample: &'static Sample, command: usize) -> Debugger {
    let load = Box::new(|| load_text(sample.name, sample.text));
    let mut debugger = Debugger::new(Setup::new(load, |_, _, _| Ok(()))).0;
    assert!(!debugger.execute(&Command::Run(command)).failed, "{}", sample.name);
    debugger
}

/// Every command of every sample, by its number.
fn goals() -> Vec<(&'static Sample, usize)> {
    let numbered = |sample: &'static Sample| {
        (1..=load_text(sample.name, sample.text).commands.len()).map(move |it| (sample, it))
    };
    SAMPLES.iter().flat_map(numbered).collect()
}

fn window(width: usize, height: usize, ascii: bool) -> Window {
    let size = Some(Size { width, height });
    let (outline, inference, layers, term, bindings, why, looping, states) =
        (size, size, size, size, size, size, size, size);
    Window { ascii, outline, inference, layers, term, bindings, why, looping, states, profile: true }
}

/// What a screen shows of the current event. The outline is tall enough not to scroll.
fn state(debugger: &mut Debugger) -> impl PartialEq + std::fmt::Debug + use<> {
    let it = debugger.snapshot(&window(100, 2000, false));
    let counts: Vec<Counts> = it.profile.unwrap().rows.iter().map(|row| row.counts).collect();
    let panes = [it.inference, it.layers, it.term, it.bindings, it.why];
    (it.timeline.now, it.timeline.rewrites, it.status, it.outline, panes, it.states, counts)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: proptest::test_runner::RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn stepping_n_forward_and_k_back_is_stepping_n_less_k(goal in prop::sample::select(goals().into_iter().map(|(it, n)| (it.name, n)).collect::<Vec<_>>()), n in 0..150u64, k in 0..150u64, library: bool) {
        let sample = SAMPLES.iter().find(|sample| sample.name == goal.0).unwrap();
        let [mut there, mut back] = [(); 2].map(|()| open(sample, goal.1));
        for debugger in [&mut there, &mut back] {
            // A loop is marked once it is known, so both must know how the run ends.
            for command in [Command::Library(Some(library)), Command::Continue, Command::Goto(Moment::Event(0))] {
                debugger.execute(&command);
            }
        }
        let mut taken = 0;
        while taken < n && back.run.as_ref().unwrap().ending().is_none() {
            back.execute(&Command::Step(1));
            taken += 1;
        }
        state(&mut back);
        back.execute(&Command::Back(k % (taken + 1)));
        there.execute(&Command::Step(taken - k % (taken + 1)));
        prop_assert_eq!(state(&mut back), state(&mut there));
    }

    #[test]
    fn no_command_breaks_a_pane(goal in 0..goals().len(), commands in prop::collection::vec(prop::sample::select(KEYS), 1..40), width in 0..120usize, height in 0..30usize, ascii: bool) {
        let (sample, number) = goals()[goal];
        let mut debugger = open(sample, number);
        for line in commands {
            debugger.execute(&line.parse().unwrap());
            let it = debugger.snapshot(&window(width, height, ascii));
            prop_assert!(!it.partial && it.outline.len() <= height && it.term.len() <= height);
            prop_assert_eq!(it.outline.iter().filter(|row| row.selected).count(), height.min(1));
            let lines = [it.inference, it.layers, it.term, it.bindings, it.why, it.looping].concat();
            for line in lines {
                prop_assert!(line.width() <= width.max(8) && (!ascii || line.to_string().is_ascii()), "{line}");
            }
            let ids: Vec<RowId> = it.outline.iter().map(|row| row.id).collect();
            prop_assert!(ids.is_sorted_by(|a, b| b.goal > 0 || a.goal == 0 && a.event < b.event), "{ids:?}");
        }
    }
}

const KEYS: &[&str] = &[
    "step",
    "step 7",
    "step 30",
    "next",
    "finish",
    "continue",
    "back",
    "back 5",
    "reverse-next",
    "reverse-finish",
    "reverse-continue",
    "goto",
    "goto end",
    "origin",
    "loop",
    "state 2",
    "why",
    "cause",
    "break",
    "delete",
    "up",
    "up 5",
    "down",
    "down 5",
    "select top",
    "select bottom",
    "select parent",
    "select current",
    "select 4",
    "expand",
    "expand all",
    "collapse",
    "collapse all",
    "fold",
    "subterm in",
    "subterm out",
    "subterm next",
    "zoom",
    "find 0",
    "reverse-find",
    "library",
    "export-selected x",
    "reload",
];

#[test]
fn the_samples_are_read_without_a_message_and_each_says_what_it_shows() {
    for sample in SAMPLES {
        let spec = load_text(sample.name, sample.text);
        assert!(
            spec.diagnostics.is_empty() && !spec.commands.is_empty(),
            "{}: {:?}",
            sample.name,
            spec.diagnostics
        );
        assert!(sample.about().ends_with('.'), "{}", sample.name);
    }
    assert_eq!(
        SAMPLES.len(),
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/samples")).unwrap().count()
    );
}

const FIBONACCI: &str = "fmod F is pr NAT . op fib : Nat -> Nat . var N : Nat .
    ceq fib(N) = N if N < 2 . eq fib(s s N) = fib(s N) + fib(N) . endfm red fib(19) .";

#[test]
fn replay_gives_the_events_of_the_run_however_little_memory_it_has() {
    let command = load_text("fib.maude", FIBONACCI).commands.remove(0);
    let Action::Run(goal) = &command.action else { panic!("the command is a reduction") };
    let mut engine = Engine::traced(command.module.unwrap().theory);
    let (mut events, mut open, mut closers) = (vec![Event::Return], Vec::new(), Vec::new());
    let mut hear = |event: Event, clock, _| {
        events.push(event);
        match event {
            _ if event.opens() => open.push(clock),
            _ if event.closes() => closers.push((open.pop().unwrap(), clock)),
            _ => {}
        }
        false
    };
    assert_eq!(engine.start(goal).run(&mut hear, &Budget::default()), Stop::Done);
    let last = events.len() as u64 - 1;
    for memory in [0, 1 << 16, 1 << 30] {
        let mut history = History::new(&mut engine, goal, Budget::default(), memory);
        assert_eq!(history.reach(u64::MAX), Ok(last));
        for index in (0..12).map(|turn| (closers.len() - 1 + turn * 7919) % closers.len()) {
            let (node, closer) = closers[index];
            assert_eq!(history.closer(node, last), Ok(Some(closer)));
            assert_eq!(history.entry(node).unwrap().event, events[node as usize]);
            assert_eq!(history.entry(closer).unwrap().within, node);
        }
    }
}

#[test]
fn a_session_answers_an_interrupt_and_drops_the_commands_that_wait() {
    const ENDLESS: &str =
        "fmod E is pr NAT . op up : Nat -> Nat . eq [more] : up(N:Nat) = up(s N:Nat) . endfm";
    let load = Box::new(|| load_text("endless.maude", ENDLESS));
    let setup = Setup { term: Some("up(0)".into()), ..Setup::new(load, |_, _, _| Ok(())) };
    let (sender, updates) = std::sync::mpsc::channel();
    let session = Session::start(setup, window(80, 20, false), move |update| drop(sender.send(update)));
    session.send(Command::Continue);
    session.send(Command::Continue);
    assert!(updates.iter().any(|update| matches!(update, Update::Progress(_))));
    session.interrupt();
    let mut replies = Vec::new();
    let snapshot = updates.iter().find_map(|update| match update {
        Update::Reply(reply) => {
            replies.push(reply.message.to_string());
            None
        }
        Update::Snapshot(snapshot) if !snapshot.partial => Some(snapshot),
        _ => None,
    });
    assert_eq!(snapshot.unwrap().status, Status::Interrupted);
    assert!(
        matches!(&replies[..], [first, second] if first.contains("more keeps applying") && second.is_empty()),
        "{replies:?}"
    );
}
