//! A feeder in per unit, to which elements add themselves in volts and ohms.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use pmuplan_grid::Feeder;
use pmuplan_grid::feeder::{
    Branch, BranchModel, Bus, BusRef, Control, GROUND, Rating, Shunt, Terminal, Tie,
};

use super::Outcome;
use super::circuit::{Circuit, Model, Object, ObjectRef};
use super::matrix::{self, Matrix};
use super::notes::Notes;
use super::schedule::Draft;
use super::wiring::Connection;

/// A model that has a part in the feeder.
pub trait Element: Model {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome;
}

pub struct Assembly<'a> {
    pub circuit: &'a Circuit,
    pub feeder: Feeder,
    notes: Notes,
    /// In the order of the feeder's buses; 0 where no source reaches.
    base_kv: IndexMap<String, f64>,
    /// Those that the network, as against a load, connects to, in the order first named.
    pub nodes: IndexSet<(BusRef, u8)>,
    /// Only of elements with every conductor closed.
    pub branch_of: HashMap<ObjectRef, usize>,
    pub shunt_of: HashMap<ObjectRef, usize>,
    pub inverter_of: HashMap<ObjectRef, usize>,
    /// By the position of an inverter: whether a control sets its kvar, and its kW.
    pub inverter_functions: HashMap<usize, [bool; 2]>,
    pub schedule: Draft,
}

impl<'a> Assembly<'a> {
    pub fn new(circuit: &'a Circuit, base_kv: IndexMap<String, f64>, notes: Notes) -> Self {
        Self {
            circuit,
            base_kv,
            notes,
            feeder: Feeder::default(),
            nodes: IndexSet::new(),
            branch_of: HashMap::new(),
            shunt_of: HashMap::new(),
            inverter_of: HashMap::new(),
            inverter_functions: HashMap::new(),
            schedule: Draft::default(),
        }
    }

    pub fn finish(mut self, master: &str) -> Feeder {
        let circuit = self.circuit;
        if !circuit.options.controls_on {
            let switches = |control: &Control| {
                matches!(control, Control::Regulator(_) | Control::Capacitor(_))
            };
            self.feeder.controls.retain(|control| !switches(control));
        }
        if self.feeder.schedule.followers.is_empty() {
            self.feeder.forget_uncontrolled_inverters();
        }
        let buses = self.base_kv.into_iter().map(|(name, kv)| {
            let position = circuit.positions.get(&name).copied();
            Bus { name, kv, position, ..Bus::default() }
        });
        Feeder {
            name: crate::files::file_name(master).into(),
            three_phase: true,
            buses: buses.collect(),
            is_geographic: circuit.is_geographic,
            warnings: self.notes.sentences(),
            ..self.feeder
        }
    }

    pub fn warn(&mut self, object: &Object, remark: &str) {
        self.notes.add(&object.title(), remark);
    }

    pub fn buses(&self) -> impl Iterator<Item = BusRef> + use<> {
        (0..self.base_kv.len()).map(BusRef)
    }

    pub fn find_bus(&self, name: &str) -> Option<BusRef> {
        self.base_kv.get_index_of(name).map(BusRef)
    }

    /// The bus of this name; a new one gets the base `kv`.
    pub fn bus(&mut self, name: String, kv: f64) -> BusRef {
        let entry = self.base_kv.entry(name);
        let bus = BusRef(entry.index());
        entry.or_insert(kv);
        bus
    }

    pub fn terminal(
        &mut self,
        connection: Connection,
        phases: usize,
        conductors: usize,
    ) -> Terminal {
        let nodes = connection.nodes(phases, conductors);
        Terminal::new(self.bus(connection.bus, 0.0), nodes)
    }

    /// Line to line. On 1 MVA, its square is the base impedance in ohms.
    pub fn kv(&self, bus: BusRef) -> f64 {
        // Any base serves for a bus that no source reaches.
        Some(self.base_kv[bus.0]).filter(|&kv| kv > 0.0).unwrap_or(1.0)
    }

    /// Line to neutral.
    pub fn base_volts(&self, bus: BusRef) -> f64 {
        self.kv(bus) * 1e3 / 3f64.sqrt()
    }

    pub fn base_amps(&self, bus: BusRef) -> f64 {
        1e6 / 3.0 / self.base_volts(bus)
    }

    pub fn is_wired(&self, bus: BusRef, node: u8) -> bool {
        node == GROUND || self.nodes.contains(&(bus, node))
    }

    pub fn wire(&mut self, terminal: &Terminal) {
        let nodes = terminal.nodes.iter().filter(|&&node| node != GROUND);
        self.nodes.extend(nodes.map(|&node| (terminal.bus, node)));
    }

    pub fn add_open_tie(&mut self, from: BusRef, to: BusRef) {
        if from != to {
            self.feeder.open_ties.push([from, to]);
        }
    }

    fn add_branch(&mut self, object: &Object, terminals: Vec<Terminal>, model: BranchModel) {
        terminals.iter().for_each(|terminal| self.wire(terminal));
        if object.wiring.is_all_closed() {
            self.branch_of.insert(object.position, self.feeder.branches.len());
        }
        self.feeder.branches.push(Branch { name: object.title(), terminals, model });
    }

    /// Rates the branch that `add` makes, if it makes one. With no amperes it has OpenDSS's default.
    pub fn rated(
        &mut self,
        amperes: Option<f64>,
        add: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let before = [self.feeder.branches.len(), self.feeder.ties.len()];
        add(self)?;
        let ties = self.feeder.ties[before[1]..].iter_mut().map(|tie| &mut tie.branch);
        for branch in self.feeder.branches[before[0]..].iter_mut().chain(ties) {
            branch.rate(|bus| {
                let rating = Rating::from_amperes(amperes.unwrap_or(400.0), self.base_kv[bus.0])?;
                Some(amperes.map_or(Rating::DefaultPu(rating.current_pu()), |_| rating))
            });
        }
        Ok(())
    }

    /// A pi section; `charging` is the whole of its shunt admittance.
    pub fn add_line(&mut self, object: &Object, ohms: &Matrix, charging: &Matrix) -> Outcome {
        let phases = ohms.nrows();
        self.circuit.budget.spend(2 * phases * phases)?;
        let ends = [0, 1].map(|end| self.terminal(object.connection(end), phases, phases));
        let closed = self.pi_section(ends.clone(), ohms, charging);
        if object.enabled && object.wiring.is_all_closed() {
            let Branch { terminals, model, .. } = closed?;
            self.add_branch(object, terminals, model);
            return Ok(());
        }
        let (ties, shunts) = (self.feeder.open_ties.len(), self.feeder.shunts.len());
        if object.enabled {
            // An ideal switch has no admittance; any will do to find what an open one leaves.
            let ohms = if is_zero(ohms) { &matrix::diagonal(phases, 1e-6.into()) } else { ohms };
            let mut siemens = matrix::in_series(&matrix::inverse(ohms)?);
            for (i, j) in (0..phases).flat_map(|i| (0..phases).map(move |j| (i, j))) {
                siemens[(i, j)] += charging[(i, j)] / 2.0;
                siemens[(phases + i, phases + j)] += charging[(i, j)] / 2.0;
            }
            self.add_admittance(object, ends.to_vec(), siemens)?;
        }
        // A bus that no source reaches has no base, so a line to it has no figures in per unit.
        let is_tie = (!object.enabled || self.feeder.open_ties.len() > ties)
            && ends.iter().all(|end| self.base_kv[end.bus.0] > 0.0);
        if let (Ok(branch), true) = (closed, is_tie) {
            let dangling = (shunts..self.feeder.shunts.len()).next();
            self.feeder
                .ties
                .push(Tie { branch: Branch { name: object.title(), ..branch }, dangling });
        }
        Ok(())
    }

    fn pi_section(
        &self,
        [from, mut to]: [Terminal; 2],
        ohms: &Matrix,
        charging: &Matrix,
    ) -> Outcome<Branch> {
        if !is_zero(ohms) {
            matrix::inverse(ohms)?;
        }
        let base_ohms = self.kv(from.bus).powi(2);
        to.tap = (self.kv(from.bus) / self.kv(to.bus)).into();
        let model = BranchModel::Pi {
            impedance_pu: matrix::row_by_row(ohms, 1.0 / base_ohms)?,
            charging_pu: if is_zero(charging) {
                Vec::new()
            } else {
                matrix::row_by_row(charging, base_ohms)?
            },
        };
        Ok(Branch { name: String::new(), terminals: vec![from, to], model })
    }

    /// A disabled line is a tie. Nothing about it is worth an error or a warning.
    pub fn add_disabled_line(&mut self, object: &Object, line: &dyn Element) {
        let notes = std::mem::take(&mut self.notes);
        line.add_to(self, object).ok();
        self.notes = notes;
    }

    /// A primitive admittance matrix, over the conductors of each terminal in turn.
    pub fn add_admittance(
        &mut self,
        object: &Object,
        mut terminals: Vec<Terminal>,
        mut siemens: Matrix,
    ) -> Outcome {
        self.circuit.budget.spend(siemens.len())?;
        let buses: Vec<_> = terminals.iter().map(|terminal| terminal.bus).collect();
        let mut row = siemens.nrows();
        for (at, terminal) in terminals.iter_mut().enumerate().rev() {
            // With every phase open, a neutral that stays closed carries nothing either.
            let phases = object.model.phases();
            let dead = (0..phases).all(|phase| object.wiring.is_open(at, phase));
            for conductor in (0..terminal.nodes.len()).rev() {
                row -= 1;
                if dead || object.wiring.is_open(at, conductor) {
                    self.circuit.budget.spend(siemens.len() / 8)?;
                    siemens = if conductor < phases || !dead {
                        matrix::eliminate(&siemens, row)
                    } else {
                        siemens.remove_row(row).remove_column(row)
                    };
                    terminal.nodes.remove(conductor);
                }
            }
        }
        terminals.retain(|terminal| !terminal.nodes.is_empty());
        let Some(first) = terminals.first().map(|terminal| terminal.bus) else {
            self.add_open_tie(buses[0], buses[buses.len() - 1]);
            return Ok(());
        };
        if terminals.len() < buses.len() {
            let cut_off = buses.iter().filter(|&&bus| terminals.iter().all(|kept| kept.bus != bus));
            cut_off.for_each(|&bus| self.add_open_tie(first, bus));
        }
        if terminals.len() == 1 {
            return self.add_shunt(object, terminals.remove(0), &siemens);
        }
        let kv = terminals.iter().flat_map(|side| side.nodes.iter().map(|_| self.kv(side.bus)));
        let kv: Vec<_> = kv.collect();
        let per_unit = siemens.map_with_location(|i, j, entry| entry * (kv[i] * kv[j]));
        self.add_branch(
            object,
            terminals,
            BranchModel::AdmittancePu(matrix::row_by_row(&per_unit, 1.0)?),
        );
        Ok(())
    }

    /// `siemens` is over the conductors of each terminal, then the far ends of the series winding.
    pub fn add_autotransformer(
        &mut self,
        object: &Object,
        mut terminals: Vec<Terminal>,
        siemens: Matrix,
    ) -> Outcome {
        self.circuit.budget.spend(siemens.len())?;
        let (width, order) = (terminals[0].nodes.len(), siemens.nrows());
        let own = width * terminals.len();
        // For each row: the conductor that it meets, and the winding whose tap acts on it.
        let place =
            |row: usize| if row < own { (row, row / width) } else { (width + row - own, 0) };
        if object.wiring.is_all_closed() {
            let kv = |row| self.kv(terminals[place(row).0 / width].bus);
            let per_unit = siemens.map_with_location(|i, j, entry| entry * (kv(i) * kv(j)));
            let model = BranchModel::AutotransformerPu(matrix::row_by_row(&per_unit, 1.0)?);
            self.add_branch(object, terminals, model);
            return Ok(());
        }
        let joined = Matrix::from_fn(order, own, |row, conductor| match place(row) {
            (meets, winding) if meets == conductor => terminals[winding].tap.inv(),
            _ => 0.0.into(),
        });
        terminals.iter_mut().for_each(|terminal| terminal.tap = 1.0.into());
        self.add_admittance(object, terminals, joined.transpose() * siemens * joined)
    }

    /// Leaves out the grounded conductors, which have no voltage to act on.
    pub fn add_shunt(
        &mut self,
        object: &Object,
        mut terminal: Terminal,
        siemens: &Matrix,
    ) -> Outcome {
        let admittance_pu = self.shunt_pu(&terminal, siemens)?;
        terminal.nodes.retain(|&node| node != GROUND);
        if !terminal.nodes.is_empty() {
            self.wire(&terminal);
            self.shunt_of.insert(object.position, self.feeder.shunts.len());
            self.feeder.shunts.push(Shunt { terminal, admittance_pu });
        }
        Ok(())
    }

    pub fn shunt_pu(
        &self,
        terminal: &Terminal,
        siemens: &Matrix,
    ) -> Outcome<Vec<num_complex::Complex64>> {
        self.circuit.budget.spend(siemens.len())?;
        let live: Vec<_> =
            (0..terminal.nodes.len()).filter(|&at| terminal.nodes[at] != GROUND).collect();
        let kept = Matrix::from_fn(live.len(), live.len(), |i, j| siemens[(live[i], live[j])]);
        matrix::row_by_row(&kept, self.kv(terminal.bus).powi(2))
    }

    /// Earths a star point through `ohms`, unless their resistance is negative.
    pub fn add_earthing(
        &mut self,
        object: &Object,
        bus: BusRef,
        node: u8,
        ohms: num_complex::Complex64,
    ) -> Outcome {
        if ohms.re < 0.0 {
            return Ok(());
        }
        let siemens = if ohms.l1_norm() == 0.0 { 1e6.into() } else { ohms.inv() };
        self.add_shunt(object, Terminal::new(bus, vec![node]), &matrix::diagonal(1, siemens))
    }
}

fn is_zero(matrix: &Matrix) -> bool {
    matrix.iter().all(|entry| entry.l1_norm() == 0.0)
}
