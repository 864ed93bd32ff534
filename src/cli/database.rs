//! The `--db` flag, and `corepath backup` and `corepath restore`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output::{Failure, Outcome, print};
use crate::{service::system_time, store};

#[derive(Args)]
pub struct Database {
    /// The SQLite database
    #[arg(
        long,
        env = "COREPATH_DB",
        default_value = "corepath.db",
        value_name = "FILE"
    )]
    pub db: PathBuf,
}

impl Database {
    pub async fn back_up_to(&self, copy: &Path) -> Outcome {
        let context = format!("cannot back up {}", self.db.display());
        store::backup(&self.db, copy, system_time())
            .await
            .map_err(|error| Failure::of(context, error))?;
        print(format!("Wrote {}.", copy.display()))
    }

    pub async fn restore_from(&self, backup: &Path) -> Outcome {
        let context = format!(
            "cannot restore {} to {}",
            backup.display(),
            self.db.display()
        );
        let set_aside = store::restore(backup, &self.db, system_time())
            .await
            .map_err(|error| Failure::of(context, error))?;

        match set_aside {
            Some(name) => print(format!("Restored. The old database is now {name}.")),
            None => print("Restored."),
        }
    }
}
