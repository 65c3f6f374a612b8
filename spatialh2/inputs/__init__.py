"""Files in, clean frames out. All tolerance for messy files lives here."""
