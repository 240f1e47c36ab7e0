//! What a statement could change, judged from its tokens, so that one that cannot be parsed or
//! evaluated can be passed over safely.

use super::lexer::{CLOSERS, Kind, MAX_NESTING, Token};

const OPENERS: [&str; 6] = ["if", "for", "parfor", "while", "switch", "try"];
/// Words after which a new statement may start on the same line.
const LEAD_INS: [&str; 4] = ["else", "otherwise", "try", "catch"];
/// They run text as statements.
const EVALUATORS: [&str; 4] = ["assignin", "eval", "evalc", "evalin"];
/// As statements, they can set or clear variables without assigning to them.
const UNBOUNDED: [&str; 8] =
    ["clear", "clearvars", "feval", "global", "load", "run", "source", "uiopen"];

#[derive(Default)]
pub(super) struct Effects {
    /// Variables, each with the fields that lead to the part that is assigned.
    pub assigned: Vec<Vec<String>>,
    /// Names that stand alone. Each may be a script, which shares the caller's variables.
    pub lone_names: Vec<String>,
    pub is_unbounded: bool,
    pub may_return: bool,
}

/// How many of `tokens` the first statement takes, with its blocks. `None` if it is not closed.
pub(super) fn extent(tokens: &[Token]) -> Option<usize> {
    let (mut brackets, mut blocks) = (0usize, 0usize);
    for (at, token) in tokens.iter().enumerate() {
        match token.text {
            "(" | "[" | "{" => brackets += 1,
            ")" | "]" | "}" => brackets = brackets.checked_sub(1)?,
            _ if brackets > 0 => {}
            "\n" | ";" | "," if blocks == 0 => return Some(at),
            text if OPENERS.contains(&text) => blocks += 1,
            text if CLOSERS.contains(&text) => blocks = blocks.checked_sub(1)?,
            _ => {}
        }
    }
    None
}

impl Effects {
    pub fn of(tokens: &[Token]) -> Self {
        let mut effects = Self::default();
        // The tokens outside brackets since the last separator, and the names in the last `[ ]`.
        let (mut outer, mut listed) = (Vec::new(), Vec::new());
        let mut brackets = 0usize;
        for (at, token) in tokens.iter().enumerate() {
            let before = at.checked_sub(1).map_or("", |before| tokens[before].text);
            let after = tokens.get(at + 1).map_or("", |after| after.text);
            if token.kind == Kind::Name && before != "." {
                // `x = load(...)` sets only x, and `load` and `source` are common variables too.
                let starts = brackets == 0 && outer.is_empty() && after != "=";
                effects.is_unbounded |=
                    EVALUATORS.contains(&token.text) || starts && UNBOUNDED.contains(&token.text);
                effects.may_return |= token.text == "return";
            }
            match token.text {
                // `script()` is the same as `script`.
                "(" if after == ")" => {}
                ")" if before == "(" => {}
                "(" | "[" | "{" if brackets == 0 => {
                    brackets = 1;
                    listed.clear();
                    outer.push(*token);
                }
                "(" | "[" | "{" => brackets += 1,
                ")" | "]" | "}" => brackets = brackets.saturating_sub(1),
                _ if brackets > 0 && token.kind == Kind::Name => listed.push(token.text),
                _ if brackets > 0 => {}
                _ if before == "catch" && token.kind == Kind::Name => {
                    effects.assign(&[*token], &[])
                }
                "\n" | ";" | "," => effects.end_statement(&std::mem::take(&mut outer), &listed),
                "=" | "+=" | "-=" | "*=" | "/=" => {
                    effects.assign(&outer, &listed);
                    outer = vec![*token];
                }
                text if LEAD_INS.contains(&text) || CLOSERS.contains(&text) => {
                    effects.end_statement(&std::mem::take(&mut outer), &listed);
                }
                _ => outer.push(*token),
            }
        }
        effects.end_statement(&outer, &listed);
        effects
    }

    /// `left` ends with the left side of an assignment.
    fn assign(&mut self, left: &[Token], listed: &[&str]) {
        if left.last().is_some_and(|last| last.text == "[") {
            return self.assigned.extend(listed.iter().map(|&name| vec![name.to_owned()]));
        }
        let is_variable =
            |&at: &usize| left[at].kind == Kind::Name && (at == 0 || left[at - 1].text != ".");
        let Some(start) = (0..left.len()).rfind(is_variable) else {
            self.is_unbounded = true;
            return;
        };
        let fields = left[start + 1..].chunks_exact(2);
        let fields = fields.take_while(|pair| pair[0].text == "." && pair[1].kind == Kind::Name);
        let path = [left[start].text].into_iter().chain(fields.map(|pair| pair[1].text));
        self.assigned.push(path.take(MAX_NESTING).map(str::to_owned).collect());
    }

    fn end_statement(&mut self, outer: &[Token], listed: &[&str]) {
        match outer {
            [name] if name.kind == Kind::Name => self.lone_names.push(name.text.to_owned()),
            // Octave's `count++`.
            [.., a, b] if a.text == b.text && matches!(a.text, "+" | "-") => {
                self.assign(outer, listed);
            }
            _ => {}
        }
    }
}
