//! Vsource: a voltage behind an impedance.

use pmuplan_grid::feeder::{GROUND, Source, Terminal};

use super::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Given {
    FaultMva,
    FaultAmps,
    Ohms,
    PerUnit,
}

/// Arrays of three hold the zero, positive and negative sequences.
#[derive(Clone)]
pub struct Vsource {
    phases: usize,
    kv: f64,
    setting_pu: f64,
    angle_deg: f64,
    /// 1 for the positive sequence, 0 for zero and -1 for negative.
    rotation: f64,
    frequency_hz: f64,
    frequency_given: bool,
    base_hz: f64,
    given: Given,
    /// These three are for a fault on three phases and on one.
    fault_mva: [f64; 2],
    fault_amps: [f64; 2],
    x_over_r: [f64; 2],
    ohms: [Complex64; 3],
    per_unit: [Complex64; 3],
    /// A sequence that has not been given follows the positive one.
    sequence_given: [bool; 3],
    base_mva: f64,
    ideal: bool,
    ideal_pu: Complex64,
    shapes: ShapeNames,
}

impl Vsource {
    pub fn new(options: &Options) -> Self {
        let mut source = Self {
            phases: 3,
            kv: 115.0,
            setting_pu: 1.0,
            angle_deg: 0.0,
            rotation: 1.0,
            frequency_hz: options.base_frequency_hz,
            frequency_given: false,
            base_hz: options.base_frequency_hz,
            given: Given::FaultMva,
            fault_mva: [2000.0, 2100.0],
            fault_amps: [0.0; 2],
            x_over_r: [4.0, 3.0],
            ohms: Default::default(),
            per_unit: Default::default(),
            sequence_given: [false; 3],
            base_mva: 100.0,
            ideal: false,
            shapes: ShapeNames::default(),
            ideal_pu: Complex64::new(1e-6, 1e-3),
        };
        source.reconcile();
        source
    }

    /// The frequency that the author meant, if the circuit's source runs at another than the rest.
    pub fn frequency_meant(circuit: &Circuit) -> Option<f64> {
        let source: &Self = circuit.model(circuit.find("Vsource", "source").ok()?).ok()?;
        let Options { frequency_hz, base_frequency_hz, .. } = circuit.options;
        let meant_hz = if source.frequency_given { source.frequency_hz } else { frequency_hz };
        // Any other is more likely a harmonic.
        let plausible = [50.0, 60.0, base_frequency_hz].contains(&meant_hz);
        (plausible && (source.frequency_hz - frequency_hz).abs() > 1e-3).then_some(meant_hz)
    }

    /// Makes the other ways of giving the impedance agree with the one that was used last.
    fn reconcile(&mut self) {
        let single = if self.phases == 1 { 1.0 } else { SQRT_3 };
        let mva_per_amp = [SQRT_3 * self.kv / 1e3, single * self.kv / 1e3];
        let (kv_squared, base_ohms) = (self.kv * self.kv, self.kv * self.kv / self.base_mva);
        if self.given == Given::FaultAmps {
            self.fault_mva = [0, 1].map(|at| self.fault_amps[at] * mva_per_amp[at]);
        }
        if matches!(self.given, Given::FaultMva | Given::FaultAmps) {
            let positive =
                Complex64::from_polar(kv_squared / self.fault_mva[0], self.x_over_r[0].atan());
            // Along its own angle, the zero sequence makes |2 Z1 + Z0| fit the fault on one phase.
            let along = Complex64::cis(self.x_over_r[1].atan());
            let (twice, reach) = (2.0 * positive / along, 3.0 * kv_squared / self.fault_mva[1]);
            let zero = along * ((reach * reach - twice.im * twice.im).sqrt() - twice.re);
            self.ohms = [zero, positive, positive];
        } else {
            if self.given == Given::PerUnit {
                self.ohms = self.per_unit.map(|z| z * base_ohms);
            }
            if self.phases == 1 {
                self.ohms = [self.ohms[1]; 3];
            }
            let own = (2.0 * self.ohms[1] + self.ohms[0]) / 3.0;
            self.fault_mva = [self.ohms[1], own].map(|z| kv_squared / z.norm());
        }
        self.fault_amps = [0, 1].map(|at| self.fault_mva[at] / mva_per_amp[at]);
    }

    fn set_sequence(&mut self, property: &str, value: Complex64) {
        let in_per_unit = property.starts_with("pu");
        let values = if in_per_unit { &mut self.per_unit } else { &mut self.ohms };
        let sequence =
            usize::from(property.ends_with('1')) + 2 * usize::from(property.ends_with('2'));
        self.sequence_given[sequence] = true;
        for (other, given) in self.sequence_given.into_iter().enumerate() {
            if other == sequence || (sequence == 1 && !given) {
                values[other] = value;
            }
        }
    }

    fn phase_volts(&self) -> f64 {
        let polygon = 2.0 * (TAU / 2.0 / self.phases as f64).sin();
        self.kv * 1e3 / if self.phases == 1 { 1.0 } else { polygon }
    }

    fn impedance_ohms(&self, frequency_hz: f64) -> Matrix {
        if self.ideal {
            return matrix::diagonal(
                self.phases,
                self.ideal_pu * self.kv * self.kv / self.base_mva,
            );
        }
        // Scripts write X0=1e99 for an unearthed source, which would round the rest away.
        let ([zero, positive, negative], most) = (self.ohms, 1e8 * self.ohms[1].norm());
        let zero =
            if most > 0.0 && zero.norm() > most { zero * (most / zero.norm()) } else { zero };
        let ohms = matrix::from_sequences(self.phases, [zero, positive, negative]);
        ohms.map(|z| Complex64::new(z.re, z.im * frequency_hz / self.base_hz))
    }
}

impl Model for Vsource {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "bus1" => circuit.connect(0, value)?,
            "bus2" => circuit.connect(1, value)?,
            "phases" => self.phases = value.conductors()?,
            "basekv" => self.kv = value.positive()?,
            "pu" => self.setting_pu = value.positive()?,
            "angle" => self.angle_deg = value.number()?,
            "frequency" => (self.frequency_hz, self.frequency_given) = (value.positive()?, true),
            "basefreq" => self.base_hz = value.positive()?,
            "mvasc3" => self.fault_mva[0] = value.positive()?,
            "mvasc1" => self.fault_mva[1] = value.positive()?,
            "isc3" => self.fault_amps[0] = value.positive()?,
            "isc1" => self.fault_amps[1] = value.positive()?,
            "x1r1" => self.x_over_r[0] = value.number()?,
            "x0r0" => self.x_over_r[1] = value.number()?,
            "r1" => [self.ohms[1].re, self.ohms[2].re] = [value.number()?; 2],
            "x1" => [self.ohms[1].im, self.ohms[2].im] = [value.number()?; 2],
            "r0" => self.ohms[0].re = value.number()?,
            "x0" => self.ohms[0].im = value.number()?,
            "z0" | "z1" | "z2" | "puz0" | "puz1" | "puz2" => {
                self.set_sequence(property, value.complex()?)
            }
            "daily" | "yearly" | "duty" => self.shapes.set(property, value)?,
            "basemva" => self.base_mva = value.positive()?,
            "model" => self.ideal = value.initial() == 'i',
            "puzideal" => self.ideal_pu = value.complex()?,
            "sequence" => {
                self.rotation = match value.initial() {
                    'n' => -1.0,
                    'z' => 0.0,
                    _ => 1.0,
                }
            }
            _ => {}
        }
        self.given = match property {
            "mvasc3" | "mvasc1" => Given::FaultMva,
            "isc3" | "isc1" => Given::FaultAmps,
            "puz1" => Given::PerUnit,
            "r1" | "x1" | "r0" | "x0" | "z0" | "z1" | "z2" if self.given != Given::PerUnit => {
                Given::Ohms
            }
            _ => self.given,
        };
        Ok(())
    }

    fn finish_edit(&mut self, _: &mut Circuit) -> Outcome {
        self.reconcile();
        Ok(())
    }

    fn phases(&self) -> usize {
        self.phases
    }

    fn levels(&self, _: &Object) -> Vec<Level> {
        let rated = if self.phases == 3 { self.kv } else { self.phase_volts() * SQRT_3 / 1e3 };
        vec![Level { rated, unloaded: rated * self.setting_pu }]
    }
}

impl Element for Vsource {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let (phases, hz) = (self.phases, assembly.circuit.options.frequency_hz);
        if (self.frequency_hz - hz).abs() > 1e-3 {
            return Err(format!(
                "its frequency is {} Hz, but the circuit is solved at {hz} Hz; put \
                 Set DefaultBaseFrequency before New Circuit",
                self.frequency_hz
            ));
        }
        if (0..phases).all(|phase| object.wiring.is_open(0, phase)) {
            return Ok(());
        }
        if !object.wiring.is_all_closed() {
            return Err("a source with only some conductors open is not modelled".into());
        }
        if !self.ohms[0].is_finite() {
            return Err("no impedance gives its fault levels on one and on three phases".into());
        }
        let terminal = assembly.terminal(object.connection(0), phases, phases);
        let (kv, ohms) = (assembly.kv(terminal.bus), self.impedance_ohms(hz));
        let size_pu = self.setting_pu * self.phase_volts() / assembly.base_volts(terminal.bus);
        let angle = |phase| {
            self.angle_deg.to_radians() - self.rotation * TAU * phase as f64 / phases as f64
        };
        let voltages = |size_pu| {
            (0..phases).map(|phase| Complex64::from_polar(size_pu, angle(phase))).collect()
        };
        let voltage_pu = voltages(size_pu);
        // A shape takes the place of the setting: in per unit, or as actual kV across each phase.
        if let Some(shape) =
            assembly.schedule.follow(assembly.circuit, object, "LoadShape", &self.shapes)
        {
            let volts = if shape.actual { 1e3 } else { self.phase_volts() };
            assembly.schedule.followers.push(Follower::Source {
                source: assembly.feeder.sources.len(),
                shape: shape.position,
                voltage_pu: voltages(volts / assembly.base_volts(terminal.bus)),
            });
        }
        let siemens = matrix::inverse(&ohms);
        assembly.wire(&terminal);

        let back = object.wiring.connection(1).cloned();
        let Some(back) =
            back.filter(|back| back.nodes(phases, phases).iter().any(|&node| node != GROUND))
        else {
            let exact = ohms.iter().all(|z| z.l1_norm() == 0.0);
            let impedance_pu = if exact {
                None
            } else {
                Some(siemens.and(matrix::row_by_row(&ohms, kv.powi(-2)))?)
            };
            assembly.feeder.sources.push(Source { terminal, voltage_pu, impedance_pu });
            return Ok(());
        };
        // The voltage is not to ground, so it gets a bus of its own: I = Y (V1 - V2 - E).
        let inner = Terminal::new(
            assembly.bus(format!("vsource:{}", object.name), kv),
            (1..=phases as u8).collect(),
        );
        let back = Terminal::new(assembly.bus(back.bus.clone(), kv), back.nodes(phases, phases));
        assembly.feeder.sources.push(Source {
            terminal: inner.clone(),
            voltage_pu,
            impedance_pu: None,
        });
        let siemens = siemens?;
        let primitive = Matrix::from_fn(3 * phases, 3 * phases, |i, j| {
            siemens[(i % phases, j % phases)]
                * if (i < phases) == (j < phases) { 1.0 } else { -1.0 }
        });
        assembly.add_admittance(object, vec![terminal, back, inner], primitive)
    }
}
