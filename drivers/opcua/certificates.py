"""Our client certificate, and the servers that we trust. All are files in the data folder."""

import hashlib
import os
import re
import shlex
import socket
import threading
from pathlib import Path

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID

from ...config.problems import BadInput

APPLICATION_URI = "urn:pipeorgan:client"
VALID_DAYS = 20 * 365
MAX_REJECTED = 100


class Untrusted(Exception):
    pass


class Certificates:
    def __init__(self, data: Path) -> None:
        self.data = data
        self.folder = data / "opcua"
        self._making = threading.Lock()

    def own(self) -> tuple[Path, Path]:
        """Return the client's certificate and key, making them on first use."""
        certificate, key = self.folder / "client.der", self.folder / "client.pem"
        with self._making:
            if certificate.exists() and key.exists():
                return certificate, key
            self.folder.mkdir(parents=True, exist_ok=True)
            private = cert_gen.generate_private_key()
            host = socket.gethostname().encode("idna").decode()
            names = [x509.UniformResourceIdentifier(APPLICATION_URI), x509.DNSName(host)]
            uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
            public = cert_gen.generate_self_signed_app_certificate(
                private, "Pipeorgan", {"organizationName": "Pipeorgan"}, names, uses, VALID_DAYS
            )
            certificate.unlink(missing_ok=True)
            _save(key, cert_gen.dump_private_key_as_pem(private))
            _save(certificate, public.public_bytes(Encoding.DER))
        return certificate, key

    def vouch_for(self, certificate: bytes) -> None:
        """Refuse a server's certificate unless it is trusted, and keep it for `trust`."""
        fingerprint = hashlib.sha256(certificate).hexdigest()
        if (self.folder / "trusted" / f"{fingerprint}.der").exists():
            return
        rejected = self.folder / "rejected"
        rejected.mkdir(parents=True, exist_ok=True)
        kept = sorted(rejected.glob("*.der"), key=os.path.getmtime)
        for old in kept[:-MAX_REJECTED]:
            old.unlink()
        if rejected / f"{fingerprint}.der" not in kept:
            _save(rejected / f"{fingerprint}.der", certificate)
        raise Untrusted(
            "the server's certificate is not trusted. If this is its SHA-256 fingerprint, run: "
            f"pipeorgan trust {fingerprint} --data {shlex.quote(str(self.data))}"
        )

    def trust(self, fingerprint: str) -> str:
        """Trust a certificate that was refused. Return its subject."""
        digits = re.sub(r"[\s:]", "", fingerprint).lower()
        if not re.fullmatch(r"[0-9a-f]{64}", digits):
            raise BadInput("A fingerprint is 64 hexadecimal digits. Copy it from the refusal.")
        rejected, trusted = (
            self.folder / each / f"{digits}.der" for each in ("rejected", "trusted")
        )
        if rejected.exists():
            trusted.parent.mkdir(exist_ok=True)
            rejected.replace(trusted)
        if not trusted.exists():
            raise BadInput(f"No server has shown that certificate to {self.data}. Check --data.")
        return x509.load_der_x509_certificate(trusted.read_bytes()).subject.rfc4514_string()


def _save(path: Path, content: bytes) -> None:
    partial = path.with_suffix(f".{threading.get_ident()}")
    partial.touch(mode=0o600)
    partial.write_bytes(content)
    partial.replace(path)
