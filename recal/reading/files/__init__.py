"""Reading, stage 2. From bytes to a table of text: archives, workbooks, encodings and delimiters."""
