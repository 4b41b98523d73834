//! Loads a plugin library, runs audio through it and serves its controls.
