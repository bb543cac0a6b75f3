"""The daily files that atmospheric models read. Their readers take a gap for zero, so a gap is refused or filled."""
