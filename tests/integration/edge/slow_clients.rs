//! Only stalls time out: a slow reader or writer may take many times the limit.

use std::{
    io::{Read, Write},
    net::{SocketAddr, TcpStream},
    thread::sleep,
    time::Duration,
};

use serde_json::{Value, json};
use socket2::{Domain, Socket, Type};

use crate::support::{Server, read_until, text, triangle};

const CLIENT_TIMEOUT: &str = "2s";
/// A slow client does a little this many times, with a pause after each: three times the limit in all.
const STEPS: usize = 60;
const PAUSE: Duration = Duration::from_millis(100);
const STEP_BYTES: u64 = 64 << 10;

/// A server whose network takes more than all the steps to read.
fn server_with_a_large_answer() -> Server {
    let server = Server::start(&["--client-timeout", CLIENT_TIMEOUT]);
    let link = |nth| json!({"id": format!("{nth:0128}"), "a": format!("{:0128}", 1), "b": format!("{:0128}", 2), "length_km": 1});
    let links = Value::from_iter((0..20_000).map(link));
    let network =
        json!({"id": "n", "slots": 8, "fiber_types": [{"layout": "single"}], "links": links});
    server.api.expect(201, "POST", network);
    server
}

/// With a small buffer, so that the kernel cannot take the whole answer on the reader's behalf.
fn ask_for_the_network(server: &Server) -> TcpStream {
    let address: SocketAddr = server
        .api
        .url
        .trim_start_matches("http://")
        .parse()
        .unwrap();
    let socket = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    socket.set_recv_buffer_size(STEP_BYTES as usize).unwrap();
    socket.connect(&address.into()).unwrap();

    let mut stream = TcpStream::from(socket);
    stream
        .write_all(b"GET /v1/networks/n HTTP/1.1\r\nhost: localhost\r\n\r\n")
        .unwrap();
    stream
}

#[test]
fn a_slow_reader_gets_its_whole_answer_even_through_a_shutdown() {
    let mut server = server_with_a_large_answer();
    let expected = server.api.fetch("/v1/networks/n").body;
    assert!(expected.len() > STEPS * STEP_BYTES as usize);

    let mut stream = ask_for_the_network(&server);
    let mut answer = Vec::new();
    for step in 0..STEPS {
        (&stream).take(STEP_BYTES).read_to_end(&mut answer).unwrap();
        sleep(PAUSE);
        if step == STEPS / 2 {
            server.process.signal("TERM");
        }
    }
    stream.read_to_end(&mut answer).unwrap();

    assert!(
        text(&answer).ends_with(&expected),
        "it ended after {} bytes",
        answer.len()
    );
    assert!(server.process.wait().success());
}

#[test]
fn a_reader_that_stalls_does_not_keep_a_shutdown_waiting() {
    let mut server = server_with_a_large_answer();
    let mut stream = ask_for_the_network(&server);
    read_until(&mut stream, "200 OK");

    server.process.signal("TERM");
    assert!(server.process.wait().success());
}

#[test]
fn a_slow_upload_is_served() {
    let server = Server::start(&["--client-timeout", CLIENT_TIMEOUT]);
    let body = triangle("n").to_string();
    let head = format!("content-length: {}\r\n\r\n", STEPS + body.len());
    let mut call = server.api.begin_promptly("POST /v1/networks", &head);

    for _ in 0..STEPS {
        call.write_all(b" ").unwrap();
        sleep(PAUSE);
    }
    call.write_all(body.as_bytes()).unwrap();
    assert!(read_until(&mut call, "\r\n").contains("201 Created"));
}
