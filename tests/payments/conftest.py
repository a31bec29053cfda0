from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from tests.live.installation import free_port
from tests.payments.support import IBAN_A
from tests.support import load


class MailServer:
    def __init__(self):
        self.messages = []
        # Its next answers to a recipient, before it accepts.
        self.refusals = []
        # Its answer to every sender, if it accepts none.
        self.sender_refusal = ""

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        if self.sender_refusal:
            return self.sender_refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if self.refusals:
            return self.refusals.pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def smtp(settings):
    """A real SMTP server on loopback."""
    port = free_port()
    server = MailServer()
    controller = Controller(
        server,
        hostname="127.0.0.1",
        port=port,
        ready_timeout=60,
        auth_require_tls=False,
        auth_callback=lambda _mechanism, _login, password: password == b"right",
    )
    controller.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", port
    settings.SMTP_URL = f"smtp://127.0.0.1:{port}"
    yield server
    controller.stop()


@pytest.fixture
def bank(office):
    load(
        issuer="bic,creditor_id\nAGRIFRPP,FR72ZZZ123456",
        parties=f"reference,iban\nA,{IBAN_A}",
    )
