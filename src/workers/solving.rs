//! Holds a study, and answers what every screen asks of it. All workers but the reader share it.

use std::collections::HashMap;
use std::sync::Arc;

use pmuplan_engine::reports::{ByNode, Evaluation, Outcome, Overview, StateError, written};
use pmuplan_engine::scenario::{
    Conditions, Criterion, Goal, OperatingState, Primary, Question, SearchSettings,
};
use pmuplan_engine::{Feeder, Result, Study, Watch};
use wasm_bindgen::JsValue;

use super::filed::as_filed;
use super::{Answer, Failure, encode, report, serve};
use crate::assumptions::judges_as_paper;
use crate::measure::Measure;
use crate::protocol::{Appraisal, ByBus, Order, Request, Survey, largest};

/// A bound that moves more often than this is not worth showing each time.
const BOUND_REPORT_INTERVAL_S: f64 = 0.05;
/// A node below this is a neutral, whose angle means little.
pub(super) const LEAST_LIVE_PU: f64 = 0.2;

/// Gives the feeder for the JSON that comes with an order.
type Load = fn(&str) -> Result<Arc<Feeder>, Failure>;
/// Answers the requests that are not answered here.
type Others = fn(&Case, Request) -> Answer;

pub fn run(load: Load, others: Others) {
    let mut solver = Solver::default();
    serve(move |order, feeder| solver.handle(order, &feeder, load, others));
}

#[derive(Default)]
struct Solver {
    feeder: Option<Arc<Feeder>>,
    case: Option<Case>,
}

/// A study, with what it was built from.
pub struct Case {
    pub feeder: Arc<Feeder>,
    pub conditions: Conditions,
    pub study: Study,
    pub(super) overview: Overview,
}

impl Solver {
    fn handle(
        &mut self,
        (conditions, request): Order,
        feeder: &JsValue,
        load: Load,
        others: Others,
    ) -> Answer {
        if let Some(json) = feeder.as_string() {
            *self = Self::default();
            self.feeder = Some(load(&json)?);
        }
        let case = match self.case.take().filter(|case| case.conditions == conditions) {
            Some(case) => case,
            None => {
                Case::new(self.feeder.clone().ok_or("The feeder cannot be read.")?, conditions)?
            }
        };
        self.case.insert(case).answer(request, others)
    }
}

impl Case {
    fn new(feeder: Arc<Feeder>, conditions: Conditions) -> Result<Self> {
        let study = Study::new(&feeder, &conditions)?;
        Ok(Self { overview: study.overview(), feeder, conditions, study })
    }

    fn answer(&self, request: Request, others: Others) -> Answer {
        let (study, watch) = (&self.study, &mut Watch::default());
        Ok(match request {
            Request::Prepare => encode(&()),
            Request::Survey => encode(&self.survey()?),
            Request::Appraise(placement, question, state) => {
                encode(&self.appraise(&placement, &question, state)?)
            }
            Request::Admit { placements, mut question } => {
                for placement in &placements {
                    study.evaluate(placement)?;
                }
                question.goal = Goal::Units(0);
                study.place(&question, &SearchSettings::default(), watch)?;
                encode(&())
            }
            Request::Place(question, settings) => encode(&self.place(&question, &settings)?),
            Request::Sweep(question, settings, counts) => {
                let mut so_far = Vec::new();
                study.sweep(&question, &counts, &settings, watch, &mut |outcome| {
                    so_far.push(outcome.clone());
                    so_far.last_mut().into_iter().for_each(|last| last.history.clear());
                    report(&so_far);
                })?;
                encode(&so_far)
            }
            other => return others(self, other),
        })
    }

    fn survey(&self) -> Result<Survey> {
        let baseline = self.appraise(&[], &Question::default(), None)?;
        let scale = judges_as_paper(&self.conditions).then(|| self.scale(&baseline));
        let (overview, loads_mva) = as_filed(&self.overview, &self.feeder, &self.conditions);
        let mut ends = self.feeder.branches.iter().flat_map(|branch| &branch.terminals);
        let is_rated = ends.any(|end| end.rating.is_some());
        let primary = Primary::of(&self.feeder);
        Ok(Survey { overview, primary, loads_mva, is_rated, baseline, scale })
    }

    /// That of the bare feeder where it can be, so that a meter changes the colours and not the scale.
    fn scale(&self, baseline: &Appraisal) -> [f64; 2] {
        let here = largest(&baseline.errors);
        let bare = (self.conditions != Conditions::default())
            .then(|| Study::new(&self.feeder, &Conditions::default())?.evaluate(&[]))
            .and_then(Result::ok)
            .map_or(here, |evaluation| largest(&self.by_bus(&evaluation.errors)));
        [0, 1].map(|i| bare[i].min(4.0 * here[i]).max(here[i]))
    }

    fn appraise(
        &self,
        placement: &[String],
        question: &Question,
        state: Option<String>,
    ) -> Result<Appraisal> {
        let state = state.filter(|name| self.study.has_state(name));
        let evaluation = self.study.evaluate_in(placement, state.as_deref())?;
        let other = evaluation.state.as_ref().filter(|&name| name != OperatingState::NORMAL);
        let other = other.map(|name| self.study.overview_in(name)).transpose()?;
        let overview = other.as_ref().unwrap_or(&self.overview);
        let is_shown =
            |own: &StateError| own.is_worst == (Some(&own.name) == evaluation.state.as_ref());
        let losses = if question.survive_loss { self.study.losses(placement)? } else { Vec::new() };
        let worst = match losses.first() {
            _ if self.conditions.judged_by() != Criterion::Worst => None,
            _ if !evaluation.states.iter().all(is_shown) => None,
            None => self.worst_node(&evaluation),
            Some(loss) => {
                let mut rest = evaluation.units.clone();
                rest.retain(|unit| *unit != loss.unit);
                self.worst_node(&self.study.evaluate(&written(&rest))?)
            }
        };
        let errors = by_bus(overview, &evaluation.errors);
        let [least, largest] = watched_range(overview, &errors);
        Ok(Appraisal {
            measure: Measure::of(&self.conditions),
            worst_error: losses
                .iter()
                .map(|loss| loss.worst_error)
                .fold(evaluation.worst_error, f64::max),
            intact_error: evaluation.worst_error,
            cost: self.study.cost(placement, question)?,
            warnings: self.study.warnings_on(question, placement),
            placement: evaluation.placement,
            units: evaluation.units,
            states: evaluation.states,
            state: evaluation.state,
            buses: other.map(|other| other.buses).unwrap_or_default(),
            judged: evaluation.judged,
            worst,
            errors,
            least,
            largest,
        })
    }

    fn worst_node(&self, evaluation: &Evaluation) -> Option<(usize, u8)> {
        let bus = self.overview.buses.iter().position(|bus| bus.name == evaluation.worst_bus)?;
        let number = evaluation.worst_node.strip_prefix(&evaluation.worst_bus)?.strip_prefix('.');
        Some((bus, number.and_then(|number| number.parse().ok()).unwrap_or(1)))
    }

    /// Every better placement is sent at once, because Stop ends this worker without warning.
    fn place(&self, question: &Question, settings: &SearchSettings) -> Result<Outcome> {
        let (mut sent, mut sent_at_s) = (None, 0.0);
        let mut watch = Watch::default().on_progress(move |outcome: &Outcome| {
            let better = sent.as_ref() != Some(&outcome.units);
            if better || outcome.seconds >= sent_at_s + BOUND_REPORT_INTERVAL_S {
                (sent, sent_at_s) = (Some(outcome.units.clone()), outcome.seconds);
                report(outcome);
            }
        });
        self.study.place(question, settings, &mut watch)
    }

    pub fn by_bus(&self, values: &ByNode) -> ByBus {
        by_bus(&self.overview, values)
    }
}

fn watched_range(overview: &Overview, errors: &ByBus) -> [[f64; 2]; 2] {
    let (mut least, mut largest) = ([f64::MAX; 2], [0.0_f64; 2]);
    for (bus, nodes) in overview.buses.iter().zip(errors).filter(|pair| pair.0.watched) {
        for ((_, pair), _) in
            nodes.iter().zip(&bus.voltages_pu).filter(|node| *node.1 >= LEAST_LIVE_PU)
        {
            least = [0, 1].map(|i| least[i].min(pair[i]));
            largest = [0, 1].map(|i| largest[i].max(pair[i]));
        }
    }
    [least, largest]
}

fn by_bus(overview: &Overview, values: &ByNode) -> ByBus {
    let values: HashMap<&str, [f64; 2]> =
        values.iter().map(|(node, value)| (node.as_str(), *value)).collect();
    let value = |bus: &str, node: u8| match overview.three_phase {
        true => values.get(format!("{bus}.{node}").as_str()).copied(),
        false => values.get(bus).copied(),
    };
    (overview.buses.iter())
        .map(|bus| {
            bus.nodes.iter().filter_map(|&node| Some((node, value(&bus.name, node)?))).collect()
        })
        .collect()
}
