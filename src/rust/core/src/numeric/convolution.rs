//! A stretch of the convolution of two sequences that are not negative.
//!
//! Short ones are summed term by term. Long ones go through the Fourier transform, whose rounding
//! is a share of the largest result, and not of each. So the small ones are summed again.

use std::cell::RefCell;
use std::ops::Range;

use realfft::RealFftPlanner;

use super::band::{add_multiple, dot};
use super::kernel::Kernel;

/// The terms of a plain sum that take one step, as it is vectorised.
const TERMS_PER_STEP: f64 = 4.0;

/// The steps of three transforms, for each point and each doubling of their length.
const TRANSFORM_STEPS: f64 = 1.2;

/// The steps of setting the transforms up.
const SET_UP_STEPS: f64 = 2e4;

/// The largest share of a result that may be rounding.
const PRECISION: f64 = 1e-13;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// The steps of a plain sum and of the transforms, for sequences and a stretch of these lengths.
fn costs(a: f64, b: f64, stretch: f64) -> (f64, f64) {
    let plain = a.min(b).min(stretch) * a.max(b).min(stretch.max(a.min(b))) / TERMS_PER_STEP;
    (plain, SET_UP_STEPS + TRANSFORM_STEPS * (a + b) * (a + b + 1.0).log2())
}

/// The steps that a convolution takes.
pub(crate) fn steps(a: f64, b: f64, stretch: f64) -> f64 {
    let (plain, transformed) = costs(a, b, stretch);
    plain.min(transformed)
}

/// Sums, and about how far rounding may have moved any of them, beyond its own last digits.
pub(crate) struct Rough {
    pub sums: Vec<f64>,
    pub rounding: f64,
}

/// For each of `places`, the sum of `a[i] b[j]` over `i + j` equal to it, to its own precision.
pub(crate) fn convolve(a: &[f64], b: &[f64], places: Range<isize>) -> Vec<f64> {
    let Rough { mut sums, rounding } = roughly(a, b, places.clone());
    for run in imprecise_runs(&sums, |_| rounding) {
        let imprecise = places.start + run.start as isize..places.start + run.end as isize;
        sums[run].copy_from_slice(&plainly(a, b, imprecise).sums);
    }
    sums
}

/// The stretches of some sums in which the rounding at each place is too large a share.
pub(crate) fn imprecise_runs(sums: &[f64], rounding: impl Fn(usize) -> f64) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for i in (0..sums.len()).filter(|&i| rounding(i) > PRECISION * sums[i]) {
        match runs.last_mut() {
            Some(run) if run.end == i => run.end += 1,
            _ => runs.push(i..i + 1),
        }
    }
    runs
}

/// Zeros for some places, with those that can have a sum filled in by `fill`.
fn stretch(
    whole: usize,
    places: Range<isize>,
    fill: impl FnOnce(Range<usize>, &mut [f64]),
) -> Vec<f64> {
    let inside = places.start.max(0)..places.end.min(whole as isize);
    let mut sums = vec![0.0; places.len()];
    if !inside.is_empty() {
        let found = &mut sums[(inside.start - places.start) as usize..][..inside.len()];
        fill(inside.start as usize..inside.end as usize, found);
    }
    sums
}

/// The convolution, term by term.
pub(crate) fn plainly(a: &[f64], b: &[f64], places: Range<isize>) -> Rough {
    let sums = stretch((a.len() + b.len()).saturating_sub(1), places, |inside, found| {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        Kernel::fastest().run(
            #[inline(always)]
            || {
                for (i, &factor) in
                    short.iter().enumerate().take(inside.end).filter(|(_, &x)| x > 0.0)
                {
                    let terms = long.get(inside.start.saturating_sub(i)..).unwrap_or(&[]);
                    add_multiple(&mut found[i.saturating_sub(inside.start)..], factor, terms);
                }
            },
        )
    });
    Rough { sums, rounding: 0.0 }
}

/// The convolution, term by term or by transforms, whichever takes fewer steps.
pub(crate) fn roughly(a: &[f64], b: &[f64], places: Range<isize>) -> Rough {
    let (plain, transformed) = costs(a.len() as f64, b.len() as f64, places.len() as f64);
    if plain <= transformed {
        return plainly(a, b, places);
    }
    let whole = a.len() + b.len() - 1;
    let sums = stretch(whole, places, |inside, found| {
        // What wraps around must land before the stretch.
        let least = (whole - inside.start).max(inside.end).max(a.len()).max(b.len());
        let circle = circular(a, b, least);
        found.iter_mut().zip(&circle[inside]).for_each(|(to, sum)| *to = sum.max(0.0));
    });
    Rough { sums, rounding: f64::EPSILON * length(a) * length(b) }
}

/// The Euclidean length, scaled where a square would leave the range of numbers.
fn length(values: &[f64]) -> f64 {
    let square = dot(values, values);
    if (f64::MIN_POSITIVE.sqrt()..f64::INFINITY).contains(&square) {
        return square.sqrt();
    }
    let scale = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    scale * values.iter().map(|value| (value / scale).powi(2)).sum::<f64>().sqrt()
}

/// The circular convolution, on a circle of at least this length.
fn circular(a: &[f64], b: &[f64], least: usize) -> Vec<f64> {
    let power = least.next_power_of_two();
    let length = if power / 4 * 3 >= least { power / 4 * 3 } else { power };
    let (forward, inverse) = PLANNER.with_borrow_mut(|planner| {
        (planner.plan_fft_forward(length), planner.plan_fft_inverse(length))
    });
    let spectrum = |values: &[f64]| {
        let (mut padded, mut spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        padded[..values.len()].copy_from_slice(values);
        forward.process(&mut padded, &mut spectrum).expect("the plan made both vectors");
        spectrum
    };
    let (mut product, mut sums) = (spectrum(a), inverse.make_output_vec());
    product.iter_mut().zip(spectrum(b)).for_each(|(a, b)| *a *= b / length as f64);
    inverse.process(&mut product, &mut sums).expect("both ends of a product of spectra are real");
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_give_the_sums_of_the_definition() {
        for (length, places) in [(5, -2..12), (3000, 1500..5200), (3000, -9..900)] {
            let a: Vec<f64> = (0..length).map(|i| f64::from(i % 7)).collect();
            let b: Vec<f64> = (0..length - 2).map(|j| f64::from(j % 5 + 1)).collect();
            for (place, found) in places.clone().zip(convolve(&a, &b, places)) {
                let term =
                    |(i, a): (isize, &f64)| Some(a * b.get(usize::try_from(place - i).ok()?)?);
                assert!((found - (0..).zip(&a).filter_map(term).sum::<f64>()).abs() < 1e-10);
            }
        }
    }

    #[test]
    fn small_sums_keep_their_own_precision() {
        let halves: Vec<f64> = (0..900).map(|i| 0.5_f64.powi(i)).collect();
        assert!(roughly(&halves, &halves, 0..900).rounding > 0.0);
        for ((terms, found), half) in (1..).zip(convolve(&halves, &halves, 0..900)).zip(&halves) {
            assert!((found / (f64::from(terms) * half) - 1.0).abs() < 2.0 * PRECISION);
        }
    }
}
