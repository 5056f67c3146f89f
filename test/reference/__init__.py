"""Plain, slow transcriptions of the papers, to check the product against."""
