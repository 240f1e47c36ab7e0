//! The problem (eq. 16) in the Conic Benchmark Format, for other solvers.
//!
//! The matrix is `Tᵀ M(t) T`, which is semidefinite exactly when `M(t)` is. `T` makes it the
//! identity when the budget is spread evenly over the sites, so its entries are near 1 whatever
//! the feeder, and a site has entries only along its path to the source.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt::Write;

use nalgebra::DMatrix;

use crate::algebra::form;
use crate::lmi::Lmi;
use crate::model::Model;
use crate::scenario::{Criterion, Goal, Question};
use crate::search::Problem;
use crate::{Error, Result, Study};

/// Some 200 MB of text, and far beyond any solver of such problems.
const MAX_ENTRIES: usize = 5_000_000;

/// The lower triangle of a symmetric matrix.
type Triangle = BTreeMap<(usize, usize), f64>;

impl Study {
    /// The question as a mixed-integer semidefinite program, as `docs/estimator.md` describes it.
    pub fn export(&self, question: &Question) -> Result<String> {
        if question.survive_loss {
            let cause = "surviving a loss would take a matrix for every site; export it without";
            return Err(Error::setting("export", cause));
        }
        let (units, prices) = self.offer(question)?;
        let problem = self.problem(&units, &prices, question)?;
        if problem.criterion != Criterion::Eigenvalue
            || problem.has_rivals()
            || problem.states.len() > 1
        {
            let cause = "it takes only the criterion eigenvalue, one operating state, and one \
                         device that reads every circuit or none";
            return Err(Error::setting("export", cause));
        }
        let sites = problem.affordable(&[]);
        check_size(&problem)?;
        let mut reference = problem.lmi();
        let share = (problem.budget as f64 / problem.cost(&sites) as f64).min(1.0);
        sites.iter().for_each(|&site| reference.weigh(site, share));
        let (scale, needed) = match question.goal {
            Goal::Target(error) => (error.powi(-2), true),
            _ => (10f64.powf(reference.mode().objective.log10().floor() - 1.0), false),
        };
        reference.factorize(0.0);
        let basis = Basis::new(&self.model, &reference);

        let (mut information, mut gramian) = (Triangle::new(), Triangle::new());
        for (index, node) in self.model.nodes.iter().enumerate() {
            basis.add(&mut information, index, &node.information, 1.0);
            basis.add(&mut gramian, index, &node.gramian, -scale);
        }
        let mut matrices = Block::default();
        matrices.add_triangle("0 0", &gramian);
        for (variable, &site) in (1..).zip(&sites) {
            let mut readings = Triangle::new();
            for term in problem.candidates.list[site]
                .terms
                .iter()
                .map(|&term| &problem.candidates.terms[term])
            {
                let mut squares = vec![0.0; form::len(self.model.nodes[term.node].size)];
                form::add_squares(&mut squares, &term.rows, 1.0);
                basis.add(&mut readings, term.node, &squares, 1.0);
            }
            matrices.add_triangle(&format!("0 {variable}"), &readings);
        }
        let mut constant = Block::default();
        constant.add_triangle("0", &information);

        // Row 0 is the budget, or holds variable 0 at the target; the others keep sites to 1.
        let [mut objective, mut rows, mut limits, mut integers] =
            [(); 4].map(|()| Block::default());
        if needed {
            rows.add(format_args!("0 0 1"));
            limits.add(format_args!("0 -1"));
        } else {
            objective.add(format_args!("0 {scale:e}"));
            limits.add(format_args!("0 {}", problem.budget));
        }
        let mut file = format!(
            "# Micro-PMU placement on {}, written by pmuplan (layout 1).\n\
             # Variable 0 is the objective 1/(worst-case error)^2 in units of {scale:e}.\n",
            plain(&self.solved.feeder.name)
        );
        for (variable, &site) in (1..).zip(&sites) {
            file += &format!(
                "# Variable {variable} is 1 for a unit at bus {}\n",
                plain(self.solved.names.of(problem.bus(site)))
            );
            match needed {
                true => objective
                    .add(format_args!("{variable} {}", prices.amount(prices.costs[site.index()]))),
                false => rows.add(format_args!("0 {variable} -{}", problem.costs[site])),
            }
            rows.add(format_args!("{variable} {variable} -1"));
            limits.add(format_args!("{variable} 1"));
            integers.add(format_args!("{variable}"));
        }
        let (count, sense) = (sites.len() + 1, if needed { "MIN" } else { "MAX" });
        file += &format!("\nVER\n1\n\nOBJSENSE\n{sense}\n\nVAR\n{count} 1\nL+ {count}\n");
        integers.write("INT", &mut file);
        file += &format!("\nPSDCON\n1\n{}\n\nCON\n{count} 1\nL+ {count}\n", basis.size);
        objective.write("OBJACOORD", &mut file);
        rows.write("ACOORD", &mut file);
        limits.write("BCOORD", &mut file);
        matrices.write("HCOORD", &mut file);
        constant.write("DCOORD", &mut file);
        Ok(file)
    }
}

/// A comment must be ASCII, and its line shorter than 512 bytes.
fn plain(name: &str) -> String {
    name.escape_default().take(300).collect()
}

fn check_size(problem: &Problem) -> Result<()> {
    let nodes = &problem.model.nodes;
    let mut depths = vec![0; nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        depths[index] = node.size - node.shared + node.parent.map_or(0, |parent| depths[parent]);
    }
    // Buses that cannot take a unit count too: they cost as much to add to the constant matrix.
    let entries: f64 = (nodes.iter().zip(depths).filter(|(node, _)| !node.buses.is_empty()))
        .map(|(node, depth)| node.buses.len() as f64 * 0.5 * depth as f64 * (depth + 1) as f64)
        .sum();
    if entries <= MAX_ENTRIES as f64 {
        return Ok(());
    }
    let size: usize = nodes.iter().map(|node| node.size - node.shared).sum();
    let cause = format!(
        "the matrix has {size} rows, and its file would hold about {:.1} million entries; the limit \
         is {} million",
        entries / 1e6,
        MAX_ENTRIES / 1_000_000
    );
    Err(Error::setting("export", cause))
}

/// `T`: each node's variables, from the new ones of that node and those above it.
struct Basis {
    size: usize,
    /// Rising.
    variables: Vec<Vec<usize>>,
    maps: Vec<DMatrix<f64>>,
}

impl Basis {
    fn new(model: &Model, reference: &Lmi) -> Self {
        let count = model.nodes.len();
        let (mut variables, mut maps) =
            (vec![Vec::new(); count], vec![DMatrix::zeros(0, 0); count]);
        let mut size = 0;
        for (index, node) in model.nodes.iter().enumerate().rev() {
            let (above, own) = (variables[index].len(), node.size - node.shared);
            variables[index].extend(size..size + own);
            size += own;
            let mut causes = maps[index].clone().resize(node.size, above + own, 0.0);
            (0..own).for_each(|new| causes[(node.shared + new, above + new)] = 1.0);
            maps[index] = reference.whitening(index) * causes;
            for input in &node.inputs {
                let map = DMatrix::from_row_slice(input.shared, node.size, input.map());
                maps[input.node] = map * &maps[index];
                variables[input.node] = variables[index].clone();
            }
        }
        Self { size, variables, maps }
    }

    fn add(&self, sum: &mut Triangle, node: usize, packed: &[f64], weight: f64) {
        let (map, variables) = (&self.maps[node], &self.variables[node]);
        let entry = |i: usize, j: usize| weight * packed[form::at(i.max(j), i.min(j))];
        let image = DMatrix::from_fn(map.nrows(), map.nrows(), entry) * map;
        for (i, &row) in variables.iter().enumerate() {
            for (j, &column) in variables[..=i].iter().enumerate() {
                let value = map.column(i).dot(&image.column(j));
                if value != 0.0 {
                    *sum.entry((row, column)).or_default() += value;
                }
            }
        }
    }
}

/// The body of one item of the file, a line for each entry.
#[derive(Default)]
struct Block {
    count: usize,
    text: String,
}

impl Block {
    fn add(&mut self, line: std::fmt::Arguments) {
        self.count += 1;
        writeln!(self.text, "{line}").expect("a string takes any text");
    }

    fn add_triangle(&mut self, prefix: &str, triangle: &Triangle) {
        for ((row, column), value) in triangle {
            self.add(format_args!("{prefix} {row} {column} {value:e}"));
        }
    }

    fn write(&self, keyword: &str, file: &mut String) {
        if self.count > 0 {
            file.extend(["\n", keyword, "\n", &self.count.to_string(), "\n", &self.text]);
        }
    }
}
