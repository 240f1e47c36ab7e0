//! XYCurve.

use std::rc::Rc;

use pmuplan_grid::feeder;

use super::prelude::*;

#[derive(Clone, Default)]
pub struct Curve {
    count: Option<usize>,
    x: Rc<[f64]>,
    y: Rc<[f64]>,
}

impl Curve {
    pub fn of(curve: ObjectRef, circuit: &Circuit) -> Outcome<feeder::Curve> {
        let Self { count, x, y } = circuit.model(curve)?;
        let points = x.iter().zip(y.iter()).take(count.unwrap_or(usize::MAX));
        let points: Vec<_> = points.map(|(&x, &y)| [x, y]).collect();
        circuit.budget.spend(points.len())?;
        if points.is_empty() {
            return Err(format!("{} has no points", circuit.objects[curve].title()));
        }
        Ok(feeder::Curve(points))
    }
}

impl Model for Curve {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "npts" => self.count = Some(value.whole(0, u32::MAX as usize)?),
            "xarray" => self.x = value.numbers()?.into(),
            "yarray" => self.y = value.numbers()?.into(),
            "csvfile" => {
                self.x = value.disk.column(value.text, 0, false)?.into();
                self.y = value.disk.column(value.text, 1, false)?.into();
            }
            "points" | "sngfile" | "dblfile" => {
                let pairs = match property {
                    "points" => Value { text: &value.text.replace(['(', ')', '|'], " "), ..*value }
                        .numbers()?,
                    _ => value.disk.floats(value.text, property == "dblfile")?,
                };
                [self.x, self.y] =
                    [0, 1].map(|axis| pairs.iter().copied().skip(axis).step_by(2).collect());
            }
            _ => {}
        }
        circuit.budget.spend(self.x.len() + self.y.len())
    }
}
