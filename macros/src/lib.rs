//! The macros of the Wavecraft SDK.
