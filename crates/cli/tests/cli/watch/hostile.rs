//! Feeds that are huge, endless, garbled or stale. Each is a doubt, and none spoils the state.

use std::{
    io::{self, Write},
    net::{TcpListener, TcpStream},
    sync::mpsc,
    thread,
};

use rootseal_tree::{Hash, hash_pair, seal};

use super::{bundles::*, *};

/// A service that answers each request by its head. Returns its address.
fn mock(mut answer: impl FnMut(&str, &mut TcpStream) -> io::Result<()> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
            // The watcher may hang up.
            answer(&head.join("\n"), &mut stream).ok();
        }
    });
    address
}

const OK: &str = "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n";

fn always(body: impl Into<Vec<u8>>) -> String {
    let answer = [OK.into(), body.into()].concat();
    mock(move |_, stream| stream.write_all(&answer))
}

/// The fixture's lines with these numbers, from 1.
fn lines(numbers: impl IntoIterator<Item = usize>) -> String {
    let bundle = fixture("v2.bundle");
    numbers.into_iter().map(|number| format!("{}\n", bundle.lines().nth(number - 1).unwrap())).collect()
}

#[test]
fn a_feed_that_is_missing_huge_or_garbled_names_the_anchors_that_it_owes() {
    let scene = scene_of_vectors();
    let huge = mock(|_, stream| {
        stream.write_all(OK.as_bytes())?;
        loop {
            stream.write_all(&[b'a'; 1 << 16])?;
        }
    });
    let rude = mock(|_, stream| stream.write_all(b"HTTP/1.1 500 x\r\n\r\n{\"detail\":\"\\u001b[2J\"}"));
    for (feed, cause) in [
        (mock(|_, _| Ok(())), "cannot reach the feed"),
        (rude, "HTTP status 500"),
        (huge, "larger than 1 MiB"),
        (always("<html>"), "no page of a feed"),
        (always([0xff, 0xfe, b'\n']), "no page of a feed"),
        (always(fixture("v1.bundle")), "no page of a feed"),
        (always(fixture("v2.bundle").replace("31337", "1")), "for the chain 1"),
        (always(lines(1..=4)), "cut short at line 5"),
        (always(lines(1..=3) + "more\n"), "is not full"),
        (always(lines(1..=3) + "end 0 0 0\n"), "UNDECIDED"),
    ] {
        scene.look_at(&feed, &[]).exits(3).says(cause).says("anchors 1-2: not disowned").hides("\u{1b}");
    }
    scene.look_at(&always(fixture("v2.bundle")), &[]).exits(0);
}

#[test]
fn a_feed_that_is_stale_or_leaves_out_a_snapshot_makes_no_fork() {
    let mut scene = scene_of_vectors();
    let stale = always(lines(1..=6) + "end 1 4 1\n");
    let merged =
        always(lines([1, 2, 3, 4, 7, 5]) + &lines([8]).replace("snapshot 2", "snapshot 1") + "end 1 5 2\n");
    expect(scene.look_at(&stale, &["--json"]), 3, &["anchored 1", "unexplained_anchor 2"]);
    expect(scene.look_at(&merged, &["--json"]), 3, &["feed_mismatch 1", "unexplained_anchor 2"]);
    scene.look_at(&always(fixture("v2.bundle")), &[]).exits(0);
    let before = scene.state();
    expect(scene.look_at(&stale, &["--json"]), 3, &["feed_mismatch 2"]);
    assert_eq!(scene.state(), before);

    scene.auditor = User::new();
    expect(scene.look_at(&merged, &["--json"]), 3, &["anchored 2", "unexplained_anchor 1"]);
    expect(scene.look_at(&stale, &["--json"]), 3, &["feed_mismatch 2", "unexplained_anchor 1"]);
    scene.look_at(&always(fixture("v2.bundle")), &[]).exits(0);
}

#[test]
fn an_endless_feed_of_true_snapshots_is_cut_off() {
    let (scene, header) = (scene_of_vectors(), lines(1..=2));
    // One stream of equal segments, so that all nodes of a layer are equal, the last too.
    let root = |size: u32| -> B256 {
        let rise = |node: Hash, _| hash_pair(&node, &node);
        let inner = (0..size.next_power_of_two().trailing_zeros()).fold(seal(&[0; 32], 1, 0), rise);
        if size == 0 { B256::ZERO } else { seal(&seal(&inner, size, 1), 1, 2).into() }
    };
    let mut sent = 0;
    let endless = mock(move |_, stream| {
        let mut page = format!("{OK}{header}seals-only {sent} {sent} {}\n", root(sent));
        for _ in 0..4096 {
            sent += 1;
            page += &format!(
                "inner 1.{} 1 {}\nsnapshot {sent} {sent} {}\n",
                2 * sent - 1,
                B256::ZERO,
                root(sent)
            );
        }
        stream.write_all((page + "more\n").as_bytes())
    });
    scene.look_at(&endless, &[]).exits(3).says("in a row without a confirmed anchor").says("anchors 1-2");
    assert!(scene.state().len() < 1000);
}

#[test]
fn the_token_follows_no_redirect() {
    let mut scene = scene_of_vectors();
    scene.auditor = User::new().with("ROOTSEAL_TOKEN", "s3cret");
    let (heard, requests) = mpsc::channel();
    let heard_elsewhere = heard.clone();
    let elsewhere = mock(move |head, _| heard_elsewhere.send(head.to_owned()).map_err(io::Error::other));
    let redirecting = mock(move |head, stream| {
        heard.send(head.to_owned()).unwrap();
        write!(stream, "HTTP/1.1 307 x\r\nLocation: http://{elsewhere}/v1/feed\r\nContent-Length: 0\r\n\r\n")
    });
    scene.look_at(&format!("{redirecting}/prefix/"), &[]).exits(3).says("never followed").hides("s3cret");
    let [request] = &requests.try_iter().collect::<Vec<_>>()[..] else { panic!("not one request") };
    assert!(
        request.starts_with("GET /prefix/v1/feed?after=0 ") && request.contains("Bearer s3cret"),
        "{request}"
    );
    scene.look_at(&format!("user:s3cret@{redirecting}"), &[]).exits(2).says("no user name").hides("s3cret");
}
