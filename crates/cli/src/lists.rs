//! Flags that list buses, alone or each with a number. A name in double quotes may hold commas.

use std::str::FromStr;

use pmuplan_engine::name_list;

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
        Ok(Self(name_list::split(text, |_| false)?))
    }
}

impl FromStr for Values {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pair = |item: &String| {
            let (name, value) = item.rsplit_once('=').ok_or("write a name, '=' and a number")?;
            let number = value.trim().parse().map_err(|_| format!("'{value}' is not a number"))?;
            Ok((name.trim_end().to_owned(), number))
        };
        let items = name_list::split(text, |item| item.contains('='))?;
        items.iter().map(pair).collect::<Result<_, String>>().map(Self)
    }
}
