//! Networks and other input from the file system.

use std::{collections::HashMap, fs::File, io::Read, path::Path, sync::Arc};

use clap::Args;

use super::{
    output::{BAD_INPUT, Failure, Outcome, warn},
    values::one_of,
};
use crate::{
    error::{Error, suggestion},
    formats::{self, Imported},
    network::{Network, builtin},
    proto::v1,
};

const MAX_FILE_BYTES: u64 = 1 << 30;

/// What may be given with a network's file or name.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Network settings")]
pub struct NetworkSettings {
    /// The network's id [default: the file's own, or its name]
    #[arg(long, env = "COREPATH_NETWORK_ID")]
    pub id: Option<String>,
    /// The cores of every fibre
    #[arg(long, env = "COREPATH_LAYOUT", value_parser = one_of("Layout"))]
    layout: Option<i32>,
    /// Power coupling per metre, by steps between cores
    #[arg(
        long,
        env = "COREPATH_COUPLING_PER_M",
        value_name = "H1,H2,...",
        value_delimiter = ','
    )]
    coupling_per_m: Vec<f64>,
    /// Slots of 12.5 GHz in each core
    #[arg(long, env = "COREPATH_SLOTS")]
    slots: Option<u32>,
    /// Fibres in every link
    #[arg(long, env = "COREPATH_FIBERS")]
    fibers: Option<u32>,
    /// The table of modulation formats
    #[arg(long, env = "COREPATH_PROFILE", value_parser = one_of("Profile"))]
    profile: Option<i32>,
    /// Whether a fibre's cores all run one way
    #[arg(long, env = "COREPATH_PROPAGATION", value_parser = one_of("Propagation"))]
    propagation: Option<i32>,
    /// For links whose length the file does not tell
    #[arg(long, env = "COREPATH_DEFAULT_LENGTH_KM", value_name = "KM")]
    default_length_km: Option<f64>,
    /// The code page of files that are not Unicode, such as windows-1250
    #[arg(long, env = "COREPATH_ENCODING")]
    pub encoding: Option<String>,
}

impl NetworkSettings {
    pub fn named(self, id: Option<String>) -> Self {
        Self { id, ..self }
    }

    /// The upload of a built-in network or a file.
    pub fn request(&self, source: &str) -> Outcome<v1::ImportNetworkRequest> {
        let content = match builtin::NAMES.contains(&source) {
            true => crate::codec::to_json(&builtin::spec(source)).into_bytes(),
            false => read(Path::new(source)).map_err(|mut failure| {
                failure.error.message += &suggestion(source, builtin::NAMES);
                failure
            })?,
        };
        Ok(v1::ImportNetworkRequest {
            content,
            id: self.id.clone(),
            layout: self.layout.unwrap_or_default(),
            coupling_per_m: self.coupling_per_m.clone(),
            slots: self.slots,
            fibers: self.fibers,
            profile: self.profile.unwrap_or_default(),
            propagation: self.propagation.unwrap_or_default(),
            default_length_km: self.default_length_km,
            encoding: self.encoding.clone(),
        })
    }
}

/// A file, or standard input for `-`.
pub fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let source: std::io::Result<Box<dyn Read>> = if path == "-" {
        Ok(Box::new(std::io::stdin()))
    } else {
        File::open(path).map(|file| Box::new(file) as _)
    };
    let outcome = source.and_then(|source| source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
    match outcome.map_err(|error| {
        Failure::new(
            BAD_INPUT,
            format!("cannot read {}: {error}", path.display()),
        )
    })? {
        length if length as u64 > MAX_FILE_BYTES => {
            Err(Error::over_limit("bytes", "its number of", MAX_FILE_BYTES)
                .at(path.display())
                .into())
        }
        _ => Ok(bytes),
    }
}

/// One of our own messages, from JSON or YAML.
pub fn read_message<M: prost::Name + Default>(path: &Path) -> Outcome<M> {
    Ok(formats::read_message(&read(path)?).map_err(|error| error.at(path.display()))?)
}

/// Reads an upload here, naming the network after its file if nothing else does.
pub fn import(source: &str, request: &v1::ImportNetworkRequest) -> Outcome<Imported> {
    let stem = Path::new(source)
        .file_stem()
        .map(|stem| stem.to_string_lossy())
        .filter(|stem| stem != "-");
    Ok(
        formats::read_network(request, Some(stem.as_deref().unwrap_or("network").trim()))
            .map_err(|error| error.at(source))?,
    )
}

pub struct Loaded {
    pub network: Arc<Network>,
    /// The lightpaths and failures that came with it.
    pub export: v1::NetworkExport,
    pub aliases: HashMap<String, String>,
}

pub fn load_network(source: &str, settings: &NetworkSettings) -> Outcome<Loaded> {
    let Imported {
        mut export,
        warnings,
        aliases,
    } = import(source, &settings.request(source)?)?;
    warn(&warnings);
    let network = Network::new(export.network.take().unwrap_or_default())
        .map_err(|error| error.at(source))?;
    Ok(Loaded {
        network: Arc::new(network),
        export,
        aliases,
    })
}
