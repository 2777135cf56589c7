"""What the ready classifier and regressor learn from a table of features."""
