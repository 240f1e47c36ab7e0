//! Measures the checks of readings on simulated sets, sound and faulty.

use super::addresses::Addresses;
use super::basis::Basis;
use super::diagnosis::{Finding, diagnose};
use super::faults::Saboteur;
use super::metered::Metered;
use super::rows::Rows;
use super::sheets::table;
use super::world::{Sample, World};
use crate::reports::Detection;
use crate::scenario::Fault;
use crate::sensors::Meter;
use crate::{Error, Result, Study, Watch};

impl Study {
    /// How often sound readings raise an alarm, and then how often each kind of fault that these
    /// meters could have is named. Each gets `trials` sets; a stop ends it with those done so far.
    pub fn detection(
        &self,
        placement: &[String],
        trials: usize,
        seed: u64,
        watch: &Watch,
    ) -> Result<Vec<Detection>> {
        let (units, clock) = (self.new_meters(placement)?, watch.clock(f64::INFINITY));
        let mut world = World::new(self, &units, seed)?;
        if trials == 0 || world.metered.is_empty() {
            return Err(Error::setting("trials", "there must be at least one, and a meter"));
        }
        let bench = Bench {
            basis: Basis::new(self, &[])?,
            addresses: Addresses::new(&self.solved),
            meters: self.meters_with(&units),
        };
        let empty = |fault| Detection { fault, trials: 0, alarms: 0, named: 0 };
        let (mut sound, mut faulty) = (empty(None), Vec::new());
        for &fault in Fault::ALL {
            let saboteur = Saboteur::if_possible(self, &units, seed, fault)?;
            faulty.extend(saboteur.map(|saboteur| (saboteur, empty(Some(fault)))));
        }
        while sound.trials < trials && (sound.trials == 0 || !clock.is_up()) {
            bench.try_set(&world.samples()?, &world.metered, &[], &mut sound)?;
            for (saboteur, tally) in &mut faulty {
                let (samples, struck) = saboteur.samples()?;
                bench.try_set(&samples, &saboteur.world.metered, &struck, tally)?;
            }
        }
        Ok(std::iter::once(sound).chain(faulty.into_iter().map(|own| own.1)).collect())
    }
}

struct Bench<'a> {
    basis: Basis<'a>,
    addresses: Addresses<'a>,
    meters: Vec<&'a Meter>,
}

impl Bench<'_> {
    /// By way of a table, as a user's readings go.
    fn try_set(
        &self,
        samples: &[Sample],
        metered: &[Metered],
        struck: &[usize],
        tally: &mut Detection,
    ) -> Result<()> {
        let (table, origins) = table(&self.addresses, metered, samples);
        let mut rows = Rows::new(self.basis.study, &self.addresses, &table, &self.meters)?;
        let readings = rows.readings(&self.basis)?;
        let diagnosis = diagnose(&self.basis, &readings)?;
        let is_struck = |finding: &Finding| {
            let mut lines = finding.changes.iter().map(|change| readings[change.reading].line);
            lines.any(|line| struck.contains(&origins[line - table.records[0].line]))
        };
        let findings = &diagnosis.findings;
        let is_named = findings.iter().any(|finding| Some(finding.cause.fault()) == tally.fault);
        tally.trials += 1;
        tally.alarms += usize::from(diagnosis.test.alarm);
        tally.named += usize::from(is_named && findings.iter().all(is_struck));
        Ok(())
    }
}
