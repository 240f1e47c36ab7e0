//! Splits MATLAB source into tokens.

use super::Fault;

pub(super) const MAX_NESTING: usize = 40;
pub(super) const CLOSERS: [&str; 7] =
    ["end", "endif", "endfor", "endwhile", "endfunction", "endswitch", "end_try_catch"];

/// Enough for the tables of a case with 100,000 buses.
const MAX_TOKENS: usize = 6_000_000;
const MAX_NAME: usize = 200;
const PAIRS: [&str; 15] =
    [".*", "./", ".^", ".'", "==", "~=", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/="];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number,
    Name,
    /// With its quotes.
    Text,
    /// An operator, a bracket, a line end or a character that means nothing.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: u32,
    /// Between square brackets, a space separates cells.
    pub after_space: bool,
}

pub(super) fn tokens(source: &str) -> Result<Vec<Token<'_>>, Fault> {
    let mut lexer = Lexer::default();
    let mut open_comments = 0usize;
    for (text, line) in source.split('\n').zip(1..) {
        match text.trim() {
            "%{" | "#{" => open_comments += 1,
            "%}" | "#}" => open_comments = open_comments.saturating_sub(1),
            _ if open_comments > 0 => {}
            // A line that is all comment does not end a continued one.
            comment if comment.starts_with(['%', '#']) => {}
            _ => lexer.line(text, line)?,
        }
    }
    Ok(lexer.tokens)
}

#[derive(Default)]
struct Lexer<'a> {
    tokens: Vec<Token<'a>>,
    /// For each open bracket, whether it is a table's.
    brackets: Vec<bool>,
}

impl<'a> Lexer<'a> {
    fn line(&mut self, text: &'a str, line: u32) -> Result<(), Fault> {
        let mut rest = text;
        loop {
            if self.tokens.len() > MAX_TOKENS {
                return Err(Fault::at(line, format!("more than {MAX_TOKENS} numbers and symbols")));
            }
            let trimmed = rest.trim_start();
            let after_space = trimmed.len() < rest.len() || rest.len() == text.len();
            if trimmed.starts_with("...") {
                return Ok(());
            }
            if trimmed.is_empty() || trimmed.starts_with(['%', '#']) {
                self.tokens.push(Token { kind: Kind::Symbol, text: "\n", line, after_space });
                return Ok(());
            }
            let (kind, length) = self
                .measure(trimmed, after_space)
                .ok_or_else(|| Fault::at(line, "a quotation is not closed"))?;
            let (text, remainder) = trimmed.split_at(length);
            match text {
                _ if kind == Kind::Name && length > MAX_NAME => {
                    return Err(Fault::at(line, format!("a name is over {MAX_NAME} letters long")));
                }
                "[" | "{" | "(" => self.brackets.push(text != "("),
                "]" | "}" | ")" => _ = self.brackets.pop(),
                _ => {}
            }
            // Tables copied from a paper come with its minus sign.
            let text = if text == "\u{2212}" { "-" } else { text };
            self.tokens.push(Token { kind, text, line, after_space });
            rest = remainder;
        }
    }

    fn measure(&self, text: &str, after_space: bool) -> Option<(Kind, usize)> {
        Some(match text.as_bytes() {
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(text)),
            [first, ..] if first.is_ascii_alphabetic() => (Kind::Name, word_length(text)),
            [b'\'', ..] if self.can_transpose(after_space) => (Kind::Symbol, 1),
            [b'\'' | b'"', ..] => (Kind::Text, quotation_length(text.as_bytes())?),
            _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => (Kind::Symbol, 2),
            _ => (Kind::Symbol, text.chars().next()?.len_utf8()),
        })
    }

    fn can_transpose(&self, after_space: bool) -> bool {
        let follows_value = self.tokens.last().is_some_and(|last| {
            last.kind != Kind::Symbol || matches!(last.text, ")" | "]" | "}" | "'" | ".'")
        });
        follows_value && (!after_space || self.brackets.last() == Some(&false))
    }
}

fn word_length(text: &str) -> usize {
    text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

/// Takes in whatever touches the digits, so that `1.2.3` and `4kW` fail as numbers.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let ends = |&at: &usize| match bytes[at..] {
        [b'.', b'*' | b'/' | b'^' | b'\'', ..] | [b'.', b'.', b'.', ..] => true,
        [b'+' | b'-', ..] => !matches!(bytes[at - 1], b'e' | b'E' | b'd' | b'D'),
        _ => !bytes[at].is_ascii_alphanumeric() && bytes[at] != b'.',
    };
    (1..bytes.len()).find(ends).unwrap_or(bytes.len())
}

fn quotation_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].iter().position(|&byte| byte == text[0])? + 1;
        if text.get(at) != Some(&text[0]) {
            return Some(at);
        }
        at += 1;
    }
}
