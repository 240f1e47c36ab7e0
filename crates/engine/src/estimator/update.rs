//! The estimator's second step (eq. 3).
//!
//! It is done on the load errors `u`, where the gain is one solve: `u = (I + AᵀA)⁻¹ Aᵀ r`, for the
//! innovations `r` in the readings. Those have the covariance `S = I + AAᵀ`.

use crate::algebra::dot;
use crate::lmi::{Lmi, Vector};
use crate::{Error, Result};

/// A row of `A`, in the variables of one node of the elimination tree.
pub(super) struct Equation {
    pub node: usize,
    pub row: Vec<f64>,
}

pub(super) struct Estimator<'a> {
    equations: &'a [Equation],
    pub lmi: Lmi<'a>,
}

/// The load errors that best explain a set of readings.
pub(super) struct Fit {
    pub errors: Vector,
    /// Each reading less the estimate's, over its deviation. That is `S⁻¹r`.
    pub residuals: Vec<f64>,
    /// `rᵀS⁻¹r`
    pub chi_squared: f64,
}

impl<'a> Estimator<'a> {
    /// `lmi` must know of these equations and no others.
    pub fn new(equations: &'a [Equation], mut lmi: Lmi<'a>) -> Result<Self> {
        if !lmi.is_feasible_at(0.0) {
            let cause = "the readings are too precise to weigh against the load guesses; raise \
                         their noise levels";
            return Err(Error::setting("meter noise", cause));
        }
        Ok(Self { equations, lmi })
    }

    /// Takes an innovation for each equation.
    pub fn fit(&self, innovations: &[f64]) -> Fit {
        let (mut errors, pairs) =
            (Vector::zeros(self.lmi.model), || self.equations.iter().zip(innovations));
        for (Equation { node, row }, innovation) in pairs() {
            errors.at_mut(*node).iter_mut().zip(row).for_each(|(x, a)| *x += innovation * a);
        }
        self.lmi.solve(&mut errors);
        let residuals: Vec<_> = pairs()
            .map(|(equation, innovation)| innovation - dot(&equation.row, errors.at(equation.node)))
            .collect();
        Fit { chi_squared: dot(&residuals, innovations).max(0.0), errors, residuals }
    }

    /// `dᵀS⁻¹d`, for a vector `d` given by its entries that are not zero, each once.
    pub fn weight(&self, entries: &[(usize, f64)]) -> f64 {
        let terms = entries.iter().map(|&(index, entry)| {
            let Equation { node, row } = &self.equations[index];
            (*node, &row[..], entry)
        });
        entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>() - self.lmi.variance_of(terms)
    }
}
