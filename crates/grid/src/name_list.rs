//! Lists of names as people type them. A name may hold commas and spaces.

/// How many commas a name may hold without being put in quotes.
const MAX_COMMAS: usize = 4;

/// Splits at commas, but not within double quotes, and not within a name that `is_known`.
/// An item that starts with a quote keeps what follows it, as in `"a, b"=2`, and loses its quotes.
pub fn split(text: &str, is_known: impl Fn(&str) -> bool) -> Result<Vec<String>, &'static str> {
    let (mut items, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let (quoted, after) = match rest.strip_prefix('"') {
            Some(inner) => unquoted(inner).ok_or("a double quote is not closed")?,
            None => (String::new(), rest),
        };
        let ends = after.match_indices(',').map(|(at, _)| at).chain([after.len()]);
        let ends: Vec<_> = ends.take(MAX_COMMAS + 1).collect();
        // The shortest reading wins, so `1,2` is two buses even if a third is named so.
        let known =
            ends.iter().find(|&&end| quoted.is_empty() && is_known(after[..end].trim_end()));
        let end = *known.unwrap_or(&ends[0]);
        items.extend(Some(quoted + after[..end].trim_end()).filter(|item| !item.is_empty()));
        rest = after.get(end + 1..).unwrap_or_default().trim_start();
    }
    Ok(items)
}

/// Splits at each `sign` that is not within double quotes, and keeps the quotes.
#[doc(hidden)]
pub fn outside_quotes(text: &str, sign: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = text.split(move |found| {
        is_quoted ^= found == '"';
        found == sign && !is_quoted
    });
    parts.map(str::trim).filter(|part| !part.is_empty())
}

/// As [`split`] reads it back.
pub fn quoted(name: &str) -> String {
    match name.contains([',', ';']) || name.starts_with('"') {
        true => format!("\"{}\"", name.replace('"', "\"\"")),
        false => name.to_owned(),
    }
}

/// The text up to the closing quote, in which two quotes stand for one, and what follows it.
fn unquoted(mut rest: &str) -> Option<(String, &str)> {
    let mut name = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        name += part;
        let Some(after) = after.strip_prefix('"') else { return Some((name, after)) };
        name.push('"');
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::{quoted, split};

    #[test]
    fn a_comma_within_a_name_does_not_split_it() {
        let is_known = |name: &str| ["Mill, North", "1", "2", "1,2"].contains(&name);
        let items = split(r#" 1,2, Mill, North,, "1,2", Old Farm , "a, b"=3"#, is_known).unwrap();
        assert_eq!(items, ["1", "2", "Mill, North", "1,2", "Old Farm", "a, b=3"]);
        for name in ["a, b", "\"Top\", east", "6\" main"] {
            assert_eq!(split(&quoted(name), |_| false).unwrap(), [name]);
        }
        assert!(split("\"a, b", is_known).is_err());
    }
}
