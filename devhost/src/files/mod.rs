//! Reads and writes audio files as streams, so that memory does not depend on their length.

mod compressed;
mod error;
mod looped;
mod reader;
mod wav;
mod writer;

pub use error::{Cause, FileError};
pub use looped::looped;
pub use reader::{AudioReader, SAMPLE_RATES};
pub use writer::WavWriter;
