"""What an e-mail address, a name, a role and a password must be like."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from portal.core.errors import Refusal
from portal.partners.models import Membership, User

EMAIL_LENGTH = 254
NAME_LENGTH = 150


def checked_email(email: str) -> str:
    email = email.strip().lower()
    if len(email) > EMAIL_LENGTH:
        raise Refusal(f"An e-mail address has at most {EMAIL_LENGTH} characters; this one has {len(email)}.")
    try:
        validate_email(email)
    except ValidationError:
        raise Refusal(f'"{email}" is not an e-mail address. Write it like name@example.com.') from None
    return email


def checked_name(name: str) -> str:
    """On one line, since it goes into mail headers and documents."""
    name = " ".join(name.split())
    if len(name) > NAME_LENGTH:
        raise Refusal(f"A name has at most {NAME_LENGTH} characters; this one has {len(name)}.")
    return name


def checked_role(role: str) -> str:
    if role not in Membership.Role.values:
        raise Refusal(f'There is no role called "{role}". Choose from: {", ".join(Membership.Role.values)}.')
    return role


def require_good_password(password: str, user: User) -> None:
    if not password:
        raise Refusal("The password is empty.")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(*error.messages) from None
