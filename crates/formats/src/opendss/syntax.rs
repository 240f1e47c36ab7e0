//! Splitting a script into lines, and a line into its parameters.

/// `name=text`, or a bare `text` with an empty name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// It stood in quotes or brackets, which `text` is without.
    pub quoted: bool,
}

/// The lines outside block comments, numbered from 1.
pub fn lines(script: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut in_comment = false;
    // Old editors end a file with Ctrl-Z.
    let script = script.trim_end().trim_end_matches('\u{1a}');
    (1..).zip(script.lines().map(str::trim)).filter(move |(_, line)| {
        let hidden = in_comment || line.starts_with("/*");
        in_comment = hidden && !line.contains("*/");
        !hidden
    })
}

pub fn parameters(line: &str) -> impl Iterator<Item = Parameter<'_>> {
    let mut rest = line.trim_start();
    std::iter::from_fn(move || {
        let (first, quoted, names_next) = token(&mut rest)?;
        if !names_next {
            return Some(Parameter { name: "", text: first, quoted });
        }
        let (text, quoted, _) = token(&mut rest).unwrap_or_default();
        Some(Parameter { name: first, text, quoted })
    })
}

/// The next token, whether it was quoted, and whether `=` follows it.
fn token<'a>(rest: &mut &'a str) -> Option<(&'a str, bool, bool)> {
    let is_comment = |text: &str| text.starts_with('!') || text.starts_with("//");
    if is_comment(rest) {
        return None;
    }
    let closer = match rest.chars().next()? {
        '(' => Some(')'),
        '[' => Some(']'),
        '{' => Some('}'),
        quote @ ('"' | '\'') => Some(quote),
        _ => None,
    };
    let (text, after) = if let Some(closer) = closer {
        rest[1..].split_once(closer).unwrap_or((&rest[1..], ""))
    } else {
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace() || c == ',' || c == '=' || is_comment(&rest[at..])
        };
        rest.split_at(rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at))
    };
    let after = after.trim_start();
    *rest = after.strip_prefix([',', '=']).unwrap_or(after).trim_start();
    Some((text.trim(), closer.is_some(), after.starts_with('=')))
}

/// The word of `words` that `given` spells, or else the first that it abbreviates.
pub fn lookup(words: &'static str, given: &str) -> Option<(usize, &'static str)> {
    let mut abbreviated = None;
    for (position, word) in words.split(' ').enumerate() {
        if word.get(..given.len()).is_some_and(|start| start.eq_ignore_ascii_case(given)) {
            if word.len() == given.len() {
                return Some((position, word));
            }
            abbreviated = abbreviated.or(Some((position, word)));
        }
    }
    abbreviated.filter(|_| !given.is_empty())
}

/// Enough of a user's text to recognise it in a message.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let shown = text.chars().take(LENGTH).map(|c| if c.is_control() { '?' } else { c });
    shown.chain(text.chars().nth(LENGTH).map(|_| '…')).collect()
}
