//! Small dense kernels. Everything large is sparse, and built from these.

mod wide;

pub(crate) use wide::{Wide, inverse, real_matrix};
