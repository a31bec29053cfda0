"""This module makes the FTTH jobs known to the workers."""

from quotepart.ftth.notices import mail_notice
from quotepart.ftth.renting import run_renting

__all__ = ["mail_notice", "run_renting"]
