//! Changes to a lightpath in service: its protection, its route and its time.

use std::sync::Arc;

use super::{
    Lightpath, State, Status,
    request::{self, find_all},
    schedule::{self, show},
    wording,
};
use crate::{
    engine::{ALWAYS, Demand, Engine, FOREVER, Interval, Path, Placement, Risk, Risks, StartRange},
    error::{Error, Result, quoted},
    proto::{
        timestamp,
        v1::{self, EventKind, Protection},
    },
};

impl State {
    pub fn protect(
        &mut self,
        engine: &mut Engine,
        change: v1::ProtectLightpathRequest,
    ) -> Result<v1::Lightpath> {
        engine.mark_limited(false);
        let before = self.find(&change.lightpath_id)?.clone();
        if change.protection() == Protection::Unspecified {
            return Err(Error::invalid(
                "protection",
                "is required: none, dedicated or shared",
            ));
        }
        let mut after = Lightpath::clone(&before);
        self.check_constraints(
            &before,
            None,
            change.backup_constraints.clone(),
            change.protection(),
        )?;
        after.edit_request(|request| {
            request.protection = change.protection;
            if change.disjointness() != v1::Disjointness::Unspecified {
                request.disjointness = change.disjointness;
            }
            if change.backup_constraints.is_some() || change.protection() == Protection::None {
                request.backup_constraints = change.backup_constraints.map(Box::new);
            }
        });
        if after.request == before.request && before.status.backup_unavailable_reason.is_none() {
            return Ok(self.describe(&before));
        }
        if before.is_on_backup() {
            let message = format!(
                "lightpath {} is on its backup; repair or reroute it first",
                quoted(before.id())
            );
            return Err(Error::refused("backup_in_use", message));
        }
        let demand = self.demand_of(&after)?;
        let kept = [&before.placement.working]
            .into_iter()
            .chain(&before.placement.restoration);
        if let Some(risk) = kept.into_iter().find_map(|path| {
            demand
                .working
                .routes
                .avoid
                .on_route(self.network(), &path.route)
        }) {
            let message = format!(
                "it shares {} with a lightpath that it must be disjoint from",
                wording::risk(self.network(), risk)
            );
            return Err(Error::refused("not_disjoint", message));
        }
        let old = || before.placement.backup.iter().flat_map(Path::channels);
        self.ledger.remove_all(old());
        after.placement.backup = None;
        if demand.is_protected() {
            let (working, interval) = (&before.placement.working.route, self.remaining(&before));
            let Some(backup) =
                engine.place_backup(self.job(&demand, before.ordinal), working, interval)
            else {
                let blocked =
                    engine.explain_backup(self.job(&demand, before.ordinal), working, interval);
                self.ledger.insert_all(old());
                return Err(self.refusal(&blocked));
            };
            after.placement.backup = Some(backup);
        }
        Ok(self.replace(engine, EventKind::ProtectionChanged, &before, after))
    }

    /// Moves a lightpath. The path that carries traffic stays lit until the new ones are reserved.
    pub fn reroute(
        &mut self,
        engine: &mut Engine,
        change: v1::RerouteLightpathRequest,
    ) -> Result<v1::Lightpath> {
        engine.mark_limited(false);
        let before = self.find(&change.lightpath_id)?.clone();
        let mut after = Lightpath::clone(&before);
        self.check_constraints(
            &before,
            change.constraints.clone(),
            None,
            before.request.protection(),
        )?;
        after.edit_request(|request| {
            request.constraints = change
                .constraints
                .clone()
                .map(Box::new)
                .or(request.constraints.take());
            if change.strategy() != v1::Strategy::Unspecified {
                request.strategy = change.strategy;
            }
        });
        let mut demand = self.demand_of(&after)?;
        demand.avoid(&self.to_avoid(&change)?);
        self.keep_clear_of_dependants(&mut demand, &before);

        let active_path = before.active_path();
        let idle = || {
            before
                .placement
                .paths()
                .filter(|(_, path)| Some(*path) != active_path)
                .flat_map(|(_, path)| path.channels())
        };
        self.ledger.remove_all(idle());
        let start_range = StartRange::fixed(self.remaining(&before));
        let Some(found) = engine.place(self.job(&demand, before.ordinal), start_range) else {
            let blocked = engine.explain(self.job(&demand, before.ordinal), start_range);
            self.ledger.insert_all(idle());
            return Err(self.refusal(&blocked));
        };
        let merit = |path: &Path| {
            (
                path.channels()
                    .map(|channel| channel.cells())
                    .sum::<usize>(),
                path.route.length,
                path.forward.slots.start,
            )
        };
        let is_sound = self.fault(&before.placement.working).is_none();
        if change.only_if_better
            && is_sound
            && merit(&found.working) >= merit(&before.placement.working)
        {
            self.ledger.remove_all(found.channels());
            self.ledger.insert_all(idle());
            return Err(Error::refused(
                "not_better",
                "the best place that is free is no better than the present one",
            ));
        }
        self.ledger
            .remove_all(active_path.into_iter().flat_map(Path::channels));
        after.placement = Placement {
            interval: before.placement.interval,
            ..found
        };
        if before.status.state != v1::LightpathState::Scheduled {
            after.status = Status {
                state: v1::LightpathState::Working,
                ..Status::default()
            };
        }
        Ok(self.replace(engine, EventKind::Rerouted, &before, after))
    }

    /// A lightpath that has begun keeps its cells and changes only its end. A booking keeps its cells if it can.
    pub fn reschedule(
        &mut self,
        engine: &mut Engine,
        change: v1::RescheduleLightpathRequest,
    ) -> Result<v1::Lightpath> {
        engine.mark_limited(false);
        let before = self.find(&change.lightpath_id)?.clone();
        let mut schedule = change
            .schedule
            .ok_or_else(|| Error::invalid("schedule", "is required"))?;
        let (start, begun) = (
            before.placement.interval.start,
            before.status.state != v1::LightpathState::Scheduled,
        );
        let may_move = !begun && schedule.earliest.is_some();
        schedule.earliest.get_or_insert(timestamp(start));
        let start_range =
            schedule::start_range(Some(&schedule), if begun { start } else { self.now })?;
        if begun && start_range.first_start != start {
            let cause = format!(
                "the lightpath began at {}; leave this out to change its end",
                show(start)
            );
            return Err(Error::invalid("schedule.earliest", cause));
        }
        let interval = start_range.interval(
            if (start_range.first_start..=start_range.last_start).contains(&start) {
                start
            } else {
                start_range.first_start
            },
        );
        if interval.end <= self.now {
            return Err(Error::invalid(
                "schedule",
                format!(
                    "it would end at {}, which is past; release it instead",
                    show(interval.end)
                ),
            ));
        }
        let mut demand = self.demand_of(&before)?;
        self.keep_clear_of_dependants(&mut demand, &before);

        let held = if begun {
            Interval {
                start: ALWAYS,
                ..interval
            }
        } else {
            interval.held(self.now)
        };
        let same_cells = Placement {
            interval,
            ..before.placement.map(|channel| channel.interval = held)
        };
        self.ledger.remove_all(before.placement.channels());
        let placed = match self.admit(&same_cells) {
            Ok(()) => Ok(same_cells),
            Err(error) if begun => Err(error),
            Err(_) if may_move => self.search(engine, &demand, Some(&schedule), before.ordinal),
            Err(_) => {
                let fixed = v1::Schedule {
                    latest: (interval.end != FOREVER).then(|| timestamp(interval.end)),
                    ..schedule
                };
                self.search(engine, &demand, Some(&fixed), before.ordinal)
            }
        };
        let placement =
            placed.inspect_err(|_| self.ledger.insert_all(before.placement.channels()))?;
        let mut after = Lightpath {
            placement,
            ..Lightpath::clone(&before)
        };
        after.edit_request(|request| request.schedule = Some(schedule));
        after.complete_schedule();
        if !begun && after.placement.interval.start <= self.now {
            after.status.state = v1::LightpathState::Working;
            self.recover(engine, &mut after);
        }
        Ok(self.replace(engine, EventKind::Rescheduled, &before, after))
    }

    /// Files the change, whose channels the ledger already has, and gives the lightpath as it then stands.
    fn replace(
        &mut self,
        engine: &mut Engine,
        kind: EventKind,
        before: &Lightpath,
        mut after: Lightpath,
    ) -> v1::Lightpath {
        after.status.backup_unavailable_reason = self.backup_fault(&after);
        let (after, search_limited) = (self.put(after), engine.limited().then_some(true));
        self.record(kind, &after);
        self.after_freeing(engine, before);
        v1::Lightpath {
            search_limited,
            ..self.describe(&self.lightpaths[&before.ordinal])
        }
    }

    /// Checks newly given constraints as strictly as those of a new request.
    fn check_constraints(
        &self,
        lightpath: &Lightpath,
        working: Option<v1::Constraints>,
        backup: Option<v1::Constraints>,
        protection: Protection,
    ) -> Result<()> {
        let (constraints, backup_constraints) = (working.map(Box::new), backup.map(Box::new));
        let mut request = v1::Lightpath {
            constraints,
            backup_constraints,
            ..Arc::unwrap_or_clone(lightpath.request.clone())
        };
        request.set_protection(protection);
        request::demand(self.network(), &mut request).map(drop)
    }

    fn to_avoid(&self, change: &v1::RerouteLightpathRequest) -> Result<Risks> {
        let network = self.network();
        let links = find_all(
            &network.link_names,
            "avoid_links",
            &change.avoid_links,
            false,
        )?
        .into_iter()
        .map(Risk::Link);
        let nodes = find_all(&network.nodes, "avoid_nodes", &change.avoid_nodes, false)?
            .into_iter()
            .map(Risk::Node);
        let srlgs = find_all(&network.srlgs, "avoid_srlgs", &change.avoid_srlgs, false)?
            .into_iter()
            .map(Risk::Srlg);
        Ok(links.chain(nodes).chain(srlgs).collect())
    }

    /// Keeps a working path that is to move off the lightpaths that asked to be disjoint from it.
    fn keep_clear_of_dependants(&self, demand: &mut Demand, lightpath: &Lightpath) {
        let others = self.diverse.iter().map(|ordinal| &self.lightpaths[ordinal]);
        for other in others.filter(|other| {
            self.named_by(other)
                .any(|named| named.ordinal == lightpath.ordinal)
        }) {
            demand.keep_working_off(
                self.network(),
                &other.placement,
                other.request.disjointness() == v1::Disjointness::Node,
            );
        }
    }

    /// The part of a lightpath's interval that is still to come.
    fn remaining(&self, lightpath: &Lightpath) -> Interval {
        let interval = lightpath.placement.interval;
        if lightpath.status.state == v1::LightpathState::Scheduled {
            interval
        } else {
            Interval {
                start: self.now,
                ..interval
            }
        }
    }
}
