"""scikit-learn's protocol around the analyses."""
