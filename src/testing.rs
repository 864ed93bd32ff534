//! What the unit tests of several modules share: a network to try things on, and random input.

pub mod random;

use std::sync::Arc;

use serde_json::{Value, json};

use crate::{
    codec::parse_json,
    engine::{Engine, Time},
    error::{Error, Result},
    network::Network,
    proto::{rfc3339, timestamp, v1},
    state::{Element, State, audit::audit},
};

/// 2030-01-01T00:00:00Z.
pub const NOW: Time = 1_893_456_000;

pub fn parse<M: prost::Name + Default>(value: Value) -> M {
    parse_json(value.to_string().as_bytes()).unwrap()
}

pub fn merged(mut base: Value, extra: Value) -> Value {
    base.as_object_mut()
        .unwrap()
        .extend(extra.as_object().unwrap().clone());
    base
}

pub fn at(offset: Time) -> String {
    rfc3339(timestamp(NOW + offset))
}

/// Links as "A-B:100", with SRLGs after further colons.
pub fn links(list: &str) -> Value {
    let link = |text: &str| {
        let parts: Vec<&str> = text.split([':', '-']).collect();
        json!({"a": parts[0], "b": parts[1], "length_km": parts[2].parse::<f64>().unwrap(), "srlgs": parts[3..]})
    };
    list.split_whitespace().map(link).collect()
}

pub fn route(path: &Option<Box<v1::Path>>) -> String {
    path.as_ref().unwrap().nodes.concat()
}

pub fn forward(path: &Option<Box<v1::Path>>) -> &v1::Channel {
    path.as_ref().unwrap().forward.as_ref().unwrap()
}

pub struct Lab {
    pub state: State,
    pub engine: Engine,
}

impl Lab {
    pub fn of(spec: Value) -> Self {
        let network = Network::new(parse(merged(json!({"id": "lab"}), spec))).unwrap();
        Self {
            state: State::new(Arc::new(network), 1, NOW),
            engine: Engine::default(),
        }
    }

    /// Single-core fibre, unless `settings` says otherwise.
    pub fn new(list: &str, settings: Value) -> Self {
        Self::of(merged(
            json!({"links": links(list), "fiber_types": [{"layout": "single"}]}),
            settings,
        ))
    }

    /// `ends` is the source's letter, then the destination's.
    pub fn ask(&mut self, id: &str, ends: &str, options: Value) -> Result<v1::Lightpath> {
        let mut request = merged(
            json!({"id": id, "source": ends[..1], "destination": ends[1..]}),
            options,
        );
        if request.get("gbps").is_none() && request.get("slots").is_none() {
            request["slots"] = json!(1);
        }
        self.checked(|lab| {
            lab.state
                .provision(&mut lab.engine, parse(request))
                .map(|done| done.lightpath)
        })
    }

    pub fn add(&mut self, id: &str, ends: &str, options: Value) -> v1::Lightpath {
        self.ask(id, ends, options).unwrap()
    }

    pub fn refuse(&mut self, ends: &str, options: Value) -> Error {
        self.ask("refused", ends, options).unwrap_err()
    }

    /// Runs an operation. If it fails, nothing may have changed; either way the audit must be clean.
    pub fn checked<T>(&mut self, operation: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = self.state.clone();
        let outcome = operation(self);
        if outcome.is_err() {
            assert!(
                self.state.ledger() == before.ledger(),
                "a refusal changed the ledger"
            );
            assert_eq!(self.state.export(), before.export());
        }
        assert_eq!(audit(&self.state), []);
        outcome
    }

    pub fn release(&mut self, id: &str) {
        self.checked(|lab| lab.state.release(&mut lab.engine, id))
            .unwrap();
    }

    pub fn set_failed(&mut self, element: Element, name: &str, failed: bool) -> Vec<v1::Lightpath> {
        self.checked(|lab| lab.state.set_failed(&mut lab.engine, element, name, failed))
            .unwrap()
    }

    pub fn cut(&mut self, link: &str) {
        self.set_failed(Element::Link, link, true);
    }

    pub fn repair(&mut self, link: &str) {
        self.set_failed(Element::Link, link, false);
    }

    pub fn protect(&mut self, id: &str, change: Value) -> Result<v1::Lightpath> {
        self.checked(|lab| {
            lab.state.protect(
                &mut lab.engine,
                parse(merged(json!({"lightpath_id": id}), change)),
            )
        })
    }

    pub fn reroute(&mut self, id: &str, change: Value) -> Result<v1::Lightpath> {
        self.checked(|lab| {
            lab.state.reroute(
                &mut lab.engine,
                parse(merged(json!({"lightpath_id": id}), change)),
            )
        })
    }

    pub fn reschedule(&mut self, id: &str, schedule: Value) -> Result<v1::Lightpath> {
        self.checked(|lab| {
            lab.state.reschedule(
                &mut lab.engine,
                parse(json!({"lightpath_id": id, "schedule": schedule})),
            )
        })
    }

    pub fn update(&mut self, edit: Value) -> Result<()> {
        self.checked(|lab| lab.state.update(&mut lab.engine, parse(edit)))
    }

    pub fn advance(&mut self, offset: Time) {
        self.state.advance(&mut self.engine, NOW + offset);
        assert_eq!(audit(&self.state), []);
    }

    pub fn get(&self, id: &str) -> v1::Lightpath {
        self.state.describe(self.state.find(id).unwrap())
    }

    pub fn statistics(&self, offset: Time) -> v1::Statistics {
        crate::state::report::statistics(&self.state, NOW + offset)
    }
}
