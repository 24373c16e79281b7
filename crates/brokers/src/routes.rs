//! Which stream a subject or topic belongs to.

use rootseal_receipt::StreamName;

use crate::OptionError;

/// How a protocol writes its filters.
pub(crate) struct Syntax {
    separator: char,
    /// The wildcard for any one level.
    one: &'static str,
    /// The wildcard for all remaining levels.
    rest: &'static str,
    is_mqtt: bool,
}

pub(crate) const NATS: Syntax = Syntax { separator: '.', one: "*", rest: ">", is_mqtt: false };
pub(crate) const MQTT: Syntax = Syntax { separator: '/', one: "+", rest: "#", is_mqtt: true };

impl Syntax {
    fn is_filter(&self, filter: &str) -> bool {
        let last = filter.split(self.separator).count() - 1;
        let is_level = |(at, level): (usize, &str)| match level {
            _ if level == self.rest => at == last,
            _ if level == self.one => true,
            _ if self.is_mqtt => !level.contains(['+', '#']),
            _ => !level.is_empty() && !level.contains(' '),
        };
        !filter.is_empty()
            && !filter.contains(char::is_control)
            && filter.split(self.separator).enumerate().all(is_level)
    }

    /// Whether `wide` matches all that `narrow`, a filter or a plain name, does.
    pub(crate) fn covers(&self, wide: &str, narrow: &str) -> bool {
        if self.is_mqtt && narrow.starts_with('$') && !wide.starts_with('$') {
            return false;
        }
        let mut narrow = narrow.split(self.separator);
        for level in wide.split(self.separator) {
            match narrow.next() {
                // `a/#` matches `a`, but `a.>` does not.
                other if level == self.rest => return self.is_mqtt || other.is_some(),
                Some(other) if level == other || (level == self.one && other != self.rest) => {}
                _ => return false,
            }
        }
        narrow.next().is_none()
    }

    /// Whether some name matches both filters.
    pub(crate) fn overlap(&self, a: &str, b: &str) -> bool {
        let mut levels = a.split(self.separator).zip(b.split(self.separator));
        match levels
            .find(|&(a, b)| a == self.rest || b == self.rest || (a != b && a != self.one && b != self.one))
        {
            Some((a, b)) => a == self.rest || b == self.rest,
            None => {
                let (a, b): (Vec<_>, Vec<_>) =
                    (a.split(self.separator).collect(), b.split(self.separator).collect());
                let next = a.get(b.len()).or(b.get(a.len()));
                next.is_none_or(|level| self.is_mqtt && *level == self.rest)
            }
        }
    }

    /// Whether a reply may be sent to `name`.
    ///
    /// A producer must not make the service write to a broker's control subjects, or break its connection.
    pub(crate) fn takes_replies(&self, name: &str) -> bool {
        name.len() <= 255
            && !name.starts_with('$')
            && self.is_filter(name)
            && name.split(self.separator).all(|level| level != self.one && level != self.rest)
    }
}

pub(crate) struct Route {
    /// The filter as it is sent to the broker, perhaps with `$share/GROUP/` in front.
    pub(crate) subscription: String,
    pub(crate) filter: String,
    /// Without one, the message's own subject or topic names the stream.
    pub(crate) stream: Option<StreamName>,
}

pub(crate) struct Routes {
    pub(crate) syntax: &'static Syntax,
    pub(crate) list: Vec<Route>,
}

impl Routes {
    pub(crate) fn new(syntax: &'static Syntax, texts: &[String]) -> Result<Self, OptionError> {
        let route = |text: &String| {
            let refuse = |cause: String| OptionError::new(format!("the filter {text:?}"), cause);
            let (subscription, stream) = text.rsplit_once('=').unwrap_or((text, ""));
            let filter = match subscription.strip_prefix("$share/").filter(|_| syntax.is_mqtt) {
                Some(shared) => shared.split_once('/').unwrap_or_default().1,
                None => subscription,
            };
            if !syntax.is_filter(filter) {
                let Syntax { separator, one, rest, .. } = syntax;
                return Err(refuse(format!(
                    "expected levels parted by `{separator}`, where `{one}` is any one level and a last `{rest}` is the rest"
                )));
            }
            let stream = (!stream.is_empty()).then(|| StreamName::new(stream)).transpose();
            let stream = stream.map_err(|error| refuse(error.to_string()))?;
            Ok(Route { subscription: subscription.into(), filter: filter.into(), stream })
        };
        Ok(Self { syntax, list: texts.iter().map(route).collect::<Result<_, _>>()? })
    }

    /// The stream's name, by the first filter that matches.
    pub(crate) fn stream_of<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        let route = self.list.iter().find(|route| self.syntax.covers(&route.filter, name))?;
        Some(route.stream.as_ref().map_or(name, StreamName::as_str))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn filters_match_as_each_protocol_says() {
        assert!(MQTT.covers("a/#", "a") && !NATS.covers("a.>", "a") && NATS.covers("a.>", "a.b.c"));
        assert!(MQTT.covers("+/b", "é/b") && !MQTT.covers("a/+", "a/b/c") && !MQTT.covers("a/+", "a/#"));
        assert!(!MQTT.covers("#", "$SYS/load") && MQTT.covers("$SYS/#", "$SYS/load"));
        assert!(MQTT.overlap("a/+", "+/b") && MQTT.overlap("+/b", "a/+/#"));
        assert!(!MQTT.overlap("a/+", "b/#") && !MQTT.overlap("a/+", "a/+/c"));
    }

    #[test]
    fn replies_go_to_plain_names_only() {
        assert!(NATS.takes_replies("_INBOX.a") && MQTT.takes_replies("press 7/answers"));
        for name in ["", "$JS.API.INFO", "a.*", "a b", "a..b", "a\r\n", &"a".repeat(256)] {
            assert!(!NATS.takes_replies(name), "{name}");
        }
        assert!(!MQTT.takes_replies("a/#") && !MQTT.takes_replies("$SYS/a"));
    }
}
