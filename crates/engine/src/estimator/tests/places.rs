//! Rows on coupled busbar sections, at open branches and at dead buses.

use crate::formats::{MemoryFiles, OpenOptions, Opened, open};
use crate::reports::Estimate;
use crate::scenario::{Conditions, Treatment};
use crate::{Result, Study};

/// The sections `east` and `west` have these loads, in kW. `cut` is switched off.
fn study(east: u32, west: u32) -> Study {
    let table = format!(
        "Nominal voltage (kV),11\nFrom,To,R (ohm),X (ohm),P (kW),Q (kvar),Status\n\
         grid,east,1.5,1,{east},0,1\neast,west,0,0,{west},0,1\nwest,mill,2,1,300,100,1\n\
         grid,farm,1,1,200,50,1\nfarm,mill,1,1,,,0\nmill,cut,1,1,100,20,0\n"
    );
    let mut files = MemoryFiles::default();
    files.insert("feeder.csv", table);
    let Opened::Feeder(feeder) = open(&files, "", &OpenOptions::default()).unwrap() else {
        panic!()
    };
    Study::new(&feeder, &Conditions::default()).unwrap()
}

fn estimate(rows: &str) -> Result<Estimate> {
    let file = format!("meter,bus,quantity,toward,circuit,magnitude,unit\n{rows}");
    study(1000, 600).estimate("r.csv", file.as_bytes(), &[])
}

fn assert_near(estimate: &Estimate, truth: &Study) {
    let (ours, theirs) = (estimate.nodes["mill"][0], truth.flow().nodes["mill"][0]);
    assert!((ours - theirs).abs() < 3e-4 && !estimate.test.alarm, "{ours} against {theirs}");
}

#[test]
fn the_injection_of_a_section_is_that_of_its_own_loads() {
    for (rows, east, west) in [
        ("power-0.5,west,p,,,-900,kW", 1000, 900),
        ("power-0.5,east,p,,,-500,kW", 500, 600),
        ("power-0.5,east,p,,,-1400,kW\npower-0.5,west,p,,,-300,kW", 1400, 300),
        ("power-0.5,east,p,,all,-1900,kW", 1000, 900),
        ("power-0.5,east,p,west,,1202,kW\npower-0.5,west,p,mill,,302,kW", 1000, 900),
    ] {
        assert_near(&estimate(rows).unwrap(), &study(east, west));
    }
    let both = estimate("scada,east,p,,all,-1600,kW\nscada,west,p,,,-600,kW").unwrap_err();
    assert!(both.to_string().starts_with("r.csv, line 2: other rows tell"), "{both}");
}

#[test]
fn each_section_has_its_own_voltmeter() {
    let read = |rows| estimate(rows).unwrap().errors["east"][0].powi(-2);
    let one = read("scada,east,voltage,,,0.975,pu");
    let two = read("scada,east,voltage,,,0.975,pu\nscada,west,voltage,,,0.975,pu");
    let voltage = study(1000, 600).flow().nodes["east"][0];
    assert!(((two - one) * (0.05 * voltage).powi(2) - 1.0).abs() < 1e-6);
}

#[test]
fn a_unit_on_coupled_sections_reads_them_together_in_either_version() {
    let (study, placement) = (study(1000, 600), ["west".to_owned()]);
    let table = study.simulated_table(&placement, 1, None).unwrap();
    let new = study.estimate_from(&table, &placement, Treatment::Keep).unwrap();
    let predicted = study.evaluate(&placement).unwrap().errors;
    assert!((new.errors["mill"][0] / predicted["mill"][0] - 1.0).abs() < 1e-8);
    let file = table.to_csv().replace("version 2", "version 1").replace(",all,", ",,");
    let old = study.estimate("r.csv", file.as_bytes(), &placement).unwrap();
    assert!((old.nodes["mill"][0] - new.nodes["mill"][0]).abs() < 1e-10);
    assert!(old.warnings[0].contains("all coupled sections together"), "{:?}", old.warnings);
}

#[test]
fn rows_where_nothing_flows_are_left_out_and_named() {
    let sound = "scada,farm,voltage,,,10.97,kV";
    let holed = estimate(&format!(
        "{sound}\nscada,farm,current,mill,,0,A\nscada,mill,p,cut,,0,kW\nscada,cut,voltage,,,0,kV\n\
         scada,cut,current,mill,,,A\nscada,mill,current,farm,,40,A\npmu,cut,voltage,,,10.6,kV"
    ))
    .unwrap();
    assert_eq!((holed.readings, &holed.nodes), (1, &estimate(sound).unwrap().nodes));
    let warnings = holed.warnings.join("\n");
    for words in ["open: line 3, line 4.", "supplies: line 5, line 6.", "switches: line 7, line 8."]
    {
        assert!(warnings.contains(words), "{words} in {warnings}");
    }
}
