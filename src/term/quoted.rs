//! The names that the meta level has for sorts, operators and leaves, each the text of a quoted identifier.

use std::borrow::Cow;

use num_bigint::BigInt;

use super::{Head, Literal, OpId, Signature, SortId, Term, Var, escape_name, is_special, name_tokens};

/// What a quoted identifier has the form of. `META-TERM` has a sort for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QidClass {
    Sort,
    Kind,
    Constant,
    Variable,
}

impl QidClass {
    pub fn of(name: &str) -> Option<Self> {
        match name.rfind(['.', ':']) {
            None => Self::of_type(name),
            Some(0) => None,
            Some(at) => Self::of_type(&name[at + 1..])
                .map(|_| if name.as_bytes()[at] == b'.' { Self::Constant } else { Self::Variable }),
        }
    }

    fn of_type(name: &str) -> Option<Self> {
        let Some(mut rest) = name.strip_prefix("`[") else {
            return after_sort(name)?.is_empty().then_some(Self::Sort);
        };
        loop {
            match after_sort(rest)? {
                "`]" => return Some(Self::Kind),
                more => rest = more.strip_prefix("`,")?,
            }
        }
    }
}

/// What follows the sort at the start of `text`.
fn after_sort(text: &str) -> Option<&str> {
    let (mut depth, mut has_name, mut chars) = (0usize, false, text.char_indices());
    while let Some((at, c)) = chars.next() {
        match chars.clone().next().filter(|_| c == '`').map(|it| it.1) {
            Some(']' | ',') if depth == 0 => return has_name.then(|| &text[at..]),
            Some('{') if has_name => (depth, has_name) = (depth + 1, false),
            Some(',') if has_name => has_name = false,
            Some('}') if has_name && depth > 0 => depth -= 1,
            Some('[' | ']' | '{' | '}' | ',') => return None,
            _ => has_name = true,
        }
        if c == '`' {
            chars.next();
        }
    }
    (has_name && depth == 0).then_some("")
}

/// The name and the type of a constant or a variable.
pub fn name_and_type(name: &str) -> Option<(&str, &str)> {
    name.rsplit_once(['.', ':']).filter(|(name, _)| !name.is_empty())
}

/// The name and the digits of `f^3`.
pub fn iteration(text: &str) -> Option<(&str, &str)> {
    let is_count =
        |digits: &str| digits.bytes().all(|b| b.is_ascii_digit()) && digits.bytes().any(|b| b != b'0');
    text.rsplit_once('^').filter(|(_, digits)| is_count(digits))
}

/// With a backquote before each bracket and comma.
pub fn escape_sort(name: &str) -> String {
    name.chars().flat_map(|c| is_special(c).then_some('`').into_iter().chain([c])).collect()
}

/// The inverse of [`escape_name`]. Spaces part tokens too.
pub fn unescape_name(written: &str) -> Cow<'_, str> {
    if !written.contains(['`', ' ']) {
        return Cow::Borrowed(written);
    }
    let (mut name, stands_alone) = (String::new(), |c: char| c == '_' || is_special(c));
    for token in name_tokens(&written.replace('`', " ")) {
        if !(name.is_empty() || name.ends_with(stands_alone) || token.starts_with(stands_alone)) {
            name.push(' ');
        }
        name.push_str(token);
    }
    Cow::Owned(name)
}

/// Maude's tokens of a text in which nothing is a comment, each as a quoted identifier has it.
pub fn quoted_tokens(text: &str) -> Vec<String> {
    let (mut tokens, mut chars) = (vec![String::new()], text.chars());
    while let Some(c) = chars.next() {
        let last = tokens.len() - 1;
        match c {
            _ if c.is_whitespace() || c.is_control() => tokens.push(String::new()),
            _ if is_special(c) => tokens.extend([format!("`{c}"), String::new()]),
            '`' => {
                tokens[last].extend(chars.next().filter(|it| !it.is_whitespace()).map(|it| format!("`{it}")))
            }
            '"' => {
                tokens[last].push(c);
                while let Some(inner) = chars.next() {
                    tokens[last].push(inner);
                    match inner {
                        '\\' => tokens[last].extend(chars.next()),
                        '"' => break,
                        _ => {}
                    }
                }
            }
            _ => tokens[last].push(c),
        }
    }
    tokens.retain(|token| !token.is_empty());
    tokens
}

/// The token that a quoted identifier stands for in a list to be parsed or printed.
pub fn unquoted_token(name: &str) -> &str {
    name.strip_prefix('`').filter(|rest| rest.len() == 1 && rest.starts_with(is_special)).unwrap_or(name)
}

impl Signature {
    pub fn quoted_sort(&self, sort: SortId) -> String {
        escape_sort(self.sorts.name(sort))
    }

    /// A kind may be named by any of its sorts.
    pub fn unquoted_sort(&self, name: &str) -> Option<SortId> {
        let Some(members) = name.strip_prefix("`[") else {
            return self.sorts.find(&name.replace('`', "")).filter(|&it| !self.sorts.is_kind(it));
        };
        let rest = after_sort(members)?;
        Some(self.sorts.kind(self.unquoted_sort(&members[..members.len() - rest.len()])?))
    }

    /// Of a variable, a constant, or a literal other than a number beyond zero.
    pub fn quoted_leaf(&self, leaf: &Term) -> String {
        let sort = self.quoted_sort(leaf.sort());
        match leaf.head() {
            Head::Var(var) => format!("{}:{}", var.name, self.quoted_sort(var.sort)),
            Head::Op(op) => format!("{}.{sort}", escape_name(&self.op(*op).name)),
            Head::Literal(literal) => format!("{literal}.{sort}"),
        }
    }

    /// A constant need only be of the kind of the sort that it is given.
    pub fn unquoted_leaf(&self, quoted: &str) -> Option<Term> {
        let (name, sort) = name_and_type(quoted)?;
        let sort = self.unquoted_sort(sort)?;
        if quoted.as_bytes()[name.len()] == b':' {
            return Some(Term::var(Var::new(name, sort)));
        }
        let kind = self.sorts.kind(sort);
        let is_it = |&&op: &&OpId| self.op(op).arity() == 0 && self.result_kind(op) == kind;
        let declared = self.ops_named(&unescape_name(name)).iter().find(is_it);
        declared.map(|&op| self.app(op, Vec::new())).or_else(|| {
            let literal =
                Literal::read(name).filter(|it| !matches!(it, Literal::Int(it) if it.bits() > 0))?;
            self.literal(literal).filter(|it| self.sorts.kind(it.sort()) == kind)
        })
    }

    /// The operators that a name may stand for, and how often it applies them.
    pub fn unquoted_ops(&self, quoted: &str) -> (&[OpId], BigInt) {
        let iterated = iteration(quoted).and_then(|(name, digits)| {
            let ops = self.ops_named(&unescape_name(name));
            ops.iter().any(|&op| self.op(op).attributes.iter).then_some((ops, digits.parse().ok()?))
        });
        iterated.unwrap_or_else(|| (self.ops_named(&unescape_name(quoted)), 1.into()))
    }

    /// The first of `ops` that takes arguments of these sorts' kinds.
    pub fn op_on(&self, ops: &[OpId], sorts: impl ExactSizeIterator<Item = SortId> + Clone) -> Option<OpId> {
        ops.iter().copied().find(|&op| {
            let (operator, count) = (self.op(op), sorts.len());
            (operator.arity() == count || operator.attributes.assoc && count > 2)
                && sorts
                    .clone()
                    .enumerate()
                    .all(|(at, sort)| self.sorts.kind(sort) == self.argument_kind(op, at))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_have_the_classes_that_maude_gives_them() {
        let classes = [
            (Some(QidClass::Sort), "a a`b `( _+_ \"a\" a`{b`,c`}`{d`} a`(b"),
            (Some(QidClass::Kind), "`[a`] `[a`,b`{c`}`]"),
            (Some(QidClass::Constant), "a.b a:b.c x.`[a`] 1.5 `(`).A \"a.b\""),
            (Some(QidClass::Variable), "a:b a.b:c"),
            (None, ".b :b a. a: a`{ a`,b a`[b`] `{a`} a`{b.c`}"),
        ];
        for (class, names) in classes {
            names.split(' ').for_each(|name| assert_eq!(QidClass::of(name), class, "{name}"));
        }
    }

    #[test]
    fn tokens_keep_strings_and_know_no_comments() {
        assert_eq!(
            quoted_tokens("a(b, \"c \\\" d\") x`y --- z").join(" "),
            "a `( b `, \"c \\\" d\" `) x`y --- z"
        );
    }
}
