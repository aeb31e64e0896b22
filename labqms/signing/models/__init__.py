from labqms.signing.models.documents import Document, DocumentKind, Series
from labqms.signing.models.restores import Restore
from labqms.signing.models.work import Record, Signature, SignedWork, State

__all__ = [
    "Document",
    "DocumentKind",
    "Record",
    "Restore",
    "Series",
    "Signature",
    "SignedWork",
    "State",
]
