"""From signals to states: scaling, and the choice of delay and dimension."""
