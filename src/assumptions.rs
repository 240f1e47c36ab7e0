//! Whose question a scenario asks, and its chief assumptions in one sentence.

use pmuplan_engine::reports::Unit;
use pmuplan_engine::scenario::{
    Conditions, Criterion, Device, KvRange, Preset, Quantity, Question, Reads,
};

use crate::drawing::numbers::{count, short};
use crate::measure::Measure;

/// The paper's micro-PMU, whose noise the conditions give.
pub const PAPERS_DEVICE: &str = "paper";

/// A question is the paper's while it keeps the paper's device and criterion.
pub fn preset(conditions: &Conditions) -> Preset {
    let is_redefined = conditions.defined.iter().any(is_named_as_papers);
    let is_default = !is_redefined
        && conditions.devices == [PAPERS_DEVICE]
        && Measure::of(conditions) == Measure::default();
    if is_default { Preset::Paper } else { Preset::Planner }
}

/// The paper's meters read all that there is, so their bus says everything about them.
pub fn is_papers(unit: &Unit) -> bool {
    [PAPERS_DEVICE, "scada"].contains(&&*unit.device)
        && !unit.written.starts_with(&format!("{}/", unit.bus))
}

/// The paper's two meters take their figures from the conditions, unless a definition has their name.
pub fn is_named_as_papers(device: &Device) -> bool {
    [PAPERS_DEVICE, "scada"].iter().any(|name| name.eq_ignore_ascii_case(&device.name))
}

/// Whether every bus is judged, and as the paper does it.
pub fn judges_as_paper(conditions: &Conditions) -> bool {
    preset(conditions) == Preset::Paper
        && conditions.watch.is_empty()
        && conditions.watch_kv.is_none()
}

/// Whether two new units can differ in price.
pub fn has_prices(conditions: &Conditions, question: &Question) -> bool {
    conditions.devices.len() > 1 || !question.costs.is_empty()
}

/// The same loads and the paper's own kinds of meter, under the paper's question.
pub fn as_in_paper(conditions: &Conditions) -> Conditions {
    let (mut papers, blank) = (conditions.clone(), Conditions::default());
    if preset(conditions) != Preset::Paper {
        papers.source_sigma = blank.source_sigma;
    }
    (papers.devices, papers.defined) = (blank.devices, blank.defined);
    (papers.meters, papers.head_meter) = (blank.meters, blank.head_meter);
    (papers.criterion, papers.quantity) = (blank.criterion, blank.quantity);
    (papers.watch, papers.watch_kv) = (blank.watch, blank.watch_kv);
    (papers.within, papers.states) = (blank.within, blank.states);
    papers.load_correlation = blank.load_correlation;
    papers
}

pub fn sentence(conditions: &Conditions, question: &Question) -> String {
    let devices = match &conditions.devices[..] {
        [name] => conditions.device(name).map_or_else(|_| name.clone(), |device| plural(&device)),
        names => format!("{} kinds of device", names.len()),
    };
    let sites = match (question.only.len(), question.site_kv, question.site_phases) {
        (0, None, ..=1) => "at any bus".into(),
        (0, Some(KvRange::PRIMARY), 3) => "on the three-phase primary".into(),
        (0, range, 3) => format!("at three-phase buses{}", level(range)),
        (0, range, 2) => format!("at buses of two or three phases{}", level(range)),
        (0, range, _) => format!("at any bus{}", level(range)),
        (listed, ..) => format!("at {}", count(listed, "listed bus", "listed buses")),
    };
    let others = conditions.meters.len() + conditions.scada.len() + conditions.installed.len();
    let meters = match (&conditions.head_meter, others) {
        (None, 0) => "no meter yet".into(),
        (None, _) => count(others, "meter in place", "meters in place"),
        (Some(_), 0) => "a meter at the head".into(),
        (Some(_), _) => format!("a meter at the head, {}", count(others, "other", "others")),
    };
    let quantity = match conditions.quantity {
        _ if !conditions.within.is_empty() => "errors against their limits",
        Quantity::Current => "currents",
        Quantity::Magnitude => "voltage magnitudes",
        Quantity::Angle => "voltage angles",
        _ => "voltages",
    };
    let watched = match (conditions.watch.len(), conditions.watch_kv) {
        (0, None) if conditions.judged_by() == Criterion::Eigenvalue => " as a whole".into(),
        (0, None) => " at every bus".into(),
        (0, range) => level(range),
        (listed, _) => format!(" at {}", count(listed, "listed bus", "listed buses")),
    };
    let loads = short(conditions.load_sigma * 100.0);
    let states = match conditions.states.len() {
        0 => String::new(),
        others => format!(", in the worst of {} states", others + 1),
    };
    let edits = match conditions.open.len() + conditions.close.len() + conditions.loads.len() {
        0 => String::new(),
        edits => format!(" The feeder has {}.", count(edits, "edit", "edits")),
    };
    format!(
        "Assumes {devices} {sites}, {meters} and loads known to {loads}\u{a0}%, and judges \
         {quantity}{watched}{states}.{edits}"
    )
}

fn plural(device: &Device) -> String {
    let kind = match (device.reads, device.circuits) {
        (Reads::Phasor, _) => "micro-PMUs",
        (_, Some(0)) => return "voltmeters".into(),
        (Reads::Power, _) => "power meters",
        _ => "magnitude meters",
    };
    match device.circuits {
        None => format!("all-circuit {kind}"),
        Some(0) => format!("voltage-only {kind}"),
        Some(1) => format!("one-circuit {kind}"),
        Some(inputs) => format!("{inputs}-circuit {kind}"),
    }
}

fn level(range: Option<KvRange>) -> String {
    match range {
        None => String::new(),
        Some(KvRange::PRIMARY) => " on the primary".into(),
        Some(range) => format!(" {}", range.describe()),
    }
}

#[cfg(test)]
mod tests {
    use pmuplan_engine::scenario::Scenario;

    use super::*;

    #[test]
    fn the_planners_question_is_one_sentence_and_leads_back_to_the_papers() {
        let mut scenario = Scenario::new("ieee123");
        assert_eq!(preset(&scenario.conditions), Preset::Paper);
        scenario.apply(Preset::Planner).unwrap();
        assert_eq!(preset(&scenario.conditions), Preset::Planner);
        assert_eq!(
            sentence(&scenario.conditions, &scenario.question),
            "Assumes one-circuit micro-PMUs on the three-phase primary, a meter at the head and \
             loads known to 50\u{a0}%, and judges voltage magnitudes on the primary."
        );
        assert_eq!(as_in_paper(&scenario.conditions), Conditions::default());
    }

    #[test]
    fn the_papers_studies_stay_as_they_are() {
        let study = pmuplan_engine::builtin::scenario("paper-33").unwrap();
        assert_eq!(as_in_paper(&study.conditions), study.conditions);
    }
}
