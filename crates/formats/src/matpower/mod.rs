//! MATLAB's files, `.m` and `.mat`: a MATPOWER case, or else matrices to be read as tables.

mod case;
mod matlab;
mod matrices;
mod tables;

use pmuplan_grid::network::listed;
use pmuplan_grid::{Error, Feeder, Result};

use self::matlab::{Fault, Fields, Value, Workspace, is_mat_file, saved_variables};
use crate::files::{self, Files};
use crate::sheet::Sheet;
use crate::text::decode;

/// In the order in which a case of version 1 returns them.
const PARTS: [&str; 4] = ["baseMVA", "bus", "gen", "branch"];

pub(crate) enum Content {
    Case(Box<Feeder>),
    Tables(Vec<Sheet>),
}

pub(crate) fn read(files: &dyn Files, path: &str, bytes: &[u8]) -> Result<Content> {
    let error = |Fault { file, line, cause }| {
        let file = file.map_or_else(|| path.to_owned(), |file| files::beside(path, &file));
        Error::at_line(file, line.map(|line| line as usize), cause)
    };
    let (source, workspace) = if is_mat_file(bytes) {
        (String::new(), saved(bytes).map_err(|cause| Error::in_file(path, cause))?)
    } else {
        let source = decode(bytes);
        let load = |name: &str| files::read(files, &files::beside(path, name)).ok();
        let workspace = matlab::run(&source, &load).map_err(error)?;
        (source, workspace)
    };
    let Some(case) = find_case(&workspace).map_err(error)? else {
        let sheets = matrices::sheets(path, &source, &workspace)?;
        if sheets.is_empty() {
            let lacks = "this is no MATPOWER case: it has no table mpc.bus, and no other matrix";
            return Err(error(workspace.first_fault.unwrap_or_else(|| lacks.into())));
        }
        return Ok(Content::Tables(sheets));
    };
    if let Some(fault) = workspace.unbounded_fault {
        return Err(error(fault));
    }
    for part in PARTS.into_iter().chain(["bus3p"]) {
        match case.get(part).map(Value::known) {
            Some(Err(fault)) if fault.line.is_some() => return Err(error(fault)),
            Some(Err(fault)) => {
                return Err(Error::in_file(path, format!("{part}: {}", fault.cause)));
            }
            _ => {}
        }
    }
    let mut feeder = case::feeder(path, &case)?;
    if let Some(Fault { cause, .. }) = workspace.first_fault {
        let mut lines = workspace.passed_over;
        lines.dedup();
        let cause = cause.split(": it is no variable").next().unwrap_or_default();
        feeder.warnings.push(format!(
            "Statements that cannot change the case's tables are passed over, at line {} ({cause}).",
            listed(lines.iter().map(u32::to_string))
        ));
    }
    Ok(Content::Case(Box::new(feeder)))
}

pub(crate) fn is_saved_case(bytes: &[u8]) -> bool {
    saved(bytes).is_ok_and(|workspace| !matches!(find_case(&workspace), Ok(None)))
}

fn saved(bytes: &[u8]) -> Result<Workspace, String> {
    Ok(Workspace { variables: saved_variables(bytes)?.0, ..Workspace::default() })
}

/// Version 2 returns a struct, version 1 the tables in turn; a script leaves either behind.
fn find_case(Workspace { variables, outputs, .. }: &Workspace) -> Result<Option<Fields>, Fault> {
    let is_matrix =
        |name| matches!(variables.get(name), Some(Value::Numbers(grid)) if grid.rows > 1);
    if outputs.len() >= PARTS.len() && !is_matrix(&outputs[0]) {
        let part = |(part, output): (&str, &String)| {
            Some((part.to_owned(), variables.get(output)?.clone()))
        };
        return Ok(Some(PARTS.into_iter().zip(outputs).filter_map(part).collect()));
    }
    let is_case = |fields: &Fields| ["bus", "gen"].iter().all(|part| fields.contains_key(*part));
    let name = outputs.first().map_or("mpc", String::as_str);
    match variables.get(name) {
        Some(Value::Struct(fields)) if name == "mpc" || is_case(fields) => {
            return Ok(Some(Fields::clone(fields)));
        }
        Some(Value::Unknown(fault)) if name == "mpc" => return Err(Fault::clone(fault)),
        _ => {}
    }
    let structs = variables.iter().filter_map(|(name, value)| match value {
        Value::Struct(fields) if is_case(fields) => Some((name, fields)),
        _ => None,
    });
    match &structs.collect::<Vec<_>>()[..] {
        [(_, only)] => Ok(Some(Fields::clone(only))),
        _ if is_case(variables) => Ok(Some(variables.clone())),
        [] => Ok(None),
        several => {
            let names = listed(several.iter().map(|(name, _)| name));
            Err(format!("it holds several cases ({names}); call the one to open mpc").into())
        }
    }
}
