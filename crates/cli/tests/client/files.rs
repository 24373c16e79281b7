use std::{fs, io, sync::mpsc};

use rootseal::{Error, FileOptions, Input, files::RowStatus};

use crate::support::*;

#[tokio::test]
async fn a_file_is_added_once_and_a_changed_cell_is_named() {
    let place = Place::new();
    let (log, path) = (place.on_the_sandbox().await, place.path("readings.csv"));
    fs::write(&path, "lot,temp\nL-1,4.5\nL-2,9.1\n").unwrap();
    assert_eq!(log.add_file(&path, FileOptions::default()).await.unwrap().added, 2);
    assert_eq!(log.add_file(&path, FileOptions::default()).await.unwrap().skipped, 2);
    assert_eq!(log.check_file(&path, FileOptions::default()).await.unwrap().pending, 2);
    log.publish().await.unwrap();
    assert!(log.check_file(&path, FileOptions::default()).await.unwrap().is_certified());

    fs::write(&path, "lot,temp\nL-1,4.5\nL-2,4.1\n").unwrap();
    let report = log.check_file(&path, FileOptions::default()).await.unwrap();
    let [row] = &report.rows[..] else { panic!("{report:?}") };
    assert_eq!((row.line, row.status), (3, RowStatus::NotCertified));
    assert_eq!(row.nearest.as_ref().unwrap().differences[0].column, "temp");
}

#[tokio::test]
async fn a_bad_line_is_named_and_nothing_of_its_input_is_stored() {
    let place = Place::new();
    let log = place.on_the_sandbox().await;
    let error =
        log.add_file(Input::reader("feed", "1\n{\n".as_bytes()), FileOptions::default()).await.unwrap_err();
    assert!(matches!(error, Error::Input(_)) && error.to_string().starts_with("feed, line 2"), "{error}");
    assert!(!error.to_string().contains("--"), "a library names a flag: {error}");
    assert_eq!(log.totals().await.unwrap().records, 0);
}

/// On a runtime with one thread, this would never end if reading held that thread.
#[tokio::test]
async fn other_work_goes_on_while_an_input_is_slow() {
    struct Gated(mpsc::Receiver<()>);
    impl io::Read for Gated {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            self.0.recv().ok();
            Ok(0)
        }
    }
    let place = Place::new();
    let (log, (open, gate)) = (place.on_the_sandbox().await, mpsc::channel());
    let slow = log.add_file(
        Input::reader("slow", io::Read::chain(Gated(gate), "7\n".as_bytes())),
        FileOptions::default(),
    );
    let (added, ()) = tokio::join!(slow, async {
        log.append("a", &1).await.unwrap();
        log.publish().await.unwrap();
        drop(open);
    });
    assert_eq!(added.unwrap().first.unwrap().to_string(), "3.1.1");
}

#[tokio::test]
async fn an_import_whose_future_is_dropped_stores_nothing() {
    /// It says when it is first read, waits to be let go, and says when it is dropped.
    struct Watched(mpsc::Sender<()>, mpsc::Receiver<()>);
    impl io::Read for Watched {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            self.0.send(()).ok();
            self.1.recv().ok();
            Ok(0)
        }
    }
    let place = Place::new();
    let (log, (tell, told), (open, gate)) =
        (place.on_the_sandbox().await, mpsc::channel(), mpsc::channel::<()>());
    let input = Input::reader("slow", io::Read::chain("1\n2\n3\n".as_bytes(), Watched(tell, gate)));
    tokio::select! {
        added = log.add_file(input, FileOptions::default()) => panic!("{added:?}"),
        () = until("the read", async || told.try_recv().is_ok()) => {}
    }
    drop(open);
    told.iter().for_each(drop);
    // A write of its own comes after any that the import could have begun.
    log.append("a", &4).await.unwrap();
    assert_eq!(log.totals().await.unwrap().records, 1);
}
