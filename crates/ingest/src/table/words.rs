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

const TIMES: &str = "date datetime time timestamp aika czas data dato datum fecha heure hora horodatage ora tid \
    tijd uhrzeit zeit zeitpunkt zeitstempel";

const ROW_NAMES: &str = "age area batch category city class code country dose employee group id index item key label \
    lot model month name product question region sample sensor site size sku state station student subject team type \
    variable wavelength week year";

const REMARKS: &str = "comment comments event events marker note notes remark remarks";

const VALUES: &str = "content detail details info information result results value values \
    ergebnis wert résultat valeur resultado valor valore waarde värde verdi";

const MEASURES: &str = "action alarm amount cost count duration humidity level max min number pressure price qty \
    quantity rh status temp temperature total weight anzahl feuchte gewicht menge preis temperatur";

const OPPOSITES: [[&str; 2]; 5] =
    [["yes", "no"], ["pass", "fail"], ["passed", "failed"], ["present", "absent"], ["positive", "negative"]];

const OUTCOMES: &str = "absent blank cancelled closed compliant conforms detected draft err error fail failed fault \
    invalid lost missing negative nil no none normal not off offline ok overrange pass passed pending positive present \
    skipped tba tbc tbd timeout typical unavailable unknown void yes \
    fehler fehlt unbekannt absente conforme erreur inconnu ausente desconocido pendiente assente errore fout onbekend";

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

/// Whether the label may name a column of times, however it is spelled: `StartDate`, `TS`, `When`.
pub(super) fn may_be_time(label: &str) -> bool {
    let label = label.to_lowercase();
    TIMES.split(' ').any(|word| word.len() > 3 && label.contains(word))
        || is_time(&label)
        || find("day stamp t ts utc when", &label).is_some()
}

/// Whether the label heads the values in a list of names and values.
pub(super) fn is_value(label: &str) -> bool {
    find(VALUES, label).is_some()
}

/// Whether the label is a usual name for any column.
pub(super) fn names_column(label: &str) -> bool {
    [TIMES, ROW_NAMES, REMARKS, VALUES, MEASURES].iter().any(|list| find(list, label).is_some())
}

/// Whether the cell is what people and loggers write in place of a reading. `Error code` is not.
pub(super) fn is_outcome(cell: &str) -> bool {
    cell.split(' ').all(|word| OUTCOMES.split(' ').any(|it| it.eq_ignore_ascii_case(word)))
}

/// Whether two of the cells are opposite outcomes, which head columns of counts.
pub(super) fn has_opposites(cells: &[&str]) -> bool {
    OPPOSITES
        .iter()
        .any(|pair| pair.iter().all(|word| cells.iter().any(|cell| cell.eq_ignore_ascii_case(word))))
}

fn find(list: &'static str, label: &str) -> Option<&'static str> {
    // A longer text is a sentence, and one with slashes a path.
    let label =
        Some(label).filter(|label| label.len() <= 60 && label.matches('/').count() < 2)?.to_lowercase();
    let mut words = label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.find_map(|word| list.split(' ').find(|known| *known == word))
}
