//! A `corepath serve` process for the benchmarks, with its log in a file as in production.

use std::{
    fs::{self, File},
    path::PathBuf,
    process::{Child, Command},
    time::Duration,
};

use tonic::transport::Channel;

use crate::proto::v1::corepath_service_client::CorepathServiceClient;

pub type Client = CorepathServiceClient<Channel>;

pub struct Server {
    binary: String,
    folder: PathBuf,
    process: Child,
    url: String,
}

impl Server {
    /// The database lies beside the binary, since a temporary folder may be in memory.
    pub fn start(binary: &str) -> Self {
        let folder = PathBuf::from(format!("{binary}-bench-{}", std::process::id()));
        fs::create_dir(&folder).expect("a new folder");
        let (process, url) = launch(binary, &folder);
        Self {
            binary: binary.into(),
            folder,
            process,
            url,
        }
    }

    /// Kills the process, and waits until a new one serves.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.url) = launch(&self.binary, &self.folder);
    }

    fn kill(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }

    pub async fn channel(&self) -> Channel {
        Channel::from_shared(self.url.clone())
            .expect("a URL")
            .connect()
            .await
            .expect("a connection")
    }

    pub async fn client(&self) -> Client {
        Client::new(self.channel().await).max_decoding_message_size(1 << 30)
    }

    /// A line of the process's status on Linux, such as VmRSS, in MB.
    pub fn memory_mb(&self, field: &str) -> f64 {
        let status =
            fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap_or_default();
        let kib = status.lines().find_map(|line| {
            line.strip_prefix(field)?
                .split_whitespace()
                .nth(1)?
                .parse::<f64>()
                .ok()
        });
        kib.map_or(f64::NAN, |kib| kib * 1024.0 / 1e6)
    }

    pub fn file_mb(&self, name: &str) -> f64 {
        self.folder
            .join(name)
            .metadata()
            .map_or(0.0, |file| file.len() as f64 / 1e6)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        let _ = fs::remove_dir_all(&self.folder);
    }
}

fn launch(binary: &str, folder: &PathBuf) -> (Child, String) {
    let log = folder.join("log");
    let mut command = Command::new(binary);
    command
        .args(["serve", "--listen", "127.0.0.1:0"])
        .current_dir(folder)
        .stderr(File::create(&log).expect("a log file"));
    let mut process = command.spawn().expect("the binary runs");
    loop {
        let text = fs::read_to_string(&log).unwrap_or_default();
        if let Some(url) = text.split('"').find(|part| part.starts_with("http://")) {
            return (process, url.into());
        }
        assert!(
            process.try_wait().is_ok_and(|ended| ended.is_none()),
            "the server did not start: {text}"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Load is generated on one thread.
pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .expect("a runtime")
        .block_on(work)
}
