//! The places in a lower triangle that is stored row by row.

pub(crate) const fn len(size: usize) -> usize {
    size * (size + 1) / 2
}

/// The place of an entry; `column ≤ row`.
pub(crate) const fn at(row: usize, column: usize) -> usize {
    len(row) + column
}
