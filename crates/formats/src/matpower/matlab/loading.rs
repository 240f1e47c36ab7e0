//! `load` and `loadcase`: data from the files beside the one that was opened.

use std::rc::Rc;

use super::execute::Machine;
use super::mat_file::{is_mat_file, saved_variables};
use super::parser::parse;
use super::syntax::Statement;
use super::{Fault, Fields, Grid, Value};
use crate::files::{extension, file_name};
use crate::text::decode;

impl Machine<'_> {
    /// Without `outputs`, what is loaded becomes variables.
    pub fn load_data(&mut self, name: &str, outputs: usize) -> Result<Vec<Value>, Fault> {
        let file = if extension(name).is_empty() { format!("{name}.mat") } else { name.into() };
        let bytes = (self.load)(&file).or_else(|| (self.load)(name));
        let bytes =
            bytes.ok_or_else(|| format!("cannot load {file:.60}: it is not beside this file"))?;
        self.spend(bytes.len())?;
        let (variables, whole) = if is_mat_file(&bytes) {
            let (variables, unpacked) =
                saved_variables(&bytes).map_err(|cause| format!("{file:.60}: {cause}"))?;
            self.spend(unpacked / 8)?;
            (variables.clone(), Value::Struct(Rc::new(variables)))
        } else {
            let matrix = as_matrix(self, &decode(&bytes)).map_err(|fault| fault.or_in(&file))?;
            let stem = file_name(name).split('.').next().unwrap_or_default();
            (
                Fields::from([(stem.to_owned(), Value::Numbers(matrix.clone()))]),
                Value::Numbers(matrix),
            )
        };
        if outputs == 0 {
            self.variables.extend(variables);
        }
        Ok(vec![whole])
    }

    /// As in MATPOWER, a `.mat` file comes before a `.m` file of the same name.
    pub fn load_case(&mut self, name: &str) -> Result<Vec<Value>, Fault> {
        let stem = name.trim_end_matches(".mat");
        let saved = format!("{stem}.mat");
        let Some(bytes) = (self.load)(&saved) else {
            return self.call_file(name.trim_end_matches(".m"), &[], 1);
        };
        let (variables, unpacked) =
            saved_variables(&bytes).map_err(|cause| format!("{saved:.60}: {cause}"))?;
        self.spend(bytes.len() + unpacked / 8)?;
        let mut structs = variables.values().filter(|value| matches!(value, Value::Struct(_)));
        let only = structs.next().filter(|_| variables.len() == 1);
        let case = variables.get("mpc").or(only).cloned();
        Ok(vec![case.unwrap_or_else(|| Value::Struct(Rc::new(variables)))])
    }
}

/// Figures with no statement around them, as `load` reads.
pub(super) fn is_bare_matrix(source: &str) -> bool {
    let mut lines = source.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(['%', '#']));
    let starts_with_figure = |line: &str| {
        line.trim_start_matches(['[', ' ', '\t', '-', '.'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    first.is_some_and(starts_with_figure)
}

pub(super) fn as_matrix(machine: &mut Machine, source: &str) -> Result<Rc<Grid<f64>>, Fault> {
    let program = parse(&format!("[{source}\n]"))?;
    let value = match program.first().map(|script| &script.body[..]) {
        Some([(_, Statement::Evaluate(matrix))]) => machine.evaluate(matrix)?,
        Some([(_, Statement::Unparsed(fault)), ..]) => return Err(fault.clone()),
        _ => Value::from(false),
    };
    match value {
        Value::Numbers(grid) => Ok(grid),
        _ => Err(Fault::at(1, "this is no matrix of figures")),
    }
}
