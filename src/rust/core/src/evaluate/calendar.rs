//! When the looks of a study come, and how many patients are enrolled by then.

use crate::numeric::solve::bisect;

/// A stretch of time with a steady rate of enrolment. The last may have no end.
#[derive(Clone, Copy)]
pub struct Period {
    pub rate: f64,
    pub duration: f64,
}

/// What makes a patient count towards the sample size.
#[derive(Clone, Copy)]
pub enum Outcome {
    /// It is known this long after enrolment, which ends with `max_n` patients.
    Delayed { delay: f64, max_n: f64 },
    /// An event, unless the patient is lost first. Both times are exponential. The treated arm has
    /// `ratio` patients for each control, and `theta` times its hazard.
    Event { control_median: f64, theta: f64, ratio: f64, dropout: f64 },
}

pub struct Calendar<'a> {
    pub periods: &'a [Period],
    pub outcome: Outcome,
}

impl Calendar<'_> {
    /// Each period that has begun by a `time`: its rate, how long it has lasted, and how long ago
    /// it ended.
    fn periods_by(&self, time: f64) -> impl Iterator<Item = [f64; 3]> + '_ {
        let part = move |start: &mut f64, &Period { rate, duration }: &Period| {
            let since = Some(time - *start).filter(|&since| since > 0.0)?;
            *start += duration;
            Some([rate, since.min(duration), (since - duration).max(0.0)])
        };
        self.periods.iter().scan(0.0, part).filter(|[rate, ..]| *rate > 0.0)
    }

    pub fn enrolled(&self, time: f64) -> f64 {
        let all = self.periods_by(time).fold(0.0, |sum, [rate, length, _]| sum + rate * length);
        match self.outcome {
            Outcome::Delayed { max_n, .. } => all.min(max_n),
            Outcome::Event { .. } => all,
        }
    }

    /// The events by a time, if every patient had this hazard. With `exit = hazard + dropout`, it
    /// is
    ///
    /// ```text
    /// hazard / exit * integral of rate(s) (1 - exp(-exit (time - s))) ds, from 0 to time.
    /// ```
    fn events(&self, time: f64, hazard: f64, dropout: f64) -> f64 {
        let exit = hazard + dropout;
        let left = |[rate, length, ago]: [f64; 3]| {
            let x = exit * length;
            // x - (1 - exp(-x)), by its series where the difference would lose its digits.
            let by_its_end =
                if x < 1e-4 { x * x / 2.0 * (1.0 - x / 3.0) } else { x + (-x).exp_m1() };
            rate * (by_its_end + (-x).exp_m1() * (-exit * ago).exp_m1()) / exit
        };
        hazard / exit * self.periods_by(time).map(left).fold(0.0, |sum, part| sum + part)
    }

    /// The sample size that is expected by a time.
    pub fn size(&self, time: f64) -> f64 {
        match self.outcome {
            Outcome::Delayed { delay, .. } => self.enrolled(time - delay),
            Outcome::Event { control_median, theta, ratio, dropout } => {
                let hazard = std::f64::consts::LN_2 / control_median;
                let [control, treated] =
                    [1.0, theta].map(|by| self.events(time, by * hazard, dropout));
                (control + ratio * treated) / (1.0 + ratio)
            }
        }
    }

    /// The time at which a sample size is expected, which is infinite if it never is.
    pub fn time_of(&self, size: f64) -> f64 {
        const NEVER: f64 = 1e200;
        let is_reached = |time: f64| match self.outcome {
            // The last patient may be one rounding error short.
            Outcome::Delayed { .. } => self.size(time) >= size * (1.0 - 1e-14),
            Outcome::Event { .. } => self.size(time) > size,
        };
        // Positive numbers are in the order of their bits.
        match f64::from_bits(bisect(0, NEVER.to_bits(), |bits| is_reached(f64::from_bits(bits)))) {
            NEVER => f64::INFINITY,
            time => time,
        }
    }
}
