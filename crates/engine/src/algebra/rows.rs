//! Linear functions of a few variables, and orthogonal changes of those variables.

use nalgebra::DMatrix;

/// What is left of a row after projection counts as rounding below this share of its length.
const RANK_TOLERANCE: f64 = 1e-14;

/// A matrix stored row by row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    count: usize,
    width: usize,
    values: Vec<f64>,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { count: 0, width, values: Vec::new() }
    }

    pub fn identity(size: usize) -> Self {
        let mut values = vec![0.0; size * size];
        values.iter_mut().step_by(size + 1).for_each(|x| *x = 1.0);
        Self { count: size, width: size, values }
    }

    pub fn is_identity(&self) -> bool {
        let fits = |(at, &x): (usize, &f64)| x == f64::from(at % (self.width + 1) == 0);
        self.count == self.width && self.values.iter().enumerate().all(fits)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_mut(self.width.max(1))
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    /// The first `count` rows, one after another.
    pub fn leading(&self, count: usize) -> &[f64] {
        &self.values[..count * self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.count).map(|index| self.row(index))
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = f64>) {
        self.values.extend(row);
        self.count += 1;
        debug_assert_eq!(self.values.len(), self.count * self.width);
    }

    /// `|R x|²`
    pub fn energy(&self, x: &[f64]) -> f64 {
        self.iter().map(|row| dot(row, x).powi(2)).sum()
    }

    /// The same functions, of the variables `basis · x`; the basis must be orthogonal.
    pub fn in_basis(&self, basis: &Rows) -> Rows {
        if basis.is_identity() {
            return self.clone();
        }
        let mut turned = Rows::new(basis.count);
        turned.values.reserve(self.count * basis.count);
        self.iter().for_each(|row| turned.push(basis.iter().map(|axis| dot(row, axis))));
        turned
    }

    pub fn truncated(&self, count: usize) -> Rows {
        Rows { count, width: self.width, values: self.leading(count).to_vec() }
    }
}

impl From<&DMatrix<f64>> for Rows {
    fn from(matrix: &DMatrix<f64>) -> Self {
        Self {
            count: matrix.nrows(),
            width: matrix.ncols(),
            values: matrix.transpose().data.into(),
        }
    }
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// An orthogonal matrix whose first rows span those of `matrix`, and how many those are.
///
/// Householder reflections with pivoting. Each row is judged against its own length, so that a
/// load a hundred million times smaller than its neighbour is not taken for rounding.
pub(crate) fn row_space(matrix: &DMatrix<f64>) -> (DMatrix<f64>, usize) {
    let size = matrix.ncols();
    let mut remaining = matrix.transpose();
    for mut column in remaining.column_iter_mut() {
        column.try_normalize_mut(1e-150);
    }
    let mut basis = DMatrix::identity(size, size);
    for rank in 0..size {
        let tails = remaining.as_slice().chunks(size).map(|column| &column[rank..]);
        let longest =
            tails.map(|tail| (tail, dot(tail, tail).sqrt())).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((tail, length)) = longest.filter(|longest| longest.1 > RANK_TOLERANCE) else {
            return (basis, rank);
        };
        let mut mirror = tail.to_vec();
        mirror[0] += length.copysign(mirror[0]);
        let scale = 2.0 / dot(&mirror, &mirror);
        for column in
            remaining.as_mut_slice().chunks_mut(size).chain(basis.as_mut_slice().chunks_mut(size))
        {
            let along = scale * dot(&mirror, &column[rank..]);
            column[rank..].iter_mut().zip(&mirror).for_each(|(x, m)| *x -= along * m);
        }
    }
    (basis, size)
}
