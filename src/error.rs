//! The one error that callers see, on every protocol and on the command line.

use std::fmt::{self, Display};

use crate::proto::v1;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The gRPC status codes in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    InvalidArgument,
    NotFound,
    AlreadyExists,
    FailedPrecondition,
    OutOfRange,
    Unauthenticated,
    PermissionDenied,
    ResourceExhausted,
    DeadlineExceeded,
    Unimplemented,
    Unavailable,
    Internal,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::InvalidArgument => "invalid_argument",
            Self::NotFound => "not_found",
            Self::AlreadyExists => "already_exists",
            Self::FailedPrecondition => "failed_precondition",
            Self::OutOfRange => "out_of_range",
            Self::Unauthenticated => "unauthenticated",
            Self::PermissionDenied => "permission_denied",
            Self::ResourceExhausted => "resource_exhausted",
            Self::DeadlineExceeded => "deadline_exceeded",
            Self::Unimplemented => "unimplemented",
            Self::Unavailable => "unavailable",
            Self::Internal => "internal",
        }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct Error {
    pub code: Code,
    pub detail: Box<v1::Error>,
}

impl Error {
    pub fn new(code: Code, reason: &str, message: impl Into<String>) -> Self {
        let detail = v1::Error {
            code: code.name().into(),
            reason: reason.into(),
            message: message.into(),
            ..Default::default()
        };
        Self {
            code,
            detail: Box::new(detail),
        }
    }

    /// Bad input that is not about one field.
    pub fn malformed(message: impl Into<String>) -> Self {
        Self::new(Code::InvalidArgument, "invalid_input", message)
    }

    pub fn invalid(field: impl Into<String>, cause: impl Into<String>) -> Self {
        let mut error = Self::malformed(cause);
        error.detail.field = Some(field.into());
        error
    }

    pub fn over_limit(what: &str, count: impl Display, limit: impl Display) -> Self {
        Self::new(
            Code::InvalidArgument,
            "limit_exceeded",
            format!("{count} {what} is over the limit of {limit}"),
        )
    }

    pub fn not_found(kind: &str, id: &str) -> Self {
        Self::new(
            Code::NotFound,
            "not_found",
            format!("there is no {kind} {}", quoted(id)),
        )
    }

    pub fn refused(reason: &str, message: impl Into<String>) -> Self {
        Self::new(Code::FailedPrecondition, reason, message)
    }

    /// Puts the error under an enclosing field.
    pub fn within(mut self, parent: impl Display) -> Self {
        let field = self.detail.field.take();
        self.detail.field =
            Some(field.map_or_else(|| parent.to_string(), |field| format!("{parent}.{field}")));
        self
    }

    /// Says where the error arose, such as a file or a line.
    pub fn at(mut self, place: impl Display) -> Self {
        self.detail.message = format!("{place}: {self}");
        self.detail.field = None;
        self
    }

    pub fn reason(&self) -> &str {
        &self.detail.reason
    }

    /// The public form, whose message stands by itself.
    pub fn to_message(&self) -> v1::Error {
        v1::Error {
            message: self.to_string(),
            ..(*self.detail).clone()
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.detail.field {
            Some(field) => write!(f, "{field}: {}", self.detail.message),
            None => f.write_str(&self.detail.message),
        }
    }
}

/// A user's text for a message: escaped, and cut if long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(140) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// The first few of `names`, and how many more there are.
pub fn listed<S: AsRef<str>>(names: &[S]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<String> = names
        .iter()
        .take(SHOWN)
        .map(|name| quoted(name.as_ref()))
        .collect();
    let rest = if names.len() > SHOWN {
        format!(" and {} more", names.len() - SHOWN)
    } else {
        String::new()
    };
    shown.join(", ") + &rest
}

/// `; did you mean "x"?` if one of `known` is close to `typed`, else nothing.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    if typed.len() > 256 {
        return String::new();
    }
    let typed = typed.to_lowercase();
    // Links are named a-b, and routes show them either way round.
    let reversed = typed.split_once('-').map(|(a, b)| format!("{b}-{a}"));
    let likeness = |name: &str| {
        if reversed.as_deref() == Some(name) {
            1.0
        } else {
            strsim::jaro_winkler(&typed, name)
        }
    };
    let scored = known
        .into_iter()
        .map(|name| (likeness(&name.to_lowercase()), name));
    let best = scored
        .filter(|(score, _)| *score > 0.84)
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.map(|(_, name)| format!("; did you mean {}?", quoted(name)))
        .unwrap_or_default()
}

/// Checks that a number lies in a closed range. NaN lies in none.
pub fn in_range<T: PartialOrd + fmt::Debug + Copy>(
    field: &str,
    value: T,
    min: T,
    max: T,
) -> Result<T> {
    if value >= min && value <= max {
        Ok(value)
    } else {
        Err(Error::invalid(
            field,
            format!("must be from {min:?} to {max:?}, not {value:?}"),
        ))
    }
}

pub fn at_most(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        Err(Error::over_limit(what, count, limit))
    } else {
        Ok(())
    }
}
