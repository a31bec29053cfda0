"""Update the French catalogue from the sources and compile it, or check that it is complete.

It covers our own strings, and those of Unfold that Django does not translate. Needs GNU gettext.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import django
import polib
import unfold

PACKAGE = Path(__file__).resolve().parent.parent / "quotepart"
SOURCE = PACKAGE / "locale/fr/LC_MESSAGES/django.po"
COMPILED = SOURCE.with_suffix(".mo")
METADATA = {
    "Language": "fr",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": "nplurals=2; plural=(n > 1);",
}
PLACEHOLDER = re.compile(r"\{[^}]*\}|%\(\w+\)[sd]")


def extract(folder: Path) -> list[polib.POEntry]:
    with tempfile.TemporaryDirectory() as scratch:
        unused = shutil.ignore_patterns(
            "contrib", "locale", "migrations", "static", "unfold_crispy"
        )
        copy = Path(shutil.copytree(folder, Path(scratch, "source"), ignore=unused))
        (copy / "locale").mkdir()
        options = ["--locale=fr", "--no-location", "--extension=py,html,svg,txt"]
        command = [sys.executable, "-P", "-m", "django", "makemessages", *options]
        subprocess.run(command, cwd=copy, check=True, stdout=subprocess.DEVNULL)
        return list(polib.pofile(copy / "locale/fr/LC_MESSAGES/django.po"))


def translated_by_django() -> set[str]:
    root = Path(django.__file__).parent
    return {
        entry.msgid_with_context
        for part in ("conf", "contrib/admin", "contrib/auth")
        for entry in polib.mofile(str(root / part / "locale/fr/LC_MESSAGES/django.mo"))
    }


def updated_catalogue() -> polib.POFile:
    in_django = translated_by_django()
    of_unfold = extract(Path(unfold.__file__).parent)
    needed = [entry for entry in of_unfold if entry.msgid_with_context not in in_django]
    entries = {entry.msgid_with_context: entry for entry in needed + extract(PACKAGE)}
    known = {entry.msgid_with_context: entry for entry in polib.pofile(SOURCE)}
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = METADATA
    for key, entry in sorted(entries.items()):
        if key in known:
            entry.msgstr, entry.msgstr_plural = known[key].msgstr, known[key].msgstr_plural
        catalogue.append(entry)
    return catalogue


def faults(catalogue: polib.POFile) -> list[str]:
    found = []
    for entry in catalogue:
        translations = list(entry.msgstr_plural.values()) or [entry.msgstr]
        placeholders = set(PLACEHOLDER.findall(entry.msgid))
        if not all(translations):
            found.append(f"Not translated: {entry.msgid}")
        elif any(set(PLACEHOLDER.findall(text)) != placeholders for text in translations):
            found.append(f"Placeholders differ: {entry.msgid}")
        elif any(re.search(r"'| [:;?!»]|« ", text) for text in translations):
            found.append(f"Needs a curly apostrophe or a no-break space: {entry.msgid}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing")
    check = parser.parse_args().check
    catalogue = updated_catalogue()
    found = faults(catalogue)
    if not check:
        catalogue.save(str(SOURCE))
        catalogue.save_as_mofile(str(COMPILED))
    elif str(catalogue) != SOURCE.read_text() or catalogue.to_binary() != COMPILED.read_bytes():
        found.append("The catalogue is out of date: run tools/catalogue.py.")
    if found:
        sys.exit("\n".join(found))
    print(f"The French catalogue is complete: {len(catalogue)} strings.")


if __name__ == "__main__":
    main()
