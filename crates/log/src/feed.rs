//! Long results cross from a thread of their own in groups, so that they take bounded memory and block no runtime.

use std::{mem, vec};

use tokio::sync::mpsc;

use crate::error::{Error, Result};

/// About how many bytes a group holds.
const GROUP_BYTES: usize = 512 << 10;

/// Items that are read a little ahead, and what the reading ended with.
#[derive(Debug)]
pub(crate) struct Feed<T, End = ()> {
    parts: mpsc::Receiver<Result<Part<T, End>>>,
    group: vec::IntoIter<T>,
    end: Option<End>,
}

#[derive(Debug)]
enum Part<T, End> {
    Group(Vec<T>),
    End(End),
}

/// The reading thread's side of a [`Feed`].
pub(crate) struct Feeder<T, End> {
    sender: mpsc::Sender<Result<Part<T, End>>>,
    group: Vec<T>,
    bytes: usize,
}

impl<T: Send + 'static, End: Send + 'static> Feed<T, End> {
    pub(crate) fn start(
        read: impl FnOnce(&mut Feeder<T, End>) -> Result<End> + Send + 'static,
    ) -> Result<Self> {
        let (sender, parts) = mpsc::channel(2);
        let work = move || {
            let mut feeder = Feeder { sender, group: Vec::new(), bytes: 0 };
            let end = read(&mut feeder);
            // What was read before a failure is still handed over.
            let end = feeder.flush().and(end);
            drop(feeder.sender.blocking_send(end.map(Part::End)));
        };
        // Not one of the runtime's threads: a reader that is kept and never finished would hold up its shutdown.
        std::thread::Builder::new()
            .name("rootseal".into())
            .spawn(work)
            .map_err(Error::io("cannot start a thread"))?;
        Ok(Self { parts, group: Vec::new().into_iter(), end: None })
    }

    pub(crate) async fn next(&mut self) -> Result<Option<T>> {
        while self.group.len() == 0 && self.end.is_none() {
            match self.parts.recv().await.ok_or(Error::Interrupted)?? {
                Part::Group(group) => self.group = group.into_iter(),
                Part::End(end) => self.end = Some(end),
            }
        }
        Ok(self.group.next())
    }

    pub(crate) fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }
}

impl<T, End> Feeder<T, End> {
    /// Hands over an item of about this many bytes. It fails once the feed is dropped.
    pub(crate) fn push(&mut self, item: T, bytes: usize) -> Result<()> {
        self.group.push(item);
        self.bytes += bytes;
        if self.bytes >= GROUP_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        self.sender.blocking_send(Ok(Part::Group(mem::take(&mut self.group)))).map_err(|_| Error::Interrupted)
    }
}
