"""This app follows a document once it is issued: sending, payment, reminders and accounts."""
