//! The matrices of a MATLAB file that builds no case, as sheets for the reader of tables.

use pmuplan_grid::Result;

use super::matlab::{Fields, Matrix, Value, Workspace};
use crate::files::file_name;
use crate::sheet::{Cell, Kind, MAX_CELLS, MAX_COLUMNS, Row, Sheet, too_large};
use crate::table::delimited;

/// A table of loads has a bus, P and Q.
const LEAST_COLUMNS: usize = 3;
const MAX_MATRICES: usize = 50;

/// Those that the file spells out, since a script often goes on to turn them into per unit.
/// Failing that, those that it leaves behind.
pub(super) fn sheets(path: &str, source: &str, workspace: &Workspace) -> Result<Vec<Sheet>> {
    let is_table = |matrix: &&Matrix| (LEAST_COLUMNS..=MAX_COLUMNS).contains(&matrix.grid.columns);
    let left = left_behind(&workspace.variables, &[]);
    let mut matrices: Vec<_> = workspace.matrices.iter().filter(is_table).collect();
    if matrices.is_empty() {
        matrices.extend(left.iter().filter(is_table).take(MAX_MATRICES));
    }
    if matrices.iter().map(|matrix| matrix.grid.items().len()).sum::<usize>() > MAX_CELLS {
        return Err(too_large(path));
    }
    let lines: Vec<_> = source.lines().collect();
    let sheet = |matrix: &&Matrix| {
        let name = matrix.path.join(".");
        let rows = heading(&lines, matrix).into_iter().chain(rows(matrix)).collect();
        let warning = workspace.changes(matrix).then(|| {
            format!("'{name}' is read as it is written, without the script's later changes to it.")
        });
        let (name, origin) = match name.as_str() {
            "" => (file_name(path).to_owned(), path.to_owned()),
            _ => (name.clone(), format!("{path}, matrix '{name}'")),
        };
        Sheet { name, origin, rows, warning, ..Sheet::default() }
    };
    Ok(matrices.iter().map(sheet).collect())
}

/// Among the variables, and the fields of those that are structs.
fn left_behind(fields: &Fields, above: &[String]) -> Vec<Matrix> {
    let matrices = |(name, value): (&String, &Value)| {
        let path = [above, std::slice::from_ref(name)].concat();
        match value {
            Value::Numbers(grid) if grid.rows > 1 => vec![Matrix { path, grid: grid.clone() }],
            Value::Struct(inner) if above.is_empty() => left_behind(inner, &path),
            _ => Vec::new(),
        }
    };
    fields.iter().flat_map(matrices).collect()
}

fn rows(Matrix { grid, .. }: &Matrix) -> impl Iterator<Item = Row> {
    (0..grid.rows).map(|row| Row {
        line: grid.lines.get(row).map_or(row + 1, |&line| line as usize),
        cells: (0..grid.columns).map(|at| Cell::of(Kind::Number, grid.at(row, at))).collect(),
    })
}

/// A comment just above the matrix, if it has a word for each column.
fn heading(lines: &[&str], Matrix { grid, .. }: &Matrix) -> Option<Row> {
    let above = lines.get(..(*grid.lines.first()? as usize).saturating_sub(1))?;
    let mut before =
        above.iter().enumerate().rev().skip_while(|(_, line)| line.trim_end().ends_with('['));
    let (at, line) = before.next()?;
    let comment = line.trim_start().strip_prefix('%')?.trim_start_matches('%');
    let cells = delimited::words(&comment.replace([',', '|'], " "));
    let is_word = |cell: &Cell| cell.text.contains(char::is_alphabetic);
    (cells.len() == grid.columns && cells.iter().all(is_word))
        .then_some(Row { line: at + 1, cells })
}
