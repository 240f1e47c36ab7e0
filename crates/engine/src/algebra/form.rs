//! Quadratic forms, as the lower triangle of their matrix, row by row.
//!
//! Eliminating the last variables leaves the form on the others at the start of the same slice.
//! These are the inner loops of every search; the small ones allocate nothing.

use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};

pub(crate) use super::triangle::{at, len};
use super::{Rows, panels};

/// Compiles `$body` once for each listed value of `$size`, so that its loops unroll.
macro_rules! unrolled {
    ($size:ident in [$($fixed:literal),+] => $body:expr) => {
        match $size {
            $($fixed => {
                let $size = $fixed;
                $body
            })+
            _ => $body,
        }
    };
}
pub(crate) use unrolled;

/// Minimises over the variables from `kept` on. False if the form is not definite in them.
///
/// Their rows then hold the pivots and multipliers that [`reduce`] and [`recover`] use.
#[inline]
pub(crate) fn eliminate(form: &mut [f64], size: usize, kept: usize) -> bool {
    unrolled!(size in [2, 4, 6] => eliminate_inline(form, size, kept))
}

#[inline(always)]
pub(crate) fn eliminate_inline(form: &mut [f64], size: usize, kept: usize) -> bool {
    if size > 8 {
        return panels::eliminate(form, size, kept);
    }
    let form = &mut form[..len(size)];
    for last in (0..size).rev() {
        if last < kept {
            break;
        }
        let (rest, row) = form.split_at_mut(len(last));
        let pivot = row[last];
        if pivot.is_nan() || pivot <= 0.0 {
            return false;
        }
        let scale = 1.0 / pivot;
        for i in 0..last {
            let multiplier = row[i] * scale;
            rest[len(i)..][..=i].iter_mut().zip(&row[..=i]).for_each(|(x, r)| *x -= multiplier * r);
        }
    }
    true
}

/// Carries a right-hand side through an elimination.
#[inline(always)]
pub(crate) fn reduce(eliminated: &[f64], kept: usize, values: &mut [f64]) {
    for last in (0..values.len()).rev().take_while(|&last| last >= kept) {
        let row = &eliminated[len(last)..][..=last];
        let share = values[last] / row[last];
        values[..last].iter_mut().zip(row).for_each(|(x, r)| *x -= share * r);
    }
}

/// Carries a linear function through an elimination, which leaves it on the kept variables.
/// Returns its variance given those.
#[inline]
pub(crate) fn condition(eliminated: &[f64], kept: usize, row: &mut [f64]) -> f64 {
    reduce(eliminated, kept, row);
    (kept..row.len()).map(|own| row[own] * row[own] / eliminated[at(own, own)]).sum()
}

/// Solves for the eliminated variables, given the kept ones and a reduced right-hand side.
#[inline(always)]
pub(crate) fn recover(eliminated: &[f64], kept: usize, values: &mut [f64]) {
    for next in (0..values.len()).filter(|&next| next >= kept) {
        let row = &eliminated[len(next)..][..=next];
        values[next] = (values[next] - super::dot(&row[..next], values)) / row[next];
    }
}

/// Adds `weight·|R x|²`.
pub(crate) fn add_squares(form: &mut [f64], rows: &Rows, weight: f64) {
    let size = rows.width();
    unrolled!(size in [4, 6, 8] => for row in rows.iter() {
        add_square(&mut form[..len(size)], &row[..size], weight);
    });
}

#[inline(always)]
pub(crate) fn add_square(form: &mut [f64], row: &[f64], weight: f64) {
    for (i, &lead) in row.iter().enumerate() {
        form[len(i)..][..=i].iter_mut().zip(row).for_each(|(x, r)| *x += weight * lead * r);
    }
}

/// Adds `inner(T x)`, where `map` holds the `inner_size` rows of `T`.
#[inline]
pub(crate) fn add_mapped(
    form: &mut [f64],
    size: usize,
    inner: &[f64],
    inner_size: usize,
    map: &[f64],
    scratch: &mut Vec<f64>,
) {
    match (inner_size, size) {
        (2, 2) => add_mapped_fixed::<2, 2>(form, inner, map),
        (2, 4) => add_mapped_fixed::<2, 4>(form, inner, map),
        (2, 6) => add_mapped_fixed::<2, 6>(form, inner, map),
        (4, 2) => add_mapped_fixed::<4, 2>(form, inner, map),
        (4, 4) => add_mapped_fixed::<4, 4>(form, inner, map),
        (4, 6) => add_mapped_fixed::<4, 6>(form, inner, map),
        (4, 8) => add_mapped_fixed::<4, 8>(form, inner, map),

        (5.., ..=8) => add_mapped_padded::<8>(form, size, inner, inner_size, map, scratch),
        (5.., ..=16) => add_mapped_padded::<16>(form, size, inner, inner_size, map, scratch),
        (5.., ..=20) => add_mapped_padded::<20>(form, size, inner, inner_size, map, scratch),
        (10.., _) => add_mapped_large(form, size, inner, inner_size, map, scratch),
        _ => add_mapped_any(form, size, inner, inner_size, map, scratch),
    }
}

/// Rows padded to a fixed length, which stay in registers while they are summed.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_mapped_padded<const WIDTH: usize>(
    form: &mut [f64],
    size: usize,
    inner: &[f64],
    inner_size: usize,
    map: &[f64],
    scratch: &mut Vec<f64>,
) {
    scratch.resize(scratch.len().max(2 * inner_size * WIDTH), 0.0);
    let (rows, images) =
        scratch.as_chunks_mut::<WIDTH>().0[..2 * inner_size].split_at_mut(inner_size);
    for (a, row) in rows.iter_mut().enumerate() {
        // What lies past the end of a row is summed too, and never read.
        match map[a * size..].first_chunk() {
            Some(longer) => *row = *longer,
            None => row[..size].copy_from_slice(&map[a * size..][..size]),
        }
    }
    for (a, image) in images.iter_mut().enumerate() {
        *image = combined(rows, |b| inner[at(a.max(b), a.min(b))]);
    }
    for i in 0..size {
        let own = &mut form[len(i)..][..=i];
        let mut add = |sum: &[f64]| own.iter_mut().zip(sum).for_each(|(x, entry)| *x += entry);
        match i {
            ..8 => add(&combined::<WIDTH, 8>(images, |a| rows[a][i])),
            _ => add(&combined::<WIDTH, WIDTH>(images, |a| rows[a][i])),
        }
    }
}

/// Two general matrix products, whose blocked kernels repay their set-up on a mesh.
fn add_mapped_large(
    form: &mut [f64],
    size: usize,
    inner: &[f64],
    inner_size: usize,
    map: &[f64],
    scratch: &mut Vec<f64>,
) {
    scratch.resize(scratch.len().max(inner_size * (inner_size + size) + size * size), 0.0);
    let (square, rest) = scratch.split_at_mut(inner_size * inner_size);
    let (images, product) = rest.split_at_mut(inner_size * size);
    for (a, b) in (0..inner_size).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        (square[a * inner_size + b], square[b * inner_size + a]) =
            (inner[at(a, b)], inner[at(a, b)]);
    }
    let mut images = DMatrixViewMut::from_slice(images, size, inner_size);
    DMatrixView::from_slice(map, size, inner_size)
        .mul_to(&DMatrixView::from_slice(square, inner_size, inner_size), &mut images);
    let rows =
        DMatrixView::<f64, Dyn, Dyn>::from_slice_with_strides(map, inner_size, size, size, 1);
    images.mul_to(&rows, &mut DMatrixViewMut::from_slice(product, size, size));
    for i in 0..size {
        form[len(i)..][..=i]
            .iter_mut()
            .zip(&product[i * size..])
            .for_each(|(x, entry)| *x += entry);
    }
}

/// Whole rows of a fixed length, which the compiler turns into SIMD.
fn add_mapped_fixed<const INNER: usize, const SIZE: usize>(
    form: &mut [f64],
    inner: &[f64],
    map: &[f64],
) {
    let (form, inner) = (&mut form[..len(SIZE)], &inner[..len(INNER)]);
    let map = &map.as_chunks::<SIZE>().0[..INNER];
    let mut images = [[0.0; SIZE]; INNER];
    for (a, image) in images.iter_mut().enumerate() {
        *image = combined(map, |b| inner[at(a.max(b), a.min(b))]);
    }
    for i in 0..SIZE {
        let row: [f64; SIZE] = combined(&images, |a| map[a][i]);
        form[len(i)..][..=i].iter_mut().zip(row).for_each(|(x, entry)| *x += entry);
    }
}

/// The first entries of a weighted sum of rows.
#[inline(always)]
pub(crate) fn combined<const SIZE: usize, const FIRST: usize>(
    rows: &[[f64; SIZE]],
    weight: impl Fn(usize) -> f64,
) -> [f64; FIRST] {
    let mut sum = [0.0; FIRST];
    for (index, row) in rows.iter().enumerate() {
        let weight = weight(index);
        sum.iter_mut().zip(row).for_each(|(sum, x)| *sum += weight * x);
    }
    sum
}

/// With `F = H + Hᵀ` for a triangular `H`, row `a` of `T` pairs with row `a` of `H T`.
fn add_mapped_any(
    form: &mut [f64],
    size: usize,
    inner: &[f64],
    inner_size: usize,
    map: &[f64],
    scratch: &mut Vec<f64>,
) {
    if scratch.len() < size {
        scratch.resize(size, 0.0);
    }
    let (form, image) = (&mut form[..len(size)], &mut scratch[..size]);
    let (inner, map) = (&inner[..len(inner_size)], &map[..inner_size * size]);
    for a in 0..inner_size {
        let own = &map[a * size..][..size];
        image.iter_mut().zip(own).for_each(|(x, t)| *x = 0.5 * inner[at(a, a)] * t);
        for b in 0..a {
            image
                .iter_mut()
                .zip(&map[b * size..][..size])
                .for_each(|(x, t)| *x += inner[at(a, b)] * t);
        }
        for i in 0..size {
            let (own_i, image_i) = (own[i], image[i]);
            let pairs = own[..=i].iter().zip(&image[..=i]);
            form[len(i)..][..=i]
                .iter_mut()
                .zip(pairs)
                .for_each(|(x, (t, m))| *x += own_i * m + image_i * t);
        }
    }
}

/// Adds the product of its matrix and `x`.
#[inline]
pub(crate) fn apply(form: &[f64], x: &[f64], sum: &mut [f64]) {
    for (i, &lead) in x.iter().enumerate() {
        let row = &form[len(i)..][..=i];
        sum[..i].iter_mut().zip(row).for_each(|(sum, entry)| *sum += lead * entry);
        sum[i] += super::dot(row, x);
    }
}

pub(crate) fn value(form: &[f64], x: &[f64]) -> f64 {
    let row_value = |(i, lead): (usize, &f64)| {
        lead * (2.0 * super::dot(&form[len(i)..][..i], x) + form[at(i, i)] * lead)
    };
    x.iter().enumerate().map(row_value).sum()
}
