"""Blocks of plain text, and writing them as PDF, Word or HTML."""
