"""Reading, stage 3. From text to our columns, with plain numbers and dates."""
