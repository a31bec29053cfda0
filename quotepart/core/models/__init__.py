from quotepart.core.models.facts import Conflict, Fact, ReferencedFact
from quotepart.core.models.jobs import Job
from quotepart.core.models.uploads import Upload
from quotepart.core.models.users import User

__all__ = ["Conflict", "Fact", "Job", "ReferencedFact", "Upload", "User"]
