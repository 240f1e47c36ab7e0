//! An answer from the solver that follows its question.

use std::any::Any;
use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_page::protocol::Reply;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;

use super::lane::Ticket;
use super::{Job, Lane, decode};

/// Runs a job whenever the job changes, in place of the one before, and stops with its owner.
///
/// ```ignore
/// let losses = Task::<Vec<SiteEffect>>::new(Lane::Background, move || {
///     Some(app.store.job(Request::Losses(app.answers.placement()?)))
/// });
/// ```
pub struct Task<T> {
    untyped: Untyped,
    answer: PhantomData<fn() -> T>,
}

impl<T> Clone for Task<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Task<T> {}

impl<T: DeserializeOwned + Send + Sync + 'static> Task<T> {
    /// `job` may read signals; `None` asks nothing.
    pub fn new(lane: Lane, job: impl Fn() -> Option<Job> + Send + Sync + 'static) -> Self {
        let decode = |value, _| decode::<T>(value).map(|answer| Arc::new(answer) as Value);
        Self { untyped: Untyped::new(lane, Box::new(job), decode), answer: PhantomData }
    }

    /// The answer to the present job, or its progress so far.
    pub fn current(self) -> Option<Arc<T>> {
        self.untyped.value(|asked, answered| Some(answered) == asked)?.downcast().ok()
    }

    /// The last answer about the present job's feeder: something to show until the next one.
    pub fn latest(self) -> Option<Arc<T>> {
        let same_feeder =
            |asked: Option<&Job>, old: &Job| asked.is_some_and(|job| job.feeder == old.feeder);
        self.untyped.value(same_feeder)?.downcast().ok()
    }

    pub fn running(self) -> bool {
        self.untyped.job.read().is_some() && self.untyped.ending().is_none()
    }

    /// Why the present job has no answer.
    pub fn error(self) -> Option<String> {
        self.untyped.ending()?.err()
    }

    /// Runs the present job again from its start.
    pub fn restart(self) {
        self.untyped.restart.notify();
    }

    /// Ends the present job, keeping its progress.
    pub fn stop(self) {
        self.untyped.cancel();
        self.untyped.ended.set(self.untyped.job.get_untracked().map(|job| (job, Ok(()))));
    }
}

impl<T: Clone + DeserializeOwned + Send + Sync + 'static> Task<Vec<T>> {
    /// For a list of which each message holds only the new items.
    pub fn growing(lane: Lane, job: impl Fn() -> Option<Job> + Send + Sync + 'static) -> Self {
        let decode = |value, earlier: Option<Value>| {
            let earlier = earlier.and_then(|earlier| earlier.downcast::<Vec<T>>().ok());
            let mut items = earlier.map(Arc::unwrap_or_clone).unwrap_or_default();
            items.extend(decode::<Vec<T>>(value)?);
            Ok(Arc::new(items) as Value)
        };
        Self { untyped: Untyped::new(lane, Box::new(job), decode), answer: PhantomData }
    }
}

type Value = Arc<dyn Any + Send + Sync>;
/// Something about a job, with that job.
type About<T> = RwSignal<Option<(Arc<Job>, T)>>;

/// All of a task that does not depend on its type, so that the page holds this code only once.
#[derive(Clone, Copy)]
struct Untyped {
    lane: Lane,
    job: Memo<Option<Arc<Job>>>,
    answered: About<Value>,
    ended: About<Result<(), String>>,
    ticket: StoredValue<Option<Ticket>>,
    restart: Trigger,
}

impl Untyped {
    fn new(
        lane: Lane,
        job: Box<dyn Fn() -> Option<Job> + Send + Sync>,
        decode: fn(JsValue, Option<Value>) -> Result<Value, String>,
    ) -> Self {
        let task = Self {
            lane,
            job: Memo::new(move |_| job().map(Arc::new)),
            answered: RwSignal::new(None),
            ended: RwSignal::new(None),
            ticket: StoredValue::new(None),
            restart: Trigger::new(),
        };
        Effect::new(move || {
            task.restart.track();
            task.cancel();
            task.ended.set(None);
            let Some(job) = task.job.get() else { return };
            let (order, attachment) = job.message();
            let earlier = RefCell::new(None);
            let ticket = lane.submit(order, attachment, move |reply, value| {
                let answer = match reply {
                    Reply::Progress | Reply::Done => decode(value, earlier.take()),
                    Reply::Refused | Reply::Crashed => Err(value.as_string().unwrap_or_default()),
                };
                earlier.replace(answer.clone().ok());
                let result = answer.map(|value| task.answered.set(Some((job.clone(), value))));
                if reply != Reply::Progress {
                    task.ended.set(Some((job.clone(), result)));
                }
            });
            task.ticket.set_value(Some(ticket));
        });
        on_cleanup(move || task.cancel());
        task
    }

    fn cancel(self) {
        if let Some(Some(ticket)) = self.ticket.try_update_value(Option::take) {
            self.lane.cancel(ticket);
        }
    }

    fn value(self, fits: fn(Option<&Job>, &Job) -> bool) -> Option<Value> {
        let asked = self.job.get();
        self.answered.get().filter(|(job, _)| fits(asked.as_deref(), job)).map(|(_, value)| value)
    }

    fn ending(self) -> Option<Result<(), String>> {
        let asked = self.job.get();
        self.ended.get().filter(|(job, _)| Some(job) == asked.as_ref()).map(|(_, result)| result)
    }
}
