//! The terms of the event at which the machine is paused, rebuilt from its frames.

use std::sync::Arc;

use super::Machine;
use super::child::Found;
use super::matching::gather;
use super::walk::children;
use crate::engine::code::{Place, Site, Source, Within};
use crate::engine::store::{Store, Value};
use crate::engine::{Detail, Event};
use crate::term::{Context, Level, OpId, Substitution, Term};

/// A frame, read through one of its sites.
pub(super) struct View<'a> {
    store: &'a mut Store,
    slots: &'a [Value],
    site: &'a Site,
}

impl View<'_> {
    /// No term, unless the source is in the frame as it is.
    pub fn value(&mut self, source: &Source) -> Value {
        match source {
            Source::Slot(slot) => self.slots[usize::from(*slot)],
            Source::Extension(part) | Source::Part(part) => {
                gather(self.store, self.slots, *part, matches!(source, Source::Part(_)))
            }
            Source::Absent | Source::Instance(_) | Source::Application(..) => Value::NONE,
        }
    }

    pub fn report(&mut self, found: &mut Found) {
        let site = self.site;
        found.bindings.clear();
        found.bindings.extend(site.scope.iter().map(|(var, source)| (var.clone(), self.value(source))));
        found.extension =
            site.extension.map(|part| part.map_or(Value::NONE, |it| self.value(&Source::Extension(it))));
    }

    pub fn term(&mut self, source: &Source) -> Option<Term> {
        let signature = Arc::clone(&self.store.shapes.signature);
        let value = match source {
            Source::Instance(term) => {
                let scope = &self.site.scope;
                return Some(term.map_vars(&signature, |var| {
                    self.term(&scope.iter().find(|(bound, _)| bound == var)?.1)
                }));
            }
            Source::Application(op, arguments) => return Some(signature.app(*op, self.terms(arguments))),
            _ => self.value(source),
        };
        (!value.is_none()).then(|| self.store.export(value))
    }

    fn terms(&mut self, sources: &[Source]) -> Vec<Term> {
        sources.iter().filter_map(|source| self.term(source)).collect()
    }

    /// The terms as arguments of `op`, with an extension spread out.
    fn operands(&mut self, op: OpId, sources: &[Source]) -> Vec<Term> {
        let mut operands: Vec<Term> = Vec::new();
        for source in sources {
            match (self.term(source), source) {
                (Some(term), Source::Extension(_)) => operands.extend_from_slice(term.operands(op)),
                (term, _) => operands.extend(term),
            }
        }
        operands
    }

    pub fn bindings(&mut self) -> Substitution {
        self.site.scope.iter().filter_map(|(var, source)| Some((var.clone(), self.term(source)?))).collect()
    }
}

impl Machine {
    pub(super) fn view<'a>(&'a mut self, base: usize, site: &'a Site) -> View<'a> {
        View { store: &mut self.store, slots: &self.stack[base..], site }
    }

    /// The latest event, if the machine is paused right after it.
    pub fn event(&self) -> Option<Event> {
        self.program.code[self.pc.checked_sub(1).filter(|_| self.is_at_event)? as usize].instr.event()
    }

    /// Each term that `look` takes from the machine has only its first `nodes` nodes, and `…` for the rest.
    pub fn abridged<T>(&mut self, nodes: usize, look: impl FnOnce(&mut Self) -> T) -> T {
        self.store.abridged = Some(nodes);
        let seen = look(self);
        self.store.abridged = None;
        seen
    }

    /// The terms of that event. Conversions are cached between calls, so it costs what is new.
    pub fn detail(&mut self) -> Detail {
        let program = Arc::clone(&self.program);
        let Some((event, site)) =
            self.event().and_then(|event| Some((event, program.sites.get(&(self.pc - 1))?)))
        else {
            return Detail::default();
        };
        let (context, _) = self.levels(usize::MAX, false);
        let mut view = self.view(self.base, site);
        let mut detail = Detail {
            from: view.term(&site.from),
            to: view.term(&site.to),
            context,
            sort: site.sort,
            ..Detail::default()
        };
        if event.has_bindings() {
            detail.bindings = view.bindings();
        }
        if let Some(op) = detail.from.as_ref().and_then(Term::op) {
            let [before, after] =
                site.extension.map(|part| view.operands(op, part.map(Source::Extension).as_slice()));
            detail.extension = (before, after);
        }
        if let (Event::Apply(_) | Event::Accept(_), Some(sort)) = (event, site.sort) {
            detail.to = detail.to.map(|subject| subject.with_sort(sort));
        }
        detail.side = self.side(event);
        if let Some(search) = site.search.map(|slot| self.slot(slot)).filter(|search| !search.is_none()) {
            let search = &self.searches[search.address()];
            detail.state = Some(search.current);
            if matches!(site.place, Place::State) {
                (detail.state, detail.successor) =
                    (Some(search.expanding), (event == Event::Reach).then_some(search.reached));
                detail.rule =
                    search.walk.rule.filter(|_| event == Event::Reach).and_then(|(rule, _)| rule.statement);
                detail.part = search.strategy.as_ref().and_then(|it| it.part());
                detail.steps = search.successors.filter(|_| event == Event::Exhaust).unwrap_or(0);
                detail.from = Some(self.store.export(search.walk.root()));
            }
        }
        detail
    }

    /// Where the latest event's term stands in the whole term of the innermost fragment side, state or goal.
    /// Only the `levels` innermost levels are given; the flag tells whether that is all.
    pub fn surroundings(&mut self, levels: usize) -> (Context, bool) {
        self.levels(levels, true)
    }

    /// The site and the frame of the event, then of each call that leads to it.
    fn places(&self) -> impl Iterator<Item = (&Site, usize)> {
        let callers = self.frames.iter().rev().map(|frame| (frame.resume, frame.base()));
        let all = [(self.pc, self.base)].into_iter().chain(callers).take(if self.is_at_event {
            usize::MAX
        } else {
            0
        });
        all.filter_map(|(after, base)| Some((self.program.sites.get(&(after - 1))?, base)))
    }

    fn side(&self, event: Event) -> usize {
        let is_step = matches!(event, Event::Expand | Event::Reach | Event::Exhaust);
        let side = self.places().skip(usize::from(is_step)).find_map(|(site, _)| match &site.place {
            Place::Code(around) => match around.within {
                Within::Caller => None,
                Within::Call => Some(0),
                Within::Side(side) => Some(side),
            },
            Place::Argument => None,
            Place::Position | Place::State => Some(0),
        });
        side.unwrap_or(0)
    }

    /// The levels around the event's term, up to the enclosing node or, with `past_calls`, beyond it.
    fn levels(&mut self, most: usize, past_calls: bool) -> (Context, bool) {
        let program = Arc::clone(&self.program);
        let mut levels: Vec<Level> = Vec::new();
        let (mut after, mut base, mut depth) = (self.pc, self.base, self.frames.len());
        while self.is_at_event && levels.len() <= most {
            let site = program.sites.get(&(after - 1));
            let goes_on = site.is_none_or(|site| self.add_levels(site, base, past_calls, most, &mut levels));
            let Some(caller) = depth.checked_sub(1).filter(|_| goes_on) else { break };
            (after, base, depth) = (self.frames[caller].resume, self.frames[caller].base(), caller);
        }
        let is_whole = levels.len() <= most;
        levels.truncate(most);
        levels.reverse();
        (Context(levels), is_whole)
    }

    /// Adds the levels of one frame, innermost first. Tells whether those of its caller follow.
    fn add_levels(
        &mut self,
        site: &Site,
        base: usize,
        past_calls: bool,
        most: usize,
        levels: &mut Vec<Level>,
    ) -> bool {
        match &site.place {
            Place::Code(around) => {
                let mut view = self.view(base, site);
                for hole in std::iter::successors(around.hole.as_ref(), |hole| hole.outer.as_ref()) {
                    let (before, after) =
                        (view.operands(hole.op, &hole.before), view.operands(hole.op, &hole.after));
                    // An extension may be empty.
                    if hole.before.len() + hole.after.len() == 0 || before.len() + after.len() > 0 {
                        levels.push(Level { op: hole.op, before, after });
                    }
                }
                around.within == Within::Caller || past_calls && around.within == Within::Call
            }
            Place::Argument => {
                if let Some((op, arguments, index)) = self.forced_argument(base) {
                    levels.push(level(&mut self.store, op, &arguments, index));
                }
                true
            }
            Place::Position | Place::State => {
                let number = self.stack[base].address();
                let mut at =
                    if matches!(site.place, Place::Position) { self.searches[number].walk.hole } else { 0 };
                while at != 0 && levels.len() <= most {
                    let positions = &self.searches[number].walk.positions;
                    let (position, parent) = (positions[at], positions[positions[at].parent as usize].value);
                    let arguments = children(&mut self.store, &self.program, parent);
                    let op = self.operator_of(parent).and_then(|symbol| symbol.op());
                    levels
                        .extend(op.map(|op| level(&mut self.store, op, &arguments, position.index as usize)));
                    at = position.parent as usize;
                }
                if past_calls || matches!(site.place, Place::State) {
                    let round = self.searches[number].schedule.as_ref().and_then(|it| it.fair.round.as_ref());
                    if let Some((round, op)) =
                        round.filter(|it| it.is_offering()).and_then(|it| Some((it, it.symbol.op()?)))
                    {
                        let mut rest = Vec::new();
                        round
                            .rest()
                            .into_iter()
                            .for_each(|it| self.store.append_elements(round.symbol, it, &mut rest));
                        let after: Vec<Term> = rest.into_iter().map(|it| self.store.export(it)).collect();
                        levels.extend((!after.is_empty()).then(|| Level { op, before: Vec::new(), after }));
                    }
                    let spine = self.searches[number]
                        .schedule
                        .iter()
                        .flat_map(|schedule| schedule.fair.spine.iter().rev());
                    for ancestor in spine.take(most.saturating_add(1)) {
                        let arguments = ancestor.arguments(&self.store);
                        levels.extend(
                            ancestor
                                .value
                                .symbol()
                                .op()
                                .map(|op| level(&mut self.store, op, &arguments, ancestor.index)),
                        );
                    }
                }
                false
            }
        }
    }
}

fn level(store: &mut Store, op: OpId, arguments: &[Value], index: usize) -> Level {
    let mut terms = |values: &[Value]| values.iter().map(|&value| store.export(value)).collect();
    Level { op, before: terms(&arguments[..index]), after: terms(&arguments[index + 1..]) }
}
