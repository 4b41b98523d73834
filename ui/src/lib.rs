//! The built panel and the TypeScript library, as embedded files.
