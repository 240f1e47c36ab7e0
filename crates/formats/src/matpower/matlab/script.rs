//! Runs the file that was opened. A statement that cannot be evaluated is passed over, and whatever
//! it could have changed is unknown from then on.

use std::rc::Rc;

use super::effects::Effects;
use super::execute::{Loader, Machine, SILENT, as_call};
use super::loading::{as_matrix, is_bare_matrix};
use super::parser::parse;
use super::syntax::{Expr, Statement};
use super::{Fault, Fields, Grid, Value};

/// Functions that are often called without brackets, and so look like scripts.
const PLAIN_CALLS: &str = "axes axis beep box break cla clf colorbar continue diary drawnow figure \
                           grid hold legend more pause return shg who whos";
const MAX_MATRICES: usize = 50;

/// What a file leaves behind.
#[derive(Debug, Default)]
pub(in crate::matpower) struct Workspace {
    pub variables: Fields,
    /// The names of the variables that its function returns.
    pub outputs: Vec<String>,
    /// The matrices of figures that it spells out or loads, as they were then.
    pub matrices: Vec<Matrix>,
    /// The line of each statement that was passed over.
    pub passed_over: Vec<u32>,
    /// Why the first of them was.
    pub first_fault: Option<Fault>,
    /// The first that could have changed any variable.
    pub unbounded_fault: Option<Fault>,
}

#[derive(Debug)]
pub(in crate::matpower) struct Matrix {
    /// A variable and its fields; empty for a file of bare figures.
    pub path: Vec<String>,
    pub grid: Rc<Grid<f64>>,
}

pub(in crate::matpower) fn run(source: &str, load: Loader) -> Result<Workspace, Fault> {
    let mut workspace = Workspace::default();
    if is_bare_matrix(source) {
        let mut machine = Machine::new(Rc::default(), load);
        workspace
            .matrices
            .push(Matrix { path: Vec::new(), grid: as_matrix(&mut machine, source)? });
        return Ok(workspace);
    }
    let program = Rc::new(parse(source)?);
    let main = program.first().ok_or("the file has no statements")?;
    let mut machine = Machine::new(program.clone(), load);
    machine.enter(main, &[], main.outputs.len())?;
    // Once a `return` has been passed over, no later statement is sure to run.
    let mut doubt: Option<Fault> = None;
    for ((line, statement), effects) in main.body.iter().zip(&main.effects) {
        machine.last = None;
        match doubt.clone().map_or_else(|| machine.statement(statement), Err) {
            Ok(Some(_)) => break,
            Ok(None) => workspace.note_matrix(statement, &machine.variables),
            Err(fault) if machine.has_stopped => return Err(fault.or_at(*line)),
            Err(fault) => {
                let fault = fault.or_at(*line);
                doubt = doubt.or_else(|| effects.may_return.then(|| fault.clone()));
                workspace.pass_over(*line, fault, effects, &mut machine.variables);
            }
        }
    }
    Ok(Workspace { variables: machine.variables, outputs: main.outputs.clone(), ..workspace })
}

impl Workspace {
    fn pass_over(&mut self, line: u32, fault: Fault, effects: &Effects, variables: &mut Fields) {
        let unknown = Value::Unknown(Rc::new(fault.clone()));
        effects.assigned.iter().for_each(|path| forget(variables, path, &unknown));
        let may_be_script = |name: &String| {
            !variables.contains_key(name)
                && !SILENT.contains(&name.as_str())
                && !PLAIN_CALLS.split(' ').any(|call| call == name)
        };
        if effects.is_unbounded || effects.lone_names.iter().any(may_be_script) {
            self.unbounded_fault.get_or_insert_with(|| fault.clone());
        }
        self.passed_over.push(line);
        self.first_fault.get_or_insert(fault);
    }

    fn note_matrix(&mut self, statement: &Statement, variables: &Fields) {
        let Statement::Assign(places, right) = statement else { return };
        let is_given = match right {
            Expr::Matrix(rows) => rows.iter().any(|(_, row)| matches!(row[0], Expr::Number(_))),
            _ => as_call(right).is_some_and(|(name, _)| name == "load"),
        };
        if let [place] = &places[..]
            && is_given
            && place.subscripts.is_none()
            && self.matrices.len() < MAX_MATRICES
            && let Some(Value::Numbers(grid)) = at(variables, &place.path)
            && grid.rows > 1
        {
            self.matrices.push(Matrix { path: place.path.clone(), grid: grid.clone() });
        }
    }

    /// Whether the file may go on to change the matrix.
    pub fn changes(&self, matrix: &Matrix) -> bool {
        match at(&self.variables, &matrix.path) {
            Some(Value::Numbers(grid)) => !Rc::ptr_eq(grid, &matrix.grid),
            other => other.is_some(),
        }
    }
}

/// The value at `path`, or what has taken the place of a struct on the way.
fn at<'a>(fields: &'a Fields, path: &[String]) -> Option<&'a Value> {
    match fields.get(path.first()?)? {
        Value::Struct(inner) if path.len() > 1 => at(inner, &path[1..]),
        value => Some(value),
    }
}

fn forget(fields: &mut Fields, path: &[String], unknown: &Value) {
    let is_new = !fields.contains_key(&path[0]);
    let slot = fields.entry(path[0].clone()).or_default();
    if is_new {
        *slot = Value::Struct(Rc::default());
    }
    match slot {
        // The first cause is the one to report.
        Value::Unknown(_) => {}
        Value::Struct(inner) if path.len() > 1 => forget(Rc::make_mut(inner), &path[1..], unknown),
        _ => *slot = unknown.clone(),
    }
}
