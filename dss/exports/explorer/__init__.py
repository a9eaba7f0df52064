"""One page that opens from disk. Python works out every number and sentence, and the page only shows them."""

from dss.exports.explorer.page import explorer_bytes

__all__ = ["explorer_bytes"]
