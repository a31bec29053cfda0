from quotepart.core.models.approvals import Approvable, Preferences
from quotepart.core.models.facts import Conflict, Fact, ReferencedFact
from quotepart.core.models.jobs import Job
from quotepart.core.models.uploads import Upload
from quotepart.core.models.users import User

__all__ = [
    "Approvable",
    "Conflict",
    "Fact",
    "Job",
    "Preferences",
    "ReferencedFact",
    "Upload",
    "User",
]
