//! What a solve needs of each node, packed in one array.
//!
//! An eigenvalue takes dozens of solves, and on a large feeder their time goes to fetching memory.

use std::sync::Arc;

use super::TreeNode;

#[derive(Debug)]
pub(crate) struct Outline {
    pub links: Vec<Link>,
    coefficients: Vec<f64>,
    /// The first variable of each node, and the end of the last; every vector shares it.
    pub starts: Arc<[usize]>,
    pub variables: usize,
    pub outputs: usize,
}

#[derive(Debug)]
pub(crate) struct Link {
    pub size: usize,
    pub shared: usize,
    /// Where its variables start among those of all nodes, and its outputs likewise.
    pub first_variable: usize,
    pub first_output: usize,
    pub outputs: usize,
    /// The first variable of each input, and how many it shares; none for a missing input.
    pub inputs: [(usize, usize); 2],
    first_coefficient: usize,
}

impl Outline {
    pub(super) fn new(nodes: &[TreeNode]) -> Self {
        let mut outline = Self {
            links: Vec::with_capacity(nodes.len()),
            coefficients: Vec::new(),
            starts: Arc::default(),
            variables: 0,
            outputs: 0,
        };
        for node in nodes {
            let input = |slot: usize| {
                node.inputs.get(slot).map_or((0, 0), |input| {
                    (outline.links[input.node].first_variable, input.shared)
                })
            };
            let link = Link {
                size: node.size,
                shared: node.shared,
                first_variable: outline.variables,
                first_output: outline.outputs,
                outputs: node.outputs.count(),
                inputs: [input(0), input(1)],
                first_coefficient: outline.coefficients.len(),
            };
            outline.coefficients.extend(node.outputs.leading(link.outputs));
            outline.coefficients.extend(node.inputs.iter().flat_map(|input| input.map()));
            outline.variables += link.size;
            outline.outputs += link.outputs;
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

    /// The rows of a node's outputs, then those of each input's map.
    #[inline]
    pub fn rows(&self, link: &Link) -> &[f64] {
        &self.coefficients[link.first_coefficient..]
    }
}
