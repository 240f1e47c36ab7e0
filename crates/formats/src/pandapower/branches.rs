//! Lines, series impedances and switches.

use std::f64::consts::TAU;

use num_complex::Complex64;
use pmuplan_grid::Result;
use pmuplan_grid::feeder::{Branch, BranchModel, BusRef, Rating, Shunt, Terminal};

use super::Builder;
use super::frames::Row;

/// A π section behind an ideal transformer at its first end.
#[derive(Clone, Copy)]
pub(super) struct Section {
    pub tap: Complex64,
    pub impedance_pu: Complex64,
    pub shunts_pu: [Complex64; 2],
}

impl Section {
    fn series(impedance_pu: Complex64) -> Self {
        Self { tap: Complex64::ONE, impedance_pu, shunts_pu: [Complex64::ZERO; 2] }
    }

    /// The admittances between its two buses.
    pub fn matrix(&self) -> [[Complex64; 2]; 2] {
        let series = self.impedance_pu.inv();
        [
            [(series + self.shunts_pu[0]) / self.tap.norm_sqr(), -series / self.tap.conj()],
            [-series / self.tap, series + self.shunts_pu[1]],
        ]
    }

    /// What it draws at one end while the other is open.
    pub fn dangling_from(&self, end: usize) -> Complex64 {
        let (near, far) = (self.shunts_pu[end], self.shunts_pu[1 - end]);
        let admittance = near + far / (1.0 + self.impedance_pu * far);
        if end == 0 { admittance / self.tap.norm_sqr() } else { admittance }
    }
}

impl Builder<'_> {
    pub(super) fn add_switch(&mut self, row: Row) -> Result<()> {
        let (bus, closed) = (self.bus(row, "bus")?, row.or("closed", 1.0)? != 0.0);
        if let Some(kind) = ["l", "t", "t3"].into_iter().find(|&kind| kind == row.text("et")) {
            self.open_switches.extend((!closed).then_some((kind, row.reference("element")?, bus)));
            return Ok(());
        }
        if row.text("et") != "b" {
            return Err(row.fault("et must be b, l, t or t3"));
        }
        let ends = [bus, self.bus(row, "element")?];
        let closed = closed && ends.iter().all(|end| self.live[end.0]);
        let magnitude_pu = row.or("z_ohm", 0.0)?.max(0.0) / self.kv(bus).powi(2);
        if closed && magnitude_pu == 0.0 {
            self.fused.union(ends[0].0, ends[1].0);
        }
        let r_over_x = self.net.option("switch_rx_ratio").and_then(|ratio| ratio.as_f64());
        let direction = Complex64::new(r_over_x.unwrap_or(2.0), 1.0);
        let section = Section::series(direction * (magnitude_pu / direction.norm()));
        self.connect(row, ends, [closed; 2], section, [None; 2]);
        Ok(())
    }

    pub(super) fn is_open(&self, kind: &'static str, row: Row, bus: BusRef) -> bool {
        self.open_switches.contains(&(kind, row.index, bus))
    }

    /// Whether an open switch takes the whole branch out, charging and all.
    pub(super) fn neglects(&self, open: &[bool]) -> bool {
        open.contains(&true) && self.option_is("neglect_open_switch_branches", true)
    }

    pub(super) fn add_line(&mut self, row: Row) -> Result<()> {
        let ends = [self.bus(row, "from_bus")?, self.bus(row, "to_bus")?];
        let open = ends.map(|end| self.is_open("l", row, end));
        let is_out = !row.in_service()? || self.neglects(&open);
        let section = match self.line_section(row, ends) {
            // A line that is out of service may lack its figures.
            Err(_) if is_out => {
                self.feeder.open_ties.push(ends);
                return Ok(());
            }
            section => section?,
        };
        let closed = [0, 1].map(|end| self.live[ends[end].0] && !open[end] && !is_out);
        let amperes = 1e3 * rated(row, "max_i_ka") * parallel(row)?;
        let ratings = ends.map(|end| Rating::from_amperes(amperes, self.kv(end)));
        self.connect(row, ends, closed, section, ratings);
        Ok(())
    }

    fn line_section(&self, row: Row, ends: [BusRef; 2]) -> Result<Section> {
        let base_ohm = self.kv(ends[0]).powi(2);
        let (length_km, parallel) = (row.number("length_km")?, parallel(row)?);
        let hertz = self.net.figure("f_hz").unwrap_or(50.0);
        let siemens_per_km = Complex64::new(
            row.or("g_us_per_km", 0.0)? * 1e-6,
            TAU * hertz * row.or("c_nf_per_km", 0.0)? * 1e-9,
        );
        let ohms = row.complex("r_ohm_per_km", "x_ohm_per_km")? * length_km / parallel;
        Ok(Section {
            shunts_pu: [siemens_per_km * (length_km * parallel * base_ohm / 2.0); 2],
            ..Section::series(ohms / base_ohm)
        })
    }

    pub(super) fn add_impedance(&mut self, row: Row) -> Result<()> {
        let ends = [self.bus(row, "from_bus")?, self.bus(row, "to_bus")?];
        if !row.in_service()? || ends.iter().any(|end| !self.live[end.0]) {
            self.feeder.open_ties.push(ends);
            return Ok(());
        }
        let base_mva = row.positive("sn_mva")?;
        let shunt = |g, b| -> Result<_> { Ok(Complex64::new(row.or(g, 0.0)?, row.or(b, 0.0)?)) };
        let shunts_pu = [shunt("gf_pu", "bf_pu")?, shunt("gt_pu", "bt_pu")?].map(|y| y * base_mva);
        let section = |r, x| -> Result<_> {
            Ok(Section { shunts_pu, ..Section::series(row.complex(r, x)? / base_mva) })
        };
        let (forward, backward) = (section("rft_pu", "xft_pu")?, section("rtf_pu", "xtf_pu")?);
        if forward.impedance_pu == backward.impedance_pu {
            self.connect(row, ends, [true; 2], forward, [None; 2]);
        } else {
            let matrix = [forward.matrix()[0], backward.matrix()[1]].concat();
            self.add_matrix(row, ends.map(Terminal::balanced).to_vec(), matrix);
        }
        Ok(())
    }

    pub(super) fn connect(
        &mut self,
        row: Row,
        ends: [BusRef; 2],
        closed: [bool; 2],
        section: Section,
        ratings: [Option<Rating>; 2],
    ) {
        let [first, second] = section.shunts_pu;
        let mut branch = Branch::balanced(ends, section.impedance_pu, first + second);
        branch.terminals[0].tap = section.tap;
        branch.terminals.iter_mut().zip(ratings).for_each(|(end, rating)| end.rating = rating);
        if first != second {
            let untapped = Section { tap: Complex64::ONE, ..section };
            branch.model = BranchModel::AdmittancePu(untapped.matrix().concat());
        }
        branch.name = row.title();
        if closed == [true; 2] {
            return self.feeder.branches.push(branch);
        }
        let shunts = self.feeder.shunts.len();
        if let Some(end) = closed.iter().position(|&closed| closed) {
            self.add_shunt(ends[end], section.dangling_from(end));
        }
        match ends.iter().all(|end| self.live[end.0]) {
            true => self.feeder.add_tie(branch, (shunts..self.feeder.shunts.len()).next()),
            false => self.feeder.open_ties.push(ends),
        }
    }

    pub(super) fn add_matrix(
        &mut self,
        row: Row,
        terminals: Vec<Terminal>,
        matrix: Vec<Complex64>,
    ) {
        let model = BranchModel::AdmittancePu(matrix);
        self.feeder.branches.push(Branch { name: row.title(), terminals, model });
    }

    pub(super) fn add_shunt(&mut self, bus: BusRef, admittance_pu: Complex64) {
        if admittance_pu != Complex64::ZERO {
            self.feeder.shunts.push(Shunt::balanced(bus, admittance_pu));
        }
    }
}

pub(super) fn parallel(row: Row) -> Result<f64> {
    if row.get("parallel").is_some() { row.positive("parallel") } else { Ok(1.0) }
}

/// A rating times its derating factor; 0 if there is none. 99999 is the converters' "no limit".
pub(super) fn rated(row: Row, column: &str) -> f64 {
    let figure = |column| row.optional(column).ok().flatten();
    figure(column).filter(|&rating| rating != 99999.0).unwrap_or(0.0) * figure("df").unwrap_or(1.0)
}
