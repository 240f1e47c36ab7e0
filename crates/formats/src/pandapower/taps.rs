//! The tap changers of transformers.

use num_complex::Complex64;
use pmuplan_grid::Result;
use pmuplan_grid::network::listed;

use super::Builder;
use super::frames::{Characteristics, Row};

impl Builder<'_> {
    /// The transformer's figures at its present tap, if a table gives them.
    pub(super) fn at_tap<'t>(
        &mut self,
        row: Row,
        table: &Characteristics<'t>,
    ) -> Result<Option<Row<'t>>> {
        if row.flag("tap_dependent_impedance")? {
            self.warn("Spline characteristics are not applied: transformers keep their rated vk.");
        }
        let look_up = || row.characteristic(table, "tap_pos");
        row.flag("tap_dependency_table")?.then(look_up).transpose()
    }

    /// `runpp` says nothing of a tap position that it cannot apply, though its author meant it.
    pub(super) fn note_idle_tap(
        &mut self,
        row: Row,
        changer: &str,
        at_tap: Option<Row>,
        sides: &[&str],
    ) -> Result<()> {
        let figure = |name| row.optional(&format!("{changer}_{name}"));
        let neutral = figure("neutral")?;
        if figure("pos")?.is_none_or(|position| position == neutral.unwrap_or(0.0)) {
            return Ok(());
        }
        let has_step = [figure("step_percent")?, figure("step_degree")?]
            .iter()
            .flatten()
            .any(|&step| step != 0.0);
        let lacks = if !sides.contains(&row.text(&format!("{changer}_side"))) {
            "side"
        } else if at_tap.is_some() {
            return Ok(());
        } else if !["Ratio", "Symmetrical", "Ideal"].contains(&kind(row, changer)?) {
            "changer_type"
        } else if neutral.is_none() {
            "neutral"
        } else if !has_step {
            "step_percent"
        } else {
            return Ok(());
        };
        self.idle_taps.entry(format!("{changer}_{lacks}")).or_default().push(row.title());
        Ok(())
    }

    pub(super) fn report_idle_taps(&mut self) {
        for (column, titles) in std::mem::take(&mut self.idle_taps) {
            self.warn(format!(
                "The tap position is ignored, as runpp ignores it, for want of a valid {column}: {}.",
                listed(titles)
            ));
        }
    }
}

/// Before version 3, a flag marked the ideal phase shifters.
fn kind<'a>(row: Row<'a>, changer: &str) -> Result<&'a str> {
    let column = format!("{changer}_changer_type");
    Ok(match row.has(&column) {
        true => row.text(&column),
        false if row.flag(&format!("{changer}_phase_shifter"))? => "Ideal",
        false => "Ratio",
    })
}

/// What a tap changer multiplies its winding's voltage by.
pub(super) fn tap_factor(row: Row, changer: &str, at_tap: Option<Row>) -> Result<Complex64> {
    if let Some(figures) = at_tap {
        let angle = figures.or("angle_deg", 0.0)?.to_radians();
        return Ok(Complex64::from_polar(figures.positive("voltage_ratio")?, angle));
    }
    let column = |name| format!("{changer}_{name}");
    let (Some(position), Some(neutral)) =
        (row.optional(&column("pos"))?, row.optional(&column("neutral"))?)
    else {
        return Ok(Complex64::ONE);
    };
    let steps = position - neutral;
    let change = steps * row.or(&column("step_percent"), 0.0)? / 100.0;
    let angle = row.or(&column("step_degree"), 0.0)?.to_radians();
    Ok(match kind(row, changer)? {
        "Ratio" | "Symmetrical" => 1.0 + Complex64::from_polar(change, angle),
        "Ideal" if angle != 0.0 && change != 0.0 => {
            return Err(
                row.fault("an ideal phase shifter takes a step in degrees or percent, not both")
            );
        }
        "Ideal" => Complex64::cis(steps * angle + 2.0 * (change / 2.0).asin()),
        _ => Complex64::ONE,
    })
}
