//! What a column's heading says: the quantity and its unit.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    From,
    To,
    Bus,
    Resistance,
    Reactance,
    Susceptance,
    Capacitance,
    Length,
    Status,
    Active,
    Reactive,
    Apparent,
    PowerFactor,
    ActiveGeneration,
    ReactiveGeneration,
    Capacitor,
    Voltage,
    BusType,
    /// It cannot affect the power flow.
    Remark,
}

/// Headings without their spaces, units and [`FILLERS`].
const ROLES: [(Role, &str); 19] = [
    (
        Role::From,
        "from f fr fb frm sending send start parent upstream origin bus1 node1 busi nodei i von",
    ),
    (
        Role::To,
        "to t tb receiving receive recv rec end child downstream destination bus2 node2 busj nodej j nach",
    ),
    (Role::Bus, "busbar"),
    (Role::Resistance, "r r1 rij rline res resistance resistancer"),
    (Role::Reactance, "x x1 xij xl xline reactance reactancex"),
    (Role::Susceptance, "b b1 susceptance charging chargingb susceptanceb"),
    (Role::Capacitance, "c c1 capacitance"),
    (Role::Length, "l len length distance"),
    (Role::Status, "status state closed service inservice switch switchstate switchstatus enabled"),
    (Role::Active, "p pl pd pload active real activep realp"),
    (Role::Reactive, "q ql qd qload reactive reactiveq"),
    (Role::Apparent, "s sl sd apparent"),
    (Role::PowerFactor, "pf factor cosphi cosφ cosϕ"),
    (
        Role::ActiveGeneration,
        "pg pgen pdg generationp pgeneration activegeneration generation gen dg",
    ),
    (Role::ReactiveGeneration, "qg qgen qdg generationq qgeneration reactivegeneration"),
    (Role::Capacitor, "qc qcap capacitor capacitors cap capacitorbank shuntcapacitor"),
    (Role::Voltage, "v u vn un vnom voltage base vbase basevoltage voltagelevel"),
    (Role::BusType, "type kind"),
    (Role::Remark, "section sr serial index note notes comment comments remarks description"),
];

const FILLERS: &str = "bus node end no nr num number id name branch line load loads demand power \
                       at in of the nominal rated peak total series";

/// Spellings of the parts of units.
const UNITS: [(&str, &str); 20] = [
    ("ohm", "ohm ohms ω"),
    ("mohm", "mohm mω milliohm milliohms"),
    ("pu", "pu"),
    ("%", "% percent"),
    ("kW", "kw"),
    ("MW", "mw"),
    ("kvar", "kvar kvars"),
    ("Mvar", "mvar mvars"),
    ("kVA", "kva"),
    ("MVA", "mva"),
    ("kV", "kv"),
    ("uS", "us µs μs"),
    ("nF", "nf"),
    ("uF", "uf µf μf"),
    ("km", "km"),
    ("mi", "mi mile miles"),
    ("kft", "kft 1000ft"),
    ("ft", "ft feet foot"),
    ("m", "m metre metres meter meters"),
    ("W", "w watt watts"),
];
/// These are units only after something else: alone, `S` and `V` name quantities.
const TRAILING_UNITS: [(&str, &str); 4] = [("S", "s"), ("V", "v"), ("var", "var"), ("VA", "va")];

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Heading {
    pub text: String,
    pub role: Option<Role>,
    /// Such as `ohm/km`, in the spelling of [`UNITS`]; empty if none is given.
    pub unit: String,
}

fn listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

impl Heading {
    pub fn parse(text: &str) -> Self {
        let text = text.split_whitespace().take(20).collect::<Vec<_>>().join(" ");
        let lower = text.chars().take(100).collect::<String>().to_lowercase();
        let spellings = [
            ("p.u", "pu"),
            ("per unit", "pu"),
            ("per-unit", "pu"),
            ("1000 ft", "kft"),
            ("%", " % "),
        ];
        let lower = spellings.iter().fold(lower, |text, (long, short)| text.replace(long, short));
        let (mut words, mut units) = (Vec::new(), Vec::new());
        let all = lower.split(|c: char| !c.is_alphanumeric() && c != '%');
        for word in all.filter(|&word| !word.is_empty() && word != "per") {
            let trailing = if words.is_empty() { &[][..] } else { &TRAILING_UNITS };
            if let Some((unit, _)) =
                UNITS.iter().chain(trailing).find(|(_, list)| listed(list, word))
            {
                units.push(*unit);
            } else if let Some((stem, unit)) = glued_unit(word) {
                words.push(stem);
                units.push(unit);
            } else {
                words.push(word);
            }
        }
        let unit = units.join("/");
        Self { role: role(&words, &unit), unit, text }
    }

    /// A heading in two rows: a group or quantity above, a quantity or unit below.
    pub fn stacked(upper: &str, lower: &str) -> Self {
        let (joined, below) = (Self::parse(&format!("{upper} {lower}")), Self::parse(lower));
        let is_generation =
            ["gen", "dg", "cap"].iter().any(|word| upper.to_lowercase().contains(word));
        match joined.role {
            None if !is_generation => Self { role: below.role, ..joined },
            _ => joined,
        }
    }
}

/// As in `Pkw` or `Rohm`.
fn glued_unit(word: &str) -> Option<(&str, &'static str)> {
    let mut spellings =
        UNITS[..11].iter().flat_map(|(unit, list)| list.split(' ').map(move |s| (*unit, s)));
    spellings.find_map(|(unit, spelling)| Some((word.strip_suffix(spelling)?, unit)))
}

fn role(words: &[&str], unit: &str) -> Option<Role> {
    let named = |key: &str| ROLES.iter().find(|(_, list)| listed(list, key)).map(|&(role, _)| role);
    let words: Vec<_> = words.iter().map(|word| unglued(word)).collect();
    let kept: Vec<_> = words.iter().copied().filter(|word| !listed(FILLERS, word)).collect();
    let mentions = |list| words.iter().any(|word| listed(list, word));
    let is_numbering = mentions("no nr num number");
    let by_unit = match unit {
        "kW" | "MW" | "W" => Some(Role::Active),
        "kvar" | "Mvar" | "var" => Some(Role::Reactive),
        "kVA" | "MVA" | "VA" => Some(Role::Apparent),
        "kV" => Some(Role::Voltage),
        "km" | "mi" | "kft" | "ft" | "m" => Some(Role::Length),
        _ => None,
    };
    let key = kept.concat();
    // "Load at the receiving end" names a place as well as a quantity.
    let placeless =
        kept.iter().filter(|word| !listed("receiving to", word)).copied().collect::<String>();
    match named(&key) {
        _ if mentions("rated") && by_unit == Some(Role::Apparent) => None,
        _ if placeless.is_empty() && by_unit.is_some() => by_unit,
        _ if key.is_empty() && words.contains(&"end") => Some(Role::To),
        _ if key.is_empty() && mentions("bus node") => Some(Role::Bus),
        _ if key.is_empty() && mentions("load loads demand power") && words.len() == 1 => {
            Some(Role::Active)
        }
        _ if key.is_empty() && !words.is_empty() => Some(Role::Remark),
        Some(Role::Apparent) if is_numbering => Some(Role::Remark),
        Some(Role::ActiveGeneration) if by_unit == Some(Role::Reactive) => {
            Some(Role::ReactiveGeneration)
        }
        Some(Role::Voltage) if unit == "pu" => None,
        Some(Role::From | Role::To) if !unit.is_empty() => None,
        Some(role) => Some(role),
        None => named(&words.concat()).or_else(|| named(&placeless)),
    }
}

/// `frombus` and `busno` lose what is glued to them.
fn unglued(word: &str) -> &str {
    let glued = ["bus", "node", "power", "load"].into_iter();
    let stems = glued.flat_map(|part| [word.strip_suffix(part), word.strip_prefix(part)]);
    match stems.flatten().find(|stem| !stem.is_empty() && !listed("1 2 i j bar", stem)) {
        Some(stem) if listed(FILLERS, stem) => "bus",
        stem => stem.unwrap_or(word),
    }
}

#[cfg(test)]
mod tests {
    use super::{Heading, Role};

    #[test]
    fn usual_headings_are_understood() {
        let cases: [(Role, &str, &[&str]); 11] = [
            (
                Role::From,
                "",
                &["From bus", "fbus", "FromNode", "Sending end", "bus1", "Bus i", "from_bus"],
            ),
            (Role::To, "", &["TO", "t_bus", "Receiving End Node", "End bus", "Bus 2", "ToBus"]),
            (Role::Bus, "", &["Bus", "Bus No.", "node_id", "BusName", "Load bus", "Bus #"]),
            (
                Role::Resistance,
                "ohm",
                &["R (Ω)", "R [\u{2126}]", "Resistance, ohms", "r_ohm", "Rohm"],
            ),
            (Role::Reactance, "ohm/km", &["X (Ω/km)", "x_ohm_per_km"]),
            (Role::Reactance, "pu", &["X (p.u.)", "Line reactance in per unit"]),
            (
                Role::Active,
                "kW",
                &["P (kW)", "kW", "PL(kW)", "Load at receiving bus (kW)", "Real power kW"],
            ),
            (Role::Reactive, "Mvar", &["Qd [MVAr]", "q_mvar", "Reactive load (Mvar)", "Qmvar"]),
            (Role::ActiveGeneration, "kW", &["Pg (kW)", "Generation (kW)"]),
            (Role::Length, "ft", &["Length (ft.)"]),
            (Role::Remark, "", &["Branch no.", "S. No", "Line", "Name", "Sl. No."]),
        ];
        for (role, unit, texts) in cases {
            for text in texts {
                let heading = Heading::parse(text);
                assert_eq!((heading.role, heading.unit.as_str()), (Some(role), unit), "{text}");
            }
        }
        for text in ["R0 (ohm)", "Losses (kW)", "Rating (kVA)", "V (pu)", "Pa (kW)", "R (kΩ)"] {
            assert_eq!(Heading::parse(text).role, None, "{text}");
        }
    }
}
