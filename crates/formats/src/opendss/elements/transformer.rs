//! Transformer, XfmrCode and AutoTrans: any number of windings on each phase, in wye or delta.

use pmuplan_grid::feeder::controls::{BranchEnd, Preset};
use pmuplan_grid::feeder::{Control, GROUND, Rating};

use super::prelude::*;

const USUAL_REACTANCES_PU: [f64; 3] = [0.07, 0.35, 0.3];

const AUTO_HIGH_KV: f64 = 115.0;

#[derive(Clone, Copy)]
pub struct Winding {
    pub delta: bool,
    kv: f64,
    kva: f64,
    resistance_pu: f64,
    /// From the star point to earth; open if the resistance is negative.
    earthing_ohms: Complex64,
    pub tap: f64,
    pub tap_range: [f64; 2],
    tap_count: f64,
}

impl Winding {
    const DEFAULT: Self = Self {
        delta: false,
        kv: 12.47,
        kva: 1000.0,
        resistance_pu: 0.002,
        earthing_ohms: Complex64::new(-1.0, 0.0),
        tap: 1.0,
        tap_range: [0.9, 1.1],
        tap_count: 32.0,
    };

    pub fn tap_step(&self) -> f64 {
        if self.tap_count > 0.0 {
            (self.tap_range[1] - self.tap_range[0]) / self.tap_count
        } else {
            0.0
        }
    }

    fn set(&mut self, property: &str, value: &Value) -> Outcome {
        match property {
            "conn" => self.delta = value.is_delta()?,
            "kv" => self.kv = value.positive()?,
            "kva" => self.kva = value.size()?,
            "tap" => self.tap = value.positive()?,
            "%r" => self.resistance_pu = value.percent()?,
            "rneut" => self.earthing_ohms.re = value.number()?,
            "xneut" => self.earthing_ohms.im = value.number()?,
            "mintap" => self.tap_range[0] = value.number()?,
            "maxtap" => self.tap_range[1] = value.number()?,
            "numtaps" => self.tap_count = value.number()?.round(),
            _ => {}
        }
        Ok(())
    }
}

/// Per-unit figures are on the first winding's rating.
#[derive(Clone)]
pub struct Transformer {
    /// The first winding is then a series one, between the first terminal and the second.
    pub is_auto: bool,
    phases: usize,
    pub windings: Vec<Winding>,
    active: usize,
    /// Between windings 1-2, 1-3, …, 2-3, …
    reactances_pu: Vec<f64>,
    /// XHL, XHT and XLT, which replace those at the end of the edit that sets one of them.
    named_reactances_pu: [f64; 3],
    named_changed: bool,
    /// Core loss and magnetising current.
    core_pu: Complex64,
    /// A small reactance to ground keeps a floating winding's voltage defined.
    anti_float_pu: f64,
    low_side_leads: bool,
    /// The rating of the first winding, if one was given since its kVA.
    normal_kva: Option<f64>,
    base_hz: f64,
}

impl Transformer {
    pub fn new(options: &Options) -> Self {
        Self {
            is_auto: false,
            phases: 3,
            windings: vec![Winding::DEFAULT; 2],
            active: 0,
            reactances_pu: vec![0.07],
            named_reactances_pu: USUAL_REACTANCES_PU,
            named_changed: false,
            core_pu: Complex64::ZERO,
            anti_float_pu: 1e-6,
            low_side_leads: false,
            normal_kva: None,
            base_hz: options.base_frequency_hz,
        }
    }

    pub fn auto(options: &Options) -> Self {
        let (reactances_pu, named_reactances_pu) = (vec![0.1], [0.1, 0.35, 0.3]);
        let mut auto =
            Self { is_auto: true, reactances_pu, named_reactances_pu, ..Self::new(options) };
        auto.windings[0].kv = AUTO_HIGH_KV;
        auto
    }

    pub fn winding_volts(&self, winding: usize) -> f64 {
        let volts =
            |at: usize| phase_volts(self.windings[at].kv, self.phases, self.windings[at].delta);
        match winding {
            // OpenDSS's stand-in for a series winding of no turns.
            0 if self.is_auto && volts(0) == volts(1) => self.windings[0].kv * 0.1,
            0 if self.is_auto => volts(0) - volts(1),
            _ => volts(winding),
        }
    }

    /// The two conductors of its terminal that a winding's coil lies between.
    pub fn coil(&self, winding: usize, phase: usize) -> [usize; 2] {
        if self.phases == 1 || !self.windings[winding].delta {
            return [phase, self.phases];
        }
        // The delta is wound so that the low side lags by 30 degrees, unless it is to lead.
        let [first, second] = [self.windings[0], self.windings[1]];
        let high = if first.kv >= second.kv { first } else { second };
        let backwards = first.delta != second.delta && high.delta != self.low_side_leads;
        let corners = self.phases.max(3);
        [phase, (phase + if backwards { corners - 1 } else { 1 }) % corners]
    }

    /// Among the coils of one phase, per unit.
    fn coil_admittance(&self, frequency_ratio: f64) -> Outcome<Matrix> {
        let count = self.windings.len();
        let short_circuit = |a: usize, b: usize| {
            let (a, b) = (a.min(b), a.max(b));
            if a == b {
                return Complex64::ZERO;
            }
            let reactance = self.reactances_pu[a * (2 * count - a - 1) / 2 + b - a - 1];
            let resistance = self.windings[a].resistance_pu + self.windings[b].resistance_pu;
            Complex64::new(resistance, reactance * frequency_ratio)
        };
        // An autotransformer's figures are between its terminals. These are between its coils
        // (Dommel, EMTP Theory Book, eq. 6.45 and 6.50), with the resistances as OpenDSS has them.
        let common = self.winding_volts(1) / self.winding_volts(0);
        let short_circuit = |a: usize, b: usize| match (a.min(b), a.max(b)) {
            (0, 1) if self.is_auto => short_circuit(0, 1) * (1.0 + common).powi(2),
            (0, 2) if self.is_auto => {
                let [hx, ht, xt] = [(0, 1), (0, 2), (1, 2)].map(|(a, b)| short_circuit(a, b));
                Complex64::new(ht.re, (hx.im * common + ht.im) * (1.0 + common) - xt.im * common)
            }
            _ => short_circuit(a, b),
        };
        let from_first = Matrix::from_fn(count - 1, count - 1, |i, j| {
            (short_circuit(0, i + 1) + short_circuit(0, j + 1) - short_circuit(i + 1, j + 1)) / 2.0
        });
        let ends: Vec<_> = (1..count).map(|winding| [winding, 0]).collect();
        let mut admittance = matrix::between(count, &ends, &matrix::inverse(&from_first)?);
        admittance[(1, 1)] += Complex64::new(self.core_pu.re, -self.core_pu.im / frequency_ratio);
        Ok(admittance)
    }

    /// In siemens, as the terminals see it from behind their taps. The far ends of a series
    /// winding come last.
    fn primitive(&self, frequency_ratio: f64) -> Outcome<Matrix> {
        let (count, conductors) = (self.windings.len(), self.phases + 1);
        let phase_va = self.windings[0].kva * 1e3 / self.phases as f64;
        let siemens = |a, b| phase_va / (self.winding_volts(a) * self.winding_volts(b));
        let coils =
            self.coil_admittance(frequency_ratio)?.map_with_location(|a, b, y| y * siemens(a, b));
        let order = count * conductors + if self.is_auto { self.phases } else { 0 };
        let mut primitive = Matrix::zeros(order, order);
        let mut earthed = Vec::new();
        for phase in 0..self.phases {
            let ends = (0..count).map(|at| self.coil(at, phase).map(|end| at * conductors + end));
            let mut ends: Vec<_> = ends.collect();
            if self.is_auto {
                ends[0][1] = count * conductors + phase;
            }
            primitive += matrix::between(order, &ends, &coils);
            earthed.extend(ends.into_iter().flatten());
        }
        let open_star = |at: &usize| {
            !self.is_auto && !self.windings[*at].delta && self.windings[*at].earthing_ohms.re < 0.0
        };
        earthed.extend((0..count).filter(open_star).map(|at| at * conductors + self.phases));
        for conductor in earthed {
            let at = conductor / conductors % count;
            let half = self.anti_float_pu / 2.0 * siemens(at, at);
            primitive[(conductor, conductor)].im -= half * self.windings[at].tap.powi(2);
        }
        Ok(primitive)
    }

    fn set_each(&mut self, property: &str, values: &Value) -> Outcome {
        if values.text.contains('=') {
            return Err(values.not("a list with a value for each winding"));
        }
        let mut pairs = self.windings.iter_mut().zip(values.items());
        pairs.try_for_each(|(winding, value)| winding.set(property, &value))?;
        self.active = self.windings.len() - 1;
        Ok(())
    }
}

impl Model for Transformer {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        let count = self.windings.len();
        match property {
            "phases" => self.phases = value.conductors()?,
            "windings" => {
                let count = value.whole(2, limits::WINDINGS)?;
                self.windings = vec![Winding::DEFAULT; count];
                if self.is_auto {
                    self.windings[0].kv = AUTO_HIGH_KV;
                }
                self.reactances_pu.resize(count * (count - 1) / 2, 0.3);
                self.active = self.active.min(count - 1);
            }
            "wdg" => self.active = value.whole(1, count)? - 1,
            "bus" => circuit.connect(self.active, value)?,
            "buses" => {
                (0..count)
                    .zip(value.items())
                    .try_for_each(|(at, bus)| circuit.connect(at, &bus))?;
                self.active = count - 1;
            }
            "conn" if self.is_auto && self.active < 2 => {}
            "conns" if self.is_auto => {
                let mut further = self.windings.iter_mut().zip(value.items()).skip(2);
                further.try_for_each(|(winding, value)| winding.set("conn", &value))?;
                self.active = count - 1;
            }
            "conns" | "kvs" | "kvas" | "taps" | "%rs" => {
                self.set_each(&property[..property.len() - 1], value)?
            }
            "kva" if self.active == 0 || count == 2 => {
                self.windings.iter_mut().try_for_each(|winding| winding.set(property, value))?;
            }
            "xhl" | "x12" | "xhx" | "xht" | "x13" | "xlt" | "x23" | "xxt" => {
                let pair =
                    ["xhl x12 xhx", "xht x13"].iter().position(|names| names.contains(property));
                let (pair, given) = (pair.unwrap_or(2), value.percent()?);
                // OpenDSS reads zero as the default.
                self.named_reactances_pu[pair] =
                    if given == 0.0 { USUAL_REACTANCES_PU[pair] } else { given };
                self.named_changed = true;
            }
            "xscarray" => {
                let pairs = self.reactances_pu.iter_mut().zip(value.numbers()?);
                pairs.for_each(|(reactance, percent)| *reactance = percent / 100.0);
            }
            "%loadloss" => {
                let half = value.percent()? / 2.0;
                self.windings[..2].iter_mut().for_each(|winding| winding.resistance_pu = half);
            }
            "normhkva" => self.normal_kva = Some(value.number().unwrap_or(0.0)),
            "%noloadloss" => self.core_pu.re = value.percent()?,
            "%imag" => self.core_pu.im = value.percent()?,
            "ppm_antifloat" => self.anti_float_pu = value.number()? * 1e-6,
            "leadlag" => {
                self.low_side_leads = matches!(value.choice("lag lead ansi euro")?, "lead" | "euro")
            }
            "basefreq" => self.base_hz = value.positive()?,
            "xfmrcode" => {
                let code: &Self = circuit.model(circuit.find("XfmrCode", value.text)?)?;
                *self = Self {
                    low_side_leads: self.low_side_leads,
                    base_hz: self.base_hz,
                    ..code.clone()
                };
            }
            _ => self.windings[self.active].set(property, value)?,
        }
        if matches!(property, "kva" | "kvas") {
            self.normal_kva = None;
        }
        let retapped = match property {
            "tap" => self.active..self.active + 1,
            "taps" => 0..value.items().count().min(count),
            "windings" | "xfmrcode" => 0..count,
            _ => 0..0,
        };
        for key in circuit.active.into_iter().cycle().zip(retapped) {
            circuit.earlier.taps.remove(&key);
        }
        Ok(())
    }

    fn finish_edit(&mut self, _: &mut Circuit) -> Outcome {
        if std::mem::take(&mut self.named_changed) && self.windings.len() <= 3 {
            let pairs = self.reactances_pu.len();
            self.reactances_pu.copy_from_slice(&self.named_reactances_pu[..pairs]);
        }
        Ok(())
    }

    fn copied_over(&mut self, before: &dyn Any) {
        if let Some(before) = before.downcast_ref::<Self>() {
            self.active = before.active.min(self.windings.len() - 1);
            self.core_pu.im = before.core_pu.im;
            self.anti_float_pu = before.anti_float_pu;
            self.low_side_leads = before.low_side_leads;
        }
    }

    fn phases(&self) -> usize {
        self.phases
    }

    fn levels(&self, object: &Object) -> Vec<Level> {
        let level = |(at, winding): (usize, &Winding)| {
            let between_phases =
                || object.connection(at).nodes(1, 2).iter().all(|node| (1..=3).contains(node));
            let rated = winding.kv * if self.phases > 1 || between_phases() { 1.0 } else { SQRT_3 };
            Level { rated, unloaded: rated * winding.tap }
        };
        self.windings.iter().enumerate().map(level).collect()
    }
}

impl Element for Transformer {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        if self.windings[0].kva == 0.0 {
            return Err("its kVA is zero; give it a size, or disable it".into());
        }
        let order = self.windings.len() * (self.phases + 1);
        assembly.circuit.budget.spend(order * order * self.phases / 8)?;
        let (mut terminals, mut star_points) = (Vec::new(), Vec::new());
        for (at, winding) in self.windings.iter().enumerate() {
            let mut terminal =
                assembly.terminal(object.connection(at), self.phases, self.phases + 1);
            terminal.tap = winding.tap.into();
            let share = self.normal_kva.map_or(1.1, |kva| kva / self.windings[0].kva);
            let kv = winding.kv * if self.phases > 1 { self.phases as f64 / SQRT_3 } else { 1.0 };
            terminal.rating =
                Rating::from_amperes(share * winding.kva / kv, assembly.kv(terminal.bus));
            if self.is_auto && at == 0 {
                terminal.nodes[self.phases] = GROUND;
            } else if !winding.delta {
                star_points.push((
                    terminal.bus,
                    terminal.nodes[self.phases],
                    winding.earthing_ohms,
                ));
            } else if self.phases > 2 {
                // A closed delta leaves its last conductor unused.
                terminal.nodes[self.phases] = GROUND;
            }
            terminals.push(terminal);
        }
        let primitive = self.primitive(assembly.circuit.options.frequency_hz / self.base_hz)?;
        if self.is_auto {
            assembly.add_autotransformer(object, terminals, primitive)?;
        } else {
            assembly.add_admittance(object, terminals, primitive)?;
        }
        // After the windings, since the first node that a bus is given decides its base.
        for (bus, node, ohms) in star_points {
            assembly.add_earthing(object, bus, node, ohms)?;
        }
        for terminal in 0..self.windings.len() {
            if let Some(&tap) = assembly.circuit.earlier.taps.get(&(object.position, terminal))
                && let Some(&branch) = assembly.branch_of.get(&object.position)
            {
                let tapped = BranchEnd { branch, terminal };
                assembly.feeder.controls.push(Control::Preset(Preset::Tap { tapped, tap }));
            }
        }
        Ok(())
    }
}
