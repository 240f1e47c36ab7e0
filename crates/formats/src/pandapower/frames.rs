//! The pandas tables inside a pandapower file.

use std::collections::HashMap;

use num_complex::Complex64;
use pmuplan_grid::{Error, Result};
use serde_json::{Map, Value};

/// Parsed JSON takes many times the room of its text, so its items are counted first.
const MAX_VALUES: usize = 10_000_000;
const MAX_KEYS: usize = 1_000_000;

pub(super) struct Net<'a> {
    file: &'a str,
    entries: Map<String, Value>,
}

impl<'a> Net<'a> {
    pub fn new(file: &'a str, entries: Map<String, Value>) -> Self {
        Self { file, entries }
    }

    pub fn parse(file: &'a str, text: &str) -> Result<Self> {
        let parse = |text| strict_json(text).map_err(|error| Error::in_json(file, &error));
        let mut root = parse(text)?;
        let root = match root.get_mut("_object").map(Value::take) {
            Some(Value::String(text)) => parse(&text)?,
            Some(inner) => inner,
            None => root,
        };
        match root {
            Value::Object(entries) if entries.contains_key("bus") => Ok(Self { file, entries }),
            _ => Err(Error::in_file(file, "this is no pandapower network: it has no bus table")),
        }
    }

    pub fn fault(&self, cause: impl Into<String>) -> Error {
        Error::in_file(self.file, cause)
    }

    /// A single figure, which numpy may have wrapped.
    pub fn figure(&self, name: &str) -> Option<f64> {
        let value = self.entries.get(name)?;
        number(value.get("_object").unwrap_or(value))
    }

    pub fn format_version(&self) -> Option<&str> {
        ["format_version", "version"].iter().find_map(|key| self.entries.get(*key)?.as_str())
    }

    /// It models a few things differently from version 3.
    pub fn is_version_2(&self) -> bool {
        self.entries.get("version").and_then(Value::as_str).is_some_and(|v| v.starts_with("2."))
    }

    /// An option of `runpp` that is saved with the network.
    pub fn option(&self, name: &str) -> Option<&Value> {
        self.entries.get("user_pf_options")?.get(name)
    }

    /// A table that the file lacks is empty.
    pub fn frame(&self, name: &'static str) -> Result<Frame<'a>> {
        let mut frame = Frame { file: self.file, name, columns: HashMap::new(), rows: Vec::new() };
        let Some(entry) = self.entries.get(name) else { return Ok(frame) };
        let table = match entry.get("_object").unwrap_or(entry) {
            Value::String(text) => strict_json(text).ok(),
            table => Some(table.clone()),
        };
        let damaged = || self.fault(format!("the table '{name}' is not as pandapower writes it"));
        table.and_then(|table| frame.fill(table)).ok_or_else(damaged)?;
        Ok(frame)
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. They become null.
pub(super) fn strict_json(text: &str) -> serde_json::Result<Value> {
    let count = |mark| text.bytes().filter(|&byte| byte == mark).count();
    if count(b',') + 4 * count(b'[') > MAX_VALUES || count(b':') > MAX_KEYS {
        let cause = format!("it has over {MAX_VALUES} values or {MAX_KEYS} keys");
        return Err(serde::de::Error::custom(cause));
    }
    let mut strict = String::with_capacity(text.len());
    let (mut quoted, mut escaped, mut copied) = (false, false, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'N' | b'I' | b'-' if !quoted && at >= copied => {
                let mut words = ["NaN", "Infinity", "-Infinity"].into_iter();
                if let Some(word) = words.find(|word| text[at..].starts_with(word)) {
                    strict.extend([&text[copied..at], "null"]);
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    serde_json::from_str(&(strict + &text[copied..]))
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::String(text) => text.trim().parse().ok().filter(|number: &f64| number.is_finite()),
        Value::Bool(truth) => Some(f64::from(*truth)),
        _ => value.as_f64(),
    }
}

fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 1e15).then_some(number as i64)
}

pub(super) struct Frame<'a> {
    file: &'a str,
    name: &'static str,
    columns: HashMap<String, usize>,
    rows: Vec<(i64, Vec<Value>)>,
}

impl Frame<'_> {
    /// From pandas's "split" layout.
    fn fill(&mut self, mut table: Value) -> Option<()> {
        let mut list = |key| match table.get_mut(key)?.take() {
            Value::Array(items) => Some(items),
            _ => None,
        };
        let (columns, index, data) = (list("columns")?, list("index")?, list("data")?);
        (index.len() == data.len()).then_some(())?;
        for (at, column) in columns.iter().enumerate() {
            self.columns.extend(column.as_str().map(|name| (name.to_owned(), at)));
        }
        for (index, cells) in index.iter().zip(data) {
            let Value::Array(cells) = cells else { return None };
            (cells.len() == columns.len()).then_some(())?;
            self.rows.push((whole(number(index)?)?, cells));
        }
        Some(())
    }

    pub fn characteristics(&self) -> Characteristics<'_> {
        let key = |row: Row| {
            Some((row.reference("id_characteristic").ok()?, row.reference("step").ok()?))
        };
        self.rows().filter_map(|row| Some((key(row)?, row))).collect()
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(index, cells)| Row { frame: self, index: *index, cells })
    }
}

/// The rows of a table of characteristics, by characteristic and step.
pub(super) type Characteristics<'a> = HashMap<(i64, i64), Row<'a>>;

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    frame: &'a Frame<'a>,
    pub index: i64,
    cells: &'a [Value],
}

impl<'a> Row<'a> {
    /// Such as `line 12`.
    pub fn title(&self) -> String {
        format!("{} {}", self.frame.name, self.index)
    }

    pub fn fault(&self, cause: impl AsRef<str>) -> Error {
        Error::in_file(self.frame.file, format!("{}: {}", self.title(), cause.as_ref()))
    }

    pub fn has(&self, column: &str) -> bool {
        self.frame.columns.contains_key(column)
    }

    pub fn get(&self, column: &str) -> Option<&'a Value> {
        Some(&self.cells[*self.frame.columns.get(column)?]).filter(|cell| !cell.is_null())
    }

    pub fn text(&self, column: &str) -> &'a str {
        self.get(column).and_then(Value::as_str).unwrap_or_default()
    }

    pub fn name(&self) -> String {
        match self.get("name") {
            Some(Value::Number(number)) => number.to_string(),
            _ => self.text("name").to_owned(),
        }
    }

    pub fn optional(&self, column: &str) -> Result<Option<f64>> {
        let parse = |cell| number(cell).ok_or_else(|| self.fault(format!("{column} is no number")));
        self.get(column).map(parse).transpose()
    }

    pub fn or(&self, column: &str, default: f64) -> Result<f64> {
        Ok(self.optional(column)?.unwrap_or(default))
    }

    pub fn number(&self, column: &str) -> Result<f64> {
        self.optional(column)?.ok_or_else(|| self.fault(format!("{column} is missing")))
    }

    pub fn positive(&self, column: &str) -> Result<f64> {
        let number = Some(self.number(column)?).filter(|&number| number > 0.0);
        number.ok_or_else(|| self.fault(format!("{column} must be above zero")))
    }

    pub fn complex(&self, real: &str, imaginary: &str) -> Result<Complex64> {
        Ok(Complex64::new(self.number(real)?, self.number(imaginary)?))
    }

    /// The index of a row of another table.
    pub fn reference(&self, column: &str) -> Result<i64> {
        whole(self.number(column)?).ok_or_else(|| self.fault(format!("{column} is no index")))
    }

    pub fn flag(&self, column: &str) -> Result<bool> {
        Ok(self.or(column, 0.0)? != 0.0)
    }

    pub fn in_service(&self) -> Result<bool> {
        Ok(self.or("in_service", 1.0)? != 0.0)
    }

    /// Its figures at the step that `step_column` says it is at.
    pub fn characteristic<'b>(
        &self,
        table: &Characteristics<'b>,
        step_column: &str,
    ) -> Result<Row<'b>> {
        let (id, step) = (self.reference("id_characteristic_table")?, self.reference(step_column)?);
        let missing = || self.fault(format!("its characteristic table has no step {step}"));
        table.get(&(id, step)).copied().ok_or_else(missing)
    }
}
