//! Numbers as people read and type them.

/// `value` to `digits` significant digits, with thousands grouped and whole numbers kept whole.
pub fn significant(value: f64, digits: i32) -> String {
    if !value.is_finite() {
        return if value.is_nan() { "–" } else { "∞" }.into();
    }
    if value == 0.0 {
        return "0".into();
    }
    let (sign, size) = (if value < 0.0 { "−" } else { "" }, value.abs());
    if !(1e-6..1e10).contains(&size) {
        return format!("{sign}{size:.*e}", (digits - 1) as usize);
    }
    let decimals = (digits - 1 - size.log10().floor() as i32).max(0) as usize;
    format!("{sign}{}", grouped(format!("{size:.decimals$}")))
}

/// As [`significant`] to six digits, without trailing zeros: for ticks and settings.
pub fn short(value: f64) -> String {
    let text = significant(value, 6);
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if digits.contains('.') {
        format!("{}{exponent}", digits.trim_end_matches('0').trim_end_matches('.'))
    } else {
        text
    }
}

/// An amount of money, with every digit that it has.
pub fn money(amount: f64) -> String {
    grouped(amount.to_string())
}

fn grouped(mut digits: String) -> String {
    let mut point = digits.find('.').unwrap_or(digits.len());
    while point > 3 {
        point -= 3;
        digits.insert(point, ',');
    }
    digits
}

/// A share, or an error in p.u., in percent.
pub fn percent(share: f64) -> String {
    format!("{}\u{a0}%", significant(share * 100.0, 3))
}

pub fn degrees(angle: f64) -> String {
    format!("{}°", significant(angle, 3))
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{:.0}\u{a0}ms", (seconds * 1e3).max(1.0))
    } else {
        format!("{seconds:.1}\u{a0}s")
    }
}

/// A power in MW, or in kW where that reads better.
pub fn power(mw: f64) -> String {
    if mw.abs() >= 1.0 {
        format!("{}\u{a0}MW", significant(mw, 3))
    } else {
        format!("{}\u{a0}kW", significant(mw * 1e3, 3))
    }
}

/// "1 bus", "1,200 buses".
pub fn count(number: usize, one: &str, many: &str) -> String {
    format!("{} {}", significant(number as f64, 1), if number == 1 { one } else { many })
}

/// "1st", "12th", "22nd": a rank, which cannot be taken for the name of a bus.
pub fn ordinal(rank: usize) -> String {
    let ending = match (rank % 100, rank % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{rank}{ending}")
}

/// "A" to "C" for the phases; other conductors go by their numbers.
pub fn phase_name(node: u8) -> String {
    match node {
        1..=3 => char::from(b'A' + node - 1).into(),
        _ => node.to_string(),
    }
}

pub fn units(number: usize) -> String {
    count(number, "unit", "units")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_and_groups() {
        assert_eq!(significant(836_991.4, 3), "836,991");
        assert_eq!(significant(-0.001_093_2, 3), "−0.00109");
        assert_eq!(significant(2.5e-9, 2), "2.5e-9");
        assert_eq!(count(1200, "bus", "buses"), "1,200 buses");
    }

    #[test]
    fn short_drops_only_decimal_zeros() {
        let texts = [100.0, 0.1 + 0.2, 1e10, 100_000.0].map(short);
        assert_eq!(texts, ["100", "0.3", "1e10", "100,000"]);
    }
}
