"""The steps in reading a roster and its qualifications, from sheets to certificates."""
