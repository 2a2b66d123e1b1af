//! The functions between terms and tokens.

use num_traits::ToPrimitive;

use super::{Answer, Call};
use crate::term::{
    Builtin, Literal, Manner, Meta, QidClass, Signature, Term, Var, is_special, name_and_type, quoted_tokens,
    unquoted_token,
};
use crate::theory::Exhausted;
use crate::theory::meta::{Maker, Parse, Unquoted, Vocabulary};

/// The text of a term with more nodes than this would not fit in memory.
const MOST_PRINTED: usize = 1 << 26;

/// `getName`, `getType` and the functions of `LEXICAL`.
pub fn lexical(words: &Vocabulary, meta: Meta, arg: &Term) -> Unquoted<Term> {
    let has_lists = words.find(Maker::Qids).is_some();
    match (meta, arg.as_literal()) {
        (Meta::Name | Meta::Type, Some(Literal::Qid(text))) => {
            let parts = name_and_type(text)
                .filter(|_| matches!(QidClass::of(text), Some(QidClass::Constant | QidClass::Variable)));
            let (name, sort) = parts.ok_or_else(|| words.unexpected(arg, "a constant or a variable"))?;
            Ok(words.qid(if meta == Meta::Name { name } else { sort }))
        }
        (Meta::Tokenize, Some(Literal::String(text))) if has_lists => {
            Ok(words.qids(Maker::Qids, quoted_tokens(&String::from_utf8_lossy(text))))
        }
        (Meta::PrintTokens, _) if has_lists => {
            let text = Literal::String(printed(&words.names(Maker::Qids, arg)?).as_bytes().into());
            words.signature.literal(text).ok_or_else(|| words.unexpected(arg, "a list of tokens"))
        }
        _ => {
            Err(words
                .unexpected(arg, if meta == Meta::Tokenize { "a string" } else { "a quoted identifier" }))
        }
    }
}

/// A space parts two tokens, but not after an opening bracket nor before any bracket or comma. Colours are left out.
fn printed(tokens: &[&str]) -> String {
    let (mut text, mut is_spaced) = (String::new(), false);
    for token in tokens.iter().map(|it| unquoted_token(it)) {
        match token.as_bytes() {
            [b'\\', letter @ (b'n' | b't' | b's')] => {
                text.push(
                    [(b'n', '\n'), (b't', '\t')]
                        .into_iter()
                        .find(|it| it.0 == *letter)
                        .map_or(' ', |it| it.1),
                );
                is_spaced = false;
            }
            [b'\\', letter] if b"!?ufxhprgybmcwPRGYBMCWo".contains(letter) => {}
            _ => {
                let token = if token == "\\\\" { "\\" } else { token };
                text.extend([if is_spaced && !token.starts_with(is_special) { " " } else { "" }, token]);
                is_spaced = !matches!(token, "(" | "[" | "{");
            }
        }
    }
    text
}

/// With each number as the applications that it stands for.
fn unfolded(signature: &Signature, term: &Term) -> Option<Term> {
    let node = |node: &Term, args: Vec<Option<Term>>| {
        let Some(value) = node.as_int() else {
            return node.op().map_or(Some(node.clone()), |op| {
                Some(signature.raw(op, args.into_iter().collect::<Option<_>>()?))
            });
        };
        let (height, successor) = (
            value.magnitude().to_usize().filter(|&it| it < 1 << 20)?,
            signature.numeric(Builtin::Successor)?,
        );
        let natural = (0..height).fold(signature.int(0)?, |it, _| signature.raw(successor, vec![it]));
        Some(if *value < 0.into() {
            signature.raw(signature.numeric(Builtin::Negate)?, vec![natural])
        } else {
            natural
        })
    };
    term.fold(|_| None, node)
}

impl Call<'_> {
    fn parsed<T>(self, parse: Parse<T>, up: impl Fn(&T) -> Term, [stuck, both]: [Maker; 2]) -> Answer {
        let words = &self.tower.words;
        Ok(match parse {
            Parse::One(only) => up(&only),
            Parse::Two(first, second) => words.make(both, [up(&first), up(&second)]),
            Parse::Stuck(index) => words.make(stuck, [words.number(index)]),
            Parse::TooAmbiguous => {
                Err(Exhausted::Declined("these tokens have too many readings to be parsed"))?
            }
        })
    }

    pub(super) fn text(self) -> Answer {
        let (words, quoting, grammar) = (&self.tower.words, self.quoting(), &self.level.object.grammar);
        let variables = words.items(Maker::QidSet, &self.args[0]).iter().map(|it| quoting.down_var(it));
        let variables = variables.collect::<Unquoted<Vec<Var>>>()?;
        if let Meta::Parse | Meta::ParseStrategy = self.meta {
            let tokens: Vec<&str> =
                words.names(Maker::Qids, &self.args[1])?.into_iter().map(unquoted_token).collect();
            let Some(wanted) = self.args.get(2) else {
                let failures = [Maker::NoStratParse, Maker::StratAmbiguity];
                return self.parsed(
                    grammar.strategy(&tokens, &variables),
                    |it| quoting.up_strategy(it),
                    failures,
                );
            };
            let sort = (words.open(wanted).0 != Some(Maker::AnyType))
                .then(|| quoting.down_sort(wanted))
                .transpose()?;
            return self.parsed(
                grammar.term(&tokens, &variables, sort),
                |it| self.pair(it),
                [Maker::NoParse, Maker::Ambiguity],
            );
        }
        let has = |option| words.has(Maker::PrintOptions, &self.args[2], option);
        let [mixfix, parentheses, format, fractions] =
            [Maker::Mixfix, Maker::WithParens, Maker::Formatted, Maker::Rat].map(has);
        let manner = Manner { mixfix, parentheses, format, fractions, variables };
        let printer = quoting.object.printer().in_manner(&manner);
        let text = match self.meta {
            _ if self.args[1].size() > MOST_PRINTED => return Err(Exhausted::Memory.into()),
            Meta::PrintStrategy => quoting.down_part(&self.args[1])?.show(printer),
            _ if has(Maker::Number) => printer.show(&quoting.down_raw(&self.args[1])?),
            _ => printer
                .show(&unfolded(quoting.object, &quoting.down_raw(&self.args[1])?).ok_or(Exhausted::Memory)?),
        };
        Ok(words.qids(Maker::Qids, quoted_tokens(&text)))
    }
}
