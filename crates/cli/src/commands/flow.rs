//! The command `flow`.

use anyhow::Result;
use pmuplan_engine::reports::{Flow, Overview};
use pmuplan_engine::survey;

use crate::output::{Output, warn};
use crate::setting::{Setting, warn_of_states};
use crate::tables::{columns, figure};

pub fn run(setting: &Setting, output: Output) -> Result<()> {
    let scenario = setting.scenario()?;
    let (overview, flow) = survey(&*scenario.load_feeder()?, &scenario.conditions)?;
    warn(&flow.warnings);
    warn_of_states(&scenario);
    output.show(&flow, |flow| table(&overview, flow))?;
    setting.save(&scenario)
}

fn table(overview: &Overview, flow: &Flow) -> String {
    let rows = flow
        .nodes
        .iter()
        .map(|(node, [pu, degrees])| [node.clone(), format!("{pu:.5}"), format!("{degrees:9.4}")]);
    let power = |[mw, mvar]: [f64; 2]| format!("{} MW, {} Mvar", figure(mw), figure(mvar));
    format!(
        "{}\nFeeder          {}: {} buses, {}, {}\nLoad            {}\nGeneration      {}\nLowest voltage  {:.4} p.u. at {}",
        columns(["Node", "p.u.", "  Degrees"], rows),
        overview.name,
        overview.buses.len(),
        if overview.three_phase { "three-phase" } else { "balanced" },
        if overview.loops == 0 { "radial" } else { "meshed" },
        power(overview.load_mva),
        power(overview.generation_mva),
        overview.lowest_voltage_pu,
        overview.lowest_voltage_node,
    )
}
