//! libpq's connection parameters: from the URL, else from a service file, else from the environment.

use std::{
    collections::BTreeMap,
    env, fs,
    path::{Path, PathBuf},
};

use percent_encoding::percent_decode_str;

const VARIABLES: [(&str, &str); 27] = [
    ("PGHOST", "host"),
    ("PGHOSTADDR", "hostaddr"),
    ("PGPORT", "port"),
    ("PGDATABASE", "dbname"),
    ("PGUSER", "user"),
    ("PGPASSWORD", "password"),
    ("PGPASSFILE", "passfile"),
    ("PGOPTIONS", "options"),
    ("PGAPPNAME", "application_name"),
    ("PGCONNECT_TIMEOUT", "connect_timeout"),
    ("PGTARGETSESSIONATTRS", "target_session_attrs"),
    ("PGLOADBALANCEHOSTS", "load_balance_hosts"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGSSLMODE", "sslmode"),
    ("PGSSLNEGOTIATION", "sslnegotiation"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGSSLCERT", "sslcert"),
    ("PGSSLKEY", "sslkey"),
    ("PGSSLCERTMODE", "sslcertmode"),
    ("PGSSLCRL", "sslcrl"),
    ("PGSSLCRLDIR", "sslcrldir"),
    ("PGSSLSNI", "sslsni"),
    ("PGSSLMINPROTOCOLVERSION", "ssl_min_protocol_version"),
    ("PGSSLMAXPROTOCOLVERSION", "ssl_max_protocol_version"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGREQUIREAUTH", "require_auth"),
    ("PGREQUIREPEER", "requirepeer"),
];

/// Protections that are not built, each with the values that do not ask for it. Any other is refused, not ignored.
const UNSUPPORTED: [(&str, &[&str]); 5] = [
    ("gssencmode", &["disable", "prefer"]),
    ("sslcertmode", &["allow"]),
    ("sslcrldir", &[]),
    ("require_auth", &[]),
    ("requirepeer", &[]),
];

/// Parameters by name. An empty value overrides a later source's, and means none.
#[derive(Default)]
pub(super) struct Settings(BTreeMap<String, Vec<u8>>);

impl Settings {
    /// Takes the parts of `postgres://CREDENTIALS@ADDRESS?QUERY`.
    pub(super) fn of_url(credentials: &str, address: &str, query: &str) -> Result<Self, String> {
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (servers, database) = address.split_once('/').unwrap_or((address, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(host_and_port).unzip();
        let ports = if ports.concat().is_empty() { String::new() } else { ports.join(",") };
        let parts = [
            ("user", user),
            ("password", password),
            ("host", &hosts.join(",")),
            ("port", &ports),
            ("dbname", database),
        ];
        let mut settings = Self::default();
        let mut set = |name, value| {
            let name = percent_decode_str(name).decode_utf8_lossy().into_owned();
            settings.0.insert(name, percent_decode_str(value).collect());
        };
        parts.into_iter().filter(|(_, value)| !value.is_empty()).for_each(|(name, value)| set(name, value));
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').ok_or("a parameter of the URL has no value")?;
            set(name, value);
        }
        Ok(settings)
    }

    /// Fills in what the URL leaves open.
    pub(super) fn complete(&mut self) -> Result<(), String> {
        self.fill_from("PGSERVICE", "service");
        if let Some(service) = self.take("service") {
            self.fill_from_service(&service)?;
        }
        VARIABLES.iter().for_each(|(variable, name)| self.fill_from(variable, name));
        if env::var("PGREQUIRESSL").is_ok_and(|value| value.starts_with('1')) {
            self.fill("sslmode", "require");
        }
        if let Some(addresses) = self.get("hostaddr") {
            self.fill("host", addresses);
        }
        for (name, harmless) in UNSUPPORTED {
            if self.take(name).is_some_and(|value| !harmless.contains(&value.as_str())) {
                let variable =
                    VARIABLES.iter().find(|(_, of)| *of == name).map_or("", |(variable, _)| variable);
                return Err(format!(
                    "{name} ({variable}) is not supported; to connect without it, put `{name}=` in the URL"
                ));
            }
        }
        Ok(())
    }

    pub(super) fn get(&self, name: &str) -> Option<String> {
        self.0
            .get(name)
            .filter(|value| !value.is_empty())
            .map(|value| String::from_utf8_lossy(value).into_owned())
    }

    pub(super) fn take(&mut self, name: &str) -> Option<String> {
        self.take_even_if_empty(name).filter(|value| !value.is_empty())
    }

    pub(super) fn take_even_if_empty(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).map(|value| String::from_utf8_lossy(&value).into_owned())
    }

    /// The password that is given, or else the password file's for the first host that it lists.
    pub(super) fn take_password(&mut self) -> Option<Vec<u8>> {
        let file = self.take("passfile").map(PathBuf::from).or_else(|| in_home(".pgpass"));
        self.0.remove("password").filter(|password| !password.is_empty()).or_else(|| {
            let lines = fs::read_to_string(file.filter(|file| is_private(file))?).ok()?;
            let user = self.get("user").or_else(|| env::var("USER").ok()).unwrap_or_default();
            let database = self.get("dbname").unwrap_or(user.clone());
            let (hosts, ports) = (self.get("host")?, self.get("port").unwrap_or_default());
            hosts.split(',').zip(ports.split(',').cycle()).find_map(|(host, port)| {
                let host = if host.starts_with('/') { "localhost" } else { host };
                let wanted = [host, if port.is_empty() { "5432" } else { port }, &database, &user];
                lines.lines().find_map(|line| password_in(line, wanted))
            })
        })
    }

    /// The parameters that nobody took, as the driver reads them.
    pub(super) fn for_driver(&self) -> Result<String, String> {
        let given = self.0.keys().filter_map(|name| Some((name, self.get(name)?)));
        let pairs = given.map(|(name, value)| {
            if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
                return Err("a parameter's name has only letters, digits and underscores".to_owned());
            }
            Ok(format!("{name}='{}' ", value.replace('\\', "\\\\").replace('\'', "\\'")))
        });
        pairs.collect()
    }

    fn fill(&mut self, name: &str, value: impl Into<Vec<u8>>) {
        self.0.entry(name.to_owned()).or_insert(value.into());
    }

    fn fill_from(&mut self, variable: &str, name: &str) {
        if let Some(value) = env::var_os(variable).filter(|value| !value.is_empty()) {
            self.fill(name, value.into_encoded_bytes());
        }
    }

    fn fill_from_service(&mut self, service: &str) -> Result<(), String> {
        let own = env::var_os("PGSERVICEFILE").map(PathBuf::from).or_else(|| in_home(".pg_service.conf"));
        let shared = env::var_os("PGSYSCONFDIR").map(|folder| Path::new(&folder).join("pg_service.conf"));
        let head = format!("[{service}]");
        for file in own.into_iter().chain(shared) {
            let text = fs::read_to_string(&file).unwrap_or_default();
            let mut lines = (1..).zip(text.lines().map(str::trim));
            if !lines.any(|(_, line)| line == head) {
                continue;
            }
            let section = lines.take_while(|(_, line)| !line.starts_with('['));
            for (number, line) in section.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
                let (name, value) = line
                    .split_once('=')
                    .ok_or(format!("{}, line {number}: expected name=value", file.display()))?;
                self.fill(name.trim(), value.trim());
            }
            return Ok(());
        }
        Err(format!("no service file defines {head}; name the file in PGSERVICEFILE"))
    }
}

/// A file in the user's home directory, if it is there.
pub(super) fn in_home(name: &str) -> Option<PathBuf> {
    Some(env::home_dir()?.join(name)).filter(|file| file.is_file())
}

fn host_and_port(server: &str) -> (&str, &str) {
    match server.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((address, rest)) => (address, rest.strip_prefix(':').unwrap_or(rest)),
        None => server.split_once(':').unwrap_or((server, "")),
    }
}

/// libpq ignores a password file that others can read.
fn is_private(file: &Path) -> bool {
    #[cfg(unix)]
    return fs::metadata(file).is_ok_and(|file| std::os::unix::fs::MetadataExt::mode(&file) & 0o077 == 0);
    #[cfg(not(unix))]
    file.is_file()
}

/// Reads `host:port:database:user:password`, where `*` matches anything and `\` escapes.
fn password_in(line: &str, wanted: [&str; 4]) -> Option<Vec<u8>> {
    let (mut fields, mut characters) = (vec![String::new()], line.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(String::new()),
            '\\' => fields.last_mut()?.push(characters.next().unwrap_or('\\')),
            _ => fields.last_mut()?.push(character),
        }
    }
    let is_match = fields.iter().zip(wanted).all(|(field, wanted)| field == "*" || field == wanted);
    fields.into_iter().nth(4).filter(|_| is_match).map(String::into_bytes)
}
