//! The figures of Peng, Wu, Gu, Zhou and Liu (2022), DOI 10.35833/MPCE.2021.000615, CC BY 4.0.
//!
//! Buses are numbered as the paper prints them, from 0.

use crate::scenario::Conditions;
use crate::{Feeder, builtin};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Published {
    Buses33,
    Buses123,
}

impl Published {
    pub fn recognise(feeder: &Feeder, conditions: &Conditions) -> Option<Self> {
        let is_study = |name| {
            builtin::scenario(name).is_some_and(|study| {
                study.conditions == *conditions
                    && study.load_feeder().is_ok_and(|own| *own == *feeder)
            })
        };
        let studies = [
            ("paper-33-relative", Self::Buses33),
            ("paper-33", Self::Buses33),
            ("paper-123", Self::Buses123),
        ];
        studies.into_iter().find(|study| is_study(study.0)).map(|study| study.1)
    }
}

/// As the feeder's file has them.
pub(super) fn names(buses: &[u8]) -> Vec<String> {
    buses.iter().map(|bus| (bus + 1).to_string()).collect()
}

pub(super) const NUMBERING: &str = "The paper numbers the buses from 0; its sites are shown here in the feeder's own numbers, 1 higher.";

pub(super) const FITTED: &str = "This study has relative noise and a load σ of 0.7071, which is the paper's eq. 2 as printed. \
    Its settings were picked among several hundred for their fit to Tables III and IV, so that fit is no independent check. \
    They leave out the SCADA meters of Table II.";

pub(super) const ZERO_INJECTION_BUSES: [u8; 5] = [6, 11, 14, 25, 31];

/// Table I: sites and objective by substitution, then by linear transformation.
pub(super) const ZERO_INJECTION: [[([u8; 4], f64); 2]; 6] = [
    [([2, 6, 11, 25], 62_880.0), ([2, 6, 11, 25], 62_880.0)],
    [([2, 7, 12, 26], 75_640.0), ([2, 7, 12, 26], 75_640.0)],
    [([2, 7, 11, 26], 78_000.0), ([2, 7, 12, 26], 75_780.0)],
    [([1, 4, 9, 25], 79_710.0), ([1, 4, 9, 25], 79_710.0)],
    [([1, 5, 10, 25], 90_610.0), ([1, 4, 9, 26], 82_570.0)],
    [([1, 5, 8, 13], 114_920.0), ([1, 3, 7, 9], 97_580.0)],
];

/// Table II: voltage, injection and branch readings of the SCADA meters.
pub(super) fn scada_readings(study: Published) -> [usize; 3] {
    match study {
        Published::Buses33 => [3, 3, 5],
        Published::Buses123 => [10, 10, 23],
    }
}

/// The sites of Table III and the objectives of Table IV, from one unit up.
pub(super) const OPTIMA: [(&[u8], f64); 8] = [
    (&[5], 3_800.0),
    (&[2, 7], 9_000.0),
    (&[2, 5, 9], 54_300.0),
    (&[2, 6, 11, 25], 65_800.0),
    (&[1, 4, 7, 13, 28], 123_100.0),
    (&[1, 2, 5, 7, 13, 29], 192_500.0),
    (&[1, 2, 5, 7, 13, 25, 29], 211_800.0),
    (&[1, 2, 5, 7, 11, 14, 27, 29], 323_200.0),
];

/// Table IV, from one unit up: the proposed method, then Methods 1, 2 and 3.
pub(super) const SECONDS: [&[u32]; 4] = [
    &[2, 18, 33, 130, 399, 724, 809, 2_775],
    &[8, 86, 183, 1_104, 53_180, 285_700],
    &[1, 11, 51, 1_654, 17_860, 136_300],
    &[47, 255, 637, 2_883, 7_290, 18_500, 48_510, 70_200],
];
