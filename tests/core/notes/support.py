from django.core.files.uploadedfile import SimpleUploadedFile

PDF = b"%PDF-1.7\nA scanned order form"


def add(client, target, text="", name=None, content=PDF):
    """Send the form of the card, and return the page that it leads to."""
    file = {"file": SimpleUploadedFile(name, content)} if name else {}
    return client.post(f"{target.get_absolute_url()}notes/", {"text": text, **file}, follow=True)


def withdraw(client, target, note, reason="Wrong customer"):
    url = f"{target.get_absolute_url()}notes/{note.pk}/withdraw/"
    return client.post(url, {"reason": reason}, follow=True)


def download(client, target, note):
    return client.get(f"{target.get_absolute_url()}notes/{note.pk}/file/", follow=True)
