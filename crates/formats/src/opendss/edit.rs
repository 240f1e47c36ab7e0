//! Giving an object its properties.

use super::Outcome;
use super::circuit::{Circuit, Class, Model, ObjectRef, Role};
use super::elements::Inert;
use super::syntax::{self, excerpt};
use super::value::Value;

impl Circuit {
    /// Applies properties in order. One without a name is the next after the one before it.
    pub fn edit(&mut self, object: ObjectRef, properties: &[(&str, Value)]) -> Outcome {
        self.active = Some(object);
        if self.objects[object].class.role != Role::Data {
            self.earlier.circuit_changed();
        }
        let outcome =
            self.change(object, |model, circuit| circuit.apply(object, model, properties));
        outcome.map_err(|cause| format!("{}: {cause}", self.objects[object].title()))
    }

    /// Takes the model out for a while, so that it can look at the other objects as it changes.
    pub fn change<T>(
        &mut self,
        object: ObjectRef,
        change: impl FnOnce(&mut Box<dyn Model>, &mut Self) -> T,
    ) -> T {
        let mut model = std::mem::replace(&mut self.objects[object].model, Box::new(Inert));
        let outcome = change(&mut model, self);
        self.objects[object].model = model;
        outcome
    }

    fn apply(
        &mut self,
        object: ObjectRef,
        model: &mut Box<dyn Model>,
        properties: &[(&str, Value)],
    ) -> Outcome {
        let class = self.objects[object].class;
        let mut next = 0;
        for (at, (name, value)) in properties.iter().enumerate() {
            if value.text.is_empty() {
                if properties[at..].iter().any(|(_, value)| !value.text.is_empty()) {
                    self.warn("as in OpenDSS, the properties after an empty value are ignored");
                }
                break;
            }
            self.budget.spend(1 + value.text.len() / 16 + model.phases().pow(2) / 8)?;
            let found = match *name {
                "" => class.properties.split(' ').enumerate().nth(next),
                name => syntax::lookup(class.properties, present_name(name)),
            };
            let Some((position, property)) = found else {
                let outcome = self.unknown_property(class, name, value);
                self.report(class, outcome)?;
                continue;
            };
            next = position + 1;
            let outcome = match property {
                "like" => self.copy(class, model, value),
                "enabled" => {
                    self.objects[object].enabled = value.yes();
                    Ok(())
                }
                _ if property.ends_with("units") && value.metres().is_err() => {
                    let unit = excerpt(value.text);
                    self.warn(&format!("'{unit}' is no unit to OpenDSS, and is read as none"));
                    model.set(property, &Value { text: "none", ..*value }, self)
                }
                _ => model.set(property, value, self),
            };
            self.report(class, outcome.map_err(|cause| format!("{property}: {cause}")))?;
        }
        model.finish_edit(self)
    }

    fn report(&mut self, class: &Class, outcome: Outcome) -> Outcome {
        if class.is_dispensable() {
            self.or_warn(outcome);
            return Ok(());
        }
        outcome
    }

    fn unknown_property(&mut self, class: &Class, name: &str, value: &Value) -> Outcome {
        if class.lists_only_some_properties() {
            Ok(())
        } else if name.is_empty() {
            Err(format!("'{}' comes after the last property", excerpt(value.text)))
        } else if is_of_another_version(name) {
            self.warn(&format!("the property {} is not modelled", name.to_lowercase()));
            Ok(())
        } else {
            Err(format!("there is no property '{}'", excerpt(name)))
        }
    }

    fn copy(&self, class: &Class, model: &mut Box<dyn Model>, name: &Value) -> Outcome {
        let original = self.find(class.name, name.text)?;
        if Some(original) != self.active {
            let before = std::mem::replace(model, self.objects[original].model.duplicate());
            model.copied_over(&*before);
            self.budget.spend(model.phases().pow(2))?;
        }
        Ok(())
    }
}

/// For the properties that OpenDSS has renamed.
fn present_name(property: &str) -> &str {
    let renamed = [("pctpmpp", "%pmpp"), ("kvarlimit", "kvarmax"), ("kvarlimitneg", "kvarmaxabs")];
    renamed
        .iter()
        .find(|(old, _)| old.eq_ignore_ascii_case(property))
        .map_or(property, |names| names.1)
}

fn is_of_another_version(property: &str) -> bool {
    "rneut xneut epsrmedium heightoffset heightunit semiconlayer idle idlereverse idleforward \
     fwdthreshold bhpoints bhcurrent bhflux"
        .split(' ')
        .any(|name| name.eq_ignore_ascii_case(property))
}
