//! Declarations of operators and their attributes, up and down.
//!
//! Maude ties its built-in operators to its own code by hooks. Here such an operator has one hook that names what
//! the library's attribute does, as in `id-hook('builtin, 'add)`.

use super::down::Unquoter;
use super::up::Quoter;
use crate::syntax::maude::build::signature::find_sorts;
use crate::syntax::maude::definition::{Identity, Meaning, Name, OpAttributes, OpDeclaration};
use crate::syntax::maude::{declined, library};
use crate::term::{
    Attributes, Bubble, Builtin, Form, Gather, Term, escape_name, quoted_tokens, unescape_name,
};
use crate::theory::meta::{IllFormed, Maker, Unquoted, Vocabulary};

const GATHERS: [(&str, Gather); 3] = [("e", Gather::Below), ("E", Gather::UpTo), ("&", Gather::Any)];

/// Each with the number of arguments that it needs.
fn flags(it: &mut OpAttributes) -> [(Maker, &mut bool, Option<usize>); 9] {
    let shared = &mut it.shared;
    [
        (Maker::Assoc, &mut shared.assoc, Some(2)),
        (Maker::Comm, &mut shared.comm, Some(2)),
        (Maker::Idem, &mut shared.idem, Some(2)),
        (Maker::Iter, &mut shared.iter, Some(1)),
        (Maker::Memo, &mut shared.memo, None),
        (Maker::Ctor, &mut it.ctor, None),
        (Maker::Config, &mut shared.config, None),
        (Maker::Object, &mut shared.object, None),
        (Maker::Msg, &mut shared.message, None),
    ]
}

/// The name and the sorts of a declaration.
pub fn profile(words: &Vocabulary, quoted: &Term) -> Vec<Name> {
    quoted
        .args()
        .iter()
        .take(3)
        .flat_map(Term::subterms)
        .filter_map(|it| words.name(it).ok().cloned())
        .collect()
}

impl Quoter<'_> {
    /// `prec`, `gather` and `format`.
    pub fn notation(&self, attributes: &Attributes) -> Vec<Term> {
        let words = self.words;
        let letters = |all: &Vec<Gather>| {
            words.qids(
                Maker::Qids,
                all.iter().flat_map(|it| GATHERS.into_iter().find(|known| known.1 == *it)).map(|it| it.0),
            )
        };
        let format = (!attributes.format.is_empty())
            .then(|| words.qids(Maker::Qids, attributes.format.iter().map(String::as_str)));
        let all = [
            (Maker::Prec, attributes.prec.map(|it| words.number(it))),
            (Maker::Gather, attributes.gather.as_ref().map(letters)),
            (Maker::Format, format),
        ];
        all.into_iter().filter_map(|(maker, value)| Some(words.make(maker, [value?]))).collect()
    }

    fn hooks(&self, attributes: &OpAttributes) -> Vec<Term> {
        let words = self.words;
        let hook = |name: &str, items: Vec<String>| {
            words.make(
                Maker::IdHook,
                [words.qid(name), words.qids(Maker::Qids, quoted_tokens(&items.join(" ")))],
            )
        };
        let Some(bubble) = &attributes.shared.bubble else {
            return match (&attributes.meaning, library::attribute_of(&attributes.meaning)) {
                (Meaning::Hook(..), _) => vec![hook("unsupported", Vec::new())],
                (_, Some([attribute, name])) if name != "zero" => vec![hook(attribute, vec![name.into()])],
                _ => Vec::new(),
            };
        };
        let lengths = [bubble.least.to_string(), bubble.most.map_or("-1".into(), |it| it.to_string())];
        let shape =
            hook("Bubble", lengths.into_iter().chain(bubble.brackets.iter().flatten().cloned()).collect());
        [shape]
            .into_iter()
            .chain((!bubble.excluded.is_empty()).then(|| hook("Exclude", bubble.excluded.clone())))
            .collect()
    }

    /// Numbers beyond zero have no declaration of their own at the meta level.
    pub fn operator(&self, declaration: &OpDeclaration) -> Option<Term> {
        let (words, quoting, mut written) = (self.words, self.quoting(), declaration.attributes.clone());
        if matches!(written.meaning, Meaning::Literals(("positive" | "negative", _))) {
            return None;
        }
        let sorts = find_sorts(&quoting.object.sorts, &declaration.sorts).filter(|_| written.poly.is_empty());
        if let Some(op) =
            sorts.and_then(|it| self.unit.index.find(quoting.object, &declaration.name, &it, false))
        {
            written.shared = quoting.object.op(op).attributes.clone();
        }
        let mut all = self.notation(&written.shared);
        all.extend(flags(&mut written).into_iter().filter(|it| *it.1).map(|it| words.make(it.0, [])));
        all.extend(quoting.up_metadata(written.metadata.as_deref()));
        let (shared, arity) = (&written.shared, declaration.sorts.len() - 1);
        all.extend(match (&shared.left_identity, &shared.right_identity) {
            (Some(both), Some(_)) => Some(words.make(Maker::Id, [quoting.up(both)])),
            (Some(left), None) => Some(words.make(Maker::LeftId, [quoting.up(left)])),
            (None, right) => right.as_ref().map(|it| words.make(Maker::RightId, [quoting.up(it)])),
        });
        let mut poly = written.poly.clone();
        poly.sort_unstable();
        let lists: [(Maker, Vec<usize>); 3] = [
            (Maker::Strat, shared.strategy.clone().unwrap_or_default()),
            (Maker::Frozen, shared.frozen.iter().map(|it| it + 1).collect()),
            (Maker::Poly, poly.iter().map(|it| (it + 1) % (arity + 1)).collect()),
        ];
        for (maker, places) in lists.into_iter().filter(|it| !it.1.is_empty()) {
            all.push(
                words.make(maker, [words.make(Maker::Nats, places.into_iter().map(|it| words.number(it)))]),
            );
        }
        let hooks = Some(self.hooks(&written)).filter(|it| !it.is_empty());
        all.extend(hooks.map(|it| words.make(Maker::Special, [words.make(Maker::Hooks, it)])));
        let (range, domain) = declaration.sorts.split_last()?;
        let name = words.qid(escape_name(&declaration.name));
        Some(words.make(
            Maker::Op,
            [name, self.sorts(domain), self.sort(range), words.make(Maker::Attributes, all)],
        ))
    }
}

impl Unquoter<'_> {
    /// Each with its identity.
    pub fn operators(&mut self, all: &[Term]) -> Unquoted<Vec<(OpDeclaration, Option<Term>)>> {
        let mut read = all.iter().map(|it| self.operator(it)).collect::<Unquoted<Vec<_>>>()?;
        // The first declaration of an operator says what it computes.
        for namesakes in read.chunk_by_mut(|a, b| a.0.name == b.0.name) {
            namesakes.sort_by_key(|it| matches!(it.0.attributes.meaning, Meaning::Statements));
        }
        for (builtin, class) in [(Builtin::Successor, "positive"), (Builtin::Negate, "negative")] {
            let builds = |it: &&OpDeclaration| {
                it.attributes.ctor && matches!(it.attributes.meaning, Meaning::Builtin(it) if it == builtin)
            };
            let Some(mut numbers) = read.iter().map(|it| &it.0).find(builds).cloned() else { continue };
            numbers.sorts.drain(..numbers.sorts.len() - 1);
            numbers.attributes = OpAttributes {
                meaning: library::meaning("literals", class).unwrap_or_default(),
                ..OpAttributes::default()
            };
            read.push((numbers, None));
            let zeros =
                read.iter_mut().map(|it| &mut it.0).filter(|it| it.name == "0" && it.sorts.len() == 1);
            if let Some(zero) = zeros.min_by_key(|it| !it.span.source.is_library()) {
                zero.attributes.meaning = library::meaning("literals", "zero").unwrap_or_default();
            }
        }
        Ok(read)
    }

    fn operator(&mut self, quoted: &Term) -> Unquoted<(OpDeclaration, Option<Term>)> {
        let (Some(Maker::Op), [name, domain, range, attributes]) = self.words.open(quoted) else {
            return Err(self.words.unexpected(quoted, "the declaration of an operator"));
        };
        let (name, place) = (unescape_name(self.words.name(name)?).into_owned(), self.place(quoted));
        let mut sorts = self.sorts(domain, &place)?;
        let (attributes, identity) = self.attributes(attributes, Some(sorts.len()))?;
        sorts.push(self.sort(range, &place)?);
        let (known, hook) =
            (self.origins.ops.get(&profile(self.words, quoted)), library::attribute_of(&attributes.meaning));
        // A built-in is safe only on the arguments that the library gives it.
        if hook.is_some() && hook != known.and_then(|it| library::attribute_of(&it.attributes.meaning)) {
            let fault = IllFormed::new(quoted, "a built-in operator must be declared as `upModule` gives it");
            return Err(IllFormed { declined: Some(declined::HOOKS), ..fault });
        } else if name.is_empty() {
            return Err(IllFormed::new(quoted, "an operator needs a name"));
        }
        let (first_name, span) = known
            .map_or_else(|| (name.as_str().into(), place), |it| (it.first_name.clone(), it.span.clone()));
        Ok((OpDeclaration { name, first_name, sorts, attributes, span }, identity))
    }

    /// With the identity. A renaming does not say the arity.
    pub fn attributes(&self, quoted: &Term, arity: Option<usize>) -> Unquoted<(OpAttributes, Option<Term>)> {
        let (words, mut read, mut identity) = (self.words, OpAttributes::default(), None);
        for attribute in words.items(Maker::Attributes, quoted) {
            let (maker, count) = (words.open(attribute).0, arity.unwrap_or(0));
            let unfit = || IllFormed::new(attribute, "this attribute does not fit the operator's arguments");
            let places = |least: u64| {
                let place = |it| {
                    Some(words.count(it)?).filter(|it| (least..=count as u64).contains(it)).ok_or_else(unfit)
                };
                words
                    .items(Maker::Nats, &attribute.args()[0])
                    .iter()
                    .map(|it| Ok(place(it)? as usize))
                    .collect::<Unquoted<Vec<usize>>>()
            };
            if let Some((_, flag, needed)) = flags(&mut read).into_iter().find(|it| Some(it.0) == maker) {
                *flag = needed.is_none_or(|it| it == count).then_some(true).ok_or_else(unfit)?;
                continue;
            }
            match (maker, attribute.args()) {
                (Some(side @ (Maker::Id | Maker::LeftId | Maker::RightId)), [term]) => {
                    let (had_left, had_right) =
                        read.identity.take().map_or((false, false), |it| (it.left, it.right));
                    let (left, right) =
                        (had_left || side != Maker::RightId, had_right || side != Maker::LeftId);
                    read.identity = Some(Identity { left, right, tokens: Vec::new() });
                    identity = Some((count == 2).then(|| term.clone()).ok_or_else(unfit)?);
                }
                (Some(Maker::Strat), _) => read.shared.strategy = Some(places(0)?),
                (Some(Maker::Frozen), _) => read.shared.frozen = places(1)?.iter().map(|it| it - 1).collect(),
                (Some(Maker::Poly), _) => {
                    read.poly = places(0)?.iter().map(|it| it.checked_sub(1).unwrap_or(count)).collect()
                }
                (Some(Maker::Prec), [prec]) => {
                    let prec = Some(words.count(prec)?).filter(|&it| it <= Form::ANY.into());
                    read.shared.prec =
                        Some(prec.ok_or_else(|| words.unexpected(attribute, "a precedence"))? as u32);
                }
                (Some(Maker::Gather), [letters]) => {
                    let gather = |letter| GATHERS.into_iter().find(|it| it.0 == letter).map(|it| it.1);
                    let all: Option<Vec<Gather>> =
                        words.names(Maker::Qids, letters)?.into_iter().map(gather).collect();
                    read.shared.gather =
                        Some(all.filter(|it| arity.is_none_or(|count| it.len() == count)).ok_or_else(unfit)?);
                }
                (Some(Maker::Format), [items]) => {
                    read.shared.format =
                        words.names(Maker::Qids, items)?.into_iter().map(String::from).collect()
                }
                (Some(Maker::Metadata), [text]) => {
                    read.metadata = text.as_literal().map(|it| it.to_string().into())
                }
                (Some(Maker::Special), [hooks]) => self.hooks(hooks, count, &mut read)?,
                _ => return Err(words.unexpected(attribute, "an attribute of an operator")),
            }
        }
        Ok((read, identity))
    }

    fn hooks(&self, quoted: &Term, arity: usize, into: &mut OpAttributes) -> Unquoted<()> {
        let (words, mut hooks) = (self.words, Vec::new());
        for hook in words.items(Maker::Hooks, quoted) {
            if let (Some(Maker::IdHook), [name, items]) = words.open(hook) {
                hooks.push((&**words.name(name)?, words.names(Maker::Qids, items)?));
            }
        }
        let declined =
            || IllFormed { declined: Some(declined::HOOKS), ..IllFormed::new(quoted, declined::HOOKS) };
        let items = |name: &str| hooks.iter().find(|it| it.0 == name).map(|it| &it.1[..]);
        if let Some(shape) = items("Bubble") {
            let bubble = Bubble::of(shape, items("Exclude").unwrap_or_default()).filter(|_| arity == 1);
            into.shared.bubble =
                Some(bubble.ok_or_else(|| words.unexpected(quoted, "a bubble with two bounds"))?);
            return Ok(());
        }
        let meaning = |attribute| library::meaning(attribute, items(attribute)?.first()?);
        into.meaning = meaning("builtin").or_else(|| meaning("literals")).ok_or_else(declined)?;
        Ok(())
    }
}
