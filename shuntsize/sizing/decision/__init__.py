"""What the table of options says: the picks, the decision, how sure it is, and what to order."""
