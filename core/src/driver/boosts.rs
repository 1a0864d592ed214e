//! Makes the changes that let a stalled refinement go on.

use std::rc::Rc;

use crate::kkt::Kkt;
use crate::refine::algorithm::Refinement;
use crate::refine::context::Context;
use crate::refine::progress::Pace;
use crate::refine::start::Start;
use crate::refine::{Boost, Event, Settings, Task};
use crate::scalar::Ring;
use crate::scaling::ScalingStrategy;

/// With at most this many variables and rows together, a fresh start costs next to nothing.
const SMALL_CONSTRAINTS: usize = 250;

/// The boosts of a solve, and the user's own scaling strategy, which none of them replaces.
pub(crate) struct Boosts<'a> {
    /// A boost that has brought in its oracle holds the one that it has replaced.
    all: Vec<Boost>,
    made: usize,
    /// The number of variables and rows of the problem in hand.
    constraints: usize,
    /// The user's strategy, until the refinement takes it.
    own_strategy: Option<Box<dyn ScalingStrategy + 'a>>,
    has_own_strategy: bool,
    /// Whether exact pivoting is among the boosts. It changes nothing in the refinement, so it is kept apart.
    pub(super) may_pivot: bool,
    /// Whether exact pivoting is the only means, so that no oracle is called.
    pub(crate) only_pivots: bool,
    /// The point from which the next solve starts, until it takes it.
    pub(crate) start_point: Option<Start>,
}

impl<'a> Boosts<'a> {
    pub(crate) fn new(mut boosts: Vec<Boost>, own_strategy: Option<Box<dyn ScalingStrategy + 'a>>) -> Self {
        let has_own_strategy = own_strategy.is_some();
        if has_own_strategy {
            boosts.retain(|boost| !matches!(boost, Boost::Scaling(_)));
        }
        let may_pivot = boosts.iter().any(|boost| matches!(boost, Boost::ExactPivoting));
        boosts.retain(|boost| !matches!(boost, Boost::ExactPivoting));
        Self {
            may_pivot,
            only_pivots: false,
            start_point: None,
            all: boosts,
            made: 0,
            constraints: 0,
            own_strategy,
            has_own_strategy,
        }
    }

    /// A refinement with the first oracle and every boost left. Only the first one that is started
    /// has the user's strategy.
    pub(super) fn start<'k, R: Ring>(
        &mut self,
        kkt: &'k Kkt<R>,
        settings: &'k Settings,
        context: &mut Context<'_>,
    ) -> Refinement<'k, R>
    where
        'a: 'k,
    {
        for boost in self.all[..self.made].iter_mut().rev() {
            match boost {
                Boost::Oracle(replaced) => context.oracle.exchange(replaced),
                Boost::Afresh { oracle, largest } if self.constraints <= *largest => {
                    context.oracle.exchange(oracle)
                }
                _ => {}
            }
        }
        self.made = 0;
        self.constraints = kkt.constraints();
        context.oracle.forget();
        context.polisher.iter_mut().for_each(|polisher| polisher.forget());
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
        let next = if refinement.is_spent() { self.fresh_start() } else { self.next() };
        let Some(next) = next else { return false };
        self.made = next + 1;
        let boost = &mut self.all[next];
        context.recorder.notify(Event::Boost(boost));
        match boost {
            Boost::Oracle(oracle) | Boost::Afresh { oracle, .. } => context.oracle.exchange(oracle),
            Boost::Scaling(kind) => refinement.strategy = kind.strategy(),
            Boost::Restart | Boost::ExactPivoting => {}
        }
        let is_restart = matches!(boost, Boost::Restart | Boost::Afresh { .. });
        if is_restart && !self.has_own_strategy {
            refinement.strategy = settings.scaling.strategy();
        }
        let start = if is_restart { Rc::clone(&refinement.origin) } else { refinement.best() };
        refinement.resume_from(start, self.pace());
        true
    }

    /// The indices of the boosts that are left and apply to the problem.
    fn left(&self) -> impl Iterator<Item = usize> {
        (self.made..self.all.len()).filter(|&k| match self.all[k] {
            Boost::Afresh { largest, .. } => self.constraints <= largest,
            _ => true,
        })
    }

    fn next(&self) -> Option<usize> {
        self.left().next()
    }

    /// The index of the next boost other than a rescaling, if that is a fresh start with another oracle.
    fn fresh_start(&self) -> Option<usize> {
        let next = self.left().find(|&k| !matches!(self.all[k], Boost::Scaling(_)))?;
        matches!(self.all[next], Boost::Afresh { .. }).then_some(next)
    }

    /// Whether the problem is large, and little but a fresh start with another oracle is left to try.
    pub(super) fn are_costly(&self) -> bool {
        self.constraints > SMALL_CONSTRAINTS && self.fresh_start().is_some()
    }

    /// An oracle is given up the sooner, the cheaper the next means is.
    fn pace(&self) -> Pace {
        match self.next().map(|next| &self.all[next]) {
            Some(Boost::Afresh { .. }) if self.constraints <= SMALL_CONSTRAINTS => Pace::HASTY,
            _ if self.are_costly() => Pace::FRUGAL,
            None if !self.may_pivot => Pace::PATIENT,
            _ => Pace::BRISK,
        }
    }
}
