"""Setting a `Document` as a page (HTML) or as a chapter (Word). They add no content."""
