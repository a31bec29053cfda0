"""This module hands an e-mail to the mail server, and tells its faults from the message's."""

import re
from contextlib import suppress
from smtplib import (
    SMTPAuthenticationError,
    SMTPNotSupportedError,
    SMTPRecipientsRefused,
    SMTPResponseException,
    SMTPSenderRefused,
)

from django.core.mail import EmailMessage, get_connection
from django.core.mail.message import sanitize_address
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.text import Text

_LOGIN = _("The mail server refused the login ({error}). Check QUOTEPART_SMTP_URL.")
_SENDER = _("The mail server refused the sender ({error}). Check QUOTEPART_FROM_EMAIL.")
_CONNECTION = _("The mail server could not be reached ({error}). Check QUOTEPART_SMTP_URL.")

_CLOSING, _LOGIN_REQUIRED, _TOO_LARGE = 421, 530, 552
# Many servers only refuse a sender, or a missing login, once a recipient is named.
_ABOUT_LOGIN = re.compile(
    r"relay\w* (access )?(denied|not permitted)|authentication required", re.I
)
_ABOUT_SENDER = re.compile(r"sender address rejected|\b5\.1\.[78]\b", re.I)


class MailServerError(Exception):
    """The server's connection, login or sender failed, so no other message would go either."""

    def __init__(self, message: Text, error: Exception) -> None:
        self.message = format_lazy(message, error=describe(error))
        super().__init__(self.message)


def hand_over(message: EmailMessage) -> None:
    """Send a message. Any error but `MailServerError` concerns this message alone."""
    try:
        sanitize_address(message.from_email, "utf-8")
    except ValueError as error:
        raise MailServerError(_SENDER, error) from error
    connection = get_connection()
    try:
        try:
            connection.open()
        except (SMTPAuthenticationError, SMTPNotSupportedError, UnicodeError) as error:
            raise MailServerError(_LOGIN, error) from error
        except OSError as error:
            raise MailServerError(_CONNECTION, error) from error
        try:
            connection.send_messages([message])
        except OSError as error:
            if cause := _find_server_fault(error):
                raise MailServerError(cause, error) from error
            raise
    finally:
        # A message that the server has taken is sent, however the connection then ends.
        with suppress(OSError):
            connection.close()


def describe(error: Exception) -> str:
    """Return the server's own reply if there is one, or else the error's text."""
    reply = _read_reply(error)
    return f"{reply[0]} {reply[1]}" if reply else str(error)


def _read_reply(error: Exception) -> tuple[int, str] | None:
    text: bytes | str
    if isinstance(error, SMTPRecipientsRefused):
        code, text = next(iter(error.recipients.values()))
    elif isinstance(error, SMTPResponseException):
        code, text = error.smtp_code, error.smtp_error
    else:
        return None
    return code, text.decode(errors="replace") if isinstance(text, bytes) else text


def _find_server_fault(error: OSError) -> Text | None:
    code, text = _read_reply(error) or (_CLOSING, "")
    if code == _CLOSING:
        return _CONNECTION
    if code == _LOGIN_REQUIRED or _ABOUT_LOGIN.search(text):
        return _LOGIN
    # A message's size is announced along with its sender, and refused in the same reply.
    is_sender_refused = isinstance(error, SMTPSenderRefused) and code != _TOO_LARGE
    return _SENDER if is_sender_refused or _ABOUT_SENDER.search(text) else None
