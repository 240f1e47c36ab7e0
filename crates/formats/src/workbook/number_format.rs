//! How a number format changes the figure that a cell shows (ECMA-376, part 1, 18.8.31).

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Scaling {
    #[default]
    None,
    /// 0.8 shows as 80 %.
    Percent,
    /// 400000 shows as 400.
    Thousands,
}

impl Scaling {
    /// Only the first section of the code counts, which is that of positive numbers.
    pub fn of(code: &str) -> Self {
        let (mut symbols, mut rest) = (String::new(), code.chars());
        while let Some(symbol) = rest.next() {
            match symbol {
                ';' => break,
                '"' => _ = rest.find(|&c| c == '"'),
                '[' => _ = rest.find(|&c| c == ']'),
                '\\' | '_' | '*' => _ = rest.next(),
                _ => symbols.push(symbol),
            }
        }
        let after_digits = symbols.rsplit_once(['0', '#', '?']).map_or("", |(_, after)| after);
        if symbols.contains('%') {
            Self::Percent
        } else if after_digits.trim_start_matches('.').starts_with(',') {
            Self::Thousands
        } else {
            Self::None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Scaling;

    #[test]
    fn only_a_bare_sign_or_a_last_comma_scales() {
        for code in ["0%", "0.000\\ %", "[Red]0.0%;-0.0%"] {
            assert_eq!(Scaling::of(code), Scaling::Percent, "{code}");
        }
        for code in ["#,##0,", "0.0,,\" MW\""] {
            assert_eq!(Scaling::of(code), Scaling::Thousands, "{code}");
        }
        for code in ["General", "#,##0.00", "0.00\" %\"", "0.00\\%", "0_%", "0\",\""] {
            assert_eq!(Scaling::of(code), Scaling::None, "{code}");
        }
    }
}
