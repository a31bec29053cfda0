import pytest

from quotepart.core.roles import Role


@pytest.fixture
def approver(sign_in):
    """A manager who entered nothing."""
    return sign_in(Role.MANAGER, username="approver")
