//! A build script helper that checks a plugin against its wavecraft.lock.

#[doc(hidden)]
pub mod text;
