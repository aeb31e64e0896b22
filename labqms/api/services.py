import secrets

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.api.models import Token
from labqms.audit.changes import change
from labqms.audit.encoding import sha256
from labqms.lab.logins import Signer
from labqms.lab.models import User

PREFIX = "labqms_"  # so that a scanner for leaked secrets can know one


def make_token(signer: Signer, token: Token) -> str:
    """Return the secret, which cannot be had again. A token outlives a login, hence the signer."""
    # 256 random bits cannot be guessed, so a fast hash with no salt is enough.
    secret = PREFIX + secrets.token_urlsafe(32)
    token.person, token.sha256 = signer.user, sha256(secret)
    with change(signer.user):
        if token.has_expired:
            raise ValidationError({"valid_until": _("This day has passed.")})
        if any(each.works for each in token.person.tokens.filter(name=token.name)):
            # Reloading the page that shows a secret would make a twin, and which to revoke?
            raise ValidationError({"name": _("You already have a working token of this name.")})
        token.full_clean()
        token.save()
    return secret


def may_revoke(user: User, person: User) -> bool:
    return user == person or user.has_perm("lab.manage")


def revoke_token(user: User, token: Token) -> None:
    with change(user):
        if not may_revoke(user, token.person):
            raise PermissionDenied(_("Only its owner or a quality manager can revoke a token."))
        token.is_revoked = True
        token.save(action=gettext_noop("revoked"))


def revoke_all_tokens(user: User, person: User, **signal: object) -> None:
    for token in person.tokens.filter(is_revoked=False):
        revoke_token(user, token)


def working_token(secret: str) -> Token | None:
    token = Token.objects.select_related("person").filter(sha256=sha256(secret)).first()
    return token if token and token.works else None
