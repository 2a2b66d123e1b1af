//! The debugger against the plainest model of it: one machine that is run from the start.

use std::sync::{Arc, LazyLock, Mutex};

use proptest::prelude::*;

use super::history::History;
use super::why::{Barriers, Examiner, Outcome};
use super::*;
use crate::console::parse;
use crate::engine::{Engine, Event, Stop};
use crate::report::debugger::{Panes, Size, Window, message};
use crate::syntax::{Action, Spec, load, load_text};
use crate::theory::Budget;

/// The samples, and the specs that cover the language.
static SPECS: LazyLock<Vec<Spec>> = LazyLock::new(|| {
    let cases = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let mut paths: Vec<_> = cases.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let samples = SAMPLES.iter().map(|sample| load_text(sample.name, sample.text));
    samples.chain(paths.into_iter().map(|path| load(&[path]))).collect()
});

fn setup(load: impl FnMut() -> Spec + Send + 'static) -> Setup {
    Setup::new(Box::new(load), |_, _, _| Ok(()))
}

fn open((spec, command): (usize, usize)) -> Debugger {
    let budget = Budget { max_steps: Some(3000), ..Budget::default() };
    let mut debugger = Debugger::new(Setup { budget, ..setup(move || SPECS[spec].clone()) }).0;
    assert!(!debugger.execute(&Command::Run(command)).failed);
    debugger
}

/// Every goal of those specs: the index of the spec, and the number of the command.
fn goals() -> Vec<(usize, usize)> {
    let count = |spec: &Spec| spec.commands.iter().filter(|it| matches!(it.action, Action::Run(_))).count();
    SPECS
        .iter()
        .enumerate()
        .flat_map(|(index, spec)| (1..=count(spec)).map(move |number| (index, number)))
        .collect()
}

fn tell(debugger: &mut Debugger, line: &str) -> String {
    message(&debugger.execute(&parse(line).unwrap()), false).to_string()
}

fn window(width: usize, height: usize, ascii: bool) -> Window {
    let size = Some(Size { width, height });
    let (outline, inference, layers, term, bindings, why, looping, states) =
        (size, size, size, size, size, size, size, size);
    Window {
        ascii,
        outline,
        inference,
        layers,
        term,
        bindings,
        why,
        looping,
        states,
        profile: true,
        diff: size,
        ..Window::default()
    }
}

/// What a screen shows of the current event. The outline is tall enough not to scroll.
fn state(debugger: &mut Debugger) -> impl PartialEq + std::fmt::Debug + use<> {
    let window = window(100, 2000, false);
    let it = debugger.snapshot(window.wanted());
    let panes = Panes::of(&it, &window);
    let counts: Vec<Counts> = it.profile.unwrap().rows.iter().map(|row| row.counts).collect();
    let rows: Vec<_> = it
        .outline
        .iter()
        .map(|row| (row.id, row.fold, row.judgement.mark, row.selected, row.current))
        .collect();
    (it.timeline.now, it.timeline.rewrites, it.status, rows, panes, counts)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: proptest::test_runner::RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn stepping_n_forward_and_k_back_is_stepping_n_less_k(
        goal in prop::sample::select(goals()), n in 0..150u64, k in 0..150u64, library: bool,
    ) {
        let [mut there, mut back] = [goal; 2].map(open);
        for debugger in [&mut there, &mut back] {
            // A loop is marked once it is known, so both must know how the run ends.
            for command in [Command::Library(Some(library)), Command::Continue, Command::Goto(Moment::Event(0))] {
                debugger.execute(&command);
            }
        }
        let mut taken = 0;
        while taken < n && back.viewer.as_ref().unwrap().run.ending().is_none() {
            back.execute(&Command::Step(1));
            taken += 1;
        }
        state(&mut back);
        back.execute(&Command::Back(k % (taken + 1)));
        there.execute(&Command::Step(taken - k % (taken + 1)));
        prop_assert_eq!(state(&mut back), state(&mut there));
    }

    #[test]
    fn no_command_breaks_a_pane(
        goal in prop::sample::select(goals()),
        commands in prop::collection::vec(prop::sample::select(KEYS), 1..40),
        width in 0..120usize, height in 0..30usize, ascii: bool,
    ) {
        let mut debugger = open(goal);
        for line in commands {
            debugger.execute(&parse(line).unwrap());
            let window = window(width, height, ascii);
            let it = debugger.snapshot(window.wanted());
            let text = Panes::of(&it, &window);
            prop_assert!(!it.partial && it.outline.len() <= height && text.term.len() <= height);
            prop_assert_eq!(it.outline.iter().filter(|row| row.selected).count(), height.min(1));
            let lines = [text.inference, text.layers, text.term, text.bindings, text.why, text.looping].concat();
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

#[test]
fn an_explanation_agrees_with_the_machine() {
    let mut compared = 0;
    for command in SPECS.iter().flat_map(|spec| &spec.commands) {
        let (Action::Run(goal), Some(module)) = (&command.action, &command.module) else { continue };
        let (theory, budget) = (&module.theory, Budget { max_steps: Some(3000), ..Budget::default() });
        let mut machine = Engine::traced(Arc::clone(theory)).start(goal);
        let mut examiner = Examiner::new(theory, budget.clone());
        let mut is_verdict =
            |event, _, _| matches!(event, Event::Apply(_) | Event::Accept(_) | Event::Stuck(_));
        while machine.clock() < 200 && machine.run(&mut is_verdict, &budget) == Stop::Paused {
            let (event, subject) = (machine.event().unwrap(), machine.detail().from.unwrap());
            let applies = |outcome: &Outcome| matches!(outcome, Outcome::Applies { .. });
            let agrees = match event.statement() {
                Some(id) => applies(&examiner.attempt(id, &subject, None).unwrap().outcome),
                None => (examiner.explain(&subject, Barriers::default()).unwrap().attempts.iter())
                    .all(|it| !(applies(&it.outcome) && theory.statement(it.statement).is_equation())),
            };
            assert!(agrees, "{}: {event:?} on {}", command.span.place(), theory.signature.show(&subject));
            compared += 1;
        }
    }
    assert!(compared > 500, "{compared}");
}

#[test]
fn a_reload_runs_the_mended_spec_and_keeps_the_breakpoints() {
    let sample = SAMPLES.iter().find(|sample| sample.name == "merge-sort.maude").unwrap();
    let file = Arc::new(Mutex::new(sample.text.to_owned()));
    let read = Arc::clone(&file);
    let mut debugger = Debugger::new(setup(move || load_text("sort.maude", &read.lock().unwrap()))).0;
    tell(&mut debugger, "run 1");
    assert!(tell(&mut debugger, "continue").starts_with("Stuck"));
    tell(&mut debugger, "break sort.maude:23");

    *file.lock().unwrap() = sample.text.replace("if N < M", "if N =< M");
    assert!(tell(&mut debugger, "reload").starts_with("not reloaded: sort.maude:23"));
    *file.lock().unwrap() = "\n".to_owned() + &sample.text.replace("if N < M", "if N <= M");
    assert!(tell(&mut debugger, "reload").contains("rewrites: 1 : 1 : 3 : 4 : 5 : nil"));
    assert!(tell(&mut debugger, "reverse-continue").contains("(sort.maude:24): try take-left"));
}

#[test]
fn breakpoints_are_kept_for_the_next_run_of_the_same_spec() {
    let store = tempfile::tempdir().unwrap();
    let start = |name: &str| {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name);
        Debugger::new(Setup {
            store: Some(store.path().into()),
            ..setup(move || load(std::slice::from_ref(&path)))
        })
        .0
    };
    let listed = |name| {
        start(name).snapshot(Wanted::default()).breakpoints.into_iter().map(|row| row.breakpoint.to_string())
    };
    tell(&mut start("merge-sort.maude"), "break take-left on fail if N > M");
    assert!(listed("merge-sort.maude").eq(["take-left on fail if N > M"]));
    assert_eq!(listed("big-step.maude").count(), 0);
}

#[test]
fn a_pane_shows_the_start_of_a_huge_term_and_a_command_sees_all_of_it() {
    const TREE: &str = "fmod T is pr NAT . sort T . op leaf : -> T [ctor] . op node : T T -> T [ctor] .
        ops grow left : Nat T -> T . var N : Nat . vars L R : T .
        eq grow(0, L) = left(1, L) . eq grow(s N, L) = grow(N, node(L, L)) .
        eq [left] : left(N, node(L, R)) = L . endfm red grow(12, leaf) .";
    let mut debugger = Debugger::new(setup(|| load_text("tree.maude", TREE))).0;
    ["run", "break left", "continue"].iter().for_each(|line| drop(tell(&mut debugger, line)));
    let run = &mut debugger.viewer.as_mut().unwrap().run;
    let (sketch, whole) = (run.history.sketch(run.now).unwrap().1, run.history.detail(run.now).unwrap());
    let [sketch, whole] = [sketch, whole].map(|detail| detail.to.clone().unwrap());
    assert!(sketch.size() < 200 && whole.size() == (1 << 12) - 1);
    let start = |term| run.theory().signature.show_within(term, 300);
    assert_eq!(start(&sketch), start(&whole));
    assert!(tell(&mut debugger, "subterm 2.2.2.2.2.2.2.2.2.2.2").contains("leaf"));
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
    let setup = Setup { term: Some("up(0)".into()), ..setup(|| load_text("endless.maude", ENDLESS)) };
    let (sender, updates) = std::sync::mpsc::channel();
    let session =
        Session::start(setup, window(80, 20, false).wanted(), move |update| drop(sender.send(update)));
    session.send(Command::Continue);
    session.send(Command::Continue);
    assert!(updates.iter().any(|update| matches!(update, Update::Progress(_))));
    session.interrupt();
    let mut replies = Vec::new();
    let snapshot = updates.iter().find_map(|update| match update {
        Update::Reply(reply) => {
            replies.push(message(&reply, false).to_string());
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
