//! From an encoded request to the service's method and back, with the role check, the log and the metrics.

use std::time::Instant;

use bytes::Bytes;
use futures_util::{Stream, stream};
use prost::Message;

use super::{Api, methods::Method, sized};
use crate::{
    codec::check_wire,
    error::{Code, Error, Result},
    proto::v1,
    service::Caller,
    state::Element,
};

pub struct Reply {
    pub wire: Bytes,
    /// A retry found what it asked to create.
    pub existed: bool,
}

impl<M: Message> From<M> for Reply {
    fn from(message: M) -> Self {
        Self {
            wire: sized(message.encoded_len(), move || message.encode_to_vec()).into(),
            existed: false,
        }
    }
}

fn decode<M: Message + Default>(method: &Method, wire: Bytes) -> Result<M> {
    sized(wire.len(), || {
        check_wire(&method.descriptor.input(), &wire)
            .map_err(|error| relative_to_body(method, error))?;
        M::decode(wire).map_err(|error| Error::malformed(error.to_string()))
    })
}

/// Fields are named as they stand in the REST body, on both protocols.
fn relative_to_body(method: &Method, mut error: Error) -> Error {
    if let Some(inner) = error
        .detail
        .field
        .as_deref()
        .and_then(|field| field.strip_prefix(&method.rule.body)?.strip_prefix('.'))
    {
        error.detail.field = Some(inner.into());
    }
    error
}

impl Api {
    /// Checks the token and its role, before any of the body is read.
    pub(super) fn authorize(
        &self,
        method: &Method,
        request: &axum::extract::Request,
    ) -> Result<Caller> {
        let caller = self.settings.access.caller(request).and_then(|caller| {
            match caller.read_only && method.changes_state() {
                true => Err(Error::new(
                    Code::PermissionDenied,
                    "read_only",
                    format!("the token of {} is read-only", caller.actor),
                )),
                false => Ok(caller),
            }
        });
        caller.inspect_err(|error| {
            self.service
                .metrics()
                .called(method.name(), error.code.name(), Default::default());
            let request_id = request
                .extensions()
                .get::<super::RequestId>()
                .map(|id| id.0.as_str());
            tracing::warn!(
                request_id,
                method = method.name(),
                reason = error.reason(),
                "access denied"
            );
        })
    }

    /// `wire` is an error if the request could not even be read; that is logged and counted like any other.
    pub(super) async fn call(
        &self,
        method: &Method,
        caller: &Caller,
        began: Instant,
        wire: Result<Bytes>,
    ) -> Result<Reply> {
        let (network, subject) = wire
            .as_ref()
            .ok()
            .filter(|_| method.changes_state())
            .map(|wire| target(method, wire))
            .unwrap_or_default();
        let mut record = CallRecord {
            api: self,
            method,
            caller,
            began,
            network,
            subject,
            code: "cancelled",
            reason: None,
        };
        let outcome = match wire {
            Ok(wire) => self.dispatch(method, caller, wire).await,
            Err(error) => Err(error),
        };
        match &outcome {
            Ok(reply) => {
                // What was created has its id in the answer.
                let created = Some(&reply.wire[..]).filter(|_| method.status() == 201);
                let created = if method.name() == "ImportNetwork" {
                    created.and_then(|wire| field(wire, 1))
                } else {
                    created
                };
                (record.code, record.subject) = (
                    "ok",
                    created
                        .and_then(|wire| text_field(wire, 1))
                        .or(record.subject.take()),
                );
            }
            Err(error) => {
                (record.code, record.reason) = (error.code.name(), Some(error.reason().into()))
            }
        }
        outcome
    }

    pub(super) async fn watch(
        &self,
        method: &Method,
        wire: Bytes,
    ) -> Result<(u64, impl Stream<Item = Result<v1::Event>> + use<>)> {
        let (after, mut events) = self.service.watch_events(decode(method, wire)?).await?;
        Ok((
            after,
            stream::poll_fn(move |context| events.poll_recv(context)),
        ))
    }

    async fn dispatch(&self, method: &Method, caller: &Caller, wire: Bytes) -> Result<Reply> {
        let service = &self.service;
        macro_rules! call {
            ($name:ident) => {
                service.$name(caller, decode(method, wire)?).await?.into()
            };
        }
        macro_rules! set_failed {
            ($request:ident . $id:ident, $element:ident, $failed:literal) => {{
                let request: v1::$request = decode(method, wire)?;
                service
                    .set_failed(
                        caller,
                        &request.network_id,
                        Element::$element,
                        request.$id,
                        $failed,
                    )
                    .await?
                    .into()
            }};
        }
        Ok(match method.name() {
            "ProvisionLightpath" => {
                let (lightpath, created) = service
                    .provision_lightpath(caller, decode(method, wire)?)
                    .await?;
                Reply {
                    existed: !created,
                    ..lightpath.into()
                }
            }
            "ReleaseLightpath" => call!(release_lightpath),
            "ComputeLightpath" => call!(compute_lightpath),
            "BatchProvisionLightpaths" => call!(batch_provision_lightpaths),
            "ListLightpaths" => call!(list_lightpaths),
            "ExportLightpaths" => call!(export_lightpaths),
            "GetLightpath" => call!(get_lightpath),
            "GetCrosstalk" => call!(get_crosstalk),
            "ProtectLightpath" => call!(protect_lightpath),
            "RerouteLightpath" => call!(reroute_lightpath),
            "RescheduleLightpath" => call!(reschedule_lightpath),
            "GetServiceInfo" => call!(get_service_info),
            "CreateNetwork" => call!(create_network),
            "ImportNetwork" => call!(import_network),
            "ListNetworks" => call!(list_networks),
            "GetNetwork" => call!(get_network),
            "UpdateNetwork" => call!(update_network),
            "DeleteNetwork" => call!(delete_network),
            "ExportNetwork" => call!(export_network),
            "AuditNetwork" => call!(audit_network),
            "WhatIf" => call!(what_if),
            "GetStatistics" => call!(get_statistics),
            "GetOccupancy" => call!(get_occupancy),
            "FailLink" => set_failed!(FailLinkRequest.link_id, Link, true),
            "RepairLink" => set_failed!(RepairLinkRequest.link_id, Link, false),
            "FailNode" => set_failed!(FailNodeRequest.node_id, Node, true),
            "RepairNode" => set_failed!(RepairNodeRequest.node_id, Node, false),
            "FailSrlg" => set_failed!(FailSrlgRequest.srlg_id, Srlg, true),
            "RepairSrlg" => set_failed!(RepairSrlgRequest.srlg_id, Srlg, false),
            "PlanLightpaths" => call!(plan_lightpaths),
            "ApplyPlan" => call!(apply_plan),
            "ListEvents" => call!(list_events),
            other => {
                return Err(Error::new(
                    Code::Unimplemented,
                    "unimplemented",
                    format!("{other} is not a unary call"),
                ));
            }
        })
    }
}

/// The network and the element that a call names in its path, for the log.
fn target(method: &Method, wire: &[u8]) -> (Option<String>, Option<String>) {
    let input = method.descriptor.input();
    let mut values = method
        .path_fields()
        .map(|name| text_field(wire, input.get_field_by_name(name)?.number()));
    (values.next().flatten(), values.next().flatten())
}

/// A top-level field of an encoded message that holds text, bytes or a message.
fn field(mut wire: &[u8], number: u32) -> Option<&[u8]> {
    use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
    loop {
        let (tag, wire_type) = decode_key(&mut wire).ok()?;
        if (tag, wire_type) == (number, WireType::LengthDelimited) {
            let length = decode_varint(&mut wire).ok()?;
            return wire.get(..usize::try_from(length).ok()?);
        }
        skip_field(wire_type, tag, &mut wire, DecodeContext::default()).ok()?;
    }
}

/// Cut to the length of an id.
pub fn text_field(wire: &[u8], number: u32) -> Option<String> {
    field(wire, number).map(|text| {
        String::from_utf8_lossy(&text[..text.len().min(crate::limits::ID_BYTES)]).into()
    })
}

/// Logs and counts a call when it is dropped, and so also if the caller hangs up.
struct CallRecord<'a> {
    api: &'a Api,
    method: &'a Method,
    caller: &'a Caller,
    began: Instant,
    network: Option<String>,
    subject: Option<String>,
    code: &'static str,
    reason: Option<String>,
}

impl Drop for CallRecord<'_> {
    fn drop(&mut self) {
        let Self {
            network,
            subject,
            code,
            reason,
            ..
        } = &*self;
        let (method, took) = (self.method.name(), self.began.elapsed());
        self.api.service.metrics().called(method, code, took);
        let (request_id, actor, micros) = (
            &self.caller.request_id,
            &*self.caller.actor,
            took.as_micros() as u64,
        );
        if self.method.changes_state() {
            tracing::info!(
                request_id, actor, method, network, subject, code, reason, micros, "change"
            );
        } else {
            tracing::debug!(request_id, actor, method, code, reason, micros, "read");
        }
    }
}
