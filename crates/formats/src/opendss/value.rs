//! The value of a property, read as a number, a choice, an array or a matrix.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::disk::Disk;
use super::syntax::{self, excerpt};
use super::{Outcome, limits};

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub text: &'a str,
    /// A quoted number is an expression in reverse Polish notation.
    pub quoted: bool,
    /// For arrays that are kept in files.
    pub disk: &'a Disk<'a>,
}

impl<'a> Value<'a> {
    pub fn not(&self, wanted: &str) -> String {
        format!("'{}' is not {wanted}", excerpt(self.text))
    }

    pub fn name(&self) -> Outcome<String> {
        Ok(limits::short(self.text)?.to_lowercase())
    }

    pub fn number(&self) -> Outcome<f64> {
        let number = if self.quoted { reverse_polish(self.text) } else { self.text.parse().ok() };
        number.filter(|number| number.is_finite()).ok_or_else(|| self.not("a number"))
    }

    pub fn positive(&self) -> Outcome<f64> {
        Some(self.number()?).filter(|&number| number > 0.0).ok_or_else(|| self.not("above zero"))
    }

    /// A rating, which is zero for an element that is yet to be built.
    pub fn size(&self) -> Outcome<f64> {
        Some(self.number()?).filter(|&number| number >= 0.0).ok_or_else(|| self.not("zero or more"))
    }

    pub fn percent(&self) -> Outcome<f64> {
        Ok(self.number()? / 100.0)
    }

    pub fn power_factor(&self) -> Outcome<f64> {
        Some(self.number()?)
            .filter(|factor| factor.abs() <= 1.0)
            .ok_or_else(|| self.not("a power factor from -1 to 1"))
    }

    pub fn whole(&self, least: usize, most: usize) -> Outcome<usize> {
        let number = self.number()?.round_ties_even();
        if number < least as f64 || number > most as f64 {
            return Err(self.not(&format!("a whole number from {least} to {most}")));
        }
        Ok(number as usize)
    }

    pub fn conductors(&self) -> Outcome<usize> {
        self.whole(1, limits::CONDUCTORS)
    }

    /// Most choices are told apart by their first letter alone.
    pub fn initial(&self) -> char {
        self.text.chars().next().unwrap_or(' ').to_ascii_lowercase()
    }

    pub fn yes(&self) -> bool {
        matches!(self.initial(), 'y' | 't')
    }

    pub fn choice(&self, words: &'static str) -> Outcome<&'static str> {
        let found = syntax::lookup(words, self.text).map(|(_, word)| word);
        found.ok_or_else(|| self.not(&format!("one of {}", words.replace(' ', ", "))))
    }

    /// A choice that OpenDSS reads only as far as it takes to tell, so that `DRC` will do for
    /// `DynamicReacCurr`.
    pub fn loose_choice(&self, words: &'static str) -> Outcome<&'static str> {
        let text = self.text.to_ascii_lowercase();
        let told_by = |length: usize| {
            let start = text.get(..length)?;
            let mut matching = words.split(' ').filter(|word| word.starts_with(start));
            matching.next().filter(|_| matching.next().is_none())
        };
        (1..=text.len()).find_map(told_by).map_or_else(|| self.choice(words), Ok)
    }

    pub fn is_delta(&self) -> Outcome<bool> {
        match self.initial() {
            'd' => Ok(true),
            'w' | 'y' => Ok(false),
            _ => Ok(self.choice("ln ll wye delta")? == "ll"),
        }
    }

    /// The length of a unit; none for "none".
    pub fn metres(&self) -> Outcome<Option<f64>> {
        let start: String = self.text.chars().take(2).collect();
        Ok(Some(match start.to_lowercase().as_str() {
            "no" => return Ok(None),
            "mi" => 1609.344,
            "kf" => 304.8,
            "km" => 1000.0,
            "m" | "me" => 1.0,
            "ft" => 0.3048,
            "in" => 0.0254,
            "cm" => 0.01,
            "mm" => 0.001,
            _ => return Err(self.not("one of mi, kft, km, m, ft, in, cm, mm, none")),
        }))
    }

    pub fn items(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let disk = self.disk;
        let items = syntax::parameters(self.text).filter(|item| !item.text.is_empty());
        items.map(move |item| Value { text: item.text, quoted: item.quoted, disk })
    }

    pub fn numbers(&self) -> Outcome<Vec<f64>> {
        let mut parameters = syntax::parameters(self.text);
        let Some(file) = parameters.next().filter(|first| !first.name.is_empty()) else {
            return self.items().map(|item| item.number()).collect();
        };
        let (mut column, mut header) = (0, false);
        for option in parameters {
            let value = Value { text: option.text, quoted: option.quoted, disk: self.disk };
            match syntax::lookup("column header", option.name) {
                Some((_, "column")) => column = value.whole(1, 100_000)? - 1,
                Some(_) => header = value.yes(),
                None => return Err(value.not("an option of an array in a file")),
            }
        }
        match syntax::lookup("file sngfile dblfile", file.name) {
            Some((_, "file")) => self.disk.column(file.text, column, header),
            Some((_, kind)) => self.disk.floats(file.text, kind == "dblfile"),
            None => Err(self.not("an array")),
        }
    }

    pub fn complex(&self) -> Outcome<Complex64> {
        match self.numbers()?[..] {
            [re] => Ok(re.into()),
            [re, im] => Ok(Complex64::new(re, im)),
            _ => Err(self.not("a pair of numbers")),
        }
    }

    /// Whole or as its lower triangle, with `|` between the rows or without. As in OpenDSS,
    /// missing entries are zero and further rows are ignored.
    pub fn symmetric_matrix(&self, order: usize) -> Outcome<DMatrix<f64>> {
        let rows = self.text.split('|').take(order);
        let mut rows: Vec<_> =
            rows.map(|text| Value { text, ..*self }.numbers()).collect::<Outcome<_>>()?;
        if let [all] = &rows[..] {
            if all.len() == order * order {
                rows = all.chunks(order).map(<[f64]>::to_vec).collect();
            } else if all.len() == order * (order + 1) / 2 {
                rows = (0..order).map(|row| all[row * (row + 1) / 2..][..=row].to_vec()).collect();
            }
        }
        if rows.iter().any(|row| row.len() > order) {
            return Err(self.not(&format!("a matrix of order {order}; give the phases first")));
        }
        let mut matrix = DMatrix::zeros(order, order);
        for (i, row) in rows.iter().enumerate() {
            for (j, &entry) in row.iter().enumerate() {
                (matrix[(i, j)], matrix[(j, i)]) = (entry, entry);
            }
        }
        Ok(matrix)
    }
}

/// Angles are in degrees.
fn reverse_polish(text: &str) -> Option<f64> {
    let mut stack: Vec<f64> = Vec::new();
    for word in text.split([' ', '\t', ',']).filter(|word| !word.is_empty()) {
        if let Ok(number) = word.parse() {
            stack.push(number);
            continue;
        }
        let word = word.to_ascii_lowercase();
        let x = if word == "pi" { std::f64::consts::PI } else { stack.pop()? };
        let result = match word.as_str() {
            "pi" => x,
            "+" => stack.pop()? + x,
            "-" => stack.pop()? - x,
            "*" => stack.pop()? * x,
            "/" => stack.pop()? / x,
            "^" => stack.pop()?.powf(x),
            "atan2" => stack.pop()?.atan2(x).to_degrees(),
            "swap" => std::mem::replace(stack.last_mut()?, x),
            "rolldn" => stack.pop()?,
            "rollup" => {
                stack.push(x);
                x
            }
            "sqr" => x * x,
            "sqrt" => x.sqrt(),
            "inv" => x.recip(),
            "ln" => x.ln(),
            "log10" => x.log10(),
            "exp" => x.exp(),
            "sin" => x.to_radians().sin(),
            "cos" => x.to_radians().cos(),
            "tan" => x.to_radians().tan(),
            "asin" => x.asin().to_degrees(),
            "acos" => x.acos().to_degrees(),
            "atan" => x.atan().to_degrees(),
            _ => return None,
        };
        stack.push(result);
    }
    stack.pop()
}
