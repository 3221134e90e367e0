//! The inner loops, compiled once for any processor and once for AVX2.
//!
//! Each cell has its own binary exponent, held as an `f64`, so no spread of
//! magnitudes along a stage can underflow. Both versions do the same operations on
//! each cell in the same order, and so give the same bits.

/// A term this many binary places below the other is lifted to that size. It is
/// still far below rounding, and products stay clear of slow subnormal numbers.
const DEPTH: f64 = 300.0;

/// The cells taken at once.
pub(crate) const LANES: usize = 4;

/// Stages after which mantissas must be brought back near 1.
pub(crate) const RESCALE_EVERY: u32 = 64;

/// The instruction set of the inner loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel {
    avx2: bool,
}

/// `f64::max` without its handling of NaN, which would cost extra instructions.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b {
        a
    } else {
        b
    }
}

/// `f64::min` without its handling of NaN, which would cost extra instructions.
#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b {
        a
    } else {
        b
    }
}

/// `2^places` for a whole number from -1023, where it is zero, to 1023.
#[inline(always)]
pub(crate) fn power_of_two(places: f64) -> f64 {
    // Adding 2^52 leaves the biased exponent in the lowest bits.
    const BIAS: f64 = (1_u64 << 52) as f64 + 1023.0;
    f64::from_bits((places + BIAS).to_bits() << 52)
}

/// `2^places` for a whole number `places <= 0`, and no less than `2^-DEPTH`.
#[inline(always)]
pub(crate) fn scale(places: f64) -> f64 {
    power_of_two(larger(places, -DEPTH))
}

/// The common exponent of two cells, and the factor that brings each to it.
#[inline(always)]
fn align(left: f64, right: f64) -> (f64, f64, f64) {
    // A plain maximum compiles to a masked store, which is slow on AMD processors.
    let lead = right - left;
    let rise = larger(lead, 0.0);
    (left + rise, scale(-rise), scale(lead - rise))
}

/// `N` cells from `at`, and the `N` that are one place further on.
#[inline(always)]
fn neighbours<const N: usize>(cells: &[f64], at: usize) -> ([f64; N], [f64; N]) {
    let cells = &cells[at..=at + N];
    (std::array::from_fn(|i| cells[i]), std::array::from_fn(|i| cells[i + 1]))
}

/// Neighbouring cells of the backward pass: both mantissas share the exponent.
pub(crate) struct GainCells<'a> {
    pub gain: &'a mut [f64],
    pub cost: &'a mut [f64],
    pub exponent: &'a mut [f64],
}

#[inline(always)]
fn gain_block<const N: usize>(cells: &mut GainCells, at: usize, charge: f64) -> [u64; N] {
    let (e0, e1) = neighbours::<N>(cells.exponent, at);
    let (c0, c1) = neighbours::<N>(cells.cost, at);
    let (g0, g1) = neighbours::<N>(cells.gain, at);
    let (mut exponent, mut cost, mut gain) = ([0.0; N], [0.0; N], [0.0; N]);
    for i in 0..N {
        let (top, w0, w1) = align(e0[i], e1[i]);
        exponent[i] = top;
        cost[i] = w0 * c0[i] + w1 * c1[i];
        gain[i] = larger(w0 * g0[i] + w1 * g1[i] - charge * cost[i], 0.0);
    }
    cells.exponent[at..at + N].copy_from_slice(&exponent);
    cells.cost[at..at + N].copy_from_slice(&cost);
    cells.gain[at..at + N].copy_from_slice(&gain);
    gain.map(|gain| u64::from(gain > 0.0))
}

#[inline(always)]
fn gains<const N: usize>(cells: GainCells, charge: f64) -> usize {
    let length = cells.gain.len();
    // One length for all three lets the compiler drop its bounds checks.
    let cells = &mut GainCells {
        gain: cells.gain,
        cost: &mut cells.cost[..length],
        exponent: &mut cells.exponent[..length],
    };
    let (mut positive, mut at) = ([0; N], 0);
    while at + N < length {
        let block = gain_block::<N>(cells, at, charge);
        positive = std::array::from_fn(|i| positive[i] + block[i]);
        at += N;
    }
    let rest: u64 = (at + 1..length).map(|next| gain_block::<1>(cells, next - 1, charge)[0]).sum();
    (positive.iter().sum::<u64>() + rest) as usize
}

#[inline(always)]
fn path_block<const N: usize>(paths: &mut [f64], exponents: &mut [f64], at: usize) {
    let (e0, e1) = neighbours::<N>(exponents, at);
    let (p0, p1) = neighbours::<N>(paths, at);
    let (mut exponent, mut sum) = ([0.0; N], [0.0; N]);
    for i in 0..N {
        let (top, w0, w1) = align(e0[i], e1[i]);
        exponent[i] = top;
        sum[i] = w0 * p0[i] + w1 * p1[i];
    }
    exponents[at + 1..=at + N].copy_from_slice(&exponent);
    paths[at + 1..=at + N].copy_from_slice(&sum);
}

#[inline(always)]
fn paths<const N: usize>(paths: &mut [f64], exponents: &mut [f64]) {
    let exponents = &mut exponents[..paths.len()];
    let mut at = paths.len() - 1;
    while at >= N {
        at -= N;
        path_block::<N>(paths, exponents, at);
    }
    for at in (0..at).rev() {
        path_block::<1>(paths, exponents, at);
    }
}

impl Kernel {
    /// The instructions that every processor of this kind has.
    pub const PLAIN: Self = Self { avx2: false };

    pub fn fastest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            return Self { avx2: true };
        }
        Self::PLAIN
    }

    /// Does some work with these instructions. Only what is inlined gets them, so the closure and
    /// what it calls are marked `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            #[target_feature(enable = "avx2")]
            unsafe fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: only `fastest` sets the flag, after detecting AVX2.
            return unsafe { with_avx2(work) };
        }
        work()
    }

    /// Replaces each cell but the last by its parent, and returns how many gains are positive.
    ///
    /// ```text
    /// cost'[s] = cost[s] + cost[s + 1]
    /// gain'[s] = max(gain[s] + gain[s + 1] - charge cost'[s], 0)
    /// ```
    #[inline(always)]
    pub(crate) fn step_gains(self, cells: GainCells, charge: f64) -> usize {
        self.run(
            #[inline(always)]
            || gains::<LANES>(cells, charge),
        )
    }

    /// Adds to each cell but the first the cell before it.
    #[inline(always)]
    pub(crate) fn step_paths(self, counts: &mut [f64], exponents: &mut [f64]) {
        self.run(
            #[inline(always)]
            || paths::<LANES>(counts, exponents),
        );
    }
}

/// A function of each place in an array. Unlike `array::from_fn`, it is sure to be inlined.
#[inline(always)]
pub(crate) fn each<const N: usize>(value: impl Fn(usize) -> f64) -> [f64; N] {
    let mut values = [0.0; N];
    for (i, to) in values.iter_mut().enumerate() {
        *to = value(i);
    }
    values
}
