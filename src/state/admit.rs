//! Provisioning and release.

use std::sync::Arc;

use super::{
    Lightpath, State, Status,
    given::Given,
    request,
    schedule::{self, show},
    wording,
};
use crate::{
    engine::{Blocked, Demand, Engine, FOREVER, Interval, Placement},
    error::{Code, Error, Result, quoted, suggestion},
    network::check_id,
    proto::{
        timestamp,
        v1::{self, EventKind},
    },
};

/// Seconds for which a computed answer whose start has come can still be committed as it is.
const LATE_COMMIT: i64 = 60;

pub struct Provisioned {
    pub lightpath: v1::Lightpath,
    /// False for a retry.
    pub created: bool,
}

impl State {
    /// Searches for a place, or checks the one that the request gives, and reserves it.
    pub fn provision(
        &mut self,
        engine: &mut Engine,
        mut request: v1::Lightpath,
    ) -> Result<Provisioned> {
        let given = Given::take(&mut request);
        if !request.id.is_empty() {
            check_id("id", &request.id)?;
        }
        let placed = given.is_placed()?;
        if let Some(existing) = self.get(&request.id) {
            request::fill_defaults(&mut request);
            return self.retry(existing, &request, placed.then_some(&given));
        }
        let mut demand = request::demand(self.network(), &mut request)?;
        self.keep_disjoint(&mut demand, &request.disjoint_from)?;
        let ordinal = self.sequence + 1;
        let placement = match placed {
            true => self.adopt(&demand, &given, request.schedule.as_ref(), ordinal)?,
            false => self.search(engine, &demand, request.schedule.as_ref(), ordinal)?,
        };
        let mut lightpath = self.enter(request, placement);
        lightpath.search_limited = (!placed && engine.limited()).then_some(true);
        Ok(Provisioned {
            lightpath,
            created: true,
        })
    }

    pub fn release(&mut self, engine: &mut Engine, id: &str) -> Result<()> {
        let lightpath = self.find(id)?.clone();
        self.discard(EventKind::Released, &lightpath);
        self.after_freeing(engine, &lightpath);
        Ok(())
    }

    /// Keeps a demand off the working paths of the named lightpaths.
    pub fn keep_disjoint(&self, demand: &mut Demand, names: &[String]) -> Result<()> {
        for id in names {
            let other = self.get(id).ok_or_else(|| {
                let hint = suggestion(id, self.lightpaths().take(10_000).map(Lightpath::id));
                Error::invalid(
                    "disjoint_from",
                    format!("unknown lightpath {}{hint}", quoted(id)),
                )
            })?;
            demand.avoid(&demand.avoidable(
                self.network(),
                &other.placement.working.route,
                demand.node_disjoint,
            ));
        }
        Ok(())
    }

    /// Reserves a placement that a planner found for a checked request, under the strict check.
    pub fn provision_at(&mut self, request: v1::Lightpath, placement: &Placement) -> Result<()> {
        let ordinal = self.sequence + 1;
        let placement = placement.map(|channel| channel.owner = ordinal);
        self.admit(&placement)?;
        self.enter(request, placement);
        Ok(())
    }

    fn retry(
        &self,
        existing: &Lightpath,
        request: &v1::Lightpath,
        given: Option<&Given>,
    ) -> Result<Provisioned> {
        let (held, demand) = (
            &existing.placement,
            &request::admitted_demand(self.network(), request)?,
        );
        let same_place = |given: &Given| {
            let read = given.placement(
                self.network(),
                demand,
                existing.ordinal,
                held.interval,
                held.working.forward.interval,
            );
            let same_start = request.schedule.is_none()
                || given.start.is_none_or(|start| start <= held.interval.start);
            same_start
                && read.is_ok_and(|read| {
                    (&read.working, &read.backup) == (&held.working, &held.backup)
                })
        };
        // An export does not have the request as it first came, only with its schedule filled in.
        let mut completed = Lightpath {
            request: Arc::new(request.clone()),
            ..existing.clone()
        };
        completed.complete_schedule();
        let same_request = existing.request == completed.request
            && given_interval_fits(request, held.interval)
            || existing.original.as_deref() == Some(request);
        if same_request && given.is_none_or(same_place) {
            return Ok(Provisioned {
                lightpath: self.describe(existing),
                created: false,
            });
        }
        let message = format!(
            "lightpath {} exists already, from another request",
            quoted(&request.id)
        );
        Err(Error::new(Code::AlreadyExists, "already_exists", message).within("id"))
    }

    pub(super) fn search(
        &mut self,
        engine: &mut Engine,
        demand: &Demand,
        schedule: Option<&v1::Schedule>,
        owner: u64,
    ) -> Result<Placement> {
        let start_range = schedule::start_range(schedule, self.now)?;
        if let Some(placement) = engine.place(self.job(demand, owner), start_range) {
            return Ok(placement);
        }
        let blocked = engine.explain(self.job(demand, owner), start_range);
        let mut error = self.refusal(&blocked);
        if let Some(start) =
            schedule.and_then(|_| engine.earliest_start(self.job(demand, owner), start_range))
        {
            error.detail.message += &format!("; it would fit from {}", show(start));
            error.detail.earliest_start = Some(timestamp(start));
        }
        Err(error)
    }

    fn adopt(
        &mut self,
        demand: &Demand,
        given: &Given,
        schedule: Option<&v1::Schedule>,
        owner: u64,
    ) -> Result<Placement> {
        if given.restoration.is_some() {
            return Err(Error::invalid(
                "restoration",
                "cannot be asked for; the service sets it after a failure",
            ));
        }
        let mut interval = given.interval(schedule, self.now)?;
        if interval.end <= self.now {
            return Err(Error::invalid(
                "end",
                format!("{} is past", show(interval.end)),
            ));
        }
        if interval.start < self.now {
            match schedule::start_range(schedule, self.now) {
                Ok(start_range) => interval = start_range.interval(start_range.first_start),
                Err(_) if self.now - interval.start <= LATE_COMMIT => {}
                Err(_) => {
                    return Err(Error::invalid(
                        "start",
                        format!(
                            "{} is past, and the schedule allows no later start",
                            show(interval.start)
                        ),
                    ));
                }
            }
        }
        let placement = given.placement(
            self.network(),
            demand,
            owner,
            interval,
            interval.held(self.now),
        )?;
        if let Some(risk) = placement
            .paths()
            .find_map(|(_, path)| self.outage.on_route(self.network(), &path.route))
        {
            return Err(Error::refused(
                "no_route",
                format!(
                    "blocked: {} has failed",
                    wording::risk(self.network(), risk)
                ),
            ));
        }
        self.admit(&placement).map(|()| placement)
    }

    /// Reserves all of a placement's paths under the strict check, or none.
    pub(super) fn admit(&mut self, placement: &Placement) -> Result<()> {
        for (index, (_, path)) in placement.paths().enumerate() {
            if let Err(conflict) = self.ledger.admit(path.channels()) {
                self.ledger.remove_all(
                    placement
                        .paths()
                        .take(index)
                        .flat_map(|(_, path)| path.channels()),
                );
                return Err(self.refusal(&Blocked::by(&path.route, conflict)));
            }
        }
        Ok(())
    }

    /// Files a new lightpath whose channels the ledger already has.
    fn enter(&mut self, mut request: v1::Lightpath, placement: Placement) -> v1::Lightpath {
        if request.id.is_empty() {
            request.id = format!("lp-{}", self.sequence);
            while self.get(&request.id).is_some() {
                request.id.push('b');
            }
        }
        let state = if placement.interval.start > self.now {
            v1::LightpathState::Scheduled
        } else {
            v1::LightpathState::Working
        };
        let status = Status {
            state,
            ..Status::default()
        };
        let mut lightpath = Lightpath {
            ordinal: self.sequence + 1,
            request: Arc::new(request),
            original: None,
            placement,
            status,
        };
        lightpath.complete_schedule();
        lightpath.status.backup_unavailable_reason = self.backup_fault(&lightpath);
        let lightpath = self.put(lightpath);
        self.record(EventKind::Provisioned, &lightpath).clone()
    }
}

fn given_interval_fits(request: &v1::Lightpath, interval: Interval) -> bool {
    let given = Given {
        start: Some(interval.start),
        ..Given::default()
    };
    given
        .interval(request.schedule.as_ref(), interval.start)
        .is_ok_and(|allowed| allowed == interval)
}

impl Lightpath {
    /// Fills in what a schedule left open, so that the answer means the same whenever it is read.
    pub(super) fn complete_schedule(&mut self) {
        let (Some(given), Interval { start, end }) =
            (self.request.schedule, self.placement.interval)
        else {
            return;
        };
        let bounded = end != FOREVER;
        let schedule = v1::Schedule {
            earliest: given.earliest.or(Some(timestamp(start))),
            latest: given.latest.or(bounded.then(|| timestamp(end))),
            duration_s: bounded.then(|| end - start),
        };
        self.edit_request(|request| request.schedule = Some(schedule));
    }
}
