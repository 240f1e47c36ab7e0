//! The estimate from a user's own readings.

use std::collections::HashMap;

use nalgebra::DVector;
use num_complex::Complex64;
use pmuplan_grid::network::NodeId;

use super::addresses::Addresses;
use super::basis::Basis;
use super::diagnosis::{Diagnosis, diagnose};
use super::hypotheses::Cause;
use super::reading::{Reading, Values};
use super::rows::{Omission, Rows};
use super::system::{Reference, Solution, System, Weighing};
use super::wording;
use crate::formats::Readings;
use crate::model::{ChannelId, Phasor};
use crate::reports::{ByNode, Estimate};
use crate::scenario::Treatment;
use crate::{Error, Result, Study};

impl Study {
    /// The voltages, given a file of readings as `docs/estimator.md` describes it.
    ///
    /// Only what the file holds counts, suspect rows included. The study's meters and the units at
    /// `placement` serve to tell which readings are missing.
    pub fn estimate(&self, file: &str, bytes: &[u8], placement: &[String]) -> Result<Estimate> {
        self.estimate_from(&Readings::read(file, bytes)?, placement, Treatment::Keep)
    }

    /// The same, with a choice of what becomes of suspect rows.
    pub fn estimate_from(
        &self,
        readings: &Readings,
        placement: &[String],
        treatment: Treatment,
    ) -> Result<Estimate> {
        let (table, units) = (&readings.0, self.new_meters(placement)?);
        let (addresses, meters) = (Addresses::new(&self.solved), self.meters_with(&units));
        let mut rows = Rows::new(self, &addresses, table, &meters)?;
        let basis = Basis::new(self, &rows.buses_apart()?)?;
        let readings = rows.readings(&basis)?;
        let exact = readings.iter().filter(|reading| self.is_exact(reading));
        rows.omissions.extend(exact.map(|reading| (Omission::SourceVoltage, reading.line)));
        let mut warnings = rows.warnings(self, &meters);
        if readings.iter().all(|reading| self.is_exact(reading)) {
            let cause = std::iter::once("it has no reading to use.".to_owned()).chain(warnings);
            return Err(Error::in_file(&table.file, cause.collect::<Vec<_>>().join(" ")));
        }

        let diagnosis = diagnose(&basis, &readings)?;
        let suspect = |finding| wording::suspect(finding, &basis, &addresses, &readings);
        let suspects: Vec<_> = diagnosis.findings.iter().map(suspect).collect();
        warnings.extend(suspects.iter().map(|suspect| suspect.message.clone()));
        warnings.extend(wording::remarks(&diagnosis, &readings, treatment));

        let values = self.values_to_use(&readings, &diagnosis, treatment);
        let reference = diagnosis.reference.map_or(Reference::Feeders, Reference::Near);
        let system = System::new(&basis.model, &readings, &values, Weighing::Planned, reference);
        let mut solution = system.solve(&basis.model)?;
        let (nodes, errors) = self.estimated_voltages(&basis, &mut solution);
        let used =
            readings.iter().zip(&values).filter(|own| own.1.is_some() && !self.is_exact(own.0));
        Ok(Estimate {
            nodes,
            errors,
            readings: used.count(),
            misfit: (solution.fit.chi_squared / solution.degrees_of_freedom().max(1) as f64).sqrt(),
            warnings,
            test: diagnosis.test,
            suspects,
            reference_degrees: diagnosis.reference.map(f64::to_degrees),
        })
    }

    /// Whether it is of a source's voltage that the study takes as given.
    fn is_exact(&self, reading: &Reading) -> bool {
        let is_source = self.solved.network.buses[reading.address.bus].is_source;
        reading.is_voltage() && is_source && self.prior.source_sigma == 0.0
    }

    fn values_to_use(
        &self,
        readings: &[Reading],
        diagnosis: &Diagnosis,
        treatment: Treatment,
    ) -> Values {
        let mut values = match treatment {
            Treatment::Correct => diagnosis.corrected.clone(),
            _ => readings.iter().map(|reading| Some(reading.value_pu)).collect(),
        };
        if treatment == Treatment::Drop {
            let faults =
                diagnosis.findings.iter().filter(|own| !matches!(own.cause, Cause::Level(..)));
            faults.flat_map(|own| &own.changes).for_each(|change| values[change.reading] = None);
        }
        // An exact voltage tells nothing but the reference.
        for (value, reading) in values.iter_mut().zip(readings) {
            value.take_if(|_| diagnosis.reference.is_none() && self.is_exact(reading));
        }
        values
    }

    /// In p.u. and degrees, and their deviations where they are no source's.
    fn estimated_voltages(&self, basis: &Basis, solution: &mut Solution) -> (ByNode, ByNode) {
        let (network, model) = (&self.solved.network, &basis.model);
        let channel = |node: NodeId| {
            let section = *network.buses[network.nodes[node].bus].members.first()?;
            Some((node, basis.channel(section, Phasor::Voltage(node))?))
        };
        let channels: Vec<_> = network.nodes.indices().filter_map(channel).collect();
        let mut at_node: HashMap<usize, Vec<(NodeId, ChannelId)>> = HashMap::new();
        for &(node, id) in &channels {
            if !network.buses[network.nodes[node].bus].is_source {
                at_node.entry(id.node).or_default().push((node, id));
            }
        }
        let Solution { estimator, fit, reference, .. } = solution;
        let mut deviations = Vec::new();
        estimator.lmi.covariances(
            |_| true,
            |at, covariance| {
                for &(node, id) in at_node.get(&at).into_iter().flatten() {
                    let deviation = |axis| {
                        let row =
                            DVector::from_vec(model.nodes[at].along(id.index, axis).collect());
                        // An error in the reference is passed on to the estimate.
                        let inherited = reference.as_ref().map_or(0.0, |own| {
                            let change = model.error(id, own.response.errors.at(at));
                            (change * Complex64::conj(&axis)).re.powi(2) / own.response.chi_squared
                        });
                        (row.dot(&(covariance * &row)).max(0.0) + inherited).sqrt()
                    };
                    deviations.push((node, model.channel(id).polar_axes().map(deviation)));
                }
            },
        );
        deviations.sort_unstable_by_key(|deviation| deviation.0);
        let voltages = channels.iter().map(|&(node, id)| {
            let is_exact =
                network.buses[network.nodes[node].bus].is_source && self.prior.source_sigma == 0.0;
            let change =
                if is_exact { Complex64::ZERO } else { model.error(id, fit.errors.at(id.node)) };
            let voltage = self.solved.flow.voltage_pu(node) + change;
            (node, [voltage.norm(), voltage.arg().to_degrees()])
        });
        (self.solved.by_node(voltages), self.solved.by_node(deviations))
    }
}
