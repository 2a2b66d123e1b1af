//! A bubble that is being read.

use super::grammar::RuleId;
use crate::term::{Bubble, Operator};

pub struct Blowing<'a> {
    pub rule: RuleId,
    /// Its first word.
    pub origin: u32,
    shape: &'a Bubble,
    /// How many tokens it has, and how many brackets are open.
    length: usize,
    depth: usize,
}

impl<'a> Blowing<'a> {
    pub fn new(rule: RuleId, origin: u32, operator: &'a Operator) -> Option<Self> {
        Some(Self { rule, origin, shape: operator.attributes.bubble.as_deref()?, length: 0, depth: 0 })
    }

    pub fn takes(&mut self, token: &str) -> bool {
        let (had_room, is_enclosed) = (self.has_room(), self.depth > 0);
        self.length += 1;
        match &self.shape.brackets {
            Some([opening, _]) if opening == token => self.depth += 1,
            Some([_, closing]) if closing == token && !is_enclosed => return false,
            Some([_, closing]) if closing == token => self.depth -= 1,
            _ => {}
        }
        had_room && (is_enclosed || !self.shape.excluded.iter().any(|it| it == token))
    }

    pub fn has_room(&self) -> bool {
        self.shape.most.is_none_or(|most| self.length < most)
    }

    pub fn is_whole(&self) -> bool {
        self.depth == 0 && self.length >= self.shape.least
    }
}
