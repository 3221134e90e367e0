//! A stretch of the convolution of two sequences that are not negative.
//!
//! Short ones are summed term by term. Long ones go through the Fourier transform, whose rounding
//! is a share of the largest result, and not of each.

use std::cell::RefCell;
use std::ops::Range;

use realfft::RealFftPlanner;

use super::band::add_multiple;

/// The terms of a plain sum that take one step, as it is vectorised.
const TERMS_PER_STEP: f64 = 4.0;

/// The steps of three transforms, for each point and each doubling of their length.
const TRANSFORM_STEPS: f64 = 1.2;

/// Below this many steps a plain sum is kept, for the precision of its small results.
const QUICK: f64 = 2e4;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// The steps of a plain sum and of the transforms, for sequences and a stretch of these lengths.
fn costs(a: f64, b: f64, stretch: f64) -> (f64, f64) {
    let plain = a.min(b).min(stretch) * a.max(b).min(stretch.max(a.min(b))) / TERMS_PER_STEP;
    (plain, QUICK + TRANSFORM_STEPS * (a + b) * (a + b + 1.0).log2())
}

/// The steps that a convolution takes.
pub(crate) fn steps(a: f64, b: f64, stretch: f64) -> f64 {
    let (plain, transformed) = costs(a, b, stretch);
    plain.min(transformed)
}

/// For each of `places`, the sum of `a[i] b[j]` over `i + j` equal to it.
pub(crate) fn convolve(a: &[f64], b: &[f64], places: Range<isize>) -> Vec<f64> {
    let (plain, transformed) = costs(a.len() as f64, b.len() as f64, places.len() as f64);
    let whole = (a.len() + b.len()) as isize - 1;
    let own = places.start.max(0)..places.end.min(whole);
    let mut sums = vec![0.0; places.len()];
    if own.is_empty() {
        return sums;
    }
    let found = &mut sums[(own.start - places.start) as usize..][..own.len()];
    let own = own.start as usize..own.end as usize;
    if plain <= transformed {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        for (i, &factor) in short.iter().enumerate().take(own.end).filter(|(_, &x)| x > 0.0) {
            let terms = long.get(own.start.saturating_sub(i)..).unwrap_or(&[]);
            add_multiple(&mut found[i.saturating_sub(own.start)..], factor, terms);
        }
    } else {
        // What wraps around must land before the stretch.
        let least = (whole as usize - own.start).max(own.end).max(a.len()).max(b.len());
        let circle = circular(a, b, least);
        found.iter_mut().zip(&circle[own]).for_each(|(to, sum)| *to = sum.max(0.0));
    }
    sums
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
}
