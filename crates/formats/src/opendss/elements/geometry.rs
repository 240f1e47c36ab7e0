//! LineGeometry and LineSpacing: where the conductors of a line hang or lie.

use super::Conductor;
use super::line_constants::{Earth, Placed, per_metre};
use super::prelude::*;

const FOOT_M: f64 = 0.3048;

#[derive(Clone)]
pub struct Spacing {
    conductors: usize,
    phases: usize,
    across: Vec<f64>,
    heights: Vec<f64>,
    unit_m: f64,
}

impl Default for Spacing {
    fn default() -> Self {
        Self { conductors: 3, phases: 3, across: Vec::new(), heights: Vec::new(), unit_m: FOOT_M }
    }
}

impl Model for Spacing {
    fn set(&mut self, property: &str, value: &Value, _: &mut Circuit) -> Outcome {
        let few = || value.numbers().map(|all| all.into_iter().take(limits::CONDUCTORS).collect());
        match property {
            "nconds" => (self.conductors, self.unit_m) = (value.conductors()?, FOOT_M),
            "nphases" => self.phases = value.conductors()?,
            "x" => self.across = few()?,
            "h" => self.heights = few()?,
            "units" => self.unit_m = value.metres()?.unwrap_or(1.0),
            _ => {}
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    conductor: Option<ObjectRef>,
    across: f64,
    height: f64,
    unit_m: Option<f64>,
}

#[derive(Clone)]
pub struct Geometry {
    slots: Vec<Slot>,
    phases: usize,
    /// The conductors after the phases are earthed, and eliminated.
    reduce: bool,
    active: usize,
    /// A conductor without a unit of its own takes the last one given.
    last_unit_m: f64,
    has_cables: bool,
    pub earth_ohm_m: f64,
    /// Its rating, which unless given is that of its first conductor; 0 for none.
    pub amperes: f64,
}

impl Default for Geometry {
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            phases: 0,
            reduce: false,
            active: 0,
            last_unit_m: FOOT_M,
            has_cables: false,
            earth_ohm_m: 100.0,
            amperes: 0.0,
        }
    }
}

impl Geometry {
    /// For a line that names a spacing and then its wires.
    pub fn spaced(spacing: &Spacing) -> Self {
        let slots = vec![Slot::default(); spacing.conductors];
        let mut geometry = Self { slots, phases: spacing.phases, reduce: true, ..Self::default() };
        geometry.space(spacing);
        geometry
    }

    fn space(&mut self, spacing: &Spacing) {
        self.last_unit_m = spacing.unit_m;
        for (at, slot) in self.slots.iter_mut().enumerate() {
            slot.across = spacing.across.get(at).copied().unwrap_or_default();
            slot.height = spacing.heights.get(at).copied().unwrap_or_default();
            slot.unit_m = Some(spacing.unit_m);
        }
    }

    fn slot(&mut self, at: usize) -> Outcome<&mut Slot> {
        let count = self.slots.len();
        self.slots.get_mut(at).ok_or_else(|| format!("there are only {count} conductors"))
    }

    fn string(&mut self, property: &str, names: &Value, circuit: &Circuit) -> Outcome {
        let class = match &property[..2] {
            "cn" => "CNData",
            "ts" => "TSData",
            _ => "WireData",
        };
        self.has_cables |= class != "WireData";
        if !property.ends_with('s') {
            self.slot(self.active)?.conductor = Some(circuit.find(class, names.text)?);
            return Ok(());
        }
        // Bare wires beside cables are their neutrals.
        let first = if property == "wires" && self.has_cables { self.phases } else { 0 };
        for (at, name) in (first..).zip(names.items()) {
            self.slot(at)?.conductor = Some(circuit.find(class, name.text)?);
        }
        Ok(())
    }

    /// The series impedance and the shunt admittance.
    pub fn per_metre(
        &self,
        circuit: &Circuit,
        model: EarthModel,
        ohm_m: Option<f64>,
        hz: f64,
    ) -> Outcome<[Matrix; 2]> {
        circuit.budget.spend(self.slots.len().pow(3) / 4)?;
        let place = |(at, slot): (usize, &Slot)| {
            let conductor =
                slot.conductor.ok_or_else(|| format!("conductor {} has no wire", at + 1))?;
            let wire = circuit.model::<Conductor>(conductor)?.wire();
            let wire =
                wire.map_err(|cause| format!("{}: {cause}", circuit.objects[conductor].title()))?;
            let unit_m = slot.unit_m.unwrap_or(1.0);
            Ok(Placed { wire, across_m: slot.across * unit_m, height_m: slot.height * unit_m })
        };
        let placed: Vec<_> = self.slots.iter().enumerate().map(place).collect::<Outcome<_>>()?;
        if self.phases() == 0 {
            return Err("its geometry has no conductors".into());
        }
        per_metre(
            &placed,
            self.phases(),
            Earth { model, ohm_m: ohm_m.unwrap_or(self.earth_ohm_m), hz },
        )
    }
}

impl Model for Geometry {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "nconds" => {
                let slots = vec![Slot::default(); value.conductors()?];
                *self = Self { slots, phases: self.phases, reduce: self.reduce, ..Self::default() };
            }
            "nphases" => self.phases = value.conductors()?,
            "reduce" => self.reduce = value.yes(),
            "cond" => {
                let unit_m = self.last_unit_m;
                self.active = value.conductors()? - 1;
                self.slot(self.active)?.unit_m.get_or_insert(unit_m);
            }
            "x" => self.slot(self.active)?.across = value.number()?,
            "h" => self.slot(self.active)?.height = value.number()?,
            "units" => {
                self.last_unit_m = value.metres()?.unwrap_or(1.0);
                self.slot(self.active)?.unit_m = Some(self.last_unit_m);
            }
            "spacing" => {
                let spacing: &Spacing = circuit.model(circuit.find("LineSpacing", value.text)?)?;
                if spacing.conductors != self.slots.len() {
                    return Err(value.not(&format!("a spacing of {} conductors", self.slots.len())));
                }
                self.space(spacing);
            }
            "wire" | "cncable" | "tscable" | "wires" | "cncables" | "tscables" => {
                self.string(property, value, circuit)?;
                if let Some(first) = self
                    .slots
                    .first()
                    .and_then(|slot| slot.conductor)
                    .filter(|_| self.amperes <= 0.0)
                {
                    self.amperes = circuit.model::<Conductor>(first)?.amperes.unwrap_or(0.0);
                }
            }
            "normamps" => self.amperes = value.number().unwrap_or(0.0),
            _ => {}
        }
        Ok(())
    }

    /// The conductors that a line of this geometry has.
    fn phases(&self) -> usize {
        if self.reduce && self.phases > 0 {
            self.phases.min(self.slots.len())
        } else {
            self.slots.len()
        }
    }
}
