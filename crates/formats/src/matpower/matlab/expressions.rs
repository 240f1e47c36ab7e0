//! Parses expressions. `in_table` is set between square or curly brackets, where `1 -2` is
//! two cells and `1 - 2` is one.

use super::Fault;
use super::lexer::Kind;
use super::parser::Parser;
use super::syntax::{Brackets, Expr, Row, Step};

/// Binary operators from the loosest to the tightest. Signs and powers bind tighter still.
const LEVELS: [&[&str]; 8] = [
    &["||"],
    &["&&"],
    &["|"],
    &["&"],
    &["==", "~=", "!=", "<", "<=", ">", ">="],
    &[":"],
    &["+", "-"],
    &["*", "/", ".*", "./"],
];

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr, Fault> {
        self.binary(0, false)
    }

    fn binary(&mut self, loosest: usize, in_table: bool) -> Result<Expr, Fault> {
        let first = self.signed(in_table, Self::power)?;
        let mut steps = Vec::new();
        while let Some((level, operator)) = self.operator(loosest, in_table) {
            self.next();
            let right = self.binary(level + 1, in_table)?;
            steps.push(match operator {
                ":" if self.eat(":") => {
                    Step::Range { stride: right, stop: self.binary(level + 1, in_table)? }
                }
                ":" => Step::Range { stride: Expr::Number(1.0), stop: right },
                _ => Step::Binary(operator, right),
            });
        }
        Ok(first.then(steps))
    }

    fn operator(&self, loosest: usize, in_table: bool) -> Option<(usize, &'static str)> {
        let token = self.ahead(0);
        let is_sign = matches!(token.text, "+" | "-") && !self.ahead(1).after_space;
        if token.kind != Kind::Symbol || in_table && token.after_space && is_sign {
            return None;
        }
        (loosest..LEVELS.len()).find_map(|level| {
            Some((level, *LEVELS[level].iter().find(|&&operator| operator == token.text)?))
        })
    }

    fn signed(
        &mut self,
        in_table: bool,
        operand: fn(&mut Self, bool) -> Result<Expr, Fault>,
    ) -> Result<Expr, Fault> {
        if !matches!(self.ahead(0).text, "+" | "-" | "~" | "!") {
            return operand(self, in_table);
        }
        let sign = self.next().text;
        Ok(match (sign, self.nested(|parser| parser.signed(in_table, operand))?) {
            ("+", value) => value,
            ("-", Expr::Number(number)) => Expr::Number(-number),
            ("-", value) => Expr::Negate(Box::new(value)),
            (_, value) => Expr::Not(Box::new(value)),
        })
    }

    fn power(&mut self, in_table: bool) -> Result<Expr, Fault> {
        let base = self.subscripted(in_table)?;
        let mut steps = Vec::new();
        loop {
            if self.eat("'") || self.eat(".'") {
                steps.push(Step::Transpose);
            } else if let Some(operator) = ["^", ".^"].into_iter().find(|power| self.eat(power)) {
                steps.push(Step::Binary(operator, self.signed(in_table, Self::subscripted)?));
            } else {
                return Ok(base.then(steps));
            }
        }
    }

    fn subscripted(&mut self, in_table: bool) -> Result<Expr, Fault> {
        let first = self.primary()?;
        let mut steps = Vec::new();
        while matches!(first, Expr::Name(_)) && !(in_table && self.ahead(0).after_space) {
            steps.push(if self.eat(".") {
                Step::Field(self.name()?)
            } else if self.eat("(") {
                Step::Subscript(Brackets::Round, self.nested(|parser| parser.subscripts(")"))?)
            } else if self.eat("{") {
                Step::Subscript(Brackets::Curly, self.nested(|parser| parser.subscripts("}"))?)
            } else {
                break;
            });
        }
        Ok(first.then(steps))
    }

    fn subscripts(&mut self, closer: &str) -> Result<Vec<Expr>, Fault> {
        let mut list = Vec::new();
        while !self.eat(closer) {
            if !list.is_empty() {
                self.expect(",")?;
            }
            list.push(if self.eat(":") { Expr::All } else { self.expression()? });
        }
        Ok(list)
    }

    fn primary(&mut self) -> Result<Expr, Fault> {
        let token = self.ahead(0);
        if token.kind == Kind::Symbol && !matches!(token.text, "(" | "[" | "{") {
            return Err(self.unexpected());
        }
        self.next();
        Ok(match (token.kind, token.text) {
            (Kind::Number, text) => {
                let number = text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse());
                let fault = |_| Fault::at(token.line, format!("'{text:.40}' is not a real number"));
                Expr::Number(number.map_err(fault)?)
            }
            (Kind::Text, text) => {
                let quote = &text[..1];
                Expr::Text(text[1..text.len() - 1].replace(&quote.repeat(2), quote))
            }
            (Kind::Name, "end") => Expr::Last,
            (Kind::Name, name) => Expr::Name(name.to_owned()),
            (_, "[") => Expr::Matrix(self.nested(|parser| parser.rows(token.line, "]"))?),
            (_, "{") => Expr::Cells(self.nested(|parser| parser.rows(token.line, "}"))?),
            _ => {
                let inner = self.nested(Self::expression)?;
                self.expect(")")?;
                inner
            }
        })
    }

    fn rows(&mut self, opening_line: u32, closer: &str) -> Result<Vec<Row>, Fault> {
        let at_row_end = |text| text == "\n" || text == ";" || text == closer;
        let mut rows = Vec::new();
        while !self.eat(closer) {
            let (line, mut cells) = (self.ahead(0).line, Vec::new());
            while !at_row_end(self.ahead(0).text) {
                if matches!(self.ahead(0).text, "" | "=") {
                    return Err(Fault::at(opening_line, format!("this table lacks its {closer}")));
                }
                cells.push(self.binary(0, true)?);
                if !self.eat(",") && !self.ahead(0).after_space && !at_row_end(self.ahead(0).text) {
                    return Err(self.unexpected());
                }
            }
            if !cells.is_empty() {
                rows.push((line, cells));
            }
            _ = self.eat("\n") || self.eat(";");
        }
        Ok(rows)
    }
}
