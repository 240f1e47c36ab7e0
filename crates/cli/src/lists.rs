//! Flags that list buses, alone or each with a number. A name in double quotes may hold commas.

use std::str::FromStr;

/// `3,6,"a,b"`. An empty one, as in `--scada ""`, means no buses.
#[derive(Clone)]
pub struct Buses(Vec<String>);

/// `3=2,"a,b"=0.5`
#[derive(Clone)]
pub struct Values(Vec<(String, f64)>);

/// Those of every use of a flag; `None` if it was not used.
pub fn buses(flag: &[Buses]) -> Option<Vec<String>> {
    (!flag.is_empty()).then(|| flag.iter().flat_map(|list| list.0.clone()).collect())
}

/// As [`buses`].
pub fn values<T: FromIterator<(String, f64)>>(flag: &[Values]) -> Option<T> {
    (!flag.is_empty()).then(|| flag.iter().flat_map(|list| list.0.clone()).collect())
}

impl FromStr for Buses {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(items(text)?.into_iter().map(unquoted).collect()))
    }
}

impl FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pair = |item: &str| {
            let (name, value) = item.rsplit_once('=').ok_or("write a name, '=' and a number")?;
            let number = value.trim().parse().map_err(|_| format!("'{value}' is not a number"))?;
            Ok((unquoted(name.trim_end()), number))
        };
        items(text)?.into_iter().map(pair).collect::<Result<_, String>>().map(Self)
    }
}

/// Trimmed, and without the empty ones.
fn items(text: &str) -> Result<Vec<&str>, String> {
    let (mut items, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let quoted = match rest.strip_prefix('"') {
            Some(inner) => inner.find('"').ok_or("a double quote is not closed")? + 2,
            None => 0,
        };
        let end = rest[quoted..].find(',').map_or(rest.len(), |comma| quoted + comma);
        items.extend((end > 0).then(|| rest[..end].trim_end()));
        rest = rest.get(end + 1..).unwrap_or_default().trim_start();
    }
    Ok(items)
}

fn unquoted(name: &str) -> String {
    name.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(name).to_owned()
}
