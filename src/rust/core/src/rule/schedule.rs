//! The sample sizes at which a test may stop.

/// Increasing sample sizes, at least one. The last is the horizon.
#[derive(Clone, Debug)]
pub enum Schedule {
    EveryStage { horizon: u32 },
    Looks(Vec<u32>),
}

impl Schedule {
    pub fn horizon(&self) -> u32 {
        match self {
            Self::EveryStage { horizon } => *horizon,
            Self::Looks(looks) => looks[looks.len() - 1],
        }
    }

    pub fn looks(&self) -> impl DoubleEndedIterator<Item = u32> + '_ {
        let (every, listed): (u32, &[u32]) = match self {
            Self::EveryStage { horizon } => (*horizon, &[]),
            Self::Looks(looks) => (0, looks),
        };
        (1..=every).chain(listed.iter().copied())
    }

    pub fn first(&self) -> u32 {
        self.looks().next().unwrap_or(1)
    }

    /// The looks up to the first one at or after `stage`.
    pub fn through(&self, stage: u32) -> Self {
        match self {
            Self::EveryStage { horizon } => Self::EveryStage { horizon: stage.clamp(1, *horizon) },
            Self::Looks(looks) => {
                let kept = looks.partition_point(|&look| look < stage) + 1;
                Self::Looks(looks[..kept.min(looks.len())].to_vec())
            }
        }
    }

    /// The same schedule with a later last look.
    pub fn extended_to(&self, horizon: u32) -> Self {
        match self {
            Self::EveryStage { .. } => Self::EveryStage { horizon },
            Self::Looks(looks) => Self::Looks([looks.as_slice(), &[horizon]].concat()),
        }
    }
}
