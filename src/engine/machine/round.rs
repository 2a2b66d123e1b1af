//! A round of `frewrite` on a configuration: each object in turn gets the messages that name it, in their order.

use crate::engine::store::{Collector, Form, Store, Symbol, Value};
use crate::term::Attributes;

#[derive(Clone, Debug)]
pub(super) struct Round {
    pub symbol: Symbol,
    /// Each object that has messages, with them, the next last.
    waiting: Vec<(Value, Vec<Value>)>,
    /// What takes no further part in this round.
    done: Vec<Value>,
    /// The object and the message that rules are being tried on.
    offered: Option<[Value; 2]>,
    /// How many steps it has taken.
    pub steps: u64,
}

/// The first argument of an object or of a message.
fn name(store: &Store, value: Value, is_meant: fn(&Attributes) -> bool) -> Option<Value> {
    let operator = store.shapes.signature.op(value.symbol().op()?);
    (is_meant(&operator.attributes) && operator.arity() > 0).then(|| store.argument(value, 0))
}

impl Round {
    /// There is none unless the term is a configuration with a message for one of its objects.
    pub fn of(store: &mut Store, configuration: Value) -> Option<Self> {
        let symbol = configuration.symbol();
        symbol
            .op()
            .map(|op| &store.shapes.signature.op(op).attributes)
            .filter(|it| it.config && it.assoc && it.comm)?;
        let (mut runs, length) = (Vec::new(), store.arity(configuration));
        let mut start = 0;
        while start < length {
            let first = store.element(symbol, configuration, start);
            let end = store.partition_point(symbol, configuration, |it| store.rank(it) <= store.rank(first));
            runs.push((first, std::mem::replace(&mut start, end)..end));
        }
        let objects = || runs.iter().filter(|(first, _)| name(store, *first, |it| it.object).is_some());
        let addressee = |target: Value| {
            objects().find_map(|(first, run)| {
                let is_named = |&at: &usize| {
                    store.equal(store.argument(store.element(symbol, configuration, at), 0), target)
                };
                match store.shapes.of(first.symbol()).form {
                    Form::Sequence => run.clone().find(is_named),
                    _ => Some(store.seek(symbol, configuration, first.symbol(), Some(target)))
                        .filter(|at| run.contains(at))
                        .filter(is_named),
                }
            })
        };
        let is_message = |first: Value| name(store, first, |it| it.message && !it.object).is_some();
        let element = |at: usize| store.element(symbol, configuration, at);
        // The index of each object and of a message for it, the next last.
        let mut mail: Vec<(usize, usize)> =
            (runs.iter().filter(|it| is_message(it.0)).flat_map(|it| it.1.clone()).rev())
                .filter_map(|at| Some((addressee(store.argument(element(at), 0))?, at)))
                .collect();
        if mail.is_empty() {
            return None;
        }
        mail.sort_by(|a, b| store.compare(store.argument(element(b.0), 0), store.argument(element(a.0), 0)));
        let queues = || mail.chunk_by(|a, b| a.0 == b.0);
        let waiting =
            queues().map(|it| (element(it[0].0), it.iter().map(|it| element(it.1)).collect())).collect();
        let mut taken: Vec<usize> = queues().map(|it| it[0].0).chain(mail.iter().map(|it| it.1)).collect();
        let done = vec![store.without(symbol, configuration, &mut taken)];
        Some(Self { symbol, waiting, done, offered: None, steps: 0 })
    }

    /// Takes in what a rule has made of the latest offer, if one applied, and gives the next object with its message.
    pub fn next(&mut self, store: &mut Store, result: Option<Value>) -> Option<Value> {
        if let Some(([object, message], (heir, _))) = self.offered.take().zip(self.waiting.last_mut()) {
            let mut parts = match result {
                Some(result) if result.has(self.symbol) => store.arguments(result),
                Some(result) => vec![result],
                None => vec![object, message],
            };
            let is_heir = |&it: &Value| {
                name(store, it, |it| it.object).is_some_and(|it| store.equal(it, store.argument(object, 0)))
            };
            *heir = parts.iter().position(is_heir).map_or(Value::NONE, |place| parts.swap_remove(place));
            self.done.extend(parts);
        }
        loop {
            let (object, messages) = self.waiting.last_mut()?;
            if let Some(message) = messages.pop_if(|_| !object.is_none()) {
                let offered = self.offered.insert([std::mem::replace(object, Value::NONE), message]);
                return Some(store.build(self.symbol, offered, false));
            }
            self.done.extend(messages.drain(..).chain([*object]));
            self.waiting.pop();
        }
    }

    /// The parts of the configuration, but for what is on offer.
    pub fn rest(&self) -> Vec<Value> {
        let waiting = self.waiting.iter().flat_map(|(object, messages)| messages.iter().chain([object]));
        waiting.chain(&self.done).copied().filter(|it| !it.is_none()).collect()
    }

    pub fn is_offering(&self) -> bool {
        self.offered.is_some()
    }

    pub fn keep(&mut self, collector: &mut Collector<'_>) {
        collector.keep_all(&mut self.done);
        self.offered.iter_mut().for_each(|it| collector.keep_all(it));
        for (object, messages) in &mut self.waiting {
            collector.keep(object);
            collector.keep_all(messages);
        }
    }
}
