//! What can go wrong with a database.

/// SQLite's result codes `SQLITE_CORRUPT` and `SQLITE_NOTADB`.
const CORRUPT: i32 = 11;
const NOT_A_DATABASE: i32 = 26;
/// An extended result code has its primary code in the lowest byte.
const PRIMARY_CODE_MASK: i32 = 0xff;

/// In the messages "it" is the database, which whoever shows them names first.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("it is in use by another corepath process")]
    InUse,
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it has format {found}, from a newer corepath; this one reads up to {known}")]
    Newer { found: i64, known: i64 },
    #[error("it is not a corepath database")]
    Foreign,
    #[error("{0}")]
    Sql(sqlx::Error),
    #[error("{0}")]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("{0}")]
    Io(#[from] std::io::Error),
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        match damage(&error) {
            Some(message) => Self::Damaged(message.into()),
            None => Self::Sql(error),
        }
    }
}

/// SQLite's message, if the error means that the file is damaged.
fn damage(error: &sqlx::Error) -> Option<&str> {
    let cause = error.as_database_error()?;
    let extended_code: i32 = cause.code()?.parse().ok()?;
    match extended_code & PRIMARY_CODE_MASK {
        CORRUPT | NOT_A_DATABASE => Some(cause.message()),
        _ => None,
    }
}
