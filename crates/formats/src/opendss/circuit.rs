//! The objects that a script has made so far.

use std::any::Any;
use std::collections::HashMap;
use std::rc::Rc;

use super::Outcome;
use super::earlier::Earlier;
use super::limits::{self, Budget};
use super::notes::Notes;
use super::options::Options;
use super::syntax::excerpt;
use super::value::Value;
use super::wiring::{Connection, Wiring};

/// The properties and the behaviour of one class of object.
pub trait Model: Any + Duplicate {
    /// `property` is spelled in full. The object being edited is the circuit's active one.
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome;

    /// At the end of each line of properties.
    fn finish_edit(&mut self, _: &mut Circuit) -> Outcome {
        Ok(())
    }

    /// `like=` has made this a copy; takes back from `before` what OpenDSS does not copy.
    fn copied_over(&mut self, _before: &dyn Any) {}

    /// The script has solved the circuit.
    fn solved(&mut self) {}

    /// A control returns to its normal state.
    fn reset(&mut self, _: &mut Circuit) {}

    fn phases(&self) -> usize {
        1
    }

    /// For each terminal that it joins to others, numbers in proportion to its line voltage.
    fn levels(&self, _: &Object) -> Vec<Level> {
        Vec::new()
    }
}

#[derive(Clone, Copy)]
pub struct Level {
    pub rated: f64,
    /// With the taps and the source's setting.
    pub unloaded: f64,
}

impl Level {
    pub const SAME: Self = Self { rated: 1.0, unloaded: 1.0 };
}

pub trait Duplicate {
    fn duplicate(&self) -> Box<dyn Model>;
}

impl<T: Model + Clone> Duplicate for T {
    fn duplicate(&self) -> Box<dyn Model> {
        Box::new(self.clone())
    }
}

/// In the order in which they are added to the feeder.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Role {
    /// Figures for others to use, or an instrument.
    Data,
    Network,
    Injection,
    Control,
}

pub struct Class {
    pub name: &'static str,
    pub role: Role,
    pub properties: &'static str,
    pub create: fn(&Options) -> Box<dyn Model>,
}

impl Class {
    /// A faulty property gets a warning, since the circuit can be solved without the object.
    pub fn is_dispensable(&self) -> bool {
        matches!(self.name, "InvControl" | "ExpControl")
    }

    /// A full list ends in `like`. Of other classes, few properties or none affect a snapshot.
    pub fn lists_only_some_properties(&self) -> bool {
        !self.properties.ends_with(" like")
    }
}

/// A position in [`Circuit::objects`].
pub type ObjectRef = usize;

#[derive(Clone, Default)]
pub struct Place {
    pub file: Rc<str>,
    pub line: usize,
}

pub struct Object {
    pub class: &'static Class,
    pub name: String,
    pub position: ObjectRef,
    pub made_at: Place,
    pub enabled: bool,
    pub wiring: Wiring,
    pub model: Box<dyn Model>,
}

impl Object {
    pub fn title(&self) -> String {
        format!("{}.{}", self.class.name, self.name)
    }

    /// A terminal that the script leaves unconnected has a bus of its own.
    pub fn connection(&self, terminal: usize) -> Connection {
        let own = || Connection::to_bus(format!("{}_{}", self.name, terminal + 1));
        self.wiring.connection(terminal).cloned().unwrap_or_else(own)
    }

    pub fn model<T: Model>(&self) -> Option<&T> {
        (&*self.model as &dyn Any).downcast_ref()
    }
}

#[derive(Default)]
pub struct Circuit {
    classes: &'static [Class],
    /// In the order in which they were made.
    pub objects: Vec<Object>,
    by_name: HashMap<(&'static str, String), ObjectRef>,
    by_class: HashMap<&'static str, Vec<ObjectRef>>,
    pub active: Option<ObjectRef>,
    pub options: Options,
    pub notes: Notes,
    pub budget: Budget,
    /// Line-to-line, where the script gives a bus its own base.
    pub base_kv: HashMap<String, f64>,
    pub positions: HashMap<String, [f64; 2]>,
    /// They came by `LatLongCoords`.
    pub is_geographic: bool,
    pub earlier: Earlier,
}

impl Circuit {
    pub fn new(classes: &'static [Class]) -> Self {
        Self { classes, ..Self::default() }
    }

    fn class_named(&self, name: &str) -> Outcome<&'static Class> {
        let name = if name.eq_ignore_ascii_case("circuit") { "Vsource" } else { name };
        let found = self.classes.iter().find(|class| class.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("'{}' is not a class of OpenDSS", excerpt(name)))
    }

    pub fn find(&self, class: &'static str, name: &str) -> Outcome<ObjectRef> {
        let found = self.by_name.get(&(class, name.to_lowercase())).copied();
        found.ok_or_else(|| format!("{class}.{} is not defined", excerpt(name)))
    }

    /// Whether `New Circuit` has come yet.
    pub fn has_source(&self) -> bool {
        self.find("Vsource", "source").is_ok()
    }

    /// `class.name`, or a bare name in the class of the active object.
    pub fn split_title<'a>(&self, title: &'a str) -> Outcome<(&'static Class, &'a str)> {
        match (title.split_once('.'), self.active) {
            (Some((class, name)), _) => Ok((self.class_named(class)?, name)),
            (None, Some(active)) if !title.is_empty() => Ok((self.objects[active].class, title)),
            (None, _) => Err(format!("'{}' is not of the form class.name", excerpt(title))),
        }
    }

    pub fn find_titled(&self, title: &str) -> Outcome<ObjectRef> {
        match self.split_title(title)? {
            _ if title.to_lowercase().starts_with("circuit.") => self.find("Vsource", "source"),
            (class, name) => self.find(class.name, name),
        }
    }

    /// OpenDSS reports a control's element as missing, and goes on.
    pub fn find_or_warn(&mut self, title: &Value) -> Outcome<Option<ObjectRef>> {
        self.split_title(title.text)?;
        let found = self.find_titled(title.text).ok();
        if found.is_none() {
            self.warn("the element that it names is not defined yet, so it does nothing");
        }
        Ok(found)
    }

    pub fn of_class(&self, class: &str) -> Outcome<Vec<ObjectRef>> {
        let members = self.by_class.get(class).cloned().unwrap_or_default();
        self.budget.spend(members.len()).map(|()| members)
    }

    pub fn model<T: Model>(&self, object: ObjectRef) -> Outcome<&T> {
        let object = &self.objects[object];
        object.model().ok_or_else(|| format!("{} cannot be used here", object.title()))
    }

    pub fn model_mut<T: Model>(&mut self, object: ObjectRef) -> Outcome<&mut T> {
        self.model::<T>(object)?;
        (&mut *self.objects[object].model as &mut dyn Any).downcast_mut().ok_or_else(String::new)
    }

    /// Makes the object, unless there is one of that name already.
    pub fn create(&mut self, class: &'static Class, name: &str, at: &Place) -> Outcome<ObjectRef> {
        let name = limits::short(name)?.to_lowercase();
        let in_circuit = class.role != Role::Data;
        if name.is_empty() {
            return Err(format!("the new {} has no name", class.name));
        }
        if let Ok(existing) = self.find(class.name, &name)
            && !(in_circuit && self.options.allow_duplicates)
        {
            if in_circuit {
                let remark = "defined twice; the second definition edits the first";
                self.notes.add(&self.objects[existing].title(), remark);
            }
            return Ok(existing);
        }
        let position = self.objects.len();
        if position == limits::OBJECTS {
            return Err(format!("the model has more than {} objects", limits::OBJECTS));
        }
        self.by_name.insert((class.name, name.clone()), position);
        self.by_class.entry(class.name).or_default().push(position);
        let (model, wiring) = ((class.create)(&self.options), Wiring::default());
        let made_at = at.clone();
        self.objects.push(Object { class, name, position, made_at, enabled: true, wiring, model });
        Ok(position)
    }

    /// Connects a terminal of the active object.
    pub fn connect(&mut self, terminal: usize, bus: &Value) -> Outcome {
        let connection = Connection::parse(bus)?;
        if let Some(active) = self.active {
            self.objects[active].wiring.connect(terminal, Some(connection));
        }
        Ok(())
    }

    /// Opens or closes one conductor of a terminal, or else all of its phases.
    pub fn switch(&mut self, object: ObjectRef, terminal: usize, only: Option<usize>, open: bool) {
        let object = &mut self.objects[object];
        let conductors = only.map_or(0..object.model.phases(), |only| only..only + 1);
        object.wiring.switch(terminal, conductors, open);
        self.earlier.circuit_changed();
    }

    /// OpenDSS reports some faulty values, and goes on with the property as it was.
    pub fn or_warn<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome
            .map_err(|cause| self.warn(&format!("{cause}; as in OpenDSS, it is passed over")))
            .ok()
    }

    /// The number of a load's or a generator's model, unless it is none of those up to `most`.
    pub fn model_number(&mut self, value: &Value, most: usize) -> Outcome<Option<usize>> {
        value.number()?;
        Ok(self.or_warn(value.whole(1, most).map_err(|_| value.not("one of its models"))))
    }

    /// About the active object.
    pub fn warn(&mut self, remark: &str) {
        if let Some(active) = self.active {
            self.notes.add(&self.objects[active].title(), remark);
        }
    }
}
