//! The projects that cargo wavecraft new writes.
