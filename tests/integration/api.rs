//! The API as any client sees it.
//!
//! Compose runs these tests side by side against one service, and picks them by the prefix `api::`.
//! So each has networks of its own, and reads no file.

mod concurrency;
mod errors;
mod events;
mod files;
mod lightpaths;
