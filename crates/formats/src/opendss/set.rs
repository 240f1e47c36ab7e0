//! The options of the `Set` and `Solve` commands.

use super::circuit::Circuit;
use super::elements::Load;
use super::options::{EarthModel, Period};
use super::syntax::{self, excerpt};
use super::value::Value;
use super::{Outcome, solve};

/// In OpenDSS's order, which settles what an abbreviation means.
const NAMES: &str = "type element hour sec year frequency stepsize mode random number time class \
    object circuit editor tolerance maxiterations h loadmodel loadmult normvminpu normvmaxpu \
    emergvminpu emergvmaxpu %mean %stddev ldcurve %growth genkw genpf capkvar addtype \
    allowduplicates zonelock ueweight lossweight ueregs lossregs voltagebases algorithm \
    trapezoidal autobuslist controlmode tracecontrol genmult defaultdaily defaultyearly \
    allocationfactors cktmodel pricesignal pricecurve terminal basefrequency harmonics \
    maxcontroliter bus datapath keeplist reduceoption demandinterval %normal diverbose casename \
    markercode nodewidth log recorder overloadreport voltexceptionreport cfactors showexport \
    numallociterations defaultbasefrequency daisysize loadshapeclass earthmodel querylog \
    neglectloady registryupdate processtime totaltime steptime sampleenergymeters miniterations \
    dssvisualizationtool keepload zmag seasonrating seasonsignal linetypes eventlogdefault \
    longlinecorrection showreports numcpus numcores numactors activeactor cpu actorprogress \
    parallel concatenatereports numanodes";

pub fn set(circuit: &mut Circuit, name: &str, value: &Value) -> Outcome {
    let Some((_, option)) = syntax::lookup(NAMES, name) else {
        // Dozens of options choose the markers of plots.
        if !name.to_lowercase().contains("mark") {
            let subject =
                format!("Set {}", excerpt(if name.is_empty() { value.text } else { name }));
            circuit.notes.add(&subject, "the option is unknown, and ignored");
        }
        return Ok(());
    };
    apply(circuit, option, value).map_err(|cause| format!("{option}: {cause}"))
}

fn apply(circuit: &mut Circuit, option: &str, value: &Value) -> Outcome {
    let options = &mut circuit.options;
    let mut warn =
        |remark| circuit.notes.add(&format!("Set {option}={}", excerpt(value.text)), remark);
    match option {
        "frequency" => options.frequency_hz = value.positive()?,
        "basefrequency" | "defaultbasefrequency" => {
            options.base_frequency_hz = value.positive()?;
            options.frequency_hz = options.base_frequency_hz;
        }
        "earthmodel" => options.earth_model = EarthModel::parse(value)?,
        "loadmult" => options.load_multiplier = value.number()?,
        "genmult" => options.generation_multiplier = value.number()?,
        "loadmodel" => {
            options.loads_are_admittances = value.choice("powerflow admittance")? == "admittance"
        }
        "year" => options.year = value.number()?,
        "%growth" => options.growth_a_year = value.percent()?,
        "hour" => options.hour = value.number()?,
        "time" => options.hour = value.complex().map(|time| time.re + time.im / 3600.0)?,
        "allowduplicates" => options.allow_duplicates = value.yes(),
        "voltagebases" => {
            options.voltage_bases_kv = value.numbers()?;
            options.voltage_bases_kv.retain(|&kv| kv > 0.0);
            if options.voltage_bases_kv.len() > 1000 {
                return Err("there are more than 1000".into());
            }
        }
        "controlmode" => {
            options.controls_on = value.initial() != 'o';
            if !matches!(value.initial(), 'o' | 's') {
                warn("controls settle as in the static mode");
            }
        }
        "mode" if value.initial() != 's' => {
            warn("one snapshot is solved, at the rated loads unless an hour is asked for");
            // The taps of a snapshot before the first series are where each hour starts from.
            if options.period.is_none() && Period::of_mode(value).is_some() {
                circuit.earlier.circuit_changed();
            }
            options.period = Period::of_mode(value).or(options.period);
        }
        "loadshapeclass" => options.period = Period::of_mode(value).or(options.period),
        "cktmodel" if value.initial() == 'p' => warn("the circuit is read as a multiphase one"),
        "longlinecorrection" if value.yes() => warn("lines are plain pi sections"),
        "datapath" => drop(value.disk.change_folder(value.text)?),
        "object" | "element" => circuit.active = Some(circuit.find_titled(value.text)?),
        "allocationfactors" | "cfactors" => {
            for load in circuit.of_class("Load")? {
                circuit.model_mut::<Load>(load)?.allocate(option, value)?;
            }
        }
        _ => {}
    }
    if option == "mode" {
        solve::reset_controls(circuit)?;
    }
    let changes = "loadmult genmult year loadmodel hour time allocationfactors cfactors";
    if changes.split(' ').any(|name| name == option) || !circuit.options.controls_on {
        circuit.earlier.circuit_changed();
    }
    Ok(())
}
