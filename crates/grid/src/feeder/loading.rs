//! Changes to the loads and the generation, as a study makes them.

use num_complex::Complex64;

use super::inverter::{Inverter, Reactive, Supply};
use super::{BusRef, Feeder, GROUND, LoadConnection};

impl LoadConnection {
    pub fn generates(&self) -> bool {
        self.demand_mva.re < 0.0 || self.holds.is_some()
    }
}

#[doc(hidden)]
impl Feeder {
    /// Takes all load and generation off some buses. Their connections stay, drawing nothing, so
    /// that names and positions hold.
    pub fn empty_buses(&mut self, is_emptied: impl Fn(BusRef) -> bool) {
        for connection in self.connections.iter_mut().filter(|found| is_emptied(found.bus)) {
            (connection.demand_mva, connection.holds) = (Complex64::ZERO, None);
        }
        for inverter in &mut self.inverters {
            let bus = |at: usize| Some(self.connections.get(at)?.bus);
            inverter.connections.retain(|&at| !bus(at).is_some_and(&is_emptied));
        }
    }

    /// Multiplies what consumes by one factor, and what generates by another.
    pub fn scale(&mut self, load: f64, generation: f64) {
        let factor = |generates| if generates { generation } else { load };
        let mut factors: Vec<_> =
            self.connections.iter().map(|connection| factor(connection.generates())).collect();
        for inverter in &mut self.inverters {
            let own = factor(inverter.has_panels() || inverter.battery_kw() > Some(0.0));
            for &at in &inverter.connections {
                factors.get_mut(at).into_iter().for_each(|factor| *factor = own);
            }
            inverter.scale(own);
        }
        for (connection, factor) in self.connections.iter_mut().zip(factors) {
            connection.demand_mva *= factor;
        }
    }

    /// The positions of the connections that consume, other than those of inverters.
    pub fn loads(&self) -> impl Iterator<Item = usize> {
        let mut is_load: Vec<_> = self.connections.iter().map(|found| !found.generates()).collect();
        for &at in self.inverters.iter().flat_map(|inverter| &inverter.connections) {
            is_load.get_mut(at).into_iter().for_each(|is_load| *is_load = false);
        }
        (0..).zip(is_load).filter_map(|(at, is_load)| is_load.then_some(at))
    }

    /// Makes the load of these buses together `demand_mva`. `rated` is this feeder before any hour
    /// was set: the loads keep their shares, and follow the hour as they did.
    pub fn set_load(&mut self, rated: &Feeder, buses: &[BusRef], demand_mva: Complex64) {
        let is_here = |&at: &usize| buses.contains(&rated.connections[at].bus);
        let loads: Vec<_> = rated.loads().filter(is_here).collect();
        let total: f64 = loads.iter().map(|&at| rated.connections[at].demand_mva.norm()).sum();
        if total > 0.0 {
            for at in loads {
                let own = &mut self.connections[at].demand_mva;
                *own = demand_mva * (own.norm() / total);
            }
            return;
        }
        let all = self.branches.iter().chain(self.ties.iter().map(|tie| &tie.branch));
        let ends = all.flat_map(|branch| &branch.terminals).filter(|end| buses.contains(&end.bus));
        let is_wired = |phase: &u8| ends.clone().any(|end| end.nodes.contains(phase));
        let phases: Vec<_> = (1..=3).filter(is_wired).collect();
        self.connections.extend(phases.iter().map(|&phase| LoadConnection {
            nodes: [phase, GROUND],
            ..LoadConnection::balanced(buses[0], demand_mva / phases.len() as f64)
        }));
    }
}

impl Inverter {
    /// As a plant of that many times the size.
    fn scale(&mut self, factor: f64) {
        if factor == 0.0 {
            return self.connections.clear();
        }
        let [generated, absorbed] = &mut self.kvar_limits;
        let mut powers = vec![&mut self.kva, &mut self.rated_kw, &mut self.cut_out_kw];
        powers.extend([generated, absorbed]);
        powers.extend([&mut self.no_kvar_below_kw, &mut self.full_kvar_from_kw]);
        match &mut self.supply {
            Supply::Panels { dc_kw } => powers.push(dc_kw),
            Supply::Battery { ordered_kw, idling_kw, .. } => powers.extend([ordered_kw, idling_kw]),
        }
        if let Reactive::Kvar(kvar) = &mut self.reactive {
            powers.push(kvar);
        }
        powers.into_iter().for_each(|power| *power *= factor);
    }
}
