"""Step 2: from text or a workbook to rows under a header."""
