//! Evaluates expressions.

use std::rc::Rc;

use super::Fault;
use super::execute::Machine;
use super::grid::{Grid, Subscript};
use super::library::mask;
use super::syntax::{Brackets, Expr, Row, Step};
use super::value::Value;

impl Machine<'_> {
    pub fn evaluate(&mut self, expr: &Expr) -> Result<Value, Fault> {
        let value = self.nested(|machine| machine.compute(expr))?;
        self.spend(value.known()?.cost())?;
        Ok(value)
    }

    fn compute(&mut self, expr: &Expr) -> Result<Value, Fault> {
        Ok(match expr {
            Expr::Number(number) => (*number).into(),
            Expr::Text(text) => Value::Text(text.as_str().into()),
            Expr::Name(_) => self.chain(expr, &[])?,
            Expr::All => return Err("':' alone can only be a subscript".into()),
            Expr::Last => (self.last.ok_or("'end' is out of place")? as f64).into(),
            Expr::Negate(inner) => self.evaluate(inner)?.numbers()?.map(|item| -item).into(),
            Expr::Not(inner) => mask(&self.evaluate(inner)?, &|item| item == 0.0)?,
            Expr::Matrix(rows) => Value::concatenate(self.rows(rows, true)?)?,
            Expr::Cells(rows) => {
                let rows = self.rows(rows, false)?.into_iter();
                let rows = rows.map(|(line, cells)| (line, Grid::row(cells))).collect();
                Value::Cells(Rc::new(Grid::stacked(rows)?))
            }
            Expr::Chain(first, steps) => self.chain(first, steps)?,
        })
    }

    /// With `packed`, a row of plain numbers becomes one value: most of a file is such rows.
    fn rows(&mut self, rows: &[Row], packed: bool) -> Result<Vec<(u32, Vec<Value>)>, Fault> {
        let plain =
            |cell: &Expr| if let Expr::Number(number) = cell { Some(*number) } else { None };
        let mut evaluated = Vec::with_capacity(rows.len());
        for (line, cells) in rows {
            let values = match cells.iter().map(plain).collect() {
                Some(numbers) if packed => Ok(vec![Grid::row(numbers).into()]),
                _ => cells.iter().map(|cell| self.evaluate(cell)).collect(),
            };
            evaluated.push((*line, values.map_err(|fault: Fault| fault.or_at(*line))?));
        }
        Ok(evaluated)
    }

    fn chain(&mut self, first: &Expr, mut steps: &[Step]) -> Result<Value, Fault> {
        let mut value = match first {
            Expr::Name(name) if let Some(value) = self.variables.get(name) => value.clone(),
            Expr::Name(name) => {
                let mut arguments = &[][..];
                if let [Step::Subscript(Brackets::Round, list), rest @ ..] = steps {
                    (arguments, steps) = (list, rest);
                }
                let results = self.call(name, arguments, 1)?;
                results.into_iter().next().ok_or_else(|| format!("'{name}' gives no result"))?
            }
            _ => self.evaluate(first)?,
        };
        for step in steps {
            value.known()?;
            // Picking a field or a few cells costs nothing like the size of the table.
            let picks = matches!(step, Step::Field(_) | Step::Subscript(..));
            self.spend(if picks { 0 } else { value.cost() })?;
            value = self.step(&value, step)?;
            self.spend(if matches!(step, Step::Field(_)) { 0 } else { value.cost() })?;
        }
        Ok(value)
    }

    fn step(&mut self, value: &Value, step: &Step) -> Result<Value, Fault> {
        match step {
            Step::Binary("&&", right) => {
                Ok((value.is_true()? && self.evaluate(right)?.is_true()?).into())
            }
            Step::Binary("||", right) => {
                Ok((value.is_true()? || self.evaluate(right)?.is_true()?).into())
            }
            Step::Binary(operator, right) => {
                let right = self.evaluate(right)?;
                if *operator == "*" && value.shape()[1] == right.shape()[0] {
                    self.spend(value.cost().saturating_mul(right.shape()[1]).min(1 << 30))?;
                }
                value.binary(operator, &right)
            }
            Step::Range { stride, stop } => {
                let (stride, stop) = (self.evaluate(stride)?, self.evaluate(stop)?);
                Value::range(value.scalar()?, stride.scalar()?, stop.scalar()?)
            }
            Step::Transpose => value.transposed(),
            Step::Field(name) => match value {
                Value::Struct(fields) if let Some(field) = fields.get(name) => Ok(field.clone()),
                _ => Err(format!("the field '{name}' has not been set").into()),
            },
            Step::Subscript(brackets, list) => {
                match (brackets, value.select(&self.subscripts(list, value.shape())?)?) {
                    (Brackets::Round, picked) => Ok(picked),
                    (_, Value::Cells(picked)) if picked.items.len() == 1 => Ok(picked.at(0, 0)),
                    _ => Err("curly brackets must pick one cell of a cell array".into()),
                }
            }
        }
    }

    pub fn subscripts(
        &mut self,
        list: &[Expr],
        shape: [usize; 2],
    ) -> Result<Vec<Subscript>, Fault> {
        let outer = self.last;
        let mut subscripts = Vec::new();
        for (axis, expr) in list.iter().enumerate() {
            self.last =
                if list.len() == 1 { Some(shape[0] * shape[1]) } else { shape.get(axis).copied() };
            subscripts.push(match expr {
                Expr::All => {
                    self.spend(self.last.unwrap_or(0))?;
                    Subscript::All
                }
                _ => self.evaluate(expr)?.subscript()?,
            });
        }
        self.last = outer;
        Ok(subscripts)
    }
}
