//! The feeders and studies that need no file. Links name them, so none may ever change.

use pmuplan_grid::builtin::listed_name;
pub use pmuplan_grid::builtin::{feeder, ieee33};

use crate::scenario::{Noise, Question, Scenario};

/// A feeder or study to offer in a menu.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// What [`scenario`] takes.
    pub name: &'static str,
    pub title: &'static str,
}

/// The studies, then the feeders. Synthetic feeders come in any other size too.
pub const ENTRIES: &[Entry] = &[
    Entry { name: "paper-33-relative", title: "Closest fit to the paper's 33-bus results" },
    Entry { name: "paper-33", title: "The paper's 33-bus study" },
    Entry { name: "paper-123", title: "The paper's 123-bus study" },
    Entry { name: "ieee33", title: "33-bus feeder (Baran and Wu)" },
    Entry { name: "ieee69", title: "69-bus feeder (Baran and Wu)" },
    Entry { name: "ieee13", title: "IEEE 13-node feeder, three-phase" },
    Entry { name: "ieee123", title: "IEEE 123-node feeder, three-phase" },
    Entry { name: "ieee123-balanced", title: "IEEE 123-node feeder, balanced" },
    Entry { name: "synthetic-446", title: "Synthetic feeder of 446 buses" },
];

/// The systems that courses on observability use. Only a program with the feature `transmission`
/// can load them.
pub const TRANSMISSION: &[Entry] = &[
    Entry { name: "ieee14", title: "IEEE 14-bus transmission system" },
    Entry { name: "ieee30", title: "IEEE 30-bus transmission system" },
    Entry { name: "ieee57", title: "IEEE 57-bus transmission system" },
    Entry { name: "ieee118", title: "IEEE 118-bus transmission system" },
];

/// One of the paper's studies, or a built-in feeder under the default conditions.
pub fn scenario(name: &str) -> Option<Scenario> {
    match name.to_ascii_lowercase().as_str() {
        "paper-33-relative" => Some(closest_fit()),
        "paper-33" => Some(study("ieee33", "15 31", "17 20 33", 5)),
        "paper-123" => {
            Some(study("ieee123-balanced", "14 26 36 76 110", "3 12 28 42 57 69 84 89 101 450", 10))
        }
        name => Some(Scenario::new(&*listed_name(name)?)),
    }
}

/// Picked among several hundred settings for its fit to the paper's Tables III and IV. It leaves
/// out the SCADA meters of Table II.
#[expect(clippy::approx_constant, reason = "the same study as `--load-sigma 0.7071` gives")]
fn closest_fit() -> Scenario {
    let mut scenario = study("ieee33", "15 31", "", 5);
    scenario.conditions.noise = Noise::Relative;
    // Eq. 2, as printed, takes σ = 0.5 for the variance.
    scenario.conditions.load_sigma = 0.7071;
    scenario
}

/// The empty buses and SCADA meters of Table II, under absolute noise.
fn study(feeder: &str, zib: &str, scada: &str, units: usize) -> Scenario {
    let buses = |list: &str| list.split_whitespace().map(str::to_owned).collect();
    let mut scenario = Scenario::new(feeder);
    scenario.conditions.noise = Noise::Absolute;
    scenario.conditions.zib = buses(zib);
    scenario.conditions.scada = buses(scada);
    scenario.question = Question::units(units);
    scenario
}
