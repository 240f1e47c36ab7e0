//! Gathers what follows a shape, so that the feeder can be studied at any hour.

use std::rc::Rc;

use indexmap::IndexSet;
use pmuplan_grid::Error;
use pmuplan_grid::feeder::schedule::{Follower, Schedule, Shape, Times};

use super::circuit::{Circuit, Object, ObjectRef};
use super::disk::Disk;
use super::elements::LoadShape;
use super::notes::Notes;
use super::options::Period;
use super::value::Value;
use super::{Outcome, limits};

/// The shapes that an element names.
#[derive(Clone, Default)]
pub struct ShapeNames {
    daily: Option<Rc<str>>,
    yearly: Option<Rc<str>>,
    duty: Option<Rc<str>>,
    first_daily: Option<Rc<str>>,
}

impl ShapeNames {
    /// `property` ends in `daily`, `yearly` or `duty`.
    pub fn set(&mut self, property: &str, value: &Value) -> Outcome {
        let name = Some(value.name()?).filter(|name| name != "none").map(Rc::from);
        match property.trim_start_matches('t') {
            "daily" => self.daily = name,
            "yearly" => self.yearly = name,
            _ => self.duty = name,
        }
        self.first_daily = self.first_daily.take().or_else(|| self.daily.clone());
        Ok(())
    }

    /// In OpenDSS's yearly mode, a load with no yearly shape keeps the first daily one it had.
    pub fn with_first_daily(&self) -> Self {
        Self { daily: self.first_daily.clone(), ..self.clone() }
    }

    pub fn has_only_daily(&self) -> bool {
        self.daily.is_some() && self.yearly.is_none()
    }

    /// A daily shape stands in for the others.
    fn over(&self, period: Option<Period>) -> Option<&str> {
        let own = match period {
            Some(Period::Daily) => &self.daily,
            Some(Period::Duty) => &self.duty,
            Some(Period::Yearly) | None => &self.yearly,
        };
        own.as_deref().or(self.daily.as_deref())
    }
}

/// A shape that an element follows.
#[derive(Clone, Copy)]
pub struct Followed {
    /// Among the schedule's shapes.
    pub position: usize,
    pub actual: bool,
    pub has_kvar: bool,
}

#[derive(Default)]
pub struct Draft {
    /// `None` is OpenDSS's own default shape.
    shapes: IndexSet<Option<ObjectRef>>,
    pub followers: Vec<Follower>,
    notes: Notes,
    fault: Option<String>,
}

impl Draft {
    /// The shape of `class` that the script's mode gives to `object`, if any.
    pub fn follow(
        &mut self,
        circuit: &Circuit,
        object: &Object,
        class: &'static str,
        names: &ShapeNames,
    ) -> Option<Followed> {
        let period = circuit.options.period;
        let name = names.over(period)?;
        if period.is_none() && names.daily.as_deref().is_some_and(|daily| daily != name) {
            let remark = "it follows its yearly shape; for its daily one, add Set Mode=daily";
            self.warn_at_any_hour(object, remark);
        }
        let shape = match circuit.find(class, name) {
            Ok(shape) => Some(shape),
            Err(_) if (class, name) == ("LoadShape", "default") => None,
            Err(cause) => {
                self.fault.get_or_insert_with(|| located(object, &cause));
                return None;
            }
        };
        let model = shape.and_then(|shape| circuit.objects[shape].model::<LoadShape>());
        Some(Followed {
            position: self.shapes.insert_full(shape).0,
            actual: model.is_some_and(|model| model.actual),
            has_kvar: model.is_some_and(LoadShape::has_kvar),
        })
    }

    /// A warning that is given only when an hour is asked for.
    pub fn warn_at_any_hour(&mut self, object: &Object, remark: &str) {
        self.notes.add(&object.title(), remark);
    }

    /// A shape that cannot be read does not stop a study that asks for no hour.
    pub fn finish(mut self, circuit: &Circuit, disk: &Disk) -> Schedule {
        let shapes = self.fault.clone().map_or_else(|| self.read_shapes(circuit, disk), Err);
        match shapes {
            Ok(shapes) => Schedule {
                shapes: shapes.into(),
                warnings: if self.followers.is_empty() {
                    Vec::new()
                } else {
                    self.notes.sentences()
                },
                followers: self.followers,
                fault: None,
            },
            Err(fault) => Schedule { fault: Some(fault), ..Schedule::default() },
        }
    }

    fn read_shapes(&mut self, circuit: &Circuit, disk: &Disk) -> Outcome<Vec<Shape>> {
        let too_many = || format!("together they have more than {} points", limits::SHAPE_POINTS);
        // Known beforehand, so that a model with thousands of yearly shapes opens no slower.
        let stated = |&shape: &ObjectRef| circuit.objects[shape].model::<LoadShape>()?.count;
        let stated = self.shapes.iter().flatten().filter_map(stated).fold(0, usize::saturating_add);
        if stated > limits::SHAPE_POINTS {
            return Err(too_many());
        }
        let (mut shapes, mut points) = (Vec::new(), 0);
        for &shape in &self.shapes {
            let shape = match shape {
                Some(shape) => {
                    let (object, model) =
                        (&circuit.objects[shape], circuit.model::<LoadShape>(shape)?);
                    let shape = model.read(disk).map_err(|cause| located(object, &cause))?;
                    if shape.stepped && matches!(shape.times, Times::Hours(_)) && !model.has_kvar()
                    {
                        let remark = "it scales kvar too; between hours of its own, OpenDSS's \
                            Interpolation=Edge gives none";
                        self.notes.add(&object.title(), remark);
                    }
                    if model.count != Some(shape.values.len()) {
                        let remark = "its npts is missing or exceeds its values, which misleads \
                            OpenDSS; here the values repeat after the last";
                        self.notes.add(&object.title(), remark);
                    }
                    shape
                }
                None => LoadShape::default_day(),
            };
            points += shape.values.len().max(shape.reactive_values.len());
            if points > limits::SHAPE_POINTS {
                return Err(too_many());
            }
            shapes.push(shape);
        }
        Ok(shapes)
    }
}

fn located(object: &Object, cause: &str) -> String {
    let at = &object.made_at;
    Error::at_line(&*at.file, at.line, format!("{}: {cause}", object.title())).to_string()
}
