//! Warnings for voltages that a sound feeder would not have, with the likely cause.

use std::ops::RangeInclusive;

use pmuplan_grid::network::BusId;

use super::Solved;

const USUAL_PU: RangeInclusive<f64> = 0.8..=1.2;
/// In three phases, a node below this is a neutral or an earth.
const LEAST_LIVE_PU: f64 = 0.1;
/// Across one element, a ratio of voltages that is more than an ordinary drop.
const JUMP: f64 = 1.15;
/// No network has a higher voltage.
const HIGHEST_KV: f64 = 1200.0;
/// From here on a voltage is one of transmission, which carries more than `LEAST_BULK_MW`.
const TRANSMISSION_KV: f64 = 200.0;
const LEAST_BULK_MW: f64 = 5.0;

impl Solved {
    pub(super) fn implausible_voltages(&self) -> impl Iterator<Item = String> + use<> {
        [self.far_from_nominal(), self.volts_for_kilovolts()].into_iter().flatten()
    }

    /// That of the live node nearest to nominal, since neutrals and unearthed phases stray.
    fn level_pu(&self, bus: BusId) -> Option<f64> {
        let bus = Some(&self.network.buses[bus]).filter(|bus| !bus.members.is_empty())?;
        let levels = bus.nodes().map(|node| self.flow.voltage_pu(node).norm());
        let live = levels.filter(|&level| !self.network.three_phase || level > LEAST_LIVE_PU);
        live.min_by(|a, b| a.ln().abs().total_cmp(&b.ln().abs()))
    }

    fn far_from_nominal(&self) -> Option<String> {
        let levels =
            self.network.buses.indices().filter_map(|bus| Some((bus, self.level_pu(bus)?)));
        let far: Vec<_> = levels.filter(|(_, level)| !USUAL_PU.contains(level)).collect();
        let &(worst, level) =
            far.iter().max_by(|a, b| a.1.ln().abs().total_cmp(&b.1.ln().abs()))?;
        let mut pairs = self.network.elements.iter().flat_map(|element| {
            element.buses.iter().skip(1).map(|&other| [element.buses[0], other])
        });
        let jumps = |ends: &[BusId; 2]| match ends.map(|bus| self.level_pu(bus)) {
            [Some(a), Some(b)] => {
                (a / b).max(b / a) > JUMP && USUAL_PU.contains(&a) != USUAL_PU.contains(&b)
            }
            _ => false,
        };
        let changes_level = |ends: &[BusId; 2]| self.kv(ends[0]) != self.kv(ends[1]);
        let cause = match pairs.find(|ends| jumps(ends) && (changes_level(ends) || level > 1.0)) {
            Some(ends) => {
                let [from, to] = ends.map(|bus| self.names.of(bus));
                format!(
                    "It jumps between {from} and {to}: check that a transformer there has its ends the right way round, and that its ratings and tap fit the buses' nominal voltages."
                )
            }
            None if far.iter().any(|&(bus, _)| self.network.buses[bus].is_source) => {
                "Check the source's voltage against its bus's nominal voltage.".into()
            }
            None => {
                "Check the nominal voltage, the taps, and the units of the impedances and powers."
                    .into()
            }
        };
        let (name, count) = (self.names.of(worst), far.len());
        let among =
            if count > 1 { format!(", the worst of {count} such buses") } else { String::new() };
        Some(format!(
            "At {level:.3} p.u., bus {name} is far from its nominal voltage{among}. {cause}"
        ))
    }

    fn volts_for_kilovolts(&self) -> Option<String> {
        let named =
            self.network.buses.indices().filter(|&bus| !self.network.buses[bus].members.is_empty());
        let bus = named.clone().max_by(|&a, &b| self.kv(a).total_cmp(&self.kv(b)))?;
        let kv = self.kv(bus);
        let power_mw = self.flow.demands_pu.iter().map(|demand| demand.re.abs()).sum::<f64>()
            * self.network.mva_per_unit();
        let is_light = power_mw < LEAST_BULK_MW
            && named.into_iter().all(|bus| self.kv(bus) >= TRANSMISSION_KV);
        (kv > HIGHEST_KV || is_light).then(|| {
            format!("The nominal voltage of bus {} is {kv} kV. If volts were typed for kV, it should be {}.", self.names.of(bus), kv / 1e3)
        })
    }
}
