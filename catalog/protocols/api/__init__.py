"""The JSON API. Its texts are marked for translation, for the page that documents it."""
