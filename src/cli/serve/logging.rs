//! The service's log, on standard error.

use std::io::{self, BufWriter, IsTerminal};

use clap::ValueEnum;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::{
    filter::{LevelFilter, Targets},
    prelude::*,
};

use super::json_log::JsonLines;

/// Beyond this many waiting lines, new ones are dropped.
const MAX_QUEUED_LINES: usize = 32_768;

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// Starts the log. Lines go through a queue, so that a log reader that stalls does not stall the service;
/// dropping the guard flushes it.
pub fn start(level: LevelFilter, format: Option<LogFormat>) -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default()
        .buffered_lines_limit(MAX_QUEUED_LINES)
        // It is flushed whenever the queue is empty.
        .finish(BufWriter::new(io::stderr()));

    let is_terminal = io::stderr().is_terminal();
    let default_format = if is_terminal {
        LogFormat::Text
    } else {
        LogFormat::Json
    };
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(writer)
        .with_target(false)
        .with_ansi(is_terminal);
    let lines = match format.unwrap_or(default_format) {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.event_format(JsonLines).boxed(),
    };

    // Libraries stay at warnings, since below that they may log headers, and so tokens.
    let levels = Targets::new()
        .with_default(level.min(LevelFilter::WARN))
        // It would quote a line of a password file that it cannot read.
        .with_target("sqlx_postgres::options", LevelFilter::OFF)
        .with_target("sqlx::postgres::notice", LevelFilter::OFF)
        .with_target("corepath", level);

    tracing_subscriber::registry()
        .with(lines)
        .with(levels)
        .init();
    guard
}
