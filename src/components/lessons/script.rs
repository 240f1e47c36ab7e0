//! The words and the set-up of each lesson.

use pmuplan_engine::scenario::{Explanation, Goal, Method, Scenario};

use super::{Lesson, Previous, Step, findings};
use crate::components::benders;
use crate::components::panel::{explain, observe};
use crate::state::{App, LESSON_ON_BOUNDS, Tool};

/// Units in the lessons on searching.
const UNITS: usize = 5;

const fn step(
    text: &'static str,
    set_up: fn(&mut Scenario, &Previous),
    finding: fn(App) -> Option<String>,
) -> Step {
    Step { text, finding, figure: None, waits: false, tool: Tool::Unit, set_up }
}

fn optimum(scenario: &mut Scenario, units: usize) {
    scenario.question.goal = Goal::Units(units);
    scenario.placement = None;
}

fn without_meters(scenario: &mut Scenario, load_sigma: f64) {
    let conditions = &mut scenario.conditions;
    (conditions.load_sigma, conditions.scada, conditions.installed) =
        (load_sigma, Vec::new(), Vec::new());
    conditions.load_sigma_at.clear();
    conditions.source_sigma = 0.0;
}

pub const LESSONS: &[Lesson] = &[
    Lesson {
        name: "guesses",
        title: "Why load guesses are not enough",
        summary: "What the control room knows with no meters at all.",
        steps: GUESSES,
    },
    Lesson {
        name: "one-unit",
        title: "What one unit sees",
        summary: "One micro-PMU informs buses far from its own.",
        steps: ONE_UNIT,
    },
    Lesson {
        name: "greedy",
        title: "Beat greedy",
        summary: "The best next step need not be the best plan.",
        steps: GREEDY,
    },
    Lesson {
        name: LESSON_ON_BOUNDS,
        title: "How a bound proves optimality",
        summary: "Being sure without trying every placement.",
        steps: BOUND,
    },
    Lesson {
        name: "scada",
        title: "What SCADA is worth",
        summary: "Cheap meters, set beside micro-PMUs.",
        steps: SCADA,
    },
    Lesson {
        name: "observability",
        title: "Seeing every bus, or seeing well",
        summary: "The classic question, set beside the paper's.",
        steps: OBSERVABILITY,
    },
];

const GUESSES: &[Step] = &[
    step(
        "Most of a grid has no live meter. Its loads are guessed from bills and typical profiles, and here each guess is \
         uncertain by half. A wrong load means a wrong voltage drop in every line that feeds it, and those errors add up. \
         The colours show where.",
        |scenario, _| without_meters(scenario, 0.5),
        findings::worst_bus,
    ),
    step(
        "Suppose that years of load research made every guess twice as good. Each error halves, but the picture keeps its \
         shape: nothing here tells you what the loads are doing right now.",
        |scenario, _| without_meters(scenario, 0.25),
        findings::worst_bus,
    ),
    step(
        "Now go back to the poor guesses, and let the search place three micro-PMUs: phasor measurement units made for \
         feeders. They read currents as they are, and the estimator corrects every guess that the readings bear on.",
        |scenario, _| {
            without_meters(scenario, 0.5);
            optimum(scenario, 3);
        },
        findings::against_better_guesses,
    ),
];

const ONE_UNIT: &[Step] = &[
    step(
        "A micro-PMU reads the voltage at its bus and the current in each line there, in size and in angle. Those depend \
         on loads far away, so they tell of other buses too. Click one bus and watch how far the colours change. Click it \
         again, and try another.",
        |_, _| {},
        findings::reach,
    ),
    step(
        "Here every site is tried for you, and coloured by how much of the worst-case error a unit there removes. A good \
         site is one whose readings follow the loads that move the voltages most.",
        |scenario, _| scenario.view.explanation = Some(Explanation::Additions),
        findings::best_and_worst_site,
    ),
    Step {
        figure: Some(explain::causes),
        ..step(
            "With the best single unit in place, the colours show the pattern of voltage errors that it sees least well. \
             Wrong guesses cause that pattern, most of all at the numbered buses. A second unit has to see it.",
            |scenario, _| {
                optimum(scenario, 1);
                scenario.view.explanation = Some(Explanation::Pattern);
            },
            findings::chief_cause,
        )
    },
];

const GREEDY: &[Step] = &[
    Step {
        waits: true,
        ..step(
            "The obvious way to place five units is one at a time, each where it helps most. That is the greedy method. It \
             is quick, but it never moves a unit, even if later ones make its site a poor choice.",
            |scenario, _| {
                optimum(scenario, UNITS);
                scenario.search.method = Method::Greedy;
            },
            findings::placement,
        )
    },
    step(
        "A is greedy's placement, and B starts as a copy. Click a unit in B to lift it, and a bus to put it down. \
         Meanwhile the search finds out whether five units can do better at all.",
        |scenario, previous| {
            let greedy = previous.compare.as_ref().unwrap_or(&previous.units);
            scenario.question.goal = Goal::Units(UNITS);
            (scenario.placement, scenario.view.compare) =
                (Some(greedy.clone()), Some(greedy.clone()));
        },
        findings::prospects,
    ),
    Step {
        figure: Some(findings::greedy_by_units),
        ..step(
            "B is now the answer of the search, which chooses all five sites together. Greedy may be level with it or \
             behind, and by itself cannot tell you which. The table tries other numbers of units.",
            |scenario, previous| {
                optimum(scenario, UNITS);
                scenario.view.compare.clone_from(&previous.compare);
            },
            findings::against_greedy,
        )
    },
];

const BOUND: &[Step] = &[
    step(
        "To be sure that a placement is the best, you could try all the others. The trouble is how many there are.",
        |scenario, _| optimum(scenario, UNITS),
        findings::placements_to_try,
    ),
    Step {
        figure: Some(benders::bounds),
        ..step(
            "The paper's search keeps two numbers: the error of its best placement, and a bound that no placement can get \
             below. Each placement that it tries gives a cut, which rules out others untried. If the two numbers meet, \
             that is the proof. Press Play to see it place three units, or go step by step.",
            |scenario, _| optimum(scenario, 3),
            findings::bounds_so_far,
        )
    },
    Step {
        figure: Some(benders::bounds),
        ..step(
            "The bound is true at every moment, so a search that stops early still says how much it may have missed. This \
             one may stop once the bound is within a fifth of its best error.",
            |scenario, _| {
                optimum(scenario, 3);
                scenario.search.gap = 0.8_f64.powi(-2) - 1.0;
            },
            findings::between,
        )
    },
    Step {
        figure: Some(benders::race),
        ..step(
            "So far the master has started afresh after every cut. The paper's idea is to keep one search tree, and to add \
             the cuts to it lazily, as it goes. Here the two race to place five units.",
            |scenario, _| optimum(scenario, UNITS),
            benders::race_result,
        )
    },
];

const SCADA: &[Step] = &[
    Step {
        tool: Tool::Scada,
        figure: Some(findings::scada_worth),
        ..step(
            "A SCADA meter is noisier than a micro-PMU and reads no angles, but many feeders have some already. Clicks now \
             place SCADA meters. Add two or three where you think that they help.",
            |scenario, _| scenario.conditions.scada.clear(),
            findings::scada_meters,
        )
    },
    Step {
        tool: Tool::Scada,
        figure: Some(findings::scada_worth),
        ..step(
            "Here is the best single micro-PMU, given your SCADA meters. Move the meters and the unit may move too, \
             as they change what is left unknown.",
            |scenario, _| optimum(scenario, 1),
            findings::scada_meters,
        )
    },
    Step {
        tool: Tool::Scada,
        figure: Some(findings::scada_worth),
        ..step(
            "And now six. Compare what your SCADA meters save now with what they saved alone, before micro-PMUs had \
             seen much of what they see.",
            |scenario, _| optimum(scenario, 6),
            findings::scada_meters,
        )
    },
];

fn observable(scenario: &mut Scenario) {
    (scenario.question.goal, scenario.placement) = (Goal::Observable(Default::default()), None);
}

const OBSERVABILITY: &[Step] = &[
    step(
        "Most courses ask for the fewest units from which every voltage can be computed, with no guess of any load. A unit \
         reads its own voltage, and each line's current then gives the voltage at that line's far end. Click buses until \
         none is unseen.",
        |scenario, _| scenario.question.goal = Goal::Observable(Default::default()),
        findings::seen,
    ),
    Step {
        waits: true,
        figure: Some(observe::comparison),
        ..step(
            "The search looks for the fewest that see every bus. But seeing a bus says nothing of how well it is seen. The table gives \
             the error that these units leave, and how many it takes to be as accurate when the load guesses count too.",
            |scenario, _| observable(scenario),
            findings::seen,
        )
    },
    step(
        "A is the observable placement, and B is placed for accuracy alone. B need not see every bus: what its units do \
         not read, the estimator infers from the load guesses that they have corrected.",
        |scenario, previous| {
            (scenario.question.goal, scenario.placement) =
                (Goal::Target(previous.error.unwrap_or(1.0)), None);
            scenario.view.compare = Some(previous.units.clone());
        },
        findings::against_observable,
    ),
];
