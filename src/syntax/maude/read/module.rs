//! Modules, theories and views, from their tokens to their [`Definition`].

use std::sync::Arc;

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{preceded, separated_pair, terminated};

use super::declaration::{class, ops, sorts, strategies, subsorts, variables, with_plain_arrow};
use super::expression::{expression, map_item};
use super::name::word;
use super::sentence::{KEYWORDS, Sentence, Splitter, is_closing};
use super::statement::statement;
use crate::syntax::Diagnostic;
use crate::syntax::maude::definition::{
    Declarations, Definition, Flavor, Header, Mode, ModuleText, Name, ViewText,
};
use crate::syntax::parse::{
    Miss, Parse, Read, Tokens, end, give_up, led_by, list, refuse, reported, token, with_help,
};
use crate::theory::Span;

/// Reads one definition. A faulty sentence is reported and left out.
pub struct DefinitionReader<'r> {
    pub splitter: &'r mut Splitter,
    /// The modules that each new module, but no theory, imports without saying so.
    pub automatic: &'r [Name],
    pub library: bool,
}

impl DefinitionReader<'_> {
    /// From the opening keyword on. There is no definition if its header cannot be read.
    pub fn read<'a>(&mut self, input: Tokens<'a>) -> (Tokens<'a>, Option<Definition>) {
        let read = match Flavor::opened_by(input.peek(0)) {
            Some((flavor, end)) => self.module(input, flavor, end),
            None => self.view(input),
        };
        match read.map_err(Miss::of) {
            Ok((rest, definition)) => (rest, Some(definition)),
            Err(miss) => {
                let rest = self.splitter.after_body(miss.at);
                input.report(miss.into_diagnostic());
                (rest.after(usize::from(is_closing(rest.peek(0)))), None)
            }
        }
    }

    /// After the opening keyword.
    fn header<'a>(&self, input: Tokens<'a>) -> Read<'a, Header> {
        let colons = with_help(token("::"), "a parameter is written `X :: TRIV`");
        let parameter = separated_pair(word("the name of a parameter"), colons, expression);
        let (rest, (name, parameters)) =
            (word("a name"), opt(led_by("{", list(parameter, "}")))).parse(input)?;
        Ok((
            rest,
            Header {
                name,
                parameters: parameters.unwrap_or_default(),
                span: input.here(),
                library: self.library,
            },
        ))
    }

    /// The sentences, and the closing keyword `end`.
    fn body<'a>(&mut self, input: Tokens<'a>, opening: Span, end: &str) -> (Tokens<'a>, Vec<Sentence<'a>>) {
        let (rest, mut sentences) = self.splitter.body(input);
        sentences.retain(|sentence| !sentence.tokens.is_empty());
        let (closing, message) = (rest.peek(0), format!("this `{}` should end with `{end}`", opening.text()));
        if !is_closing(closing) {
            input.report(
                Diagnostic::error(opening, message).label(rest.first(0).here(), "it is missing here"),
            );
            return (rest, sentences);
        } else if closing != end && [end, closing] != ["endo", "jbo"] {
            input.report(Diagnostic::warning(rest.here(), message).label(opening, ""));
        }
        (rest.after(1), sentences)
    }

    fn module<'a>(&mut self, input: Tokens<'a>, flavor: Flavor, end: &str) -> Read<'a, Definition> {
        let (rest, header) = self.header(input.after(1))?;
        let (rest, _) = match KEYWORDS.contains(&rest.peek(0)) {
            true => reported(token("is"), |start, _| start).parse(rest)?,
            false => token("is").map(Some).parse(rest)?,
        };
        let (rest, sentences) = self.body(rest, input.here(), end);
        let mut module = ModuleText {
            header,
            flavor,
            automatic: if flavor.theory { Vec::new() } else { self.automatic.to_vec() },
            imports: Vec::new(),
            declarations: Declarations::default(),
            variables: Vec::new(),
            statements: Vec::new(),
            definitions: Vec::new(),
            unread: Vec::new(),
            span: input.up_to(rest),
        };
        for Sentence { tokens, span } in &sentences {
            let (earlier, written) = (input.fault_count(), input.parsing.input(tokens));
            let mended = with_plain_arrow(written);
            let sentence = mended.as_deref().map_or(written, |tokens| input.parsing.input(tokens));
            whole(|input| self.sentence(input, span, &mut module), sentence);
            module.unread.extend(input.error_after(earlier).map(|message| (span.clone(), message)));
        }
        Ok((rest, Definition::Module(Arc::new(module))))
    }

    fn sentence<'a>(&self, input: Tokens<'a>, span: &Span, module: &mut ModuleText) -> Read<'a, ()> {
        let (rest, into) = (input.after(1), &mut module.declarations);
        let misplaced = |message: &str| refuse(input, Diagnostic::error(input.here(), message));
        match input.peek(0) {
            "protecting" | "pr" => {
                expression.map(|it| module.imports.push((Mode::Protecting, it))).parse(rest)
            }
            "extending" | "ex" | "generated-by" | "gb" => {
                expression.map(|it| module.imports.push((Mode::Extending, it))).parse(rest)
            }
            "including" | "inc" | "using" | "us" => {
                expression.map(|it| module.imports.push((Mode::Including, it))).parse(rest)
            }
            "sort" | "sorts" => sorts.map(|it| into.sorts.extend(it)).parse(rest),
            "subsort" | "subsorts" | "subclass" | "subclasses" => {
                subsorts.map(|it| into.subsorts.extend(it)).parse(rest)
            }
            "op" | "ops" | "msg" | "msgs" => {
                ops(input, span, self.library).map(|(rest, it)| (rest, into.ops.extend(it)))
            }
            "class" if module.flavor.objects => {
                let (rest, Declarations { sorts, subsorts, mut ops, .. }) = class(rest, span)?;
                // In a parameter, the constant of a class takes the name of its sort.
                ops[0].attributes.pconst = module.flavor.theory;
                into.sorts.extend(sorts);
                into.subsorts.extend(subsorts);
                into.ops.extend(ops);
                Ok((rest, ()))
            }
            "class" => misplaced("a class can only be declared in an `omod`"),
            "var" | "vars" => variables.map(|it| module.variables.extend(it)).parse(input),
            "eq" | "ceq" | "cq" | "rl" | "crl" | "mb" | "cmb" => {
                statement(input, span).map(|(rest, it)| (rest, module.statements.push(it)))
            }
            "strat" | "strats" if module.flavor.strategies => {
                strategies.map(|it| into.strategies.extend(it)).parse(rest)
            }
            "sd" | "csd" if module.flavor.strategies => {
                statement(input, span).map(|(rest, it)| (rest, module.definitions.push(it)))
            }
            "strat" | "strats" | "sd" | "csd" => misplaced("a strategy can only be declared in an `smod`"),
            "import" | "imports" | "use" => {
                refuse(input, input.expected("a declaration").help("import with `protecting` or `including`"))
            }
            _ => {
                refuse(input, input.expected_among("a declaration or a statement", KEYWORDS.iter().copied()))
            }
        }
    }

    fn view<'a>(&mut self, input: Tokens<'a>) -> Read<'a, Definition> {
        let (from, to) = (preceded(token("from"), expression), preceded(token("to"), expression));
        let (rest, (header, from, to, ())) =
            (|input| self.header(input), from, to, token("is")).parse(input.after(1))?;
        let (rest, sentences) = self.body(rest, input.here(), "endv");
        let mut view = ViewText { header, from, to, variables: Vec::new(), items: Vec::new() };
        for sentence in &sentences {
            let item = (|input| map_item(input, true)).map(|it| view.items.extend(it));
            whole(
                variables.map(|it| view.variables.extend(it)).or(item),
                input.parsing.input(&sentence.tokens),
            );
        }
        Ok((rest, Definition::View(Arc::new(view))))
    }
}

/// Reads all of a sentence, or reports why not.
fn whole<'a>(parser: impl Parse<'a, ()>, sentence: Tokens<'a>) {
    let _ = reported(terminated(parser, end("a period")), give_up).parse(sentence);
}
