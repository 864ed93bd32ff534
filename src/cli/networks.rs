//! Client commands on networks, failures and events.

use std::{path::PathBuf, time::Duration};

use clap::{Args, Subcommand, ValueEnum};
use prost_types::Timestamp;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

use super::{
    client::{Client, Connection},
    files::{self, NetworkSettings},
    lightpaths::Remote,
    output::{FAILED, Failure, Outcome, VIOLATIONS, note, print, warn},
    tables,
};
use crate::{
    codec::{parse_time, to_json, to_json_pretty},
    proto::v1,
};

#[derive(Subcommand)]
pub enum Command {
    /// List, create, change, export and delete networks
    #[command(
        after_help = "Examples:\n  corepath networks\n  corepath networks create germany50.xml --layout hex19\n  \
        corepath networks export germany50 > export.json"
    )]
    Networks {
        #[command(subcommand)]
        action: Option<Box<Action>>,
        #[command(flatten)]
        connection: Connection,
    },
    /// Mark a link, a node or an SRLG as failed
    #[command(after_help = "Example:\n  corepath fail link 8-9")]
    Fail(Remote<Element>),
    /// Lift a failure
    #[command(after_help = "Example:\n  corepath repair link 8-9")]
    Repair(Remote<Element>),
    /// Tell what each single link or SRLG failure would do
    #[command(after_help = "Example:\n  corepath what-if --network nsfnet")]
    WhatIf(Remote<Nothing>),
    /// Print changes as they are committed, and resume after a lost connection
    #[command(after_help = "Examples:\n  corepath watch\n  corepath watch --after 0 --json")]
    Watch(Remote<Watch>),
    /// Show a network's load
    #[command(after_help = "Example:\n  corepath statistics --time 2090-01-01T23:00:00Z")]
    Statistics(Remote<Statistics>),
    /// Recompute every rule from the reservations
    #[command(after_help = "Example:\n  corepath audit --network nsfnet")]
    Audit(Remote<Nothing>),
    /// Succeed if the service is ready for changes
    #[command(after_help = "Example:\n  corepath health --server http://127.0.0.1:8470")]
    Health(Connection),
}

#[derive(Subcommand)]
pub enum Action {
    /// List the networks (the default)
    List,
    /// Create a network from a built-in name, a file in any supported format, or an export
    Create {
        #[arg(value_name = "NAME|FILE")]
        source: String,
        #[command(flatten)]
        settings: NetworkSettings,
    },
    /// Show a network's links
    Show {
        /// The network
        id: String,
    },
    /// Change a network in service
    Update {
        /// The network
        id: String,
        /// JSON or YAML with add_links, update_links, remove_links and so on
        changes: PathBuf,
    },
    /// Print a network with its lightpaths and failures, for `networks create` elsewhere
    Export {
        /// The network
        id: String,
    },
    /// Delete a network
    Delete {
        /// The network
        id: String,
        /// Even if it has lightpaths
        #[arg(long)]
        force: bool,
    },
}

#[derive(Args)]
pub struct Nothing;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    Link,
    Node,
    Srlg,
}

#[derive(Args)]
pub struct Element {
    kind: Kind,
    /// Its id; `corepath networks show` lists those of links
    id: String,
}

#[derive(Args)]
pub struct Watch {
    /// Begin after this event [default: now]
    #[arg(long, value_name = "SEQUENCE")]
    after: Option<u64>,
}

#[derive(Args)]
pub struct Statistics {
    /// An instant to come [default: now]
    #[arg(long, value_parser = parse_time)]
    time: Option<Timestamp>,
}

impl Command {
    pub async fn run(self) -> Outcome {
        match self {
            Self::Networks { action, connection } => {
                connection
                    .run(async |client| {
                        act(client, action.map_or(Action::List, |action| *action)).await
                    })
                    .await
            }
            Self::Fail(remote) => {
                remote
                    .run(async |client, network, element| {
                        set_failed(client, network, element, true).await
                    })
                    .await
            }
            Self::Repair(remote) => {
                remote
                    .run(async |client, network, element| {
                        set_failed(client, network, element, false).await
                    })
                    .await
            }
            Self::WhatIf(remote) => remote.run(what_if).await,
            Self::Watch(remote) => remote.run(watch).await,
            Self::Statistics(remote) => remote.run(statistics).await,
            Self::Audit(remote) => remote.run(audit).await,
            Self::Health(connection) => connection.run(health).await,
        }
    }
}

async fn act(client: &mut Client, action: Action) -> Outcome {
    let api = &mut client.api;
    match action {
        Action::List => {
            let answer = api.list_networks(v1::ListNetworksRequest {}).await?;
            client.show(answer, tables::networks)
        }
        Action::Create { source, settings } => {
            // Read here too, so that errors name the file and the network can take the file's name.
            let mut request = settings.request(&source)?;
            let export = files::import(&source, &request)?.export;
            request.id = export.network.as_ref().map(|network| network.id.clone());
            if !export.lightpaths.is_empty() {
                // Half the size of the indented form.
                request.content = to_json(&export).into_bytes();
            }
            let answer = api.import_network(request).await?;
            warn(&answer.get_ref().warnings);
            client.show(answer, |made| {
                format!(
                    "Created {}, with {}.",
                    tables::network_summary(&made.network.clone().unwrap_or_default()),
                    tables::count(made.lightpath_count as usize, "lightpath")
                )
            })
        }
        Action::Show { id } => {
            let answer = api
                .get_network(v1::GetNetworkRequest { network_id: id })
                .await?;
            client.show(answer, tables::network)
        }
        Action::Update { id, changes } => {
            let edit: v1::UpdateNetworkRequest = files::read_message(&changes)?;
            if !edit.network_id.is_empty() && edit.network_id != id {
                return Err(crate::error::Error::invalid(
                    "network_id",
                    "differs between the command and the file",
                )
                .into());
            }
            let answer = api
                .update_network(v1::UpdateNetworkRequest {
                    network_id: id,
                    ..edit
                })
                .await?;
            client.show(answer, |network| {
                format!("Updated {}.", tables::network_summary(network))
            })
        }
        Action::Export { id } => print(to_json_pretty(
            api.export_network(v1::ExportNetworkRequest { network_id: id })
                .await?
                .get_ref(),
        )),
        Action::Delete { id, force } => {
            api.delete_network(v1::DeleteNetworkRequest {
                network_id: id.clone(),
                force,
            })
            .await?;
            client.done(format!("Deleted {id}."))
        }
    }
}

async fn set_failed(
    client: &mut Client,
    network_id: String,
    Element { kind, id }: Element,
    failed: bool,
) -> Outcome {
    let api = &mut client.api;
    let answer = match (kind, failed) {
        (Kind::Link, true) => {
            api.fail_link(v1::FailLinkRequest {
                network_id,
                link_id: id,
            })
            .await
        }
        (Kind::Link, false) => {
            api.repair_link(v1::RepairLinkRequest {
                network_id,
                link_id: id,
            })
            .await
        }
        (Kind::Node, true) => {
            api.fail_node(v1::FailNodeRequest {
                network_id,
                node_id: id,
            })
            .await
        }
        (Kind::Node, false) => {
            api.repair_node(v1::RepairNodeRequest {
                network_id,
                node_id: id,
            })
            .await
        }
        (Kind::Srlg, true) => {
            api.fail_srlg(v1::FailSrlgRequest {
                network_id,
                srlg_id: id,
            })
            .await
        }
        (Kind::Srlg, false) => {
            api.repair_srlg(v1::RepairSrlgRequest {
                network_id,
                srlg_id: id,
            })
            .await
        }
    };
    client.show(answer?, |affected| {
        if affected.lightpaths.is_empty() {
            "No lightpath changed its state.".into()
        } else {
            tables::lightpaths(&affected.lightpaths)
        }
    })
}

async fn what_if(client: &mut Client, network_id: String, _: Nothing) -> Outcome {
    let answer = client.api.what_if(v1::WhatIfRequest { network_id }).await?;
    client.show(answer, tables::impacts)
}

async fn statistics(
    client: &mut Client,
    network_id: String,
    Statistics { time }: Statistics,
) -> Outcome {
    let answer = client
        .api
        .get_statistics(v1::GetStatisticsRequest { network_id, time })
        .await?;
    client.show(answer, tables::statistics)
}

async fn audit(client: &mut Client, network_id: String, _: Nothing) -> Outcome {
    let answer = client
        .api
        .audit_network(v1::AuditNetworkRequest { network_id })
        .await?;
    let lines: Vec<String> = answer
        .get_ref()
        .violations
        .iter()
        .map(|found| format!("{}: {}", found.rule, found.message))
        .collect();
    client.show(answer, |_| {
        if lines.is_empty() {
            "Every rule holds.".into()
        } else {
            lines.join("\n")
        }
    })?;
    if lines.is_empty() {
        Ok(())
    } else {
        Err(Failure::new(
            VIOLATIONS,
            format!("the audit found {} violations", lines.len()),
        ))
    }
}

async fn health(client: &mut Client) -> Outcome {
    match HealthClient::new(client.channel.clone())
        .check(HealthCheckRequest::default())
        .await?
        .get_ref()
        .status()
    {
        ServingStatus::Serving => client.done("Ready.".into()),
        _ => Err(Failure::new(
            FAILED,
            "the service is running, but cannot commit changes",
        )),
    }
}

async fn watch(client: &mut Client, network_id: String, Watch { after }: Watch) -> Outcome {
    let page = v1::ListLightpathsRequest {
        network_id: network_id.clone(),
        page_size: 1,
        ..Default::default()
    };
    let mut after = after.unwrap_or(client.api.list_lightpaths(page).await?.get_ref().sequence);
    let mut connected = true;
    loop {
        let request = v1::WatchEventsRequest {
            network_id: network_id.clone(),
            after_sequence: Some(after),
        };
        let status = match client
            .api
            .watch_events(request)
            .await
            .map(tonic::Response::into_inner)
        {
            Ok(mut events) => loop {
                connected = true;
                match events.message().await {
                    Ok(Some(event)) => {
                        after = event.sequence;
                        print(if client.json {
                            to_json(&event)
                        } else {
                            tables::event(&event)
                        })?;
                    }
                    Ok(None) => return Ok(()),
                    Err(status) => break status,
                }
            },
            Err(status) => status,
        };
        use tonic::Code::{NotFound, OutOfRange, PermissionDenied, Unauthenticated};
        if [NotFound, OutOfRange, PermissionDenied, Unauthenticated].contains(&status.code()) {
            return Err(status.into());
        }
        if std::mem::take(&mut connected) {
            note(
                "warning",
                &format!("{}; trying to resume after event {after}", status.message()),
            );
        }
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}
