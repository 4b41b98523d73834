//! A connection to the server, and the questions that are asked before audio flows.

use std::io::{self, BufReader};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use pulseaudio::protocol::{self as wire, Command, CommandReply, ProtocolError};

const ANSWER_TIMEOUT: Duration = Duration::from_secs(4);

pub(in crate::devices::backend) struct Connection {
    pub reader: BufReader<UnixStream>,
    pub version: u16,
}

impl Connection {
    pub fn open() -> Result<Self, ProtocolError> {
        let path = pulseaudio::socket_path_from_env().ok_or(io::Error::from(io::ErrorKind::NotFound))?;
        let socket = UnixStream::connect(path)?;
        socket.set_read_timeout(Some(ANSWER_TIMEOUT))?;
        let mut connection =
            Self { reader: BufReader::with_capacity(1 << 16, socket), version: wire::MAX_VERSION };

        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let welcome: wire::AuthReply = connection.ask(&Command::Auth(wire::AuthParams {
            version: connection.version,
            supports_shm: false,
            supports_memfd: false,
            // A server that knows us by our user id still wants a cookie of the right length.
            cookie: cookie.unwrap_or_else(|| vec![0; 256]),
        }))?;
        connection.version = connection.version.min(welcome.version);
        let mut props = wire::Props::new();
        props.set(wire::Prop::ApplicationName, c"cargo-wavecraft");
        connection.ask::<wire::SetClientNameReply>(&Command::SetClientName(props))?;
        Ok(connection)
    }

    pub fn socket(&self) -> &UnixStream {
        self.reader.get_ref()
    }

    /// Nothing else may be on its way.
    pub fn ask<T: CommandReply>(&mut self, command: &Command) -> Result<T, ProtocolError> {
        wire::write_command_message(self.reader.get_mut(), 0, command, self.version)?;
        // Read whole, since a newer server's answer may hold more than is parsed.
        let descriptor = wire::read_descriptor(&mut self.reader)?;
        let mut message = Vec::new();
        wire::write_descriptor(&mut message, &descriptor)?;
        io::copy(&mut io::Read::take(&mut self.reader, descriptor.length.into()), &mut message)?;
        wire::read_reply_message(&mut &message[..], self.version).map(|(_, reply)| reply)
    }
}
