//! What InvControl and ExpControl share: the inverters that a control acts on.

use pmuplan_grid::feeder::Control;
use pmuplan_grid::feeder::controls::{Pick, Voltmeter};
use pmuplan_grid::feeder::inverter_control::InverterControl;
use pmuplan_grid::feeder::{BusRef, GROUND};

use super::InvControl;
use super::inverter::Inverter;
use super::prelude::*;

#[derive(Clone)]
pub struct Fleet {
    /// Those that it takes when it has no list.
    classes: &'static [&'static str],
    /// Each as `class.name`.
    listed: Vec<String>,
    /// OpenDSS fixes them at the end of the first line at which there are any.
    members: Vec<ObjectRef>,
}

impl Fleet {
    pub fn new(classes: &'static [&'static str]) -> Self {
        Self { classes, listed: Vec::new(), members: Vec::new() }
    }

    /// A name with no class is a PVSystem's.
    pub fn list(&mut self, names: &Value, circuit: &Circuit) -> Outcome {
        let title = |name: String| {
            let has_class = name.starts_with("pvsystem.") || name.starts_with("storage.");
            if has_class { name } else { format!("pvsystem.{name}") }
        };
        let first = names.items().next().filter(|_| names.text.contains('='));
        self.listed = match first {
            Some(file) => {
                let (_, bytes) = names.disk.open(file.text)?;
                let text = crate::text::decode(&bytes);
                let first_word = |line| Value { text: line, ..*names }.items().next();
                text.lines().filter_map(first_word).map(|name| name.name().map(title)).collect()
            }
            None => names.items().map(|name| name.name().map(title)).collect::<Outcome<_>>(),
        }?;
        self.members.clear();
        circuit.budget.spend(self.listed.len())
    }

    pub fn is_fixed(&self) -> bool {
        !self.members.is_empty()
    }

    /// At the end of a line.
    pub fn fix(&mut self, circuit: &Circuit) -> Outcome<&[ObjectRef]> {
        self.members = self.members(circuit)?;
        Ok(&self.members)
    }

    fn members(&self, circuit: &Circuit) -> Outcome<Vec<ObjectRef>> {
        circuit.budget.spend(self.members.len() + self.listed.len())?;
        if self.is_fixed() { Ok(self.members.clone()) } else { self.candidates(circuit) }
    }

    fn candidates(&self, circuit: &Circuit) -> Outcome<Vec<ObjectRef>> {
        let mut found = Vec::new();
        for class in self.classes.iter().filter(|_| self.listed.is_empty()) {
            found.extend(circuit.of_class(class)?);
        }
        found.extend(self.listed.iter().filter_map(|title| circuit.find_titled(title).ok()));
        found.retain(|&member| {
            let member = &circuit.objects[member];
            member.enabled && self.classes.contains(&member.class.name)
        });
        Ok(found)
    }

    /// The members that are in the feeder; none if controls have been off all along.
    pub fn units<'a>(
        &self,
        assembly: &mut Assembly<'a>,
        control: &Object,
    ) -> Outcome<Vec<Unit<'a>>> {
        let circuit = assembly.circuit;
        let has_acted = circuit.earlier.superseded_inverter_controls.contains(&control.position);
        if !circuit.options.controls_on && !has_acted {
            return Ok(Vec::new());
        }
        let members = self.members(circuit)?;
        if let Some(title) = self.listed.iter().find(|title| circuit.find_titled(title).is_err()) {
            assembly.warn(control, &format!("it lists {title}, which is not defined"));
        }
        if self.candidates(circuit)?.len() > members.len() {
            let remark = "as in OpenDSS, it leaves alone the inverters that are defined after it";
            assembly.warn(control, remark);
        }
        let unit = |member: ObjectRef| {
            let (object, position) =
                (&circuit.objects[member], *assembly.inverter_of.get(&member)?);
            Some(Unit { object, inverter: Inverter::of(object)?, position })
        };
        Ok(members.into_iter().filter_map(unit).collect())
    }
}

pub struct Unit<'a> {
    pub object: &'a Object,
    pub inverter: &'a Inverter,
    /// Among the feeder's inverters.
    pub position: usize,
}

impl Unit<'_> {
    /// Its bus, and the node of each phase.
    pub fn phases(&self, assembly: &mut Assembly) -> (BusRef, Vec<u8>) {
        let mut terminal = self.inverter.hookup.terminal(assembly, self.object);
        terminal.nodes.truncate(self.inverter.hookup.phases);
        (terminal.bus, terminal.nodes)
    }

    /// Adds `control`, less any function that an earlier control performs for this inverter.
    pub fn add_control(&self, assembly: &mut Assembly, mut control: InverterControl) -> Outcome {
        assembly.circuit.budget.spend(8 * control.voltmeters.len())?;
        let taken = assembly.inverter_functions.entry(self.position).or_default();
        let is_shared = taken.contains(&true);
        control.reactive.take_if(|_| taken[0]);
        control.volt_watt.take_if(|_| taken[1]);
        taken[0] |= control.reactive.is_some();
        taken[1] |= control.volt_watt.is_some();
        if is_shared {
            let remark = "it has several controls, which can undo each other in OpenDSS; \
                here the first for kvar and the first for kW act together";
            assembly.warn(self.object, remark);
        }
        if control.reactive.is_some() || control.volt_watt.is_some() {
            assembly.feeder.controls.push(Control::Inverter(control));
        }
        Ok(())
    }
}

/// Warns where an earlier solution would leave OpenDSS with another answer.
pub fn warn_of_earlier_orders(assembly: &mut Assembly, control: &Object) {
    let circuit = assembly.circuit;
    if !circuit.earlier.superseded_inverter_controls.contains(&control.position) {
        return;
    }
    if !circuit.options.controls_on && control.enabled {
        let remark = "it acted before controls were set off, so it settles on the final circuit; \
            OpenDSS keeps the inverters as they were at that time";
        assembly.warn(control, remark);
    } else if !control.enabled {
        let remark = "it is disabled, so its inverters keep their own settings; OpenDSS leaves them \
            as an earlier solution had set them";
        assembly.warn(control, remark);
    } else if control.model::<InvControl>().is_none_or(InvControl::stops_short) {
        let remark = "it starts afresh on the final circuit; OpenDSS carries on from an earlier \
            solution, and may stop a little elsewhere";
        assembly.warn(control, remark);
    }
}

/// It reads 1 at `rated_volts`.
pub fn voltmeter(assembly: &Assembly, bus: BusRef, nodes: [u8; 2], rated_volts: f64) -> Voltmeter {
    let volts_per_pu = assembly.base_volts(bus) / rated_volts;
    Voltmeter { bus, across: vec![nodes], pick: Pick::Phase(0), volts_per_pu }
}

/// One for each of `nodes`.
pub fn voltmeters_to_ground(
    assembly: &Assembly,
    (bus, nodes): (BusRef, Vec<u8>),
    rated_volts: f64,
) -> Vec<Voltmeter> {
    nodes.into_iter().map(|node| voltmeter(assembly, bus, [node, GROUND], rated_volts)).collect()
}
