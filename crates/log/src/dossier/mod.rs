//! Dossiers: many records in one file that anyone can check.

mod page;

use std::{
    io::{self, Write},
    path::PathBuf,
};

use rootseal_audit::replace_file;
use rootseal_publisher::PublicUrl;
use rootseal_store::{DossierPlan, DossierTotals, Handout, Store, Strategy};

use crate::{
    Log,
    error::{Error, Result},
    feed::{Feed, Feeder},
    offload::blocking,
};

/// A dossier that is being read. Its pieces, end to end, are the file.
#[derive(Debug)]
pub struct Dossier {
    totals: DossierTotals,
    pieces: Feed<Vec<u8>>,
}

impl Dossier {
    /// What it shows, and what it leaves out.
    pub fn totals(&self) -> DossierTotals {
        self.totals
    }

    /// The next piece, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If the store fails or is damaged. The file then has no trailer, so every verifier refuses it.
    pub async fn next(&mut self) -> Result<Option<Vec<u8>>> {
        self.pieces.next().await
    }
}

/// All that it takes to write a dossier, on any thread.
struct Job {
    store: Store,
    plan: DossierPlan,
    is_page: bool,
    site: Option<PublicUrl>,
}

impl Job {
    fn write(&self, out: impl Write) -> Result<()> {
        let write = |out: &mut dyn Write| Ok(self.store.write_dossier(&self.plan, out)?);
        if self.is_page { page::write_around(out, self.site.as_ref(), write) } else { write(&mut { out }) }
    }

    fn start(self) -> Result<Dossier> {
        Ok(Dossier { totals: self.plan.totals, pieces: Feed::start(move |feeder| self.write(feeder))? })
    }
}

impl Write for Feeder<Vec<u8>, ()> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes.to_vec(), bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Log {
    /// Starts to read a dossier of the selected records, as JSON Lines, in bounded memory.
    ///
    /// It holds the records and their salts, so give it only to those who may read them. Records that wait for an anchor
    /// are left out, and forgotten ones are given as bare leaves. [`Selector::only`](crate::Selector::only) hides fields.
    ///
    /// # Errors
    ///
    /// [`Error::NothingSelected`], [`Error::NoneAnchored`] or [`Error::AllForgotten`] if it would show no record, and
    /// [`Error::NoDossierInSingle`] under the single strategy.
    pub async fn dossier(&self, records: impl Into<Handout>) -> Result<Dossier> {
        self.plan_dossier(records.into(), false).await?.start()
    }

    /// As [`dossier`](Self::dossier), inside a web page that opens from disk and shows it.
    ///
    /// # Errors
    ///
    /// As [`dossier`](Self::dossier).
    pub async fn dossier_page(&self, records: impl Into<Handout>) -> Result<Dossier> {
        self.plan_dossier(records.into(), true).await?.start()
    }

    /// Writes a dossier to a file that appears whole or not at all. A path that ends in `.html` gets the page.
    ///
    /// # Errors
    ///
    /// As [`dossier`](Self::dossier), and if the path holds anything but another dossier or cannot be written.
    pub async fn save_dossier(
        &self,
        records: impl Into<Handout>,
        path: impl Into<PathBuf>,
    ) -> Result<DossierTotals> {
        let path = path.into();
        let is_page = path
            .extension()
            .is_some_and(|end| ["html", "htm"].iter().any(|html| end.eq_ignore_ascii_case(html)));
        let job = self.plan_dossier(records.into(), is_page).await?;
        blocking(move || {
            let start = if is_page { page::START } else { r#"{"kind":"dossier""# };
            let written = replace_file(&path, start, |file| job.write(file));
            match written.map_err(Error::io(format!("cannot write {}", path.display())))? {
                Some(written) => written.map(|()| job.plan.totals),
                None => Err(Error::WouldOverwrite(path)),
            }
        })
        .await
    }

    async fn plan_dossier(&self, handout: Handout, is_page: bool) -> Result<Job> {
        self.require_dossiers()?;
        let (store, site) = (self.store().clone(), self.public_url().cloned());
        blocking(move || {
            let plan = store.plan_dossier(handout)?;
            match plan.totals {
                DossierTotals { records: 1.., .. } => Ok(Job { store, plan, is_page, site }),
                DossierTotals { waiting: waiting @ 1.., .. } => Err(Error::NoneAnchored(waiting)),
                DossierTotals { withheld: 1.., .. } => Err(Error::NothingToShow),
                DossierTotals { forgotten: 1.., .. } => Err(Error::AllForgotten),
                _ => Err(Error::NothingSelected),
            }
        })
        .await
    }

    pub(crate) fn require_dossiers(&self) -> Result<()> {
        if self.store().identity().strategy == Strategy::Single {
            Err(Error::NoDossierInSingle)
        } else {
            Ok(())
        }
    }
}
