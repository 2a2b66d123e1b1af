//! A machine, kept small to be run on later.

use super::Machine;
use crate::engine::Open;
use crate::engine::store::Packed;

pub struct Checkpoint {
    /// Without its nodes and its stack.
    rest: Machine,
    words: Packed,
    stack: Packed,
    bytes: usize,
}

impl Machine {
    /// Collects garbage and returns a compact copy.
    pub fn checkpoint(&mut self) -> Checkpoint {
        self.collect();
        self.descents.iter_mut().for_each(|it| it.shrink());
        let (top, whole) = (self.top(), self.memory());
        let away = (std::mem::take(self.store.words_mut()), std::mem::take(&mut self.stack));
        let (rest, words, stack) = (self.clone(), Packed::new(&away.0), Packed::new(&away.1[..top]));
        let bytes =
            whole - size_of_val(&away.0[..]) - size_of_val(&away.1[..top]) + words.bytes() + stack.bytes();
        (*self.store.words_mut(), self.stack) = away;
        Checkpoint { rest, words, stack, bytes }
    }
}

impl Checkpoint {
    /// A machine that gives the same events from there on.
    pub fn resume(&self) -> Machine {
        let mut machine = self.rest.clone();
        (*machine.store.words_mut(), machine.stack) = (self.words.values(), self.stack.values());
        machine
    }

    pub fn clock(&self) -> u64 {
        self.rest.clock()
    }

    pub fn open(&self) -> &[Open] {
        self.rest.open()
    }

    /// The bytes it holds.
    pub fn memory(&self) -> usize {
        self.bytes
    }
}
