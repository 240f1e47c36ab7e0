//! What a solve needs of each step, packed in one array.
//!
//! An eigenvalue takes dozens of solves, and on a large feeder their time goes to fetching memory.

use std::sync::Arc;

use super::Step;

#[derive(Debug)]
pub(crate) struct Outline {
    pub links: Vec<Link>,
    coefficients: Vec<f64>,
    /// The first variable of each step, and the end of the last; every vector shares it.
    pub starts: Arc<[usize]>,
    pub variables: usize,
    pub voltages: usize,
}

#[derive(Debug)]
pub(crate) struct Link {
    pub size: usize,
    pub shared: usize,
    /// Where its variables start among those of all steps, and its voltage errors likewise.
    pub first_variable: usize,
    pub first_voltage: usize,
    pub voltages: usize,
    /// The first variable of each input, and how many it shares; none for a missing input.
    pub inputs: [(usize, usize); 2],
    first_coefficient: usize,
}

impl Outline {
    pub(super) fn new(steps: &[Step]) -> Self {
        let mut outline = Self {
            links: Vec::with_capacity(steps.len()),
            coefficients: Vec::new(),
            starts: Arc::default(),
            variables: 0,
            voltages: 0,
        };
        for step in steps {
            let input = |slot: usize| {
                step.inputs.get(slot).map_or((0, 0), |input| {
                    (outline.links[input.step].first_variable, input.shared)
                })
            };
            let link = Link {
                size: step.size,
                shared: step.shared,
                first_variable: outline.variables,
                first_voltage: outline.voltages,
                voltages: step.voltages.count(),
                inputs: [input(0), input(1)],
                first_coefficient: outline.coefficients.len(),
            };
            outline.coefficients.extend(step.voltages.leading(link.voltages));
            outline.coefficients.extend(step.inputs.iter().flat_map(|input| input.map()));
            outline.variables += link.size;
            outline.voltages += link.voltages;
            outline.links.push(link);
        }
        outline.starts = outline
            .links
            .iter()
            .map(|link| link.first_variable)
            .chain([outline.variables])
            .collect();
        outline
    }

    /// The rows of a step's voltages, then those of each input's map.
    #[inline]
    pub fn rows(&self, link: &Link) -> &[f64] {
        &self.coefficients[link.first_coefficient..]
    }
}
