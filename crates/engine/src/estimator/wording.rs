//! A diagnosis in words.

use pmuplan_formats::readings::Measured;
use pmuplan_grid::network::listed;

use super::addresses::{Address, Addresses, Input};
use super::basis::Basis;
use super::diagnosis::{Diagnosis, Finding};
use super::hypotheses::Cause;
use super::reading::{Part, Reading};
use crate::reports::{FitTest, Suspect};
use crate::scenario::Treatment;

pub(super) fn suspect(
    finding: &Finding,
    basis: &Basis,
    addresses: &Addresses,
    readings: &[Reading],
) -> Suspect {
    let mut rows: Vec<_> = finding.changes.iter().map(|change| &readings[change.reading]).collect();
    rows.retain(|row| row.is_voltage() || !matches!(finding.cause, Cause::Level(..)));
    rows.sort_by_key(|row| row.line);
    let mut sections: Vec<_> = rows.iter().map(|row| row.address.section).collect();
    sections.sort_by_key(|section| section.0);
    sections.dedup();
    let buses: Vec<_> = sections.into_iter().map(|own| addresses.name(own).to_owned()).collect();
    let lines: Vec<_> = rows.iter().map(|row| row.line).collect();
    let subject = format!("{} ({})", subject(&rows, &buses, addresses), in_words(&lines));
    let normalised_residual = finding.fall.sqrt();
    let message = match finding.cause {
        Cause::Reversed => format!(
            "The polarity of {subject} seems reversed. Check {}.",
            match rows[0].address.input {
                Input::Voltage => "the voltage transformer's leads",
                Input::Load { .. } => "the current transformer, and that a load counts as negative",
                Input::Branch { .. } => "the current transformer, and the sign convention",
            }
        ),
        Cause::Exchanged => {
            format!("Phases seem exchanged in {subject}. Check the leads and their labels.")
        }
        Cause::Scale(factor) => scale(factor, &subject, rows[0]),
        Cause::Dead => format!(
            "A meter or an input seems dead: there is next to nothing in {subject}. Check its \
             supply and fuses; a reading that is missing should be blank."
        ),
        Cause::Level(first, factor) => {
            let section = basis.network().buses[first].members.first();
            let start =
                section.map_or("the source".into(), |&own| format!("bus {}", addresses.name(own)));
            format!(
                "From {start} on, the voltage is {:.1} % {} than the model allows, in {subject}. A \
                 tap or a source is probably not as in the feeder's file. Correct it there, or give \
                 the source an uncertainty.",
                100.0 * (factor - 1.0).abs(),
                if factor > 1.0 { "higher" } else { "lower" }
            )
        }
        Cause::Unknown => format!(
            "No known fault explains {subject}, {normalised_residual:.1} deviations from what the \
             loads and the other readings imply. Check the unit, the bus, the ratio and the clock."
        ),
    };
    Suspect { fault: finding.cause.fault(), buses, lines, normalised_residual, message }
}

fn scale(factor: f64, subject: &str, row: &Reading) -> String {
    let (size, direction) =
        if factor > 1.0 { (factor, "large") } else { (factor.recip(), "small") };
    let (times, advice) = match row.measured() {
        _ if size < 10.0 => {
            ("√3", "Volts are line to line in a balanced model, and to ground in a three-phase one")
        }
        measured => (
            if size < 1e4 { "1,000" } else { "1,000,000" },
            match measured {
                Measured::Voltage => "Check the unit, kV or V, and the transformer's ratio",
                Measured::Current | Measured::Injection => {
                    "Check the unit, kA or A, and the transformer's ratio"
                }
                _ => "Check the unit, MW, kW or W, and the transformers' ratios",
            },
        ),
    };
    format!("The scale of {subject} seems {times} times too {direction}. {advice}.")
}

/// As in "the currents at 6 toward 7".
fn subject(rows: &[&Reading], buses: &[String], addresses: &Addresses) -> String {
    let noun = |row: &Reading| match row.measured() {
        Measured::ActivePower | Measured::ReactivePower => "power",
        Measured::Injection => "injected current",
        measured => measured.name(),
    };
    let (first, all) =
        (rows[0], |is_alike: &dyn Fn(&Reading) -> bool| rows.iter().all(|row| is_alike(row)));
    let is_one_input =
        all(&|row| (row.meter, row.address.input) == (first.meter, first.address.input));
    let name = match all(&|row| noun(row) == noun(first)) {
        true => noun(first),
        false if all(&|row| !row.is_voltage() && !row.part.is_power()) => "current",
        false => "reading",
    };
    if !is_one_input {
        let plural = if buses.len() == 1 { "" } else { "es" };
        format!("the {name}s at bus{plural} {}", listed(buses))
    } else if all(&|row| row.address.node == first.address.node) {
        format!("the {name} {}", addresses.describe(&first.address))
    } else {
        format!(
            "the {name}s {}",
            addresses.describe(&Address { node: None, ..first.address.clone() })
        )
    }
}

fn in_words(lines: &[usize]) -> String {
    let plural = if lines.len() == 1 { "" } else { "s" };
    format!("line{plural} {}", listed(lines.iter().map(usize::to_string)))
}

/// What there is to say besides the suspects.
pub(super) fn remarks(
    diagnosis: &Diagnosis,
    readings: &[Reading],
    treatment: Treatment,
) -> Vec<String> {
    let FitTest { chi_squared, degrees_of_freedom, .. } = diagnosis.test;
    let turned = diagnosis.reference.map(|radians| {
        format!(
            "The angles are on another reference, {:.2}° {} the feeder's, which is estimated from them.",
            radians.to_degrees().abs(),
            if radians > 0.0 { "ahead of" } else { "behind" }
        )
    });
    let has_voltages = readings.iter().any(|own| own.is_voltage() && own.part == Part::Phasor);
    let is_ambiguous = !has_voltages && diagnosis.reference.is_some_and(|turn| turn.cos() < -0.7);
    let ambiguous = is_ambiguous.then(|| {
        let phasors = readings.iter().filter(|own| own.part == Part::Phasor);
        let lines = in_words(&phasors.map(|own| own.line).collect::<Vec<_>>());
        format!("No voltage has an angle, so the polarity of {lines} may be reversed instead.")
    });
    let is_meters = |finding: &Finding| !matches!(finding.cause, Cause::Level(..));
    let treated = match treatment {
        _ if !diagnosis.findings.iter().any(is_meters) => None,
        Treatment::Keep => Some(
            "The suspect rows still count, so the estimate may be far worse than its deviations say.",
        ),
        Treatment::Drop => Some("As asked, the estimate does without the suspect rows."),
        Treatment::Correct => Some(
            "As asked, the suspect rows are corrected where the cause tells how, and else left out.",
        ),
    };
    let unexplained = diagnosis.is_unexplained.then(|| {
        format!(
            "The readings do not fit the model (chi-squared {chi_squared:.1}, degrees of freedom \
             {degrees_of_freedom}), and {}. Check the switches, the loads' uncertainty and the meters' classes.",
            match diagnosis.findings.is_empty() {
                true => "no single row is to blame",
                false => "the suspects do not explain all of that",
            }
        )
    });
    [turned, ambiguous, treated.map(String::from), unexplained].into_iter().flatten().collect()
}
