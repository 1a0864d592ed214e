//! Makes the changes that let a stalled refinement go on.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::kkt::Kkt;
use crate::refine::algorithm::Refinement;
use crate::refine::call::HotOracle;
use crate::refine::context::Context;
use crate::refine::progress::Pace;
use crate::refine::{Boost, Event, Settings, Task};
use crate::scalar::Ring;
use crate::scaling::ScalingStrategy;

/// The boosts that are left, and the user's own scaling strategy, which none of them replaces.
pub(crate) struct Boosts<'a> {
    left: VecDeque<Boost>,
    /// The user's strategy, until the refinement takes it.
    own_strategy: Option<Box<dyn ScalingStrategy + 'a>>,
    has_own_strategy: bool,
}

impl<'a> Boosts<'a> {
    pub(crate) fn new(mut boosts: Vec<Boost>, own_strategy: Option<Box<dyn ScalingStrategy + 'a>>) -> Self {
        let has_own_strategy = own_strategy.is_some();
        if has_own_strategy {
            boosts.retain(|boost| !matches!(boost, Boost::Scaling(_)));
        }
        Self { left: boosts.into(), own_strategy, has_own_strategy }
    }

    /// The refinement of the user's problem, before any boost.
    pub(super) fn start<R: Ring>(&mut self, kkt: &'a Kkt<R>, settings: &'a Settings) -> Refinement<'a, R> {
        let strategy = self.own_strategy.take().unwrap_or_else(|| settings.scaling.strategy());
        Refinement::new(kkt, settings, Task::Problem, strategy, self.pace())
    }

    /// Makes the next boost. Returns whether there was one.
    pub(super) fn apply_next<R: Ring>(
        &mut self,
        refinement: &mut Refinement<'_, R>,
        settings: &Settings,
        context: &mut Context<'_>,
    ) -> bool {
        let Some(boost) = self.left.pop_front() else { return false };
        context.recorder.notify(Event::Boost(&boost));
        let mut start = refinement.best();
        match boost {
            Boost::Oracle(oracle) => context.oracle = HotOracle::new(oracle),
            Boost::Scaling(kind) => refinement.strategy = kind.strategy(),
            Boost::Restart => {
                start = Rc::clone(&refinement.origin);
                if !self.has_own_strategy {
                    refinement.strategy = settings.scaling.strategy();
                }
            }
        }
        refinement.resume_from(start, self.pace());
        true
    }

    /// An oracle is given up sooner while something else is left to try.
    fn pace(&self) -> Pace {
        if self.left.is_empty() { Pace::PATIENT } else { Pace::BRISK }
    }
}
