//! What a command prints, and how it ends.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
    path::Path,
    process::ExitCode,
};

use crate::{
    codec::to_json,
    engine::Reason,
    error::{Code, Error},
    proto::v1,
    state::wording,
};

pub type Outcome<T = ()> = Result<T, Failure>;

pub const FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const BLOCKED: u8 = 3;
pub const VIOLATIONS: u8 = 4;

pub struct Failure {
    pub status: u8,
    pub error: Box<v1::Error>,
}

impl Failure {
    pub fn new(status: u8, message: impl Into<String>) -> Self {
        Self {
            status,
            error: Box::new(v1::Error {
                code: "unknown".into(),
                message: message.into(),
                ..Default::default()
            }),
        }
    }

    pub fn of(context: impl Display, cause: impl Display) -> Self {
        Self::new(FAILED, format!("{context}: {cause}"))
    }

    pub fn from_message(error: v1::Error) -> Self {
        let status = match () {
            () if error.code == Code::InvalidArgument.name() => BAD_INPUT,
            () if Reason::ALL
                .iter()
                .any(|reason| wording::reason_name(*reason) == error.reason) =>
            {
                BLOCKED
            }
            () => FAILED,
        };
        Self {
            status,
            error: Box::new(error),
        }
    }

    /// For scripts, the error also goes to standard output, in the API's form.
    pub fn also_as_json(self) -> Self {
        if self.status != 0 && self.status != VIOLATIONS {
            let _ = print(format!("{{\"error\":{}}}", to_json(&*self.error)));
        }
        self
    }

    pub fn report(self) -> ExitCode {
        if self.status != 0 {
            note("error", &self.error.message.replace("; on ", "\n  on "));
        }
        self.status.into()
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::from_message(error.to_message())
    }
}

/// A reader that has gone, as `head` does, ends the command quietly.
pub fn write(bytes: &[u8]) -> Outcome {
    io::stdout()
        .write_all(bytes)
        .map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Failure::new(0, ""),
            _ => Failure::of("cannot write the output", error),
        })
}

pub fn print(text: impl Display) -> Outcome {
    write(format!("{text}\n").as_bytes())
}

pub fn note(kind: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {text}");
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note("warning", warning));
}

pub fn save(path: &Path, content: &str) -> Outcome {
    std::fs::write(path, content)
        .map_err(|error| Failure::of(format!("cannot write {}", path.display()), error))
}
