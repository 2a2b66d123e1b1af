//! Modules, theories and views, from their tokens to their [`Definition`].

use std::borrow::Cow;
use std::sync::Arc;

use super::expression::{colon, expression, map_item};
use super::sentence::{KEYWORDS, Sentence, Splitter, is_closing};
use super::{attribute, class};
use crate::syntax::maude::cursor::{Cursor, Parsed};
use crate::syntax::maude::definition::{
    Declarations, Definition, Flavor, Header, ModuleText, Name, OpDeclaration, StatementText, Variables,
    ViewText,
};
use crate::syntax::mixfix::Relation;
use crate::syntax::{Diagnostic, Token, pasted};
use crate::term::name_tokens;
use crate::theory::Span;

/// Reads one definition. A faulty sentence is reported and left out.
pub struct DefinitionReader<'a> {
    pub splitter: &'a mut Splitter,
    pub faults: &'a mut Vec<Diagnostic>,
    /// The modules that each new module, but no theory, imports without saying so.
    pub automatic: &'a [Name],
    pub library: bool,
}

impl DefinitionReader<'_> {
    /// The cursor stands at the opening keyword. There is no definition if its header cannot be read.
    pub fn read(&mut self, cursor: &mut Cursor) -> Option<Definition> {
        let first = cursor.here();
        let definition = match Flavor::opened_by(cursor.take(1).peek(0)) {
            Some((flavor, end)) => self.module(cursor, &first, flavor, end),
            None => self.view(cursor, &first),
        };
        definition.map_err(|fault| self.skip(cursor, fault)).ok()
    }

    fn skip(&mut self, cursor: &mut Cursor, fault: Diagnostic) {
        self.faults.push(fault);
        self.splitter.body(cursor, &mut Vec::new());
        cursor.take(usize::from(is_closing(cursor.peek(0))));
    }

    fn header(&self, cursor: &mut Cursor) -> Parsed<Header> {
        let span = cursor.here();
        let (name, mut parameters) = (cursor.word("a name")?, Vec::new());
        if cursor.eat("{") {
            parameters = cursor.list("}", |cursor| {
                let name = cursor.word("the name of a parameter")?;
                cursor.expect("::").map_err(|error| error.help("a parameter is written `X :: TRIV`"))?;
                Ok((name, expression(cursor, 0)?))
            })?;
        }
        Ok(Header { name, parameters, span, library: self.library })
    }

    fn body<'t>(&mut self, cursor: &mut Cursor<'t>, opening: &Span, end: &str) -> Vec<Sentence<'t>> {
        let sentences = self.splitter.body(cursor, self.faults);
        let message = format!("this `{}` should end with `{end}`", opening.text());
        if !is_closing(cursor.peek(0)) {
            let last = cursor.source.span(cursor.offset..cursor.offset);
            self.faults.push(Diagnostic::error(opening.clone(), message).label(last, "it is missing here"));
        } else if !(cursor.eat(end) || end == "endo" && cursor.eat("jbo")) {
            self.faults.push(Diagnostic::warning(cursor.take(1).here(), message).label(opening.clone(), ""));
        }
        sentences
    }

    fn module(&mut self, cursor: &mut Cursor, first: &Span, flavor: Flavor, end: &str) -> Parsed<Definition> {
        let header = self.header(cursor)?;
        if let Err(fault) = cursor.expect("is") {
            if !KEYWORDS.contains(&cursor.peek(0)) {
                return Err(fault);
            }
            self.faults.push(fault);
        }
        let sentences = self.body(cursor, first, end);
        let mut module = ModuleText {
            header,
            flavor,
            automatic: if flavor.theory { Vec::new() } else { self.automatic.to_vec() },
            imports: Vec::new(),
            declarations: Declarations::default(),
            variables: Vec::new(),
            statements: Vec::new(),
            unread: Vec::new(),
            span: cursor.since(first),
        };
        for sentence in sentences.iter().filter(|sentence| !flavor.strategies && !sentence.tokens.is_empty())
        {
            let span = cursor.source.span(sentence.tokens[0].range.start..sentence.end);
            let tokens = self.with_plain_arrow(cursor, &sentence.tokens);
            if let Err(fault) = self.sentence(Cursor::new(cursor.source, &tokens), span.clone(), &mut module)
            {
                module.unread.push((span, fault.message.clone()));
                self.faults.push(fault);
            }
        }
        Ok(Definition::Module(Arc::new(module)))
    }

    /// Reports a pasted arrow in an operator's declaration, and reads on as if it had been typed.
    fn with_plain_arrow<'t>(&mut self, cursor: &Cursor, tokens: &'t [Token]) -> Cow<'t, [Token]> {
        let is_arrow = |text: &str| matches!(text, "->" | "~>");
        let mut tokens = Cow::Borrowed(tokens);
        if matches!(&*tokens[0].text, "op" | "ops" | "msg" | "msgs")
            && !tokens.iter().any(|it| is_arrow(&it.text))
        {
            let plain = |at: usize| Some((at, pasted::respelt(&tokens[at].text).filter(|it| is_arrow(it))?));
            if let Some((at, plain)) = (0..tokens.len()).rev().find_map(plain) {
                let Token { text, range } = tokens[at].clone();
                let error = Diagnostic::error(
                    cursor.source.span(range.clone()),
                    format!("expected `{plain}`, found `{text}`"),
                );
                self.faults.push(Diagnostic { help: pasted::advice(&text).into_iter().collect(), ..error });
                tokens.to_mut()[at] = Token::new(plain, range);
            }
        }
        tokens
    }

    fn sentence(&mut self, mut cursor: Cursor, span: Span, module: &mut ModuleText) -> Parsed<()> {
        let start = cursor;
        let declarations = &mut module.declarations;
        match cursor.take(1).peek(0) {
            "protecting" | "pr" | "extending" | "ex" | "including" | "inc" | "using" | "us"
            | "generated-by" | "gb" => module.imports.push(expression(&mut cursor, 0)?),
            "sort" | "sorts" => loop {
                declarations.sorts.push(cursor.sort()?);
                if cursor.is_done() {
                    break;
                }
            },
            "subsort" | "subsorts" | "subclass" | "subclasses" => subsorts(&mut cursor, declarations)?,
            keyword @ ("op" | "ops" | "msg" | "msgs") => {
                self.ops(&mut cursor, keyword, span, declarations)?
            }
            "class" if module.flavor.objects => class::read(&mut cursor, &span, declarations)?,
            "class" => {
                return Err(Diagnostic::error(start.here(), "a class can only be declared in an `omod`"));
            }
            "var" | "vars" => variables(&mut cursor, &mut module.variables)?,
            keyword @ ("eq" | "ceq" | "cq" | "rl" | "crl" | "mb" | "cmb") => {
                module.statements.push(statement(cursor.take(usize::MAX), keyword, span));
            }
            "strat" | "strats" | "sd" | "csd" => {
                return Err(Diagnostic::error(start.here(), "a strategy can only be declared in an `smod`"));
            }
            "import" | "imports" | "use" => {
                return Err(start.expected("a declaration").help("import with `protecting` or `including`"));
            }
            _ => return Err(start.expected_among("a declaration or a statement", KEYWORDS.iter().copied())),
        }
        cursor.finish()
    }

    fn ops(&mut self, cursor: &mut Cursor, keyword: &str, span: Span, into: &mut Declarations) -> Parsed<()> {
        let arrow = || {
            cursor
                .find(|at| at > 0 && cursor.peek(at) == "->")
                .filter(|_| cursor.rest.iter().all(|token| !token.text.contains(':')))
        };
        let Some(length) = colon(*cursor).or_else(arrow) else {
            let has_colon = cursor.find(|at| cursor.peek(at) == ":").is_some();
            let missing = if has_colon { "->" } else { ":" };
            let error = Diagnostic::error(span, format!("this declaration has no `{missing}`"));
            return Err(error.help(match cursor.rest {
                [.., colon, sort] if colon.is(":") && sort.text.chars().all(char::is_alphanumeric) => {
                    format!("a constant has an arrow too: write `: -> {}`", sort.text)
                }
                _ => "write `op f : A B -> C .`, with spaces around `:` and `->`".to_owned(),
            }));
        };
        let mut written = cursor.take(length);
        if !cursor.eat(":") {
            self.faults
                .push(Diagnostic::warning(cursor.here(), "a `:` is missing, so this declares constants"));
        }
        let sorts = cursor.arity()?;
        if cursor.peek(0) == "->" {
            let error = Diagnostic::error(cursor.here(), "a declaration has one arrow");
            return Err(error.help("all arguments go before it, as in `op f : A B -> C .`"));
        }
        let arity = sorts.len() - 1;
        let mut attributes = attribute::of_operator(cursor, arity, self.library, self.faults);
        if keyword.starts_with("msg") {
            (attributes.ctor, attributes.shared.message) = (true, true);
        }
        while !written.is_done() {
            let length = if keyword.ends_with('s') { first_name(written) } else { usize::MAX };
            let first = written.here();
            let name = written.take(length).operator_name()?;
            let holes = name_tokens(&name).filter(|&token| token == "_").count();
            if holes != 0 && holes != arity {
                let message =
                    format!("`{name}` needs one underscore for each of its {arity} arguments, or none");
                let warning = Diagnostic::warning(written.since(&first), message);
                self.faults.push(warning.help("as it is, it can only be written in prefix form"));
            }
            let attributes = attributes.clone();
            into.ops.push(OpDeclaration {
                first_name: name.as_str().into(),
                name,
                sorts: sorts.clone(),
                attributes,
                span: span.clone(),
            });
        }
        Ok(())
    }

    fn view(&mut self, cursor: &mut Cursor, first: &Span) -> Parsed<Definition> {
        let header = self.header(cursor)?;
        cursor.expect("from")?;
        let from = expression(cursor, 0)?;
        cursor.expect("to")?;
        let to = expression(cursor, 0)?;
        cursor.expect("is")?;
        let mut view = ViewText { header, from, to, variables: Vec::new(), items: Vec::new() };
        for sentence in self.body(cursor, first, "endv").iter().filter(|sentence| !sentence.tokens.is_empty())
        {
            let mut cursor = Cursor::new(cursor.source, &sentence.tokens);
            let read = if cursor.eat("var") || cursor.eat("vars") {
                variables(&mut cursor, &mut view.variables).and_then(|()| cursor.finish())
            } else {
                map_item(cursor, true, &mut view.items)
            };
            self.faults.extend(read.err());
        }
        Ok(Definition::View(Arc::new(view)))
    }
}

/// How many tokens the first name after `ops` has: one, or those in parentheses, or those of a mixfix form
/// such as `<_,_>` that no space parts.
fn first_name(names: Cursor) -> usize {
    let mut after = names;
    if after.parenthesised().is_ok() {
        return names.rest.len() - after.rest.len();
    }
    let touch = |pair: &[crate::syntax::Token]| pair[0].range.end == pair[1].range.start;
    let length = 1 + names.rest.windows(2).take(256).take_while(|pair| touch(pair)).count();
    let is_mixfix = names.rest[..length].iter().any(|token| token.text.contains('_'));
    if is_mixfix && names.peek(length - 1) != "," || length > 1 && names.peek(1) == "{" { length } else { 1 }
}

fn subsorts(cursor: &mut Cursor, into: &mut Declarations) -> Parsed<()> {
    let mut lower = Vec::new();
    loop {
        let mut upper = vec![cursor.sort()?];
        while !cursor.is_done() && cursor.peek(0) != "<" {
            if cursor.peek(0) == ">" {
                return Err(cursor
                    .expected("`<`")
                    .help("the lower sort comes first, as in `subsort Nat < Int .`"));
            }
            upper.push(cursor.sort()?);
        }
        for below in &lower {
            into.subsorts.extend(upper.iter().map(|above| (Clone::clone(below), above.clone())));
        }
        if cursor.is_done() && !lower.is_empty() {
            return Ok(());
        }
        cursor.expect("<")?;
        lower = upper;
    }
}

fn variables(cursor: &mut Cursor, into: &mut Variables) -> Parsed<()> {
    let length = cursor.rest.iter().rposition(|token| token.is(":")).filter(|&length| length > 0);
    let names = cursor.take(length.unwrap_or(usize::MAX));
    cursor.expect(":").map_err(|error| error.help("write `vars X Y : Sort .`, with spaces around `:`"))?;
    let sort = cursor.sort_or_kind()?;
    into.extend(names.rest.iter().filter(|name| !name.is(",")).map(|name| (name.text.clone(), sort.clone())));
    Ok(())
}

fn statement(mut cursor: Cursor, keyword: &str, span: Span) -> StatementText {
    let relation = match keyword {
        "rl" | "crl" => Relation::Rule,
        "mb" | "cmb" => Relation::Membership,
        _ => Relation::Equation,
    };
    let mut statement = StatementText {
        relation,
        conditional: keyword.starts_with('c'),
        label: None,
        body: Vec::new(),
        owise: false,
        variant: false,
        nonexec: false,
        narrowing: false,
        verbatim: false,
        span,
    };
    // In `mb [x] : S` the brackets are the term's.
    let has_body = || relation != Relation::Membership || cursor.rest[4..].iter().any(|token| token.is(":"));
    if [cursor.peek(0), cursor.peek(2), cursor.peek(3)] == ["[", "]", ":"] && has_body() {
        statement.label = Some(cursor.take(4).peek(1).to_owned());
    }
    let length = attribute::of_statement(cursor, &mut statement);
    statement.body = cursor.rest[..length].to_vec();
    statement
}
