//! LoadShape and TShape: series over the hours.

use std::rc::Rc;

use pmuplan_grid::feeder::schedule::{Shape, Times};

use super::super::disk::Disk;
use super::prelude::*;

/// The shape named `default`, which OpenDSS gives every circuit.
const DEFAULT_DAY: [f64; 24] = [
    0.677, 0.6256, 0.6087, 0.5833, 0.58028, 0.6025, 0.657, 0.7477, 0.832, 0.88, 0.94, 0.989, 0.985,
    0.98, 0.9898, 0.999, 1.0, 0.958, 0.936, 0.913, 0.876, 0.876, 0.828, 0.756,
];

/// A property that holds a series, left unread until something needs it.
#[derive(Clone)]
struct Series {
    property: Rc<str>,
    text: Rc<str>,
    folder: Rc<str>,
    /// Its place in each row of a file, and how many values a row of a packed file has.
    column: usize,
    columns: usize,
    /// It has been normalised: divided by this base, or by its peak if that is zero.
    base: Option<f64>,
}

impl Series {
    fn read(&self, count: Option<usize>, disk: &Disk) -> Outcome<Vec<f64>> {
        let Self { property, text, column, columns, .. } = self;
        let present_folder = disk.folder.replace(self.folder.to_string());
        let numbers = match &**property {
            "csvfile" | "pqcsvfile" => disk.column(text, *column, false),
            "sngfile" | "dblfile" => disk
                .floats(text, &**property == "dblfile")
                .map(|all| all.into_iter().skip(*column).step_by(*columns).collect()),
            _ => Value { text, quoted: true, disk }.numbers(),
        };
        disk.folder.replace(present_folder);
        let mut numbers = numbers?;
        numbers.truncate(count.unwrap_or(usize::MAX));
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err(format!("{property} holds a value that is not a number"));
        }
        let peak = numbers.iter().fold(0.0, |peak, number| number.abs().max(peak));
        let base = self.base.map(|base| if base > 0.0 { base } else { peak });
        if let Some(base) = base.filter(|&base| base > 0.0) {
            numbers.iter_mut().for_each(|number| *number /= base);
        }
        Ok(numbers)
    }
}

#[derive(Clone)]
pub struct LoadShape {
    /// It holds kW and kvar, and its peak replaces the size of a load that is given it.
    pub actual: bool,
    pub count: Option<usize>,
    /// Zero if each point has its own hour.
    interval_h: f64,
    stepped: bool,
    bases: [f64; 2],
    hours: Option<Series>,
    kw: Option<Series>,
    kvar: Option<Series>,
    peak: Option<Complex64>,
}

impl Default for LoadShape {
    fn default() -> Self {
        Self {
            actual: false,
            count: None,
            interval_h: 1.0,
            stepped: false,
            bases: [0.0; 2],
            hours: None,
            kw: None,
            kvar: None,
            peak: None,
        }
    }
}

impl LoadShape {
    pub fn default_day() -> Shape {
        let (times, values) = (Times::IntervalH(1.0), DEFAULT_DAY.into());
        Shape { times, values, reactive_values: Vec::new(), stepped: false }
    }

    /// The kW and kvar at the peak of the shape of this name, if it holds actual values.
    pub fn actual_peak(name: &Value, circuit: &mut Circuit) -> Outcome<Option<Complex64>> {
        let Ok(shape) = circuit.find("LoadShape", name.text) else { return Ok(None) };
        let shape: &mut Self = circuit.model_mut(shape)?;
        if shape.actual && shape.peak.is_none() {
            let kw = shape.series(&shape.kw, name.disk)?;
            let kvar = shape.series(&shape.kvar, name.disk)?;
            let top = (0..kw.len()).rev().max_by(|&a, &b| kw[a].abs().total_cmp(&kw[b].abs()));
            let top = top.ok_or_else(|| name.not("a shape with any points"))?;
            let peak = Complex64::new(kw[top], kvar.get(top).copied().unwrap_or_default());
            shape.peak = Some(peak);
            circuit.budget.spend(kw.len() / 16)?;
            return Ok(Some(peak));
        }
        Ok(shape.peak.filter(|_| shape.actual))
    }

    pub fn has_kvar(&self) -> bool {
        self.kvar.is_some()
    }

    fn series(&self, series: &Option<Series>, disk: &Disk) -> Outcome<Vec<f64>> {
        series.as_ref().map_or(Ok(Vec::new()), |series| series.read(self.count, disk))
    }

    pub fn read(&self, disk: &Disk) -> Outcome<Shape> {
        let (values, reactive_values) =
            (self.series(&self.kw, disk)?, self.series(&self.kvar, disk)?);
        if values.is_empty() {
            return Err("it has no points".into());
        }
        if self.has_kvar() && reactive_values.len() < values.len() {
            return Err("it has fewer values for kvar than for kW".into());
        }
        let times = if self.interval_h > 0.0 {
            Times::IntervalH(self.interval_h)
        } else {
            let hours = self.series(&self.hours, disk)?;
            if hours.len() != values.len() || !hours.is_sorted() {
                return Err("with no interval, it needs a rising hour for each point".into());
            }
            Times::Hours(hours)
        };
        Ok(Shape { times, values, reactive_values, stepped: self.stepped })
    }

    fn normalise(&mut self) {
        for (series, base) in [&mut self.kw, &mut self.kvar].into_iter().zip(self.bases) {
            if let Some(series) = series {
                series.base = Some(base);
            }
        }
        self.actual = false;
    }
}

impl Model for LoadShape {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        // With no interval, each row of a file starts with its hour.
        let timed = usize::from(self.interval_h == 0.0);
        let series = |column| {
            Some(Series {
                property: property.into(),
                text: value.text.into(),
                folder: value.disk.folder.borrow().as_str().into(),
                column,
                columns: 1 + timed,
                base: None,
            })
        };
        let mut number = || circuit.or_warn(value.number());
        match property {
            "useactual" => self.actual = value.yes(),
            "npts" => self.count = value.whole(1, u32::MAX as usize).ok(),
            "interval" => self.interval_h = number().unwrap_or(self.interval_h),
            "minterval" => self.interval_h = number().map_or(self.interval_h, |min| min / 60.0),
            "sinterval" => self.interval_h = number().map_or(self.interval_h, |s| s / 3600.0),
            "interpolation" => self.stepped = value.initial() == 'e',
            "pbase" => self.bases[0] = number().unwrap_or(self.bases[0]),
            "qbase" => self.bases[1] = number().unwrap_or(self.bases[1]),
            "action" if value.initial() == 'n' => self.normalise(),
            "hour" => self.hours = series(0),
            "mult" | "pmult" | "temp" => self.kw = series(0),
            "qmult" => self.kvar = series(0),
            "csvfile" | "sngfile" | "dblfile" | "pqcsvfile" => {
                self.kw = series(timed);
                if timed == 1 {
                    self.hours = series(0);
                }
                if property == "pqcsvfile" {
                    self.kvar = series(timed + 1);
                }
            }
            _ => {}
        }
        self.peak = None;
        Ok(())
    }
}
