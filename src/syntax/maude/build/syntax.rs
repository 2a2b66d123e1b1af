//! A signature with its grammar.

use std::sync::{Arc, OnceLock};

use crate::syntax::maude::lexer::lex;
use crate::syntax::maude::read;
use crate::syntax::mixfix::{Grammar, Parser};
use crate::syntax::parse::Parsing;
use crate::syntax::{Parsed, Severity, TermReader, Token, Written};
use crate::term::{Signature, Term, Var};
use crate::theory::{Fragment, Source, Span, Statement};

pub struct Syntax {
    pub signature: Arc<Signature>,
    /// Many modules are only imported, and never need one.
    grammar: OnceLock<Grammar>,
}

impl Syntax {
    pub fn new(signature: Signature, grammar: OnceLock<Grammar>) -> Self {
        Self { signature: Arc::new(signature), grammar }
    }

    pub fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| Grammar::new(&self.signature))
    }

    /// A parser for the tokens within `span`.
    pub fn parser<'a>(&'a self, span: &'a Span) -> Parser<'a> {
        Parser::new(self.grammar(), &self.signature, &self.signature.variables, span)
    }

    fn read<T>(
        &self,
        source: &Arc<Source>,
        vars: &[Var],
        parse: impl Fn(&mut Parser, &[Token]) -> Parsed<T>,
    ) -> Parsed<T> {
        let span = source.span(0..source.text.len());
        let (tokens, faults) = lex(source, span.range.clone());
        if let Some(error) = faults.into_iter().find(|fault| fault.severity == Severity::Error) {
            return Err(error);
        }
        let mut variables = self.signature.variables.clone();
        variables.extend(vars.iter().map(|var| (var.name.clone(), var.sort)));
        let mut parser = Parser::new(self.grammar(), &self.signature, &variables, &span);
        parser.whereabouts = &super::advice::in_library;
        parse(&mut parser, &tokens).or_else(|error| match tokens.split_last() {
            // Those who are used to Maude end a term with a period.
            Some((last, others)) if last.is(".") => parse(&mut parser, others),
            _ => Err(error),
        })
    }
}

impl TermReader for Syntax {
    fn term(&self, source: &Arc<Source>, vars: &[Var]) -> Parsed<Term> {
        self.read(source, vars, |parser, tokens| parser.term(tokens, None))
    }

    fn condition(&self, source: &Arc<Source>, vars: &[Var]) -> Parsed<Vec<Fragment>> {
        Ok(self.read(source, vars, |parser, tokens| parser.condition(tokens))?.fragments)
    }

    fn term_like(&self, source: &Arc<Source>, other: &Term) -> Parsed<Term> {
        self.read(source, &[], |parser, tokens| parser.term(tokens, Some(other.sort())))
    }

    fn statement(&self, span: &Span, like: &Statement) -> Option<Written> {
        const MOST_TOKENS: usize = 3_000;
        let (mut tokens, _) = lex(&span.source, span.range.clone());
        tokens.pop_if(|last| last.is("."));
        let parsing = Parsing::of_sentences(&span.source);
        let (_, text) =
            read::statement(parsing.input(&tokens), span).ok().filter(|_| tokens.len() <= MOST_TOKENS)?;
        // The statement may come from a module that declares other variables. One that is written with its sort is
        // not declared there.
        let mut variables = self.signature.variables.clone();
        variables.retain(|name, _| self.signature.ops_named(name).is_empty());
        let declared = Term::distinct_vars(like.terms())
            .into_iter()
            .filter(|var| tokens.iter().any(|it| it.text == var.name));
        variables.extend(declared.map(|var| (var.name.clone(), var.sort)));
        let mut parser = Parser::new(self.grammar(), &self.signature, &variables, span);
        parser.brief = true;
        let body = parser.statement(&text.body, text.relation, text.conditional).ok()?;
        // Only the text as it stands in a file has places worth knowing.
        let parts = if Arc::ptr_eq(&span.source, &like.span.source) {
            parser.parts(&text.body, text.relation, text.conditional).ok()?
        } else {
            Vec::new()
        };
        let statement = Statement {
            left: body.left,
            conclusion: body.conclusion,
            condition: body.condition.fragments,
            fragment_spans: body.condition.spans,
            owise: text.owise && like.is_equation(),
            ..like.clone()
        };
        Some(Written { statement, body: Token::extent(&text.body)?, parts })
    }
}
