//! Words that hint at what a row is, in the languages that loggers and banks most often write.

const SETTINGS: &str = "account alarm author balance battery calibration channels company created currency customer \
    description device duration end exported file filename firmware generated hardware iban instrument interval \
    latitude limit location logger longitude manufacturer meeting model operator owner period printed probe project \
    rate report samples sampling sensor serial site sn software start started station stop timezone title unit units \
    user vendor version \
    anfang betreiber ende gerät gerätename intervall konto kontonummer kontostand messtakt modell seriennummer \
    standort startzeit zeitraum \
    appareil compte début intervalle modèle période série solde \
    cuenta dispositivo equipo intervalo modelo periodo saldo serie \
    conto intervallo modello seriale apparaat rekening serienummer";

const TIMES: &str = "date datetime time timestamp data datum fecha heure hora horodatage ora tid tijd uhrzeit zeit \
    zeitstempel";

const ROW_NAMES: &str = "age area batch category city class code country dose group id index item key label lot \
    model month name product question region sample sensor site size sku state station student subject team type \
    variable wavelength week year";

const REMARKS: &str = "comment comments event events marker note notes remark remarks";

/// The first word of the label that names a setting of a logger or an export.
pub(super) fn setting(label: &str) -> Option<&'static str> {
    find(SETTINGS, label)
}

/// Whether the label names a date or a time.
pub(super) fn is_time(label: &str) -> bool {
    find(TIMES, label).is_some()
}

/// Whether the label is a usual name for a table's first column.
pub(super) fn names_rows(label: &str) -> bool {
    ROW_NAMES.split(' ').any(|name| name.eq_ignore_ascii_case(label))
}

/// Whether the label names a column of remarks.
pub(super) fn is_remark(label: &str) -> bool {
    find(REMARKS, label).is_some()
}

fn find(list: &'static str, label: &str) -> Option<&'static str> {
    // A longer text is a sentence, and one with slashes a path.
    let label =
        Some(label).filter(|label| label.len() <= 60 && label.matches('/').count() < 2)?.to_lowercase();
    let mut words = label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.find_map(|word| list.split(' ').find(|known| *known == word))
}
