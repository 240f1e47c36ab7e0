//! Parses statements and functions.

use super::Fault;
use super::effects::{Effects, extent};
use super::lexer::{CLOSERS, Kind, MAX_NESTING, Token, tokens};
use super::syntax::{Block, Exit, Expr, Function, Place, Program, Statement, Step};

pub(super) fn parse(source: &str) -> Result<Program, Fault> {
    let mut parser = Parser { tokens: tokens(source)?, at: 0, depth: 0 };
    let mut program = Vec::new();
    let (body, effects) = parser.body()?;
    if !body.is_empty() {
        program.push(Function { body, effects, ..Function::default() });
    }
    while parser.eat("function") {
        program.push(parser.function()?);
    }
    if parser.at < parser.tokens.len() { Err(parser.unexpected()) } else { Ok(program) }
}

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Past the last token, one with no text.
    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens.get(self.at + distance).copied().unwrap_or_else(|| Token {
            kind: Kind::Symbol,
            text: "",
            line: self.tokens.last().map_or(1, |last| last.line),
            after_space: true,
        })
    }

    pub fn next(&mut self) -> Token<'a> {
        let token = self.ahead(0);
        self.at += 1;
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.ahead(0).text == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn name(&mut self) -> Result<String, Fault> {
        match self.ahead(0).kind {
            Kind::Name => Ok(self.next().text.to_owned()),
            _ => Err(self.unexpected()),
        }
    }

    pub fn unexpected(&self) -> Fault {
        let token = self.ahead(0);
        let cause = match token.text {
            "" => "the file ends in the middle of a statement".to_owned(),
            "\n" => "the line ends in the middle of a statement".to_owned(),
            text => format!("cannot evaluate '{text:.40}' here"),
        };
        Fault::at(token.line, cause)
    }

    pub fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == MAX_NESTING {
            return Err(Fault::at(self.ahead(0).line, format!("nested over {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn function(&mut self) -> Result<Function, Fault> {
        let mut function = Function::default();
        if self.eat("[") {
            function.outputs = self.names("]")?;
            self.expect("=")?;
        } else if self.ahead(1).text == "=" {
            function.outputs.push(self.name()?);
            self.next();
        }
        // MATLAB goes by the file's name, so the one written here is often no valid name.
        while !matches!(self.ahead(0).text, "(" | "\n" | ";" | "," | "") {
            function.name += self.next().text;
        }
        if self.eat("(") {
            function.inputs = self.names(")")?;
        }
        (function.body, function.effects) = self.body()?;
        if self.close().is_ok() {
            self.skip_separators();
        }
        Ok(function)
    }

    fn names(&mut self, closer: &str) -> Result<Vec<String>, Fault> {
        let mut names = Vec::new();
        while !self.eat(closer) {
            names.push(if self.eat("~") { "~".to_owned() } else { self.name()? });
            self.eat(",");
        }
        Ok(names)
    }

    fn at_separator(&self) -> bool {
        matches!(self.ahead(0).text, "\n" | ";" | ",")
    }

    fn skip_separators(&mut self) {
        while self.at_separator() {
            self.next();
        }
    }

    fn at_block_end(&self) -> bool {
        let text = self.ahead(0).text;
        CLOSERS.contains(&text) || matches!(text, "" | "else" | "elseif" | "function")
    }

    fn close(&mut self) -> Result<(), Fault> {
        if CLOSERS.iter().any(|closer| self.eat(closer)) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn block(&mut self) -> Result<Block, Fault> {
        let mut block = Vec::new();
        self.skip_separators();
        while !self.at_block_end() {
            block.push((self.ahead(0).line, self.whole_statement()?));
            self.skip_separators();
        }
        Ok(block)
    }

    /// As [`Self::block`], but a statement that cannot be parsed matters only once it is run.
    fn body(&mut self) -> Result<(Block, Vec<Effects>), Fault> {
        let (mut block, mut effects) = (Vec::new(), Vec::new());
        self.skip_separators();
        while !self.at_block_end() {
            let (start, line) = (self.at, self.ahead(0).line);
            let statement = match self.whole_statement() {
                Ok(statement) => statement,
                Err(fault) => {
                    let Some(length) = extent(&self.tokens[start..]) else { return Err(fault) };
                    self.at = start + length;
                    Statement::Unparsed(fault)
                }
            };
            block.push((line, statement));
            effects.push(Effects::of(&self.tokens[start..self.at.min(self.tokens.len())]));
            self.skip_separators();
        }
        Ok((block, effects))
    }

    fn whole_statement(&mut self) -> Result<Statement, Fault> {
        let statement = self.nested(Self::statement)?;
        if self.at_separator() || self.at_block_end() {
            Ok(statement)
        } else {
            Err(self.unexpected())
        }
    }

    fn closed_block(&mut self) -> Result<Block, Fault> {
        let block = self.block()?;
        self.close()?;
        Ok(block)
    }

    fn statement(&mut self) -> Result<Statement, Fault> {
        let exits =
            [("break", Exit::Break), ("continue", Exit::Continue), ("return", Exit::Return)];
        if let Some((_, exit)) = exits.into_iter().find(|(word, _)| self.eat(word)) {
            Ok(Statement::Leave(exit))
        } else if self.eat("if") {
            self.conditional()
        } else if self.eat("for") {
            let bracketed = self.eat("(");
            let name = self.name()?;
            self.expect("=")?;
            let values = self.expression()?;
            if bracketed {
                self.expect(")")?;
            }
            Ok(Statement::For(name, values, self.closed_block()?))
        } else if self.eat("while") {
            Ok(Statement::While(self.expression()?, self.closed_block()?))
        } else if matches!(
            self.ahead(0).text,
            "switch" | "try" | "parfor" | "do" | "unwind_protect"
        ) {
            Err(self.unexpected())
        } else if self.ahead(0).kind == Kind::Name && self.ahead(1).kind != Kind::Symbol {
            let (name, mut words) = (self.name()?, Vec::<String>::new());
            while !self.at_separator() && !self.ahead(0).text.is_empty() {
                // A word such as `lines.txt` is several tokens.
                match (self.next(), words.last_mut()) {
                    (token, Some(word)) if !token.after_space => *word += token.text,
                    (token, _) => words.push(token.text.to_owned()),
                }
            }
            Ok(Statement::Command(name, words))
        } else {
            self.assignment()
        }
    }

    fn conditional(&mut self) -> Result<Statement, Fault> {
        let mut arms = vec![(self.expression()?, self.block()?)];
        while self.eat("elseif") {
            arms.push((self.expression()?, self.block()?));
        }
        if self.eat("else") {
            arms.push((Expr::Number(1.0), self.block()?));
        }
        self.close()?;
        Ok(Statement::If(arms))
    }

    fn assignment(&mut self) -> Result<Statement, Fault> {
        let start = self.at;
        if self.eat("[")
            && let Ok(names) = self.names("]")
            && self.eat("=")
        {
            let places = names.into_iter().map(|name| Place { path: vec![name], subscripts: None });
            return Ok(Statement::Assign(places.collect(), self.expression()?));
        }
        self.at = start;
        let left = self.expression()?;
        let update = ["+", "-", "*", "/"]
            .into_iter()
            .find(|&operator| self.ahead(0).text.strip_suffix('=') == Some(operator));
        if update.is_none() && self.ahead(0).text != "=" {
            return Ok(Statement::Evaluate(left));
        }
        let place = place(&left).ok_or_else(|| {
            Fault::at(self.ahead(0).line, "cannot evaluate the left side of this assignment")
        })?;
        self.next();
        let right = self.expression()?;
        let value = match update {
            Some(operator) => left.then(vec![Step::Binary(operator, right)]),
            None => right,
        };
        Ok(Statement::Assign(vec![place], value))
    }
}

fn place(left: &Expr) -> Option<Place> {
    let (first, steps) = match left {
        Expr::Chain(first, steps) => (&**first, &**steps),
        _ => (left, &[][..]),
    };
    let Expr::Name(name) = first else { return None };
    let mut place = Place { path: vec![name.clone()], subscripts: None };
    for step in steps {
        match step {
            _ if place.subscripts.is_some() || place.path.len() == MAX_NESTING => return None,
            Step::Field(field) => place.path.push(field.clone()),
            Step::Subscript(brackets, list) => place.subscripts = Some((*brackets, list.clone())),
            _ => return None,
        }
    }
    Some(place)
}
