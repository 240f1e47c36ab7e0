//! The page's side of the workers.

mod lane;
mod program;
mod set_up;
mod task;

use js_sys::{Array, Promise};
use pmuplan_engine::formats::{OpenOptions, Opened};
use pmuplan_engine::scenario::{Conditions, Criterion, FeederChoice, Method, Preset};
use pmuplan_page::assumptions::preset;
use pmuplan_page::protocol::{FIRST_FEEDER, Reply, Request};
use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::JsFuture;

use crate::browser::files::Upload;
use lane::Attachment;
pub use lane::Lane;
use program::Program;
pub use set_up::SetUp;
pub use task::Task;

/// A request, with the feeder and the conditions that it is about.
#[derive(Clone, PartialEq)]
pub struct Job {
    pub feeder: FeederChoice,
    pub conditions: Conditions,
    pub request: Request,
}

impl Job {
    fn message(&self) -> (String, Attachment) {
        self.least_program().require();
        let order = serde_json::to_string(&(&self.conditions, &self.request));
        (order.expect("an order has only text for keys"), Attachment::Feeder(self.feeder.clone()))
    }

    fn least_program(&self) -> Program {
        let (method, survive_loss) = match &self.request {
            // Their lanes have workers of their own.
            Request::Experiment(..) | Request::Mark(_) | Request::Manual(_) => {
                return Program::Starter;
            }
            Request::Observe(..) | Request::Check(..) | Request::Compare(..) => {
                return Program::Experimenter;
            }
            Request::Place(question, settings)
            | Request::Sweep(question, settings, _)
            | Request::Rounds(question, settings)
            | Request::Rollout(_, question, settings) => (settings.method, question.survive_loss),
            _ => (Method::Auto, false),
        };
        let needs_cone = match self.conditions.judged_by() {
            Criterion::Eigenvalue => false,
            Criterion::Worst => matches!(method, Method::Relaxation | Method::Benders),
            _ => true,
        };
        let is_basic = matches!(
            self.request,
            Request::Survey
                | Request::Prepare
                | Request::Appraise(..)
                | Request::Admit { .. }
                | Request::Place(..)
                | Request::Sweep(..)
        );
        // The paper's question on the first visit's feeder takes a moment, even in a slow build.
        let is_quick = self.feeder == FIRST_FEEDER.into()
            && preset(&self.conditions) == Preset::Paper
            && self.conditions.states.is_empty()
            && (method, survive_loss) == (Method::Auto, false);
        match (needs_cone, is_basic && is_quick) {
            (true, _) => Program::Experimenter,
            (false, true) => Program::Starter,
            (false, false) => Program::Solver,
        }
    }

    /// Runs it once. For an answer that follows the scenario, see [`Task`].
    pub async fn run<T: DeserializeOwned>(self, lane: Lane) -> Result<T, String> {
        let step = matches!(self.request, Request::Admit { .. } | Request::Move(_));
        let step = step.then_some(SetUp::Modelling);
        let answer = finish(lane, self.message(), step);
        // The search will need the same study, and can build it meanwhile.
        if step.is_some() && Lane::Search.is_idle() {
            let (order, feeder) = Self { request: Request::Prepare, ..self }.message();
            let ticket = Lane::Search.submit(order, feeder, |_, _| {});
            return decode(answer.await.inspect_err(|_| Lane::Search.abort(ticket))?);
        }
        decode(answer.await?)
    }

    /// For a request that is about no feeder.
    pub fn apart(request: Request) -> Self {
        Self { feeder: FIRST_FEEDER.into(), conditions: Conditions::default(), request }
    }
}

/// Starts the workers that a first visit needs.
pub fn warm_up() {
    Lane::Quick.start();
    Lane::Search.start();
}

/// What the reader has made of some files.
pub enum Read {
    Opened(Opened),
    /// Its JSON of a table of readings, which only the solver need understand.
    Readings(String),
}

/// Reads files in place of any that are still being read; without options, as a table of readings.
pub async fn read(files: &[Upload], options: Option<&OpenOptions>) -> Result<Read, String> {
    let paths: Vec<&str> = files.iter().map(|file| file.path.as_str()).collect();
    let order = serde_json::to_string(&(paths, options)).expect("topics are text");
    let blobs: Array = files.iter().map(|file| &file.content).collect();
    Program::Solver.require();
    Lane::Reader.cancel_all();
    SetUp::tidy();
    let json =
        finish(Lane::Reader, (order, Attachment::Files(blobs)), Some(SetUp::Reading)).await?;
    match json.as_string() {
        Some(json) => {
            serde_json::from_str(&json).map(Read::Opened).map_err(|error| error.to_string())
        }
        None => Ok(Read::Readings(Array::from(&json).get(0).as_string().unwrap_or_default())),
    }
}

/// Sends the order at once.
fn finish(
    lane: Lane,
    message: (String, Attachment),
    step: Option<SetUp>,
) -> impl Future<Output = Result<JsValue, String>> {
    let mut message = Some(message);
    let promise = Promise::new(&mut |resolve, reject| {
        let Some((order, attachment)) = message.take() else { return };
        let refuse = reject.clone();
        let ticket = lane.submit(order, attachment, move |reply, value| {
            let _settled = match reply {
                Reply::Progress => return,
                Reply::Done => resolve.call1(&JsValue::NULL, &value),
                Reply::Refused | Reply::Crashed => refuse.call1(&JsValue::NULL, &value),
            };
            SetUp::tidy();
        });
        if let Some(step) = step {
            step.begin(lane, ticket, reject);
        }
    });
    async { JsFuture::from(promise).await.map_err(|cause| cause.as_string().unwrap_or_default()) }
}

fn decode<T: DeserializeOwned>(value: JsValue) -> Result<T, String> {
    serde_wasm_bindgen::from_value(value).map_err(|error| error.to_string())
}
