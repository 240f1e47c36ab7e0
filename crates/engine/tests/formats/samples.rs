//! The 33-bus feeder, written out in each format.

use pmuplan_engine::{Study, builtin};
use serde_json::{Value, json};

use crate::dropped;

const KV: f64 = 12.66;

/// From, to, R and X in ohms, and P and Q in kW and kvar at the far end.
fn rows() -> Vec<[f64; 6]> {
    let feeder = serde_json::to_value(builtin::feeder("ieee33").unwrap()).unwrap();
    let figure = |value: &Value, scale: f64| (value.as_f64().unwrap() * scale * 1e6).round() / 1e6;
    let row = |(branch, connection): (&Value, &Value)| {
        let [from, to] = [0, 1].map(|end| &branch["terminals"][end]["bus"]);
        assert_eq!(*to, connection["bus"]);
        let [r, x] =
            [0, 1].map(|at| figure(&branch["model"]["pi"]["impedance_pu"][0][at], KV * KV));
        let [p, q] = [0, 1].map(|at| figure(&connection["demand_mva"][at], 1e3));
        [figure(from, 1.0) + 1.0, figure(to, 1.0) + 1.0, r, x, p, q]
    };
    let list = |key| feeder[key].as_array().unwrap().iter();
    list("branches").zip(list("legs")).map(row).collect()
}

pub fn each_row(write: impl Fn([f64; 6]) -> String) -> String {
    rows().into_iter().map(|row| write(row) + "\n").collect()
}

pub fn table() -> String {
    let rows = each_row(|[from, to, r, x, p, q]| format!("{from},{to},{r},{x},{p},{q}"));
    format!("Nominal voltage (kV),{KV}\nFrom bus,To bus,R (ohm),X (ohm),P (kW),Q (kvar)\n{rows}")
}

pub fn matpower() -> String {
    let buses = each_row(|[_, to, _, _, p, q]| format!("{to} 1 {p} {q} 0 0 1 1 0 {KV};"));
    let branches = each_row(|[from, to, r, x, ..]| format!("{from} {to} {r} {x} 0 0 0 0 0 0 1;"));
    format!(
        "function mpc = feeder\n% Mühle\nmpc.baseMVA = 10;\n\
         mpc.bus = [1 3 0 0 0 0 1 1 0 {KV};\n{buses}];\nmpc.gen = [1 0 0 9 -9 1 10 1];\n\
         mpc.branch = [\n{branches}];\ndefine_constants;\n\
         mpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1e3;\n\
         mpc.branch(:, BR_R:BR_X) = mpc.branch(:, BR_R:BR_X) / ({KV}^2 / mpc.baseMVA);\n"
    )
}

pub fn opendss() -> String {
    let elements = each_row(|[from, to, r, x, p, q]| {
        format!(
            "New Line.l{to} bus1={from} bus2={to} r1={r} x1={x} r0={r} x0={x} c1=0 c0=0 length=1\n\
             New Load.d{to} bus1={to} kV={KV} kW={p} kvar={q} vminpu=0.5"
        )
    });
    format!(
        "New Circuit.feeder bus1=1 basekv={KV} r1=0 x1=1e-8 r0=0 x0=1e-8\n{elements}\
         Set VoltageBases=[{KV}]\nCalcVoltageBases\n"
    )
}

pub fn pandapower() -> String {
    let frame = |columns: &[&str], data: Vec<Value>| {
        let index: Vec<_> = (1..=data.len()).collect();
        let table = json!({"columns": columns, "index": index, "data": data});
        json!({"_class": "DataFrame", "_object": table.to_string(), "orient": "split"})
    };
    let lines = rows().iter().map(|[from, to, r, x, ..]| json!([from, to, 1, r, x])).collect();
    let loads = rows().iter().map(|[_, to, _, _, p, q]| json!([to, p / 1e3, q / 1e3])).collect();
    let net = json!({
        "bus": frame(&["vn_kv"], vec![json!([KV]); 33]),
        "ext_grid": frame(&["bus", "vm_pu"], vec![json!([1, 1.0])]),
        "line": frame(&["from_bus", "to_bus", "length_km", "r_ohm_per_km", "x_ohm_per_km"], lines),
        "load": frame(&["bus", "p_mw", "q_mvar"], loads),
    });
    serde_json::to_string_pretty(&json!({"_class": "pandapowerNet", "_object": net})).unwrap()
}

pub fn all() -> [(&'static str, String); 4] {
    [("a.m", matpower()), ("a.dss", opendss()), ("a.json", pandapower()), ("a.csv", table())]
}

#[test]
fn the_33_bus_feeder_gives_one_answer_from_all_four_formats() {
    let study = builtin::scenario("paper-33").unwrap();
    let placement = ["3", "6", "8", "13", "30"].map(String::from);
    for (name, text) in all() {
        // The content alone must tell the format.
        let feeder = dropped("pasted", text).scenario().load_feeder().unwrap();
        let evaluation = Study::new(&feeder, &study.conditions).unwrap().evaluate(&placement);
        let objective = evaluation.unwrap().objective;
        // The figure is the Python prototype's, from MATPOWER's own file.
        assert!((objective / 424_867.0 - 1.0).abs() < 1e-5, "{name}: {objective}");
    }
}
