//! XYCurve and LoadShape, as far as they affect a snapshot.

use std::rc::Rc;

use super::prelude::*;

#[derive(Clone, Default)]
pub struct Curve {
    count: Option<usize>,
    x: Rc<[f64]>,
    y: Rc<[f64]>,
}

impl Curve {
    /// Straight between the points and beyond the ends; 1 without a curve.
    pub fn value(curve: Option<ObjectRef>, at: f64, circuit: &Circuit) -> Outcome<f64> {
        let Some(curve) = curve else { return Ok(1.0) };
        let Self { count, x, y } = circuit.model(curve)?;
        Ok(match x.len().min(y.len()).min(count.unwrap_or(usize::MAX)) {
            0 => return Err(format!("{} has no points", circuit.objects[curve].title())),
            1 => y[0],
            count => {
                let i = x[1..count - 1].partition_point(|&x| x < at);
                y[i] + (y[i + 1] - y[i]) * (at - x[i]) / (x[i + 1] - x[i])
            }
        })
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

/// A property that holds a series, left unread: shapes are long, and seldom matter.
struct Series {
    property: String,
    text: String,
    folder: String,
}

#[derive(Clone, Default)]
pub struct LoadShape {
    /// It holds kW and kvar, and its peak replaces the size of a load that is given it.
    actual: bool,
    count: Option<usize>,
    /// The files' first column holds the hours.
    timed: bool,
    normalised: bool,
    kw: Option<Rc<Series>>,
    kvar: Option<Rc<Series>>,
    peak: Option<Complex64>,
}

impl LoadShape {
    /// The kW and kvar at the peak of the shape of this name, if it holds actual values.
    pub fn actual_peak(name: &Value, circuit: &mut Circuit) -> Outcome<Option<Complex64>> {
        let Ok(shape) = circuit.find("LoadShape", name.text) else { return Ok(None) };
        let shape: &mut Self = circuit.model_mut(shape)?;
        if shape.actual && shape.peak.is_none() {
            let kw = shape.read(shape.kw.as_deref(), 0, name)?;
            let kvar = shape.read(shape.kvar.as_deref(), 1, name)?;
            let points = (0..kw.len().min(shape.count.unwrap_or(usize::MAX))).rev();
            let top = points.max_by(|&a, &b| kw[a].abs().total_cmp(&kw[b].abs()));
            let top = top.ok_or_else(|| name.not("a shape with any points"))?;
            let peak = Complex64::new(kw[top], kvar.get(top).copied().unwrap_or_default());
            shape.peak = Some(peak);
            if shape.normalised {
                circuit.warn("its shape of actual values is taken as it was before normalising");
            }
            circuit.budget.spend(kw.len() / 16)?;
            return Ok(Some(peak));
        }
        Ok(shape.peak.filter(|_| shape.actual))
    }

    fn read(&self, series: Option<&Series>, column: usize, like: &Value) -> Outcome<Vec<f64>> {
        let Some(Series { property, text, folder }) = series else { return Ok(Vec::new()) };
        let (disk, skipped) = (like.disk, usize::from(self.timed));
        let present_folder = disk.folder.replace(folder.clone());
        let numbers = match property.as_str() {
            "csvfile" | "pqcsvfile" => disk.column(text, skipped + column, false),
            "sngfile" | "dblfile" => disk
                .floats(text, property == "dblfile")
                .map(|all| all.into_iter().skip(skipped).step_by(1 + skipped).collect()),
            _ => Value { text, ..*like }.numbers(),
        };
        disk.folder.replace(present_folder);
        numbers
    }
}

impl Model for LoadShape {
    fn set(&mut self, property: &str, value: &Value, _: &mut Circuit) -> Outcome {
        let series = || {
            let folder = value.disk.folder.borrow().clone();
            Some(Rc::new(Series { property: property.into(), text: value.text.into(), folder }))
        };
        match property {
            "useactual" => self.actual = value.yes(),
            "npts" => self.count = value.whole(1, u32::MAX as usize).ok(),
            "interval" | "minterval" | "sinterval" => self.timed = value.number() == Ok(0.0),
            "action" => self.normalised |= value.initial() == 'n',
            "mult" | "pmult" | "csvfile" | "sngfile" | "dblfile" => self.kw = series(),
            "qmult" => self.kvar = series(),
            "pqcsvfile" => (self.kw, self.kvar) = (series(), series()),
            _ => {}
        }
        self.peak = None;
        Ok(())
    }
}
