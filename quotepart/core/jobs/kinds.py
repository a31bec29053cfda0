"""This module defines job kinds and outcomes. Apps declare kinds in their `tasks` module."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from quotepart.core.jobs.progress import Progress
from quotepart.core.models.jobs import JOB_KINDS, Job
from quotepart.core.roles import Role
from quotepart.core.text import Text


class Remark(NamedTuple):
    """A remark is one line of a job's outcome."""

    text: Text
    link: str = ""
    failed: bool = False


@dataclass
class Outcome:
    """An outcome is a job's report: lines of text, each with an optional link."""

    lines: list[Remark] = field(default_factory=list)

    @property
    def failed(self) -> bool:
        return any(line.failed for line in self.lines)

    def say(self, text: Text, link: str = "") -> None:
        self.lines.append(Remark(text, link))

    def fail(self, text: Text, link: str = "") -> None:
        self.lines.append(Remark(text, link, failed=True))


Work = Callable[[Job, Progress], Outcome]


@dataclass(frozen=True)
class JobKind:
    name: str
    label: Text
    retried_by: Role
    work: Work
    # Long jobs have workers of their own, so that they hold up no clerk.
    is_long: bool = True


def job_kind(
    name: str, label: Text, retried_by: Role, *, is_long: bool = True
) -> Callable[[Work], JobKind]:
    """Declare background work. It must be safe to run twice, even at the same time."""

    def register(work: Work) -> JobKind:
        JOB_KINDS[name] = JobKind(name, label, retried_by, work, is_long)
        return JOB_KINDS[name]

    return register
