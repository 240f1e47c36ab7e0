//! The words in the cells of a table of readings. An error says what the cell should have been.

use super::record::{Circuit, Measured, PMU, SCADA, Unit, symbol};

type Understood<T> = Result<T, &'static str>;

/// "Angle (deg)" becomes `angle_deg`.
pub(super) fn folded(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The device, and which of its kind at the bus, as in `pmu-0.5 #2`.
pub(super) fn meter(text: &str) -> Understood<(String, u8)> {
    let numbered = text.rsplit_once(" #").and_then(|(name, copy)| Some((name, whole(copy)?)));
    let (name, copy) = numbered.unwrap_or((text, 1));
    let name = match folded(name).as_str() {
        "pmu" | "micro_pmu" | "upmu" | "µpmu" | "μpmu" => PMU,
        "scada" => SCADA,
        _ if name.is_empty() => return Err("a kind of meter: pmu, scada or a device"),
        _ => name.trim(),
    };
    Ok((name.to_owned(), copy))
}

pub(super) fn quantity(text: &str) -> Understood<Measured> {
    Ok(match folded(text).as_str() {
        "voltage" | "v" | "u" => Measured::Voltage,
        "injection" => Measured::Injection,
        "current" | "i" => Measured::Current,
        "p" | "active" | "active_power" | "real_power" => Measured::ActivePower,
        "q" | "reactive" | "reactive_power" => Measured::ReactivePower,
        _ => return Err("a quantity: voltage, injection, current, p or q"),
    })
}

pub(super) fn unit(text: &str, measured: Measured) -> Understood<Unit> {
    let word = folded(text);
    if matches!(word.as_str(), "" | "pu" | "p_u") && !text.contains('%') {
        return Ok(Unit::Pu);
    }
    match (word.strip_suffix(&symbol(measured).to_lowercase()), measured) {
        (Some(""), _) => Ok(Unit::Si(0)),
        (Some("k"), _) => Ok(Unit::Si(3)),
        // No feeder is metered in milliwatts, but mV and mA could be meant.
        (Some("m"), _) if measured.is_power() => Ok(Unit::Si(6)),
        (_, Measured::Voltage) => Err("a unit of voltage: pu, V or kV"),
        (_, Measured::ActivePower) => Err("a unit of active power: pu, W, kW or MW"),
        (_, Measured::ReactivePower) => Err("a unit of reactive power: pu, var, kvar or Mvar"),
        _ => Err("a unit of current: pu, A or kA"),
    }
}

pub(super) fn node(text: &str) -> Understood<Option<u8>> {
    let word = folded(text);
    Ok(Some(match word.trim_start_matches("phase_") {
        _ if text.is_empty() => return Ok(None),
        "a" | "l1" | "l_1" => 1,
        "b" | "l2" | "l_2" => 2,
        "c" | "l3" | "l_3" => 3,
        _ => whole(text).ok_or("a node: a number, a, b or c, or L1, L2 or L3")?,
    }))
}

pub(super) fn circuit(text: &str) -> Understood<Option<Circuit>> {
    match whole(text) {
        Some(number) => Ok(Some(Circuit::Number(number.into()))),
        None if text.is_empty() => Ok(None),
        None if text.eq_ignore_ascii_case("all") => Ok(Some(Circuit::All)),
        None => Err("a circuit's number, or 'all'"),
    }
}

/// A spreadsheet may have made 1 into 1.0.
fn whole(text: &str) -> Option<u8> {
    let (digits, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    digits
        .parse()
        .ok()
        .filter(|_| decimals.len() < 3 && decimals.bytes().all(|digit| digit == b'0'))
}
