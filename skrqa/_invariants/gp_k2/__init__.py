"""The entropy K2 by the method of Grassberger and Procaccia."""
