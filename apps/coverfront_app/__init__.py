"""The app. It is not part of the public API, and imports by this name from a checkout or a wheel."""
