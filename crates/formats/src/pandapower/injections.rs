//! Sources, generators, loads and shunts.

use std::collections::{BTreeMap, HashMap};

use num_complex::Complex64;
use pmuplan_grid::Result;
use pmuplan_grid::feeder::{Branch, Bus, BusRef, LoadConnection, Response, Source};

use super::Builder;
use super::frames::Row;
use crate::generators::{Generator, holding_connections};

/// What pandapower takes for a reactive limit that is not given.
const NO_LIMIT_MVAR: f64 = 1e9;

type Demand = fn(Row) -> Result<Complex64>;

/// The tables of fixed demands, and what a row draws before scaling.
const DEMANDS: [(&str, Demand); 8] = [
    ("load", |row| row.complex("p_mw", "q_mvar")),
    ("storage", |row| row.complex("p_mw", "q_mvar")),
    ("sgen", |row| Ok(-row.complex("p_mw", "q_mvar")?)),
    ("motor", motor),
    ("ward", |row| row.complex("ps_mw", "qs_mvar")),
    ("xward", |row| row.complex("ps_mw", "qs_mvar")),
    ("asymmetric_load", all_phases),
    ("asymmetric_sgen", |row| Ok(-all_phases(row)?)),
];

/// For each group of fused buses, the voltage that is held and the generators that hold it.
type Held = BTreeMap<usize, (f64, Vec<Generator>)>;

impl Builder<'_> {
    pub(super) fn add_injections(&mut self) -> Result<()> {
        self.add_sources()?;
        self.add_demands()?;
        self.add_generators()?;
        self.add_shunts()
    }

    /// Visits the rows that are in service at a bus that is.
    fn each_live(
        &mut self,
        table: &'static str,
        mut add: impl FnMut(&mut Self, Row, BusRef) -> Result<()>,
    ) -> Result<()> {
        self.each(table, |builder, row| {
            let bus = builder.bus(row, "bus")?;
            if row.in_service()? && builder.live[bus.0] { add(builder, row, bus) } else { Ok(()) }
        })
    }

    fn add_sources(&mut self) -> Result<()> {
        let mut voltages = HashMap::new();
        for table in ["ext_grid", "gen"] {
            self.each_live(table, |builder, row, bus| {
                if table == "gen" && !row.flag("slack")? {
                    return Ok(());
                }
                let ignored = builder.option_is("calculate_voltage_angles", false);
                let angle = if ignored { 0.0 } else { row.or("va_degree", 0.0)?.to_radians() };
                let voltage = Complex64::from_polar(row.positive("vm_pu")?, angle);
                match voltages.insert(builder.fused.find_mut(bus.0), voltage) {
                    None => builder.feeder.sources.push(Source::balanced(bus, voltage)),
                    Some(other) if table == "gen" || (other - voltage).norm() < 1e-8 => {}
                    Some(_) => {
                        return Err(row.fault("another grid holds its bus at another voltage"));
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn add_demands(&mut self) -> Result<()> {
        let responses = self.responses()?;
        for (table, demand) in DEMANDS {
            self.each_live(table, |builder, row, bus| {
                let demand_mva = demand(row)? * row.or("scaling", 1.0)?;
                if demand_mva == Complex64::ZERO {
                    return Ok(());
                }
                let shares =
                    responses.get(&builder.fused.find_mut(bus.0)).copied().unwrap_or_default();
                if shares.iter().zip(zip_shares(row)?).any(|(bus, own)| (bus - own).abs() > 1e-9) {
                    builder.warn(
                        "As in runpp, everything at a bus follows the mean voltage dependence of \
                         the loads there.",
                    );
                }
                let [zp, ip, zq, iq] = shares;
                let response = (shares != [0.0; 4]).then(|| Response::zip([zp, ip], [zq, iq]));
                let connection = LoadConnection {
                    name: row.name(),
                    response,
                    ..LoadConnection::balanced(bus, demand_mva)
                };
                builder.feeder.connections.push(connection);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The mean shares of the loads at each bus. Among fused buses, the last one's count.
    fn responses(&mut self) -> Result<HashMap<usize, [f64; 4]>> {
        let mut loads = BTreeMap::<usize, Vec<[f64; 4]>>::new();
        if !self.option_is("voltage_depend_loads", false) {
            self.each_live("load", |_, row, bus| {
                loads.entry(bus.0).or_default().push(zip_shares(row)?);
                Ok(())
            })?;
        }
        let mean = |loads: &[[f64; 4]]| {
            [0, 1, 2, 3]
                .map(|at| loads.iter().map(|load| load[at]).sum::<f64>() / loads.len() as f64)
        };
        Ok(loads.iter().map(|(&bus, loads)| (self.fused.find_mut(bus), mean(loads))).collect())
    }

    fn add_generators(&mut self) -> Result<()> {
        let mut held = Held::new();
        self.each_live("gen", |builder, row, bus| {
            let output_mw = row.number("p_mw")? * row.or("scaling", 1.0)?;
            builder.hold(&mut held, row, bus, output_mw, "")
        })?;
        self.each("dcline", |builder, row| {
            if !row.in_service()? {
                return Ok(());
            }
            let flow_mw = row.number("p_mw")?;
            let kept = 1.0 - row.or("loss_percent", 0.0)? / 100.0;
            let is_forward = flow_mw > 0.0 || builder.net.is_version_2();
            let (ends, sent_mw) =
                if is_forward { (["from", "to"], flow_mw) } else { (["to", "from"], -flow_mw) };
            let outputs_mw = [-sent_mw, sent_mw * kept - row.or("loss_mw", 0.0)?];
            ends.into_iter().zip(outputs_mw).try_for_each(|(end, output_mw)| {
                let bus = builder.bus(row, &format!("{end}_bus"))?;
                builder.hold(&mut held, row, bus, output_mw, &format!("_{end}"))
            })
        })?;
        self.each_live("xward", |builder, row, bus| {
            let (inner, kv) = (BusRef(builder.feeder.buses.len()), builder.kv(bus));
            let impedance_pu = row.complex("r_ohm", "x_ohm")? / (kv * kv);
            builder.feeder.buses.push(Bus {
                name: format!("xward{}", row.index),
                kv,
                ..Bus::default()
            });
            builder.feeder.branches.push(Branch::balanced(
                [bus, inner],
                impedance_pu,
                Complex64::ZERO,
            ));
            builder.fused.new_set();
            builder.warn(
                "Each xward has an inner bus, named xward and its index: forbid units there.",
            );
            builder.hold(&mut held, row, inner, 0.0, "")
        })?;
        let connections =
            held.values().flat_map(|(voltage_pu, all)| holding_connections(all, *voltage_pu));
        self.feeder.connections.extend(connections);
        Ok(())
    }

    /// `end` is the part of the column names that tells the ends of a DC line apart.
    fn hold(
        &mut self,
        held: &mut Held,
        row: Row,
        bus: BusRef,
        output_mw: f64,
        end: &str,
    ) -> Result<()> {
        let voltage_pu = row.positive(&format!("vm{end}_pu"))?;
        let (agreed, all) =
            held.entry(self.fused.find_mut(bus.0)).or_insert((voltage_pu, Vec::new()));
        if (*agreed - voltage_pu).abs() > 1e-5 {
            return Err(row.fault("another generator holds its bus at another voltage"));
        }
        let limits_mvar = [
            row.or(&format!("min_q{end}_mvar"), -NO_LIMIT_MVAR)?,
            row.or(&format!("max_q{end}_mvar"), NO_LIMIT_MVAR)?,
        ];
        all.push(Generator { name: row.name(), bus, output_mw, limits_mvar });
        Ok(())
    }

    fn add_shunts(&mut self) -> Result<()> {
        let frame = self.net.frame("shunt_characteristic_table")?;
        let table = frame.characteristics();
        self.each_live("shunt", |builder, row, bus| {
            let demand_mva = match row.flag("step_dependency_table")? {
                true => row.characteristic(&table, "step")?.complex("p_mw", "q_mvar")?,
                false => row.complex("p_mw", "q_mvar")? * row.or("step", 1.0)?,
            };
            let rated_kv =
                row.get("vn_kv").map_or(Ok(builder.kv(bus)), |_| row.positive("vn_kv"))?;
            builder.add_shunt(bus, demand_mva.conj() * (builder.kv(bus) / rated_kv).powi(2));
            Ok(())
        })?;
        ["ward", "xward"].into_iter().try_for_each(|table| {
            self.each_live(table, |builder, row, bus| {
                builder.add_shunt(bus, row.complex("pz_mw", "qz_mvar")?.conj());
                Ok(())
            })
        })
    }
}

/// Of constant impedance and constant current, in P and then in Q. Version 2 has one pair.
fn zip_shares(row: Row) -> Result<[f64; 4]> {
    let share = |own, both| -> Result<f64> { Ok(row.or(own, row.or(both, 0.0)?)? / 100.0) };
    Ok([
        share("const_z_p_percent", "const_z_percent")?,
        share("const_i_p_percent", "const_i_percent")?,
        share("const_z_q_percent", "const_z_percent")?,
        share("const_i_q_percent", "const_i_percent")?,
    ])
}

fn motor(row: Row) -> Result<Complex64> {
    let shaft_mw = row.number("pn_mech_mw")? * row.or("loading_percent", 100.0)? / 100.0;
    let active_mw = shaft_mw * 100.0 / row.positive("efficiency_percent")?;
    Ok(Complex64::new(active_mw, active_mw.abs() * row.positive("cos_phi")?.acos().tan()))
}

fn all_phases(row: Row) -> Result<Complex64> {
    let phase = |phase| row.complex(&format!("p_{phase}_mw"), &format!("q_{phase}_mvar"));
    ["a", "b", "c"].map(phase).into_iter().sum()
}
