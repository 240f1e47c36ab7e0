//! The functions of MATLAB and MATPOWER that case files call.

use std::rc::Rc;

use super::Fault;
use super::grid::Grid;
use super::value::{Fields, Value, nonzero, pairwise, real};

/// MATPOWER's names for columns and codes, in the order in which each function returns them.
const INDEX_FUNCTIONS: [(&str, &str, &[u8]); 4] = [
    (
        "idx_bus",
        "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P \
         LAM_Q MU_VMAX MU_VMIN",
        &[1, 2, 3, 4, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17],
    ),
    (
        "idx_brch",
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF \
         MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
        &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 14, 15, 16, 17, 18, 19, 12, 13, 20, 21],
    ),
    (
        "idx_gen",
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN \
         PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        &[
            1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 22, 23, 24, 25, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20,
            21,
        ],
    ),
    ("idx_cost", "PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", &[1, 2, 1, 2, 3, 4, 5]),
];

/// The variables that `define_constants` sets.
pub(super) fn constants() -> impl Iterator<Item = (String, Value)> {
    INDEX_FUNCTIONS.into_iter().flat_map(|(_, names, numbers)| {
        names.split(' ').map(str::to_owned).zip(numbers.iter().map(|&n| f64::from(n).into()))
    })
}

/// The results of a function, or `None` if there is no such function for these arguments.
pub(super) fn call(
    name: &str,
    arguments: &[Value],
    outputs: usize,
) -> Result<Option<Vec<Value>>, Fault> {
    if let Some((.., numbers)) = INDEX_FUNCTIONS.iter().find(|function| function.0 == name) {
        return Ok(Some(numbers.iter().map(|&number| f64::from(number).into()).collect()));
    }
    if let ("size", [value], 2) = (name, arguments, outputs) {
        return Ok(Some(value.shape().map(count).to_vec()));
    }
    if let (Some(function), [value]) = (elementwise(name), arguments) {
        let grid = value.numbers()?;
        return Ok(Some(vec![real(grid.map(|&item| function(item)), grid)?]));
    }
    let result = match (name, arguments) {
        ("pi", []) => std::f64::consts::PI.into(),
        ("Inf" | "inf", []) => f64::INFINITY.into(),
        ("NaN" | "nan", []) => f64::NAN.into(),
        ("eps", []) => f64::EPSILON.into(),
        ("zeros" | "ones", sides) => filled(sides, f64::from(name == "ones"))?.into(),
        ("false" | "true", sides) => {
            Value::Mask(Rc::new(filled(sides, f64::from(name == "true"))?))
        }
        ("cell", sides) => {
            let empty = Value::default();
            Value::Cells(Rc::new(filled(sides, 0.0)?.map(|_| empty.clone())))
        }
        ("size", [value]) => Grid::row(value.shape().map(|side| side as f64).to_vec()).into(),
        ("size", [value, axis]) => count(value.shape()[usize::from(along_rows(axis)?)]),
        ("numel", [value]) => count(value.shape().iter().product()),
        ("length", [value]) => match value.shape() {
            [0, _] | [_, 0] => count(0),
            [rows, columns] => count(rows.max(columns)),
        },
        ("isempty", [value]) => value.shape().contains(&0).into(),
        ("isnan", [value]) => mask(value, &f64::is_nan)?,
        ("isinf", [value]) => mask(value, &f64::is_infinite)?,
        ("logical", [value]) => mask(value, &|item| item != 0.0)?,
        ("ismember", [value, set]) => {
            let mut set: Vec<f64> = set.numbers()?.items.iter().map(|item| item + 0.0).collect();
            set.sort_by(f64::total_cmp);
            mask(value, &|item| set.get(set.partition_point(|&low| low < item)) == Some(&item))?
        }
        ("find", [value]) => nonzero(value.numbers()?).map(|&at| at as f64 + 1.0).into(),
        ("min", [a, b]) => pairwise(a.numbers()?, b.numbers()?, &f64::min)?.into(),
        ("max", [a, b]) => pairwise(a.numbers()?, b.numbers()?, &f64::max)?.into(),
        ("mod", [a, b]) => {
            let modulo = |a: f64, b: f64| if b == 0.0 { a } else { a - (a / b).floor() * b };
            pairwise(a.numbers()?, b.numbers()?, &modulo)?.into()
        }
        ("sum" | "mean" | "min" | "max" | "any" | "all", [value]) => {
            reduce(name, value.numbers()?, value.shape()[0] == 1)?
        }
        ("sum" | "mean" | "any" | "all", [value, axis]) => {
            reduce(name, value.numbers()?, along_rows(axis)?)?
        }
        ("repmat", [value, sides @ ..]) => {
            let (tile, tiles) = (value.numbers()?, filled(sides, 0.0)?);
            let rows = tile.rows.saturating_mul(tiles.rows);
            let columns = tile.columns.saturating_mul(tiles.columns);
            let item = |row, column| tile.at(row % tile.rows, column % tile.columns);
            value.like(Grid::from_fn(rows, columns, item)?)
        }
        ("strcmp", [a, b]) => (a.text()? == b.text()?).into(),
        ("num2str", [value]) if value.scalar()?.fract() == 0.0 => {
            Value::Text(value.scalar()?.to_string().into())
        }
        ("isfield", [Value::Struct(fields), name]) => fields.contains_key(name.text()?).into(),
        ("rmfield", [Value::Struct(fields), name]) => {
            let mut fields = Fields::clone(fields);
            fields.remove(name.text()?);
            Value::Struct(Rc::new(fields))
        }
        ("struct", pairs) if pairs.len() % 2 == 0 => {
            let fields = pairs.chunks(2).map(|pair| Ok((pair[0].text()?.into(), pair[1].clone())));
            Value::Struct(Rc::new(fields.collect::<Result<_, Fault>>()?))
        }
        _ => return Ok(None),
    };
    Ok(Some(vec![result]))
}

fn elementwise(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "abs" => f64::abs,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "log10" => f64::log10,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sind" => |degrees| degrees.to_radians().sin(),
        "cosd" => |degrees| degrees.to_radians().cos(),
        "tand" => |degrees| degrees.to_radians().tan(),
        "asind" => |ratio| ratio.asin().to_degrees(),
        "acosd" => |ratio| ratio.acos().to_degrees(),
        "atand" => |ratio| ratio.atan().to_degrees(),
        "deg2rad" => f64::to_radians,
        "rad2deg" => f64::to_degrees,
        "round" => f64::round,
        "floor" => f64::floor,
        "ceil" => f64::ceil,
        "fix" => f64::trunc,
        "sign" => |number| if number == 0.0 { 0.0 } else { number.signum() },
        "double" => |number| number,
        _ => return None,
    })
}

fn count(count: usize) -> Value {
    (count as f64).into()
}

pub(super) fn mask(value: &Value, holds: &dyn Fn(f64) -> bool) -> Result<Value, Fault> {
    Ok(Value::Mask(Rc::new(value.numbers()?.map(|&item| f64::from(holds(item))))))
}

fn along_rows(axis: &Value) -> Result<bool, Fault> {
    match axis.scalar()? {
        1.0 => Ok(false),
        2.0 => Ok(true),
        _ => Err("a table has dimensions 1 and 2".into()),
    }
}

fn filled(sides: &[Value], item: f64) -> Result<Grid<f64>, Fault> {
    let [rows, columns] = match sides {
        [] => [1.0; 2],
        [rows, columns] => [rows.scalar()?, columns.scalar()?],
        [both] if let [rows, columns] = both.numbers()?.items[..] => [rows, columns],
        [side] => [side.scalar()?; 2],
        _ => return Err("a table has two dimensions".into()),
    };
    Grid::from_fn(rows as usize, columns as usize, |_, _| item)
}

fn reduce(name: &str, grid: &Grid<f64>, along_rows: bool) -> Result<Value, Fault> {
    let fold = |items: &[f64]| match name {
        "sum" => items.iter().sum(),
        "mean" => items.iter().sum::<f64>() / items.len() as f64,
        "min" => items.iter().copied().fold(f64::NAN, f64::min),
        "max" => items.iter().copied().fold(f64::NAN, f64::max),
        "any" => f64::from(items.iter().any(|item| item.abs() > 0.0)),
        _ => f64::from(items.iter().all(|&item| item != 0.0)),
    };
    let result = if grid.items.is_empty() {
        Grid::row(if matches!(name, "min" | "max") { Vec::new() } else { vec![fold(&[])] })
    } else if along_rows {
        Grid::column(grid.transposed()?.items.chunks(grid.columns).map(fold).collect())
    } else {
        Grid::row(grid.items.chunks(grid.rows).map(fold).collect())
    };
    Ok(if matches!(name, "any" | "all") { Value::Mask(Rc::new(result)) } else { result.into() })
}
