//! What each method does.

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use tokio::sync::oneshot;
use wavecraft_protocol::ParameterInfo;
use wavecraft_protocol::messages::*;

use super::client::Client;
use crate::engine::channel_message;
use crate::hub::{Event, Hub, Order, State};
use crate::live::now;
use crate::rack::{Parameter, ParameterError};

/// Text rather than a `Value`, which would widen 0.1 to 0.10000000149011612.
type Outcome = Result<Box<RawValue>, RpcError>;

fn done(result: impl Serialize) -> Outcome {
    Ok(to_raw_value(&result).expect("messages have only string keys"))
}

fn invalid(message: impl Into<String>) -> RpcError {
    RpcError::new(RpcError::INVALID_PARAMS, message)
}

impl From<ParameterError> for RpcError {
    fn from(error: ParameterError) -> Self {
        let code = match error {
            ParameterError::Unknown { .. } => Self::UNKNOWN_PARAMETER,
            ParameterError::OutOfRange { .. } => Self::OUT_OF_RANGE,
            ParameterError::Unreadable { .. } | ParameterError::Clash(_) => Self::INVALID_PARAMS,
        };
        Self::new(code, error.to_string())
    }
}

impl Client {
    /// Carries out a text frame, and gives the answer if one is wanted.
    pub async fn answer(&mut self, frame: &str) -> Option<String> {
        let Request { id, call } = Request::parse(frame);
        let outcome = match call {
            Ok(call) => self.perform(call).await,
            Err(error) => Err(error),
        };
        id.map(|id| response_frame(&id, outcome))
    }

    async fn perform(&mut self, call: Call) -> Outcome {
        let hub = &*self.hub;
        match call {
            Call::Ping {} => done(Pong { pong: true }),
            Call::GetAllParameters {} => with_plugin(hub, |state| {
                let current =
                    |it: Parameter| ParameterInfo { value: it.value(), text: it.text(), ..it.info().clone() };
                done(AllParameters { parameters: state.rack.parameters().map(current).collect() })
            }),
            Call::GetParameter { id } => with_plugin(hub, |state| done(value_of(state.rack.parameter(&id)?))),
            Call::SetParameter { id, value } => {
                set(hub, &id, |_| Ok(value as f32)).and_then(|_| done(Empty {}))
            }
            Call::SetParameterText { id, text } => done(set(hub, &id, |parameter| parameter.parse(&text))?),
            Call::GetPlugin {} => done(PluginResult { plugin: hub.state().plugin.clone() }),
            Call::GetMeterFrame {} => done(MeterResult { frame: hub.state().analysis.meter_frame() }),
            Call::GetOscilloscopeFrame {} => {
                done(OscilloscopeResult { frame: hub.state().analysis.oscilloscope() })
            }
            Call::GetSpectrumFrame {} => done(SpectrumResult { frame: hub.state().analysis.spectrum() }),
            Call::GetAudioStatus {} => done(AudioStatusResult { status: hub.state().audio.clone() }),
            Call::GetBuildStatus {} => done(BuildStatusResult { status: hub.state().build.clone() }),
            Call::GetInputs {} => done(&hub.state().inputs),
            Call::Retry {} => {
                (hub.report)(Event::Retry);
                done(Empty {})
            }
            Call::SetInput { source } => {
                done(ask(hub, |reply| Order::SetInput(source, reply)).await?.map_err(invalid)?)
            }
            Call::SetMuted { muted } => {
                ask(hub, |reply| Order::SetMuted(muted, reply)).await.and_then(|()| done(Empty {}))
            }
            Call::SendMidi { bytes } => {
                let message = channel_message(&bytes).ok_or_else(|| {
                    invalid("`bytes` must be one MIDI channel message, such as [144, 60, 100]")
                })?;
                self.notes.observe(message);
                hub.midi.send(message, now());
                done(Empty {})
            }
            Call::SetListening { listening } => {
                self.listening = listening.then(|| hub.audio.subscribe());
                done(Empty {})
            }
            Call::RequestResize { .. } => done(ResizeResult { accepted: false }),
        }
    }
}

/// For work that calls the plugin's text functions, which may hang like any of its code.
fn with_plugin<T>(hub: &Hub, work: impl FnOnce(&mut State) -> T) -> T {
    let mut state = hub.state();
    hub.heartbeat.around(|| work(&mut state))
}

fn value_of(parameter: Parameter) -> ParameterValue {
    ParameterValue { id: parameter.info().id.clone(), value: parameter.value(), text: parameter.text() }
}

fn set(
    hub: &Hub,
    id: &str,
    wanted: impl FnOnce(Parameter) -> Result<f32, ParameterError>,
) -> Result<ParameterValue, RpcError> {
    with_plugin(hub, |State { rack, values, .. }| {
        let parameter = rack.parameter(id)?;
        let value = parameter.check(wanted(parameter)?)?;
        values.remember(id, value);
        parameter.set(value)?;
        let changed = value_of(parameter);
        hub.notify(Notification::ParameterChanged(changed.clone()));
        Ok(changed)
    })
}

async fn ask<T>(hub: &Hub, order: impl FnOnce(oneshot::Sender<T>) -> Order) -> Result<T, RpcError> {
    let (reply, answer) = oneshot::channel();
    (hub.order)(order(reply));
    answer.await.map_err(|_| RpcError::new(RpcError::INTERNAL_ERROR, "the host is stopping"))
}
