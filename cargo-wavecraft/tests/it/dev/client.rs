//! A client of the socket.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{self, Error, HandshakeError, Message, WebSocket};

use crate::support::wait_for;

pub struct Client {
    pub socket: WebSocket<TcpStream>,
    notifications: VecDeque<Value>,
}

impl Client {
    /// An error holds the refusal's status and text.
    pub fn connect(address: &str, headers: &[(&'static str, &str)]) -> Result<Self, String> {
        let mut request = format!("ws://{address}").into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        let stream = TcpStream::connect(address).map_err(|error| error.to_string())?;
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.set_nodelay(true).unwrap();
        match tungstenite::client(request, stream) {
            Ok((socket, _)) => Ok(Self { socket, notifications: VecDeque::new() }),
            Err(HandshakeError::Failure(Error::Http(response))) => Err(format!(
                "{} {}",
                response.status(),
                String::from_utf8_lossy(response.body().as_deref().unwrap_or_default())
            )),
            Err(error) => Err(error.to_string()),
        }
    }

    fn read(&mut self) -> Value {
        loop {
            if let Message::Text(text) = self.socket.read().unwrap() {
                return serde_json::from_str(&text).unwrap();
            }
        }
    }

    pub fn send(&mut self, method: &str, params: Value) {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params });
        self.socket.send(Message::text(request.to_string())).unwrap();
    }

    /// The next whole response.
    pub fn response(&mut self) -> Value {
        loop {
            let message = self.read();
            if message.get("id").is_some() {
                return message;
            }
            self.notifications.push_back(message);
        }
    }

    #[track_caller]
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(method, params);
        let response = self.response();
        response.get("result").unwrap_or_else(|| panic!("{method}: {response}")).clone()
    }

    #[track_caller]
    pub fn get(&mut self, method: &str) -> Value {
        self.call(method, Value::Null)
    }

    pub fn error(&mut self, method: &str, params: Value) -> Value {
        self.send(method, params);
        self.response()["error"].clone()
    }

    #[track_caller]
    pub fn set(&mut self, id: &str, value: f64) {
        assert_eq!(self.call("setParameter", json!({ "id": id, "value": value })), json!({}));
    }

    /// Each parameter as `id=value`.
    pub fn values(&mut self) -> Vec<String> {
        let all = self.get("getAllParameters");
        let line = |it: &Value| format!("{}={}", it["id"].as_str().unwrap(), it["value"].as_f64().unwrap());
        all["parameters"].as_array().unwrap().iter().map(line).collect()
    }

    /// The params of the next notification with this method.
    #[track_caller]
    pub fn notification(&mut self, method: &str) -> Value {
        (0..10_000)
            .map(|_| self.notifications.pop_front().unwrap_or_else(|| self.read()))
            .find(|message| message["method"] == method)
            .unwrap_or_else(|| panic!("no {method} came"))["params"]
            .clone()
    }

    /// Waits until the result of `method` holds `expected` at `pointer`, and gives its `status`.
    #[track_caller]
    pub fn wait_for_status(&mut self, method: &str, pointer: &str, expected: impl Into<Value>) -> Value {
        let expected = expected.into();
        wait_for(&format!("{method} to have {expected} at {pointer}"), || {
            Some(self.get(method)["status"].clone())
                .filter(|status| status.pointer(pointer).unwrap_or(&Value::Null) == &expected)
        })
    }

    #[track_caller]
    pub fn wait_for_audio(&mut self, phase: &str) -> Value {
        self.wait_for_status("getAudioStatus", "/phase", phase)
    }

    #[track_caller]
    pub fn wait_for_build(&mut self, phase: &str) -> Value {
        self.wait_for_status("getBuildStatus", "/phase", phase)
    }

    /// Waits until the output's measured peak is `expected`.
    #[track_caller]
    pub fn wait_for_peak(&mut self, expected: f64) {
        wait_for(&format!("a peak of {expected}"), || {
            self.get("getMeterFrame")["frame"]["peak_l"]
                .as_f64()
                .filter(|peak| (peak - expected).abs() < 5e-4)
        });
    }
}

/// Sends one raw HTTP request, whose head lacks only its last lines, and gives the whole answer.
pub fn http(address: &str, head: &str, body: &[u8]) -> String {
    let mut stream = TcpStream::connect(address).unwrap();
    let length = if body.is_empty() { String::new() } else { format!("Content-Length: {}\r\n", body.len()) };
    stream
        .write_all(&[format!("{head}\r\n{length}Connection: close\r\n\r\n").as_bytes(), body].concat())
        .unwrap();
    let mut answer = Vec::new();
    stream.read_to_end(&mut answer).unwrap();
    String::from_utf8_lossy(&answer).into()
}
