//! The project's own feeder format: what every reader produces, and what links, scenario
//! files and the built-in feeders store.
//!
//! Impedances and admittances are per unit on 1 MVA (three-phase) and each bus's nominal
//! voltage. Matrices are square and stored row by row.

mod balanced;
pub mod controls;
mod curve;
pub mod inverter;
pub mod inverter_control;
mod loading;
mod response;
pub mod schedule;
mod switching;
mod voltmeter;

pub use controls::Control;
pub use curve::Curve;
use inverter::Inverter;
use num_complex::Complex64;
pub use response::{Beyond, Law, Limits, Response};
use schedule::Schedule;
use serde::{Deserialize, Serialize};
pub use switching::{Switch, Switchgear, Tie};

/// The node number of the earth, at any bus.
pub const GROUND: u8 = 0;

/// A distribution network with its loads, as read from a file.
///
/// Its fields are for pmuplan's own crates, and may change in any release.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Feeder {
    #[doc(hidden)]
    pub name: String,
    /// Who published the figures.
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub credit: String,
    /// Otherwise the model is balanced, and each bus has the single node 1.
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub three_phase: bool,
    #[doc(hidden)]
    pub buses: Vec<Bus>,
    /// The positions of the buses are longitude and latitude, in degrees.
    #[serde(rename = "geographic", skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub is_geographic: bool,
    #[doc(hidden)]
    pub sources: Vec<Source>,
    /// Those in service. One whose terminals are all at one bus acts as a shunt.
    #[doc(hidden)]
    pub branches: Vec<Branch>,
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub shunts: Vec<Shunt>,
    #[serde(rename = "legs")]
    #[doc(hidden)]
    pub connections: Vec<LoadConnection>,
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub controls: Vec<Control>,
    /// Those whose power a control or the hour can change. Their connections hold what they
    /// deliver before either does.
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub inverters: Vec<Inverter>,
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub schedule: Schedule,
    /// Pairs of buses with an open branch between them: drawn, but carrying nothing.
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub open_ties: Vec<[BusRef; 2]>,
    /// Those of them that can be closed, since the file gives their figures.
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub ties: Vec<Tie>,
    /// What the reader ignored or assumed, a sentence each.
    #[serde(skip_serializing_if = "is_default")]
    #[doc(hidden)]
    pub warnings: Vec<String>,
}

impl Feeder {
    /// The name of its file, or of the built-in feeder.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// A position in [`Feeder::buses`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct BusRef(pub usize);

/// A bus has the nodes that the elements connected to it name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bus {
    /// Unique in the feeder.
    pub name: String,
    /// A second name that the file gives for people to read.
    #[serde(skip_serializing_if = "is_default")]
    pub label: String,
    /// Nominal, line to line; 0 when the file does not say.
    pub kv: f64,
    /// East and north as the file gives them, in any one unit.
    #[serde(skip_serializing_if = "is_default")]
    pub position: Option<[f64; 2]>,
    /// Where the power flow of a balanced model starts, if the file holds a solution.
    #[serde(skip_serializing_if = "is_default")]
    pub start_pu: Option<Complex64>,
}

/// Where the conductors of one side of an element connect.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terminal {
    pub bus: BusRef,
    /// A node number for each conductor; [`GROUND`] for an earthed one.
    #[serde(default = "balanced_nodes", skip_serializing_if = "is_balanced")]
    pub nodes: Vec<u8>,
    /// An ideal transformer: the element sees the bus's voltage divided by this.
    #[serde(default = "no_tap", skip_serializing_if = "is_no_tap")]
    pub tap: Complex64,
    /// Of a branch: the current that each conductor may carry here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rating: Option<Rating>,
}

/// A current in p.u.; at the nominal voltage, that is three-phase MVA.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rating {
    StatedPu(f64),
    /// The file gives none, and this is its tool's default.
    DefaultPu(f64),
}

impl Rating {
    /// `None` unless the figure can be one: files mark a branch as unrated with 0 or infinity.
    pub fn stated(current_pu: f64) -> Option<Self> {
        (1e-12..1e10).contains(&current_pu).then_some(Self::StatedPu(current_pu))
    }

    /// `kv` is the nominal voltage, line to line.
    pub fn from_amperes(amperes: f64, kv: f64) -> Option<Self> {
        Self::stated(amperes * kv * 3f64.sqrt() / 1e3)
    }

    pub fn current_pu(self) -> f64 {
        let (Self::StatedPu(current_pu) | Self::DefaultPu(current_pu)) = self;
        current_pu
    }
}

impl Terminal {
    pub fn new(bus: BusRef, nodes: Vec<u8>) -> Self {
        Self { bus, nodes, tap: no_tap(), rating: None }
    }

    pub fn balanced(bus: BusRef) -> Self {
        Self::new(bus, balanced_nodes())
    }
}

/// An exact voltage, at a bus or behind an impedance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    pub terminal: Terminal,
    /// To ground, for each conductor.
    pub voltage_pu: Vec<Complex64>,
    /// With an impedance the bus is an ordinary one, and the impedance a branch that ends there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub impedance_pu: Option<Vec<Complex64>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branch {
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    pub terminals: Vec<Terminal>,
    pub model: BranchModel,
}

impl Branch {
    /// Gives each end the rating that follows from its bus.
    pub fn rate(&mut self, rating: impl Fn(BusRef) -> Option<Rating>) {
        self.terminals.iter_mut().for_each(|end| end.rating = rating(end.bus));
    }

    /// That of a conductor, by its place among those of every terminal in turn.
    pub fn rating_of(&self, conductor: usize) -> Option<Rating> {
        let mut each = self.terminals.iter().flat_map(|end| end.nodes.iter().map(|_| end.rating));
        each.nth(conductor).flatten()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum BranchModel {
    /// Two terminals. An impedance of exactly zero makes their buses one.
    Pi {
        impedance_pu: Vec<Complex64>,
        /// The whole shunt admittance, half of it at each end; empty for none.
        #[serde(default, skip_serializing_if = "is_default")]
        charging_pu: Vec<Complex64>,
    },
    /// The primitive admittance matrix, over the conductors of every terminal in turn.
    AdmittancePu(Vec<Complex64>),
    /// The same, with a further row for the far end of each phase of the series winding. Those
    /// meet the second terminal's first conductors, but lie behind the first terminal's tap.
    AutotransformerPu(Vec<Complex64>),
    /// Opened by a study. It keeps its place, by which controls know the branches.
    #[serde(skip)]
    Open,
}

/// An admittance among the nodes of one bus and the ground.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shunt {
    pub terminal: Terminal,
    pub admittance_pu: Vec<Complex64>,
}

/// One connection of one load or generator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LoadConnection {
    /// The load's or generator's own name, shared by its connections; may be empty.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    pub bus: BusRef,
    #[serde(default = "to_ground", skip_serializing_if = "is_to_ground")]
    pub nodes: [u8; 2],
    /// MW and Mvar drawn from the network at the rated voltage; generation is negative.
    pub demand_mva: Complex64,
    /// How the demand follows the voltage; constant power without one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub response: Option<Response>,
    /// If set, the power flow finds the reactive power.
    #[serde(default, skip_serializing_if = "is_default")]
    pub holds: Option<VoltageHold>,
}

impl LoadConnection {
    /// Constant power, from node 1 to ground.
    pub fn balanced(bus: BusRef, demand_mva: Complex64) -> Self {
        Self {
            name: String::new(),
            bus,
            nodes: to_ground(),
            demand_mva,
            response: None,
            holds: None,
        }
    }
}

/// The connections of a bus that have this hold the mean of their voltage magnitudes together.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VoltageHold {
    pub voltage_pu: f64,
    /// Reactive power beyond the connections' `demand_mva` is divided in proportion to this.
    pub share: f64,
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn balanced_nodes() -> Vec<u8> {
    vec![1]
}

fn is_balanced(nodes: &[u8]) -> bool {
    nodes == [1]
}

fn no_tap() -> Complex64 {
    Complex64::ONE
}

fn is_no_tap(tap: &Complex64) -> bool {
    *tap == no_tap()
}

fn to_ground() -> [u8; 2] {
    [1, GROUND]
}

fn is_to_ground(nodes: &[u8; 2]) -> bool {
    *nodes == to_ground()
}
