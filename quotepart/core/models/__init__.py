"""This package holds the core's models, and the abstract facts that the other apps extend."""

from quotepart.core.models.actions import Action
from quotepart.core.models.approvals import Approvable, Preferences
from quotepart.core.models.dated_changes import Changeable, DatedChange, changeable
from quotepart.core.models.edit_requests import EditRequest
from quotepart.core.models.facts import Conflict, Fact, Operation, ReferencedFact
from quotepart.core.models.jobs import Job
from quotepart.core.models.notes import Note
from quotepart.core.models.uploads import Upload
from quotepart.core.models.users import User

__all__ = [
    "Action",
    "Approvable",
    "Changeable",
    "Conflict",
    "DatedChange",
    "EditRequest",
    "Fact",
    "Job",
    "Note",
    "Operation",
    "Preferences",
    "ReferencedFact",
    "Upload",
    "User",
    "changeable",
]
