//! A unit as the user changes it, and the way the engine writes that: `BUS/CIRCUIT+CIRCUIT@DEVICE`.

use pmuplan_engine::scenario::{Conditions, Device};

use super::Grid;

#[derive(Clone, PartialEq)]
pub struct Wiring {
    pub bus: usize,
    pub device: Device,
    /// Positions among the circuits of the bus.
    pub circuits: Vec<usize>,
}

impl Grid {
    /// The bus of a written unit.
    pub fn bus_of(&self, unit: &str) -> Option<usize> {
        let before_device = || self.site(unit.rsplit_once('@')?.0);
        Some(self.site(unit).or_else(before_device)?.0)
    }

    /// The longest start that names a bus, since a name may hold a slash; and what follows it.
    fn site<'a>(&self, text: &'a str) -> Option<(usize, Option<&'a str>)> {
        let mut ends =
            [text.len()].into_iter().chain(text.rmatch_indices('/').map(|slash| slash.0));
        ends.find_map(|end| Some((self.find(&text[..end])?, text.get(end + 1..))))
    }

    /// A written unit without its device, and that device if it names one.
    fn split<'a>(&self, unit: &'a str, conditions: &Conditions) -> (&'a str, Option<Device>) {
        let parts = unit.rsplit_once('@').filter(|_| self.find(unit).is_none());
        let named = parts.and_then(|(site, name)| Some((site, conditions.device(name).ok()?)));
        named.map_or((unit, None), |(site, device)| (site, Some(device)))
    }

    /// A unit that names no device has the first on offer. This names it, so that it stays.
    pub fn pin_device(&self, unit: &mut String, conditions: &Conditions) {
        if let (None, Some(first)) = (self.split(unit, conditions).1, conditions.devices.first()) {
            *unit += &format!("@{first}");
        }
    }
}

impl Wiring {
    /// On the circuit that feeds the bus, and as many others as the device takes.
    pub fn new(grid: &Grid, bus: usize, device: Device) -> Self {
        let names = &grid.buses()[bus].circuits;
        let feeding = grid.upstream[bus]
            .and_then(|up| names.iter().position(|name| *name == grid.buses()[up].name));
        Self { bus, device: device.clone(), circuits: feeding.into_iter().collect() }
            .with_device(grid, device)
    }

    /// Of a unit that the engine has accepted.
    pub fn read(grid: &Grid, unit: &str, conditions: &Conditions) -> Option<Self> {
        let (site, device) = grid.split(unit, conditions);
        let device = device.or_else(|| conditions.device(conditions.devices.first()?).ok())?;
        let (bus, list) = grid.site(site)?;
        let names = &grid.buses()[bus].circuits;
        let position = |name: &str| {
            let usual = grid.find(name).map_or(name, |far| &grid.buses()[far].name);
            let exact = names.iter().position(|own| own == usual);
            exact.or_else(|| names.iter().position(|own| own.eq_ignore_ascii_case(name)))
        };
        let Some(mut rest) = list else {
            return Some(
                Self { bus, device: device.clone(), circuits: Vec::new() }
                    .with_device(grid, device),
            );
        };
        let mut circuits = Vec::new();
        while !rest.is_empty() {
            let mut ends =
                [rest.len()].into_iter().chain(rest.rmatch_indices('+').map(|plus| plus.0));
            let (circuit, end) = ends.find_map(|end| Some((position(&rest[..end])?, end)))?;
            circuits.push(circuit);
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        Some(Self { bus, device, circuits })
    }

    /// Keeps the circuits that the new device has inputs for, and fills any that are left.
    pub fn with_device(mut self, grid: &Grid, device: Device) -> Self {
        for circuit in 0..grid.buses()[self.bus].circuits.len() {
            if !self.circuits.contains(&circuit) {
                self.circuits.push(circuit);
            }
        }
        self.circuits.truncate(device.circuits.unwrap_or(usize::MAX));
        Self { device, ..self }
    }

    pub fn circuit_names(&self, grid: &Grid) -> Vec<String> {
        self.circuits
            .iter()
            .map(|&circuit| grid.buses()[self.bus].circuits[circuit].clone())
            .collect()
    }

    pub fn written(&self, grid: &Grid) -> String {
        let (bus, device) = (&grid.buses()[self.bus], &self.device.name);
        let reads_all = self.device.circuits.is_none() && self.circuits.len() == bus.circuits.len();
        match reads_all || self.circuits.is_empty() {
            true => format!("{}@{device}", bus.name),
            false => format!("{}/{}@{device}", bus.name, self.circuit_names(grid).join("+")),
        }
    }
}

impl Grid {
    /// The bus that a circuit leads to; `None` for the load or the source of its own bus.
    pub fn far_end(&self, bus: usize, circuit: &str) -> Option<usize> {
        let far = self.find(circuit)?;
        self.buses()[far].circuits.contains(&self.buses()[bus].name).then_some(far)
    }

    /// What a meter at this bus reads, as in "toward 7 and its load".
    pub fn in_words(&self, bus: usize, circuits: &[String]) -> String {
        let word = |circuit: &String| match self.far_end(bus, circuit) {
            Some(_) => format!("toward {}", self.title_of(circuit)),
            None => format!("its {}", circuit.trim_start_matches("own-")),
        };
        match circuits.len() {
            0 => "voltage only".into(),
            count if count > 2 && count == self.buses()[bus].circuits.len() => {
                "every circuit".into()
            }
            _ => circuits.iter().map(word).collect::<Vec<_>>().join(" and "),
        }
    }
}
