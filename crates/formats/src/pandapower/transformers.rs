//! Transformers with two and three windings.

use num_complex::Complex64;
use pmuplan_grid::Result;
use pmuplan_grid::feeder::{BusRef, Rating, Terminal};

use super::Builder;
use super::branches::{Section, parallel};
use super::frames::{Characteristics, Row};
use super::taps::tap_factor;

const SIDES: [&str; 3] = ["hv", "mv", "lv"];

/// Two windings. Impedances are per unit on 1 MVA and the second winding's voltage.
struct Windings {
    /// Each winding's voltage at its tap, over that of its bus. The angle is the phase shift.
    turns: [Complex64; 2],
    leakage_pu: Complex64,
    /// The part of the leakage that lies before the magnetising branch.
    first_leakage_pu: Complex64,
    magnetising_pu: Complex64,
}

impl Builder<'_> {
    pub(super) fn add_transformers(&mut self) -> Result<()> {
        let frame = self.net.frame("trafo_characteristic_table")?;
        let table = frame.characteristics();
        self.each("trafo", |builder, row| builder.add_two_windings(row, &table))?;
        self.each("trafo3w", |builder, row| builder.add_three_windings(row, &table))?;
        self.report_idle_taps();
        Ok(())
    }

    fn add_two_windings(&mut self, row: Row, table: &Characteristics) -> Result<()> {
        let ends = [self.bus(row, "hv_bus")?, self.bus(row, "lv_bus")?];
        let open = ends.map(|end| self.is_open("t", row, end));
        let has_dead_end = (0..2).any(|end| !open[end] && !self.live[ends[end].0]);
        if !row.in_service()? || has_dead_end || self.neglects(&open) {
            self.feeder.open_ties.push(ends);
            return Ok(());
        }
        let at_tap = self.at_tap(row, table)?;
        self.note_idle_tap(row, "tap", at_tap, &["hv", "lv"])?;
        self.note_idle_tap(row, "tap2", None, &["hv", "lv"])?;
        let mut turns = [
            self.shift(row, "shift_degree")? * row.positive("vn_hv_kv")? / self.kv(ends[0]),
            Complex64::from(row.positive("vn_lv_kv")? / self.kv(ends[1])),
        ];
        for (changer, at_tap) in [("tap", at_tap), ("tap2", None)] {
            let side = row.text(&format!("{changer}_side"));
            if let Some(end) = ["hv", "lv"].iter().position(|&name| name == side) {
                turns[end] *= tap_factor(row, changer, at_tap)?;
            }
        }
        let (rating_mva, parallel) = (row.positive("sn_mva")?, parallel(row)?);
        let leakage_pu = leakage(at_tap.unwrap_or(row), "")? / (rating_mva * parallel);
        let windings = Windings {
            turns,
            leakage_pu,
            first_leakage_pu: Complex64::new(
                leakage_pu.re * row.or("leakage_resistance_ratio_hv", 0.5)?,
                leakage_pu.im * row.or("leakage_reactance_ratio_hv", 0.5)?,
            ),
            magnetising_pu: magnetising(row, rating_mva)? * parallel,
        };
        let ratings =
            [self.rating(row, "sn_mva", 0, ends[0])?, self.rating(row, "sn_mva", 2, ends[1])?];
        self.connect(row, ends, open.map(|open| !open), self.section(&windings), ratings);
        Ok(())
    }

    /// The rated current of the winding on one of [`SIDES`].
    fn rating(&self, row: Row, column: &str, side: usize, bus: BusRef) -> Result<Option<Rating>> {
        let mva = super::branches::rated(row, column) * parallel(row)?;
        Ok(Rating::stated(mva * self.kv(bus) / row.positive(&format!("vn_{}_kv", SIDES[side]))?))
    }

    /// Three sections meet at a star point, which is then eliminated.
    fn add_three_windings(&mut self, row: Row, table: &Characteristics) -> Result<()> {
        let buses = [self.bus(row, "hv_bus")?, self.bus(row, "mv_bus")?, self.bus(row, "lv_bus")?];
        let in_service = row.in_service()?;
        let open = buses.map(|bus| self.is_open("t3", row, bus));
        let closed = [0, 1, 2].map(|side| in_service && !open[side] && self.live[buses[side].0]);
        let broken = (1..3).filter(|&side| !closed[0] || !closed[side]);
        self.feeder.open_ties.extend(broken.map(|side| [buses[0], buses[side]]));
        if !closed.contains(&true) {
            return Ok(());
        }
        let arms = self.arms(row, table, buses.map(|bus| self.kv(bus)))?;
        let mut star = Complex64::ZERO;
        if self.option_is("trafo3w_losses", "star") {
            let scale = (self.kv(buses[0]) / row.positive("vn_hv_kv")?).powi(2);
            star += magnetising(row, row.positive("sn_hv_mva")?)? * scale;
        }
        // For each closed terminal: its own admittance, and those to and from the star point.
        let (mut terminals, mut couplings) = (Vec::new(), Vec::new());
        for (side, arm) in arms.iter().enumerate() {
            let (outer, inner) = if side == 0 { (0, 1) } else { (1, 0) };
            if closed[side] {
                // The phase shift stays at the terminal, where the power flow's start looks for it.
                let tap = Complex64::cis(if side == 0 { arm.tap.arg() } else { -arm.tap.arg() });
                let y = arm.matrix();
                star += y[inner][inner];
                couplings.push((
                    y[outer][outer],
                    y[outer][inner] * tap.conj(),
                    y[inner][outer] * tap,
                ));
                let rating =
                    self.rating(row, &format!("sn_{}_mva", SIDES[side]), side, buses[side])?;
                terminals.push(Terminal { tap, rating, ..Terminal::balanced(buses[side]) });
            } else if open[side] && !self.neglects(&open) {
                star += arm.dangling_from(inner);
            }
        }
        let mut matrix = Vec::new();
        for (at, &(own, to_star, _)) in couplings.iter().enumerate() {
            let diagonal = matrix.len() + at;
            matrix.extend(couplings.iter().map(|&(.., from_star)| -to_star * from_star / star));
            matrix[diagonal] += own;
        }
        self.add_matrix(row, terminals, matrix);
        Ok(())
    }

    /// From the high-voltage bus to the star point, and from there to the other two.
    fn arms(
        &mut self,
        row: Row,
        table: &Characteristics,
        bus_kv: [f64; 3],
    ) -> Result<Vec<Section>> {
        let at_tap = self.at_tap(row, table)?;
        self.note_idle_tap(row, "tap", at_tap, &SIDES)?;
        let ratings = SIDES.iter().map(|side| row.positive(&format!("sn_{side}_mva")));
        let ratings_mva = ratings.collect::<Result<Vec<_>>>()?;
        // Each short-circuit voltage is between its side and the next, on the smaller rating.
        let between = |side: usize| -> Result<Complex64> {
            let rating_mva = ratings_mva[side % 3].min(ratings_mva[(side + 1) % 3]);
            Ok(leakage(at_tap.unwrap_or(row), &format!("_{}", SIDES[side % 3]))? / rating_mva)
        };
        let star_turns = Complex64::from(row.positive("vn_hv_kv")? / bus_kv[0]);
        let losses = self.net.option("trafo3w_losses").and_then(|side| side.as_str());
        let loss_side =
            if row.has("loss_side") { row.text("loss_side") } else { losses.unwrap_or("hv") };
        let mut arms = Vec::new();
        for (side, name) in SIDES.into_iter().enumerate() {
            let (mut inner, mut outer) = (star_turns, Complex64::ONE);
            outer *= row.positive(&format!("vn_{name}_kv"))? / bus_kv[side];
            outer /= self.shift(row, &format!("shift_{name}_degree"))?;
            match (row.text("tap_side") == name, row.flag("tap_at_star_point")?) {
                (false, _) => {}
                (true, false) => outer *= tap_factor(row, "tap", at_tap)?,
                (true, true) if at_tap.is_none() && row.get("tap_step_degree").is_none() => self.warn(
                    "A tap changer at a star point has no tap_step_degree, so it is ignored, as \
                     runpp ignores it.",
                ),
                (true, true) if self.net.is_version_2() => inner *= 2.0 - tap_factor(row, "tap", None)?,
                (true, true) => inner /= tap_factor(row, "tap", at_tap)?,
            }
            let leakage_pu = (between(side)? + between(side + 2)? - between(side + 1)?) / 2.0;
            if leakage_pu == Complex64::ZERO {
                return Err(row.fault(format!("its {name} winding comes to zero impedance")));
            }
            arms.push(self.section(&Windings {
                turns: if side == 0 { [outer, inner] } else { [inner, outer] },
                leakage_pu,
                first_leakage_pu: leakage_pu / 2.0,
                magnetising_pu: magnetising(row, ratings_mva[side])? * f64::from(loss_side == name),
            }));
        }
        Ok(arms)
    }

    /// The π section that acts as pandapower's T.
    fn section(&self, windings: &Windings) -> Section {
        let &Windings { turns, leakage_pu, first_leakage_pu: first, magnetising_pu } = windings;
        let second = leakage_pu - first;
        let (impedance, shunts) =
            if self.option_is("trafo_model", "pi") || leakage_pu == Complex64::ZERO {
                (leakage_pu, [magnetising_pu / 2.0; 2])
            } else {
                let impedance = leakage_pu + first * second * magnetising_pu;
                (impedance, [second, first].map(|far| far * magnetising_pu / impedance))
            };
        let scale = turns[1].norm_sqr();
        Section {
            tap: turns[0] / turns[1],
            impedance_pu: impedance * scale,
            shunts_pu: shunts.map(|shunt| shunt / scale),
        }
    }

    fn shift(&self, row: Row, column: &str) -> Result<Complex64> {
        let ignored = self.option_is("calculate_voltage_angles", false);
        Ok(Complex64::cis(if ignored { 0.0 } else { row.or(column, 0.0)?.to_radians() }))
    }
}

/// Per unit on the rating.
fn leakage(row: Row, side: &str) -> Result<Complex64> {
    let total = row.number(&format!("vk{side}_percent"))? / 100.0;
    let resistance = row.number(&format!("vkr{side}_percent"))? / 100.0;
    if resistance.abs() > total.abs() {
        return Err(row.fault(format!("vkr{side}_percent exceeds vk{side}_percent")));
    }
    Ok(Complex64::new(resistance, (total * total - resistance * resistance).sqrt().copysign(total)))
}

fn magnetising(row: Row, rating_mva: f64) -> Result<Complex64> {
    let (loss_mw, total_mva) =
        (row.or("pfe_kw", 0.0)? / 1e3, row.or("i0_percent", 0.0)? / 100.0 * rating_mva);
    Ok(Complex64::new(loss_mw, -(total_mva * total_mva - loss_mw * loss_mw).max(0.0).sqrt()))
}
