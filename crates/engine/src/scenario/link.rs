//! Links: a whole scenario in the part of an address after the `#`.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{FeederChoice, Scenario, VERSION, newer_version};
use crate::{Error, Result};

const MAX_UNPACKED_BYTES: usize = 32 << 20;
const ORIGIN: &str = "the link";

impl Scenario {
    /// The text to put after the `#`. It needs no escaping.
    pub fn to_link(&self) -> String {
        #[derive(Serialize)]
        struct Link<'a> {
            #[serde(flatten)]
            settings: Map<String, Value>,
            feeder: &'a FeederChoice,
        }
        // Shapes are long, so a link holds them only if it uses them.
        let lighter = match &self.feeder {
            FeederChoice::Own(feeder) if !self.conditions.uses_hours() => feeder.without_schedule(),
            _ => None,
        };
        let lighter = lighter.map(|feeder| FeederChoice::Own(feeder.into()));
        let feeder = lighter.as_ref().unwrap_or(&self.feeder);
        let link = Link { settings: self.changed_settings(), feeder };
        let json = serde_json::to_vec(&link).expect("a scenario has only text for keys");
        format!("v{VERSION}.{}", URL_SAFE_NO_PAD.encode(compress_to_vec_zlib(&json, 6)))
    }

    /// Reads a whole address, or what follows its `#`. A damaged or shortened link is refused.
    pub fn from_link(link: &str) -> Result<Self> {
        let refuse = |cause: &str| Error::in_file(ORIGIN, cause);
        let damaged = || refuse("it is damaged or was cut short; copy the whole address again");
        let too_large = || refuse(&format!("it holds over {} MB", MAX_UNPACKED_BYTES >> 20));
        if link.len() > MAX_UNPACKED_BYTES {
            return Err(too_large());
        }
        // Mail programs break long lines.
        let fragment: String = link.rsplit('#').next().unwrap_or(link).split_whitespace().collect();
        let (version, payload) =
            fragment.strip_prefix('v').and_then(|rest| rest.split_once('.')).ok_or_else(damaged)?;
        match version.parse() {
            Ok(VERSION) => {}
            Ok(version) if version > VERSION => return Err(refuse(&newer_version(version))),
            _ => return Err(damaged()),
        }
        let packed = URL_SAFE_NO_PAD.decode(payload).map_err(|_| damaged())?;
        let json =
            decompress_to_vec_zlib_with_limit(&packed, MAX_UNPACKED_BYTES).map_err(|error| {
                if error.status == TINFLStatus::HasMoreOutput { too_large() } else { damaged() }
            })?;
        let json = str::from_utf8(&json).map_err(|_| damaged())?;
        let scenario: Self =
            serde_json::from_str(json).map_err(|error| refuse(&error.to_string()))?;
        scenario.checked(ORIGIN)
    }

    /// The sections other than the feeder, without the fields that are at their defaults.
    fn changed_settings(&self) -> Map<String, Value> {
        // Section by section, so that the page does not carry a second serialiser of feeders.
        let sections = |scenario: &Self| {
            let Self { conditions, question, search, placement, view, classroom, feeder: _ } =
                scenario;
            let mut sections = Map::new();
            sections.insert("conditions".into(), json!(conditions));
            sections.insert("question".into(), json!(question));
            sections.insert("search".into(), json!(search));
            sections.insert("placement".into(), json!(placement));
            sections.insert("view".into(), json!(view));
            sections.insert("classroom".into(), json!(classroom));
            sections
        };
        let (defaults, mut settings) = (sections(&Self::new("")), sections(self));
        settings.retain(|name, section| defaults.get(name) != Some(section));
        for (name, section) in &mut settings {
            if let (Value::Object(fields), Some(default)) = (section, defaults.get(name)) {
                fields.retain(|field, value| default.get(field) != Some(value));
            }
        }
        settings
    }
}
