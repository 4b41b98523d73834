//! Keeps the ring's level at its target: by a slow change of speed for drift, and by one jump after a stall.
//!
//! All times are in seconds.

use super::reserve::Reserve;

/// The most that the speed differs from nominal.
pub(super) const MAX_CORRECTION: f64 = MAX_DRIFT + GAIN * MAX_ERROR;
const MAX_DRIFT: f64 = 0.003;

/// The level is judged by its mean over a window this long, and of this many callbacks.
const WINDOW: f64 = 0.25;
const WINDOW_CALLBACKS: u32 = 8;
/// Speed per second of error. With the integral's gain at a quarter of its square, the loop does not ring.
const GAIN: f64 = 1.0 / 6.0;
/// A larger error pulls no harder, which keeps the pitch within a cent while it is worked off.
const MAX_ERROR: f64 = 0.0015;
/// How fast the aim follows a target that has moved.
const AIM_SPEED: f64 = 0.0001;
/// The time constant of each of two smoothers, which keep the speed's steps out of the sound.
const SMOOTHING: f64 = 0.3;
/// Streams start unevenly, so the level is set once more after this many windows.
const STARTING_WINDOWS: u32 = 4;

/// The ring as one output callback finds it.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    /// When the callback began.
    pub now: f64,
    /// How long the callback's frames last.
    pub duration: f64,
    /// The largest input callback since the last observation.
    pub largest_push: f64,
    /// What the ring will really hold after this callback. Negative if it cannot serve it.
    pub spare: f64,
    /// What it would hold after this callback if input arrived frame by frame.
    pub level: f64,
}

/// What to do for one callback.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Play,
    /// Throw this much input away, then play.
    Skip(f64),
    /// Put out silence while the ring fills.
    Wait,
    /// As `Wait`, since the ring has just run dry.
    Underrun,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Filling,
    /// Filling after an underrun, for this long so far.
    Dry(f64),
    Playing,
}

#[derive(Default)]
struct Window {
    duration: f64,
    callbacks: u32,
    weighted_error: f64,
    /// The time and the error of the last callback.
    last: Option<(f64, f64)>,
}

#[derive(Default)]
pub(super) struct Steering {
    state: State,
    reserve: Reserve,
    aim: f64,
    window: Window,
    windows: u32,
    previous_error: f64,
    drift: f64,
    /// The wanted correction, then the same after each smoother.
    correction: [f64; 3],
}

impl Steering {
    /// How much faster than nominal to read the input.
    pub fn correction(&self) -> f64 {
        self.correction[2]
    }

    /// The mean level of late.
    pub fn level(&self) -> f64 {
        self.aim + self.previous_error
    }

    /// Whether the streams have only just begun, so that a jump is nobody's fault.
    pub fn is_starting(&self) -> bool {
        self.windows <= STARTING_WINDOWS
    }

    pub fn step(&mut self, seen: Observation) -> Action {
        self.reserve.observe(seen.largest_push, seen.duration);
        let weight = (seen.duration / SMOOTHING).min(1.0);
        self.correction[1] += (self.correction[0] - self.correction[1]) * weight;
        self.correction[2] += (self.correction[1] - self.correction[2]) * weight;
        match self.state {
            State::Playing if seen.spare >= 0.0 => self.play(seen),
            State::Playing if self.is_starting() => {
                self.state = State::Filling;
                Action::Wait
            }
            State::Playing => {
                self.state = State::Dry(seen.duration);
                Action::Underrun
            }
            State::Dry(gap) if seen.spare < 0.0 => {
                self.state = State::Dry(gap + seen.duration);
                Action::Wait
            }
            State::Dry(gap) => {
                self.reserve.learn(gap);
                self.state = State::Filling;
                self.fill(seen)
            }
            State::Filling => self.fill(seen),
        }
    }

    fn fill(&mut self, seen: Observation) -> Action {
        let excess = seen.level - self.reserve.target();
        if seen.spare < 0.0 || excess < 0.0 {
            return Action::Wait;
        }
        self.state = State::Playing;
        self.jump(excess, seen)
    }

    fn jump(&mut self, excess: f64, seen: Observation) -> Action {
        (self.aim, self.window, self.previous_error) = (self.reserve.target(), Window::default(), 0.0);
        Action::Skip(excess.min(seen.spare))
    }

    fn play(&mut self, seen: Observation) -> Action {
        // Each error counts for as long as it stood, so an output that catches up in a burst has no excess.
        if let Some((then, error)) = self.window.last.replace((seen.now, seen.level - self.aim)) {
            self.window.duration += seen.now - then;
            self.window.weighted_error += error * (seen.now - then);
        }
        self.window.callbacks += 1;
        if self.window.duration < WINDOW || self.window.callbacks < WINDOW_CALLBACKS {
            return Action::Play;
        }
        let next = Window { last: self.window.last, ..Window::default() };
        let Window { duration, weighted_error, .. } = std::mem::replace(&mut self.window, next);
        let error = weighted_error / duration;
        let lasting_error = std::mem::replace(&mut self.previous_error, error).min(error);
        self.reserve.end_window(duration);
        self.windows = self.windows.saturating_add(1);

        let above_target = self.aim - self.reserve.target();
        let noise = self.reserve.noise();
        if self.windows == STARTING_WINDOWS && error + above_target < -noise {
            self.state = State::Filling;
            return Action::Wait;
        }
        if self.windows == STARTING_WINDOWS && lasting_error + above_target > 0.5 * noise {
            return self.jump(lasting_error + above_target, seen);
        }
        // Input has piled up, since the output stalled. That was heard already, so one more break is cheap.
        if lasting_error > 2.0 * noise {
            return self.jump((error + above_target).max(0.0), seen);
        }
        self.aim -= above_target.clamp(-AIM_SPEED * duration, AIM_SPEED * duration);
        if !self.is_starting() {
            let pull = GAIN * error.clamp(-MAX_ERROR, MAX_ERROR);
            self.drift = (self.drift + 0.25 * GAIN * pull * duration).clamp(-MAX_DRIFT, MAX_DRIFT);
            self.correction[0] = self.drift + pull;
        }
        Action::Play
    }
}
