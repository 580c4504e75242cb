"""Tables with an edge a row, in any format. `guesses.py` lists how their columns are told and checked."""
