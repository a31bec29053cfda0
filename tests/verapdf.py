"""veraPDF, the reference validator of PDF/A."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest


def find_verapdf():
    if found := shutil.which(os.environ.get("VERAPDF", "verapdf")):
        return found
    return (pytest.fail if os.environ.get("CI") else pytest.skip)("veraPDF is not installed")


def list_broken_rules(program, pdfs, folder):
    """Return the PDF/A-3b rules that each PDF breaks. One call checks all, since Java is slow."""
    folder.mkdir()
    for name, content in pdfs.items():
        (folder / f"{name}.pdf").write_bytes(content)
    # conda-forge puts its own Java beside the program.
    path = os.pathsep.join([str(Path(program).parent), os.environ["PATH"]])
    done = subprocess.run(
        [program, "--flavour", "3b", "--format", "json", folder],
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.stdout, done.stderr
    jobs = json.loads(done.stdout)["report"]["jobs"]
    return {Path(job["itemDetails"]["name"]).stem: _read_job(job) for job in jobs}


def _read_job(job):
    if "validationResult" not in job:
        return [f"unreadable: {job}"]
    (result,) = job["validationResult"]
    rules = [f"{it['clause']}-{it['testNumber']}" for it in result["details"]["ruleSummaries"]]
    assert result["compliant"] == (not rules)
    return rules
