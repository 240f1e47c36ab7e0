//! The settings behind an answer, in words.

use pmuplan_grid::network::listed;

use super::device::{PAPER, percent};
use super::{Conditions, Criterion, KvRange, Quantity, Question, Scenario};

impl Scenario {
    /// What is judged, what may be bought and where, what is metered and what is uncertain.
    pub fn assumptions(&self) -> String {
        assumptions_in_words(&self.conditions, Some(&self.question))
    }
}

/// Empty for the paper's question, whose answers need no such note.
pub(crate) fn assumptions(conditions: &Conditions, question: Option<&Question>) -> String {
    let is_papers = conditions.devices == [PAPER]
        && conditions.defined.is_empty()
        && conditions.within.is_empty()
        && conditions.states.is_empty()
        && conditions.meters.is_empty()
        && conditions.head_meter.is_none()
        && conditions.load_correlation == 0.0
        && (conditions.criterion, conditions.quantity) == Default::default()
        && (conditions.watch.is_empty() && conditions.watch_kv.is_none())
        && question.is_none_or(|question| !question.narrows_sites());
    if is_papers { String::new() } else { assumptions_in_words(conditions, question) }
}

pub(crate) fn assumptions_in_words(conditions: &Conditions, question: Option<&Question>) -> String {
    let criterion = match conditions.criterion {
        Criterion::Eigenvalue => "worst combination of errors",
        Criterion::Worst => "largest error",
        Criterion::Average => "root-mean-square error",
    };
    let quantity = match conditions.quantity {
        Quantity::Voltage => "voltage",
        Quantity::Magnitude => "voltage magnitude",
        Quantity::Angle => "voltage angle",
        Quantity::Current => "current, as a share of its rating,",
    };
    let watched = buses(&conditions.watch, conditions.watch_kv, 1);
    let described = |name: &String| conditions.device(name).map_or(name.clone(), |d| d.describe());
    let devices: Vec<_> = conditions.devices.iter().map(described).collect();
    let limits = conditions.within.each().map(|(quantity, _, limit)| match quantity {
        Quantity::Angle => format!("angles within {limit}°"),
        Quantity::Current => format!("currents within {} of their rating", percent(limit)),
        _ => format!("voltages within {}", percent(limit)),
    });
    let mut text = match &*limits.collect::<Vec<_>>().join(" and ") {
        "" => format!("Judged by the {criterion} in {quantity} over {watched}."),
        limits => format!(
            "Judged against {limits}, at {} confidence, over {watched}.",
            percent(conditions.confidence)
        ),
    };
    if !conditions.states.is_empty() {
        let names = listed(conditions.states.iter().map(|state| &state.name));
        text += &format!(" A placement counts as in the worst of these states: normal, {names}.");
    }
    for (buses, change) in [
        (listed(&conditions.open), "Opened"),
        (listed(&conditions.close), "Closed"),
        (listed(conditions.loads.keys()), "Loads are edited at"),
    ] {
        text.extend((!buses.is_empty()).then(|| format!(" {change} {buses}.")));
    }
    if let Some(Question { only, site_kv, site_phases, .. }) = question {
        let sites = buses(only, *site_kv, *site_phases);
        text += &format!(" A new unit is a {}, at any of {sites}.", devices.join(" or a "));
    }

    let others = conditions.meters.len() + conditions.scada.len() + conditions.installed.len();
    let head =
        conditions.head_meter.iter().map(|name| format!("a {} at the head", described(name)));
    let plural = if others == 1 { "" } else { "s" };
    let existing: Vec<_> =
        head.chain((others > 0).then(|| format!("{others} listed meter{plural}"))).collect();
    text += &match existing.is_empty() {
        true => " There is no meter yet.".into(),
        false => format!(" In place: {}.", existing.join(", and ")),
    };

    text += &format!(" Loads are known to {}", percent(conditions.load_sigma));
    if !conditions.load_sigma_at.is_empty() {
        text += " unless listed";
    }
    if conditions.load_correlation > 0.0 {
        text += &format!(", with a correlation of {}", conditions.load_correlation);
    }
    match conditions.source_sigma {
        0.0 => text + ", and the source's voltage exactly.",
        sigma => text + &format!(", and the source's voltage to {}.", percent(sigma)),
    }
}

fn buses(names: &[String], range: Option<KvRange>, phases: usize) -> String {
    let kind = match phases {
        ..=1 => "buses",
        2 => "two- and three-phase buses",
        _ => "three-phase buses",
    };
    let level = match range {
        Some(KvRange::PRIMARY) => " of the primary (1 to 50 kV)".into(),
        Some(range) => format!(" {}", range.describe()),
        None => String::new(),
    };
    match names {
        [] => format!("the {kind}{level}"),
        _ if range.is_none() && phases <= 1 => format!("buses {}", listed(names)),
        _ => format!("the {kind}{level} among {}", listed(names)),
    }
}
