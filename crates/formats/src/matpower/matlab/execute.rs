//! Runs statements and calls functions.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::grid::{Grid, Subscript};
use super::parser::parse;
use super::syntax::{Block, Brackets, Exit, Expr, Function, Place, Program, Statement, Step};
use super::value::{Fields, Value};
use super::{Fault, library};
use crate::text::decode;

/// In cells computed. It bounds both the time and the memory.
const MAX_WORK: usize = 60_000_000;
const STEP_WORK: usize = 10;
const MAX_DEPTH: usize = 64;
/// They only print, so their arguments need no evaluating.
pub(super) const SILENT: [&str; 10] =
    ["clc", "close", "disp", "display", "format", "fprintf", "printf", "tic", "toc", "warning"];

/// Gives the bytes of a file beside the one that was opened.
pub(super) type Loader<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

pub(super) struct Machine<'a> {
    pub variables: Fields,
    /// What `end` stands for.
    pub last: Option<usize>,
    program: Rc<Program>,
    loaded: BTreeMap<String, Rc<Program>>,
    pub load: Loader<'a>,
    /// Whether the file has called `error`.
    pub has_stopped: bool,
    work: usize,
    depth: usize,
}

impl<'a> Machine<'a> {
    pub fn new(program: Rc<Program>, load: Loader<'a>) -> Self {
        let (variables, loaded) = (Fields::new(), BTreeMap::new());
        Self { variables, last: None, program, loaded, load, has_stopped: false, work: 0, depth: 0 }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Fault> {
        self.work = self.work.saturating_add(work).saturating_add(STEP_WORK);
        if self.work > MAX_WORK { Err("the file computes for too long".into()) } else { Ok(()) }
    }

    pub fn nested<T>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(format!("calls and brackets are nested over {MAX_DEPTH} deep").into());
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
    }

    fn block(&mut self, block: &Block) -> Result<Option<Exit>, Fault> {
        self.spend(0)?;
        for (line, statement) in block {
            let exit = self.nested(|machine| machine.statement(statement));
            if let Some(exit) = exit.map_err(|fault| fault.or_at(*line))? {
                return Ok(Some(exit));
            }
        }
        Ok(None)
    }

    pub fn statement(&mut self, statement: &Statement) -> Result<Option<Exit>, Fault> {
        match statement {
            Statement::Assign(places, right) => self.assign(places, right)?,
            Statement::Evaluate(expr) => match as_call(expr) {
                Some((name, [])) if self.command(name, &[])? => {}
                Some((name, _)) if SILENT.contains(&name) => {}
                _ => _ = self.results(expr, 0)?,
            },
            Statement::Command(name, words) => {
                if !self.command(name, words)? {
                    return Err(format!("cannot evaluate the command '{name}'").into());
                }
            }
            Statement::If(arms) => {
                for (condition, block) in arms {
                    if self.evaluate(condition)?.is_true()? {
                        return self.block(block);
                    }
                }
            }
            Statement::For(name, values, block) => {
                let values = self.evaluate(values)?;
                let [rows, columns] = values.shape();
                for column in (0..columns).take_while(|_| rows > 0) {
                    let column = [Subscript::All, Subscript::At(Grid::row(vec![column]))];
                    self.variables.insert(name.clone(), values.select(&column)?);
                    self.spend(rows)?;
                    if let Some(exit @ (Exit::Break | Exit::Return)) = self.block(block)? {
                        return Ok((exit == Exit::Return).then_some(exit));
                    }
                }
            }
            Statement::While(condition, block) => {
                while self.evaluate(condition)?.is_true()? {
                    if let Some(exit @ (Exit::Break | Exit::Return)) = self.block(block)? {
                        return Ok((exit == Exit::Return).then_some(exit));
                    }
                }
            }
            Statement::Leave(exit) => return Ok(Some(*exit)),
            Statement::Unparsed(fault) => return Err(fault.clone()),
        }
        Ok(None)
    }

    /// Returns whether there is such a command.
    fn command(&mut self, name: &str, words: &[String]) -> Result<bool, Fault> {
        self.spend(words.len() + self.variables.len() + 100)?;
        match name {
            "define_constants" => self.variables.extend(library::constants()),
            "clear" | "clearvars" if words.iter().all(|word| word == "all") => {
                self.variables.clear()
            }
            "clear" | "clearvars" => words.iter().for_each(|word| _ = self.variables.remove(word)),
            "load" if let [file] = words => _ = self.load_data(file, 0)?,
            _ => return Ok(SILENT.contains(&name)),
        }
        Ok(true)
    }

    fn results(&mut self, expr: &Expr, outputs: usize) -> Result<Vec<Value>, Fault> {
        match as_call(expr) {
            Some((name, arguments)) if !self.variables.contains_key(name) => {
                self.call(name, arguments, outputs)
            }
            _ => Ok(vec![self.evaluate(expr)?]),
        }
    }

    fn assign(&mut self, places: &[Place], right: &Expr) -> Result<(), Fault> {
        let values = self.results(right, places.len())?;
        if values.len() < places.len() {
            return Err("cannot give this many results".into());
        }
        let deletes = matches!(right, Expr::Matrix(rows) if rows.is_empty());
        for (place, value) in places.iter().zip(values) {
            self.check_nesting(&value, place.path.len())?;
            let Some((brackets, subscripts)) = &place.subscripts else {
                *self.slot(&place.path)? = value;
                continue;
            };
            let shape = self.slot(&place.path)?.shape();
            let subscripts = self.subscripts(subscripts, shape)?;
            let slot = self.slot(&place.path)?;
            let work = match brackets {
                Brackets::Round if deletes => {
                    *slot = slot.without(&subscripts)?;
                    shape[0] * shape[1]
                }
                Brackets::Round => slot.assign(&subscripts, &value)?,
                Brackets::Curly => {
                    slot.assign(&subscripts, &Value::Cells(Rc::new(Grid::row(vec![value]))))?
                }
            };
            self.spend(work)?;
        }
        Ok(())
    }

    /// Freeing a value recurses into it, so one that a loop wraps over and over is refused.
    fn check_nesting(&mut self, value: &Value, depth: usize) -> Result<(), Fault> {
        let inner: Vec<&Value> = match value {
            Value::Cells(grid) => grid.items.iter().collect(),
            Value::Struct(fields) => fields.values().collect(),
            _ => return Ok(()),
        };
        if depth >= MAX_DEPTH {
            return Err(format!("a value is nested over {MAX_DEPTH} deep").into());
        }
        self.spend(value.cost())?;
        inner.into_iter().try_for_each(|value| self.check_nesting(value, depth + 1))
    }

    /// The variable or field at `path`, made if need be.
    fn slot(&mut self, path: &[String]) -> Result<&mut Value, Fault> {
        let mut slot = self.variables.entry(path[0].clone()).or_default();
        for field in &path[1..] {
            if slot.shape() == [0, 0] {
                *slot = Value::Struct(Rc::default());
            }
            let Value::Struct(fields) = slot else {
                return Err(format!("only a struct can have the field '{field}'").into());
            };
            slot = Rc::make_mut(fields).entry(field.clone()).or_default();
        }
        Ok(slot)
    }

    pub fn call(&mut self, name: &str, list: &[Expr], outputs: usize) -> Result<Vec<Value>, Fault> {
        let arguments =
            list.iter().map(|expr| self.evaluate(expr)).collect::<Result<Vec<_>, _>>()?;
        let program = self.program.clone();
        self.spend(program.len())?;
        if let Some(function) = program.iter().skip(1).find(|function| function.name == name) {
            return self.invoke(program.clone(), function, &arguments, outputs);
        }
        match (name, &arguments[..]) {
            ("loadcase", [Value::Text(case)]) => self.load_case(case),
            ("load", [Value::Text(file)]) => self.load_data(file, outputs),
            ("loadcase", [Value::Struct(_)]) => Ok(arguments),
            ("exist", [Value::Text(name), Value::Text(kind)]) if &**kind == "var" => {
                Ok(vec![self.variables.contains_key(&**name).into()])
            }
            ("error", [Value::Text(message), ..]) => {
                self.has_stopped = true;
                Err(format!("it stops: {message:.200}").into())
            }
            _ => match library::call(name, &arguments, outputs)? {
                Some(results) => {
                    self.spend(results.iter().map(Value::cost).sum())?;
                    Ok(results)
                }
                None => self.call_file(name, &arguments, outputs),
            },
        }
    }

    pub fn call_file(
        &mut self,
        name: &str,
        given: &[Value],
        outputs: usize,
    ) -> Result<Vec<Value>, Fault> {
        let file = format!("{name}.m");
        let locate = |fault: Fault| fault.or_in(&file);
        if !self.loaded.contains_key(name) {
            let source = (self.load)(&file).map(|bytes| decode(&bytes)).ok_or_else(|| {
                format!(
                    "cannot evaluate '{name}': it is no variable, no function that pmuplan knows \
                     in this form, and there is no {name}.m beside this file"
                )
            })?;
            self.spend(source.len())?;
            self.loaded.insert(name.to_owned(), Rc::new(parse(&source).map_err(locate)?));
        }
        let program = self.loaded[name].clone();
        let main = program.first().ok_or_else(|| format!("{name}.m is empty"))?;
        if main.name.is_empty() {
            return self.block(&main.body).map(|_| Vec::new()).map_err(locate);
        }
        self.invoke(program.clone(), main, given, outputs).map_err(locate)
    }

    fn invoke(
        &mut self,
        program: Rc<Program>,
        function: &Function,
        arguments: &[Value],
        outputs: usize,
    ) -> Result<Vec<Value>, Fault> {
        let variables = std::mem::take(&mut self.variables);
        let program = std::mem::replace(&mut self.program, program);
        let ran =
            self.enter(function, arguments, outputs).and_then(|()| self.block(&function.body));
        self.program = program;
        let locals = std::mem::replace(&mut self.variables, variables);
        ran?;
        Ok(function.outputs.iter().map_while(|name| locals.get(name).cloned()).collect())
    }

    pub fn enter(
        &mut self,
        function: &Function,
        arguments: &[Value],
        outputs: usize,
    ) -> Result<(), Fault> {
        self.spend(STEP_WORK * function.outputs.len())?;
        self.variables.extend(function.inputs.iter().cloned().zip(arguments.iter().cloned()));
        self.variables.insert("nargin".into(), (arguments.len() as f64).into());
        self.variables.insert("nargout".into(), (outputs as f64).into());
        Ok(())
    }
}

/// `name` or `name(arguments)`
pub(super) fn as_call(expr: &Expr) -> Option<(&str, &[Expr])> {
    match expr {
        Expr::Name(name) => Some((name, &[])),
        Expr::Chain(first, steps) => match (&**first, &**steps) {
            (Expr::Name(name), [Step::Subscript(Brackets::Round, list)]) => Some((name, list)),
            _ => None,
        },
        _ => None,
    }
}
