"""Make the data folder that the upgrade tests open, with the code of a released commit.

The result is `tests/upgrade/releases/COMMIT.zip`. It holds:

- `home/`: the SQLite database and the stored files, without the secret key;
- `backup.zip`: the release's backup of the same data, without the files that `home/` has;
- `exports.json`: what the release exported, by the arguments of its `export` command.

The release runs on this interpreter, so run the tool where the release's requirements are met.
"""

import argparse
import json
import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
DATABASE = "quotepart.sqlite3"
EXPORTS = (
    *("charges", "documents", "open_documents", "payments", "deliveries", "reminders"),
    "curve --point P1",
    "fec --year 2025",
    "fec --year 2025 --currency XOF",
    "fec --year 2025 --currency CAD",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", help="the released commit")
    commit = run_git("rev-parse", "--short=7", parser.parse_args().commit).decode().strip()
    target = ROOT / "tests" / "upgrade" / "releases" / f"{commit}.zip"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        unpack_release(commit, scratch / "code")
        run_release(scratch, "migrate")
        play = "import runpy; runpy.run_module('history', run_name='__main__')"
        run_release(scratch, "shell", "--verbosity=0", "--command", play)
        run_release(scratch, "audit")
        run_release(scratch, "backup", str(scratch / "backup.zip"))
        exports = {name: run_release(scratch, "export", *name.split()) for name in EXPORTS}
        write_archive(target, scratch, exports)
    print(f"{target.relative_to(ROOT)}: {target.stat().st_size:,} bytes")


def run_git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def unpack_release(commit: str, folder: Path) -> None:
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=run_git("archive", commit), check=True)


def run_release(scratch: Path, *arguments: str) -> str:
    """Run one of the release's commands on the scratch data folder, and return its output."""
    # No setting of this shell may lead the release to a real database or mail server.
    settings = ("DATABASE_URL", "REDIS_URL", "DJANGO_", "QUOTEPART_")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(settings)}
    return subprocess.run(
        [sys.executable, "manage.py", *arguments],
        cwd=scratch / "code",
        env=inherited | {"QUOTEPART_HOME": str(scratch / "home"), "PYTHONPATH": str(HERE)},
        check=True,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ).stdout


def write_archive(target: Path, scratch: Path, exports: dict[str, str]) -> None:
    with closing(sqlite3.connect(scratch / "home" / DATABASE)) as database:
        # The sample users' sessions are of no use without the key that signed them.
        database.executescript("DELETE FROM django_session; VACUUM")
    with (
        ZipFile(target, "w", ZIP_DEFLATED, compresslevel=9) as archive,
        ZipFile(scratch / "backup.zip") as backup,
    ):
        # Stored as it is, so that the outer archive compresses all the tables together.
        with ZipFile(scratch / "tables.zip", "w") as tables:
            for name in backup.namelist():
                if not name.startswith("files/"):
                    tables.writestr(name, backup.read(name))
                elif name != "files/secret_key":
                    archive.writestr(name.replace("files/", "home/", 1), backup.read(name))
        archive.write(scratch / "tables.zip", "backup.zip")
        archive.write(scratch / "home" / DATABASE, f"home/{DATABASE}")
        archive.writestr("exports.json", json.dumps(exports, ensure_ascii=False, indent=1))


if __name__ == "__main__":
    main()
