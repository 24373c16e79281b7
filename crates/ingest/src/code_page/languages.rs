//! The letters of each language, and where in a word they may stand.
//!
//! The rules are not whole orthographies. They only have to tell a language from the others that share its bytes.

/// A letter, what may stand before it and what may follow.
///
/// `V` is any vowel, `C` any other letter and `#` the word's edge. A set that starts with `!` is negated.
type Rule = (&'static str, &'static str, &'static str);

const ANY: &str = "!";
const VOWELS: &str = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿœāăąēėęěīįıōőūůűųơưаеёиоуыэюяіїє";

pub(super) struct Language {
    /// In lower case, without ASCII. `a-c` is a range.
    letters: &'static str,
    /// The ASCII letters that its own words don't have.
    lacks: &'static str,
    rules: &'static [Rule],
    /// Runs of letters that it doesn't have, and that another language's words turn into. Spaces part them.
    never: &'static str,
    /// Few tables are in it, so it explains a word less well than a common language does.
    pub(super) is_rare: bool,
}

const fn language(letters: &'static str, lacks: &'static str, rules: &'static [Rule]) -> Language {
    Language { letters, lacks, rules, never: "", is_rare: false }
}

const fn rare(letters: &'static str, lacks: &'static str, rules: &'static [Rule]) -> Language {
    Language { letters, lacks, rules, never: "", is_rare: true }
}

const GERMAN: Language = language("äöüßé", "", &[("ß", "V", ANY)]);
const ESTONIAN: Language = rare("äöõüšž", "cqwxy", &[("õ", ANY, "!#")]);
const ALBANIAN: Language = rare("çë", "w", &[]);

const FRENCH_RULES: &[Rule] = &[
    ("à", ANY, "#"),
    ("è", "Ciuéo", "C"),
    ("ù", "o", "#"),
    ("ê", "C#ui", "tmcvlnpqe"),
    ("âô", ANY, "C#"),
    ("î", ANY, "tnlmcq"),
    ("ç", ANY, "aouâû#"),
    ("ëï", "V", ANY),
    ("û", "osmdrlqebfpcg", "tlrcnmse#"),
    ("œ", ANY, "uidnsl"),
    ("æ", "l", "t"),
    ("ÿ", "V", ANY),
];

const PORTUGUESE_RULES: &[Rule] = &[
    ("à", "#", "#sq"),
    ("ã", ANY, "oeis#"),
    ("õ", ANY, "e"),
    ("ê", "!#", "mnsvxe#"),
    ("â", ANY, "mn"),
    ("ç", "!#", "aouãõáâúóô"),
];

/// Croatian and Slovene words with `č`.
const NOT_ROMANCE: &str = "vuè ruè luè juè muè ièk oèn oèk ièno ièni ièna ièit èk";

pub(super) const WESTERN: &[Language] = &[
    GERMAN,
    language("àâçéèêëîïôùûüÿœæ", "", FRENCH_RULES).never(NOT_ROMANCE),
    // Italian
    language("àèéìòóù", "", &[("àèìòù", ANY, "#")]),
    // Spanish, Galician, Basque and Irish
    language("áéíóúüñ", "", &[("ñ", "V#", "V"), ("ü", "g", ANY)]),
    // Few Portuguese words end in ã, and many Romanian ones in ă.
    language("áàâãçéêíóôõúü", "kwy", PORTUGUESE_RULES)
        .never("tã# nã# zã# cã# vã# rã# sã# dã# lã# gã# bã# pã#"),
    rare("áàâãçéêíóôõúü", "kwy", PORTUGUESE_RULES),
    // Swedish and Finnish
    language("åäöéšž", "", &[("å", "C#", ANY)]),
    // Danish and Norwegian
    language("æøåé", "", &[("å", "C#eoi", ANY), ("æ", "C#", ANY), ("ø", "C#eou", "Cyei#")])
        .never("pøe pøi tøe tøi døi bøe bøi vøe vøi zøe køi ouø kuø"),
    // Dutch
    language("éèëïöüáó", "", &[("ëï", "V", ANY), ("è", "C", "C#")]).never(NOT_ROMANCE),
    // Catalan and Occitan
    language(
        "àáçèéíïòóúü",
        "kwz",
        &[("è", "Ciu#", "Ciuao#"), ("ò", "Ciu#", "Ciu#"), ("à", ANY, "Ciu#"), ("ï", "V", ANY)],
    )
    .never(NOT_ROMANCE),
    // Icelandic, then Faroese
    rare("áðéíóúýþæö", "cqwz", &[("ð", "Vrgf", ANY), ("þ", ANY, "Vrjv"), ("æ", "C#", ANY), ("ý", "C#", ANY)]),
    rare("áðíóúýæø", "cqwxz", &[("ð", "Vrgv", ANY), ("æøý", "C#", "C#")]),
    // Afrikaans, Scottish Gaelic, Breton, then Nynorsk and Walloon
    rare("êëéèïôûá", "cz", &[("êèôû", "C#", "Ce#"), ("ëï", "V", ANY)]),
    rare("àèìòù", "jkqvwxyz", &[]),
    rare("ñùêéü", "", &[("ù", "o", ANY), ("ñ", "V", ANY), ("ê", ANY, "r")]).never("ñsk ñst ñc"),
    rare("åéèêîôûòçø", "", &[("åèêîôûòø", "C#", "Cy#")]),
    ESTONIAN,
    ALBANIAN,
];

pub(super) const CENTRAL: &[Language] = &[
    // Czech
    language(
        "áčďéěíňóřšťúůýž",
        "",
        &[
            ("ě", "bdfmnptv", ANY),
            ("ů", "C", "C#"),
            ("ň", "Vrlšzždpmc#", ANY),
            ("ř", "V#ptkbdvhzcm", "!rygj"),
            ("ý", "C", ANY),
        ],
    ),
    // Slovak
    language("áäčďéíĺľňóôŕšťúýž", "", &[("ĺŕ", "dhkmstvžb", "C"), ("ä", "bmpv", ANY), ("ý", "C", ANY)]),
    // Polish
    language(
        "ąćęłńóśźż",
        "qvx",
        &[("ąę", "Ci", "C#"), ("ń", "V", "C#"), ("ć", "Vśźłcjr#", "C#"), ("ś", ANY, "C#")],
    ),
    // Hungarian
    language("áéíóöőúüű", "", &[]),
    // Croatian, Bosnian, Serbian and Slovene
    language("čćđšž", "qwxy", &[("ć", "V#pšlrmnk", ANY), ("đ", "V#rnž", ANY)]),
    // Romanian
    language("ăâîşţ", "qwy", &[("â", "C", ANY), ("î", "#eaio", "C#i")]),
    GERMAN,
    ALBANIAN,
];

pub(super) const TURKISH: &[Language] = &[language("çğıöşüâîû", "qwx", &[("ğ", "V", ANY)])];

pub(super) const BALTIC: &[Language] = &[
    // Lithuanian, then Latvian
    language("ąčęėįšųūž", "qwx", &[("ąęų", "Ci#", "C#"), ("č", ANY, "!#")]),
    language("āčēģīķļņšūž", "qwxy", &[]),
    Language { is_rare: false, ..ESTONIAN },
];

/// Most of its accents are separate characters.
pub(super) const VIETNAMESE: &[Language] = &[language(
    "àáâăèéêíóôơùúưđ\u{300}\u{301}\u{303}\u{309}\u{323}",
    "fjwz",
    &[("\u{300}\u{301}\u{303}\u{309}\u{323}", "V", ANY), ("đ", "#", ANY), ("ă", ANY, "C")],
)];

const SOFT_SIGN: Rule = ("ь", "C", ANY);

pub(super) const CYRILLIC: &[Language] = &[
    // Russian, Ukrainian, Belarusian, Bulgarian, then Serbian and Macedonian
    language("а-яё", "", &[SOFT_SIGN, ("ы", "C", ANY), ("ъ", "C", "еёюя"), ("й", "V#", ANY)]),
    language("а-щьюяіїєґ", "", &[SOFT_SIGN]),
    language("а-зй-шы-яёіў", "", &[SOFT_SIGN, ("ы", "C", ANY), ("ў", "V#", ANY)]),
    language("а-ъьюя", "", &[("ь", "C", "о"), ("й", "V#", ANY), ("ъ", "C#", "C")]),
    language("а-ик-шђјљњћџѓќѕ", "", &[]),
];

pub(super) const GREEK: &[Language] = &[language("ΐά-ώ", "", &[("ς", ANY, "#"), ("ϊϋΐΰ", "!#", ANY)])];

/// Five letters have a form for the end of a word.
pub(super) const HEBREW: &[Language] =
    &[language("א-ת", "", &[("ךםןףץ", ANY, "#")]), rare("\u{5b0}-ײ", "", &[])];

pub(super) const ARABIC: &[Language] =
    &[language("ء-ے", "", &[("ة", "!#", "#ًٌٍَُِ"), ("\u{64b}-\u{652}", "!#", ANY)])];

pub(super) const THAI: &[Language] =
    &[language("กขคฆ-ฤลว-ฺเ-ไๆ-ํ", "", &[("ะ-ฺ็-ํ", "!#เ-ไ", ANY), ("ัิ-ฺ", "ก-ฮ", ANY), ("เ-ไ", ANY, "ก-ฮ")])];

/// The Korean syllables that nearly all words are made of.
pub(super) const COMMON_HANGUL: &str = "\
    가각간갈감갑값강같개객갯거건검것게겟겨격견결경계고곡공과관괄광교구국군권귀규그근글금급기긴길김깁깃까께\
    꼴꾸꿀꿈꿉뀌끝나날남납났내낼냅냉너널넘넣네년노논농높누뉴는능니닌님닙다단닫달닭답당대더덤덮데덱델도독돌\
    동되된될됨됩두뒤듈드든들듭등디딩따때떤또뜀라락란람랍랑래랜램략량러럭런럼레렉려력련렬령로록론롤롬롭롯료\
    루룰룹류륨르른를름릅리릭린릴림립릿링마막만많말맞매맨맵머먼멈메며면명모목못무묶문물므미밀밋및바반받발밥\
    방배백버번범법벗베벤벨변별병보복본볼봄봉부북분불붙뷰브블비빈빌빠사삭산살상새색생서석선설섬성세섹셀셋션\
    셸소속손송쇄수순술숫슈스슬습시식신실심십싱쌀쓰쓸씁아안않알암압았앞애액야약양어언업없었에엔엘여역연열염\
    영예옛오온올옮옴옵와완외왼요용우운울움워원월웨위윈유육으은을음읍응의이인일읽임입있자작잘잠잡장재잭저적\
    전절점접정제젝젯져졌조족존종주준줄줌줍중증지직진질짐집짜째쪽찌차참창찾채책처천첫청체초촌최추축출춤충취\
    치칙칠침카칼캐캘커컨컬컴케켓코콘콜콩쿠쿼퀀크큰클큼키타탄탈탐탕태택탭터턴테텍템토통투튜트특틀티틴파판패\
    퍼페편포폭폴표푸품프플피픽핀필핑하학한할함합항해핸했행향허헤현형호혹화확환활회획효후히힌";

impl Language {
    const fn never(self, never: &'static str) -> Self {
        Self { never, ..self }
    }

    /// Whether a word in lower case could be this language's.
    pub(super) fn spells(&self, word: &[char]) -> bool {
        let has_run = || {
            let text: String = word.iter().chain(&['#']).collect();
            self.never.split(' ').any(|run| text.contains(run))
        };
        self.allows_letters(word) && (self.never.is_empty() || !has_run())
    }

    fn allows_letters(&self, word: &[char]) -> bool {
        word.iter().enumerate().all(|(at, &letter)| {
            if letter.is_ascii() {
                return !self.lacks.contains(letter);
            }
            let (before, after) = (at.checked_sub(1).map(|at| word[at]), word.get(at + 1).copied());
            let mut rules = self.rules.iter().filter(|(letters, ..)| lists(letters, letter));
            lists(self.letters, letter)
                && rules.all(|(_, left, right)| allows(left, before) && allows(right, after))
        })
    }
}

fn allows(set: &str, neighbour: Option<char>) -> bool {
    let is_listed = match neighbour {
        None => set.contains('#'),
        Some(letter) => lists(set, letter) || set.contains(if VOWELS.contains(letter) { 'V' } else { 'C' }),
    };
    is_listed != set.starts_with('!')
}

fn lists(set: &str, letter: char) -> bool {
    let in_range = |(at, _): (usize, &str)| {
        set[..at].chars().next_back() <= Some(letter) && Some(letter) <= set[at + 1..].chars().next()
    };
    set.contains(letter) || set.match_indices('-').any(in_range)
}
