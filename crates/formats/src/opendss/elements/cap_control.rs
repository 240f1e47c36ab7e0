//! CapControl: the relay that switches a capacitor bank.

use pmuplan_grid::feeder::controls::{BranchEnd, CapacitorSwitch, Pick, Signal, Voltmeter};
use pmuplan_grid::feeder::{Control, GROUND};

use super::super::wiring::Connection;
use super::Capacitor;
use super::prelude::*;
use super::reg_control::{among, parse_pick};

#[derive(Clone)]
pub struct CapControl {
    capacitor: Option<ObjectRef>,
    monitored: Option<ObjectRef>,
    terminal: usize,
    /// The first letter of its type.
    kind: char,
    /// On and off; the defaults depend on the type.
    settings: [Option<f64>; 2],
    pt_ratio: f64,
    ct_ratio: f64,
    pt_pick: Pick,
    ct_pick: Pick,
    overrides: bool,
    override_volts: [f64; 2],
    override_bus: Option<Connection>,
    /// The share of the bank's kvar that must be flowing before it closes on power factor.
    least_share: f64,
    on_delay_s: f64,
    off_delay_s: f64,
    discharge_s: f64,
}

impl Default for CapControl {
    fn default() -> Self {
        Self {
            capacitor: None,
            monitored: None,
            terminal: 0,
            kind: 'c',
            settings: [None; 2],
            pt_ratio: 60.0,
            ct_ratio: 60.0,
            pt_pick: Pick::Phase(0),
            ct_pick: Pick::Phase(0),
            overrides: false,
            override_volts: [115.0, 126.0],
            override_bus: None,
            least_share: 0.5,
            on_delay_s: 15.0,
            off_delay_s: 15.0,
            discharge_s: 300.0,
        }
    }
}

impl CapControl {
    fn voltmeter(
        &self,
        assembly: &Assembly,
        at: &Connection,
        phases: usize,
        delta: bool,
    ) -> Option<Voltmeter> {
        let (bus, nodes) = (assembly.find_bus(&at.bus)?, at.nodes(phases, phases));
        let line_to_line = delta && phases > 1 && matches!(self.pt_pick, Pick::Phase(_));
        let other = |phase: usize| if line_to_line { nodes[(phase + 1) % phases] } else { GROUND };
        Some(Voltmeter {
            bus,
            across: (0..phases).map(|phase| [nodes[phase], other(phase)]).collect(),
            pick: among(self.pt_pick, phases),
            volts_per_pu: assembly.base_volts(bus) / self.pt_ratio,
        })
    }

    /// With its on and off settings; none if it is not modelled.
    fn signal(
        &self,
        assembly: &Assembly,
        monitored: &Object,
        bank: &Capacitor,
    ) -> Option<(Signal, [f64; 2])> {
        let [on, off] = self.settings;
        let settings = [on.unwrap_or(300.0), off.unwrap_or(200.0)];
        let (connection, phases) = (monitored.connection(self.terminal), monitored.model.phases());
        let end = || {
            let branch = *assembly.branch_of.get(&monitored.position)?;
            assembly.feeder.branches[branch].terminals.get(self.terminal)?;
            Some(BranchEnd { branch, terminal: self.terminal })
        };
        Some(match self.kind {
            'v' => (
                Signal::Volts(self.voltmeter(assembly, &connection, phases, bank.sides.delta)?),
                settings,
            ),
            'c' => {
                let amps_per_pu =
                    assembly.base_amps(assembly.find_bus(&connection.bus)?) / self.ct_ratio;
                (
                    Signal::Amps {
                        end: end()?,
                        phases,
                        pick: among(self.ct_pick, phases),
                        amps_per_pu,
                    },
                    settings,
                )
            }
            'k' => (Signal::Mvar(end()?), settings.map(|kvar| kvar / 1e3)),
            'p' => {
                let least_mvar = self.least_share * bank.total_kvar() / 1e3;
                let factors = [on.unwrap_or(0.95), off.unwrap_or(-0.95)];
                (
                    Signal::PowerFactor { end: end()?, least_mvar },
                    factors.map(|factor| if factor < 0.0 { 2.0 + factor } else { factor }),
                )
            }
            't' => (Signal::Clock(assembly.circuit.options.hour % 24.0), settings),
            _ => return None,
        })
    }
}

impl Model for CapControl {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "capacitor" => self.capacitor = Some(circuit.find("Capacitor", value.text)?),
            "element" => self.monitored = Some(circuit.find_titled(value.text)?),
            "terminal" => self.terminal = value.whole(1, limits::WINDINGS)? - 1,
            "type" => self.kind = value.initial(),
            "onsetting" => self.settings[0] = Some(value.number()?),
            "offsetting" => self.settings[1] = Some(value.number()?),
            "ptratio" => self.pt_ratio = value.positive()?,
            "ctratio" => self.ct_ratio = value.positive()?,
            "ptphase" => self.pt_pick = parse_pick(value)?,
            "ctphase" => self.ct_pick = parse_pick(value)?,
            "voltoverride" => self.overrides = value.yes(),
            "vmin" => self.override_volts[0] = value.number()?,
            "vmax" => self.override_volts[1] = value.number()?,
            "vbus" => self.override_bus = Some(Connection::parse(value)?),
            "pctminkvar" => self.least_share = value.percent()?,
            "delay" => self.on_delay_s = value.number()?,
            "delayoff" => self.off_delay_s = value.number()?,
            "deadtime" => self.discharge_s = value.number()?,
            "usermodel" => self.kind = 'u',
            _ => {}
        }
        Ok(())
    }
}

impl Element for CapControl {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let circuit = assembly.circuit;
        let capacitor = &circuit.objects[self.capacitor.ok_or("it names no capacitor")?];
        let bank: &Capacitor = circuit.model(capacitor.position)?;
        let monitored = self.monitored.map_or(capacitor, |monitored| &circuit.objects[monitored]);
        if !capacitor.enabled {
            return Ok(());
        }
        let shunt = assembly
            .shunt_of
            .get(&capacitor.position)
            .copied()
            .filter(|_| !bank.sides.is_in_series(capacitor));
        let (Some(shunt), Some((signal, [on, off]))) =
            (shunt, self.signal(assembly, monitored, bank))
        else {
            assembly.warn(
                object,
                "its type, or what it watches, is not modelled; its bank stays as it is",
            );
            return Ok(());
        };
        let watched =
            self.override_bus.clone().unwrap_or_else(|| monitored.connection(self.terminal));
        let voltmeter =
            self.voltmeter(assembly, &watched, monitored.model.phases(), bank.sides.delta);
        let (terminal, step) = bank.sides.shunt(
            assembly,
            capacitor,
            &bank.step_siemens(0, circuit.options.frequency_hz)?,
        );
        let switch = CapacitorSwitch {
            name: object.title(),
            shunt,
            step_admittance_pu: assembly.shunt_pu(&terminal, &step)?,
            steps: bank.step_count() as u32,
            steps_closed: if capacitor.wiring.is_all_closed() {
                let earlier = circuit.earlier.steps_closed.get(&capacitor.position);
                earlier.copied().unwrap_or(bank.closed_count() as u32)
            } else {
                0
            },
            signal,
            on,
            off,
            voltage_override: voltmeter
                .filter(|_| self.overrides && self.kind != 'v')
                .map(|meter| (meter, self.override_volts)),
            on_delay_s: self.on_delay_s,
            off_delay_s: self.off_delay_s,
            discharge_s: self.discharge_s,
        };
        assembly.feeder.controls.push(Control::Capacitor(switch));
        Ok(())
    }
}
