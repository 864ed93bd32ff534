//! Client commands on lightpaths.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::{
    client::{Client, Connection},
    files,
    output::{BAD_INPUT, Failure, Outcome, note, write},
    request::{Request, Schedule},
    tables,
    values::one_of,
};
use crate::proto::v1;

/// A command's own arguments, and where to send them.
#[derive(Args)]
#[group(skip)]
pub struct Remote<T: Args> {
    #[command(flatten)]
    pub own: T,
    #[command(flatten)]
    pub connection: Connection,
}

#[derive(Subcommand)]
pub enum Command {
    /// Reserve a lightpath
    #[command(
        after_help = "Examples:\n  corepath provision 1 14 --gbps 200 --protection shared --id video\n  \
        corepath provision 1 14 --gbps 100 --duration 2h\n  \
        corepath provision 1 14 --slots 4 --earliest 2090-01-01T22:00:00Z --latest 2090-01-02T06:00:00Z --duration 3h"
    )]
    Provision(Box<Remote<Request>>),
    /// Show what provisioning would give, and reserve nothing
    #[command(after_help = "Example:\n  corepath compute 1 14 --gbps 400 --exclude-node 8")]
    Compute(Box<Remote<Request>>),
    /// List lightpaths
    #[command(
        after_help = "Examples:\n  corepath list --state down\n  corepath list --csv > lightpaths.csv"
    )]
    List(Remote<List>),
    /// Show one lightpath
    #[command(after_help = "Example:\n  corepath show video")]
    Show(Remote<One>),
    /// Add, change or remove a lightpath's protection
    #[command(after_help = "Example:\n  corepath protect video dedicated --disjointness node")]
    Protect(Remote<Protect>),
    /// Move a lightpath, make-before-break
    #[command(after_help = "Example:\n  corepath reroute video --avoid-link 8-9")]
    Reroute(Remote<Reroute>),
    /// Extend, shorten or move a booking
    #[command(after_help = "Example:\n  corepath reschedule backup-job --duration 4h")]
    Reschedule(Remote<Reschedule>),
    /// Release a lightpath, or cancel a booking
    #[command(after_help = "Example:\n  corepath release video")]
    Release(Remote<One>),
    /// Reserve all the lightpaths of a plan, or none
    #[command(
        after_help = "Example:\n  corepath networks export nsfnet > now.json\n  \
        corepath plan now.json demands.csv --json > plan.json\n  corepath apply plan.json"
    )]
    Apply(Remote<Apply>),
}

#[derive(Args)]
pub struct One {
    /// The lightpath
    id: String,
}

#[derive(Args)]
pub struct List {
    /// Only those from this node
    #[arg(long, value_name = "NODE")]
    source: Option<String>,
    /// Only those to this node
    #[arg(long, value_name = "NODE")]
    destination: Option<String>,
    /// Only those with a path through this node
    #[arg(long)]
    node: Option<String>,
    /// Only those with a path over this link
    #[arg(long)]
    link: Option<String>,
    /// Only those in this state
    #[arg(long, value_parser = one_of("LightpathState"))]
    state: Option<i32>,
    /// Only those with this protection
    #[arg(long, value_parser = one_of("Protection"))]
    protection: Option<i32>,
    /// Print CSV for a spreadsheet, a row for each channel
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

#[derive(Args)]
pub struct Protect {
    /// The lightpath
    id: String,
    #[arg(value_parser = one_of("Protection"))]
    protection: i32,
    /// What the paths may not have in common, besides SRLGs
    #[arg(long, value_parser = one_of("Disjointness"))]
    disjointness: Option<i32>,
}

#[derive(Args)]
pub struct Reroute {
    /// The lightpath
    id: String,
    /// Keep off this link on this move
    #[arg(long, value_name = "LINK")]
    avoid_link: Vec<String>,
    /// Keep off this node on this move
    #[arg(long, value_name = "NODE")]
    avoid_node: Vec<String>,
    /// Keep off this shared-risk group on this move
    #[arg(long, value_name = "SRLG")]
    avoid_srlg: Vec<String>,
    /// Change the lightpath's strategy
    #[arg(long, value_parser = one_of("Strategy"))]
    strategy: Option<i32>,
    /// Stay unless the new place holds fewer cells, is shorter, or lies lower in the band
    #[arg(long)]
    only_if_better: bool,
}

#[derive(Args)]
pub struct Reschedule {
    /// The lightpath
    id: String,
    /// Take away its end
    #[arg(long, conflicts_with_all = ["latest", "duration"])]
    open_ended: bool,
    #[command(flatten)]
    schedule: Schedule,
}

#[derive(Args)]
pub struct Apply {
    /// The output of `corepath plan --json`
    plan: PathBuf,
}

impl<T: Args> Remote<T> {
    /// Connects, and runs `command` with the network's id.
    pub async fn run(
        self,
        command: impl AsyncFnOnce(&mut Client, String, T) -> Outcome,
    ) -> Outcome {
        let Self { own, connection } = self;
        connection
            .run(async |client| {
                let network = client.network().await?;
                command(client, network, own).await
            })
            .await
    }
}

impl Command {
    pub async fn run(self) -> Outcome {
        match self {
            Self::Provision(remote) => remote.run(provision).await,
            Self::Compute(remote) => remote.run(compute).await,
            Self::List(remote) => remote.run(list).await,
            Self::Show(remote) => remote.run(show).await,
            Self::Protect(remote) => remote.run(protect).await,
            Self::Reroute(remote) => remote.run(reroute).await,
            Self::Reschedule(remote) => remote.run(reschedule).await,
            Self::Release(remote) => remote.run(release).await,
            Self::Apply(remote) => remote.run(apply).await,
        }
    }
}

async fn provision(client: &mut Client, network_id: String, request: Request) -> Outcome {
    let answer = client
        .api
        .provision_lightpath(v1::ProvisionLightpathRequest {
            network_id,
            lightpath: Some(request.message()),
        })
        .await?;
    client.show(answer, tables::lightpath)
}

async fn compute(client: &mut Client, network_id: String, request: Request) -> Outcome {
    let answer = client
        .api
        .compute_lightpath(v1::ComputeLightpathRequest {
            network_id,
            lightpath: Some(request.message()),
        })
        .await?;
    client.show(answer, |lightpath| {
        tables::lightpath(lightpath) + "\nNothing was reserved."
    })
}

async fn list(client: &mut Client, network_id: String, filter: List) -> Outcome {
    let List {
        source,
        destination,
        node,
        link,
        state,
        protection,
        csv,
    } = filter;
    let (state, protection) = (state.unwrap_or_default(), protection.unwrap_or_default());
    let page_token = String::new();
    let mut request = v1::ListLightpathsRequest {
        network_id,
        page_size: 1_000,
        page_token,
        source,
        destination,
        node,
        link,
        state,
        protection,
    };
    let mut all = client
        .api
        .list_lightpaths(request.clone())
        .await?
        .into_inner();
    while !all.next_page_token.is_empty() {
        request.page_token = all.next_page_token;
        let page = client
            .api
            .list_lightpaths(request.clone())
            .await?
            .into_inner();
        all.next_page_token = page.next_page_token;
        all.lightpaths.extend(page.lightpaths);
    }
    if csv {
        return write(&crate::formats::lightpaths_csv(all.lightpaths.into_iter())?);
    }
    client.show(all.into(), |all| tables::lightpaths(&all.lightpaths))
}

async fn show(client: &mut Client, network_id: String, One { id }: One) -> Outcome {
    let answer = client
        .api
        .get_lightpath(v1::GetLightpathRequest {
            network_id,
            lightpath_id: id,
        })
        .await?;
    client.show(answer, tables::lightpath)
}

async fn protect(
    client: &mut Client,
    network_id: String,
    Protect {
        id,
        protection,
        disjointness,
    }: Protect,
) -> Outcome {
    let disjointness = disjointness.unwrap_or_default();
    let request = v1::ProtectLightpathRequest {
        network_id,
        lightpath_id: id,
        protection,
        disjointness,
        backup_constraints: None,
    };
    let answer = client.api.protect_lightpath(request).await?;
    client.show(answer, tables::lightpath)
}

async fn reroute(client: &mut Client, network_id: String, given: Reroute) -> Outcome {
    let request = v1::RerouteLightpathRequest {
        network_id,
        lightpath_id: given.id,
        avoid_links: given.avoid_link,
        avoid_nodes: given.avoid_node,
        avoid_srlgs: given.avoid_srlg,
        constraints: None,
        strategy: given.strategy.unwrap_or_default(),
        only_if_better: given.only_if_better,
    };
    let answer = client.api.reroute_lightpath(request).await?;
    client.show(answer, tables::lightpath)
}

async fn reschedule(client: &mut Client, network_id: String, given: Reschedule) -> Outcome {
    let schedule = given.schedule.message().unwrap_or_default();
    if schedule.latest.is_none() && schedule.duration_s.is_none() && !given.open_ended {
        return Err(Failure::new(
            BAD_INPUT,
            "say when it ends: give --duration, --latest or --open-ended",
        ));
    }
    let request = v1::RescheduleLightpathRequest {
        network_id,
        lightpath_id: given.id,
        schedule: Some(schedule),
    };
    let answer = client.api.reschedule_lightpath(request).await?;
    client.show(answer, tables::lightpath)
}

async fn release(client: &mut Client, network_id: String, One { id }: One) -> Outcome {
    client
        .api
        .release_lightpath(v1::ReleaseLightpathRequest {
            network_id,
            lightpath_id: id.clone(),
        })
        .await?;
    client.done(format!("Released {id}."))
}

async fn apply(client: &mut Client, network_id: String, Apply { plan }: Apply) -> Outcome {
    let plan: v1::Plan = files::read_message(&plan)?;
    if !plan.blocked.is_empty() {
        note(
            "warning",
            &format!(
                "the plan leaves {} unserved",
                tables::count(plan.blocked.len(), "demand")
            ),
        );
    }
    let answer = client
        .api
        .apply_plan(v1::ApplyPlanRequest {
            network_id,
            plan: Some(plan),
        })
        .await?;
    client.show(answer, |applied| {
        format!(
            "The plan is in place: {}.",
            tables::count(applied.lightpaths.len(), "lightpath")
        )
    })
}
