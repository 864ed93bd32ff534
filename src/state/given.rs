//! Placements that are given rather than searched for: computed answers, plans, exports and stored rows.

use std::sync::Arc;

use super::{
    request::find_modulation,
    schedule::{bounds, show},
    wording,
};
use crate::{
    engine::{
        Channel, Demand, FOREVER, Hop, Interval, Path, PathConstraints, Placement, Protection,
        Reverse, Risks, Route, Size, Time,
    },
    error::{Error, Result, quoted},
    network::{DirectedLink, Network},
    proto::v1,
};

/// The parts of a `v1::Lightpath` that are not the request.
#[derive(Default)]
pub struct Given {
    pub start: Option<Time>,
    pub end: Option<Time>,
    pub working: Option<Box<v1::Path>>,
    pub backup: Option<Box<v1::Path>>,
    pub restoration: Option<Box<v1::Path>>,
}

impl Given {
    /// Takes them out, and clears the fields that are output only.
    pub fn take(from: &mut v1::Lightpath) -> Self {
        from.set_state(v1::LightpathState::Unspecified);
        (
            from.down_reason,
            from.backup_unavailable_reason,
            from.search_limited,
        ) = (None, None, None);
        Self {
            start: from.start.take().map(|time| time.seconds),
            end: from.end.take().map(|time| time.seconds),
            working: from.working.take(),
            backup: from.backup.take(),
            restoration: from.restoration.take(),
        }
    }

    /// Whether a placement is given at all. Half of one is an error.
    pub fn is_placed(&self) -> Result<bool> {
        let others = [
            ("start", self.start.is_some()),
            ("end", self.end.is_some()),
            ("backup", self.backup.is_some()),
            ("restoration", self.restoration.is_some()),
        ];
        match others
            .into_iter()
            .find(|field| field.1 && self.working.is_none())
        {
            Some((field, _)) => Err(Error::invalid(
                field,
                "belongs to a placement, so it needs working; to book a time, use schedule",
            )),
            None => Ok(self.working.is_some()),
        }
    }

    /// The given interval, which must be one that the schedule allows.
    pub fn interval(&self, schedule: Option<&v1::Schedule>, now: Time) -> Result<Interval> {
        let (earliest, latest) = schedule.map(bounds).unwrap_or_default();
        let duration = schedule.and_then(|schedule| schedule.duration_s);
        let start = self.start.unwrap_or(earliest.unwrap_or(now).max(now));
        let end = duration
            .map(|duration| start.saturating_add(duration))
            .or(latest)
            .unwrap_or(FOREVER);
        let slides = latest.is_some() && duration.is_some();
        let late = !slides && start > earliest.unwrap_or(now).max(now);
        if late
            || earliest.is_some_and(|earliest| start < earliest)
            || latest.is_some_and(|latest| end > latest)
        {
            return Err(Error::invalid(
                "start",
                format!("{} is not a start that the schedule allows", show(start)),
            ));
        }
        if end <= start
            || self.end.is_some_and(|given| given != end)
            || end > crate::limits::LAST_SECOND && duration.is_some()
        {
            return Err(Error::invalid(
                "end",
                "does not follow from start and the schedule",
            ));
        }
        Ok(Interval { start, end })
    }

    /// Reads the paths, and checks all that needs no other lightpath. `held` is the channels' own interval.
    pub fn placement(
        &self,
        network: &Network,
        demand: &Demand,
        owner: u64,
        interval: Interval,
        held: Interval,
    ) -> Result<Placement> {
        let reader = Reader {
            network,
            demand,
            owner,
            held,
        };
        let given = self
            .working
            .as_ref()
            .ok_or_else(|| Error::invalid("working", "is required"))?;
        let working = reader
            .path(given, &demand.working, None)
            .map_err(|error| error.within("working"))?;
        if self.backup.is_some() != demand.is_protected() {
            return Err(Error::invalid(
                "backup",
                "must be given exactly when there is protection",
            ));
        }
        let backup = self.backup.as_ref().map(|given| {
            let risks = demand.risks(network, &working.route);
            let constraints = PathConstraints {
                routes: demand.backup.routes.avoiding(&risks),
                ..demand.backup
            };
            let shares = (demand.protection == Protection::Shared).then(|| Arc::new(risks));
            reader
                .path(given, &constraints, shares)
                .map_err(|error| error.within("backup"))
        });
        let restoration = self.restoration.as_ref().map(|given| {
            reader
                .path(given, &demand.working.general(), None)
                .map_err(|error| error.within("restoration"))
        });
        Ok(Placement {
            interval,
            backup: backup.transpose()?,
            restoration: restoration.transpose()?,
            working,
        })
    }
}

struct Reader<'a> {
    network: &'a Network,
    demand: &'a Demand,
    owner: u64,
    held: Interval,
}

impl Reader<'_> {
    fn path(
        &self,
        given: &v1::Path,
        constraints: &PathConstraints,
        shares: Option<Arc<Risks>>,
    ) -> Result<Path> {
        let forward = given
            .forward
            .as_ref()
            .ok_or_else(|| Error::invalid("forward", "is required"))?;
        let links = forward
            .hops
            .iter()
            .map(|hop| self.network.link_names.find("forward.hops", &hop.link));
        let route = Route::along(
            self.network,
            constraints.routes.source,
            links.collect::<Result<Vec<_>>>()?,
        )
        .map_err(|hop| {
            Error::invalid(
                "forward.hops",
                format!(
                    "link {} does not lead on to a new node",
                    quoted(&forward.hops[hop].link)
                ),
            )
        })?;
        if let Some(objection) = constraints.routes.objection(self.network, &route) {
            return Err(Error::malformed(format!(
                "the route {}",
                wording::objection(self.network, objection)
            )));
        }
        if !given.nodes.is_empty()
            && !route
                .nodes
                .iter()
                .map(|&node| self.network.nodes.name(node))
                .eq(&given.nodes)
        {
            return Err(Error::invalid("nodes", "are not those that the hops pass"));
        }
        let channel = |given: &v1::Channel,
                       directed_links: &[DirectedLink],
                       size: Size,
                       core: Option<usize>| {
            let channel = self.channel(given, &route, directed_links, size, shares.clone())?;
            self.check_pins(&channel, constraints.first_slot, core)
                .map(|()| Arc::new(channel))
        };
        let forward = channel(
            forward,
            &route.directed_links,
            self.demand.size,
            constraints.core,
        )
        .map_err(|e| e.within("forward"))?;
        let reverse = match (&given.reverse, self.demand.reverse) {
            (None, Reverse::None) => None,
            (None, _) | (_, Reverse::None) => {
                return Err(Error::invalid(
                    "reverse",
                    "must be given exactly when the lightpath is bidirectional",
                ));
            }
            (Some(given), reverse) => {
                let size = if let Reverse::Own(size) = reverse {
                    size
                } else {
                    self.demand.size
                };
                let found = channel(
                    given,
                    &route.reverse_links,
                    size,
                    constraints.reverse_core(self.network),
                );
                let found = found.map_err(|error| error.within("reverse"))?;
                if reverse == Reverse::Symmetric && found.slots != forward.slots {
                    return Err(Error::invalid(
                        "reverse",
                        "must use the same slots as forward",
                    ));
                }
                Some(found)
            }
        };
        Ok(Path {
            route: Arc::new(route),
            forward,
            reverse,
        })
    }

    fn channel(
        &self,
        given: &v1::Channel,
        route: &Route,
        directed_links: &[DirectedLink],
        size: Size,
        shares: Option<Arc<Risks>>,
    ) -> Result<Channel> {
        let network = self.network;
        let modulation = find_modulation(network, &given.modulation)?;
        if self
            .demand
            .modulation
            .is_some_and(|wanted| wanted != modulation)
        {
            return Err(Error::invalid(
                "modulation",
                "is not the one that the request names",
            ));
        }
        let level = network.modulations[modulation]
            .level(route.length)
            .ok_or_else(|| {
                Error::invalid(
                    "modulation",
                    format!(
                        "{} does not reach {} km",
                        quoted(&given.modulation),
                        route.length.km()
                    ),
                )
            })?;
        let (first, width) = (given.first_slot as usize, size.width(network, modulation));
        if given.slots as usize != width {
            return Err(Error::invalid(
                "slots",
                format!("must be {width} in this format, not {}", given.slots),
            ));
        }
        if first + width > network.slots {
            return Err(Error::invalid(
                "first_slot",
                format!("the window passes the band's {} slots", network.slots),
            ));
        }
        if given.m != 0 && (given.n, given.m) != (network.label(first, width).0, given.slots) {
            return Err(Error::invalid(
                "n",
                "n and m do not match first_slot and slots; correct them or leave them out",
            ));
        }
        if !directed_links
            .iter()
            .map(|&directed_link| network.link_name(directed_link))
            .eq(given.hops.iter().map(|hop| &hop.link))
        {
            return Err(Error::invalid(
                "hops",
                "must be the path's links, in the order of travel",
            ));
        }
        let hops = directed_links
            .iter()
            .zip(&given.hops)
            .map(|(&directed_link, hop)| {
                let spatial_channel = network.link(directed_link).spatial_channel(
                    directed_link,
                    hop.fiber as usize,
                    hop.core as usize,
                );
                let spatial_channel = spatial_channel.map_err(|cause| {
                    let link = network.link(directed_link);
                    let cause = wording::no_spatial_channel(link, hop, cause);
                    Error::invalid("hops", format!("on link {}, {cause}", quoted(&hop.link)))
                })?;
                Ok(Hop {
                    directed_link,
                    spatial_channel,
                })
            });
        let (slots, threshold) = (
            first..first + width,
            level.threshold.min(self.demand.threshold),
        );
        Ok(Channel {
            owner: self.owner,
            hops: hops.collect::<Result<_>>()?,
            modulation,
            slots,
            interval: self.held,
            threshold,
            shares,
        })
    }

    fn check_pins(
        &self,
        channel: &Channel,
        first_slot: Option<usize>,
        core: Option<usize>,
    ) -> Result<()> {
        if first_slot.is_some_and(|pinned| pinned != channel.slots.start) {
            return Err(Error::invalid("first_slot", "is not the pinned one"));
        }
        let mut cores = channel
            .hops
            .iter()
            .map(|hop| hop.fiber_and_core(self.network).1)
            .peekable();
        let required = core.or(cores
            .peek()
            .copied()
            .filter(|_| self.network.core_continuity));
        match required {
            Some(required) if cores.any(|core| core != required) => Err(Error::invalid(
                "hops",
                format!("must all be on core {required}"),
            )),
            _ => Ok(()),
        }
    }
}
