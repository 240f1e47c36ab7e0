//! The base voltage of each bus.
//!
//! OpenDSS takes the listed base nearest to the no-load voltage of the bus's first node. That
//! misleads where the node floats or is cut off, or where the right base is not listed.

use super::no_load::Unloaded;
use super::ratings::Rating;

/// A voltage this close to a base plainly belongs to it.
const CLOSE: f64 = 0.15;
/// One further off than this belongs to another part of the network.
const FAR: f64 = 0.3;

fn distance(kv: f64, base_kv: f64) -> f64 {
    (1.0 - kv / base_kv).abs()
}

/// Line to line, with a warning where OpenDSS would take another or its own misleads.
pub fn choose(
    listed_kv: &[f64],
    rating: Rating,
    solved: Option<Unloaded>,
) -> (f64, Option<&'static str>) {
    let Rating { level, nameplate_kv, behind_switch } = rating;
    let nearest =
        |kv| listed_kv.iter().copied().min_by(|&a, &b| distance(kv, a).total_cmp(&distance(kv, b)));
    let live = solved.filter(|solved| solved.highest_kv > 1e-6 * level.rated);
    let expected =
        Unloaded { first_kv: level.unloaded, highest_kv: level.unloaded, between_kv: None };
    let Unloaded { first_kv, highest_kv, between_kv } = live.unwrap_or(expected);
    // Ratios say nothing of windings that are strapped in series, or of a source in delta.
    let ratios_hold = behind_switch
        || between_kv.iter().chain([&highest_kv]).any(|&kv| distance(kv, level.unloaded) <= FAR);
    let well_rated = distance(level.rated, nameplate_kv) <= FAR;

    let (Some(usual), Some(by_ratios)) = (nearest(first_kv), nearest(level.unloaded)) else {
        let kv = match (ratios_hold, well_rated) {
            (true, true) => level.rated,
            (true, false) => nameplate_kv,
            (false, _) => three_figures(between_kv.unwrap_or(highest_kv).max(highest_kv / 2.0)),
        };
        return (kv, None);
    };
    if distance(first_kv, usual) <= CLOSE || !ratios_hold {
        let remark = "its phases are not centred on the ground, so its voltage base, which is \
            OpenDSS's, does not fit the voltage between them";
        let fits = |base_kv| between_kv.is_some_and(|kv| distance(kv, base_kv) <= CLOSE);
        (usual, (!fits(usual) && fits(by_ratios)).then_some(remark))
    } else if distance(level.unloaded, by_ratios) <= FAR {
        let remark = "its first node floats or is cut off, which misleads OpenDSS; \
            its voltage base follows the transformers' ratios";
        (by_ratios, (by_ratios != usual).then_some(remark))
    } else if well_rated {
        (level.rated, Some("no listed voltage base is near, so the rated voltage is the base"))
    } else {
        (usual, None)
    }
}

fn three_figures(kv: f64) -> f64 {
    format!("{kv:.2e}").parse().unwrap_or(kv)
}
