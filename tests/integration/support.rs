use std::{
    fs::{self, File},
    io::{Read, Write},
    net::TcpStream,
    path::PathBuf,
    process::{Child, Command, Output},
    time::Duration,
};

use serde_json::{Value, json};
use tempfile::TempDir;
use tonic::{
    Request, Status,
    service::{Interceptor, interceptor::InterceptedService},
    transport::Channel,
};

use crate::v1::corepath_service_client::CorepathServiceClient;

pub fn corepath() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_corepath"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("COREPATH_")) {
        command.env_remove(name);
    }
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

/// Waits for something that another process does. The limit only keeps a broken run from hanging.
pub fn eventually<T>(mut found: impl FnMut() -> Option<T>) -> T {
    for _ in 0..12_000 {
        if let Some(found) = found() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("it never happened")
}

pub struct Server {
    pub folder: TempDir,
    pub process: Child,
    pub api: Api,
    arguments: Vec<String>,
}

impl Server {
    pub fn start(arguments: &[&str]) -> Self {
        Self::start_in(TempDir::new().unwrap(), arguments)
    }

    pub fn start_in(folder: TempDir, arguments: &[&str]) -> Self {
        let arguments: Vec<String> = arguments.iter().map(|&word| word.into()).collect();
        let (process, api) = launch(&folder, &arguments);
        Self {
            folder,
            process,
            api,
            arguments,
        }
    }

    /// With SIGKILL.
    pub fn kill(&mut self) {
        let _ = self.process.kill();
        self.process.wait().unwrap();
    }

    /// The new process has a new port.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.api) = launch(&self.folder, &self.arguments);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    /// A command that runs in the server's folder, and calls the server if it calls any.
    pub fn command(&self, line: &str) -> Command {
        let mut command = corepath();
        command
            .args(line.split(' '))
            .env("COREPATH_SERVER", &self.api.url)
            .current_dir(&self.folder);
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

fn launch(folder: &TempDir, arguments: &[String]) -> (Child, Api) {
    let log = folder.path().join("log");
    let mut command = corepath();
    command
        .args(["serve", "--listen", "127.0.0.1:0"])
        .args(arguments)
        .current_dir(folder)
        .stderr(File::create(&log).unwrap());
    let mut process = command.spawn().unwrap();
    let url = eventually(|| {
        let text = fs::read_to_string(&log).unwrap();
        assert!(
            process.try_wait().unwrap().is_none(),
            "the server ended: {text}"
        );
        text.lines().find_map(|line| {
            Some(
                serde_json::from_str::<Value>(line).ok()?["url"]
                    .as_str()?
                    .to_owned(),
            )
        })
    });
    (process, Api::new(url, None))
}

/// The service under test, and the process behind it if that is ours.
pub fn service() -> (Api, Option<Server>) {
    match std::env::var("COREPATH_TEST_URL") {
        Ok(url) => {
            let api = Api::new(url, std::env::var("COREPATH_TOKEN").ok());
            eventually(|| {
                api.try_send("GET", "/readyz", &[], b"")
                    .ok()
                    .filter(|reply| reply.0 == 200)
            });
            (api, None)
        }
        Err(_) => {
            let server = Server::start(&[]);
            (server.api.clone(), Some(server))
        }
    }
}

#[derive(Clone)]
pub struct Api {
    pub url: String,
    pub token: Option<String>,
    pub patience: Duration,
    agent: ureq::Agent,
}

impl Interceptor for Api {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(token) = &self.token {
            request
                .metadata_mut()
                .insert("authorization", format!("Bearer {token}").parse().unwrap());
        }
        Ok(request)
    }
}

pub type Grpc = CorepathServiceClient<InterceptedService<Channel, Api>>;

impl Api {
    pub fn new(url: String, token: Option<String>) -> Self {
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .into();
        Self {
            url,
            token,
            patience: Duration::from_secs(120),
            agent,
        }
    }

    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<(u16, String), ureq::Error> {
        let mut request = ureq::http::Request::builder()
            .method(method)
            .uri(format!("{}{path}", self.url));
        let bearer = self.token.as_ref().map(|token| format!("Bearer {token}"));
        for (name, value) in headers
            .iter()
            .copied()
            .chain(bearer.as_deref().map(|value| ("authorization", value)))
        {
            request = request.header(name, value);
        }
        let request = self
            .agent
            .configure_request(request.body(body).unwrap())
            .timeout_global(Some(self.patience))
            .build();
        let mut response = self.agent.run(request)?;
        Ok((
            response.status().as_u16(),
            response
                .body_mut()
                .with_config()
                .limit(u64::MAX)
                .read_to_string()?,
        ))
    }

    /// `line` is a method and a path under /v1/networks. A null body is none.
    pub fn try_rest(&self, line: &str, body: &Value) -> Result<(u16, Value), ureq::Error> {
        let (method, path) = line.split_once(' ').unwrap_or((line, ""));
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        let (status, answer) =
            self.try_send(method, &format!("/v1/networks{path}"), &[], body.as_bytes())?;
        Ok((status, serde_json::from_str(&answer).unwrap_or(Value::Null)))
    }

    #[track_caller]
    pub fn expect(&self, status: u16, line: &str, body: Value) -> Value {
        let (got, answer) = self.try_rest(line, &body).unwrap();
        assert_eq!(got, status, "{line}: {answer}");
        answer
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.expect(200, &format!("GET {path}"), Value::Null)
    }

    /// Makes a network afresh.
    pub fn create(&self, spec: Value) {
        self.try_rest(
            &format!("DELETE /{}?force=true", spec["id"].as_str().unwrap()),
            &Value::Null,
        )
        .unwrap();
        self.expect(201, "POST", spec);
    }

    /// All of a network's lightpaths, after checking that its audit is clean.
    pub fn audited(&self, network: &str) -> Vec<Value> {
        assert_eq!(
            self.expect(200, &format!("POST /{network}:audit"), Value::Null),
            json!({"violations": []})
        );
        self.get(&format!("/{network}:export"))["lightpaths"]
            .as_array()
            .unwrap()
            .clone()
    }

    pub fn channel(&self) -> Channel {
        Channel::from_shared(self.url.clone())
            .unwrap()
            .connect_timeout(self.patience)
            .timeout(self.patience)
            .connect_lazy()
    }

    pub fn grpc(&self) -> Grpc {
        CorepathServiceClient::with_interceptor(self.channel(), self.clone())
    }

    /// Sends the head of a request, with `rest` after its standard headers.
    pub fn begin(&self, line: &str, rest: &str) -> TcpStream {
        let address = self.url.trim_start_matches("http://");
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(self.patience)).unwrap();
        let bearer = self
            .token
            .as_ref()
            .map(|token| format!("authorization: Bearer {token}\r\n"))
            .unwrap_or_default();
        stream
            .write_all(format!("{line} HTTP/1.1\r\nhost: {address}\r\n{bearer}{rest}").as_bytes())
            .unwrap();
        stream
    }
}

/// Reads until `wanted` has come, or the connection ends.
pub fn read_until(stream: &mut impl Read, wanted: &str) -> String {
    let (mut all, mut buffer) = (Vec::new(), [0; 4096]);
    while !text(&all).contains(wanted)
        && let Ok(count @ 1..) = stream.read(&mut buffer)
    {
        all.extend(&buffer[..count]);
    }
    text(&all)
}

pub fn triangle(id: &str) -> Value {
    let links = [("A", "B"), ("A", "C"), ("C", "B")]
        .map(|(a, b)| json!({"a": a, "b": b, "length_km": 100, "srlgs": [format!("duct-{a}{b}")]}));
    json!({"id": id, "links": links})
}

pub fn request(id: &str) -> Value {
    json!({"id": id, "source": "A", "destination": "B", "gbps": 50})
}

pub fn grpc_request(network: &str, id: &str) -> crate::v1::ProvisionLightpathRequest {
    let lightpath = crate::v1::Lightpath {
        id: id.into(),
        source: "A".into(),
        destination: "B".into(),
        gbps: Some(50.0),
        ..Default::default()
    };
    crate::v1::ProvisionLightpathRequest {
        network_id: network.into(),
        lightpath: Some(lightpath),
    }
}

pub fn ids(lightpaths: &[Value]) -> Vec<&str> {
    lightpaths
        .iter()
        .map(|lightpath| lightpath["id"].as_str().unwrap())
        .collect()
}
