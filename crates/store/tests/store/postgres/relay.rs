//! A look at what the store sends to its server.

use std::{
    io::{self, Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    thread,
};

/// Another URL for the database. `passes` sees each message's letter and body, and ends the connection by saying no.
pub(super) fn relay(url: &str, passes: impl Fn(u8, &[u8]) -> bool + Clone + Send + 'static) -> String {
    let (server, listener) = (address(url).to_owned(), TcpListener::bind("127.0.0.1:0").unwrap());
    let relayed = url.replace(&server, &listener.local_addr().unwrap().to_string()) + "?sslmode=disable";
    thread::spawn(move || {
        for near in listener.incoming().flatten() {
            let (far, passes) = (TcpStream::connect(&server).unwrap(), passes.clone());
            [&near, &far].iter().for_each(|socket| socket.set_nodelay(true).unwrap());
            let (mut from, mut to) = (far.try_clone().unwrap(), near.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut from, &mut to));
            thread::spawn(move || {
                pass_messages(&near, &far, passes).ok();
                [near, far].iter().for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
            });
        }
    });
    relayed
}

/// A URL's host and port.
pub(super) fn address(url: &str) -> &str {
    url.split(['@', '/']).nth(3).unwrap()
}

/// A message is a letter and its length, but the first has no letter.
fn pass_messages(
    mut from: &TcpStream,
    mut to: &TcpStream,
    passes: impl Fn(u8, &[u8]) -> bool,
) -> io::Result<()> {
    let mut head = vec![0; 4];
    loop {
        from.read_exact(&mut head)?;
        let mut body = vec![0; u32::from_be_bytes(*head.last_chunk().unwrap()) as usize - 4];
        from.read_exact(&mut body)?;
        if !passes(head[0], &body) {
            return Ok(());
        }
        to.write_all(&[head, body].concat())?;
        head = vec![0; 5];
    }
}
