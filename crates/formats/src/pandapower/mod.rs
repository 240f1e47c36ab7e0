//! The JSON and workbooks that pandapower 2 and 3 write, with the meanings of `runpp`.

mod branches;
mod excel;
mod frames;
mod injections;
mod taps;
mod transformers;

use std::collections::{BTreeMap, HashMap, HashSet};

use petgraph::unionfind::UnionFind;
use pmuplan_grid::feeder::{Bus, BusRef};
use pmuplan_grid::{Feeder, Result};
use serde_json::Value;

pub(super) use self::excel::is_workbook;
use self::frames::{Net, Row, strict_json};
use crate::sheet::Sheet;

/// Of the file format, which changes less often than pandapower's own.
const NEWEST_MAJOR_VERSION: u32 = 3;
/// Devices that would change the voltages, and that have no model here.
const UNMODELLED: [&str; 7] =
    ["svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "b2b_vsc"];
const UNMODELLED_OPTIONS: [&str; 5] =
    ["enforce_q_lims", "enforce_p_lims", "distributed_slack", "consider_line_temperature", "tdpf"];

pub(super) fn read(path: &str, text: &str) -> Result<Feeder> {
    build(&Net::parse(path, text)?)
}

pub(super) fn read_workbook(path: &str, sheets: &[Sheet]) -> Result<Feeder> {
    let (net, warnings) = excel::net(path, sheets)?;
    let mut feeder = build(&net)?;
    feeder.warnings.extend(warnings);
    Ok(feeder)
}

fn build(net: &Net) -> Result<Feeder> {
    if net.figure("sn_kva").is_some() {
        return Err(net.fault("it is from pandapower 1; open it in pandapower and save it again"));
    }
    let mut builder = Builder {
        net,
        feeder: Feeder::default(),
        by_index: HashMap::new(),
        live: Vec::new(),
        fused: UnionFind::new(0),
        open_switches: HashSet::new(),
        idle_taps: BTreeMap::new(),
    };
    builder.note_what_is_left_out()?;
    builder.add_buses()?;
    builder.each("switch", Builder::add_switch)?;
    builder.each("line", Builder::add_line)?;
    builder.each("impedance", Builder::add_impedance)?;
    builder.add_transformers()?;
    builder.add_injections()?;
    if builder.feeder.sources.is_empty() {
        return Err(net.fault("no external grid or slack generator is in service"));
    }
    Ok(builder.feeder)
}

struct Builder<'a> {
    net: &'a Net<'a>,
    feeder: Feeder,
    by_index: HashMap<i64, BusRef>,
    /// Whether each bus is in service.
    live: Vec<bool>,
    /// The buses that closed switches make one.
    fused: UnionFind<usize>,
    /// The kind of element, its index and the bus.
    open_switches: HashSet<(&'static str, i64, BusRef)>,
    /// The transformers whose tap position does nothing, by the column that they lack.
    idle_taps: BTreeMap<String, Vec<String>>,
}

impl Builder<'_> {
    fn each(
        &mut self,
        table: &'static str,
        mut add: impl FnMut(&mut Self, Row) -> Result<()>,
    ) -> Result<()> {
        self.net.frame(table)?.rows().try_for_each(|row| add(self, row))
    }

    fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.feeder.warnings.contains(&warning) {
            self.feeder.warnings.push(warning);
        }
    }

    fn option_is(&self, name: &str, value: impl Into<Value>) -> bool {
        self.net.option(name) == Some(&value.into())
    }

    fn bus(&self, row: Row, column: &str) -> Result<BusRef> {
        let index = row.reference(column)?;
        let missing = || row.fault(format!("its {column} {index} is not in the bus table"));
        self.by_index.get(&index).copied().ok_or_else(missing)
    }

    fn kv(&self, bus: BusRef) -> f64 {
        self.feeder.buses[bus.0].kv
    }

    fn note_what_is_left_out(&mut self) -> Result<()> {
        let is_newer = |version: &&str| {
            version.split('.').next().and_then(|major| major.parse().ok())
                > Some(NEWEST_MAJOR_VERSION)
        };
        if let Some(version) = self.net.format_version().filter(is_newer) {
            self.warn(format!(
                "The file is of pandapower's format {version:.20}, and is read as one of version \
                 {NEWEST_MAJOR_VERSION}, the newest known. Compare the voltages with those of runpp."
            ));
        }
        for table in UNMODELLED {
            self.each(table, |_, row| match row.in_service()? {
                true => Err(row.fault("this device is not modelled; take it out of service")),
                false => Ok(()),
            })?;
        }
        for option in UNMODELLED_OPTIONS {
            if self.option_is(option, true) {
                self.warn(format!("The power flow option {option} is not applied."));
            }
        }
        if self.net.frame("controller").map_or(true, |frame| frame.rows().next().is_some()) {
            self.warn("Controllers are not run: taps and set points stay as saved.");
        }
        Ok(())
    }

    fn add_buses(&mut self) -> Result<()> {
        let results = self.net.frame("res_bus").ok();
        let solved = |row: Row| {
            let (magnitude, degrees) = (row.positive("vm_pu").ok()?, row.number("va_degree").ok()?);
            Some((row.index, num_complex::Complex64::from_polar(magnitude, degrees.to_radians())))
        };
        let starts: HashMap<_, _> =
            results.iter().flat_map(|f| f.rows()).filter_map(solved).collect();
        self.each("bus", |builder, row| {
            if builder.by_index.insert(row.index, BusRef(builder.live.len())).is_some() {
                return Err(row.fault("the index is used twice"));
            }
            builder.live.push(row.in_service()?);
            builder.feeder.buses.push(Bus {
                name: row.index.to_string(),
                label: Some(row.name())
                    .filter(|name| *name != row.index.to_string())
                    .unwrap_or_default(),
                kv: row.positive("vn_kv")?,
                position: row.get("geo").and_then(point),
                start_pu: starts.get(&row.index).copied(),
            });
            Ok(())
        })?;
        self.fused = UnionFind::new(self.live.len());
        // Version 2 keeps coordinates apart. They only serve the drawing, so faults are passed over.
        for row in self.net.frame("bus_geodata").iter().flat_map(|frame| frame.rows()) {
            if let (Some(bus), Ok(at)) = (self.by_index.get(&row.index), row.complex("x", "y")) {
                self.feeder.buses[bus.0].position = Some([at.re, at.im]);
            }
        }
        Ok(())
    }
}

/// From GeoJSON, or from text that holds it. A workbook quotes that text once more.
fn point(geo: &Value) -> Option<[f64; 2]> {
    let unquoted = |value: &Value| strict_json(value.as_str()?).ok();
    let parsed = unquoted(geo).map(|once| unquoted(&once).unwrap_or(once));
    let coordinates = parsed.as_ref().unwrap_or(geo).get("coordinates")?;
    Some([coordinates.get(0)?.as_f64()?, coordinates.get(1)?.as_f64()?])
}
