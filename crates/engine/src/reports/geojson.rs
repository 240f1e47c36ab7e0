//! A placement and its feeder as a map for geographic information systems.

use serde_json::{Value, json};

use super::{BusOverview, Overview, Unit, WorkOrder};
use crate::{Error, Result};

/// A GeoJSON file, in the coordinates of the feeder's own file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GeoJson {
    pub text: String,
    /// What a reader of the map must know, a sentence each. The text holds them too.
    pub notes: Vec<String>,
}

impl GeoJson {
    /// Sources, existing meters and new units are points, and branches are lines.
    pub(crate) fn new(overview: &Overview, order: &WorkOrder) -> Result<Self> {
        let buses = &overview.buses;
        if buses.iter().all(|bus| bus.position.is_none()) {
            let cause = "it has no coordinates, so there is no map to export; open it together \
                with a table of bus, x and y (on the command line, --coordinates FILE)";
            return Err(Error::network(&overview.name, cause));
        }
        let closed = overview.branches.iter().map(|ends| ("line", ends));
        let all = closed.chain(overview.open_ties.iter().map(|ends| ("open tie", ends)));
        let lines = all.map(|(kind, &[from, to])| line(kind, &buses[from], &buses[to]));
        let (mut features, unplaced): (Vec<_>, Vec<_>) = lines.partition(is_placed);

        let sources = buses.iter().filter(|bus| bus.source);
        features.extend(sources.map(|bus| point("source", bus)).filter(is_placed));
        for meter in &overview.meters {
            let site = buses.iter().find(|bus| bus.name == meter.bus);
            features.extend(site.map(|site| unit("existing meter", site, meter)));
        }
        for own in &order.lines {
            let mut feature = unit("new unit", &own.site, &own.unit);
            let properties = &mut feature["properties"];
            properties["phases"] = json!(own.phases);
            properties["price"] = json!(own.price);
            properties["magnitude_error_pu"] = json!(own.errors[0]);
            properties["angle_error_degrees"] = json!(own.errors[1]);
            features.push(feature);
        }

        let notes = notes(overview, &features, unplaced.len());
        let mut map = json!({
            "type": "FeatureCollection",
            "name": overview.name,
            "description": notes.join(" "),
            "features": features,
        });
        if !overview.is_geographic {
            // The GeoJSON of 2008 has this way to say that no system may be assumed.
            map["crs"] = Value::Null;
        }
        Ok(Self { text: format!("{map}\n"), notes })
    }
}

fn notes(overview: &Overview, features: &[Value], lines_left_out: usize) -> Vec<String> {
    let mut notes = Vec::new();
    if !overview.is_geographic {
        notes.push(
            "The coordinates are the file's own, and are not longitude and latitude; set the \
             layer's reference system in your GIS."
                .into(),
        );
    }
    if lines_left_out > 0 {
        notes.push(format!("Lines left out for want of coordinates: {lines_left_out}."));
    }
    let unplaced = features.iter().filter(|feature| !is_placed(feature));
    let buses: Vec<_> = unplaced.filter_map(|unit| unit["properties"]["bus"].as_str()).collect();
    if !buses.is_empty() {
        let buses = buses.join(", ");
        notes.push(format!(
            "These buses have no coordinates, so their meters have no point: {buses}."
        ));
    }
    notes
}

fn is_placed(feature: &Value) -> bool {
    !feature["geometry"].is_null()
}

fn line(kind: &str, from: &BusOverview, to: &BusOverview) -> Value {
    let ends = from.position.zip(to.position);
    json!({
        "type": "Feature",
        "geometry": ends.map(|ends| json!({"type": "LineString", "coordinates": ends})),
        "properties": {"kind": kind, "from": from.name, "to": to.name, "nominal_kv": to.kv},
    })
}

fn point(kind: &str, bus: &BusOverview) -> Value {
    json!({
        "type": "Feature",
        "geometry": bus.position.map(|at| json!({"type": "Point", "coordinates": at})),
        "properties": {"kind": kind, "bus": bus.name, "label": bus.label, "nominal_kv": bus.kv},
    })
}

fn unit(kind: &str, site: &BusOverview, unit: &Unit) -> Value {
    let mut feature = point(kind, site);
    feature["properties"]["device"] = json!(unit.device);
    feature["properties"]["circuits"] = json!(unit.circuits.join(" + "));
    feature
}
