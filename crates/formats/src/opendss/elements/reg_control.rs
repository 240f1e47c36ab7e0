//! RegControl: the relay of a transformer's tap changer.

use pmuplan_grid::feeder::controls::{Band, BranchEnd, Pick, Regulator, Reverse, Voltmeter};
use pmuplan_grid::feeder::{Control, GROUND};

use super::super::wiring::Connection;
use super::Transformer;
use super::prelude::*;

#[derive(Clone)]
pub struct RegControl {
    transformer: Option<ObjectRef>,
    winding: usize,
    tapped: usize,
    /// Forward and reverse, with the compensators' volts at the rated current.
    bands: [Band; 2],
    pt_ratio: f64,
    remote_pt_ratio: f64,
    rated_amps: f64,
    pick: Pick,
    remote: Option<Connection>,
    limit_volts: f64,
    most_steps: usize,
    delay_s: f64,
    tap_delay_s: f64,
    inverse_time: bool,
    reversible: bool,
    cogeneration: bool,
    reverse_to_neutral: bool,
    reverse_kw: f64,
    reverse_delay_s: f64,
}

impl Default for RegControl {
    fn default() -> Self {
        let band = Band {
            centre_volts: 120.0,
            width_volts: 3.0,
            drop_volts: Complex64::ZERO,
            scalar_drop_volts: 0.0,
        };
        Self {
            transformer: None,
            winding: 0,
            tapped: 0,
            bands: [band; 2],
            pt_ratio: 60.0,
            remote_pt_ratio: 60.0,
            rated_amps: 300.0,
            pick: Pick::Phase(0),
            remote: None,
            limit_volts: 0.0,
            most_steps: 16,
            delay_s: 15.0,
            tap_delay_s: 2.0,
            inverse_time: false,
            reversible: false,
            cogeneration: false,
            reverse_to_neutral: false,
            reverse_kw: 100.0,
            reverse_delay_s: 60.0,
        }
    }
}

/// The value of `PTphase` or `CTphase`.
pub fn parse_pick(value: &Value) -> Outcome<Pick> {
    Ok(match value.choice("max min avg") {
        Ok("max") => Pick::Highest,
        Ok("min") => Pick::Lowest,
        Ok(_) => Pick::Mean,
        Err(_) => Pick::Phase(value.conductors()? - 1),
    })
}

/// OpenDSS falls back on the first phase when the one named does not exist.
pub fn among(pick: Pick, phases: usize) -> Pick {
    if matches!(pick, Pick::Phase(phase) if phase >= phases) { Pick::Phase(0) } else { pick }
}

impl RegControl {
    fn transformer(&self) -> Outcome<ObjectRef> {
        self.transformer.ok_or_else(|| "it names no transformer".into())
    }

    fn set_tap(&self, position: f64, circuit: &mut Circuit) -> Outcome {
        circuit.earlier.taps.remove(&(self.transformer()?, self.tapped));
        let transformer: &mut Transformer = circuit.model_mut(self.transformer()?)?;
        let winding =
            transformer.windings.get_mut(self.tapped).ok_or("there is no such winding")?;
        let [least, most] = winding.tap_range;
        winding.tap = ((least + most) / 2.0 + position * winding.tap_step()).max(least).min(most);
        Ok(())
    }

    fn remote_voltmeter(
        &self,
        assembly: &Assembly,
        transformer: &Transformer,
    ) -> Outcome<Option<Voltmeter>> {
        let Some(remote) = &self.remote else { return Ok(None) };
        let bus = assembly
            .find_bus(&remote.bus)
            .ok_or_else(|| format!("there is no bus {}", remote.bus))?;
        let [node, other] = remote.nodes(1, 2)[..] else { return Ok(None) };
        let other = if transformer.windings[self.winding].delta { other } else { GROUND };
        let volts_per_pu = assembly.base_volts(bus) / self.remote_pt_ratio;
        Ok(Some(Voltmeter { bus, across: vec![[node, other]], pick: Pick::Phase(0), volts_per_pu }))
    }
}

impl Model for RegControl {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        let band = &mut self.bands[usize::from(property.starts_with("rev"))];
        match property {
            "transformer" => {
                let auto = |cause| circuit.find("AutoTrans", value.text).map_err(|_| cause);
                self.transformer = Some(circuit.find("Transformer", value.text).or_else(auto)?);
            }
            "winding" => [self.winding, self.tapped] = [value.whole(1, limits::WINDINGS)? - 1; 2],
            "tapwinding" => self.tapped = value.whole(1, limits::WINDINGS)? - 1,
            "vreg" | "revvreg" => band.centre_volts = value.number()?,
            "band" | "revband" => band.width_volts = value.number()?,
            "r" | "revr" => band.drop_volts.re = value.number()?,
            "x" | "revx" => band.drop_volts.im = value.number()?,
            "ldc_z" | "rev_z" => band.scalar_drop_volts = value.number()?,
            "ptratio" => [self.pt_ratio, self.remote_pt_ratio] = [value.positive()?; 2],
            "remoteptratio" => self.remote_pt_ratio = value.positive()?,
            "ctprim" => self.rated_amps = value.number()?,
            "ptphase" => self.pick = parse_pick(value)?,
            "bus" => self.remote = Some(Connection::parse(value)?),
            "vlimit" => self.limit_volts = value.number()?,
            "maxtapchange" => self.most_steps = value.whole(0, 1_000_000)?,
            "delay" => self.delay_s = value.number()?,
            "tapdelay" => self.tap_delay_s = value.number()?,
            "inversetime" => self.inverse_time = value.yes(),
            "reversible" => self.reversible = value.yes(),
            "cogen" => self.cogeneration = value.yes(),
            "revneutral" => self.reverse_to_neutral = value.yes(),
            "revthreshold" => self.reverse_kw = value.number()?,
            "revdelay" => self.reverse_delay_s = value.number()?,
            "tapnum" => self.set_tap(value.number()?.round(), circuit)?,
            _ => {}
        }
        Ok(())
    }
}

impl Element for RegControl {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let transformer: &Transformer = assembly.circuit.model(self.transformer()?)?;
        let tapped = transformer
            .windings
            .get(self.tapped)
            .filter(|_| self.winding < transformer.windings.len());
        let tapped = tapped.ok_or("its transformer has no such winding")?;
        let Some(&branch) = assembly.branch_of.get(&self.transformer()?) else {
            assembly.warn(object, "its transformer is disabled or open, so its tap stays");
            return Ok(());
        };
        if self.most_steps == 0 || tapped.tap_step() <= 0.0 {
            return Ok(());
        }
        if transformer.is_auto && self.winding == 0 {
            assembly.warn(object, "watching a series winding is not modelled, so its tap stays");
            return Ok(());
        }
        let terminal = &assembly.feeder.branches[branch].terminals[self.winding];
        let coil = |phase| transformer.coil(self.winding, phase).map(|end| terminal.nodes[end]);
        let voltmeter = Voltmeter {
            bus: terminal.bus,
            across: (0..transformer.phases()).map(coil).collect(),
            pick: among(self.pick, transformer.phases()),
            volts_per_pu: assembly.base_volts(terminal.bus) / self.pt_ratio,
        };
        let rated_per_pu = if self.rated_amps > 0.0 {
            assembly.base_amps(terminal.bus) / self.rated_amps
        } else {
            0.0
        };
        let [forward, backward] = self.bands.map(|band| Band {
            drop_volts: band.drop_volts * rated_per_pu,
            scalar_drop_volts: band.scalar_drop_volts * rated_per_pu,
            ..band
        });
        let reverses = (self.reversible || self.cogeneration) && self.remote.is_none();
        let regulator = Regulator {
            name: object.title(),
            winding: BranchEnd { branch, terminal: self.winding },
            tapped: self.tapped,
            tap_range: tapped.tap_range,
            tap_step: tapped.tap_step(),
            most_steps_at_once: self.most_steps as u32,
            rated_volts: transformer.winding_volts(self.winding) / self.pt_ratio,
            voltmeter,
            remote: self.remote_voltmeter(assembly, transformer)?,
            forward,
            reverse: reverses.then_some(Reverse {
                threshold_mw: self.reverse_kw / 1e3,
                delay_s: self.reverse_delay_s,
                band: backward,
                cogeneration: self.cogeneration,
                neutral_delay_s: self.reverse_to_neutral.then_some(self.tap_delay_s),
                engaged: assembly.circuit.earlier.reversed.contains(&object.title()),
            }),
            limit_volts: Some(self.limit_volts).filter(|&volts| volts > 0.0),
            delay_s: self.delay_s,
            inverse_time: self.inverse_time,
        };
        assembly.feeder.controls.push(Control::Regulator(regulator));
        Ok(())
    }
}
