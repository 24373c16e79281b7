//! Certificates that psql accepts and the web's rules do not, such as those that PostgreSQL's manual has one make.
//!
//! They get the checks of OpenSSL and libpq: signatures up to a trusted root, dates, each authority's right to sign,
//! purposes and the name. What is not understood, such as a constraint on names, is refused.

use std::net::IpAddr;

use rustls::{
    CertificateError,
    crypto::WebPkiSupportedAlgorithms,
    pki_types::{ServerName, SignatureVerificationAlgorithm, UnixTime},
};
use x509_cert::{
    Certificate, Version,
    der::{
        Decode, Encode,
        oid::{
            AssociatedOid,
            db::{rfc4519::CN, rfc5280::ID_KP_SERVER_AUTH},
        },
    },
    ext::pkix::{
        BasicConstraints, ExtendedKeyUsage, KeyUsage, NameConstraints, SubjectAltName, name::GeneralName,
    },
    spki::AlgorithmIdentifierOwned,
};

type Checked<T = ()> = Result<T, CertificateError>;

/// The most certificates that a server may send beside its own. It bounds the search for a path.
const MAX_OTHERS: usize = 5;

/// Whether it has no subjectAltName, as none of version 1 has, or says that it is an authority's.
pub(super) fn is_unfit_for_the_web(certificate: &Certificate) -> bool {
    matches!(extension::<SubjectAltName>(certificate), Ok(None))
        || matches!(extension(certificate), Ok(Some(BasicConstraints { ca: true, .. })))
}

pub(super) struct Chain<'a> {
    pub(super) roots: &'a [Certificate],
    /// What the server sent beside its own.
    pub(super) others: &'a [Certificate],
    pub(super) algorithms: &'a WebPkiSupportedAlgorithms,
    pub(super) now: UnixTime,
}

impl Chain<'_> {
    pub(super) fn check(&self, server: &Certificate) -> Checked {
        let may_serve =
            |usage: KeyUsage| usage.digital_signature() || usage.key_encipherment() || usage.key_agreement();
        if !extension(server)?.is_none_or(may_serve) {
            return Err(CertificateError::InvalidPurpose);
        }
        self.check_alone(server)?;
        if self.roots.contains(server) { Ok(()) } else { self.check_issuers(&[server]) }
    }

    /// `path` leads from the server's certificate to the one whose issuer is sought.
    fn check_issuers(&self, path: &[&Certificate]) -> Checked {
        let (last, mut failure) = (path[path.len() - 1], CertificateError::UnknownIssuer);
        let others = self.others.iter().take(MAX_OTHERS).filter(|other| !path.contains(other));
        for (issuer, is_root) in
            self.roots.iter().map(|root| (root, true)).chain(others.map(|other| (other, false)))
        {
            if issuer.tbs_certificate.subject != last.tbs_certificate.issuer {
                continue;
            }
            let checked = check_authority(issuer, is_root, path.len() - 1)
                .and_then(|()| self.check_alone(issuer))
                .and_then(|()| self.check_signature(issuer, last))
                .and_then(
                    |()| if is_root { Ok(()) } else { self.check_issuers(&[path, &[issuer]].concat()) },
                );
            match checked {
                Ok(()) => return Ok(()),
                Err(cause) => failure = cause,
            }
        }
        Err(failure)
    }

    /// What holds for every certificate of a path.
    fn check_alone(&self, certificate: &Certificate) -> Checked {
        let (body, now) = (&certificate.tbs_certificate, self.now.as_secs());
        let understood = [BasicConstraints::OID, KeyUsage::OID, ExtendedKeyUsage::OID, SubjectAltName::OID];
        let is_unhandled = body.extensions.iter().flatten().any(|extension| {
            extension.extn_id == NameConstraints::OID
                || (extension.critical && !understood.contains(&extension.extn_id))
        });
        if now < body.validity.not_before.to_unix_duration().as_secs() {
            Err(CertificateError::NotValidYet)
        } else if now > body.validity.not_after.to_unix_duration().as_secs() {
            Err(CertificateError::Expired)
        } else if is_unhandled {
            Err(CertificateError::UnhandledCriticalExtension)
        } else if extension(certificate)?
            .is_some_and(|ExtendedKeyUsage(uses)| !uses.contains(&ID_KP_SERVER_AUTH))
        {
            Err(CertificateError::InvalidPurpose)
        } else {
            Ok(())
        }
    }

    fn check_signature(&self, issuer: &Certificate, certificate: &Certificate) -> Checked {
        let body = &certificate.tbs_certificate;
        let signed = body.to_der().map_err(|_| CertificateError::BadEncoding)?;
        let algorithms = self.algorithms.all.iter().copied();
        let algorithms =
            algorithms.filter(|algorithm| is_same(&body.signature, &algorithm.signature_alg_id()));
        let is_signed = body.signature == certificate.signature_algorithm
            && has_signed(issuer, algorithms, &signed, certificate.signature.raw_bytes());
        if is_signed { Ok(()) } else { Err(CertificateError::BadSignature) }
    }
}

/// `below` counts the authorities between it and the server. Only a root that issued itself may be of version 1.
fn check_authority(issuer: &Certificate, is_root: bool, below: usize) -> Checked {
    let body = &issuer.tbs_certificate;
    let is_authority = match extension(issuer)? {
        Some(BasicConstraints { ca, path_len_constraint: most }) => {
            ca && most.is_none_or(|most| below <= most.into())
        }
        None => is_root && body.version == Version::V1 && body.issuer == body.subject,
    };
    let may_sign = extension(issuer)?.is_none_or(|usage: KeyUsage| usage.key_cert_sign());
    if is_authority && may_sign { Ok(()) } else { Err(CertificateError::UnknownIssuer) }
}

/// Whether the certificate's key made the signature, by one of these algorithms.
pub(super) fn has_signed(
    signer: &Certificate,
    algorithms: impl Iterator<Item = &'static dyn SignatureVerificationAlgorithm>,
    message: &[u8],
    signature: &[u8],
) -> bool {
    let key = &signer.tbs_certificate.subject_public_key_info;
    algorithms.filter(|algorithm| is_same(&key.algorithm, &algorithm.public_key_alg_id())).any(|algorithm| {
        algorithm.verify_signature(key.subject_public_key.raw_bytes(), message, signature).is_ok()
    })
}

/// rustls gives an identifier's two parts without the sequence around them.
fn is_same(identifier: &AlgorithmIdentifierOwned, parts: &[u8]) -> bool {
    let parameters = identifier.parameters.as_ref().map_or(Ok(Vec::new()), Encode::to_der);
    identifier
        .oid
        .to_der()
        .is_ok_and(|oid| parameters.is_ok_and(|parameters| [oid, parameters].concat() == parts))
}

/// As in libpq, the first common name counts unless an alternative name is of the host's kind.
pub(super) fn has_name(certificate: &Certificate, name: &ServerName) -> bool {
    let Ok(alternatives) = extension::<SubjectAltName>(certificate) else { return false };
    let (host, mut has_its_kind) = (name.to_str(), false);
    let address = host.parse::<IpAddr>().ok().map(|address| match address {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    });
    for alternative in alternatives.iter().flat_map(|names| &names.0) {
        match alternative {
            GeneralName::DnsName(pattern) if matches(pattern.as_bytes(), &host) => return true,
            GeneralName::IpAddress(octets) if address.as_deref() == Some(octets.as_bytes()) => return true,
            GeneralName::DnsName(_) => has_its_kind |= address.is_none(),
            GeneralName::IpAddress(_) => has_its_kind |= address.is_some(),
            _ => {}
        }
    }
    let mut attributes = certificate.tbs_certificate.subject.0.iter().flat_map(|part| part.0.iter());
    let common = attributes.find(|attribute| attribute.oid == CN);
    !has_its_kind && common.is_some_and(|common| matches(common.value.value(), &host))
}

/// A leading `*` stands for one label.
fn matches(pattern: &[u8], host: &str) -> bool {
    match (pattern.strip_prefix(b"*."), host.split_once('.')) {
        (Some(domain), Some((_, rest))) => !domain.is_empty() && domain.eq_ignore_ascii_case(rest.as_bytes()),
        _ => pattern.eq_ignore_ascii_case(host.as_bytes()),
    }
}

fn extension<'a, T: Decode<'a> + AssociatedOid>(certificate: &'a Certificate) -> Checked<Option<T>> {
    let found = certificate.tbs_certificate.get().map_err(|_| CertificateError::BadEncoding)?;
    Ok(found.map(|(_, extension)| extension))
}
