//! Answers one HTTP request: the panel's files, an upload, or the step up to a socket.

use std::convert::Infallible;
use std::sync::Arc;

use bytes::Bytes;
use http_body_util::Full;
use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::TokioIo;
use tokio_tungstenite::tungstenite::handshake::server::create_response_with_body;
use wavecraft_protocol::messages::{MAX_CLIENTS, UPLOAD_PATH};

use super::{Server, client, upload};

pub(super) type Response = hyper::Response<Full<Bytes>>;

/// No other page may frame the panel, and nothing in it can reach beyond this machine.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; \
    script-src 'self' blob:; connect-src 'self' ws://127.0.0.1:* ws://localhost:*; frame-ancestors 'self' \
    http://127.0.0.1:* http://localhost:* vscode-webview: vscode-file:";

pub(super) async fn respond(server: Arc<Server>, request: Request<Incoming>) -> Result<Response, Infallible> {
    if let Err(refusal) = server.access.check(request.headers()) {
        return Ok(text(StatusCode::FORBIDDEN, refusal));
    }
    let origin = request.headers().get(header::ORIGIN).cloned();
    let mut response = match (request.method(), request.uri().path()) {
        _ if request.headers().contains_key(header::SEC_WEBSOCKET_KEY) => open_socket(&server, request),
        (&Method::POST, UPLOAD_PATH) => upload::receive(&server, request).await,
        (&Method::OPTIONS, UPLOAD_PATH) => text(StatusCode::NO_CONTENT, ""),
        (&Method::GET | &Method::HEAD, path) => asset(&server, path),
        _ => text(StatusCode::METHOD_NOT_ALLOWED, "this address takes GET, or a WebSocket"),
    };
    if let Some(origin) = origin {
        response.headers_mut().insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        response
            .headers_mut()
            .insert(header::ACCESS_CONTROL_ALLOW_HEADERS, HeaderValue::from_static("content-type"));
    }
    Ok(response)
}

fn open_socket(server: &Server, request: Request<Incoming>) -> Response {
    let Ok(seat) = server.seats.clone().try_acquire_owned() else {
        let refusal = format!("{MAX_CLIENTS} clients are connected, which is the limit; close one");
        return text(StatusCode::SERVICE_UNAVAILABLE, refusal);
    };
    let response = match create_response_with_body(&request, Full::default) {
        Ok(response) => response,
        Err(error) => return text(StatusCode::BAD_REQUEST, error.to_string()),
    };
    // Subscribed before the handshake ends, so that the client misses nothing that happens after it.
    let client = client::Client::new(server.hub.clone(), seat);
    tokio::spawn(async move {
        if let Ok(upgraded) = hyper::upgrade::on(request).await {
            client.serve(TokioIo::new(upgraded)).await;
        }
    });
    response
}

fn asset(server: &Server, path: &str) -> Response {
    let wanted = if path == "/" { "index.html" } else { path.trim_start_matches('/') };
    let Some((name, bytes)) = server.panel.iter().find(|(name, _)| *name == wanted) else {
        return text(StatusCode::NOT_FOUND, "there is nothing here; the panel is at /");
    };
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    };
    with_body(StatusCode::OK, content_type, Bytes::from_static(bytes))
}

pub(super) fn text(status: StatusCode, message: impl Into<String>) -> Response {
    with_body(status, "text/plain; charset=utf-8", message.into().into())
}

pub(super) fn with_body(status: StatusCode, content_type: &'static str, body: Bytes) -> Response {
    let mut response = Response::new(Full::new(body));
    *response.status_mut() = status;
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
