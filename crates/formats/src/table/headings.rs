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
    /// One phase's share of a load.
    PhaseActive,
    PhaseReactive,
    /// A status in which "yes" means open.
    Openness,
    Parallel,
    /// A name in a table of conductors.
    Conductor,
    /// It cannot affect the power flow.
    Remark,
}

/// Headings without their spaces, units and [`FILLERS`].
const ROLES: [(Role, &str); 22] = [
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
    (Role::Reactance, "x jx x1 xij xl xline reactance reactancex"),
    (Role::Susceptance, "b b1 susceptance charging chargingb susceptanceb"),
    (Role::Capacitance, "c c1 capacitance"),
    (Role::Length, "l len length distance"),
    (
        Role::Status,
        "status state closed service inservice switch switchstate switchstatus enabled normalstate normalstatus normalposition switchposition normallyclosed",
    ),
    (Role::Openness, "open isopen normallyopen tie istie tieswitch"),
    (Role::Parallel, "parallel circuits parallelcircuits parallelcables"),
    (Role::Conductor, "conductor conductortype cable cabletype code linecode config configuration"),
    (Role::Active, "p pj pl pd pload active real activep realp"),
    (Role::Reactive, "q jq qj ql qd qload reactive reactiveq"),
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
                       at in of the nominal rated peak total series spot br knoten";

/// Headings that name the ends of a line only when they come together.
const ENDS: [[&str; 2]; 9] = [
    ["source", "target"],
    ["source", "destination"],
    ["source", "sink"],
    ["a", "b"],
    ["0", "bus1"],
    ["se", "re"],
    ["de", "para"],
    ["desde", "hasta"],
    ["origen", "destino"],
];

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
    /// Its words without spaces, units and [`FILLERS`].
    pub key: String,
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
            ("positive sequence", ""),
            ("positive-sequence", ""),
            ("max demand", "demand"),
            ("maximum demand", "demand"),
            ("3ph", ""),
            ("3-phase", ""),
            ("three-phase", ""),
            ("p.f", "pf"),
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
        let stems = words.iter().map(|word| unglued(word));
        let key = stems.filter(|word| !listed(FILLERS, word)).collect();
        Self { role: role(&words, &unit), unit, text, key }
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

/// Settles the headings that only their neighbours explain.
pub(super) fn in_context(mut headings: Vec<Heading>) -> Vec<Heading> {
    let count = |all: &[Heading], role| all.iter().filter(|one| one.role == Some(role)).count();
    if count(&headings, Role::From) == 0 || count(&headings, Role::To) == 0 {
        // A bare A or B is more likely a phase, or the name of a bus.
        let may_be_end = |one: &Heading| one.unit.is_empty() && one.text.len() > 1;
        let find = |key| headings.iter().position(|one| one.key == key && may_be_end(one));
        let ends = ENDS.iter().find_map(|&[from, to]| Some([find(from)?, find(to)?]));
        for (at, role) in ends.into_iter().flatten().zip([Role::From, Role::To]) {
            headings[at].role = Some(role);
        }
    }
    for role in [Role::PhaseActive, Role::PhaseReactive] {
        let phases =
            headings.iter().enumerate().filter_map(|(at, one)| Some((at, phase(one, role)?)));
        let phases: Vec<_> = phases.collect();
        if phases.iter().map(|&(_, phase)| phase).eq(0..3) {
            phases.iter().for_each(|&(at, _)| headings[at].role = Some(role));
        }
    }
    // Beside a column of powers, a bare "Load" holds names.
    let powers =
        [Role::Active, Role::Apparent, Role::PhaseActive].map(|role| count(&headings, role));
    if powers.iter().sum::<usize>() > 1 {
        let bare = headings.iter_mut().filter(|one| one.text.eq_ignore_ascii_case("load"));
        bare.for_each(|one| one.role = Some(Role::Remark));
    }
    headings
}

/// Which phase a heading such as `Pa`, `kW B` or `Ph-3 kvar` gives this power of.
fn phase(heading: &Heading, role: Role) -> Option<usize> {
    let (letter, units) = match role {
        Role::PhaseActive => ("p", "kW MW W"),
        _ => ("q", "kvar Mvar var"),
    };
    let named = |key: &str| {
        let spelled =
            key.strip_prefix("phase").or(key.strip_prefix("ph")).or(key.strip_prefix('l'));
        let number = spelled.and_then(|rest| ["1", "2", "3"].iter().position(|&one| one == rest));
        number.or(["a", "b", "c"].iter().position(|&one| one == spelled.unwrap_or(key)))
    };
    let by_unit = || named(&heading.key).filter(|_| listed(units, &heading.unit));
    heading.key.strip_prefix(letter).and_then(named).or_else(by_unit)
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
    let placeless = kept
        .iter()
        .filter(|word| !listed("receiving rec recv to", word))
        .copied()
        .collect::<String>();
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
        // An impedance is that of one phase in any case.
        None if listed("rphase xphase", &key) => named(&key[..1]),
        None => named(&words.concat()).or_else(|| named(&placeless)),
    }
}

/// `frombus` and `busno` lose what is glued to them.
fn unglued(word: &str) -> &str {
    let glued = "busid nodeid busno nodeno busname nodename bus node power load".split(' ');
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
