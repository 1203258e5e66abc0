"""Results as a document, which is written as HTML or as Word."""
